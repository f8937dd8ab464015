package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file builds the templates of rows, and the sums that loop over them.

// maxClasses is about the most templates of one sum. In those, a condition that still differs by row is treated as a random one is.
const maxClasses = 16

// allRows returns the table of that length, which all its columns share.
func (s *Scope) allRows(length int) *program.Rows {
	if s.tables[length] == nil {
		s.tables[length] = s.graph.NewRows(length)
	}
	return s.tables[length]
}

func (r *rows) template(class *program.Rows) template {
	if r.templates == nil {
		r.templates = map[*program.Rows]template{}
	}
	if r.templates[class].value == nil {
		r.templates[class] = r.build(class)
	}
	return r.templates[class]
}

// buildTemplate applies leaf to the templates of its arguments. Of the undecided conditions it keeps the last, which is the outermost.
func (s *Scope) buildTemplate(class *program.Rows, args []value, leaf func([]value) value) (t template, checks []Check) {
	elements := slices.Clone(args)
	for i, arg := range args {
		if r, ok := arg.(*rows); ok {
			part := r.template(class)
			if elements[i] = part.value; part.undecided != nil {
				t.undecided = part.undecided
			}
		}
	}
	forgiving := s.forgiving // a tie is one pair of numbers a sample, which rows would not have
	s.templating, s.forgiving = true, false
	defer func() { s.templating, s.forgiving = false, forgiving }()
	class.Undecided()
	checks = s.replay(func() { t.value = leaf(elements) })
	if own := class.Undecided(); own != nil {
		t.undecided = own
	}
	if x, ok := t.value.(number); ok && (x.Entries() != nil || program.AllConst(x.Node)) {
		t.undecided = nil
	}
	return t, checks
}

// checkRows builds the template of all the rows, and records for each of its checks that it holds in every row.
// It reports whether the template will do. It will not if leaf needs a constant where it gets a column, or if a row fails a check for certain.
func (s *Scope) checkRows(r *rows, args []value, leaf func([]value) value) bool {
	all := s.allRows(r.length)
	var t template
	var checks []Check
	var err error
	func() {
		defer source.Catch(&err)
		t, checks = s.buildTemplate(all, args, leaf)
	}()
	if err != nil {
		return false
	}
	for _, check := range checks {
		if row := slices.IndexFunc(check.Holds.Entries(), func(holds float64) bool { return holds != 1 }); row >= 0 {
			s.buildTemplate(all.Row(row), args, leaf) // if that is an error, it is the one that unrolling would come to
			return false
		}
	}
	for _, check := range checks {
		if !check.Holds.Is(1) && len(s.current.checks) < maxChecks {
			s.check(all.NeverFalse(check.Holds), check.Fault)
		}
	}
	r.templates = map[*program.Rows]template{all: t}
	return true
}

// isConstant reports whether rows are a vector of constants.
func (s *Scope) isConstant(r *rows) bool {
	if !ofNumbers(r) || s.templating {
		return false
	}
	x := r.template(s.allRows(r.length)).value.(number)
	return x.Entries() != nil || program.AllConst(x.Node)
}

// ofNumbers reports whether v is rows with one number each.
func ofNumbers(v value) bool {
	r, ok := v.(*rows)
	if ok {
		_, ok = r.head[0].(number)
	}
	return ok
}

// terms splits rows of numbers into classes, and returns the template of each.
func (s *Scope) terms(r *rows) (terms []program.Term) {
	all := s.allRows(r.length)
	for pending := []*program.Rows{all}; len(pending) > 0; pending = pending[1:] {
		class := pending[0]
		t := r.template(class)
		var parts []*program.Rows
		if t.undecided != nil && len(terms)+len(pending) < maxClasses {
			parts = class.Split(t.undecided)
		}
		if len(parts) < 2 {
			terms = append(terms, program.Term{Rows: class, Node: t.value.(number).Node})
			continue
		}
		if pending = append(pending, parts...); class != all {
			class.Discard()
		}
	}
	return terms
}

// overRows makes a reduction that loops over rows, unless looped gives nil for them.
func overRows(looped func([]program.Term) node, unrolled func(*call) value) func(*call) value {
	return func(c *call) value {
		if total := c.reduceRows(c.args[0].value, looped); total != nil {
			return number{total}
		}
		return unrolled(c)
	}
}

// reduceRows returns nil if v must be unrolled. Within a template it must, for a row has no rows of its own.
func (c *call) reduceRows(v value, looped func([]program.Term) node) node {
	if !ofNumbers(v) || c.templating {
		return nil
	}
	total := looped(c.terms(v.(*rows)))
	c.charge(c.at)
	return total
}

func meanOfRows(terms []program.Term) node {
	count := 0
	for _, t := range terms {
		count += t.Rows.Count()
	}
	return program.SumRows(terms).Div(terms[0].Const(float64(count)))
}

// dotOfRows returns nil if the vectors must be unrolled.
func (c *call) dotOfRows(u, v value) node {
	if !ofNumbers(u) && !ofNumbers(v) || isLaw(u) || isLaw(v) || !slices.Equal(shape(u), shape(v)) {
		return nil
	}
	return c.reduceRows(c.operate(c.at, formula.Times, u, v), program.SumRows)
}
