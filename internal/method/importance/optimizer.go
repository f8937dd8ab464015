package importance

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// proposalOptimizer turns one batch of a pilot into a move of the proposal's parameters.
//
// Both tuners work from the scores s = ∇ log q(x; θ) at fixed draws x, which see
// the jump of an indicator as a derivative along the sample path cannot. Moves are
// measured by the Fisher information E[s·sᵀ], so no parameter's scale matters.
type proposalOptimizer struct {
	*pipeline.Batch
	tuning    *tuning
	evaluator *method.Evaluator
	drawnWith []float64

	scores              [][]float64 // by parameter, each times its unit
	units               []float64
	masses              []float64        // the proposal's probability that each draw stands for
	fisher              matrix.Symmetric // of the scaled scores
	level, above, below []float64
}

// longestMove is in the metric of the Fisher information: for a normal mean, in standard deviations.
const longestMove = 2

func (t *tuning) newOptimizer() *proposalOptimizer {
	count := len(t.parameters)
	return &proposalOptimizer{Batch: t.sampler.NewBatch(), tuning: t, evaluator: method.NewEvaluator(t.density, t.density.Lanes()),
		scores: make([][]float64, count), fisher: matrix.NewSymmetric(count)}
}

func (c *proposalOptimizer) step(theta, units []float64, searching bool) (m move, err error) {
	c.drawnWith, c.masses = theta, append(c.masses[:0], c.Drawn[pipeline.UnevenColumn]...)
	vec.Exp(c.masses, c.masses)
	for i, value := range c.Drawn[pipeline.ValueColumn] {
		if value != 0 && c.masses[i] > 0.5 {
			m.hits++
		}
	}
	vec.Affine(c.masses, c.masses, 0, 1/vec.Sum(c.masses))
	search := c.HasMargin && (c.Hits == 0 || searching && c.Hits < pipeline.LeastHits)
	if search && !c.shareAmongElite() || !search && c.Hits == 0 || !c.measure(theta, units) {
		return m, nil
	}
	if search {
		m.to = c.advance(theta, c.direction(theta, c.gradient(), c.fisher), 1)
	} else {
		m.to = c.tuning.propose(c, theta)
	}
	m.units, m.noise = slices.Clone(c.units), min(0.25, 2*float64(len(theta))/c.effective())
	m.to, err = c.admit(theta, m.to)
	return m, err
}

// effective is the number of draws that the shares rest on.
func (c *proposalOptimizer) effective() float64 { return 1 / vec.Dot(c.Shares, c.Shares) }

// shareAmongElite stands the tenth of the draws that came nearest to the event in
// for it, as the multilevel cross-entropy method does (Rubinstein 1997).
func (c *proposalOptimizer) shareAmongElite() (found bool) {
	margins := c.Drawn[pipeline.MarginColumn]
	c.Shares = append(c.Shares[:0], margins...)
	slices.Sort(c.Shares) // NaN first
	cut := c.Shares[len(margins)-max(pipeline.LeastHits, len(margins)/10)]
	for i, margin := range margins {
		if c.Shares[i] = math.Inf(-1); margin >= cut {
			c.Shares[i], found = 0, true
		}
	}
	c.Share(c.Shares)
	return found
}

// logDensity returns log q(x; θ) at every draw, in the memory of buffer.
func (c *proposalOptimizer) logDensity(buffer, theta []float64) []float64 {
	for slot, input := range c.tuning.inputs {
		switch {
		case input.Role == points.Setting && input.Place >= len(theta):
			c.evaluator.Columns[slot] = c.drawnWith[input.Place-len(theta):][:1]
		case input.Role == points.Setting:
			c.evaluator.Columns[slot] = theta[input.Place : input.Place+1]
		default:
			c.evaluator.Columns[slot] = c.Drawn[input.Place]
		}
	}
	buffer = slices.Grow(buffer[:0], len(c.Drawn[0]))[:len(c.Drawn[0])]
	c.evaluator.Machine.Supervise(pipeline.PilotSupervision)
	c.evaluator.Into(buffer)
	for i := 0; c.evaluator.Machine.Abandoned > 0 && i < len(buffer); i++ {
		if c.Weightless(i) {
			buffer[i] = 0
		}
	}
	return buffer
}

// measure sets the units, the scores and the Fisher information. It reports whether any parameter has an effect.
func (c *proposalOptimizer) measure(theta, lastUnits []float64) (effective bool) {
	c.units = append(c.units[:0], lastUnits...)
	for j, p := range c.tuning.parameters {
		if c.units[j] == 0 {
			c.units[j] = math.Abs(theta[j]) / 100
		}
		if c.units[j] == 0 {
			c.units[j] = min(1, p.max-p.min) / 100
		}
	}
	c.score(theta)
	for j, scores := range c.scores {
		vec.Mul(c.above, c.masses, scores)
		size := math.Sqrt(vec.Dot(c.above, scores))
		if size > 0 && special.IsFinite(size) {
			vec.Affine(scores, scores, 0, 1/size)
			c.units[j], effective = c.units[j]/size, true
		} else {
			clear(scores)
			c.units[j] = 0
		}
		vec.Mul(c.above, c.masses, scores)
		for i := range j + 1 {
			c.fisher.Set(i, j, vec.Dot(c.above, c.scores[i]))
		}
	}
	return effective
}

