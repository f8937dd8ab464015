package vec

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file orders each lane's numbers across some columns. The comparisons are fixed beforehand, so all lanes make
// them together and nothing branches. The kernels take the columns in groups of four.

const (
	groupSize = 4

	// tileValues is about how many numbers are ordered at a time: few enough to stay in the first cache.
	tileValues = 4096
	// A long vector takes longVectorLanes at a time all the same, to share the cost of each call, as far as
	// maxTileValues allow.
	longVectorLanes = 136
	maxTileValues   = 1 << 17
)

// inWholeGroups rounds a number of columns up.
func inWholeGroups(columns int) int { return (columns + groupSize - 1) / groupSize * groupSize }

// lanesPerTile is how many lanes of so many columns are ordered at a time.
func lanesPerTile(columns int) int {
	inCache := tileValues / columns / (2 * Line) * (2 * Line)
	inMemory := maxTileValues / columns / Line * Line
	return max(inCache, min(longVectorLanes, inMemory), Line)
}

// sortTile holds some lanes of each column, one column after another. Columns of filler make up whole groups, and after
// those come two to work in.
type sortTile struct {
	memory []float64
	// columns counts those with the filler.
	columns int
	// from is the first lane of the block that it holds, and lanes how many. width is lanes, in whole registers.
	from  int
	lanes int
	width int
}

var sortTiles = sync.Pool{New: func() any { return new(sortTile) }}

func (t *sortTile) column(i int) []float64 { return t.memory[i*t.width:][:t.width] }

// totals is the column in which countUnder works.
func (t *sortTile) totals() []float64 { return t.column(t.columns) }

// undefined is NaN in the lanes in which any of the numbers is.
func (t *sortTile) undefined() []float64 { return t.column(t.columns + 1) }

// of returns the tile's lanes of a column of the block.
func (t *sortTile) of(column []float64) []float64 { return column[t.from : t.from+t.lanes] }

// load copies some lanes of args.
func (t *sortTile) load(args [][]float64, from, lanes int, filler float64) {
	t.columns = inWholeGroups(len(args))
	t.from = from
	t.lanes = lanes
	t.width = Padded(lanes)
	size := (t.columns + 2) * t.width
	t.memory = slices.Grow(t.memory[:0], size)[:size]

	for i, arg := range args {
		copy(t.column(i), t.of(arg))
		if lanes < t.width {
			clear(t.column(i)[lanes:])
		}
	}
	numbers := t.memory[:len(args)*t.width]
	Fill(t.memory[len(numbers):t.columns*t.width], filler)

	undefined := t.undefined()
	clear(undefined)
	if firstNaN(numbers) < len(numbers) {
		for i := range args {
			Max(undefined, undefined, t.column(i))
		}
	}
}

// eachTile has write compute the results, a tile at a time. Afterwards, all results of a lane are NaN if one of its
// numbers is.
func eachTile(results, args [][]float64, filler float64, write func(t *sortTile)) {
	t := sortTiles.Get().(*sortTile)
	defer sortTiles.Put(t)
	length := len(args[0])
	most := lanesPerTile(inWholeGroups(len(args)))
	for from := 0; from < length; from += most {
		t.load(args, from, min(most, length-from), filler)
		write(t)

		undefined := t.undefined()
		for lane := firstNaN(undefined); lane < t.lanes; lane = nextNaN(undefined, lane) {
			for _, result := range results {
				result[from+lane] = math.NaN()
			}
		}
	}
}

// Network sorts so many columns, as far as some places of the result need.
//
// It is Batcher's merge exchange (Knuth 1998, algorithm 5.2.2M) on sorted groups of four. A network that sorts numbers
// also sorts such groups, if each comparison merges two groups and gives the first the lesser half.
type Network struct {
	wanted []bool
	merges []merge
}

// merge is a comparison of two groups, by their numbers.
type merge struct{ lesser, greater int32 }

