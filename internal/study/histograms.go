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

// This file takes the draws of the file's histograms. Package histogram bins and tests them.

// histogramDraws is their number unless the file says otherwise.
const histogramDraws = 100_000

func (s *study) drawHistograms(ctx context.Context) error {
	for _, point := range s.experiment.Points {
		for _, h := range point.Histograms {
			drawn, err := drawHistogram(ctx, h, s.experiment.Description.Seed)
			if err != nil {
				return err
			}
			drawn.Params = point.Params
			drawn.Labels = point.Labels
			s.results.Histograms = append(s.results.Histograms, drawn)
		}
	}
	return nil
}

// drawHistogram makes one histogram. A fault of the experiment goes into its Error, and does not end the run.
func drawHistogram(ctx context.Context, h model.Histogram, seed int64) (results.Histogram, error) {
	described := results.Histogram{
		Of:       h.Of.Text,
		Method:   h.Method,
		Data:     h.Data != nil,
		Against:  h.Against,
		Warnings: []results.Warning{},
	}

	// The streams are named by the formula, so a histogram does not depend on the others, and the same draws can be
	// held against several laws.
	key := rng.NewKey(seed, h.Of.Text).Child(rng.FigureStreams)
	count := cmp.Or(h.Count, histogramDraws)

	draws, err := sampleOf(ctx, h, key, count)
	described.Error = plot.FaultOf(err)
	if described.Error != nil {
		return described, nil
	}
	if err != nil {
		return described, err
	}

	dependent := h.Traits.Correlated || h.Traits.Resampled
	options := histogram.Options{Law: h.Law, Bins: h.Bins, Dependent: dependent, Key: key.Child(rng.FigureStreams)}
	notACDF := ""
	if h.CDF != nil {
		options.Law, notACDF = histogram.FromCDF(h.CDF, draws.x)
	}

	described.Draws = len(draws.x)
	histogram.Describe(&described, draws.x, draws.logWeights, options)
	if notACDF != "" {
		described.PValue = results.NumberOf(0)
		described.Note = notACDF
	}

	if described.Weighted || dependent {
		described.Warnings = warning.OfHistogram(&described, float64(count), dependent)
	}
	if draws.abandoned > 0 {
		abandoned := warning.OfAbandonedRuns(draws.abandoned, len(draws.x)+draws.abandoned)
		described.Warnings = append(described.Warnings, abandoned)
	}
	return described, nil
}

// histogramSample is the values that a histogram shows.
type histogramSample struct {
	x          []float64
	logWeights []float64
	// abandoned counts the runs of a process that were too long to wait for.
	abandoned int
}

// sampleOf returns a histogram's data, or else up to so many draws. All that it returns is finite.
func sampleOf(ctx context.Context, h model.Histogram, key rng.Key, count int64) (histogramSample, error) {
	if h.Data != nil {
		return histogramSample{x: slices.Clone(h.Data), logWeights: make([]float64, len(h.Data))}, nil
	}

	// A mirror image may give the same value as its draw, which no test allows for. So half of each pair is dropped.
	asked := count
	if h.Traits.Paired {
		asked *= 2
	}

	var sample histogramSample
	request := trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: h.Count == 0}
	err := h.Sampler.Sample(ctx, request, asked, []compiler.Definition{h.Of}, func(block trial.Block) error {
		values := block.Columns[0]
		if h.Traits.Paired {
			values = values[:len(values)/2]
		}
		return sample.add(values, block)
	})

	switch {
	case err != nil:
		return histogramSample{}, err
	case len(sample.x) == 0 && sample.abandoned > 0:
		return histogramSample{}, &trial.Failure{
			Message: "no run has ended within " + digits.Count(trial.FigurePatience) + " steps",
			Remedy:  "check until, or give the process steps",
		}
	case len(sample.x) == 0:
		return histogramSample{}, plot.NoWeight(count)
	}
	return sample.withoutNegligible(h.Of.Text)
}

// add takes those of a block's values that have any weight.
func (s *histogramSample) add(values []float64, block trial.Block) error {
	for i, value := range values {
		logWeight := block.LogWeights[i]
		switch {
		case block.Abandoned > 0 && math.IsNaN(value+logWeight):
			s.abandoned++
		case !(logWeight <= stats.MaxLog):
			return plot.ErrWeight
		case logWeight >= -stats.MaxLog:
			s.x = append(s.x, value)
			s.logWeights = append(s.logWeights, logWeight)
		}
	}
	return nil
}

// withoutNegligible drops the draws whose weight underflows beside the others'.
// It refuses any other at which the formula is not finite.
func (s *histogramSample) withoutNegligible(formula string) (histogramSample, error) {
	kept := histogramSample{abandoned: s.abandoned}
	heaviest := slices.Max(s.logWeights)
	for i, value := range s.x {
		if math.Exp(s.logWeights[i]-heaviest) == 0 {
			continue
		}
		if !special.IsFinite(value) {
			return histogramSample{}, &trial.Failure{
				Message: formula + " is infinite or not a number at some draws",
				Remedy:  "look at them with mcrun sample, and guard the formula",
			}
		}
		kept.x = append(kept.x, value)
		kept.logWeights = append(kept.logWeights, s.logWeights[i])
	}
	return kept, nil
}
