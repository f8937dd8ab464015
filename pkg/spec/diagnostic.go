package spec

import (
	"fmt"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// Diagnostic is an error or a warning about a place in an experiment file.
type Diagnostic struct {
	File string
	// Line and Column count from 1, Column in characters. They are 0 if the fault has no one place.
	Line   int
	Column int
	// Text is the line itself.
	Text    string
	Message string
	Remedy  string
	Warning bool
}

// Error lists all the errors of a file, and its warnings, in the order of their places.
type Error struct {
	Diagnostics []Diagnostic
	// DataFiles are the paths of the data files that the experiment was found to read.
	// A change to one of them may mend the error too.
	DataFiles []string
}

func (e *Error) Error() string {
	parts := make([]string, len(e.Diagnostics))
	for i, d := range e.Diagnostics {
		parts[i] = d.String()
	}
	return strings.Join(parts, "\n")
}

// String gives file:line:column: message, and below it the line, a caret and the remedy.
func (d Diagnostic) String() string {
	head := d.Message
	if d.Warning {
		head = "warning: " + head
	}
	switch {
	case d.Line > 0:
		head = fmt.Sprintf("%s:%d:%d: %s", d.File, d.Line, d.Column, head)
	case d.File != "":
		head = d.File + ": " + head
	}
	lines := []string{plaintext.Line(head)}
	if d.Line > 0 && d.Text != "" {
		text, caret := excerpt([]rune(plaintext.Line(d.Text)), d.Column-1)
		lines = append(lines, text, strings.Repeat(" ", caret)+"^")
	}
	if d.Remedy != "" {
		lines = append(lines, plaintext.Line(d.Remedy))
	}
	return strings.Join(lines, "\n    ")
}

// excerpt shortens a long line to the part around a character, and returns that character's index in the result.
func excerpt(line []rune, at int) (string, int) {
	const reach = 60 // the characters kept on each side
	at = max(0, min(at, len(line)))
	if len(line) > at+reach {
		line = append(line[:at+reach:at+reach], '…')
	}
	if at > reach {
		line = append([]rune{'…'}, line[at-reach:]...)
		at = reach + 1
	}
	return string(line), at
}

// maxDiagnostics keeps a file that is no experiment at all from flooding the screen.
const maxDiagnostics = 50

// diagnostics converts problems to their public form. Those past the limit are only counted.
func diagnostics(problems []source.Problem) []Diagnostic {
	var all []Diagnostic
	for i, p := range problems {
		if i == maxDiagnostics {
			return append(all, Diagnostic{Message: fmt.Sprintf("and %d more", len(problems)-i)})
		}
		d := Diagnostic{Message: p.Message, Remedy: p.Remedy, Warning: p.Warning}
		if p.At.File != nil {
			d.File = p.At.File.Name
			d.Line, d.Column, d.Text = p.At.Locate()
		}
		all = append(all, d)
	}
	return all
}
