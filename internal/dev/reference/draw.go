package reference

import (
	"math"
	"slices"
)

// Address names one uniform of a draw.
type Address struct {
	// Process counts from 1, and is 0 for a variable of the target. Step is 0 for the start of a process, whose
	// uniforms have no Name.
	Process, Step int
	Name          string
	// Index counts the uniforms of that name, from 0.
	Index int
}

// Chance decides a draw.
type Chance struct {
	// Uniform returns the one at an address. A law of one number is drawn as the quantile of one uniform.
	Uniform func(Address) float64
	// Values gives some variables of the target their numbers, row by row, in place of a draw.
	// One whose components depend on one another must be among them, since the manual does not say how such a law uses
	// its uniforms.
	Values map[string][]float64
}

// Result is what a draw gives.
type Result struct {
	// Integrands has all their numbers, in the order of the file.
	Integrands []float64
	// LogWeight is the logarithm of the product of the factors.
	LogWeight float64
	// Variables has the numbers of each one of the target.
	Variables map[string][]float64
	// Doubt, unless it is empty, says why another sound evaluation may give other numbers. It has then met
	// something that rounding decides, or that the manual leaves open.
	Doubt string
}

// Evaluate computes one draw.
func (f *File) Evaluate(chance Chance) Result { return f.EvaluateShaken(chance, 0) }

// EvaluateShaken does so with a small error in the result of every inexact operation, unless the seed is 0.
// The spread over a few seeds shows how far rounding may move each number (Vignes 1993).
func (f *File) EvaluateShaken(chance Chance, seed uint64) Result {
	d := &draw{File: f, Chance: chance, shake: seed, runs: map[*process]*run{}}
	d.names = d.outerNames()
	result := Result{Variables: map[string][]float64{}}
	for _, integrand := range f.integrands {
		result.Integrands = append(result.Integrands, floats(d.eval(integrand.formula, d.names))...)
	}
	for _, variable := range f.variables {
		result.Variables[variable.name] = floats(d.names.find(variable.name))
	}
	result.LogWeight = d.logOfFactors(f.factors, d.names)
	for _, p := range f.processes {
		if len(p.factors) > 0 {
			result.LogWeight = d.addLogs(result.LogWeight, d.runOf(p).logWeight)
		}
	}
	result.Doubt = d.doubt
	return result
}

// draw is one evaluation of a file.
type draw struct {
	*File
	Chance
	names *scope
	runs  map[*process]*run
	shake uint64
	doubt string
}

// scope gives names their values. Each is computed when it is first needed, so the order of the file does not matter.
type scope struct {
	values map[string]func() value
	outer  *scope
}

func newScope(outer *scope) *scope { return &scope{values: map[string]func() value{}, outer: outer} }

func (s *scope) set(name string, v value) {
	s.values[name] = func() value { return v }
}

func (s *scope) setLazily(name string, compute func() value) {
	s.values[name] = func() value {
		v := compute()
		s.set(name, v)
		return v
	}
}

// find returns nil for a name that is not defined.
func (s *scope) find(name string) value {
	for ; s != nil; s = s.outer {
		if s.values[name] != nil {
			return s.values[name]()
		}
	}
	return nil
}

func (d *draw) outerNames() *scope {
	names := newScope(nil)
	for _, f := range d.formulas {
		names.setLazily(f.name, func() value { return d.eval(f.formula, names) })
	}
	for _, variable := range d.variables {
		names.setLazily(variable.name, func() value { return d.variable(variable, names) })
	}
	for _, p := range d.processes {
		for _, name := range p.names() {
			names.setLazily(name, func() value { return d.runOf(p).last()[name] })
		}
	}
	return names
}

func (d *draw) variable(variable definition, names *scope) value {
	own := d.eval(variable.formula, names)
	given, isGiven := d.Values[variable.name]
	if isGiven {
		return d.shapedLike(own, &given)
	}
	return d.drawFrom(own, &Address{Name: variable.name})
}

// drawFrom takes one uniform for each law of one number, from the next address on. A number is its own draw.
func (d *draw) drawFrom(from value, next *Address) value {
	switch from := from.(type) {
	case vector:
		drawn := make(vector, len(from))
		for i, element := range from {
			drawn[i] = d.drawFrom(element, next)
		}
		return drawn
	case *law:
		u := d.Uniform(*next)
		next.Index++
		return d.result(from.quantile(u))
	}
	return from.(number)
}

// shapedLike takes a value of a law's shape from the front of some numbers.
func (d *draw) shapedLike(own value, rest *[]float64) value {
	switch own := own.(type) {
	case vector:
		shaped := make(vector, len(own))
		for i, element := range own {
			shaped[i] = d.shapedLike(element, rest)
		}
		return shaped
	case *jointLaw:
		x := slices.Clone((*rest)[:own.length])
		*rest = (*rest)[own.length:]
		if math.IsInf(own.logPDF(x), -1) { // that law cannot have drawn it
			x = slices.Repeat([]float64{math.NaN()}, own.length)
		}
		return vectorOf(x)
	}
	x := (*rest)[0]
	*rest = (*rest)[1:]
	return plain(x)
}

func (d *draw) logOfFactors(factors []definition, names *scope) float64 {
	total := 0.0
	for _, factor := range factors {
		x := d.eval(factor.formula, names).(number)
		switch factor.name {
		case "given":
			total = d.addLogs(total, math.Log(d.holds(x).x))
		case "density", "likelihood":
			total = d.addLogs(total, math.Log(x.x))
		default:
			total = d.addLogs(total, x.x)
		}
	}
	return total
}

// addLogs multiplies two weights. A point of weight 0 counts as 0, whatever else it has.
func (d *draw) addLogs(a, b float64) float64 {
	if math.IsInf(a, -1) || math.IsInf(b, -1) {
		return math.Inf(-1)
	}
	return d.result(a + b).x
}
