package lab_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// The parts of the labs below: an experiment whose estimate is exactly 42, a code block that runs it under the label a
// and shows nothing, and an inline value that quotes its estimate.
const (
	toml  = "integrand = '41 + (u < 2)'\nreplicates = 2\nn = 16\ntarget = { u = 'uniform()' }\n"
	block = "```{mcrun}\n#| label: a\n#| show: []\n" + toml + "```\n\n"
	value = "`{mcrun} a estimate`"
)

// load saves a text as lab.md, beside an image lab.svg, and loads it.
func load(t *testing.T, text string) (*lab.Lab, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.md")
	err := errors.Join(os.WriteFile(path, []byte(text), 0o600),
		os.WriteFile(strings.TrimSuffix(path, "md")+"svg", []byte("<svg ></svg>"), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	return new(lab.Loader).Load(path)
}

// body returns the page of a lab, from its header on.
func body(t *testing.T, lab *lab.Lab) string {
	t.Helper()
	_, after, _ := strings.Cut(wholePage(t, lab), "<body>")
	return after
}

func wholePage(t *testing.T, lab *lab.Lab) string {
	t.Helper()
	var err error
	for _, e := range lab.Experiments {
		e.Results, err = run.Experiment(t.Context(), e.Experiment, run.Options{})
		if err != nil {
			t.Fatal(err)
		}
	}
	page, _, err := lab.Page()
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// withoutMarks takes those of warnings off a page. The value 42 has one, since its trials do not vary.
func withoutMarks(page string) string {
	return strings.ReplaceAll(page, ` [<a href="#note:1">1</a>]`, "")
}

// wide encodes a text as little-endian UTF-16, after a byte order mark.
func wide(text string) string {
	encoded := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

// readings are labs that must load without a warning, each with a part of its page.
var readings = []struct{ name, text, want string }{
	{"Windows", "\ufeff" + strings.ReplaceAll("---\ntitle: T\n---\n"+block+"Is "+value+".", "\n", "\r\n"),
		"<p>Is 42.</p>"},
	{"UTF-16", wide(block + "Café " + value), "Café 42"},
	{"Windows-1252", block + "Caf\xe9 " + value, "Café 42"},
	{"a colon in the title", "---\ntitle: Lab 3: tails\n---\n" + block, ">Lab 3: tails</h1>"},
	{"a lone heading", "# Mine\n\n" + block, ">Mine</h1>"},
	{"knitr's header", "~~~{mcrun a, echo=TRUE}\n" + toml + "~~~\n" + value, "41 + (u &lt; 2)"},
	{"loose spelling", "``` { MCRun }\n# | Label : \"a\"\n" + toml +
		"```\nIs `{ mcrun }  A  Estimate  method = “plain”`.", "Is 42."},
	{"a value before its block", "Is " + value + ".\n\n" + block, "Is 42."},
	{"a value in maths", block + "$x = " + value + "$", "<mn>42</mn>"},
	{"prices", block + "From $" + value + " to $" + value + ".", "From $42 to $42."},
	{"a value in a heading", block + "## Is " + value, "Is 42</h2>"},
	{"a block that is only shown", block + "````markdown\n```{mcrun}\nnonsense\n```\n`{mcrun} b c`\n````", "nonsense"},
	{"a block in a comment", block + "<!--\n```{mcrun}\nnonsense\n```\n-->\nEnd", "<p>End</p>"},
	{"a block in a quotation", "> " + strings.ReplaceAll(strings.Replace(block, "[]", "summary", 1), "\n", "\n> "),
		"<blockquote>\n<figure class=\"table\""},
	{"a second look", block + "```{mcrun}\n#| label: a\n#| show: estimates\n```", "Table 1."},
	{"a comment before the text", block + "<!-- check --> Is " + value + ".", "Is 42."},
	{"a bar in a cell", block + "| a | b |\n|---|---|\n| $P(A|B)$ | " + value + " |", `<td data-label="b">42</td>`},
	{"a value that starts a line", block + "It is\n" + value + ". Then", "It is\n42. Then"},
	{"a value in a caption", block + "![At " + value + "](lab.svg)", `alt="Figure 1. At 42 [1]"`},
	{"a negative value under a square", strings.Replace(block, "41", "-43", 1) + "$" + value + "^2$", ">)</mo>"},
	{"an address", block + "[a](https://example.org/@fig-tree)", `href="https://example.org/@fig-tree"`},
	{"a sharp in the title", "# My *first* lab on C#\n\n" + block, ">My first lab on C#</h1>"},
	{"characters for private use", block + "\ue0000\ue001 $\U000F0000$", "\ue0000\ue001"},
}

func TestALabIsReadLeniently(t *testing.T) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			lab, err := load(t, c.text)
			if err != nil || lab.Warnings != nil {
				t.Fatal(err, lab)
			}
			page := withoutMarks(body(t, lab))
			if !strings.Contains(page, c.want) {
				t.Errorf("%q is not in %s", c.want, page)
			}
		})
	}
}

