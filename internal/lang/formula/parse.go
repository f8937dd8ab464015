package formula

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/source"
)

const (
	// maxDepth bounds the nesting of brackets and prefix operators.
	maxDepth = 200
	// maxOperators bounds the other way to a deep tree: a + b + c + ….
	maxOperators = 10_000
)

// Parse parses text. place gives the position of a byte offset in it.
func Parse(text string, place func(offset int) source.Pos) (parsed Formula, err error) {
	defer func() {
		if at := whileLoop.FindStringIndex(text); err != nil && at != nil {
			err = source.Errorf(place(at[0]), "a formula has no loops").Fix("%s", dialect.Function("while"))
		}
	}()
	defer source.Catch(&err)
	p := parser{tokens: scan(text, place)}
	if p.peek().kind == endToken {
		return Formula{}, source.Errorf(p.peek().at, "the formula is empty").Fix("write a number or an expression such as x^2")
	}
	root := p.expression(bindLambda)
	if p.peek().kind != endToken {
		panic(p.unexpectedAfterValue())
	}
	return Formula{Text: text, Root: root, Warnings: p.warnings}, nil
}

var whileLoop = regexp.MustCompile(`\bwhile\s*[(\s]\s*[\w(!]`)

// parser is a Pratt parser. It gives up by panicking with a *source.Problem.
type parser struct {
	tokens    []token
	next      int
	depth     int
	operators int
	warnings  []*source.Problem
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) ahead(n int) token { return p.tokens[min(p.next+n, len(p.tokens)-1)] }

func (p *parser) take() token {
	t := p.peek()
	p.next++
	return t
}

func (p *parser) accept(symbol string) bool {
	found := p.peek().is(symbol)
	if found {
		p.next++
	}
	return found
}

// infix returns the next token as an operator and its binding power, which is
// bindLambda, the loosest, if it is not one.
func (p *parser) infix() (Operator, int) {
	op := Operator(strings.ToLower(p.peek().text)) // no name can stand here, so AND is free to be one elsewhere
	return op, infixBinding[op]
}

// expression parses as far as operators bind more tightly than floor.
func (p *parser) expression(floor int) Expr {
	if p.depth++; p.depth > maxDepth {
		panic(source.Errorf(p.peek().at, "the formula nests deeper than the limit of %d", maxDepth).Fix("name its parts under [let]"))
	}
	defer func() { p.depth-- }()
	left := p.prefix()
	for {
		op, binding := p.infix()
		switch {
		case binding <= floor:
			return left
		case binding == bindCompare:
			left = p.comparison(left)
		case op == Power:
			left = &Binary{p.operator(), op, left, p.expression(bindSign)} // groups to the right
		default:
			sign := p.next
			joined := &Binary{p.operator(), op, left, p.expression(binding)}
			p.suspectSign(sign, joined)
			left = joined
		}
	}
}

// operator takes one, and counts it.
func (p *parser) operator() Place {
	if p.operators++; p.operators > maxOperators {
		panic(source.Errorf(p.peek().at, "the formula has more operators than the limit of %d", maxOperators).Fix("put its terms in a vector, and use sum or prod"))
	}
	return Place{p.take().at}
}

func (p *parser) comparison(first Expr) Expr {
	chain := &Comparison{Place: Place{p.peek().at}, Terms: []Expr{first}}
	for op, binding := p.infix(); binding == bindCompare; op, binding = p.infix() {
		if op == Less && p.ahead(1).is(">") {
			panic(source.Errorf(p.peek().at, "<> is not an operator here").Fix("write != or ≠"))
		}
		p.operator()
		chain.Ops = append(chain.Ops, op)
		chain.Terms = append(chain.Terms, p.expression(bindCompare))
	}
	return chain
}

