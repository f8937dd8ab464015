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
	if root := 1 - 1/(9*a) + NormalQuantile(p, q)/(3*math.Sqrt(a)); root > 0 {
		start = max(start, Log(a)+float64(3*Log(root)))
	}
	return invertLogConcave(p, q, start, 1/math.Sqrt(a), func(y float64) (LogTails, float64) {
		x := Exp(y)
		return GammaTails(a, x, y), LogGammaKernel(a, x, y)
	})
}

// LogitBetaQuantile returns the logit of the p-quantile of the beta law, where q = 1 − p.
func LogitBetaQuantile(a, b, p, q float64) float64 {
	spread, logBeta := math.Sqrt(1/a+1/b), LogBeta(a, b)
	return invertLogConcave(p, q, Log(a/b)+float64(spread*NormalQuantile(p, q)), spread, func(y float64) (LogTails, float64) {
		s := SplitByOdds(Exp(y), y)
		return betaTails(a, b, s, logBeta), logBetaKernel(a, b, s, logBeta)
	})
}

// invertLogConcave runs Newton's method from start. at gives the tails and the
// log-density. A step is at most reach, which doubles each time that it binds,
// and one that leaves the known bracket becomes a bisection.
func invertLogConcave(p, q, start, reach float64, at func(y float64) (LogTails, float64)) float64 {
	switch {
	case p == 0:
		return math.Inf(-1)
	case q == 0:
		return math.Inf(1)
	case !(p > 0 && q > 0 && reach > 0 && IsFinite(start)):
		return math.NaN()
	}
	target, scale := Log(min(p, q)), min(reach, 1)
	y, low, high := start, math.Inf(-1), math.Inf(1)
	for range 300 {
		tails, logDensity := at(y)
		tail, excess := tails.Lower, tails.Lower-target
		if q < p {
			tail, excess = tails.Upper, target-tails.Upper
		}
		switch {
		case excess > 0:
			high = y
		case excess < 0:
			low = y
		default:
			return y + excess // the root itself, or NaN
		}
		step := float64(-excess * Exp(tail-logDensity))
		// Convergence is quadratic, so the error after a step this small is below rounding.
		if math.Abs(step) <= max(1e-8*scale, 0x1p-52*math.Abs(y)) {
			return y + step
		}
		if !(math.Abs(step) <= reach) {
			step, reach = math.Copysign(reach, -excess), 2*reach
		}
		if y += step; y <= low || y >= high {
			y = float64(low/2) + float64(high/2)
		}
	}
	return y
}
