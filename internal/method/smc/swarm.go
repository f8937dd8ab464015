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
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// The particles are resampled once their effective size is under this share of their number.
	threshold = 0.5
	// Each block of particles has streams of its own, and any worker may compute it.
	blockLength = 1024
	// Under leastShared particles, a step is over before another worker could join in.
	leastShared = 16 * blockLength
)

var errWeight = &trial.Failure{Message: "the weight of a particle is infinite or not a number", Remedy: "check the factors and the laws; plain sampling names the formula at fault"}

// swarm is the particles of one trial.
type swarm struct {
	*filter
	trial.Request
	interrupted func() error
	n           int
	steps       int64
	// carried has a column for each node that is born, and for each uniform that those have come from.
	carried map[*program.Node][]float64
	// recorded has the readings on the way. They are not resampled, and lineage leads back to them.
	recorded map[program.Reading][]float64
	lineage  []generation
	weights  []float64
	parents  []int32
	workers  sync.Pool

	leastESS    float64
	resamplings int
	history     []float64 // of the effective size, if it is not nil
	// watchful says that it looks for the first NaN of any particle, and ends there. See explain.
	watchful bool
}

// generation is the parents that a resampling after some step has chosen.
type generation struct {
	after   int64
	parents []int32
}

// columns are the outputs of a block.
type columns [][]float64

// Output implements estimand.Outputs.
func (c *columns) Output(index int) []float64 { return (*c)[index] }

func (f *filter) newSwarm(ctx context.Context, request trial.Request, n int) *swarm {
	return &swarm{
		filter: f, Request: request, interrupted: ctx.Err, n: n, leastESS: float64(n), weights: make([]float64, n), parents: make([]int32, n),
		carried: map[*program.Node][]float64{}, recorded: map[program.Reading][]float64{},
	}
}

// run takes all the steps, and calls arrive at each station.
func (s *swarm) run(arrive func(station int) error) error {
	if err := s.begin(); err != nil {
		return err
	}
	told, waiting := 0.0, s.order
	defer func() { s.Team.Underway(-told) }()
	for {
		ess, logMean, err := s.weigh()
		if err = cmp.Or(s.interrupted(), err); err != nil {
			return err
		}
		if s.leastESS = min(s.leastESS, ess); s.history != nil && s.steps > 0 {
			s.history = append(s.history, ess)
		}
		s.record()
		ended := s.steps == s.Steps || !slices.Contains(s.carried[s.stopped], 0) || ess == 0
		for ; len(waiting) > 0 && (ended || s.steps > 0 && s.stations[waiting[0]].after == s.steps); waiting = waiting[1:] {
			if s.stations[waiting[0]].after == 0 {
				s.traceBack()
			}
			if err := arrive(waiting[0]); err != nil {
				return err
			}
		}
		if ended || len(waiting) == 0 && s.history == nil {
			return nil
		} else if s.steps == s.MaxSteps {
			return s.overrun()
		}
		if ess < threshold*float64(s.n) {
			s.resample(logMean)
		}
		if err := s.advance(); err != nil {
			return err
		}
		if done := math.Floor(float64(s.n) * float64(s.steps) / float64(s.Steps)); done > told {
			s.Team.Underway(done - told)
			told = done
		}
	}
}

func (s *swarm) begin() error {
	for i, slot := range s.before.slots {
		if s.carried[slot] = make([]float64, s.n); slot.IsInput() { // any other is a sum over no steps
			var stream rng.Stream
			stream.Seed(s.Key.Child(method.StartStreams).Child(s.before.streams[i]))
			stream.Fill(s.carried[slot])
		}
	}
	born := method.Grid(len(s.born), s.n)
	err := s.compute(s.newWorker(s.before, method.StartStreams), 0, s.n, func(from int, outputs columns) error {
		for j, column := range outputs {
			copy(born[j][from:], column)
		}
		return nil
	})
	for _, slot := range s.before.slots {
		if !slot.IsInput() {
			delete(s.carried, slot)
		}
	}
	for j, node := range s.born {
		s.carried[node] = born[j]
	}
	return err
}

func (s *swarm) advance() error {
	s.steps++
	faults := make([]error, (s.n+leastShared-1)/leastShared)
	s.Team.Each(len(faults), func(part int) {
		w, reused := s.workers.Get().(*worker)
		if !reused {
			w = s.newWorker(s.step, method.MainStreams)
		}
		defer s.workers.Put(w)
		faults[part] = s.compute(w, part*leastShared, min(s.n, (part+1)*leastShared), func(from int, outputs columns) error {
			if s.watchful {
				fault := w.findFault()
				if fault != nil {
					return stepFault{fault}
				}
			}
			for j, node := range s.moving {
				copy(s.carried[node][from:], outputs[j])
			}
			return nil
		})
	})
	err := cmp.Or(faults...)
	if err == nil && s.Stop != nil && math.IsNaN(vec.Sum(s.carried[s.stopped])) {
		return &trial.Failure{Message: "the condition for stopping is not a number at a particle", Remedy: "plain sampling names the formula at fault"}
	}
	return err
}

// weigh sets the weights, relative to the greatest. It returns their effective size (Σw)²/Σw², and the log of their true mean.
func (s *swarm) weigh() (ess, logMean float64, err error) {
	copy(s.weights, s.carried[s.startWeight])
	for _, part := range []int{s.LogWeight, s.LogFactor} {
		if part >= 0 {
			vec.AddLogs(s.weights, s.weights, s.carried[s.State[part]])
		}
	}
	heaviest := vec.Greatest(s.weights)
	if math.IsInf(heaviest, -1) {
		return 0, heaviest, nil
	} else if !(heaviest <= stats.MaxLog) {
		return 0, 0, errWeight
	}
	vec.Affine(s.weights, s.weights, -heaviest, 1)
	vec.Exp(s.weights, s.weights)
	sum, squares, _ := vec.SumAndSquares(s.weights)
	return sum * sum / squares, heaviest + special.Log(sum/float64(s.n)), nil
}

