package pipeline

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	maxChunkPoints, yieldingFactor = 16384, 4
	// chunksPerWorker are computed between two merges. Merging is in order, so this changes no bit.
	chunksPerWorker = 128
	// keptChunks takes the place of all of those when they keep their draws. Fewer are taken if they would hold over maxWaveValues numbers.
	keptChunks, maxWaveValues = 24, 1 << 22
	// firstMark is the number of units at which a traced trial first records its estimate.
	firstMark = 10
)

// Estimator is a pipeline with a plan for one budget.
type Estimator struct {
	*Pipeline
	Plan     *points.Plan
	Allocate allocator // nil if the plan has its counts already

	learner   Learner
	PilotSize int64 // the evaluations that it may spend
	bootstrap int   // the number of resamples, or 0
	// Stride is how far each replicate moves along a set that all of them share, or 0.
	Stride int64

	// A trial with a goal takes the plans of these in turn; see tolerance.go.
	stop   *method.StoppingRule
	stages []*Estimator

	sieves *lazySieves
}

// TrialPlan is how a trial goes on after its pilots.
type TrialPlan struct {
	Plan       *points.Plan
	Spent      int64
	Statistics *trial.Statistics
}

// runPilots runs the trial's pilots.
func (e *Estimator) runPilots(t *Trial) (c TrialPlan, err error) {
	c.Plan = e.Plan
	if e.learner != nil || e.Stride > 0 {
		c.Plan = new(*e.Plan)
		c.Plan.Offset = e.Stride * int64(t.Replicate)
	}
	if e.learner != nil {
		c.Spent, c.Statistics = e.PilotSize, &trial.Statistics{}
		if err = e.learner.Learn(t, c, nil); err != nil {
			return c, err
		}
	}
	if e.Allocate != nil {
		var spent int64
		c.Plan, spent, err = e.Allocate(t, c.Plan)
		c.Spent += spent
	}
	return c, err
}

// Trial is the state of one trial. It is reused, so that many small trials are cheap.
type Trial struct {
	*Pipeline
	trial.Request
	Interrupted func() error
	supervision schedule.Supervision
	// faulty is a chunk of the wave that has a fault. Those after it need not be computed.
	faulty atomic.Int64

	plan     *points.Plan
	key      rng.Key
	points   float64 // in the plan
	inspects bool    // its largest summands
	wave     []Chunk // the first queued of them await computing
	queued   int
	merged   int // chunks so far
	Totals   []estimand.Tally
	rankers  []int // the averagers whose totals fill a sketch
	traces   [][]trial.Step
	work     func(index int) // computeQueued, bound once
	// sifting has the sieves that are in use, and zoneCounts the draws that they have held back.
	sifting    sieves
	zoneCounts []float64
	// Watch, if set, is shown each chunk in order, with all its outputs kept.
	Watch func(*Chunk) error
}

// NewTrial returns the state for one, which goes back to p.Trials afterwards.
func (p *Pipeline) NewTrial(ctx context.Context, request trial.Request) *Trial {
	t, reused := p.Trials.Get().(*Trial)
	if !reused {
		t = &Trial{Pipeline: p, Totals: p.newTotals()}
		t.work = t.computeQueued
		t.rankers = estimand.SketchOwners(t.Totals)
	}
	t.sifting = sieves{}
	if t.Request, t.Interrupted, t.Watch = request, ctx.Err, nil; p.Program.Looped() {
		t.supervision = schedule.Supervision{Interrupted: ctx.Err, Underway: request.Team.Underway}
	}
	return t
}

func (t *Trial) computeQueued(index int) {
	if t.Interrupted() == nil && int64(index) < t.faulty.Load() {
		if t.compute(&t.wave[index]); t.wave[index].fault != nil {
			t.faulty.Store(int64(index))
		}
		t.Team.Spent(t.wave[index].span.Count * t.plan.PointsPerUnit())
	}
}

// Run implements trial.Estimator.
func (e *Estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	t := e.NewTrial(ctx, request)
	defer e.Trials.Put(t)
	return e.Compute(t)
}

