// Package vegas is Lepage's adaptive importance sampler (1978, in the form of 2021).
//
// Its proposal is a product of histograms, one for each uniform, whose bins are equally likely. So a narrow bin is a
// place where it draws densely. A pilot learns the bins in rounds:
//
//  1. Draw from the present bins, and sum (w·g)² in each (sums.go).
//  2. Narrow the bins in which that is large, and widen the others (refine.go).
//
// For g = exp(-10·u) the bins crowd towards 0, where most of the integral lies. The trial then draws from the last
// bins, and weights each point by the width of its bin.
package vegas

import (
	"fmt"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// A pilot has up to maxRounds, of at least leastRound draws each.
	maxRounds  = 8
	leastRound = 100
	maxBins    = 200
	// A bin gets drawsPerBin of a round's draws, and one more for each dimension. Each dimension's noise adds to the
	// variance, so more dimensions get fewer bins.
	drawsPerBin = 8
	// A pilot has not settled if one draw of its last round has over dominantShare of Σ(w·g)².
	dominantShare = 0.8

	// The first keptGrids trials store their edges, for the search of what they have missed.
	keptGrids = 16
	// All trials store where the first comparedAxes have their draws, so that a row can see whether they agree.
	comparedAxes = 100
	// The figure follows up to shownBins in each of the first shownAxes.
	shownAxes = 2
	shownBins = 12
)

// vegasGrid learns a warp of each dimension: the edges of its bins.
type vegasGrid struct {
	// pilot is its share of n.
	pilot   float64
	sampler *pipeline.PilotSampler
	// uniforms are the inputs that the first integrand reads, by dimension. Only their warps are learnt.
	uniforms []points.Input
	// shownNames are those of the dimensions in the figure.
	shownNames []string
	// workspaces keeps memory from one round for the next.
	workspaces sync.Pool
}

// Share implements pipeline.Learner.
func (v *vegasGrid) Share() float64 { return v.pilot }

// Annotate implements pipeline.Learner.
func (*vegasGrid) Annotate(job *trial.Job) {
	job.Remedies = &trial.PilotRemedies{
		Missed:    "Raise n or pilot, or use importance sampling.",
		Unsettled: "Raise n or pilot.",
	}
}

// Prepare implements pipeline.Learner.
func (v *vegasGrid) Prepare(recipe *pipeline.Recipe, p *pipeline.Pipeline) []float64 {
	v.sampler = recipe.NewPilotSampler(p, nil)
	for _, input := range v.sampler.Inputs {
		if input.Role == points.Uniform && input.Place != points.Free {
			v.uniforms = append(v.uniforms, input)
		}
	}
	slices.SortFunc(v.uniforms, func(a, b points.Input) int { return a.Place - b.Place })

	for _, input := range v.uniforms[:min(len(v.uniforms), shownAxes)] {
		c := p.Cube[input.Place]
		v.shownNames = append(v.shownNames, fmt.Sprintf("uniform %d of %s", c.Index+1, c.Variable))
	}
	return nil
}

// Learn implements pipeline.Learner.
func (v *vegasGrid) Learn(t *pipeline.Trial, c pipeline.TrialPlan, paths *[]results.Series) error {
	if paths != nil && len(*paths) > 0 {
		return nil // one trial's edges fill the figure
	}
	rounds := max(1, min(maxRounds, c.Spent/leastRound))
	bins := int(max(2, min(maxBins, c.Spent/rounds/int64(drawsPerBin+len(v.uniforms)))))
	even := points.NewWarp(vec.Span(make([]float64, bins+1), 0, 1))
	warps := slices.Repeat([]points.Warp{even}, len(t.Cube))
	v.extendPaths(paths, warps, 0)

	ending := trial.Missed
	var sums binSums
	for round := range rounds {
		start := c.Spent * round / rounds
		end := c.Spent * (round + 1) / rounds
		plan := &points.Plan{Warps: warps}
		sumPart := func(span points.Span) (binSums, error) { return v.sum(t, plan, span, bins), nil }
		err := pipeline.InParts(t, v.sampler, start, end-start, sumPart, sums.add)
		if err != nil {
			return err
		}

		if sums.hits > 0 {
			ending = trial.Settled
			if end-start >= leastRound && v.oneDrawDominates(&sums, bins) {
				ending = trial.Unsettled
			}
		}
		if sums.hits >= pipeline.LeastHits { // fewer are carried over to the next round
			v.refineAll(warps, &sums, bins)
			sums = binSums{}
		}
		v.extendPaths(paths, warps, end)
	}

	c.Plan.Warps = warps
	c.Statistics.Set(trial.Ending, float64(ending))
	c.Statistics.Set(trial.Edges, keptEdges(warps, t.Replicate)...)
	c.Statistics.Set(trial.Reach, v.reach(warps, bins)...)
	return nil
}

func (v *vegasGrid) oneDrawDominates(sums *binSums, bins int) bool {
	if len(v.uniforms) == 0 {
		return false
	}
	total := vec.Sum(sums.squares[:bins]) // the bins of any one dimension hold every draw
	return special.Exp(sums.logHeaviest-sums.logScale) > dominantShare*total
}

// refineAll replaces the warp of each dimension. It overwrites the sums.
func (v *vegasGrid) refineAll(warps []points.Warp, sums *binSums, bins int) {
	for k, input := range v.uniforms {
		squares := sums.squares[k*bins : (k+1)*bins]
		counts := sums.counts[k*bins : (k+1)*bins]
		shrink(squares, counts, sums.fourths, len(v.uniforms))
		warps[input.Place] = refine(warps[input.Place], squares, counts)
	}
}

// keptEdges returns those of all the warps, or none for a later trial.
func keptEdges(warps []points.Warp, replicate int) []float64 {
	if replicate >= keptGrids {
		return nil
	}
	var edges []float64
	for _, warp := range warps {
		edges = append(edges, warp.Edges...)
	}
	return edges
}

// reach returns, for each of the first dimensions, the ends of the range that has the middle two thirds of the draws.
func (v *vegasGrid) reach(warps []points.Warp, bins int) []float64 {
	var ends []float64
	for _, input := range v.uniforms[:min(len(v.uniforms), comparedAxes)] {
		edges := warps[input.Place].Edges
		ends = append(ends, edges[bins/6], edges[bins-bins/6])
	}
	return ends
}

// extendPaths adds to the figure's lines, unless paths is nil, where some edges lie after so many evaluations.
func (v *vegasGrid) extendPaths(paths *[]results.Series, warps []points.Warp, spent int64) {
	if paths == nil {
		return
	}
	for k, name := range v.shownNames {
		edges := warps[v.uniforms[k].Place].Edges
		bins := len(edges) - 1
		shown := min(bins, shownBins)
		if k == len(*paths) {
			*paths = append(*paths, results.Series{Name: name, Lines: make([][]results.Point, shown+1)})
		}
		lines := (*paths)[k].Lines
		for i := range lines {
			lines[i] = append(lines[i], results.Point{X: float64(spent), Y: edges[i*bins/shown]})
		}
	}
}
