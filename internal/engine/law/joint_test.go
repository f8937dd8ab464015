package law_test

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/mcrun/mcrun/internal/maths/special"
)

type gaussian struct {
	mean, cov []float64
}

// gaussians are the vector laws, with their means and covariances from theory.
var gaussians = map[string]gaussian{
	"mvnormal([1, 2, 3], [[4 * k, 1, -1], [1, 2, 0], [-1, 0, 1]])": {[]float64{1, 2, 3}, []float64{4, 1, -1, 1, 2, 0, -1, 0, 1}},
	"mvnormal(0, [[1e-20, 0.5], [0.5, 1e20 * k]])":                 {[]float64{0, 0}, []float64{1e-20, 0.5, 0.5, 1e20}},
	"mvnormal([0, 0, 5], [[k, 2, 0], [2, 4, 0], [0, 0, 0]])":       {[]float64{0, 0, 5}, []float64{1, 2, 0, 2, 4, 0, 0, 0, 0}},
	"brownian(1, 3 * k)":                    {[]float64{0}, []float64{3}},
	"brownian(5, 10 * k)":                   {make([]float64, 5), []float64{2, 2, 2, 2, 2, 2, 4, 4, 4, 4, 2, 4, 6, 6, 6, 2, 4, 6, 8, 8, 2, 4, 6, 8, 10}},
	"[1, 2] + [3, -1] * brownian(2, 2 * k)": {[]float64{1, 2}, []float64{9, -3, -3, 2}},
}

func vectorLaws() []string { return slices.Collect(maps.Keys(gaussians)) }

// A draw is linear in its normal scores, so one draw for each score gives the covariance exactly.
func TestVectorLawsHaveTheirCovariance(t *testing.T) {
	for text, want := range gaussians {
		for _, s := range subjects(text) {
			size := len(want.mean)
			uniforms := make([][]float64, size) // lane 0 is the centre, and lane j+1 has score j at 1
			for j := range uniforms {
				uniforms[j] = slices.Repeat([]float64{0.5}, size+1)
				uniforms[j][j+1] = special.NormalCDF(1)
			}
			x := s.draw(t, uniforms)
			for i := range size {
				for j := range size {
					got := 0.0
					for lane := 1; lane <= size; lane++ {
						got += (x[i][lane] - x[i][0]) * (x[j][lane] - x[j][0])
					}
					if scale := math.Sqrt(want.cov[i*size+i] * want.cov[j*size+j]); x[i][0] != want.mean[i] || !(math.Abs(got-want.cov[i*size+j]) <= 1e-12*scale) {
						t.Errorf("%v: mean %v, and covariance %v at (%d, %d)", s, x[i][0], got, i, j)
					}
				}
			}
		}
	}
}

func TestVectorDensitiesAgreeWithGonum(t *testing.T) {
	for text, want := range gaussians {
		size := len(want.mean)
		reference, hasDensity := distmv.NewNormal(want.mean, mat.NewSymDense(size, want.cov), nil)
		if !hasDensity || want.cov[0] < 1e-10 { // gonum refuses what is badly scaled
			continue
		}
		point := make([]float64, size)
		for i := range point {
			point[i] = 0.7 * float64((i+1)*(i+1))
		}
		for _, s := range subjects(text) {
			if got := s.at(t, "logpdf(L, x * seq(1, "+strconv.Itoa(size)+")^2)", 0.7)[0]; !(math.Abs(got-reference.LogProb(point)) < 1e-12) {
				t.Errorf("%v: got %v, want %v", s, got, reference.LogProb(point))
			}
		}
	}
}

func TestTheFirstUniformAloneSetsTheEndOfABrownianPath(t *testing.T) {
	uniforms := slices.Repeat([][]float64{{0.1, 0.8}}, 7)
	uniforms[0] = []float64{special.NormalCDF(1), special.NormalCDF(1)}
	if end := (subject{text: "brownian(7, 4)"}).draw(t, uniforms)[6]; end[0] != end[1] || math.Abs(end[0]-2) > 1e-14 {
		t.Errorf("the path ends at %v", end)
	}
}
