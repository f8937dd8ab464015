// Package help has the entries of mcrun help TOPIC. They are made on demand, from the manual and from the tables that the parser uses.
package help

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/reflow"
)

// Width is that of an entry, in columns.
const Width = 100

// Entry is one meaning of a name.
type Entry struct {
	// Name is dotted for a key inside a table, as in plot.log. Its last part alone finds it too.
	Name string
	// What is the sort of thing, such as "a law".
	What string
	// body returns Markdown.
	body func() string
}

// Text returns the entry for a terminal.
func (e Entry) Text() string {
	return reflow.Markdown(paragraphs("# "+plaintext.Markdown(e.Name)+": "+e.What, e.body()), Width)
}

// Word is the name without the tables that hold it.
func (e Entry) Word() string { return e.Name[strings.LastIndex(e.Name, ".")+1:] }

// Entries lists the kinds of method, the laws, the functions, the warnings, the keys, and the page on labs.
func Entries() []Entry {
	return slices.Concat(methodEntries(), lawEntries(), functionEntries(), summaryEntries(), warningEntries(), keyEntries(), []Entry{labEntry()})
}

// Find returns every meaning of a topic, which may be spelt as loosely as in a file.
func Find(topic string) []Entry {
	if topic = setting.Canonical(topic); slices.Contains([]string{"labs", "label", "show", "echo"}, topic) {
		topic = "lab"
	}
	return slices.DeleteFunc(Entries(), func(e Entry) bool {
		// The functions gammafn and betafn have that ending only because laws have their names.
		return !slices.Contains([]string{setting.Canonical(e.Name), setting.Canonical(e.Word()), strings.TrimSuffix(e.Name, "fn")}, topic)
	})
}

// Unknown returns the error for a topic that is neither an entry nor one of the commands.
func Unknown(topic string, commands []string) error {
	const remedy = "mcrun list shows the methods, laws and functions, and mcrun help the commands"
	if guess := guess(topic, commands); guess != "" {
		return fmt.Errorf("there is no help on %q: %s\n    %s", topic, guess, remedy)
	}
	return fmt.Errorf("there is no help on %q\n    %s", topic, remedy)
}

// guess tries other languages' names first, for their nearest neighbour here is often something else.
func guess(topic string, commands []string) string {
	if kind := dialect.Kind(topic); kind != "" {
		return "did you mean " + kind + "?"
	}
	if remedy := dialect.Function(topic); remedy != "" {
		return "in mcrun, " + remedy
	}
	names := slices.Clone(commands)
	for _, e := range Entries() {
		names = append(names, e.Word(), e.Name)
	}
	if nearest, ok := source.Nearest(topic, names); ok && !dialect.MeansSomethingElse(topic) {
		return "did you mean " + nearest + "?"
	}
	return ""
}

func paragraphs(parts ...string) string { return strings.Join(parts, "\n\n") }

// codes lists words as code, in prose.
func codes(words []string, conjunction string) string {
	spans := make([]string, len(words))
	for i, word := range words {
		spans[i] = plaintext.Code(word)
	}
	return source.Join(spans, conjunction)
}
