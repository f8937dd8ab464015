package typeset

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// binding says how tightly a piece holds together, loosest first.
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

var tall = regexp.MustCompile(`\\frac|\\binom|\\begin|\\int`)

// breakable is the length of TeX from which it may need several lines.
const breakable = 110

// fence puts brackets around TeX. They stretch only if they must, because a line cannot break between stretched ones.
func fence(left, inner, right string) string {
	if tall.MatchString(inner) && len(inner) > breakable && !strings.Contains(inner, `\begin`) {
		return `\bigg` + left + " " + inner + ` \bigg` + right
	} else if tall.MatchString(inner) {
		return `\left` + left + " " + inner + ` \right` + right
	}
	if len(left) > 2 {
		left += " "
	}
	return left + inner + right
}

// atLeast brackets a piece that binds less tightly.
func (p piece) atLeast(least binding) string {
	if p.binding < least {
		return fence("(", p.tex, ")")
	}
	return p.tex
}

// within returns the Setter for a function's body.
func (s *Setter) within(f *formula.Lambda) *Setter {
	inner := &Setter{maps.Clone(s.declared), s.variables, s.across, maps.Clone(s.stepOf), s.states}
	for _, name := range f.Params {
		inner.declared[name] = &formula.Number{}
		delete(inner.stepOf, name)
	}
	return inner
}

func (s *Setter) value(e formula.Expr) piece {
	if isCondition(e) {
		return atom(`\mathbf{1}` + fence(`\{`, s.condition(e).tex, `\}`))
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

func number(x float64) piece {
	mantissa, exponent, scientific := strings.Cut(formula.FormatNumber(x), "e")
	if !scientific {
		return atom(strings.Replace(mantissa, "inf", `\infty`, 1))
	}
	power := "10^{" + strings.Replace(strings.TrimLeft(exponent, "+0"), "-0", "-", 1) + "}"
	if mantissa == "1" {
		return piece{power, bindPower}
	}
	return piece{mantissa + ` \times ` + power, bindProduct}
}

func (s *Setter) binary(e *formula.Binary) piece {
	if e.Op == formula.Power {
		return s.power(e.X, e.Y)
	}
	x, y := s.value(e.X), s.value(e.Y)
	switch e.Op {
	case formula.Divide:
		if sign, ok := e.X.(*formula.Unary); ok && sign.Op == formula.Minus {
			return piece{`-\frac{` + s.value(sign.X).tex + "}{" + y.tex + "}", bindSign}
		}
		return piece{`\frac{` + x.tex + "}{" + y.tex + "}", bindFraction}
	case formula.Times:
		left, right := x.atLeast(bindSign), y.atLeast(bindProduct)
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
	switch {
	case startsAlike.MatchString(right) || endsInWord.MatchString(left) || endsInName.MatchString(left) && startsCall.MatchString(right):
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

func (s *Setter) index(e *formula.Index) piece {
	of, indices := e.X, e.Indices
	// m[i][j] is m[i, j], unless i is a vector.
	if row, ok := of.(*formula.Index); ok && !slices.ContainsFunc(row.Indices, writtenAsVector) {
		of, indices = row.X, slices.Concat(row.Indices, indices)
	}
	scripts := make([]string, len(indices))
	for i, index := range indices {
		scripts[i] = s.script(index)
	}
	subscript := strings.Join(scripts, ", ")
	base := s.value(of).atLeast(bindAtom)
	if strings.HasSuffix(base, "}") && strings.Contains(base, "_{") {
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
	formula.Less: `\lt`, formula.LessEqual: `\le`, formula.Greater: `\gt`, formula.GreaterEqual: `\ge`, formula.Equal: "=", formula.NotEqual: `\ne`,
}

// condition typesets the statement that e is true.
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
		if isCondition(e) { // an "and" within an "or" is bracketed too, for not every reader knows which binds first
			own := map[formula.Operator]binding{formula.And: bindAnd, formula.Or: bindOr}[e.Op]
			side := func(p piece) string {
				if p.binding == own {
					return p.tex
				}
				return p.atLeast(bindRelation)
			}
			return piece{side(s.condition(e.X)) + `\ \text{` + string(e.Op) + `}\ ` + side(s.condition(e.Y)), own}
		}
	}
	return piece{s.value(e).atLeast(bindSum) + ` \ne 0`, bindRelation}
}
