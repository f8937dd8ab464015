package schedule

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Whatever is computed from entries of short tables at one index is an entry of another table: [1, 2][i] / [4, 5][i] is
// [0.25, 0.4][i]. So the row of a transition matrix is tested, scaled and summed once, when the program is compiled,
// and not in each step of a Markov chain.

// maxTableEntries is the longest table that vec.LookUpFew takes.
const maxTableEntries = 8

// shortTable is a function of one node, the index.
type shortTable struct {
	index node
	// values are those for the indices 1, 2 and so on, and last the one for any other number.
	values []float64
}

// asTable returns x as a table, if it looks one up, or if its arguments are constants and tables of one index.
func (s *shortcuts) asTable(x node) (table shortTable, ok bool) {
	traits := x.Op().Traits
	if traits.Table != nil {
		return shortTable{x.Arg(0), traits.Table}, len(traits.Table) <= maxTableEntries+1
	}
	if !traits.Vectorized {
		return shortTable{}, false
	}

	for _, arg := range x.Args() {
		if arg.IsConst() {
			continue
		}
		ofArg, isTable := s.tables[arg]
		differs := ok && (ofArg.index != table.index || len(ofArg.values) != len(table.values))
		if !isTable || differs {
			return shortTable{}, false
		}
		table = ofArg
		ok = true
	}
	if ok {
		table.values = computeCases(x, len(table.values), func(arg node) []float64 { return s.tables[arg].values })
	}
	return table, ok
}

// computeCases computes x in so many cases. casesOf gives the values of an argument that is not constant.
func computeCases(x node, count int, casesOf func(arg node) []float64) []float64 {
	args := make([][]float64, len(x.Args()))
	for i, arg := range x.Args() {
		if arg.IsConst() {
			args[i] = slices.Repeat([]float64{valueOf(arg)}, count)
		} else {
			args[i] = casesOf(arg)
		}
	}
	results := make([]float64, count)
	x.Op().Kernel(results, args)
	return results
}

func (s *shortcuts) tableCall(table shortTable) call {
	// The kernel's constants are the entries, their number, and the value for any other index.
	var k constants
	count := len(table.values) - 1
	copy(k[:], table.values[:count])
	k[maxTableEntries] = float64(count)
	k[maxTableEntries+1] = table.values[count]

	kernel := func(dst []float64, args [][]float64) {
		vec.LookUpFew(dst, args[0], k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7], k[8], k[9])
	}
	return s.kernelCall("look_up_few", k, kernel, table.index)
}
