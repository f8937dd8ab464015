package folder

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReplaceRemovesOnlyItsOwnStaleFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	must(t, At(dir).Check())
	must(t, At(dir).Replace(map[string][]byte{"results.json": []byte("1"), "report.md": nil, "figures/a.png": nil}))
	write(t, dir, map[string]string{"figures/mine.png": "mine"})
	must(t, At(dir).Replace(filesSaying("2", "results.json")))
	wantOnly(t, dir, map[string]string{"results.json": "2", "figures/mine.png": "mine"})
}

func TestAUsersFileIsNeverOverwritten(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, map[string]string{"report.md": "my essay"})
	err := At(dir).Check()
	if err == nil {
		t.Error("Check should refuse the folder")
	}
	err = At(dir).Replace(filesSaying("", "report.md"))
	if err == nil {
		t.Error("Replace should refuse the folder")
	}
	wantContent(t, At(dir), "report.md", "my essay")
}

func TestAFailedWriteLeavesTheEarlierFiles(t *testing.T) {
	dir := t.TempDir()
	must(t, At(dir).Replace(filesSaying("old", "a")))
	write(t, dir, map[string]string{"figures": ""}) // in the way of the folder
	err := At(dir).Replace(filesSaying("new", "a", "figures/b.png"))
	if err == nil {
		t.Error("writing below a file should fail")
	}
	wantOnly(t, dir, map[string]string{"a": "old", "figures": ""})
}

func TestAnEditedManifestCannotReachOutside(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "results")
	must(t, At(dir).Replace(nil))
	write(t, parent, map[string]string{"thesis": "kept"})
	write(t, dir, map[string]string{manifest: "../thesis\n"})
	must(t, At(dir).Replace(nil))
	if contents(t, parent)["thesis"] != "kept" {
		t.Error("a file outside the folder was removed")
	}
}

func TestAFolderCopiedWithoutItsManifestIsStillOurs(t *testing.T) {
	dir := t.TempDir()
	files := map[string][]byte{
		"results.json":  []byte("{\n  \"format\": 1,\n  \"numerics\": 1,\n"),
		"figures/a.png": nil,
		"report.md":     []byte("![Figure 1. A](figures/a.png)\n"),
	}
	must(t, At(dir).Replace(files))
	must(t, os.Remove(filepath.Join(dir, manifest)))
	must(t, At(dir).Replace(files))
}

func TestAnEditedReportIsSetAside(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct{ written, edited string }{
		{written: "a\n", edited: "my essay"},
		{written: "b\n", edited: "b\r\n"}, // other line ends are no edit
		{written: "c\n", edited: "my second"},
	} {
		must(t, At(dir).Replace(filesSaying(step.written, "report.md")))
		write(t, dir, map[string]string{"report.md": step.edited})
	}
	must(t, At(dir).Replace(filesSaying("", "results.json")))
	wantOnly(t, dir, map[string]string{
		"results.json":       "",
		"report.edited-1.md": "my essay",
		"report.edited-2.md": "my second",
	})
}
