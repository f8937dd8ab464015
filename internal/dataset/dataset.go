// Package dataset reads columns of numbers from CSV files as spreadsheets save them.
// It never drops a row or guesses a number: what it cannot read is an error at its line.
package dataset

import (
	"encoding/csv"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/source"
)

const (
	// MaxFileSize and maxCells are far above any coursework's data.
	MaxFileSize = 16 << 20
	maxCells    = 200_000
	maxLine     = 1 << 20
	// headerReach is how many rows down the header may stand, below a title.
	headerReach = 20
)

var delimiters = []rune{',', ';', '\t'}

var (
	summaryLabel = regexp.MustCompile(`(?i)^\s*((grand )?totals?|sum|mean|average|avg|median|st(an)?d(ard)?\.? ?dev(iation)?|` +
		`summe|gesamt(summe|ergebnis)?|ergebnis|mittelwert|durchschnitt|somme|moyenne|totale|totaal|suma|summa|promedio)\s*(\(.*\))?[.:]?\s*$`)
	// A statisticLabel could name an observation, but not below a summary.
	statisticLabel = regexp.MustCompile(`(?i)^\s*(n|count|anzahl|s|sd|se|std|var(iance|ianz)?|min(imum)?|max(imum)?|range|standardabweichung)[.:]?\s*$`)
)

func labelled(record []string, label *regexp.Regexp) int {
	return slices.IndexFunc(record, func(field string) bool {
		return strings.ContainsFunc(field, unicode.IsLetter) && label.MatchString(field)
	})
}

// Column is the name of a wanted column, with the place that asks for it.
type Column struct {
	Name string
	At   source.Pos
}

// cell is the text of a field with its place.
type cell struct {
	text string
	at   source.Pos
}

// Read returns the numbers of the columns, row by row. warn is told of what is read in the likelier of two ways.
func Read(file *source.File, columns []Column, warn func(*source.Problem)) ([]float64, error) {
	if err := checkText(file, columns[0].At); err != nil {
		return nil, err
	}
	t, err := findHeader(file, columns)
	if err != nil {
		return nil, err
	}
	t.warn = warn
	cells, err := t.cells()
	if err != nil {
		return nil, err
	}
	if len(cells) == 0 {
		return nil, source.Errorf(columns[0].At, "%s has no rows below its header", file.Name).Fix("add the data")
	}
	return t.parseNumbers(cells)
}

// checkText refuses a workbook, and a line whose fields alone would fill the memory.
func checkText(file *source.File, at source.Pos) error {
	if start := file.Text[:min(len(file.Text), 1000)]; strings.HasPrefix(start, "PK\x03\x04") || strings.Contains(start, "\x00") {
		return source.Errorf(at, "%s is not a text file", file.Name).Fix("if it is a spreadsheet, save it as CSV")
	}
	offset := 0
	for line := range strings.Lines(file.Text) {
		if len(line) > maxLine {
			return source.Errorf(file.At(offset), "this line is longer than the limit of 1 MB").Fix("put each observation in a row of its own")
		}
		offset += len(line)
	}
	return nil
}

// table is a file being read with one delimiter.
type table struct {
	file *source.File
	// start is the offset of the line after so many. It moves with the reading.
	line, start int
	reader      *csv.Reader
	header      []string
	indices     []int // of the wanted columns
	marks       marks
	warn        func(*source.Problem)
}

// tidy drops from a name what no one can see.
func tidy(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(strings.Join(strings.Fields(visible), " "))
}

// normalize also ignores letter case and spaces.
func normalize(name string) string { return strings.ToLower(strings.ReplaceAll(tidy(name), " ", "")) }

// matches returns the indices of the fields with just that name, or failing those, of the fields with a name like it.
func matches(header []string, name string) (indices []int) {
	for _, form := range []func(string) string{tidy, normalize} {
		wanted := form(name)
		for i, field := range header {
			if form(field) == wanted {
				indices = append(indices, i)
			}
		}
		if indices != nil {
			break
		}
	}
	return indices
}

func newTable(file *source.File, delimiter rune) *table {
	t := &table{file: file, reader: csv.NewReader(strings.NewReader(file.Text))}
	t.reader.Comma, t.reader.FieldsPerRecord, t.reader.LazyQuotes = delimiter, -1, true
	t.reader.TrimLeadingSpace = delimiter != '\t'
	return t
}

