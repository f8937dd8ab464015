package gibbs

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds each conditional of a Gibbs sampler against the target, for a slip in deriving
// one gives a chain that converges, to the wrong law. When one variable changes, the log of its
// true conditional changes by just as much as that of the target.

const (
	// The probes start from the variables' own laws, and some sweeps take them to where a chain would be.
	conditionalProbes, probeSweeps = 128, 6
	leastEvidence                  = 4
	// Of more than leastChecked elements, each sweep checks as many as checkWork operations allow, and both ends.
	leastChecked, checkWork = 64, 1 << 25
)

func (s *sweep) verify(c *chain.Chain) {
	for _, name := range c.Weight.Names() {
		if slices.Contains(c.Scope.Measures(name), law.Mixed) {
			return
		}
	}
	state, logTarget := c.ProbeStates(conditionalProbes)[1:], c.Scope.Density(c.Weight).Log
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "conditionals"))
	target, stride := c.NewTransform(c.Scope, method.Outputs{logTarget}), 1
	if len(s.updates) > leastChecked { // each check costs the whole density
		stride = 1 + 2*probeSweeps*len(s.updates)*target.Program.Steps()/checkWork
	}
	whole := method.NewEvaluator(target.Program, min(conditionalProbes, target.Program.Lanes()))
	compute := func(t method.Transform, results [][]float64) {
		noise := method.Grid(t.Count(points.Uniform), conditionalProbes)
		for _, column := range noise {
			stream.Fill(column)
		}
		method.NewEvaluator(t.Program, min(conditionalProbes, t.Program.Lanes())).Bind(t, state, noise).Into(results...)
	}
	measure := func(own method.Transform) [][]float64 {
		logs := method.Grid(2, conditionalProbes)
		whole.Bind(target, state, nil).Into(logs[0])
		compute(own, logs[1:])
		return logs
	}
	for round := range probeSweeps {
		for k, u := range s.updates {
			end := k == 0 || k == len(s.updates)-1 || s.updates[k-1].Name != u.Name || s.updates[k+1].Name != u.Name
			redrawn, checked := method.Grid(len(u.Components), conditionalProbes), u.Uses.Node != nil && (end || k%stride == round%stride)
			compute(u.Transform, redrawn)
			if !checked {
				copy(state[u.First:], redrawn)
				continue
			}
			own := c.NewTransform(c.Scope, method.Outputs{u.Uses.Node})
			before := measure(own)
			copy(state[u.First:], redrawn)
			if fault := disagreement(before, measure(own), round == probeSweeps-1 && c.Lenient); fault != "" {
				c.Warnings = append(c.Warnings, results.Warning{Code: results.Biased, Message: fmt.Sprintf(
					"The conditional given for %s is not its law given the other variables under the target, so the chain may settle on another law. %s", u.label(c), fault)})
				return
			}
		}
	}
}

func (u *update) label(c *chain.Chain) string {
	if u.byIndex {
		return c.Labels[u.First]
	}
	return u.Name
}

// disagreement says what is wrong with a move, if anything. Its arguments hold the logs of the target and the conditional at each probe.
// Once the probes have settled, they should be where the target is not 0, even those that did not start there.
func disagreement(before, after [][]float64, settled bool) string {
	impossible := func(log float64) bool { return math.IsInf(log, -1) }
	var gaps []float64
	possible, strayed, lost, omitted := 0, 0, 0, 0
	for i, target := range before[0] {
		strays := impossible(after[0][i]) && special.IsFinite(after[1][i])
		if strays && settled {
			lost++
		}
		if !special.IsFinite(target) {
			continue
		}
		own, conditional := after[0][i]-target, after[1][i]-before[1][i]
		// The conditional may be typed with a few digits only.
		tolerance := float64(0.005*max(1, math.Abs(conditional))) + float64(1e-10*math.Abs(target))
		switch possible++; {
		case strays:
			strayed++
		case impossible(before[1][i]):
			omitted++
		case special.IsFinite(own-conditional) && math.Abs(own-conditional) > tolerance:
			gaps = append(gaps, math.Abs(own-conditional))
		}
	}
	switch enough := max(leastEvidence, possible/16); {
	case strayed >= enough || 2*lost > conditionalProbes:
		return "It draws values at which the target is 0: truncate it to the range that the target and any given condition allow."
	case omitted >= enough:
		return "It cannot draw some values that the target allows: widen its range."
	case len(gaps) >= enough:
		slices.Sort(gaps)
		return fmt.Sprintf("Their log-densities differ by about %s. Derive it again: give its constants more digits, "+
			"and check whether a variance stands where a standard deviation should.", digits.Significant(gaps[len(gaps)/2], 1))
	}
	return ""
}
