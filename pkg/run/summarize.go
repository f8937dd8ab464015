package run

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/folder"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// summarize makes a row of each integrand, method and budget, in that order.
func summarize(ctx context.Context, e *model.Experiment, jobs []*job) (*results.Results, error) {
	r := &results.Results{Format: folder.Format, Numerics: numerics, Experiment: e.Description, Source: e.Source, Timing: &results.Timing{}}
	for i := range e.Description.Integrands {
		summaries, byBudget := make([]*summary, len(jobs)), map[int64][]*summary{}
		for k, j := range jobs {
			summaries[k] = newSummary(&e.Description, j, i)
			byBudget[j.N] = append(byBudget[j.N], summaries[k])
		}
		for _, rivals := range byBudget {
			baseline := rivals[slices.IndexFunc(rivals, func(s *summary) bool { return s.Method == e.Description.Baseline })]
			for _, s := range rivals {
				s.judgeBias(baseline, len(jobs)*len(e.Description.Integrands))
			}
			compare(rivals, baseline)
		}
		if err := place(ctx, e, byBudget[slices.Max(e.Description.N)], i); err != nil {
			return nil, err
		}
		for _, s := range summaries {
			if i == 0 && s.N == slices.Max(e.Description.N) {
				if err := s.illustrate(ctx); err != nil {
					return nil, err
				}
			}
			r.Rows = append(r.Rows, s.Row)
			r.Timing.Rows = append(r.Timing.Rows, results.RowTiming{Key: s.Key, CPUSeconds: results.NumberOf(s.seconds), Efficiency: s.efficiency})
		}
	}
	r.Histograms = make([]results.Histogram, len(e.Histograms))
	for i, h := range e.Histograms {
		var err error
		if r.Histograms[i], err = drawHistogram(ctx, h, e.Description.Seed); err != nil {
			return nil, err
		}
	}
	return r, nil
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

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
