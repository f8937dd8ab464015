package pointset

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// allowedErrors is the tolerance, in standard errors, of some hundreds of comparisons.
const allowedErrors = 4.5

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// moment returns the mean of the values' powers, and its standard error.
func moment(values []float64, power int) (estimate, standardError float64) {
	var sum, squares float64
	for _, value := range values {
		term := 1.0
		for range power {
			term *= value
		}
		sum += term
		squares += term * term
	}
	n := float64(len(values))
	return sum / n, math.Sqrt((squares/n - sum/n*sum/n) / (n - 1))
}

func checkMoment(t *testing.T, what string, values []float64, power int, want float64) {
	t.Helper()
	got, se := moment(values, power)
	if !(math.Abs(got-want) <= allowedErrors*se) {
		t.Errorf("%s: moment %d is %.5g ± %.2g, want %.5g", what, power, got, se, want)
	}
}

// An integrand has mean 0 on the cube.
type integrand func(x []float64) float64

// centredProduct has variance 12⁻ᵈ, none of it due to fewer than all the coordinates.
func centredProduct(x []float64) float64 {
	product := 1.0
	for _, u := range x {
		product *= u - 0.5
	}
	return product
}

func smoothProduct(x []float64) float64 {
	product := 1.0
	for _, u := range x {
		product *= 3 * u * u
	}
	return product - 1
}

func halfCube(x []float64) float64 { return math.Copysign(1, mean(x)-0.5) }

func average(f integrand, points [][]float64) (sum float64) {
	x := make([]float64, len(points))
	for i := range points[0] {
		for j := range x {
			x[j] = points[j][i]
		}
		sum += f(x)
	}
	return sum / float64(len(points[0]))
}

// trialErrors averages f over the set's first n points on the given axes, under many keys.
func trialErrors(t *testing.T, set Set, n, trials int, f integrand, axes ...int) []float64 {
	errors := make([]float64, trials)
	points := make([][]float64, len(axes))
	key := testKey(t).Child(uint64(n))
	for j := range points {
		points[j] = make([]float64, n)
	}
	for trial := range errors {
		for j, axis := range axes {
			set.Fill(points[j], axis, 0, key.Child(uint64(trial)))
		}
		errors[trial] = average(f, points)
	}
	return errors
}

// One point on two axes, and on one axis under the next key, must fill a cube evenly, in its first digits and in later
// ones.
func TestEachPointIsUniformAndKeysAreIndependent(t *testing.T) {
	const (
		side   = 6
		cells  = 6 * 6 * 6
		trials = 4000
	)
	eachFamily(t, func(t *testing.T, _ string, family Family) {
		for _, c := range []struct{ n, index int64 }{{1, 0}, {3, 2}, {257, 256}, {1e12, 1}, {1e12, 1e12 - 1}} {
			set := family.New(3, c.n, true)
			key := testKey(t).Child(uint64(c.index + c.n))
			counts := map[float64]*[cells]float64{1: {}, 1e3: {}, 1e9: {}}
			for trial := range uint64(trials) {
				var x [3]float64
				set.Fill(x[0:1], 0, c.index, key.Child(2*trial))
				set.Fill(x[1:2], 2, c.index, key.Child(2*trial))
				set.Fill(x[2:3], 2, c.index, key.Child(2*trial+1))
				for zoom, count := range counts {
					cell := 0
					for _, u := range x {
						cell = cell*side + int(int64(u*zoom*side)%side)
					}
					count[cell]++
				}
			}
			for zoom, count := range counts {
				const expected = float64(trials) / cells
				chiSquare := 0.0
				for _, observed := range count {
					chiSquare += (observed - expected) * (observed - expected) / expected
				}
				if math.Abs(chiSquare-(cells-1)) > allowedErrors*math.Sqrt(2*(cells-1)) {
					t.Errorf("%+v, magnified %g times: χ² is %.0f on %d degrees of freedom", c, zoom, chiSquare,
						cells-1)
				}
			}
		}
	})
}

