package typeset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/pkg/results"
)

// Recursion writes a process as a textbook would: x₀ = 0, and for k = 1, 2, … xₖ = xₖ₋₁ + zₖ.
// It returns what starts it, the lines of a step, and what ends it.
func (n *Notation) Recursion(p results.Process) (opening Phrase, step []Phrase, closing Phrase) {
	counter := n.Unused("k", "t", "j", "m", "i")
	if p.Count != "" {
		counter = Name(p.Count)
	}
	first := n.inStep(p, counter, "0")
	before := n.inStep(p, counter, counter+" - 1")
	after := n.inStep(p, counter, counter)

	opening = append(first.starts(p), words(", for "), n.counting(p, counter))

	for _, d := range p.Draw {
		step = append(step, Phrase{assignment(after, before, d, `\sim`)})
	}
	for _, d := range slices.Concat(p.Let, p.Next) {
		step = append(step, Phrase{assignment(after, before, d, "=")})
	}
	for _, d := range p.Factors {
		step = append(step, after.stepFactor(d))
	}

	if p.Until != "" {
		closing = Phrase{words("It stops as soon as "), after.conditionSpan(p.Until), words(". ")}
	}
	closing = append(closing, words("Elsewhere, a name of the state stands for its last value."))
	return opening, step, closing
}

// inStep returns the notation in which the state has one subscript, and the names of a step that of the counter.
func (n *Notation) inStep(p results.Process, counter, stateSubscript string) *Notation {
	s := n.at("")
	for _, d := range p.Start {
		s.stepOf[d.Name] = stateSubscript
	}
	for _, d := range slices.Concat(p.Draw, p.Let) {
		s.stepOf[d.Name] = counter
	}
	return &Notation{Setter: s, Experiment: n.Experiment}
}

// starts says "From x₀ = 0, y₀ ∼ law".
func (n *Notation) starts(p results.Process) Phrase {
	phrase := Phrase{words("From ")}
	for i, d := range p.Start {
		if i > 0 {
			phrase = append(phrase, words(", "))
		}
		relation := "="
		if call, isCall := parse(d.Formula).(*formula.Call); isCall && makesLaw(call.Name) {
			relation = `\sim`
		}
		phrase = append(phrase, assignment(n, n, d, relation))
	}
	return phrase
}

// counting says "k = 1, 2, …", up to any number of steps.
func (n *Notation) counting(p results.Process, counter string) Span {
	if p.Steps == "" {
		return Span{Kind: MathsSpan, Text: counter + ` = 1, 2, \ldots`}
	}
	return Span{Kind: MathsSpan, Text: counter + ` = 1, \ldots, ` + cmp.Or(n.Formula(p.Steps), `\ldots`)}
}

// assignment writes a definition's name in one notation, and its formula in another.
func assignment(left, right *Notation, d results.Definition, relation string) Span {
	value := right.Formula(d.Formula)
	if value == "" {
		return SpanOr("", d.Name+" = "+d.Formula)
	}
	return SpanOr(left.symbol(d.Name)+" "+relation+" "+value, "")
}

func (n *Notation) stepFactor(d results.Definition) Phrase {
	if d.Name == "given" {
		return Phrase{words("given that "), n.conditionSpan(d.Formula)}
	}
	name := strings.ReplaceAll(d.Name, "_", "-")
	return Phrase{words("with the " + name + " "), SpanOr(n.Formula(d.Formula), d.Formula)}
}

// conditionSpan returns a formula that is true or false.
func (n *Notation) conditionSpan(typed string) Span {
	source := n.set(typed, func(e formula.Expr) string { return n.condition(e).tex })
	return SpanOr(source, typed)
}

// at returns the Setter that gives every state that subscript.
func (s *Setter) at(step string) *Setter {
	then := *s
	then.stepOf = map[string]string{}
	then.across = false
	for _, name := range s.states {
		then.stepOf[name] = step
	}
	return &then
}

// symbol typesets a name, with the number of its step if it belongs to one.
func (s *Setter) symbol(name string) string {
	written := Name(name)
	step := s.stepOf[name]
	switch {
	case step == "":
		return written
	case hasSubscript(written): // the step joins it, after a comma
		return strings.TrimSuffix(written, "}") + `,\,` + step + "}"
	}
	return written + "_{" + step + "}"
}

// hasSubscript reports whether TeX may end in one, and so cannot take another.
func hasSubscript(tex string) bool {
	return strings.HasSuffix(tex, "}") && strings.Contains(tex, "_{")
}

// ProcessFactors lists the factors of all the steps.
func ProcessFactors(e *results.Experiment) (factors []results.Definition) {
	for _, p := range e.Processes {
		factors = append(factors, p.Factors...)
	}
	return factors
}
