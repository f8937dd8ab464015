package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// The laws' tests hold package special against mpmath. These hold the blocks against package special, which mostly
// takes other routes.

const sampleLanes = 3001

// logQuantileTolerance is the error allowed in the logarithm or the logit of a quantile.
const logQuantileTolerance = 2e-10

// drawn fills a column with a number for each lane.
func drawn(each func(i int) float64) []float64 {
	column := make([]float64, sampleLanes)
	for i := range column {
		column[i] = each(i)
	}
	return column
}

// logUniform is spread evenly over the orders of magnitude.
func logUniform(r *rand.Rand, low, high float64) []float64 {
	return drawn(func(int) float64 { return low * special.Pow(high/low, r.Float64()) })
}

// probabilities are uniform, but for one in four that lies far in a tail.
func probabilities(r *rand.Rand) (p, q []float64) {
	p = drawn(func(i int) float64 {
		return special.Pick(i%4 == 0, special.Exp(-700*special.Pow(r.Float64(), 4)), r.Float64())
	})
	q = drawn(func(i int) float64 { return 1 - p[i] })
	for i := 0; i < len(p); i += 8 {
		p[i], q[i] = q[i], p[i]
	}
	return p, q
}

// checkBlocks compares each lane with want, and requires the same bits from every instruction set and whatever the
// lane's neighbours are.
func checkBlocks(
	t *testing.T,
	name string,
	kernel func(dst []float64, args columns),
	args columns,
	want func(i int) (value, tolerance float64),
) {
	t.Helper()
	var first []float64
	atEachLevel(func(set string) {
		got := make([]float64, sampleLanes)
		for from, count := 0, sampleLanes; from < sampleLanes; from += count {
			if first != nil { // the first instruction set takes one block, and the others blocks of uneven lengths
				count = min(sampleLanes-from, 1+from%(97*int(level)))
			}
			var part columns
			for j := 0; args[j] != nil; j++ {
				part[j] = args[j][from : from+count]
			}
			// The kernel works in place, on a copy of its first argument.
			copied := copy(got[from:], part[0])
			part[0] = got[from : from+copied]
			kernel(part[0], part)
		}
		if first == nil {
			first = got
		} else if !slices.EqualFunc(got, first, identical) {
			t.Errorf("%s has other bits with %s", name, set)
		}
	})
	for i, got := range first {
		value, tolerance := want(i)
		if !identical(got, value) && !(math.Abs(got-value) <= tolerance) {
			var at []float64
			for j := 0; args[j] != nil; j++ {
				at = append(at, args[j][i])
			}
			t.Errorf("%s%v is %v, want %v: off by %.1e", name, at, got, value, got-value)
		}
	}
}

// withAwkward replaces some lanes by numbers that no law expects.
func withAwkward(r *rand.Rand, column []float64) []float64 {
	for range 60 {
		column[r.IntN(len(column))] = awkward[r.IntN(len(awkward))]
	}
	return column
}

func TestWholeGammaFunctionsHaveTheScalarBits(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	a := withAwkward(r, logUniform(r, 1e-3, 1e3))
	b := withAwkward(r, logUniform(r, 1e-2, 1e6))
	for i := range 60 {
		a[i] = float64(i-10) / 2
	}
	for name, f := range map[string]struct {
		block  func(dst, x []float64)
		scalar func(x float64) float64
	}{
		"LogGamma": {LogGamma, special.LogGamma},
		"Gamma":    {Gamma, special.Gamma},
		"Digamma":  {Digamma, special.Digamma},
	} {
		checkBlocks(t, name, func(dst []float64, c columns) {
			f.block(dst, c[0])
		}, columns{a}, func(i int) (float64, float64) { return f.scalar(a[i]), 0 })
	}
	checkBlocks(t, "LogBeta", func(dst []float64, c columns) {
		LogBeta(dst, c[0], c[1])
	}, columns{a, b}, func(i int) (float64, float64) { return special.LogBeta(a[i], b[i]), 0 })
}

