package measure

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Weight is what turns an average over the draws into an integral under the target.
type Weight struct {
	// Log is the sum of Parts.
	Log   *program.Node
	Parts []eval.Quantity
	// Uneven is the part of Log that comes with the uniforms, from points that do not cover the cube evenly.
	Uneven *program.Node
	// PlainLog is the log-weight that plain sampling would give the same point, factors aside.
	PlainLog *program.Node
	// LogFactors is the part of Log that comes from the target's factors.
	LogFactors *program.Node
	// LogVolume is the log of the total length, area or volume of the interval variables.
	LogVolume *program.Node
	// Variables are those that must be drawn, in the order of the file.
	Variables []Drawn
	// Checks may explain a NaN in the weight or the quantities.
	Checks []eval.Check
}

// Names lists the weight's variables.
func (w Weight) Names() []string {
	names := make([]string, len(w.Variables))
	for i, v := range w.Variables {
		names[i] = v.Name
	}
	return names
}

// Draws lists its variables, and the draws of those that are processes.
func (w Weight) Draws() []string {
	names := w.Names()
	for _, v := range w.Variables {
		if v.Process == nil {
			continue
		}
		for _, draw := range v.Process.Draw {
			names = append(names, draw.Name)
		}
	}
	return names
}

// Weight returns the weight for some quantities. It covers only the variables that they need, for the others would
// add noise and nothing else. Interval variables, and all that a factor uses, are always needed.
// If the first quantity is filtered, the weight stops at its step.
func (t *Target) Weight(quantities ...eval.Quantity) (w Weight, err error) {
	defer source.Catch(&err)
	t.evalTarget()

	var upTo eval.Moment
	if len(quantities) > 0 {
		upTo = quantities[0].Dependencies.UpTo
	}
	logFactors := t.factors.logs
	if upTo.Process != nil {
		logFactors = t.factorsUpTo(upTo)
	}
	needs := []*eval.Dependencies{t.intervalVariables()}
	for _, q := range slices.Concat(quantities, logFactors) {
		needs = append(needs, q.Dependencies)
	}
	t.ev.MarkUsed(needs...)

	zero := t.graph.Const(0)
	w = Weight{Uneven: zero, PlainLog: zero, LogVolume: zero}
	for _, g := range t.ev.VariablesBehind(needs...) {
		if v := t.byGlobal[g]; !eval.IsCertain(v.ownLaw) {
			t.addVariable(&w, v, upTo)
		}
	}
	logOfPoint := t.sampling.Coordinates.LogWeight(t.Inputs)
	if logOfPoint != nil {
		w.Parts = append(w.Parts, eval.Quantity{Node: logOfPoint, Label: "the weight of the method's own proposal"})
	}
	w.Checks = eval.ChecksBehind(needs...)
	return t.withFactors(w, logFactors), nil
}

// intervalVariables returns a use of each variable that has a range of integration, whose length always counts.
func (t *Target) intervalVariables() *eval.Dependencies {
	uses := &eval.Dependencies{}
	for _, v := range t.variables {
		if len(v.intervals()) > 0 {
			uses.Use(v.global)
		}
	}
	return uses
}

func (t *Target) addVariable(w *Weight, v *variable, upTo eval.Moment) {
	w.Variables = append(w.Variables, v.drawn())
	log := t.logWeight(v)
	if v.run != nil && v.run.process == upTo.Process {
		log = v.run.readAfter(v.run.logWeightPart, upTo.Steps)
	}
	w.Parts = append(w.Parts, eval.Quantity{Node: log.Add(v.uniformsLogWeight), Label: "the weight of " + v.Name})
	w.Uneven = w.Uneven.Add(v.uniformsLogWeight)
	w.PlainLog = w.PlainLog.AddLog(t.plainLogWeight(v))
	for _, interval := range v.intervals() {
		w.LogVolume = w.LogVolume.Add(interval.LogLength())
	}
}

// withFactors completes a weight that has the parts of its variables.
func (t *Target) withFactors(w Weight, logFactors []eval.Quantity) Weight {
	w.LogFactors = t.graph.Const(0)
	for _, factor := range logFactors {
		w.LogFactors = w.LogFactors.AddLog(factor.Node)
	}

	w.Parts = append(w.Parts, logFactors...)
	w.Parts = slices.DeleteFunc(w.Parts, func(part eval.Quantity) bool { return part.Node.Is(0) })
	w.Log = t.graph.Const(0)
	for _, part := range w.Parts {
		w.Log = w.Log.AddLog(part.Node)
	}
	return w
}

