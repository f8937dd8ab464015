package report_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	renderer "github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/report"
)

// These tests hold a report to answering first, and to saying each thing once.

// beforeAppendix returns what a page does not fold away.
func beforeAppendix(markdown string) string {
	main, _, _ := strings.Cut(markdown, "\n## Appendix")
	return main
}

func mustCount(t *testing.T, text, part string, want int) {
	t.Helper()
	if count := strings.Count(text, part); count != want {
		t.Errorf("%q stands %d times, and not %d, in\n%s", part, count, want, text)
	}
}

// indexOf writes the index of a folder, and returns its page.
func indexOf(t *testing.T, parent string) string {
	t.Helper()
	err := report.WriteIndex(parent)
	if err != nil {
		t.Fatal(err)
	}
	index, err := os.ReadFile(filepath.Join(parent, "index.html"))
	if err != nil {
		t.Fatal(err)
	}
	return string(index)
}

func TestOneVarianceRatioStandsEverywhere(t *testing.T) {
	t.Parallel()
	r := runtest.Run(
		t,
		"n = 1024\nreplicates = 20\nintegrand = 'exp(u)'\ntarget.u = 'uniform()'\nmethod = 'antithetic'",
	)
	gain := r.Rows[1].Gain()
	value, low, high := digits.Ratio(gain.Value.Float64(), gain.Low.Float64(), gain.High.Float64())
	const byTheory = 30.9479 // (4e − e² − 3) / (10e − 3e² − 5)
	if gain.Low.Float64() > byTheory || gain.High.Float64() < byTheory || gain.High.Float64() > 1.1*byTheory {
		t.Fatalf("the gain is %s (%s to %s)", value, low, high)
	}

	parent := t.TempDir()
	err := r.Write(filepath.Join(parent, "a"))
	if err != nil {
		t.Fatal(err)
	}
	texts, err := renderer.WholeText(r)
	if err != nil {
		t.Fatal(err)
	}
	err = os.WriteFile(filepath.Join(parent, "a", "report.html"), texts["report.html"], 0o600)
	if err != nil {
		t.Fatal(err)
	}
	index := indexOf(t, parent)
	var terminal strings.Builder
	err = report.Summary(&terminal, r)
	if err != nil {
		t.Fatal(err)
	}

	cell := value + " (" + low + " to " + high + ")"
	main := beforeAppendix(string(texts["report.md"]))
	mustContain(t, terminal.String(), cell)
	mustContain(t, regexp.MustCompile(`<[^>]*>`).ReplaceAllString(index, ""), cell)
	mustContain(t, main, "**"+value+" times smaller**", "| "+cell+" |", "antithetic: "+cell)
	mustCount(t, main, "pooled", 0)
	mustCount(t, main, "fficien", 0)
}

func TestAFindingIsTheAnswerAndAtMostThreeSentences(t *testing.T) {
	t.Parallel()
	const everything = `n = [64, 128, 256]
replicates = 8
accuracy = { abs = 1e-3 }
method = ["antithetic", "sobol", "lhs", "trapezoid", { name = "broken", kind = "plain", integrand = "log(u - 0.5)" }]
target.u = "uniform()"
histogram = { of = "u", against = "beta(2, 1)", draws = 1000 }
expect = [{ method = "plain", estimate = 7 }]
`
	sentenceEnd := regexp.MustCompile(`\.( [A-Z]|$)`)
	for _, quantities := range []string{
		"integrand = 'exp(u)'\nexact = 'e - 1'",
		"integrand = 'exp(c * u)'\nsweep.c = [1, 2, 3]",
	} {
		markdown, _, err := report.Text(runtest.Run(t, everything+quantities))
		if err != nil {
			t.Fatal(err)
		}
		_, finding, _ := strings.Cut(string(markdown), "## Finding\n\n")
		parts := strings.Split(finding, "\n\n")
		answers := len(sentenceEnd.FindAllString(parts[0], -1))
		others := len(sentenceEnd.FindAllString(parts[1], -1))
		if answers != 1 || others != 3 || !strings.HasPrefix(parts[2], "**Table 1.**") {
			t.Errorf("the finding is\n%s", strings.Join(parts[:3], "\n"))
		}
		mustContain(t, parts[1], "do not fit", "*broken*", "FAILED")
	}
}

