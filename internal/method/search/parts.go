package search

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file finds the separate parts of a problem from the structure of its formulas: one for each cause of an event,
// and one for each mode of a target, which has one for each term of a factor that is a sum.

const (
	// Newton's method takes second derivatives, which cost the square of the dimensions. Scattered starts are tried in up to
	// maxModeDimensions, within scatteredWork evaluations, and the far fewer terms of a sum in up to maxTermDimensions.
	maxModeDimensions, maxTermDimensions, scatteredWork = 20, 64, 1 << 14
	// maxBranches of an event are each followed.
	maxBranches = 64
	// A branch is followed down to this log of its probability, but no further than by a factor of e^branchReach below the likeliest.
	branchDepth, branchReach = -120, 16
	// Up to maxRefitted parts are fitted again to drawsPerRound draws, in up to maxRounds rounds.
	maxRefitted, drawsPerRound, maxRounds = 12, 2048, 12
	// A part with under leastShare of the mass does not count as one.
	leastShare = 1e-4
)

// Search holds the searches of one method's rows. It is safe for concurrent use.
type Search struct {
	problem *method.Problem
	weigher method.Weigher
	// structures has, by integrand, a func() structure that searches only once.
	structures sync.Map
	improper   func() string
}

// New returns one that has searched nothing yet. weigher is nil for a method whose draws follow the target.
func New(problem *method.Problem, weigher method.Weigher) *Search {
	s := &Search{problem: problem, weigher: weigher}
	s.improper = sync.OnceValue(s.findImproper)
	return s
}

// structure is the parts of one integrand's problem.
type structure struct {
	parts []explore.Part
	// complete says that every branch and every term has been followed to its end, so that no part is likely to be lacking.
	complete bool
}

// structureOf returns that of an integrand, whose terrain it asks for only the first time.
func (s *Search) structureOf(integrand int, terrain func() *terrain) structure {
	find, _ := s.structures.LoadOrStore(integrand, sync.OnceValue(func() structure { return terrain().findStructure() }))
	return find.(func() structure)()
}

// Parts returns those of an integrand that hold some of its mass, in the dimensions of the method's own mixture if it has one.
func (s *Search) Parts(integrand int) (parts []explore.Part) {
	found := s.structureOf(integrand, func() *terrain { return newTerrain(s.problem, s.weigher, integrand) })
	for _, part := range found.parts {
		if part.Share < leastShare {
			continue
		}
		// A process has further random numbers, which no mixture moves.
		if s.weigher != nil && s.weigher.Warped() != nil && len(part.Centre) >= len(s.weigher.Warped()) {
			part = explore.Part{Share: part.Share, Centre: part.Centre[:len(s.weigher.Warped())-1], Rest: 1}
		}
		parts = append(parts, part)
	}
	return parts
}

func (t *terrain) findStructure() (found structure) {
	if t == nil || t.dimensions == 0 {
		return found
	}
	if t.hasFactors {
		found = t.findModes()
	}
	branches := t.branches()
	if len(branches) > 1 || len(branches) == 1 && t.levelled {
		causes := t.findCauses(branches)
		found.complete = causes.complete && (found.complete || !t.hasLikelihood)
		found.parts = append(found.parts, causes.parts...)
	}
	for k := range found.parts {
		found.parts[k].Share = 1 / float64(len(found.parts))
	}
	if len(found.parts) > 1 || len(found.parts) == 1 && t.levelled {
		found.parts = t.refit(found.parts)
	}
	return found
}

// findModes climbs each term of the factors by itself, and then their sum from scattered starts.
func (t *terrain) findModes() (found structure) {
	if t.dimensions > maxTermDimensions {
		return found
	}
	density := t.compile(t.logDensity)
	whole := density.logDensitySpace()
	allowed := density.affordable()
	terms, complete := t.logFactors.LogTerms()
	var modes []explore.Mode
	if len(terms) > 1 {
		found.complete = complete
		for _, term := range terms {
			own := t.compile(term.AddLog(t.logPlainWeight)).logDensitySpace()
			mode, isNew := explore.ModeOfTerm(own, whole, modes, 4*allowed/len(terms))
			if isNew {
				modes = append(modes, mode)
			}
		}
	}
	if t.dimensions <= maxModeDimensions {
		modes = explore.Modes(whole, modes, min(allowed, scatteredWork), rng.NewKey(0, "modes"))
	}
	for _, mode := range modes {
		found.parts = append(found.parts, mode.Part(whole))
	}
	return found
}

