package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var poissonFamily = Family{
	Name:   "poisson",
	Doc:    "count of events with that mean",
	Params: scalars("mean"),
	build: func(a *Args) Law {
		mean := a.limited(0, a.notNegative(0))
		l := poisson{panjerQuantile: poissonQuantiles.quantile(mean, mean), mean: mean}
		return newLattice(l, mean.Const(0), mean.Const(math.Inf(1)))
	},
}

// poissonQuantiles ignores its second parameter.
var poissonQuantiles = newPanjerFamily(&vec.Poisson, func(mean, _ float64) panjer {
	return panjer{
		a:          0,
		b:          mean,
		logZero:    -mean,
		mean:       mean,
		variance:   mean,
		last:       math.Inf(1),
		parameters: [2]float64{mean},
		tails:      poissonTails,
	}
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
