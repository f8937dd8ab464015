package compiler

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file lists the summaries, and gives each its meaning for a vector within one draw, which is R's.

// SummaryKind is a summary as it is written. Several may share a Name: median is a quantile, and E and P are means.
type SummaryKind struct {
	Name, written string
	// Pairs says that it takes two values, Ranks that it takes a probability, and Condition that it takes a condition.
	Pairs, Ranks, Condition bool
}

// Summary is one number that goes across the draws. Y is nil unless its kind takes pairs, and Given if it has no condition.
type Summary struct {
	Kind        *SummaryKind
	X, Y, Given *program.Node
	P           float64
	label       string
	trace       *trace
}

// Quantity labels a node that is made of the summary's own.
func (s Summary) Quantity(x *program.Node) Quantity { return Quantity{x, s.label, s.trace} }

var summaryKinds = []*SummaryKind{
	{Name: "mean", written: "mean"}, {Name: "mean", written: "E"}, {Name: "mean", written: "P", Condition: true},
	{Name: "var", written: "var"}, {Name: "sd", written: "sd"}, {Name: "skewness", written: "skewness"}, {Name: "kurtosis", written: "kurtosis"},
	{Name: "cov", written: "cov", Pairs: true}, {Name: "cor", written: "cor", Pairs: true},
	{Name: "median", written: "median"}, {Name: "quantile", written: "quantile", Ranks: true}, {Name: "shortfall", written: "shortfall", Ranks: true},
}

// SummaryNames lists the summaries as a file writes them.
func SummaryNames() []string {
	names := make([]string, len(summaryKinds))
	for i, kind := range summaryKinds {
		names[i] = kind.written
	}
	return names
}

func findSummary(name string) *SummaryKind {
	for _, kind := range summaryKinds {
		if kind.written == name || len(name) > 1 && strings.EqualFold(kind.written, name) {
			return kind
		}
	}
	return nil
}

func (k *SummaryKind) signature() signature {
	params := [][]string{{"x", "v"}}
	required := 1 // a matrix needs no second argument for its pairs
	if k.Pairs {
		params = [][]string{{"x", "u"}, {"y", "v"}}
	} else if k.Ranks {
		params = append(params, []string{"p", "probs"})
		required = 2
	}
	return signature{params: append(params, []string{"given"}), required: required}
}

// refuseFurtherValue refuses an unnamed argument where a summary takes no more values.
// It would be a second sample to R's var, an axis to NumPy, and in P(a, b) a second event, so it cannot be taken for given.
func (c *call) refuseFurtherValue(kind *SummaryKind) {
	values := slices.DeleteFunc(slices.Clone(c.args), func(arg argument) bool { return strings.EqualFold(arg.name, "given") })
	taken := len(kind.signature().params) - 1
	if len(values) <= taken || values[taken].name != "" {
		return
	}
	problem := source.Errorf(values[taken].at, "%s takes no further value here", c.name)
	switch {
	case kind.Name == "var":
		panic(problem.Fix("write cov(u, v) for a covariance, or under estimate var(x, given = condition) for a conditional variance"))
	case kind.Condition:
		panic(problem.Fix("write P(a and b) for both events, or P(a, given = b) for a conditional probability"))
	}
	panic(problem.Fix("a condition goes by name, as in given = x > 3; several numbers go in square brackets, as in [1, 2, 3]"))
}

// withinDraw applies a summary to the elements of a vector. A constant condition picks some of them.
func (c *call) withinDraw(kind *SummaryKind) value {
	given := c.args[len(c.args)-1]
	if c.args = c.args[:len(c.args)-1]; given.value != nil {
		given.value = c.unrolled(given.value)
		kept, constant := program.Values(asVector(given.value, given.at, "given")...)
		if !constant || !slices.Contains(kept, 1) {
			panic(source.Errorf(given.at, "on a vector, given must be constant and true of some element").Fix("write a ratio, as in sum(v * (v > 3)) / sum(v > 3)"))
		}
		for i := 0; i == 0 || i == 1 && kind.Pairs && c.args[i].value != nil; i++ {
			commonLength(c.at, []value{c.elements(i), numbers(asVector(given.value, given.at, "given"))})
			var picked array
			for j, element := range c.elements(i) {
				if kept[j] != 0 {
					picked = append(picked, element)
				}
			}
			c.args[i].value = picked
		}
	}
	c.args = slices.DeleteFunc(c.args, func(arg argument) bool { return arg.value == nil })
	for i := range c.args {
		c.args[i].name = ""
	}
	return findFunction(kind.Name).invoke(c)
}

