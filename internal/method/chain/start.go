package chain

import (
	"context"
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

// A chain starts at one of some independent draws, picked in proportion to its weight. So the start is roughly a draw
// of the target already, and the starts of several trials lie apart, as the tests of convergence need. The option start
// may give some variables or all, and only the others are drawn.

const (
	// startDraws is the number from which a start is picked, if the budget allows.
	startDraws = 100
	// One part in budgetPerStart of n may go to those, even if the burn-in is shorter.
	budgetPerStart = 10
	// startLanes are drawn at a time.
	startLanes = 128
)

// starter draws whole states. Its transform gives a log-weight, and then the components.
type starter struct {
	method.Transform
	// given has the value of each component that the option start gives, and NaN for the others.
	given []float64
	// allGiven says that there is nothing to draw.
	allGiven bool
}

// compileStarts makes a starter for each start that the file lists.
func (c *Chain) compileStarts() {
	options := c.given.starts
	if options == nil {
		options = []*componentOption{nil} // one start, of which nothing is given
	}
	for _, option := range options {
		c.starts = append(c.starts, c.compileStart(option))
		if c.Setup.Failed() {
			return
		}
	}
}

func (c *Chain) compileStart(option *componentOption) *starter {
	s := &starter{given: c.PerComponent(option, "start")}
	s.allGiven = !slices.ContainsFunc(s.given, math.IsNaN)

	var givenNames []string
	for _, name := range c.Weight.Names() {
		if !math.IsNaN(s.given[c.Offsets[name]]) {
			givenNames = append(givenNames, name)
		}
	}
	sampling := c.Setup.Sampling
	if len(givenNames) > 0 {
		sampling = placing(givenNames)
	}
	draw := c.DrawState(sampling)
	if c.Setup.Failed() {
		return s
	}
	c.weighGivenValues(draw, givenNames, s.allGiven)

	// All the lanes have the same given values, so they are read as settings.
	s.Transform = c.NewTransform(draw.Scope, draw.Outputs)
	for slot, input := range s.Inputs {
		if input.Role == points.Value {
			s.Inputs[slot].Role = points.Setting
		}
	}

	if s.allGiven && s.newSampler().pick(rng.Key{}, 0, 1) == nil {
		const message = "the chain cannot start here, where the target's density is 0, infinite or not a number"
		c.Setup.Log.Add(source.Errorf(option.At, message).
			Fix("choose a likely point, or remove start to have one drawn"))
	}
	return s
}

// weighGivenValues multiplies a draw's weight by the densities of the variables that are given, which may depend on
// those that are drawn.
func (c *Chain) weighGivenValues(draw *StateDraw, givenNames []string, allGiven bool) {
	logWeight := &draw.Outputs[0]
	if c.Lenient {
		if allGiven {
			*logWeight = (*logWeight).Const(0)
		}
		return
	}
	for _, v := range draw.Weight.Variables {
		if slices.Contains(givenNames, v.Name) && !slices.Contains(draw.Scope.Measures(v.Name), law.Mixed) {
			*logWeight = (*logWeight).AddLog(draw.Scope.LogOwn(v))
		}
	}
}

// stateSampler is the memory in which one goroutine draws states.
type stateSampler struct {
	*starter
	machine *schedule.Machine
	cursor  *points.Cursor
	lanes   int
}

func (s *starter) newSampler() *stateSampler {
	lanes := min(s.Program.Lanes(), startLanes)
	return &stateSampler{
		starter: s,
		machine: s.Program.NewMachine(lanes),
		cursor:  points.NewCursor(s.Inputs),
		lanes:   lanes,
	}
}

// ownLawSampler returns one that draws the whole state from the variables' own laws. It is nil after a fault.
func (c *Chain) ownLawSampler() *stateSampler {
	draw := c.DrawState(compiler.Sampling{})
	if draw == nil {
		return nil
	}
	own := starter{Transform: c.NewTransform(draw.Scope, draw.Outputs)}
	return own.newSampler()
}

// each draws count states, from number first on. It calls visit after each block, whose outputs the machine then has.
func (s *stateSampler) each(key rng.Key, first, count int64, visit func()) {
	span := points.Span{Run: points.Run{Strata: 1, Units: math.MaxInt64}, Start: first, Count: count}
	s.cursor.Start(&points.Plan{Settings: s.given}, key, span)
	for block := range span.Split(int64(s.lanes)) {
		s.machine.Run(s.cursor.Advance(block), s.cursor)
		visit()
	}
}

// draw returns count states: a column of their log-weights, and then one for each component.
func (s *stateSampler) draw(key rng.Key, count int64) [][]float64 {
	columns := make([][]float64, s.Program.Outputs())
	for j := range columns {
		columns[j] = make([]float64, 0, count)
	}
	s.each(key, 0, count, func() {
		for j := range columns {
			columns[j] = append(columns[j], s.machine.Output(j)...)
		}
	})
	return columns
}

// pick resamples one of some draws by weight. It is nil if none has a weight.
//
// If each weight is divided by an exponential draw of its own, each quotient is the greatest with a probability in
// proportion to its weight. So the draws need not be kept.
func (s *stateSampler) pick(key rng.Key, first, count int64) (state []float64) {
	var stream rng.Stream
	stream.Seed(key.Child(uint64(first)).Child(method.ResampleStreams))
	uniforms := make([]float64, s.lanes)

	greatest := math.Inf(-1)
	s.each(key, first, count, func() {
		stream.Fill(uniforms)
		for lane, logWeight := range s.machine.Output(0) {
			exponential := -special.Log(uniforms[lane])
			logQuotient := logWeight - special.Log(exponential)
			if logQuotient <= greatest || !special.IsFinite(logQuotient) {
				continue
			}
			greatest = logQuotient
			state = state[:0]
			for j := range s.given {
				state = append(state, s.machine.Output(1 + j)[lane])
			}
		}
	})
	return state
}

// findStart returns a start, and the schedule of a chain with the budget n. Each time that no draw has a weight, it
// doubles their number, up to half of the budget.
func (c *Chain) findStart(ctx context.Context, s *stateSampler, key rng.Key, n int64) ([]float64, Schedule, error) {
	burnIn := int64(c.burnIn * float64(n))
	firstDraws := min(startDraws, max(1, burnIn, n/budgetPerStart))
	if s.allGiven {
		firstDraws = 1
	}

	var state []float64
	searched := int64(0)
	for count := firstDraws; state == nil; count = min(searched, n/2-searched, method.ChunkWork) {
		if count <= 0 {
			return nil, Schedule{}, &trial.Failure{
				Message: "none of " + digits.Count(searched) +
					" draws has a density other than 0, so the chain has nowhere to start",
				Remedy: "give start, a point where the target is not 0",
			}
		}
		err := ctx.Err()
		if err != nil {
			return nil, Schedule{}, err
		}
		state = s.pick(key.Child(method.StartStreams), searched, count)
		searched += count
	}

	burnIn = max(burnIn, searched)
	if searched > firstDraws {
		// A long search must still leave moves for the burn-in: as many again, but at most half of what is left.
		burnIn = max(burnIn, min(2*searched, (n+searched)/2))
	}
	return state, newSchedule(n, searched, burnIn), nil
}

// ProbeStates returns some draws of the variables' own laws that are the same for every seed: a column of their
// log-weights, and then one for each component.
func (c *Chain) ProbeStates(count int64) [][]float64 {
	return c.ownLawSampler().draw(rng.NewKey(0, "states"), count)
}
