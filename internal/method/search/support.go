package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file looks for points that add to the integral but that the proposal cannot draw. No trial
// can show those. The search is the same for every seed, and costs no part of a budget.

const (
	maxSupportProbes, leastSupportProbes = 3 << 10, 3 << 4
	// Each of the first maxEdges components is moved out of the proposal's range, from edgeProbes points.
	maxEdges, edgeProbes = 16, 16
	// negligibleShare of the integral may be missed, as by a normal law's range that ends at ±10.
	negligibleShare = 1e-9
)

// supportSearch holds the three views of a method: drawn from the proposal, drawn from the variables' own laws, and at given points.
type supportSearch struct {
	*method.Problem
	proposed, own, placed *compiler.Scope
	settings              []float64
	stream                rng.Stream
}

// Support returns, for each integrand, a warning or nil. settings are the values of any tuned parameters.
func Support(problem method.Problem, settings []float64) []*results.Warning {
	problem.Accept, problem.Sampling = nil, compiler.Sampling{Proposal: problem.Sampling.Proposal, Tuned: problem.Sampling.Tuned}
	atPoints := problem.Sampling
	atPoints.Placed = problem.Model.VariableNames()
	s := &supportSearch{Problem: &problem, settings: settings,
		proposed: problem.LaterScope(problem.Sampling), own: problem.LaterScope(compiler.Sampling{}), placed: problem.LaterScope(atPoints)}
	warnings := make([]*results.Warning, len(problem.Estimands))
	for i, w := range problem.Evaluate(s.placed, &source.Log{}) {
		s.stream.Seed(rng.NewKey(0, "support"))
		if message := s.search(w); message != "" {
			warnings[i] = &results.Warning{Code: results.Support, Message: message}
		}
	}
	if slices.ContainsFunc(problem.Sampling.Proposal, func(p compiler.Definition) bool { return problem.Model.DrawOf(p.Name) != nil }) {
		searchSteps(&problem, settings, warnings)
	}
	return warnings
}

// searchSteps does the same for the draws of a process. Now and then a step takes its own law, and may so stray where the proposal never goes.
func searchSteps(problem *method.Problem, settings []float64, warnings []*results.Warning) {
	sampling := problem.Sampling
	sampling.Defensive = true
	scope := problem.LaterScope(sampling)
	var outputs method.Outputs
	for _, w := range problem.Evaluate(scope, &source.Log{}) {
		logMass := w.Weight.Log
		if !problem.Normalize && !problem.Joint {
			logMass = logMass.AddLog(w.Quantities[0].Node.Abs().Log())
		}
		outputs = append(outputs, logMass, scope.Strayed(w.Weight))
	}
	drawn := drawOutputs(method.NewTransform(scope, method.Geometry{}, outputs), settings, maxSupportProbes, len(outputs))
	for i := range len(drawn) / 2 {
		var total, missed stats.Wide
		for lane, log := range drawn[2*i] {
			if !(math.Abs(log) < stats.MaxLog) {
				continue
			}
			if total = total.Add(stats.FromLog(log)); drawn[2*i+1][lane] > 0 {
				missed = missed.Add(stats.FromLog(log))
			}
		}
		if warnings[i] == nil && total.Times(negligibleShare).Less(missed) {
			warnings[i] = &results.Warning{Code: results.Support, Message: "The proposal can never draw some steps that the process can take, in runs that add to the answer. " + leftOut}
		}
	}
}

const leftOut = "What lies there is left out, however large n is, and the standard error does not show it. Widen the proposal's range, or mix it with the variables' own laws."

// assessor evaluates states, given by component.
type assessor struct {
	*supportSearch
	program *schedule.Program
	offsets map[string]int
	shown   []method.ShownVariable

	// total is the integral of target × |integrand| that the search has met within the proposal's range.
	total stats.Wide
	// missed is the most that a probe outside that range adds, and point says where it is.
	missed stats.Wide
	point  string
}

