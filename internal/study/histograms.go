package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

const histogramDraws = 100_000

// drawHistogram draws and tests one histogram. Its streams are named by its
// formula, so it does not depend on the others, and the same draws can be held against several laws.
func drawHistogram(ctx context.Context, h model.Histogram, seed int64) (results.Histogram, error) {
	described := results.Histogram{Of: h.Of.Text, Against: h.Against, Warnings: []results.Warning{}}
	key := rng.NewKey(seed, h.Of.Text).Child(rng.FigureStreams)
	var x, logWeights []float64
	err := h.Sampler.Sample(ctx, trial.Request{Key: key, Team: trial.Alone{}}, histogramDraws, []compiler.Definition{h.Of}, func(block trial.Block) error {
		for i, value := range block.Columns[0] {
			switch log := block.LogWeights[i]; {
			case log < -stats.MaxLog:
			case !(log <= stats.MaxLog):
				return &trial.Failure{Message: "the weight of a draw is infinite or not a number", Remedy: "check the target's factors"}
			default:
				x, logWeights = append(x, value), append(logWeights, log)
			}
		}
		return nil
	})
	if err == nil {
		x, logWeights, err = finiteDraws(h.Of.Text, x, logWeights)
	}
	if failure, failed := errors.AsType[*trial.Failure](err); failed {
		described.Error = new(failure.Message + "; " + failure.Remedy)
		return described, nil
	}
	if err == nil {
		described.Draws = len(x)
		histogram.Describe(&described, x, logWeights, h.Law, key.Child(rng.FigureStreams))
		described.Warnings = warning.JudgeHistogram(&described, histogramDraws)
	}
	return described, err
}

// finiteDraws drops the draws whose weight underflows beside the others', and refuses any other that is not finite.
func finiteDraws(formula string, x, logWeights []float64) (keptX, keptLogs []float64, err error) {
	if len(x) == 0 {
		return nil, nil, &trial.Failure{Message: fmt.Sprintf("none of the %s draws had any weight", digits.Count(histogramDraws)), Remedy: "give the variables laws nearer to the target"}
	}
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
