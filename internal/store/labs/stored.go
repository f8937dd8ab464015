package labs

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/lab"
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
func Read(dir string) (*Stored, error) {
	index, err := folder.ReadLab(dir)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, folder.LabSource)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var log source.Log
	document := lab.Parse(source.NewFile(path, content), &log)
	if log.Errors() > 0 {
		return nil, &spec.Error{Diagnostics: logged(&log)}
	}
	s := &Stored{index, content, render.Lab{Document: document, Title: index.Title, Version: index.Version, Results: map[string]*results.Results{}}}
	for _, b := range document.Experiments() {
		label := b.Label.Text
		if !hasBlock(index, b) {
			return nil, fmt.Errorf("the block %s of %s has no results: run the lab again", label, path)
		}
		if s.Report.Results[label], err = results.Read(filepath.Join(dir, label)); err != nil {
			return nil, err
		}
		if b.File.Text == "" && source.NewFile("", s.Report.Results[label].Source).Text != b.Source {
			return nil, fmt.Errorf("the block %s of %s is not the experiment that was run: run the lab again", label, path)
		}
	}
	s.Report.Images, err = storedImages(dir, index)
	return s, err
}

func hasBlock(index *folder.Lab, b *lab.Block) bool {
	return slices.ContainsFunc(index.Experiments, func(e folder.LabExperiment) bool { return e.Label == b.Label.Text && e.File == b.File.Text })
}

// Changed returns a file of the lab at path whose text is no longer the stored one, or "".
func (s *Stored) Changed(path string) string {
	stored := map[string][]byte{path: s.Content}
	for _, b := range s.Report.Experiments() {
		r, own := s.Report.Results[b.Label.Text], path
		if b.File.Text != "" {
			own = source.PathFrom(path, b.File.Text)
			stored[own] = r.Source
		}
		for _, data := range r.Experiment.Data {
			stored[source.PathFrom(own, data.Path)] = data.Content
		}
	}
	for written, image := range s.Report.Images {
		stored[imageFile(path, written)] = image.Content
	}
	for _, file := range slices.Sorted(maps.Keys(stored)) {
		if now, err := source.Read(file, 4*int64(len(stored[file]))+4); err != nil || source.NewFile("", now).Text != source.NewFile("", stored[file]).Text {
			return file
		}
	}
	return ""
}

// Again renders a lab's folder, and those of its experiments, from their stored results. Each of the latter is announced first.
func Again(dir string, extras render.Extras, announce func(dir string)) (faults []spec.Diagnostic, err error) {
	var renderErr error
	err = folder.Update(dir, func() (map[string][]byte, error) {
		s, err := Read(dir)
		if err != nil {
			return nil, err
		}
		l := &Lab{report: s.Report}
		for i, stored := range s.Index.Experiments {
			e := &Experiment{Label: stored.Label, Results: s.Report.Results[stored.Label], figures: map[string][]byte{}}
			announce(filepath.Join(dir, e.Label))
			if err := render.Again(filepath.Join(dir, e.Label), render.Extras{Figures: extras.Figures, LaTeX: extras.LaTeX}); err != nil {
				return nil, err
			}
			if s.Index.Experiments[i].Rendered = rendered(&extras); s.Index.Version != version.Number {
				s.Index.Experiments[i].SHA256 = "" // so that a run does not take them for this version's
			}
			e.readFigures(filepath.Join(dir, e.Label))
			l.Experiments = append(l.Experiments, e)
		}
		if l.report.Document.Title != "" {
			l.report.Title = l.report.Document.Title
		}
		s.Index.Title, s.Index.SHA256 = l.report.Title, source.Digest(s.Content)
		s.Index.Version, l.report.Version = version.Number, version.Number
		files := map[string][]byte{folder.LabIndex: encode(s.Index)}
		if faults, err = l.render(files, extras); files["report.md"] != nil {
			renderErr, err = err, nil
		}
		return files, err
	}, func(name string) bool { return !render.IsRendered(name) })
	return faults, errors.Join(renderErr, err)
}
