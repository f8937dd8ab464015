package compiler

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// maxCallDepth stops a function that calls itself.
const maxCallDepth = 100

// function is a value that can be called.
type function interface {
	value
	invoke(c *call) value
}

// call is one application of a function or of a family of laws.
type call struct {
	*Scope
	name string
	at   source.Pos
	args []argument
}

// argument is an evaluated argument. After binding, value is nil for an optional one that was left out.
type argument struct {
	name  string
	at    source.Pos
	value value
	// written is its formula, or nil if the compiler has made it.
	written formula.Expr
}

func (s *Scope) call(e *formula.Call, env *environment) value {
	if s.follows(e, "path", env) {
		_, values := s.along(e, env)
		return values
	} else if s.follows(e, "filtered", env) {
		return s.filtered(e, env)
	}
	invoke := s.callee(e, env)
	s.steps += stepsPerCall
	c := &call{Scope: s, name: e.Name, at: e.At, args: make([]argument, len(e.Args))}
	for i, arg := range e.Args {
		c.args[i] = argument{name: arg.Name, at: arg.At, value: c.evalArgument(e, i, env), written: arg.Value}
	}
	return invoke(c)
}

// evalArgument tolerates, in the branch of an if that a constant condition
// rules out, what the condition guards against: if(k > 1, x[k - 1], 0).
func (c *call) evalArgument(e *formula.Call, i int, env *environment) value {
	if i > 0 && strings.EqualFold(e.Name, "if") && e.Args[i].Name == "" && e.Args[0].Name == "" {
		if condition, ok := c.args[0].value.(number); ok && condition.Holds().Is(float64(i-1)) {
			c.untaken++
			defer func() { c.untaken-- }()
		}
	}
	return c.evalLazily(e.Args[i].Value, env)
}

// callee finds what a call names. A user's name hides a built-in only if it is a
// function itself, so that a parameter called gamma leaves gamma(…) usable.
func (s *Scope) callee(e *formula.Call, env *environment) func(*call) value {
	if f, ok := s.param(env, e.Name).(function); ok {
		return f.invoke
	}
	declared := cmp.Or(s.names[e.Name], s.names[formula.OtherSpelling(e.Name)])
	if declared != nil && declared.role != variableRole && !slices.Contains(s.open, declared) {
		if f, ok := s.resolveIfFunction(declared).(function); ok {
			return f.invoke
		}
	}
	if f := s.goFunction(e.Name); f != nil {
		return f.invoke
	}
	family := law.Find(strings.ToLower(e.Name))
	if f := findFunction(e.Name); f != nil && (family == nil || len(e.Args) == 1) { // logistic is both
		return f.invoke
	}
	if declared != nil && declared.role == letRole && e.Name == "f" && len(e.Args) == 1 { // far likelier than the law F with an argument missing
		panic(source.Errorf(e.At, "f is not a function").Fix(`define it as one, as in f = "t -> t^2", or write f alone`))
	}
	if family != nil {
		return func(c *call) value { return c.buildLaw(family) }
	}
	if declared == nil {
		refuseLoneSummary(e)
	}
	if _, constant := constants[e.Name]; e.Name == "π" || declared != nil || constant || env.find(e.Name) != nil {
		panic(source.Errorf(e.At, "%s is not a function", e.Name).
			Fix("write %s * (…) for a product, or %s[…] for an element", e.Name, e.Name))
	}
	problem := source.Errorf(e.At, "unknown function or law %s", e.Name)
	if remedy := dialect.Function(e.Name); remedy != "" && len(e.Name) > 1 {
		panic(problem.Fix("%s", remedy))
	} else if remedy != "" { // one letter may as well be a function that the user has yet to define
		panic(problem.Fix("%s; or define it under [let]", remedy))
	}
	if builtIn, ok := source.Mistyped(e.Name, builtInNames()); ok && !dialect.MeansSomethingElse(e.Name) {
		panic(problem.Fix("did you mean %s?", builtIn))
	}
	panic(problem.Fix(`see mcrun list functions, or define it under [let], as in %s = "t -> t^2"`, e.Name).Suggest(e.Name, s.functionNames()))
}

