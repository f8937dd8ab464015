package methods

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// startDraws are resampled for a chain's first state.
const startDraws = 100

// starter draws the variables that the start option does not give.
type starter struct {
	stage
	given []float64 // by component, or NaN
	whole bool      // all are given
	// lenient lets a given start have density 0, for a chain that redraws each variable whatever it was.
	lenient bool
}

func (c *chain) compileStart() {
	d, s, option := c.design, &c.start, c.design.options.Get("start")
	s.given = c.perComponent(option, "start")
	s.whole = !slices.ContainsFunc(s.given, math.IsNaN)
	sampling := compiler.Sampling{Placed: slices.DeleteFunc(c.weight.Names(), func(name string) bool { return math.IsNaN(s.given[c.offsets[name]]) })}
	if len(sampling.Placed) == 0 {
		sampling = d.sampling
	}
	scope, weight, results := c.drawState(sampling)
	if d.failed() {
		return
	}
	for _, v := range weight.Variables {
		if slices.Contains(sampling.Placed, v.Name) && !s.lenient && !slices.Contains(scope.Measures(v.Name), law.Mixed) {
			results[0] = results[0].AddLog(scope.LogOwn(v))
		}
	}
	if s.whole && s.lenient {
		results[0] = results[0].Const(0)
	}
	s.stage = c.newStage(scope, results)
	for slot, input := range s.inputs {
		if input.Role == points.Value {
			s.inputs[slot].Role = points.Setting
		}
	}
	if s.whole && c.newSearch().pick(rng.Key{}, 0, 1) == nil {
		d.Log.Add(source.Errorf(option.At, "the chain cannot start here, where the target's density is 0, infinite or not a number").
			Fix("choose a likely point, or remove start to have one drawn"))
	}
}

// search is the memory in which one goroutine draws states.
type search struct {
	*starter
	machine *program.Machine
	cursor  *points.Cursor
	lanes   int
}

func (c *chain) newSearch() *search {
	lanes := min(c.start.program.Lanes(), 128)
	return &search{&c.start, c.start.program.NewMachine(lanes), points.NewCursor(c.start.inputs), lanes}
}

// each draws count states, from number first on, and calls visit after each block.
func (s *search) each(key rng.Key, first, count int64, visit func()) {
	span := points.Span{Run: points.Run{Strata: 1, Units: math.MaxInt64}, Start: first, Count: count}
	s.cursor.Start(&points.Plan{Settings: s.given}, key, span)
	for block := range span.Split(int64(s.lanes)) {
		s.machine.Run(s.cursor.Advance(block), s.cursor)
		visit()
	}
}

// pick resamples one of some draws by weight, as the one with the greatest weight ÷ exponential.
// It is nil if none has a weight.
func (s *search) pick(key rng.Key, first, count int64) (state []float64) {
	var stream rng.Stream
	stream.Seed(key.Child(uint64(first)).Child(resampleStage))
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

// schedule shares out a chain's budget.
type schedule struct {
	searched int64 // the evaluations that found the start
	burnIn   int64 // these and the moves that do not count
	batches  int64 // an even number
	length   int64 // of each
}

const (
	// maxBatches are long enough to be nearly independent, and enough for a steady standard error.
	maxBatches = 32
	leastKept  = 4
)

// launch finds a start, in twice as many draws each time that none has a weight, up to half of the budget.
func (c *chain) launch(s *search, key rng.Key, n int64, interrupted func() error) (state []float64, plan schedule, err error) {
	plan.burnIn = int64(c.burnIn * float64(n))
	first := min(startDraws, max(1, plan.burnIn, n/10))
	if s.whole {
		first = 1
	}
	for count := first; state == nil; count = min(plan.searched, n/2-plan.searched, chunkWork) {
		if count <= 0 {
			return nil, plan, &trial.Failure{
				Message: "none of " + digits.Count(plan.searched) + " draws has a density other than 0, so the chain has nowhere to start",
				Remedy:  "give start, a point where the target is not 0",
			}
		}
		if err := interrupted(); err != nil {
			return nil, plan, err
		}
		state, plan.searched = s.pick(key.Child(startStage), plan.searched, count), plan.searched+count
	}
	if plan.burnIn = max(plan.burnIn, plan.searched); plan.searched > first {
		plan.burnIn = max(plan.burnIn, min(2*plan.searched, (n+plan.searched)/2))
	}
	kept := max(leastKept, n-plan.burnIn)
	plan.batches = min(maxBatches, int64(math.Sqrt(float64(kept)))/2*2)
	plan.length = kept / plan.batches
	plan.burnIn = n - plan.batches*plan.length
	return state, plan, nil
}

// probeStates returns some draws of the start's law, by component, that are the same for every seed.
// The first column holds their log-weights.
func (c *chain) probeStates(count int64) [][]float64 {
	scope, _, results := c.drawState(compiler.Sampling{})
	own := chain{start: starter{stage: c.newStage(scope, results)}}
	s, columns := own.newSearch(), make([][]float64, len(results))
	s.each(rng.NewKey(0, "states"), 0, count, func() {
		for j := range columns {
			columns[j] = append(columns[j], s.machine.Output(j)...)
		}
	})
	return columns
}
