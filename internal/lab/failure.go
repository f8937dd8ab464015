package lab

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Failure returns an error that stands at the block of an experiment, for what has gone wrong in its run.
func (l *Lab) Failure(e *Experiment, message string) spec.Diagnostic {
	return diagnostic(*source.Errorf(l.report.PlaceOf(e.Label), "%s: %s", e.Label, message))
}
