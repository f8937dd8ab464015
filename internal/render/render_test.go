package render

import (
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/results"
)

var number = results.NumberOf

// madeUp returns the results of plain sampling and of a method with a hundredth of its variance.
func madeUp(method string) *results.Results {
	row := func(method string, estimate, stdError, ratio float64) results.Row {
		return results.Row{
			Key:        results.Key{Method: method, Integrand: "g", N: 1024},
			Replicates: 100,
			Estimate:   number(estimate),
			StdError:   number(stdError),
			SD:         number(10 * stdError),
			Interval:   &results.Interval{Low: number(estimate - 2*stdError), High: number(estimate + 2*stdError)},
			VarianceRatio: &results.Ratio{
				Value:    number(ratio),
				Interval: results.Interval{Low: number(0.7 * ratio), High: number(1.5 * ratio)},
			},
		}
	}
	return &results.Results{
		Experiment: results.Experiment{
			Title:      "Made up",
			N:          []int64{1024},
			Replicates: 100,
			Level:      0.95,
			Baseline:   "plain",
			Integrands: []results.Integrand{{Name: "g", Formula: "x"}},
			Methods: []results.Method{
				{Name: "plain", Kinds: []string{"plain"}, Account: &results.Account{Estimator: "a", Plain: true}},
				{Name: method, Kinds: []string{"sobol"}, Account: &results.Account{Estimator: "b"}},
			},
		},
		Rows: []results.Row{row("plain", -1.52, 0.12, 1), row(method, -1.5, 0.012, 100)},
	}
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in\n%s", part, text)
		}
	}
}

func summaryOf(t *testing.T, r *results.Results) string {
	t.Helper()
	var summary strings.Builder
	err := Summary(&summary, r)
	if err != nil {
		t.Fatal(err)
	}
	return summary.String()
}

