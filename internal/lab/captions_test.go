package lab_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// captioned returns a block with some options, which shows two tables.
func captioned(options string) string {
	return "´´´{mcrun}\n#| label: b\n" + options + "\n#| show: [summary, estimates]\n" + toml + "´´´"
}

func TestCaptionsAreReadAsTheyAreMeant(t *testing.T) {
	suite.Long(t)
	for _, c := range []struct{ name, options, first, second string }{
		{"plain", "#| tbl-cap: Part 1: *one* # a comment", "Part 1: <em>one</em></p>", "The estimates"},
		{"quoted", `#| tbl-cap: "Run # 1, \"$\nu$\" and $\\tau$ so"`, "Run # 1, &quot;⟦ν⟧&quot; and ⟦τ⟧ so</p>", ""},
		{"a list", `#| tbl-cap: ["A, a", 'B''s']`, "A, a</p>", "B's</p>"},
		{"a list without quotes", "#| tbl-cap: [On $f(a, b)$ here, B]", "On ⟦f(a,b)⟧ here</p>", "B</p>"},
		{"a list in two lines", "#| tbl-cap: [A,\n#|   B]", "A</p>", "B</p>"},
		{"a list below", "#| tbl-cap:\n#|   - A goes\n#|     on: so\n#|   - \"B\"", "A goes on: so</p>", "B</p>"},
		{"a text below", "#| tbl-cap: |\n#|   A goes\n#|   on", "A goes on</p>", ""},
		{"an empty one", `#| tbl-cap: ["", B]`, "Estimates", "B</p>"},
		{"no list", "#| tbl-cap: [0, 1] against [0, 2]", "[0, 1] against [0, 2]</p>", ""},
		{"knitr's", `#| tbl.cap = c("A", "B")`, "A</p>", "B</p>"},
		{"marks", `#| tbl-cap: "$\\nu$ at ´{mcrun} b n´, as @tbl-b"`, `⟦ν⟧ at 16, as <a href="#tbl-b-summary">`, ""},
		{"a footnote", "#| tbl-cap: A^[Aside]", `A<sup id="fnref:1">`, ""},
		{"markup", "#| tbl-cap: A <div hidden> <!-- B", "A &lt;div hidden&gt;", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			page := show(t, captioned(c.options)).page
			for _, want := range []string{"Table 1.</strong> " + c.first, "Table 2.</strong> " + c.second, "zero-variance"} {
				if !strings.Contains(page, want) {
					t.Errorf("want %s\nin %s", want, page)
				}
			}
		})
	}
}

func TestACaptionTooManyIsPointedOut(t *testing.T) {
	s := show(t, captioned("#| tbl-cap: [A, B, C]\n#| fig-cap: D"))
	for _, want := range []string{
		"3:20: this caption is not used, for the block shows only 2 tables; remove it from tbl-cap, " +
			"or name a further table under show",
		"4:13: this caption is not used, for the block shows no figure; remove it from fig-cap, " +
			"or name a further figure under show",
	} {
		if !slices.Contains(s.warnings, want) {
			t.Errorf("want %q in %q", want, s.warnings)
		}
	}
}

func TestAFigureKeepsWhatItsCaptionSaysOfAWarning(t *testing.T) {
	const sweep = "n = 64\nreplicates = 4\nintegrand = 'x > c'\ntarget.x = 'normal(0, 1)'\nsweep.c = "
	for values, want := range map[string]string{
		"[0, 0.1, 9]":    "Mine (Hollow points have a warning.)</p>",
		"[0, 0.1, -0.1]": "Mine</p>",
	} {
		page := show(t, "´´´{mcrun b, show=sweep, fig.cap=\"Mine\"}\n"+sweep+values+"\n´´´").page
		if !strings.Contains(page, "Figure 1.</strong> "+want) {
			t.Errorf("want %s\nin %s", want, page)
		}
	}
}

func TestTheNumbersOfACaptionAreListedAsTyped(t *testing.T) {
	text := ticks(captioned("#| tbl-cap:\n#|   - It is 0.25\n#|   - \"or -´{mcrun} b estimate´\""))
	document := labtext.Parse(source.NewFile("lab.md", []byte(text)), &source.Log{})
	numbers := document.TypedNumbers()
	if len(numbers) != 2 || numbers[0].Text != "0.25" || numbers[0].At.Line() != 4 || numbers[1].Text != "-{value}" {
		t.Errorf("got %v", numbers)
	}
}

func TestTheLanguageNamesWhatIsNumbered(t *testing.T) {
	text := ticks(
		captioned(""),
	) + "\n\n@tbl-b, @fig-s, @sec-a, @eq-a\n\n# A {#sec-a}\n\n# B\n\n![S](lab.svg){#fig-s}\n\n$$x$$ {#eq-a}"
	for tag, wants := range map[string][]string{
		"de": {
			`lang="de"`, `aria-label="Inhaltsverzeichnis"`, ">Tabelle 1</a>", ">Abbildung 1</a>", ">Abschnitt 1</a>",
			">Gleichung 1</a>", "<strong>Tabelle 1.", "<strong>Abbildung 1.",
		},
		"pt_br":   {`lang="pt-BR"`, "Tabela 1."},
		"zh-Hans": {`lang="zh-Hans"`, "图 1."},
		"zh-TW":   {`lang="zh-TW"`, "圖 1."},
		"no":      {`lang="no"`, "Tabell 1."},
		"sw":      {`lang="sw"`, "Table 1."},
		"jp":      {`lang="jp"`, "Table 1."},
	} {
		loaded, err := load(t, "---\nlang: "+tag+"\n---\n"+text)
		if err != nil {
			t.Fatal(err)
		}
		page := wholePage(t, loaded)
		for _, want := range wants {
			if !strings.Contains(page, want) {
				t.Errorf("the page in %s lacks %s", tag, want)
			}
		}
		if (loaded.Warnings != nil) != (tag == "jp") {
			t.Errorf("%s has the warnings %v", tag, loaded.Warnings)
		}
	}
}

func TestBadCaptionsAndTagsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"---\nlang: French\n---\n" + block:         `2:1: "French" is not the tag of a language`,
		captioned("#| fig-cap:"):                   "3:4: fig-cap has no value",
		captioned("#| fig-cap: A\n#| fig.cap: B"):  "4:4: fig-cap is given twice",
		captioned("#| fig-cap: ![A](lab.svg)"):     "3:13: a block's caption cannot hold an image",
		captioned("#| fig-cap: ´{mcrun} c n´"):     "3:22: no experiment has the label c",
		captioned("#| fig-cap: As in @fig-nobody"): "3:19: @fig-nobody names no figure or table",
	} {
		_, err := load(t, ticks(text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
