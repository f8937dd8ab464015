package typeset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// Recursion writes a process in Markdown, as a textbook would: x₀ = 0, and for k = 1, 2, … xₖ = xₖ₋₁ + zₖ.
// It returns what starts it, the lines of a step, and what ends it.
func (n *Notation) Recursion(p results.Process) (opening string, step []string, closing string) {
	k := n.Unused("k", "t", "j", "m", "i")
	if p.Count != "" {
		k = Name(p.Count)
	}
	// at returns the notation in which the state has that subscript, and the names of a step that of the step.
	at := func(state string) *Notation {
		s := n.at("")
		for _, d := range p.Start {
			s.stepOf[d.Name] = state
		}
		for _, d := range slices.Concat(p.Draw, p.Let) {
			s.stepOf[d.Name] = k
		}
		return &Notation{s, n.Experiment}
	}
	first, before, after := at("0"), at(k+" - 1"), at(k)
	assign := func(left, right *Notation, d results.Definition, relation string) string {
		if value := right.Formula(d.Formula); value != "" {
			return MathsOr(left.symbol(d.Name)+" "+relation+" "+value, "")
		}
		return MathsOr("", d.Name+" = "+d.Formula)
	}
	starts := Each(p.Start, func(d results.Definition) string {
		if call, ok := parse(d.Formula).(*formula.Call); ok && makesLaw(call.Name) {
			return assign(first, first, d, `\sim`)
		}
		return assign(first, first, d, "=")
	})
	counted := k + ` = 1, 2, \ldots`
	if p.Steps != "" {
		counted = k + ` = 1, \ldots, ` + cmp.Or(n.Formula(p.Steps), `\ldots`)
	}
	opening = "From " + strings.Join(starts, ", ") + ", for " + Inline(counted)
	step = slices.Concat(
		Each(p.Draw, func(d results.Definition) string { return assign(after, before, d, `\sim`) }),
		Each(p.Let, func(d results.Definition) string { return assign(after, before, d, "=") }),
		Each(p.Next, func(d results.Definition) string { return assign(after, before, d, "=") }),
		Each(p.Factors, func(d results.Definition) string {
			if d.Name == "given" {
				return "given that " + after.Condition(d.Formula)
			}
			return "with the " + plaintext.Markdown(strings.ReplaceAll(d.Name, "_", "-")) + " " + after.Maths(d.Formula)
		}),
	)
	if closing = "Elsewhere, a name of the state stands for its last value."; p.Until != "" {
		closing = "It stops as soon as " + after.Condition(p.Until) + ". " + closing
	}
	return opening, step, closing
}

// Condition returns a formula that is true or false.
func (n *Notation) Condition(typed string) string {
	return MathsOr(n.set(typed, func(e formula.Expr) string { return n.condition(e).tex }), typed)
}

// at returns the Setter that gives every state that subscript.
func (s *Setter) at(step string) *Setter {
	then := *s
	then.stepOf, then.across = map[string]string{}, false
	for _, name := range s.states {
		then.stepOf[name] = step
	}
	return &then
}

// symbol typesets a name, with the number of its step if it belongs to one.
func (s *Setter) symbol(name string) string {
	switch step := s.stepOf[name]; {
	case step == "":
		return Name(name)
	case strings.HasSuffix(Name(name), "}") && strings.Contains(Name(name), "_{"):
		return strings.TrimSuffix(Name(name), "}") + ",\\," + step + "}"
	default:
		return Name(name) + "_{" + step + "}"
	}
}

// ProcessFactors lists the factors of all the steps.
func ProcessFactors(e *results.Experiment) (factors []results.Definition) {
	for _, p := range e.Processes {
		factors = append(factors, p.Factors...)
	}
	return factors
}
