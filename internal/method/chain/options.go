package chain

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// This file parses the options that the kinds of chain share, and evaluates them for a problem.

// Options are those that every chain has: burn_in, start and step.
type Options struct {
	burnIn *setting.Expression
	// noBurnIn says that the file has burn_in = 0, which is no share strictly between 0 and 1.
	noBurnIn bool
	given    givenNumbers
}

// componentOption has a number for all the components of a state, or numbers for some variables.
type componentOption = setting.ByName

// givenNumbers are the options that can be evaluated only once the components of the state are known.
type givenNumbers struct {
	// starts are taken by the trials in turn. There are none if the file gives none.
	starts []*componentOption
	// step is the size of a random walk's step, or nil.
	step *componentOption
}

// ParseOptions reads those of any chain.
func ParseOptions(p method.Parser) Options {
	burnIn := p.Get("burn_in")
	return Options{
		burnIn:   p.Expression("burn_in"),
		noBurnIn: burnIn != nil && burnIn.Kind == document.Number && burnIn.Number == 0,
		given: givenNumbers{
			starts: parseStarts(p.Get("start")),
			step:   setting.ParseByName(p.Get("step"), "step"),
		},
	}
}

// parseStarts reads one start, or a list of tables with a start in each.
func parseStarts(option *document.Value) []*componentOption {
	if option == nil {
		return nil
	}
	listed := []*document.Value{option}
	if slices.ContainsFunc(option.Items, func(item *document.Value) bool { return item.Kind == document.Table }) {
		listed = option.Items
	}

	var starts []*componentOption
	for _, start := range listed {
		starts = append(starts, setting.ParseByName(start, "start"))
	}
	return starts
}

// NewChain returns a chain with these options. defaultBurnIn is the share of n that it discards unless they give one.
func (o Options) NewChain(setup *method.Setup, m Mover, defaultBurnIn float64) *Chain {
	burnIn := 0.0
	if !o.noBurnIn {
		burnIn = setup.Eval.Share(o.burnIn, defaultBurnIn)
	}
	return newChain(setup, m, burnIn, o.given)
}

// UpdateOptions are those of Metropolis–Hastings steps: move and update.
type UpdateOptions struct {
	moves *setting.Definitions
	// each says that the components are updated one at a time.
	each bool
}

// ParseUpdates reads the options move and update.
func ParseUpdates(p method.Parser) UpdateOptions {
	return UpdateOptions{
		moves: setting.ParseDefinitions(p.Get("move"), "move", `x = "lognormal(log(x), 1)"`),
		each:  p.Choice(keys.Update) == "each",
	}
}

// NewUpdates returns the steps for the setup's problem.
func (o UpdateOptions) NewUpdates(setup *method.Setup) *Updates {
	var moves []compiler.Definition
	for _, move := range o.moves.Use(setup.Log) {
		err := setup.Model.RequireVariable(move.Name, move.At)
		if !setup.Log.Add(err) {
			moves = append(moves, move)
		}
	}
	return newUpdates(moves, o.each)
}

// PerComponent evaluates an option, which may be nil, into a number for each component of the state.
// What it does not give is NaN. what names it in messages.
func (c *Chain) PerComponent(option *componentOption, what string) []float64 {
	setup := c.Setup
	numbers := method.Unknown(len(c.Labels))
	if option == nil {
		return numbers
	}
	if option.Lone != nil {
		fillComponents(setup, numbers, option.Lone, what)
		return numbers
	}

	for _, entry := range option.Entries {
		err := setup.Model.RequireVariable(entry.Name, entry.At)
		if err != nil {
			setup.Log.Add(err)
			continue
		}
		i := slices.Index(c.Weight.Names(), entry.Name)
		if i < 0 {
			const message = "the %s of %s has no effect on %s, whose integrand does not use it"
			setup.Log.Add(source.Warningf(entry.At, message, what, entry.Name, setup.Name).Fix("remove it"))
			continue
		}
		first := c.Offsets[entry.Name]
		count := len(c.Weight.Variables[i].Components)
		fillComponents(setup, numbers[first:first+count], entry.Value, what)
	}
	return numbers
}

// fillComponents evaluates one number for all of dst, or one for each. After a fault it leaves dst alone.
func fillComponents(setup *method.Setup, dst []float64, given *setting.Expression, what string) {
	numbers := setup.Eval.Numbers(given)
	if numbers == nil {
		return
	}
	err := method.RequireLength(numbers, len(dst), given.At, what)
	if !setup.Log.Add(err) {
		copy(dst, slices.Repeat(numbers, len(dst)/len(numbers)))
	}
}
