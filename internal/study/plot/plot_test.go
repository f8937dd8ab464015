package plot_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

// chartOf runs a file, and returns its results and the chart of its first plot.
func chartOf(t *testing.T, text string) (*results.Results, results.Chart) {
	t.Helper()
	r := runtest.Run(t, text)
	if fault := r.Plots[0].Error; fault != nil {
		t.Fatal(*fault)
	}
	return r, r.Plots[0].Chart
}

func pointsOf(layer results.Layer) []results.Point { return slices.Concat(layer.Lines...) }

const normalTarget = "target = { x = 'normal(0, 1)' }\n"

// Gibbs sampling of a normal pair with the correlation ρ makes x an AR(1) chain with the coefficient ρ² for each sweep.
func TestTheAutocorrelationOfGibbsSampling(t *testing.T) {
	_, chart := chartOf(t, `n = 1000
replicates = 2
integrand = "x * y"
target = { x = "normal(0, 1)", y = "normal(0.8 * x, 0.6)" }
method = { kind = "gibbs", conditionals = { x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)" } }
plot = { y = ["acf(x, 6)", "acf(1e300 * x, 6)", "0.64^seq(0, 6)"], draws = 40000 }`)

	layers := chart.Panels[0].Layers
	for _, layer := range layers {
		if len(pointsOf(layer)) != 7 {
			t.Fatalf("%s has the points %v", layer.Name, layer.Lines)
		}
		for lag, at := range pointsOf(layer) {
			const fourErrors = 0.03 // by Bartlett's formula, an error is under √((1 + φ²)/(1 − φ²)/40,000) = 0.0077
			if at.X != float64(lag) || math.Abs(at.Y-math.Pow(0.64, at.X)) > fourErrors {
				t.Errorf("%s has %v", layer.Name, at)
			}
		}
	}
	if !strings.HasPrefix(chart.Title, "Autocorrelation of x") || !strings.HasSuffix(chart.Title, "by gibbs") {
		t.Errorf("the title is %q", chart.Title)
	}
}

// A random walk with steps of s on a standard normal law accepts the share (2/π)·atan(2/s).
func TestAFieldAgainstAFormulaOfTheSweep(t *testing.T) {
	suite.Long(t)
	_, chart := chartOf(t, normalTarget+`n = 2000
replicates = 10
integrand = { a = "x", b = "x^2" }
sweep = { k = [3, 1, 2] }
method = { kind = "metropolis", step = "2^k" }
plot = { x = "2^k", y = "acceptance_rate" }`)

	layers := chart.Panels[0].Layers
	if len(layers) != 1 || len(layers[0].Band) != 3 {
		t.Fatalf("only the chain has an acceptance rate, but the layers are %v", layers)
	}
	for i, span := range layers[0].Band {
		step := math.Pow(2, float64(i+1))
		exact := 2 / math.Pi * math.Atan(2/step)
		width := span.High - span.Low
		if span.X != step || math.Abs(pointsOf(layers[0])[i].Y-exact) > width || width > 0.05 {
			t.Errorf("the band has %v, for the rate %v", span, exact)
		}
	}
	if want := "The acceptance rate of metropolis, as 2^k varies"; chart.Title != want {
		t.Errorf("the title is %q, want %q", chart.Title, want)
	}
}

func TestAFieldAgainstTheBudgets(t *testing.T) {
	r, chart := chartOf(t, normalTarget+`n = [16, 64, 256]
replicates = 20
integrand = { a = "x^2", b = "exp(x)" }
method = "antithetic"
plot = { x = "n", y = ["variance_ratio", "100 / n"], of = "b", method = "antithetic" }`)

	panel := chart.Panels[0]
	rows := r.Rows[len(r.Rows)-3:]
	for i, row := range rows {
		n := float64(row.N)
		ratio := row.Gain()
		isRight := pointsOf(panel.Layers[0])[i] == results.Point{X: n, Y: ratio.Value.Float64()} &&
			panel.Layers[0].Band[i] == results.Span{X: n, Low: ratio.Low.Float64(), High: ratio.High.Float64()} &&
			pointsOf(panel.Layers[1])[i] == results.Point{X: n, Y: 100 / n}
		if !isRight {
			t.Errorf("at n = %v the layers are %v", n, panel.Layers)
		}
	}
	if !panel.LogX || chart.Title != "The variance ratio of antithetic for b, as n varies" {
		t.Errorf("%q has a logarithmic x: %t", chart.Title, panel.LogX)
	}
}

func TestTheFilesOwnNamesWin(t *testing.T) {
	for text, want := range map[string][]results.Point{
		"params = { n = [5, 7] }\nplot = { x = 'n', y = '2 * n' }":                       {{X: 5, Y: 10}, {X: 7, Y: 14}},
		"let = { acf = '(a, b) -> [a, b]' }\nplot = { y = 'acf(3, 4)' }":                 {{X: 1, Y: 3}, {X: 2, Y: 4}},
		"sweep = { c = [1, 2] }\nlet = { ess = '3 * c' }\nplot = { x = 'c', y = 'ess' }": {{X: 1, Y: 3}, {X: 2, Y: 6}},
	} {
		_, chart := chartOf(t, text)
		if got := pointsOf(chart.Panels[0].Layers[0]); !slices.Equal(got, want) {
			t.Errorf("%s\ngives %v", text, got)
		}
	}
}

