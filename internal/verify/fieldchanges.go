package verify

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the one table of reasons for which a field of results.json may differ although its trials do not.
// A field that is new, or is computed otherwise, needs a line here, or else older folders are refuted.

// fieldChange says that mcrun gives some fields otherwise than it did, for the same trials.
type fieldChange struct {
	// numerics is the version that has brought it. It explains only the folders of earlier versions.
	numerics int
	// fields are those that it touches, with all their parts, or nil for any.
	fields []string
	// when, if not nil, narrows it. The pair is nil outside the rows.
	when func(difference, *rowPair) bool

	// kind decides what the verdict says of a difference that it explains.
	kind changeKind
	// what is the verdict's name for values that are recomputed.
	what string
}

type changeKind int

const (
	// recomputed is a value that is computed otherwise. The stored one cannot be confirmed.
	recomputed changeKind = iota
	// added is a field that is new. Its absence claims nothing, so nothing is said.
	added
	// reworded is a text with the same numbers among other words. It gets a note.
	reworded
)

const (
	// everyOlder is the numerics of a change that each version may bring anew.
	everyOlder = version.Numerics
	// everyVersion is the numerics of one that may come even while the version stays.
	everyVersion = math.MaxInt
)

// fieldChanges has all of them. The first that fits a difference explains it.
var fieldChanges = []fieldChange{
	// A method's account has no result in it, and each version has its own words.
	{numerics: everyOlder, kind: added, fields: []string{"experiment.methods.account"}, when: isMissing},
	{numerics: everyOlder, what: "the methods' descriptions", fields: []string{"experiment.methods.account"}},
	// A release that rewords a warning must raise the numerics. Any may reword another text.
	{numerics: everyOlder, kind: reworded, when: isReworded},
	{numerics: everyVersion, kind: reworded, when: isRewordedAndNoWarning},
	// Verdicts follow from the rows, and so have come without a version of their own.
	{numerics: everyVersion, kind: added, fields: []string{"verdicts"}, when: isMissing},

	{numerics: 2, kind: added, fields: ofRows("trial_mean", "mcse.trial_mean"), when: isMissing},
	{numerics: 2, kind: added, fields: within("histograms", "mean", "sd", "quartiles"), when: isMissing},
	{numerics: 2, what: "estimates", fields: ofRows("estimate", "bias"), when: isUnpooled},
	{numerics: 2, what: "diagnostics", fields: ofRows("details.r_hat")},
	{numerics: 2, what: "histograms", fields: []string{"histograms"}},

	{numerics: 3, kind: added, fields: ofRows("pooled_variance_interval"), when: isMissing},
	{numerics: 3, kind: added, fields: ofWarnings("advice", "expected"), when: isMissing},
	{numerics: 3, kind: added, fields: within("histograms", "df", "tested", "subsample"), when: isMissing},
	{numerics: 3, what: "estimates", fields: ofRows("estimate"), when: isRepooledSummary},
	{numerics: 3, what: "errors", fields: ofRows("std_error", "mean_std_error", "mcse")},
	{numerics: 3, what: "errors", fields: ofRows("details.normalizing_constant_relative_error")},
	{numerics: 3, what: "errors", fields: within("rates", "mcse")},
	{numerics: 3, what: "errors", fields: ofRows("sd", "variance"), when: isOneSided},
	{numerics: 3, what: "intervals", fields: ofRows("interval", "coverage")},
	{numerics: 3, what: "intervals", fields: ofRows("variance_ratio.low", "variance_ratio.high")},
	{numerics: 3, what: "intervals", fields: within("rates", "low", "high")},
	{numerics: 3, what: "ratios", fields: ofRows("pooled_variance_ratio")},
	{numerics: 3, what: "ratios", fields: ofRows("variance_ratio"), when: isRebasedRatio},
	{numerics: 3, what: "warnings", fields: ofRows("warnings")},
	{numerics: 3, what: "warnings", fields: within("histograms", "warnings", "note")},
	{numerics: 3, what: "warnings", fields: within("experiment", "warnings", "notes")},
	{numerics: 3, what: "messages of failure", fields: []string{"rows.error", "histograms.error"}, when: areTexts},
	{numerics: 3, what: "diagnostics", fields: within("rows.details", "ess", "pareto_k")},
	{numerics: 3, what: "diagnostics", fields: within("rows.details", "tournament", "selection_evaluations")},
	{numerics: 3, what: "diagnostics", fields: ofRows("details.r_hat"), when: isReanchored},
	{numerics: 3, what: "needed sizes", fields: ofRows("needed")},
	{numerics: 3, what: "expectations", fields: within("expectations", "found", "p_value", "passed")},
}

