package help

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/methods"
)

// sharedSection is a section of the manual that applies to several kinds, and so belongs in the entry of each.
type sharedSection struct {
	heading string
	kinds   []string
}

var sharedSections = []sharedSection{
	{"Point sets", []string{"lhs", "sobol", "halton", "faure", "niederreiter", "lattice"}},
	{"Markov chains", []string{"metropolis", "gibbs", "nuts", "hmc"}},
	{"Quadrature", []string{"rectangle", "trapezoid", "simpson", "gauss"}},
}

func methodEntries() []Entry {
	var entries []Entry
	for _, kind := range methods.Kinds() {
		describe := func() string { return describeKind(kind) }
		entries = append(entries, Entry{Name: kind.Name, What: "a kind of method", markdown: describe})
	}
	return entries
}

// describeKind starts with an example, which is what a reader most often wants to copy.
func describeKind(kind methods.Kind) string {
	example, explanation := cutExample(methodsPage.section(kind.Name))
	if example == "" { // the manual has one for each kind that needs more than its name
		example = plaintext.CodeBlock("toml", fmt.Sprintf("[[method]]\nkind = %q", kind.Name))
	}

	summary := plaintext.Markdown(kind.Summary)
	if len(kind.Options) > 0 {
		summary += " It takes " + codeList(kind.Options, "and") +
			"; see for instance `mcrun help method." + kind.Options[0] + "`."
	}

	text := paragraphs(example, summary, explanation)
	topics := []string{kind.Name}
	for _, shared := range sharedSections {
		if slices.Contains(shared.kinds, kind.Name) {
			text = paragraphs(text, "## "+shared.heading, methodsPage.section(shared.heading))
			topics = append(topics, shared.heading)
		}
	}
	return paragraphs(text, exactFigures("Methods", topics...))
}