// ofLog allows a logarithm the error that leaves 12 digits in the number, and its own rounding.
func ofLog(log float64) (value, tolerance float64) { return log, 1e-12 + 4e-15*math.Abs(log) }

func TestWholeGammaLawAgreesWithItsScalarForm(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, largest := range []float64{200, 1e9} {
		a := withAwkward(r, logUniform(r, 0.03, largest))
		p, q := probabilities(r)
		logX := drawn(func(i int) float64 { return special.LogGammaQuantile(a[i], p[i], q[i]) })
		x := drawn(func(i int) float64 { return special.Exp(logX[i]) })
		checkBlocks(t, "LogGammaQuantile", func(dst []float64, c columns) {
			LogGammaQuantile(dst, c[0], c[1], c[2])
		}, columns{a, p, q},
			func(i int) (float64, float64) { return logX[i], logQuantileTolerance })
		checkBlocks(t, "LogGammaKernel", func(dst []float64, c columns) {
			LogGammaKernel(dst, c[0], c[1], c[2])
		}, columns{a, x, logX},
			func(i int) (float64, float64) { return ofLog(special.LogGammaKernel(a[i], x[i], logX[i])) })
		for _, upper := range []bool{false, true} {
			checkBlocks(t, fmt.Sprint("GammaLogTail ", upper), func(dst []float64, c columns) {
				GammaLogTail(dst, c[0], c[1], c[2], upper)
			}, columns{a, x, logX},
				func(i int) (float64, float64) { return ofLog(special.GammaTails(a[i], x[i], logX[i]).Of(upper)) })
		}
	}
}

func TestWholeBetaLawAgreesWithItsScalarForm(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	for _, largest := range []float64{200, 1e6} {
		a := logUniform(r, 0.05, largest)
		b := logUniform(r, 0.05, largest)

		// Four lanes have a shape that is out of range.
		a[1] = 0
		a[2] = math.NaN()
		b[3] = -1
		b[4] = math.Inf(1)

		p, q := probabilities(r)
		logit := drawn(func(i int) float64 { return special.LogitBetaQuantile(a[i], b[i], p[i], q[i]) })
		checkBlocks(t, "LogitBetaQuantile", func(dst []float64, c columns) {
			LogitBetaQuantile(dst, c[0], c[1], c[2], c[3])
		}, columns{a, b, p, q},
			func(i int) (float64, float64) { return logit[i], logQuantileTolerance })
		x := drawn(func(i int) float64 { return special.Logistic(logit[i]) })
		y := drawn(func(i int) float64 { return special.Logistic(-logit[i]) })
		checkBlocks(t, "LogBetaKernel", func(dst []float64, c columns) {
			ByComplement.LogBetaKernel(dst, c[0], c[1], c[2], c[3])
		}, columns{a, b, x, y},
			func(i int) (float64, float64) {
				return ofLog(special.LogBetaKernel(a[i], b[i], ByComplement.ofLane(x[i], y[i])))
			})
		odds := drawn(func(i int) float64 { return special.Exp(logit[i]) })
		for by, args := range map[Splitting]columns{ByComplement: {a, b, x, y}, ByOdds: {a, b, odds, logit}} {
			for _, upper := range []bool{false, true} {
				checkBlocks(t, fmt.Sprint("BetaLogTail ", by, upper), func(dst []float64, c columns) {
					by.BetaLogTail(dst, c[0], c[1], c[2], c[3], upper)
				}, args,
					func(i int) (float64, float64) {
						return ofLog(special.BetaTails(a[i], b[i], by.ofLane(args[2][i], args[3][i])).Of(upper))
					})
			}
		}
	}
}

