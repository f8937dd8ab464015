package summary

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// slopeSlack allows for a rate being reached only as n grows.
	slopeSlack = 0.05
)

// Finding is what a run says of a claim. Its p-value is NaN if no test is needed, or none can be made.
type Finding struct {
	Found  string
	P      float64
	Passed bool // without a p-value
}

func certain(passed bool, format string, args ...any) Finding {
	return Finding{fmt.Sprintf(format, args...), math.NaN(), passed}
}

// Test holds the row against a claim.
func (s *Row) Test(e model.Expectation) (f Finding) {
	switch {
	case s.Error != nil:
		return certain(false, "the method failed")
	case e.Claim == model.Warning:
		return s.testWarning(results.Code(e.Text))
	case e.Claim == model.Estimate:
		f = s.testEstimate(e)
	case e.Claim == model.Slope:
		f = s.testSlope(e)
	case e.Claim == model.MaxRMSE:
		f = s.testRMSE(e)
	default:
		f = s.testRatio(e)
	}
	if math.IsNaN(f.P) && f.Found == "" {
		return certain(false, "nothing to test; see the row's warnings, or raise replicates")
	}
	return f
}

// tested is the Finding of a test, or the empty one if it had nothing to go on.
func tested(p float64, text string) Finding {
	if math.IsNaN(p) {
		text = ""
	}
	return Finding{Found: text, P: p}
}

func (s *Row) testWarning(code results.Code) Finding {
	var codes []string
	for _, warning := range s.Warnings {
		codes = append(codes, string(warning.Code))
	}
	if codes == nil {
		return certain(code == model.NoWarning, "no warning")
	}
	return certain(s.Warns(code), "%s", strings.Join(slices.Compact(codes), ", "))
}

// builtInBias allows for the bias of the order 1/n that fitted controls and self-normalized weights have. Pooled, n counts all the trials' draws.
func (s *Row) builtInBias() (bias float64) {
	sd := s.StdError.Float64() / math.Sqrt(s.TrialEstimates.Count)
	if math.IsNaN(sd) {
		return 0
	}
	if s.Normalized() && s.Details.ESS.Known() {
		bias = sd / math.Sqrt(s.Details.ESS.Float64())
	}
	return bias + 2*sd*math.Sqrt(float64(len(s.Source.Controls))/s.Evaluations.Float64())
}

func (s *Row) testEstimate(e model.Expectation) Finding {
	gap := stats.Contrast{Value: s.Pooled.Value - e.Value, StdError: s.StdError.Float64(), DF: s.Df}
	slack := e.Rounding + s.Rounding() + 1e-10*math.Abs(e.Value) + s.builtInBias()
	switch {
	case s.Deterministic && s.Estimate.Known():
		return certain(math.Abs(gap.Value) <= slack, "%s", digits.Short(s.Pooled.Value, 12))
	case !s.StdError.Known() && s.Interval != nil: // an event that never, or always, occurred
		// Its chance of going unseen is (1 − level) to the power of how many bounds away the claim is.
		bounds := math.Abs(gap.Value) / (s.Interval.High.Float64() - s.Interval.Low.Float64())
		return tested(math.Pow(1-s.Level, bounds), digits.Short(s.Pooled.Value, 12)+" in every evaluation")
	case s.trustsOwnErrors() && !s.staged:
		gap.StdError, gap.DF = s.MeanStdError.Float64()*math.Sqrt((1+s.Spread.ownBias)/s.TrialEstimates.Count), s.TrialEstimates.Count*s.Outcomes[0].DF
		gap.StdError *= 1 + 0.6*s.Spread.ownSkew
	}
	return tested(gap.PValue(slack), digits.WithError(s.Pooled.Value, gap.StdError))
}

