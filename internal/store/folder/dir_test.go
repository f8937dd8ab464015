//go:build unix

package folder

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestNoLinkLeadsOutOfAFolder(t *testing.T) {
	top := t.TempDir()
	write(
		t,
		top,
		map[string]string{"secret/lab.md": "secret", "class/bob/lab.md": "Bob's", "class/ann/own.md": "Ann's"},
	)
	ann := filepath.Join(top, "class", "ann")
	links := map[string]string{
		"absolute": filepath.Join(top, "secret",
			"lab.md"), "relative": "../../secret/lab.md", "neighbour": "../bob/lab.md",
		"label": "../bob", "inside": "own.md",
	}
	for name, target := range links {
		must(t, os.Symlink(target, filepath.Join(ann, name)))
	}
	must(t, os.Symlink("class", filepath.Join(top, "named")))
	dir := At(filepath.Join(top, "named")).Sub("ann")

	for _, name := range []string{"absolute", "relative", "neighbour", "label/lab.md", "../bob/lab.md", links["absolute"]} {
		content, err := dir.ReadFile(name)
		if !errors.Is(err, ErrLeadsOut) {
			t.Errorf("%s gives %q, %v", name, content, err)
		}
	}
	content, err := dir.ReadFile("inside")
	if string(content) != "Ann's" {
		t.Errorf("a link that stays inside gives %q, %v", content, err)
	}

	label := dir.Sub("label")
	files := map[string][]byte{"results.json": nil}
	derive := func() (map[string][]byte, error) { return files, nil }
	for i, err := range []error{label.Check(), label.Replace(files), label.Update(derive, nil), label.Settle(), label.WriteIndex(nil)} {
		if !errors.Is(err, ErrLeadsOut) {
			t.Errorf("change %d of a linked folder gives %v", i, err)
		}
	}
	err = dir.Replace(map[string][]byte{"label/a.png": nil})
	if err == nil {
		t.Error("a file was written through a link")
	}
	left := At(filepath.Join(top, "class", "bob")).List()
	if len(left) != 1 || label.List() != nil {
		t.Errorf("the folder outside holds %v, and is listed as %v", left, label.List())
	}
}

func TestMcrunsOwnFilesAreNotFollowedEither(t *testing.T) {
	top := t.TempDir()
	write(t, top, map[string]string{"list": "thesis\n", "results/thesis": "kept"})
	dir := filepath.Join(top, "results")
	must(t, os.Symlink("../list", filepath.Join(dir, manifest)))
	must(t, os.Symlink("../lock", filepath.Join(dir, lockFile)))
	must(t, At(dir).Replace(nil))
	wantContent(t, At(top), "list", "thesis\n")
	wantContent(t, At(dir), "thesis", "kept")
	if At(top).Has("lock") {
		t.Error("the lock was made outside")
	}
}

// A pipe that were opened would hold this test up for good.
func TestPipesAndHugeFilesAreRefused(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, stagingPrefix+"1"), 0o700))
	for _, name := range []string{"results.json", "label", "figures", manifest, lockFile, IndexFile, "a.zip", stagingPrefix + "1/" + commitFile} {
		must(t, syscall.Mkfifo(filepath.Join(dir, name), 0o600))
	}
	write(t, dir, map[string]string{LabSource: ""})
	must(t, os.Truncate(filepath.Join(dir, LabSource), maxPartSize+1))
	d := At(dir)

	for name, want := range map[string]string{"results.json": "not an ordinary file", "figures/a.png": "not a directory", LabSource: "limit of 64 MB"} {
		_, err := d.ReadFile(name)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	err := d.Sub("label").Settle()
	if !errors.Is(err, errNotFolder) {
		t.Errorf("a pipe as a folder gives %v", err)
	}
	_, err = FindSideBySide(filepath.Join(dir, "a.zip"))
	if !errors.Is(err, errNotRegular) {
		t.Errorf("a pipe as a zip gives %v", err)
	}
	must(t, d.Settle())
	must(t, d.Replace(map[string][]byte{"trials.csv": nil}))
	if d.HasIndex() {
		t.Error("a pipe is taken for an index")
	}
}

func TestABatchGoesOnPastWhatCannotBeOpened(t *testing.T) {
	top := t.TempDir()
	good := zippedFiles(t, map[string]string{"tail/results.json": ""})
	write(t, top, map[string]string{
		"elsewhere/results.json":              "",
		"class/ann/results.json":              "",
		"class/bob/figure-data.json":          "",
		"class/cai/lab.json":                  "damaged",
		"class/dan/reports/tail/results.json": "",
		"class/eve/essay.docx":                "",
		"class/fay.zip":                       "no zip",
		"class/gus.zip":                       good,
		"class/hal.zip":                       zippedFiles(t, map[string]string{"hal/work.zip": good}),
	})
	must(t, os.Symlink("../elsewhere", filepath.Join(top, "class", "ida")))
	must(t, syscall.Mkfifo(filepath.Join(top, "class", "jon.zip"), 0o600))
	t.Chdir(top)

	got := walked("class")
	want := map[string]string{
		"class/ann":                       "read",
		"class/bob":                       "missing",
		"class/cai":                       "lab",
		"class/dan/reports/tail":          "read",
		"class/eve":                       "empty",
		"class/fay.zip":                   "fault",
		"class/gus.zip/tail":              "read",
		"class/hal.zip/hal/work.zip/tail": "read",
		"class/ida":                       "refused",
		"class/jon.zip":                   "fault",
	}
	if !maps.Equal(got, want) {
		t.Errorf("the batch is %v", got)
	}
}
