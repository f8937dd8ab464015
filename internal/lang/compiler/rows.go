package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file keeps long data, and what is computed of them element by element, from being unrolled.
// In sum(logpdf(normal(a + b * x, s), y)), each part is kept as its operation and arguments. The sum asks for their template,
// the formula of one row, and loops over it. Any use that cannot loop unrolls them, and gets the nodes that a short vector would have.

// rows is such a vector, of numbers or of their laws, or a matrix of constants. Only what calls evalLazily may meet one.
type rows struct {
	length int
	// head holds the first elements, unrolled. They have told the scope of names, thresholds and jumps, as those of an array do.
	head array
	// build makes the element that stands for a class of the rows, and unroll all of them.
	build  func(*program.Rows) template
	unroll func() value
	// marginals is set, in place of build, for a mixture of whole vectors.
	marginals *rows

	templates map[*program.Rows]template
	whole     value
}

// template is an element, with a condition by which its rows had better be split, or nil.
type template struct {
	value
	undecided node
}

const (
	// From leastRows on, a loop is about as quick for a block of samples as the copies of its formula are.
	leastRows  = 2000
	headLength = maxJumpsEach
)

func isRows(v value) bool {
	_, ok := v.(*rows)
	return ok
}

// headOf returns the head of rows, and any other value as it is.
func headOf(v value) value {
	if r, ok := v.(*rows); ok {
		return r.head
	}
	return v
}

// unrolled returns the array that rows stand for, and any other value as it is.
func (s *Scope) unrolled(v value) value {
	r, ok := v.(*rows)
	if !ok {
		return v
	}
	if r.whole == nil {
		s.replay(func() { r.whole = r.unroll() })
	}
	return r.whole
}

func (s *Scope) allUnrolled(values []value) []value {
	if slices.ContainsFunc(values, isRows) {
		values = slices.Clone(values)
		for i, v := range values {
			values[i] = s.unrolled(v)
		}
	}
	return values
}

func (c *call) unrollArguments() {
	for i, arg := range c.args {
		c.args[i].value = c.unrolled(arg.value)
	}
}

// replay evaluates again what a head has been evaluated for, and returns the checks. The scope notes nothing twice.
func (s *Scope) replay(evaluate func()) []Check {
	untaken, thresholds, jumps, again := s.untaken, s.thresholds, s.jumps, &trace{}
	defer func() { s.untaken, s.thresholds, s.jumps = untaken, thresholds, jumps }()
	s.untaken = 0
	s.traced(again, evaluate)
	return again.checks
}

// column returns rows of constants. truth says that they are conditions.
func (s *Scope) column(values []float64, truth bool) *rows {
	s.findings.MarkFeature(LongData)
	first := func(count int) array {
		elements := make(array, count)
		for i, x := range values[:count] {
			if truth {
				elements[i] = number{s.graph.Const(x).Holds()}
			} else {
				elements[i] = number{s.graph.Const(x)}
			}
		}
		return elements
	}
	return &rows{
		length: len(values), head: first(min(headLength, len(values))), unroll: func() value { return first(len(values)) },
		build: func(class *program.Rows) template { return template{value: number{class.Column(values, truth)}} },
	}
}

// table returns a matrix whose cells are given row by row, or a vector if its width is 0.
func (s *Scope) table(at source.Pos, cells []float64, width int) *rows {
	if width == 0 {
		return s.column(cells, false)
	}
	columns := make([]value, width)
	for j := range columns {
		values := make([]float64, len(cells)/width)
		for i := range values {
			values[i] = cells[i*width+j]
		}
		columns[j] = s.column(values, false)
	}
	return s.combine(at, len(cells)/width, columns, func(row []value) value { return array(slices.Clone(row)) })
}

// asRows returns a long vector or matrix of constants as rows, and otherwise nil.
func (s *Scope) asRows(at source.Pos, a array) (r *rows) {
	if len(a) < s.leastRows || isLaw(a) || len(shape(a)) > 2 || !program.AllConst(asVector(a[0], at, "")...) {
		return nil
	}
	switch cells, truth, ok := program.AsColumn(asVector(array(leaves(a)), at, "")); {
	case ok && shape(a[0]) == nil:
		r = s.column(cells, truth)
	case ok && !truth:
		r = s.table(at, cells, size(a[0]))
	default:
		return nil
	}
	r.whole = a
	return r
}

// broadcastLazily is broadcast for arguments that may be rows, and a leaf that may be called again later.
func (s *Scope) broadcastLazily(at source.Pos, args []value, leaf func([]value) value) value {
	long := func(v value) bool {
		a, ok := v.(array)
		return isRows(v) || ok && len(a) >= s.leastRows
	}
	if slices.ContainsFunc(args, long) && !slices.ContainsFunc(args, func(v value) bool { return len(shape(v)) > 1 }) {
		if r := s.newRows(at, args, leaf); r != nil {
			return r
		}
	}
	return s.broadcast(at, s.allUnrolled(args), leaf)
}

// newRows applies leaf to each row of its arguments. It returns nil if they must be unrolled:
// unless all the vectors are rows or constants of one length, and one template does for all that leaf gives.
func (s *Scope) newRows(at source.Pos, args []value, leaf func([]value) value) *rows {
	args, length := slices.Clone(args), 0
	for i, arg := range args {
		r, ok := arg.(*rows)
		if a, isArray := arg.(array); isArray && !s.templating {
			r = s.asRows(at, a)
		} else if !ok && !isArray {
			continue
		}
		if r == nil || r.build == nil || length != 0 && r.length != length {
			return nil
		}
		args[i], length = r, r.length
	}
	if length == 0 || s.templating || s.untaken > 0 {
		return nil
	}
	checks := s.current.checks
	r := s.combine(at, length, args, leaf)
	if _, isFunction := r.head[0].(function); isFunction || shape(r.head[0]) != nil {
		return nil
	}
	s.current.checks = checks // those of the template cover the head too
	if !s.checkRows(r, args, leaf) {
		return nil
	}
	return r
}

// combine makes the rows that leaf gives, of arguments that are rows of that length or no vectors at all.
func (s *Scope) combine(at source.Pos, length int, args []value, leaf func([]value) value) *rows {
	first := func(count int, args []value) array {
		return s.eachElement(count, length, args, func(elements []value) value {
			s.charge(at)
			return leaf(elements)
		})
	}
	heads := make([]value, len(args))
	for j, arg := range args {
		heads[j] = headOf(arg)
	}
	return &rows{
		length: length, head: first(min(headLength, length), heads), unroll: func() value { return first(length, s.allUnrolled(args)) },
		build: func(class *program.Rows) template {
			t, _ := s.buildTemplate(class, args, leaf)
			s.charge(at)
			return t
		},
	}
}
