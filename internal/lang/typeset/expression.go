package typeset

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// binding says how tightly a piece holds together, loosest first. Each operator asks its operands for a least binding,
// and brackets one that is looser. So (a + b) * c keeps its brackets, and a + (b * c) loses them.
type binding int

const (
	bindOr binding = iota
	bindAnd
	bindRelation
	bindSum
	bindSign
	bindProduct
	bindFraction
	bindPower
	bindAtom
)

// piece is TeX with what its surroundings need to know.
type piece struct {
	tex     string
	binding binding
}

func atom(tex string) piece { return piece{tex, bindAtom} }

// tall matches TeX that is higher than a line of text.
var tall = regexp.MustCompile(`\\frac|\\binom|\\begin|\\int`)

// breakable is the length of TeX from which it may need several lines.
const breakable = 110

// fence puts brackets around TeX. They stretch only if they must, because a line cannot break between stretched ones.
func fence(left, inner, right string) string {
	if !tall.MatchString(inner) {
		if len(left) > len(`\{`) { // a command such as \lvert, which must not run into a letter
			left += " "
		}
		return left + inner + right
	}
	if len(inner) > breakable && !strings.Contains(inner, `\begin`) {
		return `\bigg` + left + " " + inner + ` \bigg` + right
	}
	return `\left` + left + " " + inner + ` \right` + right
}

// indicator writes 1{condition}, which is 1 where that holds and 0 elsewhere.
func indicator(condition string) string {
	return `\mathbf{1}` + fence(`\{`, condition, `\}`)
}

// atLeast brackets a piece that binds less tightly.
func (p piece) atLeast(least binding) string {
	if p.binding < least {
		return fence("(", p.tex, ")")
	}
	return p.tex
}

// within returns the Setter for a function's body, where its parameters hide other names.
func (s *Setter) within(f *formula.Lambda) *Setter {
	inner := *s
	inner.declared = maps.Clone(s.declared)
	inner.stepOf = maps.Clone(s.stepOf)
	for _, name := range f.Params {
		inner.declared[name] = &formula.Number{}
		delete(inner.stepOf, name)
	}
	return &inner
}

// value typesets a formula as a number. A condition becomes its indicator.
func (s *Setter) value(e formula.Expr) piece {
	if isCondition(e) {
		return atom(indicator(s.condition(e).tex))
	}
	switch e := e.(type) {
	case *formula.Number:
		return number(e.Value)
	case *formula.Name:
		if e.Name == "inf" && s.declared[e.Name] == nil {
			return atom(`\infty`)
		}
		return atom(s.symbol(e.Name))
	case *formula.Unary:
		return piece{"-" + s.value(e.X).atLeast(bindProduct), bindSign}
	case *formula.Binary:
		return s.binary(e)
	case *formula.Call:
		return s.call(e)
	case *formula.Index:
		return s.index(e)
	case *formula.List:
		return s.list(e)
	case *formula.Lambda:
		head := names(e.Params)
		if len(e.Params) > 1 {
			head = "(" + head + ")"
		}
		return piece{head + ` \mapsto ` + s.within(e).value(e.Body).tex, bindOr}
	}
	return atom("?")
}

// number writes 2.5e-07 as 2.5 × 10⁻⁷.
func number(x float64) piece {
	mantissa, exponent, scientific := strings.Cut(formula.FormatNumber(x), "e")
	if !scientific {
		return atom(strings.Replace(mantissa, "inf", `\infty`, 1))
	}
	exponent = strings.TrimLeft(exponent, "+0")
	exponent = strings.Replace(exponent, "-0", "-", 1)
	power := "10^{" + exponent + "}"
	if mantissa == "1" {
		return piece{power, bindPower}
	}
	return piece{mantissa + ` \times ` + power, bindProduct}
}

func (s *Setter) binary(e *formula.Binary) piece {
	if e.Op == formula.Power {
		return s.power(e.X, e.Y)
	}
	x := s.value(e.X)
	y := s.value(e.Y)
	switch e.Op {
	case formula.Divide:
		if sign, ok := e.X.(*formula.Unary); ok && sign.Op == formula.Minus {
			return piece{`-\frac{` + s.value(sign.X).tex + "}{" + y.tex + "}", bindSign}
		}
		return piece{`\frac{` + x.tex + "}{" + y.tex + "}", bindFraction}
	case formula.Times:
		left := x.atLeast(bindSign)
		right := y.atLeast(bindProduct)
		if x.binding == bindSign {
			return piece{left + times(left, right) + right, bindSign}
		}
		return piece{left + times(left, right) + right, bindProduct}
	default:
		return piece{x.atLeast(bindSum) + " " + string(e.Op) + " " + y.atLeast(bindProduct), bindSum}
	}
}

var (
	endsInDigit = regexp.MustCompile(`\d$`)
	endsInName  = regexp.MustCompile(`[\pL}]$`)
	endsInWord  = regexp.MustCompile(`\\mathrm\{[^{}]*\}$`)
	startsAlike = regexp.MustCompile(`^(\d|\\frac|\\mathrm|\\mathbf)`)
	startsCall  = regexp.MustCompile(`^(\\left)?[(\[]`)
)

// times leaves out the dot of a product, unless it could then be read as one number, one word or a call.
func times(left, right string) string {
	runsTogether := startsAlike.MatchString(right) || endsInWord.MatchString(left)
	looksLikeCall := endsInName.MatchString(left) && startsCall.MatchString(right)
	switch {
	case runsTogether || looksLikeCall:
		return ` \cdot `
	case endsInDigit.MatchString(left):
		return " "
	}
	return `\,`
}

