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

// reportEdit replaces the first match of a pattern in one file.
type reportEdit struct{ file, pattern, replacement string }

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

func verdictOf(t *testing.T, r *results.Results, file, text string) *Verdict {
	t.Helper()
	dir := t.TempDir()
	err := os.Mkdir(filepath.Join(dir, "tables"), 0o700)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return contained(func(v *Verdict) error { return v.checkReports(folder.At(dir), r, nil) })
}

func TestWhatMcrunWroteMustStayAndShow(t *testing.T) {
	const (
		md   = "report.md"
		page = "report.html"
		tex  = "tables/accuracy.tex"
	)
	r, texts := reportedResults(t)
	for _, e := range []reportEdit{
		{md, `ran 10 trials`, "ran 1000 trials"},
		{md, `ρ = −`, "ρ = "},
		{md, `is \*\*1\.7`, "is –**1.7"},
		{md, `( ± [\d.]+\*\*)`, "${1}9"},
		{md, ` ± `, " "},
		{md, `by \*antithetic\*`, "by *plain*"},
		{md, `not random\*\*`, "exact**"},
		{md, `is never used`, "is fine"},
		{md, `(?m)(^\|.*\n)+`, "<!--\n$0-->\n"},
		{md, `(?m)(^\|.*\n)+`, "${0}sobol | 1.71828 | – | – | – |\n"},
		{md, `(?s)## Finding.*?## Problem`, "<!--\n$0\n-->\n##  Finding\n\nIt is 1.71828.\n\n## Problem"},
		{md, `## Results`, "~~~\n$0"},
		{md, `## Results`, "<details>\n\n$0"},
		{md, `exact value is [\d.]+`, "~~$0~~"},
		{md, `exact value is`, "$0 \u202e"},
		{md, `\z`, strings.Repeat("[", 2*mostAdded)},
		{page, `is 1\.71`, "is 1.<span hidden>7</span>1"},
		{page, `</style>`, `p::after { content: "1.71828" } $0`},
		{page, `</head>`, "<body><p>It is 1.71828.</p>$0"},
		{page, `(?s)<table>(.*?)</table>`, "<!--$0--><TABLE>$1</TABLE>"},
		{page, `<blockquote>`, "<blockquote hidden>"},
		{page, `<p>The estimate`, `<p style="display:none">The estimate`},
		{page, `</main>`, `<table><tr><td><script></script></td></tr></table>$0`},
		{page, `<meta http-equiv.*`, ""},
		{page, `</td>\n<td`, "&lt;/td> &lt;td"},
		{tex, `\$-\$`, ""},
		{tex, `plain &`, "antithetic &"},
		{tex, `\\bottomrule`, "sobol & 0 & 0 & -- \\\\\n$0"},
		{tex, `\\caption`, "% $0"},
		{tex, `\\smallskip`, `\color{white}$0`},
	} {
		v := e.verdict(t, r, texts)
		if v.Grade() != Refuted || !strings.HasPrefix(v.Faults[0], e.file) {
			t.Errorf("after %.80q the verdict is %+v", e, v)
		}
	}
}

func TestOtherProseIsAllowedAndPointedOut(t *testing.T) {
	r, texts := reportedResults(t)
	longText := strings.Repeat("The estimate is 10 times the plain one, as n = 256 is small. ", 200)
	for _, c := range []struct {
		reportEdit
		typed []string
	}{
		{reportEdit{"report.md", `times smaller`, "times larger"}, nil},
		{reportEdit{"report.md", `For a plain average`, "For an average"}, nil},
		{reportEdit{"report.md", `## Problem\n`, "$0\nMine is _1.71828_ ± .00001, or `2.5`.\n"},
			[]string{"1.71828", ".00001", "2.5"}},
		{reportEdit{"report.md", `## Problem\n`, "$0\na | b\n--|--\n7.5 | 8\n"}, []string{"7.5", "8"}},
		{reportEdit{"report.md", `I expect 1.75`, "I expect 1.72"}, []string{"1.72"}},
		{reportEdit{"report.md", `# Sheet 3`, "# Sheet 4"}, []string{"4"}},
		{reportEdit{"report.md", `## Problem\n`, "$0\n[//]: # (unseen)\n"}, nil},
		{reportEdit{"report.md", `## Problem\n`, "$0\n" + longText + "\n"}, []string{"10", "256"}},
		{reportEdit{"report.html", `</main>`, "<p>So it is <b>1.71828</b>.</p>$0"}, []string{"1.71828"}},
		{reportEdit{"tables/accuracy.tex", `The methods`, "My 3 methods"}, []string{"3"}},
	} {
		v := c.verdict(t, r, texts)
		editIsNoted := slices.Equal(v.Edited, []string{c.file}) && v.Notes != nil
		if v.Grade() != Verified || !editIsNoted {
			t.Errorf("after %.80q the verdict is %+v", c.reportEdit, v)
		}
		for _, number := range c.typed {
			if !slices.Contains(v.Typed, TypedNumber{c.file, number}) {
				t.Errorf("after %.80q, %s is not among %v", c.reportEdit, number, v.Typed)
			}
		}
		if c.typed == nil && v.Typed != nil {
			t.Errorf("after %.80q, %v are taken for typed", c.reportEdit, v.Typed)
		}
	}
}

func TestAnEditorsWrappingIsNoEdit(t *testing.T) {
	r, texts := reportedResults(t)
	rewrap := strings.NewReplacer("The estimate is ", "The estimate\nis ", "One trial says", "One trial\nsays",
		"The methods ", "The\nmethods ",
		"| plain |", "| plain     |", "*antithetic* (", "_antithetic_ (", "mcrun 0.", "mcrun 1.", "\n", "\r\n")
	for _, file := range []string{"report.md", "report.html", "tables/accuracy.tex"} {
		v := verdictOf(t, r, file, rewrap.Replace(string(texts[file])))
		countsAsEdited := v.Edited != nil || v.Notes != nil
		if v.Grade() != Verified || countsAsEdited || v.Checked == nil {
			t.Errorf("the verdict of %s is %+v", file, v)
		}
	}
}
