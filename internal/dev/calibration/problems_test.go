package calibration

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// problem is a sound experiment with plain sampling and one other method.
type problem struct {
	name  string
	text  string
	exact float64
	// ratio is the true variance of plain sampling over that of the method, or 0 if theory has none.
	ratio float64
}

// file makes three true claims, and then one that the method's variance is half of what it is.
func (p problem) file() string {
	const claims = "expect = [{ estimate = %v, variance_ratio = %v }, { variance_ratio = %v }]\n"
	return fmt.Sprintf("exact = %v\n", p.exact) + fmt.Sprintf(claims, p.exact, p.ratio, 2*p.ratio) + p.text
}

const (
	e = math.E
	// expVariance is that of eᵁ for a uniform U.
	expVariance = (e*e-1)/2 - (e-1)*(e-1)
	// expCovariance is that of eᵁ with U.
	expCovariance = (3 - e) / 2
	// antitheticRatio is Var / (Var + Cov), where the covariance of exp(U) with exp(1 − U) is e − (e − 1)².
	antitheticRatio = expVariance / (expVariance + e - (e-1)*(e-1))

	expOfUniform   = "integrand = 'exp(u)'\ntarget = { u = 'uniform(0, 1)' }\n"
	standardNormal = "target = { x = 'normal(0, 1)' }\n"
)

// upperTail is P(Z > z) for a standard normal Z.
func upperTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// roughProblem has trials so far from normal that 200 of them fix their variance only to within about a half. A
// doubling then cannot be caught reliably, so its power is only reported.
const roughProblem = "lognormal, two points a stratum"

var problems = []problem{
	{
		name:  "light tails",
		text:  expOfUniform + "n = 1024\nmethod = 'antithetic'",
		exact: e - 1,
		ratio: antitheticRatio,
	},
	{
		name:  "lognormal",
		text:  standardNormal + "n = 4096\nintegrand = 'exp(x)'\nmethod = 'antithetic'",
		exact: math.Sqrt(e),
		ratio: e / (e - 1),
	},
	{
		name: "rare event",
		text: standardNormal + "n = 1024\nintegrand = 'x > 5'\n" +
			"method = { kind = 'importance', proposal = { x = 'normal(5, 1)' } }",
		exact: upperTail(5),
		ratio: upperTail(5) * (1 - upperTail(5)) / (math.Exp(25)*upperTail(10) - upperTail(5)*upperTail(5)),
	},
	{
		name: "self-normalized",
		text: "n = 2048\nintegrand = 'x'\n" +
			"target = { x = 'normal(0, 1)', log_likelihood = '-(2 - x)^2 / 2' }\n" +
			"method = { kind = 'self-normalized', proposal = { x = 'normal(1, 1)' } }",
		exact: 1,
		ratio: posteriorVariance(0) / posteriorVariance(1),
	},
	{
		name: "control",
		text: expOfUniform + "n = 1024\n" +
			"method = { kind = 'control', controls = [{ formula = 'u', mean = 0.5 }] }",
		exact: e - 1,
		ratio: expVariance / (expVariance - 12*expCovariance*expCovariance),
	},
	{
		name:  "stratified",
		text:  expOfUniform + "n = 1024\nmethod = { kind = 'stratified', strata = 16 }",
		exact: e - 1,
		ratio: expVariance / withinStrata(16),
	},
	{
		name: "chain",
		text: "n = 2048\nintegrand = 'x'\n" +
			"target = { x = 'normal(0, 1)', y = 'normal(0.6 * x, 0.8)' }\n" +
			"method = { kind = 'gibbs', conditionals = { x = 'normal(0.6 * y, 0.8)', y = 'normal(0.6 * x, 0.8)' } }",
		exact: 0,
		ratio: 1 / (2048 * autoregressive(0.36, 32*57)),
	},
	{
		// k is a chain on two states, which changes with the chance Φ(−½) in each sweep of two evaluations.
		name: "Metropolis within Gibbs",
		text: "n = 2048\nintegrand = 'k'\n" +
			"target = { k = 'bernoulli(0.5)', y = 'normal(k, 1)' }\n" +
			"method = { kind = 'gibbs', conditionals.y = 'normal(k, 1)', move.k = 'bernoulli(0.5)' }",
		exact: 0.5,
		ratio: 1 / (2048 * autoregressive(1-2*upperTail(0.5), 16*57)),
	},
	{
		name: "NUTS",
		text: "n = 2048\nintegrand = 'x'\n" +
			"target = { s = 'gamma(8, rate = 8)', x = 'normal(1, s)' }\n" +
			"method = 'nuts'",
		exact: 1,
		ratio: 0,
	},
	{
		name: "QMC",
		text: "n = 1024\nintegrand = 'u * v'\n" +
			"target = { u = 'uniform(0, 1)', v = 'uniform(0, 1)' }\n" +
			"method = 'sobol'",
		exact: 0.25,
		ratio: (1.0/9 - 1.0/16) / scrambledNet(10),
	},
	{
		name: "rejection",
		text: standardNormal + "n = 1024\nintegrand = 'x^2'\n" +
			"method = { kind = 'rejection', proposal = { x = 'cauchy(0, 1)' }, bound = 'sqrt(2 * pi / e)' }",
		exact: 1,
		ratio: math.Sqrt(e / (2 * math.Pi)),
	},
	{
		name:  "tolerance",
		text:  expOfUniform + "n = 1e6\ntolerance = { abs = 0.016 }\nmethod = 'antithetic'",
		exact: e - 1,
		ratio: antitheticRatio,
	},
	{
		name:  roughProblem,
		text:  standardNormal + "n = 1024\nintegrand = 'exp(x)'\nmethod = 'stratified'",
		exact: math.Sqrt(e),
		ratio: e * (e - 1) / withinNormalStrata(512),
	},
}

