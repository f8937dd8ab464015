package lab

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/spec"
)

// placed is a diagnostic with the line of the lab that leads to it. It may itself be of another file.
type placed struct {
	line int
	spec.Diagnostic
}

// place files a block's diagnostics. What is said of an experiment as a whole goes to its fence.
func (l *loading) place(b *labtext.Block, found []spec.Diagnostic) {
	fence := diagnostic(source.Problem{At: l.report.File.At(b.Start)})
	if slices.ContainsFunc(l.log.Problems(), func(p source.Problem) bool { return p.At.Offset == b.Start && !p.Warning }) {
		return // it is never closed, and its other faults would only follow from that
	}
	for _, d := range found {
		if d.File == "" || d.File == l.Path && d.Line <= fence.Line {
			d.File, d.Line, d.Column, d.Text = fence.File, fence.Line, fence.Column, fence.Text
		} else if d.File == l.Path {
			lines := strings.Split(l.report.File.Text, "\n")
			d.Text = lines[min(d.Line, len(lines))-1]
		}
		line := fence.Line
		if d.File == l.Path {
			line = d.Line
		}
		l.ofBlocks = append(l.ofBlocks, placed{line, d})
	}
}

func diagnostic(p source.Problem) spec.Diagnostic {
	d := spec.Diagnostic{Message: p.Message, Remedy: p.Remedy, Warning: p.Warning}
	if p.At.File != nil {
		d.File = p.At.File.Name
		d.Line, d.Column, d.Text = p.At.Locate()
	}
	return d
}

func logged(log *source.Log) (all []spec.Diagnostic) {
	for _, problem := range log.Problems() {
		all = append(all, diagnostic(problem))
	}
	return all
}

// maxDiagnostics keeps one slip from flooding the screen.
const maxDiagnostics = 50

// diagnostics returns those of the text and of the blocks, in the order of the lab.
func (l *loading) diagnostics() (all []spec.Diagnostic) {
	found := l.ofBlocks
	for _, d := range logged(&l.log) {
		found = append(found, placed{d.Line, d})
	}
	slices.SortStableFunc(found, func(a, b placed) int { return a.line - b.line })
	for i, p := range found {
		if i == maxDiagnostics {
			errorLeft := slices.ContainsFunc(found[i:], func(p placed) bool { return !p.Warning })
			return append(all, spec.Diagnostic{Message: fmt.Sprintf("and %d more", len(found)-i), Warning: !errorLeft})
		}
		all = append(all, p.Diagnostic)
	}
	return all
}
