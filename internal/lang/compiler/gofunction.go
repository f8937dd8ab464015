package compiler

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// shownArguments of a call appear in a message.
const shownArguments = 5

// GoFunction is a function that a Go program supplies to one experiment.
type GoFunction struct {
	Name    string
	arity   int
	foreign *program.Foreign
	used    atomic.Bool
}

// NewGoFunction returns a function of so many numbers.
func NewGoFunction(name string, arity int, kernel program.Kernel) *GoFunction {
	return &GoFunction{Name: name, arity: arity, foreign: program.NewForeign("Go function "+name, kernel)}
}

// Used reports whether any scope has evaluated a formula that names it.
func (f *GoFunction) Used() bool { return f.used.Load() }

// Answers reports whether formulas mean it by that name.
func (f *GoFunction) Answers(name string) bool {
	return name == f.Name || formula.OtherSpelling(name) == f.Name
}

// BuiltInKind says what a name means in every file, as in "law", or is empty.
func BuiltInKind(name string) string {
	for _, spelling := range []string{name, formula.OtherSpelling(name)} {
		lower := strings.ToLower(spelling)
		_, constant := constants[lower]
		switch {
		case findFunction(spelling) != nil || findSummary(spelling) != nil || lower == "path" || lower == "filtered":
			return "function"
		case law.Find(lower) != nil:
			return "law"
		case constant || lower == "true" || lower == "false":
			return "constant"
		}
	}
	return ""
}

// goFunction returns the one of that name, or nil, and records its use.
func (s *Scope) goFunction(name string) *GoFunction {
	i := slices.IndexFunc(s.model.Functions, func(f *GoFunction) bool { return f.Answers(name) })
	if i < 0 {
		return nil
	}
	f := s.model.Functions[i]
	s.findings.MarkEvaluated(f.Name)
	if f.used.Store(true); s.model.Observe != nil {
		s.model.Observe(f.Name)
	}
	return f
}

func (f *GoFunction) describe() string { return "the Go function " + f.Name }

func (f *GoFunction) invoke(c *call) value {
	c.name = f.Name
	for _, arg := range c.args {
		if c.charged(arg.value); arg.name != "" {
			panic(source.Errorf(arg.at, "the arguments of %s have no names", f.describe()).Fix("give them in order, without %s =", arg.name))
		}
	}
	if len(c.args) == 1 && !isLaw(c.args[0].value) && slices.Equal(shape(c.args[0].value), []int{f.arity}) {
		return number{f.apply(c, c.vector(0))}
	}
	if len(c.args) != f.arity {
		panic(f.wrongCount(c))
	}
	return c.charged(c.each(func(args []node) node { return f.apply(c, args) }))
}

func (f *GoFunction) wrongCount(c *call) *source.Problem {
	given := strconv.Itoa(len(c.args))
	if len(c.args) == 1 {
		given = c.args[0].value.describe()
	}
	if f.arity == 1 {
		return source.Errorf(c.at, "%s takes 1 argument, and is given %s", f.describe(), given).Fix("give it one number, or one vector")
	}
	return source.Errorf(c.at, "%s takes %d arguments, and is given %s", f.describe(), f.arity, given).Fix("give it %d numbers, or one vector of that length", f.arity)
}

// apply refuses constants at which the function panics. For other arguments it leaves a check, which explains the NaN.
func (f *GoFunction) apply(c *call, args []node) node {
	returns := f.foreign.Returns.Apply(args...)
	if point, constant := program.Values(args...); !constant {
		c.addCheck(Check{Holds: returns, Fault: f.describe() + " panics", Arguments: slices.Clone(args), Explain: f.explain})
	} else if returns.Is(0) && c.untaken == 0 {
		panic(source.Errorf(c.at, "%s", f.explain(point)).Fix("correct the arguments, or the Go code"))
	}
	return f.foreign.Value.Apply(args...)
}

// explain calls the function again, for its own words.
func (f *GoFunction) explain(point []float64) string {
	panicked := f.foreign.PanicAt(point)
	if panicked == nil {
		return f.describe() + " panics on a block of points, though on none of them alone"
	}
	var shown []string
	for _, x := range point[:min(len(point), shownArguments)] {
		shown = append(shown, strconv.FormatFloat(x, 'g', 6, 64))
	}
	if len(point) > shownArguments {
		shown = append(shown, "…")
	}
	return fmt.Sprintf("%s(%s) panics with %q", f.describe(), strings.Join(shown, ", "), panicked)
}
