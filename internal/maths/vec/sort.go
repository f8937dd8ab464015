package vec

import (
	"math"
	"math/bits"
	"slices"
	"sync"
)

// This file orders each lane's numbers across some columns. The comparisons are fixed beforehand, so all lanes make them together and nothing branches.

// tileValues is about how many numbers are ordered at a time: few enough to stay in the first cache.
// A long vector takes up to 136 lanes all the same, to share the cost of each call, as far as mostValues allow.
const tileValues, mostValues = 4096, 1 << 17

// A sorter holds some lanes of each column, one column after another.
type sorter struct {
	memory []float64
	width  int
}

var sorters = sync.Pool{New: func() any { return new(sorter) }}

func (s *sorter) column(i int) []float64 { return s.memory[i*s.width:][:s.width] }

// eachTile copies the lanes of args, a tile at a time, and adds columns of filler up to a multiple of four.
// order writes that tile of the results. Afterwards, all results of a lane are NaN if one of its numbers is.
func eachTile(results, args [][]float64, filler float64, order func(s *sorter, from, lanes int)) {
	s := sorters.Get().(*sorter)
	defer sorters.Put(s)
	count := (len(args) + 3) &^ 3
	most := max(tileValues/count&^15, min(136, mostValues/count&^7), Line)
	for from := 0; from < len(args[0]); from += most {
		lanes := min(most, len(args[0])-from)
		s.width = Padded(lanes)
		s.memory = slices.Grow(s.memory[:0], (count+2)*s.width)[:(count+2)*s.width]
		for i, arg := range args {
			if copy(s.column(i), arg[from:from+lanes]); lanes < s.width {
				clear(s.column(i)[lanes:])
			}
		}
		Fill(s.memory[len(args)*s.width:count*s.width], filler)
		unknown := s.column(count + 1)
		clear(unknown)
		if firstNaN(s.memory[:len(args)*s.width]) < len(args)*s.width {
			for i := range args {
				Max(unknown, unknown, s.column(i))
			}
		}
		order(s, from, lanes)
		for lane := firstNaN(unknown); lane < lanes; lane += 1 + firstNaN(unknown[lane+1:]) {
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
	merges [][2]int32
}

// NewNetwork leaves out the merges that no wanted place depends on.
func NewNetwork(wanted []bool) *Network {
	n, groups := &Network{wanted: wanted}, (len(wanted)+3)/4
	top := 1 << bits.Len(uint(groups-1)) / 2
	for p := top; p > 0; p /= 2 {
		for q, r, d := top, 0, p; d > 0; q, r, d = q/2, p, q-p {
			for group := range groups - d {
				if group&p == r {
					n.merges = append(n.merges, [2]int32{int32(group), int32(group + d)})
				}
			}
		}
	}
	needed, first := make([]bool, groups), len(n.merges)
	for place, want := range wanted {
		needed[place/4] = needed[place/4] || want
	}
	for _, pair := range slices.Backward(n.merges) {
		if needed[pair[0]] || needed[pair[1]] {
			first--
			n.merges[first], needed[pair[0]], needed[pair[1]] = pair, true, true
		}
	}
	n.merges = n.merges[first:]
	return n
}

// Sort writes the wanted places of each lane's numbers in ascending order. A result may be one of args.
func (n *Network) Sort(results, args [][]float64) {
	eachTile(results, args, math.Inf(1), func(s *sorter, from, lanes int) {
		w := s.width
		for x := s.memory[:(len(args)+3)&^3*w]; len(x) > 0; x = x[4*w:] {
			sortFour(x[:w], x[w:], x[2*w:], x[3*w:])
		}
		for _, pair := range n.merges {
			x, y := s.memory[4*w*int(pair[0]):], s.memory[4*w*int(pair[1]):]
			mergeFours(x[:w], x[w:], x[2*w:], x[3*w:], y, y[w:], y[2*w:], y[3*w:])
		}
		for i, want := range n.wanted {
			if want {
				copy(results[i][from:from+lanes], s.column(i))
			}
		}
	})
}

// Countable reports whether Ranks and Order, which compare every pair of columns, beat sorting each lane alone.
func Countable(columns, lanes int) bool {
	return columns*Padded(lanes) <= lanes*[...]int{portable: 24, neon: 200, avx2: 400, avx512: 800}[level]
}

// Ranks writes each number's place in ascending order, from 1. Ties share their mean place. No result may be one of args.
func Ranks(results, args [][]float64) {
	eachTile(results, args, math.NaN(), func(s *sorter, from, lanes int) {
		for i, result := range results {
			copy(result[from:from+lanes], s.count(len(args), i, 0.5, func(int) float64 { return 0.5 }))
		}
	})
}

// Order writes the positions, from 1, of the numbers in ascending order, with ties as they stand. No result may be one of args.
func Order(results, args [][]float64) {
	eachTile(results, args, math.NaN(), func(s *sorter, from, lanes int) {
		for i := range args {
			places := s.count(len(args), i, 0, func(first int) float64 { return pick(first+4 <= i, 1, 0) })
			for j := i &^ 3; j < i; j++ { // the ties before it in its own group
				for lane, x := range s.column(i)[:lanes] {
					places[lane] += pick(x == s.column(j)[lane], 1, 0)
				}
			}
			for lane, place := range places[:lanes] {
				results[int(place)][from+lane] = float64(i + 1)
			}
		}
	})
}

// count returns start plus the number of the columns that are under column i. An equal one adds what tie gives for the first of its group.
func (s *sorter) count(columns, i int, start float64, tie func(first int) float64) []float64 {
	total := s.column((columns + 3) &^ 3)
	Fill(total, start)
	for j := 0; j < columns; j += 4 {
		countBelow(total, total, s.column(i), s.column(j), s.column(j+1), s.column(j+2), s.column(j+3), tie(j))
	}
	return total
}
