package pipeline

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file makes the draws of a plan. It cuts them into chunks, and queues those. A full queue is a wave, whose chunks
// are computed on as many workers as are free, and then merged in order. How the chunks are cut depends only on the
// program and the plan. So the length of a wave, and the number of workers, change no bit.

const (
	maxChunkPoints = 16384
	// yieldingFactor lengthens the chunks of a program that yields a curve.
	yieldingFactor = 4

	// A wave has chunksPerWorker for each worker, or keptChunks in all if they keep their draws.
	chunksPerWorker = 128
	keptChunks      = 24
	// maxWaveValues bounds the numbers that a wave holds, of which a tally has about tallyValues.
	maxWaveValues = 1 << 22
	tallyValues   = 100

	// firstMark is the number of units at which a traced trial first records its estimate.
	firstMark = 10
)

// Trial is the state of one trial. It is reused, so that many small trials are cheap.
type Trial struct {
	*Pipeline
	trial.Request
	// Interrupted returns the error of the trial's context.
	Interrupted func() error
	// Watch, if set, is shown each chunk in order, with all its outputs kept.
	Watch func(*Chunk) error
	// Totals has, for each averager, the tally of the chunks that have been merged.
	Totals []estimand.Tally

	supervision schedule.Supervision
	// rankers lists the averagers whose totals fill a sketch.
	rankers []int

	// plan and key are those of the draws that are being made, and points counts those.
	plan   *points.Plan
	key    rng.Key
	points float64
	// keepsLargest says that the tallies gather the largest summands.
	keepsLargest bool
	// traces has each averager's estimates so far. It is nil unless they are asked for.
	traces [][]trial.Step
	// sifting has the sieves that are in use, and zoneCounts the draws that they have held back.
	sifting    sieves
	zoneCounts []float64

	// wave is the memory for chunks. The first queued of them await computing.
	wave   []Chunk
	queued int
	// merged counts the chunks of the earlier waves.
	merged int
	// faulty is the index of a chunk of the wave that has a fault. Those after it need not be computed.
	faulty atomic.Int64
	// work is computeQueued, bound once so that a wave allocates nothing.
	work func(index int)
}

// NewTrial returns the state for one, which goes back to p.Trials afterwards.
func (p *Pipeline) NewTrial(ctx context.Context, request trial.Request) *Trial {
	t, reused := p.Trials.Get().(*Trial)
	if !reused {
		t = &Trial{Pipeline: p, Totals: p.newTotals()}
		t.work = t.computeQueued
		t.rankers = estimand.SketchOwners(t.Totals)
	}
	t.Request = request
	t.Interrupted = ctx.Err
	t.Watch = nil
	t.sifting = sieves{}
	if p.Program.Looped() {
		t.supervision = schedule.Supervision{Interrupted: ctx.Err, Underway: request.Team.Underway}
	}
	return t
}

// Sample computes all the points of a plan into t.Totals, with so many of the largest summands.
// With trace, which takes a plan of one stratum, it also records the estimates as they develop.
func (t *Trial) Sample(plan *points.Plan, key rng.Key, trace bool, largest int) error {
	_, units := plan.Size()
	t.plan = plan
	t.key = key
	t.points = float64(units * plan.PointsPerUnit())
	t.keepsLargest = largest > 0
	t.traces = nil
	t.queued = 0
	t.merged = 0
	t.zoneCounts = zeros(t.zoneCounts, t.sifting.zones)
	estimand.ResetAll(t.Totals, largest)

	chunkUnits := t.chunkPoints() / plan.PointsPerUnit()
	if trace {
		return t.sampleTraced(plan.Runs[0], chunkUnits)
	}
	for _, run := range plan.Runs {
		err := t.enqueue(run.All(), chunkUnits)
		if err != nil {
			return err
		}
	}
	return t.flush()
}

// sampleTraced stops at geometrically spaced counts, to record the estimates.
func (t *Trial) sampleTraced(run points.Run, chunkUnits int64) error {
	t.traces = make([][]trial.Step, len(t.Averagers))
	for _, span := range tracedSpans(run) {
		err := t.enqueue(span, chunkUnits)
		if err != nil {
			return err
		}
		err = t.flush()
		if err != nil {
			return err
		}
		t.record()
	}
	return nil
}

// isTraceable reports whether a part of a plan's points estimates anything. A part of the strata, or of a grid, does
// not.
func isTraceable(plan *points.Plan) bool {
	strata, _ := plan.Size()
	return strata == 1 && plan.Grid == nil
}

