package law

import "math"

// counts is a law on consecutive whole numbers. Its functions of k need only be right for the k that it can take.
type counts interface {
	Quantile(u Uniform) node
	logMass(k node) node
	// logTail returns log P(X > k) for an upper side, and log P(X ≤ k) for a lower one. k is not the last value.
	logTail(side Side, k node) node
}

// lattice extends counts from first…last to all numbers.
type lattice struct {
	counts
	first, last node
	masses      *listed
}

func newLattice(c counts, first, last node) lattice { return lattice{c, first, last, &listed{}} }

func (lattice) Measure() Measure { return Discrete }

func (lattice) grid() grid { return grid{} }

func (l lattice) Nearest(x node) node { return x.Round().Clamp(l.first, l.last) }

func (l lattice) LogPDF(x node) node {
	return l.masses.at(x, l, func(x node) node { return zeroOutside(x.Equal(l.Nearest(x)).And(x.Finite()), l.logMass(x)) })
}

func (l lattice) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l lattice) LogTail(side Side, x node) node {
	k := x.Floor()
	if !side.includesEnd() {
		k = x.Neg().Floor().Neg().Plus(-1)
	}
	all, none := x.Const(0), x.Const(math.Inf(-1))
	return k.Less(l.first).Select(side.of(none, all), k.GreaterEqual(l.last).Select(side.of(all, none), l.logTail(side, k)))
}
