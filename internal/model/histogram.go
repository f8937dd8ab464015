package model

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/pkg/results"
)

// MaxHistogramValues bounds the numbers that a histogram holds: its draws, times the elements of each.
const MaxHistogramValues = 10_000_000

// Histogram is a formula whose draws are to be shown, and perhaps tested against a law.
type Histogram struct {
	// Of is the formula. Of a heat map it has only a Text, which names both formulas.
	Of compiler.Definition
	// Formulas has that one, or the two of a heat map. Each has Length elements, which is 1 for a number.
	Formulas []compiler.Definition
	Length   int
	// Constant says of each formula whether no draw changes it, as none does the times of a path.
	Constant []bool
	// IID says that the elements of a draw are known to be independent under the target, and to have one law.
	IID bool
	// Data is set in place of Draws if the formulas are constant vectors. It has the elements of each.
	Data [][]float64
	Draws
	// EstimatedBy names the file's method that draws in the same way, and whose first trial it may show. It is "" if
	// there is none.
	EstimatedBy string

	// Bins is 0 unless the file gives it.
	Bins  int
	Marks []results.Mark
	// Against names the law that it is tested against, or is "".
	Against string
	// The test uses either a Law or a CDF that the file writes out. At most one of them is set.
	Law *compiler.FixedLaw
	CDF compiler.FixedFunction
	// Test is "" unless the file names one.
	Test Test
}

// ValuesPerDraw counts the elements of all its formulas.
func (h Histogram) ValuesPerDraw() int64 { return int64(len(h.Formulas) * h.Length) }

// Test is a test of fit, by its name in a file.
type Test string

// The tests.
const (
	AndersonDarling   Test = "anderson-darling"
	KolmogorovSmirnov Test = "ks"
	ChiSquare         Test = "chi-square"
)
