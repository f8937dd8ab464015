package prose

import (
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file reads the two kinds of short text that results.json holds with formulas in them.

// Line reads a title: plain words on one line, in which only the formulas mean more, as in "The mean of $X^2$".
func Line(title string) doc.Text {
	var text doc.Text
	wordsStart := 0
	for at := 0; at < len(title); {
		span, isFormula := tex.At(title[at:])
		if !isFormula {
			at++
			continue
		}

		text = append(text, doc.Plain(title[wordsStart:at])...)
		if strings.TrimSpace(span.Source) != "" {
			text = append(text, doc.Maths(plaintext.Line(span.Source))...)
		}
		at += span.Length
		wordsStart = at
	}
	return append(text, doc.Plain(title[wordsStart:])...)
}

// Lines is Line for a title that keeps the ends of its lines.
func Lines(title string) doc.Text {
	var text doc.Text
	for i, line := range strings.Split(title, "\n") {
		if i > 0 {
			text = append(text, doc.TagBreak)
		}
		text = append(text, Line(line)...)
	}
	return text
}

// Phrase reads a symbol or a setting of a method's stored account, such as
// "Proposal: $`x \sim \mathcal{N}(6, 1)`$". That is Markdown with escaped words, code spans and formulas alone.
func Phrase(phrase string) doc.Text {
	phrase = plaintext.Line(phrase)

	var text doc.Text
	wordsStart := 0
	for at := 0; at < len(phrase); {
		if phrase[at] == '\\' {
			at += len(`\*`)
			continue
		}
		piece, length := leadingSpan(phrase[at:])
		if length == 0 {
			at++
			continue
		}

		text = append(text, typedWords(phrase[wordsStart:at])...)
		text = append(text, piece...)
		at += length
		wordsStart = at
	}
	return append(text, typedWords(phrase[wordsStart:])...)
}

// leadingSpan returns the formula or the code with which a phrase starts, and its length. That is 0 if there is none.
func leadingSpan(phrase string) (piece doc.Text, length int) {
	if rest, isFormula := strings.CutPrefix(phrase, "$`"); isFormula {
		source, after, _ := strings.Cut(rest, "`")
		if !strings.HasPrefix(after, "$") {
			return nil, 0
		}
		return doc.Text{doc.Formula{TeX: source}}, len("$``$") + len(source)
	}

	rest := strings.TrimLeft(phrase, "`")
	fence := phrase[:len(phrase)-len(rest)]
	code, _, isClosed := strings.Cut(rest, fence)
	if fence == "" || !isClosed {
		return nil, 0
	}
	return doc.Code(code), 2*len(fence) + len(code)
}
