package warning

import (
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file passes on the warnings that a method raises itself, because its design alone decides them.

// passOnUnbalancedN is advice, and casts no doubt.
//
// When: n is not a power of two, for a point set that wants one. If auto has chosen the set, it has won at this very n.
// Why: only then are its points evenly spread.
// What to do: use a power of two.
func passOnUnbalancedN(_ *Checker, row *summary.Row) {
	if row.Source.Choice == nil {
		copyFromMethod(row, results.UnbalancedN)
	}
}

// passOnLargeResample is advice too.
//
// When: sampling importance resampling keeps over a tenth of its draws.
// Why: many of those are then copies.
// What to do: lower resample.
func passOnLargeResample(_ *Checker, row *summary.Row) {
	copyFromMethod(row, results.LargeResample)
}

// passOnShortPeriod is for a generator of the user's own.
//
// When: it repeats itself within the run.
// Why: draws that repeat earlier ones add nothing, though the standard error counts them.
// What to do: choose other constants, or lower n.
func passOnShortPeriod(_ *Checker, row *summary.Row) {
	copyFromMethod(row, results.ShortPeriod)
}

// passOnWrongConditional is for a Gibbs sampler.
//
// When: a conditional law that the user has derived is not the target's.
// Why: the chains then settle on another law, and agree well on a wrong answer.
// What to do: check that formula.
func passOnWrongConditional(_ *Checker, row *summary.Row) {
	copyFromMethod(row, results.Biased)
}

// copyFromMethod gives a row the warnings with that code which its method has raised.
func copyFromMethod(row *summary.Row, code results.Code) {
	for _, warning := range row.Source.Warnings {
		if warning.Code == code {
			row.Warnings = append(row.Warnings, warning)
		}
	}
}
