package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// IsLaw reports whether the reference has a family of that name.
func IsLaw(name string) bool {
	builtFromParts := slices.Contains([]string{"discrete", "truncated", "mixture", "custom"}, name)
	return builtFromParts || families[name] != nil || jointFamilies[name] != nil
}

// buildLaw evaluates a call of a family. named has the names that its arguments were given by.
func (d *draw) buildLaw(name string, args []value, named map[string]bool) value {
	switch name {
	case "discrete":
		return listedLaw(args)
	case "truncated":
		return elementwise(args, func(args []value) value {
			return truncated(asLaw(args[0]), float(args[1]), float(args[2]))
		})
	case "mixture":
		return elementwise(args[1:], func(parts []value) value {
			var laws []*law
			for _, part := range parts {
				laws = append(laws, asLaw(part))
			}
			return mixture(floats(args[0]), laws)
		})
	case "custom":
		return custom(realFunction(args[0]), float(args[1]), float(args[2]))
	}
	if jointFamilies[name] != nil {
		d.doubtUnlessFinite(vector(args))
		return jointFamilies[name](args)
	}
	// Vectors in place of the parameters give independent components.
	return elementwise(args, func(args []value) value {
		parameters := floats(vector(args))
		if slices.ContainsFunc(parameters, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return invalid
		}
		return families[name](inMainForm(name, parameters, named))
	})
}

// inMainForm converts parameters that are given by other names, such as a variance or a scale.
func inMainForm(name string, p []float64, named map[string]bool) []float64 {
	switch {
	case name == "normal" && named["var"]:
		return []float64{p[0], math.Sqrt(p[1])}
	case name == "exponential" && (named["mean"] || named["scale"]):
		return []float64{1 / p[0]}
	case name == "gamma" && named["scale"]:
		return []float64{p[0], 1 / p[1]}
	case name == "gamma" && named["sd"]:
		return []float64{p[0] * p[0] / (p[1] * p[1]), p[0] / (p[1] * p[1])}
	case name == "lognormal" && named["sd"]:
		variance := math.Log(1 + p[1]*p[1]/(p[0]*p[0]))
		return []float64{math.Log(p[0]) - variance/2, math.Sqrt(variance)}
	}
	return p
}

// families have their parameters in the order of the manual.
var families = map[string]func(p []float64) *law{
	"uniform":     func(p []float64) *law { return located(standardUniform, p[0], p[1]-p[0]) },
	"normal":      func(p []float64) *law { return located(standardNormal, p[0], p[1]) },
	"lognormal":   lognormal,
	"exponential": func(p []float64) *law { return located(standardExponential, 0, 1/p[0]) },
	"gamma":       func(p []float64) *law { return gamma(p[0], 1/p[1]) },
	"beta":        beta,
	"chisq":       func(p []float64) *law { return gamma(p[0]/2, 2) },
	"t": func(p []float64) *law {
		return validIf(p[0] > 0, onLine(student{distuv.StudentsT{Sigma: 1, Nu: p[0]}}))
	},
	"f": func(p []float64) *law { return validIf(min(p[0], p[1]) > 0, positive(distuv.F{D1: p[0], D2: p[1]})) },
	"cauchy": func(p []float64) *law {
		return located(onLine(student{distuv.StudentsT{Sigma: 1, Nu: 1}}), p[0], p[1])
	},
	"laplace":  func(p []float64) *law { return located(onLine(distuv.Laplace{Scale: 1}), p[0], p[1]) },
	"logistic": func(p []float64) *law { return located(onLine(distuv.Logistic{S: 1}), p[0], p[1]) },
	"gumbel":   func(p []float64) *law { return located(onLine(distuv.GumbelRight{Beta: 1}), p[0], p[1]) },
	"weibull":  func(p []float64) *law { return shaped(p[0], positive(distuv.Weibull{K: p[0], Lambda: 1}), p[1]) },
	"pareto": func(p []float64) *law {
		return shaped(p[0], searched(distuv.Pareto{Xm: 1, Alpha: p[0]}, 1, math.Inf(1)), p[1])
	},
	"rayleigh": func(p []float64) *law {
		return located(positive(distuv.Weibull{K: 2, Lambda: math.Sqrt2}), 0, p[0])
	},
	"triangular": triangular,
	"inverse_gamma": func(p []float64) *law {
		return shaped(p[0], positive(distuv.InverseGamma{Alpha: p[0], Beta: 1}), p[1])
	},

	"bernoulli":  func(p []float64) *law { return binomial(1, p[0]) },
	"rademacher": func([]float64) *law { return discrete([]atom{{-1, 0.5}, {1, 0.5}}) },
	"binomial":   func(p []float64) *law { return binomial(p[0], p[1]) },
	"poisson":    poisson,
	"geometric":  func(p []float64) *law { return affine(negativeBinomial(1, p[0]), 1, 1) },
	"integers": func(p []float64) *law {
		return validIf(p[0] <= p[1], counts(p[0], p[1], func(float64) float64 { return 1 / (p[1] - p[0] + 1) }))
	},
	"negative_binomial": func(p []float64) *law { return negativeBinomial(p[0], p[1]) },
	"hypergeometric": func(p []float64) *law {
		good := p[0]
		bad := p[1]
		draws := p[2]
		return counts(0, draws, func(k float64) float64 {
			return choose(good, k) * choose(bad, draws-k) / choose(good+bad, draws)
		})
	},
}

type gonumLaw interface {
	Prob(x float64) float64
	CDF(x float64) float64
}

