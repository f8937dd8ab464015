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

// These are what walked says of a member.
const (
	aLab       = "a lab"
	passedOver = "passed over"
	unopened   = "unopened"

	// The rest are result folders, by what comes of reading their results.json.
	readable     = "readable"
	lacksResults = "without its results"
	unreadable   = "unreadable"
)

// resultsInZips returns the content of a zip file in which a result folder lies within count zip files in all.
func resultsInZips(t *testing.T, count int) string {
	t.Helper()
	packed := zippedFiles(t, map[string]string{"results.json": ""})
	for range count - 1 {
		packed = zippedFiles(t, map[string]string{"z.zip": packed})
	}
	return packed
}

// A walk gives all the results in a tree, and names whatever else might be a hand-in, but not the files that belong
// with some results.
func TestAWalkAccountsForTheWholeTree(t *testing.T) {
	deepest := "a" + strings.Repeat("/a", maxFolderNesting-1)
	cases := []struct {
		name        string
		files, want map[string]string
	}{
		{
			name: "one result folder with its maker's files",
			files: map[string]string{
				"results.json":         "",
				"report.html":          "",
				"report.edited-1.html": "",
				"figures/a.png":        "",
				"shards/1":             "",
				"notes/a.R":            "",
				"y.csv":                "",
			},
			want: map[string]string{".": readable},
		},
		{
			name: "a folder of reports",
			files: map[string]string{
				"a/results.json":      "",
				"b/lab.json":          labOfTail,
				"b/tail/results.json": "",
				IndexFile:             `content="` + IndexMark + `"`,
				".DS_Store":           "",
			},
			want: map[string]string{"a": readable, "b": aLab},
		},
		{
			name: "a project with its sources",
			files: map[string]string{
				"lab.md":                        "",
				"y.csv":                         "",
				"reports/lab/lab.json":          labOfTail,
				"reports/lab/tail/results.json": "",
			},
			want: map[string]string{"reports/lab": aLab},
		},
		{
			name: "stray reports",
			files: map[string]string{
				"report.html":        markedReport,
				"ann/report.html":    markedReport,
				"ann/a/results.json": "",
				"bob/results.json":   "",
			},
			want: map[string]string{
				"report.html":     passedOver,
				"ann/report.html": passedOver,
				"ann/a":           readable,
				"bob":             readable,
			},
		},
		{
			name: "labs without their index",
			files: map[string]string{
				"a/lab.md":            "",
				"a/report.md":         markedReport,
				"a/tail/results.json": "",
				"b/" + manifest:       LabIndex,
			},
			want: map[string]string{"a": aLab, "b": aLab},
		},
		{
			name: "results at the top of a batch",
			files: map[string]string{
				"results.json":     "",
				"report.html":      "",
				"ann/results.json": "",
				"bob/essay.txt":    "",
				"cy.zip":           resultsInZips(t, 1),
			},
			want: map[string]string{".": readable, "ann": readable, "bob": passedOver, "cy.zip": readable},
		},
		{
			name: "results within results",
			files: map[string]string{
				"lab.json":                labOfTail,
				"tail/results.json":       "",
				"tail/again/results.json": "",
				"reports/lab/lab.json":    labOfTail,
				".old/results.json":       "",
			},
			want: map[string]string{".": aLab, "tail/again": readable, "reports/lab": aLab, ".old": readable},
		},
		{
			name: "other hand-ins, in a folder that is alone",
			files: map[string]string{
				"c/ann/results.json":   "",
				"c/bob/x/results.json": "",
				"c/bob/final.7z":       "",
				"c/bob/y.csv":          "",
				"c/cat.tar.gz":         "",
				"c/gus.md":             "",
			},
			want: map[string]string{
				"c/ann":          readable,
				"c/bob/x":        readable,
				"c/bob/final.7z": passedOver,
				"c/cat.tar.gz":   passedOver,
				"c/gus.md":       passedOver,
			},
		},
		{
			name:  "other hand-ins beside a single one",
			files: map[string]string{"ann/results.json": "", "dan.zip.download": "", "gus.html": ""},
			want:  map[string]string{"ann": readable, "dan.zip.download": passedOver, "gus.html": passedOver},
		},
		{
			name: "another program's results",
			files: map[string]string{
				"ann/a/results.json":    "",
				"ann/a/py/results.json": `{"mean": 1}`,
				"bob/results.json":      "[]",
			},
			want: map[string]string{"ann/a": readable, "bob": passedOver},
		},
		{
			name:  "the bound on folders",
			files: map[string]string{deepest + "/results.json": "", deepest + "/a/results.json": ""},
			want:  map[string]string{deepest: readable, deepest + "/a": unopened},
		},
		{
			name: "the bound on zip files",
			files: map[string]string{
				"a.zip": resultsInZips(t, maxZipNesting),
				"b.zip": resultsInZips(t, maxZipNesting+1),
			},
			want: map[string]string{
				"a.zip" + strings.Repeat("/z.zip", maxZipNesting-1): readable,
				"b.zip" + strings.Repeat("/z.zip", maxZipNesting):   unopened,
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
	const left = 10
	room := newAllowance()
	must(t, room.take(ofSize(maxUnpacked-left)))
	err := room.take(ofSize(left + 1))
	if err == nil {
		t.Error("a second zip file goes past the limit")
	}
	must(t, room.take(ofSize(left)))
}

// walked says what each member at a path is.
func walked(path string) map[string]string {
	got := map[string]string{}
	for member := range Walk(path, ToVerify) {
		switch member.Kind {
		case Unopened:
			got[member.Path] = unopened
		case PassedOver:
			got[member.Path] = passedOver
		case OfLab:
			got[member.Dir.String()] = aLab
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
		return readable
	case errors.Is(err, fs.ErrNotExist):
		return lacksResults
	}
	return unreadable
}
