package lab

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	footnotes "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
)

var (
	typedNumber = regexp.MustCompile(`(?:\B[-−])?(?:\b\d+(?:[.,]\d+)*|\B\.\d+)(?:[eE][-+]?\d+)?%?`)
	// afterCommand finds the ends of TeX's commands, which a number may touch, as in \approx0.5.
	afterCommand = regexp.MustCompile(`\\[A-Za-z]+`)
	// noValue finds what has digits and states nothing: entities, small powers and indices, labels, and the inline values of a formula.
	noValue = regexp.MustCompile("&#?\\w+;|[_^]\\d\\b|[_^]\\{\\d\\}|\\\\(?:label|tag)\\{[^}]*\\}|`[^`]*`|(?s:<!--.*?-->)")
	// headingNumber is as in "2.1 Results" and "Question 3".
	headingNumber = regexp.MustCompile(`^(?:\pL+\.? )?\d+(?:\.\d+)*`)
)

// TypedNumbers returns the numbers that the author has typed in the prose, its tables and its formulas, in their order.
// No run has computed them.
func (d *Document) TypedNumbers() (numbers []Word) {
	markdown.Walk(d.Body.Root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Text:
			numbers = append(numbers, d.numbersInText(node)...)
		case *markdown.Formula:
			numbers = append(numbers, d.numbersIn(node.Span)...)
		case *markdown.RawTeX:
			numbers = append(numbers, d.numbersIn(node.Span)...)
		case *footnotes.Footnote:
			return node.Index >= 0 // else it is not printed
		}
		return !markdown.IsHidden(node)
	})
	slices.SortStableFunc(numbers, func(a, b Word) int { return a.At.Offset - b.At.Offset })
	return numbers
}

// numbersInText takes a node together with those that touch it, for goldmark may cut a number at its sign.
func (d *Document) numbersInText(words *ast.Text) []Word {
	before, isText := words.PreviousSibling().(*ast.Text)
	if isText && before.Segment.Stop == words.Segment.Start {
		return nil
	}
	span := Span{Start: words.Segment.Start, End: words.Segment.Stop}
	for next := words.NextSibling(); next != nil; next = next.NextSibling() {
		after, isText := next.(*ast.Text)
		if !isText || after.Segment.Start != span.End {
			break
		}
		span.End = after.Segment.Stop
	}
	if words.PreviousSibling() == nil && words.Parent().Kind() == ast.KindHeading {
		span.Start += len(headingNumber.FindString(d.File.Text[span.Start:span.End]))
	}
	return d.numbersIn(span)
}

func (d *Document) numbersIn(span Span) (numbers []Word) {
	blank := func(found string) string { return strings.Repeat(" ", len(found)) }
	text := noValue.ReplaceAllStringFunc(d.File.Text[span.Start:min(span.End, len(d.File.Text))], blank)
	text = afterCommand.ReplaceAllStringFunc(text, blank)
	for _, place := range typedNumber.FindAllStringIndex(text, -1) {
		numbers = append(numbers, Word{text[place[0]:place[1]], d.File.At(span.Start + place[0])})
	}
	return numbers
}
