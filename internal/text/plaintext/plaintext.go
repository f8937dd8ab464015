// Package plaintext keeps users' text as text wherever it is written: in a
// terminal, a spreadsheet, a Markdown page or a shell command.
package plaintext

import (
	"regexp"
	"strings"
	"unicode"
)

// Line puts text on one line, without the control characters that could drive a terminal.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Lines is Line for text that keeps its line ends and tabs.
func Lines(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Cell keeps a spreadsheet from taking a CSV cell for a formula, by the apostrophe that spreadsheets themselves use.
func Cell(text string) string {
	text = Line(text)
	startsFormula := strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0
	if startsFormula {
		return "'" + text
	}
	return text
}

var markdownSpecials = regexp.MustCompile("[\\\\`*_\\[\\]<>|&$~#!]")

// Markdown escapes text for use inside a line of Markdown, a table cell included.
func Markdown(text string) string { return markdownSpecials.ReplaceAllString(Line(text), `\$0`) }

// Code returns a Markdown code span, for use outside tables.
func Code(text string) string {
	text = strings.Join(strings.Fields(Line(text)), " ")
	if !strings.Contains(text, "`") {
		return "`" + text + "`"
	}
	fence := fenceFor(text, "``")
	return fence + " " + text + " " + fence
}

// CodeBlock returns a fenced Markdown code block that nothing in text can close.
func CodeBlock(language, text string) string {
	fence := fenceFor(text, "```")
	return fence + language + "\n" + strings.TrimRight(Lines(text), "\n") + "\n" + fence
}

// fenceFor doubles a run of backticks until the text has none as long.
func fenceFor(text, least string) string {
	for strings.Contains(text, least) {
		least += least
	}
	return least
}
