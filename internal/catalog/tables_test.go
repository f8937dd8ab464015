package catalog_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// requiredOptions are those without which a kind is refused.
var requiredOptions = map[string]string{
	"importance": `proposal.x = "beta(1, 1)"`, "conditional": `integrand = "x"`, "control": `controls = { formula = "x", mean = 0.5 }`, "gibbs": `conditionals.x = "beta(2, 1)"`,
}

func TestEveryKindGivesItsAccount(t *testing.T) {
	for _, kind := range methods.Kinds() {
		experiment, err := spec.Parse("a.toml", []byte("integrand = 'x > 0.9'\ntarget = { x = 'uniform()', likelihood = 'x' }\n[[method]]\nname = 'plain'\nkind = '"+kind.Name+"'\n"+requiredOptions[kind.Name]))
		if err != nil {
			t.Errorf("%s: %v", kind.Name, err)
			continue
		}
		method := (*model.Handle)(experiment).Open().Points[0].Methods[0]
		if _, err := tex.MathML(tex.Portable(method.Account.Estimator), true); err != nil || method.Account.Estimator == "" || len(kind.Summary) < 40 || method.Account.Prose == "" {
			t.Errorf("%s has the account %+v, %v", kind.Name, method.Account, err)
		}
		_, section, found := strings.Cut(page(t, "docs/reference/methods.md"), "\n## "+kind.Name+"\n")
		for _, option := range kind.Options {
			found = found && strings.Contains(page(t, "docs/reference/methods.md"), "`"+option)
		}
		if !found || strings.HasPrefix(strings.TrimSpace(section), "#") {
			t.Errorf("the manual lacks %s, or one of its options", kind.Name)
		}
		for _, d := range method.Jobs[0].Diagnostics {
			if field := strings.Contains(page(t, "pkg/results/results.go"), `json:"`+d.Name+","); d.Label == "" && !field || !strings.Contains(page(t, "docs/reference/methods.md"), d.Name+"`") {
				t.Errorf("the diagnostic %s of %s lacks its label, or its place in the manual", d.Name, kind.Name)
			}
		}
	}
}

func TestEveryWarningHasItsRuleAndItsWords(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), root+"/pkg/results/warning.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	var declared, ruled []results.Code
	for node := range ast.Preorder(file) {
		if constant, ok := node.(*ast.ValueSpec); ok {
			code, _ := strconv.Unquote(constant.Values[0].(*ast.BasicLit).Value)
			declared = append(declared, results.Code(code))
		}
	}
	for _, kind := range warning.Kinds() {
		row := results.Row{StdError: results.NumberOf(1), Warnings: []results.Warning{{Code: kind.Code}}}
		if ruled = append(ruled, kind.Code); kind.One == "" || kind.Several == "" || kind.Doubts && kind.Label == "" || kind.Doubts == row.Sound() {
			t.Errorf("%+v lacks its words, or Row.Sound disagrees with it", kind)
		}
		if !strings.Contains(page(t, "docs/reference/warnings.md"), "\n| `"+string(kind.Code)+"` |") {
			t.Errorf("%s is not in the manual", kind.Code)
		}
	}
	if slices.Sort(declared); !slices.Equal(declared, slices.Sorted(slices.Values(ruled))) {
		t.Errorf("the codes are %v, but the rules give %v", declared, ruled)
	}
}
