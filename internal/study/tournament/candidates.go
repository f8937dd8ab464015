package tournament

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/adaptive"
	"github.com/mcrun/mcrun/internal/method/hamiltonian"
	"github.com/mcrun/mcrun/internal/method/independent"
	"github.com/mcrun/mcrun/internal/method/metropolis"
	"github.com/mcrun/mcrun/internal/method/qmc"
	"github.com/mcrun/mcrun/internal/method/smc"
	"github.com/mcrun/mcrun/internal/method/stratified"
	"github.com/mcrun/mcrun/internal/method/subset"
	"github.com/mcrun/mcrun/internal/method/vegas"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// candidate is a method that needs no input.
type candidate struct {
	parts []method.Part
	// forFactors says that it is only for a target with a factor.
	forFactors bool
	// because says what about a problem makes it win. It is "" for a learnt mixture, whose reason depends on what that
	// has learnt.
	because string
	// alsoEven says that it gains from a point set as well.
	alsoEven bool
	// optionsInWords describes any options that it sets, for a sentence, as in "156 strata".
	optionsInWords string
}

const (
	becauseSmooth = "the integrand depends gently enough on few enough variables " +
		"for the errors of evenly spread points to cancel"
	becauseOneVariable = "one variable decides most of the integrand, which hardly varies within a narrow stratum of it"
	becauseProduct     = "the integrand is nearly a product of functions of one variable, " +
		"each of which a histogram can follow"
)

// plainCandidate runs if no other is sound.
var plainCandidate = candidate{
	parts:   defaults(&independent.Plain),
	because: "nothing in the problem gives another method a hold",
}

// candidates play in the heats. Where errors tie, the earlier wins.
// Those that another always matches are left out: faure, rejection, sir and hmc.
var candidates = []candidate{
	plainCandidate,
	{
		parts:   defaults(&independent.Antithetic),
		because: "the integrand rises where its mirror image falls, so that pairs cancel",
	},
	{
		parts:   defaults(&qmc.LHS),
		because: "the integrand is nearly a sum of functions of one variable, whose variance the slices remove",
	},
	{parts: defaults(&stratified.Kind), because: becauseOneVariable},
	{
		parts: defaults(&stratified.Kind, &independent.Antithetic),
		because: "the integrand is nearly straight within a narrow stratum of one variable, " +
			"so that a mirrored pair all but integrates it",
	},
	{parts: defaults(&qmc.Sobol), because: becauseSmooth},
	{parts: defaults(&qmc.Halton), because: becauseSmooth},
	{parts: defaults(&qmc.Niederreiter), because: becauseSmooth},
	{parts: defaults(&qmc.Lattice), because: becauseSmooth},
	{parts: defaults(&vegas.Kind), because: becauseProduct},
	{parts: defaults(&vegas.Kind, &qmc.Sobol), because: becauseProduct, alsoEven: true},
	{parts: defaults(&adaptive.Kind)},
	{parts: defaults(&adaptive.Kind, &qmc.Sobol), alsoEven: true},
	{
		parts:   defaults(&subset.Kind),
		because: "the event is rare, and has a shape that levels can approach but that no mixture fits",
	},
	{
		parts:      defaults(&smc.Kind),
		forFactors: true,
		because:    "the factors are too sharp to be met at once, and particles can take them on by stages",
	},
	{
		parts:      defaults(&metropolis.Kind),
		forFactors: true,
		because:    "the target is far narrower than the variables' own laws, and small steps stay within it",
	},
	{
		parts:      defaults(&hamiltonian.NUTS),
		forFactors: true,
		because: "the target is smooth, but too far from a bell for one proposal, " +
			"and its gradient shows the way through it",
	},
}

const searchInWords = "a search for separate parts"

// reserves enter after the final, and only if the search of the target finds several modes or causes.
var reserves = []candidate{
	{parts: []method.Part{adaptive.WithSearch()}, optionsInWords: searchInWords},
	{parts: []method.Part{adaptive.WithSearch(), qmc.Sobol.Default()}, optionsInWords: searchInWords, alsoEven: true},
}

// defaults returns some kinds with every option left out.
func defaults(kinds ...*method.Kind) []method.Part {
	var parts []method.Part
	for _, kind := range kinds {
		parts = append(parts, kind.Default())
	}
	return parts
}

// thickStratum is a number of points with which a stratum can measure its own variance.
const thickStratum = 64

// suitable returns the candidates that are worth compiling in the place of auto, for trials of the size n.
//
// A lone trial must give its own error bar, and the default strata of two points cannot be trusted to. One of them may
// hold all the variance, as in a tail or at a jump, and if its points agree by chance the error all but vanishes.
// So thick strata take their place, without pairs: what those leave of a tail's variance is too skewed to measure.
// Under a tolerance even these could be thin when the trial stops.
func suitable(auto *model.Method, n int64) []candidate {
	hasFactor := auto.Traits.SelfNormalized // auto stands in as plain sampling, which has no other reason to be
	isLone := auto.Problem.Replicates == 1

	var some []candidate
	for _, c := range candidates {
		lacksFactor := c.forFactors && !hasFactor
		isTooThin := isLone && c.isStratified()
		if !lacksFactor && !isTooThin {
			some = append(some, c)
		}
	}

	strata := n / thickStratum
	if isLone && strata > 1 && auto.Problem.Tolerance == nil {
		some = append(some, candidate{
			parts:          []method.Part{stratified.WithStrata(strata)},
			optionsInWords: digits.Count(strata) + " strata",
			because:        becauseOneVariable,
		})
	}
	return some
}

func (c candidate) isStratified() bool {
	return slices.ContainsFunc(c.parts, func(p method.Part) bool { return p.Kind == &stratified.Kind })
}

// kind returns its kinds as a file would join them, such as vegas+sobol.
func (c candidate) kind() string {
	var names []string
	for _, part := range c.parts {
		names = append(names, part.Kind.Name)
	}
	return strings.Join(names, "+")
}

// name is its kind with the names of its options, such as "adaptive with search". It also keys its random numbers.
func (c candidate) name() string {
	name := c.kind()
	for _, part := range c.parts {
		for _, option := range part.Written {
			name += " with " + option.Name
		}
	}
	return name
}

// table writes it as a file would state it, for the report to show.
func (c candidate) table() string {
	table := fmt.Sprintf("[[method]]\nkind = %q", c.kind())
	for _, part := range c.parts {
		for _, option := range part.Written {
			table += "\n" + option.Name + " = " + option.Formula
		}
	}
	return table
}
