package pipeline

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file sets the draws that rejection or resampling keeps against the target.

const (
	// MaxOverlayDraws bounds the draws of a figure.
	MaxOverlayDraws = 1 << 16
	minOverlayDraws = 1 << 12
	curvePoints     = 301
)

// Overlay is weighted draws of the first component of one variable.
type Overlay struct {
	Sampler
	variable string
	Column
	LogMean float64 // of the weights
}

// OverlayDraws is how many a figure may take: fewer for a costly integrand.
func OverlayDraws(p *Pipeline) int64 {
	return max(minOverlayDraws, min(MaxOverlayDraws, 16*method.ChunkWork/int64(max(1, p.Program.Steps()))))
}

// Column gathers the first column of a sample.
type Column struct {
	label         string
	X, LogWeights []float64
}

// Gather is the visitor of a sample.
func (c *Column) Gather(block trial.Block) error {
	c.label, c.X, c.LogWeights = block.Names[0], append(c.X, block.Columns[0]...), append(c.LogWeights, block.LogWeights...)
	return nil
}

// Probe asks for the variable that it draws.
func (o *Overlay) Probe() []compiler.Definition {
	return []compiler.Definition{compiler.Reference(o.variable)}
}

// NewOverlay draws the first variable that has a proposal, or else the first. It is nil if there is nothing to show.
func NewOverlay(ctx context.Context, s Sampler, key rng.Key) (o *Overlay, err error) {
	variables := s.Pipeline.Averagers[0].Variables
	if len(variables) == 0 || s.Pipeline.Program.Looped() {
		return nil, nil
	}
	weighted := Recipe{Setup: new(*s.Recipe.Setup)}
	weighted.Accept = nil
	o = &Overlay{Sampler: Sampler{&weighted, s.Pipeline}, variable: variables[0]}
	if proposed := s.Recipe.Proposed(s.Pipeline.Averagers[0]); proposed != "" {
		o.variable = proposed
	}
	if err = o.Sample(ctx, method.Alone(key.Child(rng.FigureStreams)), OverlayDraws(s.Pipeline), o.Probe(), o.Gather); err != nil {
		return nil, err
	}
	if o.LogMean = floats.LogSumExp(o.LogWeights) - special.Log(float64(len(o.X))); !special.IsFinite(o.LogMean) {
		return nil, nil
	}
	return o, nil
}

// Bars returns the histogram of the finite values.
func Bars(x []float64, continuous bool) results.HistogramFigure {
	if x = slices.DeleteFunc(x, func(value float64) bool { return !special.IsFinite(value) }); len(x) == 0 {
		return results.HistogramFigure{}
	}
	return histogram.Bars(x, continuous)
}

// Figure returns the histogram of the kept draws, with the normalized target and the proposal over it.
func (o *Overlay) Figure(kept []float64) (figure results.MethodFigure, proposal []results.Point) {
	// A resample has copies, but the draws that it came from repeat only if their law has atoms.
	distinct := len(slices.Compact(slices.Sorted(slices.Values(o.X[:minOverlayDraws]))))
	figure.Variable, figure.Kept = o.label, Bars(kept, distinct == minOverlayDraws)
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
func (o *Overlay) densities(h results.HistogramFigure) (at, target, drawn []float64) {
	sampling := o.Recipe.Sampling
	sampling.Placed = o.Recipe.Model.VariableNames()
	scope := o.Recipe.LaterScope(sampling)
	weight := o.Recipe.Evaluate(scope, &source.Log{})[0].Weight
	if len(weight.Variables) != 1 || !slices.Equal(scope.Measures(o.variable), []law.Measure{law.Continuous}) || h.Width == 0 {
		return nil, nil, nil
	}
	p := schedule.Compile(scope.Density(weight).Log.Plus(-o.LogMean).Exp(), scope.LogDrawn(weight.Variables[0]).Exp())
	low, high := h.Bars[0].X, h.Bars[len(h.Bars)-1].X
	at = vec.Span(make([]float64, curvePoints), low-(high-low)/12, high+(high-low)/12)
	e := method.NewEvaluator(p, p.Lanes())
	for slot, input := range p.Inputs() {
		if e.Columns[slot] = at; scope.Coordinate(input).Role != points.Value {
			return nil, nil, nil
		}
	}
	target, drawn = make([]float64, curvePoints), make([]float64, curvePoints)
	e.Into(target, drawn)
	return at, target, drawn
}

// marginals estimates both over each bar, from the weighted draws.
func (o *Overlay) marginals(h results.HistogramFigure) (at, target, drawn []float64) {
	for _, bar := range h.Bars {
		at = append(at, bar.X)
	}
	target, drawn = make([]float64, len(at)), make([]float64, len(at))
	share := 1 / float64(len(o.X))
	if h.Width > 0 {
		share /= h.Width
	}
	for i, x := range o.X {
		if k, _ := slices.BinarySearch(at, x-float64(h.Width/2)); k < len(at) && at[k] <= x+float64(h.Width/2) {
			target[k], drawn[k] = target[k]+float64(share*special.Exp(o.LogWeights[i]-o.LogMean)), drawn[k]+share
		}
	}
	return at, target, drawn
}
