package runtest

import (
	"bytes"
	"cmp"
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

// FuzzStored gives use each result that can still be read after one part of one of its files has been replaced.
// The part is a JSON value if the replacement is one, or is empty, and otherwise a few bytes.
func FuzzStored(f *testing.F, use func(*testing.T, *results.Results)) {
	files, err := Run(f, varied).Encode()
	if err != nil {
		f.Fatal(err)
	}
	names := []string{"results.json", "results.json", "figure-data.json", "timing.json", "trials.csv"}
	for i, replacement := range []string{"null", "[]", "{}", "0", "-1", "1e308", `""`, "true", "", "[{}]", "[[]]", "\n"} {
		f.Add(uint8(i), uint16(7*i*i), replacement)
	}
	f.Fuzz(func(t *testing.T, file uint8, part uint16, replacement string) {
		dir, damaged := t.TempDir(), names[int(file)%len(names)]
		for name, content := range files {
			if name == damaged {
				content = damage(content, int(part), replacement)
			}
			if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if r, err := results.Read(dir); err == nil {
			use(t, r)
		}
	})
}

var member = regexp.MustCompile(`"\w+": ?`)

func damage(content []byte, part int, replacement string) []byte {
	start := part * 31 % len(content)
	end := min(len(content), start+part%4)
	if members := member.FindAllIndex(content, -1); members != nil && (replacement == "" || json.Valid([]byte(replacement))) {
		at := members[part%len(members)]
		var value json.RawMessage
		_ = json.NewDecoder(bytes.NewReader(content[at[1]:])).Decode(&value) // where there is none, nothing is taken out
		start, end, replacement = at[1], at[1]+len(value), cmp.Or(replacement, "null")
	}
	return slices.Concat(content[:start], []byte(replacement), content[end:])
}
