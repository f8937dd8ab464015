package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/verify"
	"github.com/mcrun/mcrun/pkg/report"
)

// This file prints what mcrun verify has found.

// So many of a folder's faults and notes are listed. Each unconfirmed thing has a note, and those must all fit.
const (
	shownFaults = 12
	shownNotes  = 24
)

// showVerdict prints a folder's verdict: a headline, the faults, what was checked, and the notes.
func showVerdict(out io.Writer, path string, v *verify.Verdict) error {
	fmt.Fprintf(out, "%s: %s\n", plaintext.Line(path), plaintext.Line(headline(v)))
	if v.Err != nil {
		fmt.Fprintf(out, "  %s\n", indented(v.Err.Error()))
	}
	showSome(out, "", v.Faults, shownFaults)
	if v.Grade() <= verify.Consistent {
		showScope(out, v)
	} else {
		showFlags(out, v)
	}
	showSome(out, "note: ", v.Notes, shownNotes)
	if v.Grade() == verify.Consistent && v.Rerun != "" {
		fmt.Fprintf(out, "  to settle it, run this in its folder, and read the new report: %s\n",
			plaintext.Line(v.Rerun))
	}
	if v.Comparison != nil {
		return report.Comparison(out, v.Comparison)
	}
	return nil
}

// indented indents all the lines of a text but the first. Text from a folder must never start a line, where it could
// pass for a verdict.
func indented(text string) string {
	return strings.ReplaceAll(plaintext.Lines(strings.TrimSpace(text)), "\n", "\n  ")
}

func headline(v *verify.Verdict) string {
	edits := ""
	if v.Edited != nil {
		edits = ", but not the edited prose of " + source.Join(v.Edited, "and")
	}
	switch v.Grade() {
	case verify.Verified:
		return "verified, with " + v.Confirmed + edits
	case verify.Consistent:
		repeated := ""
		if v.Confirmed != "" {
			repeated = ", which repeats " + v.Confirmed
		}
		unconfirmed := source.Join(v.Unconfirmed, "and")
		return fmt.Sprintf("consistent with a new run%s; not confirmed: %s", repeated, unconfirmed)
	case verify.Refuted:
		return "NOT verified"
	default:
		return "unreadable, and so NOT verified"
	}
}

// showSome prints the first lines of a list, up to most of them, and says how many it has left out.
func showSome(out io.Writer, prefix string, lines []string, most int) {
	for _, line := range lines[:min(len(lines), most)] {
		fmt.Fprintf(out, "  %s%s\n", prefix, indented(line))
	}
	if len(lines) > most {
		fmt.Fprintf(out, "  and %s more\n", digits.Count(int64(len(lines)-most)))
	}
}

// showScope says how far a good verdict reaches.
func showScope(out io.Writer, v *verify.Verdict) {
	if v.Checked != nil {
		fmt.Fprintf(out, "  checked: %s\n", strings.Join(v.Checked, "; "))
	}
	if v.Unchecked != nil {
		fmt.Fprintf(out, "  not checked: %s\n", plaintext.Line(strings.Join(v.Unchecked, "; ")))
	}
	showFlags(out, v)
	if v.Typed != nil {
		fmt.Fprintln(out, "  numbers that are typed, not computed, and so not checked:")
	}
	for _, line := range verify.ListTyped(v.Typed) {
		fmt.Fprintf(out, "    %s\n", plaintext.Line(line))
	}
}

func showFlags(out io.Writer, v *verify.Verdict) {
	if v.Flags != "" {
		fmt.Fprintf(out, "  flags of the run: %s\n", plaintext.Line(v.Flags))
	}
}

func showPassedOver(out io.Writer, path string, why error) {
	fmt.Fprintf(out, "%s: passed over\n  %s\n", plaintext.Line(path), indented(why.Error()))
}

// showTally prints the last line of a batch, such as "3 in all: 2 verified, 1 NOT verified".
func showTally(out io.Writer, tally *verify.Tally) {
	kinds := []struct {
		count int
		words string
	}{
		{tally.Count(verify.Verified), "verified"},
		{tally.Count(verify.Consistent), "consistent"},
		{tally.Count(verify.Refuted), "NOT verified"},
		{tally.Count(verify.Unreadable), "unreadable"},
		{tally.PassedOver, "passed over"},
	}
	var parts []string
	for _, kind := range kinds {
		if kind.count > 0 {
			parts = append(parts, digits.Count(int64(kind.count))+" "+kind.words)
		}
	}
	fmt.Fprintf(out, "\n%s in all: %s\n", digits.Count(int64(tally.Total())), strings.Join(parts, ", "))
}
