package smc

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// blockLength particles are computed together, from random streams of their own.
	blockLength = 1024
	// chunkLength particles go to one worker. With fewer, a step would be over before another worker could join in.
	chunkLength = 16 * blockLength
)

var errStop = &trial.Failure{
	Message: "the condition for stopping is not a number at a particle",
	Remedy:  "plain sampling names the formula at fault",
}

// particleSet is n runs of a process that take their steps together, and between which some may be replaced by copies
// of others. It does as it is told: when to resample, and by what, is its caller's choice.
type particleSet struct {
	*programs
	request     trial.Request
	interrupted func() error
	n           int
	// steps counts those that have been taken.
	steps int64

	// columns has one for each node that a particle carries, and for each uniform that its start has come from.
	columns map[*program.Node][]float64
	// past has the parts of earlier states that are needed in the end. They are not resampled, which would cost more at
	// every step. Instead, ancestry leads back to them.
	past     map[program.Reading][]float64
	ancestry []generation

	// spare is a column's worth of memory.
	spare []float64
	// steppers holds the *blockRunner of the step's program that are not in use.
	steppers sync.Pool
	// seeksNaN makes a step fail at the first NaN of any particle, with a stepFault.
	seeksNaN bool
}

// generation is the parents that a resampling after some step has chosen.
type generation struct {
	after   int64
	parents []int32
}

func (p *programs) newParticleSet(ctx context.Context, request trial.Request, n int) *particleSet {
	return &particleSet{
		programs:    p,
		request:     request,
		interrupted: ctx.Err,
		n:           n,
		columns:     map[*program.Node][]float64{},
		past:        map[program.Reading][]float64{},
		spare:       make([]float64, n),
	}
}

// statePart returns the column of one part of the process's state, or nil if the particles do not carry it.
func (s *particleSet) statePart(part int) []float64 {
	return s.columns[s.State[part]]
}

// begin gives every particle its first state.
func (s *particleSet) begin() error {
	// A readout may need the uniforms of the start too, so they are kept. Any other input of the start is a sum over
	// the steps, which is 0 as yet.
	for slot, input := range s.start.inputs {
		s.columns[input] = make([]float64, s.n)
		if input.IsInput() {
			var stream rng.Stream
			stream.Seed(s.request.Key.Child(method.StartStreams).Child(s.start.streams[slot]))
			stream.Fill(s.columns[input])
		}
	}

	first := method.Grid(len(s.carried), s.n)
	err := s.newBlockRunner(s.start, method.StartStreams).run(0, s.n, func(from int, outputs blockOutputs) error {
		for j, column := range outputs {
			copy(first[j][from:], column)
		}
		return nil
	})

	for _, input := range s.start.inputs {
		if !input.IsInput() {
			delete(s.columns, input)
		}
	}
	for j, node := range s.carried {
		s.columns[node] = first[j]
	}
	return err
}

// advance takes one step of every particle that has not stopped.
func (s *particleSet) advance() error {
	s.steps++
	faults := make([]error, (s.n+chunkLength-1)/chunkLength)
	s.request.Team.Each(len(faults), func(chunk int) {
		faults[chunk] = s.advanceChunk(chunk*chunkLength, min(s.n, (chunk+1)*chunkLength))
	})
	err := cmp.Or(faults...)
	if err != nil {
		return err
	}
	if s.Stop != nil && math.IsNaN(vec.Sum(s.columns[s.stopped])) {
		return errStop
	}
	return nil
}

func (s *particleSet) advanceChunk(from, to int) error {
	stepper, reused := s.steppers.Get().(*blockRunner)
	if !reused {
		stepper = s.newBlockRunner(s.step, method.MainStreams)
	}
	defer s.steppers.Put(stepper)

	return stepper.run(from, to, func(from int, outputs blockOutputs) error {
		if s.seeksNaN {
			fault := stepper.findFault()
			if fault != nil {
				return stepFault{fault}
			}
		}
		for j, node := range s.changing {
			copy(s.columns[node][from:], outputs[j])
		}
		return nil
	})
}

// haveEnded reports whether every run is over.
func (s *particleSet) haveEnded() bool {
	return s.steps == s.Steps || !slices.Contains(s.columns[s.stopped], 0)
}

// logWeights writes that of each particle: its weight at the start, times all that its steps have added.
func (s *particleSet) logWeights(dst []float64) {
	copy(dst, s.columns[s.startWeight])
	for _, part := range s.weightParts() {
		vec.AddLogs(dst, dst, s.statePart(part))
	}
}

// replace makes particle i a copy of particle parents[i], and gives them all one log-weight.
func (s *particleSet) replace(parents []int32, logWeight float64) {
	for node, column := range s.columns {
		resample.Gather(s.spare, column, parents)
		s.columns[node] = s.spare
		s.spare = column
	}
	if len(s.past) > 0 {
		s.ancestry = append(s.ancestry, generation{after: s.steps, parents: slices.Clone(parents)})
	}

	// A readout computes the start's weight again, and adds it to the sums. So one of those takes it off in advance.
	sums := s.weightParts()
	for _, part := range sums {
		clear(s.statePart(part))
	}
	vec.Affine(s.statePart(sums[len(sums)-1]), s.columns[s.startWeight], logWeight, -1)
}

// keepPast copies the parts of the present state that will be needed in the end.
func (s *particleSet) keepPast() {
	for _, part := range s.pastParts[s.steps] {
		s.past[program.Reading{Part: part, After: s.steps}] = slices.Clone(s.statePart(part))
	}
}

// traceBack gives each particle the past of its own ancestors. It comes once, after the last step.
func (s *particleSet) traceBack() {
	if len(s.past) == 0 {
		return
	}
	// ancestors has, for each particle, the place of its ancestor at the step that the loop has come back to.
	ancestors := make([]int32, s.n)
	for i := range ancestors {
		ancestors[i] = int32(i)
	}
	older := make([]int32, s.n)

	for after := s.steps; after > 0; after-- {
		if last := len(s.ancestry) - 1; last >= 0 && s.ancestry[last].after == after {
			resample.Gather(older, s.ancestry[last].parents, ancestors)
			ancestors, older = older, ancestors
			s.ancestry = s.ancestry[:last]
		}

		parts := slices.Clone(s.pastParts[after])
		slices.Sort(parts)
		for _, part := range slices.Compact(parts) { // a part that is listed twice must not be moved twice
			column := s.past[program.Reading{Part: part, After: after}]
			resample.Gather(s.spare, column, ancestors)
			copy(column, s.spare)
		}
	}
}

// overrun is the failure of a process that has taken the most steps allowed. It shows a run that has not stopped.
func (s *particleSet) overrun() error {
	particle := slices.Index(s.columns[s.stopped], 0)
	state := method.Unknown(s.Shown)
	for part := range state {
		column := s.statePart(part)
		if column != nil {
			state[part] = column[particle]
		}
	}
	return method.RunFault(s.Overrun(state))
}

// read computes the outputs of a readout for all the particles, and visits them block by block.
func (s *particleSet) read(readout int, visit func(from int, outputs blockOutputs) error) error {
	return s.newBlockRunner(s.readouts[readout].piece, method.LaterStreams).run(0, s.n, visit)
}
