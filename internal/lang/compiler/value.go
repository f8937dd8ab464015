package compiler

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// value is what a formula evaluates to.
type value interface {
	// describe names the kind of value, for messages.
	describe() string
}

type (
	number struct{ *program.Node }
	// array is a vector, or a matrix as a vector of rows. It is never empty.
	// An array of laws is the law of a vector with independent components.
	array     []value
	scalarLaw struct{ law.Law }
	// jointLaw is the law of a vector whose components depend on one another.
	jointLaw struct {
		law.Joint
		length    int
		marginals value // the components' own laws, if they are known
	}
	closure struct {
		*formula.Lambda
		env *environment
	}
)

func (number) describe() string     { return "a number" }
func (scalarLaw) describe() string  { return "a law" }
func (l jointLaw) describe() string { return "the law of " + describeShape(l) }
func (closure) describe() string    { return "a function" }
func (a array) describe() string    { return describeVector(a) }
func (r *rows) describe() string    { return describeVector(r) }

func describeVector(v value) string {
	if isLaw(v) {
		return "the law of " + describeShape(v)
	}
	return describeShape(v)
}

func isLaw(v value) bool {
	switch v := v.(type) {
	case scalarLaw, jointLaw:
		return true
	case array:
		return isLaw(v[0])
	case *rows:
		return isLaw(v.head[0])
	}
	return false
}

// stackingRemedy goes with a fault that a matrix in place of a vector would cause. R's c(u, v) joins, so [u, v] is often meant to.
const stackingRemedy = "[u, v] stacks two vectors as the rows of a matrix, and flatten(u, v) joins them"

// wrongKind reports that what is not of the kind wanted.
func wrongKind(v value, at source.Pos, what, wanted string) *source.Problem {
	problem := source.Errorf(at, "%s must be %s, but this is %s", what, wanted, v.describe())
	isArray := shape(v) != nil
	_, isFunction := v.(function)
	switch {
	case isLaw(v):
		return problem.Fix(`give the law a name under [target], as in x = "normal(0, 1)", and use that name`)
	case isFunction:
		return problem.Fix("call it, as in f(x)")
	case isMatrix(v) && (wanted == "a number" || wanted == "a number or a vector"):
		return problem.Fix("take one row or element, as in m[1, 2], or reduce it, as in sum(m); %s", stackingRemedy)
	case isArray && wanted == "a number":
		return problem.Fix("take one element, as in x[1], or reduce it, as in sum(x)")
	}
	return problem.Fix("write %s", wanted)
}

func asNumber(v value, at source.Pos, what string) *program.Node {
	n, ok := v.(number)
	if !ok {
		panic(wrongKind(v, at, what, "a number"))
	}
	return n.Node
}

// asVector takes a number for a vector of length 1.
func asVector(v value, at source.Pos, what string) []*program.Node {
	elements, ok := v.(array)
	if !ok {
		elements = array{v}
	}
	nodes := make([]*program.Node, len(elements))
	for i, element := range elements {
		n, ok := element.(number)
		if !ok {
			panic(wrongKind(v, at, what, "a number or a vector"))
		}
		nodes[i] = n.Node
	}
	return nodes
}

// size counts the numbers in a value, or in a draw of a law.
func size(v value) int {
	switch v := v.(type) {
	case array:
		return len(v) * size(v[0])
	case *rows:
		return v.length * size(v.head[0])
	case jointLaw:
		return v.length
	}
	return 1
}

// shape returns the lengths of a value, or of a draw of a law, from the outside in.
func shape(v value) []int {
	switch v := v.(type) {
	case array:
		return append([]int{len(v)}, shape(v[0])...)
	case *rows:
		return append([]int{v.length}, shape(v.head[0])...)
	case jointLaw:
		return []int{v.length}
	}
	return nil
}

func describeShape(v value) string {
	switch lengths := shape(v); len(lengths) {
	case 0:
		return "a number"
	case 1:
		return fmt.Sprintf("a vector of length %d", lengths[0])
	default:
		return fmt.Sprintf("a %d × %d matrix", lengths[0], lengths[1])
	}
}

