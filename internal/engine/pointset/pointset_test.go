package pointset

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

var families = map[string]Family{
	"latin": LatinHypercube, "sobol": Sobol, "halton": Halton,
	"faure": Faure, "niederreiter": Niederreiter, "lattice": Lattice,
}

func eachFamily(t *testing.T, test func(t *testing.T, name string, family Family)) {
	for name, family := range families {
		t.Run(name, func(t *testing.T) { test(t, name, family) })
	}
}

func testKey(t testing.TB) rng.Key { return rng.NewKey(1, t.Name()) }

func column(set Set, axis int, first int64, count int, key rng.Key) []float64 {
	values := make([]float64, count)
	set.Fill(values, axis, first, key)
	return values
}

func columns(set Set, axes int, first int64, count int, key rng.Key) [][]float64 {
	all := make([][]float64, axes)
	for axis := range all {
		all[axis] = column(set, axis, first, count, key)
	}
	return all
}

func TestBlocksAgreeAndStayInside(t *testing.T) {
	eachFamily(t, func(t *testing.T, _ string, family Family) {
		for _, axes := range []int{1, 2, 3, 5, min(family.MaxAxes, maxPrimeAxes)} {
			for _, randomize := range []bool{false, true} {
				set := family.New(axes, 1e12, randomize)
				// The ranges cross long carries in the bases 2, 3 and 5.
				firsts := []int64{0, 1<<39 - 300, int64(pow(3, 25)) - 300, int64(pow(5, 17)) - 300, 1e12 - 600}
				for _, first := range firsts {
					checkBlocks(t, set, axes/2, first)
					checkBlocks(t, set, axes-1, first)
				}
			}
		}
	})
}

func checkBlocks(t *testing.T, set Set, axis int, first int64) {
	t.Helper()
	whole := column(set, axis, first, 600, testKey(t))
	if !(slices.Min(whole) >= 0x1p-53 && slices.Max(whole) <= 1-0x1p-53) {
		t.Fatalf("axis %d from %d spans %v to %v", axis, first, slices.Min(whole), slices.Max(whole))
	}
	for _, size := range []int{1, 7, 256} {
		var pieces []float64
		for len(pieces) < len(whole) {
			pieces = append(pieces,
				column(set, axis, first+int64(len(pieces)), min(size, len(whole)-len(pieces)), testKey(t))...)
		}
		if !slices.Equal(pieces, whole) {
			t.Fatalf("axis %d from %d changes in blocks of %d", axis, first, size)
		}
	}
}

func TestEndsOfTheInterval(t *testing.T) {
	for _, u := range []float64{inside(0), corner(0), middle(0), 1 - inside(1), 1 - middle(math.MaxUint64)} {
		if u != 0x1p-53 {
			t.Errorf("a point lies %v from a face", u)
		}
	}
}

func TestSequencesDoNotDependOnN(t *testing.T) {
	eachFamily(t, func(t *testing.T, name string, family Family) {
		if name == "latin" {
			return
		}
		for _, first := range []int64{0, 1<<indexBits - 50} {
			short := columns(family.New(3, 1, true), 3, first, 50, testKey(t))
			long := columns(family.New(3, 1e12, true), 3, first, 50, testKey(t))
			if !slices.EqualFunc(short, long, slices.Equal) {
				t.Errorf("the points from %d differ", first)
			}
		}
	})
}

func TestClassicalSetsIgnoreTheKey(t *testing.T) {
	eachFamily(t, func(t *testing.T, name string, family Family) {
		set := family.New(3, 50, false)
		same := slices.EqualFunc(columns(set, 3, 0, 50, rng.Key{}), columns(set, 3, 0, 50, testKey(t)), slices.Equal)
		if same != (name != "latin") {
			t.Errorf("same points: %v", same)
		}
	})
}

func TestFillDoesNotAllocate(t *testing.T) {
	eachFamily(t, func(t *testing.T, _ string, family Family) {
		dst := make([]float64, 256)
		key := testKey(t)
		for _, set := range []Set{family.New(3, 256, false), family.New(300, 1e6, true)} {
			count := testing.AllocsPerRun(5, func() { set.Fill(dst, 2, 0, key) })
			if count != 0 {
				t.Errorf("%v allocations", count)
			}
		}
	})
}

// A change to these digests changes users' results.
func TestPinnedPoints(t *testing.T) {
	pinned := map[string]string{
		"latin": "bd063ed463348053", "sobol": "2054262b127382b5", "halton": "9fae3413197bc0a2",
		"faure": "2cc88e13ae021ddb", "niederreiter": "372780b5651fef5f", "lattice": "db29fb4f7e881fa4",
	}
	eachFamily(t, func(t *testing.T, name string, family Family) {
		digest := sha256.New()
		for _, n := range []int64{100, 1e12} {
			for _, values := range columns(family.New(100, n, true), 100, n-100, 100, rng.NewKey(1, "pinned")) {
				err := binary.Write(digest, binary.LittleEndian, values)
				if err != nil {
					t.Fatal(err)
				}
			}
		}
		got := fmt.Sprintf("%.8x", digest.Sum(nil))
		if got != pinned[name] {
			t.Errorf("got %q: %q,", name, got)
		}
	})
}

func BenchmarkFill(b *testing.B) {
	const (
		n     = 1 << 20
		block = 256
	)
	for name, family := range families {
		for _, axes := range []int{4, 100} {
			b.Run(fmt.Sprintf("%s/%d", name, axes), func(b *testing.B) {
				set := family.New(axes, n, true)
				key := testKey(b)
				dst := make([]float64, block)
				for i := 0; b.Loop(); i++ {
					set.Fill(dst, i%axes, int64(i)*block%n, key)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/block, "ns/coordinate")
			})
		}
	}
}
