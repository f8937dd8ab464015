package spec

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads what is asked for, under integrand and estimate, and lays out its rows.

// besideIntegrand is the name of a lone estimate if an integrand has the usual one.
const besideIntegrand = "estimate"

func (l *loader) readAsked() {
	if v := l.fields.Get("integrand"); v != nil {
		l.integrands = l.read.Integrands(v)
	}
	v := l.fields.Get("estimate")
	taken := func(name string) bool {
		return slices.ContainsFunc(l.integrands, func(d compiler.Definition) bool { return d.Name == name })
	}
	switch {
	case v == nil:
	case v.Kind == document.Table && len(v.Entries) == 0:
		l.log.Add(source.Errorf(v.At, "the table of estimates is empty").Fix(`add one, as in spread = "sd(x)"`))
	default:
		if l.model.Estimates = l.read.Integrands(v); v.Kind != document.Table && taken(setting.LoneIntegrand) {
			l.model.Estimates[0].Name = besideIntegrand
		}
	}
	for _, d := range l.model.Estimates {
		if taken(d.Name) {
			l.log.Add(source.Errorf(d.At, "an integrand and an estimate are both called %s", d.Name).Fix("rename one"))
		}
	}
}

// readQuantities finds their lengths at the current point. An estimate with no random part becomes a plain value, and has no rows.
func (l *loader) readQuantities() {
	var quantities []model.Quantity
	for _, d := range l.integrands {
		quantities = append(quantities, model.Quantity{Definition: d, Length: l.read.Scope.Length(d.Formula)})
	}
	estimates, err := l.read.Scope.Estimates()
	if l.log.Add(err) {
		l.unreadable = true
		return
	}
	asked := slices.Concat(l.integrands, l.model.Estimates)
	exact := l.read.Evaluator().ByIntegrand(setting.ParseByName(l.fields.Get("exact"), "exact"), "exact", asked)
	for i, q := range quantities {
		l.point.Exact = append(l.point.Exact, l.readExact(exact[i], q)...)
	}
	for i, e := range estimates {
		q := model.Quantity{Definition: e.Definition, Estimate: true}
		if e.Vector {
			q.Length = len(e.Elements)
		}
		own := l.readExact(exact[len(l.integrands)+i], q)
		if numbers, constant := program.Values(e.Elements...); constant {
			l.addValue(q, numbers, own)
			continue
		}
		l.log.Add(estimand.RequireLaw(l.read.Scope, len(l.model.Factors), q))
		quantities, l.point.Exact = append(quantities, q), append(l.point.Exact, own...)
	}
	l.listRows(quantities)
}

func (l *loader) readExact(v *setting.Expression, q model.Quantity) []results.Number {
	exact := make([]results.Number, max(1, q.Length))
	if q.Length == 0 {
		if value, ok := l.read.Evaluator().Number(v); ok {
			exact[0] = results.NumberOf(value)
		}
		return exact
	}
	given := l.read.Evaluator().Numbers(v)
	if len(given) > 1 && len(given) != q.Length {
		l.log.Add(source.Errorf(v.At, "exact has %d numbers, but the curve %s has %d", len(given), q.Name, q.Length).Fix("give one number for all, or one for each"))
		return exact
	}
	for i := 0; i < len(exact) && len(given) > 0; i++ {
		exact[i] = results.NumberOf(given[i%len(given)])
	}
	return exact
}

func (l *loader) addValue(q model.Quantity, numbers []float64, exact []results.Number) {
	value := results.Value{Name: q.Name, Formula: q.Text, Params: l.point.Params, Labels: l.point.Labels}
	for i, x := range numbers {
		if !special.IsFinite(x) {
			problem := source.Errorf(q.Root.Pos(), "%s is infinite or not a number", q.Name).Fix("check its formula and the data")
			cause := l.read.Scope.ConstantFault()
			if cause != "" {
				problem.Message += ": " + cause
			}
			l.log.Add(problem)
			return
		}
		if value.Numbers = append(value.Numbers, x); exact[0].Known() {
			value.Exact = append(value.Exact, exact[i])
		}
	}
	l.point.Values = append(l.point.Values, value)
}

// listRows describes them at the first point, and holds later points to the same.
func (l *loader) listRows(quantities []model.Quantity) {
	d := &l.experiment.Description
	if len(l.experiment.Points) > 1 {
		for _, q := range slices.Concat(quantities, l.quantities) {
			same := func(other model.Quantity) bool { return other.Name == q.Name && other.Length == q.Length }
			if !slices.ContainsFunc(quantities, same) || !slices.ContainsFunc(l.quantities, same) {
				l.log.Add(source.Errorf(q.Root.Pos(), "the length of %s depends on a swept name", q.Name).Fix("give it one length at every point, or estimate one element of it"))
				l.unreadable = true
				return
			}
		}
		for i, exact := range l.point.Exact {
			if d.Integrands[i].Exact != exact {
				d.Integrands[i].Exact = results.Number{}
			}
		}
		return
	}
	l.quantities = quantities
	names := map[string]bool{}
	for _, q := range quantities {
		if q.Length > maxCurve {
			l.log.Add(source.Errorf(q.Root.Pos(), "the curve %s has %d elements, over the limit of %d", q.Name, q.Length, maxCurve).Fix("take some of them, as in s[seq(1, %d, %.0f)]", q.Length, math.Ceil(float64(q.Length)/1000)))
			l.unreadable = true
			return
		}
		for i := range max(1, q.Length) {
			row := results.Integrand{Name: q.Name, Formula: q.Text, Exact: l.point.Exact[len(d.Integrands)], Summary: q.Estimate}
			if q.Length > 0 {
				row.Name, row.Curve, row.Element, row.Length = fmt.Sprintf("%s[%d]", q.Name, i+1), q.Name, i+1, q.Length
			}
			if names[row.Name] {
				l.log.Add(source.Errorf(q.At, "two rows are called %s", row.Name).Fix("rename one"))
			}
			d.Integrands, names[row.Name] = append(d.Integrands, row), true
		}
	}
}
