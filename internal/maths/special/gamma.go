package special

import "math"

// The gamma function is fitted near 2 alone: logGammaNearTwo(t) is log Γ(2 + t) for |t| ≤ ½. Moderate arguments are
// brought there by Γ(x + 1) = x·Γ(x), large ones go by Stirling's series, and negative ones by reflection.

const (
	// stirlingFrom is where Stirling's series is good to the last bit.
	stirlingFrom = 15
	// lastExactFactorial is the greatest x at which a float64 holds Γ(x) exactly.
	lastExactFactorial = 23
	// gammaOverflows is an x beyond which Γ(x) is infinite, and gammaMayOverflow one up to which it is surely finite.
	gammaOverflows   = 172
	gammaMayOverflow = 170
	// digammaSeriesFrom is where the asymptotic series of ψ is good to the last bit.
	digammaSeriesFrom = 10
)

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
	product = 1
	for rest = x; rest >= 2.5; rest-- {
		product *= rest - 1
	}
	return product, rest
}

// sinPi returns sin πx, which is exactly 0 at whole numbers.
func sinPi(x float64) float64 {
	whole := math.Round(x)
	return Sin(math.Pi*(x-whole)) * alternating(whole)
}

// alternating returns (−1)ᵏ.
func alternating(k float64) float64 { return Pick(math.Mod(k, 2) == 0, 1, -1) }

// Gamma returns Γ(x). It is exact at the whole numbers whose factorial a float64 holds exactly.
func Gamma(x float64) float64 {
	switch {
	case math.IsNaN(x) || x < 0 && x == math.Floor(x):
		return math.NaN()
	case x < -gammaMayOverflow: // Γ(−x) may overflow
		return math.Copysign(Exp(LogGamma(x)), sinPi(x))
	case x < -0.5:
		return -math.Pi / (x * sinPi(x)) / Gamma(-x)
	case x < 0.5:
		return Exp(logGammaNearTwo(x)) / (1 + x) / x
	case x < 1.5:
		return Exp(logGammaNearTwo(x-1)) / x
	case x <= lastExactFactorial:
		product, rest := descend(x)
		return product * Exp(logGammaNearTwo(rest-2))
	case x > gammaOverflows:
		return math.Inf(1)
	}
	// Stirling's formula has x^(x − ½), which overflows before Γ(x) does. So that is multiplied in as two roots.
	root := Pow(x, (x-0.5)/2)
	return root * Exp(-x) * Exp(LogSqrt2Pi+StirlingError(x)) * root
}

// Digamma returns ψ(x), the derivative of log Γ(x). It goes up by ψ(x) = ψ(x+1) − 1/x until it can take the asymptotic
// series (DLMF 5.11.2).
func Digamma(x float64) float64 {
	if x <= 0 { // ψ(1 − x) − ψ(x) = π·cot πx
		return Digamma(1-x) - float64(math.Pi*sinPi(x+0.5)/sinPi(x))
	}
	psi := 0.0
	for ; x < digammaSeriesFrom; x++ {
		psi -= 1 / x
	}

	// The coefficients are B₂ₖ/2k, where B are the Bernoulli numbers.
	r := 1 / (x * x)
	series := 691.0/32760 - r/12
	series = 1.0/132 - float64(r*series)
	series = 1.0/240 - float64(r*series)
	series = 1.0/252 - float64(r*series)
	series = 1.0/120 - float64(r*series)
	series = 1.0/12 - float64(r*series)
	return psi + Log(x) - 0.5/x - float64(r*series)
}

// StirlingError returns log Γ(x+1) − (x+½) log x + x − log √(2π) for x > 0.
// Densities built on it escape the cancellation between large log-gammas
// (Loader 2000, "Fast and accurate computation of binomial probabilities").
func StirlingError(x float64) float64 {
	if x < stirlingFrom {
		return LogGamma(x+1) - float64((x+0.5)*Log(x)) + x - LogSqrt2Pi
	}

	// The coefficients are B₂ₖ/(2k(2k−1)).
	r := 1 / (x * x)
	series := 1.0/1188 - r*691.0/360360
	series = 1.0/1680 - float64(r*series)
	series = 1.0/1260 - float64(r*series)
	series = 1.0/360 - float64(r*series)
	series = 1.0/12 - float64(r*series)
	return series / x
}

// LogBeta returns log B(a, b), accurate when either argument is huge.
func LogBeta(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	switch {
	case !(a >= 0):
		return math.NaN()
	case a == 0:
		return math.Inf(1)
	case b < stirlingFrom:
		return LogGamma(a) + LogGamma(b) - LogGamma(a+b)
	}
	// log Γ(b) − log Γ(a+b) by Stirling's formula, with its large terms cancelled by hand.
	logRatio := StirlingError(b) - StirlingError(a+b) - float64((b-0.5)*Log1p(a/b))
	if a < stirlingFrom {
		return LogGamma(a) + logRatio + a - float64(a*Log(a+b))
	}
	return logRatio + StirlingError(a) + LogSqrt2Pi - float64(0.5*Log(a)) - float64(a*Log1p(b/a))
}

const (
	// shortProduct is a number of factors that is quicker and more accurate to multiply out than to take from LogBeta.
	shortProduct = 20
	// longestProduct is the most factors that Choose multiplies. For a whole n, a longer product overflows anyway.
	longestProduct = 1100
	// exactWholeNumbers is the size up to which a float64 holds every whole number.
	exactWholeNumbers = 0x1p53
)

// LogChoose returns log |Choose(n, k)|, also where that overflows.
func LogChoose(n, k float64) float64 {
	if k > shortProduct && n > k+shortProduct && k == math.Floor(k) {
		return logChooseByBeta(n, k)
	}
	return Log(math.Abs(Choose(n, k)))
}

// logChooseByBeta needs n > k − 1.
func logChooseByBeta(n, k float64) float64 { return -LogBeta(k+1, n-k+1) - Log1p(n) }

// Choose returns the binomial coefficient n·(n − 1)···(n − k + 1)/k!, for any real n and whole k.
func Choose(n, k float64) float64 {
	nIsWhole := n == math.Floor(n)
	switch {
	case k != math.Floor(k) || !IsFinite(n) || !IsFinite(k):
		return math.NaN()
	case k < 0 || nIsWhole && n >= 0 && k > n:
		return 0
	case n < 0:
		return alternating(k) * Choose(k-n-1, k)
	case nIsWhole:
		k = min(k, n-k)
	}

	if k > longestProduct {
		if n > k-1 {
			return Exp(logChooseByBeta(n, k))
		}
		return math.Copysign(Exp(LogGamma(n+1)-LogGamma(k+1)-LogGamma(n-k+1)), sinPi(n-k+1))
	}

	product := 1.0
	for i := 1.0; i <= k; i++ {
		factor := n - i + 1
		if math.Abs(product) < exactWholeNumbers {
			product = product * factor / i // exact while the terms are small whole numbers
		} else {
			product *= factor / i // which cannot overflow too soon
		}
	}
	if nIsWhole {
		return math.Round(product)
	}
	return product
}
