package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file writes an inline value into a lab's text, and the warnings on it after that.

// quote returns an inline value. The warnings on it wait for the end of its passage.
func (c *composer) quote(q *labtext.Quote) string {
	if c.isPending(q.Label.Text) && q.InMaths {
		return `{\ldots}`
	}
	if c.isPending(q.Label.Text) {
		return pendingValue
	}
	r, cell := c.Results[q.Label.Text], digits.Missing
	found, f, problem := resolve(q, r)
	var notes []note
	if problem == nil {
		if cell, notes = found.read(); isMissing(cell) {
			problem = source.Errorf(q.Field.At, "this row of %s has no %s", q.Label.Text, q.Field.Text).Fix("to see what %s has, and why, give its block #| show: all", q.Label.Text)
			problem = c.blame(q.Label.Text, problem)
		}
	}
	if problem != nil {
		cell, f.words = undefined, true
		c.log.Add(problem)
	} else if !f.words {
		cell = digits.Typeset(cell)
	}
	for _, n := range notes {
		about := fmt.Sprintf("**The value %s above has a warning.** In %s, %s: **%s**", plaintext.Markdown(cell), plaintext.Code(q.Label.Text), plaintext.Markdown(n.mark), plaintext.Markdown(n.heading))
		if n.heading != failedHeading {
			n.text = digits.Typeset(n.text)
		}
		if c.noticedFor.fresh([]string{q.Label.Text + n.mark + n.text}) != nil {
			about += ": " + plaintext.Markdown(n.text)
		} else {
			about += ", as said before."
		}
		if !slices.ContainsFunc(c.pending, func(other string) bool {
			return strings.HasPrefix(other, strings.TrimSuffix(about, ", as said before."))
		}) {
			c.pending = append(c.pending, about)
		}
	}
	c.pending = append(c.pending, c.fileWarnings(q.Label.Text)...)
	return c.inPlace(q, cell, f.words)
}

// inPlace writes a value so that its neighbours cannot change its meaning.
func (c *composer) inPlace(q *labtext.Quote, cell string, isWords bool) string {
	const reach = 100 // bytes on each side
	text := c.File.Text
	before, after := text[max(0, q.Start-reach):q.Start], text[q.End:min(len(text), q.End+reach)]
	switch {
	case isWords && q.InMaths:
		return `\text{` + texText(cell) + "}"
	case isWords:
		return plaintext.Markdown(cell)
	case q.InMaths:
		left, right := neighboursInMaths(before, after)
		if needsBrackets(left, cell, right) {
			return "{(" + tex.Number(cell) + ")}"
		}
		return "{" + tex.Number(cell) + "}"
	}
	left, right := neighboursInProse(before, after)
	if needsBrackets(left, cell, right) {
		cell = "(" + cell + ")"
	}
	return plaintext.Markdown(cell)
}

// fileWarnings returns those of an experiment's text, and the expectations that have failed, the first time that anything of it is shown.
func (c *composer) fileWarnings(label string) (notes []string) {
	for _, warning := range c.Results[label].Experiment.Warnings {
		notes = append(notes, "**The experiment "+plaintext.Code(label)+" has a warning**, so it may not say what was meant: "+plaintext.Markdown(warning))
	}
	for _, claim := range c.Results[label].Expectations {
		if !claim.Passed {
			notes = append(notes, "**An expectation of "+plaintext.Code(label)+" FAILED**: "+plaintext.Markdown("expected "+claim.Text+", but found "+claim.Found+"."))
		}
	}
	return c.noticedFor.fresh(notes)
}

func (c *composer) notices() string {
	var quoted []string
	for _, note := range c.pending {
		quoted = append(quoted, "> "+note)
	}
	c.pending = nil
	return joinBlocks(quoted...)
}