// resolveIfFunction evaluates a definition that may be a function. One that
// shares a built-in's name must be written as one, for evaluating it just to
// see could close a cycle that is not there: beta = "2 * x", x = "beta(1, 2)".
func (s *Scope) resolveIfFunction(b *binding) value {
	_, written := b.Root.(*formula.Lambda)
	if !written && !s.aliasesFunction(b) && (findFunction(b.Name) != nil || law.Find(strings.ToLower(b.Name)) != nil) {
		return nil
	}
	return s.resolve(b)
}

// aliasesFunction is for var = "g", which has meant the user's g since before var was built in.
func (s *Scope) aliasesFunction(b *binding) bool {
	if f, family := findFunction(b.Name), law.Find(strings.ToLower(b.Name)); (f == nil || !f.later) && (family == nil || !family.Later) {
		return false
	}
	for range maxCallDepth {
		switch root := b.Root.(type) {
		case *formula.Lambda:
			return true
		case *formula.Call:
			maker := s.names[root.Name]
			if maker == nil {
				return false
			}
			f, ok := maker.Root.(*formula.Lambda)
			if ok {
				_, ok = f.Body.(*formula.Lambda)
			}
			return ok
		case *formula.Name:
			if b = s.names[root.Name]; b == nil {
				return findFunction(root.Name) != nil || s.goFunction(root.Name) != nil
			}
		default:
			return false
		}
	}
	return false
}

// functionNames are those of the user's own.
func (s *Scope) functionNames() (names []string) {
	for _, name := range s.declaredNames() {
		if _, ok := s.names[name].Root.(*formula.Lambda); ok {
			names = append(names, name)
		}
	}
	for _, f := range s.model.Functions {
		names = append(names, f.Name)
	}
	return names
}

func builtInNames() (names []string) {
	for _, f := range Functions() {
		names = append(names, f.Name)
	}
	for _, family := range law.Families {
		names = append(names, family.Name)
	}
	return names
}

func (f closure) invoke(c *call) value {
	if c.depth++; c.depth > maxCallDepth {
		c.depth--
		panic(source.Errorf(f.At, "function calls nest deeper than the limit of %d", maxCallDepth).
			Fix("a function cannot call itself; write a recursion with scan or fold"))
	}
	defer func() { c.depth-- }()
	c.bind(signature{params: alone(f.Params), required: len(f.Params)})
	return c.evalLazily(f.Body, &environment{names: f.Params, values: c.values(), outer: f.env})
}

// signature says which arguments a call takes.
type signature struct {
	params   [][]string // the names of each parameter, its main one first
	required int
	variadic bool // more arguments may follow the last
}

func alone(names []string) [][]string {
	params := make([][]string, len(names))
	for i := range names {
		params[i] = names[i : i+1]
	}
	return params
}

func (s signature) usage(name string) string {
	var names []string
	for _, spellings := range s.params {
		names = append(names, spellings[0])
	}
	if s.variadic {
		names = append(names, "…")
	}
	return name + "(" + strings.Join(names, ", ") + ")"
}

// bind puts the arguments in the order of the parameters. As in R, named ones
// go first, and the others fill the places that are left.
func (c *call) bind(s signature) {
	bound := make([]argument, len(s.params))
	for _, arg := range c.args {
		if arg.name == "" {
			continue
		}
		arg.name = c.parameterName(s, arg)
		i := slices.IndexFunc(s.params, func(names []string) bool { return slices.Contains(names, arg.name) })
		if bound[i].value != nil {
			panic(source.Errorf(arg.at, "%s is given both %s and %s", c.name, bound[i].name, arg.name).Fix("keep one of them"))
		}
		bound[i] = arg
	}
	for _, arg := range c.args {
		if arg.name != "" {
			continue
		}
		switch i := slices.IndexFunc(bound, func(b argument) bool { return b.value == nil }); {
		case i >= 0:
			bound[i] = arg
		case s.variadic:
			bound = append(bound, arg)
		default:
			panic(c.tooMany(s, arg.at))
		}
	}
	for i := range s.required {
		if bound[i].value == nil {
			remedy := dialect.Usage(c.builtInName(), c.fullUsage(s))
			panic(source.Errorf(c.at, "%s needs its argument %s", c.name, s.params[i][0]).Fix("%s", remedy))
		}
	}
	c.args = bound
}

