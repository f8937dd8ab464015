package preview

import (
	"testing"
	"time"

	"github.com/mcrun/mcrun/pkg/run"
)

func TestTheStatusGivesTheTimeSpentAndLeft(t *testing.T) {
	for want, progress := range map[string]*run.Progress{
		"Running a: 30s so far":                              nil,
		"Running a: 25%, 30s so far, about 1m30s left":       {Done: 250, Total: 1000},
		"Running a: 50%, 30s so far, about 30s left":         {Underway: 1, Total: 2},
		"Running a: 0%, 30s so far, about 3000000 days left": {Done: 1, Total: 8_640_000_001},
		"Running a: summaries and histograms, 30s so far":    {Done: 1000, Total: 1000},
	} {
		got := status("a", progress, 30*time.Second)
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
