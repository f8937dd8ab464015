package spec_test

import (
	"encoding/hex"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/spec"
)

var update = flag.Bool("update", false, "rewrite the expected messages in testdata")

// separator parts a fixture's experiment from the messages that it must get.
const separator = "==>\n"

var (
	// repetition makes a large fixture: ⟪a,×3⟫ stands for a,a,a, and in it # counts from 1 and @ from 0.
	repetition = regexp.MustCompile(`(?s)⟪(.*?)×(\d+)⟫`)
	// hexByte, as in ⟨e9⟩, puts a byte into one.
	hexByte = regexp.MustCompile(`⟨[0-9a-f]{2}⟩`)
)

// expand writes out the repetitions and the bytes of a fixture.
func expand(fixture string) string {
	fixture = repetition.ReplaceAllStringFunc(fixture, func(match string) string {
		parts := repetition.FindStringSubmatch(match)
		count, _ := strconv.Atoi(parts[2])
		var text strings.Builder
		for i := range count {
			piece := strings.ReplaceAll(parts[1], "#", strconv.Itoa(i+1))
			piece = strings.ReplaceAll(piece, "@", strconv.Itoa(i))
			text.WriteString(piece)
		}
		return text.String()
	})
	return hexByte.ReplaceAllStringFunc(fixture, func(match string) string {
		decoded, _ := hex.DecodeString(strings.Trim(match, "⟨⟩"))
		return string(decoded)
	})
}

// TestMessages holds the wording and the place of each error and warning. In a fixture, what follows a line "== data"
// is the file data.csv.
func TestMessages(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			if filepath.Base(path) == "limits.txtar" && !*update {
				suite.Long(t)
			}
			checkMessages(t, path)
		})
	}
}

// checkMessages holds each fixture of an archive against its messages, or with -update rewrites them.
func checkMessages(t *testing.T, path string) {
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for i, file := range archive.Files {
		input, want, _ := strings.Cut(string(file.Data), separator)
		got := messages(t, file.Name, expand(input))
		differs := got != want && !*update
		if got == "" || differs {
			t.Errorf("%s: got\n%swant\n%s", file.Name, got, want)
		}
		archive.Files[i].Data = []byte(input + separator + got)
	}
	if *update {
		err := os.WriteFile(path, txtar.Format(archive), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
}

// messages parses an experiment, and returns its errors, or else its warnings, as a user sees them.
func messages(t *testing.T, name, input string) (text string) {
	t.Helper()
	var diagnostics []spec.Diagnostic
	dir := "testdata"
	input, data, hasData := strings.Cut(input, "== data\n")
	if hasData {
		dir = t.TempDir()
		err := os.WriteFile(filepath.Join(dir, "data.csv"), []byte(data), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
	experiment, err := spec.Parse(filepath.Join(dir, name), []byte(input))
	if fault, ok := errors.AsType[*spec.Error](err); ok {
		diagnostics = fault.Diagnostics
	} else {
		diagnostics = experiment.Warnings()
	}
	for _, d := range diagnostics {
		incomplete := d.Line == 0 || d.Remedy == ""
		unreadable := strings.HasPrefix(d.Message, "cannot read the file")
		if incomplete && !unreadable {
			t.Errorf("%s: %q has no place or no remedy", name, d.Message)
		}
		d.File = filepath.Base(d.File)
		text += d.String() + "\n"
	}
	if hasData {
		return strings.ReplaceAll(text, dir+string(filepath.Separator), "")
	}
	return text
}

func TestWhatIsAllowedDrawsNoMessage(t *testing.T) {
	for name, text := range map[string]string{
		"any letter case": `Integrand = "EXP(x) * Pi"
Method = "Self_Normalised"
[Target]
x = "Normal(0, 1)"
Log-Likelihood = "-x^2"`,
		"tables in any case": "integrand = 'x'\ntarget.x = 'normal()'\n[[Method]]\nkind = 'sobol'\n[[method]]\n" +
			"kind = 'lhs'\n[[expect]]\nmethod = ['sobol', 'lhs']\nestimate = 0",
		"not before brackets": "integrand = 'not (x + 1) * 2 > 3 or NOT(x > 1) and (not(x > 0)) * x'\n" +
			"target.x = 'normal()'",
		"names of built-ins": `integrand = "e * exp(normal) + pi"
params = { e = 2, pi = "e + 1", exp = 3 }
let = { uniform = "exp * x" }
target = { x = "uniform(0, 1)", normal = "normal(uniform, 1)" }`,
		"any order": `integrand = "a"
let = { a = "f(b)", f = "t -> t * c", b = "y" }
target = { y = "normal(x, 1)", x = "normal()" }
params = { c = "d + 1", d = 1 }`,
		"names for a restated target": `integrand = "x"
target = { x = "normal(0, 1)" }
let = { z = "2 * u - 1" }
proposal = { u = "uniform(0, 1)" }
method = { kind = "importance", target = { u = "uniform(0, 1)" }, integrand = "z" }`,
		"settings' names that are in use": `[integrand]
level = "seed + strata"
[params]
seed = 2
[let]
strata = "𝑛"
[target]
n = "poisson(3)"
date = "interval(0, 1)"`,
		"tight commas": `integrand = "max(0,1) + pnorm(x,0,1) + sum([1,2,3]) + m[1,2]"
params.m = [[1,2], [3,4]]
target.x = "truncated(normal(0,1), 0,2)"`,
		"counts as formulas": `n = ["2^10", 1e4]
replicates = "10 * k"
seed = -9_223_372_036_854_775_808
date = 2026-01-02
integrand = 1.5
params = { k = 2 }
target = { x = "interval(0, 1)" }`,
	} {
		got := messages(t, name, text)
		if got != "" {
			t.Errorf("%s: want no message, but got\n%s", name, got)
		}
	}
}

// An experiment's name is that of its result folder, so it must never be empty or only dots.
func TestANameNeverLeadsOutOfItsFolder(t *testing.T) {
	nameOfPath := map[string]string{
		"a/tail.v2.toml": "tail.v2",
		"...toml":        "experiment",
		".toml":          "experiment",
		"é x":            "é x",
	}
	for path, want := range nameOfPath {
		experiment, err := spec.Parse(path, []byte("integrand = 'x'\ntarget = { x = 'normal()' }"))
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if experiment.Name() != want {
			t.Errorf("%s is named %q, want %q", path, experiment.Name(), want)
		}
	}
}

func TestMessagesAboutOverrides(t *testing.T) {
	const text = `integrand = 'x + spread'
target.x = 'normal()'
params.spread = 1
expect = { n = 16384, estimate = 1 }`
	for _, c := range []struct {
		override spec.Override
		want     string // the first line
	}{
		{override: spec.WithParam("sprad", "2"), want: "--set:1:1: a.toml has no sprad under [params] or [sweep]"},
		{override: spec.WithParam("spread", "2,5"), want: "--set:1:9: unexpected comma"},
		{override: spec.WithAlpha(1), want: "alpha must lie strictly between 0 and 1"},
		{override: spec.WithReplicates(0), want: "replicates must be from 1 to the limit of 1e+07"},
		{
			override: spec.WithN(100),
			want:     "a.toml:4:16: warning: this expectation is not checked, because the flags leave out n = 16384",
		},
	} {
		experiment, err := spec.Parse("a.toml", []byte(text), c.override)
		if err == nil {
			err = &spec.Error{Diagnostics: experiment.Warnings()}
		}
		got, _, _ := strings.Cut(err.Error(), "\n")
		if got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
