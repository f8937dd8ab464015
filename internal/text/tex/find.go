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
	between := func(opening, closing string, display bool) (Span, bool) {
		source, _, closed := strings.Cut(text[len(opening):], closing)
		span := Span{Length: len(opening) + len(source) + len(closing), Source: source, Offset: len(opening), Display: display}
		return span, closed && strings.TrimSpace(source) != "" && (display || !blankLine.MatchString(source))
	}
	switch {
	case strings.HasPrefix(text, "$$"):
		return between("$$", "$$", true)
	case strings.HasPrefix(text, "$`"):
		return between("$`", "`$", false)
	case strings.HasPrefix(text, "$"):
		return dollars(text)
	case strings.HasPrefix(text, `\(`):
		return between(`\(`, `\)`, false)
	case strings.HasPrefix(text, `\[`): // Markdown's own \[1\] is only brackets
		span, ok := between(`\[`, `\]`, true)
		return span, ok && strings.ContainsAny(span.Source, "\\^_=+<>\n")
	case strings.HasPrefix(text, `\begin{math}`):
		return between(`\begin{math}`, `\end{math}`, false)
	case beginning.MatchString(text):
		span, ok := between(`\begin`, `\end{`+beginning.FindStringSubmatch(text)[1]+"}", true)
		span.Source = text[:min(len(text), span.Length)]
		span.Offset = 0
		return span, ok
	}
	return Span{}, false
}

// dollars tells maths from prices such as "$5 or $6" as Pandoc does: no digit follows it, and no space stands just inside
// its signs. Spaces are allowed here too if they stand on both sides, or around a command.
func dollars(text string) (Span, bool) {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i += max(1, len(textWithMaths.FindString(text[i:]))-1)
		case '$':
			source := text[1:i]
			next, _ := utf8.DecodeRuneInString(text[i+1:])
			left, right := source != strings.TrimLeft(source, " \t\n"), source != strings.TrimRight(source, " \t\n")
			paddedMaths := strings.Contains(source, `\`) || left && right && strings.ContainsAny(source, "^_=+<>")
			price := unicode.IsDigit(next) || (left || right) && !paddedMaths
			return Span{Length: i + 1, Source: source, Offset: 1}, !price && !blankLine.MatchString(source)
		}
	}
	return Span{}, false
}

// Restore mends TeX that was written between double quotes, where TOML reads the \b of \beta as a backspace,
// and likewise \f, \e, \t, \r and \n. escapes holds the offsets of the characters that were written as such escapes.
func Restore(text string, escapes []int) string {
	letters := map[byte]string{'\b': "b", '\f': "f", '\x1b': "e", '\t': "t", '\r': "r", '\n': "n"}
	var out strings.Builder
	var inline, displayed, inEnvironment bool
	from := 0
	for _, at := range escapes {
		before := text[from:at]
		out.WriteString(before)
		from = at + 1
		opened := strings.HasSuffix(before, "$$")
		signs := strings.ReplaceAll(before, `\$`, "")
		displayed = displayed != (strings.Count(signs, "$$")%2 == 1)
		inline = inline != (strings.Count(signs, "$")%2 == 1)
		name := `\` + letters[text[at]] + leadingLetters(text[from:min(len(text), from+30)])
		// No one means a backspace. A line end or a tab may be meant, above all outside maths.
		meant := len(name) == 2
		switch control, rest := text[at], text[from:min(len(text), from+maxSpan)]; {
		case control != '\n' && control != '\t' && control != '\r':
			meant = false
		case displayed || inEnvironment:
			meant = meant || control == '\n' && (!IsCommand(name) || opened && len(name) == 3)
		case inline: // unless the sign was a price's
			line, _, _ := strings.Cut(rest, "\n")
			meant = meant || !IsCommand(name) && !strings.Contains(line, "$")
		default:
			meant = control == '\n' || !IsCommand(name) || !strings.HasPrefix(rest[len(name)-2:], "{")
		}
		if meant {
			from = at
		} else if out.WriteString(name[:2]); name == `\begin` || name == `\end` {
			inEnvironment = name == `\begin`
		}
	}
	return out.String() + text[from:]
}
