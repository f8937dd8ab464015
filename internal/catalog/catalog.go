// Package catalog lists what mcrun has built in: examples, kinds of method, laws and functions.
//
// The lists are made from the tables that mcrun itself works with. mcrun list prints them, and this package's tests
// write them into the reference pages, so neither can fall behind the code.
package catalog

import (
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/pkg/methods"
)

// Topic is one of the lists.
type Topic struct {
	Name string

	// Entries makes the list on demand. Every command needs the topics' names as it starts, but few need more.
	Entries func() []Entry
}

// Entry is one line of a list.
type Entry struct {
	Usage   string // how it is written, such as "normal(mean, sd)"
	Meaning string
}

// Topics returns the lists of examples, methods, laws and functions.
func Topics() []Topic {
	return []Topic{
		{Name: "examples", Entries: Examples},
		{Name: "methods", Entries: methodEntries},
		{Name: "laws", Entries: lawEntries},
		{Name: "functions", Entries: functionEntries},
	}
}

// methodEntries gives each kind the first sentence of its summary, and its options.
func methodEntries() []Entry {
	var entries []Entry
	for _, kind := range methods.Kinds() {
		firstSentence, _, _ := strings.Cut(kind.Summary, ". ")
		meaning := strings.TrimSuffix(firstSentence, ".") + "."
		if len(kind.Options) > 0 {
			meaning += " Options: " + strings.Join(kind.Options, ", ") + "."
		}
		entries = append(entries, Entry{Usage: kind.Name, Meaning: meaning})
	}
	return entries
}

// lawEntries lists the families of laws, and then the functions that make a law, such as iid.
func lawEntries() []Entry {
	var entries []Entry
	for _, family := range law.Families {
		entries = append(entries, Entry{Usage: family.Usage(), Meaning: family.Doc})
	}
	for _, function := range builtin.Functions() {
		if function.MakesLaw {
			entries = append(entries, Entry{Usage: function.Usage(), Meaning: function.Doc})
		}
	}
	return entries
}

// functionEntries lists the functions that are not listed among the laws.
func functionEntries() []Entry {
	var entries []Entry
	for _, function := range builtin.Functions() {
		if !function.MakesLaw {
			entries = append(entries, Entry{Usage: function.Usage(), Meaning: function.Doc})
		}
	}
	return entries
}
