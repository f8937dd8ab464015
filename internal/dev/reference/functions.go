package reference

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

// builtIn is a function of whole values.
type builtIn func(d *draw, args []value) value

// findBuiltIn returns nil if there is none of that name.
func findBuiltIn(name string) builtIn {
	tables := []map[string]builtIn{scalarFunctions, vectorFunctions, summaryFunctions, matrixFunctions, lawFunctions}
	for _, table := range tables {
		if table[name] != nil {
			return table[name]
		}
	}
	return nil
}

// Knows reports whether the reference has a function or a law of that name.
func Knows(name string) bool { return name == "path" || findBuiltIn(name) != nil || IsLaw(name) }

func (d *draw) applyBuiltIn(name string, args []value) value {
	f := findBuiltIn(name)
	if f == nil {
		panic("the reference has no function " + name)
	}
	return f(d, args)
}

var scalarFunctions = map[string]builtIn{
	"exp":       ranging(math.Exp),
	"expm1":     ranging(math.Expm1),
	"log":       ofNumbers(logarithm),
	"ln":        ofNumber(math.Log),
	"log1p":     ofNumber(math.Log1p),
	"log2":      ofNumber(math.Log2),
	"log10":     ofNumber(math.Log10),
	"sqrt":      ofNumber(math.Sqrt),
	"abs":       ofNumber(math.Abs),
	"sign":      ofNumbers(sign),
	"floor":     stepped(math.Floor, 0),
	"ceil":      stepped(math.Ceil, 0),
	"round":     stepped(math.RoundToEven, 0.5),
	"mod":       ofNumbers(remainder),
	"pow":       func(d *draw, args []value) value { return d.binary("^", args[0], args[1]) },
	"sin":       ofNumber(math.Sin),
	"cos":       ofNumber(math.Cos),
	"tan":       ofNumber(math.Tan),
	"asin":      ofNumber(math.Asin),
	"acos":      ofNumber(math.Acos),
	"atan":      ofNumber(math.Atan),
	"atan2":     ofNumbers(angle),
	"sinh":      ranging(math.Sinh),
	"cosh":      ranging(math.Cosh),
	"tanh":      ofNumber(math.Tanh),
	"erf":       ofNumber(math.Erf),
	"erfc":      ranging(math.Erfc),
	"gammafn":   ranging(math.Gamma),
	"lgamma":    ofNumber(logGamma),
	"betafn":    ofNumbers(func(_ *draw, x []float64) float64 { return mathext.Beta(x[0], x[1]) }),
	"lbeta":     ofNumbers(func(_ *draw, x []float64) float64 { return mathext.Lbeta(x[0], x[1]) }),
	"factorial": ranging(func(k float64) float64 { return math.Gamma(k + 1) }),
	"choose":    ofNumbers(func(_ *draw, x []float64) float64 { return choose(x[0], x[1]) }),
	"logit":     ofNumber(func(p float64) float64 { return math.Log(p / (1 - p)) }),
	"logistic":  ofNumbers(logistic),
	"min":       extreme(func(a, b float64) float64 { return min(a, b) }),
	"max":       extreme(func(a, b float64) float64 { return max(a, b) }),
	"if":        (*draw).choose,
	"integral": func(d *draw, args []value) value {
		return d.result(integral(realFunction(args[0]), float(args[1]), float(args[2])))
	},
	"root": root,
}

// ofNumbers makes a function that goes element by element.
func ofNumbers(f func(d *draw, x []float64) float64) builtIn {
	return func(d *draw, args []value) value {
		return elementwise(args, func(args []value) value { return d.result(f(d, floats(vector(args)))) })
	}
}

func ofNumber(f func(float64) float64) builtIn {
	return ofNumbers(func(_ *draw, x []float64) float64 { return f(x[0]) })
}

// ranging is ofNumber for a function that easily overflows or underflows.
func ranging(f func(float64) float64) builtIn {
	return ofNumbers(func(d *draw, x []float64) float64 {
		d.doubtIfOutOfRange(f(x[0]), x[0])
		return f(x[0])
	})
}

// stepped is ofNumber for a function that jumps at each whole number plus offset.
func stepped(f func(float64) float64, offset float64) builtIn {
	return ofNumbers(func(d *draw, x []float64) float64 {
		d.doubtIfClose(x[0]-offset, math.Round(x[0]-offset))
		return f(x[0])
	})
}

func logarithm(d *draw, x []float64) float64 {
	if len(x) == 1 {
		return math.Log(x[0])
	}
	return d.over(d.result(math.Log(x[0])), d.result(math.Log(x[1]))).x
}

func logistic(d *draw, x []float64) float64 {
	p := 1 / (1 + math.Exp(-x[0]))
	d.doubtIf(min(p, 1-p) < farTail && !math.IsInf(x[0], 0), "a probability is far out")
	return p
}

func sign(d *draw, x []float64) float64 { return d.compare(">", x[0], 0).x - d.compare("<", x[0], 0).x }

// remainder has the sign of the divisor.
func remainder(d *draw, x []float64) float64 {
	d.doubtIfClose(x[0]/x[1], math.Round(x[0]/x[1]))
	rest := math.Mod(x[0], x[1])
	signsDiffer := (rest < 0) != (x[1] < 0)
	if rest != 0 && signsDiffer {
		rest += x[1]
	}
	return rest
}

func angle(d *draw, x []float64) float64 {
	d.doubtIf(x[0] == 0 && x[1] <= 0, "the sign of a zero matters")
	return math.Atan2(x[0], x[1])
}

func logGamma(x float64) float64 {
	log, _ := math.Lgamma(x)
	return log
}

// choose is n·(n − 1)·…·(n − k + 1)/k!, for whole numbers that are not negative.
func choose(n, k float64) float64 {
	if math.IsNaN(n + k) {
		return math.NaN()
	}
	ways := 1.0
	for i := 1.0; i <= k; i++ {
		ways = ways * (n - i + 1) / i
	}
	return ways
}

// extreme goes across one vector, or element by element across several arguments.
func extreme(better func(a, b float64) float64) builtIn {
	across := func(args []value) value {
		xs := floats(vector(args))
		best := xs[0]
		for _, x := range xs {
			best = better(best, x)
		}
		return plain(best)
	}
	return func(_ *draw, args []value) value {
		if len(args) == 1 {
			return across(args)
		}
		return elementwise(args, across)
	}
}

func realFunction(f value) func(float64) float64 {
	return func(x float64) float64 { return float(f.(function)([]value{plain(x)})) }
}

// integral is a Gauss–Legendre rule, which is enough for a smooth function on a short range.
func integral(f func(float64) float64, lo, hi float64) float64 {
	const nodes = 24
	if !(lo <= hi) {
		return math.NaN()
	}
	return quad.Fixed(f, lo, hi, nodes, nil, 0)
}

// root finds by bisection where a function changes sign between two ends.
func root(d *draw, args []value) value {
	f := realFunction(args[0])
	lo := float(args[1])
	hi := float(args[2])
	positiveAtHi := f(hi) > 0
	isPastRoot := func(x float64) bool {
		positive := f(x) > 0
		return positive == positiveAtHi
	}
	return d.result(bisect(lo, hi, isPastRoot))
}

// bisect returns the least x from lo to hi at which a condition holds that stays true from there on.
func bisect(lo, hi float64, holds func(float64) bool) float64 {
	for {
		middle := lo/2 + hi/2
		if !(lo < middle && middle < hi) {
			return hi
		}
		if holds(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
}
