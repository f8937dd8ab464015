package vec

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the gamma and beta laws' functions for blocks. It puts together the kernels of gen/incomplete.go, and
// special/incomplete.go explains the mathematics. Kernels serve shapes from 0.1 and points that do not underflow, and
// package special the rest.
//
// A tail is the law's density kernel, xᵃe⁻ˣ/Γ(a) or xᵃyᵇ/B(a, b), divided by a continued fraction. A quantile starts
// from a fitted guess, and takes steps of a high order, each of which needs a tail.

const (
	// A continued fraction stops at a relative change of tailTolerance for a tail, and of stepTolerance for a step
	// towards a quantile.
	tailTolerance = 0x1p-52
	stepTolerance = 1e-11
	// A lane that needs more than maxFractionTerms or maxQuantileSteps is left to package special.
	maxFractionTerms = 4000
	maxQuantileSteps = 7
	// gammaRound and betaRound take so many terms of their fractions.
	termsPerGammaRound = 8
	termsPerBetaRound  = 4
)

// The two sides, as kernels take them.
const (
	lowerSide = 1
	upperSide = -1
)

func sideOf(upper bool) float64 { return special.Pick(upper, upperSide, lowerSide) }

// tails has in each lane the tail e^logKernel/fraction, on whichever side its fraction converges.
type tails struct {
	logKernel []float64
	side      []float64
	fraction  []float64
}

func (w *workspace) newTails(like []float64) tails {
	return tails{logKernel: w.like(like), side: w.like(like), fraction: w.like(like)}
}

// logOf writes the logarithm of the upper tail or the lower.
func (t tails) logOf(dst []float64, upper bool) {
	logTail(dst, t.logKernel, t.fraction, t.side, sideOf(upper))
}

// fractionRound takes in some more terms of a continued fraction, of which so many have been taken. lagA and lagB are
// the state of its recurrence, and lagA is 0 in a lane that has converged.
type fractionRound func(lagA, lagB []float64, taken float64)

// converge runs rounds, each of so many terms, until no lane moves. open is 1 for the lanes that are to start, and is
// overwritten.
func (w *workspace) converge(fraction, open []float64, terms float64, round fractionRound) {
	lagA := open
	lagB := w.filled(fraction, 0)
	for taken := 0.0; FirstNonZero(lagA) < len(lagA); taken += terms {
		if taken >= maxFractionTerms {
			for i, lag := range lagA {
				fraction[i] = special.Pick(lag == 0, fraction[i], math.NaN())
			}
			return
		}
		round(lagA, lagB, taken)
	}
}

// quantileStep moves y towards the quantiles, and marks in open the lanes that need another step.
type quantileStep func(y, open []float64, args columns)

