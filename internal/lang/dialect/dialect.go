// Package dialect knows what R, NumPy, SciPy and textbooks call things, and says what mcrun calls them.
// Such names are refused, never taken as synonyms: their arguments often follow other conventions.
package dialect

import (
	"slices"
	"strings"
)

// table maps each of some names, parted by spaces, to what replaces them.
func table(entries map[string]string) map[string]string {
	byName := map[string]string{}
	for names, own := range entries {
		for _, name := range strings.Fields(names) {
			byName[name] = own
		}
	}
	return byName
}

// key ignores letter case and what parts words.
func key(name string) string {
	return strings.NewReplacer("_", "", "-", "", "–", "", " ", "", "'", "", "’", "").Replace(strings.ToLower(name))
}

// laws includes the stems of R's rnorm, dnorm, pnorm and qnorm.
var laws = table(map[string]string{
	"norm normal n gauss gaussian randn standardnormal": "normal(mean, sd)",
	"unif uniform u rand random":                        "uniform(a, b)",
	"exp expon expo exponential":                        "exponential(rate), or exponential(mean = …)",
	"lnorm lognorm lognormal":                           "lognormal(meanlog, sdlog)",
	"gamma":                                             "gamma(shape, rate = …), or gamma(shape, scale = …)",
	"beta":                                              "beta(a, b)",
	"chisq chi2 chisquare chisquared χ2":                "chisq(df)",
	"t student studentt standardt":                      "t(df)",
	"f":                                                 "f(df1, df2)",
	"cauchy standardcauchy":                             "cauchy(location, scale)",
	"logis":                                             "logistic(location, scale)",
	"weibull weibullmin":                                "weibull(shape, scale)",
	"triang triangle":                                   "triangular(a, mode, b)",
	"bern ber":                                          "bernoulli(p)",
	"binom bin binomial":                                "binomial(size, p)",
	"pois poi poisson":                                  "poisson(mean)",
	"geom":                                              "geometric(p), which counts the trials, from 1",
	"nbinom negbin negativebinomial":                    "negative_binomial(size, p)",
	"randint":                                           "integers(a, b), which includes b",
	"halfnorm halfnormal":                               "truncated(normal(0, sd), 0, inf)",
	"halfcauchy":                                        "truncated(cauchy(0, scale), 0, inf)",
	"empirical":                                         "discrete(values)",
	"sample choice categorical":                         "discrete(values, probs)",
	"hyper hypergeom":                                   "hypergeometric(good, bad, draws)", "multinom": "multinomial(size, probs)", "invgamma": "inverse_gamma(shape, scale)", "shuffle randperm": "permutation(k), or sample(v, k, replace = false)",
	"mvrnorm mvnorm mvn multivariatenormal": "mvnormal(mean, cov)",
	"truncnorm":                             "truncated(normal(mean, sd), lo, hi)",
})

var functions = table(map[string]string{
	"ifelse where": "if(condition, a, b)", "pmax maximum amax": "max(a, b)", "pmin minimum amin": "min(a, b)", "clip clamp": "min(max(x, lo), hi)",
	"arcsin": "asin(x)", "arccos": "acos(x)", "arctan": "atan(x)", "arctan2": "atan2(y, x)", "ceiling": "ceil(x)", "fabs": "abs(x)", "power": "x^y", "square": "x^2", "sqr": "x^2 for a square, or sqrt(x) for its root",
	"c array": "[1, 2, 3]", "arange range linspace": "seq(from, to, by), which includes to", "len size": "length(v)", "ones zeros numeric repeat": "rep(value, k)",
	"std": "sd(v), which divides by the length less 1", "variance": "var(v)", "skew": "skewness(v)", "kurt": "kurtosis(v)", "percentile": "quantile(v, p), with p from 0 to 1", "cvar tvar es": "shortfall(x, p)", "avg average": "mean(v)", "product": "prod(v)", "comb": "choose(n, k)",
	"gammaln loggamma": "lgamma(x)", "expit sigmoid": "logistic(x)", "ppf": "quantile(law, p)", "pmf": "pdf(law, k)",
	"chol": "cholesky(m), which is lower triangular", "inv inverse": "solve(m)", "eye identity": "diag(k)", "matrixpower": "matpow(m, k)", "argsort": "order(v)", "whichmin": "argmin(v)", "whichmax": "argmax(v)",
	"sapply lapply apply vapply mapply": "map(f, v)", "integrate quad": "integral(f, lo, hi)", "uniroot brentq fsolve": "root(f, lo, hi)", "flip reverse": "rev(v)", "concatenate concat append hstack ravel": "flatten(u, v)",
	"while for until replicate loop":  `a [[process]], with start = { total = 0 }, draw = { u = "uniform(0, 1)" }, next = { total = "total + u" }, until = "total > 1" and count = "k"`,
	"normcdf ndtr normsdist normdist": "pnorm(x), or dnorm(x) for the density", "normpdf": "dnorm(x)", "norminv ndtri normsinv": "qnorm(p)",
	"corr corrcoef correl": "cor(u, v)",
	"lfactorial":           "lgamma(k + 1)", "logcdf": "log(cdf(law, x))", "logsf": "log(sf(law, x))", "logp logpmf": "logpdf(law, x)", "betaln": "lbeta(a, b)", "cot": "1 / tan(x)",
	"expm": "the elements out: there is no exponential of a matrix", "sgn": "sign(x)",
	"and": "a and b", "or": "a or b", "pi": "pi, without brackets", "stdev stdevs": "sd(v)", "fact": "factorial(k)",
	"i ind indicator": "the comparison alone, as in (x > 0), which is 1 or 0",
	"p pr prob":       `the condition alone, as in "x > 0": its mean is its probability`,
	"e":               "the formula alone: mcrun takes its mean over the draws",
})

