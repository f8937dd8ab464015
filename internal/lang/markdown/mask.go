package markdown

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file finds the stretches of prose in which Markdown's signs mean nothing: comments, code and formulas.
//
// CommonMark settles the blocks before it looks into any line. So a line of a formula that starts with + would
// start a list, a bar in it would end a table's cell, and a fence within a comment would start code. Pandoc, like
// the author, reads from left to right. To do the same, each line is searched at the moment when goldmark takes it
// for prose. What is found becomes a node, and its bytes in the source are overwritten with a mask, <xx…x>.
// The mask covers line ends too, so that goldmark sees one long line. Its inline parser later picks the node up there.
//
//	| $P(A|B)$ | `a|b` |      the text: a row of four cells to CommonMark
//	| <xxxxxx> | <xxx> |      the source: a row of two, with every offset as it was

// masker is the part of a reading's state that the masking needs.
type masker struct {
	// masked has the node and the end of each mask, by its start.
	masked map[int]mask
	// withDigits is the text with zeros in place of its inline values. A $ before a value then stands before a digit,
	// as in a price, and does not close a formula.
	withDigits string

	// Each of these searches for the pattern of its name.
	commentEnd lookahead
	passageEnd lookahead
	displayEnd lookahead
	spanEnd    lookahead
}

type mask struct {
	node ast.Node
	end  int
}

var (
	// computedCode is an inline value, or inline code of R or another language.
	computedCode = lazy.Regexp("`(?:[\\s\\pZ]*\\{[\\s\\pZ]*\\w+[\\s\\pZ]*\\}|r )[^`]*`")
	// passageEnd is as far as code or an inline formula may reach: a blank line, or a line that starts a fence,
	// a division, a row of a table, a heading or an item.
	passageEnd = lazy.Regexp("\n[ \t>]*(\n|```|~~~|:::|\\||#{1,6} |[-+*] |\\d{1,9}[.)] )")
	// displayEnd is as far as a displayed formula may reach: a line that starts a fence, a division or a heading.
	displayEnd = lazy.Regexp("\n[ \t>]*(```|~~~|:::|#{1,6} )")

	commentEnd = lazy.Regexp("-->")
	// spanEnd is the middle of [words]{attributes}.
	spanEnd = lazy.Regexp(`\]\{`)
)

func newMasker(source string) masker {
	zeros := func(code string) string { return strings.Repeat("0", len(code)) }
	return masker{
		masked:     map[int]mask{},
		withDigits: computedCode().ReplaceAllStringFunc(source, zeros),
		commentEnd: lookahead{pattern: commentEnd, found: -1},
		passageEnd: lookahead{pattern: passageEnd, found: -1},
		displayEnd: lookahead{pattern: displayEnd, found: -1},
		spanEnd:    lookahead{pattern: spanEnd, found: -1},
	}
}

// lookahead searches a text for the next match of a pattern. It remembers its last answer, which holds for every
// offset up to that match. Otherwise a text with n openings and no closing would be searched to its end n times.
type lookahead struct {
	pattern func() *regexp.Regexp
	// The last search started at from, and its answer was found.
	from  int
	found int
}

// next returns the offset of the first match at or after from, or else the text's length.
func (l *lookahead) next(source string, from int) int {
	if l.from <= from && from <= l.found {
		return l.found
	}
	l.from = from
	l.found = len(source)
	match := l.pattern().FindStringIndex(source[from:])
	if match != nil {
		l.found = from + match[0]
	}
	return l.found
}

// takeLine masks the reader's line, and then lets goldmark have it: it sets the reader to that line, without any
// comments at its ends, and calls take. If the line has only comments, take is not called.
// Either way the reader is left at the end of the line.
func (r *reading) takeLine(reader text.Reader, pc parser.Context, take func()) {
	number, line := reader.Position()
	earlierComments := len(r.Comments)
	depth := quoteDepth(pc)

	// A mask may cover line ends, so the line ends at the first one outside all masks.
	end := line.Start
	for r.text[end] != '\n' {
		end = r.maskAt(end, depth)
	}
	end++

	ownComments := r.Comments[earlierComments:]
	prose := r.withoutOuterComments(text.NewSegment(line.Start, end), ownComments)
	if !prose.IsEmpty() {
		moveReader(reader, number, prose)
		take()
	}
	moveReader(reader, number, text.NewSegment(end-1, end))
}

func moveReader(reader text.Reader, number int, line text.Segment) {
	reader.Advance(0) // it drops the line that it has cached
	reader.SetPosition(number, line)
}

