package dialect_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// These tests do as a student does: paste a call, read the remedy, and put the call's arguments into its formula.
// What comes out must be what R or Python gave. The scripts in testdata wrote that down.

// data has the names that the pasted calls use, as the scripts define them.
func data(t *testing.T) []compiler.Definition {
	t.Helper()
	return []compiler.Definition{
		formulatest.Define(t, "vec", "[3, 1, 4, 1.5, 9, 2.6]"),
		formulatest.Define(t, "other", "[2, 7, 1, 8, 2.5, 5]"),
		formulatest.Define(t, "shares", "[0.2, 0.35, 0.45]"),
		formulatest.Define(t, "counts", "[1, 2, 4]"),
		formulatest.Define(t, "mat", "[[4, 1, 7], [2, 9, 3]]"),
		formulatest.Define(t, "spd", "[[4, 1, 0.5], [1, 3, 1], [0.5, 1, 2]]"),
		formulatest.Define(t, "fun", "x -> sum(x^2) - 2"),
	}
}

// reference is a line "call == value", or "call ~~ quantiles of its draws".
type reference struct {
	call   string
	random bool
	want   []float64
}

func references(t *testing.T) []reference {
	t.Helper()
	pattern := regexp.MustCompile(`(?m)^(.+) (==|~~) (.+)$`)
	var all []reference
	for _, path := range []string{"testdata/r.txt", "testdata/python.txt"} {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range pattern.FindAllStringSubmatch(string(content), -1) {
			r := reference{call: match[1], random: match[2] == "~~"}
			for field := range strings.FieldsSeq(match[3]) {
				x, err := strconv.ParseFloat(field, 64)
				if err != nil {
					t.Fatal(err)
				}
				r.want = append(r.want, x)
			}
			all = append(all, r)
		}
	}
	return all
}

// remedyFor returns what mcrun advises for a formula, or "" if it takes the formula.
func remedyFor(t *testing.T, text string) string {
	t.Helper()
	file := &source.File{Name: "pasted", Text: text}
	parsed, err := formula.Parse(text, file.At)
	if err == nil {
		scope := compiler.NewScope(compiler.Model{Lets: data(t)}, compiler.Sampling{})
		_, err = scope.Columns(compiler.Definition{Name: "value", Formula: parsed})
	}
	if problem, ok := errors.AsType[*source.Problem](err); ok {
		return problem.Remedy
	}
	return ""
}

var (
	alone      = regexp.MustCompile(`^write \w+ alone, without (\S+)$`)
	choice     = regexp.MustCompile(`(?:write|, or) (.+?) for ([^(]+\([^)]*\))`)
	inBrackets = regexp.MustCompile(`\((.*)\)`)
	argument   = regexp.MustCompile(`(\[[^\]]*\]|[^,])+`)
	word       = regexp.MustCompile(`[A-Za-z]\w*(\(| =)?`)
	constant   = regexp.MustCompile(`^(\d+|True|FALSE)$`)
)

// follow returns the formula that a pasted call leads to, and the foreign call that the remedy took it for.
func follow(t *testing.T, pasted string) (text, takenFor string) {
	t.Helper()
	remedy := remedyFor(t, pasted)
	if remedy == "" {
		return pasted, ""
	}
	match := alone.FindStringSubmatch(remedy)
	if match != nil {
		return strings.TrimPrefix(pasted, match[1]), ""
	}
	choices := choice.FindAllStringSubmatch(remedy, -1)
	for _, c := range choices {
		values, fits := bind(arguments(c[2]), arguments(pasted))
		if fits && (len(choices) == 1 || shapesFit(values)) {
			return substitute(c[1], values), c[2]
		}
	}
	t.Fatalf("the remedy for %s has no form that fits it: %s", pasted, remedy)
	return "", ""
}

func arguments(call string) []string {
	list := inBrackets.FindStringSubmatch(call)[1]
	if strings.HasPrefix(list, "[") && strings.HasSuffix(list, "]") { // np.hstack([u, v])
		list = strings.Trim(list, "[]")
	}
	all := argument.FindAllString(list, -1)
	for i := range all {
		all[i] = strings.TrimSpace(all[i])
	}
	return all
}

