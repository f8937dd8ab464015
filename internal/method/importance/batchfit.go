package importance

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file turns one batch of a pilot into a move of the proposal's parameters θ.
//
// Both tuners work from the scores s = ∇ log q(x; θ) at fixed draws x, which see the jump of an indicator as a
// derivative along the sample path cannot. Moves are measured by the Fisher information E[s·sᵀ], so no parameter's
// scale matters. Each parameter has a unit, in which its own information is 1. For a normal mean that is a standard
// deviation.

const (
	// longestMove is in the metric of the Fisher information.
	longestMove = 2
	// ridge is added to the diagonal of a curvature, for parameters may repeat one another.
	ridge = 1e-6

	// ordinaryWeight is the least that the warp gives to a draw which is not from the far tails.
	ordinaryWeight = 0.5
	// One draw in drawsPerElite stands in for an event that is seldom hit.
	drawsPerElite = 10
	// Chance alone may give a move a squared length of noisePerParameter × parameters ÷ draws, but at most maxNoise.
	noisePerParameter = 2
	maxNoise          = 0.25

	// maxHalvings of a move are tried, in search of a valid proposal.
	maxHalvings = 30
	// roundedOff is the share of the hits that may be lost. A draw from far in a tail can round onto the end of the
	// range, as 70 + 10·1e-16 does, and a beta law's density may well be 0 there.
	roundedOff = 1e-7
)

// batchFit is some draws of a pilot, with what they say of the parameters. It serves one goroutine at a time.
type batchFit struct {
	*pipeline.Batch
	tuning    *tuning
	evaluator *method.Evaluator
	// drawnWith is the θ of the draws.
	drawnWith []float64
	// masses has the proposal's probability that each draw stands for.
	masses []float64

	// units has that of each parameter, or 0 if it has no effect.
	units []float64
	// scores has a column for each parameter, times its unit.
	scores [][]float64
	// fisher is the information, in those units.
	fisher matrix.Symmetric

	// logDensities has log q at the draws, for the θ of the scores.
	logDensities []float64
	// scratch is memory for two more such columns.
	scratch [2][]float64
}

// move is what some draws have found.
type move struct {
	// to is the θ that they point to. It is nil if they have said nothing.
	to []float64
	// units says how far each parameter must go to change the proposal markedly.
	units []float64
	// hits counts those among the draws that are not from the far tails.
	hits int
	// noise is the squared length, in those units, that chance alone may give the move.
	noise float64
}

func (t *tuning) newBatchFit() *batchFit {
	count := len(t.parameters)
	return &batchFit{
		Batch:     t.sampler.NewBatch(),
		tuning:    t,
		evaluator: method.NewEvaluator(t.density, t.density.Lanes()),
		scores:    make([][]float64, count),
		fisher:    matrix.NewSymmetric(count),
	}
}

// findMove comes once the batch has been drawn with θ. units are those of the last move. approaching says that no
// earlier batch has had enough hits.
func (b *batchFit) findMove(theta, units []float64, approaching bool) (move, error) {
	b.drawnWith = theta
	m := move{hits: b.weighDraws()}

	followsMargin := b.HasMargin && (b.Hits == 0 || approaching && b.Hits < pipeline.LeastHits)
	hasAim := b.Hits > 0
	if followsMargin {
		hasAim = b.shareAmongElite()
	}
	if !hasAim {
		return m, nil
	}
	anyHasEffect := b.measureInformation(theta, units)
	if !anyHasEffect {
		return m, nil
	}

	var to []float64
	if followsMargin {
		to = b.newtonStep(theta, b.gradient(), b.fisher)
	} else {
		to = b.tuning.propose(b, theta)
	}
	m.units = slices.Clone(b.units)
	m.noise = min(maxNoise, noisePerParameter*float64(len(theta))/b.effective())

	var err error
	m.to, err = b.admit(theta, to)
	return m, err
}

// weighDraws sets the masses. It returns the number of the ordinary draws that are hits.
func (b *batchFit) weighDraws() (hits int) {
	b.masses = append(b.masses[:0], b.Drawn[pipeline.UnevenColumn]...)
	vec.Exp(b.masses, b.masses)
	for i, value := range b.Drawn[pipeline.ValueColumn] {
		if value != 0 && b.masses[i] > ordinaryWeight {
			hits++
		}
	}
	vec.Affine(b.masses, b.masses, 0, 1/vec.Sum(b.masses))
	return hits
}

