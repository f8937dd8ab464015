// Package runtest runs an experiment given as text, for the tests of what reads results.
package runtest

import (
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Run returns the results of an experiment that must load and run.
func Run(t testing.TB, text string, overrides ...spec.Override) *results.Results {
	t.Helper()
	return runWith(t, run.Options{}, text, overrides)
}

// Untimed is Run without the timing, whose further trials may take longer than a small experiment's own.
func Untimed(t testing.TB, text string, overrides ...spec.Override) *results.Results {
	t.Helper()
	return runWith(t, run.Options{NoTiming: true}, text, overrides)
}

func runWith(t testing.TB, options run.Options, text string, overrides []spec.Override) *results.Results {
	t.Helper()
	experiment, err := spec.Parse("test.toml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := run.Experiment(t.Context(), experiment, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}
