package formula

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file turns tokens into a tree, by precedence climbing (Pratt, "Top down operator precedence", 1973).
//
// Each operator has a binding power. expression(floor) reads one operand, and then goes on as long as the next
// operator binds more tightly than floor. It reads that operator's right side with the operator's own power as the
// floor. In 1 + 2 * 3 - 4, the right side of + so takes the *, which binds more tightly, and stops at the -.

const (
	// maxDepth bounds the nesting of brackets and prefix operators.
	maxDepth = 200
	// maxOperators bounds the other way to a deep tree: a + b + c + ….
	maxOperators = 10_000
)

var whileLoop = regexp.MustCompile(`\bwhile\s*[(\s]\s*[\w(!]`)

// Parse parses text. place gives the position of a byte offset in it.
func Parse(text string, place func(offset int) source.Pos) (Formula, error) {
	parsed, err := parse(text, place)
	if err == nil {
		return parsed, nil
	}
	// Whatever a pasted loop has stumbled on first, the loop is its real fault.
	loop := whileLoop.FindStringIndex(text)
	if loop != nil {
		return Formula{}, source.Errorf(place(loop[0]), "a formula has no loops").Fix("%s", dialect.Function("while"))
	}
	return Formula{}, err
}

func parse(text string, place func(offset int) source.Pos) (parsed Formula, err error) {
	defer source.Catch(&err)
	p := parser{tokens: scan(text, place)}
	if p.peek().kind == endToken {
		panic(source.Errorf(p.peek().at, "the formula is empty").Fix("write a number or an expression such as x^2"))
	}
	root := p.wholeExpression()
	if p.peek().kind != endToken {
		panic(p.unexpectedAfterValue())
	}
	return Formula{Text: text, Root: root, Warnings: p.warnings}, nil
}

// parser gives up by panicking with a *source.Problem.
type parser struct {
	// tokens end with an endToken, and next is the index of the first that has not been taken.
	tokens []token
	next   int
	// depth and operators count against the limits.
	depth     int
	operators int
	warnings  []*source.Problem
}

func (p *parser) peek() token { return p.ahead(0) }

// ahead returns the token that is n after the next, or the end.
func (p *parser) ahead(n int) token { return p.tokens[min(p.next+n, len(p.tokens)-1)] }

func (p *parser) take() token {
	t := p.peek()
	p.next++
	return t
}

// takeOperator takes a token that makes the tree deeper, and counts it.
func (p *parser) takeOperator() Place {
	p.operators++
	if p.operators > maxOperators {
		panic(source.Errorf(p.peek().at, "the formula has more operators than the limit of %d", maxOperators).
			Fix("put its terms in a vector, and use sum or prod"))
	}
	return Place{p.take().at}
}

// peekInfix returns the next token as an operator, with its binding power.
// That is bindLambda, the loosest, if the token is no operator.
func (p *parser) peekInfix() (Operator, int) {
	op := Operator(strings.ToLower(p.peek().text)) // no name can stand here, so AND is free to be one elsewhere
	return op, infixBinding[op]
}

// wholeExpression parses as far as any operator leads.
func (p *parser) wholeExpression() Expr { return p.expression(bindLambda) }

// expression parses as far as operators bind more tightly than floor.
func (p *parser) expression(floor int) Expr {
	p.depth++
	if p.depth > maxDepth {
		panic(source.Errorf(p.peek().at, "the formula nests deeper than the limit of %d", maxDepth).
			Fix("name its parts under [let]"))
	}
	defer func() { p.depth-- }()

	left := p.operand()
	for {
		op, binding := p.peekInfix()
		switch {
		case binding <= floor:
			return left
		case binding == bindCompare:
			left = p.comparison(left)
		case op == Power:
			// Its right side has a lower floor than its own power, so 2^3^2 is 2^(3^2), and 2^-1 needs no brackets.
			at := p.takeOperator()
			left = &Binary{Place: at, Op: op, X: left, Y: p.expression(bindSign)}
		default:
			operatorIndex := p.next
			at := p.takeOperator()
			joined := &Binary{Place: at, Op: op, X: left, Y: p.expression(binding)}
			p.reviewOperator(operatorIndex, joined)
			left = joined
		}
	}
}

// comparison parses the rest of a chain such as 2 < x <= 6.
func (p *parser) comparison(first Expr) Expr {
	chain := &Comparison{Place: Place{p.peek().at}, Terms: []Expr{first}}
	for {
		op, binding := p.peekInfix()
		if binding != bindCompare {
			return chain
		}
		if op == Less && p.ahead(1).is(">") {
			panic(source.Errorf(p.peek().at, "<> is not an operator here").Fix("write != or ≠"))
		}
		p.takeOperator()
		chain.Ops = append(chain.Ops, op)
		chain.Terms = append(chain.Terms, p.expression(bindCompare))
	}
}

