package eval

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file builds the templates of Rows, and the sums that loop over them.
//
// A template is one element in which each column of data is a single node. An unrolled element would have constants
// there, and its conditions on them would fold away: logpdf(bernoulli(p), y) is log p where y is 1, with no choice
// left to make. To be as quick, a sum splits its rows by such a condition into classes, and builds a template for
// each class, in which the condition is constant.

// template is the element that stands for a class of rows.
type template struct {
	value Value
	// undecided is a condition by which the class had better be split, or nil.
	undecided node
}

// maxClasses is about the most templates of one sum.
// In those, a condition that still differs by row is treated as a random one is.
const maxClasses = 16

// allRows returns the class of all the rows of that length.
func (ev *Evaluator) allRows(length int) *program.Rows {
	if ev.rows.tables[length] == nil {
		ev.rows.tables[length] = ev.graph.NewRows(length)
	}
	return ev.rows.tables[length]
}

// templateFor builds the template for a class, unless it has been built before.
func (r *Rows) templateFor(class *program.Rows) template {
	if r.templates == nil {
		r.templates = map[*program.Rows]template{}
	}
	if r.templates[class].value == nil {
		r.templates[class] = r.build(class)
	}
	return r.templates[class]
}

// buildTemplate applies leaf to the templates of its arguments.
// Of the undecided conditions it keeps the last, which is the outermost.
func (ev *Evaluator) buildTemplate(class *program.Rows, args []Value, leaf Leaf) (built template, checks []Check) {
	elements := slices.Clone(args)
	for i, arg := range args {
		rows, ok := arg.(*Rows)
		if !ok {
			continue
		}
		part := rows.templateFor(class)
		elements[i] = part.value
		built.undecided = cmp.Or(part.undecided, built.undecided)
	}

	// A tie is one pair of numbers a sample, which rows would not have.
	tolerant := ev.comparer.tolerant
	ev.comparer.tolerant = false
	ev.rows.inTemplate = true
	defer func() {
		ev.comparer.tolerant = tolerant
		ev.rows.inTemplate = false
	}()

	class.TakeSuggestedSplit()
	checks = ev.replay(func() { built.value = leaf(elements) })
	built.undecided = cmp.Or(class.TakeSuggestedSplit(), built.undecided)
	if x, ok := built.value.(Number); ok && isData(x.Node) { // it is computed once, so no split would save anything
		built.undecided = nil
	}
	return built, checks
}

// isData reports whether a node of a template is the same in every sample: a column, or a constant.
func isData(x node) bool { return x.Entries() != nil || program.AllConst(x) }

// adoptTemplate gives new Rows their template for all the rows, and records for each of its checks that it must hold
// in every row. It returns false if no template will do: if leaf needs a constant where it gets a column, or if some
// row fails a check for certain.
func (ev *Evaluator) adoptTemplate(rows *Rows, args []Value, leaf Leaf) (adopted bool) {
	all := ev.allRows(rows.length)
	built, checks, err := ev.tryTemplate(all, args, leaf)
	if err != nil {
		return false
	}

	for _, check := range checks {
		failing := slices.IndexFunc(check.Holds.Entries(), func(holds float64) bool { return holds != 1 })
		if failing >= 0 {
			// If that row is a fault, this raises it at once, as unrolling would in the end.
			ev.buildTemplate(all.Row(failing), args, leaf)
			return false
		}
	}
	for _, check := range checks {
		if !check.Holds.Is(1) && ev.current.HasRoomForChecks() {
			ev.current.Check(all.NeverFalse(check.Holds), check.Fault)
		}
	}
	rows.templates = map[*program.Rows]template{all: built}
	return true
}

func (ev *Evaluator) tryTemplate(class *program.Rows, args []Value, leaf Leaf) (t template, checks []Check, err error) {
	defer source.Catch(&err)
	t, checks = ev.buildTemplate(class, args, leaf)
	return t, checks, nil
}

// foldsToConstants builds the template of some Rows, to tell whether they are a vector of constants.
func (ev *Evaluator) foldsToConstants(rows *Rows) bool {
	if !IsRowsOfNumbers(rows) || ev.rows.inTemplate {
		return false
	}
	built := rows.templateFor(ev.allRows(rows.length))
	return isData(built.value.(Number).Node)
}

// ReduceRows reduces Rows of numbers by a loop, such as program.SumRows.
// It returns nil for any other value, which the caller must unroll.
func (ev *Evaluator) ReduceRows(at source.Pos, v Value, reduce func([]program.Term) *program.Node) *program.Node {
	if !IsRowsOfNumbers(v) || ev.rows.inTemplate {
		return nil
	}
	result := reduce(ev.splitIntoTerms(v.(*Rows)))
	ev.budget.Charge(at)
	return result
}

// splitIntoTerms splits Rows of numbers into classes, breadth first, and returns the template of each.
func (ev *Evaluator) splitIntoTerms(rows *Rows) (terms []program.Term) {
	all := ev.allRows(rows.length)
	for pending := []*program.Rows{all}; len(pending) > 0; pending = pending[1:] {
		class := pending[0]
		built := rows.templateFor(class)

		var parts []*program.Rows
		if built.undecided != nil && len(terms)+len(pending) < maxClasses {
			parts = class.Split(built.undecided)
		}
		if len(parts) < 2 {
			terms = append(terms, program.Term{Rows: class, Node: built.value.(Number).Node})
			continue
		}

		pending = append(pending, parts...)
		if class != all {
			class.Discard()
		}
	}
	return terms
}
