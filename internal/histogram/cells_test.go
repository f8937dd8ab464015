package histogram

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

// Weights turn independent normals into x ~ normal(0, 1) and y ~ normal(x/2, 1), whose correlation is 1/√5.
func TestCellsHaveTheWeightedDensity(t *testing.T) {
	const draws = 40_000
	density := func(x, y float64) float64 { return math.Exp(-x*x/2-(y-x/2)*(y-x/2)/2) / (2 * math.Pi) }
	proposal := func(x, y float64) float64 { return math.Exp(-(x*x+y*y)/8) / (8 * math.Pi) }
	random := rand.New(rand.NewPCG(1, 6))
	x := Draws{Length: 1}
	y := Draws{Length: 1}
	for i := range draws {
		x.Values = append(x.Values, 2*random.NormFloat64())
		y.Values = append(y.Values, 2*random.NormFloat64())
		x.LogWeights = append(
			x.LogWeights,
			math.Log(density(x.Values[i], y.Values[i])/proposal(x.Values[i], y.Values[i])),
		)
	}
	y.LogWeights = x.LogWeights

	var h results.Histogram
	DescribePairs(&h, x, y, 0)
	if !h.Figure.IsDensity || math.Abs(h.Correlation.Float64()-1/math.Sqrt(5)) > 4/math.Sqrt(h.ESS.Float64()) {
		t.Fatalf("the correlation is %v", h.Correlation)
	}

	cells := h.Figure.Cells
	width := cells.XEdges[1] - cells.XEdges[0]
	height := cells.YEdges[1] - cells.YEdges[0]
	for i, row := range cells.Values {
		for j, value := range row {
			across := cells.XEdges[j] + width/2
			up := cells.YEdges[i] + height/2
			want := density(across, up)
			stdError := want / math.Sqrt(draws*proposal(across, up)*width*height)
			if want > 0.01 && !(math.Abs(value.Float64()-want) < 4.5*stdError) {
				t.Errorf("at (%.2f, %.2f) the density is %v, not %v", across, up, value, want)
			}
		}
	}
}

// Each of 250 steps of 0.004 is as likely as the others, so no cell but the last may differ.
func TestALatticeShowsNoFalseStripes(t *testing.T) {
	var times []float64
	for i := range 250 * drawsPerAtom {
		times = append(times, 0.004*float64(i%250))
	}
	h := results.Histogram{Data: true}
	DescribePairs(&h, OfData(times), OfData(make([]float64, len(times))), 0)

	rows := h.Figure.Cells.Values
	row := rows[len(rows)/2]
	for j, value := range row[:len(row)-1] {
		if !(math.Abs(value.Float64()-row[0].Float64()) < 1e-12) {
			t.Errorf("cell %d has %v, and the first %v", j, value, row[0])
		}
	}
	if h.Figure.IsDensity || h.Correlation.Known() {
		t.Errorf("a lattice and a constant have a density, or the correlation %v", h.Correlation)
	}
}

func TestDegenerateValuesAreAllCountedAndCanBeStored(t *testing.T) {
	for _, data := range [][]float64{
		{0}, {3, 3, 3}, {1e300, 2e300, -1e300}, {1e-300, 2e-300, 5e-324}, {0, 5e-324}, {1, math.Nextafter(1, 2)},
		{-math.MaxFloat64, math.MaxFloat64}, {math.MaxFloat64},
		slices.Repeat([]float64{-math.MaxFloat64, math.MaxFloat64}, 50), slices.Repeat([]float64{0, 1e308}, 50),
	} {
		for _, bins := range []int{0, 1, 7} {
			bars := results.Histogram{Data: true}
			Describe(&bars, OfData(data), Options{Bins: bins})
			cells := results.Histogram{Data: true}
			DescribePairs(&cells, OfData(data), OfData(data), bins)

			_, err := json.Marshal([]any{bars, bars.Figure, cells, cells.Figure})
			if err != nil || cells.Figure.LeftOut > 0 {
				t.Errorf("%d bins of %v leave out %v: %v", bins, data[:min(3, len(data))], cells.Figure.LeftOut, err)
			}
		}
	}
}
