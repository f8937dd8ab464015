package verify

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// mcrun's numerics version rises whenever a change makes some trials give other numbers. So the results of an older
// version may differ from a new run without having been edited. This file says which trials may differ, and how far.
//
// It asks only the compiled experiment, never what a folder says of it, since anyone may have edited that.

// effect is how far two runs of one row differ, or may. Each allows all that those before it do.
type effect int

const (
	// sameBits leaves the trials exactly the same.
	sameBits effect = iota
	// lastDigits leaves the trials the same to ten digits.
	lastDigits
	// otherOwnErrors leaves the trials' estimates the same to ten digits, but not the errors that they give themselves.
	otherOwnErrors
	// otherDraws gives other trials, from the same distribution.
	otherDraws
)

// subject is what a change may touch: one method's trials for one quantity.
type subject struct {
	experiment *model.Experiment
	// method is nil if the subject is the formulas alone.
	method *model.Method
	// isSummary says that the quantity is a formula of summaries. It is false for a method as a whole.
	isSummary bool
}

// trialChange says that, from a numerics version on, the subjects that it touches differ by up to its effect.
type trialChange struct {
	numerics int
	effect   effect
	touches  func(subject) bool
}

// trialChanges are those of CHANGELOG.md, except for the corrections, which the compiled experiment lists itself.
var trialChanges = []trialChange{
	{2, lastDigits, usesLaw("gamma", "chisq", "beta", "t", "f", "dirichlet")},
	{2, lastDigits, usesLaw("poisson", "binomial", "negative_binomial", "multinomial")},
	{2, lastDigits, uses(findings.LongData)},
	{2, otherDraws, hasKind("vegas")},
	{2, otherDraws, func(s subject) bool { return s.hasKind("sir") && s.hasTolerance() }},

	{3, lastDigits, uses(findings.SumWithExponential)},
	{3, otherDraws, hasKind("adaptive", "auto")},
	// The resampler rounds otherwise, so a very long trial may pick another particle.
	{3, otherDraws, hasKind("subset", "smc")},
	// That tuner climbs with another optimizer.
	{3, otherDraws, hasOption("tuner", "cross-entropy")},
	// A formula of summaries that jumps has another error, by which a tolerance may stop a trial elsewhere.
	{3, otherOwnErrors, func(s subject) bool { return s.isSummary }},
	{3, otherDraws, func(s subject) bool { return s.hasTolerance() && hasSummary(s.experiment) }},
	// Draws are ranked in other cells and measured from other anchors, which a method that learns also follows.
	{3, otherDraws, func(s subject) bool { return s.uses(findings.RankedSummary) && (s.isSummary || s.learns()) }},
}

// The next four functions build the commonest conditions of the table above.

func uses(feature findings.Feature) func(subject) bool {
	return func(s subject) bool { return s.uses(feature) }
}

func usesLaw(families ...string) func(subject) bool {
	return func(s subject) bool {
		for _, family := range families {
			if s.uses(findings.LawFeature(family)) {
				return true
			}
		}
		return false
	}
}

func hasKind(kinds ...string) func(subject) bool {
	return func(s subject) bool { return s.hasKind(kinds...) }
}

func hasOption(name, choice string) func(subject) bool {
	isChosen := func(option results.Definition) bool {
		return option.Name == name && keyword.Choice(option.Formula) == choice
	}
	return func(s subject) bool { return s.method != nil && slices.ContainsFunc(s.method.Options, isChosen) }
}

func (s subject) uses(feature findings.Feature) bool { return s.experiment.Features[feature] }

// hasKind reports whether its method has any of the kinds.
func (s subject) hasKind(kinds ...string) bool {
	if s.method == nil {
		return false
	}
	return slices.ContainsFunc(s.method.Kinds, func(kind string) bool { return slices.Contains(kinds, kind) })
}

func hasSummary(e *model.Experiment) bool {
	return slices.ContainsFunc(e.Description.Integrands, func(i results.Integrand) bool { return i.Summary })
}

// dependsOnProcessor reports whether the subject's bits may differ between processors.
// That holds for the one method whose nodes come from gonum.
func dependsOnProcessor(s subject) bool { return s.hasKind("gauss") }

var learningKinds = []string{
	"vegas", "adaptive", "rejection", "smc", "subset", "metropolis", "gibbs", "nuts", "hmc", "auto",
}

// learns reports whether a trial decides from its earlier draws where to draw next, or when to stop.
// A last digit may then send it elsewhere.
func (s subject) learns() bool {
	if s.method == nil {
		return false
	}
	hasPilot := slices.ContainsFunc(s.method.Options, func(option results.Definition) bool {
		return option.Name == "tune" || option.Name == "allocation"
	})
	return hasPilot || s.hasKind(learningKinds...) || s.hasTolerance()
}

func (s subject) hasTolerance() bool {
	return s.method != nil && s.experiment.Description.Tolerance != nil
}

// changedSince returns how far the trials that a numerics version has computed may differ from those of this one.
func (s subject) changedSince(numerics int) effect {
	isMethodCorrected := s.method != nil && s.method.Corrected > numerics
	if isMethodCorrected || s.experiment.Corrections.Latest() > numerics {
		return otherDraws
	}

	greatest := sameBits
	for _, change := range trialChanges {
		if change.numerics <= numerics || !change.touches(s) {
			continue
		}
		if change.effect == lastDigits && s.learns() { // a last digit can change where it draws next
			return otherDraws
		}
		greatest = max(greatest, change.effect)
	}
	return greatest
}

// hasCorrectedMethod reports whether the trials of any method have been put right since a numerics version.
func hasCorrectedMethod(e *model.Experiment, numerics int) bool {
	for _, point := range e.Points {
		for _, m := range point.Methods {
			if m.Corrected > numerics {
				return true
			}
		}
	}
	return false
}

// subjectOf returns the subject for a row of the new run, or for a whole method if the integrand is "".
func subjectOf(e *model.Experiment, method, integrand string) subject {
	s := subject{experiment: e}
	for _, point := range e.Points {
		for _, m := range point.Methods {
			// Whether a correction touches a method may depend on the swept values, so the point of the sweep with
			// the latest correction stands for all.
			if m.Name == method && (s.method == nil || m.Corrected > s.method.Corrected) {
				s.method = m
			}
		}
	}
	for _, quantity := range e.Description.Integrands {
		if quantity.Name == integrand && quantity.Summary {
			s.isSummary = true
		}
	}
	return s
}
