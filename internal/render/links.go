package render

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/store/folder"
)

// This file links a report to the index or the lab in the folder above it.
//
// That page is written after the reports, and maybe by a later run. So a report is rendered without the link, and gets
// it once its target is there. An interrupted run then leaves no dead link.

const pageFile = "report.html"

// LinkReports links the reports in the folders of dir to its index, or to its lab if they are of that lab's code
// blocks.
func LinkReports(dir folder.Dir) {
	hasIndex := dir.HasIndex()
	if !hasIndex && !dir.HoldsLab() {
		return
	}

	blocks := foldersOfBlocks(dir)
	names, _ := dir.Reports()
	for _, name := range names {
		above := printer.NothingAbove
		switch {
		case slices.Contains(blocks, name):
			above = printer.LabAbove
		case hasIndex:
			above = printer.IndexAbove
		}
		setLinkAbove(dir.Sub(name), above)
	}
}

// foldersOfBlocks returns nil unless dir has the report of a lab.
func foldersOfBlocks(dir folder.Dir) []string {
	lab, err := dir.ReadLab()
	if err != nil || !dir.Has(pageFile) {
		return nil
	}
	var names []string
	for _, entry := range lab.Experiments {
		names = append(names, dir.ListedName(entry.Label))
	}
	return names
}

// setLinkAbove tells of no failure. The folder may be another run's and read-only, and its report is whole without the
// link.
func setLinkAbove(dir folder.Dir, above printer.Above) {
	relinked := func() (map[string][]byte, error) { return relinkedPage(dir, above) }
	_, err := relinked() // most pages have their link, and their folders need not be locked
	if err != nil {
		return
	}
	keepAll := func(string) bool { return true }
	_ = dir.Update(relinked, keepAll)
}

var errLeftAlone = errors.New("the page stays as it is")

// relinkedPage fails for one that has the link already, has been edited, or is of another release.
func relinkedPage(dir folder.Dir, above printer.Above) (map[string][]byte, error) {
	content, err := dir.ReadFile(pageFile)
	if err != nil {
		return nil, err
	}
	page := string(content)
	relinked := printer.WithLinkAbove(page, above)
	if relinked == page || !strings.Contains(page, `content="`+layout+`"`) {
		return nil, errLeftAlone
	}

	isPage := func(edit folder.Edit) bool { return edit.Name == pageFile }
	if slices.ContainsFunc(dir.Edits(), isPage) {
		return nil, errLeftAlone
	}
	return map[string][]byte{pageFile: []byte(relinked)}, nil
}

// WithoutLinkAbove returns a stored page as it was rendered.
func WithoutLinkAbove(page string) string {
	return printer.WithLinkAbove(page, printer.NothingAbove)
}
