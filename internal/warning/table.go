// Package warning holds every reason to doubt a row: one table of rules, and a file for each kind of warning.
package warning

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// Kind is a warning's code, with how it is shown.
type Kind struct {
	Code results.Code
	// Doubts says that the estimate itself is in doubt, and FarOff that it may lie so far from the others that figures should not make room for it.
	Doubts, FarOff bool
	// Label stands beside the row in figures, if it is not empty. One and Several say it of one method and of more.
	Label, One, Several string
	// gravity orders the kinds, from 0 for the gravest. A finding names only a row's gravest.
	gravity int
}

// phase is when a rule is applied, and to which rows at a time.
type phase int

const (
	// screening comes before a row's spread is measured. Its first rule to give a verdict ends it.
	screening phase = iota
	// ByMethod takes the rows of one method and integrand at all budgets.
	ByMethod
	// Searching takes one row, and may run for many at once.
	Searching
	// AmongRivals takes the rows of one integrand, point and budget.
	AmongRivals
)

// rule is one test that may give a warning.
type rule struct {
	kind   *Kind
	phase  phase
	check  func(j *Judge, rows []*summary.Row)
	screen func(s *summary.Row) verdict // in place of check, when screening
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

	{kind: &notConverged, phase: ByMethod, check: each(judgeTolerance)},
	{kind: &divergent, phase: ByMethod, check: each(judgeDivergences)},
	{kind: &unbalancedN, phase: ByMethod, check: judgeBalance},
	{kind: &largeResample, phase: ByMethod, check: fromJob(&largeResample)},
	{kind: &shortPeriod, phase: ByMethod, check: fromJob(&shortPeriod)},
	{kind: &biased, phase: ByMethod, check: fromJob(&biased)},
	{kind: &support, phase: ByMethod, check: judgeSupport},
	{kind: &support, phase: ByMethod, check: each(judgeReach)},
	{kind: &nearPole, phase: ByMethod, check: each(judgePole)},
	{kind: &rounding, phase: ByMethod, check: judgeTies},
	{kind: &heavyTail, phase: ByMethod, check: judged(judgeTail)},
	{kind: &controlMean, phase: ByMethod, check: each(judgeControls)},

	{kind: &support, phase: Searching, check: judged(judgeImproper)},
	{kind: &fewHits, phase: Searching, check: judged(judgeReplications)},
	{kind: &support, phase: Searching, check: judged(judgeUnseen)},

	{kind: &support, phase: AmongRivals, check: judgeConstants},
	{kind: &biased, phase: AmongRivals, check: judgeDisagreements},
	{kind: &biased, phase: AmongRivals, check: each(judgeBias)},
	{kind: &biased, phase: AmongRivals, check: each(judgeBound)},
	{kind: &underCoverage, phase: AmongRivals, check: each(judgeCoverage)},
	{kind: &noHits, phase: AmongRivals, check: adviseOnHits},
	{kind: &noHits, phase: AmongRivals, check: suggestAuto},
}

// Kinds lists them all, the gravest first.
func Kinds() (all []*Kind) {
	for _, r := range rules {
		if !slices.Contains(all, r.kind) {
			all = append(all, r.kind)
		}
	}
	slices.SortStableFunc(all, func(a, b *Kind) int { return a.gravity - b.gravity })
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

// Screen reports whether a row's spread is worth measuring.
func Screen(s *summary.Row) bool {
	for _, r := range rules {
		if r.phase != screening || s.Source.Constant[s.Index] {
			continue
		}
		if v := r.screen(s); v != passed {
			return v == measurable
		}
	}
	return true
}

// Judge applies the rules to the rows of one run.
type Judge struct {
	// comparisons is the number of rows, over which the chance of a false warning is shared.
	comparisons int
	tolerance   *results.Accuracy
	// These remember each method's searches.
	support map[*model.Method][]*results.Warning
	ties    map[*model.Method][]model.Ties
}

// NewJudge returns one for a run with so many rows.
func NewJudge(e *results.Experiment, rows int) *Judge {
	return &Judge{rows, e.Tolerance, map[*model.Method][]*results.Warning{}, map[*model.Method][]model.Ties{}}
}

// Apply runs the rules of a phase.
func (j *Judge) Apply(p phase, rows ...*summary.Row) {
	for _, r := range rules {
		if r.phase == p {
			r.check(j, rows)
		}
	}
}

// each makes a check of one that takes the rows one by one, unless they have failed.
func each(check func(j *Judge, s *summary.Row)) func(*Judge, []*summary.Row) {
	return func(j *Judge, rows []*summary.Row) {
		for _, s := range rows {
			if s.Error == nil {
				check(j, s)
			}
		}
	}
}

// judged makes a check of one that is too costly for every element of a long curve.
func judged(check func(j *Judge, s *summary.Row)) func(*Judge, []*summary.Row) {
	return each(func(j *Judge, s *summary.Row) {
		if s.Source.Judges[s.Index] == s.Index && !s.Source.Constant[s.Index] {
			check(j, s)
		}
	})
}

// Share gives the other elements of a long curve what those checks have found at the nearest that had them. The rows go by integrand, so many to each.
func Share(rows []*summary.Row, each int) {
	for i, s := range rows {
		judge := rows[i+(s.Source.Judges[s.Index]-s.Index)*each]
		for _, w := range judge.Warnings {
			if (w.Code == results.HeavyTail || w.Code == results.Support) && !s.Warns(w.Code) && !s.Source.Constant[s.Index] {
				s.Warn(w.Code, "%s This was found at %s, nearby.", w.Message, judge.Integrand)
			}
		}
		s.LongTailed = judge.LongTailed
	}
}

// fromJob passes on the warnings of a kind that a method has raised itself, from its design.
func fromJob(k *Kind) func(*Judge, []*summary.Row) {
	return each(func(_ *Judge, s *summary.Row) {
		for _, warning := range s.Source.Warnings {
			if warning.Code == k.Code {
				s.Warnings = append(s.Warnings, warning)
			}
		}
	})
}

// falseAlarm is the chance, for each of these tests, that it warns of any row of a sound experiment with normal trials.
const falseAlarm = 1e-4

func whole(count float64) string { return digits.Count(int64(math.Round(count))) }

// Of lists the kinds of a row's warnings, the gravest first.
func Of(row *results.Row) []*Kind {
	if len(row.Warnings) == 0 {
		return nil
	}
	return slices.DeleteFunc(Kinds(), func(k *Kind) bool { return !row.Warns(k.Code) })
}

// Expectable lists what an expectation may claim of a row's warnings: that there is none, or a code.
func Expectable() []string {
	codes := []string{model.NoWarning}
	for _, kind := range Kinds() {
		codes = append(codes, string(kind.Code))
	}
	return codes
}
