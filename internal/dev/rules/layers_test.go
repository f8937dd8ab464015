package rules

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// layer is one row of the table of layers in docs/architecture.md.
type layer struct {
	// A folder stands for itself and all that is in it, unless another row names something deeper.
	// One that ends in /* stands only for what is in it.
	folders []string
	// The last column may narrow what the layer imports, with "only ...", "not ..." or "not one another".
	only      []string
	not       []string
	apart     bool
	narrowing string
}

// layers run from the top down.
type layers []layer

const tableHeading = "| folders | their job | imports |"

var quoted = regexp.MustCompile("`([^`]+)`")

func foldersIn(cell string) []string {
	var folders []string
	for _, match := range quoted.FindAllStringSubmatch(cell, -1) {
		folder := match[1]
		top, _, _ := strings.Cut(folder, "/")
		if !slices.Contains([]string{"cmd", "docs", "experiments", "pkg"}, top) {
			folder = "internal/" + folder
		}
		folders = append(folders, folder)
	}
	return folders
}

func parseLayers(page string) layers {
	_, table, _ := strings.Cut(page, tableHeading+"\n|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")

	var all layers
	for row := range strings.Lines(table) {
		cells := strings.Split(row, "|")
		l := layer{folders: foldersIn(cells[1]), narrowing: strings.TrimSpace(cells[3])}
		l.apart = strings.Contains(l.narrowing, "not one another")
		if strings.HasPrefix(l.narrowing, "only") {
			l.only = foldersIn(l.narrowing)
		} else {
			l.not = foldersIn(l.narrowing)
		}
		all = append(all, l)
	}
	return all
}

func inside(folder, outer string) bool {
	return folder == outer || strings.HasPrefix(folder, strings.TrimSuffix(outer, "/*")+"/")
}

func insideAny(folder string, outers []string) bool {
	return slices.ContainsFunc(outers, func(outer string) bool { return inside(folder, outer) })
}

// rowOf returns the row that names the folder most closely, or -1.
func (all layers) rowOf(folder string) int {
	row := -1
	longest := 0
	for i, l := range all {
		for _, outer := range l.folders {
			if inside(folder, outer) && len(outer) > longest {
				row = i
				longest = len(outer)
			}
		}
	}
	return row
}

// objection says why one folder may not import another, or is empty.
func (all layers) objection(importer, imported string) string {
	own := all.rowOf(importer)
	other := all.rowOf(imported)
	if own < 0 || other < 0 {
		return "the table lacks one of the two"
	}

	l := all[own]
	switch {
	case other < own:
		return "that is in a higher row"
	case other == own && l.apart,
		other > own && l.only != nil && !insideAny(imported, l.only),
		other > own && insideAny(imported, l.not):
		return fmt.Sprintf("its row says %q", l.narrowing)
	}
	return ""
}

// The table in the manual is the only statement of the layers, so it cannot fall behind the code.
func TestImportsFollowTheTableOfLayers(t *testing.T) {
	page, err := fs.ReadFile(project, "docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	all := parseLayers(string(page))
	for _, l := range all {
		for _, folder := range slices.Concat(l.folders, l.only, l.not) {
			_, err := fs.Stat(project, strings.TrimSuffix(folder, "/*"))
			if err != nil {
				t.Errorf("the table of layers names %s, which does not exist", folder)
			}
		}
	}

	for _, file := range handWrittenFiles(t) {
		folder := path.Dir(file.path)
		if all.rowOf(folder) < 0 {
			t.Errorf("%s is in no row of the table of layers in docs/architecture.md", folder)
		}
		if strings.HasSuffix(file.path, "_test.go") {
			continue // a test may run its package through the layers above
		}
		for _, imported := range file.projectImports() {
			objection := all.objection(folder, imported)
			if objection != "" {
				t.Errorf("%s imports %s, but in docs/architecture.md %s", file.path, imported, objection)
			}
		}
	}
}

func TestEachRuleOfTheTableRefusesAnImport(t *testing.T) {
	all := parseLayers(tableHeading + "\n|---|---|---|\n" +
		"| `cmd/tool` | | not `low/secret` |\n" +
		"| `kinds/*` | | not one another |\n" +
		"| `kinds`, `kinds/base` | | only `low/open` |\n" +
		"| `low` | | |\n")

	for _, c := range []struct {
		importer string
		imported string
		allowed  bool
	}{
		{"cmd/tool", "internal/low/open", true},
		{"cmd/tool", "internal/low/secret", false},
		{"cmd/tool", "internal/unlisted", false},
		{"internal/kinds/a", "internal/kinds/base", true},
		{"internal/kinds/a", "internal/kinds", true},
		{"internal/kinds/a", "internal/kinds/b", false},
		{"internal/kinds/base", "internal/kinds/a", false},
		{"internal/kinds/base", "internal/low/open", true},
		{"internal/kinds/base", "internal/low/secret", false},
		{"internal/low/open", "internal/low/secret", true},
		{"internal/low/open", "cmd/tool", false},
	} {
		objection := all.objection(c.importer, c.imported)
		if (objection == "") != c.allowed {
			t.Errorf("%s importing %s meets the objection %q", c.importer, c.imported, objection)
		}
	}
}