// logWeight returns log p − log q: the variable's own density over the one that it is drawn from.
func (t *Target) logWeight(v *variable) node {
	if v.run != nil {
		return v.run.read(v.run.logWeightPart)
	}
	if v.proposal == nil {
		return t.plainLogWeight(v)
	}

	at := v.proposal.Root.Pos()
	eval.RefuseIntervals(v.samplingLaw, at, "a proposal")
	own := eval.AsProduct(v.ownLaw)
	proposal := eval.AsProduct(v.samplingLaw)
	v.requireRatio(own.Measures(), proposal.Measures())
	v.checkHasDensity(v.dependencies)

	x := v.components()
	if len(own) != len(x) || len(proposal) != len(x) { // some components depend on one another
		return v.logRatio(own.LogPDF(x), proposal.LogPDF(x))
	}
	// Term by term, each component is done with as soon as it is drawn, which keeps few columns alive.
	total := t.graph.Const(0)
	for i := range x {
		t.ev.Budget().Charge(at)
		component := x[i : i+1]
		total = total.AddLog(v.logRatio(own[i].LogPDF(component), proposal[i].LogPDF(component)))
	}
	return total
}

// requireRatio refuses a proposal unless, in each component, it and the own law both have a density, or both a mass.
func (v *variable) requireRatio(own, proposed []law.Measure) {
	at := v.proposal.Root.Pos()
	for i := range own {
		if own[i] == law.Mixed || proposed[i] == law.Mixed {
			panic(source.Errorf(at, "%s cannot be weighted, because its law or its proposal has no density", v.Name).
				Fix(eval.LawsWithoutDensity))
		}
		if own[i] != proposed[i] {
			panic(source.Errorf(at, "the proposal for %s is %s, but its own law is %s", v.Name, proposed[i], own[i]).
				Fix("a density and a probability mass have no ratio; choose a %s proposal", own[i]))
		}
	}
}

// checkHasDensity explains the NaN that the own density is where a random parameter has made the law one point.
func (v *variable) checkHasDensity(checks *eval.Dependencies) {
	for _, leaf := range eval.Leaves(v.ownLaw) {
		scalar, ok := leaf.(eval.ScalarLaw)
		if !ok {
			continue
		}
		collapsed := law.Collapsed(scalar.Law)
		if collapsed != nil {
			checks.Check(collapsed.Not(), "the law of "+v.Name+
				" is a single point there, so it has no density for a weight or a Markov chain")
		}
	}
}

// logRatio subtracts two log-densities, and leaves a check that explains ∞ − ∞.
func (v *variable) logRatio(own, proposed node) node {
	if v.dependencies.HasRoomForChecks() {
		v.dependencies.Check(own.Min(proposed).Less(own.Const(math.Inf(1))),
			"the draw has rounded onto a point where the density and the proposal's are both infinite")
	}
	return own.SubLog(proposed)
}

// plainLogWeight returns the log-weight that plain sampling would give the variable's value.
// That is 0 for a probability law. An interval has the density 1, and is drawn from some law on its range.
func (t *Target) plainLogWeight(v *variable) node {
	total := t.graph.Const(0)
	if len(v.intervals()) == 0 {
		return total
	}
	x := v.components()
	for _, leaf := range eval.Leaves(v.ownLaw) {
		if interval, ok := asInterval(leaf); ok {
			total = total.AddLog(interval.LogWeight(x[0]))
		}
		x = x[eval.Size(leaf):]
	}
	return total
}

// intervals returns the ranges of integration among the variable's own laws.
func (v *variable) intervals() (ranges []law.Interval) {
	for _, leaf := range eval.Leaves(v.ownLaw) {
		if interval, ok := asInterval(leaf); ok {
			ranges = append(ranges, interval)
		}
	}
	return ranges
}

func asInterval(v eval.Value) (interval law.Interval, ok bool) {
	if scalar, isScalar := v.(eval.ScalarLaw); isScalar {
		interval, ok = scalar.Law.(law.Interval)
	}
	return interval, ok
}
