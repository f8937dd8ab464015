package verify

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file excuses what follows from a chain's own errors in a folder from before mixingNumerics, whose rows took the batch means as they were.

// mixingNumerics is the version since which a row corrects those for the correlation between batches.
const mixingNumerics = 3

var (
	// ownErrorFields follow from a row's own errors, and baselineFields from the baseline's too.
	ownErrorFields = []string{"ess", "mean_std_error", "coverage"}
	baselineFields = []string{"pooled_variance_ratio", "needed"}
	// loneTrialFields follow from them only if there is one trial.
	loneTrialFields = []string{"std_error", "interval", "mcse"}

	rowPath = regexp.MustCompile(`^rows\[(\d+)\]`)
)

// olderChains is a fresh run of such a folder, or nil.
type olderChains struct{ *results.Results }

func isChain(row results.Row) bool { return row.Details.RHat.Known() }

func newOlderChains(stored, fresh *results.Results) olderChains {
	if stored.Numerics >= mixingNumerics || !slices.ContainsFunc(fresh.Rows, isChain) {
		return olderChains{}
	}
	return olderChains{fresh}
}

func (c olderChains) excuse(path, field string) bool {
	if c.Results == nil {
		return false
	}
	match := rowPath.FindStringSubmatch(path)
	if match == nil {
		return field == "p_value" || field == "found" // an expectation may go by own errors, and its verdict is still compared
	}
	index, err := strconv.Atoi(match[1])
	if err != nil || index >= len(c.Rows) {
		return false
	}
	row := c.Rows[index]
	if slices.Contains(baselineFields, field) {
		return isChain(row) || slices.ContainsFunc(c.Rows, func(other results.Row) bool {
			return other.Method == c.Experiment.Baseline && isChain(other)
		})
	}
	return isChain(row) && (slices.Contains(ownErrorFields, field) || row.Replicates == 1 && slices.Contains(loneTrialFields, field))
}
