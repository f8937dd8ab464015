package schedule

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A shortcut is a kernel that does the work of several nodes in one pass, with the very same roundings. This file
// chooses among them. window.go, lookup.go, likelihood.go and product.go have the larger patterns.
//
// Chunks and pilots are sized by Program.Steps and Program.Lanes, so those two decide how sums are rounded. They are
// counted without the shortcuts, and a new shortcut therefore leaves every trial as it was.
//
// To add one, write its kernel in maths/vec/gen, a method here that recognizes its pattern, an entry in the list of
// shortcuts.call, and a line among the operations of TestFusingChangesNoBit. A pattern may look behind a node only if
// that is no input, and should take in only nodes that are fusible, or they are computed twice.

// shortcuts holds what has been found out about a subgraph.
type shortcuts struct {
	*subgraph
	windows  map[node]window
	tables   map[node]shortTable
	products map[node]*product
	// sortedPlaces marks, for each sorting, the places that are read.
	sortedPlaces map[node][]bool
	ops          map[opKey]*program.Op
}

func findShortcuts(g *subgraph) *shortcuts {
	s := &shortcuts{
		subgraph:     g,
		windows:      map[node]window{},
		tables:       map[node]shortTable{},
		products:     map[node]*product{},
		sortedPlaces: map[node][]bool{},
		ops:          map[opKey]*program.Op{},
	}
	for _, x := range g.order {
		if !g.isInput(x) {
			s.classify(x)
		}
	}
	s.findProducts()
	return s
}

// classify records what x is, once its arguments have been classified.
func (s *shortcuts) classify(x node) {
	switch {
	case x.IsSort():
		s.sortedPlaces[x] = make([]bool, x.ResultCount())
	case x.Kind() == program.MemberNode && s.sortedPlaces[x.Group()] != nil:
		s.sortedPlaces[x.Group()][x.MemberIndex()] = true
	case x.Kind() == program.OpNode:
		if table, ok := s.asTable(x); ok {
			s.tables[x] = table
		} else if w, ok := s.asWindow(x); ok {
			s.windows[x] = w
		}
	}
}

// call computes x by the first shortcut that fits, and otherwise as fuse.go does.
func (s *shortcuts) call(x node) call {
	if p := s.products[x]; p != nil {
		return p.call(x)
	}
	if wanted := s.sortedPlaces[x]; wanted != nil {
		return call{kind: opStep, op: program.SortOp(wanted), args: x.Args()}
	}
	if table, ok := s.tables[x]; ok {
		return s.tableCall(table)
	}
	if w, ok := s.windows[x]; ok {
		return s.windowCall(w)
	}

	patterns := [...]func(node) (call, bool){
		s.selectCall,
		s.checkedSumCall,
		s.normalTermCall,
		s.clampCall,
		s.standardizeCall,
		s.addQuotientCall,
		s.addExpCall,
	}
	for _, pattern := range patterns {
		c, ok := pattern(x)
		if ok {
			return c
		}
	}
	return s.drawOrFusedCall(x)
}

// constants are the numbers that a shortcut's kernel holds. A short table has the most.
type constants [maxTableEntries + 2]float64

type opKey struct {
	name string
	bits [len(constants{})]uint64
}

// kernelCall is the call of a kernel that has no operation in the graph.
//
// Steps with the same name and constants share one operation, which then stays in the cache. So held must list every
// number that the kernel depends on.
func (s *shortcuts) kernelCall(name string, held constants, kernel program.Kernel, args ...node) call {
	key := opKey{name: name}
	for i, x := range held {
		key.bits[i] = math.Float64bits(x)
	}
	if s.ops[key] == nil {
		s.ops[key] = vectorizedOp(name, kernel)
	}
	return call{kind: opStep, op: s.ops[key], args: args}
}

func vectorizedOp(name string, kernel program.Kernel) *program.Op {
	return &program.Op{Name: name, Kernel: kernel, Traits: program.Traits{Vectorized: true}}
}

// drawOrFusedCall takes a uniform to a law's value in one pass, with the complement before and the law's location and
// scale after. If x is no such draw, it returns the fused call.
func (s *shortcuts) drawOrFusedCall(x node) call {
	c, ok := s.drawCall(x, noShift, 1)
	if ok {
		return c
	}
	fused := s.fusedCall(x)
	if fused.kind != affineStep || !s.isFusible(fused.args[0]) {
		return fused
	}
	c, ok = s.drawCall(fused.args[0], fused.shift, fused.scale)
	if ok {
		return c
	}
	return fused
}

// drawCall computes shift + scale·x, if x is op(u, 1 − u) for an operation that has a kernel for that.
func (s *shortcuts) drawCall(x node, shift, scale float64) (c call, ok bool) {
	op := x.Op()
	if op == nil || op.Traits.Draw == nil {
		return call{}, false
	}
	u := x.Arg(0)
	complement := x.Arg(1)
	if op.Traits.Reflected {
		u, complement = complement, u
	}
	if !s.computes(complement, program.OpSub) || !complement.Arg(0).Is(1) || complement.Arg(1) != u {
		return call{}, false
	}
	draw := op.Traits.Draw
	kernel := func(dst []float64, args [][]float64) { draw(dst, args[0], shift, scale) }
	return s.kernelCall(op.Name+"_draw", constants{shift, scale}, kernel, u), true
}