// The outputs of an assessor's program.
const (
	logMassOutput     = iota // of target × |integrand|
	logProposedOutput        // of the laws that are drawn from
	logOwnOutput             // of those that plain sampling draws from
)

// search says what the proposal misses, or returns "".
func (s *supportSearch) search(w method.Weighed) string {
	a := &assessor{supportSearch: s, offsets: map[string]int{}}
	logMass := s.placed.Density(w.Weight).Log
	if !s.Normalize && !s.Joint { // otherwise the target is normalized, for which every point counts
		logMass = logMass.AddLog(w.Quantities[0].Node.Abs().Log())
	}
	nodes, size := method.Outputs{logMass, logMass.Const(0), w.Weight.PlainLog.Neg()}, 0
	for _, v := range w.Weight.Variables {
		if slices.Contains(s.placed.Measures(v.Name), law.Mixed) {
			return ""
		}
		nodes[logProposedOutput], nodes[logOwnOutput] = nodes[logProposedOutput].AddLog(s.placed.LogDrawn(v)), nodes[logOwnOutput].AddLog(s.placed.LogOwn(v))
		a.offsets[v.Name], size = size, size+len(v.Components)
	}
	a.shown = method.ListSuspects(nil, compiler.Weight{Variables: w.Weight.Variables}, &nodes).Variables
	a.program = schedule.Compile(nodes...)
	lanes := max(leastSupportProbes, min(maxSupportProbes, 4*method.ChunkWork/(1+a.program.Steps()), method.MaxPartValues/(1+size)))

	proposer, usual := s.drawer(s.proposed, w.Weight), make([]float64, lanes)
	vec.Fill(usual, -special.Log(float64(lanes)))
	drawn := proposer.draw(lanes, func(_ compiler.Coordinate, u []float64) { s.stream.Fill(u) })
	logProposed := a.assess(drawn, usual, logProposedOutput)
	own, logShares := s.probeTarget(w.Weight, lanes)
	a.assess(own, logShares, logOwnOutput)
	a.probeEdges(w.Weight, proposer, drawn, logProposed)
	if a.total.Times(negligibleShare).Less(a.missed) {
		return fmt.Sprintf("The proposal can never draw a point that adds to the integral,%s. %s", a.point, leftOut)
	}
	return ""
}

// assess counts each state as e^logShare draws from the density in that output, or if that is none as so much volume. It returns the proposal's log-densities.
func (a *assessor) assess(state [][]float64, logShares []float64, drawnFrom int) []float64 {
	e, logs := method.NewSearcher(a.program, min(len(logShares), a.program.Lanes())), method.Grid(logOwnOutput+1, len(logShares))
	for slot, input := range a.program.Inputs() {
		if c := a.placed.Coordinate(input); c.Role == points.Setting {
			e.Columns[slot] = a.settings[c.Index:][:1]
		} else {
			e.Columns[slot] = state[a.offsets[c.Variable]+c.Index]
		}
	}
	e.Into(logs...)
	for lane, log := range logs[logMassOutput] {
		if log += logShares[lane]; drawnFrom != none {
			log -= logs[drawnFrom][lane]
		}
		if !(math.Abs(log) < stats.MaxLog) {
			continue
		}
		if part := stats.FromLog(log); !math.IsInf(logs[logProposedOutput][lane], -1) {
			a.total = a.total.Add(part)
		} else if a.missed.Less(part) {
			e.Offset = lane
			e.Machine.Run(1, e)
			a.missed, a.point = part, e.Lane(0).Point(a.shown)
		}
	}
	return logs[logProposedOutput]
}

// drawer maps uniforms to states.
type drawer struct {
	*supportSearch
	scope   *compiler.Scope
	program *schedule.Program
	size    int
}

func (s *supportSearch) drawer(scope *compiler.Scope, state compiler.Weight) drawer {
	var components method.Outputs
	for _, name := range state.Names() {
		columns, _ := scope.Columns(compiler.Reference(name)) // the method has compiled, so there is no fault
		for _, column := range columns {
			components.Add(column.Node)
		}
	}
	return drawer{s, scope, schedule.Compile(components...), len(components)}
}

