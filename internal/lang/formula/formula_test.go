package formula_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

func parse(text string) (formula.Formula, error) {
	return formula.Parse(text, (&source.File{Text: text}).At)
}

// shape writes a tree with every bracket, independently of the printer.
func shape(e formula.Expr) string {
	all := func(exprs ...formula.Expr) string {
		var parts []string
		for _, e := range exprs {
			parts = append(parts, shape(e))
		}
		return strings.Join(parts, " ")
	}
	switch e := e.(type) {
	case *formula.Number:
		return fmt.Sprint(e.Value)
	case *formula.Name:
		return e.Name
	case *formula.Unary:
		return fmt.Sprintf("(%s %s)", e.Op, all(e.X))
	case *formula.Binary:
		return fmt.Sprintf("(%s %s)", e.Op, all(e.X, e.Y))
	case *formula.Comparison:
		return fmt.Sprintf("(%s %s)", e.Ops, all(e.Terms...))
	case *formula.Index:
		return fmt.Sprintf("(index %s)", all(append([]formula.Expr{e.X}, e.Indices...)...))
	case *formula.List:
		return fmt.Sprintf("[%s]", all(e.Items...))
	case *formula.Lambda:
		return fmt.Sprintf("(fn %s %s)", e.Params, all(e.Body))
	case *formula.Call:
		text := "(" + e.Name
		for _, arg := range e.Args {
			text += " " + strings.TrimPrefix(arg.Name+":"+shape(arg.Value), ":")
		}
		return text + ")"
	}
	return "?"
}

func TestGrammar(t *testing.T) {
	for text, want := range map[string]string{
		".5 + 1e-3 - 2.":         "(- (+ 0.5 0.001) 2)",
		"-x^2":                   "(- (^ x 2))",
		"2^-1 * 4":               "(* (^ 2 (- 1)) 4)",
		"2^3**2":                 "(^ 2 (^ 3 2))",
		"2^-x^2":                 "(^ 2 (- (^ x 2)))",
		"a / b / c * d":          "(* (/ (/ a b) c) d)",
		"a - -b + +c":            "(+ (- a (- b)) c)",
		"2 < x <= 6":             "([< <=] 2 x 6)",
		"x<-1":                   "([<] x (- 1))",
		"(a < b) < c":            "([<] ([<] a b) c)",
		"not x > 1":              "(not ([>] x 1))",
		"!a && b || c and d":     "(or (and (not a) b) (and c d))",
		"a != b":                 "([!=] a b)",
		"-m[1, 2]^2":             "(- (^ (index m 1 2) 2))",
		"[1, [2, 3],][2]":        "(index [1 [2 3]] 2)",
		"gamma(2, rate = 1 / 2)": "(gamma 2 rate:(/ 1 2))",
		"f((a, b) -> a + b, 0)":  "(f (fn [a b] (+ a b)) 0)",
		"t -> u -> t or u":       "(fn [t] (fn [u] (or t u)))",
		"θ_1\u00a0*\n\tandy":     "(* θ_1 andy)",
	} {
		parsed, err := parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else {
			got := shape(parsed.Root)
			if got != want {
				t.Errorf("%s parsed as %s, want %s", text, got, want)
			}
		}
	}
}

func TestErrorsPointAtTheFault(t *testing.T) {
	// ‸ marks the place.
	for marked, want := range map[string]string{
		"2‸x":                                 "operator is missing",
		"(a + b)‸(c)":                         "operator is missing",
		"x ‸= 1":                              "does not compare",
		"exp‸(x":                              "never closed",
		"‸[1, 2)":                             "never closed",
		"x‸)":                                 "closes nothing",
		"x + ‸":                               "ends where a value",
		"x + ‸* 2":                            "expected a value",
		"0‸,5":                                "unexpected comma",
		"k‸!":                                 "before a condition",
		"‸np.exp(x)":                          "no dots",
		"‸1e999":                              "too large",
		"  ‸":                                 "empty",
		strings.Repeat("1+", 10_000) + "1‸+1": "limit",
		"‸(a, a) -> a":                        "same name",
		strings.Repeat("(", 200) + "‸((((":    "limit",
	} {
		_, err := parse(strings.Replace(marked, "‸", "", 1))
		problem, ok := errors.AsType[*source.Problem](err)
		rightPlace := ok && problem.At.Offset == strings.Index(marked, "‸")
		rightMessage := ok && strings.Contains(problem.Message, want)
		if !rightPlace || !rightMessage || problem.Remedy == "" {
			t.Errorf("%s: got %#v, want %q", marked, err, want)
		}
	}
}

