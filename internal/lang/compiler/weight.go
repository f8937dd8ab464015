package compiler

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Weight is what turns an average over a scope's draws into an integral under its target.
type Weight struct {
	// Log is the sum of Parts.
	Log   node
	Parts []Quantity
	// Uneven is the part of Log that comes with the uniforms.
	Uneven node
	// PlainLog is the log-weight that plain sampling would give the same point, factors aside.
	PlainLog node
	// LogFactors is the part of Log that comes from the target's factors.
	LogFactors node
	// LogVolume is the log of the total length, area or volume of the interval variables.
	LogVolume node
	// Variables are those that must be drawn, in the order of the file.
	Variables []Drawn
	// Checks may explain a NaN in the weight or the quantities.
	Checks []Check
}

// Weight returns the weight for some quantities. It covers only the variables
// that they need, for the others would add noise and nothing else. Interval
// variables, and all that a factor uses, are always needed.
func (s *Scope) Weight(quantities ...Quantity) (w Weight, err error) {
	defer source.Catch(&err)
	s.evalTarget()
	always := &trace{uses: map[*binding]bool{}}
	for _, b := range s.variables {
		if len(b.intervals()) > 0 {
			always.uses[b] = true
		}
	}
	traces, factors, upTo := []*trace{always}, s.factors, moment{}
	if len(quantities) > 0 && quantities[0].trace.upTo.run != nil {
		upTo = quantities[0].trace.upTo
		factors = s.before(upTo)
	}
	for _, q := range slices.Concat(quantities, factors) {
		traces = append(traces, q.trace)
	}
	s.markUsed(traces...)

	zero := s.graph.Const(0)
	w = Weight{Uneven: zero, PlainLog: zero, LogVolume: zero}
	for _, b := range s.variablesOf(traces...) {
		if isCertain(b.target) {
			continue
		}
		w.Variables = append(w.Variables, b.drawn())
		log := s.logWeight(b)
		if b.run != nil && b.run == upTo.run {
			log = upTo.readAfter(upTo.logWeight, upTo.steps)
		}
		w.Parts = append(w.Parts, Quantity{Node: log.Add(b.unevenness), Label: "the weight of " + b.Name})
		w.Uneven, w.PlainLog = w.Uneven.Add(b.unevenness), w.PlainLog.AddLog(s.plainLogWeight(b))
		for _, interval := range b.intervals() {
			w.LogVolume = w.LogVolume.Add(interval.LogLength())
		}
	}
	if log := s.coords.LogWeight(s); log != nil {
		w.Parts = append(w.Parts, Quantity{Node: log, Label: "the weight of the method's own proposal"})
	}
	w.Checks = checksOf(traces)
	return s.withFactors(w, factors), nil
}

// withFactors completes a weight that has the parts of its variables.
func (s *Scope) withFactors(w Weight, factors []Quantity) Weight {
	w.Log, w.LogFactors = s.graph.Const(0), s.graph.Const(0)
	for _, factor := range factors {
		w.LogFactors = w.LogFactors.AddLog(factor.Node)
	}
	w.Parts = slices.DeleteFunc(append(w.Parts, factors...), func(part Quantity) bool { return part.Node.Is(0) })
	for _, part := range w.Parts {
		w.Log = w.Log.AddLog(part.Node)
	}
	return w
}

// Draws lists its variables, and the draws of those that are processes.
func (w Weight) Draws() []string {
	names := w.Names()
	for _, v := range w.Variables {
		for i := 0; v.Process != nil && i < len(v.Process.Draw); i++ {
			names = append(names, v.Process.Draw[i].Name)
		}
	}
	return names
}

// Names lists the weight's variables.
func (w Weight) Names() []string {
	names := make([]string, len(w.Variables))
	for i, v := range w.Variables {
		names[i] = v.Name
	}
	return names
}

// Margin says how near a point comes to meeting the target's condition and to
// giving the quantity a value other than 0. It is nil if neither has a threshold.
func (s *Scope) Margin(q Quantity) *program.Node {
	margin := q.Node.Margin()
	if s.given != nil {
		margin = s.given.Mul(q.Node).Margin()
	}
	for _, b := range s.variables {
		if b.run != nil && margin != nil {
			margin = b.run.nearest(margin)
		}
	}
	return margin
}

