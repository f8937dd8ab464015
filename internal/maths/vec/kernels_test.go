package vec

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// kernels holds every generated function by its name. Their signatures differ, so the tests call them by reflection.
var kernels = func() map[string]reflect.Value {
	byName := map[string]reflect.Value{}
	for _, kernel := range []any{
		Fill, Add, Sub, Mul, Div, Neg, Abs, Sqrt, Floor, Ceil, Sign, Round, Min, Max, Affine, AddScaled, Parabola,
		MulAdd, AddLogs, SubLogs, Weigh, ChainRule,
		Less, LessEqual, Equal, IsNaN, And, Or, Select, Sum, Dot, SumAndSquares, SumsAndCount, WeighedSumsAndCount,
		Centre, greatestNumber,
		Exp, Expm1, Log, Log2, Log10, Log1p, Log1pSquare, Log1mExp, LogProbability, Pow, Logistic, LogLogistic,
		LogAddExp, Logit,
		Sinh, Cosh, Tanh, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, CauchyQuantile, Erf, Erfc, NormalCDF, NormalQuantile,
		Xoshiro, Scramble, Piecewise, Steps, LookUp, Fraction, FirstAbove, FirstNonZero, SplitMix, greatestEachWay,
		firstNaN,
		Mod, Clamp, Standardize, AddQuotient, AddLogLogistic, XoshiroAbreast, AddExp, Whole, SelectAtMostIf, AddWithin,
		AddWithinIf, NormalTerm, LookUpFew,
		Window, Threshold, flagWindows, SelectWithin, KeepWithin, SelectLess, addProducts, Accept, sortFour,
		mergeFours, countBelow,
		LogComplement, NormalScore, farQuantile,
		LogGamma, Gamma, Digamma, finishLogBeta, fitStirling, shiftStirling, logPeak, startGamma, gammaRound,
		LargeGammaTail, nearLargeShape, logTail, fitGammaQuantile, gammaStep,
		splitLogit, startBeta, firstBetaTerm, betaRound, guessBetaQuantile, betaStep, startWalk, walk, endWalk,
		matchGamma, guessCount, joinWalk,
	} {
		path := runtime.FuncForPC(reflect.ValueOf(kernel).Pointer()).Name()
		byName[path[strings.LastIndex(path, ".")+1:]] = reflect.ValueOf(kernel)
	}
	return byName
}()

var levelNames = [...]string{portable: "portable", neon: "neon", avx2: "avx2", avx512: "avx512"}

// atEachLevel visits the instruction sets that this processor has, the portable one first.
func atEachLevel(visit func(name string)) {
	defer func(widest instructionSet) { level = widest }(level)
	for _, level = range levels {
		visit(levelNames[level])
	}
}

func TestEveryKernelIsListed(t *testing.T) {
	source, err := os.ReadFile("generated.go")
	if err != nil {
		t.Fatal(err)
	}
	declared := regexp.MustCompile(`(?m)^func (\w+)`).FindAllSubmatch(source, -1)
	for _, match := range declared {
		if !kernels[string(match[1])].IsValid() {
			t.Errorf("add %s to the tests' kernels", match[1])
		}
	}
	if len(declared) != len(kernels) {
		t.Errorf("%d kernels are declared and %d listed", len(declared), len(kernels))
	}
	t.Log("the widest instruction set here is", levelNames[level])
}

var awkward = []float64{
	0, math.Copysign(0, -1), 1, -1, 0.5, 2, -2, 3, -3, 2.5, 5e-324, -5e-324, 0x1p-1022, 1e-310, 1e-300, 1e300, -1e300,
	math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(), 709.9, -745.2, 0x1p36, 0x1p53,
}

// anyNumber is mostly a probability or of ordinary size, and now and then anything at all.
func anyNumber(r *rand.Rand, wild bool) float64 {
	kind := r.IntN(8)
	switch {
	case !wild || kind < 3:
		return r.Float64()
	case kind < 5:
		return math.Ldexp(float64(r.Int64N(1<<40)-1<<39), -r.IntN(45))
	case kind < 7:
		return awkward[r.IntN(len(awkward))]
	}
	return math.Float64frombits(r.Uint64())
}

