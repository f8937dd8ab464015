package formula

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file words the errors that teach the language to those who come from another.

// strayRemedies are for the characters of each key.
var strayRemedies = map[string]string{
	"&":          "write and, or &&",
	"|∣‖":        "write abs(x) for an absolute value, or between conditions, and P(a, given = b) for P(a | b)",
	"%":          "write mod(a, b) for a remainder, and 0.05 for 5%",
	"{}":         "group with round brackets, as in e^(-x); an indicator is its comparison alone, as in (x > 1)",
	":":          "write seq(1, 10) for a range, if(condition, a, b) for a choice, and t -> t^2 for a function",
	"?":          "write if(condition, a, b)",
	".":          "remove it: * / and ^ work element by element as they are",
	";":          "part arguments with commas, and write decimals with a point; a formula is one expression",
	`\$`:         `a formula is not TeX: write exp(-x^2 / 2) for e^{-\frac{x^2}{2}}`,
	"\b\f\x1b":   `a formula is not TeX: write beta for \beta, and a / b for \frac{a}{b}`,
	"~∼":         `write the law alone, as in x = "normal(0, 1)"`,
	"#":          "put a comment after the formula's closing quote",
	"@":          "write matmul(a, b)",
	"\"'`“”‘’„′": "remove it: a formula stands in one pair of straight quotes, and has none inside",
	"𝟙𝟏":         "an indicator is its comparison alone, as in (x > 1)",
	"∑":          "write sum(v)",
	"∏":          "write prod(v)",
	"∫":          `write the integrand alone, and its range under [target], as in x = "interval(0, 2)"`,
	"±":          "write one sign; for both, use a [sweep]",
	"∈":          "write a < x < b",
	"⌊⌋⌈⌉":       "write floor(x) or ceil(x)",
	"∛":          "write x^(1/3)",
	"°":          "angles are in radians: write 30 * pi / 180",
	"\ufffd":     "a character was lost when the file was saved: type it again, and save as UTF-8",
}

// percentOperators are R's.
var percentOperators = map[string]string{
	"%*%": "write matmul(a, b)", "%/%": "write floor(a / b)", "%%": "write mod(a, b)",
	"%in%": "write any(x == v)", "%>%": "put the argument in the call, as in f(x)", "%o%": "write outer(u, v)",
}

// strayProblem is about the first character of the rest of a formula.
func strayProblem(rest string, at source.Pos) *source.Problem {
	for operator, remedy := range percentOperators {
		if strings.HasPrefix(rest, operator) {
			return source.Errorf(at, "there is no operator %s", operator).Fix("%s", remedy)
		}
	}
	stray, _ := utf8.DecodeRuneInString(rest)
	problem := source.Errorf(at, "a formula cannot contain %q", stray).Fix("formulas use + - * / ^, the comparisons < <= > >= == !=, and brackets")
	for characters, remedy := range strayRemedies {
		if strings.ContainsRune(characters, stray) {
			problem.Remedy = remedy
		}
	}
	return problem
}

// unexpectedAfterValue explains the next token, which stands where an operator should.
func (p *parser) unexpectedAfterValue() *source.Problem {
	before, t, after := p.tokens[p.next-1], p.peek(), p.ahead(1)
	switch {
	case t.is("=") && (after.is(">") || after.is("<")):
		return source.Errorf(t.at, "the = comes second").Fix("write %s=", after.text)
	case t.is("=") && before.is(")") && p.depth == 0 && len(p.tokens) > 3 && p.tokens[1].is("(") && p.tokens[3].is(")"):
		return source.Errorf(t.at, "= does not compare or define").Fix("write the right side alone; to compare, write ==")
	case t.is("=") && before.is(lowered) && p.depth > 0:
		return source.Errorf(t.at, "= does not compare").Fix("write == to test for equality; a variance is given as var = 4")
	case t.is("="):
		return source.Errorf(t.at, "= does not compare").Fix("write == to test for equality, <= or >= for order")
	case t.is(",") && isDigits(before) && after.kind == numberToken && !after.spaced && len(after.text) == 3 && before.text != "0":
		return source.Errorf(t.at, "unexpected comma").Fix("write %s%s for thousands, or %[1]s.%[2]s for decimals", before.text, after.text)
	case t.is(",") && isDigits(before) && after.kind == numberToken && !after.spaced:
		return source.Errorf(t.at, "unexpected comma").Fix("write decimals with a point, as in %s.%s, and lists in square brackets", before.text, after.text)
	case t.is(","):
		return source.Errorf(t.at, "unexpected comma").Fix("write decimals with a point, as in 0.5, and lists in square brackets")
	case t.is(")") || t.is("]") || t.is(lowered):
		return source.Errorf(t.at, "this %s closes nothing", t.text).Fix("remove it, or add its opening bracket")
	case t.is("not"):
		return source.Errorf(t.at, "not (or !) goes before a condition").Fix("write factorial(k) for k!")
	case t.is("->"):
		return source.Errorf(t.at, "only names may stand before ->").Fix("write t -> t^2, or (a, b) -> a + b")
	case t.kind == nameToken && slices.Contains([]string{"if", "else", "then"}, t.text):
		return source.Errorf(t.at, "a choice is a function here").Fix("write if(condition, a, b)")
	case t.kind == nameToken && t.text == "for":
		return source.Errorf(t.at, "a formula has no loops").Fix("work on a whole vector, as in sum(x^2); for a loop with draws inside, write a [[process]]")
	}
	problem := source.Errorf(t.at, "an operator is missing before %.40q", t.text).Fix("write products with *, as in 2 * x")
	switch opened := slices.IndexFunc(p.tokens[max(0, p.next-4):p.next], isWrittenBare); {
	case opened >= 0 && (isWrittenBare(before) || t.is("(") && !p.tokens[max(0, p.next-4)+opened+1].is("(")):
		return problem.Fix("put the argument in brackets right after the name, as in sin(x) and sin(x)^2")
	case before.kind == numberToken && t.kind == nameToken:
		return problem.Fix("write products with *, as in %.40s * %.40s", before.text, t.text)
	}
	return problem
}

