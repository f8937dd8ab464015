package run

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds rows against one another where there is no exact value. Two estimates that
// disagree show only that one is wrong, so a row is blamed alone only if something else speaks against it.

// judgeDisagreements takes the rows of one integrand, point and budget.
func judgeDisagreements(rivals []*summary, comparisons int) {
	if rivals[0].Exact.Known() {
		return
	}
	witnesses := slices.DeleteFunc(slices.Clone(rivals), func(s *summary) bool { return !s.Sound() || s.Warns(results.ZeroVariance) })
	opponents := map[*summary][]*summary{}
	distance := func(s, other *summary) string {
		return s.distance(stats.Contrast{Value: other.pooled.Value, StdError: other.StdError.Float64(), DF: other.df}, comparisons*max(1, len(witnesses)-1))
	}
	for _, s := range rivals {
		for _, other := range witnesses {
			// A plain row with a heavy tail has been told already that its error is far too small.
			if s != other && s.measured() && (!s.job.method.Plain || !s.Warns(results.HeavyTail)) && distance(s, other) != "" {
				opponents[s] = append(opponents[s], other)
			}
		}
	}
	for _, s := range rivals {
		suspicion := func(other *summary) int {
			if !slices.Contains(witnesses, s) {
				return 1
			}
			return cmp.Or(s.suspectBeside(other), cmp.Compare(len(opponents[s]), len(opponents[other])))
		}
		if len(opponents[s]) == 0 {
			continue
		}
		switch other := slices.MaxFunc(opponents[s], func(a, b *summary) int { return cmp.Compare(suspicion(a), suspicion(b)) }); suspicion(other) {
		case 1:
			s.warn(results.Biased, "The estimate is %s away from the estimate of %s, more than chance explains, and this is the likelier to be wrong. "+
				"Check the method's own formulas, and that any proposal covers all of the region that matters; if they are right, raise n.", distance(s, other), other.Method)
		case 0:
			s.warn(results.Biased, "The estimate is %s away from the estimate of %s, more than chance explains. Nothing shows which of the two is wrong: "+
				"add a third method, or raise n.", distance(s, other), other.Method)
		}
	}
}

// suspectBeside returns 1 if the row is the likelier of two to be wrong, −1 if the other is, and 0 if their designs do not say.
func (s *summary) suspectBeside(other *summary) int {
	for _, against := range []func(s, other *summary) bool{
		// It rests on a formula or a mean that the user has derived.
		func(s, _ *summary) bool { return s.job.method.Restated || len(s.job.Controls) > 0 },
		func(s, _ *summary) bool { return s.longTailed },
		// Its weights rest on far fewer draws.
		func(s, other *summary) bool {
			return s.Details.LogNormalizingConstant.Known() && s.Details.ESS.Float64() < min(other.Details.ESS.Float64(), float64(s.N))/10
		},
		func(s, _ *summary) bool { return s.job.Lingers },
		// Independent, unweighted draws have nothing to go wrong but chance.
		func(s, other *summary) bool {
			return other.job.method.Plain && !other.Details.ESS.Known() && !s.job.method.Plain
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