func TestQuantitiesShareATableAndTheirChainsDiagnostics(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 4096
replicates = 4
plain = false
integrand = { first = "x", second = "x^2" }
target.x = "normal(0, 1)"
method = { kind = "metropolis", step = 2.4 }`)
	for _, text := range []string{r.text, beforeAppendix(r.markdown)} {
		mustCount(t, text, "estimate ± s.e.", 1)
		mustCount(t, text, "acceptance rate 4", 1)
		mustMatch(t, text, `effective sample size \d+ \(first\), \d+ \(second\)`)
	}
}

func TestWarningsOfOneCauseShareANoteThatNamesTheirRows(t *testing.T) {
	t.Parallel()
	const file = "n = 1024\nreplicates = 20\nintegrand = 'x > c'\ntarget.x = 'normal(0, 1)'\n"
	for rows, further := range map[string]string{
		"plain at every c":                    "sweep.c = [7, 8, 9, 10]",
		"plain at c = 8 and 9":                "sweep.c = [1, 8, 9]",
		"plain and antithetic at c = 8 and 9": "sweep.c = [1, 8, 9]\nmethod = 'antithetic'",
	} {
		r := render(t, file+further)
		mustCount(t, r.text, "no-hits", 1)
		mustContain(t, r.text, "[1] no-hits ("+rows+"): ", "Raise")
		mustCount(t, beforeAppendix(r.markdown), "**no-hits**", 1)
		mustCount(t, r.markdown, "Raise n", 0)
		mustMatch(t, r.markdown, `\| plain \\\[1\\\] \| 8 \|`, `\| plain \\\[1\\\] \| 9 \|`)
	}
}

// Each control's warning has its own name in it, which a merged note would hide.
func TestTwoCausesOfOneKindAreBothTold(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1024
replicates = 20
integrand = "exp(u + v)"
target = { u = "uniform()", v = "uniform()" }
method = [
  { name = "one", kind = "control", controls = [{ formula = "u", mean = 0.6 }] },
  { name = "other", kind = "control", controls = [{ formula = "u * v", mean = 0.4 }] },
]`)
	mustContain(t, beforeAppendix(r.markdown), "given as 0.6", "given as 0.4")
}

func TestAnExpectedWarningIsOnePlainLine(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 1024
replicates = 20
integrand = "x > c"
sweep.c = [7, 8]
target.x = "normal(0, 1)"
expect = [{ warning = "no-hits" }]`)
	mustMatch(
		t,
		r.markdown,
		`\n\\\[1\\\] \*\*no-hits\*\* \(plain at every c, as expected\): All [^\n]*confidence\)\.\n`,
	)
	mustCount(t, r.html, "<blockquote", 0)
	mustCount(t, r.text, "Raise", 0)
}

func TestOnlyThePreviewOfAReportGivesAdvice(t *testing.T) {
	t.Parallel()
	r := runtest.Run(t, "n = 64\nreplicates = 4\nintegrand = 'x > 7'\ntarget.x = 'normal(0, 1)'")
	_, stored, err := report.Text(r)
	if err != nil {
		t.Fatal(err)
	}
	previewed, err := renderer.Page(r, nil)
	if err != nil {
		t.Fatal(err)
	}
	mustCount(t, string(stored), "Raise n", 0)
	mustCount(t, string(previewed), "Raise n", 1)
}

func TestACaptionExplainsOnlyItsOwnColumnsAndOnlyOnce(t *testing.T) {
	t.Parallel()
	const file = "n = 256\nreplicates = 10\nintegrand = { a = 'u', b = 'u^2' }\ntarget.u = 'uniform()'\n"
	markdown := render(t, file+"method = 'lhs'").markdown
	mustCount(t, markdown, "the baseline's variance over the method's", 1)
	mustCount(t, markdown, "A ratio of 10 means", 1)
	for _, absent := range []string{"Coverage", "Per pair", "pooled", "inferred"} {
		mustCount(t, markdown, absent, 0)
	}
}

// The mean of u^k is 1/(k + 1), which lhs finds to three decimals.
func TestAShortCurveHasAColumnForEachSweptValue(t *testing.T) {
	t.Parallel()
	const file = "n = 4096\nreplicates = 40\nmethod = 'lhs'\ntarget.u = 'uniform()'\nsweep.c = [1, 4]\n"
	r := render(t, file+"integrand = 'c * u^seq(1, 25)'")
	mustMatch(t, beforeAppendix(r.markdown), `\| element \| c = 1 \| c = 4 \|`,
		`\| 2 \| 0\.3333\d+ ± \S+ \| 1\.3333\d+ ± \S+ \|`, `\| 25 \| 0\.0384\d+ ± \S+ \| 0\.1538\d+ ± \S+ \|`)
	mustMatch(t, r.text, `element +c = 1 +c = 4\n`)

	mustCount(t, render(t, file+"integrand = 'c * u^seq(1, 26)'").markdown, "| element |", 0)
}

func TestOneMethodsLongSweepHasAColumnForEachQuantity(t *testing.T) {
	t.Parallel()
	r := render(t, `n = 256
