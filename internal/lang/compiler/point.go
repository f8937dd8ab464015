package compiler

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file lets a number or a formula stand where a law is expected. It is then the law that is certain to give that value.

// asLaw turns each number of a value into its law. A law or a function stays as it is.
func asLaw(v value) value {
	switch v := v.(type) {
	case number:
		return scalarLaw{law.Point{X: v.Node}}
	case array:
		if isLaw(v) {
			return v
		}
		laws := make(array, len(v))
		for i, element := range v {
			laws[i] = asLaw(element)
		}
		return laws
	}
	return v
}

func isPoint(v value) bool {
	scalar, ok := v.(scalarLaw)
	if ok {
		_, ok = scalar.Law.(law.Point)
	}
	return ok
}

// isCertain reports whether a law of any shape leaves nothing to chance.
func isCertain(v value) bool {
	elements, ok := v.(array)
	if !ok {
		return isPoint(v)
	}
	return !slices.ContainsFunc(elements, func(element value) bool { return !isCertain(element) })
}

// lawOf evaluates a definition that stands where a law is expected.
func (s *Scope) lawOf(d Definition, env *environment, where string) value {
	v := s.eval(d.Root, env)
	if isLaw(v) {
		return v
	}
	problem := source.Errorf(d.Root.Pos(), "%s stands %s, so it needs a law, but this is %s", d.Name, where, v.describe())
	_, isFunction := v.(function)
	if isFunction {
		panic(problem.Fix(`write a law such as "normal(0, 1)"; for a density of your own, write custom(t -> …, lo, hi)`))
	}
	factor, nearFactor := source.Nearest(d.Name, FactorKeys)
	if nearFactor {
		panic(problem.Fix("did you mean %s?", factor))
	}
	remedy := s.lawMeantBy(d.Root, v)
	if remedy != "" {
		panic(problem.Fix("%s", remedy))
	}
	return asLaw(v)
}

// lawMeantBy returns the remedy for a formula of that value which is how others write a law, and "" for any other.
// Books write Exp(2) for the exponential law, and BUGS writes dnorm(0, 1) for the normal. Neither must pass for a constant.
func (s *Scope) lawMeantBy(e formula.Expr, v value) (remedy string) {
	root := s.definingFormula(e)
	constant := isConstantValue(v)
	formula.Walk(root, func(part formula.Expr) {
		call, isCall := part.(*formula.Call)
		if !isCall || len(call.Args) == 0 {
			return
		}
		// Within a random formula, or behind a name, a function is far likelier meant.
		suspect := part == e || constant && root == e
		switch strings.ToLower(call.Name) {
		case "exp":
			if call.Name != "exp" || constant && isLiteral(call.Args[0].Value) || suspect && isRate(call.Args[0].Value) {
				remedy = "exp is the function; the law is " + dialect.Law("exp") + ". If the power is meant, write e^x"
			}
		case "dnorm", "pdf", "logpdf":
			if suspect {
				remedy = call.Name + " is a density's value, which belongs under likelihood or [let]; write the law itself, as in normal(mean, sd)"
			}
		}
	})
	return remedy
}

// isRate reports whether e is written as the parameter of a law usually is: 2, lambda or 1/mu.
func isRate(e formula.Expr) bool {
	switch e := e.(type) {
	case *formula.Number, *formula.Name:
		return true
	case *formula.Binary:
		return e.Op == formula.Divide && isLiteral(e.X) && isRate(e.Y)
	}
	return false
}

// isLiteral reports whether e is a number or a fraction in digits.
func isLiteral(e formula.Expr) bool {
	switch e := e.(type) {
	case *formula.Number:
		return true
	case *formula.Binary:
		return e.Op == formula.Divide && isLiteral(e.X) && isLiteral(e.Y)
	}
	return false
}

// definingFormula returns the formula of the parameter, let or swept name that e names, if that is a constant, and otherwise e.
func (s *Scope) definingFormula(e formula.Expr) formula.Expr {
	name, ok := e.(*formula.Name)
	if !ok {
		return e
	}
	b := s.names[name.Name]
	if b == nil || b.role == variableRole || b.value == nil || !isConstantValue(b.value) {
		return e
	}
	return s.definingFormula(b.Root)
}

func isConstantValue(v value) bool {
	return !slices.ContainsFunc(leaves(headOf(v)), func(leaf value) bool {
		x, ok := leaf.(number)
		return !ok || !program.AllConst(x.Node)
	})
}

// vetAsLaw looks for the slips behind a value that is given in place of a law, within a formula.
func (s *Scope) vetAsLaw(e formula.Expr, v value) {
	_, isFunction := v.(function)
	if e == nil || isLaw(v) || isFunction {
		return
	}
	remedy := s.lawMeantBy(e, v)
	if remedy != "" {
		panic(source.Errorf(e.Pos(), "a law must stand here, but this is %s", v.describe()).Fix("%s", remedy))
	}
}

// vetLawArgument does that for an argument whose law is asked about or copied. A variable's name would then seem to mean its law.
func (c *call) vetLawArgument(i int) {
	arg := c.args[i]
	c.vetAsLaw(arg.written, arg.value)
	name, ok := arg.written.(*formula.Name)
	if !ok {
		return
	}
	b := c.names[name.Name]
	if b != nil && b.role == variableRole && b.value != nil && !isLaw(arg.value) && !isCertain(b.target) {
		panic(source.Errorf(arg.at, "%s needs a law here, but %s is the value that has been drawn", c.name, name.Name).
			Fix("write its law, as in normal(0, 1); to write that only once, name it under [let]"))
	}
}

// vetCertain looks for the slips behind a variable of the target that is no more than a formula.
func (s *Scope) vetCertain(b *binding) {
	if b.proposal != nil {
		panic(source.Errorf(b.proposal.Root.Pos(), "%s is a formula and not drawn, so it takes no proposal", b.Name).
			Fix("remove the proposal, or give %s a law under [target]", b.Name))
	}
	list, isList := b.Root.(*formula.List)
	if isList && len(list.Items) == 2 {
		s.model.Findings.warn(source.Warningf(b.Root.Pos(), "%s is this pair of numbers in every draw", b.Name).
			Fix("for a range write uniform(a, b) or interval(a, b); a constant goes under [params]"))
	}
}

// IsCertain reports whether a variable of the target, once it is verified, is no more than a formula.
func (s *Scope) IsCertain(name string) bool {
	b := s.names[name]
	return b != nil && isCertain(b.target)
}
