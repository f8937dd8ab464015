package measure

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/eval"
)

// This file serves the methods that evaluate densities at points of their own choosing.
// Each variable that it takes is one of a Weight's. A process counts as the uniforms that decide its run.

// Measures says of each component of a variable whether it is continuous or discrete.
func (t *Target) Measures(name string) []law.Measure {
	v := t.named(name)
	if v.run != nil {
		return slices.Repeat([]law.Measure{law.Continuous}, eval.Size(v.value))
	}
	return eval.AsProduct(v.ownLaw).Measures()
}

// Density returns w with the target's density, as it is written, in place of the weight.
func (t *Target) Density(w Weight) Weight {
	w.Parts = nil
	var checks eval.Dependencies
	for _, v := range w.Variables {
		t.named(v.Name).checkHasDensity(&checks)
		// A law's pole has no probability, but a point near it may round onto it.
		own := t.LogOwn(v)
		withoutPoles := own.Where(own.Less(own.Const(math.Inf(1))), math.Inf(-1))
		w.Parts = append(w.Parts, eval.Quantity{Node: withoutPoles, Label: "the density of " + v.Name})
	}
	w.Checks = slices.Concat(w.Checks, checks.Checks)
	return t.withFactors(w, t.factors.logs)
}

// LogOwn returns the log-density of a variable under its own law.
func (t *Target) LogOwn(drawn Drawn) *program.Node {
	v := t.named(drawn.Name)
	if v.run != nil { // its value is uniform
		return t.graph.Const(0)
	}
	return eval.AsProduct(v.ownLaw).LogPDF(drawn.Components)
}

// LogDrawn returns the log-density of a variable under the law that it is drawn from.
// For a process it needs coords.Replayed.
func (t *Target) LogDrawn(drawn Drawn) *program.Node {
	v := t.named(drawn.Name)
	switch {
	case v.run != nil:
		return v.run.read(v.run.logProposalPart)
	case v.proposal == nil:
		return t.LogOwn(drawn).Sub(t.plainLogWeight(v))
	}
	return eval.AsProduct(v.samplingLaw).LogPDF(drawn.Components)
}

// Free returns the free coordinates from which coords.Free has computed a variable.
func (t *Target) Free(drawn Drawn) coords.Chart { return t.named(drawn.Name).chart }

// Freed computes the free coordinates of a placed variable from its value.
func (t *Target) Freed(drawn Drawn) []*program.Node {
	own := eval.AsProduct(t.named(drawn.Name).ownLaw)
	return coords.ToFree(t.Inputs, drawn.Name, own, drawn.Components)
}
