package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/pkg/results"
)

// Estimand typesets the quantity that an integrand stands for: a probability, an expectation, an integral or a ratio
// of those. factor is the symbol for the product of the target's factors, given aside.
//
// With a factor f, for example, the integrand x stands for E[x · f] / E[f].
func (s *Setter) Estimand(integrand string, target, factors []results.Definition, factor string) string {
	return s.set(integrand, func(g formula.Expr) string {
		layers := s.layers(target)
		conditions, weights := s.conditionsAndWeights(factors, factor)

		onlyLaws := len(layers) == 1 && layers[0].isExpectation()
		onlyConditions := len(weights) == len(conditions)
		switch {
		case onlyLaws && onlyConditions:
			return s.expectation(g, conditions)
		case len(weights) == 0:
			return integrate(layers, s.value(g))
		}
		return s.weightedRatio(g, layers, strings.Join(weights, `\,`))
	})
}

// conditionsAndWeights typesets a target's factors. The weights are an indicator for a given, and one symbol for all
// the others.
func (s *Setter) conditionsAndWeights(factors []results.Definition, symbol string) (conditions, weights []string) {
	for _, d := range factors {
		root := parse(d.Formula)
		if d.Name == "given" && root != nil {
			conditions = append(conditions, s.condition(root).tex)
			weights = append(weights, indicator(conditions[0]))
		} else if !slices.Contains(weights, symbol) {
			weights = append(weights, symbol)
		}
	}
	return conditions, weights
}

// expectation writes E[g | conditions], or P(g | conditions) if g is an event.
func (s *Setter) expectation(g formula.Expr, conditions []string) string {
	given := ""
	for _, condition := range conditions {
		given += ` \mid ` + condition
	}
	if isCondition(g) {
		return probabilityHead + fence("(", s.condition(g).tex+given, ")")
	}
	return expectationHead + fence("[", s.value(g).tex+given, "]")
}

// weightedRatio writes the integral of g times a weight, divided by that of the weight.
func (s *Setter) weightedRatio(g formula.Expr, layers []layer, weight string) string {
	weighted := s.value(g).atLeast(bindSign) + ` \cdot ` + weight
	top := integrate(layers, piece{weighted, bindProduct})
	bottom := integrate(layers, piece{weight, bindProduct})
	if len(top) > breakable { // a line cannot break inside a fraction
		constant := s.Unused("Z", "C", "K")
		return `\frac{1}{` + constant + "} " + top + nextClause + constant + " = " + bottom
	}
	return `\frac{` + top + "}{" + bottom + "}"
}

// Factor typesets the product of the factors other than given, or returns "" if there are none.
// Each closing bracket goes on a new line, since a formula may end in a comment.
func (s *Setter) Factor(factors []results.Definition) string {
	var product []string
	for _, d := range factors {
		switch {
		case strings.HasPrefix(d.Name, "log_"):
			product = append(product, "exp("+d.Formula+"\n)")
		case d.Name != "given":
			product = append(product, "("+d.Formula+"\n)")
		}
	}
	return s.Formula(strings.Join(product, " * "))
}

// HasInterval reports whether any variable is integrated over by length.
func (s *Setter) HasInterval(target []results.Definition) bool {
	for _, l := range s.layers(target) {
		if !l.isExpectation() {
			return true
		}
	}
	return false
}

// layer is an integral over one variable, or an expectation over several. ∫ E[y] dx has two layers.
type layer struct {
	variables []string
	// limits are the scripts of the integral sign. An expectation has "".
	limits string
}

func (l layer) isExpectation() bool { return l.limits == "" }

// layers lists a target's from the outermost, with each variable after those that its law or its bounds use.
func (s *Setter) layers(target []results.Definition) []layer {
	laws := map[string]formula.Expr{}
	for _, d := range target {
		laws[d.Name] = parse(d.Formula)
	}

	// A depth-first search adds each variable once all that it uses are there.
	var layers []layer
	visited := map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		if visited[name] {
			return
		}
		visited[name] = true
		law, isVariable := laws[name]
		if !isVariable {
			formula.EachName(s.declared[name], visit)
			return
		}
		formula.EachName(law, visit)
		layers = addLayer(layers, layer{variables: []string{name}, limits: s.limits(law)})
	}
	for _, d := range target {
		visit(d.Name)
	}
	return layers
}

