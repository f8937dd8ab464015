package folder

import (
	"archive/zip"
	"bytes"
	"io/fs"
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

// onDisk returns where a folder of a zip file has been unpacked.
func onDisk(d Dir) string { return filepath.Join(d.named, d.inner) }

func named(names ...string) (headers []zip.FileHeader) {
	for _, name := range names {
		headers = append(headers, zip.FileHeader{Name: name})
	}
	return headers
}

// Each zip file has one result folder, with the same two files.
func TestZipsOfWindowsAndMacOS(t *testing.T) {
	for _, c := range []struct {
		name, folder string
		entries      []string
	}{
		{
			name:    "backslashes",
			folder:  "tail",
			entries: []string{`lab\`, `lab\tail\figures\`, `lab\tail\results.json`, `lab\tail\figures\a.png`},
		},
		{
			name:    "a code page",
			folder:  "Übung1",
			entries: []string{"\x9abung1/results.json", "\x9abung1/figures/a.png", "L\x94sung.docx"},
		},
		{
			name:   "the metadata of macOS",
			folder: "Übung2",
			entries: []string{
				"./Übung2/results.json", "Übung2/figures/a.png", "Übung2/figures/._a.png",
				"__MACOSX/Übung2/._results.json", "__MACOSX/results.json",
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			found, err := FindSideBySide(zipped(t, named(c.entries...)...))
			must(t, err)
			defer found.Close()
			if !found.Lone {
				t.Errorf("the zip file should stand for one result folder, but has %v", found.Dirs)
			}
			wantOnly(t, onDisk(found.Dirs[c.folder]), map[string]string{"results.json": "", "figures/a.png": ""})
		})
	}
}

func TestAZipStaysInItsFolderAndItsLimit(t *testing.T) {
	link := zip.FileHeader{Name: "data"}
	link.SetMode(fs.ModeSymlink)
	// Each of these entries is packed beside a results.json, under the words with which it must be refused.
	for want, headers := range map[string][]zip.FileHeader{
		"outside":        named("../a", `..\a`, `a\..\..\b`, "/a", `\a`, `C:\a`),
		"is a link":      {link},
		"twice":          named(`.\results.json`),
		"more than 4 GB": {{Name: "large", UncompressedSize64: maxUnpacked + 1}},
	} {
		for _, header := range headers {
			_, err := FindSideBySide(zipped(t, zip.FileHeader{Name: "results.json"}, header))
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gives %v, want an error with %q", header.Name, err, want)
			}
		}
	}
}