func (p *parser) prefix() Expr {
	at := Place{p.peek().at}
	switch {
	case p.accept("-"):
		return &Unary{at, Minus, p.expression(bindSign)}
	case p.accept("+"):
		return p.expression(bindSign)
	case p.accept("√"):
		return &Call{at, "sqrt", []Argument{{Place: Place{p.peek().at}, Value: p.expression(bindSign)}}}
	case p.peek().is("not") || strings.EqualFold(p.peek().text, "not") && (p.ahead(1).kind == nameToken || p.ahead(1).is("(")):
		p.take()
		p.refuseNotAsFactor(at.At)
		return &Unary{at, Not, p.expression(bindNot)}
	}
	if params, ok := p.lambdaHead(); ok {
		return &Lambda{at, params, p.expression(bindLambda)}
	}
	operand := p.atom()
	for p.peek().is("[") || p.peek().is(raised) {
		open := p.peek()
		if p.operator(); open.is(raised) {
			operand = &Binary{Place{open.at}, Power, operand, p.expression(bindLambda)}
			p.close(open, lowered)
			continue
		}
		indices := []Expr{p.expression(bindLambda)}
		for p.peek().is(",") {
			p.operator()
			indices = append(indices, p.expression(bindLambda))
		}
		p.close(open, "]")
		operand = &Index{Place: Place{open.at}, X: operand, Indices: indices}
	}
	return operand
}

// lambdaHead takes "t ->" or "(a, b) ->" if that is what comes next.
func (p *parser) lambdaHead() (params []string, ok bool) {
	if p.peek().kind == nameToken && p.ahead(1).is("->") {
		params = []string{p.take().text}
		p.take()
		return params, true
	}
	if !p.peek().is("(") {
		return nil, false
	}
	for i := 1; p.ahead(i).kind == nameToken; i += 2 {
		params = append(params, p.ahead(i).text)
		if p.ahead(i+1).is(")") && p.ahead(i+2).is("->") {
			if len(slices.Compact(slices.Sorted(slices.Values(params)))) < len(params) {
				panic(source.Errorf(p.peek().at, "two parameters of this function have the same name").Fix("give each its own"))
			}
			p.next += i + 3
			return params, true
		}
		if !p.ahead(i + 1).is(",") {
			break
		}
	}
	return nil, false
}

func (p *parser) atom() Expr {
	t := p.take()
	at := Place{t.at}
	switch {
	case t.kind == numberToken:
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			panic(source.Errorf(t.at, "%s is too large a number", t.text).Fix("numbers end at 1.8e308; write inf for infinity"))
		}
		return &Number{at, value}
	case t.kind == nameToken && p.peek().is("("):
		call := &Call{Place: at, Name: t.text}
		p.sequence(strings.ToLower(t.text), p.take(), ")", func() { call.Args = append(call.Args, p.argument()) })
		return call
	case t.kind == nameToken:
		return &Name{at, t.text}
	case t.is("("):
		inner := p.expression(bindLambda)
		p.close(t, ")")
		return inner
	case t.is("["):
		list := &List{Place: at}
		p.sequence("", t, "]", func() { list.Items = append(list.Items, p.expression(bindLambda)) })
		return list
	case t.kind == endToken:
		panic(source.Errorf(t.at, "the formula ends where a value should follow").Fix("finish it, or remove its last operator"))
	}
	panic(p.unexpectedBeforeValue(t))
}

func (p *parser) argument() Argument {
	argument := Argument{Place: Place{p.peek().at}}
	if p.peek().kind == nameToken && p.ahead(1).is("=") {
		argument.Name = p.take().text
		p.take()
	}
	argument.Value = p.expression(bindLambda)
	return argument
}

// sequence parses the items of a list or a call, up to the closing bracket.
func (p *parser) sequence(callee string, open token, closing string, item func()) {
	var commas []int
	for !p.peek().is(closing) && p.peek().kind != endToken {
		item()
		if !p.accept(",") {
			break
		}
		commas = append(commas, p.next-1)
		if before, t := p.tokens[p.next-2], p.peek(); isDigits(before) && isDigits(t) && !t.spaced && len(t.text) > 1 && t.text[0] == '0' {
			panic(source.Errorf(before.at, "%s,%s is not a number", before.text, t.text).Fix("write %s.%s for decimals, and no commas between thousands", before.text, t.text))
		}
	}
	p.close(open, closing)
	p.suspectCommas(callee, commas)
}

func (p *parser) close(open token, closing string) {
	switch t := p.peek(); {
	case p.accept(closing):
	case t.kind == endToken || t.is(")") || t.is("]") || t.is(lowered):
		panic(source.Errorf(open.at, "this %s is never closed", open.text).Fix("add the matching %s", closing))
	default:
		panic(p.unexpectedAfterValue())
	}
}
