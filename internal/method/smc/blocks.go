package smc

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// blockOutputs has a column for each output of a program, for one block of particles.
type blockOutputs [][]float64

// Output implements estimand.Outputs.
func (b *blockOutputs) Output(index int) []float64 {
	return (*b)[index]
}

// blockRunner runs one of the programs on blocks of particles. It serves one goroutine at a time.
type blockRunner struct {
	particles *particleSet
	piece     piece
	machine   *schedule.Machine
	lanes     int
	// streams says from which of a trial's random streams its fresh uniforms come.
	streams uint64

	// from is the first particle of the present block.
	from    int
	outputs blockOutputs
}

func (s *particleSet) newBlockRunner(p piece, streams uint64) *blockRunner {
	lanes := min(s.n, blockLength, p.Lanes())
	r := &blockRunner{
		particles: s,
		piece:     p,
		machine:   p.NewMachine(lanes),
		lanes:     lanes,
		streams:   streams,
		outputs:   make(blockOutputs, p.Outputs()),
	}
	r.machine.Interrupted = s.interrupted
	return r
}

// run computes the particles from one index up to another, and visits each block's outputs.
func (r *blockRunner) run(from, to int, visit func(from int, outputs blockOutputs) error) error {
	for r.from = from; r.from < to; r.from += r.lanes {
		r.machine.Run(min(r.lanes, to-r.from), r)
		if r.machine.Fault != nil {
			return method.RunFault(r.machine.Fault)
		}
		for j := range r.outputs {
			r.outputs[j] = r.machine.Output(j)
		}
		err := visit(r.from, r.outputs)
		if err != nil {
			return err
		}
	}
	return nil
}

// Fill implements schedule.Source.
func (r *blockRunner) Fill(slot int, dst []float64) {
	s := r.particles
	node := r.piece.inputs[slot]
	if column := s.columns[node]; column != nil {
		copy(dst, column[r.from:])
		return
	}
	if reading, ok := s.ReadingOf(node); ok {
		r.fillReading(reading, dst)
		return
	}
	if node == s.Count {
		vec.Fill(dst, float64(s.steps))
		return
	}

	// What is left is a uniform that no particle carries. Its key is its address, so any worker draws the same.
	key := s.request.Key.Child(r.streams).Child(uint64(s.steps)).Child(uint64(r.from))
	var stream rng.Stream
	stream.Seed(key.Child(r.piece.streams[slot]))
	stream.Fill(dst)
}

// fillReading writes a result of the process: a part of the state or the count of the steps, after some step.
func (r *blockRunner) fillReading(reading program.Reading, dst []float64) {
	s := r.particles
	taken := s.columns[s.stepsTaken][r.from:]
	past := s.past[program.Reading{Part: reading.Part, After: reading.After}]
	switch {
	case reading.Part == program.Steps:
		copy(dst, taken)
	case past != nil:
		copy(dst, past[r.from:])
	default:
		copy(dst, s.statePart(reading.Part)[r.from:])
	}
	if reading.After == program.Final {
		return
	}

	after := float64(reading.After)
	if reading.Part == program.Steps {
		for i := range dst {
			dst[i] = min(dst[i], after)
		}
	}
	if reading.Ends { // such a path has no value once its run has stopped
		for i := range dst {
			if taken[i] < after {
				dst[i] = math.NaN()
			}
		}
	}
}
