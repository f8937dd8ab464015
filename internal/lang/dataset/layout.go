package dataset

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds a file's delimiter, and the wanted columns. It splits the first rows at each possible delimiter. If
// columns are asked for by name, the right delimiter is the one that shows those names (header.go). Otherwise it is
// the one that gives the most numbers.

const (
	// headerReach is how many rows down the header may stand, below a title. Comments do not count.
	headerReach = 20
	// sampledRows are enough to show what the data look like.
	sampledRows = 60
)

// sepLine is how a file tells Excel its delimiter, as in sep=;
var sepLine = regexp.MustCompile(`^"?(?i:sep)=([^\w"\r\n])"?[,;]*\r?\n`)

// sample is the first rows of a file under one delimiter.
type sample struct {
	delimiter byte
	rows      []record
	// comments are the last before the first row.
	comments []record
}

// earlyRows are those that may be the header.
func (s sample) earlyRows() []record { return s.rows[:min(len(s.rows), headerReach)] }

func (t *table) sample(delimiter byte, from int) sample {
	s := sample{delimiter: delimiter}
	lines := scanner{file: t.file, delimiter: delimiter, offset: from}
	cells := 0
	for len(s.rows) < sampledRows && cells < maxCells {
		r, found := lines.next(nil)
		switch {
		case !found:
			return s
		case !r.isComment:
			s.rows = append(s.rows, r)
			cells += len(r.cells)
		case s.rows == nil:
			latest := s.comments[max(0, len(s.comments)-headerReach):]
			s.comments = append(slices.Clip(latest), r)
		}
	}
	return s
}

// samples returns one for each delimiter, from the scanner's offset on.
func (t *table) samples(delimiters []byte) (samples []sample) {
	for _, delimiter := range delimiters {
		samples = append(samples, t.sample(delimiter, t.offset))
	}
	return samples
}

// nextRows is the sample from the scanner's offset on, under its own delimiter.
func (t *table) nextRows() []record { return t.sample(t.delimiter, t.offset).rows }

// findLayout sets the delimiter, the header, the width and the indices, and moves the scanner to the first row of data.
func (t *table) findLayout() error {
	candidates := t.possibleDelimiters()
	err := t.findHeader(t.samples(candidates))
	if err != nil {
		return err
	}
	if len(t.header) == 1 && len(candidates) > 1 { // such a header shows no delimiter
		t.delimiter = t.likeliest(t.samples(candidates)).delimiter
	}
	t.firstRow = t.offset

	for _, column := range t.Columns {
		index, err := t.locate(column)
		if err != nil {
			return err
		}
		t.indices = append(t.indices, index)
	}
	return nil
}

// possibleDelimiters also moves the scanner past a line that names the delimiter.
func (t *table) possibleDelimiters() []byte {
	match := sepLine.FindStringSubmatch(t.file.Text)
	switch {
	case match != nil && len(match[1]) == 1 && t.sheet == nil:
		t.offset = len(match[0])
		return []byte(match[1])
	case t.delimiter != unknownDelimiter:
		return []byte{t.delimiter}
	}
	return delimiters
}

// likeliest returns the sample in which the most cells are values.
func (t *table) likeliest(samples []sample) sample {
	best := samples[0]
	mostValues := -1
	for _, s := range samples {
		if len(samples) > 1 && s.cutsDecimals() {
			continue
		}
		values := t.countValues(s.rows)
		if values > mostValues {
			best = s
			mostValues = values
		}
	}
	return best
}

func (t *table) countValues(rows []record) (count int) {
	for _, r := range rows {
		for _, c := range r.cells {
			if t.isValue(c) {
				count++
			}
		}
	}
	return count
}

// cutsDecimals reports whether the sample is one column with decimal commas, cut at those.
// It shows that by a whole number among the pairs, or by a second field such as 05.
func (s sample) cutsDecimals() bool {
	if s.delimiter != ',' {
		return false
	}
	hasEvidence := false
	for _, r := range s.rows {
		switch {
		case len(r.cells) == 1:
			hasEvidence = hasEvidence || isSignedNumber(r.cells[0].text)
		case len(r.cells) > 2 || !mayBeOneNumber(r.cells[0], r.cells[1]):
			return false
		case len(r.cells[1].text) > 1 && r.cells[1].text[0] == '0':
			hasEvidence = true
		}
	}
	return hasEvidence
}

// usualWidth is the median number of fields in the rows, the greater of two in the middle, or 0 if there are no rows.
func usualWidth(rows []record) int {
	if len(rows) == 0 {
		return 0
	}
	var widths []int
	for _, r := range rows {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}

// locate returns a column's index.
// A number is a position, unless there are too few columns, or a header with words has it as a name.
func (t *table) locate(column Column) (int, error) {
	named := matches(t.header, column.Name)
	position, err := strconv.Atoi(column.Name)
	isWhole := err == nil
	isPosition := isWhole && 1 <= position && position <= t.width
	hasWords := slices.ContainsFunc(t.header, func(c cell) bool { return !c.isBlank() && !looksNumeric(c.text) })

	switch {
	case isPosition && (named == nil || column.Numeric && !hasWords):
		return position - 1, nil
	case len(named) > 1:
		return 0, source.Errorf(column.At, "%s has two columns called %s", t.file.Name, column.Name).
			Fix("rename one in the file, or give its position")
	case len(named) == 1:
		return named[0], nil
	case t.width == 0:
		return 0, source.Errorf(column.At, "%s has no rows", t.file.Name).Fix("add the data")
	case isWhole:
		return 0, source.Errorf(column.At, "%s has no column %s", t.file.Name, column.Name).
			Fix("positions count from 1 to %d", t.width)
	}
	return 0, t.missingColumn(column, t.header)
}
