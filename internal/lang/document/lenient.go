package document

import (
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file accepts what TOML does not but can mean only one thing: spaces of any kind, bare keys in any alphabet,
// True, and numbers such as −1 and .5. The decoder gets a copy of the file in which they are standard.

// standardCopy is that copy.
type standardCopy struct {
	text string
	// starts has where each token starts.
	starts []tokenStart
}

type tokenStart struct {
	inCopy int
	inFile int
}

// looseNumber also matches a number with a typographic minus, or with no digit before its point.
var looseNumber = regexp.MustCompile(`^[+\-−–]?(\d[\d_]*(\.\d+)?|\.\d+)([eE][+\-−–]?\d+)?$`)

func standardize(tokens []token) standardCopy {
	var starts []tokenStart
	var text strings.Builder
	var context wordContext
	lastEnd := 0
	for _, t := range tokens {
		word := t.text
		switch {
		case t.isPunctuation():
			context.pass(word)
		case t.quoted():
		case context.inValue:
			word = standardValue(word)
		default:
			word = standardKey(word)
		}

		if t.offset > lastEnd {
			text.WriteByte(' ')
		}
		starts = append(starts, tokenStart{inCopy: text.Len(), inFile: t.offset})
		text.WriteString(word)
		lastEnd = t.end()
	}
	return standardCopy{text: text.String(), starts: starts}
}

// wordContext follows the punctuation, to tell whether a bare word is a key or a value.
type wordContext struct {
	inValue bool
	// open has the brackets and braces that have not been closed.
	open []string
}

func (c *wordContext) pass(mark string) {
	switch mark {
	case "=":
		c.inValue = true
	case "[": // a list has values, and a header keys
		c.open = append(c.open, mark)
	case "{":
		c.open = append(c.open, mark)
		c.inValue = false
	case "]", "}":
		c.open = c.open[:max(0, len(c.open)-1)]
	case ",":
		if len(c.open) > 0 {
			c.inValue = c.open[len(c.open)-1] == "["
		}
	case "\n":
		if len(c.open) == 0 {
			c.inValue = false
		}
	}
}

func isASCII(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf })
}

// standardValue turns True into true, −1 into -1, and .5 into 0.5.
func standardValue(word string) string {
	if strings.EqualFold(word, "true") || strings.EqualFold(word, "false") {
		return strings.ToLower(word)
	}
	mayNeedChange := !isASCII(word) || startsWithPoint(word)
	if !mayNeedChange || !looseNumber.MatchString(word) {
		return word
	}
	word = source.PlainMinus(word)
	if startsWithPoint(word) {
		return strings.Replace(word, ".", "0.", 1)
	}
	return word
}

func startsWithPoint(number string) bool {
	return strings.HasPrefix(strings.TrimLeft(number, "+-"), ".")
}

// standardKey puts quotes around the parts of a dotted key that are names in another alphabet, such as θ.
func standardKey(word string) string {
	if isASCII(word) {
		return word
	}
	parts := strings.Split(word, ".")
	for i, part := range parts {
		if part == "" {
			continue
		}
		if !formula.IsName(part) {
			return word
		}
		parts[i] = strconv.Quote(part)
	}
	return strings.Join(parts, ".")
}

// origin returns the offset in the file of one in the copy.
func (s standardCopy) origin(offset int) int {
	after := sort.Search(len(s.starts), func(i int) bool { return s.starts[i].inCopy > offset })
	i := max(0, after-1)
	start := s.starts[i]
	if i+1 == len(s.starts) {
		return start.inFile
	}
	return min(start.inFile+offset-start.inCopy, s.starts[i+1].inFile) // the token may be longer in the copy
}
