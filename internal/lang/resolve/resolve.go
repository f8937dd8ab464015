// Package resolve decides what each name in a formula means. It evaluates nothing.
//
// New binds every name that a file declares, once. The evaluator then asks the table two questions: what a name means
// as a value (Value), and what it means in a call (Callee). One rule answers both:
//
//	A name that a file or a Go program defines wins over a built-in one; in a call, only if it is a function.
//
// So with gamma = "2" under [params], the formula gamma(gamma, rate = 1) is the gamma law with the shape 2. With
// gamma = "t -> t^2" it would call that function. A new built-in therefore never changes what a file means.
//
// A function's parameters, and the names within a step of a process, are local. They hide all others, and the
// evaluator keeps them, for their values differ from call to call.
//
// An unknown name or a cycle is a fault only once something needs the formula that has it. So this package words
// those problems (problems.go), and the evaluator raises them when it gets there.
package resolve

import (
	"cmp"
	"math"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Definition is a name with its formula.
type Definition struct {
	Name string
	// At is the place of the name.
	At source.Pos
	formula.Formula
}

// Declarations are all the names that a file and a Go program define.
type Declarations struct {
	Params []Definition
	Lets   []Definition
	// Variables include the definition of each process that is Random.
	Variables   []Definition
	Processes   []*Process
	GoFunctions []string
}

// BuiltIns is what this package must know of the built-in functions. The laws it finds in package law.
type BuiltIns interface {
	// HasFunction reports whether there is a function of that name, in any letter case.
	HasFunction(name string) bool
	// HasSummary reports whether the name is that of a summary across the draws.
	HasSummary(name string) bool
	// FunctionNames lists the functions.
	FunctionNames() []string
}

// Role says in which part of a file a name is defined.
type Role int

const (
	// Param is a constant, from [params] or [sweep].
	Param Role = iota
	// Let is any formula: one from [let], a result of a process, or a process with nothing random.
	Let
	// Variable is a random variable of the target, or a process that draws.
	Variable
)

// Binding is a definition with its role.
type Binding struct {
	Definition
	Role Role
	// Index is its place in Names.Bindings.
	Index int
}

// ByPlace orders bindings as the file has them.
func ByPlace(a, b *Binding) int {
	return cmp.Or(cmp.Compare(a.At.Offset, b.At.Offset), cmp.Compare(a.Index, b.Index))
}

// Names is the table of a model's names. Nothing changes it after New.
type Names struct {
	// Bindings lists them all, and Variables those with that role, in the order of the file.
	Bindings  []*Binding
	Variables []*Binding
	Processes []*Process

	byName      map[string]*Binding
	lowerCase   map[string]bool
	goFunctions []string
	builtIns    BuiltIns
	// functions holds the bindings whose formulas give functions.
	functions map[*Binding]bool
}

// New binds the declared names. Of two definitions with one name, the later wins.
func New(declared Declarations, builtIns BuiltIns) *Names {
	n := &Names{
		Processes:   declared.Processes,
		byName:      map[string]*Binding{},
		lowerCase:   map[string]bool{},
		goFunctions: declared.GoFunctions,
		builtIns:    builtIns,
		functions:   map[*Binding]bool{},
	}
	n.bind(declared.Params, Param)
	n.bind(declared.Lets, Let)
	for _, p := range declared.Processes {
		n.bind(append(p.Results(), p.Definition()), Let)
	}
	n.Variables = n.bind(declared.Variables, Variable)

	for _, b := range n.Bindings {
		if b.Role != Variable && n.givesFunction(b) {
			n.functions[b] = true
		}
	}
	return n
}

func (n *Names) bind(definitions []Definition, role Role) (bound []*Binding) {
	for _, d := range definitions {
		b := &Binding{Definition: d, Role: role, Index: len(n.Bindings)}
		n.Bindings = append(n.Bindings, b)
		n.byName[d.Name] = b
		n.lowerCase[strings.ToLower(d.Name)] = true
		bound = append(bound, b)
	}
	return bound
}

// Binding returns the one with exactly that name, or nil.
func (n *Names) Binding(name string) *Binding { return n.byName[name] }

// inEitherSpelling also finds θ for theta, and the reverse.
func (n *Names) inEitherSpelling(name string) *Binding {
	if b := n.byName[name]; b != nil {
		return b
	}
	return n.byName[formula.OtherSpelling(name)]
}

// goFunction returns the name under which a Go program has supplied that function, or "".
func (n *Names) goFunction(name string) string {
	for _, supplied := range n.goFunctions {
		if supplied == name || supplied == formula.OtherSpelling(name) {
			return supplied
		}
	}
	return ""
}

// Kind says what sort of thing a name means.
type Kind int

const (
	// Unknown is no meaning at all.
	Unknown Kind = iota
	// Defined is a definition of the file.
	Defined
	// GoFunction is a function that a Go program has supplied.
	GoFunction
	// Constant is a built-in number.
	Constant
	// Truth is true or false.
	Truth
	// BuiltInFunction is a function of package builtin.
	BuiltInFunction
	// BuiltInLaw is a family of package law. Only a call can mean one.
	BuiltInLaw
)

// Meaning is what a name stands for.
type Meaning struct {
	Kind Kind
	// Binding is set for Defined.
	Binding *Binding
	// Name is set for a function or a law.
	Name string
	// Number is set for a Constant, and is 1 or 0 for a Truth.
	Number float64
}

var constants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1)}