// within returns the full names of some parts of a field.
func within(field string, parts ...string) (fields []string) {
	for _, part := range parts {
		fields = append(fields, field+"."+part)
	}
	return fields
}

func ofRows(parts ...string) []string { return within("rows", parts...) }

// warningLists are the fields that hold warnings with codes.
var warningLists = []string{"rows.warnings", "histograms.warnings", "plots.warnings"}

// ofWarnings returns the full names of some parts of a warning, wherever it stands.
func ofWarnings(parts ...string) (fields []string) {
	for _, list := range warningLists {
		fields = append(fields, within(list, parts...)...)
	}
	return fields
}

// changeThatExplains returns nil if none since the folder's version does.
func changeThatExplains(d difference, pair *rowPair, storedNumerics int) *fieldChange {
	for i, change := range fieldChanges {
		isLater := change.numerics > storedNumerics
		touchesField := change.fields == nil || d.isUnder(change.fields...)
		if isLater && touchesField && (change.when == nil || change.when(d, pair)) {
			return &fieldChanges[i]
		}
	}
	return nil
}

func isMissing(d difference, _ *rowPair) bool { return len(d.stored) == 0 }

// isOneSided holds for a figure that is left out where a row is in doubt, for two versions may doubt other rows.
func isOneSided(d difference, _ *rowPair) bool { return d.isOneSided() }

func areTexts(d difference, _ *rowPair) bool {
	_, _, ok := d.texts()
	return ok
}

// isUnpooled holds where the estimate is the mean of the trials, which checkOwnSummaries confirms.
func isUnpooled(_ difference, pair *rowPair) bool { return !pair.stored.TrialMean.Known() }

// isReanchored holds for a summary whose trials show that its values are measured from other anchors.
func isReanchored(_ difference, pair *rowPair) bool {
	return pair.isSummary && pair.found >= otherOwnErrors
}

// isRepooledSummary holds within half the standard error.
// So near is each version's pooled quantile to that of the sorted draws.
func isRepooledSummary(d difference, pair *rowPair) bool {
	return pair.isSummary && d.isWithin(0, orZero(pair.fresh.StdError)/2)
}

// isRebasedRatio holds if only one version has the ratio, or if one has borrowed the baseline's variance from another
// method.
func isRebasedRatio(d difference, pair *rowPair) bool {
	return d.isOneSided() || borrowsVariance(pair.stored) || borrowsVariance(pair.fresh)
}

func borrowsVariance(row *results.Row) bool {
	return row.VarianceRatio != nil && row.VarianceRatio.Basis == results.BasisWeights
}

// isMadeOtherwise reports whether a numerics version took other draws for a histogram, or tested them otherwise.
//
// Before version 3, none showed a trial's sample or the baseline's draws. Those of a method were thinned by another
// rule, and a sample of under 1,000 had wider bins in its χ² test. The atoms of a file's own CDF were misread,
// and so were the draws that now get a note: an outlier, or one at the end of the law's range.
func isMadeOtherwise(h results.Histogram, numerics int) bool {
	const smallSample = 1000
	hasOtherDraws := h.TrialN > 0 || h.Method != ""
	hasOtherBins := h.Against != "" && h.Draws < smallSample
	wasMisread := strings.HasPrefix(h.Against, "the CDF ") || h.Note != ""
	return numerics < 3 && (hasOtherDraws || hasOtherBins || wasMisread)
}

// sentenceNames are the last words of the fields that hold a sentence for the reader.
var sentenceNames = []string{"message", "error", "text", "found", "note", "notes", "warnings", "reason"}

// statedValue is what no rewording may change: a number, an exponent, or the word for a failure.
var statedValue = lazy.Regexp(`[-−]?\d+(?:[.,]\d+)*|[⁻⁰¹²³⁴-⁹]+|FAILED`)

// isReworded reports whether a sentence has the same numbers among other words.
func isReworded(d difference, _ *rowPair) bool {
	if !slices.Contains(sentenceNames, d.name()) {
		return false
	}
	stored, fresh, ok := d.texts()
	return ok && statedValues(stored) == statedValues(fresh)
}

func statedValues(sentence string) string {
	return strings.Join(statedValue().FindAllString(sentence, -1), " ")
}

func isRewordedAndNoWarning(d difference, pair *rowPair) bool {
	return isReworded(d, pair) && !d.isUnder(warningLists...)
}
