// Command mcrun runs Monte Carlo experiments that are declared in TOML files.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/system/browser"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/spec"
)

// The exit statuses.
const (
	statusFine        = 0
	statusFailed      = 1 // it ran, but something in it failed
	statusBadInput    = 2
	statusInterrupted = 130
)

// reported is an error that has been shown already, and only has its exit status left to give.
type reported int

func (r reported) Error() string { return fmt.Sprintf("exit status %d", int(r)) }

// failure is an error that is not the fault of the input.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

const overview = `mcrun runs Monte Carlo experiments that you declare, compares their methods, and writes the report.

An experiment is a TOML file, and may be two lines:

  integrand = "x > 3"
  target = { x = "normal(0, 1)" }

  mcrun run tail.toml       estimates it, and writes reports/tail/report.html

A lab is a Markdown file with your own words, several experiments, and their numbers in the text:

  mcrun new lab             writes lab.md, to start from
  mcrun preview lab.md      shows the report while you write
  mcrun run lab.md --pdf    writes reports/lab/, to hand in

mcrun list shows what is built in, and mcrun help TOPIC explains one thing, such as importance, gamma or lab.`

func main() {
	paceCollection()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	browser.AwaitCleanup()
	os.Exit(status)
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	defer func() {
		if recovered := recover(); recovered != nil {
			fmt.Fprintf(stderr, "mcrun: internal error: %v\n    this is a fault in mcrun; please report it with the experiment file\n", recovered)
			status = statusFailed
		}
	}()
	root := &cobra.Command{
		Use:           "mcrun",
		Short:         "Run Monte Carlo experiments declared in TOML files, and compare their methods",
		Long:          overview,
		Version:       versionText(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(newRunCommand(args), newPreviewCommand(), newMergeCommand(), newCheckCommand(), newReportCommand(), newCompareCommand(), newVerifyCommand(), newSampleCommand(), newListCommand(), newNewCommand(), newSchemaCommand())
	root.AddCommand(newJobCommand(slurm.TaskCommand, runTask), newJobCommand(slurm.MergeCommand, runMergeJob))
	root.SetHelpCommand(newHelpCommand())
	root.SetVersionTemplate("mcrun {{.Version}}\n")
	root.SetFlagErrorFunc(usageError)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	return exitStatus(root.ExecuteContext(ctx), stderr)
}

// versionText adds to the release the commit that the binary was built from, if Go has recorded it.
func versionText() string {
	text := version.Number + " " + runtime.GOOS + "/" + runtime.GOARCH
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				text += fmt.Sprintf(", commit %.12s", setting.Value)
			}
		}
	}
	return text
}

func usageError(command *cobra.Command, err error) error {
	return fmt.Errorf("%w\n    see %s --help", err, command.CommandPath())
}

// exitStatus shows an error, and returns the status that goes with it.
func exitStatus(err error, stderr io.Writer) int {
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
	if _, placed := errors.AsType[*spec.Error](err); !placed {
		fmt.Fprint(stderr, "mcrun: ")
	}
	fmt.Fprintln(stderr, err)
	if _, ok := errors.AsType[failure](err); ok {
		return statusFailed
	}
	return statusBadInput
}
