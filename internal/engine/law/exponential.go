package law

var exponentialFamily = Family{
	Name:     "exponential",
	Doc:      "waiting time with mean 1/rate; give mean= or scale= in place of the rate if you prefer",
	Params:   []Param{{Name: "rate", Others: []string{"mean", "scale"}}},
	Standard: []float64{1},
	build: func(a *Args) Law {
		return located(byHazard{hazardLaw: exponential{}}, a.graph.Const(0), a.scale(0))
	},
}

// exponential has the density e⁻ˣ for x ≥ 0.
type exponential struct{}

func (exponential) Quantile(u Uniform) node { return u.logQ().Neg() }
func (exponential) LogPDF(x node) node      { return zeroOutside(x.Negative().Not(), x.Neg()) }

func (exponential) hazard(x node) (h, logH node) {
	h = x.Max(x.Const(0))
	return h, h.Log()
}