func summaryFunctions() []*Function {
	return []*Function{
		define("var(v)", "variance of the elements, with the divisor length − 1; of a matrix, the covariance matrix of its columns", varianceFunction),
		define("cov(u, v?)", "covariance of two vectors, likewise; of one matrix or two, that of each pair of columns", pairwise((*call).covariance)),
		define("cor(u, v?)", "their correlation, in the same way", pairwise((*call).correlation)),
		define("skewness(v)", "the mean cube of the standardized elements", standardMoment(3)),
		define("kurtosis(v)", "their mean fourth power, which is near 3 for a normal sample", standardMoment(4)),
		define("median(v)", "the middle element, or the mean of the middle two", func(c *call) value { return number{interpolated(c.sorted(), 0.5)} }),
		define("shortfall(v, p)", "the mean of the greatest elements, a share 1 − p of them", vectorShortfall),
	}
}

// acrossRemedy leads from a summary of one random number, in an integrand, to the key that takes it.
const acrossRemedy = `for a summary across the draws use the key estimate, as in estimate = "%s"`

// sample returns an argument that has elements to summarize.
func (c *call) sample(i int) []node {
	if x, lone := c.args[i].value.(number); lone && !program.AllConst(x.Node) {
		example := c.name + "(x)"
		if kind := findSummary(c.name); kind.Pairs {
			example = c.name + "(x, y)"
		} else if kind.Ranks {
			example = c.name + "(x, 0.95)"
		}
		panic(source.Errorf(c.args[i].at, "here %s works across a vector within one draw, and this is one number", c.name).Fix(acrossRemedy, example))
	}
	return asVector(array(leaves(c.unrolled(c.args[i].value))), c.args[i].at, "the argument of "+c.name)
}

func (c *call) sorted() []node { return program.Sort(c.sample(0)) }

// interpolated is R's default quantile, type 7 of Hyndman and Fan (1996): element 1 + (length − 1)·p, between two if need be.
func interpolated(sorted []node, p float64) node {
	place := float64(float64(len(sorted)-1) * p)
	below := math.Floor(place + 1e-9)
	if share := place - below; share > 1e-9 {
		return sorted[int(below)].Times(1 - share).Add(sorted[int(below)+1].Times(share))
	}
	return sorted[int(below)]
}

func vectorQuantile(c *call) value {
	sorted := c.sorted()
	return c.mapNumbers(c.at, "the p of quantile", c.values()[1:], func(p []node) node { return interpolated(sorted, c.probability(p[0], false)) })
}

func vectorShortfall(c *call) value {
	sorted := c.sorted()
	return c.mapNumbers(c.at, "the p of shortfall", c.values()[1:], func(p []node) node {
		count := float64(float64(len(sorted)) * (1 - c.probability(p[0], true)))
		total := c.graph.Const(0)
		for k := 0; float64(k) < count; k++ {
			total = total.Add(sorted[len(sorted)-1-k].Times(min(1, count-float64(k))))
		}
		return total.Div(c.graph.Const(count))
	})
}

// refuseLoneSummary is for E(x) and P(x > 3) in an integrand.
func refuseLoneSummary(e *formula.Call) {
	if findSummary(e.Name) != nil {
		panic(source.Errorf(e.At, "%s goes across the draws, and here everything is within one draw", e.Name).
			Fix("as an integrand write the formula alone, since mcrun takes its mean; "+acrossRemedy, formula.Print(e)))
	}
}