// call is the arguments of a kernel.
type call struct {
	kernel  reflect.Value
	args    []reflect.Value
	columns [][]float64
	flags   []byte
}

const tableLength = 2 * 10 << CellBits * CellEntries

// newCall makes the same arguments whenever r is the same. Each column has a spare element after it.
func newCall(name string, r *rand.Rand, length int, wild, inPlace bool) call {
	c := call{kernel: kernels[name]}
	kind := kernels[name].Type()
	tabulated := kind.In(kind.NumIn()-1).Kind() == reflect.Func
	for i := range kind.NumIn() {
		arg := reflect.New(kind.In(i))
		switch into := arg.Interface().(type) {
		case *[]float64:
			count := length
			if tabulated && i == kind.NumIn()-2 {
				count = tableLength
			}
			column := make([]float64, count+1)
			for j := range column {
				column[j] = anyNumber(r, wild)
				// Many kernels take a probability and then its complement. A wild call breaks that now and then.
				mayBeComplement := i == 2 && j < length
				if mayBeComplement && (!wild || r.IntN(4) > 0) {
					column[j] = 1 - c.columns[1][j]
				}
			}
			if inPlace && i == 1 {
				c.columns[0] = column
				c.args[0] = reflect.ValueOf(column[:count])
			}
			*into = column[:count]
			c.columns = append(c.columns, column)
		case *[]uint64:
			for range length {
				*into = append(*into, r.Uint64())
			}
		case *[]byte:
			*into = slices.Repeat([]byte{0xa5}, length/8+2)
			c.flags = *into
		case *float64:
			*into = anyNumber(r, wild)
			if tabulated {
				shift := special.Pick(name == "LookUp" && i == 3, 40, 0)
				*into = []float64{2: -3, 3: 0x1p-11}[i] + shift // the table's range
			}
		case *uint64:
			*into = r.Uint64()
		case **[4][8]uint64:
			*into = new([4][8]uint64)
			for j := range 32 {
				(*into)[j/8][j%8] = r.Uint64()
			}
		case *func(int):
			*into = func(i int) { c.columns[0][i] = -c.columns[1][i] - float64(i) }
		}
		c.args = append(c.args, arg.Elem())
	}
	return c
}

// run returns all that two calls have returned or may have written.
func (c call) run() (numbers []float64) {
	for range 2 {
		for _, result := range c.kernel.Call(c.args) {
			numbers = append(numbers, result.Convert(reflect.TypeFor[float64]()).Float())
		}
		numbers = append(numbers, slices.Concat(c.columns...)...)
		for _, flags := range c.flags {
			numbers = append(numbers, float64(flags))
		}
	}
	return numbers
}

