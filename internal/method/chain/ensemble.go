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

// A program is cheap only when it computes many lanes at once, and one chain has only one state at a time. So the
// chains of many trials move side by side, one in each lane. Each has its own random stream, and every operation is
// lane by lane, so a chain is the same whatever runs beside it.
//
// The chains move for a span of evaluations, whose draws are recorded. Each chain is then shown its own.

const (
	// maxLanes is the most chains in an ensemble.
	maxLanes = 128
	// A span has at most maxSpan evaluations, and fewer if one chain's states would be over maxSpanValues numbers.
	maxSpan       = 128
	maxSpanValues = 1 << 13
	// maxEnsembleValues bounds the numbers that all the lanes record.
	maxEnsembleValues = 1 << 19
	// maxEnsembleSketches bounds the sketches of quantiles that they keep.
	maxEnsembleSketches = 1 << 10
)

// Ensemble is some chains that move side by side, on one schedule.
type Ensemble struct {
	*Chain
	Schedule
	// State has a column for each component, with a lane for each chain.
	State [][]float64
	// Noise has a column for each of the uniforms of the present move.
	Noise [][]float64
	// Fresh marks the lanes that have a new draw after an evaluation. It is nil unless the chain is Uneven, for then
	// all have one.
	Fresh []bool

	members []*member
	// accepted counts each lane's moves in the Metropolis decisions after the burn-in, which all lanes make together.
	accepted  []float64
	decisions float64
}

// visitor is shown a chain's draws, by component, from a span of so many evaluations that begins with number first. An
// error ends that chain.
type visitor func(first, span int64, states [][]float64) error

// member is one chain.
type member struct {
	key       rng.Key
	replicate int
	visit     visitor

	// The rest is set as it runs.

	Schedule
	start []float64
	// precision is that of a normal law which fits the target at the start, or nil.
	precision matrix.Symmetric
	// err is what has ended it early, or nil.
	err error
	// proposed counts its proposals after the burn-in, and accepted how many of them were.
	proposed float64
	accepted float64
	// statistics are the kernel's own.
	statistics trial.Statistics
}

// spanLength is the most evaluations in a span. It sets the order of the sums, and so must not depend on the ensemble.
func (c *Chain) spanLength() int {
	length := min(maxSpan, maxSpanValues/len(c.Labels))
	// A stream gives rng.Lanes uniforms at a time.
	return max(rng.Lanes, length/rng.Lanes*rng.Lanes)
}

// Abreast implements trial.Ensemble. It is the most chains that should run together.
func (c *Chain) Abreast() int {
	byValues := maxEnsembleValues / (c.spanLength() * len(c.Labels))
	bySketches := maxEnsembleSketches / max(1, c.rankedColumns)
	return max(1, min(maxLanes, c.starts[0].Program.Lanes(), byValues, bySketches))
}

// run takes some chains, on the schedule for a budget of n, as far as evaluation number end. Those whose starts took
// equally long to find have the same schedule, and go together.
func (c *Chain) run(ctx context.Context, team trial.Team, n, end int64, members []*member) {
	samplers := make([]*stateSampler, len(c.starts))
	var ensembles []*Ensemble
	bySchedule := map[Schedule]*Ensemble{}
	for _, m := range members {
		k := m.replicate % len(c.starts)
		if samplers[k] == nil {
			samplers[k] = c.starts[k].newSampler()
		}
		m.start, m.Schedule, m.err = c.findStart(ctx, samplers[k], m.key, n)
		if m.err != nil {
			continue
		}

		e := bySchedule[m.Schedule]
		if e == nil {
			e = &Ensemble{Chain: c, Schedule: m.Schedule}
			bySchedule[m.Schedule] = e
			ensembles = append(ensembles, e)
		}
		e.members = append(e.members, m)
	}
	for _, e := range ensembles {
		e.run(ctx, team, end)
	}
}