// parameterName returns the one that a named argument is for, in its own letter case.
func (c *call) parameterName(s signature, arg argument) string {
	names := slices.Concat(s.params...)
	if slices.Contains(names, arg.name) {
		return arg.name
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, arg.name) }); i >= 0 {
		return names[i]
	}
	problem := source.Errorf(arg.at, "%s has no argument called %s", c.name, arg.name)
	builtIn := c.builtInName()
	usage := c.fullUsage(s)
	isThisArgument := func(p law.Param) bool { return p.Name == arg.name || slices.Contains(p.Others, arg.name) }
	family := law.Find(builtIn)
	if family != nil && slices.ContainsFunc(family.Params, isThisArgument) { // it is mixed with a moment
		panic(problem.Fix("write %s", usage))
	}
	remedy := dialect.Argument(builtIn, arg.name, usage, names)
	if remedy != "" {
		panic(problem.Fix("%s", remedy))
	}
	if own, ok := source.Mistyped(arg.name, names); ok && (builtIn == "" || !dialect.NoSlip(arg.name)) {
		panic(problem.Fix("did you mean %s?", own))
	}
	panic(problem.Fix("%s", dialect.Usage(builtIn, usage)))
}

// fullUsage shows both forms of a law that has been given one of its moments.
// The usage lognormal(mean, sd) would mislead, for by position those are the logarithm's.
func (c *call) fullUsage(s signature) string {
	family := law.Find(c.builtInName())
	if family == nil || family.ByMoments() == nil || !slices.Contains(slices.Concat(s.params...), "sd") {
		return s.usage(c.name)
	}
	return family.Usage() + ", or else the moments of the law itself: " + family.Name + "(mean = …, sd = …)"
}

// builtInName is the call's name as the tables have it. It is "" for a function of the user's,
// of which other languages say nothing, whatever it is called.
func (c *call) builtInName() string {
	if declared := c.names[c.name]; declared != nil {
		if _, isFunction := declared.Root.(*formula.Lambda); isFunction {
			return ""
		}
	}
	return strings.ToLower(c.name)
}

func (c *call) tooMany(s signature, at source.Pos) *source.Problem {
	problem := source.Errorf(at, "too many arguments for %s", s.usage(c.name))
	builtIn := c.builtInName()
	extra := dialect.Extra(builtIn)
	problem = problem.Fix("%s", cmp.Or(extra, "remove the extra ones"))

	_, startsWithNumber := c.args[0].value.(number)
	if builtIn == "norm" && startsWithNumber {
		return problem.Fix("that is the length of a vector; the law is %s", dialect.Law(builtIn))
	}
	if len(s.params) == 1 && s.params[0][0] == "v" {
		if extra != "" && !startsWithNumber {
			return problem
		}
		return problem.Fix("put the numbers in square brackets, as in %s([1, 2, 3])", c.name)
	}
	if i := slices.IndexFunc(c.args, func(arg argument) bool { return arg.name != "" }); i >= 0 {
		// In NumPy's binomial(10, 0.5, size=100) it is the named argument that has to go.
		if c.args[i].name != "size" || extra == "" {
			problem = problem.Fix("%s = already gives one of them, so remove another", c.args[i].name)
		}
		if c.args[i].name == "var" {
			return problem
		}
	}
	for _, arg := range slices.Backward(c.args) {
		at := arg.at
		if at.File == nil || at.Offset < 2 || at.Offset >= len(at.File.Text) {
			continue
		}
		const digits = "0123456789"
		before, after := at.File.Text[:at.Offset-1], at.File.Text[at.Offset:]
		whole, fraction := before[len(strings.TrimRight(before, digits)):], after[:len(after)-len(strings.TrimLeft(after, digits))]
		if at.File.Text[at.Offset-1] == ',' && whole != "" && fraction != "" && !strings.HasSuffix(before, "."+whole) {
			return problem.Fix("if %s,%s is one number, write it with a point: %s.%s", whole, fraction, whole, fraction)
		}
	}
	return problem
}

// values returns the arguments that were given.
func (c *call) values() []value {
	values := make([]value, 0, len(c.args))
	for _, arg := range c.args {
		if arg.value != nil {
			values = append(values, arg.value)
		}
	}
	return values
}

// each applies f to the arguments element by element.
func (c *call) each(f func([]*program.Node) *program.Node) value {
	return c.mapLazily(c.at, "an argument of "+c.name, c.values(), f)
}

func (c *call) vector(i int) []*program.Node {
	return asVector(c.unrolled(c.args[i].value), c.args[i].at, "this argument of "+c.name)
}
