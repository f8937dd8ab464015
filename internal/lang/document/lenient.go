package document

import (
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file accepts what TOML does not but can mean only one thing: spaces of any kind, bare keys in
// any alphabet, True, and numbers such as −1 and .5. The decoder gets a copy in which they are standard.

// standard is that copy.
type standard struct {
	text string
	// starts pairs the offset of each token in the copy with that in the file.
	starts [][2]int
}

var looseNumber = regexp.MustCompile(`^[+\-−–]?(\d[\d_]*(\.\d+)?|\.\d+)([eE][+\-−–]?\d+)?$`)

func standardize(tokens []token) standard {
	var s standard
	var text []byte
	var open []string // brackets
	inValue, end := false, 0
	for _, t := range tokens {
		word := t.text
		switch {
		case word == "=":
			inValue = true
		case word == "[" || word == "{":
			open, inValue = append(open, word), inValue && word == "["
		case word == "]" || word == "}":
			open = open[:max(0, len(open)-1)]
		case word == "," && len(open) > 0:
			inValue = open[len(open)-1] == "["
		case word == "\n":
			inValue = inValue && len(open) > 0
		case t.quoted():
		case inValue:
			word = standardValue(word)
		default:
			word = standardKey(word)
		}
		if t.offset > end {
			text = append(text, ' ')
		}
		s.starts, text, end = append(s.starts, [2]int{len(text), t.offset}), append(text, word...), t.offset+len(t.text)
	}
	s.text = string(text)
	return s
}

func isASCII(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf })
}

func standardValue(word string) string {
	if strings.EqualFold(word, "true") || strings.EqualFold(word, "false") {
		return strings.ToLower(word)
	}
	if isASCII(word) && !strings.HasPrefix(strings.TrimLeft(word, "+-"), ".") || !looseNumber.MatchString(word) {
		return word
	}
	word = source.PlainMinus(word)
	if strings.HasPrefix(strings.TrimLeft(word, "+-"), ".") {
		return strings.Replace(word, ".", "0.", 1)
	}
	return word
}

func standardKey(word string) string {
	parts := strings.Split(word, ".")
	if isASCII(word) || slices.ContainsFunc(parts, func(part string) bool { return part != "" && !formula.IsName(part) }) {
		return word
	}
	for i, part := range parts {
		if part != "" {
			parts[i] = strconv.Quote(part)
		}
	}
	return strings.Join(parts, ".")
}

// origin returns the offset in the file of one in the copy.
func (s standard) origin(offset int) int {
	i := max(0, sort.Search(len(s.starts), func(i int) bool { return s.starts[i][0] > offset })-1)
	if i+1 < len(s.starts) {
		return min(s.starts[i][1]+offset-s.starts[i][0], s.starts[i+1][1])
	}
	return s.starts[i][1]
}
