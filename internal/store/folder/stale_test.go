package folder

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// write puts files into dir, with any folders that they need.
func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(content), 0o600))
	}
}

// holdOpen stands in for a program that keeps a file open on Windows: a folder with content can be neither removed nor
// replaced.
func holdOpen(t *testing.T, dir, name string) (release func()) {
	t.Helper()
	must(t, os.Remove(filepath.Join(dir, name)))
	write(t, dir, map[string]string{name + "/held": ""})
	return func() {
		must(t, os.RemoveAll(filepath.Join(dir, name)))
		write(t, dir, map[string]string{name: "old"})
	}
}

func filesSaying(text string, names ...string) map[string][]byte {
	files := map[string][]byte{}
	for _, name := range names {
		files[name] = []byte(text)
	}
	return files
}

func TestAFileThatCannotBeRemovedIsToldOfAndStaysListed(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("old", "report.pdf", "results.json", "tables/a.tex")))
	release := holdOpen(t, dir, "report.pdf")
	for range 2 {
		err := At(dir).Replace(filesSaying("new", "results.json"))
		if !IsStale(err) || !strings.Contains(err.Error(), "cannot remove "+filepath.Join(dir, "report.pdf")) {
			t.Fatalf("the error is %v", err)
		}
		listed := At(dir).Written()
		if !slices.Equal(listed, []string{"report.pdf", "results.json"}) {
			t.Errorf("the manifest lists %v", listed)
		}
		must(t, At(dir).Settle())
	}
	release()
	must(t, At(dir).Replace(filesSaying("new", "results.json")))
	got := contents(t, dir)
	if !maps.Equal(got, map[string]string{"results.json": "new"}) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestAFileThatCannotBeReplacedHoldsUpNoOther(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("old", "report.html", "results.json")))
	release := holdOpen(t, dir, "report.html")
	err := At(dir).Replace(filesSaying("new", "report.html", "results.json"))
	otherIsReplaced := contents(t, dir)["results.json"] == "new"
	settleErr := At(dir).Settle()
	if !IsStale(err) || !otherIsReplaced || !IsStale(settleErr) {
		t.Fatalf("the error is %v, and the folder holds %v", err, contents(t, dir))
	}
	release()
	edits := At(dir).Edits()
	if edits != nil {
		t.Errorf("the old file is taken for an edited one: %v", edits)
	}
	must(t, At(dir).Settle())
	got := contents(t, dir)
	if !maps.Equal(got, map[string]string{"report.html": "new", "results.json": "new"}) {
		t.Errorf("the folder holds %v", got)
	}
}
