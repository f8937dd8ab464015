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
	// A trace has a line for each start that the file lists, but from leastShownChains to maxShownChains.
	leastShownChains = 3
	maxShownChains   = 8
	// Of a chain that is longer than maxShownLength only the beginning is drawn: so many evaluations, or twice its
	// burn-in if that is more. The autocorrelations come from at most so many states.
	maxShownLength = 1 << 15
	// tracePoints is about the number in each line.
	tracePoints = 500

	// The autocorrelations are shown up to a lag from leastShownLag to maxShownLag.
	leastShownLag = 10
	maxShownLag   = 400
	// statesPerLag are needed for each lag that is shown.
	statesPerLag = 4
	// A chain has all but forgotten its past once the autocorrelation is under forgotten.
	forgotten = 0.05
)

// figure shows the traces of a job's first trials, and the first one's autocorrelations. Trials that are computed by
// this process leave their traces as they go. Those that were resumed are run again, as far as they are shown. Under a
// tolerance it shows the first stage.
type figure struct {
	*Chain
	// n is the budget of the chains, which sets their burn-in.
	n int64
	// shown is the number of the evaluations that are drawn.
	shown int64

	mutex sync.Mutex
	// traces has those of the chains that have ended, by their keys.
	traces map[rng.Key]*trace
}

// trace is the part of one chain that is drawn.
type trace struct {
	// lines has one for each traced quantity.
	lines  [][]results.Point
	burnIn int64
	// The first chain decides which of those are shown, and has their autocorrelations. The others have neither.
	shown            []int
	autocorrelations []results.Series
}

func (c *Chain) newFigure(n int64) *figure {
	if c.Setup.Tolerance != nil {
		n = method.StageSizes(n, func(size int64) bool { return c.requireBudget(size) == nil })[0]
	}
	return &figure{
		Chain:  c,
		n:      n,
		shown:  min(n, max(maxShownLength, int64(2*c.burnIn*float64(n)))),
		traces: map[rng.Key]*trace{},
	}
}

// chains is the number that are shown, if there are so many trials.
func (f *figure) chains() int {
	return min(max(leastShownChains, min(len(f.starts), maxShownChains)), f.Abreast())
}

// keyOf returns that of a shown chain, from the parent of the keys of the trials.
func (f *figure) keyOf(parent rng.Key, replicate int) rng.Key {
	key := parent.Child(uint64(replicate))
	if f.Setup.Tolerance != nil {
		return method.StageKey(key, 0)
	}
	return key
}

// end is the evaluation at which a chain's trace ends. A long search for its start may have lengthened its burn-in.
func (f *figure) end(m *member) int64 {
	return min(f.n, max(f.shown, 2*m.BurnIn))
}

func (f *figure) traceOf(key rng.Key) *trace {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.traces[key]
}

// draw is the job's trial.Illustrator.
func (f *figure) draw(ctx context.Context, key rng.Key, replicates int) (results.MethodFigure, error) {
	var drawn results.MethodFigure
	count := min(replicates, f.chains())
	err := f.traceMissing(ctx, key, count)
	if err != nil {
		return drawn, err
	}
	first := f.traceOf(f.keyOf(key, 0))
	if first.autocorrelations == nil {
		return drawn, nil
	}

	for _, j := range first.shown {
		series := results.Series{Name: f.traced.labels[j]}
		for replicate := range count {
			series.Lines = append(series.Lines, f.traceOf(f.keyOf(key, replicate)).lines[j])
		}
		drawn.Traces = append(drawn.Traces, series)
	}
	drawn.BurnIn = first.burnIn
	drawn.Autocorrelations = first.autocorrelations
	return drawn, nil
}

// traceMissing runs those of the first count chains that have left no trace. A later one that fails is shown as far as
// it has come.
func (f *figure) traceMissing(ctx context.Context, parent rng.Key, count int) error {
	var members []*member
	var tracers []*tracer
	for replicate := range count {
		m := &member{key: f.keyOf(parent, replicate), replicate: replicate}
		if f.traceOf(m.key) != nil {
			continue
		}
		m.visit = func(first, span int64, _ [][]float64) error {
			if first+span >= f.end(m) {
				return method.ErrEnough
			}
			return nil
		}
		members = append(members, m)
		tracers = append(tracers, f.follow(m))
	}

	f.run(ctx, trial.Alone{}, f.n, f.n, members)
	for k, m := range members {
		err := method.UnlessEnough(m.err)
		if err != nil && (m.replicate == 0 || ctx.Err() != nil) {
			return err
		}
		tracers[k].finish()
	}
	return nil
}

// correlograms reach to twice the lag at which the slowest quantity has all but forgotten its past.
func correlograms(labels []string, states [][]float64) []results.Series {
	longest := min(maxShownLag, len(states[0])/statesPerLag)
	reach := leastShownLag
	correlations := make([][]float64, len(labels))
	for j := range labels {
		correlations[j] = stats.Autocorrelations(states[j], longest)
		memory := slices.IndexFunc(correlations[j], func(r float64) bool { return r < forgotten })
		if memory == none {
			memory = longest
		}
		reach = max(reach, 2*memory)
	}
	reach = min(reach, longest)

	var all []results.Series
	for j, label := range labels {
		var line []results.Point
		for lag, r := range correlations[j][:reach+1] {
			line = append(line, results.Point{X: float64(lag), Y: r})
		}
		all = append(all, results.Series{Name: label, Lines: [][]results.Point{line}})
	}
	return all
}