// lookAlikes are the functions of R, NumPy, SciPy and textbooks that are one slip from a function here, and mean something else.
var lookAlikes = strings.Fields(`acosh asinh atanh acot asec acsc cosd sind tand cosec coth csch sec sech sinc cis cosm coshm sinm sinhm tanm tanhm signm sqrtm logm logb isqrt
	erfcx erfi exp1 exp2 expi expn ccf ecdf edf isf dft det row col lag mad mat mode modf mood rec sem ssd svd sub mul inf sup nan tau zeta eta
	gmean hmean pmean tmean tmax tmin factorial2 factorialk lchoose dlaplace plaplace qlaplace qqnorm isin igamma ibeta proj short round2 signif`)

// MeansSomethingElse reports whether an unknown name is no slip of the keyboard. Nor is one such as log3, with a number of its own.
func MeansSomethingElse(name string) bool {
	return slices.Contains(lookAlikes, key(name)) || strings.TrimRight(name, "0123456789") != name
}

// capitals differ from their small letters.
var capitals = map[string]string{"Φ": "pnorm(x)", "Phi": "pnorm(x)", "φ": "dnorm(x)", "phi": "dnorm(x)", "Γ": "gammafn(x) for the function, or gamma(shape, rate = …) for the law", "Σ": "sum(v)", "Π": "prod(v)"}

// Law returns how a law is written here, or "".
func Law(name string) string { return laws[key(name)] }

// NamesOfLaw returns what others call one of mcrun's laws, in alphabetical order.
func NamesOfLaw(own string) (names []string) {
	for name, usage := range laws {
		if strings.HasPrefix(usage, own+"(") && name != key(own) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Function returns the remedy for the call of an unknown name, or "".
func Function(name string) string {
	switch own := functions[key(name)]; {
	case capitals[name] != "":
		return "write " + capitals[name]
	case own != "":
		return "write " + own
	case Law(name) != "":
		return "write " + Law(name)
	case name == "" || Law(name[1:]) == "" || len(name) < 4 && name[1:] != "t" && name[1:] != "f":
		return ""
	}
	law, _, _ := strings.Cut(Law(name[1:]), "), ")
	law = strings.TrimSuffix(law, ")") + ")"
	return map[byte]string{
		'r': "a draw is declared under [target], without a count, as in x = \"" + law + "\"",
		'd': "write pdf(" + law + ", x)", 'p': "write cdf(" + law + ", x)", 'q': "write quantile(" + law + ", p)",
	}[name[0]]
}

// Dotted returns the remedy for a name such as np.exp.
func Dotted(name string) string {
	parts := strings.Split(name, ".")
	last, before := parts[len(parts)-1], parts[len(parts)-2]
	switch lower := strings.ToLower(last); {
	case slices.Contains([]string{"csv", "tsv", "txt", "xlsx"}, lower):
		return `data are read under [params], as in y = { csv = "` + name + `", column = "y" }`
	case functions[key(strings.Join(parts, ""))] != "": // a spreadsheet's NORM.S.DIST
		return Function(strings.Join(parts, ""))
	case name == "lower.tail":
		return "for an upper tail write sf(normal(0, 1), x)"
	case (before == "random" || before == "stats" || before == "rng") && Law(last) != "":
		return "write " + Law(last)
	case Law(before) != "" && before != "random" && lower == "rvs":
		return Function("r" + before)
	case Law(before) != "" && slices.Contains([]string{"pdf", "pmf", "logpdf", "cdf", "sf", "ppf"}, lower):
		return "write " + strings.NewReplacer("pmf", "pdf", "ppf", "quantile").Replace(lower) + "(law, x), with the law " + Law(before)
	case functions[key(last)] != "" && len(last) > 1:
		return Function(last)
	case slices.Contains([]string{"np", "numpy", "math", "scipy", "sp", "special", "torch"}, strings.ToLower(parts[0])):
		return "write " + last + " alone, without " + strings.TrimSuffix(name, last)
	}
	return "write " + strings.Join(parts, "_") + " for a name, or " + last + "(" + before + ") for a function"
}

var arguments = table(map[string]string{
	"mu μ loc": "mean location meanlog", "sigma σ std stddev scale": "sd sdlog", "sigma2 variance": "var", "lambda λ lam": "rate mean", "n trials": "size", "prob": "p",
	"low lower from": "a lo", "high upper to": "b hi", "alpha α shape1 k": "a shape", "shape2": "b", "nu ν": "df", "covariance": "cov", "p": "probs",
})

const (
	lognormalMoments = "meanlog and sdlog are those of the logarithm: for those of the law itself, write lognormal(mean = …, sd = …)"
	notAMean         = "write loc + %s(…) for a shift"
)

// conversions are for the arguments that look like one of a call's own, and mean something else. The keys are call.argument.
var conversions = table(map[string]string{
	"lognormal.std lognormal.stddev lognormal.var lognormal.variance": lognormalMoments,
	"lognormal.scale lognormal.s":                                     "SciPy's s is sdlog here, and its scale is exp(meanlog)",
	"lognormal.loc exponential.loc poisson.loc gamma.loc":             notAMean,
	"weibull.lambda weibull.λ":                                        "write weibull(shape, scale); books use λ for the scale, and for its inverse",
})

// Conversion returns the remedy for such an argument, or "".
func Conversion(call, argument string) string {
	return strings.ReplaceAll(conversions[key(call)+"."+key(argument)], "%s", call)
}

// Argument returns which of a call's parameters an unknown argument probably means, or "".
func Argument(name string, params []string) string {
	for _, own := range strings.Fields(arguments[key(name)]) {
		if slices.Contains(params, own) {
			return own
		}
	}
	return ""
}
