package render

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// notation adds the report's own symbols to those of the experiment.
type notation struct {
	*typeset.Notation
	// answer and factor are the symbols for the quantity to estimate and for the product of the target's factors.
	answer, factor string
}

func newNotation(e *results.Experiment) notation {
	n := notation{Notation: typeset.NewNotation(e)}
	n.answer, n.factor = n.Unused("I", "theta", "J", "Q"), n.Unused("f", "h", "psi", "Lambda")
	if slices.ContainsFunc(slices.Concat(e.Factors, typeset.ProcessFactors(e)), func(d results.Definition) bool { return strings.HasSuffix(d.Name, "likelihood") }) {
		n.factor = n.Unused("L", "Lambda", "h", "psi")
	}
	return n
}

func (n notation) definition(d results.Definition) string {
	if file := typeset.Part(d, "csv"); file != nil && typeset.Part(d, "column") != nil {
		told := typeset.Inline(typeset.Name(d.Name)) + " is read from " + plaintext.Code(file.Formula)
		if sheet := typeset.Part(d, "sheet"); sheet != nil {
			told += ", sheet " + plaintext.Code(sheet.Formula)
		}
		told += ", under " + plaintext.Code(typeset.Part(d, "column").Formula)
		if levels := typeset.Part(d, "levels"); levels != nil {
			told += ", with " + plaintext.Code(levels.Formula) + " counted from 0"
		}
		return told
	}
	return typeset.MathsOr(n.Definition(d), d.Name+" = "+d.Formula)
}

// problemPage is the problem as the file states it.
type problemPage struct {
	Quantities, Definitions []string
}

func (n notation) problem(values []results.Value) (p problemPage) {
	e := n.Experiment
	quantities := slices.DeleteFunc(slices.Clone(e.Integrands), func(of results.Integrand) bool { return of.Element > 1 })
	var formulas []string
	for _, v := range values {
		formulas = append(formulas, v.Formula)
	}
	target, factors, stepwise := slices.Clone(e.Target), e.Factors, typeset.ProcessFactors(e) != nil
	for _, process := range e.Processes { // each is one more variable to average over
		target = append(target, results.Definition{Name: process.Start[0].Name})
	}
	if stepwise {
		factors = append(slices.Clone(factors), results.Definition{Name: "likelihood"})
	}
	for _, integrand := range quantities {
		own := cmp.Or(integrand.Curve, integrand.Name)
		symbol, name := n.answer, "The integrand"
		if len(quantities) > 1 {
			symbol, name = n.answer+`_{\text{`+texText(own)+"}}", "The integrand of "+plaintext.Code(own)
		}
		if integrand.Summary {
			if len(quantities) > 1 && formula.IsName(own) { // other estimates may use it
				symbol = typeset.Name(own)
			}
			if quantity := n.Estimate(integrand.Formula); quantity != "" {
				p.Quantities = append(p.Quantities, displayMaths(symbol+" = "+quantity))
			} else {
				p.Quantities = append(p.Quantities, plaintext.Code(own+" = "+integrand.Formula)+".")
			}
			continue
		}
		if quantity := n.Estimand(integrand.Formula, target, factors, n.factor); quantity != "" {
			p.Quantities = append(p.Quantities, displayMaths(symbol+" = "+quantity))
		} else {
			p.Quantities = append(p.Quantities, name+" is "+typeset.MathsOr("", integrand.Formula)+".")
		}
	}
	p.Definitions = typeset.Each(e.Target, n.Law)
	for _, process := range e.Processes {
		opening, step, closing := n.Recursion(process)
		p.Definitions = append(p.Definitions, opening+"\n\n  - "+strings.Join(step, "\n  - ")+"\n\n  "+closing)
	}
	switch factor := n.Factor(e.Factors); {
	case factor != "" && stepwise:
		p.Definitions = append(p.Definitions, typeset.Inline(n.factor)+" is the product of "+typeset.MathsOr(factor, "")+" and of the factors of all the steps")
	case stepwise:
		p.Definitions = append(p.Definitions, typeset.Inline(n.factor)+" is the product of the factors of all the steps")
	case factor != "":
		p.Definitions = append(p.Definitions, typeset.MathsOr(n.factor+" = "+factor, ""))
	default:
		p.Definitions = append(p.Definitions, typeset.Each(slices.DeleteFunc(slices.Clone(e.Factors), func(d results.Definition) bool { return d.Name == "given" }), func(d results.Definition) string {
			return typeset.Inline(n.factor) + " has the factor " + typeset.MathsOr("", d.Name+" = "+d.Formula)
		})...)
	}
	var numbers []string // they share a line
	for _, d := range slices.Concat(e.Let, n.Needed(e, formulas...)) {
		if _, err := strconv.ParseFloat(d.Formula, 64); err == nil {
			numbers = append(numbers, n.definition(d))
		} else {
			p.Definitions = append(p.Definitions, n.definition(d))
		}
	}
	if numbers != nil {
		p.Definitions = append(p.Definitions, source.Join(numbers, "and"))
	}
	for _, axis := range e.Sweep {
		var values []string
		for _, x := range axis.Values {
			values = append(values, strings.Replace(label.Value(x), "-", "−", 1))
		}
		for i, text := range axis.Labels {
			values[i] = n.Maths(text)
		}
		if len(values) > 12 {
			values = append(values[:3], "…", values[len(values)-1])
		}
		p.Definitions = append(p.Definitions, typeset.Inline(typeset.Name(axis.Name))+" is in turn "+source.Join(values, "and"))
	}
	return p
}

// texText keeps a user's name from ending, or adding commands to, the \text that it stands in.
func texText(name string) string {
	return strings.NewReplacer(`\`, "/", "{", "(", "}", ")", "$", "").Replace(plaintext.Line(name))
}
