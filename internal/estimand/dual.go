package estimand

import "math"

// This file differentiates the formulas of moment.go as it computes them, which is forward automatic differentiation.
// Each number carries its derivatives along, and each operation applies its own rule to them: the product of 3 and 5,
// with the derivatives (1, 0) and (0, 1), is 15 with the derivatives (5, 3).

// maxMoments is the most columns that such a summary has.
const maxMoments = 6

// dual is a number with its derivatives by the means of a term's columns.
type dual struct {
	value  float64
	slopes [maxMoments]float64
}

// variableOfDual returns the mean of column j itself, whose derivative is 1 by that mean and 0 by the others.
func variableOfDual(value float64, j int) dual {
	x := dual{value: value}
	x.slopes[j] = 1
	return x
}

// chainRule returns a function of x and y, given its value and its derivatives by each.
func chainRule(value float64, x dual, byX float64, y dual, byY float64) dual {
	result := dual{value: value}
	for j := range result.slopes {
		result.slopes[j] = float64(byX*x.slopes[j]) + float64(byY*y.slopes[j])
	}
	return result
}

func (x dual) plus(y dual) dual {
	return chainRule(x.value+y.value, x, 1, y, 1)
}

func (x dual) minus(y dual) dual {
	return chainRule(x.value-y.value, x, 1, y, -1)
}

func (x dual) times(y dual) dual {
	return chainRule(float64(x.value*y.value), x, y.value, y, x.value)
}

func (x dual) scaled(constant float64) dual {
	return x.times(dual{value: constant})
}

func (x dual) over(y dual) dual {
	return chainRule(x.value/y.value, x, 1/y.value, y, -x.value/y.value/y.value)
}

// sqrt gives the root of 0 the slope 0, where the true one is infinite. A constant then has an sd with no error.
func (x dual) sqrt() dual {
	if x.value == 0 {
		return dual{}
	}
	root := math.Sqrt(x.value)
	return chainRule(root, x, 0.5/root, dual{}, 0)
}
