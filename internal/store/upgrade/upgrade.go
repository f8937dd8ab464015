// Package upgrade supplies what the result folders of older releases lack. It is frozen: it describes those releases,
// and no later kind belongs here.
package upgrade

import (
	_ "embed" // for the kinds
	"encoding/json"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/pkg/results"
)

//go:embed kinds-0.1.json
var kindsFile []byte

// kind is what the reports of mcrun 0.1 said of one.
type kind struct {
	Name    string
	Summary string

	// Whole is the estimator, in TeX, of a kind that stands alone. The others set these parts of a typeset.Average.
	Whole     string
	Points    string
	Integrand string
	Remark    string
	Weighted  bool

	// Symbols pairs those of the estimator with their meanings.
	Symbols [][2]string
	// Proposes says that it takes the file's proposal.
	Proposes bool
	// Choices are triples of an option, its value or "" for any, and a sentence. The first that applies is said.
	Choices [][3]string
}

var kinds = sync.OnceValue(func() []kind {
	var all []kind
	_ = json.Unmarshal(kindsFile, &all) // it is compiled in, and tested
	return all
})

// AccountOf returns the description of the method with that name, which is empty if the experiment has none such.
// mcrun 0.1 stored no descriptions, so for its folders one is made from the method's kinds and options.
func AccountOf(e *results.Experiment, name string) *results.Account {
	for _, method := range e.Methods {
		if method.Name != name {
			continue
		}
		if method.Account != nil {
			return method.Account
		}
		return Account(e, method)
	}
	return &results.Account{}
}

// oldMethod is one of mcrun 0.1, with its account in the making.
type oldMethod struct {
	kinds   []string
	account *typeset.Account
	// The estimator is whole if a kind gives one, and else the average.
	whole   string
	average typeset.Average
}

// Account returns that of a method which mcrun 0.1 has stored.
func Account(e *results.Experiment, method results.Method) *results.Account {
	m := &oldMethod{kinds: method.Kinds, account: typeset.NewNotation(e).NewAccount(method)}
	m.account.Plain = slices.Equal(method.Kinds, []string{"plain"})
	m.account.Paired = m.has("antithetic")
	m.average = typeset.Average{
		Paired:     m.has("antithetic"),
		Normalized: m.has("self-normalized"),
		Piloted:    m.chose("tune", "") || m.has("vegas") || m.chose("allocation", "optimal"),
	}

	m.listOptions()
	m.describeKinds()
	m.setEstimator()
	return m.account.Finish()
}

func (m *oldMethod) has(kind string) bool {
	return slices.Contains(m.kinds, kind)
}

// chose reports whether the method has an option with that value, or with any if the value is "".
func (m *oldMethod) chose(key, value string) bool {
	option := m.account.Option(key)
	return option != nil && (value == "" || keyword.Choice(option.Formula) == value)
}

func (m *oldMethod) listOptions() {
	a := m.account
	m.average.Controls = a.ListTables("controls", "formula", "Control",
		"", "formula",
		", whose mean is ", "mean",
		", with the coefficient ", "coefficient",
	)
	a.ListTuned("tune")
	a.List("conditionals", "Conditionals", func(d results.Definition) string {
		return a.LawGiven(d, ` \mid \text{the rest}`)
	})
}

// describeKinds says the summary of each kind, and then what its options change.
func (m *oldMethod) describeKinds() {
	a := m.account
	var remarks []string
	for _, k := range kinds() {
		if m.has(k.Name) {
			m.add(k)
			remarks = append(remarks, m.remarkOn(k)...)
		}
	}

	if m.has("plain") && (m.average.Weighted || a.Factors || a.Intervals) {
		a.Sentences[0] = "Draws n independent points, from the variables' own laws unless there is a proposal, " +
			"and weights them for any factor or interval."
	}
	if m.has("stratified") && a.Paired {
		a.Say("Each pair is mirrored within its own stratum.")
	}
	a.Sentences = append(a.Sentences, remarks...)
}

func (m *oldMethod) add(k kind) {
	m.account.Say(k.Summary)
	for _, symbol := range k.Symbols {
		m.account.Define(symbol[0], symbol[1])
	}
	if k.Proposes {
		m.account.InheritProposal()
	}

	m.whole += k.Whole
	m.average.Points += k.Points
	m.average.Integrand += k.Integrand
	m.average.Remark += k.Remark
	m.average.Weighted = m.average.Weighted || k.Weighted
}

// remarkOn returns the sentence of the first of a kind's choices that the method has made, or none.
func (m *oldMethod) remarkOn(k kind) []string {
	for _, choice := range k.Choices {
		if m.chose(choice[0], choice[1]) {
			return []string{choice[2]}
		}
	}
	return nil
}

var quadratureRules = []string{"rectangle", "trapezoid", "simpson", "gauss"}

func (m *oldMethod) setEstimator() {
	switch {
	case m.has("metropolis") && m.chose("proposal", ""):
		m.whole = `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t), \quad ` +
			`\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
	case m.has("stratified"):
		m.average.Sum = func(term func(string) string) string {
			return `\sum_k \frac{p_k}{n_k} ` + m.average.Series(term, "n_k", "{ki}")
		}
	case slices.ContainsFunc(quadratureRules, m.has):
		m.average.Sum = func(term func(string) string) string {
			return `\sum_i a_i\,` + term("x_i")
		}
	}

	m.account.Weighted = m.average.Weighted
	if m.whole != "" {
		m.account.Mean(m.whole)
	} else {
		m.account.SetAverage(m.average)
	}
}
