package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds a file's delimiter and header, and the wanted columns in it.

const (
	// headerReach is how many rows down the header may stand, below a title. Comments do not count.
	headerReach = 20
	// sampledRows show what the data look like.
	sampledRows = 60
)

// sepLine is how a file tells Excel its delimiter.
var sepLine = regexp.MustCompile(`^"?(?i:sep)=([^\w"\r\n])"?[,;]*\r?\n`)

// sample is the first rows of a file under one delimiter.
type sample struct {
	delimiter byte
	rows      []record
	// comments are the last before the first row.
	comments []record
}

func (t *table) sample(delimiter byte, from int) sample {
	s, lines := sample{delimiter: delimiter}, scanner{t.file, delimiter, from}
	for cells := 0; len(s.rows) < sampledRows && cells < maxCells; {
		r, found := lines.next(nil)
		switch {
		case !found:
			return s
		case !r.comment:
			s.rows, cells = append(s.rows, r), cells+len(r.cells)
		case s.rows == nil:
			s.comments = append(s.comments[max(0, len(s.comments)-headerReach):], r)
		}
	}
	return s
}

func (t *table) findLayout() error {
	candidates := delimiters
	if t.delimiter != 0 {
		candidates = []byte{t.delimiter}
	}
	if match := sepLine.FindStringSubmatch(t.file.Text); match != nil && len(match[1]) == 1 && t.sheet == nil {
		candidates, t.offset = []byte(match[1]), len(match[0])
	}
	var samples []sample
	for _, delimiter := range candidates {
		samples = append(samples, t.sample(delimiter, t.offset))
	}
	named := slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return looksNumeric(c.Name) })
	switch {
	case len(named) > 0 && t.Header == Absent:
		return source.Errorf(named[0].At, "with header = false the columns have no names").Fix("give the column's position, as in column = 1")
	case len(named) == 0:
		t.findByData(t.likeliest(samples))
	case !t.findByNames(samples, named):
		return t.missingColumn(likeliestHeader(samples))
	}
	if len(t.header) == 1 && len(candidates) > 1 { // such a header shows no delimiter
		for i, delimiter := range candidates {
			samples[i] = t.sample(delimiter, t.offset)
		}
		t.delimiter = t.likeliest(samples).delimiter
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

func (t *table) takeHeader(delimiter byte, header []cell, end int) {
	t.delimiter, t.header, t.width, t.offset = delimiter, header, len(header), end
}

// isValue reports whether a cell is one that a row of data may have and a name would not.
func (t *table) isValue(c cell) bool {
	return looksNumeric(source.PlainMinus(c.text)) || !c.blank() && isMissing(c.text) || truth(c.text) >= 0 || t.level(c.text) >= 0
}

// likeliest returns the sample in which the most cells are values.
func (t *table) likeliest(samples []sample) sample {
	best, most := 0, -1
	for i, s := range samples {
		count := 0
		for _, r := range s.rows {
			count += len(slices.DeleteFunc(slices.Clone(r.cells), func(c cell) bool { return !t.isValue(c) }))
		}
		if count > most && (len(samples) == 1 || !s.cutsDecimals()) {
			best, most = i, count
		}
	}
	return samples[best]
}

// cutsDecimals reports whether the sample is one column with decimal commas, cut at those. Its rows are then of uneven length, or have fields such as 05.
func (s sample) cutsDecimals() bool {
	uneven := false
	for _, r := range s.rows {
		switch {
		case len(r.cells) == 1:
			uneven = uneven || looksNumeric(source.PlainMinus(r.cells[0].text))
		case len(r.cells) > 2 || !splitAtComma(r.cells[0], r.cells[1]):
			return false
		case len(r.cells[1].text) > 1 && r.cells[1].text[0] == '0':
			uneven = true
		}
	}
	return s.delimiter == ',' && uneven
}

// usualWidth is the median number of fields in the rows.
func usualWidth(rows []record) int {
	widths := []int{0}
	for _, r := range rows {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	return widths[(len(widths)+1)/2%len(widths)]
}

// findByNames takes the widest early row that names the columns. A title may name them too, so the search goes on until a row has a number.
func (t *table) findByNames(samples []sample, columns []Column) bool {
	names := func(header []cell) bool {
		return !slices.ContainsFunc(columns, func(c Column) bool { return matches(header, c.Name) == nil })
	}
	numeric := func(c cell) bool { return looksNumeric(c.text) }
	for _, s := range samples {
		found, widest := false, 1
		for i, r := range s.rows[:min(len(s.rows), headerReach)] {
			// A row with numbers below one that is as full is data, whatever words it has.
			if slices.ContainsFunc(r.cells, numeric) && (found || r.filled() <= widest && widest > 1 && i > 0 && s.delimiter != spaces) {
				if found {
					break
				}
				continue
			}
			widest = max(widest, r.filled())
			if below := usualWidth(s.rows[i+1:]); !names(r.cells) || s.delimiter == spaces && (t.width > 1 || below != len(r.cells) && below != len(r.cells)+1) {
				continue
			}
			if found = true; len(r.cells) > t.width || len(r.cells) == t.width && s.delimiter == t.delimiter {
				t.takeHeader(s.delimiter, r.cells, r.end)
			}
		}
	}
	return t.header != nil || t.findInComments(t.likeliest(samples), samples, names)
}

// findInComments takes the last comment before the data that names the columns, as NumPy's savetxt writes it. It may have another delimiter than they have.
func (t *table) findInComments(data sample, samples []sample, names func([]cell) bool) bool {
	for _, s := range slices.Concat([]sample{data}, samples) {
		comments := s.comments
		if len(data.rows) == 0 && len(comments) > 0 { // the header and all the labels may start with #
			comments = comments[:1]
		}
		for _, r := range slices.Backward(comments) {
			bare := slices.Clone(r.cells)
			if bare[0].text = strings.TrimLeft(bare[0].text, "# "); bare[0].blank() && s.delimiter == spaces {
				bare = bare[1:]
			}
			for _, header := range [][]cell{bare, r.cells} {
				switch {
				case !names(header):
				case len(data.rows) == 0:
					t.takeHeader(s.delimiter, header, r.end)
					return true
				case len(header) == usualWidth(data.rows):
					t.takeHeader(data.delimiter, header, r.end)
					return true
				}
			}
		}
	}
	return false
}

// likeliestHeader returns the widest early row of words, for a message.
func likeliestHeader(samples []sample) (header []cell) {
	for _, s := range samples {
		for _, r := range s.rows[:min(len(s.rows), headerReach)] {
			words := slices.DeleteFunc(slices.Clone(r.cells), cell.blank)
			fits := s.delimiter != spaces || len(header) < 2 && len(words) == usualWidth(s.rows)
			if fits && len(words) > len(header) && !startsAsNumber.MatchString(words[0].text) {
				header = words
			}
		}
	}
	return header
}

var startsAsNumber = regexp.MustCompile(`^[+\-−]?[.,]?\d`)

// findByData is for columns that are given as numbers, so that only the cells themselves can show a header.
func (t *table) findByData(s sample) {
	t.delimiter, t.width = s.delimiter, usualWidth(s.rows)
	if !slices.ContainsFunc(s.rows, func(r record) bool { return slices.ContainsFunc(r.cells, t.isValue) }) && len(s.rows) > 1 && len(s.rows[0].cells) == t.width {
		// Among words alone every row looks like a header. Taking only the first lets the error be about the words.
		s.rows = s.rows[:1]
	}
	for i := 0; i < min(len(s.rows), headerReach) && t.Header != Absent; i++ {
		r, below := s.rows[i], s.rows[i+1:]
		switch width := usualWidth(below); {
		case len(r.cells) < width-1 || r.filled() == 1 && width > 2 && !slices.ContainsFunc(r.cells, t.isValue): // a title
		case !slices.ContainsFunc(r.cells, t.isValue) && (i == 0 || t.header == nil || len(r.cells) >= t.width) && !t.lacksWanted(r):
			t.takeHeader(s.delimiter, r.cells, r.end)
			t.doubtBound(r)
		case (t.header == nil || t.filledHeader() < r.filled()-1) && t.namesWithNumbers(r, below):
			t.takeHeader(s.delimiter, r.cells, r.end)
			return
		default:
			return
		}
	}
}

var bound = regexp.MustCompile(`^[<>≤≥]=? *[.\d]`)

// doubtBound warns of a header such as <0.5, which may be a first value below a limit of detection.
func (t *table) doubtBound(header record) {
	if t.Header == Detected && header.filled() == 1 && bound.MatchString(header.cells[0].text) {
		t.warn(source.Warningf(header.cells[0].at, "this row is read as the header, but it could be a value").Fix("say which with header = true or header = false"))
	}
}

func (t *table) filledHeader() int { return record{cells: t.header}.filled() }

// lacksWanted reports whether a row of words is rather one of data, with an empty cell where a wanted value would be.
func (t *table) lacksWanted(r record) bool {
	return r.filled() > 1 && slices.ContainsFunc(t.Columns, func(c Column) bool {
		position, _ := strconv.Atoi(c.Name)
		return position > 1 && position <= len(r.cells) && r.cells[position-1].blank()
	})
}

// namesWithNumbers reports whether a row that has numbers is a header all the same.
func (t *table) namesWithNumbers(r record, below []record) bool {
	if t.Header == Present || slices.ContainsFunc(t.Columns, func(c Column) bool {
		position, notWhole := strconv.Atoi(c.Name)
		return (notWhole != nil || position < 1 || position > len(r.cells)) && matches(r.cells, c.Name) != nil
	}) {
		return true
	}
	words := 0
	for j, c := range r.cells {
		if c.blank() || t.isValue(c) && !c.quoted {
			continue
		}
		// A word stands over numbers, or a quoted number over bare ones.
		words++
		if len(below) > 0 && !startsAsNumber.MatchString(c.text) != t.isValue(c) && !slices.ContainsFunc(below, func(row record) bool {
			return j >= len(row.cells) || !row.cells[j].blank() && !t.isValue(row.cells[j]) || row.cells[j].quoted && t.isValue(c)
		}) {
			return true
		}
	}
	// Names such as 2019, 2020 or pandas's 0, 1, 2 count upwards, as rows of data seldom do.
	standsOut := func(looks func(record) bool) bool { return looks(r) && !slices.ContainsFunc(below, looks) }
	if !standsOut(countsUp) && !standsOut(hasOnlyYears) {
		return false
	}
	taken, reading := words > 0 || !t.Columns[0].Numeric || r.cells[0].blank(), "a row of data"
	if taken {
		reading = "the header"
	}
	t.warn(source.Warningf(r.cells[0].at, "this row is read as %s, but its numbers could be either names or data", reading).Fix("say which with header = true or header = false"))
	return taken
}

var year = regexp.MustCompile(`^(19|20)\d\d$`)

// hasOnlyYears reports whether a row's numbers are two or more years.
func hasOnlyYears(r record) bool {
	years := 0
	for _, c := range r.cells {
		if year.MatchString(c.text) {
			years++
		} else if looksNumeric(c.text) {
			return false
		}
	}
	return years > 1
}

// countsUp reports whether a row's numbers are two or more consecutive whole ones.
func countsUp(r record) bool {
	var numbers []int
	for _, c := range r.cells {
		if k, err := strconv.Atoi(c.text); err == nil && (numbers == nil || k == numbers[len(numbers)-1]+1) {
			numbers = append(numbers, k)
		} else if looksNumeric(c.text) {
			return false
		}
	}
	return len(numbers) > 1
}

// locate returns a column's index. A number is a position, unless there are too few columns or a header with words has it as a name.
func (t *table) locate(column Column) (int, error) {
	indices := matches(t.header, column.Name)
	position, notWhole := strconv.Atoi(column.Name)
	positional := notWhole == nil && position >= 1 && position <= t.width
	words := slices.ContainsFunc(t.header, func(c cell) bool { return !c.blank() && !looksNumeric(c.text) })
	switch {
	case positional && (indices == nil || column.Numeric && !words):
		return position - 1, nil
	case len(indices) > 1:
		return 0, source.Errorf(column.At, "%s has two columns called %s", t.file.Name, column.Name).Fix("rename one in the file, or give its position")
	case indices != nil:
		return indices[0], nil
	case t.width == 0:
		return 0, source.Errorf(column.At, "%s has no rows", t.file.Name).Fix("add the data")
	case notWhole == nil:
		return 0, source.Errorf(column.At, "%s has no column %s", t.file.Name, column.Name).Fix("positions count from 1 to %d", t.width)
	}
	t.Columns = []Column{{Name: column.Name, At: column.At}}
	return 0, t.missingColumn(t.header)
}
