package verify

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file tells the reader what a verdict does not cover, and how to settle what it leaves open.

// noteOtherFiles names what lies in a folder beside the known entries, since a reader may take it for mcrun's.
func (v *Verdict) noteOtherFiles(dir folder.Dir, known []string) {
	const mostNamed = 6
	var others []string
	for _, inner := range []string{"", "tables"} {
		for _, entry := range dir.Sub(inner).List() {
			name := path.Join(inner, entry.Name())
			hasOwnVerdict := entry.IsDir() && dir.Sub(name).Has("results.json")
			isKnown := name == "tables" || slices.ContainsFunc(known, isSameName(name))
			if !strings.HasPrefix(entry.Name(), ".") && !isKnown && !hasOwnVerdict {
				others = append(others, name)
			}
		}
	}

	// Whatever is called a report comes first, so that other files cannot crowd it out.
	isReport := func(name string) bool { return strings.HasPrefix(strings.ToLower(name), "report") }
	named := keepBest(others, mostNamed, isReport)
	v.Unchecked = append(v.Unchecked, named...)
	if len(others) > len(named) {
		v.Unchecked = append(v.Unchecked, counted(len(others)-len(named), "further file"))
	}
	if dir.HasIndexBeside() {
		v.Unchecked = append(v.Unchecked, "../"+folder.IndexFile)
	}
}

// isSameName allows for macOS, which may store an accent apart from its letter.
func isSameName(name string) func(string) bool {
	return func(other string) bool { return norm.NFC.String(name) == norm.NFC.String(other) }
}

// noteTitle takes a title that the source does not give.
// It was the file's name then, and so is usually the folder's too.
func (v *Verdict) noteTitle(dir folder.Dir, title, source string) {
	if isSameName(title)(filepath.Base(dir.String())) {
		return
	}
	v.Unchecked = append(v.Unchecked, fmt.Sprintf("the title %q, which %s does not give", brief(title), source))
	v.noteTyped("title", labtext.NumbersIn(title))
}

// rerunCommand is for use in the folder.
// Its output is a new one, for a run takes up the results that it finds in its own.
func rerunCommand(dir folder.Dir, file string, flags []string) string {
	output := "rerun"
	for i := 2; dir.Has(output); i++ {
		output = fmt.Sprint("rerun-", i)
	}
	return plaintext.Command(slices.Concat([]string{"mcrun", "run", file}, flags, []string{"-o", output})...)
}

func flagsOf(overrides []string) string {
	if len(overrides) == 0 {
		return ""
	}
	return plaintext.Command(overrides...)
}
