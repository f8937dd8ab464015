package estimand

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
)

// maxProducts bounds the covariances that are kept for all the elements of an estimate. Each costs a pass over every block.
const maxProducts = 1 << 21

// Of returns the estimand of each row that a quantity has.
func Of(scope *compiler.Scope, q model.Quantity) ([]Estimand, error) {
	if q.Estimate {
		return ofEstimate(scope, q)
	} else if q.Length == 0 {
		return []Estimand{Mean{Definition: q.Definition}}, nil
	}
	all := make([]Estimand, q.Length)
	for i := range all {
		d := compiler.Element(q.Definition, i, q.Length)
		element, err := scope.Quantity(d.Formula, "")
		if err != nil {
			return nil, err
		}
		all[i] = Mean{d, program.AllConst(element.Node)}
	}
	return all, nil
}

func ofEstimate(scope *compiler.Scope, q model.Quantity) (all []Estimand, err error) {
	estimates, err := scope.Estimates()
	if err != nil {
		return nil, err
	}
	e, products := estimates[slices.IndexFunc(estimates, func(e compiler.Estimate) bool { return e.Name == q.Name })], 0
	if len(e.Elements) != max(1, q.Length) {
		return nil, source.Errorf(e.Root.Pos(), "this gives %d numbers, but the estimate %s has %d", len(e.Elements), q.Name, max(1, q.Length)).Fix("give it one length for all methods")
	}
	for i, element := range e.Elements {
		d := e.Definition
		if e.Vector {
			d.Name = fmt.Sprintf("%s[%d]", d.Name, i+1)
		}
		next, err := ofElement(scope, d, element)
		if f, ok := next.(*Function); ok {
			products += f.Width() * f.Width()
		}
		if err == nil && products > maxProducts {
			err = source.Errorf(e.Root.Pos(), "%s joins too many summaries in its formula", q.Name).Fix("combine the values within one draw, as in mean(sum(s)) for sum(mean(s))")
		}
		if err != nil {
			return nil, err
		}
		all = append(all, next)
	}
	return all, nil
}

func ofElement(scope *compiler.Scope, d compiler.Definition, element *program.Node) (Estimand, error) {
	computed := func(constant bool, build func(*compiler.Scope) (compiler.Quantity, error)) Estimand {
		d.Root = &compiler.Computed{Place: formula.Place{At: d.Root.Pos()}, Build: build}
		return Mean{d, constant}
	}
	if value, constant := element.Value(); constant {
		return computed(true, func(s *compiler.Scope) (compiler.Quantity, error) {
			return s.Constant(value, "the estimate "+d.Name), nil
		}), nil
	}
	p, numbers := scope.SummariesOf(element)
	var summaries []compiler.Summary
	for _, number := range numbers {
		s, _ := scope.Summary(number) // they have been evaluated
		summaries = append(summaries, s)
	}
	if slices.ContainsFunc(summaries, func(s compiler.Summary) bool {
		return !compiler.SameMoment(s.Quantity(s.X), summaries[0].Quantity(s.X))
	}) {
		return nil, source.Errorf(d.Root.Pos(), "%s joins summaries under the factors of different steps", d.Name).Fix("combine only filtered values of one step, as in filtered(x^2) - filtered(x)^2")
	}
	if element.IsInput() {
		p = nil
	}
	switch s := summaries[0]; {
	case p != nil || s.Given != nil:
	case program.AllConst(s.X) && s.Kind.Name != "cor" && s.Kind.Name != "skewness" && s.Kind.Name != "kurtosis":
		if slices.Contains([]string{"var", "sd", "cov"}, s.Kind.Name) {
			return ofElement(scope, d, s.X.Const(0))
		}
		return ofElement(scope, d, s.X)
	case s.Kind.Name == "mean":
		return computed(false, func(scope *compiler.Scope) (compiler.Quantity, error) {
			s, err := scope.Summary(numbers[0])
			return s.Quantity(s.X), err
		}), nil
	}
	f := newFunction(d, p, numbers, summaries)
	f.neverNegative = element.NeverNegative()
	return f, nil
}

// RequireLaw refuses an estimate where the target has intervals and no factor: their total is a length, not a probability of 1.
func RequireLaw(scope *compiler.Scope, factors int, q model.Quantity) error {
	if factors > 0 || !q.Estimate {
		return nil
	}
	if w, err := scope.Weight(); err == nil { // a method reports any fault
		if log, fixed := w.LogVolume.Value(); !fixed || math.Abs(log) > 1e-12 {
			return source.Errorf(q.Root.Pos(), "a summary is of a law, and an interval has none").Fix("write uniform in place of interval, or use integrand for an integral")
		}
	}
	return nil
}
