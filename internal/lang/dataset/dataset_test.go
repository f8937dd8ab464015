package dataset

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// ask reads columns, of which those that look like numbers count as typed so.
func ask(text string, request Request, names ...string) (Result, error) {
	file := source.NewFile("data.csv", []byte(text))
	for _, name := range names {
		request.Columns = append(request.Columns, Column{Name: name, Numeric: looksNumeric(name), At: file.At(0)})
	}
	return Read(file, []Request{request})
}

// read returns the numbers of the named columns, row by row.
func read(text string, names ...string) ([]float64, error) {
	result, err := ask(text, Request{}, names...)
	return slices.Concat(result.Values...), err
}

// Each file has one column that holds 12 and 7. Beside it stand the names and positions that must find that column.
func TestFilesAsProgramsWriteThem(t *testing.T) {
	for text, columns := range map[string][]string{
		// R's write.table and write.csv, with and without quotes, and a printed data frame.
		"\"x\" \"y\"\n\"1\" \"a \\\"b\\\" c\" 12\n\"2\" \"d\" 7\n": {"y", "2"},
		"\"y\"\n\"1\" 12\n\"2\" 7\n":                               {"y", "1"},
		"\"y\"\n\"1\",12\n\"2\",7\n":                               {"y", "1"},
		"y\n1 12\n2 7\n":                                           {"y", "1"},
		"y\n1;12\n2;7\n":                                           {"y", "1"},
		"x\ty\n1\t5\t12\n2\t6\t7\n":                                {"y", "2"},
		"x,y\n9,0.5,12\n4,1.5,7\n":                                 {"y", "2"},
		"x;y\nMazda;0,5;12\nFiat;1,5;7\n":                          {"y", "2"},
		"\"\",\"y\"\n\"1\",12\n\"2\",7\n":                          {"y", "2"},
		"     x  y\n1  0.5 12\n2 10.5  7\n":                        {"y", "2"},
		// NumPy's savetxt, and comments.
		"# run 3\n# x y\n1 1.2e+01\n2 7.0e+00\n":       {"y", "2"},
		"# x y\n1,12\n2,7\n":                           {"y", "2"},
		"#x,y\n1 12\n2 7 # checked twice\n":            {"y", "2"},
		"# y\n12\n#99\n7\n":                            {"y", "1"},
		"# x, y and \"more\nx,y\n1,12\n #2,99\n3,7\n#": {"y", "2"},
		"#,y\n1,12\n2,7\n":                             {"y", "2"},
		"# of eggs,x\n12,1\n7,2\n":                     {"# of eggs", "1"},
		"colour,y\n#FF0000,12\n#00FF00,7\n":            {"y"},
		"x,y\n#N/A,12\n3,7\n":                          {"y", "2"},
		// Other delimiters, titles, stray quotes and texts of several lines.
		"sep=|\nx|y\na,b|12\nc|7\n":                {"y", "2"},
		"sep=:\nx:y\n1:12\n2:7\n":                  {"y", "2"},
		"x|y\n1|12\n2|7\n":                         {"y", "2"},
		"Spring term\n\nx,y,z\n1,12,1\n2,7,1\n":    {"y", "2"},
		"Spring term,,\nx,y,z\n1,12,1\n2,7,1\n":    {"y", "2"},
		"size,y\n5\" disk,12\n\"open,7\n":          {"y", "2"},
		"y,note\n12,\"open\n7,\"b\"\n":             {"y", "1"},
		"y,note\n12,\"two\nlines\"\n7,\"C:\\\"\n":  {"y", "1"},
		"x,y\n1,12,\n2,7,\n":                       {"y", "2"},
		"y,x\n12,1,\n7,2,\n":                       {"y", "1"},
		"x y\n1,5 12\n2,5 7\n":                     {"y", "2"},
		"y,male\n12,1\n7,0\n":                      {"y", "1"},
		"12,1\n7,2.5\n":                            {"1"},
		"Ann,12\nBob,7\n":                          {"2"},
		"2019,2020\n3,12\n5,7\n":                   {"2020"},
		"country,2019,2020\nDE,12,1\nFR,7,1\n":     {"2019", "2"},
		"Table 1\nland,2019,2020\nDE,12,1\nFR,7,1": {"2019"},
		"id,1,2\n5,12,3\n6,7,1\n":                  {"1"},
		"\"5\",\"9\"\n12,3\n7,1\n":                 {"1", "5"},
	} {
		for _, column := range columns {
			got, err := read(text, column)
			if err != nil || !slices.Equal(got, []float64{12, 7}) {
				t.Errorf("column %s of %q: %v, %v", column, text, got, err)
			}
		}
	}
}

