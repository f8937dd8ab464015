package report

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/results"
)

// account tells how one method works, in Markdown.
type account struct {
	Lead, Estimator string
	Settings        []string
}

// recipe is a method with what its estimator depends on.
type recipe struct {
	results.Method
	factors, intervals bool
}

// part returns the entry of a table under a key, or nil.
func part(table results.Definition, key string) *results.Definition {
	if i := slices.IndexFunc(table.Parts, func(d results.Definition) bool { return setting.Keyword(d.Name) == key }); i >= 0 {
		return &table.Parts[i]
	}
	return nil
}

func (r recipe) option(key string) *results.Definition {
	return part(results.Definition{Parts: r.Options}, key)
}

func (r recipe) chose(key, choice string) bool {
	return r.option(key) != nil && setting.Canonical(r.option(key).Formula) == choice
}

func (r recipe) has(kinds ...string) bool {
	return slices.ContainsFunc(r.Kinds, func(kind string) bool { return slices.Contains(kinds, kind) })
}

func isFactor(d results.Definition) bool {
	return slices.Contains(compiler.FactorKeys, setting.Keyword(d.Name))
}

// memory holds what has been said.
type memory map[string]bool

// fresh returns the phrases that have not, and remembers them.
func (said memory) fresh(phrases []string) (news []string) {
	for _, phrase := range phrases {
		if phrase = strings.TrimSpace(phrase); phrase != "" && !said[phrase] {
			news, said[phrase] = append(news, phrase), true
		}
	}
	return news
}

// accounts explains each kind, and shows each estimator, only once.
func (n notation) accounts() (all []account, weighted bool) {
	told, shownBy := memory{}, map[string]string{}
	for _, method := range n.experiment.Methods {
		r := recipe{method, len(n.experiment.Factors) > 0, n.HasInterval(n.experiment.Target)}
		if own := r.option("target"); own != nil {
			r.factors, r.intervals = slices.ContainsFunc(own.Parts, isFactor), n.HasInterval(own.Parts)
		}
		name := plaintext.Markdown(strings.TrimSpace(r.Name))
		sentences := []string{"**" + name + "**."}
		if r.Name != strings.Join(r.Kinds, "+") {
			sentences[0] = "**" + name + "** (" + strings.Join(r.Kinds, " + ") + ")."
		}
		sentences = append(sentences, told.fresh(strings.SplitAfter(plaintext.Markdown(strings.Join(r.explanations(), " ")+" "), ". "))...)
		if len(sentences) == 1 && len(r.Kinds) > 1 {
			sentences = append(sentences, "Combines those kinds.")
		}
		if r.Deterministic {
			sentences = append(sentences, "It is not random, so it runs only once.")
		}
		a, estimator := account{Settings: n.settings(r)}, r.estimator(n.answer)
		if earlier := shownBy[estimator]; earlier != "" {
			sentences = append(sentences, "The formula is the same as for *"+earlier+"*.")
		} else {
			a.Estimator, shownBy[estimator] = displayMaths(estimator), name
			if symbols := told.fresh(r.symbols()); symbols != nil {
				a.Estimator += "\n\nHere " + source.Join(symbols, "and") + "."
			}
		}
		a.Lead, weighted = strings.Join(sentences, " "), weighted || r.weighted() || r.has("rejection", "metropolis")
		all = append(all, a)
	}
	return all, weighted
}

func (r recipe) explanations() (sentences []string) {
	for _, kind := range methods.Kinds() {
		if kind.Name == "plain" && r.has("plain") && r.weighted() {
			sentences = append(sentences, "Draws n independent points, from the variables' own laws unless there is a proposal, and weights them for any factor or interval.")
		} else if r.has(kind.Name) {
			sentences = append(sentences, kind.Summary)
		}
	}
	if r.has("stratified") && r.has("antithetic") {
		sentences = append(sentences, "Each pair is mirrored within its own stratum.")
	}
	switch {
	case r.chose("tuner", "cross-entropy"):
		sentences = append(sentences, "A pilot tunes the proposal by the cross-entropy method, which fits it to target × |integrand|.")
	case r.option("tune") != nil:
		sentences = append(sentences, "A pilot tunes the proposal by Robbins–Monro steps down the gradient of the estimator's second moment, and averages the later ones.")
	case r.chose("generator", "minstd"):
		sentences = append(sentences, "Its uniforms come from the historical generator x ← 16807·x mod (2³¹ − 1).")
	}
	if r.chose("allocation", "optimal") {
		sentences = append(sentences, "A pilot measures each stratum's standard deviation, and the points are shared in proportion to that times its probability (Neyman).")
	}
	if r.piloted() {
		sentences = append(sentences, "The pilot counts towards n, but stays out of the estimate.")
	}
	return sentences
}

// settings lists the method's options, and the proposal that it takes from the file.
func (n notation) settings(r recipe) (lines []string) {
	options := r.Options
	if r.option("proposal") == nil && len(n.experiment.Proposal) > 0 && r.has("importance", "self-normalized", "rejection", "sir") {
		options = slices.Insert(slices.Clone(options), 0, results.Definition{Name: "proposal", Parts: n.experiment.Proposal})
	}
	var plain []string
	for _, option := range options {
		if line := n.setting(option); line != "" {
			lines = append(lines, line)
		} else {
			plain = append(plain, mathsOr("", option.Name+" = "+option.Formula))
		}
	}
	if plain != nil {
		lines = append(lines, "Settings: "+strings.Join(plain, ", "))
	}
	return lines
}

// setting returns "" for an option that holds no formulas.
func (n notation) setting(option results.Definition) string {
	list := func(lead string, write func(results.Definition) string) string {
		return lead + ": " + strings.Join(each(option.Parts, write), "; ")
	}
	switch option.Name {
	case "proposal":
		return list("Proposal", n.variable)
	case "target":
		return list("Its own target", func(d results.Definition) string {
			if isFactor(d) {
				return plaintext.Markdown(d.Name) + " " + n.formula(d.Formula)
			}
			return n.variable(d)
		})
	case "conditionals":
		return list("Conditionals", func(d results.Definition) string {
			return mathsOr(n.Variable(d, ` \mid \text{the rest}`), d.Name+" ~ "+d.Formula)
		})
	case "integrand":
		if option.Parts == nil {
			return "Its own integrand: " + n.formula(option.Formula)
		}
		return list("Its own integrands", func(d results.Definition) string { return n.formula(d.Formula) + " for " + plaintext.Code(d.Name) })
	case "controls":
		if part(option, "formula") != nil { // a lone table
			option.Parts = []results.Definition{option}
		}
		return list("Control", n.control)
	case "tune":
		return list("Tuned", n.tuned)
	}
	return ""
}

// described joins the parts of a table that are there, each after its words.
func (n notation) described(d results.Definition, wordsAndKeys ...string) (text string) {
	for pair := range slices.Chunk(wordsAndKeys, 2) {
		if value := part(d, pair[1]); value != nil {
			text += pair[0] + n.formula(value.Formula)
		}
	}
	return text
}

func (n notation) control(d results.Definition) string {
	return n.described(d, "", "formula", ", whose mean is ", "mean", ", with the coefficient ", "coefficient")
}

func (n notation) tuned(d results.Definition) string {
	if d.Parts == nil {
		d.Parts = []results.Definition{{Name: "start", Formula: d.Formula}}
	}
	return inlineMaths(typeset.Name(d.Name)) + n.described(d, ", starting at ", "start", ", at least ", "min", ", at most ", "max")
}
