package dataset

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/mcrun/mcrun/internal/source"
)

func read(text string, names ...string) ([]float64, error) {
	var columns []Column
	for _, name := range names {
		columns = append(columns, Column{Name: name})
	}
	return Read(source.NewFile("data.csv", []byte(text)), columns, func(*source.Problem) {})
}

func TestTheSameNumbersHoweverSaved(t *testing.T) {
	for _, text := range []string{
		"day,body mass\n1,1.5\n2,-2.25\n3,4e2\n",
		"\ufeffday, Body  Mass \r\n1, 1.5\r\n2, −2.25\r\n3, 400",
		"day;body mass;\n1;1,5;\n2;-2,25;\n;;\n3;400;\n",
		"day\tbody mass\tnote\n\t1.5\ta, b; c\n2\t-2.25\n3\t400.\t\n",
		"Weights, spring term\n\n\"day\",\"body mass\"\n1,\"1,5\"\n2,\"-2,25\"\n\n3,400\n",
		"body mass\n1,5\n-2,25\n400\n",
		"Body mass\nday,BodyMass\n1,1.5\n2,–2.25\n3,400\n",
		"Body Mass,body mass\u200b\n1,1.5\n2,-2.25\n3,400\n",
		"sep=;\nbody mass;day\n+1.5;1\n-2.250;2\n400;3\n",
	} {
		if got, err := read(text, "body mass"); err != nil || !slices.Equal(got, []float64{1.5, -2.25, 400}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"t;y\n0,5;1,234\n1;2\n", "t;y\n0.5;1.234\n1;2\n", "t,y\nGood,1.234\nAverage,2\nSD,2\nPoor,2\n", "y,\n1.234,5\n2,a\n"} {
		if got, err := read(text, "y"); err != nil || !slices.Equal(got[:2], []float64{1.234, 2}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	if got, err := read("a,b,c\n1,2,3\n4,5,6\n", "c", "a"); err != nil || !slices.Equal(got, []float64{3, 1, 6, 4}) {
		t.Errorf("two columns: %v, %v", got, err)
	}
}

func TestNothingIsDroppedOrGuessed(t *testing.T) {
	for _, c := range []struct {
		text string
		line int // in the data, or 0 for the experiment
		want string
	}{
		{"x,y\n1,2\n2,\n", 3, "empty"},
		{"x,y\n1,2\n2\n", 3, "ends before"},
		{"x,y\n1,NA\n", 2, "not a number"},
		{"x,y\n1,NaN\n", 2, "not a number"},
		{"x,y\n1,1e999\n", 2, "too large"},
		{"x,y\n1,2,5\n", 2, "3 fields"},
		{"x;y\n1;1,234\n2;12,500\n", 2, "ambiguous"},
		{"x;y\n1;1.234\n2;2,5\n", 3, "on line 2"},
		{"x;y\n1;1.234,5\n", 2, "not a number"},
		{"y,note\n1,\"open\n2,b\n", 2, "quotes"},
		{"x,y\na,1\nb,2\nTotal,3\n\n", 4, "looks like a summary"},
		{"\"y\"\n\"1\",25\n\"2\",3\n", 2, "2 fields"},
		{"y\n1\n\"\"\n2\n", 3, "empty"},
		{"x;y\n0,5;999\n1,5;1.234\n", 3, "ambiguous"},
		{"x;y\n1;1.200\n2;950\n", 2, "between semicolons"},
		{"x;y\n1.234,50;1.200\n2;1.950\n", 2, "other columns"},
		{"x;y\n5,5 %;1.200\n", 2, "other columns"},
		{"x;y\n1,500;1,234\n", 2, "ambiguous"},
		{"x\ty\n0,5\t1,234\n", 2, "ambiguous"},
		{"x;y\n1;1\nMean;1,5\nSD;0,7\nn;1\n", 3, "looks like a summary"},
		{"x;y\n1;1\nGesamtergebnis (kg);1\n", 3, "looks like a summary"},
		{"y,\n1,5\n", 2, "no name"},
		{"x,y\n", 0, "no rows"},
		{"x,z\n1,2\n", 0, "no column"},
		{"Y, Y\n1,2\n", 0, "two columns"},
	} {
		_, err := read(c.text, "y")
		problem, ok := errors.AsType[*source.Problem](err)
		if !ok || !strings.Contains(problem.Message, c.want) || c.line > 0 && problem.At.Line() != c.line {
			t.Errorf("%q: got %v, want %q at line %d", c.text, err, c.want, c.line)
		}
	}
}

// Whatever is read has a number for each row that is not blank, and whatever is refused has a place and a remedy.
func FuzzCSV(f *testing.F) {
	for _, seed := range []string{"x,y\n1,2\n3,4e5\n", "t\n\nx;Y\r\n1;1,5\n;\n2;\"2,5\"", "y\n1,5\n\"\"", "\xff\xfey\x00\t\x00z\x00\n\x001\x00", "y,n\n1,\"a\nb\"\nTotal,2"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		file := source.NewFile("data.csv", raw)
		values, err := Read(file, []Column{{Name: "y", At: file.At(0)}}, func(*source.Problem) {})
		if problem, ok := errors.AsType[*source.Problem](err); err != nil && (!ok || problem.At.File == nil || problem.Remedy == "") {
			t.Fatalf("%#v", err)
		} else if err != nil || strings.Contains(file.Text, `"`) { // a quoted field may span lines
			return
		}
		rows := slices.DeleteFunc(strings.Split(file.Text, "\n"), func(line string) bool {
			return strings.TrimFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' }) == ""
		})
		// Every row after the last that could be the header must have given a number.
		slices.Reverse(rows)
		below := slices.IndexFunc(rows, func(row string) bool { return strings.ContainsAny(row, "yY") })
		if len(values) < below || len(values) >= len(rows) || slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			t.Errorf("%q gives %v", file.Text, values)
		}
	})
}
