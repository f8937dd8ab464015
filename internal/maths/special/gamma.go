package special

import "math"

// stirlingFrom is where Stirling's series is good to the last bit.
const stirlingFrom = 15

// LogGamma returns log |Γ(x)|.
func LogGamma(x float64) float64 {
	switch {
	case !IsFinite(x):
		return math.Abs(x)
	case x < -0.5: // Γ(x)·Γ(−x) = −π/(x sin πx)
		return Log(math.Pi/math.Abs(x*sinPi(x))) - LogGamma(-x)
	case x < 0.5:
		return logGammaNearTwo(x) - Log1p(x) - Log(math.Abs(x))
	case x < 1.5:
		return logGammaNearTwo(x-1) - Log(x)
	case x < stirlingFrom:
		product, rest := descend(x)
		return Log(product) + logGammaNearTwo(rest-2)
	}
	return math.FMA(x-0.5, Log(x)-1, LogSqrt2Pi-0.5+StirlingError(x))
}

// descend writes Γ(x) as product·Γ(rest), with rest under 2.5.
func descend(x float64) (product, rest float64) {
	for product = 1; x >= 2.5; x-- {
		product *= x - 1
	}
	return product, x
}

// sinPi returns sin πx, which is exactly 0 at whole numbers.
func sinPi(x float64) float64 {
	whole := math.Round(x)
	return Sin(math.Pi*(x-whole)) * alternating(whole)
}

// alternating returns (−1)ᵏ.
func alternating(k float64) float64 { return pick(math.Mod(k, 2) == 0, 1, -1) }

// Gamma returns Γ(x). It is exact at the whole numbers whose factorial a float64 holds exactly.
func Gamma(x float64) float64 {
	switch {
	case math.IsNaN(x) || x < 0 && x == math.Floor(x):
		return math.NaN()
	case x < -170: // Γ(−x) may overflow
		return math.Copysign(Exp(LogGamma(x)), sinPi(x))
	case x < -0.5:
		return -math.Pi / (x * sinPi(x)) / Gamma(-x)
	case x < 0.5:
		return Exp(logGammaNearTwo(x)) / (1 + x) / x
	case x < 1.5:
		return Exp(logGammaNearTwo(x-1)) / x
	case x <= 23:
		product, rest := descend(x)
		return product * Exp(logGammaNearTwo(rest-2))
	case x > 172:
		return math.Inf(1)
	}
	root := Pow(x, (x-0.5)/2)
	return root * Exp(-x) * Exp(LogSqrt2Pi+StirlingError(x)) * root
}

// Digamma returns ψ(x), the derivative of log Γ(x). It goes up to 10 by ψ(x) = ψ(x+1) − 1/x, and takes the asymptotic series there (DLMF 5.11.2).
func Digamma(x float64) (psi float64) {
	if x <= 0 {
		return Digamma(1-x) - float64(math.Pi*sinPi(x+0.5)/sinPi(x))
	}
	for ; x < 10; x++ {
		psi -= 1 / x
	}
	r := 1 / (x * x)
	return psi + Log(x) - 0.5/x - float64(r*(1.0/12-float64(r*(1.0/120-float64(r*(1.0/252-float64(r*(1.0/240-float64(r*(1.0/132-float64(r*(691.0/32760-r/12))))))))))))
}

// StirlingError returns log Γ(x+1) − (x+½) log x + x − log √(2π) for x > 0.
// Densities built on it escape the cancellation between large log-gammas
// (Loader 2000, "Fast and accurate computation of binomial probabilities").
func StirlingError(x float64) float64 {
	if x < stirlingFrom {
		return LogGamma(x+1) - float64((x+0.5)*Log(x)) + x - LogSqrt2Pi
	}
	r := 1 / (x * x) // the coefficients are B₂ₖ/(2k(2k−1))
	return (1.0/12 - float64(r*(1.0/360-float64(r*(1.0/1260-float64(r*(1.0/1680-float64(r*(1.0/1188-r*691.0/360360))))))))) / x
}

// LogBeta returns log B(a, b), accurate when either argument is huge.
func LogBeta(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	switch {
	case !(a >= 0):
		return math.NaN()
	case a == 0:
		return math.Inf(1)
	case b < 15:
		return LogGamma(a) + LogGamma(b) - LogGamma(a+b)
	}
	// log Γ(b) − log Γ(a+b) by Stirling's formula, with its large terms cancelled by hand.
	ratio := StirlingError(b) - StirlingError(a+b) - float64((b-0.5)*Log1p(a/b))
	if a < 15 {
		return LogGamma(a) + ratio + a - float64(a*Log(a+b))
	}
	return ratio + StirlingError(a) + LogSqrt2Pi - float64(0.5*Log(a)) - float64(a*Log1p(b/a))
}

// LogChoose returns the log of the size of Choose, also where that overflows.
func LogChoose(n, k float64) float64 {
	if k > 20 && n > k+20 && k == math.Floor(k) {
		return -LogBeta(k+1, n-k+1) - Log1p(n)
	}
	return Log(math.Abs(Choose(n, k)))
}

// Choose returns the binomial coefficient for any real n and whole k.
func Choose(n, k float64) float64 {
	whole := n == math.Floor(n)
	switch {
	case k != math.Floor(k) || !IsFinite(n) || !IsFinite(k):
		return math.NaN()
	case k < 0 || whole && n >= 0 && k > n:
		return 0
	case n < 0:
		return alternating(k) * Choose(k-n-1, k)
	case whole:
		k = min(k, n-k)
	}
	if k > 1100 { // too long a product; for whole n it overflows
		if n > k-1 {
			return Exp(-LogBeta(k+1, n-k+1) - Log1p(n))
		}
		return math.Copysign(Exp(LogGamma(n+1)-LogGamma(k+1)-LogGamma(n-k+1)), sinPi(n-k+1))
	}
	product := 1.0
	for i := 1.0; i <= k; i++ {
		if factor := n - i + 1; math.Abs(product) < 0x1p53 {
			product = product * factor / i // exact while the terms are small whole numbers
		} else {
			product *= factor / i
		}
	}
	if whole {
		return math.Round(product)
	}
	return product
}
