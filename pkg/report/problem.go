package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// notation writes an experiment's definitions as Markdown. What cannot be typeset is shown as it was typed.
type notation struct {
	*typeset.Setter
	experiment *results.Experiment
	// answer and factor are the symbols for the quantity to estimate and for the product of the target's factors.
	answer, factor string
}

func newNotation(e *results.Experiment) notation {
	n := notation{Setter: typeset.New(e), experiment: e}
	n.answer, n.factor = n.Unused("I", "theta", "J", "Q"), n.Unused("f", "h", "psi", "Lambda")
	if slices.ContainsFunc(e.Factors, func(d results.Definition) bool { return strings.HasSuffix(d.Name, "likelihood") }) {
		n.factor = n.Unused("L", "Lambda", "h", "psi")
	}
	return n
}

// shownCode bounds a formula that is too long to typeset. The whole file is at the end of the report.
const shownCode = 300

func mathsOr(tex, typed string) string {
	if strings.Contains(tex, `\frac`) { // a fraction in a line of text is tiny
		return inlineMaths(`\displaystyle ` + tex)
	} else if tex != "" {
		return inlineMaths(tex)
	}
	if letters := []rune(typed); len(letters) > shownCode {
		typed = string(letters[:shownCode]) + " …"
	}
	return plaintext.Code(typed)
}

func (n notation) formula(typed string) string { return mathsOr(n.Formula(typed), typed) }

func (n notation) definition(d results.Definition) string {
	if file := part(d, "csv"); file != nil && part(d, "column") != nil {
		told := inlineMaths(typeset.Name(d.Name)) + " is read from " + plaintext.Code(file.Formula) + ", under " + plaintext.Code(part(d, "column").Formula)
		if levels := part(d, "levels"); levels != nil {
			told += ", with " + plaintext.Code(levels.Formula) + " counted from 0"
		}
		return told
	}
	return mathsOr(n.Definition(d), d.Name+" = "+d.Formula)
}

func (n notation) variable(d results.Definition) string {
	return mathsOr(n.Variable(d, ""), d.Name+" ~ "+d.Formula)
}

func each(definitions []results.Definition, write func(results.Definition) string) (written []string) {
	for _, d := range definitions {
		written = append(written, write(d))
	}
	return written
}

// problemPage is the problem as the file states it.
type problemPage struct {
	Quantities, Definitions []string
}

func (n notation) problem() (p problemPage) {
	e := n.experiment
	for _, integrand := range e.Integrands {
		symbol, name := n.answer, "The integrand"
		if len(e.Integrands) > 1 {
			symbol, name = n.answer+`_{\text{`+texText(integrand.Name)+"}}", "The integrand of "+plaintext.Code(integrand.Name)
		}
		if quantity := n.Estimand(integrand.Formula, e.Target, e.Factors, n.factor); quantity != "" {
			p.Quantities = append(p.Quantities, displayMaths(symbol+" = "+quantity))
		} else {
			p.Quantities = append(p.Quantities, name+" is "+mathsOr("", integrand.Formula)+".")
		}
	}
	p.Definitions = each(e.Target, n.variable)
	if factor := n.Factor(e.Factors); factor != "" {
		p.Definitions = append(p.Definitions, mathsOr(n.factor+" = "+factor, ""))
	} else {
		p.Definitions = append(p.Definitions, each(slices.DeleteFunc(slices.Clone(e.Factors), func(d results.Definition) bool { return d.Name == "given" }), func(d results.Definition) string {
			return inlineMaths(n.factor) + " has the factor " + mathsOr("", d.Name+" = "+d.Formula)
		})...)
	}
	var numbers []string // they share a line
	for _, d := range slices.Concat(e.Let, n.Needed(e)) {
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
		if len(values) > 12 {
			values = append(values[:3], "…", values[len(values)-1])
		}
		p.Definitions = append(p.Definitions, inlineMaths(typeset.Name(axis.Name))+" is in turn "+source.Join(values, "and"))
	}
	return p
}

// texText keeps a user's name from ending, or adding commands to, the \text that it stands in.
func texText(name string) string {
	return strings.NewReplacer(`\`, "/", "{", "(", "}", ")", "$", "").Replace(plaintext.Line(name))
}
