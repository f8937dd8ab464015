package verify

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the stored trials against the new ones, row by row.

const (
	// tenDigits is the agreement that is asked of what may round otherwise.
	tenDigits = 1e-10
	// roundingNoise is the share of an estimate that rounding leaves in a figure beside it, however small that figure is.
	roundingNoise = 1e-13
	// drift is the share of its standard error by which rounding may move a trial, where a formula cancels or a law is steep.
	drift = 1e-4
	// falseAlarms is the chance that honest trials which cannot be repeated are refuted.
	falseAlarms = 0.01
)

// agreement is how some trials compare between the two runs.
type agreement struct {
	// allowed is how far the changes since the folder's version may have moved them, and found how far they have moved.
	allowed, found effect
	// byProcessor says that they differ in last digits which depend on the processor.
	byProcessor bool
	// refuted says that they differ by more than either explains.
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
	stored, fresh *results.Row
	isSummary     bool
}

func rowName(row *results.Row) string {
	return fmt.Sprintf("%s (%s, n = %s)", label.At(row.Method, row.Params, row.Labels), row.Integrand, digits.Count(row.N))
}

func sameRow(a, b results.Row) bool {
	return a.Method == b.Method && a.Integrand == b.Integrand && a.N == b.N
}

// checkTrials pairs the rows, which must be the same ones.
func (r *repeat) checkTrials() {
	line := 2 // of the row's first trial in trials.csv
	for i := range r.stored.Rows {
		pair := rowPair{stored: &r.stored.Rows[i], fresh: &r.fresh.Rows[i]}
		s := subjectOf(r.experiment, pair.fresh.Method, pair.fresh.Integrand)
		pair.isSummary = s.isSummary
		pair.allowed = s.changedSince(r.stored.Numerics)
		pair.found = pair.measure()
		pair.byProcessor = pair.found == lastDigits && dependsOnProcessor(s)
		r.judgeTrials(&pair, line)
		r.rows = append(r.rows, pair)
		r.worst.include(pair.agreement)
		line += len(pair.stored.Trials)
	}
	r.compareStatistically()
}