func identical(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestEveryInstructionSetGivesTheSameBits(t *testing.T) {
	if level == portable {
		t.Skip("this processor has only the portable kernels")
	}
	for name := range kernels {
		for trial := range 150 {
			length := trial / 2
			if trial >= 140 {
				length = 1000 + trial
			}
			var want []float64
			atEachLevel(func(set string) {
				wild := trial%2 == 0
				inPlace := trial%3 == 0
				got := newCall(name, rand.New(rand.NewPCG(1, uint64(trial))), length, wild, inPlace).run()
				if want == nil {
					want = got
				}
				for i := range got {
					if !identical(got[i], want[i]) {
						t.Fatalf("%s on %d elements, trial %d: number %d is %v with %s, and %v in Go", name, length,
							trial, i, got[i], set, want[i])
					}
				}
			})
		}
	}
}

func TestFirstAboveFindsEachPlace(t *testing.T) {
	atEachLevel(func(set string) {
		for length := range 80 {
			for want := range length + 1 {
				a := slices.Repeat([]float64{9, -1, math.NaN(), 0}, 21)
				a[want], a[want+2] = -1.5, -3
				got := FirstAbove(a[:length], -2, 2)
				if got != want {
					t.Fatalf("%s finds place %d of %d, want %d", set, got, length, want)
				}
			}
		}
	})
}

func TestLogNormalCDFIsItsScalarForm(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	x := slices.Clone(awkward)
	for range 500 {
		x = append(x, 20*r.NormFloat64())
	}
	atEachLevel(func(set string) {
		got := slices.Clone(x)
		LogNormalCDF(got, got)
		for i := range x {
			if want := special.LogNormalCDF(x[i]); !identical(got[i], want) {
				t.Errorf("log Φ(%v) is %v with %s, want %v", x[i], got[i], set, want)
			}
		}
	})
}

func TestTheFarNormalTailIsItsScalarForm(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 7))
	p := slices.Clone(awkward)
	for i := range 3000 {
		p = append(p, math.Pow(r.Float64(), float64(1+i/5)))
		if i%3 == 0 {
			p[i] = 1 - p[i]
		}
	}
	q := make([]float64, len(p))
	Not(q, p)
	atEachLevel(func(set string) {
		lower := slices.Clone(p)
		upper := slices.Clone(p)
		moved := slices.Clone(p)
		NormalQuantile(lower, lower, q)
		NormalQuantile(upper, q, upper)
		NormalScore(moved, moved, 3, -7)
		for i := range p {
			z := special.NormalQuantile(p[i], q[i])
			lowerAgrees := identical(lower[i], z)
			upperAgrees := identical(upper[i], special.NormalQuantile(q[i], p[i]))
			movedAgrees := identical(moved[i], float64(-7*z)+3)
			if !lowerAgrees || !upperAgrees || !movedAgrees {
				t.Fatalf("at %v, %s gives %v, %v and %v for the score %v", p[i], set, lower[i], upper[i], moved[i], z)
			}
		}
	})
}

func TestModIsExactBesideAMultiple(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 8))
	var a, b []float64
	for range 5000 {
		y := math.Ldexp(r.NormFloat64(), r.IntN(2100)-1075)
		x := math.Round(math.Ldexp(r.NormFloat64(), r.IntN(56))) * y
		a = append(a, x, math.Nextafter(x, 0), math.Nextafter(x, 2*x))
		b = append(b, y, y, y)
	}
	atEachLevel(func(set string) {
		got := make([]float64, len(a))
		Mod(got, a, b)
		for i := range a {
			if want := special.Mod(a[i], b[i]); !identical(got[i], want) {
				t.Fatalf("mod(%v, %v) is %v with %s, want %v", a[i], b[i], got[i], set, want)
			}
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	const length = 512
	for _, name := range slices.Sorted(maps.Keys(kernels)) {
		atEachLevel(func(set string) {
			b.Run(fmt.Sprintf("%s/%s", name, set), func(b *testing.B) {
				c := newCall(name, rand.New(rand.NewPCG(1, 2)), length, false, false)
				run := func() { c.kernel.Call(c.args) } // reflection adds some 0.4 ns an element
				x := c.columns
				switch kernel := c.kernel.Interface().(type) {
				case func(dst, a []float64):
					run = func() { kernel(x[0][:length], x[1]) }
				case func(dst, a []float64, shift, scale float64):
					run = func() { kernel(x[0][:length], x[1], 1, 2) }
				case func(dst, a, b []float64):
					run = func() { kernel(x[0][:length], x[1], x[2]) }
				}
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*length), "ns/element")
			})
		})
	}
}

func TestLogLogisticHasTheBitsOfItsFormula(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 9))
	x := slices.Clone(awkward)
	for i := range 20000 {
		x = append(x, math.Ldexp(r.NormFloat64(), r.IntN(20)-10), math.Log(math.Sqrt2-1)+float64(i-10000)*0x1p-53)
	}
	got := make([]float64, len(x))
	LogLogistic(got, x)
	for i, at := range x {
		want := min(at, 0) - special.Log1p(special.Exp(-math.Abs(at)))
		if !identical(got[i], want) {
			t.Fatalf("at %v it is %v, want %v", at, got[i], want)
		}
	}
}
