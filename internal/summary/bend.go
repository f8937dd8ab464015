package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file checks the delta method, which takes a formula of summaries for a straight line over the range of their errors.
//
// The summaries themselves are nearly normal, so the values that they may truly have are known; see plausible.go.
// The formula is computed at those. If it follows its tangent there, the delta method stands. If not, the interval holds the middle
// of its values, as in the parametric bootstrap. For a ratio that is nearly Fieller's interval, and for argmax it is made of the possible answers.

// PoleReach is the number of standard errors within which a formula must be finite, for its estimate to be sound.
const PoleReach = 4.5

// straightEnough is the share by which a formula may leave its tangent at PoleReach. At two standard errors that is under a tenth.
const straightEnough = 0.2

// plausibleDraws fix the ends of an interval to about 2% of its arms.
const plausibleDraws = 4000

// bend is what the formula of a row does over the range of its summaries' errors.
type bend struct {
	// curved says that arms and stdError take the place of the delta method's.
	curved   bool
	arms     arms
	stdError float64
	df       float64
	// jumps says that the formula moves only by jumps, so that no slope and no trial's own error means anything.
	jumps bool
	// pole says that it is infinite or undefined within PoleReach, and unbounded that it is so within the interval.
	pole, unbounded bool
	// trialPole says that it is so within PoleReach errors of one trial. Single trials may then have no variance.
	trialPole bool
}

// NearPole reports whether chance alone could take the row's summaries to where its formula is infinite or undefined.
func (s *Row) NearPole() bool { return s.bend.pole }

// examineFormula finds the row's bend, and how far the trials' own errors can then be believed.
func (s *Row) examineFormula() {
	s.Spread.ownBias = s.ownBias()
	s.bend = s.measureBend()
	if s.bend.trialPole {
		s.Spread.ownBias += rankBias
	}
	if (s.bend.curved || s.bend.jumps) && !s.Function.Formula.Lone && len(s.Source.Controls) > 0 {
		s.dropControls()
	}
	if s.bend.jumps {
		s.dropSlopes()
	}
}

// dropControls takes the estimate from the draws alone. A control corrects it along the tangent, which a curved formula does not follow.
func (s *Row) dropControls() {
	for i := range s.pool.values {
		s.pool.values[i] = s.Function.Estimate + s.Function.Influences[i]
	}
	s.Pooled = s.pool.first(len(s.pool.values))
	s.Pooled.Value = s.Function.Estimate
	s.Estimate = results.NumberOf(s.Function.Estimate)
}

// dropSlopes forgets all that the delta method has said of a formula that jumps.
func (s *Row) dropSlopes() {
	s.Function.Stepped = true
	s.Pooled.StdError = s.bend.stdError
	for i, o := range s.Outcomes {
		withoutError := *o
		withoutError.StdError = math.NaN()
		s.Outcomes[i] = &withoutError
	}
	for i := range s.Trials {
		s.Trials[i].StdError = results.Number{}
	}
}

func (s *Row) measureBend() (b bend) {
	if s.Function == nil || s.Function.Formula == nil || s.Deterministic || !special.IsFinite(s.Function.Estimate) {
		return b
	}
	p := s.plausibleValues()
	if p == nil {
		return b
	}
	formula := s.Function.Formula
	b.df = p.df
	z := s.studentCritical(math.Inf(1))
	t := s.studentCritical(p.df)
	// With few degrees of freedom the errors themselves are uncertain, and every distance grows as Student's t does.
	widening := t / z
	if !formula.Lone {
		b.trialPole = p.distanceToPole(PoleReach*math.Sqrt(s.TrialEstimates.Count)) < math.Inf(1)
	}
	flat := !slices.ContainsFunc(formula.Terms, func(term trial.Term) bool { return term.Slope != 0 })
	b.jumps = flat && !formula.Lone && !s.Function.Stepped
	if p.isStraight(PoleReach * widening) {
		return b
	}

	if !formula.Lone {
		distance := p.distanceToPole(PoleReach * widening)
		b.pole = distance < math.Inf(1)
		b.unbounded = distance <= t
	}
	moves, tangent := p.moves(p.normalDraws(plausibleDraws, widening))
	b.curved = true
	b.arms = middleOf(moves, s.Level)
	straight := middleOf(tangent, s.Level)
	// A jump that lies within the step of the numerical derivative gives the tangent a slope of any size.
	b.jumps = b.jumps || !b.pole && straight.longer() > 3*b.arms.longer()
	switch {
	case b.jumps:
		// An interval of one value claims certainty, so any answer that is at all possible belongs to it.
		farthest, _ := p.moves(p.rays(t + jumpMargin))
		b.arms = b.arms.holding(middleOf(farthest, 1))
		b.stdError = 0
		if b.arms.longer() > 0 {
			b.stdError = stats.RootMeanSquare(moves)
		}
	case !b.pole && !formula.Lone && p.folds(moves, b.arms, PoleReach*widening):
		b.arms = unfolded(b.arms.holding(straight), median(moves))
		b.stdError = p.tangentError()
	default:
		b.stdError = p.tangentError()
	}
	if !special.IsFinite(b.stdError) {
		b.stdError = b.arms.longer() / t
	}
	return b
}

