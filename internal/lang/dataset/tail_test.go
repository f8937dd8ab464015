package dataset

import (
	"strings"
	"testing"
)

func TestWhatStandsBelowATableIsWarnedOf(t *testing.T) {
	const (
		numbered = "id,y\n1,3\n2,4\n3,5\n"
		named    = "name,y\nAnn,3\nBo,4\nCy,5\n"
	)
	for text, line := range map[string]int{
		numbered + "\nTable 2: settings\nalpha,0.05\nB,1000\n": 7,
		numbered + "\nTable 2,\n1,0.05\n":                      7,
		numbered + "\n,12\n":                                   6,
		numbered + "合计,12\n":                                   5,
		named + "\nSD,1\n":                                     6,

		// These are all observations, or a note that gives no number.
		numbered + "\n4,6\n":            0,
		numbered + "3b,6\n4,7\n":        0,
		numbered + ",6\n":               0,
		named + "\nDi,6\n":              0,
		numbered + "\nSource: Devore\n": 0,
	} {
		got, err := ask(text, Request{Drop: true}, "y")
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		warned := 0
		if got.Warnings != nil {
			warned = got.Warnings[0].At.Line()
		}
		if warned != line {
			t.Errorf("%q is warned of at line %d, want %d", text, warned, line)
		}
	}
}

func TestADoubtfulReadingByPositionIsWarnedOf(t *testing.T) {
	for _, c := range []struct{ text, column, want string }{
		{"land,2019,2020\na,1,2\nb,3,4\n", "2", "read as the header"},
		{"2000,2010\n1,7\n3,9\n", "2", "read as a row of data"},
		{"<0.5\n1\n2\n", "1", "read as the header"},
		{"year\tannual claims\n2020\t1 234\n2021\t2 345\n", "2", "columns would be others"},
	} {
		got, err := ask(c.text, Request{}, c.column)
		if err != nil || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0].Message, c.want) {
			t.Errorf("%q gives %v, %v", c.text, got, err)
		}
	}
}
