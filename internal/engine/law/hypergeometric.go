package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

var hypergeometricFamily = Family{
	Name:   "hypergeometric",
	Doc:    "good items among so many draws, without replacement, from good + bad",
	Params: scalars("good", "bad", "draws"),
	build:  buildHypergeometric,
}

const (
	// maxItems bounds each parameter, for a tail is a sum whose length grows with their square root.
	maxItems = 1e9
	// maxGuidedItems is the most values for which a table of the CDF is worth building.
	maxGuidedItems = 4096
	// negligibleTerm is the share of a sum below which a falling term can no longer change it.
	negligibleTerm = 1e-18
)

func buildHypergeometric(a *Args) Law {
	for i := range 3 {
		count := a.notNegative(i)
		a.require(i, count.LessEqual(a.graph.Const(maxItems)), "be at most the limit of 1e9", count)
	}
	good := a.whole(0)
	bad := a.whole(1)
	draws := a.whole(2)
	a.require(2, draws.LessEqual(good.Add(bad)), "be at most good + bad", draws)

	first := draws.Sub(bad).Max(a.graph.Const(0))
	last := draws.Min(good)
	return newLattice(&hypergeometric{good: good, bad: bad, draws: draws}, first, last)
}

// hypergeometric has P(X = k) = C(good, k)·C(bad, draws − k) / C(good + bad, draws). It is computed lane by lane, by
// urn.
type hypergeometric struct {
	good  node
	bad   node
	draws node
	// guided is the quantile function for constant parameters, once it is needed.
	guided *program.Op
}

func (l *hypergeometric) Quantile(u Uniform) node {
	values, constant := program.Values(l.good, l.bad, l.draws)
	if !constant || u.P.IsConst() || min(values[0], values[2]) > maxGuidedItems {
		return opUrnQuantile.Apply(l.good, l.bad, l.draws, u.P, u.Q)
	}
	if l.guided == nil {
		l.guided = newGuidedOp(urn{good: values[0], bad: values[1], draws: values[2]}.staircase)
	}
	return u.apply(l.guided)
}

func (l *hypergeometric) logMass(k node) node { return opUrnLogMass.Apply(l.good, l.bad, l.draws, k) }

func (l *hypergeometric) logTail(side Side, k node) node {
	return opUrnLogTail.apply(side, l.good, l.bad, l.draws, k)
}

// The operations take good, bad and draws, and then k, or p and q.
var (
	opUrnQuantile = &program.Op{Name: "hypergeometric_quantile", Kernel: urnQuantiles}
	opUrnLogMass  = program.Map4("hypergeometric_log_mass", func(good, bad, draws, k float64) float64 {
		return urn{good: good, bad: bad, draws: draws}.logMass(k)
	})
	opUrnLogTail = newTailOps(func(upper bool) *program.Op {
		return program.Map4("hypergeometric_log_tail", func(good, bad, draws, k float64) float64 {
			return urn{good: good, bad: bad, draws: draws}.tails(k).Of(upper)
		})
	})
)

func urnQuantiles(dst []float64, args [][]float64) {
	for i := range dst {
		u := urn{good: args[0][i], bad: args[1][i], draws: args[2][i]}
		dst[i] = u.quantile(args[3][i], args[4][i])
	}
}

// urn is the law's parameters for one sample.
type urn struct {
	good  float64
	bad   float64
	draws float64
}

// first and last are the least and the greatest value that the law can take.
func (u urn) first() float64 { return max(0, u.draws-u.bad) }
func (u urn) last() float64  { return min(u.draws, u.good) }

// valid keeps a search from running on parameters that the rules will make NaN anyway.
func (u urn) valid() bool {
	total := u.good + u.bad
	return u.good >= 0 && u.bad >= 0 && u.draws >= 0 && u.draws <= total && total <= 2*maxItems
}

// logMass writes the ratio of factorials as one of Poisson probabilities near their means, in which nothing large
// cancels (after Loader 2000).
//
// The items form a table of two by two: good or bad, and drawn or left. The mass is the product over its four cells and
// its total, divided by that over its four margins.
func (u urn) logMass(k float64) float64 {
	if u.first() == u.last() {
		return 0
	}
	total := u.good + u.bad
	left := total - u.draws

	logMass := logPoisson(k, u.good*u.draws/total)
	logMass += logPoisson(u.good-k, u.good*left/total)
	logMass += logPoisson(u.draws-k, u.bad*u.draws/total)
	logMass += logPoisson(u.bad-u.draws+k, u.bad*left/total)
	logMass += logPoisson(total, total)
	for _, margin := range [...]float64{u.good, u.bad, u.draws, left} {
		logMass -= logPoisson(margin, margin)
	}
	return logMass
}

// logPoisson is the log of the probability of k under the Poisson law with that mean.
func logPoisson(k, mean float64) float64 {
	logMean := special.Log(mean)
	return special.LogGammaKernel(k+1, mean, logMean) - logMean
}

// ratio is P(X = k + 1) / P(X = k).
func (u urn) ratio(k float64) float64 {
	return (u.good - k) * (u.draws - k) / ((k + 1) * (u.bad - u.draws + k + 1))
}

// tails returns log P(X ≤ k) and log P(X > k). It sums the tail that lies away from the mode, term by term from its
// inner end, in units of the first term.
func (u urn) tails(k float64) special.LogTails {
	if !u.valid() || !(k >= u.first() && k < u.last()) {
		return special.LogTails{Lower: 0, Upper: math.Inf(-1)}
	}
	sum := 1.0
	term := 1.0
	belowMode := u.ratio(k) > 1
	if belowMode {
		for j := k; j > u.first() && term > negligibleTerm*sum; j-- {
			term /= u.ratio(j - 1)
			sum += term
		}
		lower := min(0, u.logMass(k)+special.Log(sum))
		return special.LogTails{Lower: lower, Upper: special.Log1mExp(lower)}
	}

	for j := k + 1; j < u.last() && term > negligibleTerm*sum; j++ {
		term = float64(term * u.ratio(j))
		sum += term
	}
	upper := min(0, u.logMass(k+1)+special.Log(sum))
	return special.LogTails{Lower: special.Log1mExp(upper), Upper: upper}
}

// cdfReaches reports whether P(X ≤ k) ≥ p.
func (u urn) cdfReaches(k, p, q float64) bool {
	if usesUpper(p, q) {
		return q > 0 && special.Exp(u.tails(k).Upper) <= q
	}
	return special.Exp(u.tails(k).Lower) >= p
}

// quantile walks from the mean in steps that double, and bisects once it has passed the answer.
func (u urn) quantile(p, q float64) float64 {
	if math.IsNaN(p) || !u.valid() {
		return math.NaN()
	}
	// The answer is above low, and at most high.
	low := u.first() - 1
	high := u.last()
	k := math.Floor(u.good * u.draws / max(1, u.good+u.bad))
	step := 1.0
	for high-low > 1 {
		if k <= low || k >= high {
			k = math.Floor((low + high) / 2)
			step = math.Inf(1) // so that every later turn bisects too
		}
		if u.cdfReaches(k, p, q) {
			high = k
			k -= step
		} else {
			low = k
			k += step
		}
		step *= 2
	}
	return high
}

func (u urn) staircase() staircase {
	s := staircase{quantile: u.quantile}
	for k := u.first(); k < u.last(); k++ {
		s.cdf = append(s.cdf, special.Exp(u.tails(k).Lower))
	}
	return s
}
