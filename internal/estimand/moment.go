package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the summaries that are functions of moments. Their columns are powers of x − a, where the anchor a is near the mean.
// So the variance of 1e9 + x is not the difference of two numbers near 1e18.

// power is the column (x − a)^x · (y − b)^y.
type power struct{ x, y int }

// moment is a function of the means of some powers. The first power is 0, and its mean is the probability of the condition.
type moment struct {
	powers []power
	given  bool
	// of takes the means under the condition. A mean adds its anchor back.
	of         func(m []dual) dual
	addsAnchor bool
	// standardizes says that it divides by the standard deviation of each of its values.
	standardizes bool
}

// plainMean is the mean of a column as it stands, so that mean(x) is what the integrand x gives.
type plainMean struct{}

func newMoment(name string, given bool) term {
	single, pairs := []power{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}}, []power{{0, 0}, {1, 0}, {2, 0}, {0, 1}, {0, 2}, {1, 1}}
	variance := func(mean, square dual) dual {
		v := square.minus(mean.times(mean))
		if v.value < 0 && v.value > -1e-14*square.value {
			v.value = 0
		}
		return v
	}
	m := moment{powers: single[:3], given: given}
	m.standardizes = name == "skewness" || name == "kurtosis" || name == "cor"
	switch name {
	case "mean":
		if !given {
			return plainMean{}
		}
		m.of, m.addsAnchor = func(m []dual) dual { return m[1] }, true
	case "var":
		m.of = func(m []dual) dual { return variance(m[1], m[2]) }
	case "sd":
		m.of = func(m []dual) dual { return variance(m[1], m[2]).sqrt() }
	case "skewness":
		m.powers, m.of = single[:4], func(m []dual) dual {
			v := variance(m[1], m[2]) // the third central moment is m₃ − m₁(3v + m₁²)
			return m[3].minus(m[1].times(v.scaled(3).plus(m[1].times(m[1])))).over(v).over(v.sqrt())
		}
	case "kurtosis":
		m.powers, m.of = single, func(m []dual) dual {
			v := variance(m[1], m[2]) // the fourth is m₄ − m₁(4m₃ − 3m₁(m₂ + v))
			return m[4].minus(m[1].times(m[3].scaled(4).minus(m[1].times(m[2].plus(v)).scaled(3)))).over(v).over(v)
		}
	case "cov":
		m.powers, m.of = pairs, func(m []dual) dual { return m[5].minus(m[1].times(m[3])) }
	case "cor":
		m.powers, m.of = pairs, func(m []dual) dual {
			return m[5].minus(m[1].times(m[3])).over(variance(m[1], m[2]).sqrt()).over(variance(m[3], m[4]).sqrt())
		}
	}
	return m
}

const otherThanZero = "gave one of its summaries a value other than 0"

func (plainMean) shape() (columns, anchors int, ranks bool) { return 1, 0, false }
func (plainMean) columns(s compiler.Summary, _ []float64) []*program.Node {
	return []*program.Node{s.X}
}
func (plainMean) lead() int                                       { return 0 }
func (plainMean) shift(evidence, []float64)                       {}
func (plainMean) suggest(evidence) (anchors []float64, good bool) { return nil, true }
func (plainMean) evaluate(e evidence) reading {
	return reading{value: e.means[0], gradient: []float64{1}, hits: e.hits, rests: otherThanZero}
}

func (m moment) shape() (columns, anchors int, ranks bool) {
	return len(m.powers), 1 + m.powers[len(m.powers)-1].y, false
}

func (m moment) lead() int { return len(m.powers) - 1 }

func known(anchor float64) float64 {
	if math.IsNaN(anchor) {
		return 0
	}
	return anchor
}

func (m moment) columns(s compiler.Summary, anchors []float64) (all []*program.Node) {
	for _, p := range m.powers {
		column := s.X.Const(1)
		for range p.x {
			column = column.Mul(s.X.Plus(-known(anchors[0])))
		}
		for range p.y {
			column = column.Mul(s.Y.Plus(-known(anchors[1])))
		}
		all = append(all, masked(s, column))
	}
	return all
}

