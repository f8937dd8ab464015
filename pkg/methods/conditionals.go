package methods

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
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
)

func (s *sweep) verify(c *chain) {
	for _, name := range c.weight.Names() {
		if slices.Contains(c.scope.Measures(name), law.Mixed) {
			return
		}
	}
	state, logTarget := c.probeStates(conditionalProbes)[1:], c.scope.Density(c.weight).Log
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "conditionals"))
	densities := make([]stage, len(s.updates))
	for k, u := range s.updates {
		if u.Uses.Node != nil {
			densities[k] = c.newStage(c.scope, outputs{logTarget, u.Uses.Node})
		}
	}
	measure := func(k int) [][]float64 {
		logs := grid(2, conditionalProbes)
		if p := densities[k].program; p != nil {
			newEvaluator(p, min(conditionalProbes, p.Lanes())).bind(densities[k], state, nil).into(logs...)
		}
		return logs
	}
	for round := range probeSweeps {
		for k, u := range s.updates {
			before, noise, redrawn := measure(k), grid(len(u.inputs), conditionalProbes), grid(len(u.Components), conditionalProbes)
			for _, column := range noise {
				stream.Fill(column)
			}
			newEvaluator(u.program, min(conditionalProbes, u.program.Lanes())).bind(u.stage, state, noise).into(redrawn...)
			copy(state[c.offsets[u.Name]:], redrawn)
			if fault := disagreement(before, measure(k), round == probeSweeps-1); fault != "" {
				c.warnings = append(c.warnings, results.Warning{Code: results.Biased, Message: fmt.Sprintf(
					"The conditional given for %s is not its law given the other variables under the target, so the chain may settle on another law. %s", u.Name, fault)})
				return
			}
		}
	}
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
