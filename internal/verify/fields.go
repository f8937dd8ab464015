package verify

import (
	"math"
	"slices"
)

// This file decides of each difference between the stored results.json and the new one whether it passes, stays
// unconfirmed, or is a fault. That depends on the field, and on how well the trials agree on which the field rests.

// lastDigitsName is what a verdict calls the differences that another version's rounding explains.
const lastDigitsName = "last digits"

var (
	// checkedElsewhere are the folder's claim of its version, and the digests of its input.
	checkedElsewhere = []string{"numerics", "experiment.sha256", "experiment.data.sha256"}

	// keyFields say what a row is of. No version changes them.
	keyFields = ofRows("method", "integrand", "n", "params", "labels", "replicates", "exact")

	// summedFields are sums over a row's trials, and so have the same bits wherever those have.
	// Other figures rest on gonum, whose last bits depend on the processor.
	summedFields = ofRows("estimate", "trial_mean", "std_error", "variance", "sd", "mean_std_error", "evaluations",
		"exact", "bias", "rmse", "n", "replicates")

	// spreadFields say nothing where a row's trials differ from one another by rounding alone.
	spreadFields = ofRows("std_error", "variance", "sd", "mean_std_error", "bias", "rmse", "mcse", "interval",
		"coverage", "variance_ratio", "pooled_variance_ratio", "needed")

	// jointFields rest on the trials of several rows.
	jointFields = ofRows("variance_ratio", "pooled_variance_ratio", "mcse.variance_ratio",
		"mcse.pooled_variance_ratio", "warnings", "needed")
)

func (r *repeat) checkField(d difference) {
	pair := r.rowOf(d)
	basis := r.basisOf(d, pair)
	switch {
	case d.isUnder(checkedElsewhere...) || agreesStrictly(d):
		return
	case basis.refuted: // its trials have their fault, and this follows from it
		return
	case basis.byProcessor && agreesLoosely(d, pair):
		return
	}

	change := changeThatExplains(d, pair, r.stored.Numerics)
	switch {
	case change != nil:
		r.excuse(d, change)
	case basis.allowed >= lastDigits && agreesLoosely(d, pair):
		r.leaveUnconfirmed(lastDigitsName,
			"the folder's version rounds otherwise, so some figures were compared to ten digits, first "+d.path)
	case basis.found == otherDraws && !d.isUnder(keyFields...):
		r.leaveUnconfirmed("what follows from other draws", "")
	default:
		r.faultf("results.json: %s", d)
	}
}

func (r *repeat) excuse(d difference, change *fieldChange) {
	switch change.kind {
	case added:
	case reworded:
		stored, fresh, _ := d.texts()
		r.notef("results.json: %s reads %q, and is worded otherwise by this mcrun: %s", d.path, brief(stored), fresh)
	case recomputed:
		r.leaveUnconfirmed(change.what, "results.json: "+d.String())
	}
}

// checkFigureData makes no fault of a difference.
// The bins and ranges of figures may change with any release, and no table lists that.
func (r *repeat) checkFigureData(d difference) {
	if !agreesLoosely(d, r.rowOf(d)) {
		r.leaveUnconfirmed("the figures' data", "figure-data.json: "+d.String())
	}
}

// rowOf returns nil for a difference outside the rows.
func (r *repeat) rowOf(d difference) *rowPair {
	if !d.isUnder("rows") || d.entry == noEntry {
		return nil
	}
	return &r.rows[d.entry]
}

// basisOf returns the agreement of the trials that a field rests on.
func (r *repeat) basisOf(d difference, pair *rowPair) agreement {
	switch {
	case pair != nil && d.isUnder(jointFields...):
		basis := r.worst
		// Only a rule of quadrature depends on the processor. It has no variance, so no other row's ratio rests on it.
		basis.byProcessor = pair.byProcessor
		return basis

	case pair != nil:
		return pair.agreement

	case d.isUnder("expectations", "verdicts") || d.field == "rates":
		return r.worst

	case d.isUnder("rates"):
		return r.agreementOfMethod(r.fresh.Rates[d.entry].Method)

	case d.isUnder("histograms") && d.entry != noEntry:
		// A histogram's draws are not stored, so they are taken to have moved as far as they may.
		h := r.fresh.Histograms[d.entry]
		allowed := subjectOf(r.experiment, h.Method, "").changedSince(r.stored.Numerics)
		if isMadeOtherwise(h, r.stored.Numerics) {
			allowed = otherDraws
		}
		return agreement{allowed: allowed, found: allowed}
	}

	// What rests on no trial may still round otherwise, as the formulas do.
	formulas := subject{experiment: r.experiment}
	return agreement{allowed: formulas.changedSince(r.stored.Numerics)}
}

func (r *repeat) agreementOfMethod(method string) (worst agreement) {
	for _, pair := range r.rows {
		if pair.fresh.Method == method {
			worst.include(pair.agreement)
		}
	}
	return worst
}

// isOfInput reports whether a field only repeats the experiment's file. The exact value is computed from it.
func isOfInput(d difference) bool { return d.isUnder("experiment") && d.name() != "exact" }

// agreesStrictly reports whether two values are as near as one version gives them on any two processors.
func agreesStrictly(d difference) bool {
	switch {
	case d.field == "experiment.seed": // two seeds may be one float64
		return false
	case isOfInput(d) || d.isUnder(summedFields...):
		return d.isWithin(0, 0)
	}
	return d.isWithin(tenDigits, 0)
}

const (
	// sixDigits is for a figure such as a variance or a p-value, which magnifies the trials' differences.
	sixDigits = 1e-6
	// threeDigits is for R-hat. It is made of ranks, and a last digit may swap two of those.
	threeDigits = 1e-3
)

// unmagnifiedNames are the last words of the fields that differ no more than the trials do.
var unmagnifiedNames = []string{"estimate", "trial_mean", "exact", "numbers"}

// agreesLoosely reports whether two values are as near as trials give them that agree to ten digits.
// The pair may be nil.
func agreesLoosely(d difference, pair *rowPair) bool {
	noise := 0.0
	if pair != nil {
		size := math.Abs(orZero(pair.fresh.Estimate))
		noise = roundingNoise*size + tenDigits*orZero(pair.fresh.SD)

		spread := max(pair.stored.SD.Float64(), pair.fresh.SD.Float64())
		if spread <= tenDigits*size && d.isUnder(spreadFields...) {
			return true
		}
	}

	switch {
	case areTexts(d, pair): // a rounding may tip a digit that a message shows
		return slices.Contains(sentenceNames, d.name())
	case isOfInput(d):
		return d.isUnder("experiment.sweep") && d.isWithin(tenDigits, 0)
	case d.name() == "r_hat":
		return d.isWithin(threeDigits, 0)
	case slices.Contains(unmagnifiedNames, d.name()):
		return d.isWithin(tenDigits, noise)
	}
	return d.isWithin(sixDigits, noise)
}
