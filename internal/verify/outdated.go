package verify

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file finds the inputs in a folder that are no longer those of its results. A run of the folder's copy would use them.
// It reads nothing outside the folder, and passes over what it cannot read, of which the command tells anyway.

// ChangedInputs returns their paths for the result folder of an experiment.
func ChangedInputs(dir folder.Dir) []string {
	s := &inputSurvey{home: dir}
	s.checkExperiment("", "")
	return s.changed
}

// ChangedLabInputs returns them for the folder of a lab.
func ChangedLabInputs(dir folder.Dir) []string {
	index, err := dir.ReadLab()
	if err != nil {
		return nil
	}
	s := &inputSurvey{home: dir}
	for _, block := range index.Experiments {
		s.checkExperiment(block.Label, withSlashes(block.File))
	}
	for _, image := range index.Images {
		s.checkSaved(withSlashes(image.Path), image.SHA256)
	}
	return s.changed
}

type inputSurvey struct {
	home    folder.Dir
	changed []string
}

// checkExperiment takes the label and the file of a block. An experiment on its own has neither.
func (s *inputSurvey) checkExperiment(label, file string) {
	var stored struct{ Experiment results.Experiment }
	if folder.ReadSummary(s.home.Sub(label), &stored) != nil {
		return
	}
	s.check(s.home.Sub(label), "experiment.toml", stored.Experiment.SHA256)
	if file != "" {
		s.checkSaved(file, stored.Experiment.SHA256)
	}
	for _, data := range stored.Experiment.Data {
		s.check(s.home.Sub(label), data.Stored, data.SHA256)
		written := withSlashes(data.Path)
		if !path.IsAbs(written) {
			s.checkSaved(path.Join(path.Dir(file), written), data.SHA256)
		}
	}
}

// checkSaved is for a file at the path that the input names, unless mcrun wrote that: data may well be called trials.csv.
func (s *inputSurvey) checkSaved(name, digest string) {
	name = path.Clean(name)
	if !fs.ValidPath(name) || !s.home.Has(name) {
		return
	}
	label, inLabel, _ := strings.Cut(name, "/")
	if !slices.Contains(s.home.Written(), name) && !slices.Contains(s.home.Sub(label).Written(), inLabel) {
		s.check(s.home, name, digest)
	}
}

func (s *inputSurvey) check(dir folder.Dir, name, digest string) {
	content, err := dir.ReadFile(name)
	if err == nil && !hasDigest(content, digest) && !slices.Contains(s.changed, dir.Path(name)) {
		s.changed = append(s.changed, dir.Path(name))
	}
}

func withSlashes(written string) string { return strings.ReplaceAll(written, `\`, "/") }
