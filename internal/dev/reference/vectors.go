package reference

import (
	"cmp"
	"math"
	"slices"
)

var vectorFunctions = map[string]builtIn{
	"seq":     sequence,
	"rep":     func(_ *draw, args []value) value { return slices.Repeat(elementsOf(args[0]), int(float(args[1]))) },
	"length":  func(_ *draw, args []value) value { return plain(float64(len(elementsOf(args[0])))) },
	"sum":     func(d *draw, args []value) value { return d.sum(args[0]) },
	"prod":    func(d *draw, args []value) value { return last(running(args[0], d.times)) },
	"mean":    func(d *draw, args []value) value { return d.mean(args[0]) },
	"norm":    func(d *draw, args []value) value { return d.result(math.Sqrt(d.dot(args[0], args[0]).x)) },
	"any":     func(d *draw, args []value) value { return d.holds(last(running(args[0], d.or))) },
	"all":     func(d *draw, args []value) value { return d.holds(last(running(args[0], d.and))) },
	"first":   first,
	"dot":     func(d *draw, args []value) value { return d.dot(args[0], args[1]) },
	"cumsum":  func(d *draw, args []value) value { return passedOn(running(args[0], d.add)) },
	"cumprod": func(d *draw, args []value) value { return running(args[0], d.times) },
	"cummax":  runningExtreme(func(a, b number) number { return plain(max(a.x, b.x)) }),
	"cummin":  runningExtreme(func(a, b number) number { return plain(min(a.x, b.x)) }),
	"diff":    differences,
	"sort":    func(_ *draw, args []value) value { return vectorOf(sorted(floats(args[0]))) },
	"order":   func(d *draw, args []value) value { return vectorOf(d.order(floats(args[0]))) },
	"rank":    ranks,
	"argmin":  func(d *draw, args []value) value { return plain(d.order(floats(args[0]))[0]) },
	"argmax":  func(d *draw, args []value) value { return plain(d.order(floats(d.unary("-", args[0])))[0]) },
	"rev":     reversed,
	"flatten": flattened,
	"interp":  interpolate,
	"scan":    func(_ *draw, args []value) value { return scan(args) },
	"fold":    fold,
	"map":     mapped,
	"outer":   outer,
}

// elementsOf takes a lone value for its own only element.
func elementsOf(v value) vector {
	elements, isVector := v.(vector)
	if !isVector {
		return vector{v}
	}
	return elements
}

func sequence(d *draw, args []value) value {
	from := float(args[0])
	to := float(args[1])
	by := math.Copysign(1, to-from)
	if len(args) == 3 {
		by = float(args[2])
	}
	const slack = 1e-9 // keeps the last element where rounding puts it just beyond the end
	var elements vector
	for k := 0.0; k <= (to-from)/by+slack; k++ {
		elements = append(elements, d.result(from+k*by))
	}
	return elements
}

// running combines the numbers of a value from the left, and keeps each result.
func running(v value, combine func(a, b number) number) vector {
	all := numbers(v)
	results := vector{all[0]}
	for _, next := range all[1:] {
		results = append(results, combine(last(results), next))
	}
	return results
}

func runningExtreme(better func(a, b number) number) builtIn {
	return func(_ *draw, args []value) value { return passedOn(running(args[0], better)) }
}

func last(v vector) number { return v[len(v)-1].(number) }

func (d *draw) sum(v value) number { return last(running(v, d.add)) }

func (d *draw) mean(v value) number { return d.result(d.sum(v).x / float64(len(numbers(v)))) }

func (d *draw) dot(u, v value) number { return d.sum(d.binary("*", u, v)) }

// first is undefined if no element is true, or if an undefined one comes before.
func first(d *draw, args []value) value {
	all := numbers(args[0])
	for i, element := range all {
		switch d.holds(element).x {
		case 0:
		case 1:
			return plain(float64(i + 1))
		default:
			return undefined
		}
	}
	return undefined
}

func differences(d *draw, args []value) value {
	v := args[0].(vector)
	return d.binary("-", v[1:], v[:len(v)-1])
}

// sorted is all NaN if one is.
func sorted(xs []float64) []float64 {
	if slices.ContainsFunc(xs, math.IsNaN) {
		return slices.Repeat([]float64{math.NaN()}, len(xs))
	}
	return slices.Sorted(slices.Values(xs))
}

// order returns the indices that sort xs, with ties as they stand.
func (d *draw) order(xs []float64) []float64 {
	if slices.ContainsFunc(xs, math.IsNaN) {
		return sorted(xs)
	}
	indices := make([]float64, len(xs))
	for i := range indices {
		indices[i] = float64(i + 1)
	}
	slices.SortStableFunc(indices, func(i, j float64) int {
		a := xs[int(i)-1]
		b := xs[int(j)-1]
		d.doubtIfClose(a, b)
		return cmp.Compare(a, b)
	})
	return indices
}

// ranks gives ties their mean place: after all that are less, and halfway through those that are equal.
func ranks(d *draw, args []value) value {
	return elementwise(args, func(element []value) value {
		less := d.sum(d.binary("<", args[0], element[0]))
		equal := d.sum(d.binary("==", args[0], element[0]))
		return plain(less.x + (equal.x+1)/2)
	})
}

func reversed(_ *draw, args []value) value {
	v := slices.Clone(elementsOf(args[0]))
	slices.Reverse(v)
	return v
}

func flattened(_ *draw, args []value) value {
	var all vector
	for _, n := range numbers(vector(args)) {
		all = append(all, n)
	}
	return all
}

func interpolate(d *draw, args []value) value {
	xs := floats(args[1])
	ys := floats(args[2])
	for i := 1; i < len(xs); i++ {
		if d.compare("<", xs[i-1], xs[i]).x != 1 {
			return undefinedLike(args[0])
		}
	}
	return elementwise(args[:1], func(at []value) value {
		x := min(max(float(at[0]), xs[0]), xs[len(xs)-1])
		for i := range xs {
			d.doubtIf(math.IsNaN(ys[i]) || math.IsInf(ys[i], 0), "a height that is not finite may or may not count")
			if x == xs[i] {
				return plain(ys[i])
			}
			if x < xs[i] {
				share := (x - xs[i-1]) / (xs[i] - xs[i-1])
				return d.result((1-share)*ys[i-1] + share*ys[i])
			}
		}
		return undefined
	})
}

// scan takes a function f, a start, and one vector or more. It sets state = f(state, elements) for each index in turn,
// and returns all those states.
func scan(args []value) (states vector) {
	f := args[0].(function)
	state := args[1]
	inputs := args[2:]
	for k := range inputs[0].(vector) {
		state = f(append([]value{state}, elementsAt(inputs, k)...))
		states = append(states, state)
	}
	return states
}

func fold(_ *draw, args []value) value {
	states := scan(args)
	return states[len(states)-1]
}

func mapped(_ *draw, args []value) value {
	f := args[0].(function)
	inputs := args[1:]
	var results vector
	for k := range inputs[0].(vector) {
		results = append(results, f(elementsAt(inputs, k)))
	}
	return results
}

func outer(d *draw, args []value) value {
	f := function(func(pair []value) value { return d.binary("*", pair[0], pair[1]) })
	if len(args) == 3 {
		f = args[2].(function)
	}
	var rows vector
	for _, x := range args[0].(vector) {
		var row vector
		for _, y := range args[1].(vector) {
			row = append(row, f([]value{x, y}))
		}
		rows = append(rows, row)
	}
	return rows
}
