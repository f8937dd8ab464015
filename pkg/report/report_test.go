package report_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	renderer "github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/pkg/report"
)

// rendered is one report in each of its forms.
type rendered struct {
	text     string // the summary in the terminal
	markdown string
	html     string
}

// render leaves the figures undrawn in a short test, for they take nearly all of the time. Their captions are there.
func render(t *testing.T, text string) rendered {
	t.Helper()
	return renderWith(t, text, !testing.Short())
}

func renderWith(t *testing.T, text string, drawsFigures bool) rendered {
	t.Helper()
	r := runtest.Run(t, text)
	summary := &strings.Builder{}
	err := report.Summary(summary, r)
	if err != nil {
		t.Fatal(err)
	}
	if !drawsFigures {
		texts, err := renderer.WholeText(r)
		if err != nil {
			t.Fatal(err)
		}
		return rendered{summary.String(), string(texts["report.md"]), string(texts["report.html"])}
	}

	dir := t.TempDir()
	err = report.Write(dir, r)
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}

	// Every figure that the report links to must be there.
	figureLink := regexp.MustCompile(`\((figures/.*)\)`)
	for _, link := range figureLink.FindAllStringSubmatch(read("report.md"), -1) {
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
	r := renderWith(t, `n = 256
replicates = 4000
integrand = "exp(u)"
exact = "e - 1"
method = ["antithetic", { name = "twin", kind = "plain" }]
target = { u = "uniform(0, 1)" }`, true)
	// The ratio is 30.9, so the reduction is 96.8% and the per-pair figure 61.9, each to within 1%.
	mustMatch(t, r.markdown,
		`The estimate is \*\*1\.718\d+ ± 0\.0000\d\d\*\*, by \*antithetic\*`, `the exact value is 1\.718281828\.`,
		`\*\*3[01]\.\d+ times smaller\*\* than that of \*plain\*`,
		`\| antithetic \| 3[01]\.\d+ \([\d.]+ to [\d.]+\) \| 96\.8% \| 6[12] \| [\d.]+ \(.*\) \| 3[01]\.\d+ \|`)
	mustMatch(t, r.html, `<table>`, `<img src="data:image/png;base64,[^"]{1000}[^"]+" alt="Figure 1\. `)
}

func TestAnIntervalThatCoversOneIsNoClearDifference(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 100
level = 0.99999
integrand = "u"
method = { name = "twin", kind = "plain" }
target = { u = "uniform(0, 1)" }`)
	mustMatch(t, r.text, `twin .*, no clear difference\)`)
	mustMatch(t, r.markdown, `twin .* \| no clear difference \|`,
		`no clear gain|leave open that \*twin\* is as good`)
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
		mustMatch(t, text, `no-hits.*All 200,000 evaluations gave 0`, `biased`,
			`failed.*log\(x\) is not a number`)
	}
	mustMatch(t, r.text, `plain \[1\]`)
	mustMatch(t, r.markdown, `plain \\\[1\\\]`)
	mustMatch(t, r.html, `plain<sup> \[<a href="#note:1">1</a>\]`)
	// The partial proposal has by far the least error, and must not be the headline.
	mustMatch(t, r.markdown, `The estimate is .*, by \*importance\*`)
}

func TestADisagreementSparesTheSounderSide(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1000
integrand = "x > 5"
target = { x = "normal(0, 1)" }
method = [{ kind = "importance", proposal = { x = "normal(5, 1)" } }, { kind = "stratified", breaks = [5.5] }]`)
	mustMatch(t, r.text, `importance  `, `stratified \[2, 3\]`,
		`(?s)biased \(stratified\): .*\sfrom\s+the\s+estimate\s+of\s+importance`)
	mustMatch(t, r.markdown, `The estimate is .*, by \*importance\*`)
}

func TestMethodsThatDisagreeHaveNoWinner(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1000
integrand = "x > 5"
target = { x = "normal(0, 1)" }
method = [{ kind = "conditional", integrand = "3e-7 + 1e-8 * x" }, { name = "other", kind = "conditional", integrand = "4e-7 + 1e-8 * x" }]`)
	mustMatch(t, r.text, `conditional \[\d\]`, `other \[\d\]`, `Nothing shows\s+which`)
	mustMatch(t, r.markdown, `## Finding\n\n\*\*The methods disagree`)
}

// Each experiment could be misread, and stands beside a pattern for what its report must say.
func TestTheReportDoesNotMislead(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"integrand = 'x'\ntarget = { x = 'cauchy(3, 1)' }\nmethod = 'antithetic'": `## Finding\n\n\*\*The mean may not exist`,
		// The true ratio is e/(e − 1) = 1.58.
		"replicates = 20\nintegrand = '1e5 * exp(x)'\ntarget = { x = 'normal(0, 1)' }\nmethod = 'antithetic'": `interval: 1\.\d+×10⁵ to 1\.\d+×10⁵\).*\n\n.*\*\*1\.[56]\d* times smaller`,
		"n = 100\nintegrand = 'mean(x)'\ntarget = { x = 'normal(0, 1)' }":                                     `(?s)may not say what was meant\.\n.*\*\*The file has a warning\*\*: .*## Problem`,
		"n = 100\nintegrand = 'x'\ntarget = { x = 'normal(0, 1000)', likelihood = 'dnorm(3, x, 0.2)' }\n" +
			"histogram = { of = 'x' }": `there is doubt on the histogram of x \\\[\d\\\]`,
	} {
		mustMatch(t, render(t, text).markdown, want)
	}
}

