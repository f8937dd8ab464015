package hamiltonian

// NUTS grows a path until it begins to turn back, so that nobody has to choose its length.
//
// # Doubling
//
// The path starts as one point. Each doubling tosses a coin for a direction in time, and adds as many points at that
// end as the path has already: 1, 2, 4, … The points are thus the leaves of a balanced binary tree, and any of them
// could have grown that same tree, with the same probability. That is what makes the chain reversible (Hoffman and
// Gelman 2014, section 3.1).
//
// # Stopping
//
// A subtree has made a U-turn if the sum ρ of its momenta points against the momentum at either of its ends
// (Betancourt 2017, appendix A.4). There are two cases:
//
//   - The new half, or a subtree of it, has turned. A path that started within that subtree would have stopped there,
//     and never have reached our start. So the new half is dropped, and the path ends.
//   - Only the whole tree has turned. The new half counts, and the path ends.
//
// # Choosing a point
//
// Hoffman and Gelman draw a slice variable. We weigh each point by e^−ΔH instead, as Betancourt does (appendix A.3),
// and choose as we go, so that only two points are ever stored:
//
//   - Within the new half, each leaf replaces the candidate with the probability weight ÷ (sum of the weights so far).
//     That leaves each the candidate in proportion to its weight.
//   - Once that half is complete, its candidate replaces the chain's choice with the probability
//     min(1, weight of the new half ÷ weight of the old). That favours the new half, which is further from the start,
//     and still leaves the target unchanged.
//
// # The recursion, as a stack
//
// BuildTree of the paper builds a left subtree, then a right one, and joins them. Here the leaves arrive one at a time.
// A stack holds the complete subtrees that still wait for their right sibling. It works as a binary counter does: the
// k-th leaf is pushed, and the top two are then joined once for each time that 2 divides k.
//
//	leaf   stack, by the number of leaves   subtrees tested
//	1      1
//	2      2                                1–2
//	3      2 1
//	4      4                                3–4, 1–4
//	5      4 1
//	6      4 2                              5–6
//
// These are the very subtrees that the recursion tests, in the same order.

// maxDepth is the most doublings, so a path has at most 1,023 steps.
const maxDepth = 10

// tree is the path of NUTS.
type tree struct {
	// old is the path before this doubling. Its last point is at the end that is growing.
	old subtree
	// oldWeight is the sum of the weights of its points.
	oldWeight float64
	// depth counts the doublings that are complete, so old has 2^depth points.
	depth int

	// stack has the complete subtrees of the new half, the largest first.
	stack []subtree
	// newLeaves counts the points of the new half.
	newLeaves int
	// newWeight is the sum of their weights.
	newWeight float64
	// candidate is the one among them that has been chosen so far.
	candidate position
}

func (m *mover) newTree() tree {
	// The memory of the stack is made once. Pushing and popping only change its length.
	stack := make([]subtree, maxDepth+1)
	for i := range stack {
		stack[i] = newSubtree(m.target.Size)
	}
	return tree{old: newSubtree(m.target.Size), stack: stack[:0], candidate: m.newPosition()}
}

// startTree makes a tree of the path's first point, and begins the first doubling.
func (c *chainState) startTree() {
	c.path.backward.copyFrom(&c.path.forward)
	c.tree.old.setLeaf(c.path.forward.momentum)
	c.tree.oldWeight = 1 // the start has ΔH = 0
	c.tree.depth = 0
	c.startDoubling()
}

// startDoubling chooses the end that grows next, and empties the new half.
func (c *chainState) startDoubling() {
	tip := &c.path.forward
	c.path.stepSize = c.tuning.stepSize.value
	if c.uniforms.next() < 0.5 {
		tip = &c.path.backward
		c.path.stepSize = -c.path.stepSize
	}
	if tip != c.path.tip {
		c.tree.old.reverse()
	}
	c.path.tip = tip

	c.tree.stack = c.tree.stack[:0]
	c.tree.newLeaves = 0
	c.tree.newWeight = 0
}

