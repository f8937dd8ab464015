package compiler_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
)

// term is a value as the manual defines it, computed one sample at a time.
type term struct {
	value float64
	// annuls says that it is a false condition, or a product with one among its factors.
	annuls bool
}

// expression is a random formula, as text and as a naive evaluator that shares nothing with the compiler.
type expression struct {
	text string
	at   func(sample map[string]float64) term
}

func condition(holds bool, operands ...float64) term {
	switch {
	case slices.ContainsFunc(operands, math.IsNaN):
		return term{value: nan}
	case holds:
		return term{value: 1}
	}
	return term{annuls: true}
}

func and(a, b term) term {
	if a.value == 0 || b.value == 0 {
		return condition(false)
	}
	return condition(true, a.value, b.value)
}

func not(a term) term { return condition(a.value == 0, a.value) }

func times(a, b term) term {
	if a.annuls || b.annuls {
		return term{annuls: true}
	}
	return term{value: a.value * b.value}
}

func plain(f func(a, b float64) float64) func(a, b term) term {
	return func(a, b term) term { return term{value: f(a.value, b.value)} }
}

var plus = plain(func(a, b float64) float64 { return a + b })

// forms are the ways to combine subformulas. The operations in them are exactly
// rounded, so the two evaluators must agree to the bit.
var forms = []struct {
	format string
	apply  func(t ...term) term
}{
	{"(%s + %s)", func(t ...term) term { return plus(t[0], t[1]) }},
	{"(%s - %s)", func(t ...term) term { return term{value: t[0].value - t[1].value} }},
	{"(%s * %s)", func(t ...term) term { return times(t[0], t[1]) }},
	{"(%s / (abs(%s) + 0))", func(t ...term) term {
		if t[0].annuls {
			return t[0]
		}
		return term{value: t[0].value / math.Abs(t[1].value)}
	}},
	{"(-%s)", func(t ...term) term { return term{-t[0].value, t[0].annuls} }},
	{"(%s^2)", func(t ...term) term { return times(t[0], t[0]) }},
	{"sqrt(%s)", func(t ...term) term { return term{value: math.Sqrt(t[0].value)} }},
	{"floor(%s)", func(t ...term) term { return term{value: math.Floor(t[0].value)} }},
	{"max(%s, %s)", func(t ...term) term { return term{value: max(t[0].value, t[1].value)} }},
	{"(%s < %s)", func(t ...term) term { return condition(t[0].value < t[1].value, t[0].value, t[1].value) }},
	{"(%s != %s)", func(t ...term) term { return condition(t[0].value != t[1].value, t[0].value, t[1].value) }},
	{"(%s >= %s > %s)", func(t ...term) term {
		return and(condition(t[0].value >= t[1].value, t[0].value, t[1].value), condition(t[1].value > t[2].value, t[1].value, t[2].value))
	}},
	{"(%s and %s)", func(t ...term) term { return and(t[0], t[1]) }},
	{"(%s or %s)", func(t ...term) term { return not(and(not(t[0]), not(t[1]))) }},
	{"(not %s)", func(t ...term) term { return not(t[0]) }},
	{"if(%s, %s, %s)", func(t ...term) term {
		switch {
		case math.IsNaN(t[0].value):
			return term{value: nan}
		case t[0].value != 0:
			return t[1]
		}
		return t[2]
	}},
	{"sum([%s, %s] * %s)", func(t ...term) term { return plus(times(t[0], t[2]), times(t[1], t[2])) }},
	{"cumprod([%s, %s, %s])[3]", func(t ...term) term { return times(times(t[0], t[1]), t[2]) }},
	{"sort([%s, %s, %s])[2]", func(t ...term) term {
		return term{value: max(min(t[0].value, t[1].value), min(max(t[0].value, t[1].value), t[2].value))}
	}},
	{"fold((s, t) -> s * t + t, %s, [%s, %s])", func(t ...term) term { return plus(times(plus(times(t[0], t[1]), t[1]), t[2]), t[2]) }},
}

// generate reuses earlier subformulas now and then, which exercises sharing and the reuse of buffers.
func generate(random *rand.Rand, depth int, earlier *[]expression) expression {
	switch choice := random.IntN(10); {
	case choice == 0 && len(*earlier) > 0:
		return (*earlier)[random.IntN(len(*earlier))]
	case depth > 0 && choice > 1:
	case random.IntN(3) == 0:
		constant := []float64{0, 1, 2, 0.3}[random.IntN(4)]
		return expression{fmt.Sprint(constant), func(map[string]float64) term { return term{value: constant} }}
	default:
		name := []string{"x", "y", "z"}[random.IntN(3)]
		return expression{name, func(sample map[string]float64) term { return term{value: sample[name]} }}
	}
	form, text := forms[random.IntN(len(forms))], ""
	var parts []expression
	for i, piece := range strings.Split(form.format, "%s") {
		if i > 0 {
			parts = append(parts, generate(random, depth-1, earlier))
			text += parts[i-1].text
		}
		text += piece
	}
	*earlier = append(*earlier, expression{text, func(sample map[string]float64) term {
		terms := make([]term, len(parts))
		for i, part := range parts {
			terms[i] = part.at(sample)
		}
		return form.apply(terms...)
	}})
	return (*earlier)[len(*earlier)-1]
}

func TestCompiledAgainstNaive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const samples = 21
	variables := formulatest.Columns{}
	for _, name := range []string{"x", "y", "z"} {
		for range samples {
			variables[name] = append(variables[name], []float64{random.NormFloat64(), random.NormFloat64(), float64(random.IntN(3)), inf}[random.IntN(7)/2])
		}
	}
	for range 4000 {
		e := generate(random, 4, new([]expression))
		for i, got := range formulatest.Evaluate(t, e.text, variables)[0] {
			sample := map[string]float64{"x": variables["x"][i], "y": variables["y"][i], "z": variables["z"][i]}
			if want := e.at(sample).value; got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Fatalf("%s at %v is %v, want %v", e.text, sample, got, want)
			}
		}
	}
}
