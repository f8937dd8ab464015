package vec

import (
	"math"
	"sync"
)

// This file runs the functions that take several kernels, or more work for some lanes than for others.
// What a lane gets never depends on its neighbours.

// tile is how many lanes go through all the stages together: few enough to stay in the first cache.
const tile = 128

// columns are the arguments of a stage. Those not in use are nil.
type columns [7][]float64

// stage computes dst, and leaves NaN in the lanes that it cannot serve. It has its columns to itself.
type stage func(w *workspace, dst []float64, args columns)

// workspace lends columns, like a stack.
type workspace struct {
	memory [96 * tile]float64
	used   int
	places [tile]int32
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// like returns a column of the same length, with any content.
func (w *workspace) like(column []float64) []float64 { return w.take(len(column)) }

func (w *workspace) take(length int) []float64 {
	w.used += length
	return w.memory[w.used-length : w.used : w.used]
}

func (w *workspace) filled(like []float64, value float64) []float64 {
	column := w.like(like)
	Fill(column, value)
	return column
}

// release takes back the columns lent since used was so.
func (w *workspace) release(used int) { w.used = used }

// Padded rounds up to whole registers, since a lane left over would take longer than a register.
func Padded(lanes int) int {
	width := 1 << level
	return (lanes + width - 1) &^ (width - 1)
}

// staged computes dst by quick, and then the lanes that are NaN by exact. dst may be one of the arguments.
func staged(dst []float64, args columns, quick stage, exact func(lane [4]float64) float64) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < len(dst); from += tile {
		w.release(0)
		count := min(tile, len(dst)-from)
		var own columns
		for j := 0; args[j] != nil; j++ {
			own[j] = w.take(Padded(count))
			for i := copy(own[j], args[j][from:from+count]); i < len(own[j]); i++ {
				own[j][i] = own[j][0]
			}
		}
		result := w.like(own[0])
		quick(w, result, own)
		for i := firstNaN(result); i < count; i += 1 + firstNaN(result[i+1:]) {
			var lane [4]float64
			for j := 0; args[j] != nil; j++ {
				lane[j] = args[j][from+i]
			}
			result[i] = exact(lane)
		}
		copy(dst[from:], result[:count])
	}
}

// where runs a stage on the lanes that open marks. It packs them together, with what dst holds so far.
func (w *workspace) where(open, dst []float64, args columns, run stage) {
	var lanes [tile + 1]uint8
	count := 0
	for i := FirstNonZero(open); i < len(open); i++ {
		lanes[count] = uint8(i)
		count += int(math.Float64bits(open[i]) >> 61 & 1) // a bit of 1.0
	}
	switch count {
	case 0:
		return
	case len(open):
		run(w, dst, args)
		return
	}
	defer w.release(w.used)
	for i := count; i < Padded(count); i++ {
		lanes[i] = lanes[0]
	}
	pack := func(column []float64) []float64 {
		packed := w.take(Padded(count))
		for i := range packed {
			packed[i] = column[lanes[i]]
		}
		return packed
	}
	var own columns
	for j, column := range args {
		if column != nil {
			own[j] = pack(column)
		}
	}
	result := pack(dst)
	run(w, result, own)
	for i, lane := range lanes[:count] {
		dst[lane] = result[i]
	}
}
