package catalog_test

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the manual")

const root = "../.."

func page(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(root, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// checkBetween holds the part of a page between two marks to what the code says.
func checkBetween(t *testing.T, name, start, end, want string) {
	t.Helper()
	before, rest, _ := strings.Cut(page(t, name), start)
	got, after, found := strings.Cut(rest, end)
	if found && *update {
		if err := os.WriteFile(filepath.Join(root, name), []byte(before+start+want+end+after), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if !found || got != want {
		t.Errorf("%s is stale after %q; run this test with -update. It should read:\n%s", name, start, want)
	}
}

func TestTheReferenceTablesMatchTheCode(t *testing.T) {
	for _, topic := range catalog.Topics() {
		name, listed := map[string]string{"laws": "docs/reference/laws.md", "functions": "docs/reference/formulas.md"}[topic.Name]
		if !listed {
			continue
		}
		table := "| " + strings.TrimSuffix(topic.Name, "s") + " | meaning |\n|---|---|\n"
		for _, entry := range topic.Entries() {
			table += "| `" + entry.Usage + "` | " + entry.Meaning + " |\n"
		}
		checkBetween(t, name, "<!-- "+topic.Name+" -->\n", "<!-- end -->", table)
	}

	table := "| slot | kind | options |\n|---|---|---|\n"
	for _, kind := range methods.Kinds() {
		table += "| " + kind.Slot + " | [`" + kind.Name + "`](#" + kind.Name + ") | " + strings.Join(kind.Options, ", ") + " |\n"
	}
	checkBetween(t, "docs/reference/methods.md", "<!-- methods -->\n", "<!-- end -->", table)

	for _, key := range slices.Concat(keys.File.Names(), compiler.FactorKeys) {
		if !regexp.MustCompile("(?m)^\\|[^|]*`" + key + "`").MatchString(page(t, "docs/reference/experiment-file.md")) {
			t.Errorf("the key %s is not in the manual", key)
		}
	}
}

var tomlBlock = regexp.MustCompile("(?s)```toml\n(.*?)```")

func runBlock(t *testing.T, text string) *results.Results {
	t.Helper()
	experiment, err := spec.Parse("tail.toml", []byte(text))
	if err != nil || len(experiment.Warnings()) > 0 {
		t.Fatalf("%v in\n%s", err, text)
	}
	r, err := run.Experiment(t.Context(), experiment, run.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTheLabsPageNamesWhatExists(t *testing.T) {
	text := page(t, "docs/reference/labs.md")
	example := regexp.MustCompile("(?s)````markdown\n(.*?)````").FindStringSubmatch(text)[1]
	names := func(table string) (all []string) {
		_, rows, _ := strings.Cut(text, table)
		rows, _, _ = strings.Cut(rows, "\n\n")
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(rows, -1) {
			all = append(all, name[1])
		}
		return slices.DeleteFunc(all, func(name string) bool { return slices.Contains([]string{"auto", "p_value", "plot-2"}, name) })
	}
	example += "\n```{mcrun}\n#| label: tail\n#| show: " + strings.Join(names("| to show |"), ", ") + "\n```\n"
	for _, field := range names("| about |") {
		example += "`{mcrun} tail " + field + " method=plain`\n"
	}
	path := filepath.Join(t.TempDir(), "lab.md")
	if err := os.WriteFile(path, []byte(example), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := new(lab.Loader).Load(path); err != nil || strings.Count(example, "{mcrun}") < 40 {
		t.Errorf("%v in\n%s", err, example)
	}
}

func TestTheManualsExperimentsFindTheirAnswers(t *testing.T) {
	for _, name := range []string{"docs/reference/experiment-file.md", "docs/reference/formulas.md", "docs/reference/methods.md", "docs/reference/studies.md", "docs/reference/regression.md", "docs/reference/reports.md"} {
		blocks := tomlBlock.FindAllStringSubmatch(page(t, name), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no experiment", name)
		}
		for _, block := range blocks {
			r := runBlock(t, block[1])
			if slices.ContainsFunc(r.Expectations, func(e results.Expectation) bool { return !e.Passed }) {
				t.Errorf("%v in\n%s", r.Expectations, block[1])
			}
			for _, row := range r.Rows {
				if !(math.Abs(row.Bias.Float64()) < 4.5*row.StdError.Float64() || row.Deterministic && row.RMSE.Float64() < 1e-6) {
					t.Errorf("%s gives %v ± %v in\n%s", row.Method, row.Estimate, row.StdError, block[1])
				}
			}
		}
	}
}

func TestTheReadmeShowsTheRealSummary(t *testing.T) {
	r, summary := runBlock(t, tomlBlock.FindStringSubmatch(page(t, "README.md"))[1]), &strings.Builder{}
	r.Timing = nil
	if err := report.Summary(summary, r); err != nil {
		t.Fatal(err)
	}
	table := strings.Split(summary.String(), "\n\n")[1] // without the title and the footnotes
	checkBetween(t, "README.md", "```text\n", "```", table+"\n")
}

func TestTheManualsValuesAreRight(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| `([^`]+)` \\| `([^`]+)` \\|$").FindAllStringSubmatch(page(t, "docs/reference/formulas.md"), -1)
	if len(rows) == 0 {
		t.Error("the page shows no values")
	}
	for _, row := range rows {
		if got := formulatest.Constant(t, row[1]); !slices.Equal(got, formulatest.Constant(t, row[2])) {
			t.Errorf("%s is %v, not %s", row[1], got, row[2])
		}
	}
}
