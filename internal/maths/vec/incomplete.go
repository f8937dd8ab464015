package vec

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the gamma and beta laws' functions. Kernels serve shapes from 0.1 and points that do not underflow, and package special the rest.

// The fractions stop at these relative changes: for a tail, and for a step towards a quantile.
const tailTolerance, stepTolerance = 0x1p-52, 1e-11

// tails are e^logKernel/sum, each on its own side: 1 for the lower and −1 for the upper.
type tails struct{ logKernel, side, sum []float64 }

func sideOf(upper bool) float64 { return pick(upper, -1, 1) }

// converge runs the rounds of a continued fraction, each of so many terms, until no lane moves. open is 1 for the lanes that are to start.
func (w *workspace) converge(sum, open []float64, terms float64, round func(lagA, lagB []float64, taken float64)) {
	const mostTerms = 4000
	lagA, lagB := open, w.filled(sum, 0)
	for taken := 0.0; FirstNonZero(lagA) < len(lagA); taken += terms {
		if taken >= mostTerms {
			for i, lag := range lagA {
				sum[i] = pick(lag == 0, sum[i], math.NaN())
			}
			return
		}
		round(lagA, lagB, taken)
	}
}

// stirlingError is special.StirlingError, to within 10⁻¹⁵.
func (w *workspace) stirlingError(a []float64) []float64 {
	stirling := w.like(a)
	defer w.release(w.used)
	small := w.like(a)
	fitStirling(stirling, small, a)
	w.where(small, stirling, columns{a}, func(_ *workspace, dst []float64, c columns) { shiftStirling(dst, c[0]) })
	return stirling
}

// logPeak returns the log of the gamma law's kernel at its mean.
func (w *workspace) logPeak(a []float64) []float64 {
	peak := w.stirlingError(a)
	logPeak(peak, a, peak)
	return peak
}

func (w *workspace) gammaKernel(a, x, peak []float64) tails {
	t := tails{w.like(a), w.like(a), w.like(a)}
	startGamma(t.logKernel, t.side, t.sum, a, x, peak)
	return t
}

func (w *workspace) gammaTails(a, x, peak []float64, tolerance float64) tails {
	t, open := w.gammaKernel(a, x, peak), w.like(a)
	nearLargeShape(open, a, x)
	w.where(open, t.sum, columns{a, x, t.side, t.logKernel}, func(w *workspace, sum []float64, c columns) {
		tail := w.like(sum)
		LargeGammaTail(tail, c[0], c[1], c[2])
		Exp(sum, c[3])
		Div(sum, sum, tail)
	})
	Not(open, open)
	w.converge(t.sum, open, 8, func(lagA, lagB []float64, taken float64) { gammaRound(t.sum, lagA, lagB, a, x, taken, tolerance) })
	return t
}

// LogGammaKernel computes log xᵃe⁻ˣ/Γ(a), given x and its logarithm.
func LogGammaKernel(dst, a, x, logX []float64) {
	staged(dst, columns{a, x, logX}, func(w *workspace, dst []float64, c columns) {
		copy(dst, w.gammaKernel(c[0], c[1], w.logPeak(c[0])).logKernel)
	}, func(v [4]float64) float64 { return special.LogGammaKernel(v[0], v[1], v[2]) })
}

// GammaLogTail computes the logarithm of one of special.GammaTails.
func GammaLogTail(dst, a, x, logX []float64, upper bool) {
	staged(dst, columns{a, x, logX}, func(w *workspace, dst []float64, c columns) {
		t := w.gammaTails(c[0], c[1], w.logPeak(c[0]), tailTolerance)
		logTail(dst, t.logKernel, t.sum, t.side, sideOf(upper))
	}, func(v [4]float64) float64 { return special.GammaTails(v[0], v[1], v[2]).Of(upper) })
}

// refine repeats a step towards the quantiles y on the lanes that it leaves open, and gives up on those that take too long.
func (w *workspace) refine(y []float64, args columns, stepsLeft int, step func(y, open []float64, args columns)) {
	if stepsLeft == 0 {
		Fill(y, math.NaN())
		return
	}
	open := w.like(y)
	used := w.used
	step(y, open, args)
	w.release(used)
	w.where(open, y, args, func(w *workspace, y []float64, args columns) { w.refine(y, args, stepsLeft-1, step) })
}

const mostSteps = 7

func gammaQuantile(w *workspace, y []float64, c columns) {
	z, open := w.like(y), w.like(y)
	NormalQuantile(z, c[1], c[2])
	fitGammaQuantile(y, open, c[0], z)
	w.where(open, y, c, func(w *workspace, y []float64, c columns) {
		c[3] = w.logPeak(c[0])
		w.refine(y, c, mostSteps, func(y, open []float64, c columns) { w.stepGamma(y, open, c[0], c[1], c[2], c[3], stepTolerance) })
	})
}

func (w *workspace) stepGamma(y, open, a, p, q, peak []float64, tolerance float64) {
	x := w.like(y)
	Exp(x, y)
	t := w.gammaTails(a, x, peak, tolerance)
	gammaStep(y, open, p, q, t.side, t.logKernel, t.sum, a, x)
}

// LogGammaQuantile is special.LogGammaQuantile, to about 10⁻¹⁰.
func LogGammaQuantile(dst, a, p, q []float64) {
	staged(dst, columns{a, p, q}, gammaQuantile, func(v [4]float64) float64 { return special.LogGammaQuantile(v[0], v[1], v[2]) })
}

