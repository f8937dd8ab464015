package vec

import "math"

// This file has the quantiles of the binomial, Poisson and negative binomial laws with random parameters. It puts
// together the kernels of gen/counts.go.
//
// A quantile is found by a walk, which adds up the masses until they reach p. If the mean is small the walk starts at
// 0. Otherwise it starts just under a guess, from the tail there.

// Counting is a family of laws on 0, 1, 2, … whose masses obey pₖ = (a + b/k)·pₖ₋₁.
type Counting struct {
	// recursion computes a, b, log p₀ and the last value from the family's two parameters.
	recursion func(a, b, logZero, last, first, second []float64)
	// tails returns those of the gamma or beta law whose side sideOfCDF is P(X ≤ k). next is k + 1.
	tails     func(w *workspace, next, first, second []float64) tails
	sideOfCDF float64
}

var (
	// Poisson takes its mean as both parameters.
	Poisson = Counting{recursion: poissonRecursion, tails: poissonTails, sideOfCDF: upperSide}
	// Binomial takes the size and p.
	Binomial = Counting{recursion: binomialRecursion, tails: binomialTails, sideOfCDF: upperSide}
	// NegativeBinomial takes the size and p.
	NegativeBinomial = Counting{
		recursion: negativeBinomialRecursion,
		tails:     negativeBinomialTails,
		sideOfCDF: lowerSide,
	}
)

func poissonRecursion(a, b, logZero, last, mean, _ []float64) {
	Fill(a, 0)
	copy(b, mean)
	Neg(logZero, mean)
	Fill(last, math.Inf(1))
}

func poissonTails(w *workspace, next, mean, _ []float64) tails {
	return w.gammaTails(next, mean, w.gammaPeak(next), tailTolerance)
}

func binomialRecursion(a, b, logZero, last, size, p []float64) {
	// a = p/(p − 1)
	Affine(a, p, -1, 1)
	Div(a, p, a)
	// b = −(size + 1)·a
	Affine(b, size, -1, -1)
	Mul(b, b, a)
	// log p₀ = size·log(1 − p)
	Neg(logZero, p)
	Log1p(logZero, logZero)
	Mul(logZero, logZero, size)

	copy(last, size)
}

func binomialTails(w *workspace, next, size, p []float64) tails {
	sizeLessK := w.like(next)
	Sub(sizeLessK, size, next)
	Affine(sizeLessK, sizeLessK, 1, 1)
	return w.betaTailsAt(next, sizeLessK, p)
}

func negativeBinomialRecursion(a, b, logZero, last, size, p []float64) {
	// a = 1 − p
	Not(a, p)
	// b = (size − 1)·a
	Affine(b, size, -1, 1)
	Mul(b, b, a)
	// log p₀ = size·log p
	Log(logZero, p)
	Mul(logZero, logZero, size)

	Fill(last, math.Inf(1))
}

func negativeBinomialTails(w *workspace, next, size, p []float64) tails {
	return w.betaTailsAt(size, next, p)
}

func (w *workspace) betaTailsAt(a, b, x []float64) tails {
	y := w.like(x)
	Not(y, x)
	return w.betaTails(a, b, x, y, w.betaPeak(a, b), tailTolerance).tails
}

// A round of a walk is 16 steps. These are the most rounds from 0, and from a guess.
const (
	roundsFromZero  = 16
	roundsFromGuess = 2
)

// Quantile computes the least k with P(X ≤ k) ≥ p, where q = 1 − p. exact takes the lanes that no walk serves.
func (f *Counting) Quantile(dst, first, second, p, q []float64, exact func(first, second, p, q float64) float64) {
	ofLane := func(v laneArguments) float64 { return exact(v[0], v[1], v[2], v[3]) }
	quickThenExact(dst, columns{first, second, p, q}, f.fromZero, ofLane)
}

// fromZero walks from 0 where that is short, and hands the other lanes to fromGuess.
func (f *Counting) fromZero(w *workspace, dst []float64, c columns) {
	first := c[0]
	second := c[1]
	p := c[2]
	q := c[3]
	a := w.like(dst)
	b := w.like(dst)
	logZero := w.like(dst)
	last := w.like(dst)
	f.recursion(a, b, logZero, last, first, second)

	mass := w.like(dst)
	excess := w.like(dst)
	startWalk(mass, excess, a, b, logZero, p, q)
	w.walk(dst, w.filled(dst, 0), mass, excess, a, b, roundsFromZero)

	open := mass // which is no longer needed
	IsNaN(open, dst)
	w.where(open, dst, columns{first, second, p, q, a, b, last}, f.fromGuess)
}

func (f *Counting) fromGuess(w *workspace, dst []float64, c columns) {
	first := c[0]
	second := c[1]
	p := c[2]
	q := c[3]
	a := c[4]
	b := c[5]
	last := c[6]
	k := w.like(dst)
	w.guess(k, a, b, last, p, q)

	next := w.like(dst)
	mass := w.like(dst)
	excess := w.like(dst)
	Affine(next, k, 1, 1)
	t := f.tails(w, next, first, second)
	joinWalk(mass, excess, k, a, b, p, q, t.logKernel, t.side, t.fraction, f.sideOfCDF)
	w.walk(dst, k, mass, excess, a, b, roundsFromGuess)
}

// guess writes a k a little under the quantile, from a shifted gamma law with the same first three moments.
func (w *workspace) guess(k, a, b, last, p, q []float64) {
	defer w.release(w.used)
	shape := w.like(k)
	lower := w.like(k)
	upper := w.like(k)
	matchGamma(shape, lower, upper, a, b, p, q)

	logGamma := k
	gammaQuantile(w, logGamma, columns{shape, lower, upper})
	guessCount(k, a, b, shape, logGamma, last)
}

// walk goes up from k, which has that mass and that excess of the CDF over p, until every lane has arrived or the
// rounds are spent. It writes NaN for the lanes that have not arrived.
func (w *workspace) walk(dst, k, mass, excess, a, b []float64, rounds int) {
	open := w.like(dst)
	copy(dst, k)
	for range rounds {
		walk(k, dst, mass, excess, open, a, b)
		if FirstNonZero(open) == len(open) {
			break
		}
	}
	endWalk(dst, dst, open)
}