// addLeaf adds the tip of the path, of weight e^−ΔH, to the new half. It reports whether the path goes on.
func (c *chainState) addLeaf(weight float64) bool {
	t := &c.tree

	t.newWeight += weight
	if t.newLeaves == 0 || c.uniforms.next()*t.newWeight < weight {
		c.keepEndOfStep(&t.candidate)
	}

	turned := t.push(c.path.tip.momentum)
	if turned {
		return false
	}
	if t.newLeaves < 1<<t.depth {
		return true
	}
	return c.endDoubling()
}

// endDoubling joins the new half, which is complete and has not turned, to the old. It reports whether the path goes
// on.
func (c *chainState) endDoubling() bool {
	t := &c.tree

	if c.uniforms.next()*t.oldWeight < t.newWeight {
		// An exchange saves a copy. The next leaf overwrites the candidate.
		c.current, t.candidate = t.candidate, c.current
	}
	t.oldWeight += t.newWeight
	t.depth++

	turned := t.old.join(&t.stack[0])
	if turned || t.depth >= c.tuning.depthLimit {
		return false
	}
	c.startDoubling()
	return true
}

// push puts a leaf on the stack, and joins the subtrees that it completes. It reports whether any of them has turned.
func (t *tree) push(momentum []float64) (turned bool) {
	t.stack = t.stack[:len(t.stack)+1]
	t.stack[len(t.stack)-1].setLeaf(momentum)
	t.newLeaves++

	for count := t.newLeaves; count%2 == 0; count /= 2 {
		top := len(t.stack) - 1
		turned = t.stack[top-1].join(&t.stack[top])
		if turned {
			return true
		}
		t.stack = t.stack[:top]
	}
	return false
}

// subtree is what the U-turn test needs to know of 2^k points in a row.
type subtree struct {
	// sum is ρ, the sum of their momenta.
	sum []float64
	// first is the momentum at one end.
	first []float64
	// last is that at the other end, where a further subtree can be joined.
	last []float64
}

func newSubtree(size int) subtree {
	return subtree{sum: make([]float64, size), first: make([]float64, size), last: make([]float64, size)}
}

// setLeaf makes it the subtree of a single point.
func (s *subtree) setLeaf(momentum []float64) {
	for j, r := range momentum {
		s.sum[j] = r
		s.first[j] = r
		s.last[j] = r
	}
}

// reverse lets it grow at its other end. The test treats both ends alike, so their order in time does not matter.
func (s *subtree) reverse() {
	s.first, s.last = s.last, s.first
}

// join extends s by the subtree that follows its last point, and reports whether they have made a U-turn.
//
// A path that has gone just once round an orbit looks as if it had not turned. So, as in Stan, two more sets of points
// are tested beside the whole: each of the two subtrees, with the nearest point of the other.
func (s *subtree) join(next *subtree) (turned bool) {
	var whole, left, right uTurnTest
	for j, sum := range s.sum {
		joined := sum + next.sum[j]
		whole = whole.add(joined, s.first[j], next.last[j])
		left = left.add(sum+next.first[j], s.first[j], next.first[j])
		right = right.add(s.last[j]+next.sum[j], s.last[j], next.last[j])

		s.sum[j] = joined
		s.last[j] = next.last[j]
	}
	return whole.turned() || left.turned() || right.turned()
}

// uTurnTest has the dot products of ρ with the momenta at the two ends of a run of points.
type uTurnTest struct {
	withFirst float64
	withLast  float64
}

// add takes in one coordinate of the three vectors.
func (t uTurnTest) add(rho, first, last float64) uTurnTest {
	return uTurnTest{withFirst: t.withFirst + float64(rho*first), withLast: t.withLast + float64(rho*last)}
}

// turned is false only if both ends still move along ρ. So a NaN ends the path too.
func (t uTurnTest) turned() bool {
	return !(t.withFirst > 0 && t.withLast > 0)
}
