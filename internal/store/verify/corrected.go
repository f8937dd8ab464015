package verify

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file tells of stored results that rest on a fault which mcrun has since corrected.

// Superseded says why the results in a folder may be wrong, without running them. It is empty if no correction concerns them, or if they cannot be read.
func Superseded(dir string) string {
	stored, err := results.Read(dir)
	if err != nil || stored.Numerics >= version.Numerics {
		return ""
	}
	experiment, err := loadStored(dir, stored)
	if err != nil {
		return ""
	}
	return correctedSince(experiment, stored)
}

func correctedSince(experiment *spec.Experiment, stored *results.Results) string {
	why := (*model.Handle)(experiment).Open().Corrections.Since(stored.Numerics)
	if why == "" {
		return ""
	}
	return fmt.Sprintf("its results have numerics version %d, and may be wrong: %s. Run the experiment again", stored.Numerics, why)
}

// hasOlderSummaries reports whether a folder has estimates beyond the mean from before calibratedSince.
// A trial's own error of a quantile or of a formula that jumps is now another, and quantiles pool a little otherwise.
func hasOlderSummaries(stored *results.Results) bool {
	isSummary := func(i results.Integrand) bool { return i.Summary }
	return stored.Numerics < calibratedSince && slices.ContainsFunc(stored.Experiment.Integrands, isSummary)
}

// sameEstimates reports whether two runs have the same trials to ten digits, but for their own errors.
func sameEstimates(stored, fresh *results.Results) bool {
	sameTrial := func(a, b results.Trial) bool {
		return a.Estimate == b.Estimate || math.Abs(a.Estimate.Float64()-b.Estimate.Float64()) <= tenDigits*math.Abs(b.Estimate.Float64())
	}
	return slices.EqualFunc(stored.Rows, fresh.Rows, func(a, b results.Row) bool { return slices.EqualFunc(a.Trials, b.Trials, sameTrial) })
}

// sameConstants reports whether two runs agree on what the formulas alone decide: the estimates with no random part, and the exact values.
func sameConstants(stored, fresh *results.Results) bool {
	sameExact := func(a, b results.Row) bool { return a.Exact == b.Exact }
	return reflect.DeepEqual(stored.Values, fresh.Values) && slices.EqualFunc(stored.Rows, fresh.Rows, sameExact)
}

// explainDifference puts a reason first. A difference that chance could explain stays a note, for other changes of version move the trials too.
func (v *Verdict) explainDifference(reason string) {
	switch {
	case reason == "":
	case v.Faults != nil:
		v.Faults = slices.Insert(v.Faults, 0, reason)
	default:
		v.Notes = slices.Insert(v.Notes, 0, reason)
	}
}
