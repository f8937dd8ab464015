// Package source holds the text that users write, places in it, and the problems found at those places.
//
// A File is a decoded text, a Pos is a byte of one, and a Problem is a message with a Pos and a remedy:
//
//	source.Errorf(at, "there is no law %s", name).Suggest(name, laws)
//
// A Log gathers them, so that the user learns of all the faults of a file at once.
package source

import (
	"strings"
	"unicode/utf8"
)

// File is a named text in UTF-8 with \n line ends.
type File struct {
	Name string
	Text string
	// isGuessed says that it was not Unicode, and was read as Windows-1252.
	isGuessed bool
}

// Pos is a place in a file. The zero Pos is nowhere in particular.
type Pos struct {
	File   *File
	Offset int // in bytes
}

// At returns the place offset bytes into the file. An offset outside the file gives its nearer end.
func (f *File) At(offset int) Pos {
	clamped := max(0, min(offset, len(f.Text)))
	return Pos{File: f, Offset: clamped}
}

// Locate returns the line and column, both from 1, and the text of that line.
// Columns count characters, as editors do.
func (p Pos) Locate() (line, column int, text string) {
	before := p.File.Text[:p.Offset]
	start, text := LineAt(p.File.Text, p.Offset)
	line = strings.Count(before, "\n") + 1
	column = utf8.RuneCountInString(before[start:]) + 1
	return line, column, text
}

// LineAt returns the line of text that holds an offset, without its end, and where it starts.
func LineAt(text string, offset int) (start int, line string) {
	start = strings.LastIndexByte(text[:offset], '\n') + 1
	line, _, _ = strings.Cut(text[start:], "\n")
	return start, line
}

// Line returns the line number, from 1.
func (p Pos) Line() int {
	line, _, _ := p.Locate()
	return line
}
