// Package labtext reads a lab: a Markdown file with experiments in it, marked as Quarto marks its code.
// Package markdown parses its text. This one finds among those nodes the marks that only a lab has.
package labtext

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// Document is a lab's text with its marks.
type Document struct {
	File *source.File
	Heading
	// Body is all that follows the front matter. Its offsets are those of the file.
	Body *markdown.Document
	// Marks are in the order of their starts.
	Marks []Mark
	// IDs are the names that the author has given to figures, tables, equations, sections and theorems.
	IDs []string

	byNode map[ast.Node]Mark
	// frontNumbers are those typed in the title and the abstract.
	frontNumbers []Word
}

// Span is a stretch of the text, in bytes.
type Span = markdown.Span

// Mark is a stretch that the report replaces: a *CodeBlock, *Quote, *ForeignValue, *Image or *Reference.
type Mark interface{ Where() Span }

// Reference stands for the number of a figure, a table or the like, as in @fig-tail-draws.
type Reference = markdown.Reference

// Word is a piece of text with its place.
type Word struct {
	Text string
	At   source.Pos
}

// MarkOf returns the one that a node of the body stands for, or nil.
func (d *Document) MarkOf(node ast.Node) Mark { return d.byNode[node] }

// Each returns the marks of one kind.
func Each[M Mark](d *Document) (found []M) {
	for _, mark := range d.Marks {
		if own, ok := mark.(M); ok {
			found = append(found, own)
		}
	}
	return found
}

// Experiments returns the blocks that define one, and not those that only show more of it.
func (d *Document) Experiments() []*CodeBlock {
	return slices.DeleteFunc(Each[*CodeBlock](d), func(b *CodeBlock) bool { return b.Repeats })
}

// Labels lists theirs.
func (d *Document) Labels() (labels []string) {
	for _, b := range d.Experiments() {
		labels = append(labels, b.Label.Text)
	}
	return labels
}

// HasExtension reports whether a file is named as Markdown is. Notepad adds .txt.
func HasExtension(path string) bool {
	return slices.Contains([]string{".md", ".qmd", ".rmd", ".markdown"}, filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".txt")))
}

// reader finds the marks of one file.
type reader struct {
	*Document
	log    *source.Log
	macros tex.Macros
	// hasBibliography says that the front matter names one, so that a lone @key is a citation.
	hasBibliography bool
	// shownOnPurpose has the code and the comments in which an inline value is not meant to be filled in.
	shownOnPurpose []Span
	citations      []*markdown.Citation
	named          map[string]bool
	warnings       int
}

// Parse logs the faults that the text alone shows.
func Parse(file *source.File, log *source.Log) *Document {
	r := &reader{Document: &Document{File: file, byNode: map[ast.Node]Mark{}}, log: log, named: map[string]bool{}}
	log.Add(file.CheckEncoding())
	bodyStart := r.readFrontMatter()
	r.Body = markdown.Parse(strings.Repeat("\n", bodyStart)+file.Text[bodyStart:], &r.macros)
	for _, slip := range r.Body.Slips {
		r.warn(source.Warningf(file.At(slip.Offset), "%s", slip.Message).Fix("%s", slip.Remedy))
	}
	r.readTitle()
	r.readMarks(r.Body.Root, false)
	slices.SortStableFunc(r.Marks, func(a, b Mark) int { return a.Where().Start - b.Where().Start })
	r.checkLabels()
	r.checkOverlooked()
	r.checkCitations()
	return r.Document
}

// maxWarnings is more than anyone will read.
const maxWarnings = 200

func (r *reader) warn(problem *source.Problem) {
	r.warnings++
	if r.warnings <= maxWarnings {
		r.log.Add(problem)
	}
}

func (r *reader) word(text string, offset int) Word { return Word{text, r.File.At(offset)} }

func (r *reader) add(node ast.Node, mark Mark) {
	r.Marks = append(r.Marks, mark)
	r.byNode[node] = mark
}

// readMarks goes through a node and all below it. As in Quarto, a block runs even where it is hidden.
func (r *reader) readMarks(node ast.Node, hidden bool) {
	hidden = hidden || markdown.IsHidden(node)
	switch node := node.(type) {
	case *ast.FencedCodeBlock:
		r.readFence(node)
	case *ast.CodeBlock:
		r.checkIndented(node)
	case *markdown.Code:
		r.readCode(node)
	}
	if !hidden {
		r.readShown(node)
	}
	for _, child := range markdown.Children(node) {
		r.readMarks(child, hidden)
	}
}

func (r *reader) readShown(node ast.Node) {
	switch node := node.(type) {
	case *ast.Image:
		r.readImage(node)
	case *Reference:
		r.add(node, node)
	case *markdown.Citation:
		r.citations = append(r.citations, node)
	case *markdown.Formula:
		for _, id := range node.Labels() {
			r.addID(id, node)
		}
	}
	r.addID(markdown.AttributesOf(node).ID, node)
}

func (r *reader) addID(id string, node ast.Node) {
	if id == "" {
		return
	}
	if r.named[id] {
		problem := source.Warningf(r.File.At(node.Pos()), "#%s is given twice", id).Fix("choose another name")
		_, isFloat := node.(*markdown.Float)
		inBraces := strings.HasPrefix(r.File.Text[markdown.AttributesOf(node).IDOffset:], "{")
		problem.Warning = !isFloat || !inBraces || markdown.Prefix(id) == ""
		r.log.Add(problem)
	}
	r.named[id] = true
	r.IDs = append(r.IDs, id)
}

func unquote(text string) string {
	for _, pair := range []string{`""`, "''", "“”", "‘’"} {
		marks := strings.Split(pair, "")
		if inner, opened := strings.CutPrefix(text, marks[0]); opened && strings.HasSuffix(inner, marks[1]) {
			return strings.TrimSuffix(inner, marks[1])
		}
	}
	return text
}
