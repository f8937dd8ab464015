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
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

func TestALongCurveLeavesTheReportShort(t *testing.T) {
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
	if curve > one || strings.Count(table, "\n") != 601 || !strings.Contains(table, "\nlhs,300,200,") {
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
	if h := r.Histograms[0]; err != nil || !bytes.Contains(page, []byte("twice is **2.683281573**")) ||
		h.SD.Float64() != 3 || h.Quartiles[2].Float64() != 5 {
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
	if len(layers) != 3 || len(layers[0].Lines) != 7 || len(layers[1].Band) != 5 ||
		layers[2].Style != results.StyleReference || layers[1].Lines[0][4].Y != r.Rows[4].Estimate.Float64() {
		t.Errorf("got %+v", layers)
	}
	// The posterior is normal(1, √½), so the resampled draws fall evenly about 1.
	scatter := r.Plots[1].Chart.Panels[0].Layers
	below := scatter[0].Lines[0]
	above := scatter[1].Lines[0]
	if math.Abs(float64(len(above))-1000) > 4*math.Sqrt(500*1.3) || len(below)+len(above) != 2000 ||
		slices.ContainsFunc(above, func(at results.Point) bool { return at.X <= 1 || at.Y != 2*at.X }) {
		t.Errorf("%d draws are below 1, and %d above", len(below), len(above))
	}
}

func TestDegeneratePlotsStillDraw(t *testing.T) {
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
		if err != nil || encodeErr != nil ||
			len(slices.DeleteFunc(figures, func(f plotout.Figure) bool { return !f.Plot })) != 5 {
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
	for design, rare := range map[string]bool{"n = 10\nintegrand = 'x > -0.075'": false, "n = 1000\nintegrand = 'x > 3'": true} {
		r := runtest.Run(t, design+
			"\nreplicates = 10\ntarget.x = 'normal(0, 1)'\nmethod = { kind = 'importance', proposal.x = 'normal(1, 1.5)' }")
		var text strings.Builder
		err := report.Summary(&text, r)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(text.String(), "rare event") != rare {
			t.Errorf("want the note on rare events to be %v:\n%s", rare, &text)
		}
	}
}
