package compiler

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file evaluates the formulas under estimate. In sd(x) / mean(x), the two calls are summaries that go across the draws.
// What stands inside them is compiled as any integrand is. Each summary then becomes an input of the graph, and the rest of the formula is a function of those.

// Estimate is a formula of summaries, or a vector of such.
type Estimate struct {
	Definition
	Vector   bool
	Elements []*program.Node
}

// side says where a name or a call stands in the formula of an estimate. It is 0 in any other formula.
type side int

const (
	outside side = iota + 1
	inside
)

// estimates is the state of their evaluation.
type estimates struct {
	sides     map[formula.Expr]side
	values    map[string]value
	open      []string
	summaries []Summary
	byInput   map[int]int // the number of the summary that an input stands for
	all       []Estimate
	err       error
}

// Estimates evaluates all the model's, once.
func (s *Scope) Estimates() ([]Estimate, error) {
	if s.estimates.values != nil {
		return s.estimates.all, s.estimates.err
	}
	s.estimates = estimates{sides: map[formula.Expr]side{}, values: map[string]value{}, byInput: map[int]int{}}
	s.estimates.err = s.evalEstimates()
	return s.estimates.all, s.estimates.err
}

func (s *Scope) evalEstimates() (err error) {
	defer source.Catch(&err)
	for _, d := range s.model.Estimates {
		s.markSides(d.Root)
	}
	for _, d := range s.model.Estimates {
		v := s.estimate(d)
		_, vector := v.(array)
		s.estimates.all = append(s.estimates.all, Estimate{d, vector, asVector(v, d.Root.Pos(), "an estimate")})
	}
	return nil
}

// SummariesOf compiles an element of an estimate, and numbers the summaries that are its inputs. The numbers are the same in every scope.
func (s *Scope) SummariesOf(element *program.Node) (p *schedule.Program, numbers []int) {
	p = schedule.Compile(element)
	for _, input := range p.Inputs() {
		numbers = append(numbers, s.estimates.byInput[input])
	}
	return p, numbers
}

// Summary returns the one of that number.
func (s *Scope) Summary(number int) (Summary, error) {
	if _, err := s.Estimates(); err != nil {
		return Summary{}, err
	}
	return s.estimates.summaries[number], nil
}

func (s *Scope) markSides(root formula.Expr) {
	sides := s.estimates.sides
	formula.Walk(root, func(e formula.Expr) {
		if sides[e] != 0 {
			return
		}
		if call, ok := e.(*formula.Call); ok && (s.summaryKind(call) != nil || s.follows(call, "filtered", nil)) {
			formula.Walk(call, func(part formula.Expr) { sides[part] = inside })
		}
		sides[e] = outside
	})
}

// summaryKind returns nil for a call of any other function, of the user's own, or of quantile on a law.
func (s *Scope) summaryKind(e *formula.Call) *SummaryKind {
	if b := s.names[e.Name]; b != nil {
		if _, own := b.Root.(*formula.Lambda); own || s.aliasesFunction(b) {
			return nil
		}
	}
	if len(e.Args) > 0 {
		if first, ok := e.Args[0].Value.(*formula.Call); ok && strings.EqualFold(e.Name, "quantile") {
			if MakesLaw(first.Name) {
				return nil
			}
		}
	}
	return findSummary(e.Name)
}

func (s *Scope) estimate(d Definition) value {
	state := &s.estimates
	if v := state.values[d.Name]; v != nil {
		return v
	}
	if start := slices.Index(state.open, d.Name); start >= 0 {
		panic(source.Errorf(d.At, "these estimates form a cycle: %s → %s", strings.Join(state.open[start:], " → "), d.Name).Fix("define one of them without the others"))
	}
	state.open = append(state.open, d.Name)
	v := s.withoutDraws(d.Root.Pos(), func() value { return s.eval(d.Root, nil) })
	state.open, state.values[d.Name] = state.open[:len(state.open)-1], v
	return v
}

// withoutDraws evaluates what stands outside every summary.
func (s *Scope) withoutDraws(at source.Pos, evaluate func() value) (v value) {
	used := &trace{}
	s.traced(used, func() { v = evaluate() })
	if name := s.randomName(used); name != "" {
		panic(source.Errorf(at, "the random variable %s stands outside every summary, where it has no single value", name).
			Fix("put it inside a summary, as in mean(%s) or sd(%[1]s)", name))
	}
	s.markUsed(used)
	return v
}

// nameInEstimate lets an estimate's name hide any other outside the summaries, except in its own formula. Inside them the other name wins.
func (s *Scope) nameInEstimate(e *formula.Name, env *environment) value {
	i := slices.IndexFunc(s.model.Estimates, func(d Definition) bool { return d.Name == e.Name })
	_, builtIn := constants[e.Name]
	other := builtIn || s.names[e.Name] != nil
	switch open := s.estimates.open; {
	case env.find(e.Name) != nil:
	case s.estimates.sides[e] == outside && i >= 0 && (!other || open[len(open)-1] != e.Name):
		return s.estimate(s.model.Estimates[i])
	case s.estimates.sides[e] == outside:
		return s.withoutDraws(e.At, func() value { return s.name(e, env) })
	case i >= 0 && !other:
		panic(source.Errorf(e.At, "the estimate %s cannot stand inside a summary, where everything is within one draw", e.Name).
			Fix("use it outside, as in mean(x) / %s or sum(%[1]s); a constant goes under [params]", e.Name))
	}
	return s.name(e, env)
}