func (s *Setter) power(base, exponent formula.Expr) piece {
	return piece{s.value(base).atLeast(bindAtom) + "^{" + s.script(exponent) + "}", bindPower}
}

// script writes a quotient with a slash, since a fraction is hard to read at a script's size.
func (s *Setter) script(e formula.Expr) string {
	switch e := e.(type) {
	case *formula.Binary:
		if e.Op == formula.Divide {
			return s.value(e.X).atLeast(bindSign) + "/" + s.value(e.Y).atLeast(bindPower)
		}
	case *formula.Unary:
		if quotient, ok := e.X.(*formula.Binary); ok && e.Op == formula.Minus && quotient.Op == formula.Divide {
			return "-" + piece{s.script(quotient), s.value(quotient.X).binding}.unsigned()
		}
	}
	return s.value(e).tex
}

// unsigned brackets a piece that starts with a sign.
func (p piece) unsigned() string {
	if strings.HasPrefix(p.tex, "-") {
		return fence("(", p.tex, ")")
	}
	return p.tex
}

// index writes x[i] with a subscript, or with square brackets if x has a subscript already.
func (s *Setter) index(e *formula.Index) piece {
	of, indices := e.X, e.Indices
	// m[i][j] is m[i, j], unless i is a vector.
	if row, ok := of.(*formula.Index); ok && !slices.ContainsFunc(row.Indices, writtenAsVector) {
		of = row.X
		indices = slices.Concat(row.Indices, indices)
	}
	scripts := make([]string, len(indices))
	for i, index := range indices {
		scripts[i] = s.script(index)
	}
	subscript := strings.Join(scripts, ", ")
	base := s.value(of).atLeast(bindAtom)
	if hasSubscript(base) {
		return atom(base + fence("[", subscript, "]"))
	}
	return atom(base + "_{" + subscript + "}")
}

func writtenAsVector(e formula.Expr) bool {
	call, isCall := e.(*formula.Call)
	_, isList := e.(*formula.List)
	return isList || isCall && call.Name == "seq"
}

// shownItems of a list stand in full. A longer one shows its start and its end.
const shownItems = 12

// list writes a short list of short lists as a matrix, and any other in brackets.
func (s *Setter) list(e *formula.List) piece {
	var rows []string
	for _, item := range e.Items {
		if row, ok := item.(*formula.List); ok && len(row.Items) <= shownItems && len(e.Items) <= shownItems {
			rows = append(rows, s.joined(row.Items, " & "))
		}
	}
	switch {
	case len(rows) == len(e.Items) && len(rows) > 0:
		return atom(`\begin{pmatrix} ` + strings.Join(rows, ` \\ `) + ` \end{pmatrix}`)
	case len(e.Items) > shownItems:
		return atom(fence("(", s.joined(e.Items[:3], ", ")+`, \ldots, `+s.value(e.Items[len(e.Items)-1]).tex, ")"))
	}
	return atom(fence("(", s.joined(e.Items, ", "), ")"))
}

func (s *Setter) joined(items []formula.Expr, between string) string {
	set := make([]string, len(items))
	for i, item := range items {
		set[i] = s.value(item).tex
	}
	return strings.Join(set, between)
}

func isCondition(e formula.Expr) bool {
	switch e := e.(type) {
	case *formula.Comparison:
		return true
	case *formula.Unary:
		return e.Op == formula.Not
	case *formula.Binary:
		return e.Op == formula.And || e.Op == formula.Or
	}
	return false
}

var relations = map[formula.Operator]string{
	formula.Less:         `\lt`,
	formula.LessEqual:    `\le`,
	formula.Greater:      `\gt`,
	formula.GreaterEqual: `\ge`,
	formula.Equal:        "=",
	formula.NotEqual:     `\ne`,
}

// condition typesets the statement that e is true. Of a number, that means that it is not 0.
func (s *Setter) condition(e formula.Expr) piece {
	switch e := e.(type) {
	case *formula.Comparison:
		chain := s.value(e.Terms[0]).atLeast(bindSum)
		for i, op := range e.Ops {
			chain += " " + relations[op] + " " + s.value(e.Terms[i+1]).atLeast(bindSum)
		}
		return piece{chain, bindRelation}
	case *formula.Unary:
		if e.Op == formula.Not {
			return piece{`\text{not } ` + s.condition(e.X).atLeast(bindAtom), bindRelation}
		}
	case *formula.Binary:
		if isCondition(e) {
			return s.andOr(e)
		}
	}
	return piece{s.value(e).atLeast(bindSum) + ` \ne 0`, bindRelation}
}

// andOr typesets "x and y" or "x or y".
func (s *Setter) andOr(e *formula.Binary) piece {
	own := bindOr
	if e.Op == formula.And {
		own = bindAnd
	}
	left := s.condition(e.X).operandOf(own)
	right := s.condition(e.Y).operandOf(own)
	return piece{left + `\ \text{` + string(e.Op) + `}\ ` + right, own}
}

// operandOf writes one side of an "and" or an "or". Either is bracketed within the other, for not every reader knows
// which binds first.
func (p piece) operandOf(operator binding) string {
	if p.binding == operator {
		return p.tex
	}
	return p.atLeast(bindRelation)
}
