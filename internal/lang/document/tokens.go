package document

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

const (
	punctuation = "[]{}=,\n"
	// endOfDOSFile is the Ctrl-Z that ends an old one.
	endOfDOSFile = '\x1a'
	// longDelimiter is the number of quotes around a text of several lines.
	longDelimiter = 3
)

// token is a piece of TOML: a string, a bare word, a line end or a punctuation mark.
type token struct {
	text   string
	offset int
}

// end is the offset just after it.
func (t token) end() int { return t.offset + len(t.text) }

func (t token) isPunctuation() bool { return strings.Contains(punctuation, t.text) }

func (t token) quoted() bool { return t.text[0] == '"' || t.text[0] == '\'' }

// closed reports whether t is a string that ends in the quote it starts with.
func (t token) closed() bool {
	return t.quoted() && len(t.text) > 1 && t.text[len(t.text)-1] == t.text[0]
}

// nesting is 1 for an opening bracket or brace, −1 for a closing one, and otherwise 0.
func (t token) nesting() int {
	switch t.text {
	case "[", "{":
		return 1
	case "]", "}":
		return -1
	}
	return 0
}

// tokenize splits any text, valid TOML or not, and drops comments and spaces. The last token is always a line end.
// Dots stay inside bare words, where they may belong to keys or to numbers. It stops just past maxTokens.
func tokenize(text string) []token {
	var tokens []token
	offset := 0
	for offset < len(text) && len(tokens) <= maxTokens {
		length, isToken := measure(text[offset:])
		if isToken {
			tokens = append(tokens, token{text: text[offset : offset+length], offset: offset})
		}
		offset += length
	}
	return append(tokens, token{text: "\n", offset: len(text)})
}

// measure returns the length of the token, the space or the comment at the start of a text.
func measure(text string) (length int, isToken bool) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case isSpace(first):
		return size, false
	case first == '#':
		comment, _, _ := strings.Cut(text, "\n")
		return len(comment), false
	case first == '"' || first == '\'':
		return stringLength(text), true
	case strings.ContainsRune(punctuation, first):
		return 1, true
	}
	if end := strings.IndexFunc(text, endsWord); end >= 0 {
		return end, true
	}
	return len(text), true
}

func endsWord(r rune) bool { return isSpace(r) || strings.ContainsRune(punctuation+`#"'`, r) }

// isSpace includes the non-breaking and invisible spaces of text that was copied from a page, but not a line end.
func isSpace(r rune) bool {
	if r == '\n' {
		return false
	}
	return unicode.IsSpace(r) || r == endOfDOSFile || r >= utf8.RuneSelf && formula.IsInvisible(r)
}

// delimiter counts the quotes that open the string at the start of text.
func delimiter(text string) int {
	if hasAnyPrefix(text, `"""`, "'''") {
		return longDelimiter
	}
	return 1
}

// stringLength measures the string at the start of text, with its quotes.
// One that is not closed goes to the end of its line, or if it is of several lines to the end of the text.
func stringLength(text string) int {
	quotes := text[:delimiter(text)]
	isLong := len(quotes) == longDelimiter
	for i := len(quotes); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quotes[0] == '"':
			i++ // what is escaped closes nothing
		case text[i] == '\n' && !isLong:
			return i
		case strings.HasPrefix(text[i:], quotes):
			end := i + len(quotes)
			for isLong && end < len(text) && text[end] == quotes[0] {
				end++ // quotes just inside the closing three are content
			}
			return end
		}
	}
	return len(text)
}
