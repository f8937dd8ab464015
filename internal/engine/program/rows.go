package program

import (
	"math"
	"slices"
)

// This file builds templates, which keep the graph small when the data is long.
//
// A template is the formula of one row of a table. For Σ (y[i] − theta[group[i]])² it is (y − theta[group])², in which
//
//   - y is a column: a node that stands for the row's entry, and
//   - theta[group] is a pick: a node that stands for the candidate which the row's index chooses.
//
// rowsum.go adds a template up over the rows.
//
// A column is to a template what a constant is to the graph: an operation on columns alone is done at once, for all
// rows. But a condition that is a column cannot be folded away. The log-mass of a Bernoulli law, if(y = 1, log(p),
// log(1 − p)), would take both logarithms in every row. So the rows can be split into classes by such a condition, each
// with a template of its own, in which the condition is a constant. See [Node.SuggestSplit].

// Rows is a table's rows, or a class of them. The nodes of one template all belong to the same Rows.
type Rows struct {
	graph *Graph
	count int
	// members has the places in the table of a class's rows. It is nil for the whole table.
	members []int32
	columns []*Node
	// folded has the operations on its columns that have been done already.
	folded map[nodeKey]*Node
	// suggested is the last condition for which SuggestSplit has been called.
	suggested *Node
}

// entries are what a column or a pick has for each row.
type entries struct {
	rows *Rows
	// values has a column's numbers, or the number of the candidate that a pick takes, from 1.
	values     []float64
	candidates []*Node
}

// entriesPerNode of a column count as much as a node does, in a graph's Size and in its Work.
const entriesPerNode = 16

// NewRows returns a table of so many rows, with no columns yet.
func (g *Graph) NewRows(count int) *Rows {
	if g.entries == nil {
		g.entries = map[*Node]*entries{}
	}
	return &Rows{graph: g, count: count, folded: map[nodeKey]*Node{}}
}

// Count is the number of rows.
func (r *Rows) Count() int { return r.count }

// Column returns the node for values, which has one for each row of the whole table. That is a constant if they are the
// same in all the rows of r.
func (r *Rows) Column(values []float64, isCondition bool) *Node {
	if r.members != nil {
		all := values
		values = make([]float64, r.count)
		for i, member := range r.members {
			values[i] = all[member]
		}
	}
	if allSame(values) {
		return r.graph.constant(values[0], isCondition)
	}
	column := r.graph.add(Node{kind: ParameterNode, isCondition: isCondition})
	r.makeColumn(column, values)
	return column
}