// Compute is Run in a state that the caller has prepared.
func (e *Estimator) Compute(t *Trial) (outcomes []trial.Outcome, err error) {
	c, err := e.runPilots(t)
	if err != nil {
		return nil, err
	}
	if e.stop != nil {
		return e.runStaged(t, c)
	}
	var resamples *bootstrap
	if e.bootstrap > 0 {
		resamples = t.newBootstrap(c.Plan, e.bootstrap)
		t.Watch = resamples.add
	}
	if t.Watch == nil {
		t.sifting, err = e.findSieves(t)
		if err != nil {
			return nil, err
		}
	}
	outcomes, err = e.drawAndConclude(t, c)
	if err == nil && t.missedWindow(outcomes) { // rare, and then the same draws are all ranked
		t.sifting = sieves{}
		restore := t.stopCounting()
		outcomes, err = e.drawAndConclude(t, c)
		restore()
	}
	if resamples != nil && err == nil {
		resamples.conclude(outcomes)
	}
	for i := 0; i < len(t.traces) && err == nil; i++ {
		for k := range t.traces[i] {
			t.traces[i][k].Evaluations += c.Spent
		}
		outcomes[i].Trace = t.traces[i]
	}
	return outcomes, err
}

func (e *Estimator) drawAndConclude(t *Trial, c TrialPlan) ([]trial.Outcome, error) {
	// Part of a stratified trial, or of a grid, estimates nothing, so only others are traced.
	strata, _ := c.Plan.Size()
	traced := t.Trace && strata == 1 && c.Plan.Grid == nil
	if err := t.Sample(c.Plan, t.Key.Child(method.MainStreams), traced, t.Largest); err != nil {
		return nil, err
	}
	t.addZones()
	return e.conclude(t.Totals, layoutOf(c.Plan), c)
}

// layout is what an outcome takes from the plan of its points.
type layout struct {
	points, thinnest int64
	df, draws        float64
	allocation       []float64
}

func layoutOf(plan *points.Plan) layout {
	strata, units := plan.Size()
	l := layout{units * plan.PointsPerUnit(), plan.Thinnest(), math.NaN(), plan.EquivalentDraws(), allocation(plan)}
	if l.thinnest > 1 {
		l.df = float64(units - strata)
	}
	return l
}

func (e *Estimator) conclude(totals []estimand.Tally, l layout, c TrialPlan) ([]trial.Outcome, error) {
	outcomes := make([]trial.Outcome, len(e.Averagers))
	for _, i := range e.bySketch {
		a, o := e.Averagers[i], &outcomes[i]
		if *o = a.Conclude(&totals[i], l.df); math.IsInf(o.Estimate, 0) {
			return nil, method.Overflow(o.LogSize)
		}
		o.Evaluations, o.Draws, o.Allocation = c.Spent+l.points, l.draws, l.allocation
		o.Misses, o.Thinnest, o.Checks = l.points-o.Hits, l.thinnest, a.Checks(&totals[i])
		if c.Statistics != nil {
			o.Statistics = c.Statistics.With(o.Statistics)
		}
	}
	return outcomes, nil
}

// Sample computes all the points of a plan into t.totals, with so many of the largest summands.
func (t *Trial) Sample(plan *points.Plan, key rng.Key, trace bool, largest int) error {
	_, units := plan.Size()
	t.plan, t.key, t.queued, t.merged, t.traces = plan, key, 0, 0, nil
	t.points, t.inspects = float64(units*plan.PointsPerUnit()), largest > 0
	estimand.ResetAll(t.Totals, largest)
	t.zoneCounts = zeros(t.zoneCounts, t.sifting.zones)
	limit := t.chunkPoints() / plan.PointsPerUnit()
	if trace {
		t.traces = make([][]trial.Step, len(t.Averagers))
		for part := range betweenMarks(plan.Runs[0]) {
			if err := t.sampleSpan(part, limit); err != nil {
				return err
			}
			if err := t.flush(); err != nil {
				return err
			}
			t.record()
		}
		return nil
	}
	for _, run := range plan.Runs {
		if err := t.sampleSpan(run.All(), limit); err != nil {
			return err
		}
	}
	return t.flush()
}