// bind gives each parameter its argument, by position or by name, or else its default.
func bind(parameters, given []string) (values map[string]string, fits bool) {
	values = map[string]string{}
	used := 0
	for i, parameter := range parameters {
		name, fallback, _ := strings.Cut(parameter, "=")
		named := slices.IndexFunc(given, func(arg string) bool { return strings.HasPrefix(arg, name+"=") })
		// In weights=w the argument must have its name, and the formula calls it w.
		onlyByName := fallback != "" && !constant.MatchString(fallback)
		switch {
		case named >= 0 && onlyByName:
			values[fallback] = strings.TrimPrefix(given[named], name+"=")
			used++
		case named >= 0:
			values[name] = strings.TrimPrefix(given[named], name+"=")
			used++
		case onlyByName:
			return nil, false
		case i < len(given) && !strings.Contains(given[i], "="):
			if constant.MatchString(name) && given[i] != name { // the 1 of apply(m, 1, f)
				return nil, false
			}
			values[name] = given[i]
			used++
		case fallback != "":
			values[name] = fallback
		default:
			return nil, false
		}
	}
	return values, used == len(given)
}

// shapesFit chooses among the forms of a call, where u and v stand for vectors and m for a matrix.
func shapesFit(values map[string]string) bool {
	for name, value := range values {
		isMatrix := value == "mat" || value == "spd"
		isVector := !isMatrix && !constant.MatchString(value)
		lacksMatrix := name == "m" && !isMatrix
		lacksVector := (name == "u" || name == "v") && !isVector
		if lacksMatrix || lacksVector {
			return false
		}
	}
	return true
}

// substitute leaves the names of functions and of arguments alone, since word takes their ( or = with them.
func substitute(text string, values map[string]string) string {
	return word.ReplaceAllStringFunc(text, func(name string) string {
		if value, ok := values[name]; ok {
			return "(" + value + ")"
		}
		return name
	})
}

// quantilesOfDraws draws from a law, and returns the same three quantiles as the scripts in testdata do.
func quantilesOfDraws(t *testing.T, law string) []float64 {
	t.Helper()
	const (
		draws        = 100_000
		mostUniforms = 6
	)
	generator := rand.New(rand.NewPCG(1, 2))
	uniforms := make([][]float64, mostUniforms)
	for i := range uniforms {
		for range draws {
			uniforms[i] = append(uniforms[i], generator.Float64())
		}
	}
	firsts := formulatest.Draw(t, law, nil, uniforms, data(t)...)[0]
	slices.Sort(firsts)
	return []float64{firsts[0.25*draws], firsts[0.44*draws], firsts[0.75*draws]}
}

func sameValues(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(x, y float64) bool {
		return x == y || math.Abs(x-y) <= 1e-8*math.Abs(y)+1e-14
	})
}

