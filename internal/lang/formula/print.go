package formula

import (
	"math"
	"strconv"
	"strings"
)

// Print returns text that parses back to the same tree, with no needless brackets.
// But √x comes out as sqrt(x), since the fingerprints of stored trials hold that text for a list of formulas.
func Print(e Expr) string {
	var p printer
	p.expr(e, bindLambda)
	return p.String()
}

// FormatNumber writes x with the fewest digits that identify it.
func FormatNumber(x float64) string {
	// Between these sizes a number reads better without an exponent.
	const (
		leastPlain    = 1e-4
		greatestPlain = 1e9
	)

	size := math.Abs(x)
	switch {
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case x == 0 || leastPlain <= size && size < greatestPlain:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

type printer struct{ strings.Builder }

// expr prints e, in brackets if it binds less tightly than least.
func (p *printer) expr(e Expr, least int) {
	if binding(e) < least {
		p.WriteString("(")
		defer p.WriteString(")")
	}
	switch e := e.(type) {
	case *Number:
		p.WriteString(strings.Replace(FormatNumber(e.Value), "inf", "∞", 1)) // the name inf may be the user's
	case *Name:
		p.WriteString(e.Name)
	case *Unary:
		p.WriteString(string(e.Op))
		if e.Op == Not {
			p.WriteString(" ")
		}
		p.expr(e.X, binding(e))
	case *Binary:
		p.binary(e)
	case *Comparison:
		p.expr(e.Terms[0], bindCompare+1)
		for i, op := range e.Ops {
			p.WriteString(" " + string(op) + " ")
			p.expr(e.Terms[i+1], bindCompare+1)
		}
	case *Call:
		p.call(e)
	case *Index:
		p.expr(e.X, bindAtom)
		p.list(e.Indices)
	case *List:
		p.list(e.Items)
	case *Lambda:
		head := strings.Join(e.Params, ", ")
		if len(e.Params) > 1 {
			head = "(" + head + ")"
		}
		p.WriteString(head + " -> ")
		p.expr(e.Body, bindLambda)
	}
}

// binary brackets an operand of the same power on the side to which the operator does not group.
func (p *printer) binary(e *Binary) {
	if e.Op == Power {
		p.expr(e.X, bindAtom)
		p.WriteString("^")
		p.expr(e.Y, bindSign)
		return
	}
	p.expr(e.X, binding(e))
	p.WriteString(" " + string(e.Op) + " ")
	p.expr(e.Y, binding(e)+1)
}

func (p *printer) call(e *Call) {
	p.WriteString(e.Name + "(")
	for i, argument := range e.Args {
		if i > 0 {
			p.WriteString(", ")
		}
		if argument.Name != "" {
			p.WriteString(argument.Name + " = ")
		}
		p.expr(argument.Value, bindLambda)
	}
	p.WriteString(")")
}

func (p *printer) list(items []Expr) {
	p.WriteString("[")
	for i, item := range items {
		if i > 0 {
			p.WriteString(", ")
		}
		p.expr(item, bindLambda)
	}
	p.WriteString("]")
}

// binding returns the binding power of the outermost operator of e.
func binding(e Expr) int {
	switch e := e.(type) {
	case *Number:
		if e.Value < 0 {
			return bindSign
		}
	case *Unary:
		if e.Op == Not {
			return bindNot
		}
		return bindSign
	case *Binary:
		return infixBinding[e.Op]
	case *Comparison:
		return bindCompare
	case *Lambda:
		return bindLambda
	}
	return bindAtom
}
