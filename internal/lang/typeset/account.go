package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// Account is where a method writes its description: some prose, the formula of its estimator, and its settings.
// [Notation.NewAccount] starts it, each of the method's kinds adds to it, and [Account.Finish] ends it.
type Account struct {
	*Notation
	results.Account
	// Sentences become the prose. They start as the summaries of the method's kinds.
	Sentences []string
	// Factors says that the method's target has factors, such as a likelihood.
	Factors bool
	// Intervals says that the method's target has variables that are integrated over by length.
	Intervals bool

	options []results.Definition
	// lines has the Markdown of each option that holds formulas, by its name.
	lines map[string]string
}

// NewAccount starts that of a method, with the options that any kind may have.
func (n *Notation) NewAccount(m results.Method) *Account {
	a := &Account{
		Notation:  n,
		Factors:   len(n.Experiment.Factors) > 0,
		Intervals: n.HasInterval(n.Experiment.Target),
		options:   m.Options,
		lines:     map[string]string{},
	}
	own := a.Option("target")
	if own != nil {
		a.Factors = slices.ContainsFunc(own.Parts, isFactor)
		a.Intervals = n.HasInterval(own.Parts)
	}
	if ProcessFactors(n.Experiment) != nil {
		a.Factors = true
	}

	a.List("proposal", "Proposal", a.Law)
	a.List("target", "Its own target", n.lawOrFactor)
	a.List("integrand", "Its own integrands", func(d results.Definition) string {
		return n.Maths(d.Formula) + " for " + plaintext.Code(d.Name)
	})
	if own := a.Option("integrand"); own != nil && own.Parts == nil {
		a.lines[own.Name] = "Its own integrand: " + n.Maths(own.Formula)
	}
	return a
}

// lawOrFactor writes one entry of a target.
func (n *Notation) lawOrFactor(d results.Definition) string {
	if isFactor(d) {
		return plaintext.Markdown(d.Name) + " " + n.Maths(d.Formula)
	}
	return n.Law(d)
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
	option := a.Option(key)
	if option != nil {
		a.lines[option.Name] = label + ": " + strings.Join(Each(option.Parts, write), "; ")
	}
}

// ListTables gives a line to an option that is a list of tables, and returns their number. A lone table may stand
// without its list, and is then known by its required key. wordsAndKeys are as for [Notation.Phrases].
func (a *Account) ListTables(key, required, label string, wordsAndKeys ...string) int {
	option := a.Option(key)
	if option == nil {
		return 0
	}
	tables := option.Parts
	if Part(*option, required) != nil {
		tables = []results.Definition{*option}
	}

	var written []string
	for _, table := range tables {
		written = append(written, a.Phrases(table, wordsAndKeys...))
	}
	a.lines[option.Name] = label + ": " + strings.Join(written, "; ")
	return len(tables)
}

// InheritProposal shows the file's proposal, unless the method has its own.
func (a *Account) InheritProposal() {
	if a.Option("proposal") != nil || len(a.Experiment.Proposal) == 0 {
		return
	}
	inherited := results.Definition{Name: "proposal", Parts: a.Experiment.Proposal}
	a.options = append([]results.Definition{inherited}, a.options...)
	a.List("proposal", "Proposal", a.Law)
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
	a.Estimator = estimator
	if a.Intervals && !a.Factors {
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
	a.Prose = strings.Join(a.Sentences, " ")
	if typed != nil {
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
