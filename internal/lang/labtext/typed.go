package labtext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	footnotes "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file finds the numbers that an author has typed. No run has computed them, so no check can confirm them.

var (
	// typedNumber captures one with its sign, unless that is a hyphen after a word.
	typedNumber = regexp.MustCompile(`(?:(?:^|[^\pL\pN])([-−]))?(\p{Nd}+(?:[.,．]\p{Nd}+)*|\.\p{Nd}+)([eE][-+]?\d+)?%?`)
	// noValue finds what has digits and states nothing: a name such as x1, a small power or index, and a label.
	noValue = regexp.MustCompile(`\\label\{[^}]*\}|\\[A-Za-z]+|[_^]\{\d\}|(?:\b[A-Za-z]\w*|[_^])\d+(?:[.,]\d+)?`)
	// headingNumber is as in "2.1 Results" and "Question 3".
	headingNumber = regexp.MustCompile(`^(?:\pL+\.? )?[1-9]\d?(?:\.\d{1,2})*\b\.?(?:\D|$)`)
	decimal       = regexp.MustCompile(`[.．]\p{Nd}`)
)

// TypedNumbers returns those that the report shows, in their order. In code and in the title only decimals count.
func (d *Document) TypedNumbers() []Word {
	numbers := slices.Clone(d.frontNumbers)
	for _, found := range typedIn(d.Body, d.MarkOf) {
		numbers = append(numbers, Word{found.text, d.File.At(found.offset)})
	}
	numbers = append(numbers, d.alteredValues()...)
	slices.SortStableFunc(numbers, func(a, b Word) int { return a.At.Offset - b.At.Offset })
	return numbers
}

var (
	// What touches a value on one side can make another number of it: a sign, a point, an exponent, or a command that hides it.
	altersFromBefore = regexp.MustCompile(`(?:(?:^|[^\pL\pN\s)}` + "`" + `-])\s*|\s)([-−])$|(\d*\.|\d|\\phantom\{|\\(?:text)?color\{\w*\}\{?|\x{202E}|&#x202[eE];|&#8238;)$`)
	altersFromAfter  = regexp.MustCompile("^(?:[eE][-+]?[\\d`]|\\.?[\\d`])")
)

// alteredValues returns the inline values that the author has so added to, each as in -{value}.
func (d *Document) alteredValues() (altered []Word) {
	const reach = 30 // bytes on each side
	text := d.File.Text
	for _, q := range Each[*Quote](d) {
		before := ""
		match := altersFromBefore.FindStringSubmatch(text[max(0, q.Start-reach):q.Start])
		if match != nil {
			before = match[1] + match[2]
		}
		after := strings.TrimSuffix(altersFromAfter.FindString(text[q.End:min(len(text), q.End+reach)]), "`")
		if before+after != "" {
			altered = append(altered, Word{before + "{value}" + after, d.File.At(q.Start)})
		}
	}
	return altered
}

// NumbersIn returns those of a text that is no lab, such as an experiment's description.
func NumbersIn(text string) []string {
	return numbersOf(markdown.Parse(text, &tex.Macros{}))
}

func numbersOf(text *markdown.Document) (numbers []string) {
	for _, found := range typedIn(text, func(ast.Node) Mark { return nil }) {
		numbers = append(numbers, found.text)
	}
	return numbers
}

// noteFrontNumbers keeps some of the front matter's, at their key.
func (r *reader) noteFrontNumbers(key Word, numbers []string) {
	for _, number := range numbers {
		r.frontNumbers = append(r.frontNumbers, Word{number, key.At})
	}
}

// typed is a number, with the offset at which its line of text, its formula or its code starts.
type typed struct {
	text   string
	offset int
}

func typedIn(text *markdown.Document, markOf func(ast.Node) Mark) (all []typed) {
	add := func(offset int, numbers []string) {
		for _, number := range numbers {
			all = append(all, typed{number, offset})
		}
	}
	markdown.Walk(text.Root, func(node ast.Node) bool {
		_, isImage := markOf(node).(*Image)
		if markdown.IsHidden(node) || markOf(node) != nil && !isImage {
			return false
		}
		switch node := node.(type) {
		case *ast.Text:
			add(node.Segment.Start, numbersInWords(lineStartingAt(text, node)))
		case *ast.String:
			add(node.Parent().Pos(), numbersInWords(string(node.Value)))
		case *markdown.Formula:
			add(node.Start, numbersInWords(node.TeX(func(*markdown.Code) string { return " " })))
		case *markdown.RawTeX:
			add(node.Start, numbersInWords(node.Source))
		case *markdown.Division:
			add(node.Pos(), numbersInWords(markdown.AttributesOf(node).Values["title"]))
		case *markdown.Code:
			add(node.Start, decimalsIn(node.Content))
		case *ast.CodeBlock, *ast.FencedCodeBlock:
			for _, line := range node.Lines().Sliced(0, node.Lines().Len()) {
				add(line.Start, decimalsIn(text.Written(line)))
			}
		case *footnotes.Footnote:
			return node.Index >= 0 // else it is not printed
		}
		return true
	})
	return all
}

// lineStartingAt joins a node with those that touch it, for goldmark may cut a number at its sign. It gives "" for those others.
func lineStartingAt(text *markdown.Document, first *ast.Text) string {
	touches := func(a, b ast.Node) bool {
		left, leftIsText := a.(*ast.Text)
		right, rightIsText := b.(*ast.Text)
		return leftIsText && rightIsText && left.Segment.Stop == right.Segment.Start
	}
	if touches(first.PreviousSibling(), first) {
		return ""
	}
	last := first
	for touches(last, last.NextSibling()) {
		last = last.NextSibling().(*ast.Text)
	}
	words := markdown.Literal(text.Written(first.Segment.WithStop(last.Segment.Stop)))
	if first.PreviousSibling() == nil && first.Parent().Kind() == ast.KindHeading {
		return words[len(headingNumber.FindString(words)):]
	}
	return words
}

func numbersInWords(words string) (numbers []string) {
	words = noValue.ReplaceAllStringFunc(words, func(found string) string {
		if decimal.MatchString(found) && !strings.HasPrefix(found, `\`) {
			return found
		}
		return " "
	})
	for _, match := range typedNumber.FindAllStringSubmatchIndex(words, -1) {
		start := match[4]
		if match[2] >= 0 {
			start = match[2]
		}
		numbers = append(numbers, words[start:match[1]])
	}
	return numbers
}

func decimalsIn(words string) []string {
	return slices.DeleteFunc(numbersInWords(words), func(number string) bool { return !decimal.MatchString(number) })
}
