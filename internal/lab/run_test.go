package lab_test

import (
	"context"
	"errors"
	"testing"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/pkg/results"
)

// The first run puts a off, finishes b and fails at c. The second must ask for all but b, and leave none waiting.
func TestRunGoesOnWhereItHasStopped(t *testing.T) {
	experiments := lab.Labelled([]string{"a", "b", "c", "d"})
	errFull := errors.New("the disk is full")

	var asked string
	err := lab.Run(t.Context(), experiments, func(_ context.Context, e *lab.Experiment) (*results.Results, error) {
		asked += e.Label
		switch e.Label {
		case "a": // not yet
			return nil, nil
		case "c":
			return nil, errFull
		}
		return &results.Results{}, nil
	})
	if asked != "abc" || !errors.Is(err, errFull) {
		t.Fatalf("the first run asks for %s, and gives %v", asked, err)
	}

	asked = ""
	err = lab.Run(t.Context(), experiments, func(_ context.Context, e *lab.Experiment) (*results.Results, error) {
		asked += e.Label
		return &results.Results{}, nil
	})
	if asked != "acd" || err != nil || lab.Waiting(experiments) != nil {
		t.Errorf("the second run asks for %s, and gives %v", asked, err)
	}
}
