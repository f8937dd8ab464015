package folder

import (
	"os"
	"path/filepath"
	"testing"
)

// --watch follows these files if the folder's own copy is what it runs, so each new one would start another run.
func TestAnInputThatIsUnchangedIsNotWrittenAgain(t *testing.T) {
	for _, name := range []string{LabSource, "experiment.toml", "data/y.csv", "images/a.svg"} {
		dir := t.TempDir()
		must(t, At(dir).Replace(filesSaying("old", name)))
		write(t, dir, map[string]string{name: "edited"})
		before, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		must(t, At(dir).Replace(filesSaying("edited", name)))
		after, err := os.Stat(filepath.Join(dir, name))
		must(t, err)

		if !os.SameFile(before, after) {
			t.Errorf("%s was replaced", name)
		}
		wantOnly(t, dir, map[string]string{name: "edited"})
		if At(dir).Edits() != nil {
			t.Errorf("%s still counts as edited", name)
		}
	}
}

func TestANewPDFSetsAsideOneThatIsNotListed(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("", "results.json")))
	write(t, dir, map[string]string{"report.pdf": "mine"})
	printPDF := func() (map[string][]byte, error) { return filesSaying("new", "report.pdf"), nil }
	keepAll := func(string) bool { return true }
	for range 2 { // the second time, the PDF is mcrun's own
		must(t, At(dir).Update(printPDF, keepAll))
	}
	wantOnly(t, dir, map[string]string{"results.json": "", "report.pdf": "new", "report.edited-1.pdf": "mine"})
}