// With one independent point in each of n strata, the error for f(u) = u has variance 1/(12n³) and kurtosis 3 − 1.2/n.
func TestOneAxisActsAsStratifiedSampling(t *testing.T) {
	suite.Long(t)
	for _, c := range []struct {
		family string
		axis   int
		sizes  []int
	}{
		{"sobol", 0, []int{1, 2, 4, 8, 32, 256, 2048}}, {"sobol", 4, []int{16, 512}}, {"niederreiter", 1, []int{64}},
		{"halton", 1, []int{3, 27, 243}}, {"halton", 4, []int{11, 121}}, {"faure", 3, []int{5, 125}},
		{"latin", 1, []int{7, 300}},
	} {
		for _, n := range c.sizes {
			errors := trialErrors(t, families[c.family].New(5, int64(n), true), n, min(40_000, max(4000, 1_000_000/n)),
				centredProduct, c.axis)
			what := fmt.Sprintf("%s, axis %d, n = %d", c.family, c.axis, n)
			variance := 1 / (12 * math.Pow(float64(n), 3))
			checkMoment(t, what, errors, 1, 0)
			checkMoment(t, what, errors, 2, variance)
			checkKurtosis(t, what, errors, variance, 3-1.2/float64(n))
		}
	}
}

// checkKurtosis takes its standard error from the normal law, since heavy tails would inflate the sample's own.
func checkKurtosis(t *testing.T, what string, errors []float64, variance, want float64) {
	t.Helper()
	fourth, _ := moment(errors, 4)
	got := fourth / variance / variance
	const fourthPowerVariance = 96 // E z⁸ − (E z⁴)² = 105 − 9, for a standard normal z
	standardError := math.Sqrt(fourthPowerVariance / float64(len(errors)))
	if !(math.Abs(got-want) <= allowedErrors*standardError) {
		t.Errorf("%s: the kurtosis is %.3f, want %.3f", what, got, want)
	}
}

// Fewer points than the base are a sample of its strata without replacement.
func TestLargeBaseHasLightTails(t *testing.T) {
	for _, c := range []struct{ axis, base, n int }{{10, 31, 16}, {99, 541, 200}} {
		errors := trialErrors(t, Halton.New(c.axis+1, int64(c.n), true), c.n, 8000, centredProduct, c.axis)
		p := float64(c.base)
		n := float64(c.n)
		variance := ((1-1/(p*p))*(p-n)/(p-1) + 1/(p*p)) / (12 * n)
		checkMoment(t, fmt.Sprint(c), errors, 2, variance)
		checkKurtosis(t, fmt.Sprint(c), errors, variance, 3-1.2/n-1.2/(p-n)+1.2/p)
	}
}

// owenScramble scrambles by the definition. The points that share a node of the tree of digits
// get one fresh permutation of their next digit. Those alone in a node get a uniform tail.
func owenScramble(dst, classical []float64, members []int, base, cells int, corner float64, random *rand.Rand) {
	if len(members) == 1 {
		dst[members[0]] = corner + random.Float64()/float64(cells)
		return
	}
	cells *= base
	children := make([][]int, base)
	for _, i := range members {
		digit := int(classical[i]*float64(cells)*(1+0x1p-51)) % base
		children[digit] = append(children[digit], i)
	}
	for digit, image := range random.Perm(base) {
		if children[digit] != nil {
			owenScramble(dst, classical, children[digit], base, cells, corner+float64(image)/float64(cells), random)
		}
	}
}

