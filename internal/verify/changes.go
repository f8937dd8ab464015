package verify

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file says which changes of version touch which trials. It asks only the compiled experiment, never what a folder says of it.

// effect is how far two runs of one row differ, or may. Each includes those before it.
type effect int

const (
	sameBits effect = iota
	// lastDigits leaves the trials the same to ten digits.
	lastDigits
	// otherOwnErrors leaves only their estimates so.
	otherOwnErrors
	// otherDraws leaves only their distribution.
	otherDraws
)

// subject is what a change may touch: one method's trials for one quantity.
// Without a method it stands for the formulas alone, and without a quantity for all that the method computes.
type subject struct {
	experiment *model.Experiment
	method     *model.Method
	isSummary  bool
}

// trialChange is a change that a numerics version has brought.
type trialChange struct {
	numerics int
	effect   effect
	touches  func(subject) bool
}

// trialChanges are those of CHANGELOG.md, except for the corrections, which the compiled experiment lists itself.
var trialChanges = []trialChange{
	{2, lastDigits, usesLaw("gamma", "chisq", "beta", "t", "f", "dirichlet", "poisson", "binomial", "negative_binomial", "multinomial")},
	{2, lastDigits, uses(compiler.LongData)},
	{2, otherDraws, hasKind("vegas")},
	{2, otherDraws, func(s subject) bool { return hasKind("sir")(s) && s.hasTolerance() }},

	{3, lastDigits, uses(compiler.SumWithExponential)},
	{3, otherDraws, hasKind("adaptive", "auto")},
	// A formula of summaries that jumps has another error, by which a tolerance may stop a trial elsewhere.
	{3, otherOwnErrors, func(s subject) bool { return s.isSummary }},
	{3, otherDraws, func(s subject) bool { return s.hasTolerance() && hasSummary(s.experiment) }},
	// Draws are ranked in other cells and measured from other anchors, which a method that learns also follows.
	{3, otherDraws, func(s subject) bool { return uses(compiler.RankedSummary)(s) && (s.isSummary || s.learns()) }},
}

func uses(feature compiler.Feature) func(subject) bool {
	return func(s subject) bool { return s.experiment.Features[feature] }
}

func usesLaw(families ...string) func(subject) bool {
	return func(s subject) bool {
		return slices.ContainsFunc(families, func(family string) bool { return s.experiment.Features[compiler.LawFeature(family)] })
	}
}

func hasKind(kinds ...string) func(subject) bool {
	return func(s subject) bool {
		return s.method != nil && slices.ContainsFunc(s.method.Kinds, func(kind string) bool { return slices.Contains(kinds, kind) })
	}
}

func hasSummary(e *model.Experiment) bool {
	return slices.ContainsFunc(e.Description.Integrands, func(i results.Integrand) bool { return i.Summary })
}

// dependsOnProcessor holds for the one method whose nodes come from gonum.
var dependsOnProcessor = hasKind("gauss")

var hasLearningKind = hasKind("vegas", "adaptive", "rejection", "smc", "subset", "metropolis", "gibbs", "nuts", "hmc", "auto")

// learns reports whether a trial decides from its earlier draws where to draw next, or when to stop. A last digit may then send it elsewhere.
func (s subject) learns() bool {
	if s.method == nil {
		return false
	}
	hasPilot := slices.ContainsFunc(s.method.Options, func(option results.Definition) bool {
		return option.Name == "tune" || option.Name == "allocation"
	})
	return hasPilot || hasLearningKind(s) || s.hasTolerance()
}

func (s subject) hasTolerance() bool {
	return s.method != nil && s.experiment.Description.Tolerance != nil
}

// changedSince returns how far the trials that a numerics version has computed may differ from those of this one.
func (s subject) changedSince(numerics int) effect {
	if s.experiment.Corrections.Latest() > numerics || s.method != nil && s.method.Corrected > numerics {
		return otherDraws
	}
	greatest := sameBits
	for _, change := range trialChanges {
		if change.numerics <= numerics || !change.touches(s) {
			continue
		}
		if change.effect == lastDigits && s.learns() {
			return otherDraws
		}
		greatest = max(greatest, change.effect)
	}
	return greatest
}

// subjectOf returns that of a row of the new run, or of a whole method if the integrand is "".
func subjectOf(e *model.Experiment, method, integrand string) subject {
	s := subject{experiment: e}
	for _, point := range e.Points {
		for _, m := range point.Methods {
			// Whether a correction touches a method may depend on the swept values.
			if m.Name == method && (s.method == nil || m.Corrected > s.method.Corrected) {
				s.method = m
			}
		}
	}
	s.isSummary = slices.ContainsFunc(e.Description.Integrands, func(i results.Integrand) bool { return i.Name == integrand && i.Summary })
	return s
}
