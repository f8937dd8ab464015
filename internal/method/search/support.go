package search

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file looks for points that add to the integral, but that the proposal cannot draw. With a normal target and the
// proposal exponential(1), say, no draw is ever negative, and no trial can show what that leaves out.
//
// It tries three kinds of probe: draws of the proposal, which show how large the integral is; draws of the variables'
// own laws; and points just outside each end of the proposal's range (supportprobes.go). Each stands for a rough share
// of the integral. One that the proposal cannot draw gives a warning, unless its share is negligible.

const (
	// Each kind of draw has from leastSupportProbes to maxSupportProbes, within supportWork operations. They come in
	// threes.
	leastSupportProbes = 3 << 4
	maxSupportProbes   = 3 << 10
	supportWork        = 4 * method.ChunkWork
	// negligibleShare of the integral may be missed, as by a normal law's range that ends at ±10.
	negligibleShare = 1e-9
)

// supportSearch has the three views of a method's variables.
type supportSearch struct {
	problem *method.Problem
	// proposed draws them from the proposal.
	proposed *compiler.Scope
	// own draws them from their own laws.
	own *compiler.Scope
	// placed takes their values as inputs.
	placed *compiler.Scope

	// settings are the values of any tuned parameters.
	settings []float64
	stream   rng.Stream
}

// Support returns, for each integrand, a warning or nil. settings are the values of any tuned parameters.
func Support(problem method.Problem, settings []float64) []*results.Warning {
	problem.Accept = nil
	problem.Sampling = problem.Sampling.In(coords.Uniforms{})
	placed := coords.Placed(problem.Model.VariableNames(), coords.Uniforms{})
	s := &supportSearch{
		problem:  &problem,
		proposed: problem.LaterScope(problem.Sampling),
		own:      problem.LaterScope(compiler.Sampling{}),
		placed:   problem.LaterScope(problem.Sampling.In(placed)),
		settings: settings,
	}

	warnings := make([]*results.Warning, len(problem.Estimands))
	for i, w := range problem.Evaluate(s.placed, &source.Log{}) {
		point, found := s.findMissedPoint(w)
		if found {
			warnings[i] = supportWarning("The proposal can never draw a point that adds to the integral," + point + ".")
		}
	}
	for i, missed := range s.findMissedSteps() {
		if missed && warnings[i] == nil {
			warnings[i] = supportWarning("The proposal can never draw some steps that the process can take, " +
				"in runs that add to the answer.")
		}
	}
	return warnings
}

func supportWarning(what string) *results.Warning {
	fact := what + " What lies there is left out, however large n is, and the standard error does not show it."
	const advice = "Widen the proposal's range, or mix it with the variables' own laws."
	return new(caution.New(results.Support, fact, advice))
}

// logMass adds to the log of a density that of |integrand|. But every point counts for a target that is normalized, or
// whose weight all the integrands share.
func (s *supportSearch) logMass(logDensity *program.Node, w method.Weighed) *program.Node {
	if s.problem.Normalize || s.problem.Joint {
		return logDensity
	}
	return logDensity.AddLog(w.Quantities[0].Node.Abs().Log())
}

// findMissedSteps does the same for the draws of a process, and says of each integrand whether it misses any. Now and
// then a step takes its own law, and may so stray where the proposal never goes. It is nil if no step has a proposal.
func (s *supportSearch) findMissedSteps() []bool {
	problem := s.problem
	isStep := func(proposal compiler.Definition) bool { return problem.Model.DrawOf(proposal.Name) != nil }
	if !slices.ContainsFunc(problem.Sampling.Proposal, isStep) {
		return nil
	}

	scope := problem.LaterScope(problem.Sampling.In(coords.Defensive(coords.Uniforms{})))
	var outputs method.Outputs
	for _, w := range problem.Evaluate(scope, &source.Log{}) {
		outputs = append(outputs, s.logMass(w.Weight.Log, w), scope.Strayed(w.Weight))
	}
	transform := method.NewTransform(scope, method.Geometry{}, outputs)

	var missed []bool
	for pair := range slices.Chunk(drawOutputs(transform, s.settings, maxSupportProbes, len(outputs)), 2) {
		missed = append(missed, strayedRunsMatter(pair[0], pair[1]))
	}
	return missed
}

// strayedRunsMatter takes the log of each run's mass, and a number that is positive if it has strayed.
func strayedRunsMatter(logMasses, strayed []float64) bool {
	var total, missed stats.Wide
	for lane, log := range logMasses {
		if !(math.Abs(log) < stats.MaxLog) {
			continue
		}
		total = total.Add(stats.FromLog(log))
		if strayed[lane] > 0 {
			missed = missed.Add(stats.FromLog(log))
		}
	}
	return total.Times(negligibleShare).Less(missed)
}

