package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file evaluates the body of a process's loop. One step goes in this order:
//
//  1. The formulas under next are evaluated. They see the state before the step, so all its names change at once.
//     A draw or a let is evaluated when one of them first uses it.
//  2. The factors see the new state, beside the draws and the lets.
//  3. The weights of the draws, and the factors, are added to the sums that the run carries.
//  4. until sees the new state, and nothing else.

// stepSums has what one step adds to each sum that coordinates may ask for.
type stepSums struct {
	logWeight       node
	logProposal     node
	outsideProposal node
}

// evalStep sets the loop's Next and Stop. limit is the most steps of a run.
func (r *run) evalStep(limit node) {
	zero := r.graph.Const(0)
	count := r.loop.Count
	r.ev.Comparer().SetRoundingError(count, zero)

	sums := &stepSums{logWeight: zero, logProposal: zero, outsideProposal: zero}
	env := r.bindState(r.before, count, nil)
	env.BindDeferred(r.process.Draw, func(d resolve.Definition) eval.Value {
		drawn := r.ev.WithOrigin(d.Root, func() eval.Value { return r.draw(d, env, sums) })
		r.record.draws = append(r.record.draws, labelled(d.Name, drawn)...)
		return drawn
	})
	env.BindDeferred(r.process.Let, func(d resolve.Definition) eval.Value { return r.ev.Eval(d.Root, env) })

	r.after = maps.Clone(r.before) // a name that is not under next stays as it is
	for _, d := range r.process.Next {
		r.setNext(d, r.ev.Eval(d.Root, env))
	}
	r.record.ageOfNewState = r.graph.Age()

	logFactor := r.evalFactors(r.after, count, env, nil)
	r.carrySums(sums, logFactor)
	r.setStop(limit, logFactor)

	r.labelResults()
	r.ev.EvalUnused(env, func(d resolve.Definition) {
		r.ev.Findings().Warn(source.Warningf(d.At, "%s is never used", d.Name).Fix("use it under next, or remove it"))
	})
	r.carryExtremes()
}

// setNext gives a name of the state its value after the step, which must have the shape that it started with.
func (r *run) setNext(d resolve.Definition, next eval.Value) {
	before := r.before[d.Name]
	at := d.Root.Pos()
	if eval.IsLaw(next) {
		panic(source.Errorf(at, "the next %s must be a value, but this is a law", d.Name).
			Fix(`give the law a name under draw, as in draw = { z = "normal(0, 1)" }, and use that name`))
	}
	if eval.IsFunction(next) || !slices.Equal(eval.Shape(next), eval.Shape(before)) {
		hint := "rep(0, k) is a vector of zeros"
		if eval.IsMatrix(next) && !eval.IsMatrix(before) {
			hint = eval.StackingRemedy
		}
		panic(source.Errorf(at, "the next %s is %s, but it starts as %s", d.Name, next.Describe(), before.Describe()).
			Fix("give both one shape; %s", hint))
	}

	r.after[d.Name] = next
	for i, x := range componentsOf(next) {
		part := r.partsOf[d.Name][i]
		r.loop.Next[part], _ = x.Rescued()
	}
}

// evalFactors returns the log of the product of a step's factors. onGiven, if not nil, is shown each condition.
func (r *run) evalFactors(after state, count node, step *eval.Env, onGiven func(condition node)) node {
	env := r.bindState(after, count, step)
	total := r.graph.Const(0)
	for _, d := range r.process.Factors {
		factor := eval.AsNumber(r.ev.Eval(d.Root, env), d.Root.Pos(), d.Name)
		if d.Name == "given" && onGiven != nil {
			onGiven(factor)
		}
		total = total.AddLog(logOfFactor(d.Name, factor, r.ev.Current()))
	}
	return total
}

func (r *run) carrySums(sums *stepSums, logFactor node) {
	r.logWeightPart = r.carrySum(sums.logWeight)
	r.logProposalPart = r.carrySum(sums.logProposal)
	r.outsideProposalPart = r.carrySum(sums.outsideProposal)
	r.logFactorPart = r.carrySum(logFactor)
	if r.logFactorPart == noPart && len(r.process.Factors) > 0 { // a particle filter keeps its weights there
		r.logFactorPart, _ = r.loop.Carry(r.graph.Const(0))
	}
}

// carrySum adds a part that starts at 0, and grows by term in each step. It adds none if the term is 0.
func (r *run) carrySum(term node) (part int) {
	if term.Is(0) {
		return noPart
	}
	part, soFar := r.loop.Carry(r.graph.Const(0))
	r.loop.Next[part] = soFar.AddLog(term)
	return part
}

// setStop gives the loop its condition for stopping after a step.
func (r *run) setStop(limit, logFactor node) {
	stop := r.evalStop(r.after, r.loop.Count, limit)

	// Once a factor is 0, nothing that follows can count, so the run may as well end.
	// The test is made only where that is likely, or where the run might otherwise go on for long.
	hasGiven := resolve.Find(r.process.Factors, "given") != nil
	if r.logFactorPart != noPart && (r.hasUntil() || hasGiven) {
		stop = stop.Or(logFactor.Equal(r.graph.Const(math.Inf(-1))))
	}
	if !stop.Is(0) {
		r.loop.Stop = stop
	}
}

