package document

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

func flatten(path string, v *Value) (lines []string) {
	for i, item := range v.Items {
		lines = append(lines, flatten(fmt.Sprintf("%s[%d]", path, i), item)...)
	}
	for _, entry := range v.Entries {
		lines = append(lines, flatten(path+"/"+entry.Key, entry.Value)...)
	}
	if v.Kind != List && v.Kind != Table {
		line, column, _ := v.At.Locate()
		lines = append(lines, fmt.Sprintf("%s %d:%d %s", path, line, column, v.Text))
	}
	return lines
}

func TestEveryValueKnowsItsPlace(t *testing.T) {
	root, err := parse(&source.File{Text: `a = 1_000 # [not] = "a table"
"θ.\u0078" . b = 'it # "is" text'
when = 2026-01-02 03:04:05
list = [ [1.5, true], # comment
  { k = "]" } ]
long = """one \"""
two"""""
[[method]]
kind = "first"
[[ method ]]
kind = "second"
[method.proposal]
x = "law"
[[method.controls]]
mean = -inf`})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"/a 1:5 1_000", `/θ.x/b 2:18 it # "is" text`, "/when 3:8 2026-01-02 03:04:05",
		"/list[0][0] 4:11 1.5", "/list[0][1] 4:16 true", "/list[1]/k 5:9 ]", "/long 6:8 one \"\"\"\ntwo\"\"",
		"/method[0]/kind 9:8 first", "/method[1]/kind 11:8 second", "/method[1]/proposal/x 13:5 law",
		"/method[1]/controls[0]/mean 15:8 -inf",
	}
	got := flatten("", root)
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestPlacesInsideStringsAllowForQuotesAndEscapes(t *testing.T) {
	for _, text := range []string{
		`f = "a + ‸b"`, `f = 'a + ‸b'`, `f = "\u03b8\t+ ‸b"`, `f = "θ + ‸\u0062"`,
		"f = '''\na +\n ‸b'''", "f = \"\"\"a + \\\n    ‸b\"\"\"",
	} {
		root, err := parse(&source.File{Text: strings.Replace(text, "‸", "", 1)})
		if err != nil {
			t.Fatal(err)
		}
		parsed, err := root.Entries[0].Value.Formula()
		if err != nil {
			t.Fatal(err)
		}
		got := parsed.Root.(*formula.Binary).Y.Pos().Offset
		want := strings.Index(text, "‸")
		if got != want {
			t.Errorf("%s: b is at %d, want %d", text, got, want)
		}
	}
}

func TestBadFilesGetAPlace(t *testing.T) {
	for text, line := range map[string]int{
		"a = 1\na = 2":   2,
		"a = 1\nb = [1,": 2,
		"\n\na = " + strings.Repeat("{b = ", 5000):     3,
		"x = 1\n" + strings.Repeat("a.", 5000) + "b=1": 2,
		"a.b = 1\na = 2": 2,
	} {
		_, err := parse(&source.File{Text: text})
		problem, ok := errors.AsType[*source.Problem](err)
		if !ok || problem.At.Line() != line {
			t.Errorf("%.30q: got %v, want an error at line %d", text, err, line)
		}
	}
}

func parse(file *source.File) (*Value, error) {
	var log source.Log
	root := Parse(file, &log)
	problems := log.Problems()
	if len(problems) > 0 {
		return nil, &problems[0]
	}
	return root, nil
}