replicates = 40
integrand = { once = "c + u / 1000", twice = "2 * c + u / 1000" }
sweep.c = "seq(1, 13)"
target.u = "uniform()"`)
	mustMatch(t, r.markdown, `\| c \| once \| twice \|`, `\| 13 \| 13\.000\d+ ± \S+ \| 26\.000\d+ ± \S+ \|`)
}

func TestTheIndexIsATableOfWinnersDoubtsAndFailures(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	err := report.Write(filepath.Join(parent, "tail"), runtest.Run(t, `title = "A tail"
n = 256
replicates = 20
integrand = "x > 7"
target.x = "normal(0, 1)"
method = { kind = "importance", proposal.x = "normal(7, 1)" }
expect = [{ method = "importance", estimate = 1 }, { method = "importance", estimate = "pnorm(-7)" }]`))
	if err != nil {
		t.Fatal(err)
	}
	index := indexOf(t, parent)

	words := regexp.MustCompile(`<[^>]*>`).ReplaceAllString(index, "")
	mustMatch(t, words, `report\nwinner\ngain\ndoubts\nfailed expectations\n`,
		`A tail tail\nimportance\n[\d.]+×10¹[⁰¹] \(.*\)\nno-hits \(plain\)\n1 of 2 FAILED\n`)
	mustContain(t, index, `href="./tail/report.html"`)
}

func TestWarningsThatSayOppositeThingsAreNotMerged(t *testing.T) {
	t.Parallel()
	r := render(t, "n = 2000\nreplicates = 10\nintegrand = { a = 'u^-0.8', b = '-u^-0.8' }\ntarget.u = 'uniform()'")
	mustMatch(t, beforeAppendix(r.markdown), `\(plain for a\): .* too low`, `\(plain for b\): .* too high`)
}

func TestANoteNamesNoRowThatLacksItsWarning(t *testing.T) {
	t.Parallel()
	r := render(t, "n = 200\nreplicates = 5\nintegrand = 'x > 9 * (abs(c) > 2)'\nsweep.c = 'seq(-7, 7)'\n"+
		"target.x = 'normal(0, 1)'")
	mustContain(t, r.markdown, "**no-hits** (plain at c = -7 to -3 and 3 to 7)")
}

// Each experiment stands beside a pattern for its finding.
func TestAFindingIsTrueOfAllThatItSumsUp(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		// The winner's ratio is very rough, but that of antithetic pairs is about 100.
		"integrand = 'exp(x / 10)'\nmethod = ['antithetic', 'stratified']": `but \*antithetic\* has a clear one`,
		// The proposal loses at the first element: the ratio is 0.25.
		"integrand = { p = 'x > [0, 1, 2, 3]' }\nmethod = { kind = 'importance', proposal.x = 'normal(2, 1)' }": `` +
			`with a variance ratio against \*plain\* from \*\*0\.\d+\*\* for p`,
		"integrand = 'x + 0 * c'\nsweep.c = [1, 2]": `the estimate is always \*\*`,
		"integrand = { a = 'x^2', b = 'x^4' }\nexact = { a = 1, b = 3 }\nmethod = 'gauss'": `` +
			`the least error is that of \*gauss\* for every quantity`,
		"integrand = 'x^2'\nmethod = 'gauss'\nplain = false": `(?s)\*gauss\* gives \*\*(0\.9999|1).*from 1 trial of`,
	} {
		mustMatch(t, render(t, file+"\nn = 1000\nreplicates = 10\ntarget.x = 'normal(0, 1)'").markdown, want)
	}
}

func TestASlopeHasTheMarksOfTheRowsThatItIsFittedTo(t *testing.T) {
	t.Parallel()
	r := render(t, "n = [200, 20000]\nreplicates = 10\nintegrand = 'x > 2.5'\ntarget.x = 'normal(0, 1)'")
	mustMatch(t, r.markdown, `for \*plain\* \\\[1\\\]\. `, `\| plain \\\[1\\\] \| −0\.\d+ \|`)
}

// With this seed all the trials miss the values below the jump in the last stratum, so their own errors are too small.
func TestTheGainAllowsForAJumpThatNoDrawHasMet(t *testing.T) {
	t.Parallel()
	r := runtest.Untimed(t, `n = 200
replicates = 20
seed = 5
integrand = "u + (u > 0.9003)"
method = { kind = "stratified", strata = 10 }
target.u = "uniform()"`)

	// Over a range of the width w, with the jump at the share s of it, the variance is w²/12 + (1 + w)·s(1 − s).
	plain := 1.0/12 + 2*0.9003*0.0997
	strata := 0.01/12 + 1.1*0.003*0.997/10
	gain := r.Rows[1].Gain()
	hasMissed := r.Rows[1].PooledVarianceRatio.Float64() > 1.3*plain/strata
	if !hasMissed || gain.Low.Float64() > plain/strata || gain.High.Float64() < plain/strata {
		t.Errorf("the gain is %+v, and the true ratio %.0f", gain, plain/strata)
	}
}

func TestARatioHasTheMarkOfABaselineInDoubt(t *testing.T) {
	t.Parallel()
	mustMatch(t, beforeAppendix(renderFile(t, "../../experiments/hidden-mass.toml").markdown),
		`\| plain \\\[1\\\] \|.*\| baseline \|`, `\| importance \|.*\) \\\[1\\\] \|`)
}

func TestWarningsComeBeforeALongTable(t *testing.T) {
	t.Parallel()
	r := render(t, "n = 64\nreplicates = 4\nintegrand = 'x > c'\nsweep.c = 'seq(7, 37)'\ntarget.x = 'normal(0, 1)'")
	mustMatch(t, r.markdown, `(?s)\*\*no-hits\*\*.*\*\*Table 1\.\*\*`)
}
