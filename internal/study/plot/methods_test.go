package plot_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

const threeMethods = `n = [16, 64]
replicates = 8
target = { u = "uniform(0, 1)" }
method = ["antithetic", "sobol"]
`

func namesOf(panel results.Panel) (names []string) {
	for _, layer := range panel.Layers {
		names = append(names, layer.Name)
	}
	return names
}

func TestACrowdedPlotKeepsEveryMethod(t *testing.T) {
	suite.Long(t)
	const swept = "sweep.s = [1, 2, 3]\n"
	const fiveQuantities = "integrand = { a = 'u^2', b = 'u^3', c = 'u^4', d = 'u^5', f = 'u^6' }\n"
	for text, want := range map[string]string{
		swept + "integrand = 'exp(s * u)'\nplot = { x = 'n', y = 'sd' }": "s = 1; s = 2; s = 3",
		swept + "integrand = { a = 'exp(s * u)', b = 'u^2' }\nplot = { x = 'n * s', y = 'efficiency' }": "" +
			"a, s = 1; b, s = 1; a, s = 2; b, s = 2; a, s = 3; b, s = 3",
		swept + "sweep.c = [1, 2, 3]\nintegrand = 'exp(s * u) + c'\nplot = { x = 'c', y = 'value' }": "" +
			"s = 1; s = 2; s = 3",
		fiveQuantities + "plot = { x = 'n', y = 'sd' }": "a; b; c; d; f",
	} {
		_, chart := chartOf(t, threeMethods+text)
		var titles []string
		for _, panel := range chart.Panels {
			titles = append(titles, panel.Title)
			if !slices.Equal(namesOf(panel), []string{"plain", "antithetic", "sobol"}) {
				t.Errorf("%s\nhas the layers %q", text, namesOf(panel))
			}
		}
		if strings.Join(titles, "; ") != want || strings.Contains(chart.Caption, "most precise") {
			t.Errorf("%s\nhas the panels %q, and the caption %q", text, titles, chart.Caption)
		}
	}
}

func TestEachPanelHasItsOwnRows(t *testing.T) {
	suite.Long(t)
	r, chart := chartOf(t, threeMethods+`sweep.s = [1, 2, 3]
integrand = { a = "exp(s * u)", b = "u^(2 * s)" }
plot = { x = "n", y = ["sd", "mean_std_error"] }`)

	for _, row := range r.Rows {
		title := fmt.Sprintf("%s, s = %v", row.Integrand, row.Params["s"])
		panel := chart.Panels[slices.IndexFunc(chart.Panels, func(p results.Panel) bool { return p.Title == title })]
		layer := panel.Layers[slices.Index(namesOf(panel), "SD of a trial, "+row.Method)]
		if !slices.Contains(pointsOf(layer), results.Point{X: float64(row.N), Y: row.SD.Float64()}) {
			t.Errorf("in the panel %s, %s lacks the SD at n = %d", title, layer.Name, row.N)
		}
	}
	if !chart.IsStacked {
		t.Error("the panels are side by side, where their legends would be cut")
	}
}

func TestALoneMethodIsTheOneThatTheVerdictsName(t *testing.T) {
	r, chart := chartOf(t, threeMethods+`integrand = { a = "u^2", b = "u^3", c = "u^4", d = "u^5", f = "u^6" }
plot = { x = "n", y = ["a", "b", "c", "d", "f"] }`)

	wins := 0
	for _, v := range r.Verdicts {
		if v.Integrand == "a" && v.Outcome == results.OutcomeBest && v.Method == "sobol" {
			wins++
		}
	}
	want := fmt.Sprintf("For a there is room only for sobol, which in %d of 2 comparisons is the most precise", wins)
	if !strings.Contains(chart.Caption, want) || chart.Panels[0].Layers[0].Name != "a, sobol" {
		t.Errorf("the layers are %q, and the caption is %q", namesOf(chart.Panels[0]), chart.Caption)
	}
}

// The trapezoid rule is exact for a straight line, and with these nodes it does not even round.
func TestAnErrorOfZeroLeavesTheAxisLogarithmic(t *testing.T) {
	_, chart := chartOf(t, `n = [5, 17, 65]
replicates = 8
integrand = { line = "u", curved = "exp(u)" }
exact = { line = 0.5, curved = "e - 1" }
target = { u = "uniform(0, 1)" }
method = "trapezoid"
plot = { x = "n", y = "rmse" }`)

	panel := chart.Panels[0]
	zeros := panel.Layers[slices.Index(namesOf(panel), "line, trapezoid")].Zeros
	if !panel.LogY || !slices.Equal(zeros, []results.Point{{X: 5}, {X: 17}, {X: 65}}) {
		t.Errorf("the axis is logarithmic: %t, and its edge has %v", panel.LogY, zeros)
	}
	if !strings.Contains(chart.Caption, "lower edge stands for 0") || strings.Contains(chart.Caption, "left out") {
		t.Errorf("the caption is %q", chart.Caption)
	}
}

func TestALayerHasTheColourOfItsMethod(t *testing.T) {
	suite.Long(t)
	const design = normalTarget + `n = [200, 400]
replicates = 2
integrand = { a = "x^2", b = "x^4" }
method = ["antithetic", { kind = "metropolis", step = 2.4 }]
`
	// Plain sampling has the colour 1, antithetic 2 and metropolis 3. No method has 4.
	for plot, want := range map[string][]int{
		"x = 'n', y = 'acceptance_rate'":                              {3},
		"y = 'acf(x, 3)', draws = 50":                                 {3},
		"y = 'x', method = 'antithetic', draws = 10":                  {2},
		"x = 'n', y = 'a'":                                            {1, 2, 3},
		"x = 'n', y = 'sd', method = 'antithetic'":                    {2, 4},
		"y = ['x', 'a'], draws = 10":                                  {4, 1, 2, 3},
		"y = 'x', color = 'x > 0', method = 'antithetic', draws = 10": {1, 2},
	} {
		_, chart := chartOf(t, design+"plot = { "+plot+" }")
		var got []int
		for i, layer := range chart.Panels[0].Layers {
			got = append(got, cmp.Or(layer.Colour, i+1))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the colours %v, want %v", plot, got, want)
		}
	}
}
