package program

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the operations on whole vectors whose work for one lane is far less than a graph of scalar operations would take.

// Group makes an operation with several results. Its kernel gets the arguments, and then the columns to write, which are none of those.
func Group(name string, kernel func(args, results [][]float64)) func(count int, args ...*Node) []*Node {
	return func(count int, args ...*Node) []*Node {
		g, members := args[0].graph, make([]*Node, count)
		if g.work += count + len(args); AllConst(args...) {
			values, _ := Values(args...)
			columns := slices.Collect(slices.Chunk(append(values, make([]float64, count)...), 1))
			kernel(columns[:len(args)], columns[len(args):])
			for i := range members {
				members[i] = g.Const(columns[len(args)+i][0])
			}
			return members
		}
		whole := g.operation(&Op{Name: name, apart: true, Kernel: func(_ []float64, columns [][]float64) {
			kernel(columns[:len(columns)-count], columns[len(columns)-count:])
		}}, args)
		whole.kind, whole.input = groupNode, int32(count)
		for i := range members {
			members[i] = g.add(Node{kind: memberNode, args: []*Node{whole}, input: int32(i)})
		}
		return members
	}
}

// Gather returns the candidates at some positions, which count from 1. There is NaN for any other position.
func Gather(candidates, positions []*Node) []*Node {
	count := len(candidates)
	return Group("gather", func(args, results [][]float64) {
		for k, result := range results {
			for lane, position := range args[count+k] {
				if i := int(position); i >= 1 && i <= count && float64(i) == position {
					result[lane] = args[i-1][lane]
				} else {
					result[lane] = math.NaN()
				}
			}
		}
	})(len(positions), slices.Concat(candidates, positions)...)
}

// Shuffle returns, for each uniform, one of the numbers from 1 to count that has not come before (Fisher and Yates, as in Durstenfeld 1964).
func Shuffle(count int, uniforms []*Node) []*Node {
	return Group("shuffle", func(args, results [][]float64) {
		s := shufflers.Get().(*shuffler)
		defer shufflers.Put(s)
		s.shuffle(count, args, results)
	})(len(uniforms), uniforms...)
}

// shuffler has the numbers that are left, for each of several lanes. Those take each draw together, so that none waits for its own last one.
type shuffler struct{ left, places []int32 }

var shufflers = sync.Pool{New: func() any { return new(shuffler) }}

func (s *shuffler) shuffle(count int, uniforms, results [][]float64) {
	together := max(1, min(32, 4096/count, len(uniforms[0])))
	s.left, s.places = s.left[:0], slices.Grow(s.places[:0], together*len(results))
	for range together {
		for i := range count {
			s.left = append(s.left, int32(i+1))
		}
	}
	for from, left := 0, s.left; from < len(uniforms[0]); from += together {
		lanes := min(together, len(uniforms[0])-from)
		for k, result := range results {
			result, places, rest := result[from:][:lanes], s.places[k*lanes:k*lanes], count-k
			for lane, u := range uniforms[k][from:][:lanes] {
				first, offset := lane*count+k, int(u*float64(rest))
				if uint(offset) >= uint(rest) {
					offset = max(0, min(rest-1, offset))
				}
				result[lane], left[first+offset], places = float64(left[first+offset]), left[first], append(places, int32(k+offset))
			}
		}
		for k := range results { // undoing it costs the sample's size, not the population's
			for lane, place := range s.places[k*lanes : (k+1)*lanes] {
				left[lane*count+int(place)] = place + 1
			}
		}
	}
}

// Order returns the positions of the nodes' values in ascending order, with ties as they stand. Ranks returns each one's place in that order, with
// the mean place for ties. Both are all NaN if a value is.
func Order(nodes []*Node) []*Node { return ordered(nodes, false) }

// Ranks is described at Order.
func Ranks(nodes []*Node) []*Node { return ordered(nodes, true) }

func ordered(nodes []*Node, ranks bool) []*Node {
	type entry struct {
		value    float64
		position int
	}
	return Group("order", func(args, results [][]float64) {
		if counts := vec.Countable(len(args), len(args[0])); counts && ranks {
			vec.Ranks(results, args)
			return
		} else if counts {
			vec.Order(results, args)
			return
		}
		entries := make([]entry, len(args))
		for lane := range args[0] {
			for i, arg := range args {
				entries[i] = entry{arg[lane], i}
			}
			slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.value, b.value), a.position-b.position) })
			for from, to := 0, 0; from < len(entries); from = to {
				for to++; to < len(entries) && entries[to].value == entries[from].value; {
					to++
				}
				for i, e := range entries[from:to] {
					switch {
					case math.IsNaN(entries[0].value): // it sorts first
						results[from+i][lane] = math.NaN()
					case ranks:
						results[e.position][lane] = float64(from+1+to) / 2
					default:
						results[from+i][lane] = float64(e.position + 1)
					}
				}
			}
		}
	})(len(nodes), nodes...)
}
