package folder

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// manifest lists the files that mcrun wrote in a folder, one a line. After tabs, an editable one has the digests that it may have.
const manifest = ".mcrun-files"

// editable are the files that people work on. If they have, the file is set aside and not overwritten.
var editable = []string{"experiment.toml", LabSource, "report.html", "report.md"}

// digest ignores line ends, which git may have changed.
func digest(content []byte) string {
	return fmt.Sprintf("%.8x", sha256.Sum256(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))))
}

// listing returns a manifest with the digests that are known, and those of the new files.
func listing(names []string, digests map[string][]string, files map[string][]byte) []byte {
	var lines []byte
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		fields := append([]string{name}, digests[name]...)
		if content, written := files[name]; written && slices.Contains(editable, name) {
			fields = append(fields, digest(content))
		}
		lines = append(lines, strings.Join(fields, "\t")+"\n"...)
	}
	return lines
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
	digests := map[string][]string{}
	for line := range strings.FieldsFuncSeq(string(content), func(r rune) bool { return r == '\n' || r == '\r' }) {
		fields := strings.Split(line, "\t")
		digests[fields[0]] = fields[1:]
	}
	return digests
}

// Edit is a file that someone has changed since mcrun wrote it, and the free name under which it would be kept.
type Edit struct{ Name, Copy string }

// Edits lists those of a result folder.
func (d Dir) Edits() (edits []Edit) {
	digests := d.recorded()
	for _, name := range editable {
		content, err := d.ReadFile(name)
		if err != nil || len(digests[name]) == 0 || slices.Contains(digests[name], digest(content)) {
			continue
		}
		edits = append(edits, d.keeping(name))
	}
	return edits
}

// editedMark is in the name of each file that has been set aside.
const editedMark = ".edited-"

// keeping finds the first free name for a file that is set aside.
func (d Dir) keeping(name string) Edit {
	edit := Edit{Name: name}
	for k := 1; k == 1 || d.Has(edit.Copy); k++ {
		edit.Copy = strings.Replace(name, ".", fmt.Sprintf("%s%d.", editedMark, k), 1)
	}
	return edit
}

// HoldsExperiment reports whether path is the copy of an experiment in a result folder.
func HoldsExperiment(path string) bool {
	return filepath.Base(path) == "experiment.toml" && slices.Contains(At(filepath.Dir(path)).Written(), "experiment.toml")
}

// Written returns the files that mcrun wrote in the folder. A folder that was copied
// without its hidden manifest is recognized by its results.json or lab.json.
func (d Dir) Written() []string {
	if digests := d.recorded(); digests != nil {
		return slices.Sorted(maps.Keys(digests))
	}
	results, err := d.ReadFile("results.json")
	names := slices.Clone(reserved)
	if _, labErr := d.ReadLab(); labErr == nil {
		results, _ = d.ReadFile(LabIndex) // it has just been read
		names = []string{LabSource, LabIndex, "report.md", "report.html"}
	} else if err != nil || !ownResults.Match(results) {
		return nil
	}
	report, _ := d.ReadFile("report.md") // without it, no figure is known to be ours
	for _, match := range append(ownFigure.FindAllSubmatch(report, -1), ownData.FindAllSubmatch(results, -1)...) {
		names = append(names, string(match[1]))
	}
	return append(names, d.extrasOf(names)...)
}

// Wrote reports whether mcrun wrote a file, in this folder or, for a lab, in that of one of its experiments.
// The name alone cannot tell, for a user's data may well be called trials.csv.
func (d Dir) Wrote(name string) bool {
	label, withinLabel, _ := strings.Cut(name, "/")
	return slices.Contains(d.Written(), name) || slices.Contains(d.Sub(label).Written(), withinLabel)
}

// tableMark starts each LaTeX table.
const tableMark = "% Written by mcrun."

// extrasOf finds the further formats of some figures, and the tables, which would keep old numbers if they were not known to be ours.
func (d Dir) extrasOf(names []string) (extras []string) {
	for _, name := range names {
		stem, isPNG := strings.CutSuffix(name, ".png")
		for _, other := range []string{stem + ".svg", stem + ".pdf"} {
			if isPNG && strings.HasPrefix(name, "figures/") && d.Has(other) {
				extras = append(extras, other)
			}
		}
	}
	for _, entry := range d.Sub("tables").List() {
		name := "tables/" + norm.NFC.String(entry.Name())
		content, _ := d.ReadFile(name) // one that cannot be read has no mark
		if strings.HasSuffix(name, ".tex") && bytes.HasPrefix(content, []byte(tableMark)) {
			extras = append(extras, name)
		}
	}
	return extras
}

var (
	ownResults = regexp.MustCompile(`^\{\s*"format": \d+,\s*"numerics": \d+,`)
	ownData    = regexp.MustCompile(`(?m)^\s*"stored": "((?:data|images)/[a-z0-9._-]+)",`)
	ownFigure  = regexp.MustCompile(`(?m)^!\[Figure \d+\. .*\]\((figures/[\pL\pN\pM_-]+\.png)\)\r?$`)
)
