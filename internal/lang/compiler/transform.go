package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// transform makes the law of a function of Y and of one number.
type transform func(y law.Law, operand node) law.Law

func shifted(y law.Law, by node) law.Law    { return law.Affine(y, by, by.Const(1)) }
func lessened(y law.Law, by node) law.Law   { return shifted(y, by.Neg()) }
func mirrored(y law.Law, from node) law.Law { return law.Affine(y, from, from.Const(-1)) }

func (s *Scope) scaled(y law.Law, by node) law.Law {
	if y == nil { // only the map is wanted, for a component of a vector
		return law.Affine(nil, by.Const(0), by)
	}
	l, mayCollapse := law.Scaled(y, by)
	if mayCollapse {
		s.findings.MarkErratum(ScaledByZero)
	}
	return l
}

// lawArithmetic evaluates a + b * law and its like.
func (s *Scope) lawArithmetic(e *formula.Binary, x, y value) value {
	if isLaw(x) && isLaw(y) && s.inRecursion() {
		panic(lawInRecursion(e.At))
	}
	if isLaw(x) && isLaw(y) {
		panic(source.Errorf(e.At, "two laws cannot be combined with %s", e.Op).
			Fix("give each a name under [target], and combine the names under [let]"))
	}
	base, operand := x, y
	if isLaw(y) {
		base, operand = y, x
	}
	var apply transform
	switch {
	case e.Op == formula.Plus:
		apply = shifted
	case e.Op == formula.Times:
		apply = s.scaled
	case e.Op == formula.Minus && isLaw(x):
		apply = lessened
	case e.Op == formula.Minus:
		apply = mirrored
	case e.Op == formula.Divide && isLaw(x):
		apply = law.Divided
	default:
		panic(source.Errorf(e.At, "a law can only be shifted and scaled, as in a + b * law").
			Fix("give the law a name under [target], and transform that name under [let]"))
	}
	return s.transformLaw(e.At, base, operand, func(y law.Law, operand node) law.Law {
		valid := operand.Finite()
		if e.Op == formula.Times || e.Op == formula.Divide {
			valid = valid.And(operand.Holds())
		}
		if program.AllConst(valid) && !valid.Is(1) {
			panic(source.Errorf(e.At, "a law's shift and scale must be finite, and the scale not 0").Fix("for a constant, use [params]"))
		}
		return apply(y, operand)
	})
}

// transformLaw applies a transform to a law of any shape, element by element.
func (s *Scope) transformLaw(at source.Pos, base, operand value, apply transform) value {
	const what = "a law's shift or scale"
	switch base := base.(type) {
	case jointLaw:
		var maps []law.Law
		s.broadcast(at, []value{slices.Repeat(array{base}, base.length), operand}, func(v []value) value {
			maps = append(maps, apply(nil, asNumber(v[1], at, what)))
			return v[1]
		})
		if base.Joint = law.AffineJoint(base.Joint, maps); base.marginals != nil {
			base.marginals = s.transformLaw(at, base.marginals, operand, apply)
		}
		return base
	case array:
		return s.broadcast(at, []value{base, operand}, func(v []value) value { return s.transformLaw(at, v[0], v[1], apply) })
	}
	if _, isVector := operand.(array); isVector {
		panic(source.Errorf(at, "one law cannot be shifted or scaled by a vector").
			Fix("for independent components, write iid(k, law) in place of the law"))
	}
	return scalarLaw{apply(asProbabilityLaw(base, at, "what is shifted or scaled"), asNumber(operand, at, what))}
}
