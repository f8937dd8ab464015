package dataset

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// R's read.table gives 12 and 7 for each of these.
func TestTabsMixedWithSpacesAreReadAsRDoes(t *testing.T) {
	for _, text := range []string{
		"    y\t    x\n   12   390\n   7   391\n",
		"x\ty\n1 12\n2 7\n",
		"x y\n1\t12\n2 7\n",
		"x\ty\n1\t12\n2 7\n",
		"x\ty\tz\n1 12\t3\n2\t7 4\n",
		"x\ty\n1\t\t12\n200000000\t7\n",
		"x\t\ty\t\tz\n1\t12\t3\n2\t7\t4\n",
		"x\ty\n\t1\t12\n\t2\t7\n",
		"x\ty\n1.5 12\t\n2.5 7\t\n",
		"name\ty\nAnn 12\nBob 7\n",
		"name\ty\t\n\tAnn\t12\nBob\t7\n",
		"name\ty\n\"Ann Lee\" 12\n\"Bob Ray\" 7\n",
		"x\ty\nfirst 1 12\nsecond 2 7\n",
	} {
		for _, drop := range []bool{false, true} {
			got, err := ask(text, Request{Drop: drop}, "y")
			if err != nil || !slices.Equal(got.Values[0], []float64{12, 7}) || got.Warnings != nil {
				t.Errorf("%q, drop %v: %v, %v", text, drop, got, err)
			}
		}
	}
}

// R's read.delim gives 12 and 7 for each of these, once rows with a missing value are left out.
func TestTabsAloneStillPartATableThatIsMadeSo(t *testing.T) {
	for _, text := range []string{
		"site\ty\tz\nPlot 5\t\t3\nA\t12\t1\nB\t7\t1\n",
		"site name\ty\nPlot 5\t12\nPlot 6\t7\n",
		"site\ty\tbody mass\nPlot 5\t12\t1\nPlot 6\t7\t2\n",
		"\ty\tnote\n0\t12\t\n1\t7\t\n",
		"x\t\ty\n1\t\t12\n2\t\t7\n",
		"x\ty\tz\n\t12\t1\n2\t7\n",
	} {
		got, err := ask(text, Request{Drop: true}, "y")
		if err != nil || !slices.Equal(got.Values[0], []float64{12, 7}) || got.Warnings != nil {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

// Where tabs and spaces part a row differently, the file is refused, or is read with one warning.
func TestNoColumnShiftsInSilence(t *testing.T) {
	for _, text := range []string{
		"site\ty\tz\nPlot 5\t\t3\nA\t12\t1\n",
		"y\tage group\n1 234\tyoung\n2 500\told\n",
		"y\tz\n1 234\t5\n2 500\t6\n",
		"\ty\tz\n0\t\t5\n1\t\t6\n",
		"x\ty\n1 12\n2\n",
	} {
		got, err := read(text, "y")
		if err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
	for _, text := range []string{"\ty\tz\n1\t2\n3\t4\n", "site\ty\nA\t12\nPlot 7\n", "y\ta b\n1 2\t3\n4 5\t6\n"} {
		got, err := ask(text, Request{}, "y")
		if err != nil || len(got.Warnings) != 1 {
			t.Errorf("%q has two readings, but gives %v, %v", text, got, err)
		}
	}
	got, err := ask("Plot 7\t3\nPlot 8\t4\n", Request{}, "2")
	if err != nil || len(got.Warnings) != 1 {
		t.Errorf("a position with two readings gives %v, %v", got, err)
	}
}

// The remedy for a column of words lists them as levels, unless they are too many or are meant as numbers.
func TestAColumnOfWordsPointsToLevels(t *testing.T) {
	for _, c := range []struct{ text, columns, want string }{
		{"y\nyes\nNo\nno\n", "y", `levels = ["No", "yes"]`},
		{"y\nyes\nyes\n", "y", `levels = ["yes"]`},
		{"y\nT2\nT1\nNA\n", "y", `levels = ["T1", "T2"]`},
		{"y\n1st\n2nd\ncrew\n", "y", `levels = ["1st", "2nd", "crew"]`},
		{"x,y\n1,m\n2,f\n", "x y", `levels = ["f", "m"]`},
		{"sex\nm\nf\nm\n", "1", `levels = ["f", "m"]`},
		{"y\n" + strings.Join(strings.Split("abcdefghijklmnop", ""), "\n"), "y", `16 different words`},
		{"y\n5 kg\n6 kg\n", "y", "no units"},
		{"y\n5\nsix\n7\n", "y", "no units"},
	} {
		_, err := read(c.text, strings.Fields(c.columns)...)
		problem, ok := errors.AsType[*source.Problem](err)
		if !ok || !strings.Contains(problem.Remedy, c.want) {
			t.Errorf("%q: got %#v, want %s", c.text, err, c.want)
		}
	}
}
