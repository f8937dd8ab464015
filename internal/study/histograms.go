package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/plot"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

const histogramDraws = 100_000

// drawHistogram draws and tests one histogram. Its streams are named by its
// formula, so it does not depend on the others, and the same draws can be held against several laws.
func drawHistogram(ctx context.Context, h model.Histogram, seed int64) (described results.Histogram, err error) {
	described = results.Histogram{Of: h.Of.Text, Method: h.Method, Data: h.Data != nil, Against: h.Against, Warnings: []results.Warning{}}
	key, count := rng.NewKey(seed, h.Of.Text).Child(rng.FigureStreams), cmp.Or(h.Count, histogramDraws)
	abandoned := 0
	x, logWeights := slices.Clone(h.Data), make([]float64, len(h.Data))
	if err = h.Settle(ctx); h.Data == nil && err == nil {
		x, logWeights, abandoned, err = weightedDraws(ctx, h, key, count)
	}
	if described.Error = plot.FaultOf(err); described.Error != nil {
		return described, nil
	} else if err != nil {
		return described, err
	}
	options := histogram.Options{Law: h.Law, Bins: h.Bins, Dependent: h.Traits.Correlated || h.Traits.Resampled, Key: key.Child(rng.FigureStreams)}
	var fault string
	if h.CDF != nil {
		options.Law, fault = histogram.FromCDF(h.CDF, x)
	}
	described.Draws = len(x)
	if histogram.Describe(&described, x, logWeights, options); fault != "" {
		described.PValue, described.Note = results.NumberOf(0), fault
	}
	if described.Weighted || options.Dependent {
		described.Warnings = warning.JudgeHistogram(&described, float64(count), options.Dependent)
	}
	if abandoned > 0 {
		described.Warnings = append(described.Warnings, warning.Abandoned(abandoned, len(x)+abandoned))
	}
	return described, nil
}

func weightedDraws(ctx context.Context, h model.Histogram, key rng.Key, count int64) (x, logWeights []float64, abandoned int, err error) {
	asked := count
	if h.Traits.Paired {
		asked *= 2
	}
	err = h.Sampler.Sample(ctx, trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: h.Count == 0}, asked, []compiler.Definition{h.Of}, func(block trial.Block) error {
		values := block.Columns[0]
		if h.Traits.Paired { // a mirror image may give the same value, which no test allows for
			values = values[:len(values)/2]
		}
		for i, value := range values {
			switch log := block.LogWeights[i]; {
			case block.Abandoned > 0 && math.IsNaN(value+log):
				abandoned++
			case log < -stats.MaxLog:
			case !(log <= stats.MaxLog):
				return plot.ErrWeight
			default:
				x, logWeights = append(x, value), append(logWeights, log)
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, nil, 0, err
	case len(x) == 0 && abandoned > 0:
		return nil, nil, 0, &trial.Failure{Message: "no run has ended within " + digits.Count(trial.FigurePatience) + " steps", Remedy: "check until, or give the process steps"}
	case len(x) == 0:
		return nil, nil, 0, plot.NoWeight(count)
	}
	x, logWeights, err = finiteDraws(h.Of.Text, x, logWeights)
	return x, logWeights, abandoned, err
}

// finiteDraws drops the draws whose weight underflows beside the others', and refuses any other that is not finite.
func finiteDraws(formula string, x, logWeights []float64) (keptX, keptLogs []float64, err error) {
	heaviest := slices.Max(logWeights)
	for i, value := range x {
		switch {
		case math.Exp(logWeights[i]-heaviest) == 0:
		case !special.IsFinite(value):
			return nil, nil, &trial.Failure{Message: formula + " is infinite or not a number at some draws", Remedy: "look at them with mcrun sample, and guard the formula"}
		default:
			keptX, keptLogs = append(keptX, value), append(keptLogs, logWeights[i])
		}
	}
	return keptX, keptLogs, nil
}
