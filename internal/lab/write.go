package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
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

// Content is that of the lab's file.
func (l *Lab) Content() []byte { return l.content }

// Check finds out, before the run, whether the lab and any further files can go to dir.
func (l *Lab) Check(dir folder.Dir, further ...string) error {
	if own, _ := os.Stat(l.Path); own != nil {
		if copied, _ := os.Stat(dir.Path(folder.LabSource)); copied != nil && os.SameFile(own, copied) && !dir.HoldsLab() {
			return fmt.Errorf("the report of %s would go into the lab's own folder: choose another with -o", l.Path)
		}
	}
	faults := []error{dir.Check(append(further, folder.LabSource, folder.LabIndex)...)}
	for i := 0; faults[0] == nil && i < len(l.Experiments); i++ {
		faults = append(faults, dir.Sub(l.Experiments[i].Label).Check())
	}
	return errors.Join(faults...)
}

// Restore gives the experiments their results in dir, if this mcrun made those from the same input, with or without times as is wanted, and nothing has touched them since.
func (l *Lab) Restore(dir folder.Dir, timed bool) {
	for _, e := range l.Experiments {
		r, entry := e.find(dir)
		if e.stored = nil; r != nil && (r.Timing != nil) == timed {
			e.Results, e.stored, e.figures = r, entry, map[string][]byte{}
		}
	}
}

// Recall does so for a page that is not stored. Times do not matter there, and results that are at hand stay.
func (l *Lab) Recall(path string) {
	dir := folder.At(path)
	for _, e := range l.Experiments {
		if e.Results == nil {
			if e.Results, _ = e.find(dir); e.Results != nil {
				e.readFigures(dir.Sub(e.Label))
			}
		}
	}
}

// find returns nil unless the lab's folder has the results that a run would give.
func (e *Experiment) find(dir folder.Dir) (*results.Results, *folder.LabExperiment) {
	index, err := dir.ReadLab()
	if err != nil || index.Version != version.Number {
		return nil, nil
	}
	i := slices.IndexFunc(index.Experiments, func(other folder.LabExperiment) bool { return other.Label == e.Label })
	r, err := results.ReadFolder(dir.Sub(e.Label))
	if i < 0 || err != nil || r.Numerics != version.Numerics || r.Experiment.Title != e.open().Description.Title ||
		snapshot.IdentityOf(&r.Experiment) != snapshot.Of(e.Experiment).Identity() || Digest(r) != index.Experiments[i].SHA256 {
		return nil, nil
	}
	return r, &index.Experiments[i]
}

// Digest is what lab.json records of a block's results. It covers all that is stored of them.
func Digest(r *results.Results) string {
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
func (l *Lab) Write(dir folder.Dir, extras *render.Extras, announce func(folder.Dir)) (faults []spec.Diagnostic, err error) {
	index := folder.Lab{Format: folder.Format, Version: version.Number, Title: l.report.Title, SHA256: source.Digest(l.content), Experiments: []folder.LabExperiment{}}
	var stale error
	for _, e := range l.Experiments {
		err := e.write(dir.Sub(e.Label), extras, announce)
		if err != nil && !folder.IsStale(err) {
			return nil, err
		}
		stale = errors.Join(stale, err)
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
	return faults, errors.Join(stale, err, dir.Replace(files))
}

func encode(index *folder.Lab) []byte {
	content, _ := json.MarshalIndent(index, "", "  ") // it has only strings and a whole number
	return append(content, '\n')
}

// renderedInPart marks a folder that still has a stale file. It is what no run asks for, so the next one writes the folder again.
const renderedInPart = "in part"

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

func (e *Experiment) write(dir folder.Dir, extras *render.Extras, announce func(folder.Dir)) (err error) {
	hasReport := extras == nil || dir.Has("report.html")
	current := e.stored != nil && e.stored.Rendered == rendered(extras) && hasReport && dir.Edits() == nil
	if !current {
		announce(dir)
		err = e.store(dir, extras)
	}
	if err != nil && !folder.IsStale(err) {
		return err
	}
	e.stored = &folder.LabExperiment{Label: e.Label, File: e.file, SHA256: Digest(e.Results), Rendered: rendered(extras)}
	if err != nil {
		e.stored.Rendered = renderedInPart
		return err // and its figures, which may be the stale files, are drawn anew
	}
	e.readFigures(dir)
	return nil
}

func (e *Experiment) store(dir folder.Dir, extras *render.Extras) error {
	if extras != nil {
		return render.Write(dir, e.Results, extras.Unprinted())
	}
	files, err := e.Results.Encode()
	if err != nil {
		return err
	}
	return dir.Replace(files)
}

// readFigures saves drawing them again for the lab.
func (e *Experiment) readFigures(dir folder.Dir) {
	for _, name := range dir.Written() {
		if figure, ok := strings.CutPrefix(name, "figures/"); ok && strings.HasSuffix(figure, ".png") {
			e.figures[strings.TrimSuffix(figure, ".png")], _ = dir.ReadFile(name) // one that is missing is drawn
		}
	}
}

// Strays lists the result folders in dir that are of no block of the lab. They may have taken long, so they are left alone.
func (l *Lab) Strays(dir folder.Dir) (names []string) {
	for _, entry := range dir.List() {
		own := slices.ContainsFunc(l.Experiments, func(e *Experiment) bool { return strings.EqualFold(dir.NameOnDisk(e.Label), entry.Name()) })
		if !own && slices.Contains(dir.Sub(entry.Name()).Written(), "experiment.toml") {
			names = append(names, entry.Name())
		}
	}
	return names
}