func (e *Ensemble) run(ctx context.Context, team trial.Team, end int64) {
	e.placeStarts()
	if e.climbed != nil {
		e.climb(ctx)
	}
	kernel := e.mover.Begin(e)
	noise := e.newNoise()
	record := e.newRecord()

	first := e.Searched
	for first < end {
		span := e.spanFrom(first, end)
		for i := range span {
			for j, column := range e.Noise {
				noise.Next(column, i*len(e.Noise)+j)
			}
			kernel.Move(first + int64(i))
			record.add(i, span)
		}
		team.Spent(int64(span * e.Lanes()))

		anyGoesOn := e.showDraws(ctx, record, first, span)
		if !anyGoesOn {
			break
		}
		first += int64(span)
	}

	for lane, m := range e.members {
		m.accepted += e.accepted[lane]
		m.proposed += e.decisions
		m.statistics = kernel.Statistics(lane)
	}
}

// placeStarts makes the memory of the lanes, and puts each chain's start there.
func (e *Ensemble) placeStarts() {
	e.State = method.Grid(len(e.Labels), e.Lanes())
	e.Noise = method.Grid(e.mover.Uniforms(), e.Lanes())
	e.accepted = make([]float64, e.Lanes())
	if e.Uneven > 0 {
		e.Fresh = make([]bool, e.Lanes())
	}
	for lane, m := range e.members {
		e.setState(lane, m.start)
	}
}

func (e *Ensemble) setState(lane int, state []float64) {
	for j, x := range state {
		e.State[j][lane] = x
	}
}

// newNoise returns the main random streams of all the chains.
func (e *Ensemble) newNoise() *rng.Abreast {
	keys := make([]rng.Key, e.Lanes())
	for lane, m := range e.members {
		keys[lane] = m.key.Child(method.MainStreams)
	}
	return rng.NewAbreast(keys)
}

// spanFrom returns the length of the span that begins with evaluation number first.
func (e *Ensemble) spanFrom(first, end int64) int {
	span := min(int64(e.spanLength()), end-first)
	if e.Fresh == nil {
		return int(span)
	}
	// Draws that come unevenly do not say at which evaluation they came. So a span must not straddle the end of the
	// burn-in, or of a batch.
	if first < e.BurnIn {
		return int(min(span, e.BurnIn-first))
	}
	return int(min(span, e.leftInBatch(first)))
}

// showDraws gives each chain's visitor the draws of a span. It reports whether any chain has not ended.
func (e *Ensemble) showDraws(ctx context.Context, r *record, first int64, span int) (anyGoesOn bool) {
	for lane, m := range e.members {
		states := r.take(lane)
		if m.err == nil {
			m.err = m.visit(first, int64(span), states)
		}
		err := ctx.Err()
		if err != nil {
			m.err = err
		}
		anyGoesOn = anyGoesOn || m.err == nil
	}
	return anyGoesOn
}

// Lanes is the number of its chains.
func (e *Ensemble) Lanes() int {
	return len(e.members)
}

// Stream returns a further random stream of one chain, for a mover that takes its uniforms as it needs them.
func (e *Ensemble) Stream(lane int) rng.Stream {
	var s rng.Stream
	s.Seed(e.members[lane].key.Child(method.PilotStreams))
	return s
}

// Count notes one proposal of a chain, with 1 if it was accepted, or with the chance that it had.
func (e *Ensemble) Count(lane int, evaluation int64, accepted float64) {
	if evaluation >= e.BurnIn {
		e.members[lane].proposed++
		e.members[lane].accepted += accepted
	}
}

// Fail ends a chain, unless it has ended already. Its lane moves on, to no effect.
func (e *Ensemble) Fail(lane int, explain func() *trial.Failure) {
	if m := e.members[lane]; m.err == nil {
		m.err = explain()
	}
}

// BlameDraw explains why a component that some law has drawn at a lane's state is not finite.
func (e *Ensemble) BlameDraw(law compiler.Quantity, component *program.Node, lane int) *trial.Failure {
	// The checks of the law's own parameters come first, as the likeliest cause.
	weight := e.Weight
	weight.Checks = append(law.Checks(), weight.Checks...)
	law.Node = component
	return e.Blame(weight, e.State, lane, law)
}
