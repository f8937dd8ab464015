package summary_test

import (
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/rowtest"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// The 97.5% points of some laws, from tables.
const (
	normalPoint = 1.959964
	student3    = 3.182446
	student30   = 2.042272
	student39   = 2.022691
	student99   = 1.984217
	f39And39    = 1.890719
)

var (
	plain    = rowtest.Method{Traits: rowtest.Plain}
	event    = rowtest.Method{Traits: rowtest.Plain, Indicator: true}
	weighted = rowtest.Method{Traits: trial.Traits{SelfNormalized: true}}
	unknown  = math.NaN()
)

// near fails unless a figure has the first five digits of the wanted value.
func near(t *testing.T, name string, got results.Number, want float64) {
	t.Helper()
	within(t, name, got, want, 1e-5*math.Abs(want)+1e-14)
}

func within(t *testing.T, name string, got results.Number, want, allowed float64) {
	t.Helper()
	if !(math.Abs(got.Float64()-want) <= allowed) {
		t.Errorf("%s is %v, want %v", name, got.Float64(), want)
	}
}

func hasInterval(t *testing.T, got *results.Interval, low, high float64) {
	t.Helper()
	if got == nil {
		t.Fatal("there is no interval")
	}
	near(t, "the low end", got.Low, low)
	near(t, "the high end", got.High, high)
}

func TestAMeanHasStudentsInterval(t *testing.T) {
	method := plain
	method.Exact = results.NumberOf(2)
	row := rowtest.Row(method.Trials(rowtest.Outcomes(100, unknown, 1, 2, 3, 6)))

	// The deviations from 3 are −2, −1, 0 and 3, and those from the exact value −1, 0, 1 and 4.
	stdError := math.Sqrt(14.0 / 3 / 4)
	near(t, "the estimate", row.Estimate, 3)
	near(t, "the variance", row.Variance, 14.0/3)
	near(t, "the standard error", row.StdError, stdError)
	hasInterval(t, row.Interval, 3-student3*stdError, 3+student3*stdError)
	near(t, "the bias", row.Bias, 1)
	near(t, "its standard error", row.MCSE.Bias, stdError)
	near(t, "the RMSE", row.RMSE, math.Sqrt(18.0/4))
}

func TestOneTrialHasItsOwnError(t *testing.T) {
	row := rowtest.Row(plain.Trials(rowtest.Outcomes(100, 0.5, 7)))

	near(t, "the standard error", row.StdError, 0.5)
	hasInterval(t, row.Interval, 7-student99*0.5, 7+student99*0.5)
	if row.Variance.Known() {
		t.Errorf("one trial has the variance %v", row.Variance)
	}
}

func TestOwnErrorsHelpAFewTrialsUnlessTheyAreRefuted(t *testing.T) {
	// Four trials have 3 degrees of freedom, so their own errors add 27.
	helped := rowtest.Row(plain.Trials(rowtest.Outcomes(1000, 2, 1, 2, 3, 6)))
	stdError := math.Sqrt((3*14.0/3 + 27*4) / 30 / 4)
	near(t, "the standard error", helped.StdError, stdError)
	hasInterval(t, helped.Interval, 3-student30*stdError, 3+student30*stdError)

	// A variance of 14/3 where 1 is claimed: χ² = 14 with 3 degrees of freedom, whose 1% point is 11.3.
	refuted := rowtest.Row(plain.Trials(rowtest.Outcomes(1000, 1, 1, 2, 3, 6)))
	near(t, "the standard error", refuted.StdError, math.Sqrt(14.0/3/4))
}

func TestCoverageCountsTheTrialsOwnIntervals(t *testing.T) {
	method := plain
	method.Exact = results.NumberOf(0)
	row := rowtest.Row(method.Trials(rowtest.Outcomes(100, 1, -1.98, 0, 1.98, 1.99)))

	near(t, "the coverage", row.Coverage, 0.75)
	near(t, "its standard error", row.MCSE.Coverage, math.Sqrt(0.75*0.25/4))
}

func TestAProportionHasClopperAndPearsonsInterval(t *testing.T) {
	row := rowtest.Row(event.Trials(rowtest.Event(2, 10, 5)))

	// R's binom.test(5, 20).
	hasInterval(t, row.Interval, 0.08657147, 0.49104587)
	near(t, "the estimate", row.Estimate, 0.25)

	// Agresti and Coull take 1 hit in 20 draws for 3 in 24.
	rare := rowtest.Row(event.Trials(rowtest.Event(2, 10, 1)))
	near(t, "the standard error", rare.StdError, math.Sqrt(3.0/24*21/24/24))
}

func TestSelfNormalizedTrialsCountByTheirWeights(t *testing.T) {
	outcomes := rowtest.Outcomes(100, unknown, 10, 20)
	for i, meanWeight := range []float64{1, 3} {
		outcomes[i].LogNormalization = math.Log(meanWeight)
		outcomes[i].ESS = 100
	}
	row := rowtest.Row(weighted.Trials(outcomes))

	near(t, "the estimate", row.Estimate, 17.5)
	near(t, "the mean of the trials", row.TrialMean, 15)
	near(t, "the constant", row.Details.NormalizingConstant, 2)
	// 100 weights of 1 and 100 of 3 have (Σw)²/Σw² = 160, which two trials share.
	near(t, "the effective size", row.Details.ESS, 80)
	// Each trial adds (share × residual)² / (1 − share).
	near(t, "the standard error", row.StdError, math.Sqrt(1.875*1.875/0.75+1.875*1.875/0.25))
}

func TestTrialsWithAToleranceCountByTheirDraws(t *testing.T) {
	description := rowtest.Description()
	description.Tolerance = &results.Accuracy{Abs: 1}
	outcomes := []trial.Outcome{rowtest.Outcome(100, 10, 1), rowtest.Outcome(400, 20, 1)}

	near(t, "the estimate", summary.NewRow(description, plain.Trials(outcomes), 0).Estimate, 18)
}

func TestTrialsShareTheCoefficientOfAControl(t *testing.T) {
	outcomes := rowtest.Outcomes(100, unknown, 10, 20)
	for i, own := range []struct{ coefficient, gap float64 }{{1, 0.5}, {3, -1.5}} {
		outcomes[i].Coefficients = []float64{own.coefficient}
		outcomes[i].Checks = &trial.Checks{Controls: []trial.ControlCheck{{Gap: own.gap, StdError: 1}}}
	}
	job := rowtest.Method{}.Trials(outcomes)
	job.Controls = []trial.Control{{Formula: "x"}}

	// Without the control the trials are 10.5 and 15.5. The shared coefficient is 2, and the mean gap −0.5.
	near(t, "the estimate", rowtest.Row(job).Estimate, 13+2*0.5)
}

// ofOneMean returns the row of a formula of one mean, whose 40 trials give it that value and standard error.
func ofOneMean(value, slope func(float64) float64, mean, stdError float64) *summary.Row {
	formula := rowtest.Formula{
		Value:    func(m []float64) float64 { return value(m[0]) },
		Gradient: func(m []float64) []float64 { return []float64{slope(m[0])} },
	}
	var outcomes []trial.Outcome
	for _, own := range rowtest.NormalValues(40, mean, stdError*math.Sqrt(40)) {
		outcomes = append(outcomes, formula.Outcome(100, own))
	}
	return rowtest.Row(rowtest.Method{Traits: rowtest.Plain, Formula: formula}.Trials(outcomes))
}

func TestANearlyStraightFormulaHasTheDeltaMethodsInterval(t *testing.T) {
	row := ofOneMean(math.Exp, math.Exp, 0, 0.01)

	near(t, "the estimate", row.Estimate, 1)
	near(t, "the standard error", row.StdError, 0.01)
	hasInterval(t, row.Interval, 1-student39*0.01, 1+student39*0.01)
}

func TestACurvedFormulaHasTheImageOfItsMeansInterval(t *testing.T) {
	row := ofOneMean(math.Exp, math.Exp, 0, 0.5)

	within(t, "the low end", row.Interval.Low, math.Exp(-student39*0.5), 0.002)
	within(t, "the high end", row.Interval.High, math.Exp(student39*0.5), 0.01)
	// The standard error is raised until the longer arm is 1.25·t of them.
	near(t, "the standard error", row.StdError, (row.Interval.High.Float64()-1)/1.25/student39)
}

func TestAFormulaThatJumpsHasTheAnswersThatArePossible(t *testing.T) {
	noSlope := func(float64) float64 { return 0 }

	// A jump counts out to Student's t plus 1.5, which is 3.52 standard errors.
	hasInterval(t, ofOneMean(math.Floor, noSlope, 1.034, 0.01).Interval, 0, 1)
	hasInterval(t, ofOneMean(math.Floor, noSlope, 1.036, 0.01).Interval, 1, 1)
}

func TestARatioWhoseDivisorMayBeZeroHasNoInterval(t *testing.T) {
	reciprocal := func(x float64) float64 { return 1 / x }
	slope := func(x float64) float64 { return -1 / (x * x) }

	row := ofOneMean(reciprocal, slope, 1.9, 1)
	if row.Interval != nil {
		t.Errorf("got %v", row.Interval)
	}
	if row := ofOneMean(reciprocal, slope, 2.2, 1); row.Interval == nil {
		t.Error("a divisor that is clearly above 0 has no interval")
	}
}

func TestALongTailLengthensItsOwnArm(t *testing.T) {
	// The draws are 0, but for one of 200. So the 20 greatest exceed the next by 10 on average.
	values := make([]float64, 1000)
	values[0] = 200
	outcomes := rowtest.Normal(40, 1000, 0, 0.02)
	outcomes[0].Checks = rowtest.OfDraws(values).Checks
	row := rowtest.Row(plain.Trials(outcomes))

	arm := student39 * 0.02 / math.Sqrt(40)
	hasInterval(t, row.Interval, -arm, arm+3*10.0/40_000)
}

// compared returns a row with that standard deviation of a trial, set against a baseline whose own is 1.
func compared(sd float64) *summary.Row {
	baseline := rowtest.Row(plain.Trials(rowtest.Normal(40, 1000, 5, 1)))
	job := plain.Trials(rowtest.Normal(40, 1000, 5, sd))
	for i := range job.Seconds {
		job.Seconds[i] = 8
	}
	row := rowtest.Row(job)
	summary.Compare([]*summary.Row{baseline, row}, baseline)
	return row
}

func TestAVarianceRatioOfNormalTrialsHasTheFInterval(t *testing.T) {
	row := compared(0.5)

	near(t, "the ratio", row.VarianceRatio.Value, 4)
	hasInterval(t, &row.VarianceRatio.Interval, 4/f39And39, 4*f39And39)
	near(t, "the pooled ratio", row.PooledVarianceRatio, 4)
	near(t, "the efficiency of a method that takes 8 times as long", row.Efficiency.Value, 0.5)
}

func TestABaselineWithoutHitsBorrowsItsVariance(t *testing.T) {
	const p = 1e-9
	baseline := summary.NewRow(rowtest.Description(), event.Trials(rowtest.Event(40, 1000, 0)), 0)
	row := rowtest.Row(rowtest.Method{}.Trials(rowtest.Normal(40, 1000, p, p/10)))
	summary.Compare([]*summary.Row{baseline, row}, baseline)

	near(t, "the ratio", row.VarianceRatio.Value, p*(1-p)/1000/(p*p/100))
	if row.VarianceRatio.Basis != results.BasisWeights {
		t.Errorf("the basis is %s", row.VarianceRatio.Basis)
	}
}

// atBudgets returns a method's rows at three budgets. The SD of a trial is n to that power.
func atBudgets(traits trial.Traits, power float64) []*summary.Row {
	var rows []*summary.Row
	for _, n := range []int64{100, 1000, 10_000} {
		outcomes := rowtest.Normal(40, n, 5, math.Pow(float64(n), power))
		outcomes[0].Thinnest = 1
		rows = append(rows, rowtest.Row(rowtest.Method{Traits: traits}.Trials(outcomes)))
	}
	return rows
}

func TestARateIsTheSlopeOfLogErrorAgainstLogN(t *testing.T) {
	rate := summary.FitRate(atBudgets(trial.Traits{}, -1.5))

	// Each log SD has the standard error 1/√(2·39), and log n has Σ(x − x̄)² = 2·log²10.
	stdError := 1 / math.Sqrt(2*39) / (math.Sqrt2 * math.Ln10)
	near(t, "the slope", rate.Slope, -1.5)
	near(t, "its standard error", rate.MCSE, stdError)
	hasInterval(t, &rate.Interval, -1.5-student39*stdError, -1.5+student39*stdError)
}

func TestNeededFollowsTheRate(t *testing.T) {
	const halfWidth = 1e-5
	for _, c := range []struct {
		traits trial.Traits
		power  float64
	}{
		{rowtest.Plain, -0.5},
		{trial.Traits{}, -1},
	} {
		rows := atBudgets(c.traits, c.power)
		rows[2].EstimateNeeded(results.Accuracy{Abs: halfWidth}, summary.FitRate(rows), rows[2:])

		near(t, "the needed n", rows[2].Needed.N, math.Ceil(math.Pow(halfWidth/normalPoint, 1/c.power)))
	}
}

func TestClaimsHaveTheirTextbookPValues(t *testing.T) {
	noOwnErrors := func(sd float64) *summary.Row {
		method := plain
		method.Exact = results.NumberOf(5)
		return rowtest.Row(method.Trials(rowtest.Outcomes(1000, unknown, rowtest.NormalValues(40, 5, sd)...)))
	}
	baseline := noOwnErrors(1)
	row := noOwnErrors(0.5)
	summary.Compare([]*summary.Row{baseline, row}, baseline)

	rows := atBudgets(trial.Traits{}, -1)
	slopeError := summary.FitRate(rows).MCSE.Float64()
	neverHit := summary.NewRow(rowtest.Description(), event.Trials(rowtest.Event(40, 1000, 0)), 0)
	neverHit.Interval = &results.Interval{Low: results.NumberOf(0), High: results.NumberOf(1e-4)}

	// Each claim lies at the end of the 95% interval, unless its p-value says otherwise.
	for _, c := range []struct {
		row   *summary.Row
		claim model.Claim
		value float64
		want  float64
	}{
		{row, model.Estimate, 5, 1},
		{row, model.Estimate, 5 + student39*0.5/math.Sqrt(40), 0.05},
		{neverHit, model.Estimate, 2e-4, 0.05 * 0.05},
		{row, model.VarianceRatio, 4 * f39And39, 0.05},
		{row, model.VarianceRatio, 4 / f39And39, 0.05},
		{row, model.MinVarianceRatio, 4 * f39And39, 0.025},
		{row, model.MinVarianceRatio, 4 / f39And39, 0.975},
		// A slope is allowed 0.05 beyond its error.
		{rows[2], model.Slope, -1 + 0.05 + student39*slopeError, 0.05},
		// The mean square error is 39/40 of the variance.
		// χ² with 39 degrees of freedom has its 2.5% point at 58.12.
		{row, model.MaxRMSE, 0.5 * math.Sqrt(39.0/40*39/58.12006), 0.025},
	} {
		finding := c.row.Test(model.Expectation{Claim: c.claim, Value: c.value})
		if !(math.Abs(finding.P/c.want-1) < 1e-3) {
			t.Errorf("%s = %v has the p-value %v, want %v", c.claim, c.value, finding.P, c.want)
		}
	}
}

func TestClaimsOfWarningsNeedNoTest(t *testing.T) {
	row := rowtest.Row(plain.Trials(rowtest.Normal(40, 1000, 5, 1)))
	holds := func(code string) bool {
		return row.Test(model.Expectation{Claim: model.Warning, Text: code}).Passed
	}

	if !holds(model.NoWarning) || holds("few-hits") {
		t.Error("a row without warnings must pass only the claim of none")
	}
	row.Warn(results.FewHits, "There are too few.", "Raise n.")
	if holds(model.NoWarning) || !holds("few-hits") || holds("biased") {
		t.Error("a row with few-hits must pass only that claim")
	}
}

// For an AR(1) chain with the autocorrelation φ, the batch means' error is known exactly, and so is the true one.
func TestTheEffectiveSizeOfChainsIsPutRight(t *testing.T) {
	const (
		phi     = 0.98
		draws   = 3200
		batches = 32
	)
	meanVariance := func(m int) float64 {
		sum := 1.0
		for lag := 1; lag < m; lag++ {
			sum += 2 * (1 - float64(lag)/float64(m)) * math.Pow(phi, float64(lag))
		}
		return sum / float64(m)
	}
	truth := meanVariance(draws)
	claimed := (meanVariance(draws/batches) - truth) / (batches - 1)
	within1Chain := (1 - truth) * draws / (draws - 1)

	outcomes := rowtest.Outcomes(draws, math.Sqrt(claimed), rowtest.NormalValues(200, 0, math.Sqrt(truth))...)
	for i := range outcomes {
		outcomes[i].DF = batches - 1
		outcomes[i].ESS = within1Chain / claimed * (batches - 3) / (batches - 1)
		outcomes[i].Statistics.Set(trial.BatchCorrelation, 0)
	}
	row := rowtest.Row(rowtest.Method{Traits: trial.Traits{Correlated: true}}.Trials(outcomes))

	near(t, "the trials' own error", row.MeanStdError, math.Sqrt(truth))
	within(t, "the effective size", row.Details.ESS, 1/truth, 0.02)
}
