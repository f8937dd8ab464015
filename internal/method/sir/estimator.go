package sir

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// maxKeptValues is the most numbers that a trial keeps for its second pass. A larger one computes its draws again.
const maxKeptValues = 1 << 20

// estimator runs trials of n draws, with a resample of some size.
type estimator struct {
	weighted *pipeline.Estimator
	n        int64
	size     int64
	// spareColumns holds the *[][]float64 of chunks that have been picked from.
	spareColumns *sync.Pool
}

// Run implements trial.Estimator.
func (e estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	request.Trace = false
	t := e.weighted.NewTrial(ctx, request)
	defer e.weighted.Trials.Put(t)

	chunks := &backlog{Team: t.Team, spareColumns: e.spareColumns}
	keepsDraws := e.n*int64(e.weighted.Outputs()) <= maxKeptValues
	if keepsDraws {
		t.Watch = chunks.add
	}
	outcomes, err := e.weighted.Compute(t)
	if err != nil || math.IsInf(outcomes[0].LogNormalization, -1) {
		return outcomes, err
	}

	logTotal := outcomes[0].LogNormalization + special.Log(float64(e.n))
	p := newPicker(request.Key, e.size, logTotal)
	means := newResampleMeans(e.weighted.Averagers)
	chunks.pickFrom = func(columns [][]float64) error {
		logWeights := columns[e.weighted.Averagers[0].LogWeight]
		return p.pick(logWeights, func(picks *method.Selection) error {
			means.add(picks.Take(trial.Block{Columns: columns}, 0).Columns)
			return ctx.Err()
		})
	}
	if !keepsDraws {
		t.Team = chunks
		t.Watch = chunks.add
		_, err := e.weighted.Compute(t)
		if err != nil {
			return nil, err
		}
	}
	chunks.drain()
	if chunks.err != nil {
		return nil, chunks.err
	}

	for i := range outcomes {
		means.conclude(i, &outcomes[i], e.size)
		outcomes[i].Statistics.Set(trial.Distinct, float64(p.distinct))
	}
	return outcomes, nil
}

// resampleMeans averages each estimand over the picks.
type resampleMeans struct {
	averagers []*estimand.Averager
	// series follows the first column of each.
	series []estimand.Series
	space  *estimand.SeriesSpace
	// functions follows all the columns of each that is more than a mean. It is nil for the others.
	functions []*estimand.Batches
}

func newResampleMeans(averagers []*estimand.Averager) *resampleMeans {
	m := &resampleMeans{
		averagers: averagers,
		series:    make([]estimand.Series, len(averagers)),
		space:     estimand.NewSeriesSpace(pickBatch),
		functions: make([]*estimand.Batches, len(averagers)),
	}
	for i, a := range averagers {
		m.series[i] = estimand.NewSeries()
		if !estimand.IsMean(a.Estimand) {
			m.functions[i] = estimand.NewBatches(a.Estimand, len(a.Values)+len(a.Ranked))
		}
	}
	return m
}

// add takes the program's outputs at some picks. The first pass has refused any value with weight that is not finite.
func (m *resampleMeans) add(outputs [][]float64) {
	for i, a := range m.averagers {
		m.series[i].Add(outputs[a.Values[0]], m.space)
		if m.functions[i] == nil || len(outputs[0]) == 0 {
			continue
		}
		var columns [][]float64
		for _, output := range slices.Concat(a.Values, a.Ranked) {
			columns = append(columns, outputs[output])
		}
		m.functions[i].Add(columns)
	}
}

// conclude turns the outcome of estimand i under the weights into that of a resample of some size.
func (m *resampleMeans) conclude(i int, o *trial.Outcome, size int64) {
	weightedError := o.StdError
	series := &m.series[i]
	factor := m.averagers[i].Factor

	sample := series.Describe(factor)
	o.Estimate = sample.Mean
	o.StdError = sample.StdError()
	o.LogSize = series.Estimate(factor).Value.Abs().Log()
	o.Hits = series.Hits
	if m.functions[i] != nil {
		m.functions[i].Conclude(o)
	}
	o.Misses = size - o.Hits

	// The resample's own variance adds to that of the weighted mean, which is its expectation.
	o.StdError = special.Hypot(weightedError, o.StdError)
	o.DF = min(o.DF, sample.Count-1)
}

// backlog holds the chunks of draws that await the picker, which must take them in order. As the trial.Team of a second
// pass, it has one worker pick from the last chunks while the others compute the next.
type backlog struct {
	trial.Team
	// waiting has the columns of each chunk.
	waiting      [][][]float64
	spareColumns *sync.Pool
	pickFrom     func(columns [][]float64) error
	// err is the first that pickFrom has returned.
	err error
}

// add takes a chunk's columns, and gives it spare ones if there are any.
func (b *backlog) add(c *pipeline.Chunk) error {
	b.waiting = append(b.waiting, c.Kept)
	c.Kept = nil
	if spare, reused := b.spareColumns.Get().(*[][]float64); reused {
		c.Kept = *spare
	}
	return b.err
}

// drain picks from all the chunks that are waiting.
func (b *backlog) drain() {
	for _, columns := range b.waiting {
		if b.err == nil {
			b.err = b.pickFrom(columns)
		}
		b.spareColumns.Put(&columns)
	}
	b.waiting = b.waiting[:0]
}

// Each implements trial.Team. It adds the draining as one more task.
func (b *backlog) Each(count int, do func(index int)) {
	b.Team.Each(1+count, func(index int) {
		if index == 0 {
			b.drain()
		} else {
			do(index - 1)
		}
	})
}

// Spent implements trial.Team. The first pass has reported these draws already.
func (*backlog) Spent(int64) {}
