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
	lower := h.Neg().Expm1().Neg()
	upper := h.Neg().Exp()
	return side.of(lower, upper)
}

// tinyHazard is an H so small that 1 − e^−H is H to the last digit.
const tinyHazard = 1e-20

func (l byHazard) LogTail(side Side, x node) node {
	h, logH := l.hazard(x)
	lower := h.Less(h.Const(tinyHazard)).Select(logH, opLog1mExp.Apply(h.Neg()))
	return side.of(lower, h.Neg())
}