// effective is the number of draws that the shares rest on.
func (b *batchFit) effective() float64 {
	return 1 / vec.Dot(b.Shares, b.Shares)
}

// shareAmongElite stands the tenth of the draws that came nearest to the event in for it, as the multilevel
// cross-entropy method does (Rubinstein 1997). It reports whether there are any, which a margin of NaN may prevent.
func (b *batchFit) shareAmongElite() (found bool) {
	margins := b.Drawn[pipeline.MarginColumn]
	sorted := b.Shares[:0] // the shares are about to be replaced, so their memory is free
	sorted = append(sorted, margins...)
	slices.Sort(sorted) // NaN comes first
	elite := max(pipeline.LeastHits, len(margins)/drawsPerElite)
	threshold := sorted[len(sorted)-elite]

	logShares := sorted
	for i, margin := range margins {
		logShares[i] = math.Inf(-1)
		if margin >= threshold {
			logShares[i] = 0
			found = true
		}
	}
	b.Shares = logShares
	b.Share(logShares)
	return found
}

// newtonStep solves curvature·δ = gradient for the parameters that are free to move, and returns θ + δ. A δ beyond the
// longest move is shortened. All three are in the parameters' units.
func (b *batchFit) newtonStep(theta, gradient []float64, curvature matrix.Symmetric) []float64 {
	// A parameter that presses against its bound is taken out of the system. Merely cutting off at the bounds a
	// solution for all of them would come to rest in the wrong place.
	system := curvature.Clone()
	right := slices.Clone(gradient)
	for j, p := range b.tuning.parameters {
		isHeld := theta[j] >= p.max && gradient[j] > 0 || theta[j] <= p.min && gradient[j] < 0
		if isHeld {
			for i := range theta {
				system.Set(i, j, 0)
			}
			right[j] = 0
		}
		system[j][j] += ridge
	}

	delta := right
	root := system.Triangle()
	if root.Rank() == len(theta) {
		delta = root.Solve(right)
	}
	b.shorten(delta)
	delta = b.stepNearBounds(theta, delta, quadratic{gradient: gradient, curvature: curvature})
	return b.moved(theta, delta)
}

// shorten scales δ down, if it is beyond the longest move.
func (b *batchFit) shorten(delta []float64) {
	length := math.Sqrt(vec.Dot(delta, b.fisher.Times(delta)))
	if length > longestMove {
		vec.Affine(delta, delta, 0, longestMove/length)
	}
}

// moved returns θ + δ, within the bounds. δ is in the parameters' units.
func (b *batchFit) moved(theta, delta []float64) []float64 {
	to := make([]float64, len(theta))
	for j, p := range b.tuning.parameters {
		to[j] = p.clamp(math.FMA(b.units[j], delta[j], theta[j]))
	}
	return to
}

// admit shortens a move that would make the proposal invalid, as a negative scale does. It fails if the proposal could
// no longer draw one of the hits: the second moment falls as more is left out, so a tuner would go on into a wrong
// answer.
func (b *batchFit) admit(theta, to []float64) ([]float64, error) {
	for range maxHalvings {
		logs := b.scratchDensities(0, to)
		if math.IsNaN(vec.Greatest(logs)) {
			to = b.tuning.between(theta, to, 0.5)
			continue
		}
		if b.losesHits(logs) {
			return nil, b.lostSupport(to)
		}
		return to, nil
	}
	return theta, nil
}

// losesHits reports whether a proposal with those log-densities at the draws cannot draw some of the hits.
func (b *batchFit) losesHits(logs []float64) bool {
	lost := 0.0
	all := 0.0
	for i, log := range logs {
		if b.Drawn[pipeline.ValueColumn][i] == 0 || !special.IsFinite(b.logDensities[i]) {
			continue
		}
		all += b.masses[i]
		if math.IsInf(log, -1) {
			lost += b.masses[i]
		}
	}
	return lost > roundedOff*all
}

func (b *batchFit) lostSupport(theta []float64) *trial.Failure {
	const shownDigits = 4
	var settings []string
	for j, p := range b.tuning.parameters[:min(len(theta), method.ShownComponents)] {
		settings = append(settings, p.name+" = "+digits.Short(theta[j], shownDigits))
	}
	const message = "tuning leads to %s, where the proposal cannot draw points that add to the integral"
	return &trial.Failure{
		Message: fmt.Sprintf(message, strings.Join(settings, ", ")),
		Remedy:  "set min and max under tune so that every proposal between them covers all of that region",
	}
}
