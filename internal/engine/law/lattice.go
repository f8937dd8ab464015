package law

import "math"

// countLaw is a law on consecutive whole numbers. Its functions of k need only be right for the k that it can take.
type countLaw interface {
	Quantile(u Uniform) node
	// logMass returns log P(X = k).
	logMass(k node) node
	// logTail returns log P(X > k) for an upper side, and log P(X ≤ k) for a lower one. k is not the last value.
	logTail(side Side, k node) node
}

// lattice makes a Law of a countLaw on first, …, last. It deals with the numbers between those, and beyond them.
type lattice struct {
	countLaw
	first  node
	last   node
	masses *listedFunction
}

func newLattice(l countLaw, first, last node) lattice {
	return lattice{countLaw: l, first: first, last: last, masses: &listedFunction{}}
}

func (lattice) Measure() Measure { return Discrete }

func (lattice) grid() grid { return grid{decimals: 0} }

func (l lattice) Nearest(x node) node { return x.Round().Clamp(l.first, l.last) }

func (l lattice) LogPDF(x node) node { return l.masses.at(x, l, l.computeLogPDF) }

func (l lattice) computeLogPDF(x node) node {
	isAtom := x.Equal(l.Nearest(x)).And(x.Finite())
	return zeroOutside(isAtom, l.logMass(x))
}

func (l lattice) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l lattice) LogTail(side Side, x node) node {
	// k is the greatest whole number below the cut.
	k := x.Floor()
	if !side.cutsAbove() {
		k = ceil(x).Plus(-1)
	}
	all := x.Const(0)
	none := x.Const(math.Inf(-1))
	beforeFirst := k.Less(l.first)
	fromFirstOn := k.GreaterEqual(l.last).Select(side.of(all, none), l.logTail(side, k))
	return beforeFirst.Select(side.of(none, all), fromFirstOn)
}
