package vec

import "math"

// Counting is a family of laws on 0, 1, 2, … whose masses obey pₖ = (a + b/k)·pₖ₋₁.
type Counting struct {
	// recursion computes a, b, log p₀ and the last value from the two parameters.
	recursion func(a, b, logZero, last, first, second []float64)
	// tails returns those of the gamma or beta law whose side sideOfCDF is P(X ≤ k). next is k + 1.
	tails     func(w *workspace, next, first, second []float64) tails
	sideOfCDF float64
}

// The parameters are the mean twice, or the size and p.
var (
	Poisson = Counting{
		recursion: func(a, b, logZero, last, mean, _ []float64) {
			Fill(a, 0)
			copy(b, mean)
			Neg(logZero, mean)
			Fill(last, math.Inf(1))
		},
		tails: func(w *workspace, next, mean, _ []float64) tails {
			return w.gammaTails(next, mean, w.logPeak(next), tailTolerance)
		},
		sideOfCDF: -1,
	}
	Binomial = Counting{
		recursion: func(a, b, logZero, last, size, p []float64) {
			Affine(a, p, -1, 1)
			Div(a, p, a)
			Affine(b, size, -1, -1)
			Mul(b, b, a)
			Neg(logZero, p)
			Log1p(logZero, logZero)
			Mul(logZero, logZero, size)
			copy(last, size)
		},
		tails: func(w *workspace, next, size, p []float64) tails {
			rest := w.like(next)
			Sub(rest, size, next)
			Affine(rest, rest, 1, 1)
			return w.tailsAt(next, rest, p)
		},
		sideOfCDF: -1,
	}
	NegativeBinomial = Counting{
		recursion: func(a, b, logZero, last, size, p []float64) {
			Not(a, p)
			Affine(b, size, -1, 1)
			Mul(b, b, a)
			Log(logZero, p)
			Mul(logZero, logZero, size)
			Fill(last, math.Inf(1))
		},
		tails:     func(w *workspace, next, size, p []float64) tails { return w.tailsAt(size, next, p) },
		sideOfCDF: 1,
	}
)

func (w *workspace) tailsAt(a, b, x []float64) tails {
	y := w.like(x)
	Not(y, x)
	return w.betaTails(a, b, x, y, w.betaPeak(a, b), tailTolerance).tails
}

// Quantile computes the least k with P(X ≤ k) ≥ p, where q = 1 − p. It adds up the masses: from 0 if the mean is small,
// and otherwise from a tail just under a guess. exact takes the lanes that neither serves.
func (f *Counting) Quantile(dst, first, second, p, q []float64, exact func(first, second, p, q float64) float64) {
	staged(dst, columns{first, second, p, q}, func(w *workspace, dst []float64, c columns) {
		a, b, last, logZero, mass, excess := w.like(dst), w.like(dst), w.like(dst), w.like(dst), w.like(dst), w.like(dst)
		f.recursion(a, b, logZero, last, c[0], c[1])
		startWalk(mass, excess, a, b, logZero, c[2], c[3])
		w.walk(dst, w.filled(dst, 0), mass, excess, a, b, 16)
		open := mass
		IsNaN(open, dst)
		c[4], c[5], c[6] = a, b, last
		w.where(open, dst, c, f.fromGuess)
	}, func(v [4]float64) float64 { return exact(v[0], v[1], v[2], v[3]) })
}

func (f *Counting) fromGuess(w *workspace, dst []float64, c columns) {
	p, q, a, b, last, k := c[2], c[3], c[4], c[5], c[6], w.like(dst)
	used := w.used
	matched := columns{w.like(dst), w.like(dst), w.like(dst)}
	matchGamma(matched[0], matched[1], matched[2], a, b, p, q)
	gammaQuantile(w, k, matched)
	guessCount(k, a, b, matched[0], k, last)
	w.release(used)
	next, mass, excess := w.like(dst), w.like(dst), w.like(dst)
	Affine(next, k, 1, 1)
	t := f.tails(w, next, c[0], c[1])
	joinWalk(mass, excess, k, a, b, p, q, t.logKernel, t.side, t.sum, f.sideOfCDF)
	w.walk(dst, k, mass, excess, a, b, 2)
}

// walk goes up from k until every lane has arrived, or the rounds are spent.
func (w *workspace) walk(dst, k, mass, excess, a, b []float64, rounds int) {
	open := w.like(dst)
	copy(dst, k)
	for range rounds {
		if walk(k, dst, mass, excess, open, a, b); FirstNonZero(open) == len(open) {
			break
		}
	}
	endWalk(dst, dst, open)
}
