package hamiltonian

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// A long step is cheap, but makes large errors in the energy, so that its points are seldom chosen. The burn-in seeks
// the step size ε at which α, the mean of min(1, e^−ΔH) along a path, is 0.8 on average. After the t-th path,
//
//	log ε ← log ε + t^−0.6 · (α − 0.8).
//
// This is the stochastic approximation of Robbins and Monro (1951). Its iterates are noisy, so the chain ends up with
// the mean of log ε over the last part of the burn-in. The two together stand in the place of the dual averaging of
// Hoffman and Gelman (2014, section 3.2).

const (
	// targetAcceptance is the α that is aimed at. It is also Stan's default.
	targetAcceptance = 0.8
	// gainDecay is the power by which the gain falls. It must lie between 0.5 and 1 for the iterates to converge.
	gainDecay = 0.6
	// maxStepSize is twice the length at which the leapfrog becomes unstable on a standard normal law.
	maxStepSize = 4

	// α − 0.8 is at most 0.2, so a step that is far too short would grow slowly. Before path number hastyPaths, an α
	// above sureAcceptance therefore multiplies the gain by hastyGain.
	hastyPaths     = 5
	sureAcceptance = 0.99
	hastyGain      = 3
)

// stepSizeTuner holds a step size, and what tunes it.
type stepSizeTuner struct {
	// value is ε.
	value float64
	// updates is t. Lowering it raises the gain again.
	updates float64

	// logSum adds up log ε over the paths that are averaged.
	logSum float64
	// logCount is their number.
	logCount float64
}

// restart takes a first guess for so many dimensions. The energy error stays the same if ε falls as their fourth root
// (Neal 2011).
func (s *stepSizeTuner) restart(dimensions int) {
	s.value = 0.5 / math.Sqrt(math.Sqrt(float64(dimensions)))
	s.updates = 0
}

// update takes the α of a path.
func (s *stepSizeTuner) update(acceptance float64) {
	s.updates++
	gain := special.Pow(s.updates, -gainDecay)
	if acceptance > sureAcceptance && s.updates < hastyPaths {
		gain *= hastyGain
	}
	s.value = min(maxStepSize, s.value*special.Exp(gain*(acceptance-targetAcceptance)))
}

// addToAverage counts the present value towards the final one.
func (s *stepSizeTuner) addToAverage() {
	s.logSum += special.Log(s.value)
	s.logCount++
}

// useAverage sets the value to the geometric mean of those that were counted, if there are any.
func (s *stepSizeTuner) useAverage() {
	if s.logCount > 0 {
		s.value = special.Exp(s.logSum / s.logCount)
		s.logSum = 0
		s.logCount = 0
	}
}