// jumpMargin is how many standard errors beyond Student's t a jump still counts as possible.
const jumpMargin = 1.5

// folds reports whether the formula turns back or has a corner within reach, as abs, a square and max do. Its estimate is then biased:
// the greatest of several equal means is too high. The plausible values have that bias once more, so their middle lies on the wrong side.
func (p *plausible) folds(moves []float64, middle arms, reach float64) bool {
	if math.Abs(median(moves)) > 0.03*middle.longer() {
		return true
	}
	steepest := p.steepest()
	points := make([][]float64, 2*pointsOfRay+1)
	for i := range points {
		points[i] = scaled(steepest, reach*float64(i-pointsOfRay)/pointsOfRay/p.tangentError())
	}
	alongTangent, _ := p.moves(points)
	return !slices.IsSorted(alongTangent)
}

// unfolded turns the arm that a bias has lengthened to the other side, as the basic bootstrap does, and adds the bias, which the estimate has too.
func unfolded(reach arms, bias float64) arms {
	if bias >= 0 {
		return arms{below: max(reach.below, reach.above+bias), above: reach.above}
	}
	return arms{below: reach.below, above: max(reach.above, reach.below-bias)}
}

// middleOf returns how far the middle share of some moves reaches each way. It passes over those that are undefined.
func middleOf(moves []float64, share float64) arms {
	sorted := slices.DeleteFunc(slices.Clone(moves), math.IsNaN)
	if len(sorted) == 0 {
		return arms{}
	}
	slices.Sort(sorted)
	outside := int(float64(len(sorted)) * (1 - share) / 2)
	return arms{below: max(0, -sorted[outside]), above: max(0, sorted[len(sorted)-1-outside])}
}

// isStraight reports whether the formula keeps near its tangent, out to so many standard errors.
func (p *plausible) isStraight(reach float64) bool {
	// In many dimensions a ray moves each contrast of the terms only a little, so some draws of twice the usual size join them.
	moves, tangent := p.moves(slices.Concat(p.rays(reach), p.normalDraws(randomRays, reach/3)))
	allowed := straightEnough*reach*p.tangentError() + 1e-12*math.Abs(p.estimate)
	for i, move := range moves {
		if !(math.Abs(move-tangent[i]) <= allowed) {
			return false
		}
	}
	return true
}

// A search for a pole looks at so many points of each ray, and then zooms in on the highest, so many times.
const pointsOfRay, zooms = 16, 4

// distanceToPole returns the least number of standard errors at which the formula is infinite or undefined, or +Inf if that is over reach.
// Each zoom comes eight times nearer to the highest point. A smooth peak or a jump stays as high as it was, but a pole grows.
func (p *plausible) distanceToPole(reach float64) float64 {
	distance := math.Inf(1)
	if p.isStraight(reach) {
		return distance
	}
	for _, ray := range p.rays(1) {
		from, to := 0.0, reach
		var firstHeight, height, at float64
		for zoom := 0; zoom <= zooms && !math.IsInf(height, 1); zoom++ {
			at, height = p.highestPoint(ray, from, to)
			step := (to - from) / pointsOfRay
			from, to = max(0, at-step), min(reach, at+step)
			if zoom == 0 {
				firstHeight = height
			}
		}
		if math.IsInf(height, 1) || height > 30*firstHeight {
			distance = min(distance, at)
		}
	}
	return distance
}

// highestPoint returns where the formula is farthest from the estimate, on a stretch of a ray. The first undefined point is infinitely far.
func (p *plausible) highestPoint(ray []float64, from, to float64) (at, height float64) {
	distances := make([]float64, pointsOfRay+1)
	points := make([][]float64, len(distances))
	for i := range distances {
		distances[i] = from + (to-from)*float64(i)/pointsOfRay
		points[i] = scaled(ray, distances[i])
	}
	moves, _ := p.moves(points)
	for i, move := range moves {
		if !special.IsFinite(move) {
			return distances[i], math.Inf(1)
		}
		if math.Abs(move) > height {
			at, height = distances[i], math.Abs(move)
		}
	}
	return at, height
}
