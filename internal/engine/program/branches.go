package program

import "slices"

// This file takes an event apart. "A or B" has two causes, and a search that follows one margin for both finds only the
// cause that looks nearer, in whatever units the two happen to have. So each cause gets a margin of its own.
//
// The causes are the terms of the event's disjunctive normal form: an "or" of "and"s. Comparisons are taken apart too,
// for max(a, b) > 4 is a > 4 or b > 4, and |a| > 4 is a > 4 or −a > 4.
//
// What is found here only tells a search where to look. A wrong guess, as of a factor's sign, costs time and nothing
// else.

const (
	// maxAlternatives bounds those of one "or", min or max. One with more is left whole.
	maxAlternatives = 64
	// maxCombinations bounds the ways to pick an alternative on both sides of an "and" or a sum.
	maxCombinations = 16
	// maxProducts of margins are taken apart by their signs.
	maxProducts = 8
	// maxBranches are listed for one formula.
	maxBranches = 512
	// maxVisits of a formula's nodes are looked at.
	maxVisits = 20_000
)

// Branch is one way in which a condition can come about.
type Branch struct {
	// Holds is true on the branch.
	Holds *Node
	// Margin rises towards it.
	Margin *Node
}

// Causes returns the branches on which a condition is true. Those of (a > 1 or b > 2) and c > 3 are a > 1 and c > 3,
// and b > 2 and c > 3.
func (x *Node) Causes() []Branch { return newCauseFinder().causes(x.Holds(), true) }

// Branches returns the causes of each condition within x, and those of its opposite. A payoff such as max(s − k, 0)
// counts as the condition s > k.
func (x *Node) Branches() []Branch {
	var all []Branch
	f := newCauseFinder()
	for _, condition := range x.conditionsWithin() {
		for _, branch := range slices.Concat(f.causes(condition, true), f.causes(condition, false)) {
			if len(all) < maxBranches && !slices.Contains(all, branch) {
				all = append(all, branch)
			}
		}
	}
	return all
}

// conditionsWithin lists the conditions that x uses as numbers, the outermost first.
func (x *Node) conditionsWithin() []*Node {
	var found []*Node
	if x.isCondition {
		found = append(found, x)
	}
	met := map[*Node]bool{}
	queue := []*Node{x}
	for len(queue) > 0 && len(met) < maxVisits && len(found) < maxBranches {
		node := queue[0].withoutFallbacks()
		queue = queue[1:]
		if met[node] || node.kind != OpNode {
			continue
		}
		met[node] = true

		if node.op == OpMax && slices.ContainsFunc(node.args, (*Node).IsConst) {
			found = append(found, node.args[0].Less(node.args[1]))
		}
		joinsConditions := node.op == OpAnd || node.op == OpOr || node.op == OpNot
		for _, arg := range node.args {
			if arg.isCondition && !joinsConditions {
				found = append(found, arg)
			}
			queue = append(queue, arg)
		}
	}
	return found
}

// withoutFallbacks looks through what only stands by for faults: a rescue, or a choice between x and a constant that is
// not finite.
func (x *Node) withoutFallbacks() *Node {
	for {
		switch {
		case x.isRescue():
			x = x.args[0]
		case x.op == OpSelect && x.args[2].isNonFiniteConst():
			x = x.args[1]
		case x.op == OpSelect && x.args[1].isNonFiniteConst():
			x = x.args[2]
		default:
			return x
		}
	}
}

// causeFinder remembers the nodes that it has taken apart, which may be shared.
type causeFinder struct {
	branches map[wantedTruth][]Branch
	// ways holds nil for a number with too many of them.
	ways     map[wantedExtreme][]*Node
	visits   int
	products int
}

type wantedTruth struct {
	condition *Node
	truth     bool
}

type wantedExtreme struct {
	number  *Node
	extreme extreme
}

func newCauseFinder() *causeFinder {
	return &causeFinder{branches: map[wantedTruth][]Branch{}, ways: map[wantedExtreme][]*Node{}}
}

