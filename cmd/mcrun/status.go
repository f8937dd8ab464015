package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file turns a command's error into a message and an exit status.
// A plain error is taken for a fault of the input. The types below say that it is something else.

// The exit statuses.
const (
	statusFine = 0
	// statusFailed says that it ran, but that something in it failed.
	statusFailed   = 1
	statusBadInput = 2
	// statusInterrupted is what a shell gives for Ctrl-C.
	statusInterrupted = 130
)

// reported is an error that has been shown already, and only has its exit status left to give.
type reported int

func (r reported) Error() string { return fmt.Sprintf("exit status %d", int(r)) }

// errFailed is the error of a run that has come to its end, and has shown what failed in it. Further runs can go on.
const errFailed = reported(statusFailed)

// failure is an error that is not the fault of the input.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// resumable is an error of mcrun run, with the command that goes on from there.
type resumable struct {
	error
	again string
}

func (r resumable) Unwrap() error { return r.error }

func usageError(command *cobra.Command, err error) error {
	return fmt.Errorf("%w\n    see %s --help", err, command.CommandPath())
}

func usageErrorf(command *cobra.Command, format string, args ...any) error {
	return usageError(command, fmt.Errorf(format, args...))
}

// tell prints a remark that is no error.
func tell(command *cobra.Command, remark string) {
	fmt.Fprintln(command.ErrOrStderr(), "mcrun:", plaintext.Line(remark))
}

func tellf(command *cobra.Command, format string, args ...any) {
	tell(command, fmt.Sprintf(format, args...))
}

// teller returns tell as a function that other packages can call.
func teller(command *cobra.Command) func(string) {
	return func(remark string) { tell(command, remark) }
}

// showDiagnostics prints errors and warnings that have a place in a file.
func showDiagnostics(command *cobra.Command, diagnostics []spec.Diagnostic) {
	for _, d := range diagnostics {
		fmt.Fprintln(command.ErrOrStderr(), d)
	}
}

// showError prints an error, if there is one, and returns the exit status that goes with it.
func showError(stderr io.Writer, err error) int {
	if err == nil {
		return statusFine
	}
	if status, ok := errors.AsType[reported](err); ok {
		return int(status)
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(stderr, "mcrun:", describeInterruption(err))
		return statusInterrupted
	}

	if _, hasPlace := errors.AsType[*spec.Error](err); !hasPlace {
		fmt.Fprint(stderr, "mcrun: ")
	}
	fmt.Fprintln(stderr, err)

	if _, ok := errors.AsType[failure](err); ok {
		return statusFailed
	}
	return statusBadInput
}

// errorText is what showError would print.
func errorText(err error) string {
	var text strings.Builder
	showError(&text, err)
	return strings.TrimSuffix(text.String(), "\n")
}

// describeInterruption says what an interrupted command has kept, and how to go on.
func describeInterruption(err error) string {
	text := "interrupted; earlier results are untouched"
	if stopped, ok := errors.AsType[*checkpoint.Interrupted](err); ok {
		text += ", and " + describeKept(stopped)
	}
	if r, ok := errors.AsType[resumable](err); ok {
		text += "\n    go on with: " + r.again
	}
	return text
}

func describeKept(stopped *checkpoint.Interrupted) string {
	switch stopped.Kept {
	case 0:
		return "no trial was kept"
	case stopped.Total:
		return "all trials are kept"
	}
	return fmt.Sprintf("%s of %s %s kept", digits.Count(int64(stopped.Kept)), plural.Count(stopped.Total, "trial"),
		plural.Choose(stopped.Kept, "is", "are"))
}

// interruptedAfterTrials is the error for an interrupt that comes while the results are being stored.
func interruptedAfterTrials(cause error) error {
	return &checkpoint.Interrupted{Kept: 1, Total: 1, Cause: cause}
}
