package lab

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// Quote is an inline value, as in `{mcrun} tail estimate method=importance`.
type Quote struct {
	Span
	Label, Field Word
	Selectors    []Selector
	InMaths      bool
	// Bare says that it lacks the braces, as R Markdown's do. It is plain code then, unless it has a label.
	Bare bool
}

// Selector picks rows.
type Selector struct{ Name, Value Word }

const quoteExample = "`{mcrun} tail estimate method=importance`"

var (
	quoteStart = regexp.MustCompile(`(?i)^[\s\pZ]*(?:\{[\s\pZ]*mcrun[\s\pZ]*\}|(mcrun)[\s\pZ])`)
	quoteWord  = regexp.MustCompile(`([^\s\pZ=,]+)(?:[\s\pZ]*=[\s\pZ]*("[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|[^\s\pZ]*[^\s\pZ,]))?`)
	// A command may be called as a label is.
	commands = []string{"run", "check", "verify", "compare", "report", "preview", "sample", "merge", "list", "new", "help", "schema"}
)

func (r *reader) readQuote(pieces []text.Segment) {
	if len(pieces) == 0 {
		return
	}
	from, to := pieces[0].Start, pieces[len(pieces)-1].Stop
	content := bytes.Repeat([]byte(" "), to-from) // without the signs of a quotation that it may be wrapped in
	for _, piece := range pieces {
		copy(content[piece.Start-from:], r.text[piece.Start:piece.Stop])
	}
	opening := quoteStart.FindSubmatchIndex(content)
	if opening == nil {
		return
	}
	before, after := bytes.TrimRight(bytes.TrimRight(r.text[:from], " \n"), "`"), bytes.TrimLeft(bytes.TrimLeft(r.text[to:], " \n"), "`")
	q := &Quote{Span: Span{len(before), len(r.text) - len(after)}, Bare: opening[2] >= 0}
	var words []Word
	content, from = content[opening[1]:], from+opening[1]
	for _, m := range quoteWord.FindAllSubmatchIndex(content, -1) {
		if name := r.word(string(content[m[2]:m[3]]), from+m[2]); m[4] < 0 {
			words = append(words, name)
		} else {
			q.Selectors = append(q.Selectors, Selector{name, r.word(unquote(string(content[m[4]:m[5]])), from+m[4])})
		}
	}
	switch {
	case q.Bare && (len(words) != 2 || slices.Contains(commands, words[0].Text)), len(words)+len(q.Selectors) == 0:
	case len(words) < 2:
		r.log.Add(source.Errorf(r.File.At(q.Start), "an inline value needs a label and a field").Fix("write %s", quoteExample))
	case len(words) > 2:
		r.log.Add(source.Errorf(words[2].At, "%s is not a selector", words[2].Text).Fix(`write name=value, as in method=importance, with quotes around a value that has spaces`))
	default:
		q.Label, q.Field, r.Marks = words[0], words[1], append(r.Marks, q)
	}
}

// Image is one of the lab's own.
type Image struct {
	Span
	Alt  Span
	Path Word
	// Alone says that it is a paragraph by itself. With an Alt it is then a numbered figure.
	Alone bool
	// ID is for references, and Width a percentage of the page's. Both may be missing.
	ID    string
	Width int
}

var (
	imagePattern = regexp.MustCompile(`!\[((?:[^\[\]\\]|\\.|\[[^\[\]]*\])*)\](?:\(\s*((?:[^()\n]|\([^()\n]*\))+?)(?:\s+"[^"\n]*")?\s*\)|\[([^\[\]\n]*)\])?(\{[^{}\n]*\})?`)
	ownID        = regexp.MustCompile(`#((?:fig|tbl)-[\pL\pN_-]+)`)
	ownWidth     = regexp.MustCompile(`width\s*=\s*"?(\d{1,3})%`)
	blankBefore  = regexp.MustCompile(`\n[ \t]*\n[ \t]*$`)
	blankAfter   = regexp.MustCompile(`^[ \t]*(\n[ \t]*\n|\n?$)`)
)

func (r *reader) readImages() {
	for _, m := range r.matches(imagePattern) {
		image := &Image{Span: Span{m[0], m[1]}, Alt: Span{m[2], m[3]}}
		if m[4] >= 0 {
			image.Path = r.word(strings.Trim(r.File.Text[m[4]:m[5]], "<>"), m[4])
		} else { // its path is defined elsewhere
			name := r.text[m[2]:m[3]]
			if m[7] > m[6] {
				name = r.text[m[6]:m[7]]
			}
			link, defined := r.links.Reference(util.ToLinkReference(name))
			if !defined {
				continue
			}
			image.Path = r.word(string(link.Destination()), m[0])
		}
		before := append([]byte("\n\n"), bytes.TrimLeft(r.text[max(0, m[0]-200):m[0]], " \t")...)
		image.Alone = blankBefore.Match(before) && blankAfter.Match(r.text[m[1]:])
		if m[8] >= 0 {
			image.ID = firstGroup(ownID, r.File.Text[m[8]:m[9]])
			image.Width, _ = strconv.Atoi(firstGroup(ownWidth, r.File.Text[m[8]:m[9]])) // 0 if there is none
		}
		r.Marks = append(r.Marks, image)
	}
}

func firstGroup(pattern *regexp.Regexp, text string) string {
	return append(pattern.FindStringSubmatch(text), "", "")[1]
}

// Table is one of the lab's own, with a caption below it as Pandoc writes them.
type Table struct {
	Span
	Rows, Caption Span
	ID            string
}

var tablePattern = regexp.MustCompile(`(?m)^((?:\|.*\n){2,})\n?(?:Table)?: +((?s:.+?))( *\{#[^{}\n]*\})? *(\n\n|\n?\z)`)

func (r *reader) readTables() {
	for _, m := range r.matches(tablePattern) {
		r.Marks = append(r.Marks, &Table{Span{m[0], m[8]}, Span{m[2], m[3]}, Span{m[4], m[5]}, firstGroup(ownID, r.File.Text[m[5]:m[8]])})
	}
}

// Reference stands for the number of a figure or a table, as in @fig-tail-draws.
type Reference struct {
	Span
	ID Word
}

var referencePattern = regexp.MustCompile(`\B@((?i:fig|tbl)-[\pL\pN_-]*[\pL\pN])`)

func (r *reader) readReferences() {
	for _, m := range r.matches(referencePattern) {
		if word := r.text[bytes.LastIndexAny(r.text[:m[0]], " \n")+1 : m[0]]; !bytes.Contains(word, []byte("://")) { // it is no part of an address
			r.Marks = append(r.Marks, &Reference{Span{m[0], m[1]}, r.word(r.File.Text[m[2]:m[3]], m[0])})
		}
	}
}
