package program

// Dependencies returns the outputs and all the nodes that they depend on, each once and after its arguments. It does
// not look behind a node for which isLeaf holds.
//
// The order is depth first: a·b + c·d gives a, b, a·b, c, d, c·d and the sum. So a long sum that is computed in this
// order consumes each term as soon as it is made.
func Dependencies(outputs []*Node, isLeaf func(*Node) bool) []*Node {
	w := walk{isLeaf: isLeaf, met: nodeSet{}}
	for _, output := range outputs {
		w.meet(output)
		w.finishStack()
	}
	return w.order
}

// Leaves returns those of the [Dependencies] for which isLeaf holds, in the same order.
func Leaves(outputs []*Node, isLeaf func(*Node) bool) []*Node {
	var leaves []*Node
	for _, node := range Dependencies(outputs, isLeaf) {
		if isLeaf(node) {
			leaves = append(leaves, node)
		}
	}
	return leaves
}

// walk is a depth-first search. It keeps its own stack, because a chain of nodes may be a million deep.
type walk struct {
	isLeaf func(*Node) bool
	met    nodeSet
	stack  []visit
	order  []*Node
}

// visit is a node that waits for its arguments.
type visit struct {
	node      *Node
	unvisited []*Node
}

func (w *walk) meet(node *Node) {
	word, bit := w.met.locate(node)
	if *word&bit != 0 {
		return
	}
	*word |= bit
	if w.isLeaf(node) {
		w.order = append(w.order, node)
	} else {
		w.stack = append(w.stack, visit{node, node.args})
	}
}

func (w *walk) finishStack() {
	for len(w.stack) > 0 {
		top := &w.stack[len(w.stack)-1]
		if len(top.unvisited) == 0 {
			w.order = append(w.order, top.node)
			w.stack = w.stack[:len(w.stack)-1]
			continue
		}
		arg := top.unvisited[0]
		top.unvisited = top.unvisited[1:]
		w.meet(arg)
	}
}

// nodeSet has a bit for each node, in pages that are made as they are touched. So walking a small part of a large graph
// costs little.
type nodeSet map[int32]*[wordsPerPage]uint64

const (
	bitsPerWord  = 64
	wordsPerPage = 64
	nodesPerPage = bitsPerWord * wordsPerPage
)

// locate returns the word that holds a node's bit, and the mask of that bit.
func (s nodeSet) locate(node *Node) (word *uint64, bit uint64) {
	page := s[node.id/nodesPerPage]
	if page == nil {
		page = new([wordsPerPage]uint64)
		s[node.id/nodesPerPage] = page
	}
	place := uint32(node.id) % nodesPerPage
	return &page[place/bitsPerWord], 1 << (place % bitsPerWord)
}

// captures returns the nodes from outside that a body uses: those that are not constant, do not depend on the body's
// parameters, and are read by a node that does, or are outputs. They can be computed once, however often the body runs.
//
// The nodes up to number lastOuter must be known not to depend on the parameters, other than by being one.
func captures(outputs, parameters []*Node, lastOuter int32) []*Node {
	varies := map[*Node]bool{}
	for _, parameter := range parameters {
		varies[parameter] = true
	}

	var captured []*Node
	listed := map[*Node]bool{}
	capture := func(nodes []*Node) {
		for _, node := range nodes {
			if !varies[node] && !listed[node] && !node.IsConst() {
				captured = append(captured, node)
				listed[node] = true
			}
		}
	}

	isOuter := func(node *Node) bool { return node.id <= lastOuter }
	for _, node := range Dependencies(outputs, isOuter) {
		if !isOuter(node) && anyIn(varies, node.args) {
			varies[node] = true
			capture(node.args)
		}
	}
	capture(outputs)
	return captured
}

// anyIn reports whether any of the nodes is in the set.
func anyIn(set map[*Node]bool, nodes []*Node) bool {
	for _, node := range nodes {
		if set[node] {
			return true
		}
	}
	return false
}
