package importance

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file spends the pilot that tunes one trial's proposal. Each step draws a batch with the present θ, asks the
// tuner where that batch would take θ, and goes some share of the way, the gain.
//
// While θ is far from its goal, the moves keep their direction. Near it they are noise, and turn back. So the gain
// falls only at each turn (Kesten 1958), which keeps it high for as long as there is far to go. The result is the mean
// of the later steps (Polyak and Juditsky 1992), which cancels their noise.

const (
	// maxSteps is the most that a pilot takes.
	maxSteps = 400
	// leastBins of the pilot's warp each get a draw of every batch, if the budget still allows leastSteps.
	leastBins  = 64
	leastSteps = 16
	// drawsPerParameter are needed in each batch.
	drawsPerParameter = 16
	// Batches near the goal may be larger, if the budget has room for leastLargeSteps of them.
	leastLargeSteps = 8

	// Parameters whose moves have turned back settledTurns times are near their goal.
	settledTurns = 2
	// tunedReach is in units: two normal proposals that are twice as many standard deviations apart share little.
	tunedReach = 1.5
	// shownParameters of many get a panel in the figure.
	shownParameters = 6
)

// pilot is the tuning of one trial.
type pilot struct {
	*tuning
	trial  *pipeline.Trial
	budget int64
	spent  int64

	theta []float64
	// units are those of the last move, or 0.
	units []float64
	// lastMove is in those units.
	lastMove []float64
	history  []pilotStep

	// hasHit says that any draw has been a hit.
	hasHit bool
	// approaching says that no batch has had enough hits yet.
	approaching bool
	// turns counts the moves that have turned back.
	turns int
	// settledAt is the index in the history from which θ is near its goal.
	settledAt int
}

// pilotStep is θ after so many evaluations.
type pilotStep struct {
	spent int64
	theta []float64
}

// Learn implements pipeline.Learner.
func (t *tuning) Learn(run *pipeline.Trial, plan pipeline.TrialPlan, figure *[]results.Series) error {
	p := &pilot{
		tuning:      t,
		trial:       run,
		budget:      plan.Spent,
		theta:       t.start(),
		units:       make([]float64, len(t.parameters)),
		lastMove:    make([]float64, len(t.parameters)),
		history:     []pilotStep{{spent: 0, theta: t.start()}},
		approaching: true,
	}
	for p.spent < p.budget {
		err := p.step()
		if err != nil {
			return err
		}
	}

	switch {
	case !p.hasHit:
		plan.Statistics.Set(trial.Ending, trial.Missed)
	case p.turns == 0:
		plan.Statistics.Set(trial.Ending, trial.Unsettled)
	case p.turns >= settledTurns:
		p.averageLaterSteps()
	}
	plan.Plan.Settings = p.theta
	plan.Statistics.Set(trial.Tuned, p.theta...)
	plan.Statistics.Set(trial.Reach, p.reach()...)
	if figure != nil {
		p.addPaths(figure)
	}
	return nil
}

// batchSize returns that of the next step.
func (p *pilot) batchSize() int64 {
	least := max(
		min(leastBins, max(pipeline.LeastPilot, p.budget/leastSteps)),
		drawsPerParameter*int64(len(p.parameters)),
		int64(math.Sqrt(float64(p.budget))), // a larger pilot takes both more steps and better ones
		p.budget/maxSteps,
	)
	size := least
	if p.turns > 0 {
		size *= max(1, min(p.batches, p.budget/least/leastLargeSteps))
	}
	if left := p.budget - p.spent; left < 2*size { // the last step takes all that is left
		return left
	}
	return size
}

func (p *pilot) step() error {
	size := p.batchSize()
	m, err := p.drawBatch(size)
	if err != nil {
		return err
	}
	p.spent += size
	p.hasHit = p.hasHit || m.hits > 0
	p.approaching = p.approaching && m.hits < pipeline.LeastHits

	if m.to != nil {
		p.units = m.units
		turned := p.noteMove(m)
		if turned && m.hits > 0 {
			p.turns++
			if p.turns == settledTurns {
				p.settledAt = len(p.history)
			}
		}
		p.theta = p.between(p.theta, m.to, p.gain(p.turns))
	}
	p.history = append(p.history, pilotStep{spent: p.spent, theta: p.theta})
	return nil
}

