// Package formulatest evaluates formulas at chosen points, for the tests of the compiler and the laws.
package formulatest

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Define parses a definition.
func Define(t testing.TB, name, text string) compiler.Definition {
	t.Helper()
	parsed, err := formula.Parse(text, (&source.File{Name: name, Text: text}).At)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return compiler.Definition{Name: name, Formula: parsed}
}

// Columns gives variables their values, all columns of one length.
type Columns map[string][]float64

// feed gives a machine its inputs, from some offset on.
type feed struct {
	columns [][]float64 // by slot
	offset  int
}

func (f *feed) Fill(slot int, dst []float64) { copy(dst, f.columns[slot][f.offset:]) }

// Evaluate runs a formula through the block engine, and returns a column for each of its numbers.
// The variables are declared uniform(0, 1), which passes any input through unchanged.
func Evaluate(t testing.TB, text string, variables Columns, lets ...compiler.Definition) [][]float64 {
	t.Helper()
	return evaluate(t, compiler.Model{Lets: lets}, text, variables, nil)
}

// Constant returns the numbers of a formula without variables.
func Constant(t testing.TB, text string, lets ...compiler.Definition) []float64 {
	t.Helper()
	return slices.Concat(Evaluate(t, text, nil, lets...)...)
}

// drawn names the variable of Draw.
const drawn = "drawn"

// Draw maps uniforms, a column for each that the law takes, to a column for each component of a variable with that
// law.
func Draw(t testing.TB, law string, variables Columns, uniforms [][]float64, lets ...compiler.Definition) [][]float64 {
	t.Helper()
	model := compiler.Model{Lets: lets, Variables: []compiler.Definition{Define(t, drawn, law)}}
	return evaluate(t, model, drawn, variables, uniforms)
}

func evaluate(t testing.TB, model compiler.Model, text string, variables Columns, uniforms [][]float64) [][]float64 {
	t.Helper()
	length := 1
	for name, column := range variables {
		model.Variables = append(model.Variables, Define(t, name, "uniform(0, 1)"))
		length = len(column)
	}
	if uniforms != nil {
		length = len(uniforms[0])
	}

	scope := compiler.NewScope(model, compiler.Sampling{})
	return run(scope, nodesOf(t, scope, text), length, func(c coords.Coordinate) []float64 {
		if c.Variable == drawn {
			return uniforms[c.Index]
		}
		return variables[c.Variable]
	})
}

// Slopes returns the sum of a formula's numbers where a, b and c have the given values, and its derivatives in those.
func Slopes(
	t testing.TB, text string, at []float64, lets ...compiler.Definition,
) (value float64, slopes []float64, err error) {
	t.Helper()
	names := []string{"a", "b", "c"}[:len(at)]
	model := compiler.Model{Lets: lets}
	for _, name := range names {
		model.Variables = append(model.Variables, Define(t, name, "interval(-inf, inf)"))
	}

	scope := compiler.NewScope(model, compiler.Sampling{}.In(coords.Free{}))
	nodes := nodesOf(t, scope, "["+strings.Join(names, ", ")+", sum(flatten("+text+"))]")
	sum := nodes[len(at)]
	gradient, err := sum.Gradient(nodes[:len(at)])
	if err != nil {
		return 0, nil, err
	}

	columns := run(scope, append(gradient, sum), 1, func(c coords.Coordinate) []float64 {
		return []float64{at[slices.Index(names, c.Variable)]}
	})
	results := slices.Concat(columns...)
	return results[len(at)], results[:len(at)], nil
}

// nodesOf compiles each number of a formula.
func nodesOf(t testing.TB, scope *compiler.Scope, text string) (nodes []*program.Node) {
	t.Helper()
	quantities, err := scope.Columns(Define(t, "value", text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	for _, q := range quantities {
		nodes = append(nodes, q.Node)
	}
	return nodes
}

// run computes a column of that length for each node. columnOf gives the column of each input.
func run(
	scope *compiler.Scope, nodes []*program.Node, length int, columnOf func(coords.Coordinate) []float64,
) [][]float64 {
	compiled := schedule.Compile(nodes...)
	inputs := &feed{}
	for _, input := range compiled.Inputs() {
		inputs.columns = append(inputs.columns, columnOf(scope.Coordinate(input)))
	}

	lanes := min(compiled.Lanes(), max(1, length))
	machine := compiled.NewMachine(lanes)
	results := make([][]float64, len(nodes))
	for ; inputs.offset < length; inputs.offset += lanes {
		machine.Run(min(lanes, length-inputs.offset), inputs)
		for i := range results {
			results[i] = append(results[i], machine.Output(i)...)
		}
	}
	return results
}
