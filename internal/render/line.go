package render

import (
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// line is a row of results with all that a table shows beside it.
type line struct {
	*results.Row
	timing results.RowTiming
	// rate is nil unless the run has several budgets.
	rate *results.Rate
	// verdict is that on the row and its rivals: the other methods at its budget and point.
	verdict results.QuantityVerdict

	methodIndex int
	account     *results.Account
	isBaseline  bool

	notes []doc.Note
	// marks stand after its name. They are those of its notes, unless a table has notes of its own.
	marks []string
}

// line returns that of the row with an index, and adds its notes to a list.
func (r *run) line(index int, list *noteList) line {
	row := &r.Rows[index]
	l := line{
		Row:        row,
		rate:       r.rateOf(row),
		verdict:    r.verdicts.On(row),
		account:    &results.Account{},
		isBaseline: row.Method == r.Experiment.Baseline,
	}
	if r.Timing != nil && index < len(r.Timing.Rows) {
		l.timing = r.Timing.Rows[index]
	}
	for i, method := range r.Experiment.Methods {
		if method.Name == row.Method {
			l.methodIndex = i
			l.account = r.accounts[method.Name]
		}
	}

	l.notes = l.annotate(list)
	l.marks = marksOf(l.notes)
	return l
}

func (r *run) rateOf(row *results.Row) *results.Rate {
	for i, rate := range r.Rates {
		if rate.Method == row.Method && rate.Integrand == row.Integrand && maps.Equal(rate.Params, row.Params) {
			return &r.Rates[i]
		}
	}
	return nil
}

// The notes that a report adds to the stored warnings.
const (
	notRandomHeading = "not random"
	notRandomMessage = "One trial says all that there is. It has an error but no variance, and cannot estimate that " +
		"error: only an exact value, or a run at a larger n, shows how many of its digits are right."

	noErrorHeading = "no error"
	noErrorMessage = "The points of this method depend on one another, so one trial cannot show its error. " +
		"Raise replicates."

	rareEventHeading = "rare event"
	rareEventMessage = "These trials have too few hits to show their own variance. " +
		"The ratios use the variance that the best other method's draws imply for them, (E[w·g²]−I²)/n."

	disagreementHeading = "disagreement"
	disagreementMessage = "These methods' estimates are further apart than chance explains, so at least one is " +
		"wrong. The usual cause is a proposal or a set of strata that misses part of the region that matters, " +
		"which makes an estimate too small."
)

// annotate returns the line's notes, as they stand in a list.
func (l line) annotate(list *noteList) []doc.Note {
	var notes []doc.Note
	if l.Error != nil {
		notes = append(notes, list.add(failedWord, *l.Error+"."))
	}
	for _, warning := range l.Warnings {
		notes = append(notes, list.add(string(warning.Code), warning.Message))
	}
	if l.Deterministic && l.Error == nil {
		notes = append(notes, list.add(notRandomHeading, notRandomMessage))
	}
	if l.needsReplicates() {
		notes = append(notes, list.add(noErrorHeading, noErrorMessage))
	}
	if l.isBaseline && l.VarianceRatio != nil && l.VarianceRatio.Basis == results.BasisWeights {
		notes = append(notes, list.add(rareEventHeading, rareEventMessage))
	}
	if l.isDisputed() {
		notes = append(notes, list.add(disagreementHeading, disagreementMessage))
	}
	return notes
}

// needsReplicates reports whether it lacks a standard error only because it has a single trial.
func (l line) needsReplicates() bool {
	hasOtherReason := l.Deterministic || l.Error != nil || l.Warns(results.NoHits) || l.Warns(results.ZeroVariance)
	return l.Replicates == 1 && !l.StdError.Known() && !hasOtherReason
}

// isExact reports whether the method leaves no error at all.
func (l line) isExact() bool {
	return verdict.IsExact(l.Row)
}

// isBest reports whether the verdict names it the best of its rivals.
func (l line) isBest() bool {
	return l.verdict.Outcome == results.OutcomeBest && l.verdict.Method == l.Method
}

// isDisputed reports whether it is sound, but disagrees with a rival that is sound too.
func (l line) isDisputed() bool {
	return slices.Contains(l.verdict.Disputed, l.Method)
}

func (l line) hasRate() bool {
	return l.rate != nil && l.rate.Slope.Known()
}

// hasRatio reports whether its variance has been set against the baseline's.
func (l line) hasRatio() bool {
	return !l.isBaseline && l.VarianceRatio != nil
}

// hasUnclearRatio reports whether it has one whose interval covers 1.
func (l line) hasUnclearRatio() bool {
	if !l.hasRatio() {
		return false
	}
	isClear := l.VarianceRatio.Low.Float64() > 1 || l.VarianceRatio.High.Float64() < 1
	return !isClear
}

// name returns its method's, for a sentence.
func (l line) name() doc.Text {
	return methodName(l.Method)
}

// nameAtPoint returns "plain at c = 3", with any further parts after the point.
func (l line) nameAtPoint(others ...string) string {
	return label.At(strings.TrimSpace(l.Method), l.Params, l.Labels, others...)
}

func rowsOf(lines []line) []*results.Row {
	var rows []*results.Row
	for _, l := range lines {
		rows = append(rows, l.Row)
	}
	return rows
}

// lineOf returns the one among some lines that has a row, which may be nil.
func lineOf(lines []line, row *results.Row) (found line, isFound bool) {
	return findLine(lines, func(l line) bool { return l.Row == row })
}

// findLine returns the first that is wanted.
func findLine(lines []line, isWanted func(line) bool) (found line, isFound bool) {
	i := slices.IndexFunc(lines, isWanted)
	if i < 0 {
		return line{}, false
	}
	return lines[i], true
}

// filterLines returns a copy of those that are wanted.
func filterLines(lines []line, isWanted func(line) bool) []line {
	var kept []line
	for _, l := range lines {
		if isWanted(l) {
			kept = append(kept, l)
		}
	}
	return kept
}
