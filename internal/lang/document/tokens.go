package document

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// token is a piece of TOML: a string, a bare word, a line end or a punctuation mark.
type token struct {
	text   string
	offset int
}

func (t token) quoted() bool { return t.text[0] == '"' || t.text[0] == '\'' }

// closed reports whether t is a string that ends in the quote it starts with.
func (t token) closed() bool {
	return t.quoted() && len(t.text) > 1 && t.text[len(t.text)-1] == t.text[0]
}

const punctuation = "[]{}=,\n"

// tokenize splits any text, valid TOML or not, and drops comments and spaces.
// Dots stay inside bare words, where they may belong to keys or to numbers.
func tokenize(text string) []token {
	var tokens []token
	for offset := 0; offset < len(text); {
		rest, width := text[offset:], 1
		switch first, size := utf8.DecodeRuneInString(rest); {
		case isSpace(first):
			offset += size
			continue
		case first == '#':
			offset += lengthUntil(rest, "\n")
			continue
		case first == '"' || first == '\'':
			width = stringLength(rest)
		case !strings.ContainsRune(punctuation, first):
			width = len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool { return !isSpace(r) && !strings.ContainsRune(punctuation+"#\"'", r) }))
		}
		if tokens = append(tokens, token{rest[:width], offset}); len(tokens) > maxTokens {
			break
		}
		offset += width
	}
	return append(tokens, token{"\n", len(text)})
}

// isSpace includes the non-breaking and invisible spaces of text that was copied from a page, and the Ctrl-Z that ends an old DOS file.
func isSpace(r rune) bool {
	return r != '\n' && unicode.IsSpace(r) || r >= utf8.RuneSelf && formula.IsInvisible(r) || r == '\x1a'
}

func lengthUntil(text, stops string) int {
	if i := strings.IndexAny(text, stops); i >= 0 {
		return i
	}
	return len(text)
}

// delimiter counts the quotes that open the string at the start of text.
func delimiter(text string) int {
	if strings.HasPrefix(text, `"""`) || strings.HasPrefix(text, "'''") {
		return 3
	}
	return 1
}

func stringLength(text string) int {
	quotes := text[:delimiter(text)]
	for i := len(quotes); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quotes[0] == '"':
			i++
		case text[i] == '\n' && len(quotes) == 1:
			return i
		case strings.HasPrefix(text[i:], quotes):
			end := i + len(quotes)
			for len(quotes) == 3 && end < len(text) && text[end] == quotes[0] {
				end++ // quotes just inside the closing three are content
			}
			return end
		}
	}
	return len(text)
}
