package tournament

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// WithSearch follows the kind of a candidate that has the option search = true.
const WithSearch = " with search"

// candidate is a method that needs no input.
type candidate struct {
	kind string
	// forFactors says that it is only for a target with a factor.
	forFactors bool
	// searches says that it takes the option search = true if the problem has several modes or causes.
	searches bool
	// because says what about a problem makes it win. evenly says that it gains from a point set as well.
	because func(f facts) string
	evenly  bool
}

// facts are what the tournament has shown of the problem's first estimand.
type facts struct {
	// probability is that of an event, or NaN.
	probability float64
	factors     bool
	// parts are those that the winner's mixture has.
	parts float64
}

func always(reason string) func(facts) string { return func(facts) string { return reason } }

var smooth = always("the integrand depends gently enough on few enough variables for the errors of evenly spread points to cancel")

var product = always("the integrand is nearly a product of functions of one variable, each of which a histogram can follow")

// Where errors tie, the earlier wins. Those that another always matches are left out: faure, rejection, sir and hmc.
var candidates = []candidate{
	{kind: "plain", because: always("nothing in the problem gives another method a hold")},
	{kind: "antithetic", because: always("the integrand rises where its mirror image falls, so that pairs cancel")},
	{kind: "lhs", because: always("the integrand is nearly a sum of functions of one variable, whose variance the slices remove")},
	{kind: "stratified", because: always("one variable decides most of the integrand, which hardly varies within a narrow stratum of it")},
	{kind: "stratified+antithetic", because: always("the integrand is nearly straight within a narrow stratum of one variable, so that a mirrored pair all but integrates it")},
	{kind: "sobol", because: smooth},
	{kind: "halton", because: smooth},
	{kind: "niederreiter", because: smooth},
	{kind: "lattice", because: smooth},
	{kind: "vegas", because: product},
	{kind: "vegas+sobol", because: product, evenly: true},
	{kind: "adaptive", searches: true, because: concentrated},
	{kind: "adaptive+sobol", searches: true, because: concentrated, evenly: true},
	{kind: "subset", because: always("the event is rare, and has a shape that levels can approach but that no mixture fits")},
	{kind: "smc", forFactors: true, because: always("the factors are too sharp to be met at once, and particles can take them on by stages")},
	{kind: "metropolis", forFactors: true, because: always("the target is far narrower than the variables' own laws, and small steps stay within it")},
	{kind: "nuts", forFactors: true, because: always("the target is smooth, but too far from a bell for one proposal, and its gradient shows the way through it")},
}

func concentrated(f facts) string {
	parts := "one part"
	if f.parts >= 1.5 {
		parts = fmt.Sprintf("about %.0f parts", f.parts)
	}
	switch {
	case f.factors:
		return "the target is narrower than the variables' own laws, and a learnt mixture fits what matters of it with " + parts
	case f.probability < 0.05:
		return "the event is rare, at about " + digits.Significant(f.probability, 2) + ", and has " + parts + " into which a learnt mixture puts most of its draws"
	}
	return "the integrand has its mass in " + parts + " of the space, which a learnt mixture follows"
}

// reason says in a sentence why the winner has won.
func (t *tournament) reason(winner *entrant) string {
	switch {
	case winner == nil:
		return "No candidate was free of doubt, so plain sampling runs, with its warnings."
	case len(winner.rows) == 0:
		return "Nothing that is estimated is random, so plain sampling runs."
	}
	first, plain := winner.rows[0], t.plain()
	if winner != plain && plain.out == "" && plain.logError < winner.logError+math.Log(clearGain) {
		return winner.kind + " had the least error, but nothing in the problem lets any candidate gain much on plain sampling."
	}
	f := facts{math.NaN(), plain.method.Traits.SelfNormalized, first.Details.Named[trial.Components].Float64()}
	if bound := first.Source.Bounds[first.Index]; bound != 0 {
		f.probability = first.Pooled.Value / bound
	}
	sentence := winner.kind + " won because " + winner.because(f)
	if winner.evenly {
		sentence += "; evenly spread points then cancel much of the error that is left"
	}
	return sentence + "."
}

// clearGain is a ratio of errors that the noise of a few trials hardly explains.
const clearGain = 2

func (t *tournament) plain() *entrant {
	return t.entrants[slices.IndexFunc(t.entrants, func(e *entrant) bool { return e.kind == candidates[0].kind })]
}
