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
	return &Family{
		Name:   f.Name,
		Doc:    "the law with that mean and standard deviation",
		Params: scalars("mean", "sd"),
		build:  f.byMoments,
	}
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
	varianceOfLog := sd.Div(mean).Square().Log1p()
	meanOfLog := mean.Log().Sub(varianceOfLog.Times(0.5))
	return lognormal{log: located(normal{}, meanOfLog, varianceOfLog.Sqrt())}
}

func gammaByMoments(a *Args) Law {
	const maxMeanOverSD = 1e6 // the square root of maxShape
	mean, sd := a.positiveMoments()
	a.require(1, sd.Times(maxMeanOverSD).GreaterEqual(mean), "be at least a millionth of the mean", sd)
	shape := mean.Div(sd).Square()
	scale := sd.Mul(sd.Div(mean))
	return newGamma(shape, scale)
}

func gumbelByMoments(a *Args) Law {
	const eulerGamma = 0.57721566490153286061
	sd := a.spread(1, a.given[0].Scalar)
	scale := sd.Times(math.Sqrt(6) / math.Pi)
	location := a.finite(0).Sub(scale.Times(eulerGamma))
	return newGumbel(location, scale)
}

// The range of sd/mean for a Weibull law, and one of 1/shape that holds all the answers for those.
const (
	leastWeibullRatio = 1e-4
	maxWeibullRatio   = 1e4
	leastWeibullPower = 1e-5
	maxWeibullPower   = 100.0
)

func weibullByMoments(a *Args) Law {
	mean, sd := a.positiveMoments()
	inRange := sd.Div(mean).Within(sd.Const(leastWeibullRatio), sd.Const(maxWeibullRatio))
	a.require(1, inRange, "be from 0.0001 to 10000 times the mean", sd)

	power := opWeibullPower.Apply(sd.Div(mean).Square().Log1p())
	shape := power.Reciprocal()
	scale := mean.Div(opLogGamma.Apply(power.Plus(1)).Exp())
	return newWeibull(shape, scale)
}

var opWeibullPower = program.Map1("weibull_power", weibullPower)

// weibullPower finds t = 1/shape from log(1 + (sd/mean)²) = log Γ(1 + 2t) − 2·log Γ(1 + t), which rises with t. It
// bisects the logarithm of t.
func weibullPower(wanted float64) float64 {
	const halvings = 60 // enough for every digit
	low := leastWeibullPower
	high := maxWeibullPower
	for range halvings {
		t := math.Sqrt(low * high)
		value := special.LogGamma(1+float64(2*t)) - float64(2*special.LogGamma(1+t))
		if value < wanted {
			low = t
		} else {
			high = t
		}
	}
	return high + float64(0*wanted) // NaN stays NaN
}