func TestTheFindingNamesAHistogramThatDoesNotFit(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 100
integrand = "u"
target = { u = "uniform(0, 1)" }
histogram = [{ of = "u^2", against = "beta(2, 1)" }, { of = "u" }]`)
	mustMatch(t, r.markdown, "The values of `u\\^2` do not fit `beta\\(2, 1\\)`\\.",
		`histogram-2\.png`)
}

func TestRoundingNoiseIsPrintedAsZero(t *testing.T) {
	t.Parallel()
	mustMatch(t, render(t, `integrand = "sin(x)"
n = 1000
method = "antithetic"
target = { x = "interval(0, 2 * pi)" }`).text, `antithetic \[1\] +0 +exact`)
}

// Markup and terminal escapes in the file's titles and names must be shown, and never obeyed.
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
	found := regexp.MustCompile(`<script|<b>|<i>|<img src=x|href="javascript|<h1[^>]*>z`).FindString(r.html)
	if found != "" {
		t.Errorf("the page holds %s", found)
	}
	if strings.Contains(r.text+r.html, "\x1b") {
		t.Error("an escape character got through")
	}
	mustMatch(t, r.html, `&lt;script&gt;alert\(2\)`, `costs \$5 or \$6`, `a_1 \* b_2 \* c`,
		`>x \| &lt;i&gt;y&lt;/i&gt; # z</td>`,
		`<h3[^>]*>Reproducing`, `target = \{ x = &quot;normal\(0, 1\)&quot; \}\n</code></pre>`)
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
	mustMatch(t, got.markdown, `\| rectangle \S+ \| −2\.000 `, `The cost of ± 1×10⁻⁶`,
		`\| rectangle \S+ \| [\d.]+ .s \| 290 \|`, `figures/rates.png`,
		`1 of the 2 checked expectations \*\*FAILED\*\*`, `\| rectangle: slope = .*holds`)
	mustMatch(t, got.text, `rectangle \[1\] +-2\.000`, `rectangle \[1\] +290 `, `plain: slope = -1 .*FAILED`)

	got = render(t, `n = 2048
replicates = 100
integrand = "x > 3"
exact = "pnorm(-3)"
method = { kind = "importance", proposal = { x = "normal(mu, 1)" } }
sweep = { mu = [1, 3, 5.5] }
target = { x = "normal(0, 1)" }`)
	mustMatch(t, got.markdown, `The best estimate .* at mu = 3, by \*importance\*`, `\| method \| mu \|`,
		`\| importance \| 5\.5 \|`, `figures/sweep-variance.png`)
}

func renderFile(t *testing.T, path string) rendered {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	markdown, page, err := report.Text(runtest.Run(t, string(text)))
	if err != nil {
		t.Fatal(err)
	}
	return rendered{markdown: string(markdown), html: string(page)}
}

// mustContain looks for each part as it stands, but that a part writes ´ for a backtick.
func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		mustMatch(t, text, regexp.QuoteMeta(strings.ReplaceAll(part, "´", "`")))
	}
}

func TestTheAuthorsMathsTakesGitHubsForms(t *testing.T) {
	t.Parallel()
	r := renderFile(t, "testdata/maths.toml")
	mustContain(t, r.markdown, `# Estimating $´\theta = P(X \gt 1)´$ in`, "\n### Background\n\nWith $´X",
		`costs \$5 or \$6`, `$´a_1 * b_2 * c´$`,
		"We have\n\n´´´math\n\\mathop{\\mathrm{Var}}", "\\right).\n´´´\n\nAlso",
		"- In a list:\n\n  $´\\displaystyle \\max", "´$x$ <b>´",
		`{array}{l\|r}`, "mm&#8288;$´^2´$†, or not[^2-", "\n\n† That is $´10^{-6}´$\nsquare metres.",
		`| $´\vert x\vert´$ |`, `So $´\beta = \frac{\nu}{\rho} \times \epsilon´$.`+"\nunder a new line.")
	left := regexp.MustCompile(`<code class="tex".*?</code>`).FindAllString(r.html, -1)
	if len(left) != 1 || !strings.Contains(left[0], `>\cancel{x}<`) {
		t.Errorf("these are not typeset: %q", left)
	}
}

