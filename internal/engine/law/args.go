package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file checks the arguments of a law.
//
// A family reads each argument through a method of Args, such as positive, which records the rule that it must meet.
// For a constant the rule is decided at once, and a broken one is an error in the file. For a random argument it is a
// condition of the graph, and the law gives NaN in the samples that break it.

// Arg is an argument, in the field that suits its parameter's shape.
type Arg struct {
	// Name is the one under which it was given: the parameter's, or one of its Others.
	Name    string
	Scalar  node
	Vector  []node
	Matrix  [][]node
	Law     Law
	Density func(node) node
}

// Rule is a condition that a family puts on its arguments.
type Rule struct {
	Holds node
	// Arg is the index of the argument to blame.
	Arg int
	// Text says what that argument must do: "be positive".
	Text string
	// Found, if not nil, is the value to show when the rule is broken.
	Found node
	// Remedy is set if there is a better one than the family's usage.
	Remedy string
}

// Args are the arguments of one call, and the rules that building has put on them.
type Args struct {
	graph *program.Graph
	given []Arg
	rules []Rule
	// hints are rules that only explain a NaN, and are not enforced.
	hints []Rule
	// edges are the arguments at which the law is one point. See point.go.
	edges []edge
	notes []string
}

// Built is the outcome of calling a family.
type Built struct {
	// One of Law and Joint is set, unless a rule is broken.
	Law   Law
	Joint Joint
	// Rules are those that the arguments are not known to meet. A constant one is
	// broken. The others depend on the sample, and the law gives NaN wherever they fail.
	Rules []Rule
	// Notes tell the user of choices that were made.
	Notes []string
}

// Build makes a law of the family.
func (f *Family) Build(graph *program.Graph, given []Arg) Built {
	a := &Args{graph: graph, given: given}
	if f.buildJoint != nil {
		return a.finishJoint(f.buildJoint(a))
	}
	l := a.enforceRules(f.build(a))
	return Built{Law: l, Rules: append(a.rules, a.hints...), Notes: a.notes}
}

// enforceRules returns a law that is NaN where a rule fails, or nil if one always does.
func (a *Args) enforceRules(l Law) Law {
	if a.broken() {
		return nil
	}
	if len(a.rules) == 0 {
		return l
	}
	// An interval must stay recognizable as one.
	if interval, isInterval := l.(Interval); isInterval {
		interval.Law = checked{interval.Law, a.valid()}
		interval.valid = a.valid()
		return interval
	}
	return a.withEdges(checked{l, a.valid()})
}

func (a *Args) finishJoint(joint Joint) Built {
	a.waiveAtEdges() // a joint law draws its own points
	switch {
	case a.broken():
		joint = nil
	case len(a.rules) > 0:
		joint = checkedJoint{joint, a.valid()}
	}
	return Built{Joint: joint, Rules: a.rules}
}

// require records a rule for an argument, unless it is sure to hold.
func (a *Args) require(index int, holds node, text string, found node) {
	holds.SuggestSplit()
	if !holds.Is(1) {
		a.rules = append(a.rules, Rule{Holds: holds, Arg: index, Text: text, Found: found})
	}
}

// requireNow is require for a rule that is decided already, such as one on the length of a vector.
func (a *Args) requireNow(index int, holds bool, text string, found node) {
	a.require(index, a.graph.Truth(holds), text, found)
}

// hint records a rule that is not enforced.
func (a *Args) hint(index int, holds node, text string) {
	holds.SuggestSplit()
	if !holds.Is(1) {
		a.hints = append(a.hints, Rule{Holds: holds, Arg: index, Text: text})
	}
}

// refuse breaks a rule for certain.
func (a *Args) refuse(index int, text, remedy string) {
	a.rules = append(a.rules, Rule{Holds: a.graph.Truth(false), Arg: index, Text: text, Remedy: remedy})
}

// broken reports whether a rule has failed for certain, so that building should stop.
func (a *Args) broken() bool {
	return slices.ContainsFunc(a.rules, func(rule Rule) bool { return rule.Holds.IsConst() })
}