// sameQuantiles allows 3% of the interquartile range. That is over five standard errors of a difference,
// even at the quartiles of the Cauchy law.
func sameQuantiles(got, want []float64) bool {
	tolerance := 0.03 * (want[2] - want[0])
	return slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func TestAPastedCallKeepsItsNumber(t *testing.T) {
	for i, r := range references(t) {
		if testing.Short() && r.random && i%3 != 0 { // drawing is slow, and make test-long draws from all
			continue
		}
		text, _ := follow(t, r.call)
		if r.random {
			got := quantilesOfDraws(t, text)
			if !sameQuantiles(got, r.want) {
				t.Errorf("%s has the quantiles %v, but leads to %s, which has %v", r.call, r.want, text, got)
			}
			continue
		}
		got := formulatest.Constant(t, "flatten("+text+")", data(t)...)
		if !sameValues(got, r.want) {
			t.Errorf("%s is %v, but leads to %s, which is %v", r.call, r.want, text, got)
		}
	}
}

func TestEveryTranslationHasAReference(t *testing.T) {
	// A law of SciPy has a pdf or a pmf, and the law itself is held by its draws.
	alike := strings.NewReplacer("pmf(k", "pdf(x", ".rvs(", "(")
	followed := map[string]bool{
		"NumPy's shuffle(v)": true, // it returns nothing
		// These are built in, and so never reach their translations.
		"R's dnorm(x, mean=0, sd=1)": true, "R's pnorm(q, mean=0, sd=1)": true, "R's qnorm(p, mean=0, sd=1)": true,
	}
	for _, r := range references(t) {
		_, takenFor := follow(t, r.call)
		followed[alike.Replace(takenFor)] = true
	}
	for _, call := range dialect.Translated() {
		if !followed[alike.Replace(call)] {
			t.Errorf("no call in testdata leads to the translation of %s", call)
		}
	}
}

// Each pasted call is that of the comment, or what an earlier remedy has made of it.
func TestAForeignArgumentKeepsItsNumber(t *testing.T) {
	type values = map[string]string
	for _, c := range []struct {
		pasted, advised string
		values          values
		// use takes a number from a law, which goes in place of LAW.
		use  string
		want []float64
	}{
		{ // R: plnorm(3, 1, 0.5), the law of NumPy's draws
			"lognormal(mean=1, sigma=0.5)", "lognormal(meanlog = mean, sdlog = sigma)",
			values{"mean": "1", "sigma": "0.5"}, "cdf(LAW, 3)", []float64{0.578174100803},
		},
		{ // stats.lognorm.cdf(3, s=0.5, scale=2)
			"lognormal(s=0.5, scale=2)", "loc + lognormal(log(scale), s)",
			values{"loc": "0", "s": "0.5", "scale": "2"}, "cdf(LAW, 3)", []float64{0.791297126616},
		},
		{ // stats.randint.cdf(4, low=2, high=8)
			"integers(2, high=8)", "integers(low, high - 1)",
			values{"low": "2", "high": "8"}, "cdf(LAW, 4)", []float64{0.5},
		},
		{ // stats.uniform.cdf(4, loc=2, scale=3)
			"uniform(loc=2, scale=3)", "uniform(loc, loc + scale)",
			values{"loc": "2", "scale": "3"}, "cdf(LAW, 4)", []float64{0.666666666667},
		},
		{ // stats.beta.cdf(2, 2, 5, loc=1, scale=3)
			"beta(2, 5, loc=1, scale=3)", "loc + scale * beta(a, b)",
			values{"a": "2", "b": "5", "loc": "1", "scale": "3"}, "cdf(LAW, 2)", []float64{0.648834019204},
		},
		{ // stats.t.cdf(2, 4, 1, 3)
			"t(4, 1, 3)", "loc + scale * t(df)",
			values{"df": "4", "loc": "1", "scale": "3"}, "cdf(LAW, 2)", []float64{0.622188436511},
		},
		{ // stats.lomax.cdf(2, 3), the law of NumPy's draws
			"pareto(a=3)", "pareto(a, 1) - 1",
			values{"a": "3"}, "cdf(LAW, 2)", []float64{0.962962962963},
		},
		{ // stats.expon.cdf(3, scale=2), the law of NumPy's draws
			"exponential(2, 100)", "exponential(mean = scale)",
			values{"scale": "2"}, "cdf(LAW, 3)", []float64{0.776869839852},
		},
		{ // R: pgeom(2, prob = 0.35)
			"geometric(prob = 0.35)", "geometric(prob) - 1",
			values{"prob": "0.35"}, "cdf(LAW, 2)", []float64{0.725375},
		},
		{ // R: pnbinom(2, 3, mu = 5)
			"negative_binomial(3, mu = 5)", "p = size / (size + mean)",
			values{"size": "3", "mean": "5"}, "cdf(negative_binomial(3, LAW), 2)", []float64{0.275207519531},
		},
		{ // R: pexp(2, 3, lower.tail = FALSE)
			"pexp(2, 3, lower.tail = FALSE)", "sf(law, q)",
			values{"law": "exponential(3)", "q": "2"}, "", []float64{0.00247875217667},
		},
		{ // R: qbinom(0.1, 10, 0.3, lower.tail = FALSE)
			"qbinom(0.1, 10, 0.3, lower.tail = FALSE)", "quantile(law, 1 - p)",
			values{"law": "binomial(10, 0.3)", "p": "0.1"}, "", []float64{5},
		},
		{ // R: round(2.71828, 2)
			"round(2.71828, 2)", "round(x * 10^k) / 10^k",
			values{"x": "2.71828", "k": "2"}, "", []float64{2.72},
		},
		{ // R: seq(0, 2, length.out = 3)
			"seq(0, 2, length.out = 3)", "seq(from, to, (to - from) / (k - 1))",
			values{"from": "0", "to": "2", "k": "3"}, "", []float64{0, 1, 2},
		},
		{ // R: rep(counts, each = 2)
			"rep(counts, each = 2)", "flatten(map(x -> rep(x, k), v))",
			values{"v": "counts", "k": "2"}, "", []float64{1, 1, 2, 2, 4, 4},
		},
		{ // R: diff(vec, 2)
			"diff(vec, 2)", "v[seq(1 + k, length(v))] - v[seq(1, length(v) - k)]",
			values{"v": "vec", "k": "2"}, "", []float64{1, 0.5, 5, 1.1},
		},
		{ // np.diff(vec, 2)
			"diff(vec, 2)", "diff(diff(v))",
			values{"v": "vec"}, "", []float64{5, -5.5, 10, -13.9},
		},
		{ // R: order(vec > 2, decreasing = TRUE)
			"order(vec > 2, decreasing = TRUE)", "order(-v)",
			values{"v": "vec > 2"}, "", []float64{1, 3, 5, 6, 2, 4},
		},
		{ // R: mean(vec, trim = 0.2)
			"mean(vec, trim = 0.2)", "mean(sort(v)[seq(1 + k, length(v) - k)])",
			values{"v": "vec", "k": "1"}, "", []float64{2.775},
		},
		{ // R: quantile(vec, 0.3, type = 1)
			"quantile(vec, 0.3, type = 1)", "quantile(discrete(v), p)",
			values{"v": "vec", "p": "0.3"}, "", []float64{1.5},
		},
		{ // R: sum(vec, counts)
			"sum(vec, counts)", "sum(flatten(u, v))",
			values{"u": "vec", "v": "counts"}, "", []float64{28.1},
		},
		{ // np.sum(mat, 0)
			"sum(mat, 0)", "map(sum, transpose(m))",
			values{"m": "mat"}, "", []float64{6, 10, 10},
		},
		{ // np.max(mat, axis=1)
			"max(mat, axis=1)", "map(max, m)",
			values{"m": "mat"}, "", []float64{7, 9},
		},
		{ // np.cumsum(mat, axis=0)
			"cumsum(mat, axis=0)", "transpose(map(cumsum, transpose(m)))",
			values{"m": "mat"}, "", []float64{4, 1, 7, 6, 10, 10},
		},
		{ // np.std(vec, ddof=0)
			"sd(vec, ddof=0)", "sqrt(mean((v - mean(v))^2))",
			values{"v": "vec"}, "", []float64{2.63970747538},
		},
		{ // np.quantile(mat, 0.3, 1)
			"quantile(mat, 0.3, 1)", "map(v -> quantile(v, p), m)",
			values{"m": "mat", "p": "0.3"}, "", []float64{2.8, 2.6},
		},
		{ // np.interp(other - 1.5, counts, shares, -1, 9)
			"interp(other - 1.5, counts, shares, -1, 9)",
			"if(x < xs[1], left, if(x > max(xs), right, interp(x, xs, ys)))",
			values{"x": "other - 1.5", "xs": "counts", "ys": "shares", "left": "-1", "right": "9"}, "",
			[]float64{-1, 9, -1, 9, 0.2, 0.425},
		},
		{ // np.linalg.norm(vec, 1)
			"norm(vec, 1)", "sum(abs(v))",
			values{"v": "vec"}, "", []float64{21.1},
		},
	} {
		remedy := remedyFor(t, c.pasted)
		if !strings.Contains(remedy, c.advised) {
			t.Errorf("the remedy for %s lacks %s: %s", c.pasted, c.advised, remedy)
		}
		text := substitute(c.advised, c.values)
		if c.use != "" {
			text = strings.Replace(c.use, "LAW", text, 1)
		}
		got := formulatest.Constant(t, "flatten("+text+")", data(t)...)
		if !sameValues(got, c.want) {
			t.Errorf("%s is %v, but leads to %s, which is %v", c.pasted, c.want, text, got)
		}
	}
}
