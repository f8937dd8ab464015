package verdict_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/pkg/results"
)

var number = results.NumberOf

// row returns a sound one of 100 trials, whose SD is known to 7%.
func row(method string, estimate, stdError float64, changes ...func(*results.Row)) results.Row {
	r := results.Row{
		Key:         results.Key{Method: method, Integrand: "g", N: 1000},
		Replicates:  100,
		Evaluations: number(1000),
		Estimate:    number(estimate),
		StdError:    number(stdError),
		SD:          number(10 * stdError),
		MCSE:        results.MCSE{SD: number(0.7 * stdError)},
	}
	for _, change := range changes {
		change(&r)
	}
	return r
}

func warned(code results.Code) func(*results.Row) {
	return func(r *results.Row) { r.Warnings = append(r.Warnings, results.Warning{Code: code}) }
}

func ratio(value, low, high float64) func(*results.Row) {
	return func(r *results.Row) {
		interval := results.Interval{Low: number(low), High: number(high)}
		r.VarianceRatio = &results.Ratio{Value: number(value), Interval: interval, Basis: results.BasisReplicates}
		r.MCSE.VarianceRatio = number((high - low) / 4)
	}
}

func pooled(value, stdError float64) func(*results.Row) {
	return func(r *results.Row) {
		r.PooledVarianceRatio = number(value)
		r.MCSE.PooledVarianceRatio = number(stdError)
		r.PooledVarianceInterval = &results.Interval{Low: number(value - 2*stdError), High: number(value + 2*stdError)}
	}
}

func ownError(value float64) func(*results.Row) {
	return func(r *results.Row) {
		r.MeanStdError = number(value)
		r.MCSE.MeanStdError = number(value / 1000)
	}
}

func exactly(value float64) func(*results.Row) {
	return func(r *results.Row) { r.Exact = number(value) }
}

func cauchyTail(r *results.Row) {
	warned(results.HeavyTail)(r)
	r.Details.ParetoK = number(0.95)
	r.MCSE.Details.ParetoK = number(0.05)
}

// run has the rows' methods, of which plain is the baseline and antithetic has pairs.
func run(rows ...results.Row) *results.Results {
	r := &results.Results{Rows: rows}
	r.Experiment = results.Experiment{Baseline: "plain", N: []int64{1000}, Integrands: []results.Integrand{{Name: "g"}}}
	r.Experiment.Level = 0.95
	for _, row := range rows {
		account := &results.Account{Plain: row.Method == "plain", Paired: row.Method == "antithetic"}
		r.Experiment.Methods = append(r.Experiment.Methods, results.Method{Name: row.Method, Account: account})
	}
	return r
}

