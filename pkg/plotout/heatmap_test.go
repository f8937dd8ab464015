package plotout

import (
	"bytes"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

// heatMapFigure lays out a matrix with so many rows and columns.
func heatMapFigure(rows, columns int, value func(i, j int) float64) Figure {
	edges := func(count int) (all []float64) {
		for k := range count + 1 {
			all = append(all, float64(k)+0.5)
		}
		return all
	}
	grid := &results.HeatMap{XEdges: edges(columns), YEdges: edges(rows), IsMatrix: true}
	for i := range rows {
		row := make([]results.Number, columns)
		for j := range row {
			row[j] = results.NumberOf(value(i, j))
		}
		grid.Values = append(grid.Values, row)
	}
	panel := results.Panel{X: "column", Y: "row", HeatMap: grid, ColourBar: results.ColourBar{Title: "m"}}
	chart := results.Chart{Name: "plot-1", Title: "The matrix m", Panels: []results.Panel{panel}}
	return Layout(&results.Results{Plots: []results.Plot{{Chart: chart}}})[0]
}

func drawn(t *testing.T, figure Figure, format string) []byte {
	t.Helper()
	file, err := figure.Draw(format)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestCellsAreDrawnWhereTheyBelong(t *testing.T) {
	suite.Long(t)
	values := []float64{1, math.NaN(), 3, 3}
	figure := heatMapFigure(1, len(values), func(_, j int) float64 { return values[j] })
	figure.PNG = drawn(t, figure, "png")

	low, lowPlace := inked(t, figure, viridis.at(0))
	high, highPlace := inked(t, figure, viridis.at(1))
	if math.Abs(float64(high)/float64(low)-2) > 0.05 || lowPlace > 0.25 || highPlace < 0.6 {
		t.Errorf("%d pixels of the lowest value lie at %.2f, and %d of the highest at %.2f",
			low, lowPlace, high, highPlace)
	}
	if !strings.Contains(figure.Description, "colour shows m, from 1 (dark violet) to 3 (yellow)") {
		t.Errorf("the description is %q", figure.Description)
	}
}

func TestPixelsFindTheirCells(t *testing.T) {
	for _, c := range []struct {
		axis  axis
		edges []float64
		want  []int
	}{
		{axis{low: 0, high: 4}, []float64{1, 2, 4}, []int{noCell, 0, 1, 1}},
		{countingAxis("row", 2.5, 0.5), []float64{0.5, 1.5, 2.5}, []int{1, 1, 0, 0}},
		{axis{low: 0, high: 4, log: true}, []float64{-1, 10, 1e3, 1e4}, []int{noCell, 1, 1, 2}},
	} {
		got := cellsOfPixels(c.axis, c.edges, len(c.want))
		if !slices.Equal(got, c.want) {
			t.Errorf("the edges %v give the cells %v, want %v", c.edges, got, c.want)
		}
	}
}

func TestColoursDivergeOnlyAroundZero(t *testing.T) {
	grey := color.NRGBA{R: 0xDD, G: 0xDD, B: 0xDD, A: 0xFF}
	for values, diverges := range map[extent]bool{
		between(-1, 2): true, between(-1e300, 1e300): true,
		between(0, 1): false, between(-0.01, 1): false, between(-3, -1): false, between(0, 0): false,
	} {
		if got := newColourScale("", values).of(0) == grey; got != diverges {
			t.Errorf("from %g to %g, the scale diverges: %t", values.low, values.high, got)
		}
	}
}

func TestAwkwardHeatMapsStillDraw(t *testing.T) {
	suite.Long(t)
	random := rand.New(rand.NewPCG(1, 2))
	for name, figure := range map[string]Figure{
		"empty":    heatMapFigure(0, 0, nil),
		"one cell": heatMapFigure(1, 1, func(_, _ int) float64 { return 0 }),
		"no value": heatMapFigure(2, 2, func(_, _ int) float64 { return math.Inf(1) }),
		"huge":     heatMapFigure(2, 2, func(i, _ int) float64 { return float64(2*i-1) * math.MaxFloat64 }),
		"tiny":     heatMapFigure(1, 5000, func(_, j int) float64 { return float64(j) * 1e-300 }),
		"noise":    heatMapFigure(1000, 1000, func(_, _ int) float64 { return random.Float64() }),
	} {
		for _, format := range []string{"png", "svg", "pdf"} {
			const mostBytes = 4 << 20
			file := drawn(t, figure, format)
			if len(file) == 0 || len(file) > mostBytes || bytes.Contains(file, []byte("image/jpg")) {
				t.Errorf("%s as %s has %d bytes, or calls its picture a JPEG", name, format, len(file))
			}
		}
	}
}

func TestAHeatMapGivesTheSamePDFEachTime(t *testing.T) {
	suite.Long(t)
	figure := heatMapFigure(2, 2, func(i, j int) float64 { return float64(i + j) })
	figure.drawing.sheet.add(figure.drawing.sheet.panels[0]) // for pictures of equal width
	first := drawn(t, figure, "pdf")
	for range 8 {
		if !bytes.Equal(drawn(t, figure, "pdf"), first) {
			t.Fatal("two drawings differ")
		}
	}
}