// IsConstant reports whether a built-in number has exactly that name.
func IsConstant(name string) bool {
	_, ok := constants[name]
	return ok
}

// Value returns what a name means as a value, unless a local name hides it.
func (n *Names) Value(name string) Meaning {
	b := n.inEitherSpelling(name)
	if b != nil {
		return Meaning{Kind: Defined, Binding: b}
	}
	supplied := n.goFunction(name)
	if supplied != "" {
		return Meaning{Kind: GoFunction, Name: supplied}
	}
	for _, spelling := range []string{name, formula.OtherSpelling(name)} {
		if number, ok := constants[spelling]; ok {
			return Meaning{Kind: Constant, Number: number}
		}
	}

	// The rest are found in any letter case. But a name that differs from a declared one in case alone is a slip.
	lower := strings.ToLower(name)
	switch {
	case n.lowerCase[lower]:
		return Meaning{}
	case lower == "pi" || lower == "inf":
		return Meaning{Kind: Constant, Number: constants[lower]}
	case lower == "true":
		return Meaning{Kind: Truth, Number: 1}
	case lower == "false":
		return Meaning{Kind: Truth, Number: 0}
	case n.builtIns.HasFunction(name):
		return Meaning{Kind: BuiltInFunction, Name: name}
	}
	return Meaning{}
}

// Callee returns what a call means, unless a local function hides it. If candidate is not nil, the evaluator must
// evaluate that definition, and call it if it is a function. In every other case the call means otherwise.
func (n *Names) Callee(e *formula.Call) (candidate *Binding, otherwise Meaning) {
	declared := n.inEitherSpelling(e.Name)
	// A definition with a built-in's name is not evaluated just to see what it is, for that could close a cycle
	// which is not there: beta = "2 * x", x = "beta(1, 2)".
	if declared != nil && declared.Role != Variable && (n.functions[declared] || !n.hasBuiltInCall(declared.Name)) {
		candidate = declared
	}

	isLaw := findLaw(e.Name) != nil
	supplied := n.goFunction(e.Name)
	switch {
	case supplied != "":
		otherwise = Meaning{Kind: GoFunction, Name: supplied}
	case n.builtIns.HasFunction(e.Name) && (!isLaw || len(e.Args) == 1): // logistic is both
		otherwise = Meaning{Kind: BuiltInFunction, Name: e.Name}
	case isLaw && !isSlipForF(e, declared):
		otherwise = Meaning{Kind: BuiltInLaw, Name: e.Name}
	}
	return candidate, otherwise
}

// isSlipForF reports whether a call is f(x) where f is a let. That it was meant as a function is far likelier than
// the law F with an argument missing.
func isSlipForF(e *formula.Call, declared *Binding) bool {
	return declared != nil && declared.Role == Let && e.Name == "f" && len(e.Args) == 1
}

// IsBuiltInCall reports whether a built-in function or law has that name.
func (n *Names) IsBuiltInCall(name string) bool {
	return n.builtIns.HasFunction(name) || findLaw(name) != nil
}

// hasBuiltInCall also covers the other spelling of a name, such as β for the law beta.
func (n *Names) hasBuiltInCall(name string) bool {
	return n.IsBuiltInCall(name) || n.IsBuiltInCall(formula.OtherSpelling(name))
}

// DefinesFunction reports whether the file or a Go program defines a function of that name, which hides any built-in.
func (n *Names) DefinesFunction(name string) bool {
	return n.functions[n.inEitherSpelling(name)] || n.goFunction(name) != ""
}

func findLaw(name string) *law.Family { return law.Find(strings.ToLower(name)) }
