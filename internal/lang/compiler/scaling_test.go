package compiler_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// longProblems have a vector of length k: a law, a formula of its draw x, and a proposal.
var longProblems = map[string][3]string{
	"path": {"iid(k, normal(0, 1))", "mean(exp(scan((s, z) -> 0.9 * s + z, 0, x))) + first(cumsum(x) > 1)",
		"iid(k, t(5))"},
	"invariant": {"iid(k, normal(0, 1))", "fold((s, j) -> s + x[j] * mean(x), 0, seq(1, k))", "iid(k, normal(0, 2))"},
	"bridge":    {"brownian(k, 1)", "max(x) + sd(x) + sort(x)[3]", "0.1 + brownian(k, 1)"},
	"likelihood": {"gamma(2, rate = 1)",
		"sum(logpdf(normal(x * seq(1, k), x), sin(seq(1, k)))) + log(prod(pdf(poisson(x), seq(1, k))))",
		"exponential(1)"},
}

func compileLong(t testing.TB, problem [3]string, length, leastRows int) *schedule.Program {
	t.Helper()
	scope := compiler.NewScope(compiler.Model{
		Params: []compiler.Definition{
			formulatest.Define(t, "k", fmt.Sprint(length)),
		},
		Variables: []compiler.Definition{formulatest.Define(t, "x", problem[0])},
	}, compiler.Sampling{Proposal: []compiler.Definition{formulatest.Define(t, "x", problem[2])}})
	scope.KeepRowsFrom(leastRows)
	q, err := scope.Quantity(formulatest.Define(t, "g", problem[1]).Formula, "g")
	if err != nil {
		t.Fatal(err)
	}
	weight, err := scope.Weight(q)
	if err != nil {
		t.Fatal(err)
	}
	return schedule.Compile(q.Node, weight.Log)
}

// Bytes allocated and steps are counts, not times, so this test does not depend on the machine's load.
func TestCompilingGrowsLinearly(t *testing.T) {
	suite.Long(t)
	for name, problem := range longProblems {
		var bytes, steps [2]float64
		for i, length := range []int{1000, 10_000} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			steps[i] = float64(compileLong(t, problem, length, unrolled).Steps())
			runtime.ReadMemStats(&after)
			bytes[i] = float64(after.TotalAlloc - before.TotalAlloc)
		}
		// Slices and maps grow in jumps, which may add half again.
		if bytes[1] > 15*bytes[0] || steps[1] > 10.5*steps[0] {
			t.Errorf("%s: ten times the length takes %.1f times the memory and %.1f times the steps", name,
				bytes[1]/bytes[0], steps[1]/steps[0])
		}
	}
}

func TestALoopOverRowsIsOneProgramForAnyLength(t *testing.T) {
	lines := func(length int) int {
		return strings.Count(compileLong(t, longProblems["likelihood"], length, looped).String(), "\n")
	}
	short := lines(1000)
	long := lines(100_000)
	if long != short {
		t.Errorf("100,000 rows take %d lines, and 1,000 take %d", long, short)
	}
}

func BenchmarkCompile(b *testing.B) {
	for name, problem := range longProblems {
		for _, length := range []int{1000, 10_000, 100_000} {
			b.Run(fmt.Sprint(name, "/", length), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					compileLong(b, problem, length, looped)
				}
			})
		}
	}
}
