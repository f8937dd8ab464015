package run

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// study is all the rows of a run in the making.
type study struct {
	experiment *model.Experiment
	results    *results.Results
	judge      *judge
	summaries  []*summary
}

// summarize makes a row of each integrand, point, method and budget, in that order.
// inParallel calls do for each index below count, on all the workers.
func summarize(ctx context.Context, e *model.Experiment, jobs []*trials, inParallel func(count int, do func(index int)) error) (*results.Results, error) {
	r := &results.Results{
		Format: folder.Format, Numerics: version.Numerics, Experiment: e.Description, Source: e.Source, Timing: &results.Timing{},
		Rates: []results.Rate{}, Histograms: []results.Histogram{},
	}
	y := &study{experiment: e, results: r, judge: newJudge(&e.Description, len(jobs)*len(e.Description.Integrands))}
	for i := range e.Description.Integrands {
		for own := range slices.Chunk(jobs, len(e.Description.N)) {
			if y.addMethod(own, i); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	if err := inParallel(len(y.summaries), func(i int) { y.judge.apply(searching, y.summaries[i]) }); err != nil {
		return nil, err
	}
	for atPoint := range slices.Chunk(y.summaries, len(jobs)/len(e.Points)) {
		if err := y.comparePoint(ctx, atPoint); err != nil {
			return nil, err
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

// addMethod adds a method's rows for one integrand at one point, with the warnings that need no other method.
func (y *study) addMethod(jobs []*trials, integrand int) {
	own := make([]*summary, len(jobs))
	for k, j := range jobs {
		if own[k] = newSummary(&y.experiment.Description, j, integrand); own[k].Error == nil && screen(own[k]) {
			own[k].measure()
		}
	}
	y.judge.apply(byMethod, own...)
	y.summaries = append(y.summaries, own...)
}

// comparePoint holds the rows of one integrand at one point against one another.
func (y *study) comparePoint(ctx context.Context, summaries []*summary) error {
	d, integrand, byBudget := &y.experiment.Description, summaries[0].integrand, map[int64][]*summary{}
	for _, s := range summaries {
		byBudget[s.N] = append(byBudget[s.N], s)
	}
	for _, rivals := range byBudget {
		baseline := rivals[slices.IndexFunc(rivals, func(s *summary) bool { return s.Method == d.Baseline })]
		y.judge.apply(amongRivals, rivals...)
		compare(rivals, baseline)
	}
	largest := byBudget[slices.Max(d.N)]
	for own := range slices.Chunk(summaries, len(d.N)) {
		rate := fitRate(own)
		if own[len(own)-1].estimateNeeded(d.WantedAccuracy(), rate, largest); rate != nil {
			y.results.Rates = append(y.results.Rates, *rate)
		}
	}

	// The figures that need draws of their own are for the last point.
	if summaries[0].job.point != y.experiment.Points[len(y.experiment.Points)-1] {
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
