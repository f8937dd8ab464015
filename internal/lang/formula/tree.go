// Package formula scans, parses and prints the formulas of an experiment file.
// It knows their grammar and nothing of their meaning, which package compiler gives them.
//
// Parse turns the text "2 * sum(x) > 1" into a tree of Expr:
//
//	Comparison >
//	├── Binary *
//	│   ├── Number 2
//	│   └── Call sum
//	│       └── Name x
//	└── Number 1
//
// scan.go cuts the text into tokens, and parse.go builds the tree. teach.go words the faults, and suspect.go finds
// what parses but is probably a slip. Print turns a tree back into text.
package formula

import "github.com/mcrun/mcrun/internal/lang/source"

// Formula is a parsed formula with the text that its author wrote.
type Formula struct {
	Text string
	Root Expr
	// Warnings are about what may not mean what its author thinks.
	Warnings []*source.Problem
}

// Expr is a node of a formula's tree.
type Expr interface {
	// Pos is where a message about the node points: its operator or its first character.
	Pos() source.Pos
}

// Place is the position that every node embeds.
type Place struct{ At source.Pos }

// Pos implements Expr.
func (p Place) Pos() source.Pos { return p.At }

// Operator is the canonical spelling of an operator.
type Operator string

// The operators. Minus is both binary and unary.
const (
	Plus         Operator = "+"
	Minus        Operator = "-"
	Times        Operator = "*"
	Divide       Operator = "/"
	Power        Operator = "^"
	Less         Operator = "<"
	LessEqual    Operator = "<="
	Greater      Operator = ">"
	GreaterEqual Operator = ">="
	Equal        Operator = "=="
	NotEqual     Operator = "!="
	And          Operator = "and"
	Or           Operator = "or"
	Not          Operator = "not"
)

type (
	// Number is a literal.
	Number struct {
		Place
		Value float64
	}
	// Name refers to a definition, a function's parameter or a built-in.
	Name struct {
		Place
		Name string
	}
	// Unary is -x or not x.
	Unary struct {
		Place
		Op Operator
		X  Expr
	}
	// Binary is an arithmetic or logical operation.
	Binary struct {
		Place
		Op Operator
		X  Expr
		Y  Expr
	}
	// Comparison is a chain such as 2 < x <= 6, with one term more than operators.
	Comparison struct {
		Place
		Ops   []Operator
		Terms []Expr
	}
	// Call applies a function or builds a law.
	Call struct {
		Place
		Name string
		Args []Argument
		// IsSign says that it is written with a sign, as √x is. It then means the built-in of that name, even where
		// the user has given the name to another function.
		IsSign bool
	}
	// Index is x[i] or m[i, j], with an index for each side from the outside in.
	Index struct {
		Place
		X       Expr
		Indices []Expr
	}
	// List is [a, b, c].
	List struct {
		Place
		Items []Expr
	}
	// Lambda is (a, b) -> body.
	Lambda struct {
		Place
		Params []string
		Body   Expr
	}
	// Data is numbers from a file: a vector, or a matrix with that many Columns, row by row.
	Data struct {
		Place
		Values  []float64
		Columns int
	}
	// Bad stands in for a formula that did not parse, so that the formulas
	// which use it report the same fault and no new one.
	Bad struct {
		Place
		Err error
	}
)

// Argument is an argument of a call. Name is empty if it goes by position.
type Argument struct {
	Place
	Name  string
	Value Expr
}

// Binding powers, loosest first. The parser and the printer share them.
const (
	bindLambda = iota
	bindOr
	bindAnd
	bindNot
	bindCompare
	bindSum
	bindProduct
	bindSign
	bindPower
	bindAtom
)

var infixBinding = map[Operator]int{
	Or:           bindOr,
	And:          bindAnd,
	Less:         bindCompare,
	LessEqual:    bindCompare,
	Greater:      bindCompare,
	GreaterEqual: bindCompare,
	Equal:        bindCompare,
	NotEqual:     bindCompare,
	Plus:         bindSum,
	Minus:        bindSum,
	Times:        bindProduct,
	Divide:       bindProduct,
	Power:        bindPower,
}

// Walk visits e and all the nodes under it. It does nothing for nil.
func Walk(e Expr, visit func(Expr)) {
	if e == nil {
		return
	}
	visit(e)
	var children []Expr
	switch e := e.(type) {
	case *Unary:
		children = []Expr{e.X}
	case *Binary:
		children = []Expr{e.X, e.Y}
	case *Comparison:
		children = e.Terms
	case *Call:
		for _, arg := range e.Args {
			children = append(children, arg.Value)
		}
	case *Index:
		children = append([]Expr{e.X}, e.Indices...)
	case *List:
		children = e.Items
	case *Lambda:
		children = []Expr{e.Body}
	}
	for _, child := range children {
		Walk(child, visit)
	}
}
