package spec_test

import (
	"errors"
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

func TestEverySpellingGivesTheSameTrials(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "über uns")
	err := os.MkdirAll(filepath.Join(dir, "my data"), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	trials := func(text string, in encoding.Encoding, lineEnd string) string {
		t.Helper()
		save := func(name, content string) string {
			encoded, err := in.NewEncoder().String(strings.ReplaceAll(content, "\n", lineEnd))
			err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(encoded), 0o600))
			if err != nil {
				t.Fatal(err)
			}
			return filepath.Join(dir, name)
		}
		save("my data/é.csv", "Tag;Größe\n1;1,5\n2;2,25\n")
		experiment, err := spec.Load(save("my tail.toml", text))
		if err != nil || len(experiment.Warnings()) > 0 {
			t.Fatal(err, experiment)
		}
		r, err := run.Experiment(t.Context(), experiment, run.Options{})
		if err != nil {
			t.Fatal(err)
		}
		files, _ := r.Encode()
		return r.Experiment.Title + string(files["trials.csv"])
	}
	want := trials(typed, unicode.UTF8, "\n")
	for _, in := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			got := trials(pasted, in, lineEnd)
			if got != want {
				t.Errorf("%v with %q gives\n%s\nnot\n%s", in, lineEnd, got, want)
			}
		}
	}
	western := strings.ReplaceAll(typed, "θ", "ø")
	got := trials(strings.NewReplacer("^2", "²", "* m", "× m", "- 1", "– 1").Replace(western), charmap.Windows1252,
		"\r\n")
	if got != trials(western, unicode.UTF8, "\n") {
		t.Errorf("Windows-1252 gives\n%s", got)
	}
}
