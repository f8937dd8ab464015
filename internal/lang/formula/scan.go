package formula

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// maxTokens leaves room for a list of 50,000 numbers.
const maxTokens = 150_000

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind tokenKind
	text string // canonical: "**" arrives as "^", and "≤" as "<="
	at   source.Pos
	// spaced says that white space stands before it.
	spaced bool
	// typed is the first character of a symbol, as it was written.
	typed rune
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

// raised and lowered stand around the tokens of a superscript.
const raised, lowered = "a superscript", "the end of a superscript"

// spellings maps the longer symbols, and the typographic ones, to their canonical form.
var spellings = func() map[string]string {
	all := map[string]string{}
	for canonical, others := range map[string]string{
		"+": "+", "-": "- − – — ‐ ‑ ‒", "*": "* × · ⋅ ∙ ∗ • " + string(invisibleTimes), "/": "/ ÷ ∕ ⁄", "^": "^ ** ˆ", "√": "√",
		"<": "<", ">": ">", "<=": "<= ≤ ⩽ ≦", ">=": ">= ≥ ⩾ ≧", "==": "==", "!=": "!= ≠ =\u0338", "=": "=", "->": "-> −> → ↦",
		"and": "&& ∧", "or": "|| ∨", "not": "! ¬", "(": "( 〖", ")": ") 〗", "[": "[", "]": "]", ",": ",",
	} {
		for _, spelling := range strings.Fields(others) {
			all[spelling] = canonical
		}
	}
	return all
}()

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+\-−–]?\d+)?`)
	dottedName    = regexp.MustCompile(`^\pL\w*(\.\pL\w*)+`)
	hyphenatedLaw = regexp.MustCompile(`(?i)^(log-normal|chi-squared?|student-t|negative[- ]binomial|multivariate[- ]normal)\(`)
	digitGroups   = regexp.MustCompile(`^\d{1,3}([_' \x{a0}\x{2009}\x{202f}]\d{3})+\b`)
)

type scanner struct {
	tokens []token
	spaced bool
}

func (s *scanner) add(kind tokenKind, text string, at source.Pos) {
	if len(s.tokens) == maxTokens {
		panic(source.Errorf(at, "the formula has more numbers, names and signs than the limit of %d", maxTokens).Fix("read long lists from a CSV file"))
	}
	s.tokens, s.spaced = append(s.tokens, token{kind: kind, text: text, at: at, spaced: s.spaced}), false
}

func scan(text string, place func(offset int) source.Pos) []token {
	var s scanner
	text, place = widthFolded(text, place)
	s.scan(text, place)
	return append(s.tokens, token{kind: endToken, at: place(len(text))})
}

// widthFolded replaces the full-width characters of East Asian keyboards.
func widthFolded(text string, place func(int) source.Pos) (string, func(int) source.Pos) {
	isWide := func(r rune) bool { return '！' <= r && r <= '～' }
	if !strings.ContainsFunc(text, isWide) {
		return text, place
	}
	var folded []byte
	var origins []int
	for offset, r := range text {
		if isWide(r) {
			r += '!' - '！'
		}
		for folded = utf8.AppendRune(folded, r); len(origins) < len(folded); {
			origins = append(origins, offset)
		}
	}
	origins = append(origins, len(text))
	return string(folded), func(offset int) source.Pos { return place(origins[offset]) }
}

func (s *scanner) scan(text string, place func(offset int) source.Pos) {
	for offset := 0; offset < len(text); {
		first, width := utf8.DecodeRuneInString(text[offset:])
		if unicode.IsSpace(first) {
			s.spaced = true
		} else if !IsInvisible(first) {
			width = s.token(text[offset:], place(offset))
		}
		offset += width
	}
}

// token adds what starts rest, and returns its length.
func (s *scanner) token(rest string, at source.Pos) int {
	first, width := utf8.DecodeRuneInString(rest)
	switch word := leadingWord(rest); {
	case word != "":
		s.word(word, rest, at)
		return len(word)
	case (first == '.' || unicode.IsDigit(first)) && numberPattern.MatchString(rest):
		return s.number(rest, at)
	case isSuperscript(first):
		run := rest[:len(rest)-len(strings.TrimLeftFunc(rest, isSuperscript))]
		var lower strings.Builder
		for _, r := range run {
			lower.WriteString(plain(r))
		}
		s.enclosed(raised, lower.String(), lowered, at)
		return len(run)
	case first == '∞':
		s.add(numberToken, "inf", at)
		return width
	case strings.Contains(plain(first), "⁄") && first != '⁄': // such as ½
		s.enclosed("(", plain(first), ")", at)
		return width
	}
	_, second := utf8.DecodeRuneInString(rest[width:])
	for _, length := range []int{width + second, width} {
		if symbol := spellings[rest[:length]]; symbol != "" {
			s.add(symbolToken, symbol, at)
			s.tokens[len(s.tokens)-1].typed = first
			return length
		}
	}
	panic(strayProblem(rest, at))
}

func (s *scanner) enclosed(opening, text, closing string, at source.Pos) {
	s.add(symbolToken, opening, at)
	s.scan(text, func(int) source.Pos { return at })
	s.add(symbolToken, closing, at)
}

func (s *scanner) word(word, rest string, at source.Pos) {
	switch after := rest[len(word):]; {
	case strings.HasPrefix(after, ".") && dottedName.MatchString(rest):
		name := dottedName.FindString(rest)
		panic(source.Errorf(at, "%.60s is not a name here: names have no dots", name).Fix("%.400s", dialect.Dotted(name)))
	case len(word) > 2 && len(after) > 1 && (after[0] == '-' || after[0] == ' ') && hyphenatedLaw.MatchString(rest):
		name := hyphenatedLaw.FindStringSubmatch(rest)[1]
		panic(source.Errorf(at, "the name of a law is one word, not %s", name).Fix("write %s", dialect.Law(name)))
	case isKeyword(word):
		s.add(symbolToken, word, at)
	default:
		s.add(nameToken, Canonical(word), at)
	}
}

func (s *scanner) number(rest string, at source.Pos) int {
	number := numberPattern.FindString(rest)
	if len(number) <= 3 && digitGroups.MatchString(rest) {
		grouped := digitGroups.FindString(rest)
		panic(source.Errorf(at, "the digits of a number cannot be grouped").Fix("write %s", strings.Map(keepDigits, grouped)))
	}
	s.add(numberToken, source.PlainMinus(number), at)
	return len(number)
}

func keepDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}
