package importance

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// tuning sets a proposal's parameters θ from a pilot, a batch of draws at a time.
type tuning struct {
	tuner
	pilot      float64
	parameters []parameter

	sampler    *pipeline.PilotSampler
	tails      []points.Warp
	density    *schedule.Program // log q(x; θ)
	inputs     []points.Input    // its own: a setting, or a column of the survey
	optimizers sync.Pool
}

// tuner is a rule for moving the parameters.
type tuner struct {
	summary string
	// propose returns where a batch with hits would take them.
	propose func(c *proposalOptimizer, theta []float64) []float64
	// gain is the part of that move which is made, after the moves have turned back so often.
	gain func(turns int) float64
	// batches is the most that its steps take once they are near the goal, in batches of the least size that will do.
	batches int64
}

const (
	// Parameters whose moves have turned back settledTurns times are near their goal.
	settledTurns = 2
	maxSteps     = 400
	// leastBins of the pilot's warp each get a draw of every batch, if the budget allows.
	leastBins = 64
	// tunedReach is in units: two normal proposals that are twice as many standard deviations apart share little.
	tunedReach = 1.5
)

// tailWarp sends a few of a pilot's draws to each standard deviation of the proposal's
// tails, out to the farthest that can be drawn. A tuner that never looked there would
// narrow the proposal, or slide it off a second region, into a variance that it could not see.
func tailWarp(dimensions int) points.Warp {
	const nearest, farthest = 3, 8
	bins := leastBins / 2 * max(2, min(dimensions, 128))
	edges := make([]float64, bins+1)
	tail := farthest - nearest + 1
	for k := range tail {
		edges[1+k] = special.NormalCDF(float64(k - farthest))
	}
	vec.Span(edges[tail:bins+1-tail], edges[tail], 1-edges[tail])
	for k := range tail {
		edges[bins-k] = 1 - edges[k]
	}
	return points.NewWarp(edges)
}

// move is what one part of a step has found.
type move struct {
	to    []float64 // nil if the draws said nothing
	units []float64 // how far each parameter must go to change the proposal markedly
	hits  int       // among the draws that are not from the far tails
	// noise is the squared length, in those units, that chance alone may give the move.
	noise float64
}

func (t *tuning) Learn(run *pipeline.Trial, c pipeline.TrialPlan, paths *[]results.Series) error {
	theta, count := t.start(), len(t.parameters)
	least := max(min(leastBins, max(pipeline.LeastPilot, c.Spent/16)), 16*int64(count), int64(math.Sqrt(float64(c.Spent))), c.Spent/maxSteps)
	history := []tuningStep{{0, theta}}
	units, previous := make([]float64, count), make([]float64, count)
	searching, hit, turns, settledAt := true, false, 0, 0
	for spent := int64(0); spent < c.Spent; {
		size := least
		if turns > 0 {
			size *= max(1, min(t.batches, c.Spent/least/8))
		}
		if c.Spent-spent < 2*size {
			size = c.Spent - spent
		}
		m, err := t.step(run, theta, units, searching, spent, size)
		if err != nil {
			return err
		}
		spent, hit, searching = spent+size, hit || m.hits > 0, searching && m.hits < pipeline.LeastHits
		if m.to != nil {
			units = m.units
			if t.turned(theta, m, previous) && m.hits > 0 {
				if turns++; turns == settledTurns {
					settledAt = len(history)
				}
			}
			theta = t.between(theta, m.to, t.gain(turns))
		}
		history = append(history, tuningStep{spent, theta})
	}

	switch {
	case !hit:
		c.Statistics.Set(trial.Ending, trial.Missed)
	case turns == 0:
		c.Statistics.Set(trial.Ending, trial.Unsettled)
	case turns >= settledTurns:
		// Averaging the iterates (Polyak and Juditsky 1992) cancels their noise.
		for k, step := range history[settledAt+(len(history)-settledAt)/4:] {
			theta = t.between(theta, step.theta, 1/float64(k+1))
		}
	}
	c.Plan.Settings = theta
	c.Statistics.Set(trial.Tuned, theta...)
	var ends []float64
	for j, unit := range units {
		reach := float64(tunedReach * unit)
		if unit == 0 {
			reach = math.Inf(1)
		}
		ends = append(ends, theta[j]-reach, theta[j]+reach)
	}
	c.Statistics.Set(trial.Reach, ends...)
	if paths != nil {
		t.draw(append(history, tuningStep{c.Spent, theta}), paths)
	}
	return nil
}

// turned reports whether a move is mere noise, or goes no further in the direction of the previous one, which it replaces.
// Lowering the gain only then (Kesten 1958) keeps it high for as long as there is far to go.
func (t *tuning) turned(theta []float64, m move, previous []float64) bool {
	agreement, first := 0.0, vec.SumAbs(previous) == 0
	for j := range theta {
		step := 0.0
		if m.units[j] > 0 {
			step = (m.to[j] - theta[j]) / m.units[j]
		}
		agreement, previous[j] = agreement+float64(step*previous[j]), step
	}
	return vec.Dot(previous, previous) <= m.noise || !first && agreement <= 0
}

// between returns the point that share of the way from one to another.
func (t *tuning) between(from, to []float64, share float64) []float64 {
	point := make([]float64, len(from))
	for j, p := range t.parameters {
		point[j] = p.clamp(math.FMA(share, to[j]-from[j], from[j]))
	}
	return point
}

// step draws a batch at theta, as a Latin hypercube so that no tail is missed by chance. If that takes several parts, their moves are averaged.
func (t *tuning) step(run *pipeline.Trial, theta, units []float64, searching bool, start, size int64) (whole move, err error) {
	plan := &points.Plan{Settings: theta, Warps: t.tails, Set: pointset.LatinHypercube.New(max(1, len(t.tails)), size, true)}
	key, moved := run.Key.Child(method.TuningStreams).Child(uint64(start)), 0
	err = pipeline.InParts(run, t.sampler, 0, size, func(span points.Span) (move, error) {
		c, reused := t.optimizers.Get().(*proposalOptimizer)
		if !reused {
			c = t.newOptimizer()
		}
		defer t.optimizers.Put(c)
		c.Draw(plan, key, span)
		return c.step(theta, units, searching)
	}, func(part move) {
		switch whole.hits += part.hits; {
		case part.to == nil:
		case whole.to == nil:
			whole.to, whole.units, whole.noise, moved = part.to, part.units, part.noise, 1
		default:
			moved++
			whole.to = t.between(whole.to, part.to, 1/float64(moved))
		}
	})
	return whole, err
}

type tuningStep struct {
	spent int64
	theta []float64
}

// shownParameters of many get a panel.
const shownParameters = 6

func (t *tuning) draw(history []tuningStep, paths *[]results.Series) {
	for j, p := range t.parameters[:min(len(t.parameters), shownParameters)] {
		if j == len(*paths) {
			*paths = append(*paths, results.Series{Name: p.name})
		}
		line := make([]results.Point, len(history))
		for k, step := range history {
			line[k] = results.Point{X: float64(step.spent), Y: step.theta[j]}
		}
		(*paths)[j].Lines = append((*paths)[j].Lines, slices.Compact(line))
	}
}