// callInEstimate makes a summary of an outermost call on random values, and refuses one on a random number further in.
func (s *Scope) callInEstimate(e *formula.Call, kind *SummaryKind, env *environment) value {
	c, used := &call{Scope: s, name: e.Name, at: e.At}, &trace{}
	s.traced(used, func() {
		for _, arg := range e.Args {
			c.args = append(c.args, argument{name: arg.Name, at: arg.At, value: s.evalLazily(arg.Value, env), written: arg.Value})
		}
	})
	random := len(s.variablesOf(used)) > 0
	if len(c.args) > 0 && isLaw(c.args[0].value) && kind.Name == "quantile" {
		s.current.include(used)
		return findFunction(kind.Name).invoke(c)
	}
	c.refuseFurtherValue(kind)
	c.bind(kind.signature())
	if kind.Condition {
		c.requireConditions(0, "the argument of "+e.Name, `write one, as in P(x > 3), or use mean`)
	}
	if given := len(c.args) - 1; c.args[given].value != nil {
		c.requireConditions(given, "given", "write one, as in given = x > 3")
	}
	if _, lone := c.args[0].value.(number); random && lone && s.estimates.sides[e] == inside {
		panic(source.Errorf(e.At, "%s of one random number goes across the draws, and so cannot stand inside another summary", e.Name).
			Fix("use the summaries side by side, as in mean(x^2) - mean(x)^2; var, cov, skewness and kurtosis centre the draws themselves"))
	}
	if !random || s.estimates.sides[e] == inside {
		s.current.include(used)
		return c.withinDraw(kind)
	}
	s.markUsed(used)
	return c.acrossDraws(e, kind, used)
}

func (c *call) requireConditions(i int, what, remedy string) {
	for _, x := range c.vector(i) {
		if height, indicator := x.Indicator(); !x.IsCondition() && !x.Is(0) && !x.Is(1) && (!indicator || height != 1) {
			panic(source.Errorf(c.args[i].at, "%s must be a condition", what).Fix("%s", remedy))
		}
	}
}

// acrossDraws returns an input for each element.
func (c *call) acrossDraws(e *formula.Call, kind *SummaryKind, used *trace) value {
	if kind.Pairs && c.args[1].value == nil {
		panic(source.Errorf(c.at, "%s across the draws needs two values", c.name).
			Fix("write %s(x, y); for the mean of a matrix's own, write mean(flatten(%[1]s(m)))", c.name))
	}
	if kind.Ranks && shape(c.args[0].value) != nil && shape(c.args[1].value) != nil {
		panic(source.Errorf(c.args[1].at, "%s takes a vector of values or a vector of probabilities, not both", c.name).Fix("give each probability an estimate of its own"))
	}
	c.refuseEstimatesWithin(e)
	c.unrollArguments()
	given, rescue := c.args[len(c.args)-1].value != nil, size(c.args[0].value) <= maxRescued
	return c.mapNumbers(c.at, "an argument of "+c.name, c.values(), func(args []node) node {
		summary := Summary{Kind: kind, X: args[0], label: "the argument of " + formula.Print(e), trace: used}
		if given {
			summary.Given = args[len(args)-1].Holds()
		}
		if kind.Pairs {
			summary.Y = args[1]
		} else if kind.Ranks {
			summary.P = c.probability(args[1], true)
		}
		if rescue {
			summary.X, _ = summary.X.Rescued()
		}
		return c.summaryInput(summary)
	})
}

// refuseEstimatesWithin finds a summary that has come in through a function's parameter.
func (c *call) refuseEstimatesWithin(e *formula.Call) {
	if c.depth == 0 {
		return
	}
	for _, input := range schedule.Compile(asVector(array(leaves(array(c.values()))), c.at, "an argument of "+c.name)...).Inputs() {
		if _, summary := c.estimates.byInput[input]; summary {
			panic(source.Errorf(e.At, "the argument of this %s uses another summary, which has no value within one draw", e.Name).Fix("use the summaries side by side"))
		}
	}
}

// probability returns the p of a quantile. Across the draws it cannot be 0 or 1, for no sample shows where a law ends.
func (c *call) probability(p node, open bool) float64 {
	value, constant := p.Value()
	if !constant || !(value >= 0 && value <= 1) || open && (value == 0 || value == 1) {
		problem := source.Errorf(c.args[1].at, "the p of %s must be a constant between 0 and 1", c.name).Fix("write one such as 0.95")
		if value > 1 && value < 100 {
			problem = problem.Fix("write %s for %s%%", fmt.Sprintf("%.10g", value/100), formula.FormatNumber(value))
		}
		panic(problem)
	}
	return value
}

func (t *trace) include(other *trace) {
	for b := range other.uses {
		if t.uses == nil {
			t.uses = map[*binding]bool{}
		}
		t.uses[b] = true
	}
	for _, check := range other.checks {
		if len(t.checks) < maxChecks && !slices.ContainsFunc(t.checks, func(c Check) bool { return c.Holds == check.Holds && c.Fault == check.Fault }) {
			t.checks = append(t.checks, check)
		}
	}
}
