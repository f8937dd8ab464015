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
		must(t, At(dir).Replace(map[string][]byte{name: []byte("old")}))
		write(t, dir, map[string]string{name: "edited"})
		before, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		must(t, At(dir).Replace(map[string][]byte{name: []byte("edited")}))
		after, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		leftAlone := os.SameFile(before, after) && len(contents(t, dir)) == 1
		if !leftAlone || At(dir).Edits() != nil {
			t.Errorf("%s was replaced, or still counts as edited: the folder holds %v", name, contents(t, dir))
		}
	}
}

func TestANewPDFSetsAsideOneThatIsNotListed(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(map[string][]byte{"results.json": nil}))
	write(t, dir, map[string]string{"report.pdf": "mine"})
	printed := func() (map[string][]byte, error) { return map[string][]byte{"report.pdf": []byte("new")}, nil }
	for range 2 {
		must(t, At(dir).Update(printed, func(string) bool { return true }))
	}
	got := contents(t, dir)
	if got["report.pdf"] != "new" || got["report.edited-1.pdf"] != "mine" || len(got) != 3 {
		t.Errorf("the folder holds %v", got)
	}
}
