package run

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/compiler"
	"github.com/mcrun/mcrun/internal/rng"
	"github.com/mcrun/mcrun/internal/special"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	placementBins = 80
	// The sample for the figure is a tenth of a method's evaluations, within these bounds.
	minPlacementDraws, maxPlacementDraws = 500, 30_000
)

// placed is a method's draws of one variable, in ascending order, with |weight × integrand| relative to its greatest.
type placed struct {
	*summary
	variable    string
	x, relative []float64
}

// place records where plain sampling and the proposals put their draws of the
// first variable that has a proposal, and where the integral comes from.
func place(ctx context.Context, rivals []*summary, integrand int) error {
	shown := slices.DeleteFunc(slices.Clone(rivals), func(s *summary) bool {
		method := s.job.method
		return s.Error != nil || method.Restated || !method.Plain && method.Proposed[integrand] == ""
	})
	first := slices.IndexFunc(shown, func(s *summary) bool { return s.job.method.Proposed[integrand] != "" })
	if first < 0 || len(shown) < 2 {
		return nil
	}
	variable := compiler.Reference(shown[first].job.method.Proposed[integrand])
	var samples []placed
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range shown {
		count := max(minPlacementDraws, min(maxPlacementDraws, s.N*int64(s.Replicates)/10))
		// A ratio of weighted sums errs by w·(g − mean), not by w·g.
		centre := 0.0
		if s.Details.LogNormalizingConstant.Known() {
			centre = s.estimates.Mean
		}
		// A method may refuse so few draws, as for want of one in each stratum. It is then left out.
		if sample, err := s.drawPlaced(ctx, variable, s.job.point.Integrands[integrand], centre, count); err == nil && len(sample.x) > 0 {
			from, to := sample.bulk()
			samples, low, high = append(samples, sample), min(low, from), max(high, to)
		}
	}
	if margin := (high - low) / 20; margin > 0 && special.IsFinite(2*(high-low)) {
		for _, sample := range samples {
			sample.Figures.Placement = sample.bin(low-margin, high+margin)
		}
	}
	return ctx.Err()
}

func (s *summary) drawPlaced(ctx context.Context, variable, integrand compiler.Definition, centre float64, count int64) (placed, error) {
	sample := placed{summary: s}
	request := trial.Request{Key: s.job.key.Child(rng.FigureStreams), Team: trial.Alone{}}
	err := s.job.method.Sampler.Sample(ctx, request, count, []compiler.Definition{integrand, variable}, func(block trial.Block) error {
		sample.variable = block.Names[1]
		for i, x := range block.Columns[1] {
			logSize := block.LogWeights[i] + special.Log(math.Abs(block.Columns[0][i]-centre))
			if !special.IsFinite(logSize) {
				logSize = math.Inf(-1)
			}
			if special.IsFinite(x) {
				sample.x, sample.relative = append(sample.x, x), append(sample.relative, logSize)
			}
		}
		return nil
	})
	if err != nil || len(sample.x) == 0 {
		return sample, err
	}
	greatest := max(slices.Max(sample.relative), -math.MaxFloat64)
	for i, logSize := range sample.relative {
		sample.relative[i] = math.Exp(logSize - greatest)
	}
	stat.SortWeighted(sample.x, sample.relative)
	return sample, nil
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
	if floats.Sum(p.relative) > 0 {
		from, to := ends(p.relative)
		low, high = min(low, from), max(high, to)
	}
	return low, high
}

func (p placed) bin(low, high float64) *results.Placement {
	binned := &results.Placement{Variable: p.variable, Low: low, High: high,
		Draws: make([]float64, placementBins), Contribution: make([]float64, placementBins)}
	count, total := float64(len(p.x)), floats.Sum(p.relative)
	for i, x := range p.x {
		if position := (x - low) / (high - low) * placementBins; position >= 0 && position < placementBins {
			binned.Draws[int(position)]++
			binned.Contribution[int(position)] += p.relative[i]
		}
	}
	floats.Scale(1/count, binned.Draws)
	if total > 0 {
		floats.Scale(1/total, binned.Contribution)
		binned.Useful = total * total / floats.Dot(p.relative, p.relative) / count
	}
	return binned
}