// slips are labs with one mistake each, and a part of the error that it must get.
var slips = []struct{ text, want string }{
	{"```{mcrun}\n" + toml, "lab.md:1:1: this block is never closed"},
	{"```mcrun\n" + toml + "```", "lab.md:1:4: an experiment's block starts with"},
	{block + block, "lab.md:11:11: line 2 has the label a too"},
	{strings.Replace(block, "label: a", "label: ../a", 1), `lab.md:2:11: "../a" cannot be a label`},
	{strings.Replace(block, "label: a", "label: figures", 1), "lab.md:2:11: a folder cannot be called figures"},
	{strings.Replace(block, "show: []", "warning: false", 1), "warnings cannot be hidden"},
	{"Text\n\n" + strings.Replace(block, "n = 16", "n = 16\nn = 2", 1), "lab.md:9:"},
	{block + "é `{mcrun} a estimate n=17`", "lab.md:10:25: no row of a has n=17"},
	{block + "`mcrun a estimate`", "lab.md:10:1: an inline value starts with {mcrun}"},
	{block + "`{mcrun} a`", "lab.md:10:1: an inline value needs a label and a field"},
	{"```python\nx = 1\n\n" + block, "lab.md:1:1: this code is not closed before the next block"},
	{strings.Replace(block, "n = 16", "n = 16\nmethod = 'simpson'", 1) + "`{mcrun} a replicates`",
		"add method=plain or method=simpson"},
	{block + "![A](lab.svg){#fig-a}\n\n![B](lab.svg){#fig-a}", "lab.md:12:1: #fig-a is given twice"},
	{block + "See @fig-b.", "lab.md:10:5: @fig-b names no figure or table"},
}

func TestSlipsArePlaced(t *testing.T) {
	for _, c := range slips {
		_, err := load(t, c.text)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v, want %s", c.text, err, c.want)
		}
	}
}

func TestAValueThatIsNotFilledInIsPointedOut(t *testing.T) {
	// The value stands in the title, in maths, after a stray backquote and in indented code.
	texts := []string{
		"---\ntitle: Is " + value + "\n---\n" + block,
		block + "```math\n" + value + "\n```",
		block + "A stray ` and " + value,
		block + "    " + value,
	}
	for _, text := range texts {
		lab, err := load(t, text)
		if err != nil || len(lab.Warnings) != 1 || !strings.Contains(lab.Warnings[0].Message, "not filled in") {
			t.Errorf("%q gives %v, %v", text, err, lab)
		}
	}
}

func TestAFailedExpectationFollowsItsValue(t *testing.T) {
	lab, err := load(t, strings.Replace(block, "n = 16", "n = 16\nexpect = [{ estimate = 7 }]", 1)+value)
	if err != nil {
		t.Fatal(err)
	}
	page := body(t, lab)
	if !strings.Contains(page, "FAILED") {
		t.Error(page)
	}
}

func TestAnInlineValueIsRoundedAsItsTable(t *testing.T) {
	lab, err := load(t, "```{mcrun}\nintegrand = 'exp(u) / 1e9'\ntarget = { u = 'uniform()' }\n"+
		"method = 'antithetic'\nreplicates = 20\n```\n\n"+
		"Quoted `{mcrun} block-1 estimate_and_error method=antithetic`;`{mcrun} block-1 variance_ratio "+
		"method=antithetic`;`{mcrun} block-1 coverage method=plain`;")
	if err != nil {
		t.Fatal(err)
	}
	table, quoted, _ := strings.Cut(body(t, lab), "Quoted ")
	values := strings.Split(quoted, ";")
	_, row, _ := strings.Cut(table, ">antithetic</td>")
	row, _, _ = strings.Cut(row, "</tr>")
	row = strings.ReplaceAll(row, "</span>", "") // one keeps an estimate on the line of its error
	for _, value := range values[:2] {
		_, rest, found := strings.Cut(row, ">"+value)
		if !found || !strings.ContainsAny(rest[:1], " <") {
			t.Errorf("%q is no cell of %s", value, row)
		}
		row = rest // the ratio comes after the estimate
	}
	if !strings.HasSuffix(values[0], "×10⁻⁹") {
		t.Errorf("the estimate is %q", values[0])
	}
	if values[2] != "undefined" {
		t.Errorf("without an exact value, the coverage is %q", values[2])
	}
}

func TestAnUnchangedBlockKeepsItsResults(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lab.md")
	loader := &lab.Loader{}
	for _, step := range []struct {
		text string
		kept bool
	}{
		{block, false}, // nothing has run yet
		{"Words\n\n" + strings.Replace(block, "[]", "all", 1), true}, // only the prose and what is shown change
		{strings.Replace(block, "41", "40", 1), false},               // the integrand changes
	} {
		err := os.WriteFile(path, []byte(step.text), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		lab, err := loader.Load(path)
		if err != nil || (lab.Experiments[0].Results != nil) != step.kept {
			t.Fatalf("after %q: %v, or the results are not kept as they should be", step.text, err)
		}
		body(t, lab) // runs the experiment, for the next step to keep
	}
}

// FuzzProse holds any text beside a sound block to a placed error, or to a page without markup of the author's.
func FuzzProse(f *testing.F) {
	for _, c := range readings {
		f.Add(strings.ReplaceAll(c.text, block, ""))
	}
	for _, c := range renderings {
		f.Add(ticks(c.text))
	}
	for _, c := range warnings {
		f.Add(ticks(c.text))
	}
	f.Add("| a | b |\n|---|---|\n| " + value + " | [x](javascript:f()) |\n\n: Mine {#tbl-m}\n\n@tbl-m ![" + value +
		"](http://example.org/a.png)[^1]\n\n[^1]: $x$ <script>")
	f.Fuzz(func(t *testing.T, text string) {
		lab, err := load(t, block+text)
		_, placed := errors.AsType[*spec.Error](err)
		if err != nil && !placed {
			t.Fatal(err)
		}
		if err != nil || len(lab.Experiments) != 1 {
			return
		}
		page := body(t, lab)
		runsScript := strings.Contains(page, "<script") || strings.Contains(page, `href="javascript:`)
		loadsFromWeb := strings.Contains(page, `src="http`)
		if runsScript || loadsFromWeb {
			t.Errorf("the page is %s", page)
		}
	})
}
