package matrix

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestRootsRevealTheRankAndSolve(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	normals := func(count int) (x []float64) {
		for range count {
			x = append(x, r.NormFloat64())
		}
		return x
	}
	for size := 1; size < 40; size += 3 {
		for _, columns := range []int{1, (size + 1) / 2, 2 * size} {
			m := NewSymmetric(size)
			for range columns {
				m.AddOuter(normals(size), float64(columns))
			}
			root := m.Root(1e-12)
			if root.Rank() != min(size, columns) || root.Misfit(m) > 1e-12 {
				t.Errorf("%d vectors of length %d: rank %d, misfit %g", columns, size, root.Rank(), root.Misfit(m))
			}
			b := m.Times(normals(size))
			back := m.Times(root.Solve(b))
			if !floats.EqualApprox(back, b, 1e-10) {
				t.Errorf("%d vectors of length %d: got %v, want %v", columns, size, back, b)
			}
		}
	}
}

func TestTheTriangleIsGonums(t *testing.T) {
	var want mat.Cholesky
	want.Factorize(mat.NewSymDense(3, []float64{1, 2, -1, 2, 9, 0, -1, 0, 30}))
	for i, row := range (Symmetric{{1, 2, -1}, {2, 9, 0}, {-1, 0, 30}}).Triangle().Rows {
		column := mat.Col(nil, i, want.RawU())
		if !floats.EqualApprox(row, column, 1e-15) {
			t.Errorf("row %d is %v, want %v", i, row, column)
		}
	}
}

func TestAnIndefiniteMatrixDoesNotFit(t *testing.T) {
	for _, m := range []Symmetric{{{0, 1}, {1, 0}}, {{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}}} {
		misfit := m.Root(1e-12).Misfit(m)
		if misfit < 0.5 {
			t.Errorf("%v has a misfit of only %g", m, misfit)
		}
	}
}

func TestEigenvaluesPowersAndInverses(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for size := 1; size < 30; size += 4 {
		m := NewSymmetric(size)
		x := make([]float64, size)
		for range 2 * size {
			for j := range x {
				x[j] = r.NormFloat64() * float64(1+j)
			}
			m.AddOuter(x, 1)
		}
		var want mat.EigenSym
		want.Factorize(mat.NewSymDense(size, slices.Concat(m...)), false)
		eigen := m.Eigen()
		if got := slices.Sorted(slices.Values(eigen.Values)); !floats.EqualApprox(got, want.Values(nil), 1e-9) {
			t.Errorf("the eigenvalues are %v, want %v", got, want.Values(nil))
		}

		// M⁻¹·M and M^(−½)·M·M^(−½) are both the identity, so each must give x back.
		for name, back := range map[string][]float64{
			"inverse": m.Inverse().Times(m.Times(x)),
			"power":   eigen.Power(-0.5).Around(m).Times(x),
		} {
			if !floats.EqualApprox(back, x, 1e-6) {
				t.Errorf("size %d: the %s turns %v into %v", size, name, x, back)
			}
		}
	}
	inverse := (Symmetric{{1, 2}, {2, 1}}).Inverse()
	if inverse != nil {
		t.Errorf("an indefinite matrix has the inverse %v", inverse)
	}
}