// findMissedPoint returns the variables' values at a point that the proposal cannot draw for one integrand.
func (s *supportSearch) findMissedPoint(w method.Weighed) (point string, found bool) {
	a := s.newAssessor(w)
	if a == nil {
		return "", false
	}
	affordable := min(supportWork/(1+a.program.Steps()), method.MaxPartValues/(1+a.components))
	count := max(leastSupportProbes, min(maxSupportProbes, affordable))

	proposer := s.newDrawer(s.proposed, w.Weight)
	s.restartStream()
	drawn := proposer.draw(count, func(_ compiler.Coordinate, uniforms []float64) { s.stream.Fill(uniforms) })
	logProposed := a.assess(drawn, evenLogShares(count), logProposedOutput)

	own, logShares := s.drawOwnLaws(w.Weight, count)
	a.assess(own, logShares, logOwnOutput)

	edges := edgeProber{assessor: a, proposer: proposer, drawn: drawn, logProposed: logProposed}
	edges.probe(w.Weight)

	return a.point, a.total.Times(negligibleShare).Less(a.missed)
}

func (s *supportSearch) restartStream() {
	s.stream.Seed(rng.NewKey(0, "support"))
}

func evenLogShares(count int) []float64 {
	logShares := make([]float64, count)
	vec.Fill(logShares, -special.Log(float64(count)))
	return logShares
}

// The first outputs of an assessor's program, all of them logarithms.
const (
	// logMassOutput is that of target × |integrand|.
	logMassOutput = iota
	// logProposedOutput is that of the density of the laws that the method draws from.
	logProposedOutput
	// logOwnOutput is that of the density of those that plain sampling draws from.
	logOwnOutput
)

// assessor adds up what the probes of one integrand stand for.
type assessor struct {
	*supportSearch
	program *schedule.Program
	// offsets has the place of each variable's first component in a probe, and components their number.
	offsets    map[string]int
	components int
	shown      []method.ShownVariable

	// total is the integral of target × |integrand| that the search has met within the proposal's range.
	total stats.Wide
	// missed is the most that a probe outside that range adds, and point says where it is.
	missed stats.Wide
	point  string
}

// newAssessor returns nil if some variable has both atoms and a density, for then there are no densities to compare.
func (s *supportSearch) newAssessor(w method.Weighed) *assessor {
	a := &assessor{supportSearch: s, offsets: map[string]int{}}
	logMass := s.logMass(s.placed.Density(w.Weight).Log, w)
	logProposed := logMass.Const(0)
	logOwn := w.Weight.PlainLog.Neg()
	for _, v := range w.Weight.Variables {
		if slices.Contains(s.placed.Measures(v.Name), law.Mixed) {
			return nil
		}
		logProposed = logProposed.AddLog(s.placed.LogDrawn(v))
		logOwn = logOwn.AddLog(s.placed.LogOwn(v))
		a.offsets[v.Name] = a.components
		a.components += len(v.Components)
	}

	outputs := method.Outputs{logMassOutput: logMass, logProposedOutput: logProposed, logOwnOutput: logOwn}
	a.shown = method.ListSuspects(nil, compiler.Weight{Variables: w.Weight.Variables}, &outputs).Variables
	a.program = schedule.Compile(outputs...)
	return a
}

// assess takes some probes, by component. Each counts as e^logShare draws from the density in the output drawnFrom, or
// if that is none as so much volume. It returns the proposal's log-density at them.
func (a *assessor) assess(probes [][]float64, logShares []float64, drawnFrom int) (logProposed []float64) {
	e := method.NewSearcher(a.program, min(len(logShares), a.program.Lanes()))
	for slot, input := range a.program.Inputs() {
		c := a.placed.Coordinate(input)
		if c.Role == points.Setting {
			e.Columns[slot] = a.settings[c.Index:][:1]
		} else {
			e.Columns[slot] = probes[a.offsets[c.Variable]+c.Index]
		}
	}
	logs := method.Grid(logOwnOutput+1, len(logShares))
	e.Into(logs...)

	for lane, logMass := range logs[logMassOutput] {
		logPart := logMass + logShares[lane]
		if drawnFrom != none {
			logPart -= logs[drawnFrom][lane]
		}
		if !(math.Abs(logPart) < stats.MaxLog) {
			continue
		}
		part := stats.FromLog(logPart)

		canBeDrawn := !math.IsInf(logs[logProposedOutput][lane], -1)
		if canBeDrawn {
			a.total = a.total.Add(part)
		} else if a.missed.Less(part) {
			a.missed = part
			e.Offset = lane
			e.Machine.Run(1, e)
			a.point = e.Lane(0).Point(a.shown)
		}
	}
	return logs[logProposedOutput]
}
