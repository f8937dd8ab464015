package lab_test

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
)

var linkWithinPage = regexp.MustCompile(`href="#([^"]*)"`)

func TestEveryReferenceLinksToOneTarget(t *testing.T) {
	s := show(t, "@sec-é @sec-see @fig-b @fig-b-running @fig-all @fig-l @tbl-b @tbl-own @thm-a @tip-a @eq-list "+
		"\\ref{eq:a&b} @eq-two\n\n"+
		"# Résumé {#sec-é}\n\n# On @tbl-own {#sec-see}\n\n"+
		"::: {#fig-all}\n![L](lab.svg){#fig-l}\n\nBoth\n:::\n\n"+
		"´´´{mcrun b, show=[summary, running]}\n"+toml+"´´´\n\n´´´{mcrun b, show=running}\n´´´\n\n"+
		table+"\n: Mine {#tbl-own}\n\n"+
		"::: {#thm-a}\nSo.\n:::\n\n::: {#tip-a .callout-tip}\nSo.\n:::\n\n"+
		"- $$x$$ {#eq-list}\n\n\\begin{align}x \\label{eq:a&b} \\\\ y \\label{eq:two}\\end{align}")

	_, body, _ := strings.Cut(s.page, "<main>")
	references, _, _ := strings.Cut(body, "</p>")
	links := linkWithinPage.FindAllStringSubmatch(references, -1)
	if len(links) != 13 || s.warnings != nil {
		t.Fatalf("%d links in %s, and the warnings %q", len(links), references, s.warnings)
	}
	for _, link := range links {
		id, _ := url.PathUnescape(link[1])
		if strings.Count(s.page, ` id="`+id+`"`) != 1 {
			t.Errorf("the page has not exactly one %s:\n%s", id, s.page)
		}
		isOfHeading := id == "résumé" || id == "on-table-2" // a viewer of report.md gives those their IDs
		if !isOfHeading && strings.Count(s.markdown, `<a id="`+id+`"></a>`) != 1 {
			t.Errorf("report.md has not exactly one %s:\n%s", id, s.markdown)
		}
	}
}

func TestAReferenceWithinALinkIsItsWords(t *testing.T) {
	s := show(t, "[the data of @tbl-own](https://example.org)\n\n"+table+"\n: Mine {#tbl-own}")
	if !strings.Contains(s.page, `">the data of Table 1</a>`) ||
		!strings.Contains(s.markdown, "[the data of Table 1](") {
		t.Errorf("%s\n%s", s.page, s.markdown)
	}
}

func TestAPageWithoutItsFolderLinksToNoBlock(t *testing.T) {
	s := show(t, "Text")
	if strings.Contains(s.page, "report.html") {
		t.Error(s.page)
	}
}
