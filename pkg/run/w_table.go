package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// kind is a warning's code, with how it is shown.
type kind struct {
	code results.Code
	// doubts says that the estimate itself is in doubt, and farOff that it may lie so far from the others that figures should not make room for it.
	doubts, farOff bool
	// gravity orders the kinds, from 1 for the gravest. A finding names only a row's gravest.
	gravity int
	// label stands beside the row in figures, if it is not empty. one and several say it of one method and of more.
	label, one, several string
}

// phase is when a rule is applied, and to which rows at a time.
type phase int

const (
	// screening comes before a row's spread is measured. Its first rule to give a verdict ends it.
	screening phase = iota
	// byMethod takes the rows of one method and integrand at all budgets.
	byMethod
	// searching takes one row, and may run for many at once.
	searching
	// amongRivals takes the rows of one integrand, point and budget.
	amongRivals
)

// rule is one test that may give a warning.
type rule struct {
	kind   *kind
	phase  phase
	check  func(j *judge, rows []*summary)
	screen func(s *summary) verdict // in place of check, when screening
}

// rules are in the order in which they are applied. The rules of each kind are in its file.
var rules = []rule{
	{kind: &notConverged, screen: judgeConvergence},
	{kind: &noHits, screen: judgeNoHits},
	{kind: &underflow, screen: judgeUnderflow},
	{kind: &fewHits, screen: judgeLostTrials},
	{kind: &lowESS, screen: judgeWeights},
	{kind: &fewHits, screen: judgeFewHits},
	{kind: &zeroVariance, screen: judgeZeroVariance},
	{kind: &fewHits, screen: judgeFewMisses},

	{kind: &notConverged, phase: byMethod, check: each(judgeTolerance)},
	{kind: &unbalancedN, phase: byMethod, check: fromJob(&unbalancedN)},
	{kind: &largeResample, phase: byMethod, check: fromJob(&largeResample)},
	{kind: &biased, phase: byMethod, check: fromJob(&biased)},
	{kind: &support, phase: byMethod, check: judgeSupport},
	{kind: &rounding, phase: byMethod, check: judgeTies},
	{kind: &heavyTail, phase: byMethod, check: each(judgeTail)},
	{kind: &controlMean, phase: byMethod, check: each(judgeControls)},

	{kind: &support, phase: searching, check: each(judgeUnseen)},

	{kind: &biased, phase: amongRivals, check: judgeDisagreements},
	{kind: &biased, phase: amongRivals, check: each(judgeBias)},
	{kind: &underCoverage, phase: amongRivals, check: each(judgeCoverage)},
	{kind: &noHits, phase: amongRivals, check: adviseOnHits},
}

// kinds lists them all, the gravest first.
func kinds() (all []*kind) {
	for _, r := range rules {
		if !slices.Contains(all, r.kind) {
			all = append(all, r.kind)
		}
	}
	slices.SortStableFunc(all, func(a, b *kind) int { return a.gravity - b.gravity })
	return all
}

// verdict is what a screening rule says of a row.
type verdict int

const (
	passed verdict = iota
	// measurable and unmeasurable end the screening, and say whether the trials tell anything about their error.
	measurable
	unmeasurable
)

// measurableUnless returns one of those two.
func measurableUnless(useless bool) verdict {
	if useless {
		return unmeasurable
	}
	return measurable
}

// screen reports whether a row's spread is worth measuring.
func screen(s *summary) bool {
	for _, r := range rules {
		if r.phase != screening {
			continue
		}
		if v := r.screen(s); v != passed {
			return v == measurable
		}
	}
	return true
}

// judge applies the rules to the rows of one run.
type judge struct {
	// comparisons is the number of rows, over which the chance of a false warning is shared.
	comparisons int
	tolerance   *results.Accuracy
	// These remember each method's searches.
	support map[*model.Method][]*results.Warning
	ties    map[*model.Method][]model.Ties
}

// newJudge returns one for a run with so many rows.
func newJudge(e *results.Experiment, rows int) *judge {
	return &judge{rows, e.Tolerance, map[*model.Method][]*results.Warning{}, map[*model.Method][]model.Ties{}}
}

// apply runs the rules of a phase.
func (j *judge) apply(p phase, rows ...*summary) {
	for _, r := range rules {
		if r.phase == p {
			r.check(j, rows)
		}
	}
}

// each makes a check of one that takes the rows one by one, unless they have failed.
func each(check func(j *judge, s *summary)) func(*judge, []*summary) {
	return func(j *judge, rows []*summary) {
		for _, s := range rows {
			if s.Error == nil {
				check(j, s)
			}
		}
	}
}

// fromJob passes on the warnings of a kind that a method has raised itself, from its design.
func fromJob(k *kind) func(*judge, []*summary) {
	return each(func(_ *judge, s *summary) {
		for _, warning := range s.job.Warnings {
			if warning.Code == k.code {
				s.Warnings = append(s.Warnings, warning)
			}
		}
	})
}

// falseAlarm is the chance, for each of these tests, that it warns of any row of a sound experiment with normal trials.
const falseAlarm = 1e-4

func whole(count float64) string { return digits.Count(int64(math.Round(count))) }