// tracedSpans cuts the one stratum of a traced trial at the counts where it records its estimates.
func tracedSpans(run points.Run) []points.Span {
	var spans []points.Span
	done := int64(0)
	for mark := int64(firstMark); done < run.Units; mark = trial.NextMark(mark) {
		spans = append(spans, points.Span{Run: run, Start: done, Count: min(mark, run.Units) - done})
		done = mark
	}
	return spans
}

// chunkPoints is the most points in a chunk.
func (p *Pipeline) chunkPoints() int64 {
	count := method.ChunkWork / max(1, p.Program.Steps())
	if len(p.yielded) > 0 {
		// Each output has a fixed cost in a chunk and in a block, so a curve of them gets longer chunks, of whole
		// blocks.
		count = yieldingFactor * count / p.lanes * p.lanes
	}
	return int64(max(p.lanes, min(maxChunkPoints, count)))
}

// enqueue cuts a span into chunks of up to so many units, and computes each wave that they fill.
func (t *Trial) enqueue(span points.Span, chunkUnits int64) error {
	for piece := range span.Split(chunkUnits) {
		if t.queued == len(t.wave) {
			t.wave = append(t.wave, Chunk{tallies: t.newTallies()})
		}
		t.wave[t.queued].span = piece
		t.queued++
		if t.queued < t.waveLength(chunkUnits) {
			continue
		}
		err := t.flush()
		if err != nil {
			return err
		}
	}
	return nil
}

// waveLength is the number of chunks, of up to so many units, to compute before the next merge.
func (t *Trial) waveLength(chunkUnits int64) int {
	workers := t.Team.Size()
	keptOutputs := len(t.ranked) - int(t.sifting.spared)
	if t.Watch != nil {
		keptOutputs = t.outputs
	}

	length := chunksPerWorker * workers
	if keptOutputs > 0 {
		length = keptChunks
	} else if t.keepsLargest {
		// Each chunk gathers the summands that beat those merged so far. Waves that double keep these few.
		length = min(length, max(workers, t.merged))
	}
	valuesPerChunk := keptOutputs*int(chunkUnits*t.plan.PointsPerUnit()) + tallyValues*t.outputs
	return min(length, max(workers, maxWaveValues/valuesPerChunk))
}

// flush computes the queued chunks, on as many workers as are free, and merges them in order.
func (t *Trial) flush() error {
	wave := t.wave[:t.queued]
	t.merged += t.queued
	t.queued = 0
	t.faulty.Store(math.MaxInt64)
	t.Team.Each(len(wave), t.work)
	err := t.Interrupted()
	if err != nil {
		return err
	}
	err = t.firstFault(wave)
	if err != nil {
		return err
	}

	for k := range wave {
		c := &wave[k]
		for _, i := range t.observed {
			t.Totals[i].Merge(&c.tallies[i], c.span.Run)
		}
		vec.Add(t.zoneCounts, t.zoneCounts, c.zoneCounts)
	}
	t.rank(wave)

	if t.Watch == nil {
		return nil
	}
	for k := range wave {
		err := t.Watch(&wave[k])
		if err != nil {
			return err
		}
	}
	return nil
}

// computeQueued computes one chunk of the wave. Any worker may call it.
func (t *Trial) computeQueued(index int) {
	if t.Interrupted() != nil || int64(index) >= t.faulty.Load() {
		return
	}
	c := &t.wave[index]
	t.compute(c)
	if c.fault != nil {
		t.faulty.Store(int64(index))
	}
	t.Team.Spent(c.span.Count * t.plan.PointsPerUnit())
}

// firstFault puts that of a wave's earliest faulty chunk into words, and is nil if there is none.
func (t *Trial) firstFault(wave []Chunk) error {
	for k := range wave {
		c := &wave[k]
		if c.fault == nil {
			continue
		}
		if c.fault.halted != nil {
			return method.RunFault(c.fault.halted)
		}
		return t.explain(c.span, c.fault, t.plan, t.key)
	}
	return nil
}

// record adds to the traces the estimates from the points so far.
func (t *Trial) record() {
	for i, e := range t.Averagers {
		if e.SkipsTails || e.Counted {
			continue
		}
		count := t.Totals[i].Open.Count()
		if count == 0 {
			return // the stratum has been closed, so the trial is complete
		}
		df := count - 1
		if t.plan.Dependent {
			df = math.NaN()
		}
		soFar := e.Conclude(t.Totals[i].SoFar(e), df)
		t.traces[i] = append(t.traces[i], trial.Step{
			Evaluations: int64(count) * t.plan.PointsPerUnit(),
			Estimate:    soFar.Estimate,
			StdError:    soFar.StdError,
			DF:          soFar.DF,
		})
	}
}
