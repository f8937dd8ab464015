package main

import (
	"fmt"
	"path/filepath"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/verify"
)

// outdatedNotes tells of the inputs in a folder that someone has changed or saved there since its run. Mostly there are none.
func outdatedNotes(member folder.Member) []string {
	input, findChanged := "experiment.toml", verify.ChangedInputs
	if member.Kind == folder.OfLab {
		input, findChanged = folder.LabSource, verify.ChangedLabInputs
	}
	changed := findChanged(member.Dir.AsIfFinished())
	if changed == nil {
		return nil
	}
	return []string{fmt.Sprintf("the results are of other data or input than %s; for new results, %s",
		source.Join(changed, "and"), howToRunCopy(member.Dir, input))}
}

// howToRunCopy names the folder that the run would write, which is the copy's own only if the two have one name.
func howToRunCopy(dir folder.Dir, input string) string {
	if dir.Zipped() {
		return "unpack the zip file and run its " + input
	}
	words := []string{"mcrun", "run", plaintext.Path(dir.Path(input))}
	target := filepath.Join(defaultOutput, folder.NameFor(input))
	absolute, err := filepath.Abs(dir.String())
	if err == nil && filepath.Base(absolute) == folder.NameFor(input) {
		words = append(words, "-o", plaintext.Path(dir.Above().String()))
		target = dir.String()
	}
	return fmt.Sprintf("%s writes them to %s", plaintext.Command(words...), target)
}
