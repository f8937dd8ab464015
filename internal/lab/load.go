// Package lab takes a lab from its file to its folder: it checks all of it, finds the results that are still good, and stores the report.
package lab

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// maxFileSize is some thousand pages of text.
const maxFileSize = 4 << 20

// Lab is a checked lab.
type Lab struct {
	// Path is as it was given, and Name is that of its folder.
	Path, Name  string
	Experiments []*Experiment
	Warnings    []spec.Diagnostic
	// Reads lists the other files that it is made from.
	Reads []string
	// Sources lists those whose content goes into its folder, without the ones that were only looked for.
	Sources []string

	content []byte
	report  render.Lab
}

// Experiment is that of one block.
type Experiment struct {
	Label string
	*spec.Experiment
	// Results is nil until it has been run, or they have been found stored.
	Results *results.Results

	// file is as the block names it.
	file string
	// stored is set if they are in its folder, and figures has those that have been drawn, by name.
	stored  *folder.LabExperiment
	figures map[string][]byte
}

func (e *Experiment) open() *model.Experiment { return (*model.Handle)(e.Experiment).Open() }

// Is reports whether a file is a lab. One that is named like Markdown, but is all TOML, is an experiment.
func Is(path string) bool {
	if !labtext.HasExtension(path) {
		return false
	}
	content, _ := source.Read(path, maxFileSize) // Load says what is wrong
	var nothing struct{}
	keys, err := toml.Decode(source.NewFile(path, content).Text, &nothing)
	return err != nil || len(keys.Keys()) == 0
}

// Setting is a value for a name under [params] or [sweep].
type Setting struct{ Name, Value string }

// Loader reads one lab, again and again. A block that has not changed since the last time keeps its compiled experiment and its results.
type Loader struct {
	// Overrides apply to every experiment, and each of Settings to those that have its name.
	Overrides []spec.Override
	Settings  []Setting

	known map[string]*Experiment // by label
}

// loading is one pass of a Loader.
type loading struct {
	*Loader
	*Lab
	log source.Log
	// ofBlocks has the faults and warnings of the experiments.
	ofBlocks []placed
	// index is that of the lab's folder, if the file is the copy there. That reads the copies of all else.
	index *folder.Lab
	set   map[string]bool
}

// Load checks the text and every block. Faults are reported as a *spec.Error, at the lab's own lines.
func (loader *Loader) Load(path string) (*Lab, error) {
	content, err := source.Read(path, maxFileSize)
	if err != nil {
		fault := diagnostic(*unreadable(source.Pos{}, "the file", path, err, "give the path of a lab's .md file; mcrun new lab writes one"))
		fault.File = path
		return nil, &spec.Error{Diagnostics: []spec.Diagnostic{fault}}
	}
	l := &loading{Loader: loader, Lab: &Lab{Path: path, Name: folder.NameFor(path), content: content}, set: map[string]bool{}}
	if filepath.Base(path) == folder.LabSource {
		l.index, _ = folder.At(filepath.Dir(path)).ReadLab() // without one, it is a lab like any other
	}
	document := labtext.Parse(source.NewFile(path, content), &l.log)
	l.report = render.Lab{Document: document, Title: cmp.Or(document.Title, l.Name), Version: version.Number, Results: map[string]*results.Results{}}
	for _, block := range document.Experiments() {
		if e := l.experiment(block); e != nil {
			l.Experiments, l.report.Results[e.Label] = append(l.Experiments, e), outline(e.open())
		}
	}
	l.readImages()
	l.report.Check(&l.log)
	l.checkWhole(len(document.Experiments()))
	all := l.diagnostics()
	if slices.ContainsFunc(all, func(d spec.Diagnostic) bool { return !d.Warning }) {
		return nil, &spec.Error{Diagnostics: all, DataFiles: l.Reads}
	}
	l.Warnings, loader.known = all, map[string]*Experiment{}
	for _, e := range l.Experiments {
		loader.known[e.Label] = e
	}
	return l.Lab, nil
}

func unreadable(at source.Pos, name, path string, err error, remedy string) *source.Problem {
	if similar := source.SimilarPath(path); similar != "" {
		remedy = "did you mean " + filepath.Base(similar) + "?"
	}
	return source.Errorf(at, "cannot read %s: %v", name, err).Fix("%s", remedy)
}

func (l *loading) checkWhole(blocks int) {
	if blocks == 0 && l.log.Errors() == 0 {
		l.log.Add(source.Warningf(l.report.File.At(0), "the lab has no experiment").Fix("put one between a line of ```{mcrun} and a line of ```; mcrun new lab writes an example"))
	}
	for _, s := range l.Settings {
		if !l.set[s.Name] && len(l.Experiments) == blocks {
			l.log.Add(source.Errorf(source.Pos{}, "--set: no experiment of %s has %s under [params] or [sweep]", l.Path, s.Name).Fix("only a name that a block declares there can be set"))
		}
	}
}

