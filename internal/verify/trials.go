package verify

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the stored trials against the new ones, row by row. For each row it asks how far the changes since
// the folder's version allow the trials to have moved, and measures how far they have. More than is allowed is a fault.

const (
	// tenDigits is the agreement that is asked of what may round otherwise.
	tenDigits = 1e-10
	// roundingNoise is the share of an estimate that rounding leaves in a figure beside it, however small that is.
	roundingNoise = 1e-13
	// drift is the share of its standard error by which rounding may move a trial, where a formula cancels or a law
	// is steep.
	drift = 1e-4
	// falseAlarms is the chance that honest trials which cannot be repeated are refuted.
	falseAlarms = 0.01
)

// agreement is how some trials compare between the two runs.
type agreement struct {
	// allowed is how far the changes since the folder's version may have moved them.
	allowed effect
	// found is how far they have moved.
	found effect
	// byProcessor says that they differ in last digits which depend on the processor.
	byProcessor bool
	// refuted says that they differ by more than the version or the processor explains.
	refuted bool
}

// include makes it the worse of the two in each respect.
func (a *agreement) include(other agreement) {
	a.allowed = max(a.allowed, other.allowed)
	a.found = max(a.found, other.found)
	a.byProcessor = a.byProcessor || other.byProcessor
	a.refuted = a.refuted || other.refuted
}

// rowPair is one row in both runs.
type rowPair struct {
	agreement
	stored *results.Row
	fresh  *results.Row
	// isSummary says that the row estimates a formula of summaries, such as a quantile, and not a mean.
	isSummary bool
}

func rowName(row *results.Row) string {
	return fmt.Sprintf("%s (%s, n = %s)", methodName(row), row.Integrand, digits.Count(row.N))
}

// methodName includes the row's point of a sweep.
func methodName(row *results.Row) string { return label.At(row.Method, row.Params, row.Labels) }

func sameRow(a, b results.Row) bool {
	return a.Method == b.Method && a.Integrand == b.Integrand && a.N == b.N
}

// checkTrials pairs the rows, which must be the same ones.
func (r *repeat) checkTrials() {
	line := 2 // of the row's first trial in trials.csv, which starts with a header
	for i := range r.stored.Rows {
		pair := rowPair{stored: &r.stored.Rows[i], fresh: &r.fresh.Rows[i]}
		s := subjectOf(r.experiment, pair.fresh.Method, pair.fresh.Integrand)
		pair.isSummary = s.isSummary
		pair.allowed = s.changedSince(r.stored.Numerics)
		pair.found = pair.measure()
		pair.byProcessor = pair.found == lastDigits && dependsOnProcessor(s)
		r.gradeTrials(&pair, line)

		r.rows = append(r.rows, pair)
		r.worst.include(pair.agreement)
		line += len(pair.stored.Trials)
	}
	r.compareStatistically()
}

func (r *repeat) gradeTrials(pair *rowPair, line int) {
	name := rowName(pair.fresh)
	switch {
	case pair.found == sameBits:
		r.sameTrials += len(pair.stored.Trials)

	case pair.byProcessor:
		r.sameTrials += len(pair.stored.Trials)
		r.notef("the nodes of %s depend on the processor, so its rows were compared to ten digits", pair.fresh.Method)

	case r.isOlder() && pair.stored.Error != nil && pair.fresh.Error == nil:
		r.leaveUnconfirmed("a method's failure", name+" has failed in the folder, and works in this version")

	case pair.found > pair.allowed && !pair.hasOnlyDrifted():
		pair.refuted = true
		r.refuteTrials(pair, line)

	case pair.found == lastDigits:
		r.leaveUnconfirmed(lastDigitsName,
			"the folder's version rounds otherwise, so some rows were compared to ten digits, first "+name)

	case pair.found == otherOwnErrors:
		r.leaveUnconfirmed("trials' own errors",
			"the folder's version gives some trials other errors of their own, first those of "+name)

	default:
		r.leaveUnconfirmed("trials",
			"the folder's version may have other draws, so some rows were compared statistically, first "+name)
	}
}

// measure returns how far the trials differ.
func (p *rowPair) measure() effect {
	if len(p.stored.Trials) != len(p.fresh.Trials) {
		return otherDraws
	}
	greatest := sameBits
	for i, stored := range p.stored.Trials {
		greatest = max(greatest, trialEffect(stored, p.fresh.Trials[i]))
	}
	return greatest
}

