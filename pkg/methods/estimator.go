package methods

import (
	"context"
	"iter"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/trial"
)

// The stages of a trial, each with its own streams.
const (
	mainStage = iota
	pilotStage
	tuningStage
	resampleStage
	startStage
	laterStages // of a trial with a tolerance
)

const (
	maxChunkPoints = 16384
	// chunkWork bounds the operations in a chunk, so that a costly integrand
	// still spreads over the workers and stops promptly.
	chunkWork = 1 << 22
	// chunksPerWorker are computed between two merges. Merging is in order, so this changes no bit.
	chunksPerWorker = 128
	// keptChunks takes the place of all of those when they keep their draws, and so bounds the memory.
	keptChunks = 24
	// firstMark is the number of units at which a traced trial first records its estimate.
	firstMark = 10
)

// estimator is a pipeline with a plan for one budget.
type estimator struct {
	*pipeline
	plan     *points.Plan
	allocate allocator // nil if the plan has its counts already

	learner learner
	lesson  int64 // the evaluations that it may spend
	// stride is how far each replicate moves along a set that all of them share, or 0.
	stride int64

	// A trial with a goal takes the plans of these in turn; see tolerance.go.
	goal   *goal
	stages []*estimator
}

// course is how a trial goes on after its pilots.
type course struct {
	plan       *points.Plan
	spent      int64
	statistics *trial.Statistics
}

// chart runs the trial's pilots.
func (e *estimator) chart(t *trialRun) (c course, err error) {
	c.plan = e.plan
	if e.learner != nil || e.stride > 0 {
		c.plan = new(*e.plan)
		c.plan.Offset = e.stride * int64(t.Replicate)
	}
	if e.learner != nil {
		c.spent, c.statistics = e.lesson, &trial.Statistics{}
		if err = e.learner.learn(t, c, nil); err != nil {
			return c, err
		}
	}
	if e.allocate != nil {
		var spent int64
		c.plan, spent, err = e.allocate(t, c.plan)
		c.spent += spent
	}
	return c, err
}

// trialRun is the state of one trial. It is reused, so that many small trials are cheap.
type trialRun struct {
	*pipeline
	trial.Request
	interrupted func() error

	plan     *points.Plan
	key      rng.Key
	points   float64 // in the plan
	inspects bool    // its largest summands
	wave     []chunk // the first queued of them await computing
	queued   int
	merged   int // chunks so far
	totals   []tally
	traces   [][]trial.Step
	work     func(index int) // computeQueued, bound once
	// watch, if set, is shown each chunk in order, with its log-weights and values kept.
	watch func(*chunk) error
}

func (p *pipeline) trialRun(ctx context.Context, request trial.Request) *trialRun {
	t, reused := p.trials.Get().(*trialRun)
	if !reused {
		t = &trialRun{pipeline: p, totals: p.newTallies()}
		t.work = t.computeQueued
	}
	t.Request, t.interrupted, t.watch = request, ctx.Err, nil
	return t
}

func (t *trialRun) computeQueued(index int) {
	if t.interrupted() == nil {
		t.compute(&t.wave[index])
		t.Team.Spent(t.wave[index].span.Count * t.plan.PointsPerUnit())
	}
}

// Run implements trial.Estimator.
func (e *estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	t := e.trialRun(ctx, request)
	defer e.trials.Put(t)
	return e.run(t)
}

func (e *estimator) run(t *trialRun) (outcomes []trial.Outcome, err error) {
	c, err := e.chart(t)
	if err != nil {
		return nil, err
	}
	if e.goal != nil {
		return e.runStaged(t, c)
	}
	// Part of a stratified trial, or of a grid, estimates nothing, so only others are traced.
	strata, _ := c.plan.Size()
	if err := t.sample(c.plan, t.Key.Child(mainStage), t.Trace && strata == 1 && c.plan.Grid == nil, t.Largest); err != nil {
		return nil, err
	}
	outcomes, err = e.conclude(t.totals, layoutOf(c.plan), c)
	for i := 0; i < len(t.traces) && err == nil; i++ {
		for k := range t.traces[i] {
			t.traces[i][k].Evaluations += c.spent
		}
		outcomes[i].Trace = t.traces[i]
	}
	return outcomes, err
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

func (e *estimator) conclude(totals []tally, l layout, c course) ([]trial.Outcome, error) {
	outcomes := make([]trial.Outcome, len(e.averagers))
	for i, a := range e.averagers {
		o := &outcomes[i]
		if *o = a.conclude(&totals[i], l.df); math.IsInf(o.Estimate, 0) {
			return nil, overflow(o.LogSize)
		}
		o.Evaluations, o.Draws, o.Allocation = c.spent+l.points, l.draws, l.allocation
		o.Misses, o.Thinnest, o.Checks = l.points-o.Hits, l.thinnest, a.checks(&totals[i])
		if c.statistics != nil {
			o.Statistics = *c.statistics
		}
	}
	return outcomes, nil
}

// sample computes all the points of a plan into t.totals, with so many of the largest summands.
func (t *trialRun) sample(plan *points.Plan, key rng.Key, trace bool, largest int) error {
	_, units := plan.Size()
	t.plan, t.key, t.queued, t.merged, t.traces = plan, key, 0, 0, nil
	t.points, t.inspects = float64(units*plan.PointsPerUnit()), largest > 0
	resetAll(t.totals, largest)
	limit := max(int64(t.lanes), min(maxChunkPoints, int64(chunkWork/max(1, t.program.Steps())))) / plan.PointsPerUnit()
	if trace {
		t.traces = make([][]trial.Step, len(t.averagers))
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

func (t *trialRun) sampleSpan(span points.Span, limit int64) error {
	for piece := range span.Split(limit) {
		if t.queued == len(t.wave) {
			t.wave = append(t.wave, chunk{tallies: t.newTallies()})
		}
		t.wave[t.queued].span, t.wave[t.queued].keep = piece, t.watch != nil
		if t.queued++; t.queued >= t.waveLength() {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// waveLength is the number of chunks to compute before the next merge.
func (t *trialRun) waveLength() int {
	switch workers := t.Team.Size(); {
	case t.watch != nil:
		return keptChunks
	case t.inspects:
		// Each chunk gathers the summands that beat those merged so far. Waves that double keep these few.
		return min(chunksPerWorker*workers, max(workers, t.merged))
	default:
		return chunksPerWorker * workers
	}
}

// flush computes the queued chunks, on as many workers as are free, and merges them in order.
func (t *trialRun) flush() error {
	wave := t.wave[:t.queued]
	t.queued, t.merged = 0, t.merged+t.queued
	t.Team.Each(len(wave), t.work)
	if err := t.interrupted(); err != nil {
		return err
	}
	for k := range wave {
		c := &wave[k]
		if c.fault != nil {
			return t.explain(c.span, c.fault, t.plan, t.key)
		}
		if t.watch != nil {
			if err := t.watch(c); err != nil {
				return err
			}
		}
		for i := range t.totals {
			t.totals[i].merge(&c.tallies[i], c.span.Run)
		}
	}
	return nil
}

// record notes the estimates from the open stratum so far.
func (t *trialRun) record() {
	for i, e := range t.averagers {
		count := t.totals[i].open.Count()
		if count == 0 {
			return // the trial is complete
		}
		df := count - 1
		if t.plan.Dependent {
			df = math.NaN()
		}
		o := e.conclude(t.totals[i].soFar(e), df)
		t.traces[i] = append(t.traces[i], trial.Step{
			Evaluations: int64(count) * t.plan.PointsPerUnit(), Estimate: o.Estimate, StdError: o.StdError, DF: o.DF,
		})
	}
}
