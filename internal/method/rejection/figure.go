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

func rejectionFigure(s pipeline.Sampler, e *envelope) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, _ int) (figure results.MethodFigure, err error) {
		o, err := pipeline.NewOverlay(ctx, s, key)
		if o == nil {
			return figure, err
		}
		var proposals pipeline.Column
		err = s.Sample(ctx, method.Alone(key.Child(0)), pipeline.OverlayDraws(s.Pipeline), o.Probe(), proposals.Gather)
		var accepted, tries []float64
		previous := -1
		for i, log := range proposals.LogWeights {
			if log == 0 {
				accepted, tries, previous = append(accepted, proposals.X[i]), append(tries, float64(i-previous)), i
			}
		}
		logBound, _ := e.logBound() // a job without one has failed, and gets no figure
		chance := min(1, special.Exp(o.LogMean-logBound))
		figure, figure.Envelope = o.Figure(accepted)
		for i := range figure.Envelope {
			figure.Envelope[i].Y /= chance
		}
		figure.Tries = pipeline.Bars(tries, false)
		width := max(1, figure.Tries.Width)
		for _, bar := range figure.Tries.Bars {
			// P(tries > k) = (1 − chance)ᵏ
			beyond := special.Pow(1-chance, math.Round(bar.X-float64(width/2)-0.5))
			figure.Tries.Curve = append(figure.Tries.Curve, results.Point{X: bar.X, Y: beyond * (1 - special.Pow(1-chance, width)) / width})
		}
		return figure, err
	}
}