// makeColumn gives a new node its value in each row.
func (r *Rows) makeColumn(x *Node, values []float64) {
	x.inTemplate = true
	x.isColumn = true
	r.columns = append(r.columns, x)
	r.graph.entries[x] = &entries{rows: r, values: values}
	r.graph.storedEntries += r.count
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func allSame(values []float64) bool {
	for _, value := range values {
		if !sameBits(value, values[0]) {
			return false
		}
	}
	return true
}

// AsColumn returns the values of nodes that can be a column. They must be constants, either all conditions or none, and
// none may have kept a logarithm apart from its value.
func AsColumn(nodes []*Node) (values []float64, isCondition, ok bool) {
	isCondition = nodes[0].isCondition
	for _, x := range nodes {
		if !x.IsConst() || x.hasLog || x.isCondition != isCondition {
			return nil, false, false
		}
	}
	values, _ = Values(nodes...)
	return values, isCondition, true
}

// Entries returns a column's value in each of its rows, and nil for any other node.
func (x *Node) Entries() []float64 {
	if !x.isColumn {
		return nil
	}
	return x.graph.entries[x].values
}

// dependsOnRow reports whether x is a part of a template.
func (x *Node) dependsOnRow() bool {
	return x.inTemplate || x.kind == MemberNode && x.Group().inTemplate
}

// SuggestSplit says that what is being built would be simpler if x were a constant condition.
//
// If x is a condition that differs between the rows of a table, it becomes their suggested split, in place of any
// earlier one. For any other node it does nothing. The classes decide the order in which rows are added up, so a new
// call, or another order of calls, may change the last bits of a sum.
func (x *Node) SuggestSplit() {
	if x.isColumn && x.isCondition {
		x.graph.entries[x].rows.suggested = x
	}
}

// TakeSuggestedSplit returns the rows' suggested split, or nil, and forgets it.
func (r *Rows) TakeSuggestedSplit() (condition *Node) {
	condition = r.suggested
	r.suggested = nil
	return condition
}

// Split returns the classes in which one of the rows' conditions is false, true and NaN, but for those that are empty.
func (r *Rows) Split(condition *Node) []*Rows {
	var whereFalse, whereTrue, whereNaN []int32
	for i, value := range condition.Entries() {
		switch {
		case math.IsNaN(value):
			whereNaN = append(whereNaN, r.placeInTable(i))
		case value == 0:
			whereFalse = append(whereFalse, r.placeInTable(i))
		default:
			whereTrue = append(whereTrue, r.placeInTable(i))
		}
	}

	var classes []*Rows
	for _, members := range [][]int32{whereFalse, whereTrue, whereNaN} {
		if members != nil {
			classes = append(classes, r.newClass(members))
		}
	}
	return classes
}

// Row returns the class of one of the rows, in which every column is a constant.
func (r *Rows) Row(i int) *Rows { return r.newClass([]int32{r.placeInTable(i)}) }

func (r *Rows) newClass(members []int32) *Rows {
	class := r.graph.NewRows(len(members))
	class.members = members
	return class
}

func (r *Rows) placeInTable(i int) int32 {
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
	r.graph.storedEntries -= len(r.columns) * r.count
	*r = Rows{}
}

func allColumnsOrConstants(nodes []*Node) bool {
	for _, node := range nodes {
		if !node.isColumn && !node.IsConst() {
			return false
		}
	}
	return true
}

// foldColumns returns op(args), where those are constants and at least one column.
func (g *Graph) foldColumns(op *Op, args []*Node) *Node {
	column := args[slices.IndexFunc(args, (*Node).dependsOnRow)]
	r := g.entries[column].rows
	key := keyOf(op, args)
	if r.folded[key] == nil {
		r.folded[key] = r.fold(g.newOperation(op, args))
	}
	return r.folded[key]
}

// fold computes an operation on columns for all rows. It makes x itself the new column, unless a simpler node will do.
// So a column keeps its operation, for the sake of its logarithm.
func (r *Rows) fold(x *Node) *Node {
	values := r.compute(x.op, x.args)
	outOfRange := x.mayLeaveRange() && slices.ContainsFunc(values, func(value float64) bool { return !inRange(value) })

	// A simpler node would lose the logarithm of a value that is out of range, or the guard of a mask.
	if !outOfRange && x.op != OpMask {
		if allSame(values) {
			return r.graph.constant(values[0], x.isCondition)
		}
		// round(y) is y for counts, and needs no second copy.
		for _, arg := range x.args {
			alike := arg.isColumn && arg.isCondition == x.isCondition && arg.op != OpMask
			if alike && slices.EqualFunc(values, arg.Entries(), sameBits) {
				return arg
			}
		}
	}

	r.makeColumn(x, slices.Clone(values))
	if outOfRange && !r.graph.splitting && slices.ContainsFunc(x.factors(), (*Node).mayLeaveRange) {
		r.recoverFromLogs(x)
	}
	return x
}

// recoverFromLogs mends the entries of a product whose factors are out of range although it is not, as among constants.
func (r *Rows) recoverFromLogs(product *Node) {
	r.graph.splitting = true
	fromLogs := product.signedLog().value().Entries()
	r.graph.splitting = false

	values := product.Entries()
	for i, recovered := range fromLogs {
		if !inRange(values[i]) && inRange(recovered) {
			values[i] = recovered
		}
	}
}

// rowsAtOnce are given to a kernel, which may count on getting no more than a block.
const rowsAtOnce = 1024

// compute runs a kernel over the rows. Its result lasts until the next call.
func (r *Rows) compute(op *Op, args []*Node) []float64 {
	g := r.graph
	g.work += r.count / entriesPerNode
	g.foldedRows = resized(g.foldedRows, r.count)

	repeated := make([][]float64, len(args))
	for i, arg := range args {
		if !arg.isColumn {
			repeated[i] = slices.Repeat([]float64{arg.value}, min(r.count, rowsAtOnce))
		}
	}

	columns := make([][]float64, len(args))
	for from := 0; from < r.count; from += rowsAtOnce {
		to := min(from+rowsAtOnce, r.count)
		for i, arg := range args {
			if arg.isColumn {
				columns[i] = arg.Entries()[from:to]
			} else {
				columns[i] = repeated[i][:to-from]
			}
		}
		op.Kernel(g.foldedRows[from:to], columns)
	}
	return g.foldedRows
}

// pickByRow returns, in each row, the candidate that the index counts to from 1. It is nil unless the index is a column
// of such numbers, and no candidate depends on the row.
//
// The pick has what the candidates have besides values: a condition that annuls products, and better ways to the
// logarithm and the complement.
func pickByRow(candidates []*Node, index *Node) *Node {
	if !index.isColumn || slices.ContainsFunc(candidates, (*Node).dependsOnRow) {
		return nil
	}
	for _, i := range index.Entries() {
		if !countsTo(i, len(candidates)) {
			return nil
		}
	}

	allEqual := true
	allConditions := true
	for _, candidate := range candidates {
		allEqual = allEqual && candidate == candidates[0]
		allConditions = allConditions && candidate.isCondition
	}
	if allEqual {
		return candidates[0]
	}
	if !allConditions && slices.ContainsFunc(candidates, (*Node).isGuarded) {
		return pickGuarded(candidates, index)
	}

	x := newPick(candidates, index, allConditions)
	route := firstLogRoute(candidates, maxLogDepth)
	x.graph.noteLogRoute(route)
	if route != logOfValue {
		x.inheritLogs(candidates, index)
	}
	return x
}

// newPick returns a pick, which is a column if the candidates are constant.
func newPick(candidates []*Node, index *Node, isCondition bool) *Node {
	g := index.graph
	r := g.entries[index].rows
	x := g.add(Node{kind: ParameterNode, isCondition: isCondition, inTemplate: true})
	table, constant := Values(candidates...)
	if !constant {
		g.entries[x] = &entries{rows: r, values: index.Entries(), candidates: candidates}
		return x
	}
	values := make([]float64, r.count)
	for row, i := range index.Entries() {
		values[row] = table[int(i)-1]
	}
	r.makeColumn(x, values)
	return x
}

// pickGuarded picks the candidates' guards apart from the rest, so that a false one still annuls a product.
func pickGuarded(candidates []*Node, index *Node) *Node {
	guard := pickMapped(candidates, index, func(candidate *Node) *Node {
		guard, _ := candidate.splitGuard()
		return guard.Holds()
	})
	rest := pickMapped(candidates, index, func(candidate *Node) *Node {
		_, rest := candidate.splitGuard()
		return rest
	})
	return mask(guard, rest)
}

// inheritLogs lets the pick x take its logarithm and its complement from those of its candidates.
func (x *Node) inheritLogs(candidates []*Node, index *Node) {
	logAbs := pickMapped(candidates, index, func(candidate *Node) *Node { return candidate.signedLog().logAbs })
	sign := pickMapped(candidates, index, func(candidate *Node) *Node { return candidate.signedLog().sign })
	x.hasLog = true
	x.graph.logs[x] = signedLog{logAbs, sign}
	x.graph.probabilities[x] = &probability{
		complement: func() *Node { return pickMapped(candidates, index, (*Node).exactComplement) },
	}
}

// pickMapped picks among f of each candidate. It is nil if any of those is.
func pickMapped(candidates []*Node, index *Node, f func(*Node) *Node) *Node {
	mapped := make([]*Node, len(candidates))
	for k, candidate := range candidates {
		mapped[k] = f(candidate)
		if mapped[k] == nil {
			return nil
		}
	}
	return pickByRow(mapped, index)
}
