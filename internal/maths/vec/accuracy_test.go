package vec

import (
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// evaluate runs a kernel of one or two columns on a block that is wide enough for the assembly.
func evaluate(name string, args ...float64) float64 {
	dst := make([]float64, 8)
	switch kernel := kernels[name].Interface().(type) {
	case func(dst, a []float64):
		kernel(dst, slices.Repeat(args, len(dst)))
	case func(dst, a, b []float64):
		kernel(dst, slices.Repeat(args[:1], len(dst)), slices.Repeat(args[1:], len(dst)))
	}
	return dst[0]
}

func TestFunctionsAreWithinTwoUlpOfMpmath(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.tsv")
	if err != nil {
		t.Fatal(err)
	}
	worst := map[string]float64{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		name := fields[0]
		numbers := make([]float64, len(fields)-1)
		for i := range numbers {
			numbers[i], err = strconv.ParseFloat(fields[1+i], 64)
			if err != nil {
				t.Fatal(err)
			}
		}
		// The true value is nearest + rest·ulp, where an ulp is the gap from nearest to the next float64.
		nearest := numbers[0]
		rest := numbers[1]
		args := numbers[2:]
		ulp := math.Nextafter(math.Abs(nearest), math.Inf(1)) - math.Abs(nearest)
		unit := ulp
		allowed := 2.0
		if name == "NormalQuantile" {
			unit = 1e-15 * math.Abs(nearest)
			allowed = 1
		}
		atEachLevel(func(set string) {
			got := evaluate(name, args...)
			miss := math.Abs((got-nearest)/ulp-rest) * (ulp / unit)
			worst[name] = max(worst[name], miss)
			if !(miss <= allowed) {
				t.Errorf("%s%v is %v with %s, want %v: %.2f units off", name, args, got, set, nearest, miss)
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(worst)) {
		t.Logf("%-15s %.2f", name, worst[name])
	}
}

// Where a result is 0, infinite or NaN, Go's own functions follow IEEE 754 and C99.
func TestLimitsAreThoseOfTheStandard(t *testing.T) {
	same := func(f func(float64) float64) func(x, _ float64) float64 {
		return func(x, _ float64) float64 { return f(x) }
	}
	standard := map[string]func(x, y float64) float64{
		"Exp":   same(math.Exp),
		"Expm1": same(math.Expm1),
		"Log":   same(math.Log),
		"Log2":  same(math.Log2),
		"Log10": same(math.Log10),
		"Log1p": same(math.Log1p),
		"Sin":   same(math.Sin),
		"Cos":   same(math.Cos),
		"Tan":   same(math.Tan),
		"Asin":  same(math.Asin),
		"Acos":  same(math.Acos),
		"Atan":  same(math.Atan),
		"Tanh":  same(math.Tanh),
		"Erf":   same(math.Erf),
		"Erfc":  same(math.Erfc),
		"Sinh":  same(math.Sinh),
		"Cosh":  same(math.Cosh),
		"Sqrt":  same(math.Sqrt),
		"Floor": same(math.Floor),
		"Ceil":  same(math.Ceil),
		"Round": same(math.RoundToEven),
		"Pow":   math.Pow,
		"Atan2": math.Atan2,
		"Min":   func(x, y float64) float64 { return min(x, y) },
		"Max":   func(x, y float64) float64 { return max(x, y) },
	}
	isLimit := func(x float64) bool { return x == 0 || !(math.Abs(x) <= math.MaxFloat64) }
	for name, f := range standard {
		for _, x := range awkward {
			for _, y := range awkward {
				args := []float64{x, y}[:kernels[name].Type().NumIn()-1]
				if x == 709.9 && strings.HasSuffix(name, "h") {
					continue // math overflows early
				}
				atEachLevel(func(set string) {
					got := evaluate(name, args...)
					want := f(x, y)
					if (isLimit(got) || isLimit(want)) && !identical(got, want) {
						t.Errorf("%s%v is %v with %s, want %v", name, args, got, set, want)
					}
				})
				if len(args) == 1 {
					break
				}
			}
		}
	}
}

func TestLimitsOfTheOtherFunctions(t *testing.T) {
	inf := math.Inf(1)
	nan := math.NaN()
	rows := map[string][][]float64{ // the arguments, and then the result
		"Logistic":    {{-inf, 0}, {inf, 1}, {0, 0.5}, {nan, nan}},
		"LogLogistic": {{-inf, -inf}, {inf, 0}, {nan, nan}},
		"NormalCDF":   {{-inf, 0}, {inf, 1}, {0, 0.5}, {nan, nan}},
		"Log1mExp":    {{-inf, 0}, {0, -inf}, {nan, nan}},
		"Log1pSquare": {{-inf, inf}, {0, 0}, {nan, nan}},
		"Sign":        {{-inf, -1}, {5e-324, 1}, {0, 0}, {nan, nan}},
		"LogAddExp": {{-inf, -inf, -inf}, {inf, inf, inf}, {-inf, 3, 3}, {inf, -inf, inf}, {nan, 1, nan},
			{1, nan, nan}},
		"LogProbability": {{0, 1, -inf}, {1, 0, 0}, {nan, nan, nan}, {-1, 2, nan}},
		"AddLogs":        {{-inf, inf, -inf}, {nan, -inf, -inf}, {nan, 1, nan}, {1, 2, 3}},
		"SubLogs":        {{-inf, -inf, -inf}, {-inf, nan, -inf}, {inf, inf, nan}, {1, -inf, inf}},
		"ChainRule":      {{0, nan, 0}, {0, inf, 0}, {2, -inf, 0}, {nan, 0, nan}, {2, nan, nan}, {2, 3, 6}},
		"Weigh":          {{0, nan, 0}, {0, inf, 0}, {nan, 0, nan}, {2, 3, 6}},
		"And":            {{0, nan, 0}, {nan, 0, 0}, {1, nan, nan}, {1, 1, 1}},
		"Or":             {{1, nan, 1}, {nan, 1, 1}, {0, nan, nan}, {0, 0, 0}, {1, 1, 1}},
		"Less":           {{1, 1, 0}, {-inf, 1, 1}, {nan, 1, nan}},
		"LessEqual":      {{1, 1, 1}, {inf, 1, 0}, {1, nan, nan}},
		"Equal":          {{inf, inf, 1}, {1, 2, 0}, {nan, nan, nan}},
	}
	for _, quantile := range []string{"NormalQuantile", "CauchyQuantile", "Logit"} {
		rows[quantile] = [][]float64{
			{0, 1, -inf},
			{1, 0, inf},
			{0.5, 0.5, 0},
			{-1, 2, nan},
			{2, -1, nan},
			{nan, nan, nan},
		}
	}
	for name, cases := range rows {
		for _, row := range cases {
			args := row[:len(row)-1]
			want := row[len(row)-1]
			atEachLevel(func(set string) {
				got := evaluate(name, args...)
				if got != want && !identical(got, want) {
					t.Errorf("%s%v is %v with %s, want %v", name, args, got, set, want)
				}
			})
		}
	}
}

func TestWholePowersAndTheirLogarithmsAreExact(t *testing.T) {
	for k := -1074.0; k <= 1023; k++ {
		if want := math.Ldexp(1, int(k)); evaluate("Pow", 2, k) != want || evaluate("Log2", want) != k {
			t.Errorf("2^%v is %v, whose logarithm is %v", k, evaluate("Pow", 2, k), evaluate("Log2", want))
		}
	}
	for k := -307; k <= 308; k++ {
		power, _ := strconv.ParseFloat("1e"+strconv.Itoa(k), 64)
		if evaluate("Log10", power) != float64(k) {
			t.Errorf("the logarithm of 1e%d is %v", k, evaluate("Log10", power))
		}
	}
	for base := 3.0; base < 200; base++ {
		for k, want := 0.0, 1.0; want < 0x1p53; k, want = k+1, want*base {
			got := evaluate("Pow", base, k)
			if got != want {
				t.Errorf("%v^%v is %v, want %v", base, k, got, want)
			}
		}
		got := evaluate("Pow", base*base, 0.5)
		if got != base {
			t.Errorf("the root of %v² is %v", base, got)
		}
	}
}

func TestReductionsOfWholeNumbers(t *testing.T) {
	atEachLevel(func(set string) {
		for n := 1.0; n < 70; n++ {
			var a []float64 // 0, −1, 2, −3, …, and the same without signs
			for k := 0.0; k <= n; k++ {
				a = append(a, k*math.Pow(-1, k))
			}
			sum, size, nonZero := SumsAndCount(a)
			_, squares := Centre(make([]float64, len(a)), a, 0)
			got := []float64{sum, Sum(a), size, nonZero, squares, Dot(a, a), Greatest(a)}
			alternating := math.Pow(-1, n) * math.Ceil(n/2)
			pyramid := n * (n + 1) * (2*n + 1) / 6
			want := []float64{alternating, alternating, n * (n + 1) / 2, n, pyramid, pyramid, 2 * math.Floor(n/2)}
			if !slices.Equal(got, want) {
				t.Errorf("up to %v with %s: got %v, want %v", n, set, got, want)
			}
			a[int(n)/2] = math.NaN()
			if !math.IsNaN(Greatest(a)) {
				t.Errorf("with %s, a NaN among %v numbers is lost", set, n)
			}
		}
	})
}
