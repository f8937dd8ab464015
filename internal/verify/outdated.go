package verify

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/change"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file finds the inputs in a folder that are no longer those of its results. A run of the folder's copy would use
// them. It reads nothing outside the folder, and passes over what it cannot read, of which the command tells anyway.

// OutdatedNotes tells of the inputs that someone has changed or saved in a folder since its run. Mostly there are none.
func OutdatedNotes(member folder.Member) []string {
	scan := &inputScan{home: member.Dir.AsIfFinished()}
	copyName := "experiment.toml"
	if member.Kind == folder.OfLab {
		copyName = folder.LabSource
		scan.checkLab()
	} else {
		scan.checkExperiment("", "")
	}

	if scan.changed == nil {
		return nil
	}
	note := fmt.Sprintf("the results are of other data or input than %s; for new results, %s",
		source.Join(scan.changed, "and"), howToRunCopy(member.Dir, copyName))
	return []string{note}
}

// howToRunCopy names the folder that the run would write, which is the copy's own only if the two have one name.
func howToRunCopy(dir folder.Dir, copyName string) string {
	if dir.Zipped() {
		return "unpack the zip file and run its " + copyName
	}

	words := []string{"mcrun", "run", plaintext.Path(dir.Path(copyName))}
	target := filepath.Join(input.DefaultOutput, folder.NameFor(copyName))
	absolute, err := filepath.Abs(dir.String())
	if err == nil && filepath.Base(absolute) == folder.NameFor(copyName) {
		words = append(words, "-o", plaintext.Path(dir.Above().String()))
		target = dir.String()
	}
	return fmt.Sprintf("%s writes them to %s", plaintext.Command(words...), target)
}

// inputScan goes through the inputs of one folder.
type inputScan struct {
	home folder.Dir
	// changed has the paths of those that differ from their recorded digests.
	changed []string
}

func (s *inputScan) checkLab() {
	index, err := s.home.ReadLab()
	if err != nil {
		return
	}
	for _, experiment := range index.Experiments {
		s.checkExperiment(experiment.Label, withSlashes(experiment.File))
	}
	for _, image := range index.Images {
		s.checkSaved(withSlashes(image.Path), image.SHA256)
	}
}

// checkExperiment takes the label of a lab's code block, and the file that it names. A lone experiment has neither.
func (s *inputScan) checkExperiment(label, file string) {
	dir := s.home.Sub(label)
	var stored struct{ Experiment results.Experiment }
	err := folder.ReadSummary(dir, &stored)
	if err != nil {
		return
	}

	s.check(dir, "experiment.toml", stored.Experiment.SHA256)
	if file != "" {
		s.checkSaved(file, stored.Experiment.SHA256)
	}
	for _, data := range stored.Experiment.Data {
		s.check(dir, data.Stored, data.SHA256)
		written := withSlashes(data.Path)
		if !path.IsAbs(written) {
			s.checkSaved(path.Join(path.Dir(file), written), data.SHA256)
		}
	}
}

// checkSaved looks for a file that someone has saved in the folder, at the path that the input names.
func (s *inputScan) checkSaved(name, digest string) {
	name = path.Clean(name)
	if fs.ValidPath(name) && s.home.Has(name) && !s.home.Wrote(name) {
		s.check(s.home, name, digest)
	}
}

func (s *inputScan) check(dir folder.Dir, name, digest string) {
	content, err := dir.ReadFile(name)
	if err == nil && !change.HasDigest(content, digest) && !slices.Contains(s.changed, dir.Path(name)) {
		s.changed = append(s.changed, dir.Path(name))
	}
}

func withSlashes(written string) string { return strings.ReplaceAll(written, `\`, "/") }
