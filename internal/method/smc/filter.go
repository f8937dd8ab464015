package smc

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// This file cuts a program at its loop, into what comes before, one step, and what reads the results. swarm.go runs the three.

// filter is those programs. They speak of each number that a particle carries by its node.
type filter struct {
	compiler.Filter
	scope *compiler.Scope
	// before gives the nodes of born, and step the next of those of moving.
	before, step stage
	born, moving []*program.Node
	// moved has the loop's own node for the next of each of moving.
	moved []*program.Node
	// startWeight, stopped and taken stand for a particle's first weight, for whether its run has ended, and for its steps.
	startWeight, stopped, taken *program.Node
	stations                    []station
	// order lists the stations by their steps, and past the parts of the state that the last one reads on the way.
	order []int
	past  map[int64][]int
}

// stage is a program with the node of each of its inputs.
type stage struct {
	*schedule.Program
	slots []*program.Node
	// streams names those of the slots that are uniforms.
	streams []uint64
}

// station is where some outputs are computed: after so many steps, or if that is 0 in the end.
type station struct {
	after   int64
	outputs method.Outputs
	stage
}

func newFilter(scope *compiler.Scope, p *compiler.Process, stations []station) (f *filter, err error) {
	f = &filter{scope: scope, stations: stations, past: map[int64][]int{}}
	if f.Filter, err = scope.Filter(p); err != nil {
		return nil, err
	}
	isResult := func(x *program.Node) bool {
		_, ok := f.ReadingOf(x)
		return ok
	}
	wanted := slices.DeleteFunc([]int{f.LogWeight, f.LogFactor}, func(part int) bool { return part < 0 })
	for k := range stations {
		s := &stations[k]
		s.stage, f.order = f.compile(isResult, s.outputs), append(f.order, k)
		for _, slot := range s.slots {
			r, ok := f.ReadingOf(slot)
			if ok && r.Part != program.Steps {
				wanted = append(wanted, r.Part)
			}
			switch {
			case !ok:
			case s.after > 0 && r.After != s.after:
				return nil, source.Errorf(p.At, "a particle filter knows only the present state, and what is filtered uses that of another step").Fix("give filtered a formula of the names under start")
			case s.after == 0 && r.After != program.Final && r.Part != program.Steps:
				f.past[r.After] = append(f.past[r.After], r.Part)
			}
		}
	}
	slices.SortFunc(f.order, func(a, b int) int { return cmp.Compare(uint64(stations[a].after-1), uint64(stations[b].after-1)) }) // 0 comes last
	f.cut(f.Needed(wanted), isResult)
	return f, nil
}

// cut compiles the start and the step, for some parts of the state.
func (f *filter) cut(parts []int, isResult func(*program.Node) bool) {
	own := func() *program.Node { return f.scope.Input(compiler.Coordinate{Role: points.Value}) }
	f.startWeight, f.stopped, f.taken = own(), own(), own()
	var first, next method.Outputs
	carry := func(node, start, moved *program.Node) {
		if f.born, first = append(f.born, node), append(first, start); moved == nil {
			return
		}
		f.moved = append(f.moved, moved)
		if f.Stop != nil {
			moved = f.stopped.Select(node, moved)
		}
		f.moving, next = append(f.moving, node), append(next, moved)
	}
	for _, part := range parts {
		carry(f.State[part], f.Loop.Start[part], f.Next[part])
	}
	zero := f.Count.Const(0)
	carry(f.startWeight, f.Start.Log, nil)
	carry(f.stopped, f.Stopped, f.Stop)
	carry(f.taken, zero, f.Count)
	for _, node := range f.Captured() {
		carry(node, node, nil)
	}
	f.before = f.compile(isResult, first)
	given := map[*program.Node]bool{f.Count: true}
	for _, node := range slices.Concat(f.born, f.Uniforms) {
		given[node] = true
	}
	f.step = f.compile(func(x *program.Node) bool { return given[x] }, next)
}

func (f *filter) compile(given func(*program.Node) bool, outputs method.Outputs) (s stage) {
	s.Program, s.slots = schedule.CompileFrom(given, outputs...)
	s.streams = make([]uint64, len(s.slots))
	for i, slot := range s.slots {
		if j := slices.Index(f.Uniforms, slot); j >= 0 {
			s.streams[i] = f.Salts[j]
		} else if slot.IsInput() {
			c := f.scope.Coordinate(slot.InputIndex())
			s.streams[i] = rng.Label(c.Variable) + uint64(c.Index)
		}
	}
	return s
}

const (
	// maxValues numbers, a gigabyte, are what one trial may keep.
	maxValues = 1 << 27
	// figureWork is the operations that a figure may take.
	figureWork = 1 << 29
)

func (f *filter) mostParticles() int64 {
	columns := len(f.born) + len(f.before.slots) + 4
	for parts := range maps.Values(f.past) {
		columns += len(parts) + 1
	}
	return min(math.MaxInt32, int64(maxValues/columns))
}

// affordable is the number of particles that a figure may have.
func (f *filter) affordable() int64 {
	return min(f.mostParticles(), figureWork/(max(64, f.Steps)*int64(20+f.step.Steps())))
}
