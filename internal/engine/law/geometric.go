package law

import "math"

var geometricFamily = Family{
	Name:   "geometric",
	Doc:    "trials up to and including the first success: 1, 2, …",
	Params: scalars("p"),
	build: func(a *Args) Law {
		p := a.positiveProbability(0)
		return newLattice(geometric{p: p, logFailure: p.Neg().Log1p()}, p.Const(1), p.Const(math.Inf(1)))
	},
}

// geometric has P(X > k) = (1−p)ᵏ.
type geometric struct {
	p node
	// logFailure is log(1 − p).
	logFailure node
}

func (l geometric) Quantile(u Uniform) node {
	trials := ceil(u.logQ().Div(l.logFailure))
	return trials.Max(l.p.Const(1)).Where(l.p.Less(l.p.Const(1)), 1)
}

func (l geometric) logMass(k node) node { return l.p.Log().Add(k.Plus(-1).Weigh(l.logFailure)) }

func (l geometric) logTail(side Side, k node) node {
	upper := k.Mul(l.logFailure)
	return side.of(opLog1mExp.Apply(upper), upper)
}
