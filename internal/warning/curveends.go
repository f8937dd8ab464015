package warning

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file lifts the warnings of the flat parts of a curve or a sweep. A survival curve starts at 1 and a distribution function at 0,
// and all the draws agree there because they must. That is no cause for alarm where the other elements vary.

// Acquit takes the rows of one method and budget along a curve or a sweep, in order.
func Acquit(series []*summary.Row) {
	varies := func(s *summary.Row) bool { return s.Sound() && !s.Agree() }
	if !slices.ContainsFunc(series, varies) {
		return
	}
	for start := 0; start < len(series); {
		end := start
		for end < len(series) && isFlat(series[end]) && series[end].Warnings[0].Code == series[start].Warnings[0].Code {
			end++
		}
		acquitStretch(series[start:end])
		start = max(end, start+1)
	}
}

// acquitStretch takes consecutive flat rows. A search of each would take too long, so those at the ends, which are the nearest to varying, stand for all.
func acquitStretch(rows []*summary.Row) {
	if len(rows) == 0 {
		return
	}
	certain := isCertain(rows[0]) && (len(rows) == 1 || isCertain(rows[len(rows)-1]))
	for _, s := range rows {
		switch {
		case certain:
			s.AcceptAsCertain()
		case s.AlwaysOccurred(): // it is right to many digits, which a 0 in place of a tiny probability is not
			s.AcceptAsLikely()
		}
	}
}

// isFlat reports whether all that is against a row is that its draws gave one value.
func isFlat(s *summary.Row) bool {
	return s.Error == nil && !s.Deterministic && len(s.Warnings) == 1 && (s.Warns(results.ZeroVariance) || s.Warns(results.NoHits)) && s.Estimate.Known()
}

// isCertain reports whether a search of the target finds no point at which a flat row's integrand has another value.
func isCertain(s *summary.Row) bool {
	seen := beyondSummands(s)
	seen.Limit = 1e-280
	if !seen.Summands.Known && (s.Hits == 0 || s.Misses() == 0) { // an indicator keeps no range
		value := stats.Widen(s.Pooled.Value)
		seen.Summands = stats.Range{Low: value, High: value, Known: true}
	}
	oneValue := seen.Summands.Known && seen.Summands.High.Sub(seen.Summands.Low).IsZero()
	if !oneValue || s.Function != nil || s.Traits.Interacting && !s.Traits.Even {
		return false
	}
	unseen := s.Source.Method.SearchUnseen(s.Index, seen)
	return unseen.Missed == 0 && !unseen.Unchecked
}