// searched is a law of gonum with a range, whose quantiles are found from its CDF.
func searched(l gonumLaw, lo, hi float64) *law {
	return &law{
		pdf: within(lo, hi, func(x float64) float64 { return notZero(l.Prob(x)) }),
		cdf: within(math.Nextafter(lo, hi), math.Inf(1), l.CDF),
	}
}

// onLine and positive are searched for the commonest ranges.
func onLine(l gonumLaw) *law   { return searched(l, math.Inf(-1), math.Inf(1)) }
func positive(l gonumLaw) *law { return searched(l, 0, math.Inf(1)) }

// invertedBy gives a law its quantile function, which is far quicker than a search of the CDF.
func (l *law) invertedBy(quantile func(float64) float64) *law {
	l.inverse = quantile
	return l
}

var (
	standardUniform     = searched(distuv.UnitUniform, 0, 1).invertedBy(distuv.UnitUniform.Quantile)
	standardNormal      = onLine(distuv.UnitNormal).invertedBy(distuv.UnitNormal.Quantile)
	standardExponential = positive(distuv.Exponential{Rate: 1}).invertedBy(distuv.Exponential{Rate: 1}.Quantile)
)

// notZero keeps a density or a mass within its range from underflowing, or from gonum's 0 × ∞, so that it shows as a
// tiny one.
func notZero(density float64) float64 {
	if !(density > 1/huge) {
		return 1 / huge
	}
	return density
}

func validIf(valid bool, l *law) *law {
	if !valid {
		return invalid
	}
	return l
}

// located is the law of location + scale·Y, which is one point if the scale is 0.
func located(standard *law, location, scale float64) *law {
	if scale == 0 {
		return collapsedTo(location)
	}
	return validIf(scale > 0 && !math.IsInf(scale, 1), affine(standard, location, scale))
}

// shaped is the law of scale·Y, for a Y with a positive shape.
func shaped(shape float64, standard *law, scale float64) *law {
	return validIf(shape > 0, located(standard, 0, scale))
}

// student mends gonum's CDF near 0, where that loses half of its digits.
type student struct{ distuv.StudentsT }

func (l student) CDF(x float64) float64 {
	if math.Abs(x) > 1 {
		return l.StudentsT.CDF(x)
	}
	return 0.5 + math.Copysign(0.5, x)*mathext.RegIncBeta(0.5, l.Nu/2, x*x/(l.Nu+x*x))
}

func lognormal(p []float64) *law {
	if p[1] == 0 {
		return collapsedTo(math.Exp(p[0]))
	}
	l := distuv.LogNormal{Mu: p[0], Sigma: p[1]}
	return validIf(p[1] > 0, positive(l).invertedBy(l.Quantile))
}

func gamma(shape, scale float64) *law {
	if shape == 0 && scale >= 0 {
		return collapsedTo(0)
	}
	return shaped(shape, positive(distuv.Gamma{Alpha: shape, Beta: 1}), scale)
}

func beta(p []float64) *law {
	a, b := p[0], p[1]
	if min(a, b) == 0 {
		return collapsedTo(a / (a + b))
	}
	return validIf(min(a, b) > 0, searched(distuv.Beta{Alpha: a, Beta: b}, 0, 1))
}

func triangular(p []float64) *law {
	a := p[0]
	mode := p[1]
	b := p[2]
	switch {
	case !(a <= mode && mode <= b):
		return invalid
	case a == b:
		return collapsedTo(a)
	}
	return searched(distuv.NewTriangle(a, b, mode, nil), a, b)
}

// counts lists a law on the whole numbers from first to last. An endless one ends where its masses have fallen to next
// to nothing.
func counts(first, last float64, mass func(k float64) float64) *law {
	const (
		leastListed    = 20
		negligibleMass = 1e-25
	)
	endless := math.IsInf(last, 1)
	l := &law{}
	total := 0.0
	for k := first; k <= last; k++ {
		pastMedian := k > leastListed && total > 0.5 // masses may be tiny in the lower tail too
		if endless && pastMedian && mass(k) < negligibleMass {
			break
		}
		l.atoms = append(l.atoms, atom{k, mass(k)})
		total += mass(k)
	}
	return l
}

func binomial(size, p float64) *law {
	badSize := size < 0 || size != math.Floor(size)
	badProbability := p < 0 || p > 1
	if badSize || badProbability {
		return invalid
	}
	return counts(0, size, func(k float64) float64 { return choose(size, k) * math.Pow(p, k) * math.Pow(1-p, size-k) })
}

func poisson(p []float64) *law {
	mean := p[0]
	switch {
	case mean < 0:
		return invalid
	case mean == 0:
		return point(0)
	default:
		return counts(0, math.Inf(1), func(k float64) float64 { return notZero(distuv.Poisson{Lambda: mean}.Prob(k)) })
	}
}

// negativeBinomial counts the failures before success number size.
func negativeBinomial(size, p float64) *law {
	switch {
	case size < 0 || p <= 0 || p > 1:
		return invalid
	case size == 0:
		return point(0)
	}
	return counts(0, math.Inf(1), func(k float64) float64 {
		ways := math.Exp(logGamma(size+k) - logGamma(size) - logGamma(k+1))
		return ways * math.Pow(p, size) * math.Pow(1-p, k)
	})
}

// listedLaw is discrete(values, probs). The probabilities are equal unless given.
func listedLaw(args []value) *law {
	values := floats(args[0])
	probabilities := slices.Repeat([]float64{1 / float64(len(values))}, len(values))
	if len(args) == 2 {
		probabilities = floats(args[1])
	}
	var atoms []atom
	for i, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) || !(probabilities[i] >= 0) {
			return invalid
		}
		atoms = append(atoms, atom{x, probabilities[i]})
	}
	return discrete(atoms)
}
