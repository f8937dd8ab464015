package verify

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file judges each difference between the stored results.json and the new one.

// lastDigitsName is what a verdict calls the differences that another version's rounding explains.
const lastDigitsName = "last digits"

var (
	// uncheckedFields are the folder's label, and the digests, which have been checked.
	uncheckedFields = []string{"numerics", "experiment.sha256", "experiment.data.sha256"}
	// keyFields say what a row is of. No version changes them.
	keyFields = ofRows("method", "integrand", "n", "params", "labels", "replicates", "exact")
	// summedFields are sums over a row's trials, and so have the same bits wherever those have. Other figures rest on gonum.
	summedFields = ofRows("estimate", "trial_mean", "std_error", "variance", "sd", "mean_std_error", "evaluations",
		"exact", "bias", "rmse", "n", "replicates")
	// spreadFields say nothing where a row's trials differ from one another by rounding alone.
	spreadFields = ofRows("std_error", "variance", "sd", "mean_std_error", "bias", "rmse", "mcse", "interval", "coverage",
		"variance_ratio", "pooled_variance_ratio", "needed")
	// jointFields rest on the trials of several rows.
	jointFields = ofRows("variance_ratio", "pooled_variance_ratio", "mcse.variance_ratio", "mcse.pooled_variance_ratio", "warnings", "needed")
	// wordings are the names of texts that a later version may phrase otherwise.
	wordings = []string{"message", "error", "text", "found", "note", "notes", "warnings", "reason"}
)

func ofRows(names ...string) (fields []string) {
	for _, name := range names {
		fields = append(fields, "rows."+name)
	}
	return fields
}

// fieldChange says that a numerics version gives some fields otherwise for the same trials.
type fieldChange struct {
	numerics int
	// what a verdict calls them. It is empty for a field that is new, whose absence claims nothing.
	what   string
	fields []string
	// when, if not nil, narrows it. The pair is nil outside the rows.
	when func(difference, *rowPair) bool
}

// fieldChanges has all of them. The first that fits gives the name.
var fieldChanges = []fieldChange{
	{2, "", append(ofRows("trial_mean", "mcse.trial_mean"), "histograms.mean", "histograms.sd", "histograms.quartiles"), isMissing},
	{2, "estimates", ofRows("estimate", "bias"), isUnpooled},
	{2, "diagnostics", ofRows("details.r_hat"), nil},
	{2, "histograms", []string{"histograms"}, nil},

	{3, "estimates", ofRows("estimate"), isRepooledSummary},
	{3, "errors", append(ofRows("std_error", "mean_std_error", "mcse", "details.normalizing_constant_relative_error"), "rates.mcse"), nil},
	{3, "errors", ofRows("sd", "variance"), isOneSided},
	{3, "intervals", append(ofRows("interval", "coverage", "variance_ratio.low", "variance_ratio.high"), "rates.low", "rates.high"), nil},
	{3, "ratios", ofRows("pooled_variance_ratio"), nil},
	{3, "ratios", ofRows("variance_ratio"), isRebasedRatio},
	{3, "warnings", []string{"rows.warnings", "histograms.warnings", "histograms.note", "experiment.warnings", "experiment.notes"}, nil},
	{3, "messages of failure", []string{"rows.error", "histograms.error"}, areTexts},
	{3, "diagnostics", ofRows("details.ess", "details.pareto_k", "details.tournament", "details.selection_evaluations"), nil},
	{3, "diagnostics", ofRows("details.r_hat"), isReanchored},
	{3, "needed sizes", ofRows("needed"), nil},
	{3, "expectations", []string{"expectations.found", "expectations.p_value", "expectations.passed"}, nil},
}

func isMissing(d difference, _ *rowPair) bool { return len(d.stored) == 0 }

// isOneSided holds for a figure that is left out where a row is in doubt, for two versions may doubt other rows.
func isOneSided(d difference, _ *rowPair) bool { return d.oneSided() }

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

// isRepooledSummary holds within a fraction of the error, for so near is each version's pooled quantile to that of the sorted draws.
func isRepooledSummary(d difference, pair *rowPair) bool {
	return pair.isSummary && d.within(0, orZero(pair.fresh.StdError)/2)
}

// isRebasedRatio holds if only one version has the ratio, or if one has borrowed the baseline's variance from another method.
func isRebasedRatio(d difference, pair *rowPair) bool {
	borrows := func(row *results.Row) bool {
		return row.VarianceRatio != nil && row.VarianceRatio.Basis == results.BasisWeights
	}
	return d.oneSided() || borrows(pair.stored) || borrows(pair.fresh)
}

