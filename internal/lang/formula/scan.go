package formula

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file cuts a formula into tokens. Formulas are often pasted from a PDF or typed on another keyboard, so it
// also folds the many ways to write one thing: 2×x² gives the same tokens as 2*x^(2), but for the kind of bracket.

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
	// text is canonical: "**" arrives as "^", and "≤" as "<=".
	text string
	at   source.Pos
	// spaced says that white space stands before it.
	spaced bool
	// typed is the first character of a symbol, as it was written.
	typed rune
}

// These symbols stand around the tokens of a superscript, as brackets would. Their texts appear in messages.
const (
	superscriptStart = "a superscript"
	superscriptEnd   = "the end of a superscript"
)

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t token) isClosing() bool { return t.is(")") || t.is("]") || t.is(superscriptEnd) }

// isDigits reports whether it is a number with no point and no exponent.
func (t token) isDigits() bool {
	return t.kind == numberToken && strings.Trim(t.text, "0123456789") == ""
}

// spellings lists, for each canonical symbol, all the ways to write it. None is longer than two characters.
var spellings = map[string]string{
	"+":   "+",
	"-":   "- − – — ‐ ‑ ‒",
	"*":   "* × · ⋅ ∙ ∗ • " + string(invisibleTimes),
	"/":   "/ ÷ ∕ ⁄",
	"^":   "^ ** ˆ",
	"√":   "√",
	"<":   "<",
	">":   ">",
	"<=":  "<= ≤ ⩽ ≦",
	">=":  ">= ≥ ⩾ ≧",
	"==":  "==",
	"!=":  "!= ≠ =\u0338",
	"=":   "=",
	"->":  "-> −> → ↦",
	"and": "&& ∧",
	"or":  "|| ∨",
	"not": "! ¬",
	"(":   "( 〖",
	")":   ") 〗",
	"[":   "[",
	"]":   "]",
	",":   ",",
}

// symbolOf maps each of those spellings to its symbol.
var symbolOf = indexSpellings()