// score takes central differences, or one-sided ones at a bound or at the edge of the proposal's range.
func (c *proposalOptimizer) score(theta []float64) {
	c.level = c.logDensity(c.level, theta)
	shifted := slices.Clone(theta)
	for j, p := range c.tuning.parameters {
		h := max(1e-4*c.units[j], 1e-12*math.Abs(theta[j]))
		up, down := p.clamp(theta[j]+h)-theta[j], theta[j]-p.clamp(theta[j]-h)
		shifted[j] = theta[j] + up
		c.above = c.logDensity(c.above, shifted)
		shifted[j] = theta[j] - down
		c.below, shifted[j] = c.logDensity(c.below, shifted), theta[j]
		c.scores[j] = c.scores[j][:0]
		for i, level := range c.level {
			slope := (c.above[i] - c.below[i]) / (up + down)
			if !special.IsFinite(slope) {
				slope = (c.above[i] - level) / up
			}
			if !special.IsFinite(slope) {
				slope = (level - c.below[i]) / down
			}
			if !special.IsFinite(slope) {
				slope = 0
			}
			c.scores[j] = append(c.scores[j], slope*c.units[j])
		}
	}
}

// gradient returns the mean of the scores under the shares.
func (c *proposalOptimizer) gradient() []float64 {
	g := make([]float64, len(c.scores))
	for j, scores := range c.scores {
		g[j] = vec.Dot(c.Shares, scores)
	}
	return g
}

// direction solves curvature·δ = gradient for the parameters that are free to
// move, and shortens δ to the longest move. Merely cutting off at the bounds a
// solution for all of them would come to rest in the wrong place.
func (c *proposalOptimizer) direction(theta, gradient []float64, curvature matrix.Symmetric) []float64 {
	system, right := curvature.Clone(), slices.Clone(gradient)
	for j, p := range c.tuning.parameters {
		if g := gradient[j]; theta[j] >= p.max && g > 0 || theta[j] <= p.min && g < 0 {
			for i := range theta {
				system.Set(i, j, 0)
			}
			right[j] = 0
		}
		system[j][j] += 1e-6 // parameters may repeat one another
	}
	delta := right
	if root := system.Triangle(); root.Rank() == len(theta) {
		delta = root.Solve(right)
	}
	if length := math.Sqrt(vec.Dot(delta, c.fisher.Times(delta))); length > longestMove {
		vec.Affine(delta, delta, 0, longestMove/length)
	}
	return delta
}

// advance returns θ + share·δ, projected onto the bounds.
func (c *proposalOptimizer) advance(theta, delta []float64, share float64) []float64 {
	to := make([]float64, len(theta))
	for j, p := range c.tuning.parameters {
		to[j] = p.clamp(math.FMA(share*c.units[j], delta[j], theta[j]))
	}
	return to
}

// roundedOff is the share of the hits that may be lost. A draw from far in a tail can round onto
// the end of the range, as 70 + 10·1e-16 does, and a beta law's density may well be 0 there.
const roundedOff = 1e-7

// admit shortens a move that would make the proposal invalid, as a negative
// scale does. It fails if the proposal could no longer draw one of the hits: the
// second moment falls as more is left out, so a tuner would go on into a wrong answer.
func (c *proposalOptimizer) admit(theta, to []float64) ([]float64, error) {
	for range 30 {
		c.above = c.logDensity(c.above, to)
		if math.IsNaN(vec.Greatest(c.above)) {
			to = c.tuning.between(theta, to, 0.5)
			continue
		}
		lost, all := 0.0, 0.0
		for i, log := range c.above {
			if c.Drawn[pipeline.ValueColumn][i] != 0 && special.IsFinite(c.level[i]) {
				if all += c.masses[i]; math.IsInf(log, -1) {
					lost += c.masses[i]
				}
			}
		}
		if lost > roundedOff*all {
			return nil, c.lostSupport(to)
		}
		return to, nil
	}
	return theta, nil
}

func (c *proposalOptimizer) lostSupport(theta []float64) *trial.Failure {
	var settings []string
	for j, p := range c.tuning.parameters[:min(len(theta), method.ShownComponents)] {
		settings = append(settings, p.name+" = "+digits.Short(theta[j], 4))
	}
	return &trial.Failure{
		Message: fmt.Sprintf("tuning leads to %s, where the proposal cannot draw points that add to the integral", strings.Join(settings, ", ")),
		Remedy:  "set min and max under tune so that every proposal between them covers all of that region",
	}
}
