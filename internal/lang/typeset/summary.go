package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// summaryHeads are the textbook's symbols for the summaries across the draws.
var summaryHeads = map[string]string{
	"mean": `\mathrm{E}`, "e": `\mathrm{E}`, "p": `\mathrm{P}`, "var": `\mathrm{Var}`, "sd": `\mathrm{SD}`, "cov": `\mathrm{Cov}`, "cor": `\mathrm{Cor}`,
	"skewness": `\mathrm{Skew}`, "kurtosis": `\mathrm{Kurt}`, "median": `\mathrm{Median}`, "quantile": `\mathrm{Q}`, "shortfall": `\mathrm{ES}`,
}

// Estimate typesets a formula of summaries, such as E[x | x > 3] / SD(x).
func (s *Setter) Estimate(text string) string {
	across := *s
	across.across = true
	return across.Formula(text)
}

// summary is the notation of an outermost summary of random values.
func (s *Setter) summary(name string, e *formula.Call) (piece, bool) {
	head := summaryHeads[name]
	if !s.across || head == "" || !s.random(e, map[string]bool{}) {
		return piece{}, false
	}
	within, params := *s, [][]string{{"x", "v"}}
	if within.across = false; slices.Contains([]string{"cov", "cor", "quantile", "shortfall"}, name) {
		params = append(params, []string{"y", "p", "probs"})
	}
	args := bind(e.Args, append(params, []string{"given"}))
	if slices.ContainsFunc(args[:len(params)], func(arg formula.Argument) bool { return arg.Value == nil }) {
		return piece{}, false
	}
	body := within.value(args[0].Value).tex
	switch {
	case name == "quantile" || name == "shortfall":
		head += "_{" + within.script(args[1].Value) + "}"
	case len(params) == 2:
		body += ", " + within.value(args[1].Value).tex
	case strings.HasSuffix(head, "{P}") || strings.HasSuffix(head, "{E}") && isCondition(args[0].Value):
		head, body = `\mathrm{P}`, within.condition(args[0].Value).tex
	}
	if given := args[len(params)].Value; given != nil {
		body += ` \mid ` + within.condition(given).tex
	}
	if head == `\mathrm{E}` {
		return atom(head + fence("[", body, "]")), true
	}
	return atom(head + fence("(", body, ")")), true
}

// random reports whether a formula uses a variable of the target.
func (s *Setter) random(e formula.Expr, met map[string]bool) (found bool) {
	formula.EachName(e, func(name string) {
		if !met[name] {
			met[name] = true
			found = found || s.variables[name] || s.random(s.declared[name], met)
		}
	})
	return found
}
