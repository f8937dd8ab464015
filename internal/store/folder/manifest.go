package folder

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file knows which files of a folder mcrun wrote, and which of those someone has edited since.

// manifest lists the files that mcrun wrote in a folder, one a line.
// After tabs, an editable one has the digests that it may have: two while it is being replaced, and else one.
const manifest = ".mcrun-files"

// editable are the files that people work on. If they have, the file is set aside and not overwritten.
var editable = []string{"experiment.toml", LabSource, "report.html", "report.md"}

// digest ignores line ends, which git may have changed.
func digest(content []byte) string {
	withUnixLineEnds := bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	return fmt.Sprintf("%.8x", sha256.Sum256(withUnixLineEnds))
}

// listing returns a manifest of some names, with the digests that are known and those of the new files.
func listing(names []string, digests map[string][]string, newFiles map[string][]byte) []byte {
	var lines bytes.Buffer
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		fields := append([]string{name}, digests[name]...)
		if content, isNew := newFiles[name]; isNew && slices.Contains(editable, name) {
			fields = append(fields, digest(content))
		}
		lines.WriteString(strings.Join(fields, "\t") + "\n")
	}
	return lines.Bytes()
}

// recorded returns the files of the folder's manifest with their digests, or nil if it has none.
func (d Dir) recorded() map[string][]string {
	content, err := d.ReadFile(manifest)
	if err != nil {
		return nil
	}
	return parseManifest(content)
}

func parseManifest(content []byte) map[string][]string {
	isLineEnd := func(r rune) bool { return r == '\n' || r == '\r' }
	digests := map[string][]string{}
	for line := range strings.FieldsFuncSeq(string(content), isLineEnd) {
		fields := strings.Split(line, "\t")
		digests[fields[0]] = fields[1:]
	}
	return digests
}

// Edit is a file that someone has changed since mcrun wrote it.
type Edit struct {
	Name string
	// Copy is the free name under which it would be kept, such as report.edited-1.md.
	Copy string
}

// Edits lists those of a result folder.
func (d Dir) Edits() (edits []Edit) {
	digests := d.recorded()
	for _, name := range editable {
		if len(digests[name]) == 0 {
			continue
		}
		content, err := d.ReadFile(name)
		if err == nil && !slices.Contains(digests[name], digest(content)) {
			edits = append(edits, d.setAsideAs(name))
		}
	}
	return edits
}

// editedMark is in the name of each file that has been set aside.
const editedMark = ".edited-"

// setAsideAs finds the first free name for a file that is to be set aside.
func (d Dir) setAsideAs(name string) Edit {
	stem, extension, _ := strings.Cut(name, ".")
	for number := 1; ; number++ {
		free := fmt.Sprintf("%s%s%d.%s", stem, editedMark, number, extension)
		if !d.Has(free) {
			return Edit{Name: name, Copy: free}
		}
	}
}

// HoldsExperiment reports whether path is the copy of an experiment in a result folder.
func HoldsExperiment(path string) bool {
	const name = "experiment.toml"
	return filepath.Base(path) == name && slices.Contains(At(filepath.Dir(path)).Written(), name)
}

// Written returns the files that mcrun wrote in the folder.
func (d Dir) Written() []string {
	digests := d.recorded()
	if digests != nil {
		return slices.Sorted(maps.Keys(digests))
	}
	return d.inferWritten()
}

// Wrote reports whether mcrun wrote a file, in this folder or, for a lab, in that of one of its experiments.
// The name alone cannot tell, for a user's data may well be called trials.csv.
func (d Dir) Wrote(name string) bool {
	label, withinLabel, _ := strings.Cut(name, "/")
	return slices.Contains(d.Written(), name) || slices.Contains(d.Sub(label).Written(), withinLabel)
}

var (
	// ownResults is the start of a results.json of mcrun's.
	ownResults = lazy.Regexp(`^\{\s*"format": \d+,\s*"numerics": \d+,`)
	// ownCopy captures the name of a copied data file or image, in results.json or lab.json.
	ownCopy = lazy.Regexp(`(?m)^\s*"stored": "((?:data|images)/[a-z0-9._-]+)",`)
	// ownFigure captures that of a figure, in report.md.
	ownFigure = lazy.Regexp(`(?m)^!\[Figure \d+\. .*\]\((figures/[\pL\pN\pM_-]+\.png)\)\r?$`)
)

// inferWritten is for a folder that was copied without its manifest, which is a hidden file.
// It goes by what the folder's other files name.
func (d Dir) inferWritten() []string {
	names, index := d.fixedFiles()
	if names == nil {
		return nil
	}

	report, _ := d.ReadFile("report.md") // without it, no figure is known to be ours
	for _, match := range ownFigure().FindAllSubmatch(report, -1) {
		names = append(names, string(match[1]))
	}
	for _, match := range ownCopy().FindAllSubmatch(index, -1) {
		names = append(names, string(match[1]))
	}

	// These would keep old numbers if they were not known to be ours.
	return slices.Concat(names, d.otherFormatsOf(names), d.ownTables())
}

// fixedFiles returns the names that every lab's folder has, or every experiment's, and the content of its lab.json or
// results.json. It returns nil for a folder that is not mcrun's.
func (d Dir) fixedFiles() (names []string, index []byte) {
	_, err := d.ReadLab()
	if err == nil {
		index, _ = d.ReadFile(LabIndex) // it has just been read
		return []string{LabSource, LabIndex, "report.md", "report.html"}, index
	}

	index, err = d.ReadFile("results.json")
	if err != nil || !ownResults().Match(index) {
		return nil, nil
	}
	names = slices.Clone(reserved)
	if d.HasOwnSummary() {
		names = append(names, SummaryFile)
	}
	return names, index
}

// otherFormatsOf finds the SVG and the PDF beside each figure among the names.
func (d Dir) otherFormatsOf(names []string) (found []string) {
	for _, name := range names {
		stem, isPNG := strings.CutSuffix(name, ".png")
		if !isPNG || !strings.HasPrefix(name, "figures/") {
			continue
		}
		for _, other := range []string{stem + ".svg", stem + ".pdf"} {
			if d.Has(other) {
				found = append(found, other)
			}
		}
	}
	return found
}

// tableMark starts each LaTeX table.
const tableMark = "% Written by mcrun."

func (d Dir) ownTables() (found []string) {
	for _, entry := range d.Sub("tables").List() {
		name := "tables/" + norm.NFC.String(entry.Name())
		if !strings.HasSuffix(name, ".tex") {
			continue
		}
		content, _ := d.ReadFile(name) // one that cannot be read has no mark
		if bytes.HasPrefix(content, []byte(tableMark)) {
			found = append(found, name)
		}
	}
	return found
}
