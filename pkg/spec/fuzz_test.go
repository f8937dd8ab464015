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
	// The seeds are the gallery, less its descriptions and expectations.
	leftOut := regexp.MustCompile(`(?s)description = '''.*?'''|\[\[expect.*`)
	paths, _ := filepath.Glob("../../experiments/*.toml")
	for i, path := range paths {
		if testing.Short() && i%6 != 0 { // make test-long runs the whole gallery
			continue
		}
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(leftOut.ReplaceAll(content, nil))
	}
	f.Add(
		[]byte("Integrand = “θ²”\nn = 10,000\n[Target]\nθ\u00a0= 'Normal(−1, .5)'\nseed = 2\n[[expect]]\nslope = True"),
	)
	f.Fuzz(func(t *testing.T, content []byte) {
		if bytes.Contains(bytes.ToLower(content), []byte("csv")) {
			return // it would open files of this machine
		}
		experiment, err := spec.Parse("fuzz.toml", content, spec.WithN(64), spec.WithReplicates(2))
		if fault, ok := errors.AsType[*spec.Error](err); ok {
			const mostChecked = 50
			for _, d := range fault.Diagnostics[:min(len(fault.Diagnostics), mostChecked)] {
				if d.Line == 0 || d.Remedy == "" || d.String() == "" {
					t.Errorf("%q has no place or no remedy", d.Message)
				}
			}
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second) // a slow experiment is no fault
		defer cancel()
		r, err := run.Experiment(ctx, experiment, run.Options{Workers: 1})
		if err == nil {
			_, _, err = report.Text(r)
			_, encodeErr := r.Encode()
			err = errors.Join(err, encodeErr)
		}
		if err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
}