// constantArgument returns the index of the one of the two arguments of x that is a constant other than NaN.
func constantArgument(x node) (index int, ok bool) {
	for i, arg := range x.Args() {
		if arg.IsConst() && !math.IsNaN(valueOf(arg)) {
			return i, true
		}
	}
	return 0, false
}

// asBounded writes x as op(a, bound), in either order.
func asBounded(x node, op *program.Op) (a node, bound float64, ok bool) {
	if x.Op() != op {
		return nil, 0, false
	}
	i, ok := constantArgument(x)
	if !ok {
		return nil, 0, false
	}
	return x.Arg(1 - i), valueOf(x.Arg(i)), true
}

// clampCall takes the maximum with one constant, the minimum with another, or both in that order.
func (s *shortcuts) clampCall(x node) (c call, ok bool) {
	low := math.Inf(-1)
	high := math.Inf(1)
	inside := x
	if a, bound, ok := asBounded(inside, program.OpMin); ok {
		inside = a
		high = bound
	}
	if inside == x || s.isFusible(inside) {
		a, bound, ok := asBounded(inside, program.OpMax)
		if ok {
			inside = a
			low = bound
		}
	}
	if inside == x {
		return call{}, false
	}

	c, ok = s.wholeNumberCall(inside, low, high)
	if ok {
		return c, true
	}
	kernel := func(dst []float64, args [][]float64) { vec.Clamp(dst, args[0], low, high) }
	return s.kernelCall("clamp", constants{low, high}, kernel, inside), true
}

// wholeNumberCall clamps x = (start − ⌊−(factor·u)⌋) + offset, which is how a uniform becomes a whole number.
func (s *shortcuts) wholeNumberCall(x node, low, high float64) (c call, ok bool) {
	if !s.isFusibleOp(x, program.OpAdd) || !x.Arg(1).IsConst() {
		return call{}, false
	}
	difference := x.Arg(0)
	if !s.isFusibleOp(difference, program.OpSub) || !difference.Arg(0).IsConst() {
		return call{}, false
	}
	floor := difference.Arg(1)
	if !s.isFusibleOp(floor, program.OpFloor) || !s.isFusibleOp(floor.Arg(0), program.OpNeg) {
		return call{}, false
	}
	multiple := floor.Arg(0).Arg(0)
	u, factor, exact := multiple.ConstantFactor()
	if !exact || !s.isFusible(multiple) {
		return call{}, false
	}

	start := valueOf(difference.Arg(0))
	offset := valueOf(x.Arg(1))
	kernel := func(dst []float64, args [][]float64) { vec.Whole(dst, args[0], -factor, start, offset, low, high) }
	return s.kernelCall("whole", constants{factor, start, offset, low, high}, kernel, u), true
}

// addExpCall computes a + scale·exp(b), as a sum of prices or of likelihoods does.
func (s *shortcuts) addExpCall(x node) (c call, ok bool) {
	if x.Op() != program.OpAdd && x.Op() != program.OpSub {
		return call{}, false
	}
	sum := s.fusedCall(x)
	if sum.kind == opStep && x.Op() == program.OpAdd {
		sum.kind = addScaledStep
		sum.scale = 1
	}
	if sum.kind != addScaledStep || !s.isFusibleOp(sum.args[1], program.OpExp) {
		return call{}, false
	}
	scale := sum.scale
	kernel := func(dst []float64, args [][]float64) { vec.AddExp(dst, args[0], args[1], scale) }
	return s.kernelCall("add_exp", constants{scale}, kernel, sum.args[0], sum.args[1].Arg(0)), true
}

// isTrueDivision reports whether x is a quotient by a constant whose reciprocal is not exact. The divider is so slow
// that a sum before or after it costs nothing in the same pass.
func isTrueDivision(x node) bool {
	if x.Op() != program.OpDiv || !x.Arg(1).IsConst() {
		return false
	}
	_, _, exact := x.ConstantFactor()
	return !exact
}

// standardizeCall computes (a − centre) / divisor.
func (s *shortcuts) standardizeCall(x node) (c call, ok bool) {
	if !isTrueDivision(x) {
		return call{}, false
	}
	a := x.Arg(0)
	divisor := valueOf(x.Arg(1))
	centre := 0.0
	if s.isFusibleOp(a, program.OpSub) && a.Arg(1).IsConst() {
		centre = valueOf(a.Arg(1))
		a = a.Arg(0)
	}
	kernel := func(dst []float64, args [][]float64) { vec.Standardize(dst, args[0], centre, divisor) }
	return s.kernelCall("standardize", constants{centre, divisor}, kernel, a), true
}

// addQuotientCall computes a ± b / divisor.
func (s *shortcuts) addQuotientCall(x node) (c call, ok bool) {
	isSum := x.Op() == program.OpAdd
	if !isSum && x.Op() != program.OpSub {
		return call{}, false
	}
	fits := func(a, quotient node) bool { return !a.IsConst() && isTrueDivision(quotient) && s.isFusible(quotient) }
	a := x.Arg(0)
	quotient := x.Arg(1)
	if isSum && !fits(a, quotient) {
		a, quotient = quotient, a
	}
	if !fits(a, quotient) {
		return call{}, false
	}

	divisor := valueOf(quotient.Arg(1))
	if !isSum {
		divisor = -divisor
	}
	kernel := func(dst []float64, args [][]float64) { vec.AddQuotient(dst, args[0], args[1], divisor) }
	return s.kernelCall("add_quotient", constants{divisor}, kernel, a, quotient.Arg(0)), true
}
