package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws acf(x, lags). Of m successive draws with the mean x̄, the autocorrelation at lag k is
//
//	Σ (x[t] − x̄)(x[t+k] − x̄) ÷ Σ (x[t] − x̄)²
//
// with the upper sum over the m − k pairs that there are, as R's acf has it.

// Unless the file says otherwise, a chain runs for usualRun draws, or for drawsPerLag for each lag if that is more, up
// to longestRun. The noise in the autocorrelations of independent draws is then at most 1/√20,000 = 0.007.
const (
	usualRun    = 20_000
	drawsPerLag = 100
	longestRun  = 100_000
)

// addAutocorrelations adds a line for each chain and each such layer, and one at 0.
func (d *drawing) addAutocorrelations(ctx context.Context, to *panel, p model.Plot) error {
	var layers []model.Series
	var probes []compiler.Definition
	lags := 0
	for _, layer := range p.Layers {
		if layer.Kind == model.Autocorrelation {
			layers = append(layers, layer)
			probes = append(probes, layer.Definition)
			lags = max(lags, layer.Length-1)
		}
	}
	count := cmp.Or(p.Count, int64(min(longestRun, max(usualRun, drawsPerLag*lags))))

	for _, chain := range p.Chains {
		columns, err := d.successiveDraws(ctx, chain, count, probes)
		if err != nil {
			return err
		}
		d.noteMethod(model.Autocorrelation, chain.Method)
		if chain.Traits.Correlated {
			d.addToCaption(
				"Each line is from %s of one chain, after its burn-in.",
				plural.Count(len(columns[0]), "draw"),
			)
		} else {
			d.addToCaption("Each line is from %s, in their order.", plural.Count(len(columns[0]), "draw"))
		}

		for j, series := range layers {
			layer := d.correlogram(series, columns[j], chain.Method)
			if len(p.Layers) > 1 {
				layer.Name = series.Name
			}
			if len(p.Chains) > 1 {
				layer.Name = joinNames(layer.Name, chain.Method)
			}
			to.add(series, ownedLayer{Layer: layer, method: d.methodCalled(chain.Method)})
		}
	}
	if len(p.Chains) > 1 {
		d.addToCaption("A lag counts draws, whose cost may differ between the methods.")
	}
	to.HasZeroLine = true
	return nil
}

// successiveDraws returns a column for each probe.
func (d *drawing) successiveDraws(
	ctx context.Context, of model.Draws, count int64, probes []compiler.Definition,
) ([][]float64, error) {
	request := trial.Request{Key: d.keyOfDraws(of.Method), Team: trial.Alone{}, ForFigure: true, Brief: of.Count == 0}
	columns := make([][]float64, len(probes))
	var logWeights []float64
	err := of.Sampler.Sample(ctx, request, count, probes, func(block trial.Block) error {
		logWeights = append(logWeights, block.LogWeights...)
		for j := range columns {
			columns[j] = append(columns[j], block.Columns[j]...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	if len(logWeights) == 0 || areUneven(logWeights) {
		return nil, &trial.Failure{
			Message: fmt.Sprintf("the draws of %s have weights, and so no autocorrelation", methodWords(of.Method)),
			Remedy:  `name a Markov chain of the file's, as in method = "metropolis"`,
		}
	}
	return columns, nil
}

// correlogram is the line of one series. It is empty, and the caption says why, if the draws have no autocorrelation.
func (d *drawing) correlogram(series model.Series, draws []float64, method string) results.Layer {
	layer := results.Layer{Style: results.StyleLines}
	const lacking = "By %s, %s %s, and so has no autocorrelation."
	if slices.ContainsFunc(draws, func(x float64) bool { return !special.IsFinite(x) }) {
		d.addToCaption(lacking, methodWords(method), series.Name, "is not always finite")
		return layer
	}
	if slices.Min(draws) == slices.Max(draws) {
		d.addToCaption(lacking, methodWords(method), series.Name, "never changes")
		return layer
	}

	// A correlation has no units, so the draws may be scaled to where their squares neither overflow nor underflow.
	size := max(math.Abs(slices.Min(draws)), math.Abs(slices.Max(draws)))
	for i := range draws {
		draws[i] /= size
	}
	lags := min(series.Length, len(draws)) - 1
	layer.Lines = d.polylines(series.X.Numbers, stats.Autocorrelations(draws, lags))

	const mostMarks = 50
	switch {
	case series.Points:
		layer.Style = results.StylePoints
	case lags <= mostMarks:
		layer.Style = results.StyleMarks
	}
	return layer
}
