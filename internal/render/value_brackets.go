package render

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file decides when an inline value needs brackets, lest it be read as another number: −2 under a square, or
// 1 ± 2 in a product. It looks at what the author has typed on each side, and at the signs that the reader will see.

// neighbour is what stands on one side of a value.
type neighbour int

const (
	// harmless is a sign such as = or +, or nothing.
	harmless neighbour = iota
	// digit is one of a number, or another inline value.
	digit
	// factor is an operand, or a sign of multiplication or subtraction.
	factor
	division
	power
)

// texSpace matches any spaces of a formula.
const texSpace = `(?:\s|~|\\[,;:! ])*`

const (
	// takesNoArgument matches what may stand before a brace without owning it: the start of the text, a sign, some
	// plain letters, or an operator.
	takesNoArgument = `(^|[^}^_\pL]|(?:^|[^\\\pL])\pL+|\\cdot|\\times|\\div)`
	fontCommand     = `(?:\\math\w+|\\boldsymbol|\\bm)`
)

var (
	// transparentOpening starts a group that only sets a font, or does nothing. That does not hold a value together,
	// as the argument of \frac or \sqrt does.
	transparentOpening = regexp.MustCompile(takesNoArgument + texSpace + fontCommand + `?\{` + texSpace + `$`)

	spaceBefore   = regexp.MustCompile(texSpace + `$`)
	spaceAfter    = regexp.MustCompile(`^` + texSpace)
	textBefore    = regexp.MustCompile(`\\(?:text\w*|mbox|begin)\{[^{}]*\}$`)
	commandBefore = regexp.MustCompile(`\\([A-Za-z]+)$`)
	commandAfter  = regexp.MustCompile(`^\\([A-Za-z]+)`)
)

// neighboursInMaths takes the TeX on both sides of a value.
func neighboursInMaths(before, after string) (left, right neighbour) {
	after = spaceAfter.ReplaceAllString(after, "")
	for strings.HasPrefix(after, "}") && transparentOpening.MatchString(before) {
		before = transparentOpening.ReplaceAllString(before, "$1")
		after = spaceAfter.ReplaceAllString(after[1:], "")
	}
	before = spaceBefore.ReplaceAllString(before, "")
	return leftNeighbour(before), rightNeighbour(after)
}

func leftNeighbour(before string) neighbour {
	command := commandBefore.FindStringSubmatch(before)
	switch {
	case command != nil:
		return commandNeighbour(command[1])
	case before == "" || textBefore.MatchString(before):
		return harmless
	}
	last, _ := utf8.DecodeLastRuneInString(before)
	return signNeighbour(last, ")]}-−*")
}

func rightNeighbour(after string) neighbour {
	command := commandAfter.FindStringSubmatch(after)
	switch {
	case command != nil:
		return commandNeighbour(command[1])
	case after == "":
		return harmless
	case startsWithAny(after, "^!"):
		return power
	}
	first, _ := utf8.DecodeRuneInString(after)
	return signNeighbour(first, "(*")
}

func startsWithAny(text, signs string) bool {
	return strings.IndexAny(text, signs) == 0
}

func commandNeighbour(name string) neighbour {
	switch {
	case name == "div":
		return division
	case name == "cdot" || name == "times" || name == "pm" || name == "sqrt" || name == "frac" || tex.IsGreek(name):
		return factor
	}
	return harmless
}

func signNeighbour(sign rune, factorSigns string) neighbour {
	switch {
	case unicode.IsDigit(sign) || sign == '`':
		return digit
	case sign == '/':
		return division
	case unicode.IsLetter(sign) || strings.ContainsRune(factorSigns, sign):
		return factor
	}
	return harmless
}

// neighboursInProse counts only the signs that touch a value, for words are no factors.
func neighboursInProse(before, after string) (left, right neighbour) {
	if strings.HasSuffix(before, "/") {
		left = division
	}
	isRaised := strings.HasPrefix(after, "^") && !strings.HasPrefix(after, "^[") // that starts a footnote
	if isRaised || strings.HasPrefix(after, "<sup>") || startsWithAny(after, "²³") {
		right = power
	}
	return left, right
}

// needsBrackets takes a value as the page shows it.
func needsBrackets(left neighbour, value string, right neighbour) bool {
	isSum := strings.Contains(value, "±") && !strings.HasPrefix(value, "(")
	isNegative := startsWithAny(value, "-−")
	isProduct := strings.Contains(value, "×")
	isPercentage := strings.Contains(value, "%")

	switch {
	case left == digit || right == digit:
		return true
	case isSum:
		return left != harmless || right != harmless
	case isNegative && left != harmless:
		return true
	case isProduct && left == division:
		return true
	}
	return right == power && (isNegative || isProduct || isPercentage)
}
