package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// Account is where a method writes its description.
type Account struct {
	*Notation
	results.Account
	// Sentences become the prose. They start as the summaries of the method's kinds.
	Sentences []string
	// Factors and Intervals say whether the method's target has any.
	Factors, Intervals bool

	options []results.Definition
	lines   map[string]string // of the options that hold formulas
}

// NewAccount starts that of a method, with the options that any kind may have.
func (n *Notation) NewAccount(m results.Method) *Account {
	a := &Account{Notation: n, options: m.Options, lines: map[string]string{}, Factors: len(n.Experiment.Factors) > 0, Intervals: n.HasInterval(n.Experiment.Target)}
	if own := a.Option("target"); own != nil {
		a.Factors, a.Intervals = slices.ContainsFunc(own.Parts, isFactor), n.HasInterval(own.Parts)
	}
	a.Factors = a.Factors || ProcessFactors(n.Experiment) != nil
	a.List("proposal", "Proposal", a.Law)
	a.List("target", "Its own target", func(d results.Definition) string {
		if isFactor(d) {
			return plaintext.Markdown(d.Name) + " " + n.Maths(d.Formula)
		}
		return n.Law(d)
	})
	a.List("integrand", "Its own integrands", func(d results.Definition) string { return n.Maths(d.Formula) + " for " + plaintext.Code(d.Name) })
	if own := a.Option("integrand"); own != nil && own.Parts == nil {
		a.lines[own.Name] = "Its own integrand: " + n.Maths(own.Formula)
	}
	return a
}

// Option returns one of the method's, or nil.
func (a *Account) Option(key string) *results.Definition {
	return Part(results.Definition{Parts: a.options}, key)
}

// Say adds a sentence.
func (a *Account) Say(sentence string) { a.Sentences = append(a.Sentences, sentence) }

// Define says in Markdown what a symbol of the estimator means.
func (a *Account) Define(symbol, meaning string) {
	a.Symbols = append(a.Symbols, Inline(symbol)+" "+meaning)
}

// List gives an option that is a table, or a list of them, a line of its own.
func (a *Account) List(key, label string, write func(results.Definition) string) {
	if option := a.Option(key); option != nil {
		a.lines[option.Name] = label + ": " + strings.Join(Each(option.Parts, write), "; ")
	}
}

// ListTables is List for tables that have a required key, of which a lone one may stand without its list. It returns their number.
func (a *Account) ListTables(key, required, label string, wordsAndKeys ...string) int {
	option := a.Option(key)
	if option == nil {
		return 0
	}
	tables := option.Parts
	if Part(*option, required) != nil {
		tables = []results.Definition{*option}
	}
	a.lines[option.Name] = label + ": " + strings.Join(Each(tables, func(d results.Definition) string { return a.Phrases(d, wordsAndKeys...) }), "; ")
	return len(tables)
}

// InheritProposal shows the file's proposal, unless the method has its own.
func (a *Account) InheritProposal() {
	if a.Option("proposal") == nil && len(a.Experiment.Proposal) > 0 {
		a.options = slices.Insert(slices.Clone(a.options), 0, results.Definition{Name: "proposal", Parts: a.Experiment.Proposal})
		a.List("proposal", "Proposal", a.Law)
	}
}

// ListTuned shows the option that names the parameters to tune.
func (a *Account) ListTuned(key string) {
	a.List(key, "Tuned", func(d results.Definition) string {
		if d.Parts == nil {
			d.Parts = []results.Definition{{Name: "start", Formula: d.Formula}}
		}
		return Inline(Name(d.Name)) + a.Phrases(d, ", starting at ", "start", ", at least ", "min", ", at most ", "max")
	})
}

// Mean sets an estimator that is a mean under the normalized target. Over intervals, their length makes it an integral.
func (a *Account) Mean(estimator string) {
	if a.Estimator = estimator; a.Intervals && !a.Factors {
		a.Estimator = `\text{length} \cdot ` + estimator
	}
	a.Weighted = a.Weighted || a.Factors || a.Intervals
}

// Finish returns the account as it is stored. The options that have no line of their own share one.
func (a *Account) Finish() *results.Account {
	var typed []string
	for _, option := range a.options {
		if line := a.lines[option.Name]; line != "" {
			a.Settings = append(a.Settings, line)
		} else {
			typed = append(typed, MathsOr("", option.Name+" = "+option.Formula))
		}
	}
	if a.Prose = strings.Join(a.Sentences, " "); typed != nil {
		a.Settings = append(a.Settings, "Settings: "+strings.Join(typed, ", "))
	}
	return new(a.Account)
}

// Label gives the words for one of the method's own diagnostics.
func (a *Account) Label(name, words string) {
	if a.Labels == nil {
		a.Labels = map[string]string{}
	}
	a.Labels[name] = words
}