// resample gives every particle the mean weight, so that their sum still estimates the normalizing constant.
func (s *swarm) resample(logMean float64) {
	var stream rng.Stream
	var u [1]float64
	stream.Seed(s.Key.Child(method.ResampleStreams).Child(uint64(s.steps)))
	stream.Fill(u[:])
	resample.Systematic(s.parents, s.weights, u[0])
	for node, column := range s.carried {
		resample.Gather(s.weights, column, s.parents)
		s.carried[node], s.weights = s.weights, column
	}
	if s.resamplings++; len(s.recorded) > 0 {
		s.lineage = append(s.lineage, generation{s.steps, slices.Clone(s.parents)})
	}
	// The programs that follow add the start's weight to the sums, so one of those takes it off again.
	sums := slices.DeleteFunc([]int{s.LogFactor, s.LogWeight}, func(part int) bool { return part < 0 })
	for _, part := range sums {
		clear(s.carried[s.State[part]])
	}
	vec.Affine(s.carried[s.State[sums[0]]], s.carried[s.startWeight], logMean, -1)
}

func (s *swarm) record() {
	for _, part := range s.past[s.steps] {
		s.recorded[program.Reading{Part: part, After: s.steps}] = slices.Clone(s.carried[s.State[part]])
	}
}

// traceBack gives each particle the readings of its own ancestors.
func (s *swarm) traceBack() {
	ancestors, older := make([]int32, s.n), make([]int32, s.n)
	for i := range ancestors {
		ancestors[i] = int32(i)
	}
	for after := s.steps; after > 0 && len(s.recorded) > 0; after-- {
		if last := len(s.lineage) - 1; last >= 0 && s.lineage[last].after == after {
			resample.Gather(older, s.lineage[last].parents, ancestors)
			ancestors, older, s.lineage = older, ancestors, s.lineage[:last]
		}
		for _, part := range slices.Compact(slices.Sorted(slices.Values(s.past[after]))) {
			column := s.recorded[program.Reading{Part: part, After: after}]
			resample.Gather(s.weights, column, ancestors)
			copy(column, s.weights)
		}
	}
}

func (s *swarm) overrun() error {
	state, lane := method.Unknown(s.Shown), slices.Index(s.carried[s.stopped], 0)
	for part := range state {
		if column := s.carried[s.State[part]]; column != nil {
			state[part] = column[lane]
		}
	}
	return method.RunFault(s.Overrun(state))
}

// observe computes the outputs of a station, block by block.
func (s *swarm) observe(station int, visit func(from int, outputs columns) error) error {
	return s.compute(s.newWorker(s.stations[station].stage, method.LaterStreams), 0, s.n, visit)
}

// worker runs one stage. It is the source of that program's inputs.
type worker struct {
	*swarm
	stage   stage
	machine *schedule.Machine
	purpose uint64
	from    int
	outputs columns
}

func (s *swarm) newWorker(of stage, purpose uint64) *worker {
	w := &worker{swarm: s, stage: of, machine: of.NewMachine(min(s.n, blockLength, of.Lanes())), purpose: purpose, outputs: make(columns, of.Outputs())}
	w.machine.Interrupted = s.interrupted
	return w
}

func (s *swarm) compute(w *worker, from, to int, visit func(from int, outputs columns) error) error {
	lanes := min(s.n, blockLength, w.stage.Lanes())
	for w.from = from; w.from < to; w.from += lanes {
		if w.machine.Run(min(lanes, to-w.from), w); w.machine.Fault != nil {
			return method.RunFault(w.machine.Fault)
		}
		for j := range w.outputs {
			w.outputs[j] = w.machine.Output(j)
		}
		if err := visit(w.from, w.outputs); err != nil {
			return err
		}
	}
	return nil
}

// Fill implements schedule.Source. A uniform that no particle carries is drawn afresh.
func (w *worker) Fill(slot int, dst []float64) {
	node := w.stage.slots[slot]
	if column := w.carried[node]; column != nil {
		copy(dst, column[w.from:])
	} else if r, isResult := w.ReadingOf(node); isResult {
		w.read(r, dst)
	} else if node == w.Count {
		vec.Fill(dst, float64(w.steps))
	} else {
		var stream rng.Stream
		stream.Seed(w.Key.Child(w.purpose).Child(uint64(w.steps)).Child(uint64(w.from)).Child(w.stage.streams[slot]))
		stream.Fill(dst)
	}
}

func (w *worker) read(r program.Reading, dst []float64) {
	taken := w.carried[w.taken][w.from:]
	switch column := w.recorded[program.Reading{Part: r.Part, After: r.After}]; {
	case r.Part == program.Steps:
		copy(dst, taken)
	case column != nil:
		copy(dst, column[w.from:])
	default:
		copy(dst, w.carried[w.State[r.Part]][w.from:])
	}
	for i := 0; r.After != program.Final && (r.Ends || r.Part == program.Steps) && i < len(dst); i++ {
		if r.Ends && taken[i] < float64(r.After) {
			dst[i] = math.NaN()
		} else if r.Part == program.Steps {
			dst[i] = min(dst[i], float64(r.After))
		}
	}
}
