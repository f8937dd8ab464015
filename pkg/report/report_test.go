package report_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/runtest"
	"github.com/mcrun/mcrun/pkg/report"
)

type rendered struct{ text, markdown, html string }

func render(t *testing.T, text string) rendered {
	t.Helper()
	r := runtest.Run(t, text)
	dir, summary := t.TempDir(), &strings.Builder{}
	if err := report.Write(dir, r); err != nil {
		t.Fatal(err)
	}
	if err := report.Summary(summary, r); err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	for _, link := range regexp.MustCompile(`\((figures/.*)\)`).FindAllStringSubmatch(read("report.md"), -1) {
		read(link[1])
	}
	return rendered{summary.String(), read("report.md"), read("report.html")}
}

func mustMatch(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no match for %s in\n%.6000s", pattern, text)
		}
	}
}

func TestTheReportSaysWhoWinsAndByHowMuch(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 256
replicates = 4000
integrand = "exp(u)"
exact = "e - 1"
method = ["antithetic", { name = "twin", kind = "plain" }]
target = { u = "uniform(0, 1)" }`)
	// The ratio is 30.9, so the reduction is 96.8% and the per-pair figure 61.9, each to within 3%.
	mustMatch(t, r.markdown,
		`The estimate is \*\*1\.718\d+ ± 0\.0000\d\d\*\*, by \*antithetic\*`, `The exact value is 1\.718281828\.`,
		`\*\*(2[7-9]|3[0-5])\.\d times smaller\*\* than that of \*plain\*`,
		`\| antithetic \| [\d.]+ \| [\d.]+ to [\d.]+ \| 9[67](\.\d)?% \| (5[4-9]|6\d|70) \| 3[01]\.\d \|`)
	mustMatch(t, r.html, `<table>`, `<img src="data:image/png;base64,[^"]{1000}[^"]+" alt="Figure 1\. `)
}

func TestAnIntervalThatCoversOneIsNoClearDifference(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 100
level = 0.99999
integrand = "u"
method = { name = "twin", kind = "plain" }
target = { u = "uniform(0, 1)" }`)
	mustMatch(t, r.text, `twin .* \(no clear difference\)`)
	mustMatch(t, r.markdown, `twin .* \(no clear difference\)`, `no clear gain|No other method did better`)
}

func TestDoubtsShowInEveryRendering(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1000
integrand = "x > 7"
exact = "pnorm(-7)"
target = { x = "normal(0, 1)" }
method = [
  { kind = "importance", proposal = { x = "normal(7, 1)" } },
  { name = "partial", kind = "importance", proposal = { x = "7.5 + exponential(7)" } },
  { name = "broken", kind = "plain", integrand = "log(x)" },
]`)
	for _, text := range []string{r.text, r.markdown, r.html} {
		mustMatch(t, text, `plain \\?\[1, 2\\?\]`, `no-hits.*All 200,000 evaluations gave 0`, `biased`, `failed.*log\(x\) is not a number`)
	}
	// The partial proposal has by far the least error, and must not be the headline.
	mustMatch(t, r.markdown, `The estimate is .*, by \*importance\*`)
}

func TestMethodsThatDisagreeHaveNoWinner(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1000
integrand = "x > 5"
target = { x = "normal(0, 1)" }
method = [{ kind = "importance", proposal = { x = "normal(5, 1)" } }, { kind = "stratified", breaks = [5.5] }]`)
	mustMatch(t, r.text, `importance \[3\]`, `stratified \[4, 3\]`, `disagreement`)
	mustMatch(t, r.markdown, `## Finding\n\n\*\*The methods disagree`)
}

func TestTheFindingNamesAHistogramThatDoesNotFit(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 100
integrand = "u"
target = { u = "uniform(0, 1)" }
histogram = [{ of = "u^2", against = "beta(2, 1)" }, { of = "u" }]`)
	mustMatch(t, r.markdown, "The draws of `u\\^2` do not fit `beta\\(2, 1\\)` \\(1 of the 1 tested\\)", `histogram-2\.png`)
}

func TestRoundingNoiseIsPrintedAsZero(t *testing.T) {
	t.Parallel()
	mustMatch(t, render(t, `integrand = "sin(x)"
n = 1000
method = "antithetic"
target = { x = "interval(0, 2 * pi)" }`).text, `antithetic \[1\] +0 +exact`)
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	r := render(t, `title = "</title><script>alert(1)</script> \u001b[31m"
author = "<b>*A*</b>"
description = '''<script>alert(2)</script>

It costs $5 or $6, and $a_1 * b_2 * c$ is <img src=x onerror=alert(3)> [maths](javascript:alert(4)).'''
discussion = "`+"```"+`\nnever closed"
n = 100
integrand = { "a|b" = "x^2 * 2 * 3" } # `+"````"+`
method = { name = "x | <i>y</i>\n# z", kind = "antithetic" }
target = { x = "normal(0, 1)" }`)
	if found := regexp.MustCompile(`<script|<b>|<i>|<img src=x|href="javascript|<h1[^>]*>z`).FindString(r.html); found != "" {
		t.Errorf("the page holds %s", found)
	}
	if strings.Contains(r.text+r.html, "\x1b") {
		t.Error("an escape character got through")
	}
	mustMatch(t, r.html, `&lt;script&gt;alert\(2\)`, `costs \$5 or \$6`, `a_1 \* b_2 \* c`, `>x \| &lt;i&gt;y&lt;/i&gt; # z</td>`,
		`<h2[^>]*>Reproducing`, `target = \{ x = &quot;normal\(0, 1\)&quot; \}\n</code></pre>`)
}

func TestStudiesShowTheirTables(t *testing.T) {
	t.Parallel()
	got := render(t, `n = [64, 256, 1024]
replicates = 50
integrand = "u^2"
exact = "1/3"
accuracy = { abs = 1e-6 }
method = "rectangle"
target = { u = "uniform(0, 1)" }
expect = [{ method = "rectangle", slope = -2 }, { method = "plain", slope = -1 }]`)
	// The midpoint rule errs by 1/(12n²), which is 1e-6 at n = 289.
	mustMatch(t, got.markdown, `\| rectangle \| −2\.000 \|`, `### The cost of ± 1×10⁻⁶`, `\| rectangle \| 290 \|`, `figures/rates.png`,
		`1 of the 2 expectations FAILED`, `\| rectangle: slope = .*holds`)
	mustMatch(t, got.text, `rectangle +-2\.000`, `rectangle +290 `, `plain: slope = -1 .*FAILED`)

	got = render(t, `n = 2048
replicates = 100
integrand = "x > 3"
exact = "pnorm(-3)"
method = { kind = "importance", proposal = { x = "normal(mu, 1)" } }
sweep = { mu = [1, 3, 5.5] }
target = { x = "normal(0, 1)" }`)
	mustMatch(t, got.markdown, `The variance of \*importance\* is least at mu = 3,`, `\| method \| mu \|`, `\| importance \| 5\.5 \|`, `figures/sweep-variance.png`)
}
