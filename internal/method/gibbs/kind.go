package gibbs

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "gibbs",
	Slot:    method.AloneSlot,
	Options: []string{"conditionals", "move", "step", "update", "start", "burn_in"},
	Summary: "Runs a Markov chain that redraws each variable in turn from its law given all the others. " +
		"One such sweep is one evaluation. The estimate is the mean over its states after a burn-in, " +
		"and the means of long batches give the standard error.",
	Parse: parse,
}

const conditionalsExample = `x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)"`

type options struct {
	chain        chain.Options
	conditionals *setting.Definitions
	// rest is for the variables that have no conditional.
	rest chain.UpdateOptions
}

func parse(p method.Parser) method.Builder {
	if !slices.ContainsFunc([]string{"conditionals", "move", "step", "update"}, p.Has) {
		p.Log.Add(source.Errorf(p.At, "gibbs needs the law of each variable given the others").
			Fix("add conditionals = { %s }", conditionalsExample))
	}
	return options{
		chain:        chain.ParseOptions(p),
		conditionals: setting.ParseDefinitions(p.Get("conditionals"), "conditionals", conditionalsExample),
		rest:         chain.ParseUpdates(p),
	}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, _ method.Method) method.Method {
	rest := o.rest.NewUpdates(setup)
	var conditionals []compiler.Definition
	for _, conditional := range o.conditionals.Use(setup.Log) {
		move := rest.Moved(conditional.Name)
		if move != nil {
			setup.Log.Add(source.Errorf(move.At, "%s has both a conditional and a move", move.Name).
				Fix("keep one; a conditional is never refused, and so is the better"))
			continue
		}
		err := setup.Model.RequireVariable(conditional.Name, conditional.At)
		if !setup.Log.Add(err) {
			conditionals = append(conditionals, conditional)
		}
	}
	return o.chain.NewChain(setup, newSweep(conditionals, rest), chain.BurnIn)
}
