package verify

import (
	"errors"
	"html"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/pkg/results"
)

// layoutMark names the version of a report's layout. Only one of the current layout can be rendered again.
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

// checkReports renders the stored results again. Prose may have been edited, and tables added.
func (v *Verdict) checkReports(dir string, stored *results.Results) error {
	texts, err := render.Text(stored)
	if err != nil {
		return err
	}
	current := true
	for _, f := range []reportFormat{markdownFormat, htmlFormat} {
		content, err := os.ReadFile(filepath.Join(dir, f.file))
		own, fresh := strings.ReplaceAll(string(content), "\r\n", "\n"), string(texts[f.file])
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case !v.sameLayout(f.file, own, fresh):
			current = false
		case stored.Timing == nil && strings.Contains(own, "time of a trial") && !strings.Contains(fresh, "time of a trial"):
			v.faultf("%s shows times, but timing.json is missing", f.file)
		default:
			v.checkReport(f, own, fresh)
		}
	}
	if current {
		v.checkExtras(dir, texts)
	}
	return nil
}

// sameLayout says why, if a report cannot be held against one that is rendered now.
func (v *Verdict) sameLayout(file, own, fresh string) bool {
	switch layout := layoutOf(own); {
	case layout > layoutOf(fresh):
		v.faultf("%s is in the layout of a newer mcrun: verify it with that", file)
	case layout > 0 && layout < layoutOf(fresh):
		v.Notes = append(v.Notes, file+" is in the layout of an older mcrun, and was not checked")
	default:
		return true
	}
	return false
}

// checkExtras looks at those that the folder has.
func (v *Verdict) checkExtras(dir string, texts render.Texts) {
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		if own, err := os.ReadFile(filepath.Join(dir, name)); err == nil && strings.HasPrefix(name, "tables/") {
			v.checkNumbers(name, string(own), string(texts[name]))
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "report.pdf")); err == nil {
		v.Notes = append(v.Notes, "report.pdf was not checked: read report.html, or print it again with mcrun report --pdf")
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
			v.faultf("%s: the numbers of the %s are %s, and should be %s", f.file, []string{"finding", "footnotes"}[i], brief([]byte(numbers(own))), brief([]byte(numbers(fresh))))
		}
	}
}
