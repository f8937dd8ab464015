package compiler_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// dataModel has seeded data of so many rows, and the variables a, b, c and theta, which take any value.
func dataModel(t testing.TB, rows int) (model compiler.Model) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	data := func(name string, width int, draw func() float64) {
		values := make([]float64, rows*max(1, width))
		for i := range values {
			values[i] = draw()
		}
		model.Params = append(
			model.Params,
			compiler.Definition{
				Name:    name,
				Formula: formula.Formula{Root: &formula.Data{Values: values, Columns: width}},
			},
		)
	}
	whole := func(least, count int) func() float64 {
		return func() float64 { return float64(least + random.IntN(count)) }
	}
	data("x", 0, random.NormFloat64)
	data("y", 0, random.NormFloat64)
	data("time", 0, random.ExpFloat64)
	data("hit", 0, whole(0, 2))
	data("count", 0, whole(0, 40))
	data("large", 0, whole(150, 100))
	data("group", 0, whole(1, 12))
	data("m", 3, random.NormFloat64)
	for _, name := range []string{"a", "b", "c"} {
		model.Variables = append(model.Variables, formulatest.Define(t, name, "interval(-inf, inf)"))
	}
	model.Variables = append(model.Variables, formulatest.Define(t, "theta", "iid(12, interval(-inf, inf))"))
	for _, let := range [][2]string{
		{"s", "exp(c)"},
		{"mu", "a + b * x"},
		{"p", "logistic(mu)"},
		{"w", "logistic(c)"},
		{"square", "r -> r^2"},
		{"k", "length(x)"},
	} {
		model.Lets = append(model.Lets, formulatest.Define(t, let[0], let[1]))
	}
	return model
}

// compiled is a formula of a dataModel, as a function of the variables' 15 numbers.
type compiled struct {
	scope  *compiler.Scope
	value  compiler.Quantity
	inputs []*program.Node
}

// These are lengths from which a vector is kept as rows. With the first the data are looped over, and with the second
// each row gets its own copy of the formula.
const (
	looped   = 20
	unrolled = math.MaxInt32
)

func compileOverRows(t testing.TB, text string, rows, leastRows int) (c compiled, err error) {
	t.Helper()
	placed := coords.Placed([]string{"a", "b", "c", "theta"}, coords.Uniforms{})
	c.scope = compiler.NewScope(dataModel(t, rows), compiler.Sampling{}.In(coords.Smooth(placed)))
	c.scope.KeepRowsFrom(leastRows)
	inputs, err := c.scope.Columns(formulatest.Define(t, "inputs", "[a, b, c, theta]"))
	if err != nil {
		t.Fatal(err)
	}
	for _, input := range inputs {
		c.inputs = append(c.inputs, input.Node)
	}
	c.value, err = c.scope.Quantity(formulatest.Define(t, "value", text).Formula, "value")
	return c, err
}

type slotFeed [][]float64

func (f slotFeed) Fill(slot int, dst []float64) { copy(dst, f[slot]) }

// at returns the outputs at each of some points.
func (c compiled) at(points [][]float64, outputs ...*program.Node) [][]float64 {
	p := schedule.Compile(outputs...)
	feed := make(slotFeed, len(p.Inputs()))
	results := make([][]float64, len(points))
	for slot, input := range p.Inputs() {
		coordinate := slices.IndexFunc(c.inputs, func(x *program.Node) bool { return x.InputIndex() == input })
		for _, point := range points {
			feed[slot] = append(feed[slot], point[coordinate])
		}
	}
	m := p.NewMachine(len(points))
	m.Run(len(points), feed)
	for lane := range points {
		for i := range outputs {
			results[lane] = append(results[lane], m.Output(i)[lane])
		}
	}
	return results
}

func (c compiled) valueAndGradient(t testing.TB, points [][]float64) [][]float64 {
	t.Helper()
	gradient, err := c.value.Node.Gradient(c.inputs)
	if err != nil {
		t.Fatal(err)
	}
	return c.at(points, append([]*program.Node{c.value.Node}, gradient...)...)
}

func somePoints() (points [][]float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 5 {
		point := make([]float64, 15)
		for i := range point {
			point[i] = random.NormFloat64() / 2
		}
		points = append(points, point)
	}
	return points
}

// compareForms holds the value and the gradient of a formula's looped form against those of its unrolled form. It
// returns the length of each one's program.
func compareForms(t *testing.T, text string, rows int) (loopedSize, unrolledSize int) {
	t.Helper()
	var results [2][][]float64
	var sizes [2]int
	for i, leastRows := range []int{looped, unrolled} {
		c, err := compileOverRows(t, text, rows, leastRows)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		sizes[i] = strings.Count(schedule.Compile(c.value.Node).String(), "\n")
		results[i] = c.valueAndGradient(t, somePoints())
	}
	for lane, want := range results[1] {
		for i, got := range results[0][lane] {
			if !(math.Abs(got-want[i]) <= 1e-10*(1+math.Abs(want[i]))) {
				t.Errorf("%s: at point %d, output %d is %v, and unrolled %v", text, lane, i, got, want[i])
			}
		}
	}
	return sizes[0], sizes[1]
}

