package chain

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// Ensemble is some chains that move side by side, one a lane, on one schedule.
// Every operation is lane by lane, so a chain is the same whatever runs beside it.
type Ensemble struct {
	*Chain
	Schedule
	Walks []*walk
	State [][]float64 // by component, then lane
	Noise [][]float64 // the uniforms of the current move, likewise
	// Fresh marks the lanes that have a new draw after an evaluation. It is nil unless the chain is Uneven, for then all have.
	Fresh []bool
	// accepted counts each lane's moves in so many Metropolis decisions after the burn-in.
	accepted  []float64
	decisions float64
}

// walk is one chain's progress.
type walk struct {
	Schedule
	key       rng.Key
	replicate int
	start     []float64
	// precision is that of a normal law which fits the target there, or nil.
	precision matrix.Symmetric
	// visit is given its states, by component, from the span of evaluations after number step.
	visit func(step, span int64, states [][]float64) error
	// visited is nil unless it keeps a sample of them.
	visited *visitedStates

	err                error
	accepted, proposed float64          // after the burn-in
	Statistics         trial.Statistics // the mover's own
}

const (
	maxAbreast = 128
	// A chain records at most maxRecorded states at a time, and fewer if they would be over maxRecordedValues numbers.
	maxRecorded, maxRecordedValues = 128, 1 << 13
	// maxEnsembleValues bounds the memory of all of an ensemble's lanes.
	maxEnsembleValues, maxEnsembleSketches = 1 << 19, 1 << 10
)

// recorded depends on the chain alone, for it sets the order of the sums.
func (c *Chain) recorded() int {
	return max(rng.Lanes, min(maxRecorded, maxRecordedValues/len(c.Labels))/rng.Lanes*rng.Lanes)
}

// Abreast implements trial.Ensemble.
func (c *Chain) Abreast() int {
	return max(1, min(maxAbreast, c.starts[0].Program.Lanes(), maxEnsembleValues/(c.recorded()*len(c.Labels)), maxEnsembleSketches/max(1, c.ranked)))
}

// run takes walks, on the schedule for a budget of n, as far as evaluation number end. Those whose starts took equally long to find go together.
func (c *Chain) run(ctx context.Context, team trial.Team, n, end int64, walks []*walk) {
	samplers := make([]*startSampler, len(c.starts))
	var order []*Ensemble
	groups := map[Schedule]*Ensemble{}
	for _, w := range walks {
		k := w.replicate % len(samplers)
		if samplers[k] == nil {
			samplers[k] = c.starts[k].newSampler()
		}
		if w.start, w.Schedule, w.err = c.launch(samplers[k], w.key, n, ctx.Err); w.err != nil {
			continue
		}
		if groups[w.Schedule] == nil {
			groups[w.Schedule] = &Ensemble{Chain: c, Schedule: w.Schedule}
			order = append(order, groups[w.Schedule])
		}
		groups[w.Schedule].Walks = append(groups[w.Schedule].Walks, w)
	}
	for _, e := range order {
		e.run(ctx, team, end)
	}
}

// Fail ends a chain. Its lane moves on, to no effect.
func (e *Ensemble) Fail(lane int, explain func() *trial.Failure) {
	if w := e.Walks[lane]; w.err == nil {
		w.err = explain()
	}
}

// BlameDraw explains why a component that some law has drawn is not finite.
func (e *Ensemble) BlameDraw(law compiler.Quantity, component *program.Node, lane int) *trial.Failure {
	weight := e.Weight
	law.Node, weight.Checks = component, append(law.Checks(), weight.Checks...)
	return e.Blame(weight, e.State, lane, law)
}

// Count notes a proposal that was accepted, or the chance that it had.
func (e *Ensemble) Count(lane int, step int64, accepted float64) {
	if w := e.Walks[lane]; step >= e.BurnIn {
		w.accepted, w.proposed = w.accepted+accepted, w.proposed+1
	}
}

// Stream returns one for a mover that takes its uniforms as it needs them.
func (e *Ensemble) Stream(lane int) (s rng.Stream) {
	s.Seed(e.Walks[lane].key.Child(method.PilotStreams))
	return s
}

// span is the number of evaluations from first on whose states are visited together. Draws that come unevenly must not straddle the burn-in or a batch.
func (e *Ensemble) span(first, end int64) int64 {
	switch span := min(int64(e.recorded()), end-first); {
	case e.Fresh == nil:
		return span
	case first < e.BurnIn:
		return min(span, e.BurnIn-first)
	default:
		return min(span, e.length-(first-e.BurnIn)%e.length)
	}
}

func (e *Ensemble) run(ctx context.Context, team trial.Team, end int64) {
	lanes := len(e.Walks)
	e.State, e.Noise, e.accepted = method.Grid(len(e.Labels), lanes), method.Grid(e.mover.Uniforms(), lanes), make([]float64, lanes)
	keys := make([]rng.Key, lanes)
	for lane, w := range e.Walks {
		keys[lane] = w.key.Child(method.MainStreams)
		for j, x := range w.start {
			e.State[j][lane] = x
		}
	}
	if e.uphill != nil {
		e.climb(ctx)
	}
	if e.Uneven > 0 {
		e.Fresh = make([]bool, lanes)
	}
	kernel, noise, record := e.mover.Begin(e), rng.NewAbreast(keys), e.newRecord()
	for first, count, alive := e.Searched, 0, true; first < end && alive; first += int64(count) {
		count = int(e.span(first, end))
		for i := range count {
			for slot, column := range e.Noise {
				noise.Next(column, i*len(e.Noise)+slot)
			}
			kernel.Move(first + int64(i))
			record.add(i, count)
		}
		team.Spent(int64(count * lanes))
		alive = false
		for lane, w := range e.Walks {
			if states := record.take(lane); w.err == nil {
				w.err = w.visit(first, int64(count), states)
			}
			if err := ctx.Err(); err != nil {
				w.err = err
			}
			alive = alive || w.err == nil
		}
	}
	for lane, w := range e.Walks {
		w.accepted, w.proposed = w.accepted+e.accepted[lane], w.proposed+e.decisions
		w.Statistics = w.Statistics.With(kernel.Statistics(lane))
	}
}

// Lanes is the number of its chains.
func (e *Ensemble) Lanes() int { return len(e.Walks) }
