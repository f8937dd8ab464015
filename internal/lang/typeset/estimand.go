package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/pkg/results"
)

// Estimand typesets the quantity that an integrand stands for: a probability, an expectation, an integral or a ratio of those.
// factor is the symbol for the product of the target's factors, given aside.
func (s *Setter) Estimand(integrand string, target, factors []results.Definition, factor string) string {
	return s.set(integrand, func(g formula.Expr) string {
		steps := s.steps(target)
		var given []string
		weights := []string{}
		for _, d := range factors {
			if root := parse(d.Formula); d.Name == "given" && root != nil {
				given = append(given, s.condition(root).tex)
				weights = append(weights, `\mathbf{1}`+fence(`\{`, given[0], `\}`))
			} else if !slices.Contains(weights, factor) {
				weights = append(weights, factor)
			}
		}
		if len(steps) == 1 && steps[0].domain == "" && len(weights) == len(given) {
			condition := strings.Join(slices.Insert(given, 0, ""), ` \mid `)
			if isCondition(g) {
				return `\mathrm{P}` + fence("(", s.condition(g).tex+condition, ")")
			}
			return `\mathrm{E}` + fence("[", s.value(g).tex+condition, "]")
		}
		if len(weights) == 0 {
			return average(steps, s.value(g))
		}
		weight, value := strings.Join(weights, `\,`), s.value(g).atLeast(bindSign)
		top, bottom := average(steps, piece{value + ` \cdot ` + weight, bindProduct}), average(steps, piece{weight, bindProduct})
		if z := s.Unused("Z", "C", "K"); len(top) > breakable { // a line cannot break inside a fraction
			return `\frac{1}{` + z + "} " + top + `, \quad ` + z + " = " + bottom
		}
		return `\frac{` + top + "}{" + bottom + "}"
	})
}

// Factor typesets the product of the factors other than given, or returns "" if there are none.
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
	return slices.ContainsFunc(s.steps(target), func(st step) bool { return st.domain != "" })
}

// step is an integral over one variable's domain, or if that is "" an expectation over some variables.
type step struct {
	variables []string
	domain    string
}

// steps lists them from the outermost, with each variable after those that its law or its bounds use.
func (s *Setter) steps(target []results.Definition) (steps []step) {
	laws, visited := map[string]formula.Expr{}, map[string]bool{}
	for _, d := range target {
		laws[d.Name] = parse(d.Formula)
	}
	var visit func(name string)
	visit = func(name string) {
		if visited[name] {
			return
		}
		visited[name] = true
		law, random := laws[name]
		if !random {
			formula.EachName(s.declared[name], visit)
			return
		}
		formula.EachName(law, visit)
		switch limits, last := s.limits(law), len(steps)-1; {
		case limits == "" && last >= 0 && steps[last].domain == "":
			steps[last].variables = append(steps[last].variables, name)
		default:
			steps = append(steps, step{[]string{name}, limits})
		}
	}
	for _, d := range target {
		visit(d.Name)
	}
	return steps
}

// shownSteps is the most integrals that are written one by one.
const shownSteps = 4

func average(steps []step, body piece) string {
	if len(steps) > shownSteps && !slices.ContainsFunc(steps, func(st step) bool { return st.domain == "" }) {
		first, last := Name(steps[0].variables[0]), Name(steps[len(steps)-1].variables[0])
		return `\int \cdots \int ` + body.atLeast(bindSign) + ` \, \mathrm{d}` + last + ` \cdots \mathrm{d}` + first
	}
	for _, st := range slices.Backward(steps) {
		switch {
		case st.domain != "":
			body = piece{`\int` + st.domain + " " + body.atLeast(bindSign) + ` \, \mathrm{d}` + Name(st.variables[0]), bindProduct}
		case len(steps) == 1:
			body = atom(`\mathrm{E}` + fence("[", body.tex, "]"))
		default:
			body = atom(`\mathrm{E}_{` + names(st.variables) + "}" + fence("[", body.tex, "]"))
		}
	}
	return body.tex
}

func (s *Setter) intervalOf(e formula.Expr) []formula.Expr {
	return s.arguments(e, "interval", "a", "b")
}

// domain typesets the set that an interval, or a vector of like intervals, covers. It is "" for a law.
func (s *Setter) domain(e formula.Expr) string {
	if ends := s.intervalOf(e); ends != nil {
		return fence("(", s.joined(ends, ", "), ")")
	}
	if args := s.arguments(e, "iid", "k", "law"); args != nil && s.intervalOf(args[1]) != nil {
		return s.domain(args[1]) + "^{" + s.script(args[0]) + "}"
	}
	return ""
}

// limits returns the scripts of the integral over a variable, which are empty ones if it holds an interval in some other way, and "" for a law.
func (s *Setter) limits(e formula.Expr) (scripts string) {
	if ends := s.intervalOf(e); ends != nil {
		return "_{" + s.script(ends[0]) + "}^{" + s.script(ends[1]) + "}"
	}
	if domain := s.domain(e); domain != "" {
		return "_{" + domain + "}"
	}
	formula.Walk(e, func(node formula.Expr) {
		if s.intervalOf(node) != nil {
			scripts = "{}"
		}
	})
	return scripts
}

// Needed returns the parameters that the problem, a method or some further formulas use. Others, such as those of the exact value, are no part of the problem.
func (s *Setter) Needed(e *results.Experiment, formulas ...string) []results.Definition {
	used := map[string]bool{}
	var use func(name string)
	use = func(name string) {
		if !used[name] {
			used[name] = true
			formula.EachName(s.declared[name], use)
		}
	}
	var search func(definitions []results.Definition)
	search = func(definitions []results.Definition) {
		for _, d := range definitions {
			formula.EachName(parse(d.Formula), use)
			search(d.Parts)
		}
	}
	search(slices.Concat(e.Target, e.Factors, e.Let, e.Proposal))
	for _, p := range e.Processes {
		search(slices.Concat(p.Start, p.Draw, p.Let, p.Next, p.Factors))
		formulas = append(formulas, p.Steps, p.Until)
	}
	for _, axis := range e.Sweep {
		formulas = append(formulas, axis.Labels...)
	}
	for _, integrand := range e.Integrands {
		if integrand.Element <= 1 {
			formulas = append(formulas, integrand.Formula)
		}
	}
	for _, text := range formulas {
		formula.EachName(parse(text), use)
	}
	for _, method := range e.Methods {
		search(method.Options)
	}
	return slices.DeleteFunc(slices.Clone(e.Params), func(d results.Definition) bool { return !used[d.Name] })
}
