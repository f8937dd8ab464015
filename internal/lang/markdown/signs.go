package markdown

import (
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file reads HTML's tags, Quarto's shortcodes and Pandoc's dashes.

var (
	// tag captures the name of an opening tag. Its attributes need an equals sign, so "a<b and c>d" holds no tag.
	tag = lazy.Regexp(`^<([A-Za-z][A-Za-z0-9]*)(?:\s[^<>]*=[^<>]*|\s*/?)>`)
	// closedBreak is no HTML, but is common, and browsers take it.
	closedBreak = lazy.Regexp(`^(?i)</br>`)

	scriptTags = map[string]Style{"sub": Subscript, "sup": Superscript}

	// tagRemedies has the tags for which Markdown has its own way.
	tagRemedies = map[string]string{
		"b":      "write **bold**",
		"strong": "write **bold**",
		"i":      "write *italic*",
		"em":     "write *italic*",
		"u":      "write *italic*",
		"code":   "write `code`",
		"tt":     "write `code`",
		"a":      "write [words](address)",
		"img":    "write ![caption](file.png){width=50%}",
		"table":  "write the table with | between its cells",
		"ul":     "start each item with -",
		"ol":     "start each item with 1.",
		"hr":     "write a line of ***",
		"h1":     "start the line with #",
		"h2":     "start the line with ##",
		"h3":     "start the line with ###",
		"h4":     "start the line with ####",
	}
	// otherTags are the rest of those that authors use. Any other word in angle brackets is text, and no slip.
	otherTags = []string{
		"p", "div", "span", "center", "font", "style", "script", "link", "iframe", "video", "details", "summary",
		"small", "big", "mark", "pre", "blockquote", "figure", "sub", "sup",
	}
)

// readTag reads <br>, <sub> and <sup>. Any other tag stays text, with a warning if it is one of HTML's common ones.
func (r *reading) readTag(at cursor) (ast.Node, int) {
	if closedBreak().MatchString(at.rest) {
		return &LineBreak{}, at.offset + len("</br>")
	}
	match := tag().FindStringSubmatch(at.rest)
	if match == nil {
		return nil, 0
	}
	name := strings.ToLower(match[1])
	end := at.offset + len(match[0])
	if name == "br" {
		return &LineBreak{}, end
	}

	style, isScript := scriptTags[name]
	closingTag := "</" + match[1] + ">"
	closing := strings.Index(at.rest, closingTag)
	if isScript && closing > 0 {
		closingStart := at.offset + closing
		return r.enclose(style, Span{closingStart, closingStart + len(closingTag)}), end
	}

	remedy := tagRemedies[name]
	if slices.Contains(otherTags, name) {
		remedy = "remove it, or put it between backticks if it is meant to be seen"
	}
	if remedy != "" {
		r.slip(at.offset, "HTML has no effect, so <"+name+"> is shown as typed", remedy)
	}
	return nil, 0
}

// shortcode captures the name in {{< pagebreak >}}.
var shortcode = lazy.Regexp(`^\{\{<\s*([\w-]+).*?>\}\}`)

func (r *reading) readShortcode(at cursor) (ast.Node, int) {
	match := shortcode().FindStringSubmatch(at.rest)
	if match == nil {
		return nil, 0
	}
	if match[1] == "pagebreak" {
		return &PageBreak{}, at.offset + len(match[0])
	}
	r.slip(at.offset, "Quarto's shortcode "+match[1]+" has no effect, and is shown as typed",
		"write what it stands for in its place")
	return nil, 0
}

// readDash reads --- as an em dash and -- as an en dash. It leaves the hyphens of a flag (--seed) or an arrow (-->).
func (r *reading) readDash(at cursor) (ast.Node, int) {
	hyphens := leading(at.rest, "-")
	after := at.rest[hyphens:]
	isFlag := !isASCIIWord(at.before) && strings.IndexFunc(after, unicode.IsLetter) == 0
	isArrow := at.before == '<' || at.before == '!' || strings.HasPrefix(after, ">")
	if at.before == '-' || isArrow {
		return nil, 0
	}

	switch {
	case hyphens == 3:
		return ast.NewString([]byte("—")), at.offset + hyphens
	case hyphens == 2 && !isFlag:
		return ast.NewString([]byte("–")), at.offset + hyphens
	}
	return nil, 0
}
