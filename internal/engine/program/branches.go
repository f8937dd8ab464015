package program

import "slices"

// This file takes an event apart. "A or B" has two causes, and a search that follows one margin for both finds only the
// cause that looks nearer, in whatever units the two happen to have. So each cause gets a margin of its own.
//
// What is found here only tells a search where to look. A wrong guess, as of a factor's sign, costs time and nothing else.

const (
	// maxAlternatives bounds those of one "or", min or max. One with more is left whole.
	maxAlternatives = 64
	// maxCombinations bounds the ways to pick an alternative on both sides of an "and" or a sum.
	maxCombinations = 16
	// maxBranches are listed for one formula, from at most maxVisits of its nodes.
	maxBranches, maxVisits = 512, 20_000
)

// Branch is one way in which a condition can come about.
type Branch struct {
	// Holds is true on the branch, and Margin rises towards it.
	Holds, Margin *Node
}

// Causes returns the branches on which a condition is true. Those of (a > 1 or b > 2) and c > 3 are a > 1 and c > 3, and b > 2 and c > 3.
func (x *Node) Causes() []Branch { return newSplitter().causes(x.Holds(), true) }

// Branches returns the causes of each condition within x, and those of its opposite. A payoff such as max(s − k, 0) counts as the condition s > k.
func (x *Node) Branches() (all []Branch) {
	s := newSplitter()
	for _, condition := range x.conditions() {
		for _, branch := range slices.Concat(s.causes(condition, true), s.causes(condition, false)) {
			if len(all) < maxBranches && !slices.Contains(all, branch) {
				all = append(all, branch)
			}
		}
	}
	return all
}

// conditions lists those that x uses as numbers, the outermost first.
func (x *Node) conditions() (found []*Node) {
	met := map[*Node]bool{}
	if x.truth {
		found = append(found, x)
	}
	for pending := []*Node{x}; len(pending) > 0 && len(met) < maxVisits && len(found) < maxBranches; pending = pending[1:] {
		node := pending[0].unguarded()
		if met[node] || node.kind != opNode {
			continue
		}
		met[node] = true
		if node.op == opMax && (node.args[0].kind == constNode || node.args[1].kind == constNode) {
			found = append(found, node.args[0].Less(node.args[1]))
		}
		logical := node.op == opAnd || node.op == opOr || node.op == opNot
		for _, arg := range node.args {
			if arg.truth && !logical {
				found = append(found, arg)
			}
			pending = append(pending, arg)
		}
	}
	return found
}

// unguarded looks through what only stands by for faults: a rescue, or a choice between x and a constant that is not finite.
func (x *Node) unguarded() *Node {
	for {
		switch {
		case x.op != nil && x.op.rescue != nil:
			x = x.args[0]
		case x.op == opSelect && x.args[2].kind == constNode && !x.args[2].finiteConst():
			x = x.args[1]
		case x.op == opSelect && x.args[1].kind == constNode && !x.args[1].finiteConst():
			x = x.args[2]
		default:
			return x
		}
	}
}

// directed is a condition with the truth that is wanted of it, or a number with whether it should be high.
type directed struct {
	node *Node
	up   bool
}

// splitter remembers the nodes that it has taken apart, which may be shared. It holds nil for one with too many alternatives.
type splitter struct {
	branches map[directed][]Branch
	ways     map[directed][]*Node
	visits   int
}

func newSplitter() *splitter {
	return &splitter{branches: map[directed][]Branch{}, ways: map[directed][]*Node{}}
}

// causes returns the branches on which a condition has the wanted truth: its disjunctive normal form.
func (s *splitter) causes(condition *Node, wanted bool) []Branch {
	key := directed{condition.unguarded(), wanted}
	branches, known := s.branches[key]
	if !known && s.visits < maxVisits {
		s.visits++
		branches = s.splitCondition(key.node, wanted)
		s.branches[key] = branches
	}
	return branches
}

func (s *splitter) splitCondition(x *Node, wanted bool) []Branch {
	switch x.op {
	case opNot:
		return s.causes(x.args[0], !wanted)
	case opAnd, opOr:
		first, second := s.causes(x.args[0], wanted), s.causes(x.args[1], wanted)
		if (x.op == opOr) == wanted { // by De Morgan's law, an "and" fails if either side does
			return either(first, second)
		}
		return both(first, second)
	case opLess, opLessEqual:
		if wanted {
			return s.above(x.args[1].Sub(x.args[0]), x.op == opLess)
		}
		return s.above(x.args[0].Sub(x.args[1]), x.op == opLessEqual)
	case opEqual:
		distance := x.args[0].Sub(x.args[1]).Abs()
		if wanted {
			return []Branch{{Holds: x, Margin: distance.Neg()}}
		}
		return s.above(distance, true)
	}
	return nil
}

