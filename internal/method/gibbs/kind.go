package gibbs

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "gibbs", Slot: method.AloneSlot, Options: []string{"conditionals", "move", "step", "update", "start", "burn_in"},
	Summary: "Runs a Markov chain that redraws each variable in turn from its law given all the others. One such sweep is one evaluation. " +
		"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		const example = `x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)"`
		rest := chain.ReadUpdates(setup)
		var conditionals []compiler.Definition
		given := setup.Options.Get("conditionals")
		if given == nil && !slices.ContainsFunc([]string{"move", "step", "update"}, func(key string) bool { return setup.Options.Get(key) != nil }) {
			setup.Log.Add(source.Errorf(setup.At, "gibbs needs the law of each variable given the others").Fix("add conditionals = { %s }", example))
			return chain.New(setup, newSweep(nil, rest), chain.BurnIn)
		}
		for _, conditional := range setup.Read.Definitions(given, "conditionals", example) {
			if move := rest.Moved(conditional.Name); move != nil {
				setup.Log.Add(source.Errorf(move.At, "%s has both a conditional and a move", move.Name).Fix("keep one; a conditional is never refused, and so is the better"))
			} else if !setup.Log.Add(setup.Model.RequireVariable(conditional.Name, conditional.At)) {
				conditionals = append(conditionals, conditional)
			}
		}
		return chain.New(setup, newSweep(conditionals, rest), chain.BurnIn)
	},
}