func TestScramblesMatchOwensDefinition(t *testing.T) {
	suite.Long(t)
	const trials = 2500
	for _, c := range []struct {
		family string
		bases  []int
		n      int
	}{
		{"sobol", []int{2, 2}, 64}, {"sobol", []int{2, 2, 2}, 24}, {"sobol", []int{2, 2, 2, 2}, 32},
		{"niederreiter", []int{2, 2, 2, 2}, 32}, {"halton", []int{2, 3, 5, 7}, 40}, {"faure", []int{5, 5, 5, 5}, 50},
	} {
		axes := len(c.bases)
		integrands := []integrand{centredProduct, smoothProduct, halfCube}
		classical := columns(families[c.family].New(axes, int64(c.n), false), axes, 0, c.n, testKey(t))
		set := families[c.family].New(axes, int64(c.n), true)
		random := rand.New(rand.NewPCG(1, 2))
		everyPoint := random.Perm(c.n)
		hashed := make([][]float64, len(integrands))
		defined := make([][]float64, len(integrands))
		for trial := range uint64(trials) {
			points := columns(set, axes, 0, c.n, testKey(t).Child(trial))
			for k, f := range integrands {
				hashed[k] = append(hashed[k], average(f, points))
			}
			for j, base := range c.bases {
				owenScramble(points[j], classical[j], everyPoint, base, 1, 0, random)
			}
			for k, f := range integrands {
				defined[k] = append(defined[k], average(f, points))
			}
		}
		for k := range integrands {
			for power := 1; power <= 4; power++ {
				got, gotError := moment(hashed[k], power)
				want, wantError := moment(defined[k], power)
				if se := math.Hypot(gotError, wantError); !(math.Abs(got-want) <= allowedErrors*se) {
					t.Errorf("%v, integrand %d: moment %d is %.4g, want %.4g ± %.2g", c, k, power, got, want, se)
				}
			}
		}
	}
}

// Two points of a Latin hypercube have covariance −(n+1)/(12n²) on each axis, independently.
func TestLatinVariance(t *testing.T) {
	suite.Long(t)
	for _, n := range []int{2, 3, 5, 100, 257, 1024} {
		for _, axes := range [][]int{{0, 1}, {0, 1, 2}} {
			errors := trialErrors(t, LatinHypercube.New(3, int64(n), true), n, min(40_000, 1_000_000/n),
				centredProduct, axes...)
			size := float64(n)
			d := float64(len(axes))
			variance := (math.Pow(12, -d) + (size-1)*math.Pow(-(size+1)/(12*size*size), d)) / size
			checkMoment(t, fmt.Sprint(n, axes), errors, 1, 0)
			checkMoment(t, fmt.Sprint(n, axes), errors, 2, variance)
		}
	}
}

// keisterMean is the value of Keister's integral in four dimensions.
const keisterMean = 2.165929302575

// keister is Keister's (1996) integrand in four dimensions, less its mean.
func keister(x []float64) float64 {
	square := 0.0
	for _, u := range x {
		z := special.NormalQuantile(u, 1-u)
		square += z * z
	}
	return math.Pi*math.Pi*math.Cos(math.Sqrt(square/2)) - keisterMean
}

func TestKeisterVarianceReduction(t *testing.T) {
	suite.Long(t)
	const (
		n      = 16384
		trials = 100
	)
	// E cos² r = (1 + E cos 2r)/2, where r has the density 2r³exp(−r²).
	meanSquare := 0.0
	for r, step := 0.0, 1e-3; r < 8; r += step {
		meanSquare += math.Pow(math.Pi, 4) * (1 + math.Cos(2*r)) * r * r * r * math.Exp(-r*r) * step
	}
	plain := (meanSquare - keisterMean*keisterMean) / n
	least := map[string]float64{
		"sobol":        2000,
		"niederreiter": 2000,
		"lattice":      2000,
		"halton":       300,
		"faure":        300,
		"latin":        18,
	}
	eachFamily(t, func(t *testing.T, name string, family Family) {
		t.Parallel()
		errors := trialErrors(t, family.New(4, n, true), n, trials, keister, 0, 1, 2, 3)
		checkMoment(t, name, errors, 1, 0)
		variance, se := moment(errors, 2)
		t.Logf("the variance is %.0f ± %.0f times smaller", plain/variance, plain/variance*se/variance)
		if plain/variance < least[name] {
			t.Errorf("want at least %v", least[name])
		}
	})
}
