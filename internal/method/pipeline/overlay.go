package pipeline

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes the figure of rejection and of resampling: a histogram of the draws that they keep, with the
// densities of the target and of the proposal laid over it.

const (
	// MaxOverlayDraws bounds the draws of a figure.
	MaxOverlayDraws = 1 << 16
	minOverlayDraws = 1 << 12
	// overlayWork is the operations that the draws of a figure should take.
	overlayWork = 16 * method.ChunkWork

	// A density is drawn through curvePoints, and goes beyond the bars by their range ÷ curveOverhang on each side.
	curvePoints   = 301
	curveOverhang = 12
)

// Overlay is weighted draws of the first component of one variable, before any are rejected or resampled.
type Overlay struct {
	Sampler
	Column
	variable string
	// LogMean is the log of the mean weight, which normalizes the target.
	LogMean float64
}

// OverlayDraws is how many a figure may take: fewer for a costly integrand.
func OverlayDraws(p *Pipeline) int64 {
	affordable := overlayWork / int64(max(1, p.Program.Steps()))
	return max(minOverlayDraws, min(MaxOverlayDraws, affordable))
}

// Column gathers the first column of a sample.
type Column struct {
	label      string
	X          []float64
	LogWeights []float64
}

// Gather adds a block. It serves as the visitor of a sample.
func (c *Column) Gather(block trial.Block) error {
	c.label = block.Names[0]
	c.X = append(c.X, block.Columns[0]...)
	c.LogWeights = append(c.LogWeights, block.LogWeights...)
	return nil
}

// NewOverlay draws the first variable that has a proposal, or else the first. It is nil if there is nothing to show.
func NewOverlay(ctx context.Context, s Sampler, key rng.Key) (o *Overlay, err error) {
	first := s.Pipeline.Averagers[0]
	if len(first.Variables) == 0 || s.Pipeline.Program.Looped() {
		return nil, nil
	}
	unrejected := &Recipe{Setup: new(*s.Recipe.Setup)}
	unrejected.Accept = nil
	o = &Overlay{
		Sampler:  Sampler{Recipe: unrejected, Pipeline: s.Pipeline},
		variable: cmp.Or(s.Recipe.Proposed(first), first.Variables[0]),
	}

	err = o.Sample(ctx, method.Alone(key.Child(rng.FigureStreams)), OverlayDraws(s.Pipeline), o.Probe(), o.Gather)
	if err != nil {
		return nil, err
	}
	o.LogMean = floats.LogSumExp(o.LogWeights) - special.Log(float64(len(o.X)))
	if !special.IsFinite(o.LogMean) {
		return nil, nil
	}
	return o, nil
}

// Probe asks for the variable that it draws.
func (o *Overlay) Probe() []compiler.Definition {
	return []compiler.Definition{compiler.Reference(o.variable)}
}

// Bars returns the histogram of the finite values. It overwrites x.
func Bars(x []float64, continuous bool) results.HistogramFigure {
	finite := slices.DeleteFunc(x, func(value float64) bool { return !special.IsFinite(value) })
	if len(finite) == 0 {
		return results.HistogramFigure{}
	}
	return histogram.Bars(finite, continuous)
}

// Figure returns the histogram of the kept draws with the normalized target over it, and the proposal's curve.
func (o *Overlay) Figure(kept []float64) (figure results.MethodFigure, proposal []results.Point) {
	// A resample has copies, but the draws that it came from repeat only if their law has atoms.
	sorted := slices.Sorted(slices.Values(o.X[:minOverlayDraws]))
	continuous := len(slices.Compact(sorted)) == minOverlayDraws
	figure = results.MethodFigure{Variable: o.label, Kept: Bars(kept, continuous)}
	if len(figure.Kept.Bars) == 0 {
		return results.MethodFigure{}, nil
	}

	curves, known := o.exactDensities(figure.Kept)
	if !known {
		curves = o.estimatedDensities(figure.Kept)
	}
	for i, x := range curves.at {
		if special.IsFinite(curves.target[i] + curves.proposal[i]) {
			figure.Kept.Curve = append(figure.Kept.Curve, results.Point{X: x, Y: curves.target[i]})
			proposal = append(proposal, results.Point{X: x, Y: curves.proposal[i]})
		}
	}
	return figure, proposal
}

// densities are those of the target and of the proposal at some points.
type densities struct {
	at       []float64
	target   []float64
	proposal []float64
}

func newDensities(at []float64) densities {
	return densities{at: at, target: make([]float64, len(at)), proposal: make([]float64, len(at))}
}

// exactDensities evaluates both over the histogram's range, if the target is that of one continuous number.
func (o *Overlay) exactDensities(h results.HistogramFigure) (curves densities, known bool) {
	sampling := o.Recipe.Sampling
	scope := o.Recipe.LaterScope(sampling.In(coords.Placed(o.Recipe.Model.VariableNames(), sampling.Coordinates())))
	weight := o.Recipe.Evaluate(scope, &source.Log{})[0].Weight
	if len(weight.Variables) != 1 || h.Width == 0 {
		return densities{}, false
	}
	if !slices.Equal(scope.Measures(o.variable), []law.Measure{law.Continuous}) {
		return densities{}, false
	}
	target := scope.Density(weight).Log.Plus(-o.LogMean).Exp()
	proposal := scope.LogDrawn(weight.Variables[0]).Exp()
	p := schedule.Compile(target, proposal)

	low := h.Bars[0].X
	high := h.Bars[len(h.Bars)-1].X
	overhang := (high - low) / curveOverhang
	curves = newDensities(vec.Span(make([]float64, curvePoints), low-overhang, high+overhang))
	e := method.NewEvaluator(p, p.Lanes())
	for slot, input := range p.Inputs() {
		if scope.Coordinate(input).Role != points.Value {
			return densities{}, false
		}
		e.Columns[slot] = curves.at
	}
	e.Into(curves.target, curves.proposal)
	return curves, true
}

// estimatedDensities estimates both over each bar, from the weighted draws.
func (o *Overlay) estimatedDensities(h results.HistogramFigure) densities {
	var centres []float64
	for _, bar := range h.Bars {
		centres = append(centres, bar.X)
	}
	curves := newDensities(centres)
	share := 1 / float64(len(o.X))
	if h.Width > 0 {
		share /= h.Width
	}

	halfWidth := float64(h.Width / 2)
	for i, x := range o.X {
		bar, _ := slices.BinarySearch(centres, x-halfWidth)
		if bar < len(centres) && centres[bar] <= x+halfWidth {
			curves.target[bar] += float64(share * special.Exp(o.LogWeights[i]-o.LogMean))
			curves.proposal[bar] += share
		}
	}
	return curves
}