// branches returns the causes of the target's condition or, if it has no factor, those of the integrand's events that few ordinary draws meet.
func (t *terrain) branches() (rare []program.Branch) {
	switch {
	case t.given != nil:
		causes := t.given.Causes()
		return causes[:min(len(causes), maxBranches)]
	case t.hasFactors:
		return nil
	}
	all := t.value.Branches()
	if len(all) == 0 {
		return nil
	}
	var conditions []*program.Node
	for _, branch := range all {
		conditions = append(conditions, branch.Holds)
	}
	for k, holds := range t.compile(conditions...).at(ordinaryScores(t.dimensions, firstPoints)) {
		if vec.Sum(holds) < rareShare*firstPoints && len(rare) < maxBranches {
			rare = append(rare, all[k])
		}
	}
	return rare
}

// findCauses approaches each branch by its own margin, and in only the dimensions that it depends on.
func (t *terrain) findCauses(branches []program.Branch) structure {
	found := structure{complete: true}
	depth := float64(branchDepth)
	for k, branch := range branches {
		f := t.compile(branch.Margin, branch.Holds)
		places := f.narrow()
		if len(places) == 0 {
			continue
		}
		space := explore.Space{Dimensions: len(places), Variants: 1, LogDepth: depth, Evaluate: f.evaluateBranch}
		effort := explore.Effort{Points: firstPoints, Moves: movesIn(len(places))}
		effort.Levels = 4 * f.affordable() / (len(branches) * effort.Points * effort.Moves)
		key := rng.NewKey(0, "branches").Child(uint64(k))
		scores, logProbability, ending := explore.Approach(space, effort, key)
		switch ending {
		case explore.Reached:
			found.parts = append(found.parts, explore.FitPart(scores, places, t.dimensions))
			if t.height != 0 { // otherwise a far rarer branch may have far greater values
				depth = max(depth, logProbability-branchReach)
			}
		case explore.Lost: // a margin with steps, as of a rare Bernoulli variable, shows no way
			part, hit := t.stumbleOn(space, places, min(scatterDrawsOfSearch, f.affordable()/len(branches)), key)
			if hit {
				found.parts = append(found.parts, part)
			}
			// In one dimension the scatter is a fine grid, so a branch that it does not hit is empty.
			found.complete = found.complete && (hit || len(places) == 1)
		case explore.Negligible:
		}
	}
	return found
}

// stumbleOn looks for a branch without a guide. Its part lies around the likeliest point that has hit it.
func (t *terrain) stumbleOn(space explore.Space, places []int, draws int, key rng.Key) (part explore.Part, hit bool) {
	part = explore.Part{Centre: make([]float64, t.dimensions), Rest: 1}
	peak := explore.Scatter(space, draws, key).Peaks[0].Scores
	for j, score := range peak {
		part.Centre[places[j]] = score
	}
	return part, peak != nil
}

// refit fits the parts to the mass that they stand for: the target's if it has factors, and otherwise the integrand's.
func (t *terrain) refit(parts []explore.Part) []explore.Part {
	f := t.compile(t.logDensity, t.value)
	space := t.massSpace(f)
	rounds := min(maxRounds, f.affordable()/drawsPerRound)
	for round := 0; round < rounds && len(parts) <= maxRefitted; round++ {
		var settled bool
		parts, settled = explore.Draw(space, parts, drawsPerRound, rng.NewKey(0, "refit").Child(uint64(round))).Refit(parts)
		if settled && round > 0 {
			break
		}
	}
	return parts
}

// massSpace has the size of the mass as its first function. f gives the log-density and the integrand.
func (t *terrain) massSpace(f *formulas) explore.Space {
	usual := t.usualValue(f)
	return explore.Space{Dimensions: t.dimensions, Variants: 1, Evaluate: func(scores [][]float64, _ []int, probes []explore.Probe) {
		results := f.at(scores)
		for i := range probes {
			probes[i] = explore.Probe{Log: results[0][i]}
			probes[i].Values[0] = 1
			if !t.hasFactors {
				probes[i].Values[0] = math.Abs(results[1][i] - usual)
			}
		}
	}}
}

