package law_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
)

type gaussian struct {
	mean, cov []float64
}

// gaussians are the vector laws, with their means and covariances from theory.
var gaussians = map[string]gaussian{
	"mvnormal([1, 2, 3], [[4 * k, 1, -1], [1, 2, 0], [-1, 0, 1]])": {[]float64{1, 2, 3},
		[]float64{4, 1, -1, 1, 2, 0, -1, 0, 1}},
	"mvnormal(0, [[1e-20, 0.5], [0.5, 1e20 * k]])": {[]float64{0, 0}, []float64{1e-20, 0.5, 0.5, 1e20}},
	"mvnormal([0, 0, 5], [[k, 2, 0], [2, 4, 0], [0, 0, 0]])": {[]float64{0, 0, 5},
		[]float64{1, 2, 0, 2, 4, 0, 0, 0, 0}},
	"brownian(1, 3 * k)": {[]float64{0}, []float64{3}},
	"brownian(5, 10 * k)": {make([]float64, 5),
		[]float64{2, 2, 2, 2, 2, 2, 4, 4, 4, 4, 2, 4, 6, 6, 6, 2, 4, 6, 8, 8, 2, 4, 6, 8, 10}},
	"[1, 2] + [3, -1] * brownian(2, 2 * k)": {[]float64{1, 2}, []float64{9, -3, -3, 2}},
}

// arrangements are discrete vector laws, with the probability of each outcome from counting.
var arrangements = map[string]struct {
	uniforms int
	chance   func(x []float64) float64
}{
	"permutation(4)": {4, func([]float64) float64 { return 1.0 / 24 }},
	"sample([1, 2, 3 * k, 4], 2, replace = 0)": {2, func([]float64) float64 { return 1.0 / 12 }},
	"sample([1, 1, 2 * k], 2, replace = 1)":    {2, func(x []float64) float64 { return (3 - x[0]) * (3 - x[1]) / 9 }},
	"multinomial(3 * k, [0.2, 0.3, 0.5])": {2, func(x []float64) float64 {
		return 6 * math.Pow(0.2, x[0]) * math.Pow(0.3, x[1]) * math.Pow(0.5, x[2]) / math.Gamma(x[0]+1) /
			math.Gamma(x[1]+1) / math.Gamma(x[2]+1)
	}},
}

const dirichlet = "dirichlet([0.3, 2 * k, 5])"

func vectorLaws() []string {
	return slices.Concat(slices.Collect(maps.Keys(gaussians)), slices.Collect(maps.Keys(arrangements)),
		[]string{dirichlet})
}

const jointDraws = 20_000

func seededUniforms(name string, columns int) (uniforms [][]float64) {
	var stream rng.Stream
	stream.Seed(rng.NewKey(1, name))
	for j := range columns {
		uniforms = append(uniforms, make([]float64, jointDraws))
		stream.Fill(uniforms[j])
	}
	return uniforms
}

func TestArrangementsHaveTheirChances(t *testing.T) {
	for text, want := range arrangements {
		for _, s := range subjects(text) {
			counts := map[string]float64{}
			outcomes := map[string][]float64{}
			drawn := s.draw(t, seededUniforms(text, want.uniforms))
			for i := range jointDraws {
				var x []float64
				for _, column := range drawn {
					x = append(x, column[i])
				}
				name := strings.ReplaceAll(fmt.Sprint(x), " ", ", ")
				counts[name]++
				outcomes[name] = x
			}
			total := 0.0
			for name, x := range outcomes {
				p := want.chance(x)
				stated := s.at(t, "pdf(L, x * "+name+")", 1)[0]
				total += p
				countSD := math.Sqrt(p * (1 - p) * jointDraws) // that of a binomial count
				countIsOff := math.Abs(counts[name]-p*jointDraws) > 4.5*countSD
				massAgrees := math.Abs(stated/p-1) < 1e-12
				if countIsOff || !massAgrees {
					t.Errorf("%v: %s has the chance %v, the mass %v, and %v draws", s, name, p, stated, counts[name])
				}
			}
			if math.Abs(total-1) > 1e-12 {
				t.Errorf("%v: its outcomes have the chance %v", s, total)
			}
		}
	}
}

func TestDirichletAgreesWithGonum(t *testing.T) {
	reference := distmv.NewDirichlet([]float64{0.3, 2, 5}, nil)
	var cov mat.SymDense
	reference.CovarianceMatrix(&cov)
	for _, s := range subjects(dirichlet) {
		for j, column := range s.draw(t, seededUniforms(dirichlet, 3)) {
			got := stat.Mean(column, nil)
			if math.Abs(got-reference.Mean(nil)[j]) > 4.5*math.Sqrt(cov.At(j, j)/jointDraws) {
				t.Errorf("%v: share %d has the mean %v", s, j+1, got)
			}
		}
		got := s.at(t, "logpdf(L, x * [0.125, 0.375, 0.5])", 1)[0]
		want := reference.LogProb([]float64{0.125, 0.375, 0.5})
		if !(math.Abs(got-want) < 1e-12) {
			t.Errorf("%v: got %v, want %v", s, got, want)
		}
	}
}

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
					scale := math.Sqrt(want.cov[i*size+i] * want.cov[j*size+j])
					covarianceAgrees := math.Abs(got-want.cov[i*size+j]) <= 1e-12*scale
					if x[i][0] != want.mean[i] || !covarianceAgrees {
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
			got := s.at(t, "logpdf(L, x * seq(1, "+strconv.Itoa(size)+")^2)", 0.7)[0]
			if !(math.Abs(got-reference.LogProb(point)) < 1e-12) {
				t.Errorf("%v: got %v, want %v", s, got, reference.LogProb(point))
			}
		}
	}
}

func TestTheFirstUniformAloneSetsTheEndOfABrownianPath(t *testing.T) {
	uniforms := slices.Repeat([][]float64{{0.1, 0.8}}, 7)
	uniforms[0] = []float64{special.NormalCDF(1), special.NormalCDF(1)}
	end := (subject{text: "brownian(7, 4)"}).draw(t, uniforms)[6]
	if end[0] != end[1] || math.Abs(end[0]-2) > 1e-14 {
		t.Errorf("the path ends at %v", end)
	}
}
