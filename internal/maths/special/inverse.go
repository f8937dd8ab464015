package special

import "math"

// The quantiles of the gamma and beta laws are found for y = log x and
// y = logit x. Both have log-concave densities, so Newton's method on the
// logarithm of a tail converges from anywhere, and y keeps its digits where x
// underflows or rounds to 1. gonum's inverses fail in these tails.

// LogGammaQuantile returns the log of the p-quantile of the gamma law of shape a, where q = 1 − p.
func LogGammaQuantile(a, p, q float64) float64 {
	// The lower tail is about xᵃ/Γ(a+1). Further up, x^⅓ is about normal (Wilson and Hilferty 1931).
	start := (LogProbability(p, q) + LogGamma(a+1)) / a
	cubeRoot := 1 - 1/(9*a) + NormalQuantile(p, q)/(3*math.Sqrt(a))
	if cubeRoot > 0 {
		start = max(start, Log(a)+float64(3*Log(cubeRoot)))
	}
	at := func(y float64) (LogTails, float64) {
		x := Exp(y)
		return GammaTails(a, x, y), LogGammaKernel(a, x, y)
	}
	return invertLogConcave(p, q, start, 1/math.Sqrt(a), at)
}

// LogitBetaQuantile returns the logit of the p-quantile of the beta law, where q = 1 − p.
func LogitBetaQuantile(a, b, p, q float64) float64 {
	// The logit is about normal, with the mean log(a/b).
	sd := math.Sqrt(1/a + 1/b)
	start := Log(a/b) + float64(sd*NormalQuantile(p, q))
	logBeta := LogBeta(a, b)
	at := func(y float64) (LogTails, float64) {
		s := SplitByOdds(Exp(y), y)
		return betaTails(a, b, s, logBeta), logBetaKernel(a, b, s, logBeta)
	}
	return invertLogConcave(p, q, start, sd, at)
}

const (
	// maxNewtonSteps are far more than any valid parameters need.
	maxNewtonSteps = 300
	// lastNewtonStep, relative to the law's spread, is so small that the error after it is below rounding, for
	// convergence is quadratic.
	lastNewtonStep = 1e-8
)

// invertLogConcave runs Newton's method from start, on the logarithm of the smaller tail. at gives the tails and the
// log-density.
//
// A step is at most maxStep, which starts as the law's spread, and doubles each time that it binds. A step that leaves
// the known bracket becomes a bisection.
func invertLogConcave(p, q, start, spread float64, at func(y float64) (LogTails, float64)) float64 {
	switch {
	case p == 0:
		return math.Inf(-1)
	case q == 0:
		return math.Inf(1)
	case !(p > 0 && q > 0 && spread > 0 && IsFinite(start)):
		return math.NaN()
	}
	logWanted := Log(min(p, q))
	tolerance := lastNewtonStep * min(spread, 1)
	maxStep := spread
	low := math.Inf(-1)
	high := math.Inf(1)

	y := start
	for range maxNewtonSteps {
		// The excess rises with y, and its slope is the density over the tail.
		tails, logDensity := at(y)
		logTail := tails.Lower
		excess := tails.Lower - logWanted
		if q < p {
			logTail = tails.Upper
			excess = logWanted - tails.Upper
		}
		switch {
		case excess > 0:
			high = y
		case excess < 0:
			low = y
		default:
			return y + excess // the root itself, or NaN
		}

		step := float64(-excess * Exp(logTail-logDensity))
		if math.Abs(step) <= max(tolerance, 0x1p-52*math.Abs(y)) {
			return y + step
		}
		if !(math.Abs(step) <= maxStep) {
			step = math.Copysign(maxStep, -excess)
			maxStep *= 2
		}
		y += step
		if y <= low || y >= high {
			y = float64(low/2) + float64(high/2)
		}
	}
	return y
}
