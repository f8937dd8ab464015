package render

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file writes the nodes of an author's text as the Markdown of a report, which is GitHub's. It does the blocks, and
// sentences.go what is within them. Nothing is copied that was not parsed, so no comment, tag or open fence can get through.

// prose is for an experiment's text, within one of the report's sections.
func prose(text string) string {
	const belowSections = 3
	parsed := markdown.Parse(strings.TrimSpace(dedent(plaintext.Lines(text))), &tex.Macros{})
	return writeProse(parsed, belowSections, plainSurroundings{})
}

// dedent removes the indentation that all lines share, which would make them code. The first may start right after its quotes.
func dedent(text string) string {
	lines, shared := strings.Split(text, "\n"), len(text)
	for i, line := range lines {
		if indent := len(line) - len(strings.TrimLeft(line, " \t")); indent < len(line) && (i > 0 || indent > 0) {
			shared = min(shared, indent)
		}
	}
	for i, line := range lines {
		lines[i] = line[min(shared, len(line)-len(strings.TrimLeft(line, " \t"))):]
	}
	return strings.Join(lines, "\n")
}

// proseWriter goes through one text, in order.
type proseWriter struct {
	*markdown.Document
	surroundings
	// topLevel is that of the text's highest headings, and lowering what is added to all levels.
	topLevel, lowering int
	// depth counts the lists, quotations and footnotes around the node in hand.
	depth int
	// figureName is the alt text for the images of the figure in hand.
	figureName string
	footnotes  ownNotes
}

// writeProse gives the text's headings that level or a lower one.
func writeProse(text *markdown.Document, highest int, s surroundings) string {
	w := &proseWriter{Document: text, surroundings: s, topLevel: maxHeadingLevel, footnotes: ownNotesOf(text)}
	markdown.Walk(text.Root, func(node ast.Node) bool {
		heading, isHeading := node.(*ast.Heading)
		if isHeading && !markdown.IsTitle(heading) {
			w.topLevel = min(w.topLevel, heading.Level)
		}
		return node.Type() != ast.TypeInline && !markdown.IsHidden(node)
	})
	w.lowering = max(0, highest-w.topLevel)
	body := w.blocks(markdown.Children(text.Root))
	return plaintext.Lines(joinBlocks(body, w.footnotes.String()))
}

const maxHeadingLevel = 6

// joinBlocks parts them by blank lines, and leaves out the empty ones.
func joinBlocks(blocks ...string) string {
	var kept []string
	for _, block := range blocks {
		if block != "" {
			kept = append(kept, block)
		}
	}
	return strings.Join(kept, "\n\n")
}

// indent starts a text's first line with one prefix, and its further lines with another.
func indent(text, first, further string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		prefix := further
		if i == 0 {
			prefix = first
		}
		if line == "" {
			prefix = strings.TrimRight(prefix, " ")
		}
		lines[i] = prefix + line
	}
	return strings.Join(lines, "\n")
}

func (w *proseWriter) blocks(nodes []ast.Node) string {
	var written []string
	// Two lists that follow one another would become one, unless their signs differ.
	otherSigns := false
	for len(nodes) > 0 {
		block := ""
		items := listItems(nodes)
		switch {
		case items == nil:
			block = w.block(nodes[0])
			nodes = nodes[1:]
			otherSigns = otherSigns && block == ""
		case nodes[0].Kind() == ast.KindList:
			block = w.list(items, otherSigns)
			nodes = nodes[1:]
			otherSigns = !otherSigns
		default:
			block = w.list(items, otherSigns)
			nodes = nodes[len(items):]
			otherSigns = !otherSigns
		}
		written = append(written, block)
		if w.depth == 0 {
			written = append(written, w.notices())
		}
	}
	return joinBlocks(written...)
}

// nested writes the children of a node that indents them.
func (w *proseWriter) nested(node ast.Node) string {
	w.depth++
	defer func() { w.depth-- }()
	return w.blocks(markdown.Children(node))
}

func (w *proseWriter) block(node ast.Node) string {
	own, isMark := w.replace(node)
	if isMark {
		return own
	}
	switch node := node.(type) {
	case *ast.Paragraph, *ast.TextBlock:
		return w.paragraph(node)
	case *ast.Heading:
		return w.heading(node)
	case *ast.ThematicBreak:
		return "___"
	case *ast.CodeBlock:
		return plaintext.CodeBlock("", string(node.Lines().Value(w.Source)))
	case *ast.FencedCodeBlock:
		return plaintext.CodeBlock(languageOf(node, w.Source), string(node.Lines().Value(w.Source)))
	case *ast.Blockquote:
		return quotation(w.nested(node))
	case *tables.Table:
		return w.table(node)
	case *markdown.Float:
		return w.float(node)
	case *markdown.Division:
		return w.division(node)
	}
	return "" // the footnotes, which are written where they are first met
}

func quotation(text string) string {
	if text == "" {
		return ""
	}
	return indent(text, "> ", "> ")
}

var languageName = regexp.MustCompile(`[A-Za-z][\w+#-]*`)

// languageOf gives r for {r, echo=FALSE}, and python for {.python}.
func languageOf(fence *ast.FencedCodeBlock, source []byte) string {
	name := string(languageName.Find(fence.Language(source)))
	if name == "math" { // the page would typeset it
		return ""
	}
	return name
}

