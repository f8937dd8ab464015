package schema_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/schema"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/spec"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// written returns the schema as JSON.
func written(t *testing.T) []byte {
	t.Helper()
	var text bytes.Buffer
	must(t, schema.Write(&text))
	return text.Bytes()
}

// compiled returns the schema, ready to validate files. Compiling also checks that it is a valid schema of draft 7.
func compiled(t *testing.T) *jsonschema.Schema {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(written(t)))
	must(t, err)
	c := jsonschema.NewCompiler()
	must(t, c.AddResource("mcrun.schema.json", document))
	s, err := c.Compile("mcrun.schema.json")
	must(t, err)
	return s
}

// asJSON replaces what TOML has and JSON lacks, as Taplo does.
func asJSON(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for key := range v {
			v[key] = asJSON(v[key])
		}
	case []map[string]any:
		var items []any
		for _, table := range v {
			items = append(items, asJSON(table))
		}
		return items
	case []any:
		for i := range v {
			v[i] = asJSON(v[i])
		}
	case float64:
		if math.IsInf(v, 0) {
			return nil
		}
	case interface{ String() string }: // a date
		return v.String()
	}
	return value
}

// validate holds the text of an experiment against the schema.
func validate(t *testing.T, s *jsonschema.Schema, text string) error {
	t.Helper()
	var file map[string]any
	_, err := toml.Decode(text, &file)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return s.Validate(asJSON(file))
}

