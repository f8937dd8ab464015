package verify

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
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

// rankingRevised is the numerics version since which quantiles have their present standard errors, in single trials too.
const rankingRevised = 3

// rankedOtherwise reports whether a folder has quantiles from before that, which only a statistical comparison can confirm.
func rankedOtherwise(experiment *spec.Experiment, stored *results.Results) bool {
	ranks := func(p trial.Pooler) bool { return p != nil && p.Ranks() > 0 }
	hasQuantiles := func(m *model.Method) bool { return slices.ContainsFunc(m.Jobs[0].Poolers, ranks) }
	return stored.Numerics < rankingRevised && slices.ContainsFunc((*model.Handle)(experiment).Open().Points[0].Methods, hasQuantiles)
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
