// Package help has the entries that mcrun help TOPIC prints.
//
// No entry is written by hand. Each is put together, as Markdown, from the tables that the parser itself uses (of
// kinds, laws, functions and keys) and from sections of the pages in docs/reference. So the help cannot disagree with
// either. For example, the entry of sobol is that kind's summary, the sections "sobol" and "Point sets" of methods.md,
// and the figures on point sets from thresholds.md. The Markdown is then set as plain text for the terminal.
package help

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/reflow"
)

// Width is the most columns that a line of an entry takes.
const Width = 100

// Entry is one meaning of a name. A name may have several: mean is a function and a summary.
type Entry struct {
	// Name has dots for a key inside a table, as in plot.log.
	Name string

	// What is the sort of thing, such as "a law".
	What string

	// markdown writes the entry. It is a function because a command lists all the entries, but prints only a few.
	markdown func() string
}

// Text returns the entry for a terminal.
func (e Entry) Text() string {
	title := "# " + plaintext.Markdown(e.Name) + ": " + e.What
	return reflow.Markdown(paragraphs(title, e.markdown()), Width)
}

// Word is the last part of the name, such as log for plot.log.
func (e Entry) Word() string {
	lastDot := strings.LastIndex(e.Name, ".")
	return e.Name[lastDot+1:]
}

// answersTo reports whether the entry is about a topic, which is in its canonical spelling.
func (e Entry) answersTo(topic string) bool {
	// The functions gammafn and betafn have that ending only because laws have their names.
	withoutEnding := strings.TrimSuffix(e.Name, "fn")

	return topic == keyword.Choice(e.Name) || topic == keyword.Choice(e.Word()) || topic == withoutEnding
}

// Entries lists the kinds of method, the laws, the functions, the summaries, the warnings, the keys, and the page on
// labs.
func Entries() []Entry {
	lab := Entry{Name: "lab", What: "a whole assignment in one file", markdown: labsPage.body}
	return slices.Concat(
		methodEntries(),
		lawEntries(),
		functionEntries(),
		summaryEntries(),
		warningEntries(),
		keyEntries(),
		[]Entry{lab},
	)
}

// labTopics lead to the entry on labs: the plural, and the options of a code block.
var labTopics = []string{"labs", "label", "show", "echo"}

// Find returns every meaning of a topic, which may be spelt as loosely as in a file.
func Find(topic string) []Entry {
	topic = keyword.Choice(topic)
	if slices.Contains(labTopics, topic) {
		topic = "lab"
	}

	var found []Entry
	for _, entry := range Entries() {
		if entry.answersTo(topic) {
			found = append(found, entry)
		}
	}
	return found
}

// Unknown returns the error for a topic that is neither an entry nor one of the commands.
func Unknown(topic string, commands []string) error {
	const remedy = "mcrun list shows the methods, laws and functions, and mcrun help the commands"

	suggestion := suggest(topic, commands)
	if suggestion == "" {
		return fmt.Errorf("there is no help on %q\n    %s", topic, remedy)
	}
	return fmt.Errorf("there is no help on %q: %s\n    %s", topic, suggestion, remedy)
}

// suggest says what an unknown topic may have meant, or returns "". It tries the names of R and Python before it
// looks for a slip in spelling, because the mcrun name that is spelt most like one of those often means something else.
func suggest(topic string, commands []string) string {
	kind := dialect.Kind(topic)
	if kind != "" {
		return "did you mean " + kind + "?"
	}
	translation := dialect.Function(topic)
	if translation != "" {
		return "in mcrun, " + translation
	}

	names := slices.Clone(commands)
	for _, entry := range Entries() {
		names = append(names, entry.Word(), entry.Name)
	}
	nearest, found := source.Nearest(topic, names)
	if !found || dialect.MeansSomethingElse(topic) {
		return ""
	}
	return "did you mean " + nearest + "?"
}

// paragraphs joins pieces of Markdown. An empty piece does no harm.
func paragraphs(parts ...string) string {
	return strings.Join(parts, "\n\n")
}

// codeList lists words as code within a sentence, as in "`a`, `b` or `c`".
func codeList(words []string, conjunction string) string {
	spans := make([]string, len(words))
	for i, word := range words {
		spans[i] = plaintext.Code(word)
	}
	return source.Join(spans, conjunction)
}
