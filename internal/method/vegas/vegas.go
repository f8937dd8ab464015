// Package vegas is Lepage's adaptive importance sampler (1978, in the form of 2021).
//
// Its proposal is a product of histograms, one for each uniform, whose bins are equally likely. After each round of a pilot,
// it narrows the bins in which (w·g)² is large, so that the next round draws there more densely.
package vegas

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// vegasGrid learns a warp of each dimension, by Lepage's algorithm (1978, in the form of 2021).
type vegasGrid struct {
	pilot    float64
	sampler  *pipeline.PilotSampler
	uniforms []points.Input // by dimension
	names    []string
	spaces   sync.Pool
}

const (
	vegasRounds = 8
	maxBins     = 200
	leastRound  = 100
	// The first keptGrids trials store their edges, and all store where the first comparedAxes have their draws.
	keptGrids, comparedAxes = 16, 100
	// A pilot has not settled if one draw of its last round has over this share of Σ(w·g)².
	dominant = 0.8
	// leastDensity keeps the proposal over a region in which the pilot saw nothing.
	leastDensity = 0.05
)

func (v *vegasGrid) Share() float64 { return v.pilot }

func (*vegasGrid) Annotate(job *trial.Job) {
	job.Remedies = &trial.PilotRemedies{Missed: "Raise n or pilot, or use importance sampling.", Unsettled: "Raise n or pilot."}
}

func (v *vegasGrid) Prepare(recipe *pipeline.Recipe, p *pipeline.Pipeline) []float64 {
	v.sampler = recipe.NewPilotSampler(p, nil)
	v.uniforms = slices.DeleteFunc(slices.Clone(v.sampler.Inputs), func(input points.Input) bool { return input.Role != points.Uniform || input.Place == points.Free })
	slices.SortFunc(v.uniforms, func(a, b points.Input) int { return a.Place - b.Place })
	for _, input := range v.uniforms[:min(len(v.uniforms), 2)] {
		c := p.Cube[input.Place]
		v.names = append(v.names, fmt.Sprintf("uniform %d of %s", c.Index+1, c.Variable))
	}
	return nil
}

// binSums holds, for each dimension and bin, the number of draws and their Σ(w·g)² ÷ e^logScale.
type binSums struct {
	counts, squares []float64
	logScale        float64
	heaviest        float64 // the log of the greatest (w·g)²
	fourths         float64 // Σ(w·g)⁴ ÷ e^(2·logScale)
	hits            int
}

func (s *binSums) add(other binSums) {
	if s.counts == nil {
		*s = other
		return
	}
	vec.Add(s.counts, s.counts, other.counts)
	if s.hits += other.hits; other.hits == 0 {
		return
	}
	if s.heaviest = max(s.heaviest, other.heaviest); other.logScale > s.logScale {
		s.squares, s.logScale, s.fourths, other.squares, other.logScale, other.fourths = other.squares, other.logScale, other.fourths, s.squares, s.logScale, s.fourths
	}
	vec.Affine(other.squares, other.squares, 0, special.Exp(other.logScale-s.logScale))
	vec.Add(s.squares, s.squares, other.squares)
	s.fourths = math.FMA(other.fourths, special.Exp(2*(other.logScale-s.logScale)), s.fourths)
}

func (v *vegasGrid) Learn(t *pipeline.Trial, c pipeline.TrialPlan, paths *[]results.Series) error {
	rounds := max(1, min(vegasRounds, c.Spent/leastRound))
	// Each dimension's noise adds to the variance, so more dimensions get fewer bins.
	bins := int(max(2, min(maxBins, c.Spent/rounds/int64(8+len(v.uniforms)))))
	even := points.NewWarp(vec.Span(make([]float64, bins+1), 0, 1))
	warps := slices.Repeat([]points.Warp{even}, len(t.Cube))
	if paths != nil && len(*paths) > 0 {
		return nil // one trial's edges fill the figure
	}
	ending := trial.Missed
	v.draw(warps, 0, paths)
	var sums binSums
	for round := range rounds {
		start, end := c.Spent*round/rounds, c.Spent*(round+1)/rounds
		plan := &points.Plan{Warps: warps}
		if err := pipeline.InParts(t, v.sampler, start, end-start, func(span points.Span) (binSums, error) { return v.sum(t, plan, span, bins), nil }, sums.add); err != nil {
			return err
		}
		if sums.hits > 0 {
			ending = trial.Settled
			if len(v.uniforms) > 0 && special.Exp(sums.heaviest-sums.logScale) > dominant*vec.Sum(sums.squares[:bins]) && end-start >= leastRound {
				ending = trial.Unsettled
			}
		}
		if sums.hits >= pipeline.LeastHits { // fewer are carried over to the next round
			for k, input := range v.uniforms {
				shrink(sums.squares[k*bins:][:bins], sums.counts[k*bins:][:bins], sums.fourths, len(v.uniforms))
				warps[input.Place] = refine(warps[input.Place], sums.squares[k*bins:][:bins], sums.counts[k*bins:][:bins])
			}
			sums = binSums{}
		}
		v.draw(warps, end, paths)
	}
	c.Plan.Warps = warps
	var learnt, ends []float64
	for i := 0; i < len(warps) && t.Replicate < keptGrids; i++ {
		learnt = append(learnt, warps[i].Edges...)
	}
	for _, input := range v.uniforms[:min(len(v.uniforms), comparedAxes)] {
		edges := warps[input.Place].Edges // of the middle two thirds of the draws
		ends = append(ends, edges[bins/6], edges[bins-bins/6])
	}
	c.Statistics.Set(trial.Ending, float64(ending))
	c.Statistics.Set(trial.Edges, learnt...)
	c.Statistics.Set(trial.Reach, ends...)
	return nil
}

