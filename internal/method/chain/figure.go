package chain

import (
	"context"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	shownComponentsOfChain = 3
	shownChains            = 3
	// Of a longer chain than maxShownChain only the beginning is drawn: so many evaluations, or twice its burn-in if that is more.
	// The autocorrelations come from at most so many states.
	maxShownChain = 1 << 15
	tracePoints   = 500
	maxShownLag   = 400
)

// figure shows the traces of a job's first trials, and the first one's autocorrelations. Trials that are computed here leave
// their traces as they go. Those that were resumed are run again, as far as they are shown. Under a tolerance it shows the first stage.
type figure struct {
	*Chain
	// n is the budget of the chains, which sets their burn-in, and shown the evaluations that are drawn.
	n, shown int64
	labels   []string

	mutex  sync.Mutex
	traces map[rng.Key]*trace
}

// trace is the part of one chain that is drawn.
type trace struct {
	lines            [][]results.Point // by component
	burnIn           int64
	autocorrelations []results.Series
}

func (c *Chain) newFigure(n int64) *figure {
	if c.Setup.Tolerance != nil {
		n = method.StageSizes(n, func(size int64) bool { return c.requireBudget(size) == nil })[0]
	}
	shown := min(n, max(maxShownChain, int64(2*c.burnIn*float64(n))))
	labels := c.Labels[:min(len(c.Labels), shownComponentsOfChain)]
	return &figure{Chain: c, n: n, shown: shown, labels: labels, traces: map[rng.Key]*trace{}}
}

// keyOf returns that of a shown chain, from the parent of the keys of the trials.
func (f *figure) keyOf(parent rng.Key, replicate int) rng.Key {
	key := parent.Child(uint64(replicate))
	if f.Setup.Tolerance != nil {
		return method.StageKey(key, 0)
	}
	return key
}

func (f *figure) chains() int { return min(max(shownChains, min(len(f.starts), 8)), f.Abreast()) }

// follow adds to what a walk does with its states. It returns the function that keeps the trace once the walk has ended.
func (f *figure) follow(w *walk) (keep func()) {
	t, kept, visit := &trace{lines: make([][]results.Point, len(f.labels))}, make([][]float64, len(f.labels)), w.visit
	every := max(1, f.shown/tracePoints)
	w.visit = func(step, span int64, states [][]float64) error {
		if step >= f.end(w) {
			return visit(step, span, states)
		}
		for j, line := range t.lines {
			for i, x := range states[j] {
				at := step + int64(i)*span/int64(len(states[j]))
				if line == nil || float64(at+1-every) >= line[len(line)-1].X {
					line = append(line, results.Point{X: float64(at + 1), Y: x})
				}
				if w.replicate == 0 && at >= w.BurnIn && len(kept[j]) < maxShownChain {
					kept[j] = append(kept[j], x)
				}
			}
			t.lines[j] = line
		}
		return visit(step, span, states)
	}
	return func() {
		if t.burnIn = w.BurnIn; len(kept[0]) >= leastKept {
			t.autocorrelations = correlograms(f.labels, kept)
		}
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.traces[w.key] = t
	}
}

// end is the evaluation at which a walk's trace ends. A long search for its start may have lengthened its burn-in.
func (f *figure) end(w *walk) int64 { return min(f.n, max(f.shown, 2*w.BurnIn)) }

func (f *figure) traceOf(key rng.Key) *trace {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.traces[key]
}

// draw is a trial.Illustrator.
func (f *figure) draw(ctx context.Context, key rng.Key, replicates int) (drawn results.MethodFigure, err error) {
	count := min(replicates, f.chains())
	var missing []*walk
	var keeps []func()
	for k := range count {
		w := &walk{key: f.keyOf(key, k), replicate: k}
		w.visit = func(step, span int64, _ [][]float64) error {
			if step+span >= f.end(w) {
				return method.ErrEnough
			}
			return nil
		}
		if f.traceOf(w.key) == nil {
			missing, keeps = append(missing, w), append(keeps, f.follow(w))
		}
	}
	f.run(ctx, trial.Alone{}, f.n, f.n, missing)
	for k, w := range missing {
		if err := method.UnlessEnough(w.err); err != nil && (w.replicate == 0 || ctx.Err() != nil) {
			return drawn, err
		}
		keeps[k]()
	}
	first := f.traceOf(f.keyOf(key, 0))
	if first.autocorrelations == nil {
		return drawn, nil
	}
	for j, label := range f.labels {
		series := results.Series{Name: label}
		for k := range count {
			series.Lines = append(series.Lines, f.traceOf(f.keyOf(key, k)).lines[j])
		}
		drawn.Traces = append(drawn.Traces, series)
	}
	drawn.BurnIn, drawn.Autocorrelations = first.burnIn, first.autocorrelations
	if f.Illustrate != nil {
		drawn.Charts = f.Illustrate(drawn.Traces)
	}
	return drawn, nil
}

// correlograms reach to twice the lag at which the slowest component has all but forgotten its past.
func correlograms(labels []string, states [][]float64) (all []results.Series) {
	longest, reach := min(maxShownLag, len(states[0])/4), 10
	correlations := make([][]float64, len(labels))
	for j := range labels {
		correlations[j] = stats.Autocorrelations(states[j], longest)
		if forgotten := slices.IndexFunc(correlations[j], func(r float64) bool { return r < 0.05 }); forgotten >= 0 {
			reach = max(reach, 2*forgotten)
		} else {
			reach = longest
		}
	}
	for j, label := range labels {
		var line []results.Point
		for lag, r := range correlations[j][:min(reach, longest)+1] {
			line = append(line, results.Point{X: float64(lag), Y: r})
		}
		all = append(all, results.Series{Name: label, Lines: [][]results.Point{line}})
	}
	return all
}
