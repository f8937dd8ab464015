package run

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/folder"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// study is all the rows of a run in the making.
type study struct {
	experiment *model.Experiment
	results    *results.Results
	support    map[*model.Method][]*results.Warning
	summaries  []*summary
	// comparisons is the number of rows, over which the chance of a false warning is shared.
	comparisons int
}

// summarize makes a row of each integrand, point, method and budget, in that order.
func summarize(ctx context.Context, e *model.Experiment, jobs []*job) (*results.Results, error) {
	r := &results.Results{
		Format: folder.Format, Numerics: version.Numerics, Experiment: e.Description, Source: e.Source, Timing: &results.Timing{},
		Rates: []results.Rate{}, Histograms: []results.Histogram{},
	}
	y := &study{experiment: e, results: r, support: map[*model.Method][]*results.Warning{}, comparisons: len(jobs) * len(e.Description.Integrands)}
	for i := range e.Description.Integrands {
		for atPoint := range slices.Chunk(jobs, len(jobs)/len(e.Points)) {
			if err := y.addPoint(ctx, atPoint, i); err != nil {
				return nil, err
			}
		}
	}
	for _, s := range y.summaries {
		perEvaluation := s.seconds / s.Evaluations.Float64()
		timing := results.RowTiming{Key: s.Key, CPUSeconds: results.NumberOf(s.seconds), Efficiency: s.efficiency}
		if s.Needed != nil {
			timing.NeededSeconds = results.NumberOf(perEvaluation * s.Needed.N.Float64())
		}
		r.Rows, r.Timing.Rows = append(r.Rows, s.Row), append(r.Timing.Rows, timing)
	}
	r.Expectations = y.checkExpectations()
	for _, point := range e.Points {
		for _, h := range point.Histograms {
			drawn, err := drawHistogram(ctx, h, e.Description.Seed)
			if err != nil {
				return nil, err
			}
			drawn.Params = point.Params
			r.Histograms = append(r.Histograms, drawn)
		}
	}
	return r, nil
}

// addPoint adds the rows of one integrand at one point.
func (y *study) addPoint(ctx context.Context, jobs []*job, integrand int) error {
	d := &y.experiment.Description
	summaries, byBudget := make([]*summary, len(jobs)), map[int64][]*summary{}
	for k, j := range jobs {
		summaries[k] = newSummary(d, j, integrand)
		byBudget[j.N] = append(byBudget[j.N], summaries[k])
	}
	for own := range slices.Chunk(summaries, len(d.N)) {
		y.judgeSupport(own, integrand)
		for _, s := range own {
			s.judgeTail()
			s.judgeControls(y.comparisons)
		}
	}
	for _, rivals := range byBudget {
		baseline := rivals[slices.IndexFunc(rivals, func(s *summary) bool { return s.Method == d.Baseline })]
		trusted := len(baseline.Warnings) == 0
		for _, s := range rivals {
			s.judgeBias(baseline, trusted, y.comparisons)
			s.judgeCoverage(y.comparisons)
		}
		compare(rivals, baseline)
		adviseOnHits(rivals)
	}
	largest := byBudget[slices.Max(d.N)]
	for own := range slices.Chunk(summaries, len(d.N)) {
		rate := fitRate(own)
		if own[len(own)-1].estimateNeeded(d.WantedAccuracy(), rate, largest); rate != nil {
			y.results.Rates = append(y.results.Rates, *rate)
		}
	}
	y.summaries = append(y.summaries, summaries...)

	// The figures that need draws of their own are for the last point.
	if jobs[0].point != y.experiment.Points[len(y.experiment.Points)-1] {
		return ctx.Err()
	}
	for _, s := range largest {
		s.showIntervals()
	}
	for i := 0; i < len(largest) && integrand == 0; i++ {
		if err := largest[i].illustrate(ctx); err != nil {
			return err
		}
	}
	return place(ctx, largest, integrand)
}

// illustrate adds the method's own figure. Its separate draws may fail where the trials did not, and then there is none.
func (s *summary) illustrate(ctx context.Context) error {
	if s.job.Illustrate != nil && s.Error == nil {
		if figure, err := s.job.Illustrate(ctx, s.job.key, s.Replicates); err == nil {
			s.Figures.Method, s.Details.Discrepancy = figure, figure.Discrepancy
		}
	}
	return ctx.Err()
}

// median passes over NaN, which is the time of a trial that was stored without one.
func median(values []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if slices.Sort(known); len(known) == 0 {
		return math.NaN()
	}
	return stat.Quantile(0.5, stat.Empirical, known, nil)
}
