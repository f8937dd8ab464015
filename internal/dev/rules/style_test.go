package rules

import (
	"fmt"
	"go/ast"
	"go/token"
	"testing"
)

// mostAssigned values may be assigned side by side, which leaves room for a swap or a pair such as low and high.
const mostAssigned = 2

// styleFaults lists the statements that do more than one thing.
func styleFaults(file sourceFile) []string {
	var faults []string
	report := func(node ast.Node, fault string) {
		faults = append(faults, fmt.Sprintf("%s: %s", file.places.Position(node.Pos()), fault))
	}
	checkHeader := func(first ast.Stmt) {
		assignment, assigns := first.(*ast.AssignStmt)
		declares := assigns && assignment.Tok == token.DEFINE
		if first != nil && !declares {
			report(first, "this header acts before it tests; give the action a line of its own")
		}
	}

	for node := range ast.Preorder(file.syntax) {
		switch node := node.(type) {
		case *ast.IfStmt:
			checkHeader(node.Init)
		case *ast.SwitchStmt:
			checkHeader(node.Init)
		case *ast.TypeSwitchStmt:
			checkHeader(node.Init)
		case *ast.AssignStmt:
			if len(node.Rhs) > mostAssigned {
				report(node, "this assigns several things at once; give each a line of its own")
			}
		}
	}
	return faults
}

func TestEachStatementDoesOneThing(t *testing.T) {
	for _, file := range handWrittenFiles(t) {
		for _, fault := range styleFaults(file) {
			t.Error(fault)
		}
	}
}

func TestStyleFaultsAreFound(t *testing.T) {
	for statement, want := range map[string]int{
		"if n++; n > 3 {}":               1,
		"if x = f(); x > 3 {}":           1,
		"switch f(); {}":                 1,
		"a, b, c := 1, 2, 3":             1,
		"if v, known := m[k]; known {}":  0,
		"a, b = b, a":                    0,
		"mean, variance, err := stats()": 0,
	} {
		file := parse(t, "example.go", []byte("package p; func _() {"+statement+"}"))
		faults := styleFaults(file)
		if len(faults) != want {
			t.Errorf("%s has the faults %q", statement, faults)
		}
	}
}
