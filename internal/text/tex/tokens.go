package tex

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// tokenize splits TeX into commands, such as \frac or \{, and single characters. Any white space becomes " ".
func tokenize(source string) (tokens []string) {
	for source != "" {
		first, width := utf8.DecodeRuneInString(source)
		token := string(first)
		switch {
		case unicode.IsSpace(first):
			token = " "
		case first == '\\' && leadingLetters(source[1:]) != "":
			width += len(leadingLetters(source[1:]))
			token = source[:width]
		case first == '\\' && len(source) > 1:
			escaped, size := utf8.DecodeRuneInString(source[1:])
			if unicode.IsSpace(escaped) {
				escaped = ' '
			}
			token = `\` + string(escaped)
			width += size
		}
		tokens = append(tokens, token)
		source = source[width:]
	}
	return tokens
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

func leadingLetters(text string) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, isLetter))]
}

// stream is tokens that are read from the front.
type stream struct{ tokens []string }

// ahead returns a token to come, counted from 0 and with the spaces, or "" beyond the end.
func (s *stream) ahead(i int) string {
	if i >= len(s.tokens) {
		return ""
	}
	return s.tokens[i]
}

// peek returns the next token that is not a space, or "" at the end.
func (s *stream) peek() string {
	for len(s.tokens) > 0 && s.tokens[0] == " " {
		s.tokens = s.tokens[1:]
	}
	if len(s.tokens) == 0 {
		return ""
	}
	return s.tokens[0]
}

func (s *stream) take() string {
	token := s.peek()
	if token != "" {
		s.tokens = s.tokens[1:]
	}
	return token
}

// accept takes a token if it is the next, and reports whether it has.
func (s *stream) accept(token string) bool {
	if token == "" || s.peek() != token {
		return false
	}
	s.take()
	return true
}

// braced takes a group in braces, or else one token, and returns its tokens with their spaces. ok is false if it is
// never closed.
func (s *stream) braced() (inner []string, ok bool) {
	isGroup := s.accept("{")
	if !isGroup {
		token := s.take()
		return []string{token}, token != ""
	}
	depth := 1
	for i, token := range s.tokens {
		switch token {
		case "{":
			depth++
		case "}":
			depth--
		}
		if depth == 0 {
			inner = s.tokens[:i]
			s.tokens = s.tokens[i+1:]
			return inner, true
		}
	}
	inner = s.tokens
	s.tokens = nil
	return inner, false
}
