package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

var hypergeometricFamily = Family{
	Name: "hypergeometric", Doc: "good items among so many draws, without replacement, from good + bad", Later: true,
	Params: scalars("good", "bad", "draws"),
	build: func(a *Args) Law {
		for i := range 3 {
			a.require(i, a.notNegative(i).LessEqual(a.graph.Const(1e9)), "be at most the limit of 1e9", a.given[i].Scalar)
		}
		good, bad, draws := a.whole(0), a.whole(1), a.whole(2)
		a.require(2, draws.LessEqual(good.Add(bad)), "be at most good + bad", draws)
		return newLattice(&hypergeometric{good: good, bad: bad, draws: draws}, draws.Sub(bad).Max(a.graph.Const(0)), draws.Min(good))
	},
}

type hypergeometric struct {
	good, bad, draws node
	table            *program.Op
}

// urn is the law's parameters for one sample.
type urn struct{ good, bad, draws float64 }

func (u urn) first() float64 { return max(0, u.draws-u.bad) }
func (u urn) last() float64  { return min(u.draws, u.good) }

// valid keeps a search from running on parameters that the rules will make NaN anyway.
func (u urn) valid() bool {
	return u.good >= 0 && u.bad >= 0 && u.draws >= 0 && u.draws <= u.good+u.bad && u.good+u.bad <= 2e9
}

// logMass writes the ratio of factorials as one of Poisson probabilities near their means, in which nothing large cancels (after Loader 2000).
func (u urn) logMass(k float64) float64 {
	total := u.good + u.bad
	if u.first() == u.last() {
		return 0
	}
	poisson := func(k, mean float64) float64 {
		log := special.Log(mean)
		return special.LogGammaKernel(k+1, mean, log) - log
	}
	rest := total - u.draws
	cells := poisson(k, u.good*u.draws/total) + poisson(u.good-k, u.good*rest/total) + poisson(u.draws-k, u.bad*u.draws/total) + poisson(u.bad-u.draws+k, u.bad*rest/total)
	return cells + poisson(total, total) - poisson(u.good, u.good) - poisson(u.bad, u.bad) - poisson(u.draws, u.draws) - poisson(rest, rest)
}

// tails sums the one that lies away from the mode, term by term from its inner end.
func (u urn) tails(k float64) special.LogTails {
	if !u.valid() || !(k >= u.first() && k < u.last()) {
		return special.LogTails{Lower: 0, Upper: math.Inf(-1)}
	}
	// rise is P(j + 1)/P(j).
	rise := func(j float64) float64 { return (u.good - j) * (u.draws - j) / ((j + 1) * (u.bad - u.draws + j + 1)) }
	sum, term := 1.0, 1.0
	if rise(k) > 1 {
		for j := k; j > u.first() && term > 1e-18*sum; j-- {
			term /= rise(j - 1)
			sum += term
		}
		lower := min(0, u.logMass(k)+special.Log(sum))
		return special.LogTails{Lower: lower, Upper: special.Log1mExp(lower)}
	}
	for j := k + 1; j < u.last() && term > 1e-18*sum; j++ {
		term = float64(term * rise(j))
		sum += term
	}
	upper := min(0, u.logMass(k+1)+special.Log(sum))
	return special.LogTails{Lower: special.Log1mExp(upper), Upper: upper}
}

// quantile is a bisection that starts from the mean, in steps that double.
func (u urn) quantile(p, q float64) float64 {
	if math.IsNaN(p) || !u.valid() {
		return math.NaN()
	}
	covers := func(k float64) bool {
		if usesUpper(p, q) {
			return q > 0 && special.Exp(u.tails(k).Upper) <= q
		}
		return special.Exp(u.tails(k).Lower) >= p
	}
	low, high := u.first()-1, u.last() // the answer is above low
	k, step := math.Floor(u.good*u.draws/max(1, u.good+u.bad)), 1.0
	for high-low > 1 {
		if k <= low || k >= high {
			k, step = math.Floor((low+high)/2), math.Inf(1)
		}
		if covers(k) {
			high, k = k, k-step
		} else {
			low, k = k, k+step
		}
		step *= 2
	}
	return high
}

func urnOp(name string, f func(u urn, x, y float64) float64) *program.Op {
	return &program.Op{Name: name, Kernel: func(dst []float64, args [][]float64) {
		for i := range dst {
			dst[i] = f(urn{args[0][i], args[1][i], args[2][i]}, args[3][i], args[len(args)-1][i])
		}
	}}
}

var (
	opUrnQuantile = urnOp("hypergeometric_quantile", urn.quantile)
	opUrnLogMass  = urnOp("hypergeometric_log_mass", func(u urn, k, _ float64) float64 { return u.logMass(k) })
	opUrnLogTail  = newSided(func(upper bool) *program.Op {
		return urnOp("hypergeometric_log_tail", func(u urn, k, _ float64) float64 { return u.tails(k).Of(upper) })
	})
)

func (l *hypergeometric) Quantile(u Uniform) node {
	const maxListed = 4096
	fixed, constant := program.Values(l.good, l.bad, l.draws)
	if !constant || program.AllConst(u.P) || min(fixed[0], fixed[2]) > maxListed {
		return opUrnQuantile.Apply(l.good, l.bad, l.draws, u.P, u.Q)
	}
	if own := (urn{fixed[0], fixed[1], fixed[2]}); l.table == nil {
		l.table = guided(func() staircase {
			s := staircase{quantile: own.quantile}
			for k := own.first(); k < own.last(); k++ {
				s.cdf = append(s.cdf, special.Exp(own.tails(k).Lower))
			}
			return s
		})
	}
	return u.apply(l.table)
}

func (l *hypergeometric) logMass(k node) node { return opUrnLogMass.Apply(l.good, l.bad, l.draws, k) }

func (l *hypergeometric) logTail(side Side, k node) node {
	return opUrnLogTail.apply(side, l.good, l.bad, l.draws, k)
}
