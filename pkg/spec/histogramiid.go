package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// This file tells whether the elements of a random vector are independent and have one law, as those of -log(u) are for
// u = iid(50, uniform(0, 1)). A test of fit may then take them all, and not just one of each draw.
//
// They are if each is the same calculation from uniforms that no other reads. That is sufficient and not necessary, so
// in any doubt the answer is no, which only costs the test some power.

// areIID is for a target without factors, for a factor may tie any variables together.
func areIID(scope *compiler.Scope, elements []compiler.Quantity) bool {
	readers := map[compiler.Coordinate]int{}
	var first []calculationStep
	for i, element := range elements {
		c := calculation{scope: scope, element: i, readers: readers, numbers: map[*program.Node]int{}}
		c.add(element.Node)
		if i == 0 {
			first = c.steps
		}
		if c.isInDoubt || !slices.EqualFunc(c.steps, first, calculationStep.equals) {
			return false
		}
	}
	return true
}

// calculation lists the steps that lead to one element, without saying which uniforms they read.
type calculation struct {
	scope   *compiler.Scope
	element int
	// readers has, for each uniform, the element that reads it. All the calculations share it.
	readers map[compiler.Coordinate]int

	steps []calculationStep
	// numbers has the place of each node among the steps, and uniforms lists those read so far.
	numbers  map[*program.Node]int
	uniforms []compiler.Coordinate
	// isInDoubt says that it shares a uniform, or has a step that cannot be compared, such as a process.
	isInDoubt bool
}

// calculationStep is a constant, an input or an operation.
type calculationStep struct {
	kind  program.NodeKind
	value float64
	role  points.Role
	op    *program.Op
	// reads has the numbers of an operation's arguments, or that of an input's uniform.
	reads []int
}

func (s calculationStep) equals(other calculationStep) bool {
	isSameKind := s.kind == other.kind && s.role == other.role && s.op == other.op
	return isSameKind && s.value == other.value && slices.Equal(s.reads, other.reads)
}

// add lists a node after its arguments, unless it is listed already, and returns its number.
func (c *calculation) add(node *program.Node) int {
	number, isListed := c.numbers[node]
	if isListed || c.isInDoubt {
		return number
	}

	step := calculationStep{kind: node.Kind(), op: node.Op()}
	switch node.Kind() {
	case program.ConstNode:
		step.value, _ = node.Value()
	case program.InputNode:
		input := c.scope.Coordinate(node.InputIndex())
		step.role = input.Role
		step.reads = []int{c.claim(compiler.Coordinate{Variable: input.Variable, Index: input.Index})}
	case program.OpNode:
		for _, argument := range node.Args() {
			step.reads = append(step.reads, c.add(argument))
		}
	default:
		c.isInDoubt = true
	}

	c.numbers[node] = len(c.steps)
	c.steps = append(c.steps, step)
	return c.numbers[node]
}

// claim notes that the element reads a uniform, and returns the number of that among its own.
func (c *calculation) claim(uniform compiler.Coordinate) int {
	reader, isClaimed := c.readers[uniform]
	if !isClaimed {
		c.readers[uniform] = c.element
		c.uniforms = append(c.uniforms, uniform)
		return len(c.uniforms) - 1
	}
	if reader != c.element {
		c.isInDoubt = true
	}
	return slices.Index(c.uniforms, uniform)
}