// addLayer adds an innermost one. Two expectations in a row merge.
func addLayer(layers []layer, inner layer) []layer {
	last := len(layers) - 1
	if last >= 0 && layers[last].isExpectation() && inner.isExpectation() {
		layers[last].variables = append(layers[last].variables, inner.variables...)
		return layers
	}
	return append(layers, inner)
}

// shownIntegrals is the most that are written one by one. More are written as ∫ ⋯ ∫.
const shownIntegrals = 4

// integrate wraps a body in the layers, from the innermost outwards.
func integrate(layers []layer, body piece) string {
	if len(layers) > shownIntegrals && !slices.ContainsFunc(layers, layer.isExpectation) {
		outermost := layers[0].variables[0]
		innermost := layers[len(layers)-1].variables[0]
		differentials := differential(innermost) + ` \cdots \mathrm{d}` + Name(outermost)
		return `\int \cdots \int ` + body.atLeast(bindSign) + differentials
	}
	for _, l := range slices.Backward(layers) {
		switch {
		case !l.isExpectation():
			body = piece{`\int` + l.limits + " " + body.atLeast(bindSign) + differential(l.variables[0]), bindProduct}
		case len(layers) == 1:
			body = atom(expectationHead + fence("[", body.tex, "]"))
		default:
			body = atom(expectationHead + "_{" + names(l.variables) + "}" + fence("[", body.tex, "]"))
		}
	}
	return body.tex
}

// intervalOf returns the two ends of interval(a, b), or nil for any other formula.
func (s *Setter) intervalOf(e formula.Expr) []formula.Expr {
	return s.arguments(e, "interval", "a", "b")
}

// domain typesets the set that an interval, or a vector of like intervals, covers. It is "" for a law.
func (s *Setter) domain(e formula.Expr) string {
	ends := s.intervalOf(e)
	if ends != nil {
		return fence("(", s.joined(ends, ", "), ")")
	}
	args := s.arguments(e, "iid", "k", "law")
	if args != nil && s.intervalOf(args[1]) != nil {
		return s.domain(args[1]) + "^{" + s.script(args[0]) + "}"
	}
	return ""
}

// limits returns the scripts of the integral over a variable, and "" for a law. A formula that only holds an interval
// somewhere inside it gets "{}", which makes an integral sign without limits.
func (s *Setter) limits(e formula.Expr) (scripts string) {
	ends := s.intervalOf(e)
	if ends != nil {
		return "_{" + s.script(ends[0]) + "}^{" + s.script(ends[1]) + "}"
	}
	domain := s.domain(e)
	if domain != "" {
		return "_{" + domain + "}"
	}
	formula.Walk(e, func(node formula.Expr) {
		if s.intervalOf(node) != nil {
			scripts = "{}"
		}
	})
	return scripts
}

// Needed returns the parameters that the problem, a method or some further formulas use, directly or through other
// names. Others, such as those of the exact value, are no part of the problem.
func (s *Setter) Needed(e *results.Experiment, formulas ...string) []results.Definition {
	used := map[string]bool{}
	var use func(name string)
	use = func(name string) {
		if !used[name] {
			used[name] = true
			formula.EachName(s.declared[name], use)
		}
	}
	for _, text := range slices.Concat(formulas, problemFormulas(e)) {
		formula.EachName(parse(text), use)
	}

	needed := slices.Clone(e.Params)
	return slices.DeleteFunc(needed, func(d results.Definition) bool { return !used[d.Name] })
}

// problemFormulas lists those that state an experiment's problem and its methods.
func problemFormulas(e *results.Experiment) []string {
	formulas := appendFormulas(nil, slices.Concat(e.Target, e.Factors, e.Let, e.Proposal))
	for _, p := range e.Processes {
		formulas = appendFormulas(formulas, slices.Concat(p.Start, p.Draw, p.Let, p.Next, p.Factors))
		formulas = append(formulas, p.Steps, p.Until)
	}
	for _, axis := range e.Sweep {
		formulas = append(formulas, axis.Labels...)
	}
	for _, integrand := range e.Integrands {
		if integrand.Element <= 1 { // the elements of a vector share one formula
			formulas = append(formulas, integrand.Formula)
		}
	}
	for _, method := range e.Methods {
		formulas = appendFormulas(formulas, method.Options)
	}
	return formulas
}

// appendFormulas adds those of the definitions, and of their parts at any depth.
func appendFormulas(formulas []string, definitions []results.Definition) []string {
	for _, d := range definitions {
		formulas = append(formulas, d.Formula)
		formulas = appendFormulas(formulas, d.Parts)
	}
	return formulas
}