var loopingFormulas = []string{
	"sum(logpdf(normal(mu, s), y))",
	"sum(logpdf(normal(a + matvec(m, [b, theta[1], theta[2]]), exp(c + x / 4)), y))",
	"sum(logpdf(t(3 + s), (y - mu) / s)) - k * c",
	"sum(logpdf(bernoulli(p), hit))",
	"sum(logpdf(bernoulli(logistic(900 * mu)), hit))", // p rounds to 0 and 1
	"sum(logpdf(bernoulli(pnorm(60 * mu)), hit))",
	"sum(hit * log(p) + (1 - hit) * log(1 - p))",
	"sum(logpdf(binomial(count + large, p), count))",
	"sum(logpdf(poisson(time * exp(mu)), count))",
	"sum(logpdf(negative_binomial(s, p), count))",
	"sum(logpdf(gamma(s, rate = exp(mu)), time) + logpdf(lognormal(mu, s), time) + logpdf(beta(s, exp(mu)), logistic(y)))",
	"sum(logpdf(truncated(normal(mu, s), 0, inf), time))",
	"sum(logpdf(normal(theta[group] + b * x, exp(theta)[13 - group]), y))",
	"sum(logpdf(bernoulli(logistic(900 * theta)[group]), hit))",
	"sum((theta > 0)[group] * log(theta[group] * time))",
	"sum(logpdf(mixture([w, 1 - w], normal(a, 1), normal(b, s)), y))",
	"sum(logpdf(mixture([w, 1 - w], normal(mu, 1), normal(b, s)), y))",
	"sum(log(w * pdf(normal(a, 1), y) + (1 - w) * dnorm(y, mu, s)))",
	"sum(if(hit == 1, logpdf(weibull(s, exp(mu)), time), log(sf(weibull(s, exp(mu)), time))))",
	"sum(if(x < a, logpdf(normal(b, 1), y), logpdf(normal(c, 2), y)))",
	"sum((x > 0) * x * log(s * x))",
	// More than maxClasses.
	"sum((group == 1) * a + (hit == 1) * b + (x > 0) * c + (y > 0) * mu + (time > 1) * s + (count > 9) * w)",
	"sum(logpdf(mvnormal([a, b, 0], diag([s, 1, 2])), m))",
	"log(prod(pdf(normal(mu, s / 9), y)))",
	"log(prod(p^hit * (1 - p)^(1 - hit)))",
	"log(prod(exp(mu)^large * exp(-exp(mu)) / factorial(large)))",
	"sum(s * (factorial(large) / factorial(large - 1)))",
	"prod(sign(x - a) * (1 + mu / 99))",
	"log(exp(a) * mean(dnorm(y, 50 + mu, 1)))", // every term underflows
	"mean(square(y - mu)) + dot(x, mu) + dot(mu, seq(1, k)) / k + sd(mu) + var(y - mu)",
	"sum(square(a * (x - mean(x)) / sd(x) - y))",
	"sum(interp(x, [-1, 0, 2], [a, b, c]) * y)",
	"sum(map((u, v) -> logpdf(normal(a + b * (u - mean(x)), s), v), x, y))",
	"sum(map(i -> logpdf(normal(theta[group[i]] + b * m[i, 2], s), y[i]), seq(1, k)))",
	"sum(map((u, h) -> logpdf(discrete([0, 1], [logistic(a * u), logistic(-a * u)]), h) + max([a, b] * u) + [a * u, " +
		"b][h + 1], x, hit))",
	"sum(square(mu - mean(mu * y)))",
}

func TestLoopsOverRowsAgreeWithTheirUnrolledForms(t *testing.T) {
	for _, text := range loopingFormulas {
		loop, copies := compareForms(t, text, 300)
		if loop > copies/3 {
			t.Errorf("%s: %d steps, and unrolled %d", text, loop, copies)
		}
	}
}

func TestLoopsSpanBlocks(t *testing.T) {
	compareForms(t, "sum(logpdf(bernoulli(logistic(theta[group] + mu)), hit)) + log(s * sum(dnorm(y, 50 + mu, 1)))",
		2500)
}

