package rejection

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// figure shows the accepted draws under the target and the envelope, and how many tries each has taken.
func figure(s pipeline.Sampler, e *envelope) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, _ int) (results.MethodFigure, error) {
		overlay, err := pipeline.NewOverlay(ctx, s, key)
		if overlay == nil {
			return results.MethodFigure{}, err
		}
		var proposals pipeline.Column
		request := method.Alone(key.Child(0))
		err = s.Sample(ctx, request, pipeline.OverlayDraws(s.Pipeline), overlay.Probe(), proposals.Gather)
		accepted, tries := acceptedDraws(proposals)

		logBound, _ := e.logBound() // a job without one has failed, and gets no figure
		chance := min(1, special.Exp(overlay.LogMean-logBound))

		// Beside a target whose area is 1, the envelope is the proposal's density over the chance of acceptance.
		drawn, proposalDensity := overlay.Figure(accepted)
		for i := range proposalDensity {
			proposalDensity[i].Y /= chance
		}
		drawn.Envelope = proposalDensity

		drawn.Tries = pipeline.Bars(tries, false)
		width := max(1, drawn.Tries.Width)
		for _, bar := range drawn.Tries.Bars {
			height := geometricHeight(chance, bar.X, width)
			drawn.Tries.Curve = append(drawn.Tries.Curve, results.Point{X: bar.X, Y: height})
		}
		return drawn, err
	}
}

// acceptedDraws returns their values, and for each the number of proposals since the one before.
func acceptedDraws(proposals pipeline.Column) (values, tries []float64) {
	previous := -1
	for i, logWeight := range proposals.LogWeights {
		if logWeight == 0 {
			values = append(values, proposals.X[i])
			tries = append(tries, float64(i-previous))
			previous = i
		}
	}
	return values, tries
}

// geometricHeight is the height that a bar of the tries should have. Their law has P(tries > k) = (1 − chance)ᵏ.
func geometricHeight(chance, middle, width float64) float64 {
	below := math.Round(middle - float64(width/2) - 0.5)
	beyond := special.Pow(1-chance, below)
	return beyond * (1 - special.Pow(1-chance, width)) / width
}
