package main

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// These tests hold the command against what a Go program gets from pkg.

func callCommand(t *testing.T, args ...string) (status int, printed string) {
	var out bytes.Buffer
	return execute(t.Context(), args, &out, &out), out.String()
}

func savedExperiment(t *testing.T, text string, overrides ...spec.Override) (string, *spec.Experiment) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.toml")
	err := os.WriteFile(path, []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	experiment, err := spec.Load(path, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return path, experiment
}

const sampledText = `
integrand = "y"
n = 2500
method = ["importance", { kind = "stratified", strata = 4 }, "metropolis", "auto"]
target = { x = "normal(0, 1)", z = "iid(2, uniform(0, 1))" }
let = { y = "x^2 + sum(z)" }
proposal = { x = "normal(1, 2)" }
`

func TestSampleGivesWhatTheCommandPrints(t *testing.T) {
	path, experiment := savedExperiment(t, sampledText)
	for options, flags := range map[run.SampleOptions][]string{
		{}:                               nil,
		{Method: "importance", N: 20001}: {"--method=importance", "--n=20001"},
		{Method: "metropolis"}:           {"--method=metropolis"},
		{Method: "auto", N: 1024}:        {"--method=auto", "--n=1024"},
	} {
		draws, err := run.Sample(t.Context(), experiment, options)
		status, printed := callCommand(t, append([]string{"sample", path}, flags...)...)
		if err != nil || status != statusFine {
			t.Fatalf("%v: %v, and status %d", options, err, status)
		}
		lines := strings.Fields(printed)
		if lines[0] != strings.Join(draws.Names, ",")+",weight,log_weight" || len(lines)-1 != len(draws.LogWeights) {
			t.Fatalf("%v: %d draws of %v, and the command has %d of %s", options, len(draws.LogWeights), draws.Names,
				len(lines)-1, lines[0])
		}
		for i, line := range lines[1:] {
			cells := slices.Delete(strings.Split(line, ","), len(draws.Names), len(draws.Names)+1)
			for j, column := range append(slices.Clone(draws.Columns), draws.LogWeights) {
				x, err := strconv.ParseFloat(cells[j], 64)
				if err != nil || x != column[i] {
					t.Fatalf("%v: draw %d has %v in column %d, and the command prints %s", options, i, column[i], j,
						line)
				}
			}
		}
	}
}

func TestSampleHasTheErrorsOfTheCommand(t *testing.T) {
	for _, c := range []struct{ text, method string }{
		{sampledText, "sobol"}, {sampledText, "stratified"}, {sampledText + "sweep = { c = [1, 2] }", "plain"},
	} {
		path, experiment := savedExperiment(t, c.text)
		_, err := run.Sample(t.Context(), experiment, run.SampleOptions{Method: c.method, N: 1})
		status, printed := callCommand(t, "sample", path, "--n=1", "--method", c.method)
		printsLibraryError := err != nil && strings.HasSuffix(printed, "mcrun: "+err.Error()+"\n")
		if status != statusBadInput || !printsLibraryError {
			t.Errorf("got %v, and the command has the status %d and prints %s", err, status, printed)
		}
	}
	_, experiment := savedExperiment(t, sampledText)
	for n, want := range map[int64]string{-1: "N must be from 1", math.MaxInt64: "N must be from 1", 1e9: "too many to keep in memory"} {
		_, err := run.Sample(t.Context(), experiment, run.SampleOptions{N: n})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("N = %d gives %v, want %q", n, err, want)
		}
	}
	_, err := run.Sample(t.Context(), nil, run.SampleOptions{})
	if err == nil {
		t.Error("no experiment is no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = run.Sample(ctx, experiment, run.SampleOptions{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gives %v", err)
	}
}

func TestCommandsOnTheFolderOfAGoFunction(t *testing.T) {
	folderOf := func(shift float64) string {
		_, experiment := savedExperiment(t,
			"integrand = 'cost(x)'\nn = 1000\nreplicates = 20\ntarget = { x = 'normal(0, 1)' }",
			spec.WithFunction("cost", 1, func(dst []float64, args [][]float64) {
				for i, x := range args[0] {
					dst[i] = x + shift
				}
			}))
		r, err := run.Experiment(t.Context(), experiment, run.Options{})
		if err != nil {
			t.Fatal(err)
		}
		dir := filepath.Join(t.TempDir(), "model")
		err = report.Write(dir, r)
		if err != nil {
			t.Fatal(err)
		}
		return dir
	}
	expect := func(want int, part string, args ...string) string {
		t.Helper()
		status, printed := callCommand(t, args...)
		if status != want || !strings.Contains(printed, part) {
			t.Errorf("%v has the status %d, want %d and %q in\n%s", args, status, want, part, printed)
		}
		return printed
	}
	dir := folderOf(0)
	expect(statusFine, "Report:", "report", dir)
	expect(statusFine, "identical", "compare", dir, folderOf(0))
	expect(statusFailed, "", "compare", dir, folderOf(1))
	printed := expect(statusFailed,
		"NOT verified\n  the run used the Go function cost, which the command does not have", "verify", dir)
	if strings.Count(printed, "\n") != 3 {
		t.Errorf("an untouched folder has other faults:\n%s", printed)
	}
	for name, want := range map[string]string{"experiment.toml": "experiment.toml is not the file", "report.md": `report.md: "edited" should read`} {
		err := os.WriteFile(filepath.Join(dir, name), []byte("# edited\n"), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		expect(statusFailed, want, "verify", dir)
	}
}
