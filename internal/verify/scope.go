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
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file tells the reader what a verdict does not cover, and how to settle what it leaves open.

// noteOtherFiles lists as unchecked what lies in a folder beside the known entries, since a reader may take it for
// mcrun's.
func (v *Verdict) noteOtherFiles(dir folder.Dir, known []string) {
	const mostNamed = 6
	others := otherFiles(dir, known)

	// Whatever is called a report comes first, so that other files cannot crowd it out.
	isReport := func(name string) bool { return strings.HasPrefix(strings.ToLower(name), "report") }
	named := keepBest(others, mostNamed, isReport)
	v.Unchecked = append(v.Unchecked, named...)
	if len(others) > len(named) {
		v.Unchecked = append(v.Unchecked, plural.Count(len(others)-len(named), "further file"))
	}

	if dir.HasIndexBeside() {
		v.Unchecked = append(v.Unchecked, "../"+folder.IndexFile)
	}
}

// otherFiles returns the entries of a folder, and of its folder of tables, that are not known.
// It leaves out hidden ones, and result folders, which get verdicts of their own.
func otherFiles(dir folder.Dir, known []string) []string {
	var others []string
	for _, subfolder := range []string{"", "tables"} {
		for _, entry := range dir.Sub(subfolder).List() {
			name := path.Join(subfolder, entry.Name())
			isHidden := strings.HasPrefix(entry.Name(), ".")
			isKnown := name == "tables" || slices.ContainsFunc(known, isSameName(name))
			hasOwnVerdict := entry.IsDir() && dir.Sub(name).Has("results.json")
			if !isHidden && !isKnown && !hasOwnVerdict {
				others = append(others, name)
			}
		}
	}
	return others
}

// isSameName returns a test of whether another name equals this one.
// It allows for macOS, which may store an accent apart from its letter.
func isSameName(name string) func(string) bool {
	return func(other string) bool { return norm.NFC.String(name) == norm.NFC.String(other) }
}

// noteTitle lists as unchecked a title that the source does not give. Such a title came from the name of the source
// file, as the folder's name usually did too, so a title that equals the folder's name needs no note.
func (v *Verdict) noteTitle(dir folder.Dir, title, source string) {
	if isSameName(title)(filepath.Base(dir.String())) {
		return
	}
	v.Unchecked = append(v.Unchecked, fmt.Sprintf("the title %q, which %s does not give", brief(title), source))
	v.noteTyped("title", labtext.NumbersIn(title))
}

// rerunCommand returns the command that runs the experiment again from within its folder.
// It names an output folder that does not exist yet, because a run reuses the results that it finds in its output.
func rerunCommand(dir folder.Dir, file string, flags []string) string {
	output := "rerun"
	for i := 2; dir.Has(output); i++ {
		output = fmt.Sprint("rerun-", i)
	}

	words := []string{"mcrun", "run", file}
	words = append(words, flags...)
	words = append(words, "-o", output)
	return plaintext.Command(words...)
}

func flagsOf(overrides []string) string {
	if len(overrides) == 0 {
		return ""
	}
	return plaintext.Command(overrides...)
}
