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

// handInWithLinks makes the folders below, and returns Ann's as a user would reach it, through a link called named.
//
//	secret/lab.md
//	class/bob/lab.md
//	class/ann/own.md, and links to all of these
func handInWithLinks(t *testing.T) (top string, ann Dir) {
	t.Helper()
	top = t.TempDir()
	write(t, top, map[string]string{
		"secret/lab.md":    "secret",
		"class/bob/lab.md": "Bob's",
		"class/ann/own.md": "Ann's",
	})
	links := map[string]string{
		"absolute":  filepath.Join(top, "secret", "lab.md"),
		"relative":  "../../secret/lab.md",
		"neighbour": "../bob/lab.md",
		"label":     "../bob",
		"inside":    "own.md",
	}
	for name, target := range links {
		must(t, os.Symlink(target, filepath.Join(top, "class", "ann", name)))
	}
	must(t, os.Symlink("class", filepath.Join(top, "named")))
	return top, At(filepath.Join(top, "named")).Sub("ann")
}

func TestNoReadLeadsOutOfAFolder(t *testing.T) {
	top, ann := handInWithLinks(t)
	secret := filepath.Join(top, "secret", "lab.md")
	for _, name := range []string{"absolute", "relative", "neighbour", "label/lab.md", "../bob/lab.md", secret} {
		content, err := ann.ReadFile(name)
		if !errors.Is(err, ErrLeadsOut) {
			t.Errorf("%s gives %q, %v, want %v", name, content, err, ErrLeadsOut)
		}
	}
	listed := ann.Sub("label").List()
	if listed != nil {
		t.Errorf("the folder outside is listed as %v", listed)
	}
	wantContent(t, ann, "inside", "Ann's") // a link that stays inside is followed
}

func TestNoWriteLeadsOutOfAFolder(t *testing.T) {
	top, ann := handInWithLinks(t)
	linked := ann.Sub("label")
	files := filesSaying("", "results.json")
	derive := func() (map[string][]byte, error) { return files, nil }
	for change, err := range map[string]error{
		"Check":      linked.Check(),
		"Replace":    linked.Replace(files),
		"Update":     linked.Update(derive, nil),
		"Settle":     linked.Settle(),
		"WriteIndex": linked.WriteIndex(nil),
	} {
		if !errors.Is(err, ErrLeadsOut) {
			t.Errorf("%s of a linked folder gives %v, want %v", change, err, ErrLeadsOut)
		}
	}

	err := ann.Replace(filesSaying("", "label/a.png"))
	if err == nil {
		t.Error("a file was written through a link")
	}
	left := At(filepath.Join(top, "class", "bob")).List()
	if len(left) != 1 {
		t.Errorf("the folder outside holds %v, want only lab.md", left)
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

// Opening a pipe would hold this test up for good.
func TestPipesAndHugeFilesAreRefused(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, stagingPrefix+"1"), 0o700))
	pipes := []string{
		"results.json", "label", "figures", "a.zip",
		manifest, lockFile, IndexFile, stagingPrefix + "1/" + commitFile,
	}
	for _, name := range pipes {
		must(t, syscall.Mkfifo(filepath.Join(dir, name), 0o600))
	}
	write(t, dir, map[string]string{LabSource: ""})
	must(t, os.Truncate(filepath.Join(dir, LabSource), maxPartSize+1))
	d := At(dir)

	for name, want := range map[string]string{
		"results.json":  "not an ordinary file",
		"figures/a.png": "not a directory",
		LabSource:       "limit of 64 MB",
	} {
		_, err := d.ReadFile(name)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error with %q", name, err, want)
		}
	}
	err := d.Sub("label").Settle()
	if !errors.Is(err, errNotFolder) {
		t.Errorf("a pipe as a folder gives %v, want %v", err, errNotFolder)
	}
	_, err = FindSideBySide(filepath.Join(dir, "a.zip"))
	if !errors.Is(err, errNotRegular) {
		t.Errorf("a pipe as a zip gives %v, want %v", err, errNotRegular)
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
		"class/ann":                       readable,
		"class/bob":                       lacksResults,
		"class/cai":                       aLab,
		"class/dan/reports/tail":          readable,
		"class/eve":                       passedOver,
		"class/fay.zip":                   unopened,
		"class/gus.zip/tail":              readable,
		"class/hal.zip/hal/work.zip/tail": readable,
		"class/ida":                       unreadable,
		"class/jon.zip":                   unopened,
	}
	if !maps.Equal(got, want) {
		t.Errorf("the batch is %v, want %v", got, want)
	}
}
