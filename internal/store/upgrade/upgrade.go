// Package upgrade supplies what the result folders of older releases lack. It is frozen: it describes those releases, and no later kind belongs here.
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
	Name, Summary string
	// Whole is the estimator of a kind that stands alone. The others set parts of an average.
	Whole, Points, Integrand, Remark string
	Symbols                          [][2]string
	Weighted, Proposes               bool
	// Choices has sentences, each for an option with a value, or with any if that is empty. The first that applies is said.
	Choices [][3]string
}

var kinds = sync.OnceValue(func() (all []kind) {
	_ = json.Unmarshal(kindsFile, &all) // it is compiled in, and tested
	return all
})

// Account returns that of a method which mcrun 0.1 has stored.
func Account(e *results.Experiment, m results.Method) *results.Account {
	a := typeset.NewNotation(e).NewAccount(m)
	has := func(name string) bool { return slices.Contains(m.Kinds, name) }
	chose := func(key, value string) bool {
		return a.Option(key) != nil && (value == "" || keyword.Choice(a.Option(key).Formula) == value)
	}
	a.Plain, a.Paired = slices.Equal(m.Kinds, []string{"plain"}), has("antithetic")
	v := typeset.Average{Paired: a.Paired, Normalized: has("self-normalized"), Piloted: chose("tune", "") || has("vegas") || chose("allocation", "optimal")}
	v.Controls = a.ListTables("controls", "formula", "Control", "", "formula", ", whose mean is ", "mean", ", with the coefficient ", "coefficient")
	a.ListTuned("tune")
	a.List("conditionals", "Conditionals", func(d results.Definition) string { return a.LawGiven(d, ` \mid \text{the rest}`) })
	whole, remarks := "", []string{}
	for _, k := range kinds() {
		if !has(k.Name) {
			continue
		}
		a.Say(k.Summary)
		whole, v.Points, v.Integrand, v.Remark, v.Weighted = whole+k.Whole, v.Points+k.Points, v.Integrand+k.Integrand, v.Remark+k.Remark, v.Weighted || k.Weighted
		for _, symbol := range k.Symbols {
			a.Define(symbol[0], symbol[1])
		}
		if i := slices.IndexFunc(k.Choices, func(c [3]string) bool { return chose(c[0], c[1]) }); i >= 0 {
			remarks = append(remarks, k.Choices[i][2])
		}
		if k.Proposes {
			a.InheritProposal()
		}
	}
	if has("plain") && (v.Weighted || a.Factors || a.Intervals) {
		a.Sentences[0] = "Draws n independent points, from the variables' own laws unless there is a proposal, and weights them for any factor or interval."
	}
	if has("stratified") && a.Paired {
		a.Say("Each pair is mirrored within its own stratum.")
	}
	a.Sentences = append(a.Sentences, remarks...)
	switch {
	case has("metropolis") && chose("proposal", ""):
		whole = `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t), \quad \mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
	case has("stratified"):
		v.Sum = func(term func(string) string) string {
			return `\sum_k \frac{p_k}{n_k} ` + v.Series(term, "n_k", "{ki}")
		}
	case slices.ContainsFunc([]string{"rectangle", "trapezoid", "simpson", "gauss"}, has):
		v.Sum = func(term func(string) string) string { return `\sum_i a_i\,` + term("x_i") }
	}
	if a.Weighted = v.Weighted; whole != "" {
		a.Mean(whole)
	} else {
		a.SetAverage(v)
	}
	return a.Finish()
}
