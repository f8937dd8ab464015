// Package study turns the finished trials of a run into its results. It summarizes each row, applies the warnings, and sets the rows against one another.
package study

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/study/plot"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// study is all the rows of a run in the making.
type study struct {
	experiment *model.Experiment
	results    *results.Results
	judge      *warning.Judge
	summaries  []*summary.Row
}

// Summarize makes a row of each integrand, point, method and budget, in that order.
// inParallel calls do for each index below count, on all the workers.
func Summarize(ctx context.Context, e *model.Experiment, jobs []*summary.Trials, inParallel func(count int, do func(index int)) error) (*results.Results, error) {
	r := &results.Results{
		Format: folder.Format, Numerics: version.Numerics, Experiment: e.Description, Source: e.Source, Timing: &results.Timing{},
		Rows: []results.Row{}, Rates: []results.Rate{}, Histograms: []results.Histogram{},
	}
	y := &study{experiment: e, results: r, judge: warning.NewJudge(&e.Description, len(jobs)*len(e.Description.Integrands))}
	faults := make([]error, len(jobs))
	if err := cmp.Or(inParallel(len(jobs), func(i int) { faults[i] = jobs[i].AsRun() }), errors.Join(faults...)); err != nil {
		return nil, err
	}
	// Pooling the draws of a row is most of the work of a long curve.
	y.summaries = make([]*summary.Row, len(e.Description.Integrands)*len(jobs))
	pool := func(i int) { y.summaries[i] = summary.NewRow(&e.Description, jobs[i%len(jobs)], i/len(jobs)) }
	if err := inParallel(len(y.summaries), pool); err != nil {
		return nil, err
	}
	for own := range slices.Chunk(y.summaries, len(e.Description.N)) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		y.judgeMethod(own)
	}
	if err := inParallel(len(y.summaries), func(i int) { y.judge.Apply(warning.Searching, y.summaries[i]) }); err != nil {
		return nil, err
	}
	warning.Share(y.summaries, len(jobs))
	series := y.series()
	if err := inParallel(len(series), func(i int) { warning.Acquit(series[i]) }); err != nil {
		return nil, err
	}
	for atPoint := range slices.Chunk(y.summaries, max(1, len(jobs)/len(e.Points))) {
		if err := y.comparePoint(ctx, atPoint); err != nil {
			return nil, err
		}
	}
	clock := &timer{shares: map[string]float64{}, mayRun: len(e.Description.Functions) == 0}
	for _, s := range y.summaries {
		r.Rows = append(r.Rows, s.Row)
		r.Timing.Rows = append(r.Timing.Rows, clock.timingOf(ctx, s))
	}
	r.Expectations = y.checkExpectations()
	for _, point := range e.Points {
		r.Values = append(r.Values, point.Values...)
		for _, h := range point.Histograms {
			drawn, err := drawHistogram(ctx, h, e.Description.Seed)
			if err != nil {
				return nil, err
			}
			drawn.Params, drawn.Labels = point.Params, point.Labels
			r.Histograms = append(r.Histograms, drawn)
		}
	}
	for i := range e.Points[0].Plots {
		drawn, err := plot.Draw(ctx, e, r.Rows, i)
		if err != nil {
			return nil, err
		}
		r.Plots = append(r.Plots, drawn)
	}
	return r, nil
}

// judgeMethod measures a method's rows for one integrand at one point, and gives them the warnings that need no other method.
func (y *study) judgeMethod(own []*summary.Row) {
	for _, s := range own {
		if s.Error == nil && warning.Screen(s) {
			s.Measure()
		}
	}
	y.judge.Apply(warning.ByMethod, own...)
}

// comparePoint holds the rows of one integrand at one point against one another.
func (y *study) comparePoint(ctx context.Context, summaries []*summary.Row) error {
	d, integrand, byBudget := &y.experiment.Description, summaries[0].Index, map[int64][]*summary.Row{}
	for _, s := range summaries {
		byBudget[s.N] = append(byBudget[s.N], s)
	}
	for _, rivals := range byBudget {
		baseline := rivals[slices.IndexFunc(rivals, func(s *summary.Row) bool { return s.Method == d.Baseline })]
		y.judge.Apply(warning.AmongRivals, rivals...)
		summary.Compare(rivals, baseline)
	}
	largest := byBudget[slices.Max(d.N)]
	for own := range slices.Chunk(summaries, len(d.N)) {
		rate := summary.FitRate(own)
		if own[len(own)-1].EstimateNeeded(d.WantedAccuracy(), rate, largest); rate != nil {
			y.results.Rates = append(y.results.Rates, *rate)
		}
	}

	// The figures that need draws of their own are for the last point.
	if summaries[0].Source.Point != y.experiment.Points[len(y.experiment.Points)-1] {
		return ctx.Err()
	}
	for i := 0; i < len(largest) && integrand == 0; i++ {
		if err := largest[i].Illustrate(ctx); err != nil {
			return err
		}
	}
	if d.Integrands[integrand].Length > label.ShortCurve { // it has one figure for all its rows
		return ctx.Err()
	}
	for _, s := range largest {
		s.ShowIntervals()
	}
	return summary.Place(ctx, largest, integrand)
}
