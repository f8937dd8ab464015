package adaptive

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/pkg/results"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "adaptive",
	Slot:    method.MeasureSlot,
	Options: []string{"pilot", "search"},
	Summary: "Learns a proposal from a pilot: a mixture with a component for each part of an event, " +
		"or for each mode, that it has found. " +
		"A few of its draws follow the target's own laws, which bounds the weights.",
	Parse: parse,
}

type options struct {
	pilot  *setting.Expression
	search bool
}

func parse(p method.Parser) method.Builder {
	return options{pilot: p.Expression("pilot"), search: p.Switch("search", false)}
}

// WithSearch returns the kind with the option search = true.
func WithSearch() method.Part {
	return method.Part{
		Kind:    &Kind,
		Builder: options{search: true},
		Written: []results.Definition{{Name: "search", Formula: "true"}},
	}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	addLearner(recipe, setup.Eval.Share(o.pilot, pipeline.DefaultPilot), o.search)
	return recipe
}
