package folder

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

// contents returns the text of each file in a folder by its path, without the folder's own bookkeeping.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		isBookkeeping := path == manifest || path == lockFile
		if err == nil && !entry.IsDir() && !isBookkeeping {
			content, err := os.ReadFile(filepath.Join(dir, path))
			found[path] = string(content)
			return err
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestReplaceRemovesOnlyItsOwnStaleFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	must(t, At(dir).Check())
	must(t, At(dir).Replace(map[string][]byte{"results.json": []byte("1"), "report.md": nil, "figures/a.png": nil}))
	must(t, os.WriteFile(filepath.Join(dir, "figures", "mine.png"), []byte("mine"), 0o600))
	must(t, At(dir).Replace(map[string][]byte{"results.json": []byte("2")}))
	got := contents(t, dir)
	if !maps.Equal(got, map[string]string{"results.json": "2", "figures/mine.png": "mine"}) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestAUsersFileIsNeverOverwritten(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "report.md"), []byte("my essay"), 0o600))
	checkErr := At(dir).Check()
	replaceErr := At(dir).Replace(map[string][]byte{"report.md": nil})
	bothRefuse := checkErr != nil && replaceErr != nil
	if !bothRefuse || contents(t, dir)["report.md"] != "my essay" {
		t.Errorf("the folder holds %v", contents(t, dir))
	}
}

func TestAFailedWriteLeavesTheEarlierFiles(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(map[string][]byte{"a": []byte("old")}))
	must(t, os.WriteFile(filepath.Join(dir, "figures"), nil, 0o600)) // in the way of the folder
	err := At(dir).Replace(map[string][]byte{"a": []byte("new"), "figures/b.png": nil})
	got := contents(t, dir)
	if err == nil || !maps.Equal(got, map[string]string{"a": "old", "figures": ""}) {
		t.Errorf("the error is %v, and the folder holds %v", err, got)
	}
}

func TestAnEditedManifestCannotReachOutside(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "results")
	must(t, At(dir).Replace(nil))
	must(t, os.WriteFile(filepath.Join(parent, "thesis"), []byte("kept"), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, manifest), []byte("../thesis\n"), 0o600))
	must(t, At(dir).Replace(nil))
	if contents(t, parent)["thesis"] != "kept" {
		t.Error("a file outside the folder was removed")
	}
}

func TestAFolderCopiedWithoutItsManifestIsStillOurs(t *testing.T) {
	dir := t.TempDir()
	files := map[string][]byte{
		"results.json": []byte("{\n  \"format\": 1,\n  \"numerics\": 1,\n"), "figures/a.png": nil,
		"report.md": []byte("![Figure 1. A](figures/a.png)\n"),
	}
	must(t, At(dir).Replace(files))
	must(t, os.Remove(filepath.Join(dir, manifest)))
	must(t, At(dir).Replace(files))
}

func TestAnEditedReportIsSetAside(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct{ written, edited string }{{"a\n", "my essay"}, {"b\n", "b\r\n"}, {"c\n", "my second"}} {
		must(t, At(dir).Replace(map[string][]byte{"report.md": []byte(step.written)}))
		must(t, os.WriteFile(filepath.Join(dir, "report.md"), []byte(step.edited), 0o600))
	}
	must(t, At(dir).Replace(map[string][]byte{"results.json": nil}))
	want := map[string]string{"results.json": "", "report.edited-1.md": "my essay", "report.edited-2.md": "my second"}
	got := contents(t, dir)
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q", got)
	}
}
