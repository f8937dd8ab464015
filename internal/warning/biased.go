package warning

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var biased = Kind{
	Code: results.Biased, gravity: 8, Doubts: true, FarOff: true, Label: "biased",
	One: "is further off than chance explains", Several: "are further off than chance explains",
}

// judgeBias tests the estimate against the exact value.
func judgeBias(j *Judge, s *summary.Row) {
	if share := s.Exact.Float64() / s.Height; s.Binomial() && s.Warns(results.ZeroVariance) && s.Misses() == 0 && math.Pow(share, s.Hits) < falseAlarm/float64(j.comparisons) {
		s.Warn(results.Biased, "By the exact value the event should have failed in about %s of those evaluations. Check exact, and the method's own formulas or generator.", whole((1-share)*s.Hits))
	}
	if !s.Measured() || !s.Exact.Known() {
		return
	}
	if distance := distance(s, stats.Contrast{Value: s.Exact.Float64(), DF: s.Df}, j.comparisons); distance != "" {
		s.Warn(results.Biased, "The estimate is %s away from the exact value, more than chance explains. "+
			"Check exact and the method's own formulas, and that any proposal covers all of the region that matters; if they are right, raise n.", distance)
	}
}

// distance says how far the estimate is from another value, or is "" if chance explains that.
func distance(s *summary.Row, from stats.Contrast, comparisons int) string {
	gap, stdError := math.Abs(s.Pooled.Value-from.Value), math.Hypot(s.StdError.Float64(), from.StdError)
	// An exact value may be typed to about ten digits, which is no disagreement.
	allowed := stats.StudentCritical(1-falseAlarm/float64(comparisons), min(s.Df, from.DF))*stdError + s.Rounding() + 1e-10*math.Abs(from.Value)
	switch {
	case !(gap > allowed):
		return ""
	case stdError > s.Rounding():
		return digits.Significant(gap, 2) + " (" + digits.Significant(gap/stdError, 2) + " standard errors)"
	}
	return digits.Significant(gap, 2)
}

// judgeDisagreements holds rows against one another where there is no exact value. Two estimates that
// disagree show only that one is wrong, so a row is blamed alone only if something else speaks against it.
func judgeDisagreements(j *Judge, rivals []*summary.Row) {
	if rivals[0].Exact.Known() {
		return
	}
	witnesses := slices.DeleteFunc(slices.Clone(rivals), func(s *summary.Row) bool { return !s.Sound() || s.Warns(results.ZeroVariance) })
	opponents := map[*summary.Row][]*summary.Row{}
	apart := func(s, other *summary.Row) string {
		return distance(s, stats.Contrast{Value: other.Pooled.Value, StdError: other.StdError.Float64(), DF: other.Df}, j.comparisons*max(1, len(witnesses)-1))
	}
	for _, s := range rivals {
		for _, other := range witnesses {
			// A plain row with a heavy tail has been told already that its error is far too small.
			if s != other && s.Measured() && (!s.Traits.Plain || !s.Warns(results.HeavyTail)) && apart(s, other) != "" {
				opponents[s] = append(opponents[s], other)
			}
		}
	}
	// Of two rows, one that agrees with a row which is known to miss a region has probably missed it too.
	sidesWithAMiss := func(s, other *summary.Row) int {
		for _, third := range rivals {
			if !third.Measured() || !third.Warns(results.Support) {
				continue
			}
			own, theirs := apart(s, third) == "", apart(other, third) == ""
			if own && !theirs {
				return 1
			} else if theirs && !own {
				return -1
			}
		}
		return 0
	}
	for _, s := range rivals {
		suspicion := func(other *summary.Row) int {
			if !slices.Contains(witnesses, s) {
				return 1
			}
			return cmp.Or(sidesWithAMiss(s, other), suspectBeside(s, other), cmp.Compare(len(opponents[s]), len(opponents[other])))
		}
		if len(opponents[s]) == 0 {
			continue
		}
		switch other := slices.MaxFunc(opponents[s], func(a, b *summary.Row) int { return cmp.Compare(suspicion(a), suspicion(b)) }); suspicion(other) {
		case 1:
			s.Warn(results.Biased, "The estimate is %s away from the estimate of %s, more than chance explains, and this is the likelier to be wrong. "+
				"Check the method's own formulas, and that any proposal covers all of the region that matters; if they are right, raise n.", apart(s, other), other.Method)
		case 0:
			s.Warn(results.Biased, "The estimate is %s away from the estimate of %s, more than chance explains. Nothing shows which of the two is wrong: "+
				"add a third method, or raise n.", apart(s, other), other.Method)
		}
	}
}

// suspectBeside returns 1 if the row is the likelier of two to be wrong, −1 if the other is, and 0 if their designs do not say.
func suspectBeside(s *summary.Row, other *summary.Row) int {
	for _, against := range []func(s, other *summary.Row) bool{
		// It rests on a formula or a mean that the user has derived.
		func(s, _ *summary.Row) bool { return s.Source.Method.Restated || len(s.Source.Controls) > 0 },
		func(s, _ *summary.Row) bool { return s.LongTailed },
		// Its weights rest on far fewer draws.
		func(s, other *summary.Row) bool {
			return s.Normalized() && s.Details.ESS.Float64() < min(other.Details.ESS.Float64(), float64(s.N))/10
		},
		func(s, _ *summary.Row) bool { return s.Traits.Correlated },
		// Independent, unweighted draws have nothing to go wrong but chance.
		func(s, other *summary.Row) bool {
			return other.Traits.Plain && !other.Details.ESS.Known() && !s.Traits.Plain
		},
	} {
		if own, theirs := against(s, other), against(other, s); own && !theirs {
			return 1
		} else if theirs && !own {
			return -1
		}
	}
	return 0
}

// judgeBound holds the first trial against the Koksma–Hlawka bound, which cannot fail if the variation is right.
func judgeBound(_ *Judge, s *summary.Row) {
	bound := s.Details.Named[trial.Bound].Float64()
	if miss := math.Abs(s.Trials[0].Estimate.Float64() - s.Exact.Float64()); miss > bound+s.Rounding()+1e-10*math.Abs(s.Exact.Float64()) {
		s.Warn(results.Biased, "The first trial errs by %s, above the Koksma–Hlawka bound of %s. That bound always holds, so the variation is wrong, unless exact is. "+
			"It is that of the integrand, times any weight, as a function of the uniforms.", digits.Significant(miss, 3), digits.Significant(bound, 3))
	}
}
