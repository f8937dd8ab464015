package folder

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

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

func TestAFileThatCannotBeRemovedIsToldOfAndStaysListed(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("old", "report.pdf", "results.json", "tables/a.tex")))
	release := holdOpen(t, dir, "report.pdf")
	wantMessage := "cannot remove " + filepath.Join(dir, "report.pdf")
	wantListed := []string{"report.pdf", "results.json"}
	for range 2 {
		err := At(dir).Replace(filesSaying("new", "results.json"))
		if !IsStale(err) || !strings.Contains(err.Error(), wantMessage) {
			t.Fatalf("the error is %v, want one about a stale file, with %q", err, wantMessage)
		}
		listed := At(dir).Written()
		if !slices.Equal(listed, wantListed) {
			t.Errorf("the manifest lists %v, want %v", listed, wantListed)
		}
		must(t, At(dir).Settle())
	}
	release()
	must(t, At(dir).Replace(filesSaying("new", "results.json")))
	wantOnly(t, dir, map[string]string{"results.json": "new"})
}

func TestAFileThatCannotBeReplacedHoldsUpNoOther(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("old", "report.html", "results.json")))
	release := holdOpen(t, dir, "report.html")
	err := At(dir).Replace(filesSaying("new", "report.html", "results.json"))
	if !IsStale(err) {
		t.Fatalf("replacing gives %v, want an error about a stale file", err)
	}
	if contents(t, dir)["results.json"] != "new" {
		t.Fatalf("the folder holds %v, want the new results.json", contents(t, dir))
	}
	err = At(dir).Settle()
	if !IsStale(err) {
		t.Fatalf("settling gives %v, want an error about a stale file", err)
	}

	release()
	edits := At(dir).Edits()
	if edits != nil {
		t.Errorf("the old file is taken for an edited one: %v", edits)
	}
	must(t, At(dir).Settle())
	wantOnly(t, dir, map[string]string{"report.html": "new", "results.json": "new"})
}
