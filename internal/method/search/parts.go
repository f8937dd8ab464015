package search

import (
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file finds the separate parts of a problem, from the structure of its formulas. The event "x > 5 or y > 6" has
// two causes, and each has a margin that leads to it. A factor that is a sum of terms may have a mode for each, and
// each term leads to its own. The structure only says where to draw, so a wrong guess costs time, and biases nothing.
//
// The kind adaptive can start its trials from these parts, so this code must give the same bits on every processor.

const (
	// Newton's method takes second derivatives, which cost the square of the dimensions. So scattered starts are tried
	// in up to maxModeDimensions, within scatteredPoints evaluations.
	maxModeDimensions = 20
	scatteredPoints   = 1 << 14
	// The far fewer terms of a sum are climbed in up to maxTermDimensions.
	maxTermDimensions = 64
	// All the terms together, or all the branches, may take structureWork times the least work of a search.
	structureWork = 4

	// maxBranches of an event are each followed.
	maxBranches = 64
	// A branch is followed down to branchDepth, as the log of its probability.
	branchDepth = -120
	// That of an indicator is followed no further than branchReach below the likeliest.
	branchReach = 16

	// Up to maxRefitted parts are fitted again to drawsPerRound draws, in up to maxRounds rounds.
	maxRefitted   = 12
	drawsPerRound = 2048
	maxRounds     = 12
	// A part with under leastShare of the mass does not count as one.
	leastShare = 1e-4
)

// structure is the parts of one integrand's problem.
type structure struct {
	parts []explore.Part
	// complete says that every branch and every term has been followed to its end, so that no part is likely to be
	// lacking.
	complete bool
}

// structureOf returns that of an integrand. It calls compile only the first time.
func (s *Search) structureOf(integrand int, compile func() *scoredIntegrand) structure {
	findOnce := sync.OnceValue(func() structure {
		g := compile()
		if g == nil || g.dimensions == 0 {
			return structure{}
		}
		return g.findStructure()
	})
	stored, _ := s.structures.LoadOrStore(integrand, findOnce)
	return stored.(func() structure)()
}

// Parts returns those of an integrand that hold some of its mass, in the dimensions of the method's own mixture if it
// has one.
func (s *Search) Parts(integrand int) []explore.Part {
	found := s.structureOf(integrand, func() *scoredIntegrand { return s.scoredIntegrand(integrand) })
	learnt := s.learntUniforms()

	var parts []explore.Part
	for _, part := range found.parts {
		if part.Share < leastShare {
			continue
		}
		// A process has further random numbers, which no mixture moves. The part then keeps only its centre.
		if mixed := len(learnt) - 1; learnt != nil && len(part.Centre) > mixed {
			part = explore.Part{Share: part.Share, Centre: part.Centre[:mixed], Rest: 1}
		}
		parts = append(parts, part)
	}
	return parts
}

// isWorthRecounting reports whether a problem with so many parts is estimated afresh from them. A method is not likely
// to miss a lone part unseen, but subset simulation has no other check.
func (g *scoredIntegrand) isWorthRecounting(parts int) bool {
	return parts > 1 || parts == 1 && g.hasLevels
}

func (g *scoredIntegrand) findStructure() structure {
	var found structure
	if g.hasFactors {
		found = g.findModes()
	}
	branches := g.rareBranches()
	if g.isWorthRecounting(len(branches)) {
		causes := g.findCauses(branches)
		found.complete = causes.complete && (found.complete || !g.hasLikelihood)
		found.parts = append(found.parts, causes.parts...)
	}

	for k := range found.parts {
		found.parts[k].Share = 1 / float64(len(found.parts))
	}
	if g.isWorthRecounting(len(found.parts)) {
		found.parts = g.refit(found.parts)
	}
	return found
}

// findModes climbs each term of the factors by itself, and then their sum from scattered starts.
func (g *scoredIntegrand) findModes() structure {
	var found structure
	if g.dimensions > maxTermDimensions {
		return found
	}
	density := g.compile(g.logDensity)
	whole := density.densitySpace()
	allowed := density.affordable()

	var modes []explore.Mode
	terms, allListed := g.weight.LogFactors.LogTerms()
	if len(terms) > 1 {
		found.complete = allListed
		for _, term := range terms {
			own := g.compile(term.AddLog(g.weight.PlainLog)).densitySpace()
			mode, isNew := explore.ModeOfTerm(own, whole, modes, structureWork*allowed/len(terms))
			if isNew {
				modes = append(modes, mode)
			}
		}
	}
	if g.dimensions <= maxModeDimensions {
		modes = explore.Modes(whole, modes, min(allowed, scatteredPoints), rng.NewKey(0, "modes"))
	}

	for _, mode := range modes {
		found.parts = append(found.parts, mode.Part(whole))
	}
	return found
}

// rareBranches returns the causes of the target's condition. If the target has no factor at all, it returns those
// causes of the integrand's events that few ordinary draws meet.
func (g *scoredIntegrand) rareBranches() []program.Branch {
	if g.given != nil {
		causes := g.given.Causes()
		return causes[:min(len(causes), maxBranches)]
	}
	if g.hasFactors {
		return nil
	}
	all := g.value.Branches()
	if len(all) == 0 {
		return nil
	}

	var conditions []*program.Node
	for _, branch := range all {
		conditions = append(conditions, branch.Holds)
	}
	var rare []program.Branch
	for k, holds := range g.compile(conditions...).at(ordinaryScores(g.dimensions)) {
		if vec.Sum(holds) < rareShare*cloudSize && len(rare) < maxBranches {
			rare = append(rare, all[k])
		}
	}
	return rare
}

// findCauses approaches each branch by its own margin, and in only the dimensions that it depends on.
func (g *scoredIntegrand) findCauses(branches []program.Branch) structure {
	found := structure{complete: true}
	depth := float64(branchDepth)
	for k, branch := range branches {
		f := g.compile(branch.Margin, branch.Holds)
		places := f.narrow()
		if len(places) == 0 {
			continue
		}
		space := f.space(branchProbe)
		space.LogDepth = depth
		moves := movesIn(len(places))
		levels := structureWork * f.affordable() / (len(branches) * cloudSize * moves)
		key := rng.NewKey(0, "branches").Child(uint64(k))

		effort := explore.Effort{Points: cloudSize, Moves: moves, Levels: levels}
		scores, logProbability, ending := explore.Approach(space, effort, key)
		switch ending {
		case explore.Reached:
			found.parts = append(found.parts, explore.FitPart(scores, places, g.dimensions))
			if g.height != 0 { // otherwise a far rarer branch may have far greater values
				depth = max(depth, logProbability-branchReach)
			}
		case explore.Lost: // a margin with steps, as of a rare Bernoulli variable, shows no way
			part, hit := g.scatterForPart(space, places, min(scatterDraws, f.affordable()/len(branches)), key)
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

// branchProbe takes the margin of a branch and its condition. Its first function is 1 on the branch.
func branchProbe(results [][]float64, i int) explore.Probe {
	margin := results[0][i]
	probe := explore.Probe{Arrived: results[1][i] == 1}
	switch {
	case probe.Arrived:
		probe.Rank[0] = math.Inf(1)
		probe.Values[0] = 1
	case math.IsNaN(margin):
		probe.Rank[0] = math.Inf(-1)
	default:
		probe.Rank[0] = margin
	}
	return probe
}

// scatterForPart looks for a branch without a guide. Its part lies around the likeliest point that has hit it.
func (g *scoredIntegrand) scatterForPart(
	space explore.Space, places []int, draws int, key rng.Key,
) (part explore.Part, hit bool) {
	part = explore.Part{Centre: make([]float64, g.dimensions), Rest: 1}
	peak := explore.Scatter(space, draws, key).Peaks[0].Scores
	for j, score := range peak {
		part.Centre[places[j]] = score
	}
	return part, peak != nil
}

// massFormulas gives the target's log-density, and then the integrand.
type massFormulas struct {
	*formulas
	// usual is the integrand at the centre, if a constant has a known integral, and otherwise 0. An event is what
	// departs from that.
	usual float64
}

func (g *scoredIntegrand) compileMass() massFormulas {
	f := g.compile(g.logDensity, g.value)
	centre := method.Grid(g.dimensions, 1)
	usual := f.at(centre)[1][0]
	if !program.AllConst(g.logDensity) || !special.IsFinite(usual) {
		usual = 0
	}
	return massFormulas{formulas: f, usual: usual}
}

// refit fits the parts to the mass that they stand for: the target's if it has factors, and otherwise the integrand's.
func (g *scoredIntegrand) refit(parts []explore.Part) []explore.Part {
	if len(parts) > maxRefitted {
		return parts
	}
	f := g.compileMass()
	space := f.space(func(results [][]float64, i int) explore.Probe {
		probe := explore.Probe{Log: results[0][i]}
		probe.Values[0] = 1
		if !g.hasFactors {
			probe.Values[0] = math.Abs(results[1][i] - f.usual)
		}
		return probe
	})

	for round := range min(maxRounds, f.affordable()/drawsPerRound) {
		draws := explore.Draw(space, parts, drawsPerRound, rng.NewKey(0, "refit").Child(uint64(round)))
		var settled bool
		parts, settled = draws.Refit(parts)
		if settled && round > 0 {
			break
		}
	}
	return parts
}
