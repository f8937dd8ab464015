package lab

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds what the author meant as a mark, and Markdown reads as something else.

var (
	anyQuote = regexp.MustCompile("(?i)`\\{mcrun\\} +([^\\s`]+)")
	fenceRun = regexp.MustCompile("```+|~~~+")
	division = regexp.MustCompile(`(?m)^:::+ *[{\w]`)
)

func (r *reader) checkOverlooked(code []ast.Node) {
	var meant []Span // where a value is filled in, or is shown as code on purpose
	for _, node := range code {
		pieces := segments(node)
		if len(pieces) == 0 {
			continue
		}
		span := Span{pieces[0].Start, pieces[len(pieces)-1].Stop}
		if fence, ok := node.(*ast.FencedCodeBlock); ok && string(fence.Language(r.text)) != "math" {
			meant = append(meant, span)
			r.checkSwallowed(span)
		} else if node.Kind() == ast.KindCodeSpan && strings.HasPrefix(strings.TrimSpace(r.File.Text[span.Start:span.End]), "`") {
			meant = append(meant, span)
		}
	}
	for _, mark := range r.Marks {
		if _, quote := mark.(*Quote); quote || strings.HasPrefix(r.File.Text[mark.Where().Start:], "<!--") {
			meant = append(meant, mark.Where())
		}
	}
	labels := r.Labels()
	for _, m := range anyQuote.FindAllStringSubmatchIndex(r.File.Text, -1) {
		known := slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(label, r.File.Text[m[2]:m[3]]) })
		if known && r.log.Errors() == 0 && !slices.ContainsFunc(meant, func(s Span) bool { return s.Start <= m[0] && m[0] < s.End }) {
			r.log.Add(source.Warningf(r.File.At(m[0]), "this inline value is not filled in").
				Fix("look for a stray ` before it, or too many cells in its row; none works in the front matter, in indented code or in a math fence, where $$ does"))
		}
	}
	for _, m := range r.matches(division) {
		r.log.Add(source.Warningf(r.File.At(m[0]), "Quarto's ::: has no effect, and shows as text").Fix("for a remark that stands out, start its lines with >"))
	}
	r.checkIDs()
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

func (r *reader) checkIDs() {
	seen := map[string]bool{}
	for _, mark := range r.Marks {
		id := ""
		switch mark := mark.(type) {
		case *Image:
			id = mark.ID
		case *Table:
			id = mark.ID
		}
		if id != "" && seen[strings.ToLower(id)] {
			r.log.Add(source.Errorf(r.File.At(mark.Where().Start), "#%s is given twice", id).Fix("choose another name"))
		}
		seen[strings.ToLower(id)] = true
	}
}