// withoutOuterComments narrows a line to what lies between the comments at its start and those at its end.
// That lets a row of a table, or a heading with attributes, have a comment before or after it.
func (r *reading) withoutOuterComments(line text.Segment, comments []Span) text.Segment {
	for len(comments) > 0 && r.isBlankBetween(line.Start, comments[0].Start) {
		line.Start = comments[0].End
		comments = comments[1:]
	}
	if r.isBlankBetween(line.Start, line.Stop) {
		return text.NewSegment(line.Stop, line.Stop)
	}

	end := line.Stop
	for _, last := range slices.Backward(comments) {
		if !r.isBlankBetween(last.End, end) {
			break
		}
		end = last.Start
	}

	if end < line.Stop { // the shortened line needs a line end of its own
		end = len(strings.TrimRight(r.text[:end], " \t"))
		r.Source[end] = '\n'
		line.Stop = end + 1
	}
	return line.TrimLeftSpace(r.Source)
}

func (r *reading) isBlankBetween(start, end int) bool {
	return strings.TrimSpace(r.text[start:end]) == ""
}

// quoteDepth counts the quotations that the current line stands in, and so the > signs that start it.
func quoteDepth(pc parser.Context) int {
	depth := 0
	for _, opened := range pc.OpenedBlocks() {
		if opened.Node.Kind() == ast.KindBlockquote {
			depth++
		}
	}
	return depth
}

// maskAt masks what starts at an offset, and returns the offset at which to go on.
func (r *reading) maskAt(start, quoteDepth int) int {
	known, isMasked := r.masked[start]
	if isMasked {
		return known.end
	}
	switch r.text[start] {
	case '[':
		return r.maskLinkComment(start)
	case '<':
		return r.maskComment(start)
	case '`':
		return r.maskCode(start, quoteDepth)
	case '$', '\\':
		return r.maskTeX(start, quoteDepth)
	case ']':
		return r.maskAddress(start)
	}
	return start + 1
}

// cover overwrites a span of the source with the mask <xx…x>, and keeps the node that stands for it.
// It returns the end of the span.
func (r *reading) cover(span Span, node ast.Node) int {
	node.SetPos(span.Start)
	r.masked[span.Start] = mask{node, span.End}
	for i := span.Start; i < span.End; i++ {
		r.Source[i] = 'x'
	}
	r.Source[span.End-1] = '>'
	r.Source[span.Start] = '<'
	return span.End
}

func (r *reading) coverComment(span Span) int {
	r.Comments = append(r.Comments, span)
	return r.cover(span, &nothing{})
}

// readMasked is the inline parser that picks a node up at its mask.
func (r *reading) readMasked(at cursor) (ast.Node, int) {
	found := r.masked[at.offset]
	return found.node, found.end
}

const (
	commentOpening = "<!--"
	commentClosing = "-->"
)

// maskComment masks a <!-- comment --> that starts at an offset, and returns the offset at which to go on.
func (r *reading) maskComment(start int) int {
	if !strings.HasPrefix(r.text[start:], commentOpening) {
		return start + 1
	}
	closing := r.commentEnd.next(r.text, start+len(commentOpening))
	if closing == len(r.text) {
		r.slip(start, "this comment is never closed, so it is printed", "end it with -->")
		return start + 1
	}
	end := closing + len(commentClosing)

	// An editor that comments out a line which has a comment puts one within the other.
	// So for each inner opening, the comment goes on to a further closing on the same line.
	innerOpenings := strings.Count(r.text[start+1:closing], commentOpening)
	for range innerOpenings {
		rest := r.ahead(end)
		length := strings.Index(rest, commentClosing)
		if length < 0 || strings.Contains(rest[:length], commentOpening) {
			r.slip(closing, "this ends the comment, although another has begun within it, so what follows is printed",
				"remove the inner <!-- and -->")
			break
		}
		end += length + len(commentClosing)
	}
	return r.coverComment(Span{start, end})
}

// linkComment is the definition of a link to nowhere, as in [//]: # (a note), which authors use for a comment.
var linkComment = lazy.Regexp(`^\[[^\[\]^]*\]: *(?:#|<>)(?:[ (]|$)`)

