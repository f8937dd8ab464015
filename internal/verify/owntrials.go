package verify

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds a folder against its own trials, whatever a new run gives.

// checkTrialsFile looks at what reading the trials has passed over: the header, their numbering, and any further
// lines. It takes the file as it follows from the trials that were read.
func (r *repeat) checkTrialsFile(encoded []byte) error {
	content, err := fs.ReadFile(r.dir, "trials.csv")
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

// byteOrderMark is what an editor may put at the start of a file.
const byteOrderMark = "\uFEFF"

func readLines(content []byte) ([][]string, error) {
	content = bytes.TrimPrefix(content, []byte(byteOrderMark))
	reader := csv.NewReader(bytes.NewReader(content))
	reader.FieldsPerRecord = -1 // a line of another length is a difference like any other
	return reader.ReadAll()
}

// checkOwnSummaries holds an older folder's estimates and errors against its own trials.
// The new run cannot confirm them, since this version may compute them otherwise.
func (r *repeat) checkOwnSummaries() {
	for i := range r.stored.Rows {
		row := &r.stored.Rows[i]
		if !r.followsFromTrials(row) {
			r.faultf("results.json: the estimate or the error of %s is not that of its trials", methodName(row))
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

	// A figure that the row does not have is NaN, and so differs from nothing.
	differs := func(stated results.Number, computed float64) bool {
		return math.Abs(stated.Float64()-computed) > margin
	}

	mean := row.TrialMean
	stdError := row.MCSE.TrialMean
	if !mean.Known() && r.fresh.Experiment.Tolerance == nil {
		// Numerics version 1 pooled the trials only under a tolerance, so here the estimate is their mean.
		mean = row.Estimate
		stdError = row.StdError
	}
	bias := mean.Float64() - row.Exact.Float64()
	if differs(row.SD, trials.SD) || differs(mean, trials.Mean) || differs(row.Bias, bias) {
		return false
	}

	// The error of a mean is never under that of its trials' spread, unless they are so few that their own errors
	// have a say. In version 1 they had none.
	isOfVersion1 := r.stored.Numerics == 1 && !row.TrialMean.Known()
	errorIsBySpread := row.SD.Known() && (row.Replicates > summary.EnoughDF || isOfVersion1)
	if !errorIsBySpread {
		return true
	}
	isTooSmall := row.Estimate == mean && row.StdError.Float64() < trials.StdError()-margin
	return !differs(stdError, trials.StdError()) && !isTooSmall
}
