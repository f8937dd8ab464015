package setting

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file holds settings that are parsed once and evaluated many times, as a method's options are at each point of
// a sweep. None of these types refers to the TOML table that it came from, and none changes once it is made.

// Faults are the errors and warnings that parsing has met, kept for a later log.
type Faults []source.Problem

// AddTo puts them into a log.
func (faults Faults) AddTo(log *source.Log) {
	for _, problem := range faults {
		log.Add(&problem)
	}
}

// Parsed is a setting with its place and its faults. A nil one stands for a setting that is absent.
//
// The faults are reported only when the setting is used. So a setting that an earlier error has made pointless does
// not add errors of its own to it.
type Parsed[T any] struct {
	At     source.Pos
	value  T
	faults Faults
}

// Parse keeps what read makes of a value, and what it logs. It returns nil for a nil value.
func Parse[T any](v *document.Value, read func(Reader) T) *Parsed[T] {
	if v == nil {
		return nil
	}
	r := Reader{Log: &source.Log{}}
	value := read(r)
	return &Parsed[T]{At: v.At, value: value, faults: r.Log.Problems()}
}

// Use logs the setting's faults, and returns its value. That of an absent one is the zero value.
func (p *Parsed[T]) Use(log *source.Log) T {
	if p == nil {
		var absent T
		return absent
	}
	p.faults.AddTo(log)
	return p.value
}

// Expression is a setting that is a formula, such as pilot = 0.1 or strata = "2 * k". An Evaluator gives its numbers.
// A nil one stands for a setting that is absent.
type Expression struct {
	Parsed[formula.Formula]
	// what names it in messages.
	what string
	// written is its text in the file, in which 10.000 still differs from 10.
	written string
}

// ParseExpression returns nil for a nil value. what names the setting in messages.
func ParseExpression(v *document.Value, what string) *Expression {
	parsed := Parse(v, func(r Reader) formula.Formula { return r.Formula(v) })
	if parsed == nil {
		return nil
	}
	return &Expression{Parsed: *parsed, what: what, written: v.String()}
}

// Definitions is a table of names with their formulas, such as proposal = { x = "normal(3, 1)" }.
type Definitions = Parsed[[]compiler.Definition]

// ParseDefinitions returns nil for a nil value. example is an entry for messages to show.
func ParseDefinitions(v *document.Value, what, example string) *Definitions {
	return Parse(v, func(r Reader) []compiler.Definition { return r.Definitions(v, what, example) })
}

// ByName is a setting that is either one formula, as in step = 0.5, or a table with a formula for each of some names,
// as in step = { x = 0.5, y = 2 }. A nil one stands for a setting that is absent.
type ByName struct {
	At source.Pos
	// Lone is the one formula. It is nil for a table.
	Lone    *Expression
	Entries []NamedExpression
}

// NamedExpression is an entry of a ByName table. At is the place of its name.
type NamedExpression struct {
	Name  string
	At    source.Pos
	Value *Expression
}

// ParseByName returns nil for a nil value. what names the setting in messages.
func ParseByName(v *document.Value, what string) *ByName {
	if v == nil {
		return nil
	}
	if v.Kind != document.Table {
		return &ByName{At: v.At, Lone: ParseExpression(v, what)}
	}

	table := &ByName{At: v.At}
	for _, entry := range v.Entries {
		value := ParseExpression(entry.Value, what)
		table.Entries = append(table.Entries, NamedExpression{Name: entry.Key, At: entry.At, Value: value})
	}
	return table
}
