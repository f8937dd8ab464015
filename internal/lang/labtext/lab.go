// Package labtext reads a lab: a Markdown file with experiments in it, marked as Quarto marks its code.
//
//	---
//	title: Tails                                    the front matter           frontmatter.go
//	---
//	```{mcrun}                                      a CodeBlock                codeblock.go
//	#| label: tail                                  one of its options         options.go
//	#| fig-cap: The draws                           a Caption                  captions.go
//	integrand = "x > 3"
//	```
//	The chance is `{mcrun} tail estimate`,          a Quote                    inline.go
//	as @fig-tail shows.                             a Reference
//
// Package markdown parses the text. This one finds among those nodes the marks that only a lab has, and logs what is
// wrong with them. It does not look into the TOML.
package labtext

import (
	"cmp"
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

	markByNode map[ast.Node]Mark
	// frontNumbers are the numbers that are typed in the title and the abstract.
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

// part returns the stretch of it between two offsets within its text.
func (w Word) part(start, end int) Word {
	return Word{Text: w.Text[start:end], At: w.At.File.At(w.At.Offset + start)}
}

// group returns what a group of a pattern has captured, from a match as FindStringSubmatchIndex gives it.
func (w Word) group(match []int, number int) (captured Word, found bool) {
	start := match[2*number]
	if start < 0 {
		return Word{}, false
	}
	return w.part(start, match[2*number+1]), true
}

// MarkOf returns the mark that a node of the body stands for, or nil.
func (d *Document) MarkOf(node ast.Node) Mark { return d.markByNode[node] }

// Each returns the marks of one kind.
func Each[M Mark](d *Document) (found []M) {
	for _, mark := range d.Marks {
		if own, ok := mark.(M); ok {
			found = append(found, own)
		}
	}
	return found
}

// Experiments returns the code blocks that define one, and not those that only show more of it.
func (d *Document) Experiments() (defining []*CodeBlock) {
	for _, cell := range Each[*CodeBlock](d) {
		if !cell.Repeats {
			defining = append(defining, cell)
		}
	}
	return defining
}

// Labels lists those of the experiments.
func (d *Document) Labels() (labels []string) {
	for _, cell := range d.Experiments() {
		labels = append(labels, cell.Label.Text)
	}
	return labels
}

var extensions = []string{".md", ".qmd", ".rmd", ".markdown"}

// HasExtension reports whether a file is named as Markdown is.
func HasExtension(path string) bool {
	name := strings.TrimSuffix(strings.ToLower(path), ".txt") // Notepad adds it
	return slices.Contains(extensions, filepath.Ext(name))
}

// reader finds the marks of one file.
type reader struct {
	*Document
	log *source.Log
	// warnings counts all that have been given, even beyond maxWarnings.
	warnings int
	// macros are those of LaTeX that the author has defined so far.
	macros tex.Macros

	// hasBibliography says that the front matter names one, so that a lone @key is a citation.
	hasBibliography bool
	citations       []*markdown.Citation
	// shownOnPurpose has the code and the comments in which an inline value is not meant to be filled in.
	shownOnPurpose []Span
	// hasID says which of the IDs have been given.
	hasID map[string]bool
}

// Parse logs the faults that the text alone shows.
func Parse(file *source.File, log *source.Log) *Document {
	r := &reader{
		Document: &Document{File: file, markByNode: map[ast.Node]Mark{}},
		log:      log,
		hasID:    map[string]bool{},
	}
	log.Add(file.CheckEncoding())

	// Empty lines stand in for the front matter, so that the body keeps its offsets.
	bodyStart := r.readFrontMatter()
	r.Body = markdown.Parse(strings.Repeat("\n", bodyStart)+file.Text[bodyStart:], &r.macros)
	r.warnOfSlips(r.Body.Slips)

	r.takeTitleFromBody()
	r.readMarks(r.Body.Root, false)
	slices.SortStableFunc(r.Marks, func(a, b Mark) int { return cmp.Compare(a.Where().Start, b.Where().Start) })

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

func (r *reader) warnOfSlips(slips []markdown.Slip) {
	for _, slip := range slips {
		r.warn(source.Warningf(r.File.At(slip.Offset), "%s", slip.Message).Fix("%s", slip.Remedy))
	}
}

func (r *reader) word(text string, offset int) Word { return Word{Text: text, At: r.File.At(offset)} }

func (r *reader) addMark(node ast.Node, mark Mark) {
	r.Marks = append(r.Marks, mark)
	r.markByNode[node] = mark
}

// readMarks goes through a node and all below it. As in Quarto, a code block runs even where it is hidden.
func (r *reader) readMarks(node ast.Node, isHidden bool) {
	switch node := node.(type) {
	case *ast.FencedCodeBlock:
		r.readFence(node)
	case *ast.CodeBlock:
		r.checkIndented(node)
	case *markdown.Code:
		r.readCode(node, r.File.Text)
	}

	isHidden = isHidden || markdown.IsHidden(node)
	if !isHidden {
		r.readShown(node)
	}
	for _, child := range markdown.Children(node) {
		r.readMarks(child, isHidden)
	}
}

// readShown finds the marks that count only where the reader sees them.
func (r *reader) readShown(node ast.Node) {
	switch node := node.(type) {
	case *ast.Image:
		r.readImage(node)
	case *Reference:
		r.addMark(node, node)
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
	if r.hasID[id] {
		problem := source.Errorf(r.File.At(node.Pos()), "#%s is given twice", id).Fix("choose another name")
		problem.Warning = !r.isQuartoFloat(id, node)
		r.log.Add(problem)
	}
	r.hasID[id] = true
	r.IDs = append(r.IDs, id)
}

// isQuartoFloat reports whether a node is a figure or a table that has its ID in Quarto's own way, as in {#fig-a}.
func (r *reader) isQuartoFloat(id string, node ast.Node) bool {
	_, isFloat := node.(*markdown.Float)
	isInBraces := strings.HasPrefix(r.File.Text[markdown.AttributesOf(node).IDOffset:], "{")
	return isFloat && isInBraces && markdown.Prefix(id) != ""
}

// quotationMarks include the curly ones, which a word processor puts in.
var quotationMarks = []struct{ opening, closing string }{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}}

func unquote(text string) string {
	for _, marks := range quotationMarks {
		inner, isOpened := strings.CutPrefix(text, marks.opening)
		inner, isClosed := strings.CutSuffix(inner, marks.closing)
		if isOpened && isClosed {
			return inner
		}
	}
	return text
}