func (w *proseWriter) heading(node *ast.Heading) string {
	words := w.line(node)
	words = w.section(markdown.AttributesOf(node), node.Level-w.topLevel, words)
	return strings.TrimSpace(strings.Repeat("#", min(maxHeadingLevel, node.Level+w.lowering)) + " " + words)
}

// listItems returns those of the list that starts the nodes, or nil if none does.
func listItems(nodes []ast.Node) []ast.Node {
	if nodes[0].Kind() == ast.KindList {
		return markdown.Children(nodes[0])
	}
	var items []ast.Node
	for _, node := range nodes {
		_, isItem := node.(*markdown.LetteredItem)
		if !isItem {
			break
		}
		items = append(items, node)
	}
	return items
}

// list writes a lettered one with bullets, for GitHub has no other. The page hides those.
func (w *proseWriter) list(items []ast.Node, otherSigns bool) string {
	bullet, numbered := "- ", "%d. "
	if otherSigns {
		bullet, numbered = "* ", "%d) "
	}
	list, _ := items[0].Parent().(*ast.List)
	tight := list == nil || list.IsTight
	var written []string
	for i, item := range items {
		sign := bullet
		if list != nil && list.IsOrdered() {
			sign = fmt.Sprintf(numbered, list.Start+i)
		}
		content := w.item(item)
		tight = tight && !strings.Contains(content, "\n\n")
		written = append(written, indent(content, sign, strings.Repeat(" ", len(sign))))
	}
	if tight {
		return strings.Join(written, "\n")
	}
	return joinBlocks(written...)
}

// sublistStart is the blank line between the words of an item and a list within it.
var sublistStart = regexp.MustCompile(`^((?:.+\n)+)\n((?:[-*]|1[.)]) \S)`)

func (w *proseWriter) item(item ast.Node) string {
	content := w.nested(item)
	first := item.FirstChild()
	if first != nil && first.Kind() == ast.KindTextBlock { // its list is tight, and is to stay so
		content = sublistStart.ReplaceAllString(content, "$1$2")
	}
	lettered, isLettered := item.(*markdown.LetteredItem)
	switch {
	case !isLettered:
		return content
	case first != nil && first.Kind() == ast.KindParagraph && !strings.HasPrefix(content, "```") && !strings.HasPrefix(content, displayStart):
		return escapeLineStart(lettered.Marker + " " + content)
	}
	return joinBlocks(escapeLineStart(lettered.Marker), content)
}

var (
	alignmentRules = map[tables.Alignment]string{tables.AlignNone: "---", tables.AlignLeft: ":---", tables.AlignRight: "---:", tables.AlignCenter: ":---:"}
	bar            = regexp.MustCompile(`\\?\|`)
)

func (w *proseWriter) table(table *tables.Table) string {
	var rules, lines []string
	for _, alignment := range table.Alignments {
		rules = append(rules, alignmentRules[alignment])
	}
	for i, row := range markdown.Children(table) {
		var cells []string
		for _, cell := range markdown.Children(row) {
			cells = append(cells, bar.ReplaceAllLiteralString(w.line(cell), `\|`))
		}
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		if i == 0 {
			lines = append(lines, "|"+strings.Join(rules, "|")+"|")
		}
	}
	return strings.Join(lines, "\n")
}

// float puts the caption above a table, and below a figure.
func (w *proseWriter) float(float *markdown.Float) string {
	caption := w.line(float.Caption)
	name, done := w.beginFloat(float)
	words, _ := markdown.Title(caption, &tex.Macros{})
	if name != "" {
		caption = strings.TrimSpace("**" + name + "** " + caption)
	}

	outerName := w.figureName
	alt, _ := markdown.Title(markdown.AttributesOf(float).Values["fig-alt"], &tex.Macros{})
	if alt == "" {
		alt = words
	}
	w.figureName = strings.TrimSpace(name + " " + alt)
	content := w.block(float.FirstChild())
	w.figureName = outerName
	done()

	if float.Prefix == "tbl" {
		return joinBlocks(escapeLineStart(caption), content)
	}
	return joinBlocks(content, escapeLineStart(caption))
}

// division writes a callout as a quotation under its title, and a theorem under its name. One that only lays out its content leaves no trace.
func (w *proseWriter) division(d *markdown.Division) string {
	children := markdown.Children(d)
	switch {
	case d.Hidden:
		return ""
	case d.Name == "":
		return w.blocks(children)
	}

	attributes := markdown.AttributesOf(d)
	title, _ := markdown.Title(attributes.Values["title"]+attributes.Values["name"], &tex.Macros{})
	title = textWithMaths(title)
	if d.Heading != nil {
		title = w.line(d.Heading)
		children = children[1:]
	}
	name := strings.TrimSpace(d.Name + " " + w.number(markdown.Prefix(attributes.ID), attributes.ID))
	switch {
	case title == "":
		title = name
	case !d.Callout:
		title = name + " (" + title + ")"
	case name != d.Name:
		title = name + ": " + title
	}
	var bold sentence
	bold.enclose("**", title, "**")
	if !d.Callout {
		return joinBlocks(bold.String(), w.blocks(children))
	}
	w.depth++
	defer func() { w.depth-- }()
	return quotation(joinBlocks(CalloutHint, bold.String(), w.blocks(children)))
}
