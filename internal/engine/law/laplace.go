package law

import "math"

var laplaceFamily = Family{
	Name:     "laplace",
	Doc:      "double exponential",
	Params:   scalars("location", "scale"),
	Standard: []float64{0, 1},
	build:    locationScale(laplace{}),
}

// laplace has the density e^−|x|/2.
type laplace struct{ continuous }

func (laplace) Quantile(u Uniform) node {
	negative := u.P.Min(u.Q).Times(2).Log()
	return u.P.LessEqual(u.Q).Select(negative, negative.Neg())
}

func (laplace) LogPDF(x node) node { return x.Const(-math.Ln2).Sub(x.Abs()) }

func (laplace) Tail(side Side, x node) node {
	smaller := x.Abs().Neg().Exp().Times(0.5)
	return isSmallerTail(side, x).Select(smaller, smaller.Complement())
}

// LogTail uses that the smaller tail equals the density.
func (l laplace) LogTail(side Side, x node) node {
	return isSmallerTail(side, x).Select(l.LogPDF(x), l.Tail(side.opposite(), x).Neg().Log1p())
}

// isSmallerTail is the condition that a side of x has less than half of a law that is symmetric about 0.
func isSmallerTail(side Side, x node) node { return side.of(x.Negative(), x.Positive()) }