func (d drawer) draw(lanes int, fill func(c compiler.Coordinate, uniforms []float64)) [][]float64 {
	e, state := method.NewSearcher(d.program, min(lanes, d.program.Lanes())), method.Grid(d.size, lanes)
	for slot, input := range d.program.Inputs() {
		if c := d.scope.Coordinate(input); c.Role == points.Setting {
			e.Columns[slot] = d.settings[c.Index:][:1]
		} else {
			e.Columns[slot] = make([]float64, lanes)
			fill(c, e.Columns[slot])
		}
	}
	if d.size > 0 {
		e.Into(state...)
	}
	return state
}

// probeTarget draws from the variables' own laws. In a third of the draws one normal score is spread
// evenly out to the farthest, and in a third all scores are widened. The shares make up for that.
func (s *supportSearch) probeTarget(state compiler.Weight, lanes int) (drawn [][]float64, logShares []float64) {
	const widening = 2.5
	own, slot := s.drawer(s.own, state), 0
	logShares = slices.Repeat([]float64{-special.Log(float64(lanes))}, lanes)
	drawn = own.draw(lanes, func(_ compiler.Coordinate, uniforms []float64) {
		s.stream.Fill(uniforms)
		for lane, u := range uniforms {
			var z, logStretch float64
			switch {
			case lane%3 == 1 && lane/3%len(own.program.Inputs()) == slot:
				z, logStretch = method.FarthestScore*math.FMA(2, u, -1), special.Log(2*method.FarthestScore)-special.LogSqrt2Pi
			case lane%3 == 2:
				near := special.NormalQuantile(u, 1-u)
				z, logStretch = widening*near, math.FMA(near, near/2, special.Log(widening))
			default:
				continue
			}
			uniforms[lane], logShares[lane] = method.ScoreUniform(z), logShares[lane]+math.FMA(z, -z/2, logStretch)
		}
		slot++
	})
	return drawn, logShares
}

// probeEdges steps out of each end of the proposal's range, ever further, one component at a time.
func (a *assessor) probeEdges(weight compiler.Weight, proposer drawer, drawn [][]float64, logProposed []float64) {
	const nearest, farthest = -30, 12 // powers of 2, in units of the component's spread
	budget := maxEdges
	for _, v := range weight.Variables {
		if !slices.ContainsFunc(a.Sampling.Proposal, func(p compiler.Definition) bool { return p.Name == v.Name }) {
			continue
		}
		first, count := a.offsets[v.Name], min(budget, len(v.Components))
		for side := 0.0; side <= 1 && count > 0; side++ {
			// The same stream repeats the other variables of the first draws.
			a.stream.Seed(rng.NewKey(0, "support"))
			ends := proposer.draw(len(logProposed), func(c compiler.Coordinate, u []float64) {
				if a.stream.Fill(u); c.Variable == v.Name {
					vec.Fill(u, side)
				}
			})
			for j := first; j < first+count; j++ {
				if !slices.ContainsFunc(ends[j][:edgeProbes], special.IsFinite) {
					continue
				}
				unit, state, logVolumes := method.Spread(slices.Clone(drawn[j])), make([][]float64, len(drawn)), []float64{}
				for power := nearest; power <= farthest; power += 2 {
					step := math.Ldexp(unit, power)
					if a.placed.Measures(v.Name)[j-first] == law.Discrete {
						step = math.Ceil(step)
					}
					for k := range state {
						state[k] = append(state[k], drawn[k][:edgeProbes]...)
					}
					for lane, end := range ends[j][:edgeProbes] {
						// Roughly, the point stands for one step of this component, and for a draw of the others.
						state[j][len(logVolumes)] = end + math.Copysign(step, side-0.5)
						logVolumes = append(logVolumes, special.Log(step/unit/edgeProbes)-logProposed[lane])
					}
				}
				a.assess(state, logVolumes, none)
			}
		}
		budget -= count
	}
}
