package folder

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// zipped returns the path of a zip file whose entries are empty, whatever their headers say.
func zipped(t *testing.T, headers ...zip.FileHeader) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, header := range headers {
		_, err := archive.CreateRaw(&header)
		must(t, err)
	}
	must(t, archive.Close())
	path := filepath.Join(t.TempDir(), "hand-in.zip")
	must(t, os.WriteFile(path, packed.Bytes(), 0o600))
	return path
}

func onDisk(d Dir) string { return filepath.Join(d.named, d.inner) }

func named(names ...string) (headers []zip.FileHeader) {
	for _, name := range names {
		headers = append(headers, zip.FileHeader{Name: name})
	}
	return headers
}

func TestZipsOfWindowsAndMacOS(t *testing.T) {
	for folder, names := range map[string][]string{
		"tail":   {`lab\`, `lab\tail\figures\`, `lab\tail\results.json`, `lab\tail\figures\a.png`},
		"Übung1": {"\x9abung1/results.json", "\x9abung1/figures/a.png", "L\x94sung.docx"},
		"Übung2": {"./Übung2/results.json", "Übung2/figures/a.png", "Übung2/figures/._a.png",
			"__MACOSX/Übung2/._results.json", "__MACOSX/results.json"},
	} {
		found, err := FindSideBySide(zipped(t, named(names...)...))
		must(t, err)
		got := contents(t, onDisk(found.Dirs[folder]))
		if !found.Lone || !maps.Equal(got, map[string]string{"results.json": "", "figures/a.png": ""}) {
			t.Errorf("%q gives %v, with %v", names, found.Dirs, got)
		}
		found.Close()
	}
}

func TestAZipStaysInItsFolderAndItsLimit(t *testing.T) {
	link := zip.FileHeader{Name: "data"}
	link.SetMode(fs.ModeSymlink)
	for want, headers := range map[string][]zip.FileHeader{
		"outside":        named("../a", `..\a`, `a\..\..\b`, "/a", `\a`, `C:\a`),
		"is a link":      {link},
		"twice":          named(`.\results.json`),
		"more than 4 GB": {{Name: "large", UncompressedSize64: maxUnpacked + 1}},
	} {
		for _, header := range headers {
			_, err := FindSideBySide(zipped(t, zip.FileHeader{Name: "results.json"}, header))
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gives %v", header.Name, err)
			}
		}
	}
}