// operand parses what may stand between two infix operators: a prefix operator with its own operand, a function,
// or an atom with its indices and superscripts.
func (p *parser) operand() Expr {
	at := Place{p.peek().at}
	switch {
	case p.peek().is("-"):
		p.take()
		return &Unary{Place: at, Op: Minus, X: p.expression(bindSign)}
	case p.peek().is("+"):
		p.take()
		return p.expression(bindSign)
	case p.peek().is("√"):
		p.take()
		radicand := Argument{Place: Place{p.peek().at}}
		radicand.Value = p.expression(bindSign)
		return &Call{Place: at, Name: "sqrt", Args: []Argument{radicand}, IsSign: true}
	case p.atNot():
		p.take()
		p.refuseNotAsFactor(at.At)
		return &Unary{Place: at, Op: Not, X: p.expression(bindNot)}
	}

	params, length := p.peekLambdaHead()
	if params != nil {
		if hasRepeats(params) {
			panic(source.Errorf(at.At, "two parameters of this function have the same name").Fix("give each its own"))
		}
		p.next += length
		return &Lambda{Place: at, Params: params, Body: p.wholeExpression()}
	}
	return p.withSuffixes(p.atom())
}

// atNot reports whether the next token is the operator not. In capitals it is so only before an operand.
func (p *parser) atNot() bool {
	beforeOperand := p.ahead(1).kind == nameToken || p.ahead(1).is("(")
	return p.peek().is("not") || strings.EqualFold(p.peek().text, "not") && beforeOperand
}

// peekLambdaHead returns the parameters and the number of tokens of "t ->" or "(a, b) ->", if that comes next.
func (p *parser) peekLambdaHead() (params []string, length int) {
	if p.peek().kind == nameToken && p.ahead(1).is("->") {
		return []string{p.peek().text}, 2
	}
	if !p.peek().is("(") {
		return nil, 0
	}
	for i := 1; p.ahead(i).kind == nameToken; i += 2 {
		params = append(params, p.ahead(i).text)
		if p.ahead(i+1).is(")") && p.ahead(i+2).is("->") {
			return params, i + 3
		}
		if !p.ahead(i + 1).is(",") {
			break
		}
	}
	return nil, 0
}

func hasRepeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			return true
		}
		seen[name] = true
	}
	return false
}

// withSuffixes parses the indices and the superscripts after an atom, as in m[1, 2]².
func (p *parser) withSuffixes(e Expr) Expr {
	for {
		open := p.peek()
		switch {
		case open.is(superscriptStart):
			at := p.takeOperator()
			e = &Binary{Place: at, Op: Power, X: e, Y: p.wholeExpression()}
			p.close(open, superscriptEnd)
		case open.is("["):
			at := p.takeOperator()
			indices := []Expr{p.wholeExpression()}
			for p.peek().is(",") {
				p.takeOperator()
				indices = append(indices, p.wholeExpression())
			}
			p.close(open, "]")
			e = &Index{Place: at, X: e, Indices: indices}
		default:
			return e
		}
	}
}

// atom parses a number, a name, a call, a list, or an expression in round brackets.
func (p *parser) atom() Expr {
	t := p.take()
	at := Place{t.at}
	switch {
	case t.kind == numberToken:
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			panic(source.Errorf(t.at, "%s is too large a number", t.text).
				Fix("numbers end at 1.8e308; write inf for infinity"))
		}
		return &Number{Place: at, Value: value}
	case t.kind == nameToken && p.peek().is("("):
		open := p.take()
		call := &Call{Place: at, Name: t.text}
		commas := p.items(open, ")", func() { call.Args = append(call.Args, p.argument()) })
		p.reviewCommasOfCall(strings.ToLower(t.text), commas)
		return call
	case t.kind == nameToken:
		return &Name{Place: at, Name: t.text}
	case t.is("("):
		inner := p.wholeExpression()
		p.close(t, ")")
		return inner
	case t.is("["):
		list := &List{Place: at}
		commas := p.items(t, "]", func() { list.Items = append(list.Items, p.wholeExpression()) })
		p.reviewCommasOfList(commas)
		return list
	case t.kind == endToken:
		panic(source.Errorf(t.at, "the formula ends where a value should follow").
			Fix("finish it, or remove its last operator"))
	}
	panic(p.unexpectedBeforeValue(t))
}

func (p *parser) argument() Argument {
	argument := Argument{Place: Place{p.peek().at}}
	if p.peek().kind == nameToken && p.ahead(1).is("=") {
		argument.Name = p.take().text
		p.take()
	}
	argument.Value = p.wholeExpression()
	return argument
}

// items parses those of a list or a call, and the closing bracket. It returns the indices of the commas.
func (p *parser) items(open token, closing string, parseItem func()) (commas []int) {
	for !p.peek().is(closing) && p.peek().kind != endToken {
		parseItem()
		if !p.peek().is(",") {
			break
		}
		commas = append(commas, p.next)
		p.refuseCommaBeforeZero()
		p.take()
	}
	p.close(open, closing)
	return commas
}

// close takes the bracket that matches an opening one.
func (p *parser) close(open token, closing string) {
	t := p.peek()
	switch {
	case t.is(closing):
		p.take()
	case t.kind == endToken || t.isClosing():
		panic(source.Errorf(open.at, "this %s is never closed", open.text).Fix("add the matching %s", closing))
	default:
		panic(p.unexpectedAfterValue())
	}
}
