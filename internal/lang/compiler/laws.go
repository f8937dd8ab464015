package compiler

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// buildLaw evaluates a call of a family. Vectors in place of scalar parameters give a vector of laws.
func (c *call) buildLaw(family *law.Family) value {
	if other := family.ByMoments(); other != nil && slices.ContainsFunc(c.args, func(arg argument) bool { return arg.name == "mean" || arg.name == "sd" }) {
		if family = other; slices.ContainsFunc(c.args, func(arg argument) bool { return arg.name == "" }) {
			panic(source.Errorf(c.at, "%s takes its own parameters, or else both of its moments by name", c.name).Fix("write %s(mean = …, sd = …)", family.Name))
		}
	}
	c.bindFamily(family)
	c.findings.MarkFeature(LawFeature(family.Name))
	given, shapes := make([]law.Arg, len(c.args)), make([]law.Shape, len(c.args))
	var spread []int // the arguments that go element by element
	var spreadValues []value
	for i, arg := range c.args {
		param := family.Params[min(i, len(family.Params)-1)]
		given[i].Name, shapes[i] = cmp.Or(arg.name, param.Name), param.Shape
		switch param.Shape {
		case law.Vector:
			given[i].Vector = c.vector(i)
		case law.ScalarOrVector:
			if shape(arg.value) == nil {
				given[i].Scalar = asNumber(arg.value, arg.at, "a parameter of "+c.name)
			} else {
				given[i].Vector = c.vector(i)
				c.findings.MarkErratum(ShuffledVector)
			}
		case law.Matrix:
			given[i].Matrix = c.matrix(i)
		case law.Density:
			given[i].Density = c.densityFunction(i)
		case law.Scalar, law.Base, law.Components:
			if param.Shape == law.Base {
				c.vetLawArgument(i)
			}
			if param.Shape == law.Components && !isLaw(arg.value) {
				c.vetAsLaw(arg.written, arg.value)
				arg.value = asLaw(c.unrolled(arg.value))
				c.args[i] = arg
			}
			if mixed, ok := arg.value.(*rows); ok && mixed.marginals != nil && param.Shape == law.Base {
				arg.value = c.unrolled(mixed)
			}
			if joint, ok := arg.value.(jointLaw); ok && param.Shape == law.Base {
				asProbabilityLaw(joint, arg.at, "what is "+c.name) // its marginals, truncated, would be another law
			}
			spread, spreadValues = append(spread, i), append(spreadValues, marginals(arg.value))
		}
	}
	separately := func() value {
		return c.broadcastLazily(c.at, spreadValues, func(elements []value) value {
			for j, i := range spread {
				if shapes[i] == law.Scalar {
					given[i].Scalar = asNumber(elements[j], c.args[i].at, "a parameter of "+c.name)
				} else {
					given[i].Law = asProbabilityLaw(elements[j], c.args[i].at, "this argument of "+c.name)
				}
			}
			c.steps += stepsPerLaw
			return c.accept(family, given, family.Build(c.graph, given))
		})
	}
	if len(spread) > 0 && shapes[spread[0]] == law.Components && slices.ContainsFunc(spreadValues, func(v value) bool { return shape(v) != nil }) {
		if slices.ContainsFunc(spreadValues, isRows) {
			return c.mixRows(family, given, spreadValues, separately)
		}
		return c.mixVectors(family, given, separately)
	}
	return separately()
}

// mixVectors makes the mixture that draws a whole vector from one of its parts.
// Its marginals, where the parts have theirs, are the mixtures element by element.
func (c *call) mixVectors(family *law.Family, given []law.Arg, separately func() value) value {
	c.unrollArguments()
	length, separable := 0, true
	for _, arg := range c.args[1:] {
		_, dependent := marginals(arg.value).(jointLaw)
		length, separable = max(length, size(arg.value)), separable && !dependent
	}
	var parts []law.Joint
	for _, arg := range c.args[1:] {
		part := arg.value
		if !isLaw(part) {
			panic(notALaw(part, arg.at, "this argument of "+c.name))
		}
		if shape(part) == nil {
			part = slices.Repeat(array{part}, length)
		}
		if !slices.Equal(shape(part), []int{length}) {
			panic(source.Errorf(arg.at, "the laws of a mixture must be those of vectors of one length").Fix("give each the length %d", length))
		}
		parts = append(parts, asJoint(part, arg.at, "a part of a mixture"))
	}
	mixed := c.accept(family, given, law.MixJoints(given[0].Vector, parts)).(jointLaw)
	if separable {
		mixed.marginals = c.unrolled(separately())
	}
	return mixed
}

// mixRows leaves mixVectors until more than the marginals is needed. Parts that are not all laws of one number or rows of them go there at once.
func (c *call) mixRows(family *law.Family, given []law.Arg, parts []value, separately func() value) value {
	mix, length := func() value { return c.mixVectors(family, given, separately) }, size(parts[slices.IndexFunc(parts, isRows)])
	if !slices.ContainsFunc(parts, func(v value) bool { return !isLaw(v) || shape(v) != nil && (!isRows(v) || size(v) != length) }) {
		if each, ok := separately().(*rows); ok {
			return &rows{length: each.length, head: each.head, marginals: each, unroll: mix}
		}
	}
	return mix()
}

