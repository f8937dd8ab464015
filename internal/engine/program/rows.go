package program

import (
	"math"
	"slices"
)

// This file builds templates. A template is the formula of one row of a table, in which a column stands for that row's entry,
// and a pick for the node that the row's index chooses, as in theta[group]. rowsum.go adds a template up over the rows.
//
// A column is to a template what a constant is to the graph: an operation on columns alone is done at once, for all rows.
// But a condition that is a column cannot be folded away, as y = 1 is in the mass of a Bernoulli law.
// So the rows can be split into classes by it, each with a template of its own, in which the condition is a constant.

// Rows is a table's rows, or a class of them. The nodes of one template all belong to the same Rows.
type Rows struct {
	graph   *Graph
	count   int
	members []int32 // their places in the table, or nil for all of it
	columns []*Node
	folds   map[nodeKey]*Node
	// undecided is the last condition whose value has been asked for, and differs between the rows.
	undecided *Node
}

// entries are those of a column or a pick: a value for each row, or the number of one of the candidates.
type entries struct {
	rows       *Rows
	values     []float64
	candidates []*Node
}

// entriesPerNode of a column count as much as a node does, in a graph's Size and in its Work.
const entriesPerNode = 16

// NewRows returns a table with no columns yet.
func (g *Graph) NewRows(count int) *Rows {
	if g.entries == nil {
		g.entries = map[*Node]*entries{}
	}
	return &Rows{graph: g, count: count, folds: map[nodeKey]*Node{}}
}

// Column returns the node for values, which has one for each row of the whole table. truth says that they are conditions.
func (r *Rows) Column(values []float64, truth bool) *Node {
	if r.members != nil {
		all := values
		values = make([]float64, r.count)
		for i, member := range r.members {
			values[i] = all[member]
		}
	}
	if uniform(values) {
		return r.graph.constant(values[0], truth)
	}
	return r.keep(r.graph.add(Node{kind: parameterNode, truth: truth}), values)
}

func (r *Rows) keep(x *Node, values []float64) *Node {
	x.byRow, x.column, r.graph.entries[x], r.columns = true, true, &entries{rows: r, values: values}, append(r.columns, x)
	r.graph.stored += r.count
	return x
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func uniform(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !sameBits(x, values[0]) })
}

// AsColumn returns the values of constants that can be a column. Those cannot that have kept a logarithm, or of which only some are conditions.
func AsColumn(nodes []*Node) (values []float64, truth, ok bool) {
	if slices.ContainsFunc(nodes, func(x *Node) bool { return x.kind != constNode || x.hasLog || x.truth != nodes[0].truth }) {
		return nil, false, false
	}
	values, _ = Values(nodes...)
	return values, nodes[0].truth, true
}

// Entries returns a column's value in each of its rows, and nil for any other node.
func (x *Node) Entries() []float64 {
	if !x.column {
		return nil
	}
	return x.graph.entries[x].values
}

// varies reports whether x depends on the row.
func (x *Node) varies() bool { return x.byRow || x.kind == memberNode && x.args[0].byRow }

// foldRows returns op(args) if those are columns and constants, and otherwise nil. The result keeps its operation, for the sake of its logarithm.
func (g *Graph) foldRows(op *Op, args []*Node) *Node {
	if len(args) > maxSharedArity || slices.ContainsFunc(args, func(arg *Node) bool { return !arg.column && arg.kind != constNode }) {
		return nil
	}
	r, key := g.entries[args[slices.IndexFunc(args, (*Node).varies)]].rows, nodeKey{op: op}
	for i, arg := range args {
		key.args[i] = arg.id
	}
	if r.folds[key] == nil {
		r.folds[key] = r.fold(g.operation(op, args))
	}
	return r.folds[key]
}

func (r *Rows) fold(x *Node) *Node {
	values := r.compute(x.op, x.args)
	lost := x.mayRange() && slices.ContainsFunc(values, func(value float64) bool { return !inRange(value) })
	if !lost && x.op != opMask {
		if uniform(values) {
			return r.graph.constant(values[0], x.truth)
		}
		for _, arg := range x.args { // round(y) is y for counts, and needs no second copy
			if arg.column && arg.truth == x.truth && arg.op != opMask && slices.EqualFunc(values, arg.Entries(), sameBits) {
				return arg
			}
		}
	}
	values = slices.Clone(values)
	if r.keep(x, values); lost && !r.graph.splitting && slices.ContainsFunc(x.factors(), (*Node).mayRange) {
		// As among constants, factors that are out of range may have a product that is not.
		r.graph.splitting = true
		parts := x.splitLog()
		whole := opMul.Apply(parts.sign, parts.logAbs.Exp()).Entries()
		r.graph.splitting = false
		for i, again := range whole {
			if !inRange(values[i]) && inRange(again) {
				values[i] = again
			}
		}
	}
	return x
}

