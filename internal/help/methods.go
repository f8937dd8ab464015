package help

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/methods"
)

// family is a section of the manual on what some kinds share.
type family struct {
	heading string
	kinds   []string
}

var families = []family{
	{"Point sets", []string{"lhs", "sobol", "halton", "faure", "niederreiter", "lattice"}},
	{"Markov chains", []string{"metropolis", "gibbs", "nuts", "hmc"}},
	{"Quadrature", []string{"rectangle", "trapezoid", "simpson", "gauss"}},
}

func methodEntries() (entries []Entry) {
	for _, kind := range methods.Kinds() {
		entries = append(entries, Entry{kind.Name, "a kind of method", func() string { return describeKind(kind) }})
	}
	return entries
}

func describeKind(kind methods.Kind) string {
	example, rest := cutExample(section("methods.md", kind.Name))
	if example == "" { // the manual has one for each kind that needs more than its name
		example = plaintext.CodeBlock("toml", fmt.Sprintf("[[method]]\nkind = %q", kind.Name))
	}
	summary := plaintext.Markdown(kind.Summary)
	if len(kind.Options) > 0 {
		summary += " It takes " + codes(kind.Options, "and") + "; see for instance `mcrun help method." + kind.Options[0] + "`."
	}
	text := paragraphs(example, summary, rest)
	for _, f := range families {
		if slices.Contains(f.kinds, kind.Name) {
			text = paragraphs(text, "## "+f.heading, section("methods.md", f.heading))
		}
	}
	return text
}
