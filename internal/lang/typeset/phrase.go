package typeset

import (
	"strings"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// Span is a piece of a sentence about an experiment.
type Span struct {
	Kind SpanKind
	Text string
}

// SpanKind says what the text of a [Span] is.
type SpanKind int

// The kinds: plain words, TeX, and a formula as it was typed.
const (
	WordsSpan SpanKind = iota
	MathsSpan
	CodeSpan
)

// Phrase is a sentence, or a part of one.
type Phrase []Span

func words(text string) Span {
	return Span{Kind: WordsSpan, Text: text}
}

// shownCode bounds a formula that is too long to typeset. The whole file is at the end of the report.
const shownCode = 300

// SpanOr returns some TeX or, if that is empty, the typed text as code.
func SpanOr(source, typed string) Span {
	letters := []rune(typed)
	switch {
	case strings.Contains(source, `\frac`): // a fraction in a line of text is tiny
		return Span{Kind: MathsSpan, Text: `\displaystyle ` + source}
	case source != "":
		return Span{Kind: MathsSpan, Text: source}
	case len(letters) > shownCode:
		return Span{Kind: CodeSpan, Text: string(letters[:shownCode]) + " …"}
	}
	return Span{Kind: CodeSpan, Text: typed}
}

// MathsOr is [SpanOr] in Markdown, which is how a method's account is stored.
func MathsOr(source, typed string) string {
	span := SpanOr(source, typed)
	if span.Kind == MathsSpan {
		return Inline(span.Text)
	}
	return plaintext.Code(span.Text)
}
