package program

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Foreign runs a kernel that is not mcrun's, and so is trusted with nothing: it gets copies, without padding or NaN.
//
// A lane in which it panics is NaN, as one outside a built-in's domain is. Both branches of an if are
// computed, and searches try wild points, so a panic must count only where its lane's value does.
type Foreign struct {
	// Value has no slope. Returns is the condition that the kernel does not panic.
	Value, Returns *Op

	kernel Kernel
	spaces sync.Pool
}

// NewForeign returns the operations of a kernel.
func NewForeign(name string, kernel Kernel) *Foreign {
	f := &Foreign{kernel: kernel}
	f.spaces.New = func() any { return new(foreignSpace) }
	f.Value = &Op{Name: name, Kernel: func(dst []float64, args [][]float64) {
		f.run(dst, args, math.NaN(), func(s *foreignSpace) []float64 { return s.values })
	}}
	f.Returns = logical(&Op{Name: name + " returns", Kernel: func(dst []float64, args [][]float64) {
		f.run(dst, args, 1, func(s *foreignSpace) []float64 { return s.returned })
	}})
	return f
}

// foreignSpace is the memory of one call.
type foreignSpace struct {
	// lanes are those without a NaN. values and returned have a number for each.
	lanes            []int
	values, returned []float64
	copies           []float64
	columns          [][]float64
}

// run writes one of the results of a call to dst, and skipped to the lanes with a NaN.
func (f *Foreign) run(dst []float64, args [][]float64, skipped float64, result func(*foreignSpace) []float64) {
	s := f.spaces.Get().(*foreignSpace)
	defer f.spaces.Put(s)
	s.lanes = s.lanes[:0]
	for lane := range dst {
		if !slices.ContainsFunc(args, func(arg []float64) bool { return math.IsNaN(arg[lane]) }) {
			s.lanes = append(s.lanes, lane)
		}
	}
	count := len(s.lanes)
	s.values, s.returned = resized(s.values, count), resized(s.returned, count)
	vec.Fill(s.returned, 1)
	if count > 0 && f.try(s, args, 0, count) != nil {
		f.isolate(s, args)
	}
	vec.Fill(dst, skipped) // only now, for it may be one of args
	for k, x := range result(s) {
		dst[s.lanes[k]] = x
	}
}

// isolate finds the lanes that have made a block panic. If none does so alone, they are all to blame.
func (f *Foreign) isolate(s *foreignSpace, args [][]float64) {
	for k := range s.lanes {
		if f.try(s, args, k, k+1) != nil {
			s.values[k], s.returned[k] = math.NaN(), 0
		}
	}
	if !slices.Contains(s.returned, 0) {
		vec.Fill(s.values, math.NaN())
		clear(s.returned)
	}
}

// try calls the kernel for a stretch of the space's lanes, and returns its panic.
func (f *Foreign) try(s *foreignSpace, args [][]float64, from, to int) (panicked error) {
	count := to - from
	s.copies, s.columns = resized(s.copies, count*len(args)), s.columns[:0]
	for j, arg := range args {
		column := s.copies[j*count : (j+1)*count : (j+1)*count]
		for k, lane := range s.lanes[from:to] {
			column[k] = arg[lane]
		}
		s.columns = append(s.columns, column)
	}
	vec.Fill(s.values[from:to], math.NaN()) // what it forgets to set must not pass for a result
	defer func() {
		if recovered := recover(); recovered != nil {
			panicked = fmt.Errorf("%v", recovered)
		}
	}()
	f.kernel(s.values[from:to:to], slices.Clip(s.columns))
	return nil
}

// PanicAt returns the kernel's panic at one point, or nil.
func (f *Foreign) PanicAt(point []float64) error {
	if slices.ContainsFunc(point, math.IsNaN) {
		return nil
	}
	return f.try(&foreignSpace{lanes: []int{0}, values: []float64{0}}, slices.Collect(slices.Chunk(point, 1)), 0, 1)
}

func resized(numbers []float64, length int) []float64 {
	return slices.Grow(numbers[:0], length)[:length]
}