func TestARowOfDataNeverBecomesTheHeader(t *testing.T) {
	// None of these files has a header, so its first row counts.
	firstColumns := map[string][]float64{
		"0\n1\n1\n":     {0, 1, 1},
		"1\n0\n":        {1, 0},
		"1,2\n5,1\n":    {1, 5},
		"TRUE\nFalse\n": {1, 0},
		"1,5\n2\n":      {1.5, 2},
		"1,05\n2,5\n":   {1.05, 2.5},
	}
	for text, want := range firstColumns {
		got, err := read(text, "1")
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	got, err := read("group,x\ny,5\nz,6\n", "y")
	if err == nil {
		t.Errorf("a label is read as a column: %v", got)
	}
	for header, want := range map[Header][]float64{Present: {4}, Absent: {2020, 4}} {
		got, err := ask("2019,2020\n3,4\n", Request{Header: header}, "2")
		if err != nil || !slices.Equal(got.Values[0], want) || got.Warnings != nil {
			t.Errorf("header %v: %v, %v", header, got, err)
		}
	}
}

func TestMissingValuesDropTheSameRowsOfEveryColumn(t *testing.T) {
	file := source.NewFile("data.csv",
		[]byte("x,y,smoker,other\n1,2,yes,\nNA,3,no,\n4,,no,\n5,6,No,NA\n7,8\n#9,9,no,\n"))
	got, err := Read(file, []Request{
		{Columns: []Column{{Name: "x"}}, Drop: true},
		{Columns: []Column{{Name: "y"}, {Name: "smoker"}}, Levels: []string{"no", "yes"}},
	})
	if err != nil || !slices.Equal(got.Values[0], []float64{1, 5}) ||
		!slices.Equal(got.Values[1], []float64{2, 1, 6, 0}) {
		t.Fatal(got, err)
	}
	want := []string{
		"3 of its 5 rows are left out for a missing value (lines 3, 4 and 6)",
		"1 of its 6 rows is commented out with # (line 7)",
	}
	if !slices.Equal(got.Notes, want) {
		t.Errorf("the notes are %q", got.Notes)
	}
	_, err = ask("y\nno\nmaybe\n", Request{Levels: []string{"no", "yes"}}, "y")
	if err == nil {
		t.Error("a word that is no level is read")
	}
}

func TestTheLikelierOfTwoReadingsIsWarnedOf(t *testing.T) {
	// Each file can be read in two ways. Beside it stands the column that is asked for.
	ambiguous := map[string]string{
		"x,note\n1,10.5,\n2,20.25,\n":         "x",
		"0,1\n0.5,0.3\n":                      "1",
		"3,5\n4,25\n":                         "1",
		"y\n9,5\n4,1\n12,3\n7,7\n3,1\n20,4\n": "y",
	}
	for text, column := range ambiguous {
		got, err := ask(text, Request{}, column)
		if err != nil || len(got.Warnings) != 1 {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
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
		got, err := read(text, "body mass")
		if err != nil || !slices.Equal(got, []float64{1.5, -2.25, 400}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	// In each of these 1.234 or 1,234 is a little over one, and not over a thousand.
	withDecimals := []string{
		"t;y\n0,5;1,234\n1;2\n",
		"t;y\n0.5;1.234\n1;2\n",
		"t,y\nGood,1.234\nAverage,2\nSD,2\nPoor,2\n",
		"y,\n1.234,5\n2,a\n",
	}
	for _, text := range withDecimals {
		got, err := read(text, "y")
		if err != nil || !slices.Equal(got[:2], []float64{1.234, 2}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	got, err := read("a,b,c\n1,2,3\n4,5,6\n", "c", "a")
	if err != nil || !slices.Equal(got, []float64{3, 1, 6, 4}) {
		t.Errorf("two columns: %v, %v", got, err)
	}
}

// Reading the column y of each file must fail, with these words in the message and at this line.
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
		{"y,note\n1,\"open\n2,5\"\n", 2, "quotes"},
		{"y,note\n1,\"open, shut\n2,b\n", 2, "quotes"},
		{"y\n1,12\n2,34\n", 2, "row name, as R writes them, or 1,12 is one number with a decimal comma"},
		{"name,y\nAnn,21,5\nBob,3,25\n", 2, "row name"},
		{"y x name\n1 2 Ann Lee\n2 3 Bob Ray\n", 2, "one text"},
		{"x y z\n1 2 3\n4 5\n6 7 8\n", 3, "which is missing"},
		{"x,y\n1,yes\n2,no\n", 2, "not a number"},
		{"x,y\na,1\nb,2\nTotal,3\n\n", 4, "looks like a summary"},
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
		saysWhy := ok && strings.Contains(problem.Message, c.want)
		wrongLine := ok && c.line > 0 && problem.At.Line() != c.line
		if !saysWhy || wrongLine {
			t.Errorf("%q: got %v, want %q at line %d", c.text, err, c.want, c.line)
		}
	}
}

// Whatever is read has a number for each row that is not blank, and whatever is refused has a place and a remedy.
func FuzzCSV(f *testing.F) {
	seeds := []string{
		"x,y\n1,2\n3,4e5\n",
		"t\n\nx;Y\r\n1;1,5\n;\n2;\"2,5\"",
		"y\n1,5\n\"\"",
		"\xff\xfey\x00\t\x00z\x00\n\x001\x00",
		"y,n\n1,\"a\nb\"\nTotal,2",
	}
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		file := source.NewFile("data.csv", raw)
		for _, column := range []string{"1", "2"} {
			_, err := ask(string(raw), Request{Drop: true}, column)
			if err != nil && err.(*source.Problem).Remedy == "" { //nolint:errorlint // it is never wrapped
				t.Fatal(err)
			}
		}
		values, err := read(string(raw), "y")
		if err != nil {
			problem, ok := errors.AsType[*source.Problem](err)
			if !ok || problem.At.File == nil || problem.Remedy == "" {
				t.Fatalf("%#v", err)
			}
			return
		}
		if strings.ContainsAny(file.Text, `"#`) {
			// A quoted field may span lines, and a comment is no row.
			return
		}

		// Every row after the last that could be the header must have given a number, and the header itself none.
		rows := slices.DeleteFunc(strings.Split(file.Text, "\n"), hasOnlyDelimiters)
		slices.Reverse(rows)
		rowsBelowHeader := slices.IndexFunc(rows, func(row string) bool { return strings.ContainsAny(row, "yY") })
		tooFew := len(values) < rowsBelowHeader
		tooMany := len(values) >= len(rows)
		if tooFew || tooMany || slices.ContainsFunc(values, isNaNOrInfinite) {
			t.Errorf("%q gives %v", file.Text, values)
		}
	})
}

// hasOnlyDelimiters reports whether a line is blank but for what may part its fields.
func hasOnlyDelimiters(line string) bool {
	isDelimiter := func(r rune) bool {
		return unicode.IsSpace(r) || r == ',' || r == ';' || r == '|'
	}
	return strings.TrimFunc(line, isDelimiter) == ""
}

func isNaNOrInfinite(x float64) bool {
	return math.IsNaN(x) || math.IsInf(x, 0)
}
