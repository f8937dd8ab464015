package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// Arg is an argument, in the field that suits its parameter's shape.
type Arg struct {
	Name    string // as given: the parameter's, or one of its Others
	Scalar  node
	Vector  []node
	Matrix  [][]node
	Law     Law
	Density func(node) node
}

// Rule is a condition that a family puts on its arguments.
type Rule struct {
	Holds  node
	Arg    int    // the argument to blame
	Text   string // what that argument must do: "be positive"
	Found  node   // the value to show when the rule is broken, if any
	Remedy string // if there is a better one than the family's usage
}

// Args are the arguments of one call, and the rules that building has put on them.
type Args struct {
	graph *program.Graph
	given []Arg
	rules []Rule
	hints []Rule // rules that only explain a NaN, and are not enforced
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
	args := &Args{graph: graph, given: given}
	if f.buildJoint != nil {
		return args.finishJoint(f.buildJoint(args))
	}
	l := f.build(args)
	switch interval, isInterval := l.(Interval); {
	case args.broken():
		l = nil
	case len(args.rules) == 0:
	case isInterval:
		interval.Law, interval.valid = checked{interval.Law, args.valid()}, args.valid()
		l = interval
	default:
		l = args.withEdges(checked{l, args.valid()})
	}
	return Built{Law: l, Rules: append(args.rules, args.hints...), Notes: args.notes}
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

// moderate bounds a shape or a count, and returns it. Past the limit the law is
// normal to six digits, and the continued fractions of its tails converge ever more slowly.
func (a *Args) moderate(index int, size node, verb string) node {
	a.require(index, size.LessEqual(size.Const(1e12)), verb+" at most the limit of 1e12", size)
	return size
}

// possible returns a probability other than 0.
func (a *Args) possible(index int) node {
	a.positive(index)
	return a.probability(index)
}

func (a *Args) require(index int, holds node, text string, found node) {
	holds.SuggestSplit()
	if !holds.Is(1) {
		a.rules = append(a.rules, Rule{Holds: holds, Arg: index, Text: text, Found: found})
	}
}

// broken reports whether a rule has failed for certain, so that building should stop.
func (a *Args) broken() bool {
	return slices.ContainsFunc(a.rules, func(rule Rule) bool { return program.AllConst(rule.Holds) })
}

func (a *Args) valid() node {
	valid := a.graph.Truth(true)
	for _, rule := range a.rules {
		valid = valid.And(rule.Holds)
	}
	return valid
}

func (a *Args) finite(index int) node {
	x := a.given[index].Scalar
	a.require(index, x.Finite(), "be finite", x)
	return x
}

func (a *Args) positive(index int) node {
	x := a.given[index].Scalar
	if !program.AllConst(x) {
		a.require(index, x.PositiveInLogs(), "be positive and finite", x)
		return x
	}
	a.require(index, x.Positive(), "be positive", x)
	return a.finite(index)
}

func (a *Args) probability(index int) node {
	x := a.given[index].Scalar
	a.require(index, x.Within(x.Const(0), x.Const(1)), "lie between 0 and 1", x)
	return x
}

// probabilities returns a vector that sums to 1, rescaled to remove the rounding of typed decimals.
func (a *Args) probabilities(index int) []node {
	probs, total := slices.Clone(a.given[index].Vector), a.graph.Const(0)
	for _, p := range probs {
		a.require(index, p.Negative().Not(), "not be negative", p)
		total = total.Add(p)
	}
	a.require(index, total.Plus(-1).Abs().Less(total.Const(1e-6)), "sum to 1", total)
	for i, p := range probs {
		probs[i] = p.Div(total)
	}
	return probs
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