// above returns the branches on which a margin is above 0, or unless strictly also at 0.
func (s *splitter) above(margin *Node, strictly bool) (branches []Branch) {
	for _, way := range s.waysOrWhole(margin, true) {
		holds := way.GreaterEqual(way.Const(0))
		if strictly {
			holds = way.Positive()
		}
		branches = append(branches, Branch{Holds: holds, Margin: way})
	}
	return branches
}

func either(first, second []Branch) []Branch {
	if len(first)+len(second) > maxAlternatives {
		first = joined(first)
	}
	return slices.Concat(first, second)
}

func both(first, second []Branch) (branches []Branch) {
	if first == nil || second == nil {
		return slices.Concat(first, second)
	}
	if min(len(first), len(second)) > 1 && len(first)*len(second) > maxCombinations {
		first = joined(first)
	}
	for _, a := range first {
		for _, b := range second {
			branches = append(branches, Branch{Holds: a.Holds.And(b.Holds), Margin: a.Margin.Min(b.Margin)})
		}
	}
	return branches
}

// joined makes one branch of several.
func joined(branches []Branch) []Branch {
	if len(branches) == 0 {
		return nil
	}
	whole := branches[0]
	for _, b := range branches[1:] {
		whole = Branch{Holds: whole.Holds.Or(b.Holds), Margin: whole.Margin.Max(b.Margin)}
	}
	return []Branch{whole}
}

func (s *splitter) waysOrWhole(x *Node, greatest bool) []*Node {
	ways := s.waysOf(x, greatest)
	if ways == nil {
		return []*Node{x}
	}
	return ways
}

// waysOf returns nodes whose greatest is x, or whose least is. It is nil if they are too many.
func (s *splitter) waysOf(x *Node, greatest bool) []*Node {
	key := directed{x.unguarded(), greatest}
	ways, known := s.ways[key]
	if !known && s.visits < maxVisits {
		s.visits++
		ways = s.splitNumber(key.node, greatest)
		s.ways[key] = ways
	}
	if len(ways) == 1 {
		return []*Node{x}
	}
	return ways
}

func (s *splitter) splitNumber(x *Node, greatest bool) []*Node {
	switch {
	case x.op == opMax && greatest, x.op == opMin && !greatest:
		return s.alternatives(x, greatest)
	case x.op == opAbs && greatest:
		return s.bothSigns(x.args[0], func(way *Node) *Node { return way })
	case x.op == opMul && x.args[0] == x.args[1] && greatest:
		return s.bothSigns(x.args[0], func(way *Node) *Node { return way.Mul(way.Abs()) })
	}
	rises := x.risesWith()
	if rises == nil {
		return []*Node{x}
	}
	first := s.waysOf(x.args[0], greatest == rises[0])
	if len(rises) == 1 {
		return mapNodes(first, func(way *Node) *Node { return x.op.Apply(way) })
	}
	second := s.waysOf(x.args[1], greatest == rises[1])
	if min(len(first), len(second)) > 1 && len(first)*len(second) > maxCombinations {
		return nil
	}
	return combinations(first, second, func(a, b *Node) *Node { return x.op.Apply(a, b) })
}

// alternatives returns the ways of both arguments of a min or a max.
func (s *splitter) alternatives(x *Node, greatest bool) (ways []*Node) {
	for _, arg := range x.args {
		if arg.op == x.op && s.waysOf(arg, greatest) == nil {
			return nil
		}
		ways = append(ways, s.waysOrWhole(arg, greatest)...)
	}
	if len(ways) > maxAlternatives {
		return nil
	}
	return ways
}

// bothSigns returns the ways in which x is far above 0 or far below it, each passed through a rising function.
func (s *splitter) bothSigns(x *Node, rising func(*Node) *Node) []*Node {
	below := mapNodes(s.waysOrWhole(x, false), (*Node).Neg)
	return mapNodes(slices.Concat(s.waysOrWhole(x, true), below), rising)
}

// risesWith says for each argument whether x rises or falls with it. It is nil if x is not monotone. A random factor is taken to be positive.
func (x *Node) risesWith() []bool {
	positive := func(i int) bool { return x.args[i].kind != constNode || x.args[i].value > 0 }
	switch x.op {
	case opExp, opExpm1, opLog, opLog1p, opSqrt, opLogistic, opFloor, opRound:
		return []bool{true}
	case opNeg:
		return []bool{false}
	case opAdd, opMin, opMax:
		return []bool{true, true}
	case opSub:
		return []bool{true, false}
	case opDiv:
		return []bool{positive(1), !positive(0)}
	case opPow:
		return []bool{positive(1), true}
	case opMul:
		if x.args[0] != x.args[1] {
			return []bool{positive(1), positive(0)}
		}
	}
	return nil
}

func mapNodes(nodes []*Node, f func(*Node) *Node) (mapped []*Node) {
	for _, node := range nodes {
		mapped = append(mapped, f(node))
	}
	return mapped
}

// combinations joins each of the first with each of the second.
func combinations(first, second []*Node, join func(a, b *Node) *Node) (all []*Node) {
	for _, a := range first {
		for _, b := range second {
			all = append(all, join(a, b))
		}
	}
	return all
}