// FineLogGammaQuantile takes one more step, from tails that are exact, and so is good to about 10⁻¹⁴.
func FineLogGammaQuantile(dst, a, p, q []float64) {
	staged(dst, columns{a, p, q}, func(w *workspace, y []float64, c columns) {
		gammaQuantile(w, y, c)
		w.stepGamma(y, w.like(y), c[0], c[1], c[2], w.logPeak(c[0]), tailTolerance)
	}, func(v [4]float64) float64 { return special.LogGammaQuantile(v[0], v[1], v[2]) })
}

// betaPeak is that of the beta law: logPeak of a and of b, less that of a + b.
func (w *workspace) betaPeak(a, b []float64) []float64 {
	peak := w.stirlingError(a)
	defer w.release(w.used)
	joint := w.like(a)
	Add(joint, a, b)
	Add(peak, peak, w.stirlingError(b))
	Sub(peak, peak, w.stirlingError(joint))
	Div(joint, b, joint)
	Mul(joint, joint, a)
	logPeak(peak, joint, peak)
	return peak
}

// betaPoint has the tails at a point, and the first two derivatives of their logKernel in the logit.
type betaPoint struct {
	tails
	gap, bend []float64
}

func (w *workspace) betaKernel(a, b, x, y, peak []float64) betaPoint {
	t := betaPoint{tails{w.like(a), w.like(a), w.like(a)}, w.like(a), w.like(a)}
	startBeta(t.logKernel, t.side, t.gap, t.bend, a, b, x, y, peak)
	return t
}

func (w *workspace) betaTails(a, b, x, y, peak []float64, tolerance float64) betaPoint {
	t := w.betaKernel(a, b, x, y, peak)
	firstBetaTerm(t.sum, a, b, t.gap, t.side, t.logKernel)
	w.converge(t.sum, w.filled(a, 1), 4, func(lagA, lagB []float64, taken float64) {
		betaRound(t.sum, lagA, lagB, a, b, x, y, t.gap, t.side, taken, tolerance)
	})
	return t
}

// Splitting says how two columns give a point of the unit interval.
type Splitting bool

// The columns are x and 1 − x, or the odds x/(1 − x) and their logarithm.
const (
	ByComplement Splitting = false
	ByOdds       Splitting = true
)

func (s Splitting) block(w *workspace, first, second []float64) (x, y []float64) {
	if s == ByOdds {
		Affine(second, first, 1, 1)
		Div(first, first, second)
		Div(second, w.filled(first, 1), second)
	}
	return first, second
}

func (s Splitting) lane(first, second float64) special.Split {
	if s == ByOdds {
		return special.SplitByOdds(first, second)
	}
	return special.Split{X: first, Y: second, LogX: special.LogProbability(first, second), LogY: special.LogProbability(second, first)}
}

// LogBetaKernel computes log xᵃ(1 − x)ᵇ/B(a, b).
func (s Splitting) LogBetaKernel(dst, a, b, first, second []float64) {
	staged(dst, columns{a, b, first, second}, func(w *workspace, dst []float64, c columns) {
		x, y := s.block(w, c[2], c[3])
		copy(dst, w.betaKernel(c[0], c[1], x, y, w.betaPeak(c[0], c[1])).logKernel)
	}, func(v [4]float64) float64 { return special.LogBetaKernel(v[0], v[1], s.lane(v[2], v[3])) })
}

// BetaLogTail computes the logarithm of one of special.BetaTails.
func (s Splitting) BetaLogTail(dst, a, b, first, second []float64, upper bool) {
	staged(dst, columns{a, b, first, second}, func(w *workspace, dst []float64, c columns) {
		x, y := s.block(w, c[2], c[3])
		t := w.betaTails(c[0], c[1], x, y, w.betaPeak(c[0], c[1]), tailTolerance)
		logTail(dst, t.logKernel, t.sum, t.side, sideOf(upper))
	}, func(v [4]float64) float64 { return special.BetaTails(v[0], v[1], s.lane(v[2], v[3])).Of(upper) })
}

// LogitBetaQuantile is special.LogitBetaQuantile, to about 10⁻¹⁰.
func LogitBetaQuantile(dst, a, b, p, q []float64) {
	staged(dst, columns{a, b, p, q}, func(w *workspace, logit []float64, c columns) {
		NormalQuantile(logit, c[2], c[3])
		guessBetaQuantile(logit, c[0], c[1], logit)
		c[4] = w.betaPeak(c[0], c[1])
		w.refine(logit, c, mostSteps, func(logit, open []float64, c columns) {
			a, b, p, q, peak, x, y := c[0], c[1], c[2], c[3], c[4], w.like(logit), w.like(logit)
			splitLogit(x, y, logit)
			t := w.betaTails(a, b, x, y, peak, stepTolerance)
			betaStep(logit, open, p, q, t.side, t.logKernel, t.sum, t.gap, t.bend, x)
		})
	}, func(v [4]float64) float64 { return special.LogitBetaQuantile(v[0], v[1], v[2], v[3]) })
}

// LogBeta computes log B(a, b), with the bits of special.LogBeta.
func LogBeta(dst, a, b []float64) {
	staged(dst, columns{a, b}, func(w *workspace, dst []float64, c columns) {
		a, b, ofA, plain := w.like(dst), c[1], w.like(dst), w.like(dst)
		Min(a, c[0], b)
		Max(b, c[0], b)
		LogGamma(ofA, a)
		LogGamma(plain, b)
		Add(plain, ofA, plain)
		Add(dst, a, b)
		LogGamma(dst, dst)
		Sub(plain, plain, dst)
		finishLogBeta(dst, a, b, ofA, plain)
	}, func(v [4]float64) float64 { return special.LogBeta(v[0], v[1]) })
}
