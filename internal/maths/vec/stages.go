package vec

import (
	"math"
	"sync"
)

// This file runs the functions that take several kernels, or more work for some lanes than for others.
//
// Such a function has a quick way, by kernels, and an exact way for a single lane, in package special. The quick way
// leaves NaN in the lanes that it cannot serve, and the exact way then takes those. Within the quick way, a lane is
// open while it needs more work. Open lanes are packed together, so that later kernels waste nothing on the others.
//
// What a lane gets never depends on its neighbours.

const (
	// tile is how many lanes go through all the kernels together: few enough to stay in the first cache.
	tile = 128
	// maxColumns is the most arguments that a blockFunc takes, and maxArguments the most that a whole function does.
	maxColumns   = 7
	maxArguments = 4
	// workspaceColumns are more than any function borrows at once.
	workspaceColumns = 96
)

// columns are the arguments of a blockFunc, from the first on. Those not in use are nil.
type columns [maxColumns][]float64

// blockFunc computes dst, and leaves NaN in the lanes that it cannot serve. It may overwrite its arguments.
type blockFunc func(w *workspace, dst []float64, args columns)

// laneArguments are those of a function in one lane.
type laneArguments [maxArguments]float64

// workspace lends columns, like a stack.
type workspace struct {
	memory [workspaceColumns * tile]float64
	// used is how much of the memory is lent.
	used int
	// places is the memory of EachPlace.
	places [tile]int32
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// take lends a column of that length, with any content.
func (w *workspace) take(length int) []float64 {
	w.used += length
	return w.memory[w.used-length : w.used : w.used]
}

// like lends a column as long as another, with any content.
func (w *workspace) like(column []float64) []float64 { return w.take(len(column)) }

// filled lends a column as long as another, with one value in all lanes.
func (w *workspace) filled(like []float64, value float64) []float64 {
	column := w.like(like)
	Fill(column, value)
	return column
}

// release takes back the columns that have been lent since w.used had this value.
func (w *workspace) release(used int) { w.used = used }

// paddedCopy lends a copy of a column, with its first number repeated up to whole registers.
func (w *workspace) paddedCopy(column []float64) []float64 {
	padded := w.take(Padded(len(column)))
	copy(padded, column)
	for i := len(column); i < len(padded); i++ {
		padded[i] = column[0]
	}
	return padded
}

// quickThenExact computes dst by quick, and then the lanes that are NaN by exact. dst may be one of the arguments.
func quickThenExact(dst []float64, args columns, quick blockFunc, exact func(laneArguments) float64) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < len(dst); from += tile {
		w.release(0)
		count := min(tile, len(dst)-from)
		var copies columns
		for j := 0; args[j] != nil; j++ {
			copies[j] = w.paddedCopy(args[j][from : from+count])
		}
		result := w.like(copies[0])
		quick(w, result, copies)

		for i := firstNaN(result); i < count; i = nextNaN(result, i) {
			var lane laneArguments
			for j := 0; args[j] != nil; j++ {
				lane[j] = args[j][from+i]
			}
			result[i] = exact(lane)
		}
		copy(dst[from:], result[:count])
	}
}

// nextNaN returns the index of the first NaN after element i, or the length.
func nextNaN(column []float64, i int) int { return i + 1 + firstNaN(column[i+1:]) }

// where runs f on the lanes in which open is 1, and not 0. It packs them together, with what dst holds so far.
func (w *workspace) where(open, dst []float64, args columns, f blockFunc) {
	// Every lane is written to the list, and only an open one is counted. So nothing branches.
	const bitOfOne = 61 // it is set in 1.0, and not in 0.0
	var lanes [tile + 1]uint8
	count := 0
	for i := FirstNonZero(open); i < len(open); i++ {
		lanes[count] = uint8(i)
		count += int(math.Float64bits(open[i]) >> bitOfOne & 1)
	}
	if count == 0 {
		return
	}
	if count == len(open) {
		f(w, dst, args)
		return
	}

	defer w.release(w.used)
	padded := lanes[:Padded(count)]
	for i := count; i < len(padded); i++ {
		padded[i] = padded[0]
	}
	var packed columns
	for j, column := range args {
		if column != nil {
			packed[j] = w.gather(column, padded)
		}
	}
	result := w.gather(dst, padded)
	f(w, result, packed)
	for i, lane := range lanes[:count] {
		dst[lane] = result[i]
	}
}

// gather lends a column with some lanes of another.
func (w *workspace) gather(column []float64, lanes []uint8) []float64 {
	gathered := w.take(len(lanes))
	for i, lane := range lanes {
		gathered[i] = column[lane]
	}
	return gathered
}
