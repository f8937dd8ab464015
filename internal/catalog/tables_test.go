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
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// These tests see to it that a new kind of method, or a new warning, comes with all that a user needs to read of it.

// requiredOptions are those without which a kind is refused.
var requiredOptions = map[string]string{
	"importance":  `proposal.x = "beta(1, 1)"`,
	"conditional": `integrand = "x"`,
	"control":     `controls = { formula = "x", mean = 0.5 }`,
	"gibbs":       `conditionals.x = "beta(2, 1)"`,
}

// problemForEveryKind lacks only its method's kind. The name keeps a second method, plain, from being added.
const problemForEveryKind = `
integrand = "x > 0.9"
target = { x = "uniform()", likelihood = "x" }

[[method]]
name = "plain"
`

// shortestSummary is a length, in bytes, under which a kind's summary can hardly be a sentence that explains it.
const shortestSummary = 40

func TestEveryKindGivesItsAccount(t *testing.T) {
	manual := page(t, "docs/reference/methods.md")
	storedFields := page(t, "pkg/results/results.go")

	for _, kind := range methods.Kinds() {
		file := problemForEveryKind + "kind = '" + kind.Name + "'\n" + requiredOptions[kind.Name]
		experiment, err := spec.Parse("a.toml", []byte(file))
		if err != nil {
			t.Errorf("%s: %v", kind.Name, err)
			continue
		}
		method := (*model.Handle)(experiment).Open().Points[0].Methods[0]

		account := method.Account
		_, err = tex.MathML(tex.Portable(account.Estimator), true)
		if err != nil || account.Estimator == "" || account.Prose == "" || len(kind.Summary) < shortestSummary {
			t.Errorf("%s has the account %+v, %v", kind.Name, account, err)
		}

		for _, diagnostic := range method.Jobs[0].Diagnostics {
			isField := strings.Contains(storedFields, `json:"`+diagnostic.Name+",")
			if diagnostic.Label == "" && !isField {
				t.Errorf("the diagnostic %s of %s lacks its label", diagnostic.Name, kind.Name)
			}
			if !strings.Contains(manual, diagnostic.Name+"`") {
				t.Errorf("the manual lacks the diagnostic %s of %s", diagnostic.Name, kind.Name)
			}
		}
	}
}

func TestEveryKindHasItsSection(t *testing.T) {
	manual := page(t, "docs/reference/methods.md")
	for _, kind := range methods.Kinds() {
		_, section, found := strings.Cut(manual, "\n## "+kind.Name+"\n")
		if !found || strings.HasPrefix(strings.TrimSpace(section), "#") {
			t.Errorf("the manual lacks %s, or says nothing under its heading", kind.Name)
		}
		for _, option := range kind.Options {
			if !strings.Contains(manual, "`"+option) {
				t.Errorf("the manual lacks the option %s of %s", option, kind.Name)
			}
		}
	}
}

func TestEveryWarningHasItsRuleAndItsWords(t *testing.T) {
	manual := page(t, "docs/reference/warnings.md")

	var ruled []results.Code
	for _, kind := range caution.Kinds() {
		ruled = append(ruled, kind.Code)

		if kind.One == "" || kind.Several == "" || kind.Code.CastsDoubt() && kind.Label == "" {
			t.Errorf("%+v lacks its words", kind)
		}
		row := results.Row{StdError: results.NumberOf(1), Warnings: []results.Warning{{Code: kind.Code}}}
		if kind.Code.CastsDoubt() == row.Sound() {
			t.Errorf("Row.Sound disagrees with %+v", kind)
		}
		if !strings.Contains(manual, "\n| `"+string(kind.Code)+"` |") {
			t.Errorf("%s is not in the manual", kind.Code)
		}
	}

	declared := declaredCodes(t)
	slices.Sort(declared)
	slices.Sort(ruled)
	if !slices.Equal(declared, ruled) {
		t.Errorf("the codes are %v, but the rules give %v", declared, ruled)
	}
}

// declaredCodes reads the constants of pkg/results/warning.go from that file, since Go cannot list them.
func declaredCodes(t *testing.T) []results.Code {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), root+"/pkg/results/warning.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}

	var codes []results.Code
	for node := range ast.Preorder(file) {
		declaration, ok := node.(*ast.GenDecl)
		if !ok || declaration.Tok != token.CONST {
			continue
		}
		for _, constant := range declaration.Specs {
			literal := constant.(*ast.ValueSpec).Values[0].(*ast.BasicLit)
			code, err := strconv.Unquote(literal.Value)
			if err != nil {
				t.Fatalf("%s is no code: %v", literal.Value, err)
			}
			codes = append(codes, results.Code(code))
		}
	}
	return codes
}
