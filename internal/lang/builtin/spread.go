package builtin

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file has the summaries of a vector that are made of its deviations from its mean:
// var, sd, cov, cor, skewness and kurtosis.
// As in R, the columns of a matrix are several samples to var, cov and cor, and one long sample to the others.

// LeastRelativeSD is the least standard deviation, relative to the mean, that is more than rounding error: 64 units
// in the last place. Below it a sample counts as constant, so that its skewness, kurtosis and correlation are 0/0.
const LeastRelativeSD = 0x1p-46

// centred is a sample less its mean.
type centred struct {
	mean       node
	deviations []node
	// squares is the sum of the squared deviations.
	squares node
}

func centre(c call, sample []node) centred {
	requireTwoElements(c, sample)
	v := centred{mean: mean(sample)}
	for _, x := range sample {
		v.deviations = append(v.deviations, x.Sub(v.mean))
	}
	v.squares = sumOfSquares(dot(v.deviations, v.deviations), sum(v.deviations), len(sample))
	return v
}

// sumOfSquares returns Σd² for n deviations d from a computed mean, or exactly 0 if the sample is one number n times
// over. The mean of seven times 0.1 is not quite 0.1, so every d is then the same rounding error. Only then is
// (Σd)²/n all of Σd².
func sumOfSquares(squares, total node, n int) node {
	const nearlyAll = 1 - 1e-9
	allAlike := squares.Times(nearlyAll * float64(n)).Less(total.Square())
	return squares.Where(allAlike.Not(), 0)
}

func (v centred) count() node { return v.mean.Const(float64(len(v.deviations))) }

// variance has the divisor n − 1.
func (v centred) variance() node { return v.squares.Div(v.count().Plus(-1)) }

// divisor returns a sample's standard deviation, made safe to divide by: it is NaN if the sample is constant.
func divisor(c call, v centred, sd node) node {
	varies := sd.Greater(v.mean.Abs().Times(LeastRelativeSD))
	fault := c.Name + " is undefined for numbers that are all the same"
	if varies.Is(0) && !c.InDeadBranch() {
		panic(source.Errorf(c.At, "%s", fault).
			Fix("it divides by their standard deviation, which is 0; give it numbers that vary"))
	}
	c.Current().Check(varies, fault)
	c.Findings().MarkErratum(findings.ConstantSample)
	return sd.Where(varies, math.NaN())
}

// varianceOfAll is that of all the numbers of the first argument.
func varianceOfAll(c call) node {
	looped := varianceOfRows(c, c.Args[0].Value)
	if looped != nil {
		return looped
	}
	return centre(c, sampleArg(c, 0)).variance()
}

// varianceOfRows returns a variance as loops over long data, or nil if the sample must be unrolled.
func varianceOfRows(c call, sample value) node {
	average := c.ReduceRows(c.At, sample, meanOfRows)
	if average == nil {
		return nil
	}
	deviations := c.Operate(c.At, formula.Minus, sample, number(average))
	squares := dotOfRows(c, deviations, deviations)
	if squares == nil {
		return nil
	}
	n := eval.Size(sample)
	total := c.ReduceRows(c.At, deviations, meanOfRows).Times(float64(n))
	return sumOfSquares(squares, total, n).Div(c.Graph().Const(float64(n - 1)))
}

func standardDeviation(c call) value { return number(varianceOfAll(c).Sqrt()) }

// varianceOrCovariances is var: a number for a vector, and the covariance matrix for a matrix.
func varianceOrCovariances(c call) value {
	if !eval.IsMatrix(c.Args[0].Value) {
		return number(varianceOfAll(c))
	}
	columns := centredColumns(c, 0)
	return eval.Matrix(eachPair(c, columns, columns, covariance))
}

// pairSummary is covariance or correlation.
type pairSummary func(c call, u, v centred) node

func covariance(c call, u, v centred) node {
	if len(u.deviations) != len(v.deviations) {
		eval.CommonLength(c.At, eval.Numbers(u.deviations), eval.Numbers(v.deviations)) // refuses them
	}
	c.Budget().CountSteps(len(u.deviations))
	c.Budget().Charge(c.At)
	return dot(u.deviations, v.deviations).Div(u.count().Plus(-1))
}

func correlation(c call, u, v centred) node {
	sdOfU := divisor(c, u, u.variance().Sqrt())
	sdOfV := divisor(c, v, v.variance().Sqrt())
	return covariance(c, u, v).Div(sdOfU.Mul(sdOfV))
}

// standardMoment makes the function for the mean of ((v − mean)/sd)^order, where sd has the divisor n.
func standardMoment(order float64) body {
	return func(c call) value {
		v := centre(c, sampleArg(c, 0))
		sd := divisor(c, v, v.squares.Div(v.count()).Sqrt())
		powers := make([]node, len(v.deviations))
		for i, deviation := range v.deviations {
			powers[i] = deviation.Div(sd).Pow(c.Graph().Const(order))
		}
		return number(mean(powers))
	}
}

// pairwise makes cov or cor. The result has a row for each column of the first argument, and a column for each of
// the second. A vector is one column, and gives no such side.
func pairwise(summary pairSummary) body {
	return func(c call) value {
		second := 0
		if isGiven(c, 1) {
			second = 1
		}
		firstIsMatrix := eval.IsMatrix(c.Args[0].Value)
		secondIsMatrix := eval.IsMatrix(c.Args[second].Value)
		if !isGiven(c, 1) && !firstIsMatrix {
			panic(source.Errorf(c.At, "%s needs two vectors, or a matrix", c.Name).Fix("write %s(u, v)", c.Name))
		}

		table := eachPair(c, centredColumns(c, 0), centredColumns(c, second), summary)
		switch {
		case firstIsMatrix && secondIsMatrix:
			return eval.Matrix(table)
		case firstIsMatrix:
			return eval.Numbers(transposed(table)[0])
		case secondIsMatrix:
			return eval.Numbers(table[0])
		}
		return number(table[0][0])
	}
}

// centredColumns returns the columns of a matrix argument, or a vector as the only one.
func centredColumns(c call, i int) []centred {
	if !eval.IsMatrix(c.Args[i].Value) {
		return []centred{centre(c, sampleArg(c, i))}
	}
	c.Findings().MarkErratum(findings.MatrixSpread)
	rows := matrixArg(c, i)
	if len(rows) < 2 {
		panic(source.Errorf(c.Args[i].At, "%s of a matrix needs at least two rows", c.Name).
			Fix("each row is one observation; transpose(m) swaps rows and columns"))
	}
	var columns []centred
	for _, column := range transposed(rows) {
		columns = append(columns, centre(c, column))
	}
	return columns
}

func eachPair(c call, us, vs []centred, summary pairSummary) [][]node {
	eval.RequireLength(c.At, float64(len(us))*float64(len(vs)))
	table := make([][]node, len(us))
	for i, u := range us {
		for _, v := range vs {
			table[i] = append(table[i], summary(c, u, v))
		}
	}
	return table
}
