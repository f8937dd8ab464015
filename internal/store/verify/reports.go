package verify

import (
	"errors"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/pkg/results"
)

// layoutMark names the version of a report's layout. Only the current one can be rendered again.
var layoutMark = regexp.MustCompile(`mcrun report layout ([1-9]\d{0,5})`)

func layoutOf(report string) (version int) {
	if marks := layoutMark.FindAllStringSubmatch(report, -1); marks != nil {
		version, _ = strconv.Atoi(marks[len(marks)-1][1]) // it is all digits
	}
	return version
}

// reportFormat says how to find the tables of a report, its finding and its footnotes.
type reportFormat struct {
	file                                string
	table, row, cell, finding, footnote *regexp.Regexp
}

var (
	markdownFormat = reportFormat{
		"report.md", regexp.MustCompile(`(?m)(?:^ *\|.*\n?)+`), regexp.MustCompile(`(?m)^ *\|.*[^-:| \n].*$`), regexp.MustCompile(`\|((?:\\.|[^|\\])*)`),
		regexp.MustCompile(`(?s)\n## Finding\n(.*?)\n## `), regexp.MustCompile(`(?m)^> \\\[\w+\\\] .*$`),
	}
	htmlFormat = reportFormat{
		"report.html", regexp.MustCompile(`(?s)<table.*?</table>`), regexp.MustCompile(`(?s)<tr.*?</tr>`), regexp.MustCompile(`(?s)<t[hd][^>]*>(.*?)</t[hd]>`),
		regexp.MustCompile(`(?s)>Finding</h2>(.*?)<h2`), regexp.MustCompile(`(?s)<blockquote>\s*<p>\[\w+\] .*?</blockquote>`),
	}
	numberPattern = regexp.MustCompile(`[-−]?\d+(?:[.,]\d+)*|[⁻⁰¹²³⁴-⁹]+|FAILED`)
	tag           = regexp.MustCompile(`<[^>]*>`)
)

// reportCheck holds a folder's reports against those that its results give now.
type reportCheck struct {
	files fs.FS
	texts render.Texts
	// numerics is the newest version among the results.
	numerics int
	// compare tells a verdict how one report differs.
	compare func(v *Verdict, f reportFormat, own, fresh string)
}

// checkReports renders the stored results again. Prose may have been edited, and tables added.
func (v *Verdict) checkReports(files fs.FS, stored *results.Results) error {
	texts, err := render.Text(stored)
	if err != nil {
		return err
	}
	compare := func(v *Verdict, f reportFormat, own, fresh string) {
		if stored.Timing == nil && strings.Contains(own, "time of a trial") && !strings.Contains(fresh, "time of a trial") {
			v.faultf("%s shows times, but timing.json is missing", f.file)
			return
		}
		v.checkReport(f, own, fresh)
	}
	found, err := reportCheck{files, texts, stored.Numerics, compare}.run(v)
	if found != nil {
		v.noteChecked("the tables, finding and footnotes of " + source.Join(found, "and"))
		v.Unchecked = append(v.Unchecked, "other prose", "images")
	}
	if stored.Timing != nil {
		v.Unchecked = append(v.Unchecked, "times")
	}
	return err
}

// run returns the names of the reports that the folder has.
func (c reportCheck) run(v *Verdict) (found []string, err error) {
	anyOlder := false
	for _, f := range []reportFormat{markdownFormat, htmlFormat} {
		content, err := fs.ReadFile(c.files, f.file)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		found = append(found, f.file)
		own, fresh := string(withUnixLineEnds(content)), string(c.texts[f.file])
		layout, current := layoutOf(own), layoutOf(fresh)
		if layout > current {
			v.faultf("%s is in the layout of a newer mcrun: verify it with that", f.file)
			continue
		}
		// Each release so far has raised both numbers together, so a layout under the numerics is older than the results that it shows.
		isOlder := layout < current && layout >= c.numerics
		if isOlder {
			anyOlder = true
			own = layoutMark.ReplaceAllLiteralString(own, fmt.Sprint("mcrun report layout ", current)) // the mark itself is no difference
		}
		v.adopt(f.file, isOlder, func(trial *Verdict) { c.compare(trial, f, own, fresh) })
	}
	v.adopt("tables/*.tex", anyOlder, c.checkTables)
	_, err = fs.Stat(c.files, "report.pdf")
	if !errors.Is(err, fs.ErrNotExist) {
		v.notef("report.pdf was not checked: read report.html, or print it again with mcrun report --pdf")
	}
	return found, nil
}

