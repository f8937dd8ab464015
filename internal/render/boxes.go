package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file has the warnings that belong to no row or figure.

// fileBoxes have the warnings on the file's text, and the expectations that have failed.
func (e *experiment) fileBoxes() []doc.Element {
	owner := doc.Plain("The file")
	if e.labLabel != "" {
		owner = doc.Format("The experiment %s", doc.Code(e.labLabel))
	}

	var warnings []doc.Text
	for _, warning := range e.Experiment.Warnings {
		warnings = append(warnings, doc.Plain(warning))
	}
	var failures []doc.Text
	for _, claim := range failedOnes(e.Expectations) {
		failures = append(failures, doc.Format("expected %s, but found %s", claim.Text, claim.Found))
	}

	return slices.Concat(
		box(doc.Format("%s has a warning", owner), doc.Format("%s has warnings", owner), warnings),
		box(doc.Format("%s has an expectation that FAILED", owner),
			doc.Format("%s has expectations that FAILED", owner), failures),
	)
}

// box lists some items in one warning, after the lead that suits their number.
func box(leadOfOne, leadOfSeveral doc.Text, items []doc.Text) []doc.Element {
	switch len(items) {
	case 0:
		return nil
	case 1:
		return []doc.Element{doc.Warning{Text: doc.Format("%s: %s", doc.Bold(leadOfOne), items[0])}}
	}

	text := doc.Format("%s:", doc.Bold(leadOfSeveral))
	for _, item := range items {
		text = doc.Concat(text, doc.Text{doc.HardBreak}, item)
	}
	return []doc.Element{doc.Warning{Text: text}}
}
