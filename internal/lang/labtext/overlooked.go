package labtext

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds what the author meant as a mark, and Markdown reads as something else.

var (
	// anyQuote captures the label of what looks like an inline value, wherever it stands.
	anyQuote = regexp.MustCompile("(?i)`?\\{mcrun\\} +([^\\s`]+) +\\w")
	year     = regexp.MustCompile(`\pL[-_:]?(19|20)\d\d`)
	fenceRun = regexp.MustCompile("```+|~~~+")
)

// checkOverlooked looks for inline values that are neither filled in, nor commented out, nor shown as code on purpose.
func (r *reader) checkOverlooked() {
	if r.log.Errors() > 0 {
		return
	}
	meant := slices.Concat(r.shownOnPurpose, r.Body.Comments)
	for _, q := range Each[*Quote](r.Document) {
		meant = append(meant, q.Span)
	}
	slices.SortFunc(meant, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	known := map[string]bool{}
	for _, label := range r.Labels() {
		known[strings.ToLower(label)] = true
	}
	for _, m := range anyQuote.FindAllStringSubmatchIndex(r.File.Text, -1) {
		for len(meant) > 0 && meant[0].End <= m[0] {
			meant = meant[1:]
		}
		if len(meant) > 0 && meant[0].Contains(m[0]) || !known[strings.ToLower(r.File.Text[m[2]:m[3]])] {
			continue
		}
		remedy := "look for a stray or missing ` beside it, or too many cells in its row; none works in the front matter, in indented code or in a math fence, where $$ does"
		if r.File.Text[m[0]] != '`' {
			remedy = "put it between backticks, as in " + quoteExample
		}
		r.warn(source.Warningf(r.File.At(m[0]), "this inline value is not filled in").Fix("%s", remedy))
	}
}

func (r *reader) checkIndented(code *ast.CodeBlock) {
	first := code.Lines().At(0)
	if indentedInfo.Match(first.Value(r.Body.Source)) {
		r.log.Add(source.Errorf(r.File.At(first.Start), "this block is indented so far that Markdown takes it for plain code").Fix("move it to the start of the line"))
	}
}

// checkSwallowed looks into other code for a block whose fence is as long as that code's own, which was therefore never closed.
func (r *reader) checkSwallowed(content Span) {
	start, _ := source.LineAt(r.File.Text, content.Start)
	start, opening := source.LineAt(r.File.Text, max(0, start-1))
	fence := fenceRun.FindString(opening)
	for line := range strings.Lines(r.File.Text[content.Start:content.End]) {
		if indentedInfo.MatchString(line) && strings.HasPrefix(fenceRun.FindString(line), fence) && !indentedInfo.MatchString(opening) {
			r.log.Add(source.Errorf(r.File.At(start), "this code is not closed before the next block, which would not run").
				Fix("end it with a line of %s; to show a block as code, put a longer fence around it", fence))
		}
	}
}

// checkCitations warns once, at the first. Without a bibliography, a lone @name may be anything, unless it has a year.
func (r *reader) checkCitations() {
	isOther := func(c *markdown.Citation) bool {
		return !c.Bracketed && !r.hasBibliography && !year.MatchString(c.Typed)
	}
	citations := slices.DeleteFunc(r.citations, isOther)
	if len(citations) == 0 {
		return
	}
	which := "this citation is"
	if len(citations) > 1 {
		which = "this citation and all later ones are"
	}
	r.warn(source.Warningf(r.File.At(citations[0].Pos()), "mcrun reads no bibliography, so %s shown as typed", which).
		Fix("write the authors and the year, and list the works at the end"))
}
