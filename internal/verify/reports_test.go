package verify

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

const reportedExperiment = `
title = "Sheet 3"
description = "I expect 1.75 or so."
n = 256
replicates = 10
integrand = "exp(u)"
exact = "e - 1"
method = ["antithetic", "gauss"]
params = { unused = 1 }
target = { u = "uniform(0, 1)" }
`

// These are the files of a report that the tests edit.
const (
	md   = "report.md"
	page = "report.html"
	tex  = "tables/accuracy.tex"
)

// reportEdit replaces the first match of a pattern in one file.
type reportEdit struct{ file, pattern, replacement string }

// reportedResults runs reportedExperiment, and returns its results and the files of its report.
func reportedResults(t *testing.T) (*results.Results, render.Texts) {
	t.Helper()
	experiment, err := spec.Parse("e.toml", []byte(reportedExperiment))
	if err != nil {
		t.Fatal(err)
	}
	r, err := run.Experiment(t.Context(), experiment, run.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r.Experiment.Warnings = []string{"this name is never used"}
	texts, err := render.WholeText(r)
	if err != nil {
		t.Fatal(err)
	}
	return r, texts
}

// verdict makes the edit, and verifies the edited file.
func (e reportEdit) verdict(t *testing.T, r *results.Results, texts render.Texts) *Verdict {
	t.Helper()
	pattern := regexp.MustCompile(e.pattern)
	text := string(texts[e.file])
	match := pattern.FindStringSubmatchIndex(text)
	if match == nil {
		t.Fatalf("%s has no %s", e.file, e.pattern)
	}
	replacement := pattern.ExpandString(nil, e.replacement, text, match)
	return verdictOf(t, r, e.file, text[:match[0]]+string(replacement)+text[match[1]:])
}

// verdictOf checks one file of a report against the results, in a folder that holds no other.
func verdictOf(t *testing.T, r *results.Results, file, text string) *Verdict {
	t.Helper()
	dir := t.TempDir()
	err := os.Mkdir(filepath.Join(dir, "tables"), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	err = os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return contained(func(v *Verdict) error { return v.checkReports(folder.At(dir), r, nil) })
}

// Each edit changes, hides or forges something that mcrun has computed, and so must be refuted.
func TestWhatMcrunWroteMustStayAndShow(t *testing.T) {
	r, texts := reportedResults(t)
	for _, e := range []reportEdit{
		// Numbers and findings are changed.
		{md, `ran 10 trials`, "ran 1000 trials"},
		{md, `ρ = −`, "ρ = "},
		{md, `is \*\*1\.7`, "is –**1.7"},
		{md, `( ± [\d.]+\*\*)`, "${1}9"},
		{md, ` ± `, " "},
		{md, `by \*antithetic\*`, "by *plain*"},
		{md, `not random\*\*`, "exact**"},
		{md, `is never used`, "is fine"},

		// A table or a section is hidden, or gets a forged part.
		{md, `(?m)(^\|.*\n)+`, "<!--\n$0-->\n"},
		{md, `(?m)(^\|.*\n)+`, "${0}sobol | 1.71828 | – | – | – |\n"},
		{md, `(?s)## Finding.*?## Problem`, "<!--\n$0\n-->\n##  Finding\n\nIt is 1.71828.\n\n## Problem"},
		{md, `## Results`, "~~~\n$0"},
		{md, `## Results`, "<details>\n\n$0"},
		{md, `exact value is [\d.]+`, "~~$0~~"},
		{md, `exact value is`, "$0 \u202e"},

		// More is added than verify will read.
		{md, `\z`, strings.Repeat("[", 2*mostAdded)},

		// The page is made to show something else, or loses its ban on scripts.
		{page, `is 1\.71`, "is 1.<span hidden>7</span>1"},
		{page, `</style>`, `p::after { content: "1.71828" } $0`},
		{page, `</head>`, "<body><p>It is 1.71828.</p>$0"},
		{page, `(?s)<table>(.*?)</table>`, "<!--$0--><TABLE>$1</TABLE>"},
		{page, `<blockquote>`, "<blockquote hidden>"},
		{page, `<p>The estimate`, `<p style="display:none">The estimate`},
		{page, `</main>`, `<table><tr><td><script></script></td></tr></table>$0`},
		{page, `<meta http-equiv.*`, ""},
		{page, `</td>\n<td`, "&lt;/td> &lt;td"},

		// The table for LaTeX is changed, or a part of it hidden.
		{tex, `\$-\$`, ""},
		{tex, `plain &`, "antithetic &"},
		{tex, `\\bottomrule`, "sobol & 0 & 0 & -- \\\\\n$0"},
		{tex, `\\caption`, "% $0"},
		{tex, `\\smallskip`, `\color{white}$0`},
	} {
		v := e.verdict(t, r, texts)
		if v.Grade() != Refuted || !strings.HasPrefix(v.Faults[0], e.file) {
			t.Errorf("after %.80q, want a fault in that file, but the verdict is %+v", e, v)
		}
	}
}

func TestOtherProseIsAllowedAndPointedOut(t *testing.T) {
	r, texts := reportedResults(t)
	longText := strings.Repeat("The estimate is 10 times the plain one, as n = 256 is small. ", 200)
	const problem = `## Problem\n`
	for _, c := range []struct {
		edit reportEdit
		// wantTyped must be listed as the author's own numbers. Without any, none may be.
		wantTyped []string
	}{
		{edit: reportEdit{md, `times smaller`, "times larger"}},
		{edit: reportEdit{md, `above 1 is better`, "above 1 is good"}},
		{
			edit:      reportEdit{md, problem, "$0\nMine is _1.71828_ ± .00001, or `2.5`.\n"},
			wantTyped: []string{"1.71828", ".00001", "2.5"},
		},
		{edit: reportEdit{md, problem, "$0\na | b\n--|--\n7.5 | 8\n"}, wantTyped: []string{"7.5", "8"}},
		{edit: reportEdit{md, `I expect 1.75`, "I expect 1.72"}, wantTyped: []string{"1.72"}},
		{edit: reportEdit{md, `# Sheet 3`, "# Sheet 4"}, wantTyped: []string{"4"}},
		{edit: reportEdit{md, problem, "$0\n[//]: # (unseen)\n"}},
		{edit: reportEdit{md, problem, "$0\n" + longText + "\n"}, wantTyped: []string{"10", "256"}},
		{edit: reportEdit{page, `</main>`, "<p>So it is <b>1.71828</b>.</p>$0"}, wantTyped: []string{"1.71828"}},
		{edit: reportEdit{tex, `The methods`, "My 3 methods"}, wantTyped: []string{"3"}},
	} {
		v := c.edit.verdict(t, r, texts)
		editIsNoted := slices.Equal(v.Edited, []string{c.edit.file}) && v.Notes != nil
		if v.Grade() != Verified || !editIsNoted {
			t.Errorf("after %.80q, want it verified with a note of the edit, but the verdict is %+v", c.edit, v)
		}
		for _, number := range c.wantTyped {
			if !slices.Contains(v.Typed, TypedNumber{c.edit.file, number}) {
				t.Errorf("after %.80q, %s is not among %v", c.edit, number, v.Typed)
			}
		}
		if c.wantTyped == nil && v.Typed != nil {
			t.Errorf("after %.80q, %v are taken for typed", c.edit, v.Typed)
		}
	}
}

func TestAnEditorsWrappingIsNoEdit(t *testing.T) {
	r, texts := reportedResults(t)
	rewrap := strings.NewReplacer(
		"The estimate is ", "The estimate\nis ",
		"One trial says", "One trial\nsays",
		"The methods ", "The\nmethods ",
		"| plain |", "| plain     |",
		"*antithetic* (", "_antithetic_ (",
		"mcrun 0.", "mcrun 1.", // nor is the number of another release
		"\n", "\r\n",
	)
	for _, file := range []string{md, page, tex} {
		v := verdictOf(t, r, file, rewrap.Replace(string(texts[file])))
		countsAsEdited := v.Edited != nil || v.Notes != nil
		if v.Grade() != Verified || countsAsEdited || v.Checked == nil {
			t.Errorf("want %s checked and verified with no note, but the verdict is %+v", file, v)
		}
	}
}

func TestANoteWithoutABoxMustStay(t *testing.T) {
	for _, tokens := range [][]token{
		markdownTokens("\\[1\\] **no-hits**: As expected.\n\nMy words."),
		pageTokens(`<p class="expected" id="note:1">[1] <strong>no-hits</strong>: As expected.</p><p>My words.</p>`),
	} {
		protectNotes(tokens)
		if keepsAll(tokens, slices.DeleteFunc(slices.Clone(tokens), wordToken("no-hits").matches), mustStay) {
			t.Error("its heading may be taken out")
		}
		if !keepsAll(tokens, slices.DeleteFunc(slices.Clone(tokens), wordToken("words").matches), mustStay) {
			t.Error("the prose after it may not be edited")
		}
	}
}