// chunkPoints is the most points in a chunk.
func (p *Pipeline) chunkPoints() int64 {
	points := method.ChunkWork / max(1, p.Program.Steps())
	if len(p.yielded) > 0 {
		// Each output has a fixed cost in a chunk and in a block, so a curve of them gets longer chunks, of whole blocks.
		points = yieldingFactor * points / p.lanes * p.lanes
	}
	return int64(max(p.lanes, min(maxChunkPoints, points)))
}

// betweenMarks cuts a run of one stratum at geometrically spaced counts.
func betweenMarks(run points.Run) iter.Seq[points.Span] {
	return func(yield func(points.Span) bool) {
		for start, end := int64(0), int64(firstMark); start < run.Units; start, end = end, trial.NextMark(end) {
			if !yield(points.Span{Run: run, Start: start, Count: min(end, run.Units) - start}) {
				return
			}
		}
	}
}

func (t *Trial) sampleSpan(span points.Span, limit int64) error {
	for piece := range span.Split(limit) {
		if t.queued == len(t.wave) {
			t.wave = append(t.wave, Chunk{tallies: t.newTallies()})
		}
		t.wave[t.queued].span = piece
		if t.queued++; t.queued >= t.waveLength(limit) {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// waveLength is the number of chunks, of up to so many units, to compute before the next merge.
func (t *Trial) waveLength(units int64) int {
	const tallyValues = 100 // about
	workers, kept := t.Team.Size(), len(t.ranked)-int(t.sifting.spared)
	if t.Watch != nil {
		kept = t.outputs
	}
	length := chunksPerWorker * workers
	if kept > 0 {
		length = keptChunks
	} else if t.inspects {
		// Each chunk gathers the summands that beat those merged so far. Waves that double keep these few.
		length = min(length, max(workers, t.merged))
	}
	return min(length, max(workers, maxWaveValues/(kept*int(units*t.plan.PointsPerUnit())+tallyValues*t.outputs)))
}

// flush computes the queued chunks, on as many workers as are free, and merges them in order.
func (t *Trial) flush() error {
	wave := t.wave[:t.queued]
	t.queued, t.merged = 0, t.merged+t.queued
	t.faulty.Store(math.MaxInt64)
	t.Team.Each(len(wave), t.work)
	if err := t.Interrupted(); err != nil {
		return err
	}
	if k := slices.IndexFunc(wave, func(c Chunk) bool { return c.fault != nil }); k >= 0 && wave[k].fault.halted != nil {
		return method.RunFault(wave[k].fault.halted)
	} else if k >= 0 {
		return t.explain(wave[k].span, wave[k].fault, t.plan, t.key)
	}
	for k := range wave {
		c := &wave[k]
		for _, i := range t.observed {
			t.Totals[i].Merge(&c.tallies[i], c.span.Run)
		}
		vec.Add(t.zoneCounts, t.zoneCounts, c.zoneCounts)
	}
	t.rank(wave)
	for k := 0; k < len(wave) && t.Watch != nil; k++ {
		if err := t.Watch(&wave[k]); err != nil {
			return err
		}
	}
	return nil
}

// record notes the estimates from the open stratum so far.
func (t *Trial) record() {
	for i, e := range t.Averagers {
		if e.Tailless || e.Counted {
			continue
		}
		count := t.Totals[i].Open.Count()
		if count == 0 {
			return // the trial is complete
		}
		df := count - 1
		if t.plan.Dependent {
			df = math.NaN()
		}
		o := e.Conclude(t.Totals[i].SoFar(e), df)
		t.traces[i] = append(t.traces[i], trial.Step{
			Evaluations: int64(count) * t.plan.PointsPerUnit(), Estimate: o.Estimate, StdError: o.StdError, DF: o.DF,
		})
	}
}

// maxReportedStrata bounds the allocations that go into the results.
const maxReportedStrata = 100

// allocation lists the evaluations in each stratum, if there are few strata.
func allocation(plan *points.Plan) []float64 {
	if strata, _ := plan.Size(); plan.Axes == nil || strata > maxReportedStrata {
		return nil
	}
	var counts []float64
	for _, run := range plan.Runs {
		for range run.Strata {
			counts = append(counts, float64(run.Units*plan.PointsPerUnit()))
		}
	}
	return counts
}
