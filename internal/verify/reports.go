package verify

import (
	"errors"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds a folder's reports and LaTeX tables against those that its results give now.

const (
	// layoutMark names the version of a report's layout. Only the current one can be rendered again.
	layoutMark     = "mcrun report layout "
	releasePattern = `\d{1,3}\.\d{1,3}\.\d{1,3}`
	// mostAdded is in bytes. It is far more than anyone writes, and keeps a hand-in from holding up a batch.
	mostAdded = 256 << 10
)

var (
	reportFiles = []string{"report.md", "report.html"}
	tokenizers  = map[string]func(string) []token{".md": markdownTokens, ".html": pageTokens, ".tex": texTokens}

	markedLayout = regexp.MustCompile(layoutMark + `([1-9]\d{0,5})`)
	namedRelease = regexp.MustCompile(`(mcrun\s+)` + releasePattern)
	imageContent = regexp.MustCompile(`(src="data:image/[\w+]+;base64,)[\w+/=]*`)
)

func layoutOf(report string) (version int) {
	if marks := markedLayout.FindAllStringSubmatch(report, -1); marks != nil {
		version, _ = strconv.Atoi(marks[len(marks)-1][1]) // it is all digits
	}
	return version
}

// reportCheck is that of one folder.
type reportCheck struct {
	files fs.FS
	// texts are as mcrun writes them now, and needed the same without the prose whose numbers are the author's to change.
	texts, needed render.Texts
	// results are all that the reports show.
	results []*results.Results
	// oldestLayout is the first in which such a report has been written.
	oldestLayout int
}

// checkReports renders an experiment's stored results again. It takes the names of the files that store them.
func (v *Verdict) checkReports(dir folder.Dir, stored *results.Results, storedFiles []string) error {
	texts, err := render.WholeText(stored)
	if err != nil {
		return err
	}
	bare := *stored
	e := &bare.Experiment
	e.Title, e.Author, e.Course, e.Date, e.Description, e.Discussion = "", "", "", "", "", ""
	needed, err := render.WholeText(&bare)
	if err != nil {
		return err
	}
	_, err = reportCheck{files: dir, texts: texts, needed: needed, results: []*results.Results{stored}}.run(v)
	folders := []string{"data", "figures", "shards", "slurm"}
	v.noteOtherFiles(dir, slices.Concat(storedFiles, folders, slices.Collect(maps.Keys(texts))))
	return err
}

// run returns the names of the reports that the folder has.
func (c reportCheck) run(v *Verdict) (found []string, err error) {
	anyOlder := false
	var checked []string
	for _, name := range reportFiles {
		content, err := fs.ReadFile(c.files, name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		found = append(found, name)
		layout, current := layoutOf(string(content)), layoutOf(string(c.texts[name]))
		isOlder := layout < current && c.mayHaveLayout(layout)
		anyOlder = anyOlder || isOlder
		switch {
		case layout > current:
			v.faultf("%s is in the layout of a newer mcrun: verify it with that", name)
		case layout < c.oldestLayout:
			v.faultf("%s lacks the mark of the layout that mcrun wrote it in", name)
		case v.adopt(name, isOlder, func(trial *Verdict) { c.compare(trial, name, content) }):
			checked = append(checked, name)
		}
	}
	if checked != nil {
		v.noteChecked("all that mcrun wrote in " + source.Join(checked, "and"))
	}
	if found != nil {
		v.Unchecked = append(v.Unchecked, "images")
	}
	v.adopt("tables/*.tex", anyOlder, c.checkTables)
	return found, nil
}

// mayHaveLayout rests on this: each release so far has raised both numbers together, so none has written a layout under its numerics.
func (c reportCheck) mayHaveLayout(layout int) bool {
	return !slices.ContainsFunc(c.results, func(r *results.Results) bool { return layout < r.Numerics })
}

// adopt takes over what the check of a file finds, and reports whether it has. In an older layout, a difference may be the layout's.
func (v *Verdict) adopt(file string, isOlder bool, check func(*Verdict)) bool {
	if isOlder {
		trial := &Verdict{}
		check(trial)
		differences := slices.Concat(trial.Faults, trial.Notes)
		if differences != nil {
			first := strings.Replace(differences[0], " should read ", ", where it has ", 1)
			if strings.HasSuffix(file, ".html") { // its first difference is in the style sheet, which tells a reader nothing
				first = "its style or its text"
			}
			v.leaveUnconfirmed(file, fmt.Sprintf("%s claims an older layout. The first difference from this one is: %s", file, first))
			return false
		}
	}
	check(v)
	return true
}

// checkTables looks at the LaTeX tables that the folder has.
func (c reportCheck) checkTables(v *Verdict) {
	for _, name := range slices.Sorted(maps.Keys(c.texts)) {
		if !strings.HasPrefix(name, "tables/") {
			continue
		}
		content, err := fs.ReadFile(c.files, name)
		v.faultUnlessMissing(err)
		if err == nil {
			v.noteChecked("tables/*.tex")
			c.compare(v, name, content)
		}
	}
}

func (c reportCheck) compare(v *Verdict, name string, content []byte) {
	own, fresh := withoutIncidentals(content), withoutIncidentals(c.texts[name])
	const timeColumn = "time of a trial"
	isUntimed := slices.ContainsFunc(c.results, func(r *results.Results) bool { return r.Timing == nil })
	switch {
	case own == fresh:
	case len(own) > 2*len(fresh)+mostAdded:
		v.faultf("%s is too long to compare: over %d KB have been added to it", name, mostAdded>>10)
	case isUntimed && strings.Contains(own, timeColumn) && !strings.Contains(fresh, timeColumn):
		v.faultf("%s shows times, but timing.json is missing", name)
	default:
		needed := withoutIncidentals(c.needed[name])
		comparison{name, c.tokens(name, own), c.tokens(name, fresh), c.tokens(name, needed)}.judge(v)
		if name == "report.md" && !slices.Contains(v.Edited, name) && v.Faults == nil && lettersOf(own) != lettersOf(fresh) {
			v.Edited = append(v.Edited, name)
			v.notef("%s has been edited where a viewer does not show it", name)
		}
	}
}

// withoutIncidentals evens out what two honest reports of one layout differ in: line ends, the release's number, and the bytes of images.
func withoutIncidentals(content []byte) string {
	text := strings.TrimPrefix(string(withUnixLineEnds(content)), "\uFEFF")
	text = imageContent.ReplaceAllString(text, "$1")
	text = markedLayout.ReplaceAllLiteralString(text, layoutMark)
	return namedRelease.ReplaceAllString(text, "${1}"+version.Number)
}

var notLetters = regexp.MustCompile(`[^\pL\pN]+`)

func lettersOf(text string) string { return notLetters.ReplaceAllString(text, "") }

// tokens also holds the words that stand in the prose, but are none of it: the names of methods, and the file's warnings.
func (c reportCheck) tokens(name, text string) []token {
	tokens := tokenizers[path.Ext(name)](text)
	for _, r := range c.results {
		for _, method := range r.Experiment.Methods {
			holdPhrase(tokens, pageTokens("<em>"+html.EscapeString(method.Name)+"</em>"))
			holdPhrase(tokens, pageTokens("<strong>"+html.EscapeString(method.Name)+"</strong>"))
		}
		for _, warning := range r.Experiment.Warnings {
			holdPhrase(tokens, pageTokens(html.EscapeString(warning)))
		}
	}
	return tokens
}
