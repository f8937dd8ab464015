package runtest

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

// varied has most of what a result folder can hold.
const varied = `n = [64, 128]
replicates = 3
integrand = { a = "x > c", b = "x" }
exact = { a = "pnorm(-c)" }
sweep = { c = [0, 1] }
target = { x = "normal(0, 1)" }
proposal = { x = "normal(1, 2)" }
method = ["antithetic", "importance", "sobol", "metropolis", "gauss", { kind = "stratified", breaks = [1] }, { kind = "rejection" }]
histogram = { of = "x", against = "normal(0, 1)" }
expect = { integrand = "b", method = "plain", estimate = 0 }`

// FuzzStored damages a result folder, by replacing one part of one of its files. If the folder can still be read, it
// calls use with the results. The part is a JSON value if the replacement is one, or is empty, and otherwise a few
// bytes.
func FuzzStored(f *testing.F, use func(*testing.T, *results.Results)) {
	files, err := Run(f, varied).Encode()
	if err != nil {
		f.Fatal(err)
	}

	// results.json is listed twice, so that it is damaged twice as often.
	names := []string{"results.json", "results.json", "figure-data.json", "timing.json", "trials.csv"}
	replacements := []string{"null", "[]", "{}", "0", "-1", "1e308", `""`, "true", "", "[{}]", "[[]]", "\n"}
	for i, replacement := range replacements {
		f.Add(uint8(i), uint16(7*i*i), replacement)
	}

	f.Fuzz(func(t *testing.T, file uint8, part uint16, replacement string) {
		dir := t.TempDir()
		damaged := names[int(file)%len(names)]
		for name, content := range files {
			if name == damaged {
				content = damage(content, int(part), replacement)
			}
			err := os.WriteFile(filepath.Join(dir, name), content, 0o600)
			if err != nil {
				t.Fatal(err)
			}
		}

		r, err := results.Read(dir)
		if err == nil {
			use(t, r)
		}
	})
}

// jsonKey matches the key of a JSON object's member, up to where its value starts.
var jsonKey = regexp.MustCompile(`"\w+": ?`)

// damage returns content with one part replaced. Any number will do to choose the part.
func damage(content []byte, part int, replacement string) []byte {
	keys := jsonKey.FindAllIndex(content, -1)
	isJSON := replacement == "" || json.Valid([]byte(replacement))
	if keys == nil || !isJSON {
		// Replace up to three bytes. The factor spreads the parts over a long file.
		start := part * 31 % len(content)
		end := min(len(content), start+part%4)
		return slices.Concat(content[:start], []byte(replacement), content[end:])
	}

	if replacement == "" {
		replacement = "null"
	}
	start := keys[part%len(keys)][1]
	var value json.RawMessage
	_ = json.NewDecoder(bytes.NewReader(content[start:])).Decode(&value) // where there is none, nothing is taken out
	end := start + len(value)
	return slices.Concat(content[:start], []byte(replacement), content[end:])
}
