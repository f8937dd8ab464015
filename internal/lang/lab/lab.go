// Package lab reads a lab: a Markdown file with experiments in it, marked as Quarto marks its code.
// It finds the marks and their places, and leaves the text between them as it is.
package lab

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// Document is a lab's text with its marks.
type Document struct {
	File *source.File
	Heading
	// Marks are in the order of their starts. One may lie within the caption of another.
	Marks []Mark
}

// Span is a stretch of the text, in bytes.
type Span struct{ Start, End int }

// Where implements Mark.
func (s Span) Where() Span { return s }

// Mark is a stretch that the report replaces: a *Block, *Quote, *Image, *Table, *Reference, Omission or Pause.
type Mark interface{ Where() Span }

// Omission is not for the reader: the front matter, a comment, or a heading's attributes.
type Omission struct{ Span }

// Pause is an empty span after a passage with a Quote, where a note may stand.
type Pause struct{ Span }

// Word is a piece of text with its place.
type Word struct {
	Text string
	At   source.Pos
}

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
func (d *Document) Experiments() []*Block {
	return slices.DeleteFunc(Each[*Block](d), func(b *Block) bool { return b.Repeats })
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

// NewParser returns a parser of CommonMark with GitHub's tables, footnotes and struck text. It knows no raw HTML, so that a user's <script> is just text.
func NewParser(more ...parser.Option) parser.Parser {
	isHTML := func(p util.PrioritizedValue) bool {
		return p.Value == parser.NewHTMLBlockParser() || p.Value == parser.NewRawHTMLParser()
	}
	return parser.NewParser(append(more,
		parser.WithBlockParsers(slices.DeleteFunc(parser.DefaultBlockParsers(), isHTML)...),
		parser.WithInlineParsers(slices.DeleteFunc(parser.DefaultInlineParsers(), isHTML)...),
		parser.WithParagraphTransformers(append(parser.DefaultParagraphTransformers(), util.Prioritized(extension.NewTableParagraphTransformer(), 200))...),
		parser.WithASTTransformers(util.Prioritized(extension.NewTableASTTransformer(), 0)),
		parser.WithBlockParsers(util.Prioritized(extension.NewFootnoteBlockParser(), 999)),
		parser.WithInlineParsers(util.Prioritized(extension.NewFootnoteParser(), 101), util.Prioritized(extension.NewStrikethroughParser(), 500)),
	)...)
}

// reader finds the marks of one file.
type reader struct {
	*Document
	log *source.Log
	// text is the file's, with all that has been omitted made blank, so that offsets hold.
	text []byte
	// literal marks the bytes of code and of maths, in which the marks of prose mean nothing.
	literal []bool
	links   parser.Context
}

// Parse logs the faults that the text alone shows.
func Parse(file *source.File, log *source.Log) *Document {
	r := &reader{Document: &Document{File: file}, log: log, text: []byte(file.Text)}
	log.Add(file.CheckEncoding())
	r.readFrontMatter()
	r.omitComments()
	r.hideBarsInMaths()
	code := r.parse()
	r.readCode(code)
	r.findMaths()
	r.readTitle()
	r.readImages()
	r.readTables()
	r.readReferences()
	r.addPauses()
	slices.SortStableFunc(r.Marks, func(a, b Mark) int { return cmp.Or(a.Where().Start-b.Where().Start, b.Where().End-a.Where().End) })
	r.checkLabels()
	r.checkOverlooked(code)
	return r.Document
}

func (r *reader) word(text string, offset int) Word { return Word{text, r.File.At(offset)} }

func (r *reader) omit(span Span) {
	r.Marks = append(r.Marks, Omission{span})
	r.fill(span, ' ')
}

// fill overwrites a span of the text, but for its line ends.
func (r *reader) fill(span Span, with byte) {
	for i := span.Start; i < span.End; i++ {
		if r.text[i] != '\n' {
			r.text[i] = with
		}
	}
}

func (r *reader) markLiteral(from, to int) {
	for i := from; i < min(to, len(r.literal)); i++ {
		r.literal[i] = true
	}
}

// parse returns the nodes of code, and marks their bytes.
func (r *reader) parse() (code []ast.Node) {
	r.literal, r.links = make([]bool, len(r.text)+1), parser.NewContext()
	_ = ast.Walk(NewParser().Parse(text.NewReader(r.text), parser.WithContext(r.links)), func(node ast.Node, entering bool) (ast.WalkStatus, error) { // this walker never fails
		if lines := segments(node); entering && (node.Kind() == ast.KindCodeSpan || node.Type() == ast.TypeBlock && node.IsRaw()) {
			if code = append(code, node); len(lines) > 0 {
				r.markLiteral(lines[0].Start, lines[len(lines)-1].Stop)
			}
		}
		return ast.WalkContinue, nil
	})
	return code
}

// segments returns the lines of a block, or the pieces of a span of code.
func segments(node ast.Node) (all []text.Segment) {
	if node.Type() == ast.TypeBlock {
		return node.Lines().Sliced(0, node.Lines().Len())
	}
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		if words, ok := child.(*ast.Text); ok {
			all = append(all, words.Segment)
		}
	}
	return all
}

