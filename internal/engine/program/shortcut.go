package program

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file, with window.go, lookup.go, likelihood.go and product.go, finds the kernels that do several steps in one pass. None changes a bit.
//
// Chunks and pilots are sized by Program.Steps and Program.Lanes, so those two decide how sums are rounded. They are counted
// without the shortcuts, and a new shortcut therefore leaves every trial as it was.

// shortcuts holds what has been found out about a schedule.
type shortcuts struct {
	fuser
	windows  map[*Node]window
	tables   map[*Node]shortTable
	products map[*Node]*product
	// places marks those that are read of each sorted vector.
	places map[*Node][]bool
	ops    map[opKey]*Op
}

func findShortcuts(f fuser, order []*Node) *shortcuts {
	s := &shortcuts{fuser: f, windows: map[*Node]window{}, tables: map[*Node]shortTable{}, products: map[*Node]*product{}, places: map[*Node][]bool{}, ops: map[opKey]*Op{}}
	for _, x := range order {
		if f.leaf(x) {
			continue
		} else if x.kind == groupNode && x.op.Name == "sort" {
			s.places[x] = make([]bool, len(x.args))
		} else if x.kind == memberNode && s.places[x.args[0]] != nil {
			s.places[x.args[0]][x.input] = true
		} else if x.kind != opNode {
			continue
		} else if t, ok := s.tableOf(x); ok {
			s.tables[x] = t
		} else if w, ok := s.windowOf(x); ok {
			s.windows[x] = w
		}
	}
	s.findProducts(order)
	return s
}

// constants are those that a shortcut's kernel holds.
type constants [fewEntries + 2]float64

type opKey struct {
	name string
	bits [len(constants{})]uint64
}

// by is the call of a kernel that has no operation in the graph. Steps with the same name and constants share one, which then stays in the cache.
func (s *shortcuts) by(name string, held constants, kernel Kernel, args ...*Node) call {
	key := opKey{name: name}
	for i, x := range held {
		key.bits[i] = math.Float64bits(x)
	}
	if s.ops[key] == nil {
		s.ops[key] = &Op{Name: name, Kernel: kernel, vector: true}
	}
	return call{kind: opStep, op: s.ops[key], args: args}
}

func (s *shortcuts) call(x *Node) call {
	if p := s.products[x]; p != nil {
		return p.call(x)
	} else if wanted := s.places[x]; wanted != nil {
		return call{kind: opStep, op: sortOp(wanted), args: x.args}
	} else if t, ok := s.tables[x]; ok {
		return s.lookUp(t)
	} else if w, ok := s.windows[x]; ok {
		return s.window(w)
	}
	for _, shortcut := range [...]func(*Node) (call, bool){s.selection, s.checkedSum, s.normalTerm, s.clamp, s.quotient, s.exponentialSum} {
		if c, ok := shortcut(x); ok {
			return c
		}
	}
	plain := s.fuser.call(x)
	if c, ok := s.draw(x, identityShift, 1); ok {
		return c
	} else if plain.kind == affineStep && s.inner(plain.args[0]) {
		if c, ok := s.draw(plain.args[0], plain.shift, plain.scale); ok {
			return c
		}
	}
	return plain
}

// WithDraw gives an operation of a probability and its complement the kernel of shift + scale·op(u, 1 − u), or if reflected of op(1 − u, u).
func (op *Op) WithDraw(reflected bool, kernel func(dst, u []float64, shift, scale float64)) *Op {
	op.draw, op.reflected = kernel, reflected
	return op
}

// draw takes a uniform to a law's value in one pass, with the complement before and the law's location and scale after.
func (s *shortcuts) draw(x *Node, shift, scale float64) (c call, ok bool) {
	if x.op == nil || x.op.draw == nil {
		return c, false
	}
	u, rest, kernel := x.args[0], x.args[1], x.op.draw
	if x.op.reflected {
		u, rest = rest, u
	}
	if rest.op != opSub || s.leaf(rest) || rest.args[1] != u || rest.args[0].kind != constNode || rest.args[0].value != 1 {
		return c, false
	}
	return s.by(x.op.Name+"_draw", constants{shift, scale}, func(dst []float64, args [][]float64) { kernel(dst, args[0], shift, scale) }, u), true
}

