package resolve

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file words the faults of names: one that is unknown, one that cannot be called, and a cycle.

// EstimateRemedy leads from a summary of one random number, in an integrand, to the key that takes it.
// It is a format for an example.
const EstimateRemedy = `for a summary across the draws use the key estimate, as in estimate = "%s"`

// UnknownName returns the problem of a name whose Value is Unknown.
func (n *Names) UnknownName(e *formula.Name) *source.Problem {
	problem := source.Errorf(e.At, "unknown name %s", e.Name)
	remedy := n.likelyMeaning(e.Name)
	if remedy != "" {
		return problem.Fix("%s", remedy)
	}
	return problem.Fix("declare it under [params], [target] or [let]").Suggest(e.Name, n.sortedNames())
}

// likelyMeaning returns the remedy for the common ways of coming to write an unknown name, or "".
func (n *Names) likelyMeaning(name string) string {
	// The name of a law that is this short, such as t or beta, is more likely a parameter that was never declared.
	const longestAmbiguousLaw = 5

	lower := strings.ToLower(name)
	stem := strings.TrimRight(name, "0123456789")
	digits := name[len(stem):]
	vector := strings.TrimSuffix(stem, "_")
	_, width := utf8.DecodeRuneInString(name)
	initial := name[:width]
	rest := name[width:]

	switch {
	case n.lowerCase[lower]: // the nearest name is the remedy
		return ""
	case n.byName[stem] != nil: // a copy from a PDF loses its superscripts
		return fmt.Sprintf("write %s^%s for a power, or %[1]s[%[2]s] for an element", stem, digits)
	case digits != "" && n.byName[vector] != nil:
		return fmt.Sprintf("write %s[%s] for an element", vector, digits)
	case (n.byName[initial] != nil || initial == "π") && n.byName[rest] != nil:
		return fmt.Sprintf("write products with *, as in %s * %s", initial, rest)
	case DrawOf(n.Processes, name) != nil:
		return "a draw belongs to one step of its process; to use it outside, carry it under start and next"
	case name == "E":
		return "the constant is e; for an expectation write the formula alone, since mcrun takes its mean"
	case name == "n":
		return "formulas cannot see the budget n; declare a name of your own under [params]"
	case findLaw(name) != nil && len(lower) > longestAmbiguousLaw:
		return "a law takes its arguments in round brackets: " + findLaw(name).Usage()
	}
	return ""
}

// NotCallable returns the problem of a call that has no meaning. isLocal says that a local value has its name.
func (n *Names) NotCallable(e *formula.Call, isLocal bool) *source.Problem {
	declared := n.inEitherSpelling(e.Name)
	switch {
	case isSlipForF(e, declared):
		return source.Errorf(e.At, "f is not a function").
			Fix(`define it as one, as in f = "t -> t^2", or write f alone`)
	case declared == nil && n.builtIns.HasSummary(e.Name): // E(x) or P(x > 3) in an integrand
		const remedy = "as an integrand write the formula alone, since mcrun takes its mean; " + EstimateRemedy
		return source.Errorf(e.At, "%s goes across the draws, and here everything is within one draw", e.Name).
			Fix(remedy, formula.Print(e))
	case declared != nil || isLocal || IsConstant(e.Name) || e.Name == "π":
		return source.Errorf(e.At, "%s is not a function", e.Name).
			Fix("write %s * (…) for a product, or %s[…] for an element", e.Name, e.Name)
	}
	return n.unknownFunction(e)
}

func (n *Names) unknownFunction(e *formula.Call) *source.Problem {
	problem := source.Errorf(e.At, "unknown function or law %s", e.Name)
	remedy := dialect.Function(e.Name)
	if remedy != "" {
		if len(e.Name) == 1 { // one letter may as well be a function that the user has yet to define
			remedy += "; or define it under [let]"
		}
		return problem.Fix("%s", remedy)
	}

	builtIns := n.builtIns.FunctionNames()
	for _, family := range law.Families {
		builtIns = append(builtIns, family.Name)
	}
	if meant, ok := source.Mistyped(e.Name, builtIns); ok && !dialect.MeansSomethingElse(e.Name) {
		return problem.Fix("did you mean %s?", meant)
	}

	var own []string
	for _, name := range n.sortedNames() {
		if _, ok := n.byName[name].Root.(*formula.Lambda); ok {
			own = append(own, name)
		}
	}
	own = append(own, n.goFunctions...)
	return problem.Fix(`see mcrun list functions, or define it under [let], as in %s = "t -> t^2"`, e.Name).
		Suggest(e.Name, own)
}

func (n *Names) sortedNames() []string { return slices.Sorted(maps.Keys(n.byName)) }

// Cycle returns the problem of definitions of which each needs the next, and the last the first.
// It starts at the one that comes first in the file, so that it reads the same wherever the cycle was entered.
func Cycle(cycle []*Binding) *source.Problem {
	first := slices.Index(cycle, slices.MinFunc(cycle, ByPlace))
	var names []string
	for _, b := range slices.Concat(cycle[first:], cycle[:first+1]) {
		names = append(names, b.Name)
	}
	return source.Errorf(cycle[first].At, "these definitions form a cycle: %s", strings.Join(names, " → ")).
		Fix("define one of them without the others")
}
