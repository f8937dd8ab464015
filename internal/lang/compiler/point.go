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
// An exp of something random may well be meant as the power, and only gets a warning.
func (s *Scope) lawMeantBy(e formula.Expr, v value) (remedy string) {
	root := s.definingFormula(e)
	writtenConstant := root == e && isConstantValue(v)
	formula.Walk(root, func(part formula.Expr) {
		call, isCall := part.(*formula.Call)
		if !isCall || len(call.Args) == 0 {
			return
		}
		switch strings.ToLower(call.Name) {
		case "exp":
			advice := "exp is the function; the law is " + dialect.Law("exp") + ". If the power is meant, write e^x"
			if call.Name != "exp" || isLiteral(call.Args[0].Value) || writtenConstant {
				remedy = advice
			} else if part == e {
				s.findings.Warn(source.Warningf(call.At, "this is a power with nothing drawn, and no exponential law").Fix("%s", advice))
			}
		case "dnorm", "pdf", "logpdf":
			if part == e || writtenConstant {
				remedy = call.Name + " is a density's value, which belongs under likelihood or [let]; write the law itself, as in normal(mean, sd)"
			}
		}
	})
	return remedy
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

// vetLawArgument does that for an argument whose law is asked about or copied. There a random value would seem to mean its own law, so only a constant may stand.
func (c *call) vetLawArgument(i int) {
	arg := c.args[i]
	c.vetAsLaw(arg.written, arg.value)
	_, isFunction := arg.value.(function)
	if !isLaw(arg.value) && !isFunction && !isConstantValue(arg.value) {
		panic(source.Errorf(arg.at, "%s needs a law here, but this is a value that has been drawn", c.name).
			Fix("write a law, as in normal(0, 1), and transform its draws afterwards; rep(x, k) gives copies of one value"))
	}
}

// vetCertainDraw warns of a draw of a step that only repeats what has been drawn outside the process.
func (r *run) vetCertainDraw(d Definition, from value, step *environment) {
	if !isCertain(from) || isConstantValue(r.drawFrom(&binding{Definition: d}, from)) {
		return
	}
	varies := false
	formula.EachName(d.Root, func(name string) { varies = varies || step.find(name) != nil })
	if !varies {
		r.findings.Warn(source.Warningf(d.Root.Pos(), "%s is not drawn afresh: it has the same value in every step of a run", d.Name).
			Fix("write a law, as in normal(0, 1), for a new draw in each step"))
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
		s.findings.Warn(source.Warningf(b.Root.Pos(), "%s is this pair of numbers in every draw", b.Name).
			Fix("for a range write uniform(a, b) or interval(a, b); a constant goes under [params]"))
	}
}

// IsCertain reports whether a variable of the target, once it is verified, is no more than a formula.
func (s *Scope) IsCertain(name string) bool {
	b := s.names[name]
	return b != nil && isCertain(b.target)
}
