package stats

import "github.com/mcrun/mcrun/internal/maths/special"

// This file has the tail probabilities that tests need. Student's, the F and the binomial law are all forms of the
// incomplete beta function, and χ² is one of the incomplete gamma function.

// maxDF is the number of degrees of freedom from which the error of a variance no longer shows.
const maxDF = 1e7

// StudentTail returns P(T > t) for df degrees of freedom.
func StudentTail(t, df float64) float64 {
	df = min(df, maxDF)

	// T²/df is the odds of a beta(½, df/2) variable.
	_, bothSides := betaTailsAtOdds(0.5, df/2, t*t/df)
	if t < 0 {
		return 1 - half(bothSides)
	}
	return half(bothSides)
}

// RatioTails is the F test. It returns the chances that a ratio of two estimated variances, with these relative
// standard errors, is at most and at least factor times its true value. See RatioFactors.
func RatioTails(factor, numeratorError, denominatorError float64) (below, above float64) {
	numeratorDF := varianceDF(numeratorError)
	denominatorDF := varianceDF(denominatorError)
	return betaTailsAtOdds(numeratorDF/2, denominatorDF/2, factor*numeratorDF/denominatorDF)
}

// betaTailsAtOdds returns the chances that B/(1 − B) is under and over some odds, for a beta(a, b) variable B.
func betaTailsAtOdds(a, b, odds float64) (below, above float64) {
	logTails := special.BetaTails(a, b, special.SplitByOdds(odds, special.Log(odds)))
	return special.Exp(logTails.Lower), special.Exp(logTails.Upper)
}

// BinomialAtMost returns the chance of at most that many successes.
func BinomialAtMost(successes, trials, p float64) float64 {
	if successes >= trials {
		return 1
	}
	return special.Exp(special.BetaTails(successes+1, trials-successes, special.SplitAt(p)).Upper)
}