// compute runs a kernel over the rows. Its result lasts until the next call.
func (r *Rows) compute(op *Op, args []*Node) []float64 {
	g, columns, constants := r.graph, make([][]float64, len(args)), make([][]float64, len(args))
	g.work, g.foldedRows = g.work+r.count/entriesPerNode, slices.Grow(g.foldedRows[:0], r.count)[:r.count]
	for i, arg := range args {
		if !arg.column {
			constants[i] = slices.Repeat([]float64{arg.value}, min(r.count, maxLanes))
		}
	}
	for from := 0; from < r.count; from += maxLanes {
		to := min(from+maxLanes, r.count)
		for i, arg := range args {
			if arg.column {
				columns[i] = arg.Entries()[from:to]
			} else {
				columns[i] = constants[i][:to-from]
			}
		}
		op.Kernel(g.foldedRows[from:to], columns)
	}
	return g.foldedRows
}

// pick returns, in each row, the candidate that the index counts to from 1. It is nil unless that is a column of such numbers and no candidate depends on the row.
// It has what the candidates have besides values: a condition that annuls products, and better ways to the logarithm and the complement.
func pick(candidates []*Node, index *Node) *Node {
	invalid := func(i float64) bool { return !(i >= 1 && i <= float64(len(candidates)) && i == math.Floor(i)) }
	if !index.column || slices.ContainsFunc(candidates, (*Node).varies) || slices.ContainsFunc(index.Entries(), invalid) {
		return nil
	}
	g, some := index.graph, func(is func(*Node) bool) bool { return slices.ContainsFunc(candidates, is) }
	ofEach := func(f func(*Node) *Node) *Node {
		mapped := make([]*Node, len(candidates))
		for k, candidate := range candidates {
			if mapped[k] = f(candidate); mapped[k] == nil {
				return nil
			}
		}
		return pick(mapped, index)
	}
	truth := !some(func(c *Node) bool { return !c.truth })
	switch {
	case !some(func(c *Node) bool { return c != candidates[0] }):
		return candidates[0]
	case !truth && some((*Node).guarded):
		return mask(ofEach(func(c *Node) *Node { guard, _ := c.split(); return guard.Holds() }), ofEach(func(c *Node) *Node { _, rest := c.split(); return rest }))
	}
	x, r := g.add(Node{kind: parameterNode, truth: truth, byRow: true}), g.entries[index].rows
	if table, constant := Values(candidates...); constant {
		values := make([]float64, r.count)
		for row, i := range index.Entries() {
			values[row] = table[int(i)-1]
		}
		r.keep(x, values)
	} else {
		g.entries[x] = &entries{r, index.Entries(), candidates}
	}
	if some(func(c *Node) bool { return c.ranging(5) }) {
		x.hasLog, g.logs[x] = true, signedLog{ofEach(func(c *Node) *Node { return c.splitLog().logAbs }), ofEach(func(c *Node) *Node { return c.splitLog().sign })}
		g.probabilities[x] = &probability{complement: func() *Node { return ofEach((*Node).exactComplement) }}
	}
	return x
}

// Undecided returns the last condition since the call before that building would have folded, had it been the same in all rows. It is nil if there is none.
func (r *Rows) Undecided() (condition *Node) {
	condition, r.undecided = r.undecided, nil
	return condition
}

// Split returns the classes in which one of the rows' conditions is false, true and NaN, but for those that are empty.
func (r *Rows) Split(condition *Node) (classes []*Rows) {
	var members [3][]int32
	for i, value := range condition.Entries() {
		class := 2
		if !math.IsNaN(value) {
			class = int(value)
		}
		members[class] = append(members[class], r.place(i))
	}
	for _, some := range members {
		if some != nil {
			classes = append(classes, r.class(some))
		}
	}
	return classes
}

// Count is their number.
func (r *Rows) Count() int { return r.count }

// Row returns the class of one of the rows, in which every column is a constant.
func (r *Rows) Row(i int) *Rows { return r.class([]int32{r.place(i)}) }

func (r *Rows) class(members []int32) *Rows {
	class := r.graph.NewRows(len(members))
	class.members = members
	return class
}

func (r *Rows) place(i int) int32 {
	if r.members == nil {
		return int32(i)
	}
	return r.members[i]
}

// Discard frees the columns of a class whose templates will not be used again.
func (r *Rows) Discard() {
	for _, x := range r.columns {
		delete(r.graph.entries, x)
	}
	r.graph.stored -= len(r.columns) * r.count
	*r = Rows{}
}