// judgeField lets a difference pass, leaves it unconfirmed, or makes it a fault.
func (r *repeat) judgeField(d difference) {
	pair := r.rowOf(d)
	basis := r.basisOf(d, pair)
	example := "results.json: " + d.String()
	switch {
	case d.under(uncheckedFields...) || agreesStrictly(d):
		return
	case basis.refuted: // its trials have their fault, and this follows from it
		return
	case basis.byProcessor && agreesLoosely(d, pair):
		return
	case d.under("experiment.methods.account") && r.isOlder(): // it has no result, and each version has its own words
		if len(d.stored) > 0 {
			r.leaveUnconfirmed("the methods' descriptions", example)
		}
		return
	case isReworded(d) && (r.isOlder() || !d.under("rows.warnings", "histograms.warnings")): // other warnings raise the numerics
		stored, fresh, _ := d.texts()
		r.notef("results.json: %s reads %q, and is worded otherwise by this mcrun: %s", d.path, brief(stored), fresh)
		return
	}
	for _, change := range fieldChanges {
		if change.numerics > r.stored.Numerics && d.under(change.fields...) && (change.when == nil || change.when(d, pair)) {
			if change.what != "" {
				r.leaveUnconfirmed(change.what, example)
			}
			return
		}
	}
	switch {
	case basis.allowed >= lastDigits && agreesLoosely(d, pair):
		r.leaveUnconfirmed(lastDigitsName, "the folder's version rounds otherwise, so some figures were compared to ten digits, first "+d.path)
	case basis.found == otherDraws && !d.under(keyFields...):
		r.leaveUnconfirmed("what follows from other draws", "")
	default:
		r.faultf("%s", example)
	}
}

// rowOf returns nil for a difference outside the rows.
func (r *repeat) rowOf(d difference) *rowPair {
	if !d.under("rows") || d.entry < 0 {
		return nil
	}
	return &r.rows[d.entry]
}

// basisOf returns the state of the trials that a field rests on. What rests on none may still round otherwise, as the formulas do.
func (r *repeat) basisOf(d difference, pair *rowPair) agreement {
	switch {
	case pair != nil && d.under(jointFields...):
		basis := r.worst
		basis.byProcessor = pair.byProcessor // a rule of quadrature has no variance, so no other row's ratio rests on it
		return basis
	case pair != nil:
		return pair.agreement
	case d.under("expectations") || d.field == "rates":
		return r.worst
	case d.under("rates"):
		var basis agreement
		for _, row := range r.rows {
			if row.fresh.Method == r.fresh.Rates[d.entry].Method {
				basis.include(row.agreement)
			}
		}
		return basis
	case d.under("histograms") && d.entry >= 0:
		// A histogram has draws of its own, which are not stored, so they are taken to have moved as far as they may.
		allowed := subjectOf(r.experiment, r.fresh.Histograms[d.entry].Method, "").changedSince(r.stored.Numerics)
		return agreement{allowed: allowed, found: allowed}
	}
	return agreement{allowed: subject{experiment: r.experiment}.changedSince(r.stored.Numerics)}
}

// agreesStrictly is what one version gives on any two processors.
func agreesStrictly(d difference) bool {
	switch {
	case d.field == "experiment.seed": // not every seed is a float64
		return false
	case d.under("experiment") && d.name() != "exact", d.under(summedFields...):
		return d.within(0, 0)
	}
	return d.within(tenDigits, 0)
}

// agreesLoosely is what trials give that agree to ten digits. The pair may be nil.
func agreesLoosely(d difference, pair *rowPair) bool {
	const (
		sixDigits   = 1e-6 // a variance or a p-value magnifies the trials' differences
		threeDigits = 1e-3 // R-hat is made of ranks, and a last digit may swap two of those
	)
	noise := 0.0
	if pair != nil {
		size := math.Abs(orZero(pair.fresh.Estimate))
		noise = roundingNoise*size + tenDigits*orZero(pair.fresh.SD)
		isFlat := max(pair.stored.SD.Float64(), pair.fresh.SD.Float64()) <= tenDigits*size
		if isFlat && d.under(spreadFields...) {
			return true
		}
	}
	switch {
	case areTexts(d, pair): // a rounding may tip a digit that a message shows
		return slices.Contains(wordings, d.name())
	case d.under("experiment") && d.name() != "exact":
		return d.under("experiment.sweep") && d.within(tenDigits, 0)
	case d.name() == "r_hat":
		return d.within(threeDigits, 0)
	case slices.Contains([]string{"estimate", "trial_mean", "exact", "numbers"}, d.name()):
		return d.within(tenDigits, noise)
	}
	return d.within(sixDigits, noise)
}

var numberPattern = regexp.MustCompile(`[-−]?\d+(?:[.,]\d+)*|[⁻⁰¹²³⁴-⁹]+|FAILED`)

// isReworded reports whether a text has the same numbers among other words.
func isReworded(d difference) bool {
	stored, fresh, ok := d.texts()
	numbers := func(text string) string { return strings.Join(numberPattern.FindAllString(text, -1), " ") }
	return ok && slices.Contains(wordings, d.name()) && numbers(stored) == numbers(fresh)
}

// judgeFigureData makes no fault of a difference. The bins and ranges of figures may change with any release, and no table lists that.
func (r *repeat) judgeFigureData(d difference) {
	if !agreesLoosely(d, r.rowOf(d)) {
		r.leaveUnconfirmed("the figures' data", "figure-data.json: "+d.String())
	}
}