// withinNormalStrata is the mean variance of eˣ within k equally likely strata of a normal x.
// That is E exp(2x) = e², less the mean square of the strata's means. A stratum from a to b has the mean
// k·√e·P(a − 1 < Z < b − 1).
func withinNormalStrata(k float64) float64 {
	meanSquare := 0.0
	for i := 0.0; i < k; i++ {
		a := distuv.UnitNormal.Quantile(i / k)
		b := distuv.UnitNormal.Quantile((i + 1) / k)
		part := upperTail(a-1) - upperTail(b-1)
		meanSquare += k * e * part * part
	}
	return e*e - meanSquare
}

// posteriorVariance is n times that of the self-normalized mean of a normal(1, √½) law, from draws of normal(centre,
// 1).
// With the target's density p and the proposal's q, it is ∫ p²/q · (x − 1)² dx.
func posteriorVariance(centre float64) float64 {
	target := distuv.Normal{Mu: 1, Sigma: math.Sqrt(0.5)}
	proposal := distuv.Normal{Mu: centre, Sigma: 1}
	integrand := func(x float64) float64 {
		return math.Exp(2*target.LogProb(x)-proposal.LogProb(x)) * (x - 1) * (x - 1)
	}
	return quad.Fixed(integrand, -8, 10, 200, nil, 0)
}

// withinStrata is the mean variance of eᵁ within k equal strata.
func withinStrata(k float64) float64 {
	return (e*e-1)/2 - k*math.Expm1(1/k)*math.Expm1(1/k)*(e*e-1)/math.Expm1(2/k)
}

// autoregressive is the variance of the mean of m terms with unit variance and the correlations rᵏ.
func autoregressive(r, m float64) float64 { return ((1+r)/(1-r) - 2*r/(m*(1-r)*(1-r))) / m }

// scrambledNet is n times the variance of the mean of u·v over a scrambled (0, m, 2)-net in base 2, where n = 2^m.
// The variance of u·v splits into parts, one for each level of detail of its Haar wavelet series, and the net
// multiplies
// each part by one of Owen's gain coefficients. A level of one variable counts from m on. A pair of levels counts twice
// at the sum m − 1, and once beyond.
func scrambledNet(m float64) float64 {
	// pairs is the variance in all the pairs of levels with a given sum.
	pairs := func(sum float64) float64 { return (sum + 1) * math.Pow(4, -sum) / 256 }
	total := math.Pow(4, -m)/12/2 + 2*pairs(m-1)
	for sum := m; sum < m+40; sum++ {
		total += pairs(sum)
	}
	return total
}
