package typeset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// builtIn returns the name of the built-in that a call means, or "" if it is the user's own function.
func (s *Setter) builtIn(e formula.Expr) (string, *formula.Call) {
	call, ok := e.(*formula.Call)
	if !ok {
		return "", nil
	}
	if _, own := s.declared[call.Name].(*formula.Lambda); own {
		return "", call
	}
	return strings.ToLower(call.Name), call
}

// bind orders arguments as the compiler does: named ones first, and the others into the places that are left.
// params has the names of each parameter. What is not given has no Value.
func bind(given []formula.Argument, params [][]string) []formula.Argument {
	bound := make([]formula.Argument, len(params))
	var rest []formula.Argument
	for _, arg := range given {
		if i := slices.IndexFunc(params, func(names []string) bool { return slices.Contains(names, strings.ToLower(arg.Name)) }); i >= 0 {
			bound[i] = arg
		} else {
			rest = append(rest, arg)
		}
	}
	for i := range bound {
		if bound[i].Value == nil && len(rest) > 0 {
			bound[i], rest = rest[0], rest[1:]
		}
	}
	return append(bound, rest...)
}

// arguments returns those of a call of the built-in with just these parameters, or nil if e is anything else.
func (s *Setter) arguments(e formula.Expr, name string, params ...string) (values []formula.Expr) {
	called, call := s.builtIn(e)
	if called != name || len(call.Args) != len(params) {
		return nil
	}
	for _, arg := range bind(call.Args, slices.Collect(slices.Chunk(params, 1))) {
		values = append(values, arg.Value)
	}
	return values
}

var (
	// brackets and symbols are the notations of functions of one argument.
	brackets = map[string][2]string{"abs": {`\lvert`, `\rvert`}, "norm": {`\lVert`, `\rVert`}, "floor": {`\lfloor`, `\rfloor`}, "ceil": {`\lceil`, `\rceil`}}
	symbols  = map[string]string{
		"pnorm": `\Phi`, "dnorm": `\varphi`, "qnorm": `\Phi^{-1}`, "gammafn": `\Gamma`, "log2": `\log_{2}`, "log10": `\log_{10}`,
		"asin": `\arcsin`, "acos": `\arccos`, "atan": `\arctan`,
	}
	operators = []string{"exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max"}
)