func TestALargeStudyIsCondensedAndLosesNoRow(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const (
		mostRows = 12         // of a table before the appendix
		allRows  = 2 * 12 * 5 // each quantity by each method, at each of the five values of c
	)
	main, appendix, _ := strings.Cut(renderFile(t, "testdata/large.toml").markdown, "\n## Appendix")
	tables := regexp.MustCompile(`(?m)(^\|.*\n)+`)
	rowsOf := func(table string) int { return strings.Count(table, "\n") - 2 } // less the header and its rule
	for _, table := range tables.FindAllString(main, -1) {
		if rowsOf(table) > mostRows {
			t.Errorf("a table has %d rows", rowsOf(table))
		}
	}
	mustMatch(t, main, `\| best method \|`, `\n> \\\[\d+\\\] \*\*no-hits`)
	if estimates := tables.FindString(appendix); rowsOf(estimates) != allRows {
		t.Errorf("the appendix has the estimates\n%s", estimates)
	}
}

func TestEachMethodShowsItsEstimator(t *testing.T) {
	t.Parallel()
	const target = "\nn = 1000\nreplicates = 2\nintegrand = 'x^2'\ntarget = { x = 'normal(0, 1)' }\n" +
		"proposal = { x = 'cauchy(0, 1)' }"
	for method, want := range map[string]string{
		`"importance"`:            `\frac{1}{n} \sum_{i = 1}^{n} w(X_i)\,g(X_i)`,
		`"self-normalized"`:       `\frac{\sum_{i = 1}^{n} w(X_i)\,g(X_i)}{\sum_{i = 1}^{n} w(X_i)}`,
		`"vegas"`:                 `\frac{1}{m} \sum_{i = 1}^{m} w(X_i)\,g(X_i)`,
		`"stratified+antithetic"`: `\sum_k \frac{p_k}{n_k} \sum_{i = 1}^{n_k/2} \big[g(X_{ki}) + g(X_{ki}')\big]`,
		`{ kind = "importance+control", controls = { formula = "x", mean = 0 } }`:                             `\big[w(X_i)\,g(X_i) - b\,(w(X_i)\,c(X_i) - \mu)\big]`,
		`{ kind = "plain", name = "tilted", target = { x = "normal(0, 2)", density = "exp(-3 * x^2 / 8)" } }`: `{\sum_{i = 1}^{n} w(X_i)}`,
	} {
		markdown, _, err := report.Text(runtest.Run(t, "method = "+method+target))
		if err != nil {
			t.Fatal(err)
		}
		mustContain(t, string(markdown), want)
	}
}

func TestTheFindingClaimsNoMoreThanTheTrialsShow(t *testing.T) {
	t.Parallel()
	// The true ratio is about 1e17, of which plain sampling's trials show nothing.
	mustContain(t, renderFile(t, "../../experiments/hidden-mass.toml").markdown,
		"The best method is *importance*, but how much it gains over *plain* cannot be told")
	mustMatch(t, render(t, `n = 100
level = 0.0001
integrand = "u^2"
exact = "1/3"
method = [{ name = "a", kind = "stratified", strata = 1 }, "lhs", { name = "twin", kind = "stratified", strata = "n" }]
target = { u = "uniform(0, 1)" }`).markdown, `leave open that \*(lhs|twin)\* is as good`,
		`the exact value is 0\.3333333333, which is [\d.]+ standard errors away`)
}

func TestMarkdownHoldsNoMarkupOfTheAuthors(t *testing.T) {
	t.Parallel()
	r := renderFile(t, "testdata/hostile.toml")
	body, _, _ := strings.Cut(r.markdown, "```toml")
	codeSpan := regexp.MustCompile("`[^`]*`")
	unescapedTag := regexp.MustCompile(`(?m)(^|[^\\])<[a-z/].*`)
	found := unescapedTag.FindString(codeSpan.ReplaceAllString(body, ""))
	if found != "" {
		t.Errorf("report.md holds %s", found)
	}
	mustContain(t, body, "\n### Finding\n\n#### Reproducing this report\n")
}

func TestFindingsOfAwkwardResults(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		`integrand = "c^2 + x"` +
			"\nsweep.c = [-2, 0, 1]": `ranges from \S+ ± \S+ at c = 0 to \S+ ± \S+ at c = -2\.`,
		`integrand = "c * x"` +
			"\nsweep.c = [1, 2]\nmethod = { name = 'twin', kind = 'plain' }": `No method that can be trusted clearly beats \*plain\*`,
		`integrand = "1 + 1e6 * (x > 7)"`:              `leaves out a part of the integral`,
		`integrand = "1 + 0 * x"`:                      `either exact or has missed something rare`,
		`integrand = "x^2"` + "\nexact = 2":            `trials point to [01]\.\d+ ± .*contradicts the exact value`,
		`integrand = "x^2"` + "\ntolerance.abs = 1e-6": `No method met the tolerance.* [01]\.\d+ ± `,
		`integrand = "x^2"` + "\nmethod = 'gauss'":     `\*gauss\* gives 0\.9999`,
		`integrand = "1e9 + 0.5 + x"` +
			"\nexact = '1e9 + 0.5'": `the exact value is 1,000,000,000\.5`,
	} {
		markdown, _, err := report.Text(runtest.Run(t,
			text+"\nn = 2048\nreplicates = 50\nlevel = 0.9999\ntarget.x = 'normal(0, 1)'"))
		if err != nil {
			t.Fatal(err)
		}
		mustMatch(t, string(markdown), want)
	}
}
