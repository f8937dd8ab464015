// Package keys holds the tables of the keys of an experiment file. The parser allows only what they list,
// and the JSON Schema and mcrun help are made from them, so the three cannot disagree.
//
// The tables are literals, so that a command allocates nothing for them as it starts.
package keys

import "slices"

// Key is a keyword of a table.
type Key struct {
	Name string
	// Alias is another spelling that stands for it.
	Alias string
	// Doc says what it means, in one sentence.
	Doc string
	Shape
}

// Shape is what a value may be. Each field that is set admits one more form. For example,
// Shape{Type: Word, Items: &word} admits both "x" and ["x", "y"].
type Shape struct {
	Type Type
	// Choices are keywords. The parser falls back on the first.
	Choices []string
	// Keys admits a table of these keywords.
	Keys Table
	// Names admits a table whose keys the user chooses, with values of this shape. A table may mix Keys and Names.
	Names *Shape
	// Items admits a list of values of this shape.
	Items *Shape
}

// Type says which values, other than tables, a key admits. Types are bits, which | combines.
type Type uint8

// The types. Higher layers know the kinds of method and the codes of warnings.
const (
	// Word is text.
	Word Type = 1 << iota
	// Prose is text, or a number or a date that stands for the way it is written.
	Prose
	// Switch is true or false.
	Switch
	// Scalar is a number or a formula in quotes.
	Scalar
	// Formula is a Scalar, or a list of those, to any depth.
	Formula
	// Kind is a kind of method, or several joined by +.
	Kind
	// Warning is a warning's code, or none.
	Warning
)

// Table lists keys, in the order in which messages name them.
type Table []Key

// Names returns the names of the keys.
func (t Table) Names() []string {
	names := make([]string, len(t))
	for i, key := range t {
		names[i] = key.Name
	}
	return names
}

// Has reports whether a key has that name.
func (t Table) Has(name string) bool { return t.index(name) >= 0 }

// Only returns the keys with these names, in the order of the names.
func (t Table) Only(names []string) (some Table) {
	for _, name := range names {
		i := t.index(name)
		if i >= 0 {
			some = append(some, t[i])
		}
	}
	return some
}

// Resolve returns the name for which an alias stands, and any other word as it is.
func (t Table) Resolve(word string) string {
	for _, key := range t {
		if key.Alias != "" && key.Alias == word {
			return key.Name
		}
	}
	return word
}

func (t Table) index(name string) int {
	return slices.IndexFunc(t, func(key Key) bool { return key.Name == name })
}

// The shapes that many keys have.
var (
	word       = Shape{Type: Word}
	prose      = Shape{Type: Prose}
	toggle     = Shape{Type: Switch}
	scalar     = Shape{Type: Scalar}
	formula    = Shape{Type: Formula}
	labels     = Shape{Type: Prose, Items: &prose}
	named      = Shape{Names: &formula}
	oneOrNamed = Shape{Type: Formula, Names: &formula} // one formula, or one for each name
)
