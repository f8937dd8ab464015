package study

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkExpectations shares alpha equally among the claims that take a test.
func (y *study) checkExpectations() []results.Expectation {
	type key struct {
		point             *model.Point
		method, integrand string
		n                 int64
	}
	d, rows := &y.experiment.Description, map[key]*summary.Row{}
	for _, s := range y.summaries { // the last budget's row holds the rate
		rows[key{s.Source.Point, s.Method, s.Integrand, s.N}], rows[key{s.Source.Point, s.Method, s.Integrand, 0}] = s, s
	}
	checked, tests := []results.Expectation{}, 0.0
	for _, point := range y.experiment.Points {
		for _, e := range point.Expectations {
			f := rows[key{point, e.Method, e.Integrand, e.N}].Test(e)
			if !math.IsNaN(f.P) {
				tests++
			}
			checked = append(checked, results.Expectation{Text: describeClaim(d, point, e), Passed: f.Passed, Found: f.Found, PValue: results.NumberOf(f.P)})
		}
	}
	for i, e := range checked {
		checked[i].Passed = e.Passed || e.PValue.Float64() >= d.Alpha/tests
	}
	return checked
}

func describeClaim(d *results.Experiment, point *model.Point, e model.Expectation) string {
	name, budget := e.Method, ""
	if len(d.Integrands) > 1 {
		name += " for " + e.Integrand
	}
	if len(d.N) > 1 && e.N > 0 {
		budget = fmt.Sprint("n = ", e.N)
	}
	return fmt.Sprintf("%s: %s = %s", label.At(name, point.Params, point.Labels, budget), e.Claim, e.Text)
}
