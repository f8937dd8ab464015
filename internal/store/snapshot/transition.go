package snapshot

import (
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Of returns the input of an experiment. Only pkg/run calls it, and is to call New.
func Of(experiment *spec.Experiment) *Snapshot {
	e := (*model.Handle)(experiment).Open()
	return New(e.Path, e.Source, &e.Description)
}
