package run_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/rowtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// TestCases runs every experiment under testdata/cases, and
// checks the claims in its "#>" comments, which hold values known from mathematics:
//
//	#> ROWS estimate V [P%]   within 5 standard errors (plus P%) of V, with a standard error under 10% of V
//	#> ROWS honest V          within 4.5 standard errors of V, or else in doubt
//	#> seeds N                the claims hold for each seed from 1 to N
//	#> long                   it takes over a tenth of a second, so only make test-long runs it
//	#> ROWS FIELD V P%        within P% of V; FIELD is a dotted path into the row's JSON
//	#> ROWS FIELD >= V        or <=, or "is null"
//	#> ROWS warns CODE        or "lacks CODE", or "quiet", or "fails"
//	#> ROWS slope LOW HIGH    the fitted rate
//	#> histogram I fits       or "rejected", or "warns CODE"; I counts from 1
//
// ROWS is METHOD[/INTEGRAND][@NAME=VALUE], for n or a swept name. METHOD may be * or several names joined by commas.
func TestCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/cases/*/*.toml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimPrefix(filepath.ToSlash(path), "testdata/cases/"), func(t *testing.T) {
			if isLong(t, path) {
				suite.Long(t)
			}
			t.Parallel()
			seeds := 1 // until the case's claims have been read
			for seed := 1; seed <= seeds; seed++ {
				var overrides []spec.Override
				if seed > 1 {
					overrides = append(overrides, spec.WithSeed(int64(seed)))
				}
				seeds = checkClaims(t, runFile(t, path, overrides...))
				if testing.Short() {
					break
				}
			}
		})
	}
}

const longMark = "#> long"

func isLong(t *testing.T, path string) bool {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Contains(string(content), longMark)
}

// checkClaims checks all the claims of a case, and returns the number of seeds that they are made for.
func checkClaims(t *testing.T, r *results.Results) (seeds int) {
	t.Helper()
	claims := 0
	mayFail := false
	for line := range strings.Lines(string(r.Source)) {
		if strings.HasPrefix(line, longMark) {
			continue
		}
		if count, ok := strings.CutPrefix(line, "#> seeds"); ok {
			seeds = int(parse(t, strings.TrimSpace(count)))
		} else if claim, ok := strings.CutPrefix(line, "#>"); ok {
			checkClaim(t, r, strings.Fields(claim))
			claims++
			mayFail = mayFail || strings.HasSuffix(strings.TrimSpace(claim), " fails")
		}
	}
	if claims == 0 {
		t.Error("the case claims nothing")
	}
	for _, row := range r.Rows {
		if row.Error != nil && !mayFail {
			t.Errorf("%s failed: %s", row.Method, *row.Error)
		}
		rowtest.CheckWording(t, row.Warnings...)
	}
	return seeds
}

func runFile(t *testing.T, path string, overrides ...spec.Override) *results.Results {
	t.Helper()
	experiment, err := spec.Load(path, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := run.Experiment(t.Context(), experiment, run.Options{NoTiming: true})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// checkClaim checks one claim, given as its words.
func checkClaim(t *testing.T, r *results.Results, claim []string) {
	t.Helper()
	if claim[0] == "histogram" {
		checkHistogramClaim(t, r, claim)
		return
	}

	rows, at, _ := strings.Cut(claim[0], "@")
	methods, integrand, _ := strings.Cut(rows, "/")
	for method := range strings.SplitSeq(methods, ",") {
		found := false
		for _, row := range r.Rows {
			ofMethod := method == "*" || method == row.Method
			ofIntegrand := integrand == "" || integrand == row.Integrand
			if !liesAt(t, &row, at) || !ofMethod || !ofIntegrand {
				continue
			}
			found = true
			holds, got := evaluateClaim(t, r, &row, claim[1], claim[2:])
			if !holds {
				t.Errorf("%s: %s/%s has %s", strings.Join(claim, " "), row.Method, row.Integrand, got)
			}
		}
		if !found {
			t.Errorf("%s: no row of %s", strings.Join(claim, " "), method)
		}
	}
}

// checkHistogramClaim checks a claim whose first word is "histogram".
func checkHistogramClaim(t *testing.T, r *results.Results, claim []string) {
	t.Helper()
	histogram := r.Histograms[int(parse(t, claim[1]))-1]
	if claim[2] == "warns" {
		warnings := histogram.Warnings
		if len(warnings) == 0 || string(warnings[0].Code) != claim[3] {
			t.Errorf("%s: it has %v", strings.Join(claim, " "), warnings)
		}
		return
	}

	p := histogram.PValue
	fits := p.Float64() > 1e-4
	if !p.Known() || fits != (claim[2] == "fits") {
		t.Errorf("%s: the p-value is %v", strings.Join(claim, " "), p.Float64())
	}
}

// liesAt reports whether a row matches NAME=VALUE, for n or a swept name. Every row matches "".
func liesAt(t *testing.T, row *results.Row, at string) bool {
	t.Helper()
	if at == "" {
		return true
	}
	name, value, _ := strings.Cut(at, "=")
	if name == "n" {
		return parse(t, value) == float64(row.N)
	}
	return parse(t, value) == row.Params[name]
}

// evaluateClaim reports whether a claim holds for one row, and what the row has.
func evaluateClaim(
	t *testing.T, r *results.Results, row *results.Row, what string, args []string,
) (holds bool, got string) {
	t.Helper()
	switch what {
	case "warns":
		return row.Warns(results.Code(args[0])), fmt.Sprint(row.Warnings)
	case "lacks":
		return !row.Warns(results.Code(args[0])), fmt.Sprint(row.Warnings)
	case "slope":
		i := slices.IndexFunc(r.Rates, func(rate results.Rate) bool { return rate.Method == row.Method })
		slope := r.Rates[i].Slope.Float64()
		return parse(t, args[0]) <= slope && slope <= parse(t, args[1]), fmt.Sprint(slope)
	case "honest":
		estimate := row.Estimate.Float64()
		stdError := row.StdError.Float64()
		return !row.Sound() || math.Abs(estimate-parse(t, args[0])) < 4.5*stdError,
			fmt.Sprint(estimate, " ± ", stdError)
	case "quiet":
		return len(row.Warnings) == 0, fmt.Sprint(row.Warnings)
	case "fails":
		return row.Error != nil, "no error"
	}

	value := field(t, row, what)
	got = fmt.Sprint(value)
	switch {
	case slices.Equal(args, []string{"is", "null"}):
		return math.IsNaN(value), got
	case args[0] == ">=":
		return value >= parse(t, args[1]), got
	case args[0] == "<=":
		return value <= parse(t, args[1]), got
	}

	want := parse(t, args[0])
	share := 1e-10
	if len(args) > 1 {
		share = parse(t, strings.TrimSuffix(args[1], "%")) / 100
	}
	stdError := 0.0
	if what == "estimate" && row.StdError.Known() {
		stdError = row.StdError.Float64()
		got += fmt.Sprint(" ± ", stdError)
	}
	near := math.Abs(value-want) <= 5*stdError+share*math.Abs(want)
	precise := want == 0 || stdError < 0.1*math.Abs(want)
	return near && precise, got
}

// field reads a number from the row as it is stored, and NaN for null or nothing.
func field(t *testing.T, row *results.Row, path string) float64 {
	t.Helper()
	raw, err := json.Marshal(row)
	if err != nil {
		t.Fatal(err)
	}
	for key := range strings.SplitSeq(path, ".") {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		index, err := strconv.Atoi(key)
		if err == nil && json.Unmarshal(raw, &list) == nil && index < len(list) {
			raw = list[index]
		} else if json.Unmarshal(raw, &object) == nil {
			raw = object[key]
		}
	}
	if raw == nil || string(raw) == "null" {
		return math.NaN()
	}
	return parse(t, string(raw))
}

func parse(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}
