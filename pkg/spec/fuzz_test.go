package spec_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Any file is refused with places and remedies, or else runs and is reported, without a panic.
func FuzzExperiment(f *testing.F) {
	addGallery(f)
	f.Add([]byte(pastedWithSlips))
	f.Fuzz(func(t *testing.T, content []byte) {
		if bytes.Contains(bytes.ToLower(content), []byte("csv")) {
			return // it would open files of this machine
		}
		experiment, err := spec.Parse("fuzz.toml", content, spec.WithN(64), spec.WithReplicates(2))
		fault, isRefused := errors.AsType[*spec.Error](err)
		if isRefused {
			checkPlacesAndRemedies(t, fault)
			return
		}

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err = runAndReport(ctx, experiment)
		timedOut := ctx.Err() != nil // a slow experiment is no fault
		if err != nil && !timedOut {
			t.Error(err)
		}
	})
}

// pastedWithSlips is a seed with what a word processor and a beginner leave in a file.
const pastedWithSlips = "Integrand = “θ²”\nn = 10,000\n[Target]\nθ\u00a0= 'Normal(−1, .5)'\n" +
	"seed = 2\n[[expect]]\nslope = True"

// addGallery adds its experiments as seeds, less their descriptions and expectations.
func addGallery(f *testing.F) {
	const quickStride = 6 // make test takes every sixth, and make test-long all
	leftOut := regexp.MustCompile(`(?s)description = '''.*?'''|\[\[expect.*`)
	paths, _ := filepath.Glob("../../experiments/*.toml")
	for i, path := range paths {
		if testing.Short() && i%quickStride != 0 {
			continue
		}
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(leftOut.ReplaceAll(content, nil))
	}
}

func checkPlacesAndRemedies(t *testing.T, fault *spec.Error) {
	t.Helper()
	const mostChecked = 50
	for _, d := range fault.Diagnostics[:min(len(fault.Diagnostics), mostChecked)] {
		if d.Line == 0 || d.Remedy == "" || d.String() == "" {
			t.Errorf("%q has no place or no remedy", d.Message)
		}
	}
}

// runAndReport also encodes the results, as storing them would.
func runAndReport(ctx context.Context, experiment *spec.Experiment) error {
	r, err := run.Experiment(ctx, experiment, run.Options{Workers: 1})
	if err != nil {
		return err
	}
	_, _, reportErr := report.Text(r)
	_, encodeErr := r.Encode()
	return errors.Join(reportErr, encodeErr)
}
