package verify

import (
	"errors"
	"html"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

// layoutMark names the version of a report's layout. Only one of the current layout can be rendered again.
var layoutMark = regexp.MustCompile(`mcrun report layout \d+`)

// reportFormat says how to find the tables of a report, and its finding.
type reportFormat struct {
	file                      string
	table, row, cell, finding *regexp.Regexp
}

var (
	markdownFormat = reportFormat{
		"report.md", regexp.MustCompile(`(?m)(?:^ *\|.*\n?)+`), regexp.MustCompile(`(?m)^ *\|.*[^-:| \n].*$`), regexp.MustCompile(`\|((?:\\.|[^|\\])*)`),
		regexp.MustCompile(`(?s)\n## Finding\n(.*?)\n## `),
	}
	htmlFormat = reportFormat{
		"report.html", regexp.MustCompile(`(?s)<table.*?</table>`), regexp.MustCompile(`(?s)<tr.*?</tr>`), regexp.MustCompile(`(?s)<t[hd][^>]*>(.*?)</t[hd]>`),
		regexp.MustCompile(`(?s)>Finding</h2>(.*?)<h2`),
	}
	numberPattern = regexp.MustCompile(`\d+(?:[.,]\d+)*|[⁰¹²³⁴-⁹]+`)
	tag           = regexp.MustCompile(`<[^>]*>`)
)

// checkReports renders the stored results again. Prose may have been edited, and tables added.
func (v *Verdict) checkReports(dir string, stored *results.Results) error {
	markdown, page, err := report.Text(stored)
	if err != nil {
		return err
	}
	for i, f := range []reportFormat{markdownFormat, htmlFormat} {
		content, err := os.ReadFile(filepath.Join(dir, f.file))
		own, fresh := strings.ReplaceAll(string(content), "\r\n", "\n"), string([][]byte{markdown, page}[i])
		switch mark := layoutMark.FindString(own); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case mark != "" && mark != layoutMark.FindString(fresh):
			v.Notes = append(v.Notes, f.file+" is in the layout of another version of mcrun, and was not checked")
		default:
			v.checkReport(f, own, fresh)
		}
	}
	return nil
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
	known := numberPattern.FindAllString(f.text(f.finding.FindString(fresh)), -1)
	for _, number := range numberPattern.FindAllString(f.text(f.finding.FindString(own)), -1) {
		if !slices.Contains(known, number) {
			v.faultf("%s: the finding has the number %s, which the results do not give", f.file, number)
		}
	}
}
