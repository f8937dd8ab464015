// Package program is the block engine: a small compiler, and the machine that runs its output.
//
// Formulas and laws are built as a Graph of scalar operations. Building folds constants, and
// gives equal subexpressions one Node. Compile orders the nodes that some outputs need, and
// gives each a register, which is a column with a number for every sample of a block (a lane).
// A Machine then runs the steps in turn, each on whole columns, so the cost of choosing
// the next step is shared by up to 1,024 samples.
//
// Program.String lists the steps. For exp(2·x + 1) > y they are:
//
//	r0 = input 1
//	r1 = input 0
//	r1 = 2 * r1 + 1
//	r1 = exp(r1)
//	r1 = less(r0, r1)
//	return r1
package program

import (
	"math"
	"slices"
)

// Kernel computes dst from args, element by element. dst may be one of args.
type Kernel func(dst []float64, args [][]float64)

// Op is an operation. Nodes with the same Op and arguments are one node.
type Op struct {
	// Name is for listings and messages. Two operations may share one, as those that hold tables do.
	Name   string
	Kernel Kernel
	// LogAbs, if set, gives the log of the result's size, also where the result overflows.
	LogAbs func(args ...*Node) *Node
	// FarLog, if set, gives that only where the result of one argument overflows or underflows.
	FarLog func(x *Node) *Node
	// Slope gives its derivatives. Without one, no gradient can pass through it.
	Slope Slope
	// loop is set for the operation that runs one. apart says that a group writes its results before it has read all its arguments.
	loop  *Loop
	apart bool
	truth bool // the result is 0, 1 or NaN
	// rescue is set if the result is the first argument, but for where that has failed; see rescue.go.
	rescue *carefulWay
	// vector says that a whole register of lanes costs little more than one. The rest is for shortcuts; see WithDraw and WithinUnit.
	vector, reflected, unit bool
	draw                    func(dst, u []float64, shift, scale float64)
	table                   []float64 // that it looks up
	// sum is set for the operation that adds up rows, with the steps that this takes.
	sum   *rowSum
	steps int
}

// Graph owns nodes. It is not safe for concurrent use; compiled programs are.
type Graph struct {
	nodes  int32
	work   int
	shared map[nodeKey]*Node
	consts map[constKey]*Node
	inputs map[int32]*Node

	logs          map[*Node]signedLog
	probabilities map[*Node]*probability

	// entries are those of the columns and picks of templates. stored counts the numbers in the columns.
	entries          map[*Node]*entries
	stored, rowSteps int

	// Smooth says that gradients will be taken, so that what has none of its own must be built with a stand-in. See Sloping.
	Smooth bool
	// Literal turns every optimization of the schedule off: each node is one step, no state is updated in place, and no lane runs alone.
	// It changes no bit, and the tests hold the optimizations against it.
	Literal bool
	// OnRewrite, if not nil, is called when a sum with an exponential, as in log(1 + eˣ) or 1 / (1 + eˣ), is built in a form that cannot overflow.
	OnRewrite func()

	splitting bool // a constant that is out of range
	rescuing  bool // new nodes are careful ones

	spareNodes []Node
	spareArgs  []*Node
	foldValues []float64
	foldArgs   [][]float64
	foldedRows []float64
}

const (
	// maxSharedArity is the most arguments with which a node is still looked up before it is made.
	maxSharedArity = 4
	// maxListedUsers of a node are found from the node itself, and any more in Graph.shared.
	maxListedUsers = 6
)

type nodeKey struct {
	op   *Op
	args [maxSharedArity]int32
}

type constKey struct {
	bits  uint64
	truth bool
}

type nodeKind uint8

const (
	constNode nodeKind = iota
	inputNode
	opNode
	parameterNode // of a Function
	groupNode     // an operation with several results
	memberNode    // one result of a group
)

// Node is a value that each sample has.
type Node struct {
	graph *Graph
	op    *Op
	args  []*Node
	// firstUser and nextUser link the nodes whose newest argument is one and the same.
	firstUser, nextUser *Node

	value   float64 // of a constant
	id      int32   // from 1; arguments come before their users
	input   int32   // an input's index, a member's, or a group's number of results
	kind    nodeKind
	truth   bool
	hazards hazards
	hasLog  bool // its logarithm is known apart from its value
	local   bool // it depends on a parameter of a Function
	// careful says that it was made for a rescue, and so is not at hand in the program that is usually run.
	careful bool
	// atomless is set by MarkAtomless.
	atomless bool
	// byRow says that it is a part of a template, and column that it depends on nothing but the row.
	byRow, column bool
}

// NewGraph returns an empty graph.
func NewGraph() *Graph {
	return &Graph{
		shared: map[nodeKey]*Node{}, consts: map[constKey]*Node{}, inputs: map[int32]*Node{},
		logs: map[*Node]signedLog{}, probabilities: map[*Node]*probability{},
	}
}

// Size is the number of nodes, with some for each column, and so a measure of memory.
func (g *Graph) Size() int { return int(g.nodes) + g.stored/entriesPerNode }

// Age is that of its newest node.
func (g *Graph) Age() int { return int(g.nodes) }

// Age numbers the nodes of a graph in the order of their making, from 1.
func (x *Node) Age() int { return int(x.id) }

// RowSteps is the number of operations that its sums over rows take for one sample.
func (g *Graph) RowSteps() int { return g.rowSteps }

// Work is the number of operations applied, shared and folded ones included: a measure of time.
func (g *Graph) Work() int { return g.work }

