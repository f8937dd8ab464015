package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// This file has the tools that generate problems with known answers. Each family has hard members, which are meant to
// fool a method, and sound ones, whose summands have a finite fourth moment and whose every region is drawn often.

// puzzle is one generated problem, as pieces of an experiment file.
type puzzle struct {
	integrand string
	target    string
	answer    float64
	// methods are tried besides plain, adaptive and auto, which every puzzle gets.
	methods []string
}

// andProcess parts a puzzle's variables from the keys of its process, if it has one.
const andProcess = "; process: "

// generator draws a puzzle's parameters. A change in the order of its draws gives other puzzles.
type generator struct {
	*rand.Rand
	hard bool
}

// between is uniform on the first range for a hard puzzle, and on the second for a sound one.
func (g generator) between(hardLow, hardHigh, soundLow, soundHigh float64) float64 {
	if g.hard {
		return g.uniform(hardLow, hardHigh)
	}
	return g.uniform(soundLow, soundHigh)
}

func (g generator) uniform(low, high float64) float64 { return low + (high-low)*g.Float64() }

func (g generator) oneOf(counts ...int) int { return counts[g.IntN(len(counts))] }

// heads tosses a fair coin.
func (g generator) heads() bool { return g.IntN(2) == 0 }

// The methods that need nothing from the puzzle, as an experiment file writes them.
const (
	plainMethod      = "{ kind = 'plain' }"
	adaptiveMethod   = "{ kind = 'adaptive' }"
	searchingMethod  = "{ kind = 'adaptive', search = true }"
	antitheticMethod = "{ kind = 'antithetic' }"
	autoMethod       = "{ kind = 'auto' }"
	hmcMethod        = "{ kind = 'hmc' }"
	lhsMethod        = "{ kind = 'lhs' }"
	metropolisMethod = "{ kind = 'metropolis' }"
	nutsMethod       = "{ kind = 'nuts' }"
	smcMethod        = "{ kind = 'smc' }"
	sobolMethod      = "{ kind = 'sobol' }"
	subsetMethod     = "{ kind = 'subset' }"
	vegasMethod      = "{ kind = 'vegas' }"
)

// pointMethods change only where the uniform points lie, and so suit any integrand.
var pointMethods = []string{
	antitheticMethod,
	"{ kind = 'stratified' }",
	lhsMethod,
	sobolMethod,
	vegasMethod,
	"{ kind = ['vegas', 'sobol'] }",
}

// withProposal writes a method of each kind, all with the same proposal.
func withProposal(proposal string, kinds ...string) []string {
	var methods []string
	for _, kind := range kinds {
		methods = append(methods, fmt.Sprintf("{ kind = '%s', proposal = { %s } }", kind, proposal))
	}
	return methods
}

// withTunedProposal writes three ways to tune a proposal's parameters, from the starting values in tune.
func withTunedProposal(proposal, tune string) []string {
	variants := []string{
		"name = 'tuned', kind = 'importance'",
		"name = 'cross-entropy', kind = 'importance', tuner = 'cross-entropy'",
		"name = 'tuned sobol', kind = 'importance+sobol'",
	}
	var methods []string
	for _, options := range variants {
		methods = append(methods, fmt.Sprintf("{ %s, proposal = { %s }, tune = { %s } }", options, proposal, tune))
	}
	return methods
}

// disguised mirrors or shifts an integrand, or adds variables to it that have nothing to do with its trouble. One
// puzzle in four is left as it is. All get the pointMethods too.
func (g generator) disguised(p puzzle) puzzle {
	switch g.IntN(4) {
	case 0:
		p.integrand = "-(" + p.integrand + ")"
		p.answer = -p.answer
	case 1:
		p.integrand = "1e6 - (" + p.integrand + ")"
		p.answer = 1e6 - p.answer
	case 2:
		p.integrand += " + mean(other)"
		p.target += fmt.Sprintf(", other = 'iid(%d, normal(0, 1))'", g.oneOf(2, 5, 20))
	}
	p.methods = append(p.methods, pointMethods...)
	return p
}

// standardNormals declares z as a vector of so many independent standard normals.
func standardNormals(size int) string {
	return fmt.Sprintf("z = 'iid(%d, normal(0, 1))'", size)
}

// normalDensity is the density at x of the normal law with the mean 0.
func normalDensity(x, sd float64) float64 {
	return math.Exp(-x*x/(2*sd*sd)) / (sd * math.Sqrt(2*math.Pi))
}

// bumpEvidence is the mean, under a standard normal prior in so many dimensions, of a likelihood that is a normal
// density with the centre c and the width w in each. Each dimension gives a factor N(c; 0, 1 + w²), and has the
// posterior mean c / (1 + w²).
func bumpEvidence(centre, width float64, dimensions int) float64 {
	return math.Pow(normalDensity(centre, math.Hypot(1, width)), float64(dimensions))
}

// eitherTail is P(X > a or Y > b) for independent standard normals.
func eitherTail(a, b float64) float64 {
	return upperTail(a) + upperTail(b) - upperTail(a)*upperTail(b)
}
