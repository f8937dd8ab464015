package run_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// BenchmarkQuantileCurves runs the experiments in bench/curves whole, with a checkpoint.
func BenchmarkQuantileCurves(b *testing.B) {
	for _, name := range []string{"band", "percentiles"} {
		b.Run(name, func(b *testing.B) {
			text, err := os.ReadFile(filepath.Join("..", "..", "bench", "curves", name+".toml"))
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				experiment, err := spec.Parse(name+".toml", text)
				if err != nil {
					b.Fatal(err)
				}
				if _, err := run.Experiment(b.Context(), experiment, run.Options{Folder: b.TempDir()}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