func (m moment) evaluate(e evidence) reading {
	means, rests := make([]dual, len(e.means)), otherThanZero
	for j, mean := range e.means {
		means[j].value, means[j].slopes[j] = mean, 1
	}
	for j := 1; j < len(means) && m.given; j++ {
		means[j], rests = means[j].over(means[0]), "met the condition and differed from the rest"
	}
	result := m.of(means)
	if m.standardizes && anyConstant(means, e.anchors) {
		result.value = math.NaN()
		rests = "differed from the rest (a constant has no skewness, kurtosis or correlation)"
	}
	if m.addsAnchor {
		result.value += known(e.anchors[0])
	}
	return reading{value: result.value, gradient: result.slopes[:len(means)], hits: e.hits, rests: rests}
}

// anyConstant reports whether all the spread of a value is rounding error. Value i has the mean of x − a at 1 + 2i, and that of its square next.
func anyConstant(means []dual, anchors []float64) bool {
	for i, anchor := range anchors {
		offset := means[1+2*i].value
		square := means[2+2*i].value
		variance := square - float64(offset*offset)
		rounding := compiler.LeastRelativeSD * (known(anchor) + offset)
		// The variance is a difference, and has a rounding error of its own if the anchor is far off.
		if variance <= max(rounding*rounding, 1e-13*square) {
			return true
		}
	}
	return false
}

// shift expands (x − a + d)ⁱ by the binomial theorem.
func (m moment) shift(e evidence, to []float64) {
	var d [2]float64
	for i := range to {
		d[i] = known(e.anchors[i]) - known(to[i])
	}
	factor := func(from, to int, d float64) float64 {
		product := 1.0
		for k := 1; k <= to-from; k++ {
			product *= d * float64(from+k) / float64(k)
		}
		return product
	}
	for j := len(m.powers) - 1; j > 0 && d != [2]float64{}; j-- { // lower powers come earlier, and so are still as they were
		for k, lower := range m.powers[:j] {
			if p := m.powers[j]; lower.x <= p.x && lower.y <= p.y {
				e.means[j] += float64(factor(lower.x, p.x, d[0]) * factor(lower.y, p.y, d[1]) * e.means[k])
			}
		}
	}
}

// suggest rounds the mean, so that an event's indicator keeps the anchor 0, and its hits can be counted.
// An anchor 100 standard deviations off costs a kurtosis half of its digits.
func (m moment) suggest(e evidence) (anchors []float64, good bool) {
	good = true
	for i, old := range e.anchors {
		offset, square := e.means[1+2*i]/e.means[0], e.means[2+2*i]/e.means[0]
		variance, anchor := square-float64(offset*offset), known(old)+offset
		if !special.IsFinite(anchor) {
			anchors = append(anchors, old)
			continue
		}
		if variance > 1e-10*square {
			_, exponent := math.Frexp(math.Sqrt(variance))
			if exponent -= 3; m.addsAnchor {
				exponent += 6
			}
			anchor = math.Ldexp(math.Round(math.Ldexp(anchor, -exponent)), exponent)
		}
		far := offset*offset > 1e4*variance && (e.hits >= 30 || math.IsNaN(old)) && anchor != old
		anchors, good = append(anchors, anchor), good && !far
	}
	return anchors, good
}

// dual is a number with its derivatives by the means, which arithmetic carries along.
type dual struct {
	value  float64
	slopes [6]float64
}

// chain returns a function of x and y, given its value and its two derivatives.
func chain(value float64, x dual, byX float64, y dual, byY float64) dual {
	result := dual{value: value}
	for j := range result.slopes {
		result.slopes[j] = float64(byX*x.slopes[j]) + float64(byY*y.slopes[j])
	}
	return result
}

func (x dual) plus(y dual) dual      { return chain(x.value+y.value, x, 1, y, 1) }
func (x dual) minus(y dual) dual     { return chain(x.value-y.value, x, 1, y, -1) }
func (x dual) times(y dual) dual     { return chain(float64(x.value*y.value), x, y.value, y, x.value) }
func (x dual) scaled(c float64) dual { return x.times(dual{value: c}) }
func (x dual) over(y dual) dual {
	return chain(x.value/y.value, x, 1/y.value, y, -x.value/y.value/y.value)
}

func (x dual) sqrt() dual {
	if x.value == 0 {
		return dual{}
	}
	return chain(math.Sqrt(x.value), x, 0.5/math.Sqrt(x.value), dual{}, 0)
}
