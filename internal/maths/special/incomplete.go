package special

import "math"

// LogTails holds the logarithms of the probabilities below and above a point.
// Logarithms, because truncation needs tails that underflow, which gonum's
// incomplete gamma and beta functions return as 0.
type LogTails struct{ Lower, Upper float64 }

func fromLower(log float64) LogTails { return LogTails{log, Log1mExp(log)} }

// Swap exchanges the tails.
func (t LogTails) Swap() LogTails { return LogTails{t.Upper, t.Lower} }

// Of returns the upper tail or the lower.
func (t LogTails) Of(upper bool) float64 { return pick(upper, t.Upper, t.Lower) }

// deviance returns k·log(k/m) + m − k, given the gap k − m. Near k = m its
// terms cancel, and the series of Loader (2000) takes over.
func deviance(k, m, gap float64) float64 {
	v := gap / 2 / (float64(k/2) + float64(m/2))
	if !(math.Abs(v) < 0.5) {
		if ratio := k / m; ratio > SmallestNormal && ratio < math.MaxFloat64 {
			return float64(k*Log(ratio)) - gap
		}
		return float64(k*(Log(k)-Log(m))) - gap
	}
	sum, term := gap*v, 2*v*k
	for odd := 3.0; math.Abs(term) > 1e-18*sum; odd += 2 {
		term *= v * v
		sum += term / odd
	}
	return sum
}

// Large is the shape from which log-densities need Loader's form: below it their terms are too small to cancel badly.
const Large = 30

// LogGammaKernel returns log xᵃe⁻ˣ/Γ(a), given x and its logarithm.
func LogGammaKernel(a, x, logX float64) float64 {
	switch {
	case math.IsInf(x, 1):
		return math.Inf(-1)
	case a < Large || x < SmallestNormal:
		return float64(a*logX) - x - LogGamma(a)
	}
	return float64(0.5*Log(a)) - LogSqrt2Pi - StirlingError(a) - deviance(a, x, a-x)
}

// GammaTails returns the tails of the gamma law of shape a at x ≥ 0. logX stands in where x has underflowed.
func GammaTails(a, x, logX float64) LogTails {
	switch {
	case !(a > 0 && x >= 0 && IsFinite(a)):
		return LogTails{math.NaN(), math.NaN()}
	case math.IsInf(x, 1):
		return LogTails{0, math.Inf(-1)}
	case a >= 100 && math.Abs(x-a) < 3*math.Sqrt(a):
		if x < a {
			return fromLower(Log(LargeGammaTail(a, x, 1)))
		}
		return fromLower(Log(LargeGammaTail(a, x, -1))).Swap()
	case x > max(a+0.5, 1):
		// Legendre's continued fraction, DLMF 8.9.2 in its even form.
		return fromLower(overFraction(LogGammaKernel(a, x, logX), x-a+1, func(m float64) (float64, float64) {
			return m * (a - m), x - a + 1 + 2*m
		})).Swap()
	}
	// The fraction of logBetaLower as b grows. The usual series would take √a terms.
	lower := overFraction(LogGammaKernel(a, x, logX), a/(a+1)*(a-x+1), func(m float64) (float64, float64) {
		shared := m * x / (a + 2*m - 1)
		return (a + m - 1) / (a + 2*m - 1) * x * shared, m + shared + float64((a+m)/(a+2*m+1)*(a-x+1+2*m))
	})
	if a > 0.5 || lower < -0.5 {
		return fromLower(lower)
	}
	// A small shape has little mass above even a small x. By DLMF 8.7.3 it is 1 − xᵃ/Γ(a+1)·(1 + a·Σ (−x)ⁿ/(n!·(a + n))).
	logPower, sum := float64(a*logX)-logGammaNearTwo(a)+Log1p(a), 0.0
	for n, term := 1.0, -x; n < 20; n++ {
		sum += term / (a + n)
		term *= -x / (n + 1)
	}
	return fromLower(Log(-Expm1(logPower) - float64(a*sum*Exp(logPower)))).Swap()
}