func TestVerdicts(t *testing.T) {
	type want = results.QuantityVerdict
	const best = results.OutcomeBest
	plain := row("plain", 1, 0.1)

	for name, c := range map[string]struct {
		run  *results.Results
		want want
	}{
		"a clear gain": {
			run(plain, row("a", 1, 0.01, ratio(100, 70, 150))),
			want{Outcome: best, Method: "a", Gain: results.GainClear},
		},
		"an interval that covers 1": {
			run(plain, row("a", 1, 0.09, ratio(1.2, 0.8, 1.8))),
			want{Outcome: best, Method: "a", Gain: results.GainUnclear},
		},
		"a gain that only the pooled ratio shows": {
			run(plain, row("a", 1, 0.09, ratio(1.2, 0.8, 1.8), pooled(1.3, 0.01))),
			want{Outcome: best, Method: "a", Gain: results.GainClear, ByPooledRatio: true},
		},
		"pooled ratios decide, whatever the spread of the trials says": {
			run(plain, row("a", 1, 0.0100, pooled(100, 0.1)), row("b", 1, 0.0101, pooled(101, 0.1))),
			want{Outcome: best, Method: "b", Gain: results.GainClear, ByPooledRatio: true},
		},
		"a rival with a greater ratio is at least tied": {
			run(plain, row("a", 1, 0.01, ratio(100, 70, 150)), row("b", 1, 0.014, pooled(101, 0.1))),
			want{Outcome: best, Method: "a", Gain: results.GainClear, Tied: []string{"b"}},
		},
		"a baseline in doubt": {
			run(row("plain", 1, 0.1, warned(results.FewHits)), row("a", 1, 0.01, ratio(100, 70, 150))),
			want{Outcome: best, Method: "a", Gain: results.GainUnmeasured},
		},
		"the most precise is in doubt": {
			run(plain, row("a", 1, 0.001, warned(results.Support))),
			want{Outcome: best, Method: "plain"},
		},
		"a warning that casts no doubt": {
			run(plain, row("a", 1, 0.001, warned(results.UnbalancedN))),
			want{Outcome: best, Method: "a"},
		},
		"a tie, and a method that is clearly behind": {
			run(plain, row("a", 1, 0.010), row("b", 1, 0.011), row("c", 1, 0.02)),
			want{Outcome: best, Method: "a", Tied: []string{"b"}},
		},
		"own errors overturn the spread": {
			run(plain, row("a", 1, 0.010, ownError(0.11)), row("b", 1, 0.011, ownError(0.10))),
			want{Outcome: best, Method: "b"},
		},
		"sound rows far apart": {
			run(row("plain", 1.5, 1), row("a", 1, 0.01), row("b", 2, 0.01)),
			want{Outcome: results.OutcomeDisagreement, Disputed: []string{"a", "b"}},
		},
		"biased rows without an exact value": {
			run(row("plain", 1, 0.1, warned(results.Biased)), row("a", 2, 0.1, warned(results.Biased))),
			want{Outcome: results.OutcomeDisagreement},
		},
		"all agree, but not with the exact value": {
			run(
				row("plain", 1, 0.1, exactly(5), warned(results.Biased)),
				row("a", 1.1, 0.01, exactly(5), warned(results.Biased)),
			),
			want{Outcome: results.OutcomeContradictsExact, Method: "a"},
		},
		"pairs hide a Cauchy tail": {
			run(row("plain", 1, 0.1, cauchyTail), row("antithetic", 1, 0.01)),
			want{Outcome: results.OutcomeNoMean, Method: "plain"},
		},
		"a sound method shows that the mean exists": {
			run(row("plain", 1, 0.1, cauchyTail), row("a", 1, 0.01)),
			want{Outcome: best, Method: "a", Gain: results.GainUnmeasured},
		},
		"nothing is sound": {
			run(row("plain", 1, 0.1, warned(results.NotConverged))),
			want{Outcome: results.OutcomeNoneSound},
		},
	} {
		c.want.Integrand = "g"
		c.want.N = 1000
		got := verdict.Decide(c.run)
		if !reflect.DeepEqual(got, []want{c.want}) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

// withDegrees gives a row the error bar of an SD that has so many degrees of freedom.
func withDegrees(df float64) func(*results.Row) {
	return func(r *results.Row) {
		r.MCSE.SD = number(r.SD.Float64() * stats.ScaleBar(math.Sqrt(2/df), 0.5))
	}
}

// A ratio of variances at the 90% point of its F law is a tie, and one at the 99.5% point is none.
func TestTiesFollowTheFTest(t *testing.T) {
	for _, c := range []struct{ rivalDF, bestDF, likely, unlikely float64 }{
		{rivalDF: 1, bestDF: 1, likely: 39.86, unlikely: 16211},
		{rivalDF: 4, bestDF: 4, likely: 4.107, unlikely: 23.15},
		{rivalDF: 20, bestDF: 20, likely: 1.794, unlikely: 3.318},
		{rivalDF: 120, bestDF: 120, likely: 1.265, unlikely: 1.606},
		// Trials with a high kurtosis, as those of a point set are, have few degrees of freedom.
		{rivalDF: 20, bestDF: 2, likely: 9.441, unlikely: 199.4},
		{rivalDF: 20, bestDF: 1, likely: 61.74, unlikely: 24836},
	} {
		for varianceRatio, wantsTie := range map[float64]bool{c.likely: true, c.unlikely: false} {
			best := row("best", 1, 0.001, withDegrees(c.bestDF))
			rival := row("rival", 1, 0.001*math.Sqrt(varianceRatio), withDegrees(c.rivalDF))
			tied := verdict.Decide(run(best, rival))[0].Tied
			isTie := len(tied) > 0
			if isTie != wantsTie {
				t.Errorf("at F(%g, %g) = %g the tied are %q", c.rivalDF, c.bestDF, varianceRatio, tied)
			}
		}
	}
}

func TestUnderAToleranceTheCheaperMethodIsBest(t *testing.T) {
	cheap := func(r *results.Row) { r.Evaluations = number(10) }
	r := run(row("plain", 1, 0.01), row("a", 1, 0.02, cheap))
	r.Experiment.Tolerance = &results.Accuracy{Abs: 0.1}
	got := verdict.Decide(r)[0]
	if got.Method != "a" {
		t.Errorf("got %+v", got)
	}

	for i := range r.Rows {
		warned(results.NotConverged)(&r.Rows[i])
	}
	got = verdict.Decide(r)[0]
	if got.Outcome != results.OutcomeToleranceNotMet || got.Method != "plain" {
		t.Errorf("got %+v", got)
	}
}

func TestAStoredVerdictCountsIfItFitsTheRows(t *testing.T) {
	r := run(row("plain", 1, 0.1), row("a", 1, 0.01), row("doubted", 1, 0.001, warned(results.Support)))
	for stored, want := range map[string]string{"plain": "plain", "gone": "a", "doubted": "a"} {
		r.Verdicts = []results.QuantityVerdict{{Integrand: "g", N: 1000, Outcome: results.OutcomeBest, Method: stored}}
		got := verdict.Read(r).On(&r.Rows[0]).Method
		if got != want {
			t.Errorf("with %s stored the best is %s, want %s", stored, got, want)
		}
	}
}

func TestALongCurveHasOneVerdictByItsDoubts(t *testing.T) {
	r := run(row("plain", 1, 0.1), row("a", 1, 0.01))
	rivals := r.Rows
	r.Rows = nil
	r.Experiment.Integrands = nil
	names := []string{"c[1]", "c[2]", "c[3]", "c[4]"}
	for i, name := range names {
		element := results.Integrand{Name: name, Curve: "c", Element: i + 1, Length: len(names)}
		r.Experiment.Integrands = append(r.Experiment.Integrands, element)
		for _, rival := range rivals {
			rival.Integrand = name
			r.Rows = append(r.Rows, rival)
		}
	}

	got := verdict.Decide(r)
	if len(got) != 1 || got[0].Integrand != "c" || got[0].Method != "a" {
		t.Errorf("got %+v", got)
	}
	warned(results.FewHits)(&r.Rows[1])
	got = verdict.Decide(r)
	if got[0].Method != "plain" {
		t.Errorf("with one element of a in doubt, got %+v", got)
	}
}
