package vegas

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// binSums is what some draws have shown of each bin. Its sums are scaled, for (w·g)² may be far outside the range of a
// float64. The zero value has no draws.
type binSums struct {
	// counts has the number of draws, and squares their Σ(w·g)² ÷ e^logScale.
	// Both have the bins of one dimension after another.
	counts   []float64
	squares  []float64
	logScale float64
	// fourths is Σ(w·g)⁴ ÷ e^(2·logScale) over all the draws, which tells how noisy the squares are.
	fourths float64
	// logHeaviest is the log of the greatest (w·g)².
	logHeaviest float64
	hits        int
}

// add takes in the sums of further draws, and their memory.
func (s *binSums) add(other binSums) {
	if s.counts == nil {
		*s = other
		return
	}
	vec.Add(s.counts, s.counts, other.counts)
	if other.hits == 0 {
		return
	}
	s.hits += other.hits
	s.logHeaviest = max(s.logHeaviest, other.logHeaviest)

	// The sums with the smaller scale are converted to the greater, so that nothing overflows.
	if other.logScale > s.logScale {
		s.logScale, other.logScale = other.logScale, s.logScale
		s.squares, other.squares = other.squares, s.squares
		s.fourths, other.fourths = other.fourths, s.fourths
	}
	logRatio := other.logScale - s.logScale
	vec.Affine(other.squares, other.squares, 0, special.Exp(logRatio))
	vec.Add(s.squares, s.squares, other.squares)
	s.fourths = math.FMA(other.fourths, special.Exp(2*logRatio), s.fourths)
}

// workspace is the memory in which one goroutine sums draws.
type workspace struct {
	*pipeline.Batch
	// unwarped gives the batch's uniforms as they are before their warp, which says what bin each falls in.
	unwarped *points.Cursor
	column   []float64
}

func (v *vegasGrid) workspace() *workspace {
	if w, reused := v.workspaces.Get().(*workspace); reused {
		return w
	}
	return &workspace{
		Batch:    v.sampler.NewBatch(),
		unwarped: points.NewCursor(v.uniforms),
		column:   make([]float64, v.sampler.Program.Lanes()),
	}
}

// sum makes a span of the pilot's draws, and returns their sums.
func (v *vegasGrid) sum(t *pipeline.Trial, plan *points.Plan, span points.Span, bins int) binSums {
	w := v.workspace()
	defer v.workspaces.Put(w)
	key := t.Key.Child(method.TuningStreams)
	w.Draw(plan, key, span)

	sums := binSums{
		counts:      make([]float64, len(v.uniforms)*bins),
		squares:     make([]float64, len(v.uniforms)*bins),
		logScale:    math.Inf(-1),
		logHeaviest: math.Inf(-1),
		hits:        w.Hits,
	}
	if w.Hits > 0 {
		w.Apportion(true)
		sums.logScale = w.LogTotal
		sums.logHeaviest = w.LogTotal + special.Log(vec.Greatest(w.Shares))
		sums.fourths = vec.Dot(w.Shares, w.Shares)
	}

	w.unwarped.Start(&points.Plan{}, key, span)
	for block := range span.Split(int64(len(w.column))) {
		column := w.column[:w.unwarped.Advance(block)]
		firstDraw := int(block.Start - span.Start)
		for k, input := range v.uniforms {
			w.unwarped.Fill(k, column)
			for i, u := range column {
				bin := k*bins + plan.Warps[input.Place].Bin(u)
				sums.counts[bin]++
				if w.Hits > 0 {
					sums.squares[bin] += w.Shares[firstDraw+i]
				}
			}
		}
	}
	return sums
}
