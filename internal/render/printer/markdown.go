package printer

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file writes the elements of a document as GitHub's Markdown, and markdown_text.go what is within them.

// Markdown has no signs for the next two things. They are written as definitions of a link that nothing uses, which
// no viewer shows.
const (
	// CalloutHint is the first line of a callout. By it mcrun verify tells an author's box from a warning.
	CalloutHint   = "[//]: # (callout)"
	pageBreakHint = "[//]: # (page break)"
)

// Markdown returns report.md.
func Markdown(d *doc.Document) []byte {
	generator := "[//]: # (" + d.Generator + ")\n"
	return []byte(joinPassages(MarkdownOf(d.Header...), MarkdownOf(d.Body...), generator))
}

// MarkdownOf returns some elements, parted by blank lines.
func MarkdownOf(elements ...doc.Element) string {
	var passages []string

	// Two lists that follow one another would become one, unless their signs differ.
	otherSigns := false
	for _, passage := range passagesOf(elements) {
		switch element := passage.element.(type) {
		case nil:
			passages = append(passages, markdownBox(passage.box))
			otherSigns = false
		case doc.List:
			passages = append(passages, markdownList(element, otherSigns))
			otherSigns = !otherSigns
		case doc.Navigation: // only the page has it
		case doc.Warning: // one on a list's values leaves the signs of the next list as they would be without it
			passages = append(passages, markdownElement(element))
		default:
			passages = append(passages, markdownElement(element))
			otherSigns = false
		}
	}
	return joinPassages(passages...)
}

func markdownElement(element doc.Element) string {
	switch element := element.(type) {
	case doc.Heading:
		return markdownHeading(element)
	case doc.Paragraph:
		return markdownParagraph(element.Text)
	case doc.Equation:
		return joinPassages(markdownAnchors(element.IDs...), "```math\n"+element.TeX+"\n```")
	case doc.Listing:
		return plaintext.CodeBlock(element.Language, element.Code)
	case doc.Table:
		return markdownTable(element)
	case doc.Figure:
		caption := markdownParagraph(figureCaption(element))
		return joinPassages(markdownAnchors(element.ID), markdownParagraph(element.Content), caption)
	case doc.Note:
		return markdownParagraph(noteText(element))
	case doc.Warning:
		return quoted(markdownParagraph(element.Text))
	case doc.Callout:
		title := markdownParagraph(doc.Bold(element.Title))
		return quoted(joinPassages(CalloutHint, title, MarkdownOf(element.Body...)))
	case doc.Quotation:
		return quoted(MarkdownOf(element.Body...))
	case doc.Appendix:
		heading := markdownHeading(doc.Heading{Level: sectionLevel, Text: element.Title})
		return joinPassages(heading, MarkdownOf(element.Body...))
	case doc.Footnote:
		return indent(MarkdownOf(element.Body...), "[^"+element.Label+"]: ", "    ")
	case doc.Rule:
		return "___"
	case doc.PageBreak:
		return pageBreakHint
	}
	panic(fmt.Sprintf("Markdown has no form for a %T", element))
}

func markdownAnchors(ids ...string) string {
	return markdownText(doc.Anchors(ids...))
}

func markdownBox(notes []doc.Note) string {
	var paragraphs []string
	for _, note := range notes {
		paragraphs = append(paragraphs, markdownElement(note))
	}
	return quoted(joinPassages(paragraphs...))
}

func markdownHeading(heading doc.Heading) string {
	signs := strings.Repeat("#", heading.Level)
	if len(heading.Text) == 0 {
		return signs
	}
	return signs + " " + markdownText(heading.Text)
}

func markdownParagraph(text doc.Text) string {
	lines := strings.Split(markdownText(text), "\n")
	for i, line := range lines {
		lines[i] = escapeLineStart(line)
	}
	return strings.Join(lines, "\n")
}

var (
	// elementSign is what would start a heading, a quotation, a list, a rule or a table.
	elementSign = regexp.MustCompile(`^(?:#{1,6}(?:\s|$)|>|[-+*](?:\s|$)|[-=_ ]+$|[-|: ]*-[-|: ]*$)`)
	itemNumber  = regexp.MustCompile(`^(\d{1,9})([.)](?:\s|$))`)
)

// escapeLineStart keeps words from becoming a list, a heading or the like.
func escapeLineStart(line string) string {
	if elementSign.MatchString(line) {
		return `\` + line
	}
	return itemNumber.ReplaceAllString(line, `$1\$2`)
}

// markdownList writes a lettered one with bullets, for GitHub has no other.
func markdownList(list doc.List, otherSigns bool) string {
	bullet := "- "
	afterNumber := ". "
	if otherSigns {
		bullet = "* "
		afterNumber = ") "
	}

	var items []string
	for i, item := range list.Items {
		sign := bullet
		if list.Numbered {
			sign = fmt.Sprint(list.Start+i) + afterNumber
		}
		items = append(items, indent(markdownItem(item), sign, strings.Repeat(" ", len(sign))))
	}

	if list.Spaced {
		return joinPassages(items...)
	}
	return strings.Join(items, "\n")
}

func markdownItem(item doc.Item) string {
	if item.HugsSublist {
		return MarkdownOf(item.Body[0]) + "\n" + MarkdownOf(item.Body[1:]...)
	}
	return MarkdownOf(item.Body...)
}

// The rule under a header says how its column is aligned. An author's table has the three dashes that are usual in
// writing by hand.
var (
	shortRules = map[doc.Alignment]string{doc.Unaligned: "---", doc.Left: ":--", doc.Right: "--:", doc.Centre: ":-:"}
	longRules  = map[doc.Alignment]string{
		doc.Unaligned: "---",
		doc.Left:      ":---",
		doc.Right:     "---:",
		doc.Centre:    ":---:",
	}
)

func markdownTable(table doc.Table) string {
	ruleOf := shortRules
	if table.ByAuthor {
		ruleOf = longRules
	}

	var headers []doc.Text
	var rules []string
	for _, column := range table.Columns {
		headers = append(headers, column.Header)
		rules = append(rules, ruleOf[column.Align])
	}
	lines := []string{markdownRow(headers), "|" + strings.Join(rules, "|") + "|"}
	for _, row := range table.Rows {
		var cells []doc.Text
		for j, cell := range row {
			cells = append(cells, markedCellText(table.Columns[j], cell))
		}
		lines = append(lines, markdownRow(cells))
	}

	var passages []string
	if table.Number > 0 {
		passages = append(passages, markdownAnchors(table.ID), markdownParagraph(tableCaption(table)))
	}
	passages = append(passages, strings.Join(lines, "\n"))
	return joinPassages(passages...)
}

// bar would end a cell, even within code or a formula, unless a backslash goes before it.
var bar = regexp.MustCompile(`\\?\|`)

func markdownRow(cells []doc.Text) string {
	var written []string
	for _, cell := range cells {
		written = append(written, bar.ReplaceAllLiteralString(markdownText(cell), `\|`))
	}
	return "| " + strings.Join(written, " | ") + " |"
}

// joinPassages parts them by blank lines, and leaves out the empty ones.
func joinPassages(passages ...string) string {
	var kept []string
	for _, passage := range passages {
		if passage != "" {
			kept = append(kept, passage)
		}
	}
	return strings.Join(kept, "\n\n")
}

func quoted(markdown string) string {
	return indent(markdown, "> ", "> ")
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
