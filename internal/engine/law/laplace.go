package law

import "math"

var laplaceFamily = Family{
	Name: "laplace", Doc: "double exponential",
	Params: scalars("location", "scale"), Standard: []float64{0, 1},
	build: locationScale(laplace{}),
}

// laplace has the density e^−|x|/2.
type laplace struct{ continuous }

func (laplace) Quantile(u Uniform) node {
	depth := u.P.Min(u.Q).Times(2).Log()
	return u.P.LessEqual(u.Q).Select(depth, depth.Neg())
}

func (laplace) LogPDF(x node) node { return x.Const(-math.Ln2).Sub(x.Abs()) }

func (laplace) Tail(side Side, x node) node {
	far := x.Abs().Neg().Exp().Times(0.5)
	return side.of(x.Negative(), x.Positive()).Select(far, far.Complement())
}

func (l laplace) LogTail(side Side, x node) node {
	return side.of(x.Negative(), x.Positive()).Select(l.LogPDF(x), l.Tail(side.opposite(), x).Neg().Log1p())
}
