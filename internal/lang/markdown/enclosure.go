package markdown

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file reads the markup whose closing mark can be seen from its opening, such as [words]{.class} and
// \textbf{words}. The parser leaves a node at each mark, and reads what lies between as usual. Afterwards the nodes in
// between become the children of the opening one:
//
//	\textbf{a *b*}     while parsing:  Bold, "a ", Italic("b"), nothing
//	                   afterwards:     Bold("a ", Italic("b")), nothing

// enclosure is one such pair of marks.
type enclosure struct {
	opening *Styled
	closing *nothing
	// end is the offset just after the closing mark.
	end int
}

// enclose returns the node for an opening mark, and notes where its closing mark is for readClosing.
func (r *reading) enclose(style Style, closing Span) *Styled {
	e := &enclosure{opening: &Styled{Style: style}, closing: &nothing{}, end: closing.End}
	r.closings[closing.Start] = e
	r.enclosures = append(r.enclosures, e)
	return e.opening
}

// readClosing reads a closing mark that enclose has noted.
func (r *reading) readClosing(at cursor) (ast.Node, int) {
	e := r.closings[at.offset]
	if e == nil {
		return nil, 0
	}
	return e.closing, e.end
}

// closeEnclosures moves what lies between each pair of marks into the opening node, the inner pairs first.
// A pair that overlaps other markup stays empty, and its words stay plain.
func (r *reading) closeEnclosures() {
	for i := len(r.enclosures) - 1; i >= 0; i-- {
		e := r.enclosures[i]
		if e.opening.Parent() == nil || e.opening.Parent() != e.closing.Parent() {
			continue
		}
		for {
			next := e.opening.NextSibling()
			if next == nil || next == ast.Node(e.closing) {
				break
			}
			e.opening.AppendChild(e.opening, next) // which takes it from its old place
		}
	}
}

// maxEnclosed bounds the search for a closing mark.
const maxEnclosed = 3000

// matching returns the offset of the bracket that closes the one at start, or 0.
func (r *reading) matching(start, limit int, closing byte) int {
	inside := start + 1
	end := min(limit, start+maxEnclosed)
	if inside >= end {
		return 0
	}
	length := tex.GroupEnd(r.Source[inside:end], r.Source[start], closing)
	if length < 0 {
		return 0
	}
	return inside + length
}

// readSpan reads [words]{attributes}. The words keep no colour or font of their own.
func (r *reading) readSpan(at cursor) (ast.Node, int) {
	hasEndNearby := r.spanEnd.next(r.text, at.offset) < min(at.end, at.offset+maxEnclosed)
	if !hasEndNearby {
		return nil, 0
	}
	closing := r.matching(at.offset, at.end, ']')
	if closing == 0 || at.before == ']' { // that is the second half of a link
		return nil, 0
	}
	attributes, end := r.attributesAt(closing+1, at.end)
	if end == 0 {
		return nil, 0
	}

	style := Plain
	switch {
	case r.isHidden(attributes, at.offset):
		style = Hidden
	case attributes.Has("underline") || attributes.Has("mark"):
		style = Italic
	}
	return r.enclose(style, Span{closing, end}), at.offset + 1
}

// readInlineNote reads ^[a footnote].
func (r *reading) readInlineNote(at cursor) (ast.Node, int) {
	if !strings.HasPrefix(at.rest, "^[") {
		return nil, 0
	}
	closing := r.matching(at.offset+1, at.end, ']')
	if closing == 0 {
		return nil, 0
	}
	return r.enclose(Note, Span{closing, closing + 1}), at.offset + len("^[")
}

// script matches a superscript or a subscript: a short word or number, or one mask, such as that of an inline value.
// It is narrower than Pandoc's rule, which takes all up to the next sign, and so garbles X~N(0,1),Y~Exp(1) and
// 2^10+3^2.
var script = lazy.Regexp(`^(?:` +
	`\^(?:[-+−]?[\pL\pN]+(?:[.,/]\pN+)?|[-+*†‡]|<x+>)\^|` +
	`~(?:[-+−]?[\pL\pN]+(?:[-+.,][\pL\pN]+)?|<x+>)~)`)

// readScript reads H~2~O and 1^st^.
func (r *reading) readScript(at cursor) (ast.Node, int) {
	match := script().FindString(at.rest)
	next, _ := utf8.DecodeRuneInString(at.rest[len(match):])
	if match == "" || at.before == '~' || next == '~' || unicode.IsDigit(next) { // as in x^2y^2
		return nil, 0
	}
	style := Superscript
	if match[0] == '~' {
		style = Subscript
	}
	end := at.offset + len(match)
	return r.enclose(style, Span{end - 1, end}), at.offset + 1
}