func (s *Setter) call(e *formula.Call) piece {
	name, _ := s.builtIn(e)
	if family := law.Find(name); family != nil && (name != "logistic" || len(e.Args) != 1) {
		return s.law(family, e.Args)
	}
	if summary, ok := s.summary(name, e); ok {
		return summary
	}
	if special, ok := s.notation(name, e); ok {
		return special
	}
	head := Name(e.Name)
	switch {
	case len(e.Args) == 1 && symbols[name] != "":
		head = symbols[name]
	case slices.Contains(operators, name):
		head = `\` + name
	}
	var args []string
	for _, arg := range e.Args {
		args = append(args, s.argument(arg.Name, arg.Value))
	}
	return atom(head + fence("(", strings.Join(args, ", "), ")"))
}

func (s *Setter) argument(name string, value formula.Expr) string {
	if name == "" {
		return s.value(value).tex
	}
	return `\mathrm{` + strings.ReplaceAll(name, "_", `\_`) + "} = " + s.value(value).tex
}

// notation is that of the functions which are not written as a name and brackets.
func (s *Setter) notation(name string, e *formula.Call) (piece, bool) {
	if len(e.Args) == 1 {
		switch x := e.Args[0].Value; {
		case name == "sqrt":
			return piece{`\sqrt{` + s.value(x).tex + "}", bindPower}, true
		case name == "path" && s.states != nil:
			return atom(fence("(", s.at("1").value(x).tex+", "+s.at("2").value(x).tex+`, \ldots`, ")")), true
		case name == "filtered" && s.across:
			k := s.Unused("t", "k", "j", "i", "s")
			return atom(`\mathrm{E}` + fence("[", s.at(k).value(x).tex+` \mid \text{steps } 1, \ldots, `+k, "]")), true
		case name == "factorial":
			return piece{s.value(x).atLeast(bindAtom) + "!", bindPower}, true
		case brackets[name][0] != "":
			return atom(fence(brackets[name][0], s.value(x).tex, brackets[name][1])), true
		case name == "exp" && s.declared["e"] == nil:
			if exponent := s.script(x); len(exponent) <= 16 && !tall.MatchString(exponent) {
				return piece{"e^{" + exponent + "}", bindPower}, true
			}
		}
	}
	if args := s.arguments(e, "pow", "x", "y"); args != nil {
		return s.power(args[0], args[1]), true
	}
	if args := s.arguments(e, "integral", "f", "lo", "hi"); args != nil {
		if f, ok := args[0].(*formula.Lambda); ok && len(f.Params) == 1 {
			return piece{`\int_{` + s.script(args[1]) + "}^{" + s.script(args[2]) + "} " + s.within(f).value(f.Body).atLeast(bindSign) + ` \, \mathrm{d}` + Name(f.Params[0]), bindSum}, true
		}
	}
	if args := s.arguments(e, "choose", "n", "k"); args != nil {
		return atom(`\binom{` + s.value(args[0]).tex + "}{" + s.value(args[1]).tex + "}"), true
	}
	if args := s.arguments(e, "log", "x", "base"); args != nil {
		return atom(`\log_{` + s.script(args[1]) + "}" + fence("(", s.value(args[0]).tex, ")")), true
	}
	return s.cases(e)
}

func (s *Setter) cases(e formula.Expr) (piece, bool) {
	var rows []string
	for args := s.arguments(e, "if", "condition", "a", "b"); args != nil; args = s.arguments(e, "if", "condition", "a", "b") {
		word := `\text{if } `
		if rows != nil {
			word = `\text{else if } `
		}
		rows, e = append(rows, s.value(args[1]).tex+" & "+word+s.condition(args[0]).tex), args[2]
	}
	if rows == nil {
		return piece{}, false
	}
	// It has no closing bracket, so it gets both wherever anything could follow it.
	return piece{`\begin{cases} ` + strings.Join(rows, ` \\ `) + ` \\ ` + s.value(e).tex + ` & \text{otherwise} \end{cases}`, bindRelation}, true
}

var (
	lawNames = map[string]string{
		"chisq": `\chi^{2}`, "t": "t", "f": "F", "mvnormal": `\mathrm{Normal}`, "negative_binomial": `\mathrm{NegativeBinomial}`, "inverse_gamma": `\mathrm{InverseGamma}`,
	}
	// ranges are the laws whose a and b are their ends.
	ranges   = []string{"uniform", "integers", "triangular", "interval"}
	endNames = map[string]string{"a": "min", "b": "max"}
)

// law names every parameter, since books differ on their order and meaning.
func (s *Setter) law(family *law.Family, given []formula.Argument) piece {
	if len(given) == 0 {
		for _, x := range family.Standard {
			given = append(given, formula.Argument{Value: &formula.Number{Value: x}})
		}
	}
	params := make([][]string, len(family.Params))
	for i, param := range family.Params {
		params[i] = append([]string{strings.ToLower(param.Name)}, param.Others...)
	}
	var args []string
	for i, arg := range bind(given, params) {
		if arg.Value == nil || len(params) == 0 {
			continue
		}
		param := family.Params[min(i, len(params)-1)]
		name := cmp.Or(arg.Name, param.Name)
		if param.Shape == law.Base || param.Shape == law.Components {
			name = ""
		} else if slices.Contains(ranges, family.Name) {
			name = cmp.Or(endNames[name], name)
		}
		args = append(args, s.argument(name, arg.Value))
	}
	head := cmp.Or(lawNames[family.Name], `\mathrm{`+strings.ToUpper(family.Name[:1])+family.Name[1:]+"}")
	if args == nil {
		return atom(head)
	}
	return atom(head + fence("(", strings.Join(args, `,\ `), ")"))
}
