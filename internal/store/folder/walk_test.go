package folder

import (
	"archive/zip"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"strings"
	"testing"
)

const (
	markedReport = "<!-- mcrun report layout 3 -->"
	labOfTail    = `{"format": 1, "experiments": [{"label": "tail"}]}`
)

func TestAWalkAccountsForTheWholeTree(t *testing.T) {
	inZips := func(count int) string {
		packed := zippedFiles(t, map[string]string{"results.json": ""})
		for range count - 1 {
			packed = zippedFiles(t, map[string]string{"z.zip": packed})
		}
		return packed
	}
	deepest := "a" + strings.Repeat("/a", maxFolderNesting-1)
	cases := []struct {
		name        string
		files, want map[string]string
	}{
		{
			"one result folder with its maker's files",
			map[string]string{
				"results.json":         "",
				"report.html":          "",
				"report.edited-1.html": "",
				"figures/a.png":        "",
				"shards/1":             "",
				"notes/a.R":            "",
				"y.csv":                "",
			},
			map[string]string{".": "read"},
		},
		{
			"a folder of reports",
			map[string]string{
				"a/results.json":      "",
				"b/lab.json":          labOfTail,
				"b/tail/results.json": "",
				IndexFile:             `content="` + IndexMark + `"`,
				".DS_Store":           "",
			},
			map[string]string{"a": "read", "b": "lab"},
		},
		{
			"a project with its sources",
			map[string]string{
				"lab.md":                        "",
				"y.csv":                         "",
				"reports/lab/lab.json":          labOfTail,
				"reports/lab/tail/results.json": "",
			},
			map[string]string{"reports/lab": "lab"},
		},
		{
			"stray reports",
			map[string]string{
				"report.html":        markedReport,
				"ann/report.html":    markedReport,
				"ann/a/results.json": "",
				"bob/results.json":   "",
			},
			map[string]string{"report.html": "empty", "ann/report.html": "empty", "ann/a": "read", "bob": "read"},
		},
		{
			"labs without their index",
			map[string]string{
				"a/lab.md":            "",
				"a/report.md":         markedReport,
				"a/tail/results.json": "",
				"b/" + manifest:       LabIndex,
			},
			map[string]string{"a": "lab", "b": "lab"},
		},
		{
			"results at the top of a batch",
			map[string]string{
				"results.json":     "",
				"report.html":      "",
				"ann/results.json": "",
				"bob/essay.txt":    "",
				"cy.zip":           inZips(1),
			},
			map[string]string{".": "read", "ann": "read", "bob": "empty", "cy.zip": "read"},
		},
		{
			"results within results",
			map[string]string{
				"lab.json":                labOfTail,
				"tail/results.json":       "",
				"tail/again/results.json": "",
				"reports/lab/lab.json":    labOfTail,
				".old/results.json":       "",
			},
			map[string]string{".": "lab", "tail/again": "read", "reports/lab": "lab", ".old": "read"},
		},
		{
			"other hand-ins, in a folder that is alone",
			map[string]string{
				"c/ann/results.json":   "",
				"c/bob/x/results.json": "",
				"c/bob/final.7z":       "",
				"c/bob/y.csv":          "",
				"c/cat.tar.gz":         "",
				"c/gus.md":             "",
			},
			map[string]string{
				"c/ann":          "read",
				"c/bob/x":        "read",
				"c/bob/final.7z": "empty",
				"c/cat.tar.gz":   "empty",
				"c/gus.md":       "empty",
			},
		},
		{"other hand-ins beside a single one",
			map[string]string{"ann/results.json": "", "dan.zip.download": "", "gus.html": ""},
			map[string]string{"ann": "read", "dan.zip.download": "empty", "gus.html": "empty"}},
		{
			"another program's results",
			map[string]string{
				"ann/a/results.json":    "",
				"ann/a/py/results.json": `{"mean": 1}`,
				"bob/results.json":      "[]",
			},
			map[string]string{"ann/a": "read", "bob": "empty"},
		},
		{"the bound on folders",
			map[string]string{deepest + "/results.json": "", deepest + "/a/results.json": ""},
			map[string]string{deepest: "read", deepest + "/a": "fault"}},
		{
			"the bound on zip files",
			map[string]string{"a.zip": inZips(maxZipNesting), "b.zip": inZips(maxZipNesting + 1)},
			map[string]string{
				"a.zip" + strings.Repeat("/z.zip", maxZipNesting-1): "read",
				"b.zip" + strings.Repeat("/z.zip", maxZipNesting):   "fault",
			},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			write(t, dir, c.files)
			t.Chdir(dir)
			got := map[string]string{}
			for path, kind := range walked(".") {
				got[filepath.ToSlash(path)] = kind
			}
			if !maps.Equal(got, c.want) {
				t.Errorf("the walk gives %v, want %v", got, c.want)
			}
		})
	}
}

func TestZipsWithinAZipShareItsLimits(t *testing.T) {
	ofSize := func(bytes uint64) []*zip.File {
		return []*zip.File{{FileHeader: zip.FileHeader{UncompressedSize64: bytes}}}
	}
	room := newAllowance()
	must(t, room.take(ofSize(maxUnpacked-10)))
	if room.take(ofSize(11)) == nil {
		t.Error("a second zip file goes past the limit")
	}
	must(t, room.take(ofSize(10)))
}

// walked says what each member at a path is.
func walked(path string) map[string]string {
	got := map[string]string{}
	for member := range Walk(path, ToVerify) {
		switch member.Kind {
		case Unopened:
			got[member.Path] = "fault"
		case PassedOver:
			got[member.Path] = "empty"
		case OfLab:
			got[member.Dir.String()] = "lab"
		case OfResults:
			got[member.Dir.String()] = readability(member.Dir)
		}
	}
	return got
}

func readability(dir Dir) string {
	_, err := dir.ReadFile("results.json")
	switch {
	case err == nil:
		return "read"
	case errors.Is(err, fs.ErrNotExist):
		return "missing"
	}
	return "refused"
}