// Given returns the target's condition, or nil if it has none.
func (s *Scope) Given() *program.Node { return s.given }

// maxThresholds comparisons of a scope are remembered.
const maxThresholds = 12

// Thresholds returns a margin for each way in which a comparison of the formulas so far can be true, and for each in which it can be false.
// For example, abs(x) > 4 gives x − 4, −x − 4 and 4 − abs(x).
func (s *Scope) Thresholds() (margins []*program.Node) {
	for _, sides := range s.thresholds {
		for _, way := range slices.Concat(sides[0].Sub(sides[1]).Ways(), sides[1].Sub(sides[0]).Ways()) {
			if !slices.Contains(margins, way) {
				margins = append(margins, way)
			}
		}
	}
	return margins
}

// LongRuns returns a margin for each of a weight's processes that a condition stops. It is positive for a run that takes
// all its steps, or as many as have uniforms of their own. A stake that doubles until the first win has its loss there.
func (s *Scope) LongRuns(w Weight) (margins []*program.Node) {
	for _, v := range w.Variables {
		r := s.names[v.Name].run
		if r == nil || r.unrolled != nil || r.loop.Stop == nil || len(r.loop.Uniforms) == 0 {
			continue
		}
		longest := int64(max(1, LeadingUniforms/len(r.loop.Uniforms)))
		if r.loop.Steps >= 0 {
			longest = min(longest, r.loop.Steps)
		}
		taken := r.loop.Read(program.Reading{Part: program.Steps, After: program.Final})
		margins = append(margins, taken.Plus(0.5-float64(longest)))
	}
	return margins
}

// evalTarget evaluates the variables, their own laws and the factors. The own
// laws of variables with a proposal come after all draws, because a proposal
// may order the variables differently from the target.
func (s *Scope) evalTarget() {
	if s.weightsSet {
		return
	}
	for _, b := range s.variables {
		s.traced(&trace{}, func() { s.resolve(b) })
	}
	for _, b := range s.variables {
		if b.run != nil {
			continue
		}
		s.traced(&b.trace, func() {
			if s.ownLaw(b); b.drawnBy == nil {
				b.drawnBy = s.samplingLaw(b)
			}
		})
		if b.proposal != nil {
			requireShape(b, b.drawnBy, b.proposal.Root.Pos(), "the proposal")
		}
	}
	s.factors = nil
	for _, factor := range s.model.Factors {
		s.factors = append(s.factors, s.logFactor(factor))
	}
	s.weightsSet = true
}

func requireShape(b *binding, from value, at source.Pos, what string) {
	if !slices.Equal(shape(b.target), shape(from)) {
		panic(source.Errorf(at, "%s for %s draws %s, but its own law draws %s", what, b.Name, describeShape(from), describeShape(b.target)).
			Fix("give both the same shape; iid(k, law) draws a vector"))
	}
}

func (s *Scope) logFactor(factor Definition) Quantity {
	q := s.quantity(factor.Formula, factor.Name)
	q.Label = "the weight from " + factor.Name + " = " + factor.Text
	if factor.Name == "given" {
		s.given = q.Node.Holds()
		s.confine(s.given)
	}
	s.traced(q.trace, func() { q.Node = s.logOfFactor(factor, q.Node) })
	return s.rescued(q)
}

func (s *Scope) logOfFactor(factor Definition, x node) node {
	switch factor.Name {
	case "given":
		return x.Holds().LogOfProduct()
	case "density", "likelihood":
		s.check(x.Negative().Not(), "a "+factor.Name+" cannot be negative")
		return x.LogOfProduct()
	}
	return x
}

// Checks are those that may explain a NaN in it.
func (q Quantity) Checks() []Check { return checksOf([]*trace{q.trace}) }

// checksOf gathers the checks behind the traces: those of definitions first, in the order of the file.
func checksOf(traces []*trace) (checks []Check) {
	for _, b := range slices.SortedFunc(maps.Keys(ancestry(traces...)), byPlace) {
		checks = append(checks, b.trace.checks...)
	}
	for _, t := range traces {
		checks = append(checks, t.checks...)
	}
	return checks
}