func trialEffect(stored, fresh results.Trial) effect {
	if stored == fresh {
		return sameBits
	}

	size := math.Abs(orZero(fresh.Estimate))
	stdError := orZero(fresh.StdError)
	if stored.Evaluations != fresh.Evaluations || !isNear(stored.Estimate, fresh.Estimate, tenDigits*(size+stdError)) {
		return otherDraws
	}

	margin := tenDigits*stdError + roundingNoise*size
	if stdError < tenDigits*size { // it is all rounding, and so is the other
		margin = tenDigits * size
	}
	if !isNear(stored.StdError, fresh.StdError, margin) {
		return otherOwnErrors
	}
	return lastDigits
}

// hasOnlyDrifted reports whether trials that may round otherwise differ by far less than other draws would.
func (p *rowPair) hasOnlyDrifted() bool {
	if p.allowed < lastDigits || len(p.stored.Trials) != len(p.fresh.Trials) {
		return false
	}
	for i, stored := range p.stored.Trials {
		fresh := p.fresh.Trials[i]
		margin := drift * max(orZero(fresh.StdError), orZero(p.fresh.SD))
		if stored.Evaluations != fresh.Evaluations ||
			!isNear(stored.Estimate, fresh.Estimate, margin) ||
			!isNear(stored.StdError, fresh.StdError, margin) {
			return false
		}
	}
	return true
}

func orZero(n results.Number) float64 {
	if !n.Known() {
		return 0
	}
	return n.Float64()
}

// isNear is also true if neither number is known.
func isNear(a, b results.Number, margin float64) bool {
	return a == b || math.Abs(a.Float64()-b.Float64()) <= margin
}

// refuteTrials names only the first trial that differs too far, for another seed changes them all.
func (r *repeat) refuteTrials(pair *rowPair, line int) {
	stored := pair.stored.Trials
	fresh := pair.fresh.Trials
	if len(stored) != len(fresh) {
		r.faultf("trials.csv has %s of %s, but the run gives %d",
			plural.Count(len(stored), "trial"), rowName(pair.fresh), len(fresh))
		return
	}

	var differing []int
	for i := range stored {
		if trialEffect(stored[i], fresh[i]) > pair.allowed {
			differing = append(differing, i)
		}
	}
	first := differing[0]
	r.faultf("trials.csv:%d: %s; %s differs in %s of its %s",
		line+first, firstOtherColumn(stored[first], fresh[first]),
		rowName(pair.fresh), digits.Count(int64(len(differing))), plural.Count(len(stored), "trial"))
}

func firstOtherColumn(stored, fresh results.Trial) string {
	const format = "%s is %v, but the run gives %v"
	switch {
	case stored.Estimate != fresh.Estimate:
		return fmt.Sprintf(format, "estimate", allDigits(stored.Estimate), allDigits(fresh.Estimate))
	case stored.StdError != fresh.StdError:
		return fmt.Sprintf(format, "std_error", allDigits(stored.StdError), allDigits(fresh.StdError))
	}
	return fmt.Sprintf(format, "evaluations", stored.Evaluations, fresh.Evaluations)
}

func allDigits(n results.Number) string {
	if !n.Known() {
		return "none"
	}
	return strconv.FormatFloat(n.Float64(), 'g', -1, 64)
}

// refutingVerdicts are those of mcrun compare that other draws of the same experiment should not get.
var refutingVerdicts = []results.Verdict{results.Moved, results.Added, results.Lost}

// compareStatistically is all that can be done for the rows whose draws another version has changed.
func (r *repeat) compareStatistically() {
	stored := *r.stored
	stored.Rows = nil
	fresh := *r.fresh
	fresh.Rows = nil
	for _, pair := range r.rows {
		if pair.found == otherDraws && !pair.refuted && pair.stored.Error == nil {
			stored.Rows = append(stored.Rows, *pair.stored)
			fresh.Rows = append(fresh.Rows, *pair.fresh)
		}
	}
	if stored.Rows == nil {
		return
	}

	before := map[string]*results.Results{"": &stored}
	after := map[string]*results.Results{"": &fresh}
	r.Comparison = results.Compare(before, after, falseAlarms)
	for _, row := range r.Comparison.Rows {
		if slices.Contains(refutingVerdicts, row.Verdicts[0]) {
			r.faultf("%s differs from the new run by more than chance", label.At(row.Method, row.Params, row.Labels))
		}
	}
}
