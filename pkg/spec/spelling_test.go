package spec_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// typed is an experiment as the manual would spell it.
const typed = `title = "Größe"
n = 256
replicates = 3
level = 0.9
integrand = "(2 * θ^2 - 1) * (θ >= c) + sqrt(4) / pi * mean(y)"
[params]
c = -0.5
y = { csv = "my data/é.csv", column = "größe" }
[target]
"θ" = "normal(mean = 0, sd = 1)"
[[method]]
kind = ["self-normalized", "sobol"]
randomize = true
proposal = { "θ" = "t(3)" }
`

// pasted is the same with other capitals, and with the signs and spaces that come from a PDF or a word processor.
const pasted = "Title\u00a0=\u00a0'Größe'\u200b" + `
N = "2⁸"
REPLICATES = 3
Level = .9
Integrand = "(2·theta² − 1) × (θ ≥ c) + √4/π · MEAN(y)"
[Params]
c = −0.5
y = { CSV = 'my data\é.csv', Column = " GRÖßE " }
[Target]
θ = "Normal(SD = 1, Mean = 0)"
[Method]
Kind = "Self Normalised + SOBOL"
Randomise = True
Proposal = { θ = "T(3)" }
`

// editor is one way to save text.
type editor struct {
	encoding encoding.Encoding
	lineEnd  string
}

var plainEditor = editor{encoding: unicode.UTF8, lineEnd: "\n"}

func (e editor) save(t *testing.T, path, text string) {
	t.Helper()
	encoded, err := e.encoding.NewEncoder().String(strings.ReplaceAll(text, "\n", e.lineEnd))
	if err != nil {
		t.Fatal(err)
	}
	err = os.WriteFile(path, []byte(encoded), 0o600)
	if err != nil {
		t.Fatal(err)
	}
}

// titleAndTrials saves an experiment and its data, and runs it. It must load with no warning.
func (e editor) titleAndTrials(t *testing.T, text string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "über uns")
	err := os.MkdirAll(filepath.Join(dir, "my data"), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, "my tail.toml")
	e.save(t, path, text)
	e.save(t, filepath.Join(dir, "my data", "é.csv"), "Tag;Größe\n1;1,5\n2;2,25\n")

	experiment, err := spec.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if len(experiment.Warnings()) > 0 {
		t.Fatalf("want no warning, but got %v", experiment.Warnings())
	}
	r, err := run.Experiment(t.Context(), experiment, run.Options{})
	if err != nil {
		t.Fatal(err)
	}
	files, _ := r.Encode()
	return r.Experiment.Title + string(files["trials.csv"])
}

func TestEverySpellingGivesTheSameTrials(t *testing.T) {
	want := plainEditor.titleAndTrials(t, typed)
	for _, in := range []encoding.Encoding{
		unicode.UTF8,
		unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			got := editor{encoding: in, lineEnd: lineEnd}.titleAndTrials(t, pasted)
			if got != want {
				t.Errorf("%v with %q gives\n%s\nnot\n%s", in, lineEnd, got, want)
			}
		}
	}
}

func TestWindows1252GivesTheSameTrials(t *testing.T) {
	western := strings.ReplaceAll(typed, "θ", "ø") // the code page has no Greek
	want := plainEditor.titleAndTrials(t, western)

	withItsSigns := strings.NewReplacer("^2", "²", "* m", "× m", "- 1", "– 1").Replace(western)
	notepad := editor{encoding: charmap.Windows1252, lineEnd: "\r\n"}
	got := notepad.titleAndTrials(t, withItsSigns)
	if got != want {
		t.Errorf("Windows-1252 gives\n%s\nnot\n%s", got, want)
	}
}
