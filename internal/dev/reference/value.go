package reference

import "math"

// value is a number, a vector, a function, a *law or a *jointLaw.
type value any

// number is a float64 that remembers, if it is 0, whether it came from a false comparison. That matters in a product:
// (x > 0) * log(x) is 0 at x = −1, but 0 * log(x) is NaN.
type number struct {
	x    float64
	zero zeroKind
}

// zeroKind follows the rule that a false comparison anywhere in a product makes it 0, and a plain 0 does not.
type zeroKind int

const (
	plainZero zeroKind = iota
	falseZero
	// passedZero is a false comparison that has gone through a state, an index or a function. The manual does not say
	// whether that still counts.
	passedZero
)

// vector holds numbers, laws, or the rows of a matrix.
type vector []value

type function func(args []value) value

func plain(x float64) number { return number{x: x} }

func condition(holds bool) number {
	if holds {
		return number{x: 1}
	}
	return number{zero: falseZero}
}

var undefined = plain(math.NaN())

// passedOn returns a value as it comes out of a state, an index or a function.
func passedOn(v value) value {
	switch v := v.(type) {
	case vector:
		passed := make(vector, len(v))
		for i, element := range v {
			passed[i] = passedOn(element)
		}
		return passed
	case number:
		if v.zero == falseZero {
			v.zero = passedZero
		}
		return v
	}
	return v
}

// numbers lists all the numbers in a value, row by row.
func numbers(v value) (all []number) {
	elements, isVector := v.(vector)
	if !isVector {
		return []number{v.(number)}
	}
	for _, element := range elements {
		all = append(all, numbers(element)...)
	}
	return all
}

func floats(v value) (all []float64) {
	for _, n := range numbers(v) {
		all = append(all, n.x)
	}
	return all
}

func float(v value) float64 { return v.(number).x }

func vectorOf(xs []float64) (v vector) {
	for _, x := range xs {
		v = append(v, plain(x))
	}
	return v
}

// rank is 0 for a number, 1 for a vector and 2 for a matrix.
func rank(v value) int {
	elements, isVector := v.(vector)
	if !isVector {
		return 0
	}
	return 1 + rank(elements[0])
}

func isLaw(v value) bool {
	switch v := v.(type) {
	case *law, *jointLaw:
		return true
	case vector:
		return isLaw(v[0])
	}
	return false
}

// elementwise applies f element by element, and repeats the arguments that are no vectors.
func elementwise(args []value, f function) value {
	length := 0
	for _, arg := range args {
		elements, _ := arg.(vector)
		length = max(length, len(elements))
	}
	if length == 0 {
		return f(args)
	}
	result := make(vector, length)
	for i := range result {
		result[i] = elementwise(elementsAt(args, i), f)
	}
	return result
}

// elementsAt takes element i of each vector among the values, and the others as they are.
func elementsAt(values []value, i int) []value {
	picked := make([]value, len(values))
	for j, v := range values {
		picked[j] = v
		elements, isVector := v.(vector)
		if isVector {
			picked[j] = elements[i]
		}
	}
	return picked
}
