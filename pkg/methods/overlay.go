package methods

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file sets the draws that rejection or resampling keeps against the target.

const (
	maxOverlayDraws, minOverlayDraws = 1 << 16, 1 << 12
	curvePoints                      = 301
)

// overlay is weighted draws of the first component of one variable.
type overlay struct {
	sampler
	variable string
	column
	logMean float64 // of the weights
}

func overlayDraws(p *pipeline) int64 {
	return max(minOverlayDraws, min(maxOverlayDraws, 16*chunkWork/int64(max(1, p.program.Steps()))))
}

// column gathers the first column of a sample.
type column struct {
	label         string
	x, logWeights []float64
}

func (c *column) gather(block trial.Block) error {
	c.label, c.x, c.logWeights = block.Names[0], append(c.x, block.Columns[0]...), append(c.logWeights, block.LogWeights...)
	return nil
}

func alone(key rng.Key) trial.Request { return trial.Request{Key: key, Team: trial.Alone{}} }

func (o *overlay) probe() []compiler.Definition {
	return []compiler.Definition{compiler.Reference(o.variable)}
}

// newOverlay draws the first variable that has a proposal, or else the first. It is nil if there is nothing to show.
func newOverlay(ctx context.Context, s sampler, key rng.Key) (o *overlay, err error) {
	variables := s.pipeline.averagers[0].variables
	if len(variables) == 0 {
		return nil, nil
	}
	weighted := recipe{setup: new(*s.design.setup)}
	weighted.accept = nil
	o = &overlay{sampler: sampler{&weighted, s.pipeline}, variable: variables[0]}
	if proposed := s.design.proposed(s.pipeline.averagers[0]); proposed != "" {
		o.variable = proposed
	}
	if err = o.Sample(ctx, alone(key.Child(rng.FigureStreams)), overlayDraws(s.pipeline), o.probe(), o.gather); err != nil {
		return nil, err
	}
	if o.logMean = floats.LogSumExp(o.logWeights) - special.Log(float64(len(o.x))); !special.IsFinite(o.logMean) {
		return nil, nil
	}
	return o, nil
}

func bars(x []float64, continuous bool) results.HistogramFigure {
	if x = slices.DeleteFunc(x, func(value float64) bool { return !special.IsFinite(value) }); len(x) == 0 {
		return results.HistogramFigure{}
	}
	return histogram.Bars(x, continuous)
}

// figure returns the histogram of the kept draws, with the normalized target and the proposal over it.
func (o *overlay) figure(kept []float64) (figure results.MethodFigure, proposal []results.Point) {
	// A resample has copies, but the draws that it came from repeat only if their law has atoms.
	distinct := len(slices.Compact(slices.Sorted(slices.Values(o.x[:minOverlayDraws]))))
	figure.Variable, figure.Kept = o.label, bars(kept, distinct == minOverlayDraws)
	if len(figure.Kept.Bars) == 0 {
		return results.MethodFigure{}, nil
	}
	at, target, drawn := o.densities(figure.Kept)
	if at == nil {
		at, target, drawn = o.marginals(figure.Kept)
	}
	for i, x := range at {
		if special.IsFinite(target[i] + drawn[i]) {
			figure.Kept.Curve, proposal = append(figure.Kept.Curve, results.Point{X: x, Y: target[i]}), append(proposal, results.Point{X: x, Y: drawn[i]})
		}
	}
	return figure, proposal
}

// densities evaluates both exactly, if the target is that of one continuous number.
func (o *overlay) densities(h results.HistogramFigure) (at, target, drawn []float64) {
	sampling := o.design.sampling
	sampling.Placed = o.design.Model.VariableNames()
	scope := o.design.laterScope(sampling)
	weight := o.design.evaluate(scope, &source.Log{})[0].weight
	if len(weight.Variables) != 1 || !slices.Equal(scope.Measures(o.variable), []law.Measure{law.Continuous}) || h.Width == 0 {
		return nil, nil, nil
	}
	p := program.Compile(scope.Density(weight).Log.Plus(-o.logMean).Exp(), scope.LogDrawn(weight.Variables[0]).Exp())
	low, high := h.Bars[0].X, h.Bars[len(h.Bars)-1].X
	at = vec.Span(make([]float64, curvePoints), low-(high-low)/12, high+(high-low)/12)
	e := newEvaluator(p, p.Lanes())
	for slot, input := range p.Inputs() {
		if e.columns[slot] = at; scope.Coordinate(input).Role != points.Value {
			return nil, nil, nil
		}
	}
	target, drawn = make([]float64, curvePoints), make([]float64, curvePoints)
	e.into(target, drawn)
	return at, target, drawn
}

// marginals estimates both over each bar, from the weighted draws.
func (o *overlay) marginals(h results.HistogramFigure) (at, target, drawn []float64) {
	for _, bar := range h.Bars {
		at = append(at, bar.X)
	}
	target, drawn = make([]float64, len(at)), make([]float64, len(at))
	share := 1 / float64(len(o.x))
	if h.Width > 0 {
		share /= h.Width
	}
	for i, x := range o.x {
		if k, _ := slices.BinarySearch(at, x-float64(h.Width/2)); k < len(at) && at[k] <= x+float64(h.Width/2) {
			target[k], drawn[k] = target[k]+float64(share*special.Exp(o.logWeights[i]-o.logMean)), drawn[k]+share
		}
	}
	return at, target, drawn
}

func rejectionFigure(s sampler, e *envelope) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, _ int) (figure results.MethodFigure, err error) {
		o, err := newOverlay(ctx, s, key)
		if o == nil {
			return figure, err
		}
		var proposals column
		err = s.Sample(ctx, alone(key.Child(0)), overlayDraws(s.pipeline), o.probe(), proposals.gather)
		var accepted, tries []float64
		previous := -1
		for i, log := range proposals.logWeights {
			if log == 0 {
				accepted, tries, previous = append(accepted, proposals.x[i]), append(tries, float64(i-previous)), i
			}
		}
		logBound, _ := e.logBound() // a job without one has failed, and gets no figure
		chance := min(1, special.Exp(o.logMean-logBound))
		figure, figure.Envelope = o.figure(accepted)
		for i := range figure.Envelope {
			figure.Envelope[i].Y /= chance
		}
		figure.Tries = bars(tries, false)
		width := max(1, figure.Tries.Width)
		for _, bar := range figure.Tries.Bars {
			// P(tries > k) = (1 − chance)ᵏ
			beyond := special.Pow(1-chance, math.Round(bar.X-float64(width/2)-0.5))
			figure.Tries.Curve = append(figure.Tries.Curve, results.Point{X: bar.X, Y: beyond * (1 - special.Pow(1-chance, width)) / width})
		}
		return figure, err
	}
}

// figure shows a resample like a trial's, or for a large n like that of a smaller trial with the same share.
func (r resampling) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, _ int) (figure results.MethodFigure, err error) {
		o, err := newOverlay(ctx, r.sampler, key)
		if o == nil {
			return figure, err
		}
		shown := min(n, 2*overlayDraws(r.pipeline))
		var kept column
		size := max(1, min(maxOverlayDraws, int64(float64(r.size(n))*float64(shown)/float64(n))))
		err = r.resample(ctx, alone(key.Child(0)), shown, size, o.probe(), kept.gather)
		figure, _ = o.figure(kept.x)
		return figure, err
	}
}
