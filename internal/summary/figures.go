package summary

import "context"

// AddMethodFigure adds the method's own figure. Its separate draws may fail where the trials did not, and then there
// is none. The only error is the context's.
func (r *Row) AddMethodFigure(ctx context.Context) error {
	if r.Source.Illustrate == nil || r.Error != nil {
		return ctx.Err()
	}

	figure, err := r.Source.Illustrate(ctx, r.Source.Streams, r.Replicates)
	if err == nil {
		r.Figures.Method = figure
		r.Details.Discrepancy = figure.Discrepancy
	}
	return ctx.Err()
}

// shownIntervals is the number of trials whose intervals a figure shows. At 95%, about five of them should miss.
const shownIntervals = 100

// AddIntervalsFigure stores the first trials' own intervals, for the figure of their coverage.
func (r *Row) AddIntervalsFigure() {
	if !r.Coverage.Known() {
		return
	}
	for _, o := range r.Outcomes[:min(len(r.Outcomes), shownIntervals)] {
		r.Figures.Intervals = append(r.Figures.Intervals, r.boundedInterval(o.Estimate, o.StdError, o.DF))
	}
}
