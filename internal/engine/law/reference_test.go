package law_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// subject is a law's text, in which k stands for 1: as a constant, or as a random variable.
type subject struct {
	text   string
	random bool
}

func (s subject) String() string {
	if s.random {
		return s.text + ", random"
	}
	return s.text
}

func subjects(text string) []subject {
	if !strings.Contains(text, "k") {
		return []subject{{text, false}}
	}
	return []subject{{text, false}, {text, true}}
}

// at evaluates a formula of x, in which L is the law.
func (s subject) at(t *testing.T, text string, x ...float64) []float64 {
	t.Helper()
	if s.random {
		return formulatest.Evaluate(t, text, formulatest.Columns{"x": x, "k": slices.Repeat([]float64{1}, len(x))},
			formulatest.Define(t, "L", s.text))[0]
	}
	return formulatest.Evaluate(t, text, formulatest.Columns{"x": x}, formulatest.Define(t, "L", s.text),
		formulatest.Define(t, "k", "1"))[0]
}

// reference is a point of a law, from mpmath.
type reference struct{ x, logPDF, cdf, sf float64 }

func readReferences(t *testing.T) map[string][]reference {
	t.Helper()
	content, err := os.ReadFile("testdata/reference.tsv")
	if err != nil {
		t.Fatal(err)
	}
	references := map[string][]reference{}
	for _, line := range strings.Split(strings.TrimSpace(string(content)), "\n")[1:] {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		var v [4]float64
		for i := range v {
			v[i], err = strconv.ParseFloat(fields[i+1], 64)
			if err != nil {
				t.Fatal(err)
			}
		}
		references[fields[0]] = append(references[fields[0]], reference{v[0], v[1], v[2], v[3]})
	}
	return references
}

// tolerances returns the promised relative errors of a law's density and tails, and of its quantiles.
func tolerances(text string) (functions, quantiles float64) {
	functions, quantiles = 1e-12, 1e-12
	name, _, _ := strings.Cut(text, "(")
	switch name {
	case "gamma", "chisq", "beta", "t", "f", "mixture":
		quantiles = 1e-9 // tabulated
	case "custom", "truncated":
		functions, quantiles = 1e-9, 1e-9
	}
	return functions, quantiles
}

// skipSlowSearch spares a short run the custom and the truncated laws, whose tables are made anew for every formula.
func skipSlowSearch(t *testing.T, text string) {
	t.Helper()
	if strings.HasPrefix(text, "custom(") || strings.HasPrefix(text, "truncated(") {
		suite.Long(t)
	}
}

func TestAgainstMpmath(t *testing.T) {
	for text, references := range readReferences(t) {
		for _, s := range subjects(text) {
			t.Run(s.String(), func(t *testing.T) {
				skipSlowSearch(t, text)
				t.Parallel()
				checkFunctions(t, s, references)
				checkQuantiles(t, s, references)
			})
		}
	}
}

func column(references []reference, field func(reference) float64) (values []float64) {
	for _, r := range references {
		values = append(values, field(r))
	}
	return values
}

func checkFunctions(t *testing.T, s subject, references []reference) {
	tolerance, _ := tolerances(s.text)
	x := column(references, func(r reference) float64 { return r.x })
	logPDF := s.at(t, "logpdf(L, x)", x...)
	cdf := s.at(t, "cdf(L, x)", x...)
	sf := s.at(t, "sf(L, x)", x...)
	for i, r := range references {
		if !(math.Abs(logPDF[i]-r.logPDF) <= tolerance) {
			t.Errorf("logpdf at %v is %v, want %v", r.x, logPDF[i], r.logPDF)
		}
		cdfAgrees := math.Abs(cdf[i]-r.cdf) <= tolerance*r.cdf
		sfAgrees := math.Abs(sf[i]-r.sf) <= tolerance*r.sf
		if !cdfAgrees || !sfAgrees {
			t.Errorf("the tails at %v are %v and %v, want %v and %v", r.x, cdf[i], sf[i], r.cdf, r.sf)
		}
	}
}

// checkQuantiles goes from each smaller tail back to x: in blocks, as draws are made, and as a lone constant.
func checkQuantiles(t *testing.T, s subject, references []reference) {
	_, tolerance := tolerances(s.text)
	for _, r := range references {
		// The upper tail is the lower one of −L. A discrete law is asked in the middle of the step at x.
		text, p := "quantile(L, %s)", r.cdf
		if r.sf < r.cdf {
			text, p = "-quantile(-L, %s)", r.sf
		}
		if discrete(t, s.text) {
			p += math.Copysign(math.Exp(r.logPDF)/2, r.cdf-r.sf-1e-300)
		}
		got := s.at(t, fmt.Sprintf(text, "x"), p)
		if !s.random {
			got = append(got, s.at(t, fmt.Sprintf(text, formula.FormatNumber(p)), 0)...)
		}
		for _, x := range got {
			if !(math.Abs(x-r.x) <= tolerance*math.Abs(r.x)) {
				t.Errorf(text+" is %v, want %v", formula.FormatNumber(p), x, r.x)
			}
		}
	}
}