// findHeader tries each delimiter, and takes the one under which the widest early row names all the columns.
// A title may name them too, so the search goes on until a row has a number.
func findHeader(file *source.File, columns []Column) (*table, error) {
	var likeliest []string // the first row that could be a header, for a message
	var best struct {
		delimiter   rune
		rows, width int
	}
	for _, delimiter := range delimiters {
		reader, found := newTable(file, delimiter).reader, false
		for row := 1; row <= headerReach; row++ {
			record, err := reader.Read()
			if err != nil {
				break
			}
			if names := slices.DeleteFunc(slices.Clone(record), isBlank); len(names) > len(likeliest) && strings.ContainsFunc(names[0], unicode.IsLetter) && !looksNumeric(names[0]) {
				likeliest = names
			}
			names := !slices.ContainsFunc(columns, func(c Column) bool { return matches(record, c.Name) == nil })
			if found && slices.ContainsFunc(record, looksNumeric) {
				break
			}
			if found = found || names; names && (len(record) > best.width || len(record) == best.width && delimiter == best.delimiter) {
				best.delimiter, best.rows, best.width = delimiter, row, len(record)
			}
		}
	}
	if best.rows == 0 {
		return nil, missingColumn(file, columns, likeliest)
	}
	t := newTable(file, best.delimiter)
	for range best.rows {
		t.header, _ = t.reader.Read() // as it was read before
	}
	for _, column := range columns {
		indices := matches(t.header, column.Name)
		if t.indices = append(t.indices, indices[0]); len(indices) > 1 {
			return nil, source.Errorf(column.At, "%s has two columns called %s", file.Name, column.Name).Fix("rename one in the file")
		}
	}
	return t, nil
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

func missingColumn(file *source.File, columns []Column, names []string) error {
	missing := columns[0]
	for _, column := range columns {
		if matches(names, column.Name) == nil {
			missing = column
			break
		}
	}
	problem := source.Errorf(missing.At, "%s has no column %q", file.Name, missing.Name)
	if len(names) == 0 {
		return problem.Fix("give the file a first row with the columns' names")
	}
	if file.CheckEncoding() != nil {
		return problem.Fix("it seems to be in a code page that mcrun does not read: save it as CSV in UTF-8")
	}
	if len(names) == 1 && matches(strings.FieldsFunc(names[0], func(r rune) bool { return r == ' ' || r == '|' }), missing.Name) != nil {
		return problem.Fix("part its fields with commas, semicolons or tabs")
	}
	return problem.Fix("its columns are %.200s", source.Join(names, "and")).Suggest(missing.Name, names)
}

// place returns the position of a field of the record just read.
func (t *table) place(field int) source.Pos { return t.at(t.reader.FieldPos(field)) }

func (t *table) at(line, column int) source.Pos {
	for ; t.line >= line; t.line-- {
		t.start = strings.LastIndexByte(t.file.Text[:t.start-1], '\n') + 1
	}
	for ; t.line < line-1; t.line++ {
		t.start += strings.IndexByte(t.file.Text[t.start:], '\n') + 1
	}
	return t.file.At(t.start + column - 1)
}

// cells returns the wanted cells of every row that is not wholly empty.
func (t *table) cells() (cells []cell, err error) {
	t.reader.ReuseRecord, t.reader.LazyQuotes = true, false // a quote left open must not swallow the rows after it
	var summary error                                       // about the latest rows, if they are labelled as summaries and the first is not
	firstLabelled, gap := false, false
	for {
		record, err := t.reader.Read()
		if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, source.Errorf(t.at(parseErr.StartLine, 1), "the quotes in this row do not pair up").Fix("put quotes around a whole field, and double those inside it")
		} else if err != nil {
			return cells, summary // text in memory has no other error than its end
		}
		// In a file of one column, "" is how a program writes a missing value.
		missing := len(t.header) == 1 && len(record) == 1 && strings.HasPrefix(t.file.Text[t.place(0).Offset:], `"`)
		if !missing && !slices.ContainsFunc(record, func(text string) bool { return !isBlank(text) }) {
			continue
		}
		t.marks.note(record)
		if record, err = t.fitted(record); err != nil {
			return nil, err
		}
		label := labelled(record, summaryLabel)
		if len(cells) == 0 {
			firstLabelled = label >= 0
		}
		if label >= 0 && !firstLabelled && summary == nil {
			summary = source.Errorf(t.place(label), "this row at the end is labelled %q, so it looks like a summary and not an observation", record[label]).
				Fix("delete it, with any below; if it is an observation, change its label")
		} else if label < 0 && summary != nil && labelled(record, statisticLabel) < 0 {
			summary = nil
		}
		if at := t.place(0); len(t.header) == 1 && len(cells) > 0 && !gap {
			last := cells[len(cells)-1].at.Offset
			if gap = strings.Count(t.file.Text[last:at.Offset], "\n") > 1; gap {
				t.warn(source.Warningf(t.file.At(last+strings.IndexByte(t.file.Text[last:], '\n')+1), "this empty line is skipped, but in a file of one column it may be a missing value").
					Fix("fill in the value, or delete the line"))
			}
		}
		for _, index := range t.indices {
			cells = append(cells, cell{strings.TrimSpace(record[index]), t.place(index)})
		}
		if len(cells) > maxCells {
			return nil, source.Errorf(t.place(0), "the data are over the limit of %d numbers", maxCells).Fix("summarize them, or use a sample")
		}
	}
}

// fitted checks that a row's fields line up with the header's.
func (t *table) fitted(record []string) ([]string, error) {
	for len(record) > len(t.header) && isBlank(record[len(record)-1]) {
		record = record[:len(record)-1]
	}
	spillsOver := func(i int) bool {
		return i+1 < len(record) && isBlank(t.header[i+1]) && splitNumber.MatchString(record[i]+","+record[i+1])
	}
	switch {
	case len(t.header) == 1 && t.reader.Comma == ',' && !strings.HasPrefix(t.file.Text[t.place(0).Offset:], `"`):
		// A file of one column has no delimiter, so a comma belongs to the number.
		return []string{strings.Join(record, ",")}, nil
	case len(record) > len(t.header):
		return nil, source.Errorf(t.place(len(t.header)), "this row has %d fields, but the header has %d", len(record), len(t.header)).
			Fix("write decimals with a point, or put quotes around a field that holds the delimiter")
	case t.reader.Comma == ',' && slices.ContainsFunc(t.indices, spillsOver):
		return nil, source.Errorf(t.place(t.indices[slices.IndexFunc(t.indices, spillsOver)]), "the next column has digits but no name, so this may be one number with a decimal comma").
			Fix("write decimals with a point, or give that column a name")
	case len(record) <= slices.Max(t.indices):
		return nil, source.Errorf(t.place(len(record)-1), "this row ends before the column %s", t.header[slices.Max(t.indices)]).
			Fix("fill in the value, or delete the row")
	}
	return record, nil
}
