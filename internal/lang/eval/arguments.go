package eval

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file matches the arguments of a call to the parameters of its function, and words what does not fit.

// Signature says which arguments a function takes.
type Signature struct {
	// Params has the names of each parameter, its main one first.
	Params [][]string
	// Required counts the first parameters, which must be given.
	Required int
	// Variadic says that more arguments may follow the last.
	Variadic bool
}

// Usage shows a call, as in "atan2(y, x)".
func (s Signature) Usage(function string) string {
	var names []string
	for _, spellings := range s.Params {
		names = append(names, spellings[0])
	}
	if s.Variadic {
		names = append(names, "…")
	}
	return function + "(" + strings.Join(names, ", ") + ")"
}

// Bind puts the arguments in the order of the parameters.
// As in R, named ones go first, and the others fill the places that are left.
func (c *Call) Bind(s Signature) {
	bound := make([]Argument, len(s.Params))
	for _, arg := range c.Args {
		if arg.Name == "" {
			continue
		}
		arg.Name = c.parameterName(s, arg)
		i := slices.IndexFunc(s.Params, func(names []string) bool { return slices.Contains(names, arg.Name) })
		if bound[i].Value != nil {
			panic(source.Errorf(arg.At, "%s is given both %s and %s", c.Name, bound[i].Name, arg.Name).
				Fix("keep one of them"))
		}
		bound[i] = arg
	}

	for _, arg := range c.Args {
		if arg.Name != "" {
			continue
		}
		free := slices.IndexFunc(bound, func(place Argument) bool { return place.Value == nil })
		switch {
		case free >= 0:
			bound[free] = arg
		case s.Variadic:
			bound = append(bound, arg)
		default:
			problem := source.Errorf(arg.At, "too many arguments for %s", s.Usage(c.Name))
			panic(problem.Fix("%s", c.remedyForTooMany(s)))
		}
	}

	for i := range s.Required {
		if bound[i].Value == nil {
			remedy := dialect.Usage(c.builtInName(), c.fullUsage(s))
			panic(source.Errorf(c.At, "%s needs its argument %s", c.Name, s.Params[i][0]).Fix("%s", remedy))
		}
	}
	c.Args = bound
}

// parameterName returns the one that a named argument is for, in its own letter case.
func (c *Call) parameterName(s Signature, arg Argument) string {
	names := slices.Concat(s.Params...)
	if slices.Contains(names, arg.Name) {
		return arg.Name
	}
	for _, name := range names {
		if strings.EqualFold(name, arg.Name) {
			return name
		}
	}
	problem := source.Errorf(arg.At, "%s has no argument called %s", c.Name, arg.Name)
	panic(problem.Fix("%s", c.remedyForUnknown(s, arg.Name)))
}

func (c *Call) remedyForUnknown(s Signature, argument string) string {
	names := slices.Concat(s.Params...)
	builtIn := c.builtInName()
	usage := c.fullUsage(s)

	isThisArgument := func(p law.Param) bool { return p.Name == argument || slices.Contains(p.Others, argument) }
	family := law.Find(builtIn)
	if family != nil && slices.ContainsFunc(family.Params, isThisArgument) { // it is mixed with a moment
		return "write " + usage
	}
	remedy := dialect.Argument(builtIn, argument, usage, names)
	if remedy != "" {
		return remedy
	}
	if meant, ok := source.Mistyped(argument, names); ok && (builtIn == "" || !dialect.NoSlip(argument)) {
		return "did you mean " + meant + "?"
	}
	return dialect.Usage(builtIn, usage)
}

// fullUsage shows both forms of a law that has been given one of its moments.
// The usage lognormal(mean, sd) would mislead, for by position those are the logarithm's.
func (c *Call) fullUsage(s Signature) string {
	family := law.Find(c.builtInName())
	if family == nil || family.ByMoments() == nil || !slices.Contains(slices.Concat(s.Params...), "sd") {
		return s.Usage(c.Name)
	}
	return family.Usage() + ", or else the moments of the law itself: " + family.Name + "(mean = …, sd = …)"
}

// builtInName is the call's name as the tables have it. It is "" for a function of the user's,
// of which other languages say nothing, whatever it is called.
func (c *Call) builtInName() string {
	if c.evaluator.names.DefinesFunction(c.Name) {
		return ""
	}
	return strings.ToLower(c.Name)
}

func (c *Call) remedyForTooMany(s Signature) string {
	builtIn := c.builtInName()
	foreign := dialect.Extra(builtIn) // what a further argument would mean in R or Python
	remedy := cmp.Or(foreign, "remove the extra ones")

	_, startsWithNumber := c.Args[0].Value.(Number)
	if builtIn == "norm" && startsWithNumber {
		return "that is the length of a vector; the law is " + dialect.Law(builtIn)
	}
	takesOneVector := len(s.Params) == 1 && s.Params[0][0] == "v"
	if takesOneVector {
		if foreign != "" && !startsWithNumber {
			return remedy
		}
		return "put the numbers in square brackets, as in " + c.Name + "([1, 2, 3])"
	}

	i := slices.IndexFunc(c.Args, func(arg Argument) bool { return arg.Name != "" })
	if i >= 0 {
		named := c.Args[i].Name
		// In NumPy's binomial(10, 0.5, size=100) it is the named argument that has to go.
		if named != "size" || foreign == "" {
			remedy = named + " = already gives one of them, so remove another"
		}
		if named == "var" {
			return remedy
		}
	}
	for _, arg := range slices.Backward(c.Args) {
		whole, fraction, ok := decimalCommaBefore(arg.At)
		if ok {
			return fmt.Sprintf("if %s,%s is one number, write it with a point: %[1]s.%[2]s", whole, fraction)
		}
	}
	return remedy
}

// decimalCommaBefore reports whether an argument may be the rest of a number such as 0,5, and returns the two parts.
func decimalCommaBefore(at source.Pos) (whole, fraction string, ok bool) {
	const digits = "0123456789"
	if at.File == nil || at.Offset < 2 || at.Offset >= len(at.File.Text) || at.File.Text[at.Offset-1] != ',' {
		return "", "", false
	}
	before := at.File.Text[:at.Offset-1]
	after := at.File.Text[at.Offset:]
	whole = before[len(strings.TrimRight(before, digits)):]
	fraction = after[:len(after)-len(strings.TrimLeft(after, digits))]
	return whole, fraction, whole != "" && fraction != "" && !strings.HasSuffix(before, "."+whole)
}
