package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// failuresOf has a sentence for each method, figure and expectation that failed.
func failuresOf(r *results.Results) []string {
	var failures, methods []string
	for _, row := range r.Rows {
		if row.Error != nil && !slices.Contains(methods, row.Method) {
			methods = append(methods, row.Method)
			failures = append(failures, fmt.Sprintf("%s failed: %s", label.At(row.Method, row.Params, row.Labels), *row.Error))
		}
	}
	for _, h := range r.Histograms {
		if h.Error != nil {
			failures = append(failures, fmt.Sprintf("the histogram of %s failed: %s", h.Of, *h.Error))
		}
	}
	for _, p := range r.Plots {
		if p.Error != nil {
			failures = append(failures, fmt.Sprintf("plot %d failed: %s", p.Number, *p.Error))
		}
	}
	for _, e := range r.Expectations {
		if !e.Passed {
			failures = append(failures, fmt.Sprintf("expected %s, but found %s", e.Text, e.Found))
		}
	}
	return failures
}

// showFailures prints those of an experiment, and reports whether it has any.
func showFailures(command *cobra.Command, path string, r *results.Results) bool {
	failures := failuresOf(r)
	for _, sentence := range failures {
		fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(path+": "+sentence))
	}
	return len(failures) > 0
}

// blockFailures returns those of the blocks that have been run, each at its block's place in the lab.
func blockFailures(loaded *lab.Lab) []spec.Diagnostic {
	var faults []spec.Diagnostic
	for _, e := range loaded.Experiments {
		if e.Results == nil {
			continue
		}
		for _, sentence := range failuresOf(e.Results) {
			faults = append(faults, loaded.Failure(e, plaintext.Line(sentence)))
		}
	}
	return faults
}
