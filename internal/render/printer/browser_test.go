package printer_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/mcrun/mcrun/internal/dev/browsertest"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
)

// pageWithAppendix returns the address of one whose appendix has a note and two figures.
func pageWithAppendix(t *testing.T) string {
	t.Helper()
	page, err := printer.HTML(&doc.Document{Body: []doc.Element{
		doc.Heading{Level: 2, Text: doc.Plain("Finding")},
		doc.Paragraph{Text: doc.Text{doc.NoteMarks{Marks: []string{"1"}}}},
		doc.Heading{Level: 2, Text: doc.Plain("Methods")},
		doc.Appendix{Title: doc.Plain("Appendix"), Body: []doc.Element{
			doc.Note{Mark: "1", Heading: "biased", Message: "Off."},
			doc.Figure{Number: 1, Content: doc.Plain("One")},
			doc.Figure{Number: 2, Content: doc.Plain("Two")},
		}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "page.html")
	err = os.WriteFile(path, page, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return "file://" + filepath.ToSlash(path)
}

func TestAnAppendixOpensForALinkAndOnPaper(t *testing.T) {
	browser := browsertest.Start(t)
	const (
		showsNote  = `document.getElementById("note:1").checkVisibility()`
		areAbreast = `new Set([...document.querySelectorAll("figure")].map(f => f.offsetTop)).size === 1`
	)
	for _, c := range []struct{ name, media, script string }{
		{"it starts folded", "screen", "!" + showsNote},
		{"a mark opens it", "screen", `document.querySelector("main p a").click(); ` + showsNote},
		{"the contents open it", "screen", `document.querySelector("nav li:last-child a").click(); ` + showsNote},
		{"paper has it, with its figures abreast", "print", showsNote + " && " + areAbreast},
	} {
		err := chromedp.Do(browser, chromedp.Navigate(pageWithAppendix(t)))
		if err != nil {
			t.Fatal(err)
		}
		_, err = chromedp.Call(browser, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: c.media})
		if err != nil {
			t.Fatal(err)
		}
		holds, err := chromedp.Run(browser, chromedp.Evaluate[bool](c.script))
		if err != nil || !holds {
			t.Errorf("not true that %s: %v", c.name, err)
		}
	}
}
