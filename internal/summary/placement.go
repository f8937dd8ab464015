package summary

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes the data of the figure that explains an importance sampler. For one variable, it shows where each
// method places its draws, and where the integral comes from. A good proposal makes the two alike. A second panel
// shows the law of the weights. The figure has draws of its own, which enter no estimate.

const (
	placementBins = 80
	weightBins    = 40

	// evaluationsPerDraw keeps the figure's cost to a tenth of the method's.
	evaluationsPerDraw = 10
	// leastPlacementDraws show a shape, however short the run.
	leastPlacementDraws = 500
	// mostPlacementDraws leave no noise that the eye could see.
	mostPlacementDraws = 30_000

	// widthsPerMargin gives an axis a margin of a twentieth of its data's range, at each end.
	widthsPerMargin = 20
)

// AddPlacementFigures gives the figure to plain sampling and to the rivals that have a proposal.
// It is of the first variable that is drawn from one. If there is none, there is no figure.
func AddPlacementFigures(ctx context.Context, rivals []*Row) error {
	var shown []*Row
	variable := ""
	for _, r := range rivals {
		method := r.Source.Method
		proposed := method.Proposed[r.Index]
		if r.Error == nil && !method.HasOwnProblem && (method.Traits.Plain || proposed != "") {
			shown = append(shown, r)
			variable = cmp.Or(variable, proposed)
		}
	}
	if variable == "" {
		return nil
	}

	var samples []*placementSample
	for _, r := range shown {
		// A method may refuse so few draws, as for want of one in each stratum. It is then left out.
		sample, err := r.samplePlacement(ctx, variable)
		if err == nil && len(sample.draws) > 0 {
			sample.arrange()
			samples = append(samples, sample)
		}
	}

	binOnCommonAxes(samples)
	return ctx.Err()
}

// placementSample is one method's draws for the figure.
type placementSample struct {
	row *Row
	// variable is the name of what is drawn.
	variable string
	draws    []placedDraw

	// These have an element for each draw, in ascending order of x.
	// The weights and the contributions are relative to their greatest.
	x             []float64
	weights       []float64
	contributions []float64
}

type placedDraw struct {
	// x is the variable's value.
	x         float64
	logWeight float64
	// logContribution is the log of |weight × integrand|.
	logContribution float64
	// hit says that the integrand is not 0.
	hit bool
}

func (r *Row) samplePlacement(ctx context.Context, variable string) (*placementSample, error) {
	// A ratio of weighted sums errs by w·(g − mean), not by w·g.
	centre := 0.0
	if r.Normalized() {
		centre = r.MeanSummand()
	}

	count := r.N * int64(r.Replicates) / evaluationsPerDraw
	count = max(leastPlacementDraws, min(count, mostPlacementDraws))
	key := r.Source.Streams.Child(rng.FigureStreams)
	request := trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: true}
	probes := []compiler.Definition{r.Source.Method.Integrands[r.Index], compiler.Reference(variable)}

	sample := &placementSample{row: r, draws: make([]placedDraw, 0, count)}
	err := r.Source.Method.Sampler.Sample(ctx, request, count, probes, func(block trial.Block) error {
		sample.variable = block.Names[1]
		for i, x := range block.Columns[1] {
			sample.add(x, block.Columns[0][i]-centre, block.LogWeights[i])
		}
		return nil
	})
	return sample, err
}

// add takes a draw of the variable, with the integrand's value there.
func (s *placementSample) add(x, value, logWeight float64) {
	if !special.IsFinite(x) {
		return
	}
	s.draws = append(s.draws, placedDraw{
		x:               x,
		logWeight:       finiteOrNothing(logWeight),
		logContribution: finiteOrNothing(logWeight + special.Log(math.Abs(value))),
		hit:             value != 0,
	})
}

// finiteOrNothing makes a logarithm that is at fault into that of 0.
func finiteOrNothing(log float64) float64 {
	if !special.IsFinite(log) {
		return math.Inf(-1)
	}
	return log
}

// arrange sorts the draws and fills the lists. It scales self-normalized weights to the mean 1.
func (s *placementSample) arrange() {
	slices.SortFunc(s.draws, func(a, b placedDraw) int { return cmp.Compare(a.x, b.x) })

	var logWeights, logContributions []float64
	for _, d := range s.draws {
		s.x = append(s.x, d.x)
		logWeights = append(logWeights, d.logWeight)
		logContributions = append(logContributions, d.logContribution)
	}
	s.weights = relativeToGreatest(logWeights)
	s.contributions = relativeToGreatest(logContributions)

	logMean := floats.LogSumExp(logWeights) - math.Log(float64(len(s.draws)))
	if s.row.Normalized() && special.IsFinite(logMean) {
		for i := range s.draws {
			s.draws[i].logWeight -= logMean
		}
	}
}

// relativeToGreatest turns logarithms into numbers of which the greatest is 1, unless they are all 0.
func relativeToGreatest(logs []float64) []float64 {
	greatest := max(slices.Max(logs), -math.MaxFloat64)
	values := make([]float64, len(logs))
	vec.Affine(values, logs, -greatest, 1)
	vec.Exp(values, values)
	return values
}