// vegasSpace is a batch with a second cursor, which gives the same uniforms before their warp.
type vegasSpace struct {
	*pipeline.Batch
	raw    *points.Cursor
	column []float64
}

func (v *vegasGrid) sum(t *pipeline.Trial, plan *points.Plan, span points.Span, bins int) binSums {
	s, reused := v.spaces.Get().(*vegasSpace)
	if !reused {
		s = &vegasSpace{v.sampler.NewBatch(), points.NewCursor(v.uniforms), make([]float64, v.sampler.Program.Lanes())}
	}
	defer v.spaces.Put(s)
	key := t.Key.Child(method.TuningStreams)
	s.Draw(plan, key, span)
	sums := binSums{make([]float64, len(v.uniforms)*bins), make([]float64, len(v.uniforms)*bins), math.Inf(-1), math.Inf(-1), 0, s.Hits}
	if s.Hits > 0 {
		s.Apportion(true)
		sums.logScale, sums.heaviest = s.LogTotal, s.LogTotal+special.Log(vec.Greatest(s.Shares))
		sums.fourths = vec.Dot(s.Shares, s.Shares)
	}
	s.raw.Start(&points.Plan{}, key, span)
	for block := range span.Split(int64(len(s.column))) {
		column := s.column[:s.raw.Advance(block)]
		for k, input := range v.uniforms {
			s.raw.Fill(k, column)
			for i, u := range column {
				bin := k*bins + plan.Warps[input.Place].Bin(u)
				if sums.counts[bin]++; s.Hits > 0 {
					sums.squares[bin] += s.Shares[int(block.Start-span.Start)+i]
				}
			}
		}
	}
	return sums
}

// shrink draws the bins' sums towards those of a flat integrand, by the share of their scatter that noise explains (James and Stein 1961).
// Otherwise each of many dimensions would follow the few draws that happen to be large, and the product of their weights would have a heavy tail.
func shrink(squares, counts []float64, fourths float64, dimensions int) {
	each, scatter := vec.Sum(squares)/vec.Sum(counts), 0.0
	for k, sum := range squares {
		gap := sum - float64(each*counts[k])
		scatter = math.FMA(gap, gap, scatter)
	}
	if !(scatter > 0) {
		return
	}
	// With many effective draws in each bin, smoothing and Lepage's damping are enough.
	total := vec.Sum(squares)
	perBin := total * total / fourths / float64(len(squares))
	noise := (fourths - float64(total*each)) * min(1, float64(dimensions-1)/8) * min(1, float64(dimensions)/8/perBin)
	trust := max(0, 1-noise/scatter)
	for k, sum := range squares {
		squares[k] = float64(trust*sum) + float64((1-trust)*each*counts[k])
	}
}

// refine moves the edges towards those at which every bin has the same mean of (w·g)².
func refine(warp points.Warp, squares, counts []float64) points.Warp {
	bins := len(squares)
	for k := range squares {
		squares[k] /= max(1, counts[k])
	}
	amounts := make([]float64, bins)
	for k := range amounts {
		amounts[k] = squares[max(0, k-1)] + float64(6*squares[k]) + squares[min(bins-1, k+1)]
	}
	// Lepage's compression, (1 − d)/ln(1/d), damps the change.
	total := vec.Sum(amounts)
	for k, amount := range amounts {
		amounts[k] = (1 - amount/total) / -special.Log(amount/total)
	}
	total = vec.Sum(amounts)
	for k, amount := range amounts {
		amounts[k] = max(amount/total, leastDensity*(warp.Edges[k+1]-warp.Edges[k]))
	}
	each, edges, k, left := vec.Sum(amounts)/float64(bins), make([]float64, bins+1), 0, 0.0
	for i := 1; i < bins; i++ {
		for left += each; left > amounts[k] && k < bins-1; k++ {
			left -= amounts[k]
		}
		if edges[i] = math.FMA(left/amounts[k], warp.Edges[k+1]-warp.Edges[k], warp.Edges[k]); !(edges[i] > edges[i-1] && edges[i] < 1) {
			return warp // the bins are as narrow as float64 allows
		}
	}
	edges[bins] = 1
	return points.NewWarp(edges)
}

// draw extends the lines of about twelve edges, in the first dimensions.
func (v *vegasGrid) draw(warps []points.Warp, spent int64, paths *[]results.Series) {
	if paths == nil {
		return
	}
	for k, name := range v.names {
		edges := warps[v.uniforms[k].Place].Edges
		lines := min(len(edges)-1, 12)
		if k == len(*paths) {
			*paths = append(*paths, results.Series{Name: name, Lines: make([][]results.Point, lines+1)})
		}
		for i := range lines + 1 {
			(*paths)[k].Lines[i] = append((*paths)[k].Lines[i], results.Point{X: float64(spent), Y: edges[i*(len(edges)-1)/lines]})
		}
	}
}