// valid returns the condition that all the rules hold.
func (a *Args) valid() node {
	valid := a.graph.Truth(true)
	for _, rule := range a.rules {
		valid = valid.And(rule.Holds)
	}
	return valid
}

// Each method below returns an argument, and records the rules that its name says.

func (a *Args) finite(index int) node {
	x := a.given[index].Scalar
	a.require(index, x.Finite(), "be finite", x)
	return x
}

func (a *Args) whole(index int) node {
	x := a.finite(index)
	a.require(index, x.Equal(x.Floor()), "be a whole number", x)
	return x
}

func (a *Args) notNegative(index int) node {
	x := a.finite(index)
	a.require(index, x.Negative().Not(), "not be negative", x)
	return x
}

func (a *Args) positive(index int) node {
	x := a.given[index].Scalar
	if !x.IsConst() {
		a.require(index, x.PositiveInLogs(), "be positive and finite", x)
		return x
	}
	a.require(index, x.Positive(), "be positive", x)
	return a.finite(index)
}

// spread returns an argument that must be positive, unless it is random and makes the law that point by being 0.
func (a *Args) spread(index int, point node) node {
	x := a.positive(index)
	a.pointWhereZero(x, point, index)
	return x
}

// spreadFromZero is spread for a law that shrinks to the point 0.
func (a *Args) spreadFromZero(index int) node { return a.spread(index, a.graph.Const(0)) }

// scale returns an argument that may be given as a scale or as its reciprocal, the rate.
func (a *Args) scale(index int) node {
	x := a.positive(index)
	if a.given[index].Name == "rate" {
		x = x.Reciprocal()
	}
	a.pointWhereZero(x, x.Const(0), index)
	return x
}

func (a *Args) probability(index int) node {
	x := a.given[index].Scalar
	a.require(index, x.Within(x.Const(0), x.Const(1)), "lie between 0 and 1", x)
	return x
}

func (a *Args) positiveProbability(index int) node {
	a.positive(index)
	return a.probability(index)
}

// sumTolerance is how far from 1 typed probabilities may add up, as 0.3333333 three times does.
const sumTolerance = 1e-6

// probabilities returns a vector that sums to 1, rescaled to remove the rounding of typed decimals.
func (a *Args) probabilities(index int) []node {
	given := a.given[index].Vector
	total := a.graph.Const(0)
	for _, p := range given {
		a.require(index, p.Negative().Not(), "not be negative", p)
		total = total.Add(p)
	}
	a.require(index, total.Plus(-1).Abs().Less(total.Const(sumTolerance)), "sum to 1", total)

	probs := make([]node, len(given))
	for i, p := range given {
		probs[i] = p.Div(total)
	}
	return probs
}

// MaxLength is the limit on the length of a vector.
const MaxLength = 200_000

// length returns an argument that is the length of a vector, or 1 if a rule is broken.
func (a *Args) length(index int) int {
	length, constant := a.whole(index).Value()
	a.requireNow(index, constant, "be constant", nil)
	inRange := length >= 1 && length <= MaxLength
	a.requireNow(index, !constant || inRange, "be from 1 to the limit of 200000", a.given[index].Scalar)
	if a.broken() {
		return 1
	}
	return int(length)
}

// maxShape bounds a shape or a count. Past it the law is normal to six digits, and the continued fractions of its tails
// converge ever more slowly.
const maxShape = 1e12

// limited returns a shape or a count that comes from an argument, and requires it to be at most maxShape.
func (a *Args) limited(index int, size node) node {
	a.require(index, size.LessEqual(size.Const(maxShape)), "be at most the limit of 1e12", size)
	return size
}

// checked is a law with random parameters, which is NaN where they are not valid.
type checked struct {
	Law
	valid node
}

func (c checked) guard(x node) node              { return x.Where(c.valid, math.NaN()) }
func (c checked) Quantile(u Uniform) node        { return c.guard(c.Law.Quantile(u)) }
func (c checked) LogPDF(x node) node             { return c.guard(c.Law.LogPDF(x)) }
func (c checked) LogTail(side Side, x node) node { return c.guard(c.Law.LogTail(side, x)) }
func (c checked) Tail(side Side, x node) node    { return c.guard(c.Law.Tail(side, x)) }
