package builtin

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// GoFunction is a function of numbers that a Go program supplies to one experiment.
type GoFunction struct {
	Name    string
	arity   int
	foreign *program.Foreign
}

// NewGoFunction returns a function of so many numbers.
func NewGoFunction(name string, arity int, kernel program.Kernel) *GoFunction {
	return &GoFunction{Name: name, arity: arity, foreign: program.NewForeign("Go function "+name, kernel)}
}

// Answers reports whether formulas mean it by that name.
func (f *GoFunction) Answers(name string) bool {
	return name == f.Name || formula.OtherSpelling(name) == f.Name
}

// Describe implements eval.Value.
func (f *GoFunction) Describe() string { return "the Go function " + f.Name }

// Invoke works element by element, except that a lone vector with an element for each argument is spread over them.
func (f *GoFunction) Invoke(c *eval.Call) eval.Value {
	c.Name = f.Name
	for _, arg := range c.Args {
		c.Budget().CountElements(arg.Value)
		if arg.Name != "" {
			panic(source.Errorf(arg.At, "the arguments of %s have no names", f.Describe()).
				Fix("give them in order, without %s =", arg.Name))
		}
	}
	if len(c.Args) == 1 && !eval.IsLaw(c.Args[0].Value) && slices.Equal(eval.Shape(c.Args[0].Value), []int{f.arity}) {
		return number(f.apply(c, c.Vector(0)))
	}
	if len(c.Args) != f.arity {
		panic(f.wrongCount(c))
	}
	result := c.Each(func(x []node) node { return f.apply(c, x) })
	c.Budget().CountElements(result)
	return result
}

func (f *GoFunction) wrongCount(c call) *source.Problem {
	given := strconv.Itoa(len(c.Args))
	if len(c.Args) == 1 {
		given = c.Args[0].Value.Describe()
	}
	if f.arity == 1 {
		return source.Errorf(c.At, "%s takes 1 argument, and is given %s", f.Describe(), given).
			Fix("give it one number, or one vector")
	}
	return source.Errorf(c.At, "%s takes %d arguments, and is given %s", f.Describe(), f.arity, given).
		Fix("give it %d numbers, or one vector of that length", f.arity)
}

// apply refuses constants at which the function panics. For other arguments it leaves a check, which explains the NaN.
func (f *GoFunction) apply(c call, args []node) node {
	returns := f.foreign.Returns.Apply(args...)
	point, isConstant := program.Values(args...)
	if !isConstant {
		c.Current().AddCheck(eval.Check{
			Holds:     returns,
			Fault:     f.Describe() + " panics",
			Arguments: slices.Clone(args),
			Explain:   f.explainPanic,
		})
	} else if returns.Is(0) && !c.InDeadBranch() {
		panic(source.Errorf(c.At, "%s", f.explainPanic(point)).Fix("correct the arguments, or the Go code"))
	}
	return f.foreign.Value.Apply(args...)
}

// explainPanic calls the function again, for its own words.
func (f *GoFunction) explainPanic(point []float64) string {
	const maxShownArguments = 5

	panicked := f.foreign.PanicAt(point)
	if panicked == nil {
		return f.Describe() + " panics on a block of points, though on none of them alone"
	}
	var shown []string
	for _, x := range point[:min(len(point), maxShownArguments)] {
		shown = append(shown, strconv.FormatFloat(x, 'g', 6, 64))
	}
	if len(point) > maxShownArguments {
		shown = append(shown, "…")
	}
	return fmt.Sprintf("%s(%s) panics with %q", f.Describe(), strings.Join(shown, ", "), panicked)
}