// overFraction returns the log of e^logKernel / (b₀ + a₁/(b₁ + a₂/(b₂ + …))), by Lentz's method.
func overFraction(logKernel, first float64, terms func(m float64) (a, b float64)) float64 {
	if logKernel < -1e20 {
		return logKernel // the fraction would not show, and its terms may overflow
	}
	const tiny = 1e-300
	value, c, d := first, first, 0.0
	for m := 1.0; m < 1e7; m++ {
		a, b := terms(m)
		if d = b + float64(a*d); d == 0 {
			d = tiny
		}
		if c = b + a/c; c == 0 {
			c = tiny
		}
		change := c / d
		value, d = value*change, 1/d
		if !(math.Abs(change-1) > 0x1p-52) {
			return min(0, logKernel-Log(value))
		}
	}
	return math.NaN()
}

// Split is a point X of [0, 1] with Y = 1 − X. The logarithms stand in where either has underflowed.
type Split struct{ X, Y, LogX, LogY float64 }

// SplitAt returns the point x.
func SplitAt(x float64) Split { return Split{x, 1 - x, Log(x), Log1p(-x)} }

// SplitByOdds returns the point with X/Y = odds, given the odds and their logarithm.
func SplitByOdds(odds, logOdds float64) Split {
	switch {
	case odds < 1e-300:
		return Split{odds, 1, logOdds, -odds}
	case odds > 1e300:
		return Split{1, 1 / odds, -1 / odds, -logOdds}
	}
	return Split{odds / (1 + odds), 1 / (1 + odds), -Log1p(1 / odds), -Log1p(odds)}
}

func (s Split) swap() Split { return Split{s.Y, s.X, s.LogY, s.LogX} }

// gap returns a − (a+b)·X from the smaller of X and Y, which holds more digits.
func (s Split) gap(a, b float64) float64 {
	if s.X > s.Y {
		return -s.swap().gap(b, a)
	}
	sum := a + b
	lost := min(a, b) - (sum - max(a, b))
	return math.FMA(-sum, s.X, a) - float64(lost*s.X)
}

// LogBetaKernel returns log XᵃYᵇ/B(a, b).
func LogBetaKernel(a, b float64, s Split) float64 { return logBetaKernel(a, b, s, math.NaN()) }

// logBetaKernel takes log B(a, b), or NaN if the caller does not have it at hand.
func logBetaKernel(a, b float64, s Split, logBeta float64) float64 {
	if min(a, b) < Large || min(s.X, s.Y) < 1e-300 {
		if math.IsNaN(logBeta) {
			logBeta = LogBeta(a, b)
		}
		return float64(a*s.LogX) + float64(b*s.LogY) - logBeta
	}
	n, gap := a+b, s.gap(a, b)
	return float64(0.5*Log(a/n*b)) - LogSqrt2Pi + StirlingError(n) - StirlingError(a) - StirlingError(b) -
		deviance(a, n*s.X, gap) - deviance(b, n*s.Y, -gap)
}

// BetaTails returns the tails of the beta law at a point, by the continued
// fraction of DiDonato and Morris (1992), which stays accurate for huge shapes.
func BetaTails(a, b float64, s Split) LogTails { return betaTails(a, b, s, math.NaN()) }

func betaTails(a, b float64, s Split, logBeta float64) LogTails {
	if !(a > 0 && b > 0 && s.X >= 0 && s.Y >= 0 && IsFinite(a+b)) {
		return LogTails{math.NaN(), math.NaN()}
	}
	if s.gap(a+1, b+1) < 0 { // past about the mean, it is the other tail that converges
		return fromLower(logBetaLower(b, a, s.swap(), logBeta)).Swap()
	}
	return fromLower(logBetaLower(a, b, s, logBeta))
}

func logBetaLower(a, b float64, s Split, logBeta float64) float64 {
	gap := s.gap(a, b)
	return overFraction(logBetaKernel(a, b, s, logBeta), a/(a+1)*(gap+1), func(m float64) (float64, float64) {
		below := a + 2*m - 1
		shared := m * (b - m) * s.X / below
		return (a + m - 1) / below * (a + b + m - 1) * s.X * shared, m + shared + float64((a+m)/(below+2)*(gap+1+float64(m*(1+s.Y))))
	})
}
