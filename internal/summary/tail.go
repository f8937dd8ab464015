package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file allows for the draw that the trials have not yet met.
//
// Student's interval takes the trials to be normal. They are not if a few draws from a long tail decide how they differ,
// as with Sobol's points on exp(z), where all is exact but the one point in the last slice. A run that has had no large draw then has
// both too low an estimate and too small a spread, and nothing in its trials shows that. But its greatest values show
// how far beyond them the next record would lie, and so how far one such draw would pull the estimate.

// tailValues of the greatest summands give the scale of a tail.
const tailValues = 20

// unseenDraws is the number of further records that an interval allows for. By the rule of three,
// what has not happened in a run may still happen three times in another, at the level of 95%.
const unseenDraws = 3

// negligibleLean is the share of an interval's arm under which it is left as Student's.
const negligibleLean = 0.05

// tailPull is how far one draw that passes all the others on that side would move the estimate, by its excess over them. It is 0 if unknown.
func (s *Row) tailPull(side int) float64 {
	var top stats.Largest
	top.Reset(1 + tailValues)
	for _, o := range s.Outcomes[:min(len(s.Outcomes), s.Source.Inspected())] {
		if o.Checks == nil {
			continue
		}
		own := o.Checks.Tails[side].Last(1 + tailValues)
		if last := len(own.Values) - 1; last >= 0 {
			top.Offer(own.Values, own.Values[0], own.Values[last], stats.Scaled(1, own.Exponent))
		}
	}
	draws := s.draws()
	if len(top.Values) < 2 || draws < EnoughHits { // so few have no tail to speak of, and a warning looks at their shape
		return 0
	}
	meanExcess := stats.Describe(top.Values[1:]).Mean - top.Values[0]
	pull := s.inUnitsOfEstimate(stats.Scaled(meanExcess/draws, top.Exponent))
	pull *= s.copies()
	if len(s.Source.Controls) > 0 { // they take away as much of the tail as of the error
		pull *= min(1, s.TrialEstimates.SD/s.UncontrolledError())
	}
	if !(pull > 0) {
		return 0
	}
	return pull
}

// particleCopies is about how many of a population's last points descend from one, and lie near it.
const particleCopies = 4

// copies is the number of a row's draws that go with each independent one. A chain that has reached a record stays near it for that long.
func (s *Row) copies() float64 {
	switch {
	case s.Traits.Correlated && s.Mixing.Draws > s.Mixing.ESS:
		return s.Mixing.Draws / s.Mixing.ESS
	case s.Traits.Interacting:
		return particleCopies
	}
	return 1
}

// inUnitsOfEstimate turns a change of the summands' mean into one of the estimate.
func (s *Row) inUnitsOfEstimate(change stats.Wide) float64 {
	if s.Normalized() && !s.Traits.Rejects {
		change = change.Div(stats.FromLog(s.Details.LogNormalizingConstant.Float64()))
	}
	return change.Mul(s.Source.Scales[s.Index]).Float()
}

// withUnseenTail lengthens the arm on the side of the longer tail. Two equal tails leave the trials symmetric, and Student's interval right.
// It at most doubles the arm, since a design may cancel the tail in a way that the summands do not show.
func (s *Row) withUnseenTail(reach arms) arms {
	lean := unseenDraws * (s.pulls.above - s.pulls.below)
	switch {
	case s.Stepped():
	case lean > negligibleLean*reach.above:
		reach.above += min(lean, reach.above)
	case -lean > negligibleLean*reach.below:
		reach.below += min(-lean, reach.below)
	}
	return reach
}

// recordDistance is how many mean excesses a new record lies from the draw whose place it takes, in a tail such as the lognormal's.
const recordDistance = 7

// unseenVariance is the share that one such record would add to the variance of the trials.
// It is bounded, since a design may cancel the tail, and more tightly where many trials would have shown the like of it.
func (s *Row) unseenVariance() float64 {
	share := Square(recordDistance * s.pulls.longer() / s.Pooled.StdError)
	if math.IsNaN(share) {
		return 0
	}
	return min(share, 1.5, 1.5*math.Pow(FewTrials/s.TrialEstimates.Count, 0.2))
}