// unexpectedBeforeValue explains a token that stands where a value should.
func (p *parser) unexpectedBeforeValue(t token) *source.Problem {
	problem := source.Errorf(t.at, "expected a value, not %q", t.text)
	switch {
	case t.is(raised) || t.is(lowered):
		return source.Errorf(t.at, "this superscript is not a whole exponent").Fix("write it with ^ and brackets, as in x^(1/2); a positive part is max(x, 0)")
	case t.is("=") && p.next == 1:
		return problem.Fix("remove it: a formula does not start with = here")
	}
	return problem.Fix("put a number, a name or a bracket here")
}

// refuseNotAsFactor comes after a not. In a spreadsheet NOT(a) * b multiplies; here the not would take all of (a) * b.
func (p *parser) refuseNotAsFactor(at source.Pos) {
	if !p.peek().is("(") || p.peek().spaced {
		return
	}
	i := 1
	for open := 1; open > 0 && p.ahead(i).kind != endToken; i++ {
		if p.ahead(i).is("(") {
			open++
		} else if p.ahead(i).is(")") {
			open--
		}
	}
	if next := p.ahead(i); infixBinding[Operator(next.text)] > bindCompare {
		panic(source.Errorf(at, "not is an operator, and would also take what follows the %s", next.text).Fix("put brackets around it, as in (not x > 1) %s y", next.text))
	}
}

func isCondition(e Expr) bool {
	switch e := e.(type) {
	case *Unary:
		return e.Op == Not
	case *Binary:
		return e.Op == And || e.Op == Or
	}
	_, compares := e.(*Comparison)
	return compares
}

// suspectSign is for the signs that books use in more than one sense: ∧ for a minimum or a garbled ^, and · for a decimal point.
func (p *parser) suspectSign(index int, e *Binary) {
	before, sign, after := p.tokens[index-1], p.tokens[index], p.tokens[index+1]
	_, lone := e.Y.(*Number)
	switch {
	case (sign.typed == '∧' || sign.typed == '∨') && (!isCondition(e.X) || !isCondition(e.Y)):
		other := map[rune]string{'∧': "min(a, b) for the lesser, ^ for a power", '∨': "max(a, b) for the greater"}[sign.typed]
		panic(source.Errorf(sign.at, "%c is ambiguous unless it joins two comparisons", sign.typed).Fix("write %s, or else the word %s", other, sign.text))
	case sign.typed == '·' && lone && isDigits(before) && isDigits(after) && !sign.spaced && !after.spaced:
		p.warnings = append(p.warnings, source.Warningf(sign.at, "%s·%s is read as a product", before.text, after.text).
			Fix("if it is one number, write %s.%s; if not, write *", before.text, after.text))
	}
}

// isWrittenBare reports whether books put the function's argument after it without brackets.
func isWrittenBare(t token) bool {
	return t.kind == nameToken && slices.Contains([]string{"sin", "cos", "tan", "log", "ln", "exp", "sqrt"}, t.text)
}

func isDigits(t token) bool { return t.kind == numberToken && strings.Trim(t.text, "0123456789") == "" }

// flexible are the functions that take further arguments without complaint, so that a decimal comma would pass for two.
var flexible = []string{"log", "pnorm", "dnorm", "qnorm", "min", "max", "seq"}

// suspectCommas warns of a list, or a call of such a function, whose commas are spaced as if some were decimal marks.
// commas holds their indices. The one comma in pnorm(1,96) is suspect too, but not that in max(0,1).
func (p *parser) suspectCommas(callee string, commas []int) {
	if callee != "" && !slices.Contains(flexible, callee) {
		return
	}
	lone := len(commas) == 1 && slices.Contains(flexible[:4], callee)
	mixed := slices.ContainsFunc(commas, func(i int) bool { return p.tokens[i+1].spaced })
	lone = lone || len(commas) > 1 && (callee == "min" || callee == "max") // which have no use for two constants
	for _, i := range commas {
		whole, fraction := p.tokens[i-1], p.tokens[i+1]
		if (lone || mixed) && isDigits(whole) && isDigits(fraction) && !fraction.spaced && !p.tokens[i].spaced {
			p.warnings = append(p.warnings, DecimalCommaWarning(p.tokens[i].at, whole.text, fraction.text))
			return
		}
	}
}

// DecimalCommaWarning is for a comma between two whole numbers that may have been meant as one.
func DecimalCommaWarning(at source.Pos, whole, fraction string) *source.Problem {
	one := whole + "." + fraction
	if len(fraction) == 3 && whole != "0" {
		one += " or " + whole + fraction
	}
	return source.Warningf(at, "%s,%s is read as two numbers", whole, fraction).Fix("if it is one, write %s; if not, put a space after the comma", one)
}