// maskLinkComment masks such a comment: its whole line, and further ones until its parentheses are closed.
func (r *reading) maskLinkComment(start int) int {
	before := strings.TrimRight(r.text[:start], " \t>")
	startsLine := before == "" || strings.HasSuffix(before, "\n")
	if !startsLine || !linkComment().MatchString(r.ahead(start)) {
		return start + 1
	}

	limit := r.passageEnd.next(r.text, start)
	end := start + strings.IndexByte(r.text[start:], '\n')
	open := strings.Count(r.text[start:end], "(") - strings.Count(r.text[start:end], ")")
	for i := end; open > 0 && i < limit; i++ {
		switch r.text[i] {
		case '(':
			open++
		case ')':
			open--
		}
		if open == 0 {
			end = i + 1
		}
	}
	return r.coverComment(Span{start, end})
}

// rawFormat marks code as meant for the output itself.
// RStudio's visual editor puts it on the HTML and the LaTeX that it finds.
var rawFormat = lazy.Regexp(`^\{=(?:html|tex|latex)\}`)

// maskCode masks the inline code that starts at an offset, and returns the offset at which to go on.
// As in CommonMark, the code ends at a run of exactly as many backticks as open it.
func (r *reading) maskCode(start, quoteDepth int) int {
	fence := backticksAt(r.text, start)
	closing, isClosed := r.closingBackticks(start, fence)
	if !isClosed {
		return start + fence
	}
	end := closing + fence

	// Of raw code only the marks are masked, so that it is read as if it stood bare.
	format := rawFormat().FindString(r.ahead(end))
	if format != "" {
		r.cover(Span{closing, end + len(format)}, &nothing{})
		return r.cover(Span{start, start + fence}, &nothing{})
	}

	code := r.code(Span{start, end}, fence, quoteDepth)
	return r.cover(code.Span, code)
}

func (r *reading) closingBackticks(start, count int) (offset int, found bool) {
	limit := r.passageEnd.next(r.text, start)
	offset = start + count
	for offset < limit {
		run := backticksAt(r.text, offset)
		if run == count {
			return offset, true
		}
		offset += max(1, run)
	}
	return 0, false
}

func backticksAt(source string, offset int) int {
	return leading(source[offset:], "`")
}

// code makes the node for inline code. Its span includes the backticks, of which there are fence at each end.
func (r *reading) code(span Span, fence, quoteDepth int) *Code {
	contentStart := span.Start + fence
	content := withoutQuoteSigns(r.text[contentStart:span.End-fence], quoteDepth)
	return &Code{
		Span:         span,
		Content:      strings.ReplaceAll(content, "\n", " "),
		ContentStart: contentStart,
	}
}

// withoutQuoteSigns puts spaces in place of the > that start each further line within a quotation.
func withoutQuoteSigns(source string, depth int) string {
	lines := strings.Split(source, "\n")
	for i := 1; i < len(lines); i++ {
		signs := leading(lines[i], " \t>")
		lines[i] = strings.Replace(lines[i][:signs], ">", " ", depth) + lines[i][signs:]
	}
	return strings.Join(lines, "\n")
}

// maskedSpace stands for a space in an address. goldmark would end the address at a space, but takes this control
// character for a letter.
const maskedSpace = '\x1f'

// fileAddress captures the address of a link or an image if it ends as a file's name does: ](my plot.png "A title").
var fileAddress = lazy.Regexp(`^\]\( *((?:[^()"<]|\([^()"<]*\))+\.\w{2,5})(?: +"[^"<]*")? *\)`)

// anyAddress matches any other address. That has no spaces except within code, and may have a title.
var anyAddress = lazy.Regexp("^\\]\\((?:[^\\s()`<]|`[^`]*`)*(?: +\"[^\"<]*\")?\\)")

// maskAddress keeps code and formulas out of an address, and lets the name of a file have spaces, as Pandoc does.
func (r *reading) maskAddress(start int) int {
	match := fileAddress().FindStringSubmatchIndex(r.ahead(start))
	if match == nil {
		address := anyAddress().FindString(r.ahead(start))
		return start + max(1, len(address))
	}

	name := Span{start + match[2], start + match[3]}
	for i := name.Start; i < name.End; i++ {
		if r.text[i] == ' ' {
			r.Source[i] = maskedSpace
		}
	}
	return start + match[1]
}

// maxMarkup bounds the length of the signs that patterns find, such as attributes.
const maxMarkup = 1000

// ahead returns the text from an offset to the end of its line, as far as a pattern needs to see.
func (r *reading) ahead(offset int) string {
	line, _, _ := strings.Cut(r.text[offset:min(len(r.text), offset+maxMarkup)], "\n")
	return line
}
