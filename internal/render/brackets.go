package render

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file decides when an inline value needs brackets, lest it be read as another number: −2 under a square, 1 ± 2 in a product.

// neighbour is what stands on one side of a value.
type neighbour int

const (
	harmless neighbour = iota // such as = or +
	digit
	factor // an operand, or a sign of multiplication or subtraction
	division
	power
)

const texSpace = `(?:\s|~|\\[,;:! ])*`

var (
	// A group that only sets a font, or does nothing, does not hold a value together. The argument of \frac or \sqrt does.
	transparentOpening = regexp.MustCompile(`(^|[^}^_\pL]|(?:^|[^\\\pL])\pL+|\\cdot|\\times|\\div)` + texSpace + `(?:\\math\w+|\\boldsymbol|\\bm)?\{` + texSpace + `$`)
	spaceBefore        = regexp.MustCompile(texSpace + `$`)
	spaceAfter         = regexp.MustCompile(`^` + texSpace)
	textBefore         = regexp.MustCompile(`\\(?:text\w*|mbox|begin)\{[^{}]*\}$`)
	commandBefore      = regexp.MustCompile(`\\([A-Za-z]+)$`)
	commandAfter       = regexp.MustCompile(`^\\([A-Za-z]+)`)
)

// neighboursInMaths takes the TeX on both sides of a value. Another value counts as a digit.
func neighboursInMaths(before, after string) (left, right neighbour) {
	after = spaceAfter.ReplaceAllString(after, "")
	for strings.HasPrefix(after, "}") && transparentOpening.MatchString(before) {
		before = transparentOpening.ReplaceAllString(before, "$1")
		after = spaceAfter.ReplaceAllString(after[1:], "")
	}
	before = spaceBefore.ReplaceAllString(before, "")

	command := commandBefore.FindStringSubmatch(before)
	switch {
	case command != nil:
		left = commandNeighbour(command[1])
	case before != "" && !textBefore.MatchString(before):
		letters := []rune(before)
		left = signNeighbour(letters[len(letters)-1], ")]}-−*")
	}

	command = commandAfter.FindStringSubmatch(after)
	switch {
	case command != nil:
		right = commandNeighbour(command[1])
	case strings.IndexAny(after, "^!") == 0:
		right = power
	case after != "":
		right = signNeighbour([]rune(after)[0], "(*")
	}
	return left, right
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
	if strings.HasPrefix(after, "^") && !strings.HasPrefix(after, "^[") || strings.HasPrefix(after, "<sup>") || strings.IndexAny(after, "²³") == 0 {
		right = power
	}
	return left, right
}

func needsBrackets(left neighbour, cell string, right neighbour) bool {
	isSum := strings.Contains(cell, "±") && !strings.HasPrefix(cell, "(")
	isNegative := strings.IndexAny(cell, "-−") == 0
	isProduct := strings.Contains(cell, "×")
	switch {
	case left == digit || right == digit:
		return true
	case right == power && (isNegative || isSum || isProduct || strings.Contains(cell, "%")):
		return true
	case left == division && isProduct:
		return true
	}
	return left != harmless && (isSum || isNegative) || right != harmless && isSum
}