func (s *Row) testSlope(e model.Expectation) Finding {
	gap := s.slope
	switch gap.Value -= e.Value; {
	case s.slope.Value == 0:
		return certain(false, "no slope: under two points are above rounding error")
	case math.IsNaN(gap.StdError): // two points of a rule
		gap.StdError = 0
		fallthrough
	case s.Deterministic: // no chance is involved, but its points may bend
		return certain(math.Abs(gap.Value) <= slopeSlack+2*gap.StdError, "%s", digits.Significant(s.slope.Value, 3))
	}
	return tested(gap.PValue(slopeSlack), digits.WithError(s.slope.Value, s.slope.StdError))
}

// testRMSE fails if the trials' errors, or their own standard errors, are clearly too large.
func (s *Row) testRMSE(e model.Expectation) Finding {
	rmse, limit := s.RMSE.Float64(), e.Value+e.Rounding
	if s.Deterministic && s.RMSE.Known() || s.Warns(results.ZeroVariance) && s.RMSE.Known() {
		return certain(rmse <= limit+s.Rounding(), "%s", digits.Significant(rmse, 3))
	}
	// Under the claim the mean square has at least a normal variance's error, unless most of it is bias.
	floor := math.Sqrt(2/s.TrialEstimates.Count) * min(1, s.SD.Float64()/rmse*math.Sqrt2)
	_, p := stats.RatioTails(Square(rmse/limit), max(s.rmseError, floor), 0)
	if s.TrialEstimates.Count == 1 {
		p = stats.ChiSquareTail(Square(rmse/limit), 1)
	}
	if own := s.MeanStdError.Float64(); s.trustsOwnErrors() && s.TrialEstimates.Count > 1 {
		excess := stats.Contrast{Value: 2 * math.Log(own/limit), StdError: 2 * s.MCSE.MeanStdError.Float64() / own, DF: s.TrialEstimates.Count - 1}
		if byOwn := excess.Above(s.Spread.ownBias + 1e-9); byOwn < p {
			return tested(min(1, 2*byOwn), digits.WithError(own, s.MCSE.MeanStdError.Float64())+", by the trials' own standard errors")
		}
		p = min(1, 2*p)
	}
	return tested(p, digits.WithError(rmse, s.MCSE.RMSE.Float64()))
}

func (s *Row) testRatio(e model.Expectation) Finding {
	if s.Warns(results.ZeroVariance) && s.StdError.Known() {
		return certain(e.Claim == model.MinVarianceRatio, "the method is exact")
	}
	slack := e.Rounding/e.Value + 1e-9
	if pooled := s.PooledVarianceRatio.Float64(); s.MCSE.PooledVarianceRatio.Known() && s.trustsOwnErrors() && s.reference.trusted {
		shortfall := stats.Contrast{Value: math.Log(e.Value / pooled), StdError: s.MCSE.PooledVarianceRatio.Float64() / pooled, DF: s.TrialEstimates.Count - 1}
		// A skewed mean errs on the low side just when its standard error does too, so that side is widened once more.
		if shortfall.Value < 0 {
			shortfall.StdError *= 1 + 3*s.Spread.ownSkew
		} else {
			shortfall.StdError *= 1 + 3*s.reference.ownSkew
		}
		slack += (s.Spread.ownBias + s.reference.ownBias) / 2 // the error has the other half
		p := shortfall.PValue(slack)
		if e.Claim == model.MinVarianceRatio {
			p = shortfall.Above(slack)
		}
		return tested(p, digits.WithError(pooled, s.MCSE.PooledVarianceRatio.Float64())+", pooled")
	}
	if s.VarianceRatio == nil {
		return tested(math.NaN(), "")
	}
	ratio := s.VarianceRatio.Value.Float64()
	p, _ := stats.RatioTails(ratio/e.Value*(1+slack), s.reference.acrossError, s.Spread.acrossError)
	if _, above := stats.RatioTails(ratio/e.Value/(1+slack), s.reference.acrossError, s.Spread.acrossError); e.Claim == model.VarianceRatio {
		p = min(1, 2*min(p, above))
	}
	return tested(p, digits.WithError(ratio, s.MCSE.VarianceRatio.Float64()))
}