// withConstant splits the two arguments of x into one that varies and a constant other than NaN, which is argument number place.
func withConstant(x *Node) (other *Node, constant float64, place int, ok bool) {
	for i, arg := range x.args {
		if arg.kind == constNode && !math.IsNaN(arg.value) {
			return x.args[1-i], arg.value, i, true
		}
	}
	return nil, 0, 0, false
}

// clamp takes the maximum with one constant, the minimum with another, or both in that order.
func (s *shortcuts) clamp(x *Node) (c call, ok bool) {
	bound := func(op *Op, unbounded float64, own bool) float64 {
		if x.op == op && own {
			if other, constant, _, fits := withConstant(x); fits {
				x, ok = other, true
				return constant
			}
		}
		return unbounded
	}
	high := bound(opMin, math.Inf(1), true)
	low := bound(opMax, math.Inf(-1), !ok || s.inner(x))
	if !ok {
		return c, false
	}
	if c, ok := s.wholeNumber(x, low, high); ok {
		return c, true
	}
	return s.by("clamp", constants{low, high}, func(dst []float64, args [][]float64) { vec.Clamp(dst, args[0], low, high) }, x), true
}

// wholeNumber clamps x = (start − ⌊scale·u⌋) + offset, which is how a uniform becomes a whole number.
func (s *shortcuts) wholeNumber(x *Node, low, high float64) (c call, ok bool) {
	if x.op != opAdd || !s.inner(x) || x.args[1].kind != constNode {
		return c, false
	}
	counted := x.args[0]
	if counted.op != opSub || !s.inner(counted) || counted.args[0].kind != constNode || counted.args[1].op != opFloor || !s.inner(counted.args[1]) {
		return c, false
	}
	negated := counted.args[1].args[0]
	if negated.op != opNeg || !s.inner(negated) || !s.inner(negated.args[0]) {
		return c, false
	}
	u, factor, ok := constantFactor(negated.args[0])
	if !ok {
		return c, false
	}
	start, offset := counted.args[0].value, x.args[1].value
	return s.by("whole", constants{factor, start, offset, low, high}, func(dst []float64, args [][]float64) {
		vec.Whole(dst, args[0], -factor, start, offset, low, high)
	}, u...), true
}

// exponentialSum adds a multiple of an exponential, as a sum of prices or of likelihoods does.
func (s *shortcuts) exponentialSum(x *Node) (c call, ok bool) {
	if x.op != opAdd && x.op != opSub {
		return c, false
	}
	if c = s.fuser.call(x); c.kind == opStep && x.op == opAdd {
		c.kind, c.scale = addScaledStep, 1
	}
	if c.kind != addScaledStep || c.args[1].op != opExp || !s.inner(c.args[1]) {
		return c, false
	}
	scale := c.scale
	return s.by("add_exp", constants{scale}, func(dst []float64, args [][]float64) { vec.AddExp(dst, args[0], args[1], scale) }, c.args[0], c.args[1].args[0]), true
}

// divides reports whether x is a quotient by a constant whose reciprocal is not exact.
func (s *shortcuts) divides(x *Node) bool {
	if x.op != opDiv || x.args[1].kind != constNode {
		return false
	}
	_, _, exact := constantFactor(x)
	return !exact
}

// quotient joins such a division with a difference before it, or a sum after it. Those then cost nothing, for the divider is slower than they are.
func (s *shortcuts) quotient(x *Node) (c call, ok bool) {
	if s.divides(x) {
		a, centre, divisor := x.args[0], 0.0, x.args[1].value
		if a.op == opSub && s.inner(a) && a.args[1].kind == constNode {
			a, centre = a.args[0], a.args[1].value
		}
		return s.by("standardize", constants{centre, divisor}, func(dst []float64, args [][]float64) { vec.Standardize(dst, args[0], centre, divisor) }, a), true
	}
	for i := 1; i >= 0 && (x.op == opAdd || x.op == opSub && i == 1); i-- {
		if term, other := x.args[i], x.args[1-i]; s.inner(term) && s.divides(term) && other.kind != constNode {
			divisor := term.args[1].value
			if x.op == opSub {
				divisor = -divisor
			}
			return s.by("add_quotient", constants{divisor}, func(dst []float64, args [][]float64) { vec.AddQuotient(dst, args[0], args[1], divisor) }, other, term.args[0]), true
		}
	}
	return c, false
}