// maxExtremes is the most numbers of a state whose least and greatest values are carried.
const maxExtremes = 16

// carryExtremes adds, for a run that a condition stops, the least and the greatest value of each number of the state.
// See nearestApproach for their use.
func (r *run) carryExtremes() {
	if !r.hasUntil() || r.namedParts() > maxExtremes {
		return
	}
	for part := range r.namedParts() {
		leastPart, least := r.loop.Carry(r.loop.Start[part])
		greatestPart, greatest := r.loop.Carry(r.loop.Start[part])
		r.loop.Next[leastPart] = least.Min(r.loop.Next[part])
		r.loop.Next[greatestPart] = greatest.Max(r.loop.Next[part])
		r.extremes = append(r.extremes, [2]int{leastPart, greatestPart})
	}
}

// stepDraw is a variable under draw, while a step is evaluated. With a proposal it is a coords.StepDraw.
type stepDraw struct {
	run      *run
	variable *variable
	env      *eval.Env
	sums     *stepSums
	// uniforms counts those that it has taken.
	uniforms uint64
	// firstLaw is the one that it was first drawn from, which says what atoms it has.
	firstLaw eval.Value
}

// draw gives a variable under draw its value, and adds its weight to the sums.
func (r *run) draw(d resolve.Definition, env *eval.Env, sums *stepSums) eval.Value {
	v := &variable{Definition: d, dependencies: &eval.Dependencies{}}
	v.ownLaw = r.target.evalLaw(d, env, "under draw")
	eval.RefuseIntervals(v.ownLaw, d.Root.Pos(), "a draw")
	r.warnIfNotFresh(v, env)

	pending := &stepDraw{run: r, variable: v, env: env, sums: sums}
	v.proposal = resolve.Find(r.target.sampling.Proposal, d.Name)
	if v.proposal == nil {
		v.value = r.target.drawFrom(d.At, v.ownLaw, pending.nextUniform)
		r.ev.Comparer().NoteAtoms(v.value, v.ownLaw)
		return v.value
	}
	v.samplingLaw = pending.evalProposal(r.target.stepSettings)
	r.target.sampling.Coordinates.Step(pending)
	return v.value
}

// warnIfNotFresh warns of a draw that only repeats what has been drawn outside the process.
func (r *run) warnIfNotFresh(v *variable, step *eval.Env) {
	if !eval.IsCertain(v.ownLaw) {
		return
	}
	value := r.target.drawFrom(v.At, v.ownLaw, nil) // a certain law takes no uniform
	usesStep := false
	formula.EachName(v.Root, func(name string) { usesStep = usesStep || step.Has(name) })
	if !eval.IsConstant(value) && !usesStep {
		const format = "%s is not drawn afresh: it has the same value in every step of a run"
		r.ev.Findings().Warn(source.Warningf(v.Root.Pos(), format, v.Name).
			Fix("write a law, as in normal(0, 1), for a new draw in each step"))
	}
}

// nextUniform adds a uniform to the step. Its stream is named after the variable, so that adding or reordering other
// draws leaves its numbers as they are.
func (d *stepDraw) nextUniform() law.Uniform {
	d.uniforms++
	stream := rng.Key{rng.Label(d.variable.Name)}.Child(d.uniforms)[0]
	return law.NewUniform(d.run.loop.Uniform(stream))
}

// evalProposal evaluates it with the names of the step, and a set of the tuned settings.
func (d *stepDraw) evalProposal(settings *eval.Env) eval.Value {
	proposal := *d.variable.proposal
	from := d.run.target.evalLaw(proposal, d.env.Within(settings), "in a proposal")
	d.variable.requireShape(from, proposal.Root.Pos(), "the proposal")
	return from
}

func (d *stepDraw) drawFrom(from eval.Value) []node {
	if d.firstLaw == nil {
		d.firstLaw = from
	}
	return componentsOf(d.run.target.drawFrom(d.variable.At, from, d.nextUniform))
}

func (d *stepDraw) FromProposal() []node { return d.drawFrom(d.variable.samplingLaw) }

func (d *stepDraw) FromOwnLaw() []node { return d.drawFrom(d.variable.ownLaw) }

func (d *stepDraw) Coin() node { return d.nextUniform().P }

func (d *stepDraw) Settle(components []node) (logRatio node) {
	v := d.variable
	v.value = eval.Reshape(components, eval.Shape(v.ownLaw))
	d.run.ev.Comparer().NoteAtoms(v.value, d.firstLaw)
	return d.run.target.logWeight(v)
}

func (d *stepDraw) LogProposalDensity() node {
	proposal := d.evalProposal(d.run.target.settings)
	return eval.AsProduct(proposal).LogPDF(d.variable.components())
}

func (d *stepDraw) Add(sum coords.RunSum, term node) {
	switch sum {
	case coords.RunLogWeight:
		d.sums.logWeight = d.sums.logWeight.AddLog(term)
	case coords.RunLogProposal:
		d.sums.logProposal = d.sums.logProposal.AddLog(term)
	case coords.RunOutsideProposal:
		d.sums.outsideProposal = d.sums.outsideProposal.Add(term)
	}
}
