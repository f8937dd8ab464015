package render

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file has what is needed to put any table together. A function that may have no table to show returns nil.

// newTable returns one without rows. So many of its first columns hold names, and the others numbers.
func newTable(nameColumns int, headers ...string) *doc.Table {
	table := &doc.Table{}
	for j, header := range headers {
		align := doc.Right
		if j < nameColumns {
			align = doc.Left
		}
		table.Columns = append(table.Columns, doc.Column{Header: doc.Plain(header), Align: align})
	}
	return table
}

func addRow(table *doc.Table, cells ...doc.Cell) {
	table.Rows = append(table.Rows, cells)
}

// plain returns the cell of one number, name or phrase.
func plain(value string) doc.Cell {
	return doc.Cell{Value: value}
}

// marked returns a cell that points to some notes.
func marked(cell doc.Cell, marks []string) doc.Cell {
	cell.Notes = marks
	return cell
}

func dropColumn(table *doc.Table, column int) {
	table.Columns = slices.Delete(table.Columns, column, column+1)
	for i, row := range table.Rows {
		table.Rows[i] = slices.Delete(row, column, column+1)
	}
}

func dropLastColumn(table *doc.Table) {
	dropColumn(table, len(table.Columns)-1)
}

// dropMissingColumns leaves out those in which no row has a number.
func dropMissingColumns(table *doc.Table) {
	for j := len(table.Columns) - 1; j >= 0; j-- {
		hasNumber := func(row []doc.Cell) bool { return !row[j].IsMissing() }
		if !slices.ContainsFunc(table.Rows, hasNumber) {
			dropColumn(table, j)
		}
	}
}

// captioned returns a list that has the table with its name and caption, or is empty if the table is nil.
func captioned(table *doc.Table, name string, caption doc.Text) []doc.Table {
	if table == nil {
		return nil
	}
	table.Name = name
	table.Caption = caption
	return []doc.Table{*table}
}

// table is one of mcrun's own, before it has its place in a document.
type table struct {
	doc.Table
	// meanings explain its columns. Its caption gets those that the document has not given yet.
	meanings []doc.Text
}

// called returns a list that has the table with its name and caption, or is empty if the table is nil.
func (t *table) called(name string, caption doc.Text) []table {
	if t == nil {
		return nil
	}
	t.Name = name
	t.Caption = caption
	return []table{*t}
}

// selfExplained returns some tables whose captions say all that there is to say.
func selfExplained(tables []doc.Table) []table {
	var wrapped []table
	for _, t := range tables {
		wrapped = append(wrapped, table{Table: t})
	}
	return wrapped
}

// place returns a table as the next of the document. In a lab, its name starts with the experiment's label.
func (e *experiment) place(t table) doc.Table {
	placed := t.Table
	meanings := e.setting.explained.newOnes(t.meanings)
	placed.Caption = doc.Sentences(t.Caption, doc.Sentences(meanings...))
	if e.labLabel == "" {
		return e.setting.tables.numbered("", placed)
	}
	return e.setting.tables.numbered(e.labLabel+"-", placed)
}

// placeAll does so for several.
func (e *experiment) placeAll(tables []table) []doc.Element {
	var elements []doc.Element
	for _, t := range tables {
		elements = append(elements, e.place(t))
	}
	return elements
}

// tableCounter numbers the tables of one document, and keeps their names apart.
type tableCounter struct {
	names []string
}

// add counts a table. It returns its name, with -2 or the like after that if another table has it already.
func (c *tableCounter) add(name string) string {
	unique := name
	for k := 2; slices.Contains(c.names, unique); k++ {
		unique = fmt.Sprint(name, "-", k)
	}
	c.names = append(c.names, unique)
	return unique
}

// numbered returns a table as the next of the document, with a prefix before its name.
func (c *tableCounter) numbered(prefix string, table doc.Table) doc.Table {
	table.Name = c.add(prefix + table.Name)
	table.Number = len(c.names)
	return table
}
