package tex

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Span is a formula in prose.
type Span struct {
	// Length is that of the formula as written, with its delimiters.
	Length int
	// Source is what stands between the delimiters, from Offset on.
	Source  string
	Offset  int
	Display bool
}

// maxSpan bounds the search for a closing delimiter, which keeps a text full of opening ones linear.
const maxSpan = 10_000

var (
	beginning = regexp.MustCompile(`^\\begin\{([A-Za-z]{1,20}\*?)\}`)
	// textWithMaths has dollars that close nothing.
	textWithMaths = regexp.MustCompile(`^\\(text\w{0,6}|mbox)\{([^{}$]|\$[^$]+\$)*\}`)
	blankLine     = regexp.MustCompile(`\n[ \t>]*\n`)
)

// At returns the formula that starts the text, if one does: $…$, $`…`$, \(…\), $$…$$, \[…\] or \begin{…}…\end{…}.
func At(text string) (Span, bool) {
	text = text[:min(len(text), maxSpan)]
	switch {
	case strings.HasPrefix(text, "$$"):
		return displayBetween(text, "$$", "$$")
	case strings.HasPrefix(text, "$`"):
		return inlineBetween(text, "$`", "`$")
	case strings.HasPrefix(text, "$"):
		return dollars(text)
	case strings.HasPrefix(text, `\(`):
		return inlineBetween(text, `\(`, `\)`)
	case strings.HasPrefix(text, `\[`): // Markdown's own \[1\] is only brackets
		span, ok := displayBetween(text, `\[`, `\]`)
		return span, ok && strings.ContainsAny(span.Source, "\\^_=+<>\n")
	case strings.HasPrefix(text, `\begin{math}`):
		return inlineBetween(text, `\begin{math}`, `\end{math}`)
	case beginning.MatchString(text):
		// An environment's \begin and \end are part of its formula.
		span, ok := displayBetween(text, `\begin`, `\end{`+Environment(text)+"}")
		span.Source = text[:min(len(text), span.Length)]
		span.Offset = 0
		return span, ok
	}
	return Span{}, false
}

// between returns the span from the delimiter that starts the text to the closing one. It must not be blank.
func between(text, opening, closing string) (Span, bool) {
	source, _, closed := strings.Cut(text[len(opening):], closing)
	span := Span{Length: len(opening) + len(source) + len(closing), Source: source, Offset: len(opening)}
	return span, closed && strings.TrimSpace(source) != ""
}

func displayBetween(text, opening, closing string) (Span, bool) {
	span, ok := between(text, opening, closing)
	span.Display = true
	return span, ok
}

// inlineBetween finds a formula within a line of text, which cannot go on into the next paragraph.
func inlineBetween(text, opening, closing string) (Span, bool) {
	span, ok := between(text, opening, closing)
	return span, ok && !blankLine.MatchString(span.Source)
}

// dollars returns the formula between the dollar sign that starts the text and the next.
func dollars(text string) (Span, bool) {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\': // skip the escaped character, or a whole \text{…}
			textLength := len(textWithMaths.FindString(text[i:]))
			i += max(1, textLength-1)
		case '$':
			source := text[1:i]
			isFormula := !looksLikePrices(source, text[i+1:]) && !blankLine.MatchString(source)
			return Span{Length: i + 1, Source: source, Offset: 1}, isFormula
		}
	}
	return Span{}, false
}

// looksLikePrices tells prices such as "$5 or $6" from maths, given the text between two dollar signs and after them.
// As in Pandoc, no digit follows maths, and no space stands just inside its signs. Spaces are allowed here too if they
// stand around a command, or on both sides of something with an operator.
func looksLikePrices(source, after string) bool {
	next, _ := utf8.DecodeRuneInString(after)
	if unicode.IsDigit(next) {
		return true
	}
	if strings.Contains(source, `\`) {
		return false
	}

	spaceAtStart := source != strings.TrimLeft(source, " \t\n")
	spaceAtEnd := source != strings.TrimRight(source, " \t\n")
	if spaceAtStart && spaceAtEnd {
		return !strings.ContainsAny(source, "^_=+<>")
	}
	return spaceAtStart || spaceAtEnd
}
