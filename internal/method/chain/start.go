package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// startDraws are resampled for a chain's first state.
const startDraws = 100

// starter draws the variables that the start option does not give.
type starter struct {
	method.Transform
	given []float64 // by component, or NaN
	whole bool      // all are given
}

// compileStarts reads one start, or a list of tables.
func (c *Chain) compileStarts() {
	options := c.given.starts
	if options == nil {
		options = []*componentOption{nil} // one start, of which nothing is given
	}
	for _, option := range options {
		if c.starts = append(c.starts, &starter{}); !c.Setup.Failed() {
			c.compileStart(c.starts[len(c.starts)-1], option)
		}
	}
}

func (c *Chain) compileStart(s *starter, option *componentOption) {
	setup := c.Setup
	s.given = c.PerComponent(option, "start")
	s.whole = !slices.ContainsFunc(s.given, math.IsNaN)
	sampling := compiler.Sampling{Placed: slices.DeleteFunc(c.Weight.Names(), func(name string) bool { return math.IsNaN(s.given[c.Offsets[name]]) })}
	if len(sampling.Placed) == 0 {
		sampling = setup.Sampling
	}
	scope, weight, results := c.DrawState(sampling)
	if setup.Failed() {
		return
	}
	for _, v := range weight.Variables {
		if slices.Contains(sampling.Placed, v.Name) && !c.Lenient && !slices.Contains(scope.Measures(v.Name), law.Mixed) {
			results[0] = results[0].AddLog(scope.LogOwn(v))
		}
	}
	if s.whole && c.Lenient {
		results[0] = results[0].Const(0)
	}
	s.Transform = c.NewTransform(scope, results)
	for slot, input := range s.Inputs {
		if input.Role == points.Value {
			s.Inputs[slot].Role = points.Setting
		}
	}
	if s.whole && s.newSampler().pick(rng.Key{}, 0, 1) == nil {
		setup.Log.Add(source.Errorf(option.At, "the chain cannot start here, where the target's density is 0, infinite or not a number").
			Fix("choose a likely point, or remove start to have one drawn"))
	}
}

// startSampler is the memory in which one goroutine draws states.
type startSampler struct {
	*starter
	machine *schedule.Machine
	cursor  *points.Cursor
	lanes   int
}

func (s *starter) newSampler() *startSampler {
	lanes := min(s.Program.Lanes(), 128)
	return &startSampler{s, s.Program.NewMachine(lanes), points.NewCursor(s.Inputs), lanes}
}

// each draws count states, from number first on, and calls visit after each block.
func (s *startSampler) each(key rng.Key, first, count int64, visit func()) {
	span := points.Span{Run: points.Run{Strata: 1, Units: math.MaxInt64}, Start: first, Count: count}
	s.cursor.Start(&points.Plan{Settings: s.given}, key, span)
	for block := range span.Split(int64(s.lanes)) {
		s.machine.Run(s.cursor.Advance(block), s.cursor)
		visit()
	}
}

// pick resamples one of some draws by weight, as the one with the greatest weight ÷ exponential.
// It is nil if none has a weight.
func (s *startSampler) pick(key rng.Key, first, count int64) (state []float64) {
	var stream rng.Stream
	stream.Seed(key.Child(uint64(first)).Child(method.ResampleStreams))
	best, uniforms := math.Inf(-1), make([]float64, s.lanes)
	s.each(key, first, count, func() {
		stream.Fill(uniforms)
		for lane, log := range s.machine.Output(0) {
			if rank := log - special.Log(-special.Log(uniforms[lane])); rank > best && special.IsFinite(rank) {
				best, state = rank, state[:0]
				for j := range s.given {
					state = append(state, s.machine.Output(1 + j)[lane])
				}
			}
		}
	})
	return state
}

// Schedule shares out a chain's budget.
type Schedule struct {
	Searched int64 // the evaluations that found the start
	BurnIn   int64 // these and the moves that do not count
	batches  int64 // an even number
	length   int64 // of each
}

// Kept counts the evaluations after the burn-in.
func (s Schedule) Kept() int64 { return s.batches * s.length }

const (
	// maxBatches are long enough to be nearly independent, and enough for a steady standard error.
	maxBatches = 32
	leastKept  = 4
)

// launch finds a start, in twice as many draws each time that none has a weight, up to half of the budget.
func (c *Chain) launch(s *startSampler, key rng.Key, n int64, interrupted func() error) (state []float64, plan Schedule, err error) {
	plan.BurnIn = int64(c.burnIn * float64(n))
	first := min(startDraws, max(1, plan.BurnIn, n/10))
	if s.whole {
		first = 1
	}
	for count := first; state == nil; count = min(plan.Searched, n/2-plan.Searched, method.ChunkWork) {
		if count <= 0 {
			return nil, plan, &trial.Failure{
				Message: "none of " + digits.Count(plan.Searched) + " draws has a density other than 0, so the chain has nowhere to start",
				Remedy:  "give start, a point where the target is not 0",
			}
		}
		if err := interrupted(); err != nil {
			return nil, plan, err
		}
		state, plan.Searched = s.pick(key.Child(method.StartStreams), plan.Searched, count), plan.Searched+count
	}
	if plan.BurnIn = max(plan.BurnIn, plan.Searched); plan.Searched > first {
		plan.BurnIn = max(plan.BurnIn, min(2*plan.Searched, (n+plan.Searched)/2))
	}
	kept := max(leastKept, n-plan.BurnIn)
	plan.batches = min(maxBatches, int64(math.Sqrt(float64(kept)))/2*2)
	plan.length = kept / plan.batches
	plan.BurnIn = n - plan.batches*plan.length
	return state, plan, nil
}

// ProbeStates returns some draws of the start's law, by component, that are the same for every seed.
// The first column holds their log-weights.
func (c *Chain) ProbeStates(count int64) [][]float64 {
	scope, _, results := c.DrawState(compiler.Sampling{})
	own := starter{Transform: c.NewTransform(scope, results)}
	s, columns := own.newSampler(), make([][]float64, len(results))
	s.each(rng.NewKey(0, "states"), 0, count, func() {
		for j := range columns {
			columns[j] = append(columns[j], s.machine.Output(j)...)
		}
	})
	return columns
}