// sameShape checks that v can stand in one array with first.
func sameShape(at source.Pos, v, first value) {
	_, isFunction := v.(function)
	remedy := "the elements of a vector are all numbers, all rows of one length, or all laws"
	if len(shape(v)) == 1 && len(shape(first)) == 1 && !isLaw(v) && !isLaw(first) {
		remedy = "the rows of a matrix have one length; " + stackingRemedy
	}
	if isFunction || isLaw(v) != isLaw(first) || !slices.Equal(shape(v), shape(first)) {
		panic(source.Errorf(at, "this gives %s where the first element is %s", v.describe(), first.describe()).
			Fix("%s", remedy))
	}
}

// leaves returns the elements of nested arrays, row by row.
func leaves(v value) []value {
	return appendLeaves(nil, v)
}

func appendLeaves(flat []value, v value) []value {
	elements, ok := v.(array)
	if !ok {
		return append(flat, v)
	}
	for _, element := range elements {
		flat = appendLeaves(flat, element)
	}
	return flat
}

// broadcast applies leaf element by element. Arguments that are not arrays are
// repeated. leaf must not keep the slice that it is given.
func (s *Scope) broadcast(at source.Pos, args []value, leaf func([]value) value) value {
	s.charge(at)
	length := commonLength(at, args)
	if length == 0 {
		return leaf(args)
	}
	refuseVectorWithMatrix(at, args)
	return s.eachElement(length, length, args, func(elements []value) value { return s.broadcast(at, elements, leaf) })
}

// eachElement applies f to the first count elements of the arrays among args. length is that of the whole loop, which a message about a limit gives.
func (s *Scope) eachElement(count, length int, args []value, f func([]value) value) array {
	result, elements := make(array, count), slices.Clone(args)
	defer s.enterLoop("", length)()
	for i := range result {
		s.loops[len(s.loops)-1].done = i
		for j, arg := range args {
			if a, ok := arg.(array); ok {
				elements[j] = a[i]
			}
		}
		result[i] = f(elements)
	}
	return result
}

// refuseVectorWithMatrix leaves no doubt whether a vector goes along the rows or
// down the columns, on which R and NumPy differ.
func refuseVectorWithMatrix(at source.Pos, args []value) {
	var vector, matrix value
	for _, arg := range args {
		if a, ok := arg.(array); ok {
			if _, nested := a[0].(array); nested {
				matrix = arg
			} else {
				vector = arg
			}
		}
	}
	if vector != nil && matrix != nil {
		panic(source.Errorf(at, "%s and %s cannot be combined element by element", vector.describe(), matrix.describe()).
			Fix("use matvec(m, v) for their product, or take one row, as in m[1]; %s", stackingRemedy))
	}
}

// commonLength returns the length that the arrays among args share, and 0 if there are none.
func commonLength(at source.Pos, args []value) (length int) {
	for _, arg := range args {
		if a, ok := arg.(array); ok {
			if length != 0 && len(a) != length {
				problem := source.Errorf(at, "the lengths %d and %d do not match", length, len(a))
				if slices.ContainsFunc(args, isMatrix) {
					panic(problem.Fix("the length of a matrix is its number of rows; %s", stackingRemedy))
				}
				panic(problem.Fix("vectors combine element by element, so give them one length"))
			}
			length = len(a)
		}
	}
	return length
}

// mapNumbers applies f element by element to arguments that must hold numbers.
func (s *Scope) mapNumbers(at source.Pos, what string, args []value, f func([]*program.Node) *program.Node) value {
	return s.broadcast(at, args, onNumbers(at, what, len(args), f))
}

// mapLazily is mapNumbers for arguments that may be rows, and an f that may be called again later.
func (s *Scope) mapLazily(at source.Pos, what string, args []value, f func([]*program.Node) *program.Node) value {
	return s.broadcastLazily(at, args, onNumbers(at, what, len(args), f))
}

func onNumbers(at source.Pos, what string, arity int, f func([]*program.Node) *program.Node) func([]value) value {
	nodes := make([]*program.Node, arity)
	return func(elements []value) value {
		for i, element := range elements {
			nodes[i] = asNumber(element, at, what)
		}
		return number{f(nodes)}
	}
}