// drawBatch draws at θ, as a Latin hypercube so that no tail is missed by chance. If the batch takes several parts,
// their moves are averaged.
func (p *pilot) drawBatch(size int64) (move, error) {
	plan := &points.Plan{
		Settings: p.theta,
		Warps:    p.tails,
		Set:      pointset.LatinHypercube.New(max(1, len(p.tails)), size, true),
	}
	key := p.trial.Key.Child(method.TuningStreams).Child(uint64(p.spent))
	compute := func(span points.Span) (move, error) {
		b, reused := p.fits.Get().(*batchFit)
		if !reused {
			b = p.newBatchFit()
		}
		defer p.fits.Put(b)
		b.Draw(plan, key, span)
		return b.findMove(p.theta, p.units, p.approaching)
	}

	var whole move
	moves := 0
	merge := func(part move) {
		whole.hits += part.hits
		if part.to == nil {
			return
		}
		moves++
		if moves > 1 {
			whole.to = p.between(whole.to, part.to, 1/float64(moves))
			return
		}
		whole.to = part.to
		whole.units = part.units
		whole.noise = part.noise
	}
	err := pipeline.InParts(p.trial, p.sampler, 0, size, compute, merge)
	return whole, err
}

// noteMove makes a move the last one. It reports whether that is mere noise, or goes no further in the direction of the
// one before.
func (p *pilot) noteMove(m move) (turned bool) {
	isFirst := vec.SumAbs(p.lastMove) == 0
	agreement := 0.0
	for j, unit := range m.units {
		step := 0.0
		if unit > 0 {
			step = (m.to[j] - p.theta[j]) / unit
		}
		agreement += float64(step * p.lastMove[j])
		p.lastMove[j] = step
	}
	return vec.Dot(p.lastMove, p.lastMove) <= m.noise || !isFirst && agreement <= 0
}

// averageLaterSteps sets θ to the mean of the last three quarters of the steps near the goal.
func (p *pilot) averageLaterSteps() {
	settled := p.history[p.settledAt:]
	for k, step := range settled[len(settled)/4:] {
		p.theta = p.between(p.theta, step.theta, 1/float64(k+1))
	}
}

// reach returns the statistic trial.Reach: a range around each parameter. One without an effect could be anywhere.
func (p *pilot) reach() []float64 {
	var ends []float64
	for j, unit := range p.units {
		reach := float64(tunedReach * unit)
		if unit == 0 {
			reach = math.Inf(1)
		}
		ends = append(ends, p.theta[j]-reach, p.theta[j]+reach)
	}
	return ends
}

// addPaths adds this trial's line to the series of each parameter that is shown.
func (p *pilot) addPaths(figure *[]results.Series) {
	for j, shown := range p.parameters[:min(len(p.parameters), shownParameters)] {
		if j == len(*figure) {
			*figure = append(*figure, results.Series{Name: shown.name})
		}
		var line []results.Point
		for _, step := range p.history {
			line = append(line, results.Point{X: float64(step.spent), Y: step.theta[j]})
		}
		line = append(line, results.Point{X: float64(p.budget), Y: p.theta[j]})

		series := &(*figure)[j]
		series.Lines = append(series.Lines, slices.Compact(line))
	}
}

// tailWarp sends a few of a pilot's draws to each standard deviation of the proposal's tails, out to the farthest that
// can be drawn. A tuner that never looked there would narrow the proposal, or slide it off a second region, into a
// variance that it could not see.
func tailWarp(dimensions int) points.Warp {
	const (
		// Each tail has a bin beyond each whole score from nearest to farthest.
		nearest  = 3
		farthest = 8
		tailBins = farthest - nearest + 1
		// The bins grow with the dimensions, so that most draws are in no tail at all, but only up to maxDimensions.
		maxDimensions = 128
	)
	bins := leastBins / 2 * max(2, min(dimensions, maxDimensions))
	edges := make([]float64, bins+1)
	for k := range tailBins {
		edges[1+k] = special.NormalCDF(float64(k - farthest))
	}
	vec.Span(edges[tailBins:bins+1-tailBins], edges[tailBins], 1-edges[tailBins])
	for k := range tailBins {
		edges[bins-k] = 1 - edges[k]
	}
	return points.NewWarp(edges)
}
