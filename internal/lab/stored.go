package lab

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Stored is a lab as its folder has it.
type Stored struct {
	Index   *folder.Lab
	Content []byte
	Report  render.Lab
}

// Read fails unless the folder's results are those of the blocks in its copy of the lab. It compiles nothing.
func Read(dir folder.Dir) (*Stored, error) {
	if err := dir.Settle(); err != nil {
		return nil, err
	}
	index, err := dir.ReadLab()
	if err != nil {
		return nil, err
	}
	path := dir.Path(folder.LabSource)
	content, err := dir.ReadFile(folder.LabSource)
	if err != nil {
		return nil, err
	}
	if len(content) > maxFileSize {
		return nil, fmt.Errorf("cannot read %s: %w", path, source.TooLarge(maxFileSize))
	}
	var log source.Log
	document := labtext.Parse(source.NewFile(path, content), &log)
	if log.Errors() > 0 {
		return nil, &spec.Error{Diagnostics: logged(&log)}
	}
	s := &Stored{index, content, render.Lab{Document: document, Title: index.Title, Version: index.Version, Results: map[string]*results.Results{}}}
	for _, b := range document.Experiments() {
		label := b.Label.Text
		if !hasBlock(index, b) {
			return nil, fmt.Errorf("the block %s of %s has no results: run the lab again", label, path)
		}
		s.Report.Results[label], err = results.ReadFolder(dir.Sub(label))
		if err != nil {
			return nil, err
		}
		if b.File.Text == "" && source.NewFile("", s.Report.Results[label].Source).Text != b.Source {
			return nil, fmt.Errorf("the block %s of %s is not the experiment that was run: run the lab again", label, path)
		}
	}
	s.Report.Images, err = storedImages(dir, index)
	return s, err
}

func hasBlock(index *folder.Lab, b *labtext.Block) bool {
	return slices.ContainsFunc(index.Experiments, func(e folder.LabExperiment) bool { return e.Label == b.Label.Text && e.File == b.File.Text })
}

// Changed returns a file of the lab at path whose text is no longer the stored one, or "".
// The lab's own text comes first, so that no file is opened which only the stored copy names.
func (s *Stored) Changed(path string) string {
	if !hasText(path, s.Content) {
		return path
	}
	for _, b := range s.Report.Experiments() {
		r, own := s.Report.Results[b.Label.Text], path
		if b.File.Text != "" {
			own = source.PathFrom(path, b.File.Text)
			if !hasText(own, r.Source) {
				return own
			}
		}
		for _, data := range r.Experiment.Data {
			file := source.PathFrom(own, data.Path)
			if !hasText(file, data.Content) {
				return file
			}
		}
	}
	for _, image := range labtext.Each[*labtext.Image](s.Report.Document) {
		stored, isLocal := s.Report.Images[image.Path.Text]
		file := imageFile(path, image.Path.Text)
		if isLocal && !hasText(file, stored.Content) {
			return file
		}
	}
	return ""
}

// hasText allows for another encoding and other line ends. It opens no pipe or device.
func hasText(path string, stored []byte) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	const widestLetter = 4 // bytes
	now, err := source.Read(path, widestLetter*int64(len(stored)+1))
	return err == nil && source.NewFile("", now).Text == source.NewFile("", stored).Text
}

// Again renders a lab's folder, and those of its experiments, from their stored results. Each of the latter is announced first.
func Again(dir folder.Dir, extras render.Extras, announce func(folder.Dir)) (faults []spec.Diagnostic, err error) {
	// The experiments come before the lab's folder is locked, for in a hand-in two locks might be one file.
	before, err := Read(dir)
	if err != nil {
		return nil, err
	}
	stale := map[string]error{} // by label
	var lesser []error
	for _, e := range before.Index.Experiments {
		announce(dir.Sub(e.Label))
		err := render.Again(dir.Sub(e.Label), extras.Unprinted())
		if err != nil && !folder.IsStale(err) {
			return nil, err
		}
		stale[e.Label] = err
		lesser = append(lesser, err)
	}
	err = dir.Update(func() (map[string][]byte, error) {
		s, err := Read(dir)
		if err != nil {
			return nil, err
		}
		l := &Lab{report: s.Report}
		for i := range s.Index.Experiments {
			entry := &s.Index.Experiments[i]
			entry.Rendered = rendered(&extras)
			if stale[entry.Label] != nil {
				entry.Rendered = renderedInPart
			}
			if s.Index.Version != version.Number || entry.SHA256 != Digest(s.Report.Results[entry.Label]) {
				entry.SHA256 = "" // so that a run does not take them for its own
			}
			e := &Experiment{Label: entry.Label, Results: s.Report.Results[entry.Label], figures: map[string][]byte{}}
			e.readFigures(dir.Sub(e.Label))
			l.Experiments = append(l.Experiments, e)
		}
		if l.report.Document.Title != "" {
			l.report.Title = l.report.Document.Title
		}
		s.Index.Title, s.Index.SHA256 = l.report.Title, source.Digest(s.Content)
		s.Index.Version, l.report.Version = version.Number, version.Number
		files := map[string][]byte{folder.LabIndex: encode(s.Index)}
		faults, err = l.render(files, extras)
		if files["report.md"] == nil {
			return nil, err
		}
		lesser = append(lesser, err) // only an extra has failed
		return files, nil
	}, func(name string) bool { return !render.IsRendered(name) })
	return faults, errors.Join(append(lesser, err)...)
}
