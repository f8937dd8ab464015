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
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds each conditional against the target, for a slip in deriving one gives a chain that converges, to the
// wrong law. When one variable changes, the log of its true conditional changes by just as much as that of the target.
// So some probes take a few sweeps, and the two changes are compared at each redraw.

const (
	// probes start from the variables' own laws, and probeSweeps take them to where a chain would be.
	probes      = 128
	probeSweeps = 6
	// Of more than leastChecked redraws, each sweep checks as many as checkWork operations allow, and both ends of each
	// variable.
	leastChecked = 64
	checkWork    = 1 << 25

	// A fault must show at leastEvidence probes, and at one in probesPerEvidence of those where the target is not 0.
	leastEvidence     = 4
	probesPerEvidence = 16
	// The two changes may differ by the share typedError, for a conditional may be typed with a few digits only.
	typedError = 0.005
	// They may also differ by the share roundingError of the log of the target.
	roundingError = 1e-10
)

// checkConditionals adds a warning to the chain, for the first conditional that disagrees with the target.
func (s *sweep) checkConditionals(c *chain.Chain) {
	for _, name := range c.Weight.Names() {
		if slices.Contains(c.Scope.Measures(name), law.Mixed) { // the target has no density to compare with
			return
		}
	}
	p := newProbeSet(c)

	stride := 1
	if len(s.redraws) > leastChecked { // each check costs the whole density, twice
		stride = 1 + 2*probeSweeps*len(s.redraws)*p.logTarget.Program.Steps()/checkWork
	}
	for round := range probeSweeps {
		hasSettled := round == probeSweeps-1 && c.Lenient
		for k, r := range s.redraws {
			drawn := p.compute(r.draw)
			hasDensity := r.Uses.Node != nil
			isChecked := hasDensity && (s.isEndOfVariable(k) || k%stride == round%stride)
			if !isChecked {
				copy(p.state[r.place:], drawn)
				continue
			}

			logConditional := c.NewTransform(c.Scope, method.Outputs{r.Uses.Node})
			before := p.measure(logConditional)
			copy(p.state[r.place:], drawn)
			after := p.measure(logConditional)
			fault, advice := disagreement(before, after, hasSettled)
			if fault != "" {
				c.Warnings = append(c.Warnings, wrongConditional(r.label(c), fault, advice))
				return
			}
		}
	}
}

// isEndOfVariable reports whether redraw number k is the first or the last of its variable. A formula of the index is
// likeliest to be wrong there.
func (s *sweep) isEndOfVariable(k int) bool {
	name := s.redraws[k].Name
	return k == 0 || k == len(s.redraws)-1 || s.redraws[k-1].Name != name || s.redraws[k+1].Name != name
}

func (r *redraw) label(c *chain.Chain) string {
	if r.byIndex {
		return c.Labels[r.place]
	}
	return r.Name
}

func wrongConditional(label, fault string, advice caution.Advice) results.Warning {
	fact := fmt.Sprintf("The conditional given for %s is not its law given the other variables under the target, "+
		"so the chain may settle on another law. %s", label, fault)
	return caution.New(results.Biased, fact, advice)
}

// probeSet is the states at which the conditionals are checked. They are the same for every seed.
type probeSet struct {
	// state has a column for each component.
	state  [][]float64
	stream rng.Stream

	logTarget       method.Transform
	targetEvaluator *method.Evaluator
}

func newProbeSet(c *chain.Chain) *probeSet {
	p := &probeSet{state: c.ProbeStates(probes)[1:]}
	p.stream.Seed(rng.NewKey(0, "conditionals"))
	p.logTarget = c.NewTransform(c.Scope, method.Outputs{c.Scope.Density(c.Weight).Log})
	p.targetEvaluator = newEvaluator(p.logTarget)
	return p
}

func newEvaluator(t method.Transform) *method.Evaluator {
	return method.NewEvaluator(t.Program, min(probes, t.Program.Lanes()))
}

// compute returns the outputs of a transform at the probes, from fresh uniforms.
func (p *probeSet) compute(t method.Transform) [][]float64 {
	noise := method.Grid(t.Count(points.Uniform), probes)
	for _, column := range noise {
		p.stream.Fill(column)
	}
	outputs := method.Grid(t.Program.Outputs(), probes)
	evaluator := newEvaluator(t)
	evaluator.Bind(t, p.state, noise)
	evaluator.Into(outputs...)
	return outputs
}

// logDensities has those of the target and of one conditional, at each probe.
type logDensities struct {
	target      []float64
	conditional []float64
}

func (p *probeSet) measure(logConditional method.Transform) logDensities {
	target := make([]float64, probes)
	p.targetEvaluator.Bind(p.logTarget, p.state, nil)
	p.targetEvaluator.Into(target)
	return logDensities{target: target, conditional: p.compute(logConditional)[0]}
}

// disagreement says what is wrong with a redraw and how to mend it, or returns "" for both.
// Once the probes have settled, they should be where the target is not 0, even those that did not start there.
func disagreement(before, after logDensities, hasSettled bool) (fault string, advice caution.Advice) {
	var (
		// possible counts the probes that start where the target is not 0.
		possible int
		// strayed counts those among them that end where it is 0, and lost all the probes that do.
		strayed, lost int
		// omitted counts those that start where the conditional is 0, though the target is not.
		omitted int
		// gaps has the differences between the two changes that are too large.
		gaps []float64
	)
	for i, logTarget := range before.target {
		strays := math.IsInf(after.target[i], -1) && special.IsFinite(after.conditional[i])
		if strays {
			lost++
		}
		if !special.IsFinite(logTarget) {
			continue
		}
		possible++

		targetChange := after.target[i] - logTarget
		conditionalChange := after.conditional[i] - before.conditional[i]
		gap := math.Abs(targetChange - conditionalChange)
		tolerance := float64(typedError * max(1, math.Abs(conditionalChange)))
		tolerance += float64(roundingError * math.Abs(logTarget))
		switch {
		case strays:
			strayed++
		case math.IsInf(before.conditional[i], -1):
			omitted++
		case special.IsFinite(gap) && gap > tolerance:
			gaps = append(gaps, gap)
		}
	}

	enough := max(leastEvidence, possible/probesPerEvidence)
	switch {
	case strayed >= enough || hasSettled && 2*lost > probes:
		return "It draws values at which the target is 0.",
			"Truncate it to the range that the target and any given condition allow."
	case omitted >= enough:
		return "It cannot draw some values that the target allows.", "Widen its range."
	case len(gaps) >= enough:
		slices.Sort(gaps)
		median := digits.Significant(gaps[len(gaps)/2], 1)
		return "Their log-densities differ by about " + median + ".",
			"Derive it again: give its constants more digits, " +
				"and check whether a variance stands where a standard deviation should."
	}
	return "", ""
}