func TestWholeCountsAreTheLeastThatReachP(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 4))
	size := logUniform(r, 0.3, 1e5)
	mean := logUniform(r, 1e-3, 1e8)
	whole := drawn(func(i int) float64 { return math.Ceil(size[i]) })
	chance := drawn(func(int) float64 { return special.Logistic(3 * r.NormFloat64()) })
	for _, c := range []struct {
		name          string
		family        *Counting
		first, second []float64
		tails         func(k float64, i int) special.LogTails
	}{
		{"Poisson", &Poisson, mean, mean, func(k float64, i int) special.LogTails {
			return special.GammaTails(k+1, mean[i], special.Log(mean[i])).Swap()
		}},
		{"Binomial", &Binomial, whole, chance, func(k float64, i int) special.LogTails {
			if k >= whole[i] {
				return special.LogTails{Upper: math.Inf(-1)}
			}
			return special.BetaTails(k+1, whole[i]-k, special.SplitAt(chance[i])).Swap()
		}},
		{"NegativeBinomial", &NegativeBinomial, size, chance, func(k float64, i int) special.LogTails {
			return special.BetaTails(size[i], k+1, special.SplitAt(chance[i]))
		}},
	} {
		p, q := probabilities(r)
		const unserved = -1
		kernel := func(dst []float64, args columns) {
			c.family.Quantile(dst, args[0], args[1], args[2], args[3],
				func(_, _, _, _ float64) float64 { return unserved })
		}
		got := make([]float64, sampleLanes)
		missed := 0
		kernel(got, columns{c.first, c.second, p, q})
		checkBlocks(t, c.name, kernel, columns{c.first, c.second, p, q}, func(i int) (float64, float64) {
			// reached says whether P(X ≤ k) ≥ p. It asks the smaller tail, which has more digits.
			reached := func(k float64) bool {
				byLowerTail := k >= 0 && p[i] < q[i]
				if byLowerTail {
					return c.tails(k, i).Lower >= special.Log(p[i])
				}
				byUpperTail := k >= 0 && p[i] >= q[i]
				return byUpperTail && c.tails(k, i).Upper <= special.Log(q[i])
			}
			switch {
			case got[i] == unserved:
				farInTail := i%4 == 0 // as probabilities draws them
				if !farInTail {
					missed++
				}
			case !reached(got[i]):
				return got[i] + 1, 0
			case reached(got[i] - 1):
				return got[i] - 1, 0
			}
			return got[i], 0
		})
		if missed > sampleLanes/200 {
			t.Errorf("%s leaves %d ordinary lanes to the search", c.name, missed)
		}
	}
}

func BenchmarkRandomParameters(b *testing.B) {
	r := rand.New(rand.NewPCG(2, 5))
	p := drawn(func(int) float64 { return r.Float64() })
	dst := make([]float64, sampleLanes)
	q := drawn(func(i int) float64 { return 1 - p[i] })
	chance := logUniform(r, 0.1, 0.9)
	none := func(_, _, _, _ float64) float64 { return 0 }
	for _, size := range []float64{0.3, 5, 100, 10000} {
		first := logUniform(r, size, 3*size)
		second := logUniform(r, size, 3*size)
		whole := drawn(func(i int) float64 { return math.Ceil(first[i]) })
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"gamma", func() { LogGammaQuantile(dst, first, p, q) }},
			{"gamma-cdf", func() { GammaLogTail(dst, first, second, second, false) }},
			{"beta", func() { LogitBetaQuantile(dst, first, second, p, q) }},
			{"beta-cdf", func() { ByComplement.BetaLogTail(dst, first, second, p, q, false) }},
			{"lbeta", func() { LogBeta(dst, first, second) }},
			{"poisson", func() { Poisson.Quantile(dst, first, first, p, q, none) }},
			{"binomial", func() { Binomial.Quantile(dst, whole, chance, p, q, none) }},
			{"negative-binomial", func() { NegativeBinomial.Quantile(dst, first, chance, p, q, none) }},
		} {
			b.Run(fmt.Sprintf("%s/%v", c.name, size), func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*sampleLanes), "ns/element")
			})
		}
	}
}
