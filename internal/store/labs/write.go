package labs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Check finds out, before the run, whether the lab and any further files can go to dir.
func (l *Lab) Check(dir string, further ...string) error {
	if own, _ := os.Stat(l.Path); own != nil {
		if copied, _ := os.Stat(filepath.Join(dir, folder.LabSource)); copied != nil && os.SameFile(own, copied) && !folder.HoldsLab(dir) {
			return fmt.Errorf("the report of %s would go into the lab's own folder: choose another with -o", l.Path)
		}
	}
	faults := []error{folder.Check(dir, append(further, folder.LabSource, folder.LabIndex)...)}
	for i := 0; faults[0] == nil && i < len(l.Experiments); i++ {
		faults = append(faults, folder.Check(filepath.Join(dir, l.Experiments[i].Label)))
	}
	return errors.Join(faults...)
}

// Restore gives the experiments their results in dir, if this mcrun made those from the same input, with or without times as is wanted, and nothing has touched them since.
func (l *Lab) Restore(dir string, timed bool) {
	for _, e := range l.Experiments {
		r, entry := e.find(dir)
		if e.stored = nil; r != nil && (r.Timing != nil) == timed {
			e.Results, e.stored, e.figures = r, entry, map[string][]byte{}
		}
	}
}

// Recall does so for a page that is not stored. Times do not matter there, and results that are at hand stay.
func (l *Lab) Recall(dir string) {
	for _, e := range l.Experiments {
		if e.Results == nil {
			if e.Results, _ = e.find(dir); e.Results != nil {
				e.readFigures(filepath.Join(dir, e.Label))
			}
		}
	}
}

// find returns nil unless the lab's folder has the results that a run would give.
func (e *Experiment) find(dir string) (*results.Results, *folder.LabExperiment) {
	index, err := folder.ReadLab(dir)
	if err != nil || index.Version != version.Number {
		return nil, nil
	}
	i := slices.IndexFunc(index.Experiments, func(other folder.LabExperiment) bool { return other.Label == e.Label })
	r, err := results.Read(filepath.Join(dir, e.Label))
	if i < 0 || err != nil || r.Numerics != version.Numerics || r.Experiment.Title != e.open().Description.Title ||
		snapshot.IdentityOf(&r.Experiment) != snapshot.Of(e.Experiment).Identity() || digestOf(r) != index.Experiments[i].SHA256 {
		return nil, nil
	}
	return r, &index.Experiments[i]
}

// digestOf covers all that is stored of some results.
func digestOf(r *results.Results) string {
	files, _ := r.Encode() // what cannot be encoded cannot be written either
	var digests []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		digests = append(digests, source.Digest(files[name])...)
	}
	return source.Digest(digests)
}

// Page returns the report as HTML, and the faults that only the results show. An experiment without them is shown as still to come.
func (l *Lab) Page() (html []byte, faults []spec.Diagnostic, err error) {
	files := map[string][]byte{}
	faults, err = l.render(files, render.Extras{})
	return files["report.html"], faults, err
}

func (l *Lab) render(files map[string][]byte, extras render.Extras) (faults []spec.Diagnostic, err error) {
	byLabel := map[string]*Experiment{}
	for _, e := range l.Experiments {
		byLabel[e.Label], l.report.Results[e.Label] = e, e.Results
	}
	l.report.Drawn = func(label string) map[string][]byte { return byLabel[label].figures }
	var log source.Log
	err = l.report.AddTo(files, extras, &log)
	return logged(&log), err
}

// Write stores the experiments, each with its own report, and then the lab. If extras is nil, no report is written.
// If only rendering fails, the lab is stored all the same. Each experiment's folder is announced before it is replaced.
func (l *Lab) Write(dir string, extras *render.Extras, announce func(dir string)) (faults []spec.Diagnostic, err error) {
	index := folder.Lab{Format: folder.Format, Version: version.Number, Title: l.report.Title, SHA256: source.Digest(l.content), Experiments: []folder.LabExperiment{}}
	for _, e := range l.Experiments {
		if err := e.write(filepath.Join(dir, e.Label), extras, announce); err != nil {
			return nil, err
		}
		index.Experiments = append(index.Experiments, *e.stored)
	}
	files := map[string][]byte{folder.LabSource: l.content}
	for _, written := range slices.Sorted(maps.Keys(l.report.Images)) {
		image := l.report.Images[written]
		index.Images, files[image.Path] = append(index.Images, folder.LabImage{Path: written, Stored: image.Path, SHA256: source.Digest(image.Content)}), image.Content
	}
	if files[folder.LabIndex] = encode(&index); extras != nil {
		faults, err = l.render(files, *extras)
		if errors.Is(err, context.Canceled) { // the earlier report stays, with its PDF
			return nil, err
		}
	}
	return faults, errors.Join(err, folder.Replace(dir, files))
}

func encode(index *folder.Lab) []byte {
	content, _ := json.MarshalIndent(index, "", "  ") // it has only strings and a whole number
	return append(content, '\n')
}

// rendered names the files of an experiment's own report. Only the lab's is printed.
func rendered(extras *render.Extras) string {
	if extras == nil {
		return ""
	}
	formats := append([]string{"png"}, slices.Sorted(slices.Values(extras.Figures))...)
	if extras.LaTeX {
		formats = append(formats, "tex")
	}
	return strings.Join(formats, " ")
}

func (e *Experiment) write(dir string, extras *render.Extras, announce func(dir string)) (err error) {
	_, missing := os.Stat(filepath.Join(dir, "report.html"))
	if current := e.stored != nil && e.stored.Rendered == rendered(extras) && (missing == nil || extras == nil) && folder.Edits(dir) == nil; !current {
		if announce(dir); extras == nil {
			err = e.Results.Write(dir)
		} else {
			err = render.Write(dir, e.Results, render.Extras{Figures: extras.Figures, LaTeX: extras.LaTeX})
		}
	}
	if err == nil {
		e.stored = &folder.LabExperiment{Label: e.Label, File: e.file, SHA256: digestOf(e.Results), Rendered: rendered(extras)}
		e.readFigures(dir)
	}
	return err
}

// readFigures saves drawing them again for the lab.
func (e *Experiment) readFigures(dir string) {
	for _, name := range folder.Written(dir) {
		if figure, ok := strings.CutPrefix(name, "figures/"); ok && strings.HasSuffix(figure, ".png") {
			e.figures[strings.TrimSuffix(figure, ".png")], _ = os.ReadFile(filepath.Join(dir, name)) // one that is missing is drawn
		}
	}
}

// Strays lists the result folders in dir that are of no block of the lab. They may have taken long, so they are left alone.
func (l *Lab) Strays(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	for _, entry := range entries {
		own := slices.ContainsFunc(l.Experiments, func(e *Experiment) bool { return strings.EqualFold(e.Label, entry.Name()) })
		if !own && folder.HoldsExperiment(filepath.Join(dir, entry.Name(), "experiment.toml")) {
			names = append(names, entry.Name())
		}
	}
	return names
}
