package report_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

// The report of a curve of 300 points is no longer than that of one number: the points go to a file of their own.
func TestALongCurveLeavesTheReportShort(t *testing.T) {
	suite.Long(t)
	lines := func(integrand string) (int, string) {
		dir := t.TempDir()
		err := report.Write(dir,
			runtest.Run(t, "n = 200\nreplicates = 5\nmethod = 'lhs'\ntarget = { w = 'brownian(300, 1)' }\nintegrand = "+
				integrand))
		if err != nil {
			t.Fatal(err)
		}
		page, _ := os.ReadFile(filepath.Join(dir, "report.md"))
		table, _ := os.ReadFile(filepath.Join(dir, "curve-value.csv"))
		return bytes.Count(page, []byte("\n")), string(table)
	}
	one, _ := lines("'w[300]^2'")
	curve, table := lines("'w^2'")
	const tableLines = 1 + 2*300 // a header, and the curve by lhs and by the plain baseline
	hasEveryPoint := strings.Count(table, "\n") == tableLines && strings.Contains(table, "\nlhs,300,200,")
	if curve > one || !hasEveryPoint {
		t.Errorf("%d lines for a curve and %d for a number; its file has %d", curve, one, strings.Count(table, "\n"))
	}
}

func TestAFileOfConstantsNeedsNoTarget(t *testing.T) {
	dir := t.TempDir()
	err := report.Write(dir,
		runtest.Run(t, "params = { y = [2, 4, 4, 5, 10] }\n"+
			"estimate = { error = 'sd(y) / sqrt(5)', twice = '2 * error' }\nhistogram = { of = 'y' }"))
	if err != nil {
		t.Fatal(err)
	}
	r, err := results.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	page, _, err := report.Text(r)

	// The five numbers have the SD 3, so twice the error is 2 × 3/√5.
	h := r.Histograms[0]
	statesEstimate := bytes.Contains(page, []byte("twice is **2.683281573**"))
	summarizesData := h.SD.Float64() == 3 && h.Quartiles[2].Float64() == 5
	if err != nil || !statesEstimate || !summarizesData {
		t.Errorf("%v, %+v:\n%s", err, h, page)
	}
}

func TestAPlotShowsWhatItsLayersAre(t *testing.T) {
	r := runtest.Run(t, `n = 4096
replicates = 4
integrand = { mean = "s" }
params = { t = "seq(1, 5)" }
target = { z = "normal(0, 1)", likelihood = "dnorm(2, z, 1)" }
let = { s = "z * t" }
plot = [{ x = "t", y = { paths = "s", mean = "mean", theory = "t" }, draws = 7 }, { x = "z", y = "2 * z", color = "z > 1" }]`)
	layers := r.Plots[0].Chart.Panels[0].Layers
	if len(layers) != 3 {
		t.Fatalf("got %+v", layers)
	}
	paths := layers[0]
	mean := layers[1]
	theory := layers[2]
	hasEveryDraw := len(paths.Lines) == 7
	meanIsTheEstimate := len(mean.Band) == 5 && mean.Lines[0][4].Y == r.Rows[4].Estimate.Float64()
	if !hasEveryDraw || !meanIsTheEstimate || theory.Style != results.StyleReference {
		t.Errorf("got %+v", layers)
	}
	// The posterior is normal(1, √½), so the resampled draws fall evenly about 1.
	scatter := r.Plots[1].Chart.Panels[0].Layers
	below := scatter[0].Lines[0]
	above := scatter[1].Lines[0]
	const (
		draws            = 2000
		binomialVariance = draws / 4 // of the count above 1, were the draws independent
		inflation        = 1.3       // an allowance for the resampling
	)
	uneven := math.Abs(float64(len(above))-draws/2) > 4*math.Sqrt(binomialVariance*inflation)
	misplaced := slices.ContainsFunc(above, func(at results.Point) bool { return at.X <= 1 || at.Y != 2*at.X })
	if uneven || misplaced || len(below)+len(above) != draws {
		t.Errorf("%d draws are below 1, and %d above", len(below), len(above))
	}
}

// All five plots are drawn even of values that are constant, overflow, are not numbers or differ by next to nothing.
func TestDegeneratePlotsStillDraw(t *testing.T) {
	suite.Long(t)
	for _, y := range []string{"0 * z", "1e308 * z", "log(z)", "0 / (0 * z)", "1e-310 * z + 1"} {
		r := runtest.Run(t, fmt.Sprintf(`n = 64
replicates = 2
integrand = { curve = "%[1]s * [1, 1, 1, 1]" }
sweep = { c = [1, 2] }
target = { z = "normal(c, 9)" }
histogram = { of = "[3, 3]", bins = 4 }
plot = [
  { y = "%[1]s", draws = 1 }, { x = "%[1]s", y = ["z", "t -> 1 / (t - t)"], log = "xy", draws = 20 }, { y = "%[1]s * [1, 2]", log = "y" },
  { x = "curve", y = "curve" }, { x = "c", y = ["curve[2]", "0 / 0"], log = "y" },
]`, y))
		_, encodeErr := r.Encode()
		figures, err := plotout.Figures(r)
		plots := slices.DeleteFunc(figures, func(f plotout.Figure) bool { return !f.Plot })
		if err != nil || encodeErr != nil || len(plots) != 5 {
			t.Errorf("%s: %v, %v", y, err, encodeErr)
		}
	}
}

// The elements are about 4, 4,000 and so on. The error of the last is far more than the first element.
func TestEachEndOfACurveKeepsItsOwnDigits(t *testing.T) {
	r := runtest.Run(t, "n = 100\nreplicates = 10\nintegrand = '(4 + u) * [1, 1e3, 1e6, 1e9]'\n"+
		"target.u = 'uniform(-0.01, 0.01)'")
	var text strings.Builder
	err := report.Summary(&text, r)
	if err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`plain +(4\.000|3\.999)\d* to `).MatchString(text.String()) {
		t.Errorf("the least element is not given as about 4:\n%s", &text)
	}
}

// Both baselines have under 100 hits. Only one event is rare.
func TestFewDrawsAreNoRareEvent(t *testing.T) {
	isRare := map[string]bool{
		"n = 10\nintegrand = 'x > -0.075'": false,
		"n = 1000\nintegrand = 'x > 3'":    true,
	}
	for design, rare := range isRare {
		r := runtest.Run(t, design+
			"\nreplicates = 10\ntarget.x = 'normal(0, 1)'\nmethod = { kind = 'importance', proposal.x = 'normal(1, 1.5)' }")
		var text strings.Builder
		err := report.Summary(&text, r)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(text.String(), "baseline (inferred)") != rare {
			t.Errorf("want an inferred baseline to be %v:\n%s", rare, &text)
		}
	}
}

// Two trials of a point set give a standard error with one degree of freedom. Forty give a steady one.
func TestTheElementsOfACurveShowAnIntervalThatTheErrorUnderstates(t *testing.T) {
	const curve = "n = 256\nmethod = 'lhs'\nplain = false\nintegrand = 'u^seq(1, 4)'\ntarget.u = 'uniform()'\n"
	for replicates, wantsInterval := range map[string]bool{"2": true, "40": false} {
		summary := render(t, curve+"replicates = "+replicates).text
		if strings.Contains(summary, "± s.e. (95% interval)") != wantsInterval {
			t.Errorf("with %s trials the summary is\n%s", replicates, summary)
		}
	}
}
