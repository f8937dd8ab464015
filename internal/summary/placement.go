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

const (
	placementBins, weightBins = 80, 40
	// The sample for the figure is a tenth of a method's evaluations, within these bounds.
	minPlacementDraws, maxPlacementDraws = 500, 30_000
)

// placed is a method's draws of one variable, in ascending order.
type placed struct {
	*Row
	variable string
	draws    []placedDraw
	// x is the variable. weights and sizes, which are |weight × integrand|, are relative to their greatest.
	x, weights, sizes []float64
}

type placedDraw struct {
	x, logWeight, logSize float64
	hit                   bool
}

// Place records where plain sampling and the proposals put their draws of the
// first variable that has a proposal, with what weights, and where the integral comes from.
func Place(ctx context.Context, rivals []*Row, integrand int) error {
	shown := slices.DeleteFunc(slices.Clone(rivals), func(s *Row) bool {
		method := s.Source.Method
		return s.Error != nil || method.Restated || !method.Traits.Plain && method.Proposed[integrand] == ""
	})
	first := slices.IndexFunc(shown, func(s *Row) bool { return s.Source.Method.Proposed[integrand] != "" })
	if first < 0 {
		return nil
	}
	variable := compiler.Reference(shown[first].Source.Method.Proposed[integrand])
	var samples []placed
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range shown {
		count := max(minPlacementDraws, min(maxPlacementDraws, s.N*int64(s.Replicates)/10))
		// A method may refuse so few draws, as for want of one in each stratum. It is then left out.
		if sample, err := s.drawPlaced(ctx, variable, s.Source.Method.Integrands[integrand], count); err == nil && len(sample.x) > 0 {
			from, to := sample.bulk()
			samples, low, high = append(samples, sample), min(low, from), max(high, to)
		}
	}
	if margin := (high - low) / 20; margin > 0 && special.IsFinite(2*(high-low)) {
		least, greatest := weightRange(samples)
		for _, sample := range samples {
			sample.Figures.Placement = sample.bin(low-margin, high+margin)
			sample.Figures.Placement.Weights = sample.binWeights(least, greatest)
		}
	}
	return ctx.Err()
}

func (s *Row) drawPlaced(ctx context.Context, variable, integrand compiler.Definition, count int64) (placed, error) {
	// A ratio of weighted sums errs by w·(g − mean), not by w·g.
	normalized, centre := s.Normalized(), 0.0
	if normalized {
		centre = s.MeanSummand()
	}
	finite := func(log float64) float64 {
		if !special.IsFinite(log) {
			return math.Inf(-1)
		}
		return log
	}
	p := placed{Row: s, draws: make([]placedDraw, 0, count)}
	request := trial.Request{Key: s.Source.Streams.Child(rng.FigureStreams), Team: trial.Alone{}, ForFigure: true, Brief: true}
	err := s.Source.Method.Sampler.Sample(ctx, request, count, []compiler.Definition{integrand, variable}, func(block trial.Block) error {
		p.variable = block.Names[1]
		for i, x := range block.Columns[1] {
			if value, logWeight := block.Columns[0][i]-centre, block.LogWeights[i]; special.IsFinite(x) {
				p.draws = append(p.draws, placedDraw{x, finite(logWeight), finite(logWeight + special.Log(math.Abs(value))), value != 0})
			}
		}
		return nil
	})
	if err != nil || len(p.draws) == 0 {
		return p, err
	}
	slices.SortFunc(p.draws, func(a, b placedDraw) int { return cmp.Compare(a.x, b.x) })
	p.x, p.weights, p.sizes = make([]float64, len(p.draws)), make([]float64, len(p.draws)), make([]float64, len(p.draws))
	for i, d := range p.draws {
		p.x[i], p.weights[i], p.sizes[i] = d.x, d.logWeight, d.logSize
	}
	logMean := floats.LogSumExp(p.weights) - math.Log(float64(len(p.x)))
	for i := 0; i < len(p.draws) && normalized && special.IsFinite(logMean); i++ {
		p.draws[i].logWeight -= logMean
	}
	for _, logs := range [][]float64{p.weights, p.sizes} {
		vec.Affine(logs, logs, -max(slices.Max(logs), -math.MaxFloat64), 1)
		vec.Exp(logs, logs)
	}
	return p, nil
}

// bulk returns a range that holds most draws and nearly all of the integral. Heavy tails are cut at three interquartile ranges.
func (p placed) bulk() (low, high float64) {
	ends := func(weights []float64) (float64, float64) {
		quantile := func(q float64) float64 { return stat.Quantile(q, stat.Empirical, p.x, weights) }
		reach := 3 * (quantile(0.75) - quantile(0.25))
		if reach == 0 {
			reach = math.Inf(1)
		}
		return max(quantile(0.002), quantile(0.25)-reach), min(quantile(0.998), quantile(0.75)+reach)
	}
	low, high = ends(nil)
	if floats.Sum(p.sizes) > 0 {
		from, to := ends(p.sizes)
		low, high = min(low, from), max(high, to)
	}
	return low, high
}

func (p placed) bin(low, high float64) *results.Placement {
	binned := &results.Placement{Variable: p.variable, Low: low, High: high, Centred: p.Normalized()}
	// shares also returns the effective sample size of the weights, over their number.
	shares := func(weights []float64) (bins []float64, effective float64) {
		bins = make([]float64, placementBins)
		total := floats.Sum(weights)
		if total == 0 {
			return bins, 0
		}
		for i, x := range p.x {
			if position := (x - low) / (high - low) * placementBins; position >= 0 && position < placementBins {
				bins[int(position)] += weights[i] / total
			}
		}
		return bins, total * total / floats.Dot(weights, weights) / float64(len(weights))
	}
	binned.Draws, _ = shares(slices.Repeat([]float64{1}, len(p.x)))
	binned.Contribution, binned.Useful = shares(p.sizes)
	binned.Mass, binned.Evenness = shares(p.weights)
	return binned
}

// weightRange returns logarithms from below nearly all the weights that count, up to the greatest of any.
// Weights that are a millionth of those in their sample's top tenth add nothing, and must not squeeze the rest.
func weightRange(samples []placed) (low, high float64) {
	const million, extreme = 13.8, 690
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range samples {
		logs := make([]float64, 0, len(p.draws))
		for _, d := range p.draws {
			if high = max(high, d.logWeight); d.hit && special.IsFinite(d.logWeight) {
				logs = append(logs, d.logWeight)
			}
		}
		if slices.Sort(logs); len(logs) > 0 {
			low = min(low, max(logs[len(logs)/100], logs[len(logs)*9/10]-million))
		}
	}
	return max(low, -extreme), min(high, extreme)
}

func (p placed) binWeights(low, high float64) *results.WeightBins {
	if !(high-low > 1e-6) {
		return nil
	}
	margin := (high - low) / 20
	low, high = low-margin, high+margin
	bins := &results.WeightBins{
		Low: math.Exp(max(low, -700)), High: math.Exp(min(high, 700)), Hits: make([]float64, weightBins), Misses: make([]float64, weightBins),
	}
	low, high = special.Log(bins.Low), special.Log(bins.High)
	for _, d := range p.draws {
		shares := bins.Misses
		if d.hit {
			shares = bins.Hits
		}
		if position := (d.logWeight - low) / (high - low) * weightBins; position >= 0 && position < weightBins {
			shares[int(position)] += 1 / float64(len(p.draws))
		}
	}
	return bins
}
