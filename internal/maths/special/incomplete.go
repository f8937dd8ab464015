package special

import "math"

// This file has the tails of the gamma and beta laws: the regularized incomplete gamma and beta functions.
//
// Each smaller tail is a kernel, such as xᵃe⁻ˣ/Γ(a), divided by a continued fraction. The kernel carries the size, and
// is kept as a logarithm. The other tail is 1 minus that. DLMF is the NIST Digital Library of Mathematical Functions.

// LogTails holds the logarithms of the probabilities below and above a point.
// Logarithms, because truncation needs tails that underflow, which gonum's
// incomplete gamma and beta functions return as 0.
type LogTails struct{ Lower, Upper float64 }

// fromLower and fromUpper return both tails, from the logarithm of one.
func fromLower(log float64) LogTails { return LogTails{Lower: log, Upper: Log1mExp(log)} }
func fromUpper(log float64) LogTails { return LogTails{Lower: Log1mExp(log), Upper: log} }

func undefinedTails() LogTails { return LogTails{Lower: math.NaN(), Upper: math.NaN()} }

// Swap exchanges the tails.
func (t LogTails) Swap() LogTails { return LogTails{Lower: t.Upper, Upper: t.Lower} }

// Of returns the upper tail or the lower.
func (t LogTails) Of(upper bool) float64 { return Pick(upper, t.Upper, t.Lower) }

