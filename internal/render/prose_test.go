package render

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// markupPieces are what the random texts are made of. None ends a comment, so that the word in the last one is always
// within one.
var markupPieces = strings.Split("\n¦\n¦\n\n¦\n\n¦ ¦ ¦    ¦\t¦a¦é¦1¦- ¦1. ¦(a) ¦> ¦# ¦: ¦Table: ¦|¦| a | b |\n"+
	"¦|---|---|\n¦--- ---\n¦------\n¦+--+--+\n¦+==+==+\n¦===\n¦"+
	"::: a\n¦::: {#fig-a}\n¦::: {.callout-tip}\n¦::: {.hidden}\n¦:::\n"+
	"¦$¦$$¦\\[¦\\]¦\\begin{align}¦\\end{align}¦\\begin{table}¦\\end{table}¦\\label{a}¦\\ref{a}¦\\textbf{¦\\newpage¦\\def\\a{¦\\a¦"+
	"{¦}¦{#eq-a}¦{.b}¦[¦]¦^[¦[^1]¦[^1]: "+
	"¦![¦](a b.png)¦](#a)¦@fig-a¦*¦**¦_¦~~¦~¦^¦<sub>¦</sub>¦<br>¦<script>¦http://a.org¦`r a`¦ <!-- secret --> ", "¦")

// No text may make the report fail, or put a tag of its own into the page. A comment may be printed only as code.
func TestRandomMarkupIsRendered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	count := 3000
	if testing.Short() {
		count = 500
	}
	for range count {
		var text strings.Builder
		for range 1 + random.IntN(25) {
			text.WriteString(markupPieces[random.IntN(len(markupPieces))])
		}
		var log source.Log
		document := labtext.Parse(source.NewFile("lab.md", []byte(text.String())), &log)
		document.TypedNumbers()
		texts, err := (&Lab{Document: document, Title: "T"}).Texts()
		if err != nil {
			t.Fatalf("%q: %v", text.String(), err)
		}
		page := string(texts["report.html"])
		if strings.Contains(page, "<script") {
			t.Errorf("%q gives a script", text.String())
		}
		if strings.Contains(page, "secret") && !strings.Contains(page, "<pre>") {
			t.Errorf("%q gives %s", text.String(), texts["report.md"])
		}
	}
}