// usualValue is the integrand at the centre, if a constant has a known integral, and otherwise 0. An event is what departs from that.
func (t *terrain) usualValue(f *formulas) float64 {
	value := f.at(method.Grid(t.dimensions, 1))[1][0]
	if !program.AllConst(t.logDensity) || !special.IsFinite(value) {
		return 0
	}
	return value
}

// formulas computes some nodes of a terrain's graph at any normal scores. It serves one goroutine.
type formulas struct {
	transform  method.Transform
	evaluator  *method.Evaluator
	dimensions int
	results    [][]float64
}

func (t *terrain) compile(nodes ...*program.Node) *formulas {
	transform := method.NewTransform(t.scope, t.geometry, nodes)
	return &formulas{
		transform:  transform,
		evaluator:  method.NewSearcher(transform.Program, min(256, transform.Program.Lanes())),
		dimensions: t.dimensions,
		results:    make([][]float64, len(nodes)),
	}
}

// affordable is the number of points that the least work of a search allows.
func (f *formulas) affordable() int {
	return leastSearchWork / (f.transform.Program.Steps() + workPerScore*f.dimensions)
}

// narrow keeps only the dimensions that the formulas read, and returns the places that those had.
func (f *formulas) narrow() (places []int) {
	for slot, input := range f.transform.Inputs {
		if !isScore(input) {
			continue
		}
		if !slices.Contains(places, input.Place) {
			places = append(places, input.Place)
		}
		f.transform.Inputs[slot].Place = slices.Index(places, input.Place)
	}
	f.dimensions = len(places)
	return places
}

func isScore(input points.Input) bool {
	return input.Role != points.Setting && input.Place != points.Free
}

// at returns a column for each node, which is valid until the next call.
func (f *formulas) at(scores [][]float64) [][]float64 {
	count := len(scores[0])
	for slot, input := range f.transform.Inputs {
		column := slices.Grow(f.evaluator.Columns[slot][:0], count)[:count]
		f.evaluator.Columns[slot] = column
		if isScore(input) {
			fillUniforms(column, scores[input.Place], input.Role)
		} else {
			vec.Fill(column, math.NaN())
		}
	}
	for j := range f.results {
		f.results[j] = slices.Grow(f.results[j][:0], count)[:count]
	}
	f.evaluator.Into(f.results...)
	return f.results
}

// fillUniforms writes the uniforms of some scores, or in that role their complements.
func fillUniforms(dst, scores []float64, role points.Role) {
	copy(dst, scores)
	if role == points.Complement {
		vec.Neg(dst, dst)
	}
	vec.NormalCDF(dst, dst)
}

// logDensitySpace takes the first node for a log-density.
func (f *formulas) logDensitySpace() explore.Space {
	return explore.Space{Dimensions: f.dimensions, Variants: 1, Evaluate: func(scores [][]float64, _ []int, probes []explore.Probe) {
		for i, log := range f.at(scores)[0] {
			probes[i] = explore.Probe{Log: log}
		}
	}}
}

// evaluateBranch is explore.Space.Evaluate for the margin of a branch and its condition. The first function is 1 on the branch.
func (f *formulas) evaluateBranch(scores [][]float64, _ []int, probes []explore.Probe) {
	results := f.at(scores)
	for i, margin := range results[0] {
		probes[i] = explore.Probe{Arrived: results[1][i] == 1}
		switch {
		case probes[i].Arrived:
			probes[i].Rank[0] = math.Inf(1)
			probes[i].Values[0] = 1
		case math.IsNaN(margin):
			probes[i].Rank[0] = math.Inf(-1)
		default:
			probes[i].Rank[0] = margin
		}
	}
}

// ordinaryScores returns so many independent draws, a column for each dimension.
func ordinaryScores(dimensions, count int) [][]float64 {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "thresholds"))
	scores := method.Grid(dimensions, count)
	for _, column := range scores {
		stream.Fill(column)
		vec.NormalScore(column, column, 0, 1)
	}
	return scores
}
