package schedule

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file compiles a loop. See program.Loop for what one means, and looprunner.go for how the plan is run.

// loopPlan is a loop, compiled for the readings that one program uses. It is immutable.
type loopPlan struct {
	loop *program.Loop
	// parts lists the parts of the state that the readings need. No other is computed.
	parts []int
	// readings has one for each result of the loop's step in the outer program.
	readings []reading
	// timed has the indices of the readings that are not Final, in the order of their steps.
	timed []int

	// body takes one step. Its inputs have fixed registers, which the runner writes. In order they are
	//
	//	the step's number | the parts of the state | the captured nodes | the uniforms
	//
	// Its outputs are the next value of each part, and then the loop's Stop, if there is one.
	body *Program
	// lone is the same step, compiled for a single lane.
	lone lonePlan
}

// reading is one that a plan takes.
type reading struct {
	program.Reading
	// register is where the body has that part of the state. It is unused if the reading is the number of steps.
	register int32
}

// The body's fixed registers.
const (
	countRegister      = 0
	firstStateRegister = 1
)

// stateRegister holds parts[i].
func stateRegister(i int) int32 { return int32(firstStateRegister + i) }

func (p *loopPlan) capturedRegister(j int) int32 { return stateRegister(len(p.parts) + j) }

func (p *loopPlan) uniformRegister(j int) int32 {
	return p.capturedRegister(len(p.loop.Captured()) + j)
}

// endOfCarried is one past the registers, from firstStateRegister on, whose numbers belong to a run from step to step:
// the state and the captured nodes.
func (p *loopPlan) endOfCarried() int32 { return p.uniformRegister(0) }

// stopOutput is the number of the body's output that is the loop's Stop.
func (p *loopPlan) stopOutput() int { return len(p.parts) }

// hasFixedLength reports whether a number of steps is given, at which a run ends unless it has stopped before.
func (p *loopPlan) hasFixedLength() bool { return p.loop.Steps >= 0 }

// newLoopPlan compiles a loop for some of its results.
func newLoopPlan(loop *program.Loop, members []node) *loopPlan {
	p := &loopPlan{loop: loop}
	p.planReadings(members)

	var state, outputs []node
	inPlace := map[node]node{}
	for _, part := range p.parts {
		state = append(state, loop.State[part])
		outputs = append(outputs, loop.Next[part])
		inPlace[loop.Next[part]] = loop.State[part]
	}
	if loop.Stop != nil {
		outputs = append(outputs, loop.Stop)
	}
	inputs := slices.Concat([]node{loop.Count}, state, loop.Captured(), loop.Uniforms)

	body := newSubgraph(outputs, listedInputs(inputs))
	p.body = compile(body, layout{fixedInputs: len(inputs), inPlace: inPlace})
	p.lone = p.planLoneLane(body, inputs)
	return p
}

// planReadings fills in parts, readings and timed.
func (p *loopPlan) planReadings(members []node) {
	var wanted []int
	for _, member := range members {
		r, _ := p.loop.ReadingOf(member)
		p.readings = append(p.readings, reading{Reading: r})
		if r.Part != program.Steps {
			wanted = append(wanted, r.Part)
		}
	}
	p.parts = p.loop.Needed(wanted)

	for i, r := range p.readings {
		if place, isState := slices.BinarySearch(p.parts, r.Part); isState {
			p.readings[i].register = stateRegister(place)
		}
		if r.After != program.Final {
			p.timed = append(p.timed, i)
		}
	}
	slices.SortStableFunc(p.timed, func(a, b int) int { return cmp.Compare(p.readings[a].After, p.readings[b].After) })
}

// guessedSteps stands for the length of a run that a condition ends, where only the order of its cost matters.
const guessedSteps = 64

// cost is about the number of kernel calls that a run takes.
func (p *loopPlan) cost() int {
	steps := guessedSteps
	if p.hasFixedLength() {
		steps = int(p.loop.Steps)
	}
	return steps * p.callsPerStep()
}

// callsPerStep counts the kernel calls for one step of a block: for its number, for its uniforms and in the body.
func (p *loopPlan) callsPerStep() int { return 1 + len(p.loop.Uniforms) + p.body.Steps() }