func (r *repeat) judgeTrials(pair *rowPair, line int) {
	name := rowName(pair.fresh)
	switch {
	case pair.found == sameBits:
		r.repeated += len(pair.stored.Trials)
	case pair.byProcessor:
		r.repeated += len(pair.stored.Trials)
		r.notef("the nodes of %s depend on the processor, so its rows were compared to ten digits", pair.fresh.Method)
	case r.isOlder() && pair.stored.Error != nil && pair.fresh.Error == nil:
		r.leaveUnconfirmed("a method's failure", name+" has failed in the folder, and works in this version")
	case pair.found > pair.allowed && !pair.hasOnlyDrifted():
		pair.refuted = true
		r.refuteTrials(pair, line)
	case pair.found == lastDigits:
		r.leaveUnconfirmed(lastDigitsName, "the folder's version rounds otherwise, so some rows were compared to ten digits, first "+name)
	case pair.found == otherOwnErrors:
		r.leaveUnconfirmed("trials' own errors", "the folder's version gives some trials other errors of their own, first those of "+name)
	default:
		r.leaveUnconfirmed("trials", "the folder's version may have other draws, so some rows were compared statistically, first "+name)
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
	size, stdError := math.Abs(orZero(fresh.Estimate)), orZero(fresh.StdError)
	if stored.Evaluations != fresh.Evaluations || !within(stored.Estimate, fresh.Estimate, tenDigits*(size+stdError)) {
		return otherDraws
	}
	margin := tenDigits*stdError + roundingNoise*size
	if stdError < tenDigits*size { // it is all rounding, and so is the other
		margin = tenDigits * size
	}
	if !within(stored.StdError, fresh.StdError, margin) {
		return otherOwnErrors
	}
	return lastDigits
}

// hasOnlyDrifted reports whether trials that may round otherwise differ by far less than other draws would.
func (p *rowPair) hasOnlyDrifted() bool {
	if p.allowed < lastDigits {
		return false
	}
	return slices.EqualFunc(p.stored.Trials, p.fresh.Trials, func(stored, fresh results.Trial) bool {
		margin := drift * max(orZero(fresh.StdError), orZero(p.fresh.SD))
		return stored.Evaluations == fresh.Evaluations &&
			within(stored.Estimate, fresh.Estimate, margin) && within(stored.StdError, fresh.StdError, margin)
	})
}

func orZero(n results.Number) float64 {
	if !n.Known() {
		return 0
	}
	return n.Float64()
}

func within(a, b results.Number, margin float64) bool {
	return a == b || math.Abs(a.Float64()-b.Float64()) <= margin
}

// refuteTrials names the first trial that differs too far, for another seed changes them all.
func (r *repeat) refuteTrials(pair *rowPair, line int) {
	if len(pair.stored.Trials) != len(pair.fresh.Trials) {
		r.faultf("trials.csv has %d trials of %s, but the run gives %d", len(pair.stored.Trials), rowName(pair.fresh), len(pair.fresh.Trials))
		return
	}
	var differing []int
	for i, stored := range pair.stored.Trials {
		if trialEffect(stored, pair.fresh.Trials[i]) > pair.allowed {
			differing = append(differing, i)
		}
	}
	first := differing[0]
	stored, fresh := pair.stored.Trials[first], pair.fresh.Trials[first]
	column, has, wants := "evaluations", fmt.Sprint(stored.Evaluations), fmt.Sprint(fresh.Evaluations)
	if stored.Estimate != fresh.Estimate {
		column, has, wants = "estimate", allDigits(stored.Estimate), allDigits(fresh.Estimate)
	} else if stored.StdError != fresh.StdError {
		column, has, wants = "std_error", allDigits(stored.StdError), allDigits(fresh.StdError)
	}
	r.faultf("trials.csv:%d: %s is %s, but the run gives %s; %s differs in %s of its %s", line+first, column, has, wants,
		rowName(pair.fresh), digits.Count(int64(len(differing))), counted(len(pair.stored.Trials), "trial"))
}

func allDigits(n results.Number) string {
	if !n.Known() {
		return "none"
	}
	return strconv.FormatFloat(n.Float64(), 'g', -1, 64)
}

// compareStatistically is all that can be done for the rows whose draws another version has changed.
func (r *repeat) compareStatistically() {
	stored, fresh := *r.stored, *r.fresh
	stored.Rows, fresh.Rows = nil, nil
	for _, pair := range r.rows {
		if pair.found == otherDraws && !pair.refuted && pair.stored.Error == nil {
			stored.Rows = append(stored.Rows, *pair.stored)
			fresh.Rows = append(fresh.Rows, *pair.fresh)
		}
	}
	if stored.Rows == nil {
		return
	}
	r.Comparison = results.Compare(map[string]*results.Results{"": &stored}, map[string]*results.Results{"": &fresh}, falseAlarms)
	for _, change := range r.Comparison.Rows {
		if slices.Contains([]results.Verdict{results.Moved, results.Added, results.Lost}, change.Verdicts[0]) {
			r.faultf("%s differs from the new run by more than chance", label.At(change.Method, change.Params, change.Labels))
		}
	}
}

// checkTrialsFile looks at what reading the trials has passed over: the header, their numbering, and any further lines.
func (r *repeat) checkTrialsFile(encoded []byte) error {
	content, err := fs.ReadFile(r.files, "trials.csv")
	if err != nil || bytes.Equal(content, encoded) {
		return err
	}
	own, err := readLines(content)
	if err != nil {
		return fmt.Errorf("trials.csv is damaged: %w", err)
	}
	wanted, err := readLines(encoded)
	if err != nil {
		return err
	}
	sameCell := func(a, b string) bool { return sameNumber(a, b, 0, 0) }
	for i := range own {
		if i >= len(wanted) || !slices.EqualFunc(own[i], wanted[i], sameCell) {
			r.faultf("trials.csv:%d: the file has other lines than the run gives", i+1)
			break
		}
	}
	return nil
}

func readLines(content []byte) ([][]string, error) {
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\uFEFF"))))
	reader.FieldsPerRecord = -1 // a line of another length is a difference like any other
	return reader.ReadAll()
}

// checkOwnSummaries holds an older folder's estimates and errors against its own trials, which needs no repeat.
func (r *repeat) checkOwnSummaries() {
	for _, row := range r.stored.Rows {
		if !r.followsFromTrials(&row) {
			r.faultf("results.json: the estimate or the error of %s is not that of its trials", label.At(row.Method, row.Params, row.Labels))
		}
	}
}

func (r *repeat) followsFromTrials(row *results.Row) bool {
	var estimates []float64
	for _, t := range row.Trials {
		if t.Estimate.Known() {
			estimates = append(estimates, t.Estimate.Float64())
		}
	}
	trials := stats.Describe(estimates)
	margin := tenDigits * max(math.Abs(trials.Mean), stats.RootMeanSquare(estimates))
	differs := func(n results.Number, own float64) bool { return math.Abs(n.Float64()-own) > margin }

	mean, stdError := row.TrialMean, row.MCSE.TrialMean
	if !mean.Known() && r.fresh.Experiment.Tolerance == nil { // numerics version 1 pooled the trials only under a tolerance
		mean, stdError = row.Estimate, row.StdError
	}
	if differs(row.SD, trials.SD) || differs(mean, trials.Mean) || differs(row.Bias, mean.Float64()-row.Exact.Float64()) {
		return false
	}

	// The error of a mean is never under that of its trials' spread, unless they are so few that their own errors have a say.
	bySpread := row.SD.Known() && (row.Replicates > summary.EnoughDF || r.stored.Numerics == 1 && !row.TrialMean.Known())
	tooSmall := row.Estimate == mean && row.StdError.Float64() < trials.StdError()-margin
	return !bySpread || !differs(stdError, trials.StdError()) && !tooSmall
}
