package render

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows the estimates that have no random part, and so no trials. results.json calls them values.

const (
	// constantDigits are those that a special function or a numerical integral can be relied on for.
	constantDigits = 10
	// constantSlack is the relative difference from which a constant is said to miss its exact value.
	constantSlack = 1e-9
	// shownStart is the number of entries before the dots in a list that is cut short.
	shownStart = 3
)

// constantCell lists the numbers of one. Of a long vector it gives only the ends.
func constantCell(numbers []float64) doc.Cell {
	var entries []string
	for _, x := range numbers {
		entries = append(entries, digits.Short(x, constantDigits))
	}
	if len(entries) > 2*listedElements {
		entries = abridged(entries, shownStart, "…")
	}
	return plain(strings.Join(entries, ", "))
}

// abridged returns so many first entries, some dots, and the last entry.
func abridged[T any](entries []T, first int, dots T) []T {
	return slices.Concat(entries[:first], []T{dots}, entries[len(entries)-1:])
}

func constantTable(constants []results.Value) *doc.Table {
	if len(constants) == 0 {
		return nil
	}

	table := newTable(2, "constant", "formula", "value", exactHeader)
	for _, constant := range constants {
		name := plain(label.At(constant.Name, constant.Params, constant.Labels))
		formula := plain(withSingleSpaces(constant.Formula))
		addRow(table, name, formula, constantCell(constant.Numbers), exactConstantCell(constant))
	}
	if !slices.ContainsFunc(constants, func(constant results.Value) bool { return constant.Exact != nil }) {
		dropLastColumn(table)
	}
	return table
}

func exactConstantCell(constant results.Value) doc.Cell {
	if len(constant.Exact) == 0 {
		return doc.Missing()
	}
	var exact []float64
	for _, x := range constant.Exact {
		exact = append(exact, x.Float64())
	}
	return constantCell(exact)
}

// constantTables has that of a report, if there is any.
func constantTables(constants []results.Value) []doc.Table {
	return captioned(constantTable(constants), "values", doc.Plain("The estimates that have no random part."))
}

// constantFinding gives them, if they are few.
func constantFinding(constants []results.Value) doc.Text {
	switch {
	case len(constants) == 0:
		return nil
	case len(constants) > listedElements:
		return doc.Format("The %s values with no random part are in their own table.", len(constants))
	}

	var clauses []doc.Text
	for _, constant := range constants {
		name := label.At(strings.TrimSpace(constant.Name), constant.Params, constant.Labels)
		clause := doc.Format("%s is %s", name, doc.Bold(inSentence(constantCell(constant.Numbers))))
		if missesExactValue(constant) {
			clause = doc.Format("%s, which is not quite its exact value", clause)
		}
		clauses = append(clauses, clause)
	}
	return doc.Format("With no random part, %s.", doc.Join(clauses, "; "))
}

func missesExactValue(constant results.Value) bool {
	for i, exact := range constant.Exact {
		found := constant.Numbers[i]
		if math.Abs(exact.Float64()-found) > constantSlack*math.Abs(found) {
			return true
		}
	}
	return false
}