// binOnCommonAxes gives each sample's row its figure.
func binOnCommonAxes(samples []*placementSample) {
	low, high := rangeOfVariable(samples)
	margin := (high - low) / widthsPerMargin
	if !(margin > 0) || !special.IsFinite(2*(high-low)) {
		return
	}

	lightest, heaviest := rangeOfLogWeights(samples)
	for _, s := range samples {
		figure := s.binVariable(low-margin, high+margin)
		figure.Weights = s.binWeights(lightest, heaviest)
		s.row.Figures.Placement = figure
	}
}

// rangeOfVariable holds most of each sample's draws, and nearly all of the integral.
func rangeOfVariable(samples []*placementSample) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	include := func(x, weights []float64) {
		from, to := bulkOf(x, weights)
		low = min(low, from)
		high = max(high, to)
	}

	for _, s := range samples {
		include(s.x, nil)
		if floats.Sum(s.contributions) > 0 {
			include(s.x, s.contributions)
		}
	}
	return low, high
}

// bulkOf returns a range that holds nearly all the weight of some ascending values. Heavy tails are cut.
func bulkOf(x, weights []float64) (low, high float64) {
	const (
		// leftOut is the share at each end that is never shown.
		leftOut = 0.002
		// tailWidths is the number of interquartile ranges at which a tail is cut, as for a box plot's far outliers.
		tailWidths = 3
	)
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, x, weights) }

	low = quantile(leftOut)
	high = quantile(1 - leftOut)
	longestTail := tailWidths * (quantile(0.75) - quantile(0.25))
	if longestTail == 0 {
		return low, high
	}
	return max(low, quantile(0.25)-longestTail), min(high, quantile(0.75)+longestTail)
}

func (s *placementSample) binVariable(low, high float64) *results.Placement {
	return &results.Placement{
		Variable:     s.variable,
		Low:          low,
		High:         high,
		Centred:      s.row.Normalized(),
		Draws:        s.sharesInBins(slices.Repeat([]float64{1}, len(s.x)), low, high),
		Contribution: s.sharesInBins(s.contributions, low, high),
		Useful:       effectiveShare(s.contributions),
		Mass:         s.sharesInBins(s.weights, low, high),
		Evenness:     effectiveShare(s.weights),
	}
}

// sharesInBins returns the share of some weights, one for each draw, that lies in each bin of the variable.
func (s *placementSample) sharesInBins(weights []float64, low, high float64) []float64 {
	shares := make([]float64, placementBins)
	total := floats.Sum(weights)
	if total == 0 {
		return shares
	}
	for i, x := range s.x {
		addToBin(shares, (x-low)/(high-low), weights[i]/total)
	}
	return shares
}

// addToBin adds an amount to the bin at a position from 0 to 1. Any other position has none.
func addToBin(bins []float64, position, amount float64) {
	place := position * float64(len(bins))
	if place >= 0 && place < float64(len(bins)) {
		bins[int(place)] += amount
	}
}

// effectiveShare is the effective sample size of some weights, (Σw)²/Σw², over their number.
func effectiveShare(weights []float64) float64 {
	total := floats.Sum(weights)
	if total == 0 {
		return 0
	}
	return total * total / floats.Dot(weights, weights) / float64(len(weights))
}

const (
	// logMillion is how far below their sample's top tenth weights add nothing. They must not squeeze the rest.
	logMillion = 13.8
	// widestLog bounds the weights that are shown.
	widestLog = 690
	// widestAxisLog bounds their axis with its margins, and is still that of a float64.
	widestAxisLog = 700
	// leastLogRange is the range under which the weights are all the same, and get no panel.
	leastLogRange = 1e-6
)

// rangeOfLogWeights reaches from below nearly all the weights that count, up to the greatest of any.
func rangeOfLogWeights(samples []*placementSample) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for _, s := range samples {
		var ofHits []float64
		for _, d := range s.draws {
			high = max(high, d.logWeight)
			if d.hit && special.IsFinite(d.logWeight) {
				ofHits = append(ofHits, d.logWeight)
			}
		}
		if len(ofHits) == 0 {
			continue
		}

		slices.Sort(ofHits)
		firstPercentile := ofHits[len(ofHits)/100]
		lastDecile := ofHits[len(ofHits)*9/10]
		low = min(low, max(firstPercentile, lastDecile-logMillion))
	}
	return max(low, -widestLog), min(high, widestLog)
}

// binWeights counts the hits and the misses by their weight, between two logarithms.
func (s *placementSample) binWeights(low, high float64) *results.WeightBins {
	if !(high-low > leastLogRange) {
		return nil
	}

	margin := (high - low) / widthsPerMargin
	bins := &results.WeightBins{
		Low:    math.Exp(max(low-margin, -widestAxisLog)),
		High:   math.Exp(min(high+margin, widestAxisLog)),
		Hits:   make([]float64, weightBins),
		Misses: make([]float64, weightBins),
	}

	from := special.Log(bins.Low)
	to := special.Log(bins.High)
	for _, d := range s.draws {
		shares := bins.Misses
		if d.hit {
			shares = bins.Hits
		}
		addToBin(shares, (d.logWeight-from)/(to-from), 1/float64(len(s.draws)))
	}
	return bins
}