// experiment returns nil for one with faults.
func (l *loading) experiment(b *labtext.Block) *Experiment {
	label, overrides := b.Label.Text, slices.Clone(l.Overrides)
	path, content := filepath.Join(filepath.Dir(l.Path), label+".toml"), []byte(b.Source)
	var store *copies.Store
	if l.index != nil && hasBlock(l.index, b) {
		home := filepath.Dir(l.Path)
		store = &copies.Store{Dir: folder.At(home).Sub(label), Home: home}
		overrides = append(overrides, spec.WithCopies(store))
	}
	if b.File.Text != "" {
		path = source.PathFrom(l.Path, b.File.Text)
		var found bool
		content, found = l.read(store, b.File.At, path, "experiment.toml", maxFileSize)
		if !found {
			return nil
		}
	}
	e, err := l.known[label], error(nil)
	if e == nil || !e.isStill(path, content) {
		e = &Experiment{Label: label, figures: map[string][]byte{}}
		if e.Experiment, err = spec.Parse(path, content, overrides...); err == nil && l.settingsFor(e) != nil { // only now are its names known
			overrides = append(overrides, l.settingsFor(e)...)
			e.Experiment, err = spec.Parse(path, content, overrides...)
		}
	} else {
		overrides = append(overrides, l.settingsFor(e)...)
	}
	found, reads := outcome(e.Experiment, err)
	if l.Reads = append(l.Reads, reads...); found != nil && b.File.Text == "" { // once more where it stands, so that every line that a message names is the lab's
		found, _ = outcome(spec.Parse(l.Path, []byte(b.Placed), overrides...))
	}
	if l.place(b, found); err != nil {
		return nil
	}
	e.file = b.File.Text
	l.Sources = append(l.Sources, e.open().DataSources...)
	return e
}

// read returns a file that the lab names at some place, or its stored copy. If it finds neither, it logs why.
func (l *loading) read(store *copies.Store, at source.Pos, path, stored string, limit int64) (content []byte, found bool) {
	file, err := store.Read(at, path, stored, limit)
	l.Reads = append(l.Reads, path)
	if file.Path != path {
		l.Reads = append(l.Reads, file.Path)
	}
	if err != nil {
		l.log.Add(unreadable(at, file.Path, file.Path, err, "the path is relative to the lab's folder"))
		return nil, false
	}
	if file.Notice != nil {
		l.log.Add(file.Notice)
	}
	l.Sources = append(l.Sources, file.Path)
	return file.Content, true
}

func outcome(experiment *spec.Experiment, err error) (found []spec.Diagnostic, reads []string) {
	if fault, ok := errors.AsType[*spec.Error](err); ok {
		return fault.Diagnostics, fault.DataFiles
	}
	return experiment.Warnings(), (*model.Handle)(experiment).Open().DataPaths
}

// isStill reports whether the experiment is that of a file's content, and of its data as they are now.
func (e *Experiment) isStill(path string, content []byte) bool {
	own := e.open()
	return own.Path == path && bytes.Equal(own.Source, content) && !slices.ContainsFunc(own.Description.Data, func(data results.DataFile) bool {
		now, err := source.Read(source.PathFrom(path, data.Path), int64(len(data.Content)))
		return err != nil || !bytes.Equal(now, data.Content)
	})
}

func (l *loading) settingsFor(e *Experiment) (overrides []spec.Override) {
	d := &e.open().Description
	for _, s := range l.Settings {
		name := formula.Canonical(s.Name)
		if slices.ContainsFunc(d.Params, func(p results.Definition) bool { return p.Name == name }) || slices.ContainsFunc(d.Sweep, func(a results.Axis) bool { return a.Name == name }) {
			overrides, l.set[s.Name] = append(overrides, spec.WithParam(s.Name, s.Value)), true
		}
	}
	return overrides
}

// outline returns results that have only their keys, by which a lab's inline values are checked before anything runs.
func outline(e *model.Experiment) *results.Results {
	r := &results.Results{Experiment: e.Description}
	for _, point := range e.Points {
		for _, integrand := range e.Description.Integrands {
			for _, method := range e.Description.Methods {
				for _, n := range slices.Sorted(slices.Values(e.Description.N)) {
					r.Rows = append(r.Rows, results.Row{Key: results.Key{Method: method.Name, Integrand: integrand.Name, N: n, Params: point.Params, Labels: point.Labels}})
				}
			}
		}
		r.Values = append(r.Values, point.Values...)
		for _, h := range point.Histograms {
			r.Histograms = append(r.Histograms, results.Histogram{Of: h.Of.Text, Params: point.Params, Labels: point.Labels})
		}
	}
	for i := range e.Points[0].Plots {
		r.Plots = append(r.Plots, results.Plot{Number: i + 1})
	}
	return r
}
