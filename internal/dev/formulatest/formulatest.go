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

type feed struct {
	columns [][]float64 // by slot
	offset  int
}

func (f *feed) Fill(slot int, dst []float64) { copy(dst, f.columns[slot][f.offset:]) }

// Evaluate runs a formula through the block engine, and returns a column for
// each of its numbers. The variables are declared uniform(0, 1), which passes any input through unchanged.
func Evaluate(t testing.TB, text string, variables Columns, lets ...compiler.Definition) [][]float64 {
	t.Helper()
	return evaluate(t, compiler.Model{Lets: lets}, text, variables, nil)
}

// drawn names the variable of Draw.
const drawn = "drawn"

// Draw maps uniforms, a column for each that the law takes, to a column for each component of a variable with that law.
func Draw(t testing.TB, law string, variables Columns, uniforms [][]float64, lets ...compiler.Definition) [][]float64 {
	t.Helper()
	return evaluate(t, compiler.Model{Lets: lets, Variables: []compiler.Definition{Define(t, drawn, law)}}, drawn, variables, uniforms)
}

func evaluate(t testing.TB, model compiler.Model, text string, variables Columns, uniforms [][]float64) [][]float64 {
	t.Helper()
	length := 1
	for name, column := range variables {
		model.Variables, length = append(model.Variables, Define(t, name, "uniform(0, 1)")), len(column)
	}
	if uniforms != nil {
		length = len(uniforms[0])
	}
	scope := compiler.NewScope(model, compiler.Sampling{})
	quantities, err := scope.Columns(Define(t, "value", text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var nodes []*program.Node
	for _, q := range quantities {
		nodes = append(nodes, q.Node)
	}
	p, inputs := schedule.Compile(nodes...), &feed{}
	for _, input := range p.Inputs() {
		if c := scope.Coordinate(input); c.Variable == drawn {
			inputs.columns = append(inputs.columns, uniforms[c.Index])
		} else {
			inputs.columns = append(inputs.columns, variables[c.Variable])
		}
	}
	machine, results := p.NewMachine(p.Lanes()), make([][]float64, len(nodes))
	for ; inputs.offset < length; inputs.offset += p.Lanes() {
		machine.Run(min(p.Lanes(), length-inputs.offset), inputs)
		for i := range results {
			results[i] = append(results[i], machine.Output(i)...)
		}
	}
	return results
}

// Constant returns the numbers of a formula without variables.
func Constant(t testing.TB, text string, lets ...compiler.Definition) []float64 {
	t.Helper()
	return slices.Concat(Evaluate(t, text, nil, lets...)...)
}

// Slopes returns the sum of a formula's numbers where a, b and c have the given values, and its derivatives in those.
func Slopes(t testing.TB, text string, at []float64, lets ...compiler.Definition) (value float64, slopes []float64, err error) {
	t.Helper()
	model, names := compiler.Model{Lets: lets}, []string{"a", "b", "c"}[:len(at)]
	for _, name := range names {
		model.Variables = append(model.Variables, Define(t, name, "interval(-inf, inf)"))
	}
	scope := compiler.NewScope(model, compiler.Sampling{}.In(coords.Free{}))
	quantities, err := scope.Columns(Define(t, "value", "["+strings.Join(names, ", ")+", sum(flatten("+text+"))]"))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var nodes []*program.Node
	for _, q := range quantities {
		nodes = append(nodes, q.Node)
	}
	gradient, err := nodes[len(at)].Gradient(nodes[:len(at)])
	if err != nil {
		return 0, nil, err
	}
	p, inputs := schedule.Compile(append(gradient, nodes[len(at)])...), &feed{}
	for _, input := range p.Inputs() {
		inputs.columns = append(inputs.columns, at[slices.Index(names, scope.Coordinate(input).Variable):])
	}
	machine := p.NewMachine(1)
	machine.Run(1, inputs)
	for i := range at {
		slopes = append(slopes, machine.Output(i)[0])
	}
	return machine.Output(len(at))[0], slopes, nil
}