// NewNetwork returns the one for as many columns as wanted has places. It leaves out the merges that no wanted place
// depends on.
func NewNetwork(wanted []bool) *Network {
	groups := inWholeGroups(len(wanted)) / groupSize
	needed := make([]bool, groups)
	for place, want := range wanted {
		if want {
			needed[place/groupSize] = true
		}
	}

	// Backwards, a merge that writes a needed group needs both that it reads. Those that stay move to the end.
	merges := mergeExchange(groups)
	first := len(merges)
	for _, m := range slices.Backward(merges) {
		if needed[m.lesser] || needed[m.greater] {
			needed[m.lesser] = true
			needed[m.greater] = true
			first--
			merges[first] = m
		}
	}
	return &Network{wanted: wanted, merges: merges[first:]}
}

// mergeExchange lists the comparisons that sort so many items. Its letters are Knuth's.
func mergeExchange(count int) []merge {
	var merges []merge
	top := 1 << bits.Len(uint(count-1)) / 2 // the greatest power of two under count
	for p := top; p > 0; p /= 2 {
		q := top
		r := 0
		for d := p; d > 0; {
			for i := range count - d {
				if i&p == r {
					merges = append(merges, merge{int32(i), int32(i + d)})
				}
			}
			d = q - p
			q /= 2
			r = p
		}
	}
	return merges
}

// Sort writes the wanted places of each lane's numbers in ascending order. A result may be one of args.
func (n *Network) Sort(results, args [][]float64) {
	eachTile(results, args, math.Inf(1), func(t *sortTile) {
		// A kernel takes its length from its first column, so the others need not be cut.
		w := t.width
		group := func(i int) []float64 { return t.memory[i*groupSize*w:] }
		for i := range t.columns / groupSize {
			x := group(i)
			sortFour(x[:w], x[w:], x[2*w:], x[3*w:])
		}
		for _, m := range n.merges {
			x := group(int(m.lesser))
			y := group(int(m.greater))
			mergeFours(x[:w], x[w:], x[2*w:], x[3*w:], y, y[w:], y[2*w:], y[3*w:])
		}
		for i, want := range n.wanted {
			if want {
				copy(t.of(results[i]), t.column(i))
			}
		}
	})
}

// maxCountedColumns is, for each instruction set, about the most for which counting beats sorting.
var maxCountedColumns = [...]int{portable: 24, neon: 200, avx2: 400, avx512: 800}

// Countable reports whether Ranks and Order, which compare every pair of columns, beat sorting each lane alone.
func Countable(columns, lanes int) bool {
	return columns*Padded(lanes) <= lanes*maxCountedColumns[level]
}

// Ranks writes each number's place in ascending order, from 1. Ties share their mean place. No result may be one of
// args.
func Ranks(results, args [][]float64) {
	// A rank is ½, plus 1 for each lesser number, plus ½ for each equal one, itself included.
	half := func(int) float64 { return 0.5 }
	eachTile(results, args, math.NaN(), func(t *sortTile) {
		for i, result := range results {
			copy(t.of(result), t.countUnder(i, 0.5, half))
		}
	})
}

// Order writes the positions, from 1, of the numbers in ascending order, with ties as they stand. No result may be one
// of args.
func Order(results, args [][]float64) {
	eachTile(results, args, math.NaN(), func(t *sortTile) {
		for i := range args {
			// The place of number i, from 0, counts the lesser numbers, and the equal ones that come before it.
			ownGroup := i / groupSize * groupSize
			inEarlierGroup := func(group int) float64 { return special.Pick(group < ownGroup, 1, 0) }
			places := t.countUnder(i, 0, inEarlierGroup)[:t.lanes]
			for j := ownGroup; j < i; j++ {
				earlier := t.column(j)
				for lane, x := range t.column(i)[:t.lanes] {
					places[lane] += special.Pick(x == earlier[lane], 1, 0)
				}
			}
			from := t.from
			for lane, place := range places {
				results[int(place)][from+lane] = float64(i + 1)
			}
		}
	})
}

// countUnder returns start plus the number of the columns that are under column i. An equal one adds what tie gives for
// the first column of its group.
func (t *sortTile) countUnder(i int, start float64, tie func(group int) float64) []float64 {
	totals := t.totals()
	Fill(totals, start)
	for j := 0; j < t.columns; j += groupSize {
		countBelow(totals, totals, t.column(i), t.column(j), t.column(j+1), t.column(j+2), t.column(j+3), tie(j))
	}
	return totals
}
