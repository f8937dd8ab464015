package render

import (
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows how the claims of a file's [[expect]] tables have fared.

// listedExpectations is the most that a report lists if they hold. Of more it lists only those that have failed.
const listedExpectations = 2 * maxRows

// failedVerdict is in capitals, so that no reader passes over it.
const failedVerdict = "FAILED"

func failedOnes(expectations []results.Expectation) []results.Expectation {
	var failed []results.Expectation
	for _, expectation := range expectations {
		if !expectation.Passed {
			failed = append(failed, expectation)
		}
	}
	return failed
}

func expectationTable(expectations []results.Expectation) *doc.Table {
	if len(expectations) == 0 {
		return nil
	}
	table := newTable(1, "expected", "found", "p-value", "verdict")
	for _, expectation := range expectations {
		outcome := failedVerdict
		if expectation.Passed {
			outcome = "holds"
		}
		addRow(table, plain(expectation.Text), plain(expectation.Found), pValueCell(expectation.PValue), plain(outcome))
	}
	return table
}

// expectationTables has that of a report, if there is any.
func expectationTables(r *results.Results) []doc.Table {
	listed := r.Expectations
	if len(listed) > listedExpectations {
		listed = failedOnes(listed)
	}
	caption := doc.Format("The file's claims against the results. "+
		"One fails if its p-value is under %s divided by the number of tests. "+
		"A test may take a more precise standard error than the other tables do.",
		digits.Short(r.Experiment.Alpha, settingDigits))
	return captioned(expectationTable(listed), "expectations", caption)
}

// expectationClause starts with plain words, and is empty if there are none. noun is what it calls one.
func expectationClause(expectations []results.Expectation, noun string) doc.Text {
	count := len(expectations)
	failed := len(failedOnes(expectations))
	switch {
	case count == 0:
		return nil
	case count == 1 && failed == 0:
		return doc.Format("the %s holds", noun)
	case count == 1:
		return doc.Format("the %s %s", noun, bold(failedVerdict))
	case count == 2 && failed == 0:
		return doc.Format("both %ss hold", noun)
	case failed == 0:
		return doc.Format("all %s %ss hold", count, noun)
	}
	return doc.Format("%s of the %s %ss %s", failed, count, noun, bold(failedVerdict))
}