func indexSpellings() map[string]string {
	index := map[string]string{}
	for symbol, all := range spellings {
		for spelling := range strings.FieldsSeq(all) {
			index[spelling] = symbol
		}
	}
	return index
}

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+\-−–]?\d+)?`)

	// These match what is refused with a remedy of its own: np.exp, log-normal(0, 1) and 1 000 000.
	dottedName    = regexp.MustCompile(`^\pL\w*(\.\pL\w*)+`)
	hyphenatedLaw = regexp.MustCompile(
		`(?i)^(log-normal|chi-squared?|student-t|negative[- ]binomial|multivariate[- ]normal)\(`)
	digitGroups = regexp.MustCompile(`^\d{1,3}([_' \x{a0}\x{2009}\x{202f}]\d{3})+\b`)
)

// placer gives the position in the file of a byte offset in a formula.
type placer func(offset int) source.Pos

// scan returns the tokens of a formula, and an endToken.
func scan(text string, place placer) []token {
	var s scanner
	text, place = foldFullWidth(text, place)
	s.scan(text, place)
	return append(s.tokens, token{kind: endToken, at: place(len(text))})
}

// foldFullWidth replaces the full-width characters of East Asian keyboards by those of ASCII.
// The placer that it returns still points into the text as it was written.
func foldFullWidth(text string, place placer) (string, placer) {
	if !strings.ContainsFunc(text, isFullWidth) {
		return text, place
	}
	var folded []byte
	var origins []int // for each byte of folded, the offset in text
	for offset, r := range text {
		if isFullWidth(r) {
			r += '!' - '！' // both ranges are in one order
		}
		folded = utf8.AppendRune(folded, r)
		for len(origins) < len(folded) {
			origins = append(origins, offset)
		}
	}
	origins = append(origins, len(text))
	return string(folded), func(offset int) source.Pos { return place(origins[offset]) }
}

func isFullWidth(r rune) bool { return '！' <= r && r <= '～' }

type scanner struct {
	tokens []token
	// spaced says that white space has been passed since the last token.
	spaced bool
}

func (s *scanner) add(t token) {
	if len(s.tokens) == maxTokens {
		panic(source.Errorf(t.at, "the formula has more numbers, names and signs than the limit of %d", maxTokens).
			Fix("read long lists from a CSV file"))
	}
	t.spaced = s.spaced
	s.tokens = append(s.tokens, t)
	s.spaced = false
}

func (s *scanner) scan(text string, place placer) {
	for offset := 0; offset < len(text); {
		first, width := utf8.DecodeRuneInString(text[offset:])
		if unicode.IsSpace(first) {
			s.spaced = true
		} else if !IsInvisible(first) {
			width = s.scanToken(text[offset:], place(offset))
		}
		offset += width
	}
}

// scanToken adds what starts rest, and returns its length in bytes. So do the methods below.
func (s *scanner) scanToken(rest string, at source.Pos) int {
	first, width := utf8.DecodeRuneInString(rest)
	word := leadingWord(rest)
	switch {
	case word != "":
		return s.scanWord(word, rest, at)
	case (first == '.' || unicode.IsDigit(first)) && numberPattern.MatchString(rest):
		return s.scanNumber(rest, at)
	case isSuperscript(first):
		return s.scanSuperscript(rest, at)
	case first == '∞':
		s.add(token{kind: numberToken, text: "inf", at: at})
		return width
	case strings.Contains(plain(first), "⁄") && first != '⁄': // a fraction in one character, such as ½
		s.addEnclosed("(", plain(first), ")", at)
		return width
	}
	return s.scanSymbol(rest, at)
}

func (s *scanner) scanWord(word, rest string, at source.Pos) int {
	// The tests before each pattern spare most words the cost of matching it.
	after := rest[len(word):]
	switch {
	case strings.HasPrefix(after, ".") && dottedName.MatchString(rest):
		name := dottedName.FindString(rest)
		panic(source.Errorf(at, "%.60s is not a name here: names have no dots", name).
			Fix("%.400s", dialect.Dotted(name)))
	case len(word) > 2 && len(after) > 1 && (after[0] == '-' || after[0] == ' ') && hyphenatedLaw.MatchString(rest):
		name := hyphenatedLaw.FindStringSubmatch(rest)[1]
		panic(source.Errorf(at, "the name of a law is one word, not %s", name).Fix("write %s", dialect.Law(name)))
	case isKeyword(word):
		s.add(token{kind: symbolToken, text: word, at: at})
	default:
		s.add(token{kind: nameToken, text: Canonical(word), at: at})
	}
	return len(word)
}

func (s *scanner) scanNumber(rest string, at source.Pos) int {
	number := numberPattern.FindString(rest)
	if len(number) <= digitsPerGroup && digitGroups.MatchString(rest) {
		digits := strings.Map(keepDigits, digitGroups.FindString(rest))
		panic(source.Errorf(at, "the digits of a number cannot be grouped").Fix("write %s", digits))
	}
	s.add(token{kind: numberToken, text: source.PlainMinus(number), at: at})
	return len(number)
}

// digitsPerGroup stand between two separators of thousands.
const digitsPerGroup = 3

func keepDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

func (s *scanner) scanSuperscript(rest string, at source.Pos) int {
	length := len(rest) - len(strings.TrimLeftFunc(rest, isSuperscript))
	var exponent strings.Builder
	for _, r := range rest[:length] {
		exponent.WriteString(plain(r))
	}
	s.addEnclosed(superscriptStart, exponent.String(), superscriptEnd, at)
	return length
}

// addEnclosed adds the tokens of a text between two symbols, all at one place.
func (s *scanner) addEnclosed(opening, text, closing string, at source.Pos) {
	s.add(token{kind: symbolToken, text: opening, at: at})
	s.scan(text, func(int) source.Pos { return at })
	s.add(token{kind: symbolToken, text: closing, at: at})
}

// scanSymbol tries two characters before one, so that <= is not taken for <.
func (s *scanner) scanSymbol(rest string, at source.Pos) int {
	first, firstWidth := utf8.DecodeRuneInString(rest)
	_, secondWidth := utf8.DecodeRuneInString(rest[firstWidth:])
	for _, length := range []int{firstWidth + secondWidth, firstWidth} {
		if symbol := symbolOf[rest[:length]]; symbol != "" {
			s.add(token{kind: symbolToken, text: symbol, at: at, typed: first})
			return length
		}
	}
	panic(strayProblem(rest, at))
}