// causes returns the branches on which a condition has the wanted truth.
func (f *causeFinder) causes(condition *Node, wanted bool) []Branch {
	key := wantedTruth{condition.withoutFallbacks(), wanted}
	branches, known := f.branches[key]
	if !known && f.visits < maxVisits {
		f.visits++
		branches = f.findCauses(key.condition, wanted)
		f.branches[key] = branches
	}
	return branches
}

func (f *causeFinder) findCauses(x *Node, wanted bool) []Branch {
	switch x.op {
	case OpNot:
		return f.causes(x.args[0], !wanted)
	case OpAnd, OpOr:
		first := f.causes(x.args[0], wanted)
		second := f.causes(x.args[1], wanted)
		// An "or" is true if either side is. By De Morgan's law, an "and" is false if either side is.
		if (x.op == OpOr) == wanted {
			return either(first, second)
		}
		return both(first, second)
	case OpLess, OpLessEqual:
		if wanted {
			return f.aboveZero(x.args[1].Sub(x.args[0]), x.op == OpLess)
		}
		return f.aboveZero(x.args[0].Sub(x.args[1]), x.op == OpLessEqual)
	case OpEqual:
		distance := x.args[0].Sub(x.args[1]).Abs()
		if wanted {
			return []Branch{{Holds: x, Margin: distance.Neg()}}
		}
		return f.aboveZero(distance, true)
	}
	return nil
}

// aboveZero returns the branches on which a margin is above 0, or unless strictly also at 0.
func (f *causeFinder) aboveZero(margin *Node, strictly bool) []Branch {
	first, second := margin.randomFactors()
	if first != nil && f.products < maxProducts {
		f.products++
		// A product is positive where its factors agree in sign.
		bothPositive := both(f.aboveZero(first, strictly), f.aboveZero(second, strictly))
		bothNegative := both(f.aboveZero(first.Neg(), strictly), f.aboveZero(second.Neg(), strictly))
		return either(bothPositive, bothNegative)
	}

	var branches []Branch
	for _, way := range f.waysOrWhole(margin, greatest) {
		holds := way.GreaterEqual(way.Const(0))
		if strictly {
			holds = way.Positive()
		}
		branches = append(branches, Branch{Holds: holds, Margin: way})
	}
	return branches
}

// randomFactors returns two different nodes, neither constant, whose product is x. They are nil if there are none.
func (x *Node) randomFactors() (first, second *Node) {
	product := x.withoutFallbacks()
	negated := product.op == OpSub && product.args[0].Is(0)
	if negated {
		product = product.args[1].withoutFallbacks()
	}
	if product.op != OpMul || product.IsSquare() || slices.ContainsFunc(product.args, (*Node).IsConst) {
		return nil, nil
	}
	if negated {
		return product.args[0].Neg(), product.args[1]
	}
	return product.args[0], product.args[1]
}

// either returns the branches of an "or".
func either(first, second []Branch) []Branch {
	if len(first)+len(second) > maxAlternatives {
		first = asOneBranch(first)
	}
	return slices.Concat(first, second)
}

// both returns the branches of an "and": each of the first with each of the second. A side of which nothing is known
// is left out.
func both(first, second []Branch) []Branch {
	if first == nil || second == nil {
		return slices.Concat(first, second)
	}
	if tooManyCombinations(len(first), len(second)) {
		first = asOneBranch(first)
	}
	var branches []Branch
	for _, a := range first {
		for _, b := range second {
			branches = append(branches, Branch{Holds: a.Holds.And(b.Holds), Margin: a.Margin.Min(b.Margin)})
		}
	}
	return branches
}

func tooManyCombinations(first, second int) bool {
	return min(first, second) > 1 && first*second > maxCombinations
}

// asOneBranch returns a list of one branch, which holds where any of these does.
func asOneBranch(branches []Branch) []Branch {
	if len(branches) == 0 {
		return nil
	}
	whole := branches[0]
	for _, b := range branches[1:] {
		whole = Branch{Holds: whole.Holds.Or(b.Holds), Margin: whole.Margin.Max(b.Margin)}
	}
	return []Branch{whole}
}

