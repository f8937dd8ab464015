package law

import (
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var binomialFamily = Family{
	Name:   "binomial",
	Doc:    "successes in size trials, each of probability p",
	Params: scalars("size", "p"),
	build: func(a *Args) Law {
		a.limited(0, a.notNegative(0))
		size := a.whole(0)
		p := a.probability(1)
		return newBinomial(size, p)
	},
}

func newBinomial(size, p node) Law {
	l := binomial{panjerQuantile: binomialQuantiles.quantile(size, p), size: size, p: p}
	return newLattice(l, size.Const(0), size)
}

var binomialQuantiles = newPanjerFamily(&vec.Binomial, func(size, p float64) panjer {
	odds := p / (1 - p)
	return panjer{
		a:          -odds,
		b:          (size + 1) * odds,
		logZero:    size * special.Log1p(-p),
		mean:       size * p,
		variance:   size * p * (1 - p),
		last:       size,
		parameters: [2]float64{size, p},
		tails:      binomialTails,
	}
})

func binomialTails(k, size, p float64) special.LogTails {
	return special.BetaTails(k+1, size-k, special.SplitAt(p)).Swap()
}

// binomial is read off the beta law: X > k when the (k+1)th least of size uniforms is below p.
type binomial struct {
	*panjerQuantile
	size node
	p    node
}

func (l binomial) logMass(k node) node {
	// C(size, k)·pᵏ·(1 − p)^(size − k) is this density at p, divided by size + 1.
	density := beta{a: k.Plus(1), b: l.size.Sub(k).Plus(1)}
	return density.LogPDF(l.p).Sub(l.size.Log1p())
}

func (l binomial) logTail(side Side, k node) node {
	return beta{a: k.Plus(1), b: l.size.Sub(k)}.LogTail(side.opposite(), l.p)
}