func TestOtherUsesUnrollRows(t *testing.T) {
	for _, text := range []string{
		"max(mu) + mu[7] + cumsum(mu * y)[k] + sort(p)[3] + cor(mu, y) + norm(mu) + [0, mu][2] + sum(diff(mu)^2)",
		"sum(mu * cumsum(mu)) + fold((total, v) -> total / 2 + v, 0, mu)",
		"sum(logpdf(1 + 2 * normal(mu, s), y)) + sum(logpdf(-normal(mu, s), y)) + sum(quantile(normal(mu, s), 0.3))",
		"sum(m * a) + sum(matvec(transpose(m), mu)) + sum(map(u -> [u, a * u], x))",
		"sum(map(i -> if(i > 1, (y[i] - a * y[i - 1])^2, 0), seq(1, k)))",
		"sum(map(i -> sum(rep(a, i)), group))",
		"sum(theta[1 + (mu > 0)] * y)",
		"prod((x < 9 + a) * (1 + b / 99))",
		"sum(map(u -> sum(a * u * x), y))",
	} {
		compareForms(t, text, 40)
	}
}

func TestConstantsOfRowsKeepTheirBits(t *testing.T) {
	const text = "mean(x) + sd(log(time)) + sum(1 / seq(1, k)^2) + dot(x, " +
		"y) + sum(x > 0) + prod(1 + x / 9) + sum(if(hit == 1, x, 2 * y))"
	var values []float64
	for _, leastRows := range []int{looped, unrolled} {
		c, err := compileOverRows(t, text, 300, leastRows)
		if err != nil {
			t.Fatal(err)
		}
		value, constant := c.value.Node.Value()
		values = append(values, value)
		if !constant {
			t.Errorf("with rows from %d it is no constant", leastRows)
		}
	}
	if values[0] != values[1] {
		t.Errorf("got %v, and unrolled %v", values[0], values[1])
	}
}

func TestASampleHasTheSameBitsInAnyBlock(t *testing.T) {
	c, err := compileOverRows(t, "sum(logpdf(poisson(exp(theta[group] + mu)), count))", 2500, looped)
	if err != nil {
		t.Fatal(err)
	}
	points := somePoints()
	for lane, together := range c.valueAndGradient(t, points) {
		alone := c.valueAndGradient(t, points[lane:lane+1])[0]
		if !slices.Equal(alone, together) {
			t.Errorf("point %d gives %v alone, and %v in a block", lane, alone, together)
		}
	}
}

func TestRowsAreRefusedInTheSameWords(t *testing.T) {
	for _, text := range []string{
		"sum(logpdf(normal(mu, 250 - seq(1, k)), y))",
		"sum(logpdf(normal(mu, if(seq(1, k) < 250, s, -1)), y))",
		"sum(logpdf(binomial(seq(1, k) + (seq(1, k) == 99) / 2, p), hit))",
		"sum(theta[ceil(seq(1, k) / 20)])",
		"sum(theta[x > 0])",
		"sum(mu + [1, 2])", "sum(mu + seq(1, 99))", "dot(mu, [1, 2])", "sum(m + x)", "sum(matvec(m, [a, b]))",
		"mu", "sum(normal(mu, s))", "length(normal(mu, s))", "sum(logpdf(exp, y))", "sum(map(u -> square, x))",
		"sum(logpdf(truncated(mixture([w, 1 - w], normal(mu, 1), normal(0, 1)), 0, 1), y))",
	} {
		_, got := compileOverRows(t, text, 300, looped)
		_, want := compileOverRows(t, text, 300, unrolled)
		if got == nil || want == nil || got.Error() != want.Error() {
			t.Errorf("%s: got %v, and unrolled %v", text, got, want)
		}
	}
}

func TestAnyRowCanFailACheck(t *testing.T) {
	c, err := compileOverRows(t, "sum(logpdf(normal(b * x, a - seq(1, k)), y))", 300, looped)
	if err != nil {
		t.Fatal(err)
	}
	for a, want := range map[float64][]string{301: nil, 299.5: {"sd of normal must be positive and finite"}} {
		point := [][]float64{append([]float64{a}, make([]float64, 14)...)}
		var failed []string
		for _, check := range c.value.Checks() {
			if c.at(point, check.Holds)[0][0] == 0 {
				failed = append(failed, check.Fault)
			}
		}
		value := c.at(point, c.value.Node)[0][0]
		if !slices.Equal(failed, want) || math.IsNaN(value) != (want != nil) {
			t.Errorf("a = %v gives %v, and fails %q", a, value, failed)
		}
	}
}

// 3 × 0.1 is above 0.3, yet as a constant it is that atom.
func TestColumnsAreSnappedToAtoms(t *testing.T) {
	model := compiler.Model{Variables: []compiler.Definition{formulatest.Define(t, "z", "discrete([0.3, 0.5])")}}
	scope := compiler.NewScope(model, compiler.Sampling{}.In(coords.Placed([]string{"z"}, coords.Uniforms{})))
	q, err := scope.Quantity(formulatest.Define(t, "g", "sum(z == 0.1 * seq(-96, 2000))").Formula, "g")
	if err != nil {
		t.Fatal(err)
	}
	m := schedule.Compile(q.Node).NewMachine(1)
	m.Run(1, slotFeed{{0.3}})
	if m.Output(0)[0] != 1 {
		t.Errorf("0.3 is equal to %v of the tenths", m.Output(0)[0])
	}
}
