package study

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/histogram"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/plot"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file takes the draws of a histogram from a method.

// sampleOrigin says which draws to take.
type sampleOrigin struct {
	sampler model.Sampler
	traits  trial.Traits
	request trial.Request
	n       int64
}

func (o sampleOrigin) isDependent() bool { return o.traits.Correlated || o.traits.Resampled }

// histogramSample is the values that a histogram shows.
type histogramSample struct {
	// ofFormulas has the draws of each formula. They differ only in their values.
	ofFormulas []histogram.Draws
	// made counts the draws with a weight or without, and an antithetic pair as one.
	made int
	// abandoned counts the runs of a process that were too long to wait for.
	abandoned int
}

// take returns the draws of a histogram's formulas. All that it returns is finite.
func (o sampleOrigin) take(ctx context.Context, h model.Histogram) (*histogramSample, error) {
	sample := &histogramSample{}
	for _, isConstant := range h.Constant {
		// A constant would look like a chain that is stuck.
		draws := histogram.Draws{Length: h.Length, IID: h.IID, Dependent: o.isDependent() && !isConstant}
		sample.ofFormulas = append(sample.ofFormulas, draws)
	}

	request := o.request
	request.ForFigure = true
	err := o.sampler.Sample(ctx, request, o.n, h.Formulas, func(block trial.Block) error {
		return sample.add(block, o.traits.Paired)
	})

	isEmpty := sample.ofFormulas[0].Count() == 0
	switch {
	case err != nil:
		return nil, err
	case isEmpty && sample.abandoned > 0:
		return nil, &trial.Failure{
			Message: "no run has ended within " + digits.Count(trial.FigurePatience) + " steps",
			Remedy:  "check until, or give the process steps",
		}
	case isEmpty:
		return nil, plot.NoWeight(o.n)
	}
	return sample, sample.dropNegligible(h.Of.Text)
}

// add takes those of a block's draws that have any weight. With paired, its second half mirrors its first.
func (s *histogramSample) add(block trial.Block, paired bool) error {
	if len(block.Columns) != len(s.ofFormulas)*s.ofFormulas[0].Length {
		return &trial.Failure{
			Message: "the formula has another length under the method's own target",
			Remedy:  "take the draws of another method",
		}
	}

	for lane, logWeight := range block.LogWeights {
		isMirrored := paired && 2*lane >= len(block.LogWeights)
		if !isMirrored {
			s.made++
		}
		switch {
		case block.Abandoned > 0 && hasNaN(block, lane):
			s.abandoned++
		case !(logWeight <= stats.MaxLog):
			return plot.ErrWeight
		case logWeight >= -stats.MaxLog:
			s.addDraw(block, lane, isMirrored)
		}
	}
	return nil
}

func hasNaN(block trial.Block, lane int) bool {
	isNaN := func(column []float64) bool { return math.IsNaN(column[lane]) }
	return isNaN(block.LogWeights) || slices.ContainsFunc(block.Columns, isNaN)
}

func (s *histogramSample) addDraw(block trial.Block, lane int, isMirrored bool) {
	for i := range s.ofFormulas {
		draws := &s.ofFormulas[i]
		for _, column := range block.Columns[i*draws.Length : (i+1)*draws.Length] {
			draws.Values = append(draws.Values, column[lane])
		}
		draws.LogWeights = append(draws.LogWeights, block.LogWeights[lane])
		draws.Mirrored = append(draws.Mirrored, isMirrored)
	}
}

// negligibleShare of all the weight may lie on draws at which a formula is not finite. A proposal with heavy tails
// reaches so far out that a uniform rounds to 1 and its quantile is infinite, with a weight far under this.
const negligibleShare = 1e-9

// dropNegligible drops the draws whose weight underflows beside the others', and those at which a formula is not
// finite. It refuses the latter if they have any weight to speak of.
func (s *histogramSample) dropNegligible(formula string) error {
	logWeights := s.ofFormulas[0].LogWeights
	heaviest := slices.Max(logWeights)
	isKept := make([]bool, len(logWeights))
	total := 0.0
	lost := 0.0
	for i, logWeight := range logWeights {
		weight := math.Exp(logWeight - heaviest)
		total += weight
		if s.isFiniteAt(i) {
			isKept[i] = weight > 0
		} else {
			lost += weight
		}
	}
	if lost > negligibleShare*total {
		return &trial.Failure{
			Message: formula + " is infinite or not a number at some draws",
			Remedy:  "look at them with mcrun sample, and guard the formula",
		}
	}

	for i, draws := range s.ofFormulas {
		s.ofFormulas[i] = draws.Where(func(draw int) bool { return isKept[draw] })
	}
	return nil
}

func (s *histogramSample) isFiniteAt(draw int) bool {
	isFaulty := func(x float64) bool { return !special.IsFinite(x) }
	for _, draws := range s.ofFormulas {
		if slices.ContainsFunc(draws.Elements(draw), isFaulty) {
			return false
		}
	}
	return true
}
