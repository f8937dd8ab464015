package docs_test

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// maxGuideWords keeps the guide short enough to be read from end to end. Details belong in the reference.
const maxGuideWords = 10_000

var repository = os.DirFS("..")

func TestTheGuideIsShort(t *testing.T) {
	words := 0
	for _, name := range glob(t, "docs/guide/*.md") {
		words += len(strings.Fields(string(read(t, name)))) // as wc -w counts them
	}
	if words >= maxGuideWords {
		t.Errorf("the guide has %d words, and must stay under %d", words, maxGuideWords)
	}
}

func TestEveryRelativeLinkResolves(t *testing.T) {
	checked := 0
	for _, name := range glob(t, "README.md", "experiments/README.md", "docs/*.md", "docs/*/*.md") {
		for _, link := range parse(t, name).links {
			if !strings.Contains(link, "://") {
				checkLink(t, name, link)
				checked++
			}
		}
	}
	if checked == 0 {
		t.Error("the pages have no links")
	}
}

func TestEachIndexListsAllItsPages(t *testing.T) {
	for _, folder := range []string{"docs/guide", "docs/reference"} {
		index := string(read(t, folder+"/README.md"))
		for _, name := range glob(t, folder+"/*.md") {
			file := path.Base(name)
			if file != "README.md" && !strings.Contains(index, "]("+file+")") {
				t.Errorf("%s/README.md does not list %s", folder, file)
			}
		}
	}
}

func checkLink(t *testing.T, from, link string) {
	t.Helper()
	file, anchor, hasAnchor := strings.Cut(link, "#")
	target := from
	if file != "" {
		target = path.Join(path.Dir(from), file)
	}

	_, err := fs.Stat(repository, target)
	if err != nil {
		t.Errorf("%s links to %s: %v", from, link, err)
		return
	}
	if hasAnchor && !parse(t, target).anchors[anchor] {
		t.Errorf("%s links to %s, but that page has no such heading", from, link)
	}
}

// page is what a Markdown file has of links, images included, and of headings that a link can lead to.
type page struct {
	links   []string
	anchors map[string]bool
}

func parse(t *testing.T, name string) page {
	t.Helper()
	source := read(t, name)
	root := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))

	found := page{anchors: map[string]bool{}}
	err := ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Link:
			found.links = append(found.links, string(node.Destination))
		case *ast.Image:
			found.links = append(found.links, string(node.Destination))
		case *ast.Heading:
			found.addAnchor(string(node.Lines().Value(source)))
		}
		return ast.WalkContinue, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// addAnchor names a heading as GitHub does: in lower case, with dashes for spaces, without punctuation, and with a
// number after it if an earlier heading has that name.
func (p page) addAnchor(heading string) {
	var name strings.Builder
	for _, r := range strings.ToLower(heading) {
		switch {
		case r == ' ':
			name.WriteRune('-')
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			name.WriteRune(r)
		}
	}

	anchor := name.String()
	for repeat := 1; p.anchors[anchor]; repeat++ {
		anchor = name.String() + "-" + strconv.Itoa(repeat)
	}
	p.anchors[anchor] = true
}

// glob returns the files that match the patterns, each of which must match some.
func glob(t *testing.T, patterns ...string) []string {
	t.Helper()
	var names []string
	for _, pattern := range patterns {
		matches, err := fs.Glob(repository, pattern)
		if err != nil || len(matches) == 0 {
			t.Fatalf("nothing matches %s: %v", pattern, err)
		}
		names = append(names, matches...)
	}
	return names
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	content, err := fs.ReadFile(repository, name)
	if err != nil {
		t.Fatal(err)
	}
	return content
}
