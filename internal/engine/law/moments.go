package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file lets a law be given by its own mean and standard deviation, as engineers state loads and strengths.

// ByMoments returns the same family with those two parameters, or nil if it has no such form.
func (f *Family) ByMoments() *Family {
	if f.byMoments == nil {
		return nil
	}
	return &Family{Name: f.Name, Doc: "the law with that mean and standard deviation", Params: scalars("mean", "sd"), build: f.byMoments}
}

// positiveMoments returns those of a law on the positive numbers. Its mean can be 0 only together with its sd.
func (a *Args) positiveMoments() (mean, sd node) {
	mean = a.positive(0)
	sd = a.spread(1, mean)
	if !mean.NeverZero() {
		a.pointWhereZero(mean.Abs().Add(sd.Abs()), mean, 0)
	}
	return mean, sd
}

func lognormalByMoments(a *Args) Law {
	mean, sd := a.positiveMoments()
	variance := sd.Div(mean).Square().Log1p() // of the logarithm
	return lognormal{log: located(normal{}, mean.Log().Sub(variance.Times(0.5)), variance.Sqrt())}
}

func gammaByMoments(a *Args) Law {
	mean, sd := a.positiveMoments()
	a.require(1, sd.Times(1e6).GreaterEqual(mean), "be at least a millionth of the mean", sd)
	return newGamma(mean.Div(sd).Square(), sd.Mul(sd.Div(mean)))
}

func gumbelByMoments(a *Args) Law {
	const eulerGamma = 0.57721566490153286061
	scale := a.spread(1, a.given[0].Scalar).Times(math.Sqrt(6) / math.Pi)
	return newGumbel(a.finite(0).Sub(scale.Times(eulerGamma)), scale)
}

func weibullByMoments(a *Args) Law {
	mean, sd := a.positiveMoments()
	a.require(1, sd.Div(mean).Within(sd.Const(1e-4), sd.Const(1e4)), "be from 0.0001 to 10000 times the mean", sd)
	power := opWeibullPower.Apply(sd.Div(mean).Square().Log1p())
	return newWeibull(power.Reciprocal(), mean.Div(opLogGamma.Apply(power.Plus(1)).Exp()))
}

// opWeibullPower finds t = 1/shape from log(1 + (sd/mean)²) = log Γ(1 + 2t) − 2·log Γ(1 + t), which rises with t.
var opWeibullPower = program.Map1("weibull_power", func(wanted float64) float64 {
	low, high := 1e-5, 100.0
	for range 60 {
		if t := math.Sqrt(low * high); special.LogGamma(1+float64(2*t))-float64(2*special.LogGamma(1+t)) < wanted {
			low = t
		} else {
			high = t
		}
	}
	return high + float64(0*wanted) // NaN stays NaN
})
