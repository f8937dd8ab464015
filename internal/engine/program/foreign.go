package program

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Foreign runs a kernel that is not mcrun's, and so is trusted with nothing: it gets copies, without spare lanes or
// NaN.
//
// A lane in which it panics is NaN, as one outside a built-in's domain is. Both branches of an if are
// computed, and searches try wild points, so a panic must count only where its lane's value does.
type Foreign struct {
	// Value is the kernel's result. It has no slope.
	Value *Op
	// Returns is the condition that the kernel does not panic.
	Returns *Op

	kernel Kernel
	calls  sync.Pool
}

// NewForeign returns the operations of a kernel.
func NewForeign(name string, kernel Kernel) *Foreign {
	f := &Foreign{kernel: kernel}
	f.calls.New = func() any { return new(foreignCall) }
	f.Value = &Op{Name: name, Kernel: f.computeValue}
	f.Returns = &Op{Name: name + " returns", Kernel: f.computeReturns, givesCondition: true}
	return f
}

// PanicAt returns the kernel's panic at one point, or nil.
func (f *Foreign) PanicAt(point []float64) error {
	if slices.ContainsFunc(point, math.IsNaN) {
		return nil
	}
	call := &foreignCall{lanes: []int{0}, values: []float64{0}}
	return call.try(f.kernel, oneLaneColumns(point), 0, 1)
}

func (f *Foreign) computeValue(dst []float64, args [][]float64) {
	call := f.calls.Get().(*foreignCall)
	defer f.calls.Put(call)
	call.run(f.kernel, args, len(dst))
	call.scatter(dst, call.values, math.NaN())
}

func (f *Foreign) computeReturns(dst []float64, args [][]float64) {
	call := f.calls.Get().(*foreignCall)
	defer f.calls.Put(call)
	call.run(f.kernel, args, len(dst))
	call.scatter(dst, call.returned, 1)
}

// foreignCall is the memory for one block.
type foreignCall struct {
	// lanes are those in which no argument is NaN. values and returned have a number for each of them.
	lanes    []int
	values   []float64
	returned []float64
	// copies holds the arguments that the kernel gets, and columns has a slice of it for each.
	copies  []float64
	columns [][]float64
}

// run fills in lanes, values and returned.
func (c *foreignCall) run(kernel Kernel, args [][]float64, length int) {
	c.lanes = c.lanes[:0]
	for lane := range length {
		if !anyNaN(args, lane) {
			c.lanes = append(c.lanes, lane)
		}
	}
	count := len(c.lanes)
	c.values = resized(c.values, count)
	c.returned = resized(c.returned, count)
	if count == 0 {
		return
	}

	vec.Fill(c.returned, 1)
	panicked := c.try(kernel, args, 0, count)
	if panicked != nil {
		c.isolatePanics(kernel, args)
	}
}

func anyNaN(columns [][]float64, lane int) bool {
	for _, column := range columns {
		if math.IsNaN(column[lane]) {
			return true
		}
	}
	return false
}

// isolatePanics finds the lanes that have made a block panic. If none does so alone, they are all to blame.
func (c *foreignCall) isolatePanics(kernel Kernel, args [][]float64) {
	for k := range c.lanes {
		panicked := c.try(kernel, args, k, k+1)
		if panicked != nil {
			c.values[k] = math.NaN()
			c.returned[k] = 0
		}
	}
	if !slices.Contains(c.returned, 0) {
		vec.Fill(c.values, math.NaN())
		clear(c.returned)
	}
}

// try calls the kernel for lanes[from:to], and returns its panic.
func (c *foreignCall) try(kernel Kernel, args [][]float64, from, to int) (panicked error) {
	count := to - from
	c.copies = resized(c.copies, count*len(args))
	c.columns = c.columns[:0]
	for j, arg := range args {
		column := slices.Clip(c.copies[j*count : (j+1)*count])
		for k, lane := range c.lanes[from:to] {
			column[k] = arg[lane]
		}
		c.columns = append(c.columns, column)
	}

	// What the kernel forgets to set must not pass for a result.
	values := slices.Clip(c.values[from:to])
	vec.Fill(values, math.NaN())

	defer func() {
		recovered := recover()
		if recovered != nil {
			panicked = fmt.Errorf("%v", recovered)
		}
	}()
	kernel(values, slices.Clip(c.columns))
	return nil
}

// scatter writes the results to their lanes of dst, and skipped to the other lanes. It must come after run, for dst may
// be one of the arguments.
func (c *foreignCall) scatter(dst, results []float64, skipped float64) {
	vec.Fill(dst, skipped)
	for k, result := range results {
		dst[c.lanes[k]] = result
	}
}

// resized returns a slice of that length with any content, in the memory of the old one if that is large enough.
func resized[T any](old []T, length int) []T { return slices.Grow(old[:0], length)[:length] }