// adopt takes over what the check of a file finds. In an older layout, a difference may be the layout's, and is no fault.
func (v *Verdict) adopt(file string, isOlder bool, check func(*Verdict)) {
	if !isOlder {
		check(v)
		return
	}
	trial := &Verdict{}
	check(trial)
	if trial.Faults == nil {
		v.Notes = append(v.Notes, trial.Notes...)
		v.Checked = append(v.Checked, trial.Checked...)
		return
	}
	example := fmt.Sprintf("%s claims an older layout, and has %s from what mcrun report writes now. The first is in %s",
		file, counted(len(trial.Faults), "difference"), trial.Faults[0])
	v.leaveUnconfirmed(file, example)
}

// checkTables looks at the LaTeX tables that the folder has.
func (c reportCheck) checkTables(v *Verdict) {
	for _, name := range slices.Sorted(maps.Keys(c.texts)) {
		if !strings.HasPrefix(name, "tables/") {
			continue
		}
		own, err := fs.ReadFile(c.files, name)
		v.faultUnlessMissing(err)
		if err == nil {
			v.noteChecked("tables/*.tex")
			v.checkNumbers(name, string(own), string(c.texts[name]))
		}
	}
}

func (f reportFormat) text(markup string) string {
	if f.file == htmlFormat.file {
		markup = html.UnescapeString(tag.ReplaceAllString(markup, ""))
	}
	return strings.Join(strings.Fields(markup), " ")
}

// tables returns each as its rows, and each row as the text of its cells.
func (f reportFormat) tables(report string) (tables [][]string) {
	for _, table := range f.table.FindAllString(report, -1) {
		var rows []string
		for _, row := range f.row.FindAllString(table, -1) {
			var cells []string
			for _, cell := range f.cell.FindAllStringSubmatch(row, -1) {
				cells = append(cells, f.text(cell[1]))
			}
			rows = append(rows, strings.Trim(strings.Join(cells, " | "), "| "))
		}
		if rows != nil {
			tables = append(tables, rows)
		}
	}
	return tables
}

func (v *Verdict) checkReport(f reportFormat, own, fresh string) {
	left := f.tables(own)
	for _, want := range f.tables(fresh) {
		i := slices.IndexFunc(left, func(rows []string) bool { return rows[0] == want[0] })
		if i < 0 {
			v.faultf("%s: the table headed %q is missing", f.file, want[0])
			continue
		}
		for k, row := range left[i] {
			if k < len(want) && row != want[k] {
				v.faultf("%s: the row %q should read %q", f.file, row, want[k])
			}
		}
		if len(left[i]) != len(want) {
			v.faultf("%s: the table headed %q has %d rows, not %d", f.file, want[0], len(left[i])-1, len(want)-1)
		}
		left = slices.Delete(left, i, i+1)
	}
	for _, rows := range left {
		v.Notes = append(v.Notes, f.file+" has a table that mcrun did not write, which was not checked: "+rows[0])
	}
	for i, part := range []*regexp.Regexp{f.finding, f.footnote} {
		numbers := func(report string) string {
			return strings.Join(numberPattern.FindAllString(f.text(strings.Join(part.FindAllString(report, -1), " ")), -1), " ")
		}
		if numbers(own) != numbers(fresh) {
			v.faultf("%s: the numbers of the %s are %s, and should be %s", f.file, []string{"finding", "footnotes"}[i], brief(numbers(own)), brief(numbers(fresh)))
		}
	}
}
