package pointset

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

func pow(base, exponent int) int {
	power := 1
	for range exponent {
		power *= base
	}
	return power
}

// isBalanced reports whether a grid with so many cells along each axis has equally many points in all.
func isBalanced(points [][]float64, cells []int) bool {
	boxes := 1
	for _, count := range cells {
		boxes *= count
	}
	counts := make([]int, boxes)
	for i := range points[0] {
		box := 0
		for axis, count := range cells {
			// A classical point lies on an edge of its cell, and may be rounded to just below it.
			box = box*count + int(points[axis][i]*float64(count)*(1+0x1p-51))
		}
		counts[box]++
	}
	return slices.Min(counts) == slices.Max(counts)
}

// isNet reports whether every grid of base^depth elementary boxes is balanced. cells is the start of such a grid.
func isNet(points [][]float64, base, depth int, cells ...int) bool {
	if len(cells) == len(points)-1 {
		return isBalanced(points, append(cells, pow(base, depth)))
	}
	for k := range depth + 1 {
		if !isNet(points, base, depth-k, append(cells, pow(base, k))...) {
			return false
		}
	}
	return true
}

// In base 2, t is the sum over the axes' polynomials of their degrees less 1.
func TestNets(t *testing.T) {
	for _, c := range []struct {
		family               string
		axes, base, t, mostM int
	}{
		{"sobol", 2, 2, 0, 12}, {"sobol", 3, 2, 1, 11}, {"sobol", 4, 2, 3, 10}, {"sobol", 5, 2, 5, 10},
		{"niederreiter", 2, 2, 0, 12}, {"niederreiter", 3, 2, 1, 11}, {"niederreiter", 4, 2, 3, 10},
		{"niederreiter", 6, 2, 8, 12},
		{"faure", 1, 2, 0, 10}, {"faure", 2, 2, 0, 10}, {"faure", 3, 3, 0, 7}, {"faure", 4, 5, 0, 5},
		{"faure", 8, 11, 0, 3},
		{"halton", 1, 2, 0, 10}, {"lattice", 1, 2, 0, 10},
	} {
		for _, randomize := range []bool{false, true} {
			set := families[c.family].New(c.axes, 1e12, randomize)
			for m := c.t + 1; m <= c.mostM; m++ {
				n := pow(c.base, m)
				for _, first := range []int64{0, int64(n), (1e12/int64(n) - 1) * int64(n)} {
					if !isNet(columns(set, c.axes, first, n, testKey(t)), c.base, m-c.t) {
						t.Errorf("%+v, randomized %v: the %d points from %d are not a net", c, randomize, n, first)
					}
				}
			}
		}
	}
}

func TestIsNetRefusesTooSmallAT(t *testing.T) {
	if isNet(columns(Sobol.New(3, 64, false), 3, 0, 64, testKey(t)), 2, 6) {
		t.Error("found a (0, 6, 3)-net among Sobol's points")
	}
}

func TestEverySobolAxisIsStratified(t *testing.T) {
	set := Sobol.New(Sobol.MaxAxes, 64, true)
	for axis := range Sobol.MaxAxes {
		if !isBalanced([][]float64{column(set, axis, 64, 64, testKey(t))}, []int{64}) {
			t.Fatalf("axis %d is not", axis)
		}
	}
}

func TestHaltonBoxes(t *testing.T) {
	grids := [][]int{{8, 9, 5, 7}, {1, 729, 1, 1}, {2, 1, 25, 49}, append(slices.Repeat([]int{1}, 54), 257, 263)}
	for _, cells := range grids {
		n := 1
		for _, count := range cells {
			n *= count
		}
		for _, randomize := range []bool{false, true} {
			set := Halton.New(len(cells), 1e12, randomize)
			used := max(0, len(cells)-4)
			var points [][]float64
			for axis := used; axis < len(cells); axis++ {
				points = append(points, column(set, axis, 12345, n, testKey(t)))
			}
			if !isBalanced(points, cells[used:]) {
				t.Errorf("randomized %v: %v is not balanced", randomize, cells)
			}
		}
	}
}