// matches returns those that start outside code and maths, and not after a backslash.
func (r *reader) matches(pattern *regexp.Regexp) [][]int {
	return slices.DeleteFunc(pattern.FindAllSubmatchIndex(r.text, -1), func(m []int) bool { return r.literal[m[0]] || m[0] > 0 && r.text[m[0]-1] == '\\' })
}

// omitComments drops what stands between <!-- and -->, blocks included.
func (r *reader) omitComments() {
	r.parse()
	for from := 0; ; {
		start := from + strings.Index(r.File.Text[from:], "<!--")
		if start < from {
			return
		} else if from = start + len("<!--"); r.literal[start] || r.text[start] != '<' || start > 0 && r.text[start-1] == '\\' {
			continue
		}
		length := strings.Index(r.File.Text[from:], "-->")
		if length < 0 {
			return
		}
		from += length + len("-->")
		r.omit(Span{start, from})
		if lineStart, line := source.LineAt(r.File.Text, from); strings.TrimSpace(line[from-lineStart:]) != "" { // blanks before that text would make it code
			r.fill(Span{max(start, lineStart), from}, 'x')
		}
	}
}

// hideBarsInMaths keeps a formula such as P(A|B) within its cell of a table, as the report does.
func (r *reader) hideBarsInMaths() {
	for i, all := 0, string(r.text); i < len(all); i++ {
		if span, ok := tex.At(all[i:]); ok && !r.literal[i] && !strings.Contains(all[i:i+span.Length], "\n") {
			copy(r.text[i:], strings.ReplaceAll(all[i:i+span.Length], "|", "!"))
			i += span.Length - 1
		}
	}
}

// findMaths tells each quote whether it stands in a formula. It takes them for digits, so that $ before one may still be a price's.
func (r *reader) findMaths() {
	quotes := Each[*Quote](r.Document)
	for _, q := range quotes {
		r.fill(q.Span, '0')
		clear(r.literal[q.Start:q.End])
	}
	for i, all := 0, string(r.text); i < len(all); i++ {
		if span, ok := tex.At(all[i:]); ok && !r.literal[i] {
			r.markLiteral(i, i+span.Length)
			i += span.Length - 1
		} else if all[i] == '\\' {
			i++
		}
	}
	for _, q := range quotes {
		q.InMaths = r.literal[q.Start]
	}
}

var passageEnd = regexp.MustCompile(`\n[ \t]*\n[ \t\n]*`)

// addPauses looks for a blank line with nothing indented after it.
func (r *reader) addPauses() {
	quotes := Each[*Quote](r.Document)
	for _, m := range passageEnd.FindAllIndex(r.text, -1) {
		if len(quotes) > 0 && quotes[0].End <= m[0] && !r.literal[m[0]] && r.text[m[1]-1] == '\n' {
			r.Marks = append(r.Marks, Pause{Span{m[0], m[0]}})
			quotes = slices.DeleteFunc(quotes, func(q *Quote) bool { return q.End <= m[0] })
		}
	}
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
