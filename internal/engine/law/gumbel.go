package law

var gumbelFamily = Family{
	Name:      "gumbel",
	Doc:       "law of maxima, with P(X ≤ x) = exp(−exp(−(x − location)/scale))",
	Params:    scalars("location", "scale"),
	Standard:  []float64{0, 1},
	byMoments: gumbelByMoments,
	build: func(a *Args) Law {
		location := a.finite(0)
		return newGumbel(location, a.spread(1, location))
	},
}

func newGumbel(location, scale node) Law {
	return affine{
		base:   byHazard{hazardLaw: logExponential{}},
		shift:  location,
		scale:  scale.Neg(),
		rising: scale.Graph().Truth(false),
	}
}

// logExponential is the law of the log of a standard exponential variable: Gumbel's, mirrored.
type logExponential struct{}

func (logExponential) Quantile(u Uniform) node      { return u.logQ().Neg().Log() }
func (logExponential) LogPDF(x node) node           { return x.AddLog(x.Exp().Neg()) }
func (logExponential) hazard(x node) (h, logH node) { return x.Exp(), x }
