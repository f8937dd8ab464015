package verify

import (
	"errors"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/change"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds a folder's reports and LaTeX tables against those that its results give now. Mostly the two are the
// same text. If they are not, both are cut into tokens (tokens.go), and the edits are told apart (edits.go).

const (
	// layoutMark names the version of a report's layout. Only the current one can be rendered again.
	layoutMark     = "mcrun report layout "
	releasePattern = `\d{1,3}\.\d{1,3}\.\d{1,3}`
	// mostAdded is in bytes. It is far more than anyone writes, and keeps a hand-in from holding up a batch.
	mostAdded = 256 << 10
	// allTables is what a verdict calls the LaTeX tables.
	allTables = "tables/*.tex"
)

var (
	reportFiles = []string{"report.md", "report.html"}
	// tokenizers are by the extension of a file.
	tokenizers = map[string]func(string) []token{".md": markdownTokens, ".html": pageTokens, ".tex": texTokens}

	markedLayout = lazy.Regexp(layoutMark + `([1-9]\d{0,5})`)
	namedRelease = lazy.Regexp(`(mcrun\s+)` + releasePattern)
	imageContent = lazy.Regexp(`(src="data:image/[\w+]+;base64,)[\w+/=]*`)
	paragraphTag = lazy.Regexp(`^<p[ >]`)
	noteMark     = lazy.Regexp(`^\[\d+\]$`)
	notLetters   = lazy.Regexp(`[^\pL\pN]+`)
)

// layoutOf returns 0 for a report without a mark. The last one counts, since the author's prose may quote another.
func layoutOf(report []byte) int {
	marks := markedLayout().FindAllSubmatch(report, -1)
	if marks == nil {
		return 0
	}
	layout, _ := strconv.Atoi(string(marks[len(marks)-1][1])) // it is all digits
	return layout
}

// reportCheck is the check of one folder's reports.
type reportCheck struct {
	files fs.FS
	// fresh has the files as mcrun writes them now.
	fresh render.Texts
	// required gives the same without the prose, whose numbers are the author's to change. Only an edited report
	// needs it.
	required func() (render.Texts, error)
	// results are all that the reports show.
	results []*results.Results
	// oldestLayout is the first in which such a report has been written.
	oldestLayout int
}

// checkReports renders an experiment's stored results again. It takes the names of the files that store them.
func (v *Verdict) checkReports(dir folder.Dir, stored *results.Results, storedFiles []string) error {
	fresh, err := render.WholeText(stored)
	if err != nil {
		return err
	}
	check := reportCheck{
		files:    dir,
		fresh:    fresh,
		required: sync.OnceValues(func() (render.Texts, error) { return render.WholeText(withoutProse(stored)) }),
		results:  []*results.Results{stored},
	}
	_, err = check.run(v)

	folders := []string{"data", "figures", "shards", "slurm"}
	v.noteOtherFiles(dir, slices.Concat(storedFiles, folders, slices.Collect(maps.Keys(fresh))))
	return err
}

func withoutProse(r *results.Results) *results.Results {
	bare := *r
	bare.Experiment.Title = ""
	bare.Experiment.Author = ""
	bare.Experiment.Course = ""
	bare.Experiment.Date = ""
	bare.Experiment.Description = ""
	bare.Experiment.Discussion = ""
	return &bare
}

// run returns the names of the reports that the folder has.
func (c reportCheck) run(v *Verdict) (found []string, err error) {
	var checked []string
	hasOlderLayout := false
	for _, name := range reportFiles {
		content, err := fs.ReadFile(c.files, name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		found = append(found, name)

		layout := layoutOf(content)
		current := layoutOf(c.fresh[name])
		isOlder := layout < current && c.mayHaveLayout(layout)
		hasOlderLayout = hasOlderLayout || isOlder
		switch {
		case layout > current:
			v.faultf("%s is in the layout of a newer mcrun: verify it with that", name)
		case layout < c.oldestLayout:
			v.faultf("%s lacks the mark of the layout that mcrun wrote it in", name)
		case isOlder:
			findings := &Verdict{}
			c.compare(findings, name, content, asOtherLayout)
			isSame := v.allowForOlderLayout(name, findings)
			if isSame {
				checked = append(checked, name)
			}
		default:
			c.compare(v, name, content, asFault)
			checked = append(checked, name)
		}
	}

	if checked != nil {
		v.noteChecked("all that mcrun wrote in " + source.Join(checked, "and"))
	}
	if found != nil {
		v.Unchecked = append(v.Unchecked, "images")
	}

	// The tables have no mark, and are taken to be of the reports' layout.
	if hasOlderLayout {
		findings := &Verdict{}
		c.checkTables(findings, asOtherLayout)
		v.allowForOlderLayout(allTables, findings)
	} else {
		c.checkTables(v, asFault)
	}
	return found, nil
}

// mayHaveLayout rests on this: each release so far has raised both numbers together, so none has written a layout
// under its numerics.
func (c reportCheck) mayHaveLayout(layout int) bool {
	for _, r := range c.results {
		if layout < r.Numerics {
			return false
		}
	}
	return true
}

// allowForOlderLayout takes what comparing a file of an older layout has found, and reports whether that is nothing.
// Any difference may be the layout's, so it is no fault, and leaves the file unconfirmed.
func (v *Verdict) allowForOlderLayout(file string, findings *Verdict) (isSame bool) {
	differences := slices.Concat(findings.Faults, findings.Notes)
	if differences == nil {
		for _, what := range findings.Checked {
			v.noteChecked(what)
		}
		return true
	}

	first := differences[0]
	if path.Ext(file) == ".html" { // its first difference is in the style sheet, which tells a reader nothing
		first = "its style or its text"
	}
	v.leaveUnconfirmed(file,
		fmt.Sprintf("%s claims an older layout. The first difference from this one is: %s", file, first))
	return false
}

// checkTables looks at the LaTeX tables that the folder has.
func (c reportCheck) checkTables(v *Verdict, wording editWording) {
	for _, name := range slices.Sorted(maps.Keys(c.fresh)) {
		if !strings.HasPrefix(name, "tables/") {
			continue
		}
		content, err := fs.ReadFile(c.files, name)
		if err != nil {
			v.faultUnlessMissing(err)
			continue
		}
		v.noteChecked(allTables)
		c.compare(v, name, content, wording)
	}
}

// timeColumn heads a column that only a run with times has.
const timeColumn = "time of a trial"

// compare holds the content of one file against what mcrun writes now.
func (c reportCheck) compare(v *Verdict, name string, content []byte, wording editWording) {
	stored := withoutIncidentals(content)
	fresh := withoutIncidentals(c.fresh[name])
	if stored == fresh {
		return
	}
	if len(stored) > 2*len(fresh)+mostAdded {
		v.faultf("%s is too long to compare: over %d KB have been added to it", name, mostAdded>>10)
		return
	}
	lacksTimes := slices.ContainsFunc(c.results, func(r *results.Results) bool { return r.Timing == nil })
	if lacksTimes && strings.Contains(stored, timeColumn) && !strings.Contains(fresh, timeColumn) {
		v.faultf("%s shows times, but timing.json is missing", name)
		return
	}

	required, err := c.required()
	if err != nil {
		v.faultf("%v", err)
		return
	}
	edited := editedFile{
		name:     name,
		stored:   c.tokens(name, stored),
		fresh:    c.tokens(name, fresh),
		required: c.tokens(name, withoutIncidentals(required[name])),
		wording:  wording,
	}
	edited.classifyEdits(v)

	// Some Markdown, such as the definition of a link that nothing uses, gives no token.
	looksUnedited := v.Faults == nil && !slices.Contains(v.Edited, name)
	if name == "report.md" && looksUnedited && lettersOf(stored) != lettersOf(fresh) {
		v.Edited = append(v.Edited, name)
		v.notef("%s has been edited where a viewer does not show it", name)
	}
}

// withoutIncidentals evens out what two honest reports of one layout differ in: line ends, the release's number,
// the bytes of images, and the link to an index or a lab, which depends on where the folder lay.
func withoutIncidentals(content []byte) string {
	text := strings.TrimPrefix(string(change.WithUnixLineEnds(content)), byteOrderMark)
	text = render.WithoutLinkAbove(text)
	text = imageContent().ReplaceAllString(text, "$1")
	text = markedLayout().ReplaceAllLiteralString(text, layoutMark)
	return namedRelease().ReplaceAllString(text, "${1}"+version.Number)
}

func lettersOf(text string) string { return notLetters().ReplaceAllString(text, "") }

// tokens cuts a file up. It also marks the words that stand in the prose, but are none of it, and so must stay: the
// names of methods, the notes on expected warnings, and the file's warnings.
func (c reportCheck) tokens(name, text string) []token {
	tokenize := tokenizers[path.Ext(name)]
	tokens := tokenize(text)
	protectNotes(tokens)
	for _, r := range c.results {
		for _, method := range r.Experiment.Methods {
			protectPhrase(tokens, pageTokens("<em>"+html.EscapeString(method.Name)+"</em>"))
			protectPhrase(tokens, pageTokens("<strong>"+html.EscapeString(method.Name)+"</strong>"))
		}
		for _, warning := range r.Experiment.Warnings {
			protectPhrase(tokens, pageTokens(html.EscapeString(warning)))
		}
	}
	return tokens
}

// protectNotes makes each paragraph stay that starts as a note does, with a mark and a heading in bold. That of an
// expected warning has no box around it.
func protectNotes(tokens []token) {
	isInNote := false
	for i := range tokens {
		isInNote = isInNote || startsNote(tokens[i:])
		if tokens[i].text == "</p>" {
			isInNote = false
		}
		if isInNote {
			tokens[i].mustStay = true
		}
	}
}

func startsNote(tokens []token) bool {
	const length = 3 // <p>, [1] and <strong>
	start := textsOf(tokens[:min(len(tokens), length)])
	return len(start) == length && paragraphTag().MatchString(start[0]) && noteMark().MatchString(start[1]) &&
		start[2] == "<strong>"
}

// protectPhrase makes a phrase stay wherever the tokens have it.
func protectPhrase(tokens, phrase []token) {
	for start := 0; start+len(phrase) <= len(tokens); start++ {
		candidate := tokens[start : start+len(phrase)]
		if !slices.EqualFunc(candidate, phrase, token.matches) {
			continue
		}
		for i := range candidate {
			candidate[i].mustStay = true
		}
	}
}