func (g *Graph) noteRewrite() {
	if g.OnRewrite != nil {
		g.OnRewrite()
	}
}

// Spend adds to Work what was done apart from the graph.
func (g *Graph) Spend(work int) { g.work += work }

func (g *Graph) add(node Node) *Node {
	if len(g.spareNodes) == 0 {
		g.spareNodes = make([]Node, g.batch())
	}
	g.nodes++
	added := &g.spareNodes[0]
	node.graph, node.id, node.local = g, g.nodes, node.local || slices.ContainsFunc(node.args, (*Node).Local)
	node.careful = g.rescuing && node.kind == opNode
	*added, g.spareNodes = node, g.spareNodes[1:]
	return added
}

// batch is how many nodes or arguments to allocate at once.
func (g *Graph) batch() int { return min(4096, 16+int(g.nodes)) }

// Const returns the node that has the same value for all samples.
func (g *Graph) Const(value float64) *Node { return g.constant(value, false) }

// Truth returns a constant condition. Unlike a plain 0, a false one annuls a product.
func (g *Graph) Truth(holds bool) *Node {
	if holds {
		return g.constant(1, true)
	}
	return g.constant(0, true)
}

func (g *Graph) constant(value float64, truth bool) *Node {
	key := constKey{math.Float64bits(value), truth}
	node := g.consts[key]
	if node == nil {
		node = g.add(Node{kind: constNode, value: value, truth: truth})
		g.consts[key] = node
	}
	return node
}

// Input returns the column that a Source supplies under this index.
func (g *Graph) Input(index int) *Node {
	node := g.inputs[int32(index)]
	if node == nil {
		node = g.add(Node{kind: inputNode, input: int32(index)})
		g.inputs[node.input] = node
	}
	return node
}

// Apply returns the node op(args...). If all arguments are constant, it runs
// the kernel at once, so that a folded value has the bits of a computed one.
func (op *Op) Apply(args ...*Node) *Node {
	g := args[0].graph
	g.work++
	if AllConst(args...) {
		return g.folded(op, args, g.fold(op, args))
	}
	if g.entries != nil {
		if column := g.foldRows(op, args); column != nil {
			return column
		}
	}
	if len(args) > maxSharedArity {
		return g.operation(op, args)
	}
	// An equal node would be among the users of the newest argument. Most nodes have
	// few users and have just been made, so this is far quicker than one great map.
	newest := args[0]
	for _, arg := range args {
		if newest.kind == constNode || arg.id > newest.id && arg.kind != constNode {
			newest = arg
		}
	}
	users := 0
	for user := newest.firstUser; user != nil; user, users = user.nextUser, users+1 {
		if user.op == op && slices.Equal(user.args, args) {
			return user
		}
	}
	if users < maxListedUsers {
		node := g.operation(op, args)
		newest.firstUser, node.nextUser = node, newest.firstUser
		return node
	}
	key := nodeKey{op: op}
	for i, arg := range args {
		key.args[i] = arg.id
	}
	if g.shared[key] == nil {
		g.shared[key] = g.operation(op, args)
	}
	return g.shared[key]
}

func (g *Graph) operation(op *Op, args []*Node) *Node {
	if len(g.spareArgs) < len(args) {
		g.spareArgs = make([]*Node, len(args)+g.batch())
	}
	own := g.spareArgs[:len(args):len(args)]
	g.spareArgs = g.spareArgs[copy(own, args):]
	return g.add(Node{kind: opNode, op: op, args: own, truth: op.truth, hazards: hazardsOf(op, args), byRow: slices.ContainsFunc(args, (*Node).varies)})
}

func (g *Graph) fold(op *Op, args []*Node) float64 {
	g.foldValues, g.foldArgs = append(g.foldValues[:0], 0), g.foldArgs[:0]
	for _, arg := range args {
		g.foldValues = append(g.foldValues, arg.value)
	}
	for i := range args {
		g.foldArgs = append(g.foldArgs, g.foldValues[i+1:i+2])
	}
	op.Kernel(g.foldValues[:1], g.foldArgs)
	return g.foldValues[0]
}

// Graph returns the graph that owns the node.
func (x *Node) Graph() *Graph { return x.graph }

// Const returns a constant in the node's graph.
func (x *Node) Const(value float64) *Node { return x.graph.Const(value) }

// Value returns the node's value, if it is constant.
func (x *Node) Value() (value float64, constant bool) { return x.value, x.kind == constNode }

// Is reports whether the node is this constant. A condition that is so in some rows only becomes their Undecided one.
func (x *Node) Is(value float64) bool {
	if x.column && x.truth {
		x.graph.entries[x].rows.undecided = x
	}
	return x.kind == constNode && x.value == value
}

// AllConst reports whether every node is constant.
func AllConst(nodes ...*Node) bool {
	for _, node := range nodes {
		if node.kind != constNode {
			return false
		}
	}
	return true
}

// Values returns the nodes' values, if all are constant.
func Values(nodes ...*Node) (values []float64, constant bool) {
	if !AllConst(nodes...) {
		return nil, false
	}
	values = make([]float64, len(nodes))
	for i, node := range nodes {
		values[i] = node.value
	}
	return values, true
}

// IsInput reports whether x is an input itself.
func (x *Node) IsInput() bool { return x.kind == inputNode }

// Operand returns y if x is op(y), and otherwise nil.
func (x *Node) Operand(op *Op) *Node {
	if x.op != op {
		return nil
	}
	return x.args[0]
}
