package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var negativeBinomialFamily = Family{
	Name:   "negative_binomial",
	Doc:    "failures before success number size, each trial of probability p",
	Params: scalars("size", "p"),
	build: func(a *Args) Law {
		size := a.spreadFromZero(0)
		p := a.positiveProbability(1)
		trials := size.Div(p)
		a.require(0, trials.LessEqual(p.Const(maxShape)), "make size/p at most the limit of 1e12", trials)
		l := negativeBinomial{panjerQuantile: negativeBinomialQuantiles.quantile(size, p), size: size, p: p}
		return newLattice(l, p.Const(0), p.Const(math.Inf(1)))
	},
}

var negativeBinomialQuantiles = newPanjerFamily(&vec.NegativeBinomial, func(size, p float64) panjer {
	mean := size * (1 - p) / p
	return panjer{
		a:          1 - p,
		b:          (size - 1) * (1 - p),
		logZero:    size * special.Log(p),
		mean:       mean,
		variance:   mean / p,
		last:       math.Inf(1),
		parameters: [2]float64{size, p},
		tails:      negativeBinomialTails,
	}
})

func negativeBinomialTails(k, size, p float64) special.LogTails {
	return special.BetaTails(size, k+1, special.SplitAt(p))
}

// negativeBinomial has P(X ≤ k) = P(B ≤ p) for B ~ beta(size, k+1).
type negativeBinomial struct {
	*panjerQuantile
	size node
	p    node
}

func (l negativeBinomial) logMass(k node) node {
	// The mass is this density at p, times p/(size + k).
	density := beta{a: l.size, b: k.Plus(1)}
	return density.LogPDF(l.p).Add(l.p.Log()).Sub(l.size.Add(k).Log())
}

func (l negativeBinomial) logTail(side Side, k node) node {
	return beta{a: l.size, b: k.Plus(1)}.LogTail(side, l.p)
}
