package compiler

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file has the summaries of a vector that are made of its deviations from its mean: var, sd, cov, cor, skewness and kurtosis.
// As in R, the columns of a matrix are several samples to var, cov and cor, and one long sample to the others.

// LeastRelativeSD is the least standard deviation, relative to the mean, that is more than rounding error: 64 units in the last place.
// Below it a sample counts as constant, so that its skewness, kurtosis and correlation are 0/0.
const LeastRelativeSD = 0x1p-46

// centred is a sample less its mean.
type centred struct {
	mean       node
	deviations []node
	// squares is the sum of the squared deviations.
	squares node
}

func (c *call) centre(sample []node) centred {
	sample = c.needTwo(sample)
	v := centred{mean: mean(sample)}
	for _, x := range sample {
		v.deviations = append(v.deviations, x.Sub(v.mean))
	}
	v.squares = sumOfSquares(dot(v.deviations, v.deviations), sum(v.deviations), len(sample))
	return v
}

// sumOfSquares returns Σd² for n deviations d from a computed mean, or exactly 0 if the sample is one number n times over.
// The mean of seven times 0.1 is not quite 0.1, so every d is then the same rounding error, and only then is (Σd)²/n all of Σd².
func sumOfSquares(squares, total node, n int) node {
	const nearlyAll = 1 - 1e-9
	allAlike := squares.Times(nearlyAll * float64(n)).Less(total.Square())
	return squares.Where(allAlike.Not(), 0)
}

func (v centred) count() node { return v.mean.Const(float64(len(v.deviations))) }

// variance has the divisor n − 1.
func (v centred) variance() node { return v.squares.Div(v.count().Plus(-1)) }

// standardizing returns a standard deviation to divide by. It is NaN if the sample is constant.
func (c *call) standardizing(v centred, sd node) node {
	varies := sd.Greater(v.mean.Abs().Times(LeastRelativeSD))
	fault := c.name + " is undefined for numbers that are all the same"
	if varies.Is(0) && c.untaken == 0 {
		panic(source.Errorf(c.at, "%s", fault).Fix("it divides by their standard deviation, which is 0; give it numbers that vary"))
	}
	c.check(varies, fault)
	c.findings.MarkErratum(ConstantSample)
	return sd.Where(varies, math.NaN())
}

// variance is that of all the numbers of the first argument.
func (c *call) variance() node {
	sample := c.args[0].value
	centre := c.reduceRows(sample, meanOfRows)
	if centre == nil {
		return c.centre(c.sample(0)).variance()
	}
	deviations := c.operate(c.at, formula.Minus, sample, number{centre})
	squares := c.dotOfRows(deviations, deviations)
	if squares == nil {
		return c.centre(c.sample(0)).variance()
	}
	n := size(sample)
	total := c.reduceRows(deviations, meanOfRows).Times(float64(n))
	return sumOfSquares(squares, total, n).Div(c.graph.Const(float64(n - 1)))
}

func (c *call) covariance(u, v centred) node {
	if len(u.deviations) != len(v.deviations) {
		commonLength(c.at, []value{numbers(u.deviations), numbers(v.deviations)})
	}
	c.steps += len(u.deviations)
	c.charge(c.at)
	return dot(u.deviations, v.deviations).Div(u.count().Plus(-1))
}

func (c *call) correlation(u, v centred) node {
	sdOfU := c.standardizing(u, u.variance().Sqrt())
	sdOfV := c.standardizing(v, v.variance().Sqrt())
	return c.covariance(u, v).Div(sdOfU.Mul(sdOfV))
}

// standardMoment makes the function for the mean of ((v − mean)/sd)^order, where sd has the divisor n.
func standardMoment(order float64) func(*call) value {
	return func(c *call) value {
		v := c.centre(c.sample(0))
		sd := c.standardizing(v, v.squares.Div(v.count()).Sqrt())
		powers := make([]node, len(v.deviations))
		for i, deviation := range v.deviations {
			powers[i] = deviation.Div(sd).Pow(c.graph.Const(order))
		}
		return number{mean(powers)}
	}
}

func isMatrix(v value) bool { return len(shape(v)) > 1 }

// varianceFunction is var: a number for a vector, and the covariance matrix for a matrix.
func varianceFunction(c *call) value {
	if !isMatrix(c.args[0].value) {
		return number{c.variance()}
	}
	columns := c.samples(0)
	return rowsOf(c.eachPair(columns, columns, (*call).covariance))
}

// pairwise makes cov or cor. It has a row for each column of its first argument, and a column for each of its second.
// A vector is one column, and gives no such side.
func pairwise(of func(c *call, u, v centred) node) func(*call) value {
	return func(c *call) value {
		first, second := 0, 1
		if c.args[second].value == nil {
			second = first
		}
		firstIsMatrix := isMatrix(c.args[first].value)
		secondIsMatrix := isMatrix(c.args[second].value)
		if second == first && !firstIsMatrix {
			panic(source.Errorf(c.at, "%s needs two vectors, or a matrix", c.name).Fix("write %s(u, v)", c.name))
		}
		table := c.eachPair(c.samples(first), c.samples(second), of)
		switch {
		case firstIsMatrix && secondIsMatrix:
			return rowsOf(table)
		case firstIsMatrix:
			return numbers(transposed(table)[0])
		case secondIsMatrix:
			return numbers(table[0])
		}
		return number{table[0][0]}
	}
}

// samples returns the columns of a matrix argument, or a vector as the only one.
func (c *call) samples(i int) []centred {
	if !isMatrix(c.args[i].value) {
		return []centred{c.centre(c.sample(i))}
	}
	c.findings.MarkErratum(MatrixSpread)
	rows := c.matrix(i)
	if len(rows) < 2 {
		panic(source.Errorf(c.args[i].at, "%s of a matrix needs at least two rows", c.name).Fix("each row is one observation; transpose(m) swaps rows and columns"))
	}
	var columns []centred
	for _, column := range transposed(rows) {
		columns = append(columns, c.centre(column))
	}
	return columns
}

func (c *call) eachPair(us, vs []centred, of func(c *call, u, v centred) node) [][]node {
	checkLength(c.at, float64(len(us))*float64(len(vs)))
	table := make([][]node, len(us))
	for i, u := range us {
		for _, v := range vs {
			table[i] = append(table[i], of(c, u, v))
		}
	}
	return table
}
