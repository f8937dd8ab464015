package dataset

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file matches the name of a column or a sheet as leniently as is safe.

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

// loosen also drops letter case and spaces.
func loosen(name string) string { return strings.ToLower(strings.ReplaceAll(tidy(name), " ", "")) }

// matches returns the indices of the fields with just that name, or failing those, of the fields with a name like it.
func matches(header []cell, name string) []int {
	exact := matchesUnder(tidy, header, name)
	if exact != nil {
		return exact
	}
	return matchesUnder(loosen, header, name)
}

func matchesUnder(form func(string) string, header []cell, name string) (indices []int) {
	wanted := form(name)
	for i, field := range header {
		if form(field.text) == wanted {
			indices = append(indices, i)
		}
	}
	return indices
}

// firstMissing returns the first wanted name that a header lacks, or else the first wanted column.
func (t *table) firstMissing(header []cell) Column {
	for _, column := range t.Columns {
		if !column.Numeric && matches(header, column.Name) == nil {
			return column
		}
	}
	return t.Columns[0]
}

// missingColumn is given the row that is likeliest to be the header.
func (t *table) missingColumn(missing Column, header []cell) error {
	var names []string
	for _, c := range header {
		if !c.isBlank() {
			names = append(names, c.text)
		}
	}

	problem := source.Errorf(missing.At, "%s has no column %q", t.file.Name, missing.Name)
	switch {
	case len(names) == 0:
		return problem.Fix("give the file a first row with the columns' names, " +
			"or give the column's position, as in column = 1")
	case t.file.CheckEncoding() != nil:
		return problem.Fix("it seems to be in a code page that mcrun does not read: save it as CSV in UTF-8")
	case len(names) == 1 && matches(cellsOf(strings.Fields(names[0])), missing.Name) != nil:
		return problem.Fix("its rows do not have as many fields as that header; " +
			"put quotes around each name or text that has a space")
	}
	return problem.Fix("its columns are %.200s", source.Join(names, "and")).Suggest(missing.Name, names)
}

func cellsOf(texts []string) (cells []cell) {
	for _, text := range texts {
		cells = append(cells, cell{text: text})
	}
	return cells
}