func TestLatinStrata(t *testing.T) {
	for _, n := range []int{1, 2, 3, 5, 100, 255, 256, 257, 511, 512, 513, 1024, 1025, 100_003} {
		for axis, values := range columns(LatinHypercube.New(3, int64(n), true), 3, 0, n, testKey(t)) {
			if !isBalanced([][]float64{values}, []int{n}) {
				t.Errorf("n = %d: axis %d misses a stratum", n, axis)
			}
		}
	}
}

func TestLatticeIsAGroup(t *testing.T) {
	const axes = 5
	for _, randomize := range []bool{false, true} {
		for n := 1; n <= 256; n *= 2 {
			points := columns(Lattice.New(axes, 1e12, randomize), axes, 0, n, testKey(t))
			members := map[[axes]int]bool{}
			for i := range n {
				var member [axes]int
				for j, values := range points {
					steps := (values[i] - values[0] + 1) * float64(n)
					member[j] = int(math.Round(steps)) % n
					if math.Abs(steps-math.Round(steps)) > 1e-12 {
						t.Fatalf("point %d of %d is off the grid", i, n)
					}
				}
				members[member] = true
			}
			if len(members) != n || !isClosed(members, n) {
				t.Errorf("randomized %v: the first %d points are not a lattice", randomize, n)
			}
		}
	}
}

// isClosed reports whether the sum of any two members, modulo n, is a member too.
func isClosed(members map[[5]int]bool, n int) bool {
	for a := range members {
		for sum := range members {
			for j := range sum {
				sum[j] = (sum[j] + a[j]) % n
			}
			if !members[sum] {
				return false
			}
		}
	}
	return true
}

func TestLatticeComponentsAreOddAndDistinct(t *testing.T) {
	const n = 1 << searchedBits
	seen := map[uint64]bool{}
	for axis, z := range Lattice.New(Lattice.MaxAxes, n, false).(*lattice).generator {
		if z%2 == 0 || seen[z%n] || seen[-z%n] {
			t.Fatalf("component %d is %d", axis, z%n)
		}
		seen[z%n] = true
	}
}

// The mean square worst-case error, summed directly, must be below that of most generating vectors at every size.
func TestLatticeBeatsRandomVectors(t *testing.T) {
	suite.Long(t)
	const (
		axes   = 12
		rivals = 9
	)
	worstCase := func(set Set, n int) float64 {
		products := slices.Repeat([]float64{1}, n)
		for j, values := range columns(set, axes, 0, n, testKey(t)) {
			for i, x := range values {
				products[i] *= 1 + (x*x-x+1.0/6)/float64(j+1)
			}
		}
		return mean(products) - 1
	}
	for n := 16; n <= 1<<16; n *= 2 {
		errors := make([]float64, rivals)
		for r := range errors {
			rival := &lattice{}
			for j := range uint64(axes) {
				rival.generator = append(rival.generator, testKey(t).Child(uint64(r)).Child(j)[0]|1)
			}
			errors[r] = worstCase(rival, n)
		}
		slices.Sort(errors)
		got := worstCase(Lattice.New(axes, int64(n), false), n)
		if got >= errors[rivals/2] {
			t.Errorf("n = %d: %v, against a median of %v", n, got, errors[rivals/2])
		}
	}
}

func TestPrimes(t *testing.T) {
	next := uint64(2)
	for i, p := range firstPrimes(300) {
		isNext := p == primeFrom(next)
		isPrime := new(big.Int).SetUint64(p).ProbablyPrime(0)
		endsShorterList := firstPrimes(i + 1)[i] == p
		if !isNext || !isPrime || !endsShorterList {
			t.Fatalf("prime %d is %d", i, p)
		}
		next = p + 1
	}
	last := firstPrimes(maxPrimeAxes)[maxPrimeAxes-1]
	if last != 1_299_709 {
		t.Errorf("the last prime is %d", last)
	}
}
