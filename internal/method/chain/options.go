package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// componentOption has a number for all the components of a state, or numbers for some variables. Its place is At.
type componentOption = document.Value

// givenNumbers are the options that can be evaluated only once the components of the state are known.
type givenNumbers struct {
	// starts are taken by the trials in turn. There are none if the file gives none.
	starts []*componentOption
	// step is the size of a random walk's step, or nil.
	step *componentOption
}

// New reads the options that all chains have. burnIn is its default share.
func New(setup *method.Setup, m Mover, burnIn float64) *Chain {
	share := 0.0
	if given := setup.Options.Get("burn_in"); given == nil || given.Kind != document.Number || given.Number != 0 {
		share = setup.Read.Share(given, "burn_in", burnIn)
	}
	given := givenNumbers{step: setup.Options.Get("step")}
	if start := setup.Options.Get("start"); start != nil {
		given.starts = []*componentOption{start}
		if slices.ContainsFunc(start.Items, func(v *document.Value) bool { return v.Kind == document.Table }) {
			given.starts = start.Items
		}
	}
	return newChain(setup, m, share, given)
}

// ReadUpdates reads the options move and update.
func ReadUpdates(setup *method.Setup) *Updates {
	each := setup.Read.Choice(setup.Options.Get("update"), keys.Update) == "each"
	var moves []compiler.Definition
	for _, d := range setup.Read.Definitions(setup.Options.Get("move"), "move", `x = "lognormal(log(x), 1)"`) {
		if !setup.Log.Add(setup.Model.RequireVariable(d.Name, d.At)) {
			moves = append(moves, d)
		}
	}
	return newUpdates(moves, each)
}

// PerComponent reads an option that has a number for all components, or a table
// with numbers for some variables. What it does not give is NaN.
func (c *Chain) PerComponent(v *document.Value, what string) []float64 {
	setup, numbers := c.Setup, slices.Repeat([]float64{math.NaN()}, len(c.Labels))
	set := func(dst []float64, v *document.Value) {
		if given := setup.Read.Numbers(v, what); given != nil && !setup.Log.Add(method.RequireLength(given, len(dst), v.At, what)) {
			copy(dst, slices.Repeat(given, len(dst)/len(given)))
		}
	}
	if v == nil || v.Kind != document.Table {
		set(numbers, v)
		return numbers
	}
	for _, entry := range v.Entries {
		i := slices.Index(c.Weight.Names(), entry.Key)
		switch {
		case setup.Log.Add(setup.Model.RequireVariable(entry.Key, entry.At)):
		case i < 0:
			setup.Log.Add(source.Warningf(entry.At, "the %s of %s has no effect on %s, whose integrand does not use it", what, entry.Key, setup.Name).Fix("remove it"))
		default:
			set(numbers[c.Offsets[entry.Key]:][:len(c.Weight.Variables[i].Components)], entry.Value)
		}
	}
	return numbers
}