// refine repeats a step on the lanes that it leaves open, and gives up on those that take too long.
func (w *workspace) refine(y []float64, args columns, stepsLeft int, step quantileStep) {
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

// stirlingError is special.StirlingError, to within 10⁻¹⁵.
func (w *workspace) stirlingError(a []float64) []float64 {
	result := w.like(a)
	defer w.release(w.used)
	underOne := w.like(a)
	fitStirling(result, underOne, a)
	w.where(underOne, result, columns{a}, func(_ *workspace, dst []float64, c columns) { shiftStirling(dst, c[0]) })
	return result
}

// gammaPeak returns the log of the gamma law's kernel at its mean. It depends on the shape alone, and so serves all the
// steps towards a quantile.
func (w *workspace) gammaPeak(a []float64) []float64 {
	peak := w.stirlingError(a)
	logPeak(peak, a, peak)
	return peak
}

// startGammaTails computes the kernel and the side, and the first term of the fraction.
func (w *workspace) startGammaTails(a, x, peak []float64) tails {
	t := w.newTails(a)
	startGamma(t.logKernel, t.side, t.fraction, a, x, peak)
	return t
}

func (w *workspace) gammaTails(a, x, peak []float64, tolerance float64) tails {
	t := w.startGammaTails(a, x, peak)

	// Near the mean of a large shape the fraction converges slowly.
	asymptotic := w.like(a)
	nearLargeShape(asymptotic, a, x)
	w.where(asymptotic, t.fraction, columns{a, x, t.side, t.logKernel}, fractionOfLargeShape)

	open := asymptotic
	Not(open, asymptotic)
	w.converge(t.fraction, open, termsPerGammaRound, func(lagA, lagB []float64, taken float64) {
		gammaRound(t.fraction, lagA, lagB, a, x, taken, tolerance)
	})
	return t
}

// fractionOfLargeShape gives the value that the fraction would come to, from an asymptotic formula for the tail.
func fractionOfLargeShape(w *workspace, fraction []float64, c columns) {
	a := c[0]
	x := c[1]
	side := c[2]
	logKernel := c[3]
	tail := w.like(fraction)
	LargeGammaTail(tail, a, x, side)
	Exp(fraction, logKernel)
	Div(fraction, fraction, tail)
}

// LogGammaKernel computes log xᵃe⁻ˣ/Γ(a), given x and its logarithm.
func LogGammaKernel(dst, a, x, logX []float64) {
	quick := func(w *workspace, dst []float64, c columns) {
		a, x := c[0], c[1]
		copy(dst, w.startGammaTails(a, x, w.gammaPeak(a)).logKernel)
	}
	exact := func(v laneArguments) float64 { return special.LogGammaKernel(v[0], v[1], v[2]) }
	quickThenExact(dst, columns{a, x, logX}, quick, exact)
}

// GammaLogTail computes the logarithm of one of special.GammaTails.
func GammaLogTail(dst, a, x, logX []float64, upper bool) {
	quick := func(w *workspace, dst []float64, c columns) {
		a, x := c[0], c[1]
		w.gammaTails(a, x, w.gammaPeak(a), tailTolerance).logOf(dst, upper)
	}
	exact := func(v laneArguments) float64 { return special.GammaTails(v[0], v[1], v[2]).Of(upper) }
	quickThenExact(dst, columns{a, x, logX}, quick, exact)
}

// LogGammaQuantile is special.LogGammaQuantile, to about 10⁻¹⁰.
func LogGammaQuantile(dst, a, p, q []float64) {
	quickThenExact(dst, columns{a, p, q}, gammaQuantile, exactGammaQuantile)
}

// FineLogGammaQuantile takes one more step, from tails that are exact, and so is good to about 10⁻¹⁴.
func FineLogGammaQuantile(dst, a, p, q []float64) {
	quick := func(w *workspace, y []float64, c columns) {
		gammaQuantile(w, y, c)
		ignored := w.like(y)
		w.stepGamma(y, ignored, columns{c[0], c[1], c[2], w.gammaPeak(c[0])}, tailTolerance)
	}
	quickThenExact(dst, columns{a, p, q}, quick, exactGammaQuantile)
}

func exactGammaQuantile(v laneArguments) float64 { return special.LogGammaQuantile(v[0], v[1], v[2]) }

// gammaQuantile computes y = log x from (a, p, q). For most lanes a fitted polynomial is all that it takes.
func gammaQuantile(w *workspace, y []float64, c columns) {
	a := c[0]
	p := c[1]
	q := c[2]
	z := w.like(y)
	beyondFit := w.like(y)
	NormalQuantile(z, p, q)
	fitGammaQuantile(y, beyondFit, a, z)
	w.where(beyondFit, y, c, refineGammaQuantile)
}

func refineGammaQuantile(w *workspace, y []float64, c columns) {
	withPeak := columns{c[0], c[1], c[2], w.gammaPeak(c[0])}
	w.refine(y, withPeak, maxQuantileSteps, func(y, open []float64, c columns) {
		w.stepGamma(y, open, c, stepTolerance)
	})
}

func (w *workspace) stepGamma(y, open []float64, c columns, tolerance float64) {
	a := c[0]
	p := c[1]
	q := c[2]
	peak := c[3]
	x := w.like(y)
	Exp(x, y)
	t := w.gammaTails(a, x, peak, tolerance)
	gammaStep(y, open, p, q, t.side, t.logKernel, t.fraction, a, x)
}

// betaPeak is the log of the beta law's kernel at its mean: gammaPeak of a and of b, less that of a + b.
func (w *workspace) betaPeak(a, b []float64) []float64 {
	peak := w.stirlingError(a)
	defer w.release(w.used)
	sum := w.like(a)
	Add(sum, a, b)
	Add(peak, peak, w.stirlingError(b))
	Sub(peak, peak, w.stirlingError(sum))

	productOverSum := sum
	Div(productOverSum, b, sum)
	Mul(productOverSum, productOverSum, a)
	logPeak(peak, productOverSum, peak)
	return peak
}

// betaPoint has the tails at a point, and the first two derivatives of their logKernel in the logit.
type betaPoint struct {
	tails
	slope     []float64
	curvature []float64
}

// startBetaTails computes all but the fraction. y is 1 − x.
func (w *workspace) startBetaTails(a, b, x, y, peak []float64) betaPoint {
	t := betaPoint{tails: w.newTails(a), slope: w.like(a), curvature: w.like(a)}
	startBeta(t.logKernel, t.side, t.slope, t.curvature, a, b, x, y, peak)
	return t
}

func (w *workspace) betaTails(a, b, x, y, peak []float64, tolerance float64) betaPoint {
	t := w.startBetaTails(a, b, x, y, peak)
	firstBetaTerm(t.fraction, a, b, t.slope, t.side, t.logKernel)
	allOpen := w.filled(a, 1)
	w.converge(t.fraction, allOpen, termsPerBetaRound, func(lagA, lagB []float64, taken float64) {
		betaRound(t.fraction, lagA, lagB, a, b, x, y, t.slope, t.side, taken, tolerance)
	})
	return t
}

// Splitting says how two columns give a point of the unit interval.
type Splitting bool

const (
	// ByComplement takes x and 1 − x.
	ByComplement Splitting = false
	// ByOdds takes the odds x/(1 − x) and their logarithm.
	ByOdds Splitting = true
)

// ofBlock returns x and 1 − x, in the memory of the two columns.
func (s Splitting) ofBlock(w *workspace, first, second []float64) (x, y []float64) {
	if s == ByOdds {
		onePlusOdds := second
		Affine(onePlusOdds, first, 1, 1)
		Div(first, first, onePlusOdds)
		Div(second, w.filled(first, 1), onePlusOdds)
	}
	return first, second
}

// ofLane returns the point of one lane.
func (s Splitting) ofLane(first, second float64) special.Split {
	if s == ByOdds {
		return special.SplitByOdds(first, second)
	}
	return special.Split{
		X:    first,
		Y:    second,
		LogX: special.LogProbability(first, second),
		LogY: special.LogProbability(second, first),
	}
}

// LogBetaKernel computes log xᵃ(1 − x)ᵇ/B(a, b).
func (s Splitting) LogBetaKernel(dst, a, b, first, second []float64) {
	quick := func(w *workspace, dst []float64, c columns) {
		a, b := c[0], c[1]
		x, y := s.ofBlock(w, c[2], c[3])
		copy(dst, w.startBetaTails(a, b, x, y, w.betaPeak(a, b)).logKernel)
	}
	exact := func(v laneArguments) float64 { return special.LogBetaKernel(v[0], v[1], s.ofLane(v[2], v[3])) }
	quickThenExact(dst, columns{a, b, first, second}, quick, exact)
}

// BetaLogTail computes the logarithm of one of special.BetaTails.
func (s Splitting) BetaLogTail(dst, a, b, first, second []float64, upper bool) {
	quick := func(w *workspace, dst []float64, c columns) {
		a, b := c[0], c[1]
		x, y := s.ofBlock(w, c[2], c[3])
		w.betaTails(a, b, x, y, w.betaPeak(a, b), tailTolerance).logOf(dst, upper)
	}
	exact := func(v laneArguments) float64 { return special.BetaTails(v[0], v[1], s.ofLane(v[2], v[3])).Of(upper) }
	quickThenExact(dst, columns{a, b, first, second}, quick, exact)
}

// LogitBetaQuantile is special.LogitBetaQuantile, to about 10⁻¹⁰.
func LogitBetaQuantile(dst, a, b, p, q []float64) {
	exact := func(v laneArguments) float64 { return special.LogitBetaQuantile(v[0], v[1], v[2], v[3]) }
	quickThenExact(dst, columns{a, b, p, q}, betaQuantile, exact)
}

// betaQuantile computes the logit of x from (a, b, p, q).
func betaQuantile(w *workspace, logit []float64, c columns) {
	a := c[0]
	b := c[1]
	p := c[2]
	q := c[3]
	z := logit
	NormalQuantile(z, p, q)
	guessBetaQuantile(logit, a, b, z)
	w.refine(logit, columns{a, b, p, q, w.betaPeak(a, b)}, maxQuantileSteps, w.stepBeta)
}

func (w *workspace) stepBeta(logit, open []float64, c columns) {
	a := c[0]
	b := c[1]
	p := c[2]
	q := c[3]
	peak := c[4]
	x := w.like(logit)
	y := w.like(logit)
	splitLogit(x, y, logit)
	t := w.betaTails(a, b, x, y, peak, stepTolerance)
	betaStep(logit, open, p, q, t.side, t.logKernel, t.fraction, t.slope, t.curvature, x)
}

// LogBeta computes log B(a, b), with the bits of special.LogBeta.
func LogBeta(dst, a, b []float64) {
	exact := func(v laneArguments) float64 { return special.LogBeta(v[0], v[1]) }
	quickThenExact(dst, columns{a, b}, quickLogBeta, exact)
}

func quickLogBeta(w *workspace, dst []float64, c columns) {
	lesser := w.like(dst)
	greater := c[1]
	Min(lesser, c[0], c[1])
	Max(greater, c[0], c[1])

	// plain is log Γ(a) + log Γ(b) − log Γ(a + b), which serves while both are small.
	ofLesser := w.like(dst)
	plain := w.like(dst)
	LogGamma(ofLesser, lesser)
	LogGamma(plain, greater)
	Add(plain, ofLesser, plain)
	Add(dst, lesser, greater)
	LogGamma(dst, dst)
	Sub(plain, plain, dst)
	finishLogBeta(dst, lesser, greater, ofLesser, plain)
}
