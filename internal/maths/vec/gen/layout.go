package main

import (
	"fmt"
	"strings"
)

// The sizes on which the kernels and the hand-written code of package vec must agree. They are stated here alone, and
// written to that package.
const (
	cellBits       = 4
	cellEntryBits  = 3
	cellEntries    = 1 << cellEntryBits
	guideBuckets   = 256
	guideEntryBits = 2
	zoneBits       = 11
	windowsAPass   = 3
)

// layoutGo returns the declarations of those sizes.
func layoutGo() string {
	constants := []struct {
		name  string
		doc   string
		value int
	}{
		{"CellBits", "choose a cell of a table for Piecewise, within its octave and its side.", cellBits},
		{"CellEntries", "is the length of a cell's row.", cellEntries},
		{"GuideBuckets", "is the number of equal ranges of p in a table for Steps.", guideBuckets},
		{"GuideEntries", "is the length of a bucket's row.", 1 << guideEntryBits},
		{"zoneBits", "hold the count of one zone in the result of flagWindows.", zoneBits},
		{"windowsAPass", "is how many windows flagWindows takes.", windowsAPass},
	}
	var out strings.Builder
	out.WriteString("const (\n")
	for _, c := range constants {
		fmt.Fprintf(&out, "// %s %s\n%[1]s = %[3]d\n", c.name, c.doc, c.value)
	}
	out.WriteString(")\n")
	return out.String()
}
