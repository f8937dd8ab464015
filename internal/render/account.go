package render

import (
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/upgrade"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// account tells how one method works, in Markdown.
type account struct {
	Lead, Estimator string
	Settings        []string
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

// accounts gives each sentence, and shows each estimator, only once.
func (n notation) accounts() (all []account, weighted bool) {
	told, shownBy := memory{}, map[string]string{}
	for _, method := range n.Experiment.Methods {
		own, name := accountOf(n.Experiment, method), plaintext.Markdown(strings.TrimSpace(method.Name))
		sentences := []string{"**" + name + "**."}
		if method.Name != strings.Join(method.Kinds, "+") {
			sentences[0] = "**" + name + "** (" + strings.Join(method.Kinds, " + ") + ")."
		}
		sentences = append(sentences, told.fresh(strings.SplitAfter(plaintext.Markdown(own.Prose+" "), ". "))...)
		if len(sentences) == 1 && len(method.Kinds) > 1 {
			sentences = append(sentences, "Combines those kinds.")
		}
		if method.Deterministic {
			sentences = append(sentences, "It is not random, so it runs only once.")
		}
		a := account{Settings: own.Settings}
		if earlier := shownBy[own.Estimator]; earlier != "" {
			sentences = append(sentences, "The formula is the same as for *"+earlier+"*.")
		} else {
			a.Estimator, shownBy[own.Estimator] = displayMaths(`\hat{`+n.answer+`} = `+own.Estimator), name
			if symbols := told.fresh(own.Symbols); symbols != nil {
				a.Estimator += "\n\nHere " + source.Join(symbols, "and") + "."
			}
		}
		a.Lead, weighted = strings.Join(sentences, " "), weighted || own.Weighted
		all = append(all, a)
	}
	return all, weighted
}

func accountOf(e *results.Experiment, m results.Method) *results.Account {
	if m.Account == nil {
		return upgrade.Account(e, m)
	}
	return m.Account
}
