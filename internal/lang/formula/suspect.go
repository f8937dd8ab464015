package formula

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds what would parse, but probably not as its author means it.

// refuseNotAsFactor is called after a not.
// In a spreadsheet NOT(a) * b multiplies, but here the not would take all of (a) * b.
func (p *parser) refuseNotAsFactor(at source.Pos) {
	if !p.peek().is("(") || p.peek().spaced {
		return
	}
	following := p.peekPastBrackets()
	if infixBinding[Operator(following.text)] > bindCompare {
		panic(source.Errorf(at, "not is an operator, and would also take what follows the %s", following.text).
			Fix("put brackets around it, as in (not x > 1) %s y", following.text))
	}
}

// peekPastBrackets returns the token after the bracket that closes the next one.
func (p *parser) peekPastBrackets() token {
	i := 1
	for open := 1; open > 0 && p.ahead(i).kind != endToken; i++ {
		if p.ahead(i).is("(") {
			open++
		} else if p.ahead(i).is(")") {
			open--
		}
	}
	return p.ahead(i)
}

// reviewOperator is for the signs that books use in more than one sense: ∧ for a minimum or a garbled ^,
// ∨ for a maximum, and · for a decimal point. index is that of the operator's token.
func (p *parser) reviewOperator(index int, e *Binary) {
	before := p.tokens[index-1]
	sign := p.tokens[index]
	after := p.tokens[index+1]

	if otherSense := otherSenses[sign.typed]; otherSense != "" && (!isCondition(e.X) || !isCondition(e.Y)) {
		panic(source.Errorf(sign.at, "%c is ambiguous unless it joins two comparisons", sign.typed).
			Fix("write %s, or else the word %s", otherSense, sign.text))
	}
	if _, beforeNumber := e.Y.(*Number); sign.typed == '·' && beforeNumber && p.isBetweenDigits(index) {
		p.warnings = append(p.warnings, source.Warningf(sign.at, "%s·%s is read as a product", before.text, after.text).
			Fix("if it is one number, write %s.%s; if not, write *", before.text, after.text))
	}
}

var otherSenses = map[rune]string{
	'∧': "min(a, b) for the lesser, ^ for a power",
	'∨': "max(a, b) for the greater",
}

func isCondition(e Expr) bool {
	switch e := e.(type) {
	case *Unary:
		return e.Op == Not
	case *Binary:
		return e.Op == And || e.Op == Or
	case *Comparison:
		return true
	}
	return false
}

// isBetweenDigits reports whether the token of that index stands as a decimal mark would, with no space beside it.
func (p *parser) isBetweenDigits(index int) bool {
	mark := p.tokens[index]
	fraction := p.tokens[index+1]
	return p.tokens[index-1].isDigits() && fraction.isDigits() && !mark.spaced && !fraction.spaced
}

// refuseCommaBeforeZero is called before a comma is taken. Nobody writes two numbers as 1,05 or 1,000.
func (p *parser) refuseCommaBeforeZero() {
	before := p.tokens[p.next-1]
	after := p.ahead(1)
	if before.isDigits() && after.isDigits() && !after.spaced && len(after.text) > 1 && after.text[0] == '0' {
		panic(source.Errorf(before.at, "%s,%s is not a number", before.text, after.text).
			Fix("write %s.%s for decimals, and no commas between thousands", before.text, after.text))
	}
}

// reviewCommasOfList warns if the commas are spaced as if some were decimal marks, as in [1,5, 2,5].
// commas holds the indices of their tokens.
func (p *parser) reviewCommasOfList(commas []int) {
	if slices.ContainsFunc(commas, func(i int) bool { return p.tokens[i+1].spaced }) {
		p.warnOfDecimalComma(commas)
	}
}

// reviewCommasOfCall does so for the functions that take further arguments without complaint,
// so that a number with a decimal comma would pass for two.
func (p *parser) reviewCommasOfCall(callee string, commas []int) {
	var suspectEvenUnspaced bool
	switch callee {
	case "log", "pnorm", "dnorm", "qnorm": // they mostly have one argument, so pnorm(1,96) is suspect
		suspectEvenUnspaced = len(commas) == 1
	case "min", "max": // max(0,1) is sound, but max(x,0,5) has no use for two constants
		suspectEvenUnspaced = len(commas) > 1
	case "seq":
	default:
		return
	}
	if suspectEvenUnspaced {
		p.warnOfDecimalComma(commas)
	} else {
		p.reviewCommasOfList(commas)
	}
}

// warnOfDecimalComma warns of the first comma that stands between digits, if there is one.
func (p *parser) warnOfDecimalComma(commas []int) {
	for _, i := range commas {
		if p.isBetweenDigits(i) {
			p.warnings = append(p.warnings, DecimalCommaWarning(p.tokens[i].at, p.tokens[i-1].text, p.tokens[i+1].text))
			return
		}
	}
}

// DecimalCommaWarning is for a comma between two whole numbers that may have been meant as one.
func DecimalCommaWarning(at source.Pos, whole, fraction string) *source.Problem {
	meant := whole + "." + fraction
	if mayBeThousands(whole, fraction) {
		meant += " or " + whole + fraction
	}
	return source.Warningf(at, "%s,%s is read as two numbers", whole, fraction).
		Fix("if it is one, write %s; if not, put a space after the comma", meant)
}

// mayBeThousands reports whether a comma between these digits may separate thousands, as in 2,500.
func mayBeThousands(before, after string) bool { return len(after) == digitsPerGroup && before != "0" }
