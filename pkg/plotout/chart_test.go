package plotout

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

func TestAspectTiesTheScales(t *testing.T) {
	for _, c := range []struct{ width, height, aspect float64 }{
		{1, 1, 1}, {3, 2, 1}, {1, 1000, 1}, {1e300, 1e-300, 1}, {1, 0, 1}, {1, 1, 2},
	} {
		line := []results.Point{{}, {X: c.width, Y: c.height}}
		layers := []results.Layer{{Lines: [][]results.Point{line}}}
		p := describedPanel(results.Panel{X: "x", Y: "y", Aspect: c.aspect, Layers: layers}, 0, 1)
		tile := p.inProportion(draw.NewCanvas(new(recorder.Canvas), 500, 300))
		size := p.plot(tile.Size()).DataCanvas(tile).Size()

		unitOfX := float64(size.X) / (p.x.high - p.x.low)
		unitOfY := float64(size.Y) / (p.y.high - p.y.low)
		if !(math.Abs(unitOfY/unitOfX/c.aspect-1) < 0.005) || min(size.X, size.Y) < 100 {
			t.Errorf("%+v: the data take %v, and the units are %g and %g", c, size, unitOfX, unitOfY)
		}
	}
}

func TestATimedLayerIsFilledInWhenItIsDrawn(t *testing.T) {
	r := runtest.Run(t, `n = [10, 20]
replicates = 2
integrand = "x"
target = { x = "normal(0, 1)" }
plot = { x = "n", y = "cpu_seconds" }`)
	stored := r.Plots[0].Chart

	r.Timing = nil
	if caption := withTimes(stored, r).Caption; !strings.Contains(caption, "no times") {
		t.Errorf("without times the caption is %q", caption)
	}
	r.Timing = &results.Timing{Rows: []results.RowTiming{
		{CPUSeconds: results.NumberOf(3)}, {CPUSeconds: results.NumberOf(5)},
	}}
	got := withTimes(stored, r).Panels[0].Layers[0].Lines
	want := [][]results.Point{{{X: 10, Y: 3}, {X: 20, Y: 5}}}
	if !reflect.DeepEqual(got, want) || stored.Panels[0].Layers[0].Lines != nil {
		t.Errorf("the line is %v, and the stored one %v", got, stored.Panels[0].Layers[0].Lines)
	}
}

func TestBuiltInFiguresOfFlatEstimatesAreLogarithmic(t *testing.T) {
	suite.Long(t)
	const lines = "n = 20\nreplicates = 2\ntarget = { u = 'uniform(1, 2)' }\n"
	for text, want := range map[string]bool{
		"integrand = 'u * 2^seq(1, 30)'":                   true,
		"integrand = 'u * seq(1, 30)'":                     false,
		"integrand = 'u * 4^c'\nsweep.c = [1, 2, 3, 4, 5]": true,
		"integrand = 'u * c'\nsweep.c = [1, 2, 3, 4, 5]":   false,
	} {
		first := layOut(runtest.Run(t, lines+text))[0]
		if first.sheet.panels[0].y.log != want || !strings.HasSuffix(first.Title, " by plain") {
			t.Errorf("%s\nhas the figure %q, whose axis should be logarithmic: %t", text, first.Title, want)
		}
	}
}

func TestDegenerateLayersAreStoredAndDrawn(t *testing.T) {
	suite.Long(t)
	for _, value := range []string{"0 * x", "log(-x^2 - 1)", "1 / (0 * x)", "1e300 * x", "1e-300 * x", "sqrt(x)"} {
		t.Run(value, func(t *testing.T) {
			t.Parallel()
			r := runtest.Run(t, `n = [20, 40]
replicates = 2
integrand = "v"
target = { x = "normal(0, 1)" }
let = { v = "`+value+`" }
plot = [
  { x = "x", y = "v + 0", color = "v + 0", aspect = 1, draws = 50 },
  { x = "v + 0", y = "x", color = "x", log = "xy", aspect = 1, draws = 50 },
  { y = "v * [1, 2, 3]", color = "abs(v)" },
  { y = "acf(v, 5)", draws = 50 },
  { y = "[[v]]", aspect = 1 },
  { y = "[v * seq(1, 3000)]", aspect = 1 },
  { x = "n", y = ["v", "cpu_seconds", "1 / (n - 20)"] },
]`)
			_, err := r.Encode()
			if err != nil {
				t.Fatal(err)
			}
			for i, figure := range Layout(r)[:len(r.Plots)] {
				if !figure.Plot {
					t.Fatalf("plot %d is missing", i+1)
				}
				drawn(t, figure, "svg")
			}
		})
	}
}

func TestAZeroIsDrawnOnTheEdgeOfALogarithmicAxis(t *testing.T) {
	layer := results.Layer{Lines: [][]results.Point{{{X: 1, Y: 1}, {X: 2, Y: 0.001}}}}
	without := describedPanel(results.Panel{LogY: true, Layers: []results.Layer{layer}}, 0, 1)
	layer.Zeros = []results.Point{{X: 3}}
	with := describedPanel(results.Panel{LogY: true, Layers: []results.Layer{layer}}, 0, 1)

	at := with.placeOrEdge(layer.Zeros[0])
	if len(with.layers) != len(without.layers)+1 || at.y != 0 || at.x > 1 {
		t.Errorf("the zero adds %d shapes, at %v", len(with.layers)-len(without.layers), at)
	}
}

func TestALayerIsDrawnInTheColourThatItAsksFor(t *testing.T) {
	layer := results.Layer{Colour: 3, Lines: [][]results.Point{{{X: 1, Y: 1}, {X: 2, Y: 2}}}}
	p := describedPanel(results.Panel{Layers: []results.Layer{layer}}, 0, 1)
	var record recorder.Canvas
	p.Plot(draw.NewCanvas(&record, 100, 100), nil)

	isThirdColour := func(action recorder.Action) bool {
		set, isSet := action.(*recorder.SetColor)
		return isSet && set.Color == methodColour(2)
	}
	if !slices.ContainsFunc(record.Actions, isThirdColour) {
		t.Errorf("the line is drawn by %v", record.Actions)
	}
}

func TestAWideBandDoesNotFlattenTheLines(t *testing.T) {
	layers := []results.Layer{{
		Lines: [][]results.Point{{{X: 1, Y: 100}, {X: 2, Y: 10}}},
		Band:  []results.Span{{X: 1, Low: 1e-14, High: 1e9}, {X: 2, Low: 5, High: 20}},
	}}
	_, y := extentsOf(results.Panel{LogY: true, Layers: layers})
	if y.low != 1 || y.high != 1000 {
		t.Errorf("the axis covers %v to %v", y.low, y.high)
	}
}

func TestNoBandLiesOverALine(t *testing.T) {
	layer := results.Layer{
		Lines: [][]results.Point{{{X: 1, Y: 1}, {X: 2, Y: 2}}},
		Band:  []results.Span{{X: 1, Low: 0, High: 3}, {X: 2, Low: 0, High: 3}},
	}
	p := describedPanel(results.Panel{Layers: []results.Layer{layer, layer}}, 0, 1)
	var record recorder.Canvas
	p.Plot(draw.NewCanvas(&record, 100, 100), nil)

	var order []string
	for _, action := range record.Actions {
		switch action.(type) {
		case *recorder.Fill:
			order = append(order, "band")
		case *recorder.Stroke:
			order = append(order, "line")
		}
	}
	if !slices.Equal(order, []string{"band", "band", "line", "line"}) {
		t.Errorf("they are drawn in the order %v", order)
	}
}
