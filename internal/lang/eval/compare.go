package eval

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Comparer builds the operations whose result jumps: comparisons, sign, floor and the like. They need care for
// three reasons.
//
//   - Two sides that are equal on paper may differ in their last bits, as 0.1 + 0.2 and 0.3 do. If a variable is
//     discrete, that happens with a probability above 0, and biases the estimate. See ties.go.
//   - A comparison marks a threshold, beyond which a search may find what the samples have missed.
//   - A gradient cannot see a jump, so a method that follows gradients must be told of them.
type Comparer struct {
	graph    *program.Graph
	findings *findings.Findings

	// tolerant says that numbers which differ by rounding alone are taken for equal.
	tolerant bool
	// discrete has the law of each component of a variable that is discrete.
	discrete map[node]law.Law
	rounding program.Rounding
	tie      Tie

	// thresholds are the two sides of the first comparisons.
	thresholds [][2]node

	listsJumps bool
	jumps      []Jump
}

// Jump is a part of a formula that is constant but for its jumps.
type Jump struct {
	Node *program.Node
	At   source.Pos
	What string
}

// Each threshold and each jump costs a method a search, so only the first are kept.
const (
	maxThresholds = 12
	maxJumps      = 256
	// maxJumpsAtOnePlace leaves room for other formulas beside one on a long vector.
	maxJumpsAtOnePlace = 16
)

func newComparer(graph *program.Graph, found *findings.Findings, arithmetic coords.Arithmetic) *Comparer {
	return &Comparer{
		graph:      graph,
		findings:   found,
		tolerant:   arithmetic == coords.TolerantArithmetic,
		discrete:   map[node]law.Law{},
		rounding:   program.Rounding{},
		listsJumps: arithmetic == coords.SmoothArithmeticWithJumps,
	}
}

// compare returns the condition x op y.
func (c *Comparer) compare(op formula.Operator, left, right node) node {
	x := c.snapped(left, right)
	y := c.snapped(right, left)
	if !program.AllConst(x, y) && len(c.thresholds) < maxThresholds {
		c.thresholds = append(c.thresholds, [2]node{x, y})
	}
	return relations[op](c.breakTie(x, y, "%v "+string(op)+" %v"), y)
}

// Sign returns −1, 0 or 1.
func (c *Comparer) Sign(at source.Pos, x *program.Node) *program.Node {
	sign := c.breakTie(x, x.Const(0), "sign(%[1]v)").Sign()
	c.noteJump(at, "sign", sign)
	return sign
}

// Step returns f(x), for a function of that name which jumps where x is a whole number plus offset.
func (c *Comparer) Step(at source.Pos, name string, offset float64, f func(node) node, x node) *program.Node {
	if c.tolerant {
		nearestJump := x.Plus(-offset).Round().Plus(offset)
		return f(c.breakTie(x, nearestJump, name+"(%[1]v)"))
	}
	y := f(x)
	c.noteJump(at, name, y)
	return y
}

// Remainder returns mod(x, y), which jumps where x is a multiple of y.
func (c *Comparer) Remainder(at source.Pos, mod *program.Op, x, y *program.Node) *program.Node {
	if c.tolerant {
		multiple := x.Div(y).Round().Mul(y)
		c.noteTie(c.near(x, multiple).And(mod.Apply(x, y).Holds()), x, y, "mod(%v, %v)")
		return mod.Apply(x, y).Where(c.near(x, multiple).Not(), 0)
	}
	if c.listsJumps {
		c.noteJump(at, "mod", x.Div(y).Floor())
	}
	return mod.Apply(x, y)
}

func (c *Comparer) noteJump(at source.Pos, what string, x node) {
	if !c.listsJumps || program.AllConst(x) || len(c.jumps) == maxJumps {
		return
	}
	here := 0
	for _, jump := range c.jumps {
		if jump.At == at {
			here++
		}
	}
	if here < maxJumpsAtOnePlace {
		c.jumps = append(c.jumps, Jump{Node: x, At: at, What: what})
	}
}

// Jumps returns those of the formulas so far. Only coords.SmoothArithmeticWithJumps lists any.
func (c *Comparer) Jumps() []Jump { return c.jumps }

// Thresholds returns a margin for each way in which a comparison of the formulas so far can be true, and for each in
// which it can be false. For example, abs(x) > 4 gives x − 4, −x − 4 and 4 − abs(x).
func (c *Comparer) Thresholds() (margins []*program.Node) {
	for _, sides := range c.thresholds {
		above := sides[0].Sub(sides[1]).Ways()
		below := sides[1].Sub(sides[0]).Ways()
		for _, way := range slices.Concat(above, below) {
			if !slices.Contains(margins, way) {
				margins = append(margins, way)
			}
		}
	}
	return margins
}

// WithoutThresholds forgets those of the comparisons that evaluate makes.
func (c *Comparer) WithoutThresholds(evaluate func()) {
	count := len(c.thresholds)
	evaluate()
	c.thresholds = c.thresholds[:count]
}