// labOf renders a text above a code block that has those results, under the label a.
func labOf(t *testing.T, text string, r *results.Results) Texts {
	t.Helper()
	text = strings.ReplaceAll(text, "´", "`") + "\n\n```{mcrun a}\nn = 1024\n```\n"
	lab := &Lab{
		Document: labtext.Parse(source.NewFile("lab.md", []byte(text)), &source.Log{}),
		Title:    "Lab",
		Results:  map[string]*results.Results{"a": r},
		Counts:   map[string]int64{"2^10": 1024},
	}
	texts, err := lab.Texts()
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

func TestTheMainTableIsTheSameInAllFourFormats(t *testing.T) {
	r := madeUp("sobol")
	mustContain(t, summaryOf(t, r), ""+
		"  method  estimate ± s.e.  variance ratio (95% interval)\n"+
		"  plain   -1.52 ± 0.12     baseline\n"+
		"  sobol   -1.500 ± 0.012   100 (70 to 150)\n")

	texts := labOf(t, "", r)
	mustContain(t, string(texts["report.md"]), "| sobol | −1.500 ± 0.012 | 100 (70 to 150) |")
	mustContain(t, wordsOf(texts["report.html"]), "sobol −1.500 ± 0.012 100 (70 to 150)")
	mustContain(t, string(texts["tables/a-summary.tex"]), `sobol & $-$1.500 $\pm$ 0.012 & 100 (70 to 150) \\`)
}

// wordsOf returns a page without its tags, and with single spaces.
func wordsOf(page []byte) string {
	return withSingleSpaces(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(string(page), ""))
}

// With two trials, Student's interval reaches 12.7 standard errors to each side.
func TestTheMainTableShowsAnIntervalThatTheErrorUnderstates(t *testing.T) {
	r := madeUp("sobol")
	r.Rows[1].Interval = &results.Interval{Low: number(-1.5 - 12.7*0.012), High: number(-1.5 + 12.7*0.012)}
	mustContain(t, summaryOf(t, r), ""+
		"  method  estimate ± s.e.  estimate's 95% interval  variance ratio (95% interval)\n"+
		"  plain   -1.52 ± 0.12     –                        baseline\n"+
		"  sobol   -1.500 ± 0.012   -1.652 to -1.348         100 (70 to 150)\n")

	mustContain(t, string(labOf(t, "", r)["report.md"]),
		"| sobol | −1.500 ± 0.012 | −1.652 to −1.348 | 100 (70 to 150) |", "far wider than")
}

func TestTheFindingWordsTheVerdict(t *testing.T) {
	type stored = results.QuantityVerdict
	const best = results.OutcomeBest
	for want, v := range map[string]stored{
		"by *sobol* (95% interval: −1.524 to −1.476).": {Outcome: best, Method: "sobol"},
		"is **100 times smaller** than that of *plain* (95% interval: 70 to 150).": {
			Outcome: best, Method: "sobol", Gain: results.GainClear,
		},
		"is 100 (70 to 150), which is no clear gain.":   {Outcome: best, Method: "sobol", Gain: results.GainUnclear},
		"how much it gains over *plain* cannot be told": {Outcome: best, Method: "sobol", Gain: results.GainUnmeasured},
		"ratio of 100 (70 to 150); these trials leave open that *sobol* is as good.": {
			Outcome: best, Method: "plain", Tied: []string{"sobol"},
		},
		`**The methods disagree**, so at least one is wrong, and none can be named the best.`: {
			Outcome: results.OutcomeDisagreement, Disputed: []string{"plain", "sobol"},
		},
		"**The mean may not exist**, so no estimate is given here: the values of *plain*": {Outcome: results.OutcomeNoMean, Method: "plain"},
		"The trials point to −1.500 ± 0.012, by *sobol*, which **contradicts the exact value**": {
			Outcome: results.OutcomeContradictsExact, Method: "sobol",
		},
		"**No method met the tolerance**, and the most precise estimate is −1.500 ± 0.012, by *sobol*.": {
			Outcome: results.OutcomeToleranceNotMet, Method: "sobol",
		},
	} {
		r := madeUp("sobol")
		v.Integrand = "g"
		v.N = 1024
		r.Verdicts = []stored{v}
		texts, err := Text(r)
		if err != nil {
			t.Fatal(err)
		}
		mustContain(t, string(texts["report.md"]), want)
	}
}

func TestADoubtIsNamedAndItsRowDoesNotWin(t *testing.T) {
	r := madeUp("sobol")
	r.Rows[1].Warnings = []results.Warning{
		{Code: results.UnbalancedN, Message: "Use 1024."},
		{Code: results.Support, Message: "It misses 1e-3."},
	}
	markdown := string(
		labOf(t, "It is ´{mcrun} a estimate method=sobol´. It has ´{mcrun} a warnings method=sobol´", r)["report.md"],
	)
	mustContain(t, markdown,
		"The estimate is **−1.52 ± 0.12**, by *plain*",
		`It is −1.500 \[1, 2\]. It has unbalanced-n, support`,
		`The best estimate has no warning, but the method *sobol* \[2\] leaves out a part of the integral; `+
			`see also \[1\].`,
		`> \[2\] **support** (a: sobol): It misses 1×10⁻³.`)
	if count := strings.Count(markdown, "It misses"); count != 1 {
		t.Errorf("the warning is told %d times in\n%s", count, markdown)
	}
}

func TestInlineValues(t *testing.T) {
	for typed, want := range map[string]string{
		"´{mcrun} a estimate method=sobol´":                  "−1.500",
		"´{mcrun} a estimate_and_error method=Sobol n=2^10´": "−1.500 ± 0.012",
		"´{mcrun} a interval.low method=sobol´":              "−1.524",
		"´{mcrun} a interval.high method=sobol´":             "−1.476",
		"´{mcrun} a variance_ratio method=plain´":            "1",
		"´{mcrun} a variance_ratio.high method=sobol´":       "150",
		"´{mcrun} a variance_ratio.high method=plain´":       "undefined",
		"´{mcrun} a warnings method=sobol´":                  "none",
		"´{mcrun} a n´":                                      "1,024",
		"´{mcrun} a estimate´":                               "undefined",
		"1/´{mcrun} a estimate method=sobol´":                "1/(−1.500)",
		"$´{mcrun} a estimate method=sobol´^2$":              "$`{(-1.500)}^2`$",
	} {
		markdown := string(labOf(t, "Is "+typed+" so", madeUp("sobol"))["report.md"])
		mustContain(t, markdown, "Is "+want+" so")
	}
}

func TestAMethodsNameStaysText(t *testing.T) {
	r := madeUp("<i>*a*|\\b\x1b")
	mustContain(t, summaryOf(t, r), "<i>*a*|\\b\ufffd ")

	texts, err := Text(r)
	if err != nil {
		t.Fatal(err)
	}
	mustContain(t, string(texts["report.md"]), `by *\<i\>\*a\*\|\\b`, `| \<i\>\*a\*\|\\b`)
	mustContain(t, string(texts["report.html"]), `by <em>&lt;i&gt;*a*|\b`, `">&lt;i&gt;*a*|\b`)
	mustContain(t, string(texts["tables/estimates.tex"]),
		`\textless{}i\textgreater{}{*}a{*}\textbar{}\textbackslash{}b`)
}
