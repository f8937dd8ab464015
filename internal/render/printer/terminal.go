package printer

import (
	"strings"

	"github.com/rivo/uniseg"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

const (
	// terminalWidth is the column at which sentences wrap. Tables are as wide as they need to be.
	terminalWidth = 92
	// margin stands before each cell of a table, and before each note.
	margin = "  "
	// maxHangingIndent keeps a long label from pushing the lines below it far to the right.
	maxHangingIndent = 8
)

// Terminal gathers plain text. It shows the same tables and notes as a page, but a summary is so much shorter than a
// report that its caller lays it out, line by line. No control character gets through, lest it drive the terminal.
type Terminal struct {
	out strings.Builder
}

// String returns all that has been written.
func (t *Terminal) String() string {
	return t.out.String()
}

// Line writes one, however long it is.
func (t *Terminal) Line(words string) {
	t.out.WriteString(plaintext.Line(words) + "\n")
}

// Gap writes a blank line.
func (t *Terminal) Gap() {
	t.Line("")
}

// Heading writes one after a blank line, with single spaces between its words.
func (t *Terminal) Heading(words string) {
	t.Gap()
	t.Line(strings.Join(strings.Fields(words), " "))
}

// Table writes the header and the rows in aligned columns, without the caption and the notes.
func (t *Terminal) Table(table doc.Table) {
	var header []string
	for _, column := range table.Columns {
		header = append(header, column.Header.String())
	}
	lines := [][]string{header}
	for _, row := range table.Rows {
		var cells []string
		for _, cell := range row {
			cells = append(cells, plaintext.Line(cell.String()))
		}
		lines = append(lines, cells)
	}

	widths := make([]int, len(table.Columns))
	for _, cells := range lines {
		for j, cell := range cells {
			widths[j] = max(widths[j], uniseg.StringWidth(cell))
		}
	}

	for _, cells := range lines {
		var line strings.Builder
		for j, cell := range cells {
			padding := strings.Repeat(" ", widths[j]-uniseg.StringWidth(cell))
			line.WriteString(margin + cell + padding)
		}
		t.Line(strings.TrimRight(line.String(), " "))
	}
}

// Notes writes those of a table after a blank line, if there are any.
func (t *Terminal) Notes(notes []doc.Note) {
	if len(notes) > 0 {
		t.Gap()
	}
	for _, note := range notes {
		heading := note.Heading
		if note.Rows != "" {
			heading += " (" + note.Rows + ")"
		}
		t.Labelled("["+note.Mark+"]", heading+": "+note.Message)
	}
}

// Paragraph writes words, wrapped.
func (t *Terminal) Paragraph(words string) {
	t.wrap("", words)
}

// Labelled writes words after a label such as "Note:". Their further lines are indented.
func (t *Terminal) Labelled(label, words string) {
	t.wrap(margin+plaintext.Line(label), words)
}

func (t *Terminal) wrap(lead, words string) {
	hangingIndent := strings.Repeat(" ", min(uniseg.StringWidth(lead), maxHangingIndent))
	line := lead
	for i, word := range strings.Fields(plaintext.Line(words)) {
		if i > 0 && uniseg.StringWidth(line+word) >= terminalWidth {
			t.Line(line)
			line = hangingIndent
		}
		if line != "" {
			line += " "
		}
		line += word
	}
	t.Line(line)
}
