package warning

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for the flat parts of a curve or a sweep. A survival curve starts at 1 and a distribution function
// at 0, and all the draws agree there because they must. The screening sees one row at a time, and so has given each
// such row no-hits or zero-variance.

// leastProbability is about the least that the search of a target can reach.
const leastProbability = 1e-280

// excuseFlatStretches is the one rule that takes a warning away.
//
// When: other rows of the series vary, and a search finds no point at which a flat row's integrand has another value.
// Why: the row is then exact, and has the standard error 0.
// What to do: nothing.
//
// An event that has always occurred is excused even if the search does find such a point. Its estimate is right to
// many digits, which a 0 in place of a tiny probability is not.
func excuseFlatStretches(_ *Checker, series []*summary.Row) {
	varies := func(row *summary.Row) bool { return row.Sound() && !row.TrialsAgree() }
	if !slices.ContainsFunc(series, varies) {
		return
	}

	for _, stretch := range flatStretches(series) {
		exact := isExactStretch(stretch)
		for _, row := range stretch {
			switch {
			case exact:
				row.Warnings = []results.Warning{}
				row.MeasureAsExact()
			case row.AlwaysOccurred():
				row.Warnings = []results.Warning{}
				row.MeasureAsAlwaysOccurred()
			}
		}
	}
}

// flatStretches returns each run of consecutive flat rows that have the same warning.
func flatStretches(series []*summary.Row) [][]*summary.Row {
	var stretches [][]*summary.Row
	for i, row := range series {
		if !isFlat(row) {
			continue
		}
		continues := i > 0 && isFlat(series[i-1]) && series[i-1].Warnings[0].Code == row.Warnings[0].Code
		if !continues {
			stretches = append(stretches, nil)
		}
		last := len(stretches) - 1
		stretches[last] = append(stretches[last], row)
	}
	return stretches
}

// isFlat reports whether all that is against a row is that its draws gave one value.
func isFlat(row *summary.Row) bool {
	if row.Error != nil || row.Deterministic || !row.Estimate.Known() || len(row.Warnings) != 1 {
		return false
	}
	return row.Warns(results.ZeroVariance) || row.Warns(results.NoHits)
}

// isExactStretch reports whether the rows of a flat stretch are exact. A search of each would take too long, so
// those at the ends, which are the nearest to varying, stand for all.
func isExactStretch(rows []*summary.Row) bool {
	if !isExact(rows[0]) {
		return false
	}
	return len(rows) == 1 || isExact(rows[len(rows)-1])
}

// isExact reports whether a search of the target finds no point at which a flat row's integrand has another value.
func isExact(row *summary.Row) bool {
	seen := seenForSearchBeyond(row)
	seen.Limit = leastProbability

	// An indicator keeps no range of its summands, but if it has never changed, its estimate is their one value.
	if !seen.Summands.Known && (row.Hits == 0 || row.Misses() == 0) {
		value := stats.Widen(row.Pooled.Value)
		seen.Summands = stats.Range{Low: value, High: value, Known: true}
	}

	hasOneValue := seen.Summands.Known && seen.Summands.Width().IsZero()
	if !hasOneValue || row.Function != nil || hasUnevenParticles(row) {
		return false
	}

	unseen := searchUnseen(row, seen)
	return unseen.Missed == 0 && !unseen.Unchecked
}
