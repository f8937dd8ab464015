package render

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file counts the contests that each method wins, in words.

// countWords say where something holds, of the contests of an experiment.
type countWords struct {
	preposition string
	one         string
	several     string
}

var (
	atPoints      = countWords{preposition: "at", one: "point", several: "points"}
	forQuantities = countWords{preposition: "for", one: "quantity", several: "quantities"}
	inCases       = countWords{preposition: "in", one: "case", several: "cases"}
)

func (e *experiment) contestWords() countWords {
	switch {
	case len(e.Experiment.Sweep) == 0 || len(e.sections) == 0:
		return forQuantities
	case len(e.quantities) == 1:
		return atPoints
	}
	return inCases
}

// some says "at 3 of the points".
func (w countWords) some(count int) doc.Text {
	return doc.Format("%s %s of the %s", w.preposition, count, w.several)
}

// tally counts contests by the names of methods.
type tally map[string]int

// text says "a at 3 of the points and b at 1", the most first.
func (t tally) text(total int, words countWords) doc.Text {
	methods := slices.Sorted(maps.Keys(t))
	slices.SortStableFunc(methods, func(a, b string) int { return t[b] - t[a] })

	var parts []doc.Text
	for _, method := range methods {
		place := words.some(t[method])
		switch {
		case total == 1:
			place = nil
		case t[method] == total:
			place = doc.Format("%s every %s", words.preposition, words.one)
		case parts != nil:
			place = doc.Format("%s %s", words.preposition, t[method])
		}
		parts = append(parts, doc.Sentences(methodName(method), place))
	}
	return doc.Enumerate(parts, "and")
}
