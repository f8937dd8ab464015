package results_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

func summaryOf(t *testing.T, r *results.Results) [][]string {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(r.SummaryCSV())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if len(lines) != 1+len(r.Rows) {
		t.Fatalf("%d lines for %d rows", len(lines), len(r.Rows))
	}
	return lines
}

func TestTheSummaryHasEachRowInFull(t *testing.T) {
	r, _ := stored(t)
	lines := summaryOf(t, r)
	column := slices.Index(lines[0], "estimate")
	for i, row := range r.Rows {
		cell := lines[1+i][column]
		estimate, _ := strconv.ParseFloat(cell, 64)
		isSame := cell != "NA" && estimate == row.Estimate.Float64()
		if isSame != row.Estimate.Known() {
			t.Errorf("row %d has %s for %v", i, cell, row.Estimate.Float64())
		}
	}
}

func TestTheSummaryKeepsTextsAndColumnsApart(t *testing.T) {
	failure := "-1 has no logarithm"
	key := results.Key{
		Method: "=SUM(A1)", Integrand: "NA", N: 10,
		Params: map[string]float64{"low": -0.5, "ess": 3, "law": 1},
		Labels: map[string]string{"law": "normal(0, 1)"},
	}
	r := &results.Results{
		Experiment: results.Experiment{Sweep: []results.Axis{{Name: "low"}, {Name: "ess"}, {Name: "law"}}},
		Rows: []results.Row{
			{
				Key:           key,
				Interval:      &results.Interval{Low: results.NumberOf(1.0 / 3)},
				VarianceRatio: &results.Ratio{Value: results.NumberOf(2e-300)},
				Details:       results.Details{ESS: results.NumberOf(7)},
				Warnings:      []results.Warning{{Code: results.NoHits}, {Code: results.Biased}},
			},
			{Key: key, Error: &failure},
		},
	}

	lines := summaryOf(t, r)
	for name, want := range map[string][2]string{
		"method":         {"'=SUM(A1)", "'=SUM(A1)"},
		"integrand":      {"'NA", "'NA"},
		"params.low":     {"-0.5", "-0.5"},
		"params.ess":     {"3", "3"},
		"law":            {"normal(0, 1)", "normal(0, 1)"},
		"low":            {"0.3333333333333333", "NA"},
		"variance_ratio": {"2e-300", "NA"},
		"ess":            {"7", "NA"},
		"warnings":       {"no-hits biased", ""},
		"error":          {"", "'-1 has no logarithm"},
	} {
		column := slices.Index(lines[0], name)
		if column < 0 || lines[1][column] != want[0] || lines[2][column] != want[1] {
			t.Errorf("the column %s is not %q in %q", name, want, lines)
		}
	}
	if slices.Contains(lines[0], "r_hat") {
		t.Error("it has a detail that no row has")
	}
}

func TestResultsWithoutRowsHaveTheSummarysHeader(t *testing.T) {
	header := summaryOf(t, &results.Results{})[0]
	want := []string{"method", "integrand", "n", "estimate", "std_error", "low", "high", "variance_ratio", "warnings"}
	if !slices.Equal(header[:len(want)], want) {
		t.Errorf("got %q", header)
	}
}
