package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var poissonFamily = Family{
	Name: "poisson", Doc: "count of events with that mean",
	Params: scalars("mean"),
	build: func(a *Args) Law {
		mean := a.moderate(0, a.notNegative(0), "be")
		return newLattice(poisson{poissonQuantiles.quantile(mean, mean), mean}, mean.Const(0), mean.Const(math.Inf(1)))
	},
}

var poissonQuantiles = newPanjerFamily(&vec.Poisson, func(mean, _ float64) panjer {
	return panjer{b: mean, logZero: -mean, mean: mean, variance: mean, last: math.Inf(1), parameters: [2]float64{mean}, tails: poissonTails}
})

func poissonTails(k, mean, _ float64) special.LogTails {
	return special.GammaTails(k+1, mean, special.Log(mean)).Swap()
}

// poisson is read off the gamma law: X ≤ k when event k+1 comes after the time mean.
type poisson struct {
	*panjerQuantile
	mean node
}

func (l poisson) logMass(k node) node { return gamma{shape: k.Plus(1)}.LogPDF(l.mean) }

func (l poisson) logTail(side Side, k node) node {
	return gamma{shape: k.Plus(1)}.LogTail(side.opposite(), l.mean)
}