// waysOrWhole is waysOf, but gives x itself if they are too many.
func (f *causeFinder) waysOrWhole(x *Node, e extreme) []*Node {
	ways := f.waysOf(x, e)
	if ways == nil {
		return []*Node{x}
	}
	return ways
}

// waysOf returns nodes whose greatest is x, or whose least is. It is nil if they are too many.
func (f *causeFinder) waysOf(x *Node, e extreme) []*Node {
	key := wantedExtreme{x.withoutFallbacks(), e}
	ways, known := f.ways[key]
	if !known && f.visits < maxVisits {
		f.visits++
		ways = f.findWays(key.number, e)
		f.ways[key] = ways
	}
	if len(ways) == 1 {
		return []*Node{x}
	}
	return ways
}

func (f *causeFinder) findWays(x *Node, e extreme) []*Node {
	switch {
	case e.isTakenBy(x):
		return f.alternatives(x, e)
	case x.op == OpAbs && e == greatest:
		return f.waysOfAbs(x.args[0])
	case x.IsSquare() && e == greatest:
		// a·|a| is the square where a is positive, and keeps rising with a where it is not.
		return mapNodes(f.waysOfAbs(x.args[0]), func(way *Node) *Node { return way.Mul(way.Abs()) })
	}

	// A monotone function of an extreme is an extreme of that function: exp(max(a, b)) = max(exp(a), exp(b)).
	rises := x.risesWith()
	if rises == nil {
		return []*Node{x}
	}
	first := f.waysOf(x.args[0], e.ofArgument(rises[0]))
	if len(rises) == 1 {
		return mapNodes(first, func(way *Node) *Node { return x.op.Apply(way) })
	}
	second := f.waysOf(x.args[1], e.ofArgument(rises[1]))
	if tooManyCombinations(len(first), len(second)) {
		return nil
	}
	return combinations(first, second, func(a, b *Node) *Node { return x.op.Apply(a, b) })
}

// alternatives returns the ways of both arguments of a min or a max.
func (f *causeFinder) alternatives(x *Node, e extreme) []*Node {
	var ways []*Node
	for _, arg := range x.args {
		// The max of a long vector is a chain of them. If a part of the chain has too many ways, so has the whole.
		if arg.op == x.op {
			ofChain := f.waysOf(arg, e)
			if ofChain == nil {
				return nil
			}
		}
		ways = append(ways, f.waysOrWhole(arg, e)...)
	}
	if len(ways) > maxAlternatives {
		return nil
	}
	return ways
}

// waysOfAbs returns nodes whose greatest is |x|: the ways in which x is far above 0, and those in which −x is.
func (f *causeFinder) waysOfAbs(x *Node) []*Node {
	below := mapNodes(f.waysOrWhole(x, least), (*Node).Neg)
	return slices.Concat(f.waysOrWhole(x, greatest), below)
}

// risesWith says for each argument whether x rises or falls with it. It is nil if x is not monotone. A random factor is
// taken to be positive.
func (x *Node) risesWith() []bool {
	positive := func(i int) bool { return !x.args[i].IsConst() || x.args[i].value > 0 }
	switch x.op {
	case OpExp, OpExpm1, OpLog, OpLog1p, OpSqrt, OpLogistic, OpFloor, OpRound:
		return []bool{true}
	case OpNeg:
		return []bool{false}
	case OpAdd, OpMin, OpMax:
		return []bool{true, true}
	case OpSub:
		return []bool{true, false}
	case OpDiv:
		return []bool{positive(1), !positive(0)}
	case OpPow:
		return []bool{positive(1), true}
	case OpMul:
		if !x.IsSquare() {
			return []bool{positive(1), positive(0)}
		}
	}
	return nil
}

// combinations joins each of the first with each of the second.
func combinations(first, second []*Node, join func(a, b *Node) *Node) []*Node {
	var all []*Node
	for _, a := range first {
		for _, b := range second {
			all = append(all, join(a, b))
		}
	}
	return all
}