func TestLayersWithTheirOwnX(t *testing.T) {
	_, chart := chartOf(t, normalTarget+`[[plot]]
draws = 20
y.cloud = { x = "x", y = "2 * x" }
y.stations = { x = [-2, 2], y = 0, points = true }
y.pole = { x = 1, y = [0, 3] }
y.spot = { x = 4, y = 5, points = true }`)

	layers := chart.Panels[0].Layers
	isOffLine := func(at results.Point) bool { return at.Y != 2*at.X }
	if cloud := pointsOf(layers[0]); len(cloud) != 20 || slices.ContainsFunc(cloud, isOffLine) {
		t.Errorf("the cloud is %v", cloud)
	}
	for k, want := range [][]results.Point{{{X: -2}, {X: 2}}, {{X: 1}, {X: 1, Y: 3}}, {{X: 4, Y: 5}}} {
		if got := pointsOf(layers[k+1]); !slices.Equal(got, want) {
			t.Errorf("%s has %v", layers[k+1].Name, got)
		}
	}
}

func TestAMatrixIsAHeatMap(t *testing.T) {
	for _, factor := range []string{"1", "exp(x)"} {
		_, chart := chartOf(t, normalTarget+"integrand = 'x'\nn = 10\nreplicates = 2\n"+
			"plot.y = '"+factor+" * outer([1, 2], [1, 2, 3], (i, j) -> 10 * i + j)'")
		cells := chart.Panels[0].HeatMap.Values
		ratio := cells[1][2].Float64() / cells[0][0].Float64()
		if len(cells) != 2 || len(cells[0]) != 3 || math.Abs(ratio-23.0/11) > 1e-12 {
			t.Errorf("the cells are %v", cells)
		}
		if strings.Contains(chart.Caption, "1 draws") {
			t.Errorf("the caption is %q", chart.Caption)
		}
	}
}

func TestAColourGetsALegendOrABar(t *testing.T) {
	_, few := chartOf(t, normalTarget+"plot = { y = 'x', color = 'sign(x) / 2', draws = 30 }")
	if layers := few.Panels[0].Layers; len(layers) != 2 || layers[0].Name != "-0.5" || layers[0].Shades != nil {
		t.Errorf("two values give the layers %v", layers)
	}

	_, many := chartOf(t, normalTarget+"plot = { y = 'x', color = '3 * x', draws = 5 }")
	layer := many.Panels[0].Layers[0]
	if len(layer.Shades) != 5 || many.Panels[0].ColourBar.Title != "3 * x" {
		t.Fatalf("the panel is %v", many.Panels[0])
	}
	for k, at := range pointsOf(layer) {
		if layer.Shades[k] != 3*at.Y {
			t.Errorf("%v has the shade %v", at, layer.Shades[k])
		}
	}
}

func TestAFlatAxisBecomesLogarithmic(t *testing.T) {
	for plot, want := range map[string]bool{
		"y = '10^-seq(1, 8)'":                   true,
		"y = '10^-seq(1, 8)', log = 'none'":     false,
		"y = '10^-seq(1, 8)', log = 'x'":        false,
		"y = '10^-seq(1, 8)', aspect = 1":       false,
		"y = ['10^-seq(1, 8)', '0']":            false,
		"y = 'exp(-seq(-20, 20)^2 / 8)'":        false,
		"y = 'seq(1, 1000)'":                    false,
		"y = 'seq(1, 1000)', log = 'y'":         true,
		"x = 'seq(0, 50)', y = 't -> exp(t)'":   true,
		"x = 'seq(0, 5)', y = 't -> t^3 + 0.5'": false,
	} {
		_, chart := chartOf(t, "plot = { "+plot+" }")
		saysSo := strings.Contains(chart.Caption, "vertical axis is logarithmic")
		if chart.Panels[0].LogY != want || saysSo != want {
			t.Errorf("%s: want %t, with the caption %q", plot, want, chart.Caption)
		}
	}
}

func TestWhatCannotBeDrawnSaysWhy(t *testing.T) {
	const lines = "n = [20, 40]\nreplicates = 2\nintegrand = 'x'\n"
	for text, want := range map[string]string{
		normalTarget + "plot = { x = 'n', y = 'acceptance_rate' }":                     "no row of any method has a value",
		"target = { x = 'normal(0, 1)', likelihood = 'exp(x)' }\nplot.y = 'acf(x, 3)'": "have weights",
	} {
		fault := runtest.Run(t, lines+text).Plots[0].Error
		if fault == nil || !strings.Contains(*fault, want) {
			t.Errorf("%s\nhas the fault %v", text, fault)
		}
	}
}

func TestTheCaptionMissesOnlyLinesThatAreMissing(t *testing.T) {
	const design = normalTarget + `n = 10
replicates = 2
integrand = "a * x + b"
sweep = { a = [1, 2, 3], b = [0, 1, 2] }
[[plot]]
x = "a"
y.v = "value"
y.own = { x = "a + 1", y = "value" }
`
	for marks, isMissing := range map[string]bool{"[1, 2]": false, "[1, 2] * b": false, "[a, b]": true} {
		_, chart := chartOf(t, design+"y.marks = { x = [1, 2], y = '"+marks+"', points = true }")
		if strings.Contains(chart.Caption, "has room for") != isMissing {
			t.Errorf("with %s the caption is %q", marks, chart.Caption)
		}
	}
}

func TestANamedFieldStillSaysWhatItIs(t *testing.T) {
	_, chart := chartOf(t, normalTarget+`n = [10, 20]
replicates = 2
integrand = { a = "x" }
exact = 0
plot = { x = "n", y = { e = "rmse", t = "1 / sqrt(n)" } }`)

	panel := chart.Panels[0]
	if chart.Title != "The root mean square error of plain sampling for a, as n varies" {
		t.Errorf("the title is %q", chart.Title)
	}
	if !strings.HasPrefix(panel.Y, "root mean square error") || panel.Layers[0].Name != "e" {
		t.Errorf("the axis is %q, and the legend has %q", panel.Y, namesOf(panel))
	}
}