func (c *call) densityFunction(i int) func(node) node {
	f, ok := c.args[i].value.(function)
	if !ok {
		panic(wrongKind(c.args[i].value, c.args[i].at, "the density", "a function, such as t -> t^2"))
	}
	return func(t node) node { return asNumber(c.apply(f, number{t}), c.args[i].at, "the density") }
}

func (c *call) bindFamily(family *law.Family) {
	if len(c.args) == 0 {
		for _, standard := range family.Standard {
			c.args = append(c.args, argument{at: c.at, value: number{c.graph.Const(standard)}})
		}
	}
	s := signature{required: len(family.Params)}
	for _, param := range family.Params {
		s.params, s.variadic = append(s.params, append([]string{param.Name}, param.Others...)), param.Shape == law.Components
	}
	if len(c.args) == 1 && findFunction(family.Name+"fn") != nil && family.Params[1].Named {
		panic(source.Errorf(c.at, "%s is a law, which needs two arguments", c.name).
			Fix("write %s, or %sfn(x) for the function", family.Usage(), family.Name))
	}
	if s.required > 0 && family.Params[s.required-1].Optional {
		s.required--
	}
	if family.Name == "sample" && len(c.args) == 2 {
		panic(source.Errorf(c.at, "sample needs to be told whether to replace, on which R and NumPy differ").Fix("add replace = false, or replace = true as for a bootstrap"))
	}
	c.bind(s)
	c.args = slices.DeleteFunc(c.args, func(arg argument) bool { return arg.value == nil })
	for i, param := range family.Params[:min(len(c.args), len(family.Params))] {
		if param.Named && c.args[i].name == "" {
			panic(source.Errorf(c.args[i].at, "this argument of %s could be its %s", c.name, source.Join(s.params[i], "or its")).
				Fix("books differ, so name it: %s = … or %s = …", param.Name, param.Others[0]))
		}
	}
}

// accept refuses constant arguments that break a rule, remembers the rules on random ones, and returns the law.
func (c *call) accept(family *law.Family, given []law.Arg, built law.Built) value {
	for _, rule := range built.Rules {
		constant := program.AllConst(rule.Holds)
		if !constant && len(c.current.checks) >= maxChecks {
			continue
		}
		text := fmt.Sprintf("%s of %s must %s", given[rule.Arg].Name, c.name, rule.Text)
		if !constant {
			c.check(rule.Holds, text)
			continue
		}
		if rule.Found != nil {
			if found, known := rule.Found.Value(); known {
				text += ", not " + formula.FormatNumber(found)
			}
		}
		panic(source.Errorf(c.args[rule.Arg].at, "%s", text).Fix("%s", cmp.Or(rule.Remedy, family.Usage()+": "+family.Doc)))
	}
	for i, note := range built.Notes {
		built.Notes[i] = "the " + c.name + " law: " + note
	}
	c.findings.Note(c.at, built.Notes)
	if built.Joint != nil {
		return jointLaw{Joint: built.Joint, length: len(built.Joint.Measures())}
	}
	return scalarLaw{built.Law}
}

func notALaw(v value, at source.Pos, what string) *source.Problem {
	return source.Errorf(at, "%s must be a law, but this is %s", what, v.describe()).Fix("write a law such as normal(0, 1)")
}

// asProbabilityLaw returns the law of one number, other than an interval.
func asProbabilityLaw(v value, at source.Pos, what string) law.Law {
	v = asLaw(v)
	l, ok := v.(scalarLaw)
	if !ok && isLaw(v) {
		panic(source.Errorf(at, "%s must be the law of one number, but this is %s", what, v.describe()).
			Fix("use one component's law; to confine a vector, add a given condition under [target]"))
	} else if !ok {
		panic(notALaw(v, at, what))
	}
	if _, isInterval := l.Law.(law.Interval); isInterval {
		panic(source.Errorf(at, "%s must be a probability law, but interval is a range of integration", what).
			Fix("write uniform(a, b); interval(a, b) stands alone under [target]"))
	}
	return l.Law
}

// asJoint returns a law of any shape as that of one long vector. Unless what is empty, intervals are refused.
func asJoint(v value, at source.Pos, what string) (product law.Product) {
	for _, leaf := range leaves(v) {
		switch leaf := leaf.(type) {
		case jointLaw:
			product = append(product, leaf.Joint)
		case scalarLaw:
			if what != "" {
				asProbabilityLaw(leaf, at, what)
			}
			product = append(product, law.Single{Law: leaf.Law})
		}
	}
	return product
}

// MakesLaw reports whether a built-in of that name gives a law.
func MakesLaw(name string) bool {
	f := findFunction(name)
	return f == nil && law.Find(strings.ToLower(name)) != nil || f != nil && f.MakesLaw
}