// trees generates random syntax trees, with at most depth levels above their numbers and names.
func trees(depth int) *rapid.Generator[formula.Expr] {
	names := rapid.SampledFrom([]string{"x", "e", "θ", "a_1", "nota"})
	return rapid.Custom(func(t *rapid.T) formula.Expr {
		sub := func() formula.Expr { return trees(depth-1).Draw(t, "sub") }
		some := func(least int) []formula.Expr { return rapid.SliceOfN(trees(depth-1), least, 3).Draw(t, "items") }
		operator := func(ops ...formula.Operator) formula.Operator { return rapid.SampledFrom(ops).Draw(t, "op") }
		switch rapid.IntRange(0, min(10, 1+10*depth)).Draw(t, "kind") {
		case 0:
			return &formula.Number{Value: rapid.Float64Min(1e-320).Draw(t, "number")}
		case 1:
			return &formula.Name{Name: names.Draw(t, "name")}
		case 2:
			return &formula.Unary{Op: operator(formula.Minus, formula.Not), X: sub()}
		case 3:
			chain := &formula.Comparison{Terms: some(2)}
			for range chain.Terms[1:] {
				chain.Ops = append(chain.Ops, operator("<", "<=", ">", ">=", "==", "!="))
			}
			return chain
		case 4:
			call := &formula.Call{Name: names.Draw(t, "callee")}
			for _, value := range some(0) {
				call.Args = append(call.Args,
					formula.Argument{Name: rapid.SampledFrom([]string{"", "sd"}).Draw(t, "key"), Value: value})
			}
			return call
		case 5:
			return &formula.Index{X: sub(), Indices: []formula.Expr{sub(), sub()}}
		case 6:
			return &formula.List{Items: some(0)}
		case 7:
			return &formula.Lambda{Params: rapid.SliceOfNDistinct(names, 1, 3, rapid.ID).Draw(t, "params"), Body: sub()}
		}
		return &formula.Binary{Op: operator("+", "-", "*", "/", "^", "and", "or"), X: sub(), Y: sub()}
	})
}

func TestPrintThenParse(t *testing.T) {
	for seed := range 3000 {
		tree := trees(4).Example(seed)
		text := formula.Print(tree)
		parsed, err := parse(text)
		if err != nil || shape(parsed.Root) != shape(tree) {
			t.Fatalf("seed %d: %s printed as %s, which parses as %s (%v)", seed, shape(tree), text, shape(parsed.Root),
				err)
		}
	}
}

func TestPastedFormulasAreTheTypedOnes(t *testing.T) {
	for pasted, typed := range map[string]string{
		"a − b – c — −d":             "a - b - c - -d",
		"2×x·y⋅z÷4":                  "2*x*y*z/4",
		"a ≤ b ≠ c ≥ d":              "a <= b != c >= d",
		"¬a ∧ b > 0 ∨ c < 1":         "not a and b > 0 or c < 1",
		"e^〖−x〗":                     "e^(-x)",
		"NOT a AND b Or c":           "not a and b or c",
		"OR * AND":                   "OR*AND",
		"−x²":                        "-(x^2)",
		"x²³":                        "x^23",
		"x⁻¹·y":                      "x^(-1)*y",
		"e⁻ˣ":                        "e^(-x)",
		"2^x²":                       "2^(x^2)",
		"x²^3":                       "(x^2)^3",
		"(1 − p)ⁿ⁻¹":                 "(1 - p)^(n - 1)",
		"v[1]²":                      "v[1]^2",
		"√4/2":                       "sqrt(4)/2",
		"√x² + 1":                    "sqrt(x^2) + 1",
		"1/√(2·x)":                   "1/sqrt(2*x)",
		"x^½":                        "x^(1/2)",
		"1/¾":                        "1/(3/4)",
		"1e−3":                       "0.001",
		"xˆ2":                        "x^2",
		"a\u00a0+\u2009b\u200b":      "a + b",
		"𝑥 + µ + x₁ + ﬂoor(e\u0301)": "x + μ + x1 + floor(é)",
		"ｘ＊（１．５＋ｙ）":                  "x*(1.5 + y)",
		"t ↦ t":                      "t -> t",
	} {
		got, err := parse(pasted)
		want, _ := parse(typed)
		if err != nil || shape(got.Root) != shape(want.Root) {
			t.Errorf("%s is %s (%v), not %s", pasted, shape(got.Root), err, shape(want.Root))
		}
	}
}

// Whatever parses prints as text with the same tree, and whatever does not has a place and a remedy.
func FuzzFormula(f *testing.F) {
	for _, seed := range []string{
		"2 < x <= 6 and not f(a, b = [1, 2][1])",
		"(a, b) -> -a^-b", "√x⁻¹·½ ≥ ∞", "np.exp(1,000)", "sin^2(x)", "ｘ＋1 000",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := parse(text)
		if err != nil {
			problem, ok := errors.AsType[*source.Problem](err)
			hasPlace := ok && problem.At.File != nil
			if !hasPlace || problem.Remedy == "" {
				t.Errorf("%#v", err)
			}
			return
		}
		printed := formula.Print(parsed.Root)
		again, err := parse(printed)
		wronglyRefused := err != nil && !strings.Contains(err.Error(), "limit")
		treeChanged := err == nil && shape(again.Root) != shape(parsed.Root)
		if wronglyRefused || treeChanged {
			t.Errorf("%q prints as %q, which gives %s, %v", text, printed, shape(again.Root), err)
		}
	})
}