// deviance returns k·log(k/m) + m − k, given the gap k − m. Near k = m its
// terms cancel, and the series of Loader (2000) takes over.
func deviance(k, m, gap float64) float64 {
	const negligibleTerm = 1e-18
	// v is (k − m)/(k + m), computed so that the sum cannot overflow.
	v := gap / 2 / (float64(k/2) + float64(m/2))
	if !(math.Abs(v) < 0.5) {
		if ratio := k / m; ratio > SmallestNormal && ratio < math.MaxFloat64 {
			return float64(k*Log(ratio)) - gap
		}
		return float64(k*(Log(k)-Log(m))) - gap
	}

	// It is gap·v + 2k·(v³/3 + v⁵/5 + …).
	sum := gap * v
	term := 2 * v * k
	for odd := 3.0; math.Abs(term) > negligibleTerm*sum; odd += 2 {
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

const (
	// From the shape asymptoticShape on, and within asymptoticWidth standard deviations of the mean, the fractions
	// converge slowly, and LargeGammaTail takes over.
	asymptoticShape = 100
	asymptoticWidth = 3
	// Up to the shape smallShape, a lower tail whose logarithm is above logLargeTail leaves too few digits for the
	// upper.
	smallShape   = 0.5
	logLargeTail = -0.5
)

// GammaTails returns the tails of the gamma law of shape a at x ≥ 0. logX stands in where x has underflowed.
func GammaTails(a, x, logX float64) LogTails {
	switch {
	case !(a > 0 && x >= 0 && IsFinite(a)):
		return undefinedTails()
	case math.IsInf(x, 1):
		return LogTails{Lower: 0, Upper: math.Inf(-1)}
	case a >= asymptoticShape && math.Abs(x-a) < asymptoticWidth*math.Sqrt(a):
		if x < a {
			return fromLower(Log(LargeGammaTail(a, x, 1)))
		}
		return fromUpper(Log(LargeGammaTail(a, x, -1)))
	case x > max(a+0.5, 1):
		return fromUpper(logGammaUpper(a, x, logX))
	}
	lower := logGammaLower(a, x, logX)
	if a > smallShape || lower < logLargeTail {
		return fromLower(lower)
	}
	return fromUpper(logSmallShapeUpper(a, x, logX))
}

// logGammaUpper takes Legendre's continued fraction, DLMF 8.9.2 in its even form.
func logGammaUpper(a, x, logX float64) float64 {
	terms := func(m float64) (numerator, denominator float64) { return m * (a - m), x - a + 1 + 2*m }
	return logOverFraction(LogGammaKernel(a, x, logX), x-a+1, terms)
}

// logGammaLower takes the limit of the fraction of logBetaLower as b grows. The usual series would take √a terms.
func logGammaLower(a, x, logX float64) float64 {
	terms := func(m float64) (numerator, denominator float64) {
		shared := m * x / (a + 2*m - 1)
		numerator = (a + m - 1) / (a + 2*m - 1) * x * shared
		denominator = m + shared + float64((a+m)/(a+2*m+1)*(a-x+1+2*m))
		return numerator, denominator
	}
	return logOverFraction(LogGammaKernel(a, x, logX), a/(a+1)*(a-x+1), terms)
}

// logSmallShapeUpper serves a small shape, which has little mass above even a small x. By DLMF 8.7.3 that is
//
//	1 − xᵃ/Γ(a+1)·(1 + a·Σ (−x)ⁿ/(n!·(a + n))).
func logSmallShapeUpper(a, x, logX float64) float64 {
	const terms = 20 // enough for x ≤ 1
	logPower := float64(a*logX) - logGammaNearTwo(a) + Log1p(a)
	sum := 0.0
	term := -x
	for n := 1.0; n < terms; n++ {
		sum += term / (a + n)
		term *= -x / (n + 1)
	}
	return Log(-Expm1(logPower) - float64(a*sum*Exp(logPower)))
}

// logOverFraction returns the log of e^logKernel / (b₀ + a₁/(b₁ + a₂/(b₂ + …))), where b₀ is first and terms gives aₘ
// and bₘ. It is NaN if the fraction does not converge.
//
// It is Lentz's method, which goes forwards: each term multiplies the value so far by c·d, where c is the ratio of
// successive numerators of the convergents, and d the inverse ratio of their denominators.
func logOverFraction(logKernel, first float64, terms func(m float64) (a, b float64)) float64 {
	const (
		// Beside a logKernel under hugeLog the fraction would not show, and its terms may overflow.
		hugeLog = -1e20
		// tiny stands in for a 0 that would be divided by.
		tiny      = 1e-300
		maxTerms  = 1e7
		lastPlace = 0x1p-52
	)
	if logKernel < hugeLog {
		return logKernel
	}

	value := first
	c := first
	d := 0.0
	for m := 1.0; m < maxTerms; m++ {
		a, b := terms(m)
		inverseD := b + float64(a*d)
		if inverseD == 0 {
			inverseD = tiny
		}
		c = b + a/c
		if c == 0 {
			c = tiny
		}
		change := c / inverseD
		value *= change
		d = 1 / inverseD
		if !(math.Abs(change-1) > lastPlace) {
			return min(0, logKernel-Log(value))
		}
	}
	return math.NaN()
}

// Split is a point X of [0, 1] with Y = 1 − X. The logarithms stand in where either has underflowed.
type Split struct {
	X, Y       float64
	LogX, LogY float64
}

// nearUnderflow is a number that may have lost digits, or soon will, and nearOverflow is its reciprocal.
const (
	nearUnderflow = 1e-300
	nearOverflow  = 1e300
)

// SplitAt returns the point x.
func SplitAt(x float64) Split { return Split{X: x, Y: 1 - x, LogX: Log(x), LogY: Log1p(-x)} }

// SplitByOdds returns the point with X/Y = odds, given the odds and their logarithm.
func SplitByOdds(odds, logOdds float64) Split {
	switch {
	case odds < nearUnderflow:
		return Split{X: odds, Y: 1, LogX: logOdds, LogY: -odds}
	case odds > nearOverflow:
		return Split{X: 1, Y: 1 / odds, LogX: -1 / odds, LogY: -logOdds}
	}
	return Split{X: odds / (1 + odds), Y: 1 / (1 + odds), LogX: -Log1p(1 / odds), LogY: -Log1p(odds)}
}

func (s Split) swap() Split { return Split{X: s.Y, Y: s.X, LogX: s.LogY, LogY: s.LogX} }

// gap returns a − (a+b)·X from the smaller of X and Y, which holds more digits.
func (s Split) gap(a, b float64) float64 {
	if s.X > s.Y {
		return -s.swap().gap(b, a)
	}
	sum := a + b
	lost := min(a, b) - (sum - max(a, b)) // what rounding has taken from the sum
	return math.FMA(-sum, s.X, a) - float64(lost*s.X)
}

// LogBetaKernel returns log XᵃYᵇ/B(a, b).
func LogBetaKernel(a, b float64, s Split) float64 { return logBetaKernel(a, b, s, math.NaN()) }

// logBetaKernel takes log B(a, b), or NaN if the caller does not have it at hand.
func logBetaKernel(a, b float64, s Split, logBeta float64) float64 {
	if min(a, b) < Large || min(s.X, s.Y) < nearUnderflow {
		if math.IsNaN(logBeta) {
			logBeta = LogBeta(a, b)
		}
		return float64(a*s.LogX) + float64(b*s.LogY) - logBeta
	}

	// Loader's form, in which nothing large cancels.
	n := a + b
	gap := s.gap(a, b)
	return float64(0.5*Log(a/n*b)) - LogSqrt2Pi + StirlingError(n) - StirlingError(a) - StirlingError(b) -
		deviance(a, n*s.X, gap) - deviance(b, n*s.Y, -gap)
}

// BetaTails returns the tails of the beta law at a point, by the continued
// fraction of DiDonato and Morris (1992), which stays accurate for huge shapes.
func BetaTails(a, b float64, s Split) LogTails { return betaTails(a, b, s, math.NaN()) }

func betaTails(a, b float64, s Split, logBeta float64) LogTails {
	if !(a > 0 && b > 0 && s.X >= 0 && s.Y >= 0 && IsFinite(a+b)) {
		return undefinedTails()
	}
	if s.gap(a+1, b+1) < 0 { // past about the mean, it is the other tail that converges
		return fromUpper(logBetaLower(b, a, s.swap(), logBeta))
	}
	return fromLower(logBetaLower(a, b, s, logBeta))
}

func logBetaLower(a, b float64, s Split, logBeta float64) float64 {
	gap := s.gap(a, b)
	terms := func(m float64) (numerator, denominator float64) {
		divisor := a + 2*m - 1
		shared := m * (b - m) * s.X / divisor
		numerator = (a + m - 1) / divisor * (a + b + m - 1) * s.X * shared
		denominator = m + shared + float64((a+m)/(divisor+2)*(gap+1+float64(m*(1+s.Y))))
		return numerator, denominator
	}
	return logOverFraction(logBetaKernel(a, b, s, logBeta), a/(a+1)*(gap+1), terms)
}