func TestTheGalleryAndTheCasesAreValid(t *testing.T) {
	s := compiled(t)
	for _, pattern := range []string{"../../experiments/*.toml", "../../pkg/run/testdata/cases/*/*.toml"} {
		paths, err := filepath.Glob(pattern)
		if err != nil || len(paths) == 0 {
			t.Fatalf("nothing matches %s: %v", pattern, err)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			must(t, err)
			err = validate(t, s, string(text))
			if err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

// problem makes a whole experiment of the few keys that a case is about.
const problem = "integrand = 'x'\ntarget.x = 'normal(0, 1)'\n"

func TestItTakesTheParsersOtherSpellings(t *testing.T) {
	s := compiled(t)
	for _, text := range []string{
		"Title = 2026\ndate = 2026-01-31\nn = ['2^10', 4096]\nreplicates = '2 * 5'",
		"method = 'Sobol + self_normalised'\nproposal.x = 't(3)'",
		"method = ['lhs', ['stratified', 'antithetic'], { kind = 'auto' }]",
		"[Method]\nkind = 'halton'\nRandomise = 'False'",
		"[[method]]\nkind = 'metropolis'\n'burn-in' = 0\nupdate = 'EACH'\nstart = [{ x = 0 }, { x = 1 }]",
		"[[method]]\nkind = 'importance'\nproposal.x = 'normal(m, 1)'\ntune.m = { start = 0, max = inf }\n" +
			"tuner = 'cross entropy'",
		"[[method]]\nkind = 'plain'\ngenerator = { a = 65539, m = '2^31' }",
		"[plot]\ny = 'x'\ncolour = 'x > 0'\npoints = true",
	} {
		_, err := spec.Parse("a.toml", []byte(problem+text))
		if err != nil {
			t.Errorf("the parser refuses %q: %v", text, err)
		}
		err = validate(t, s, problem+text)
		if err != nil {
			t.Errorf("the schema refuses %q: %v", text, err)
		}
	}
}

func TestWrongFilesFailAsTheyDoInTheParser(t *testing.T) {
	s := compiled(t)
	for _, text := range []string{
		"replicate = 5",
		"replicates = true",
		"replicates = [1, 2]",
		"n = [true]",
		"title = ['a']",
		"plain = 0",
		"plain = 'no'",
		"baseline = 1",
		"let = 'x'",
		"let.y = { a = 1 }",
		"target.given = true",
		"tolerance = 0.1",
		"tolerance.absolute = 0.1",
		"params.y = { csv = 'a.csv', columns = 'y' }",
		"params.y = { csv = 'a.csv', column = 'y', missing = 'skip' }",
		"method = 'sobel'",
		"method = 'sobol+'",
		"method = [1]",
		"method = [[{ kind = 'lhs' }]]",
		"plot = [[{ y = 'x' }]]",
		"[[method]]\nkind = ['lhs', 'controls']",
		"[[method]]\nkind = 'lhs'\nseed = 1",
		"[[method]]\nkind = 'rectangle'\nside = 'top'",
		"[[method]]\nkind = 'plain'\ngenerator = 'mt'",
		"[[method]]\nkind = 'plain'\ngenerator = { a = 5, m = 8, seed = 1 }",
		"[[method]]\nkind = 'control'\ncontrols = [{ formula = 'x', mu = 0 }]",
		"[[method]]\nkind = 'importance'\nproposal.x = 'normal(m, 1)'\ntune.m = { from = 0 }",
		"[[plot]]\ny = 'x'\nlog = 'z'",
		"[[histogram]]\nof = 'x'\nbars = 3",
		"[[process]]\nwhile = 'x > 0'",
		"[[expect]]\nwarning = 'heavy'",
	} {
		_, err := spec.Parse("a.toml", []byte(problem+text))
		if err == nil {
			t.Errorf("the parser takes %q", text)
		}
		if validate(t, s, problem+text) == nil {
			t.Errorf("the schema takes %q", text)
		}
	}
}

// tree is the part of a schema that leads to properties.
type tree struct {
	Description          string
	Properties           map[string]*tree
	Items                *tree
	AdditionalProperties json.RawMessage
}

// describe puts the description of each property at or below n into found, under its dotted path.
func (n *tree) describe(t *testing.T, path string, found map[string]string) {
	t.Helper()
	if n == nil {
		return
	}
	for name, property := range n.Properties {
		found[path+name] = property.Description
		property.describe(t, path+name+".", found)
	}
	n.Items.describe(t, path, found)

	// This is a boolean, or else the schema of the values under the user's own names.
	isSchema := bytes.HasPrefix(n.AdditionalProperties, []byte("{"))
	if isSchema {
		var named tree
		must(t, json.Unmarshal(n.AdditionalProperties, &named))
		named.describe(t, path, found)
	}
}

// descriptions returns those of all the schema's keys, by paths such as method.tune.min.
func descriptions(t *testing.T) map[string]string {
	t.Helper()
	var root tree
	must(t, json.Unmarshal(written(t), &root))
	found := map[string]string{}
	root.describe(t, "", found)
	return found
}

func TestEveryKeyIsDescribed(t *testing.T) {
	found := descriptions(t)
	for path, description := range found {
		if !strings.HasSuffix(description, ".") {
			t.Errorf("%s has the description %q, want a sentence", path, description)
		}
	}
	if found["method.tune.min"] == "" || found["params.csv"] == "" {
		t.Error("the keys under the user's own names are missing")
	}
}

func TestTheOptionsAreThoseThatTheKindsTake(t *testing.T) {
	found := descriptions(t)
	taken := map[string]bool{}
	for _, kind := range methods.Kinds() {
		for _, option := range kind.Options {
			taken[option] = true
			if !strings.Contains(found["method."+option], kind.Name) {
				t.Errorf("the schema lacks the option %s of %s; add it in package keys", option, kind.Name)
			}
		}
	}
	for _, option := range keys.Options() {
		if !taken[option.Name] {
			t.Errorf("no kind takes %s", option.Name)
		}
	}
}

func TestTheTablesAgreeWithWhatUsesTheirValues(t *testing.T) {
	got := keys.Factors.Names()
	if !slices.Equal(got, measure.FactorKeys) {
		t.Errorf("the factors are %v, but the compiler has %v", got, measure.FactorKeys)
	}
	var claims []string
	for _, claim := range []model.Claim{
		model.Estimate, model.VarianceRatio, model.MinVarianceRatio, model.MaxRMSE, model.Slope, model.Warning,
	} {
		claims = append(claims, string(claim))
	}
	if !slices.Equal(keys.Claims().Names(), claims) {
		t.Errorf("the claims are %v, not %v", keys.Claims().Names(), claims)
	}
}
