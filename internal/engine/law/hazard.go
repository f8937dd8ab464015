package law

// hazardLaw is a continuous law whose survival function is e^−H(x).
type hazardLaw interface {
	Quantile(u Uniform) node
	LogPDF(x node) node
	// hazard returns the cumulative hazard H, and its logarithm for where H underflows.
	hazard(x node) (h, logH node)
}

// byHazard derives both tails from the cumulative hazard.
type byHazard struct {
	continuous
	hazardLaw
}

func (l byHazard) Tail(side Side, x node) node {
	h, _ := l.hazard(x)
	return side.of(h.Neg().Expm1().Neg(), h.Neg().Exp())
}

func (l byHazard) LogTail(side Side, x node) node {
	h, logH := l.hazard(x)
	return side.of(h.Less(h.Const(1e-20)).Select(logH, opLog1mExp.Apply(h.Neg())), h.Neg())
}
