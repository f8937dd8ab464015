package typeset

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/results"
)

// Notation writes an experiment's definitions as Markdown. What cannot be typeset is shown as it was typed.
type Notation struct {
	*Setter
	Experiment *results.Experiment
}

// NewNotation returns that of an experiment.
func NewNotation(e *results.Experiment) *Notation { return &Notation{New(e), e} }

// Inline returns TeX in the form that GitHub reads most reliably within a line.
func Inline(source string) string { return "$`" + tex.Portable(source) + "`$" }

// Maths returns a formula.
func (n *Notation) Maths(typed string) string { return MathsOr(n.Formula(typed), typed) }

// Law returns x ~ its law.
func (n *Notation) Law(d results.Definition) string { return n.LawGiven(d, "") }

// LawGiven puts some TeX after the variable's name.
func (n *Notation) LawGiven(d results.Definition, given string) string {
	return MathsOr(n.Variable(d, given), d.Name+" ~ "+d.Formula)
}

// Phrases joins the parts of a table that are there, each after its words. wordsAndKeys alternates the two:
// ", at least ", "min" gives ", at least 0" for a table with min = 0, and nothing for one without a min.
func (n *Notation) Phrases(d results.Definition, wordsAndKeys ...string) (text string) {
	for pair := range slices.Chunk(wordsAndKeys, 2) {
		lead, key := pair[0], pair[1]
		value := Part(d, key)
		if value != nil {
			text += lead + n.Maths(value.Formula)
		}
	}
	return text
}

// Part returns the entry of a table under a key, or nil.
func Part(table results.Definition, key string) *results.Definition {
	for i, part := range table.Parts {
		if keyword.Key(part.Name) == key {
			return &table.Parts[i]
		}
	}
	return nil
}

// Each writes every definition.
func Each(definitions []results.Definition, write func(results.Definition) string) (written []string) {
	for _, d := range definitions {
		written = append(written, write(d))
	}
	return written
}
