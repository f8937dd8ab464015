package calibration

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// problem is a sound experiment with plain sampling and one other method. Its ratio is the true variance ratio, or 0 if theory has none.
type problem struct {
	name, text   string
	exact, ratio float64
}

// file makes three true claims, and then one that the method's variance is half of what it is.
func (p problem) file() string {
	return fmt.Sprintf("exact = %v\nexpect = [{ estimate = %[1]v, variance_ratio = %v }, { variance_ratio = %v }]\n%s", p.exact, p.ratio, 2*p.ratio, p.text)
}

const (
	e = math.E
	// expVariance is that of eᵁ, and expCovariance its covariance with U.
	expVariance, expCovariance = (e*e-1)/2 - (e-1)*(e-1), (3 - e) / 2
	antitheticRatio            = expVariance / (expVariance + e - (e-1)*(e-1))
	expOfUniform               = "integrand = 'exp(u)'\ntarget = { u = 'uniform(0, 1)' }\n"
	standardNormal             = "target = { x = 'normal(0, 1)' }\n"
)

func upperTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// roughProblem has trials so far from normal that 200 of them fix their variance only to within about a half. A doubling then cannot be caught reliably, so its power is only reported.
const roughProblem = "lognormal, two points a stratum"

var problems = []problem{
	{"light tails", expOfUniform + "n = 1024\nmethod = 'antithetic'", e - 1, antitheticRatio},
	{"lognormal", standardNormal + "n = 4096\nintegrand = 'exp(x)'\nmethod = 'antithetic'", math.Sqrt(e), e / (e - 1)},
	{
		"rare event", standardNormal + "n = 1024\nintegrand = 'x > 5'\nmethod = { kind = 'importance', proposal = { x = 'normal(5, 1)' } }",
		upperTail(5), upperTail(5) * (1 - upperTail(5)) / (math.Exp(25)*upperTail(10) - upperTail(5)*upperTail(5)),
	},
	{
		"self-normalized", "n = 2048\nintegrand = 'x'\ntarget = { x = 'normal(0, 1)', log_likelihood = '-(2 - x)^2 / 2' }\n" +
			"method = { kind = 'self-normalized', proposal = { x = 'normal(1, 1)' } }", 1, posteriorVariance(0) / posteriorVariance(1),
	},
	{
		"control", expOfUniform + "n = 1024\nmethod = { kind = 'control', controls = [{ formula = 'u', mean = 0.5 }] }",
		e - 1, expVariance / (expVariance - 12*expCovariance*expCovariance),
	},
	{"stratified", expOfUniform + "n = 1024\nmethod = { kind = 'stratified', strata = 16 }", e - 1, expVariance / withinStrata(16)},
	{
		"chain", "n = 2048\nintegrand = 'x'\ntarget = { x = 'normal(0, 1)', y = 'normal(0.6 * x, 0.8)' }\n" +
			"method = { kind = 'gibbs', conditionals = { x = 'normal(0.6 * y, 0.8)', y = 'normal(0.6 * x, 0.8)' } }", 0, 1 / (2048 * autoregressive(0.36, 32*57)),
	},
	{
		// k is a chain on two states, which changes with the chance Φ(−½) in each sweep of two evaluations.
		"Metropolis within Gibbs", "n = 2048\nintegrand = 'k'\ntarget = { k = 'bernoulli(0.5)', y = 'normal(k, 1)' }\n" +
			"method = { kind = 'gibbs', conditionals.y = 'normal(k, 1)', move.k = 'bernoulli(0.5)' }", 0.5, 1 / (2048 * autoregressive(1-2*upperTail(0.5), 16*57)),
	},
	{"NUTS", "n = 2048\nintegrand = 'x'\ntarget = { s = 'gamma(8, rate = 8)', x = 'normal(1, s)' }\nmethod = 'nuts'", 1, 0},
	{"QMC", "n = 1024\nintegrand = 'u * v'\ntarget = { u = 'uniform(0, 1)', v = 'uniform(0, 1)' }\nmethod = 'sobol'", 0.25, (1.0/9 - 1.0/16) / scrambledNet(10)},
	{
		"rejection", standardNormal + "n = 1024\nintegrand = 'x^2'\nmethod = { kind = 'rejection', proposal = { x = 'cauchy(0, 1)' }, bound = 'sqrt(2 * pi / e)' }",
		1, math.Sqrt(e / (2 * math.Pi)),
	},
	{"tolerance", expOfUniform + "n = 1e6\ntolerance = { abs = 0.016 }\nmethod = 'antithetic'", e - 1, antitheticRatio},
	{roughProblem, standardNormal + "n = 1024\nintegrand = 'exp(x)'\nmethod = 'stratified'", math.Sqrt(e), e * (e - 1) / withinNormalStrata(512)},
}

// withinNormalStrata is the mean variance of eˣ within k equally likely strata of a normal x.
func withinNormalStrata(k float64) float64 {
	between := 0.0
	for i := 0.0; i < k; i++ {
		part := upperTail(distuv.UnitNormal.Quantile(i/k)-1) - upperTail(distuv.UnitNormal.Quantile((i+1)/k)-1)
		between += k * e * part * part
	}
	return e*e - between
}

// posteriorVariance is n times that of the self-normalized mean of a normal(1, √½) law, from draws of normal(centre, 1).
func posteriorVariance(centre float64) float64 {
	target, proposal := distuv.Normal{Mu: 1, Sigma: math.Sqrt(0.5)}, distuv.Normal{Mu: centre, Sigma: 1}
	return quad.Fixed(func(x float64) float64 { return math.Exp(2*target.LogProb(x)-proposal.LogProb(x)) * (x - 1) * (x - 1) }, -8, 10, 200, nil, 0)
}

// withinStrata is the mean variance of eᵁ within k equal strata.
func withinStrata(k float64) float64 {
	return (e*e-1)/2 - k*math.Expm1(1/k)*math.Expm1(1/k)*(e*e-1)/math.Expm1(2/k)
}

// autoregressive is the variance of the mean of m terms with unit variance and the correlations rᵏ.
func autoregressive(r, m float64) float64 { return ((1+r)/(1-r) - 2*r/(m*(1-r)*(1-r))) / m }

// scrambledNet is n times the variance of the mean of u·v over a scrambled (0, m, 2)-net in base 2. By Owen's gain
// coefficients, a Haar level of one variable counts from m on; a pair of levels counts twice at the sum m − 1, and once beyond.
func scrambledNet(m float64) float64 {
	pairs := func(sum float64) float64 { return (sum + 1) * math.Pow(4, -sum) / 256 }
	total := math.Pow(4, -m)/12/2 + 2*pairs(m-1)
	for sum := m; sum < m+40; sum++ {
		total += pairs(sum)
	}
	return total
}
