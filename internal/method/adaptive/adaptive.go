// Package adaptive is importance sampling that learns its own proposal: a mixture in normal scores.
//
// The ideal proposal is in proportion to the mass, weight × |integrand|. That mass may lie in several parts: the event
// |x| > 5 has two, and a posterior has one for each mode. Each trial finds them with a pilot:
//
//  1. It climbs from scattered starts: to the likeliest points of an event, as the first-order reliability method does,
//     or to the modes of a posterior. Each summit becomes a part (seed.go).
//  2. Rounds of draws then fit the parts to the mass, by the cross-entropy method (Rubinstein 1997; Cappé and others
//     2008). Where there is no gradient to climb, those rounds find the way alone (pilot.go, mass.go, fit.go and
//     refit.go).
//
// The rest of the trial draws from the mixture that results. It has two components for each part (part.go), and a broad
// guard that meets what the parts have missed. A share of the draws always follows the target's own laws, which bounds
// the weights (Hesterberg 1995).
//
// A file may have several integrands. The pilot follows the masses of a few, its goals, and fits each by itself.
package adaptive

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// maxDimensions is the most random numbers that a point may have.
	maxDimensions = 1000
	// mostPilot bounds a pilot's evaluations. A larger one would learn next to nothing more.
	mostPilot = 1 << 16

	// The first trials keep their mixtures, for the search of what they have missed. They are as many as have
	// keptNumbers numbers in all, but from leastKept to mostKept.
	keptNumbers = 1 << 16
	leastKept   = 4
	mostKept    = 256
)

// addLearner lets a recipe learn its mixture from that share of n. With search, the pilot also starts from the parts
// that the search of the target finds.
func addLearner(recipe *pipeline.Recipe, share float64, search bool) {
	recipe.Explain(func(_ *typeset.Account, v *typeset.Average) { v.Weighted = true })
	recipe.UseScores()
	l := &learner{share: share}
	if search {
		l.searchedParts = func(estimand int) []mixture.Component { return recipe.Search.Parts(estimand) }
		recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
			a.Say("The pilot also starts from the parts that one search of the target has found. " +
				"That search is not counted among the evaluations.")
		})
	}
	recipe.Learner = l
	recipe.MostPilot = mostPilot
}

// learner is the pipeline.Learner. It holds what the pilots of all the trials share.
type learner struct {
	// problem is the weight and the goals, as functions of normal scores.
	problem *pipeline.ScoreModel
	// share is the pilot's, of n.
	share float64
	// uniforms are the inputs of which the mixture makes its points.
	uniforms []points.Input
	// scoreNames label the axes of the figure.
	scoreNames []string
	// searchedParts gives those that the search of the target finds. It is nil unless the file asks for them.
	searchedParts func(estimand int) []mixture.Component
}

// Share implements pipeline.Learner.
func (l *learner) Share() float64 {
	return l.share
}

// Prepare implements pipeline.Learner.
func (l *learner) Prepare(recipe *pipeline.Recipe, p *pipeline.Pipeline) []float64 {
	scores := p.Cube[1:] // the first uniform chooses the component
	if len(scores) > maxDimensions {
		const message = "the integrand uses %d random numbers a point, over the limit of %d for %s"
		recipe.Log.Add(source.Errorf(recipe.At, message, len(scores), maxDimensions, recipe.Name).
			Fix(`use kind = "importance", with a proposal whose few parameters are tuned`))
		return nil
	}
	l.problem = recipe.NewScoreModel(true)
	l.uniforms = p.Uniforms()

	for _, c := range scores {
		name := c.Variable
		hasSeveral := slices.Contains(scores, compiler.Coordinate{Variable: name, Index: 1})
		if hasSeveral {
			name = fmt.Sprintf("uniform %d of %s", c.Index+1, name)
		}
		l.scoreNames = append(l.scoreNames, "normal score of "+name)
	}
	return nil
}

// Annotate implements pipeline.Learner.
func (l *learner) Annotate(job *trial.Job) {
	if l.searchedParts != nil {
		job.Groundwork = l
	}
	job.Remedies = &trial.PilotRemedies{
		Missed:    "Raise n or pilot, and write the event as a comparison, whose margin the pilot can follow.",
		Unsettled: "Raise n or pilot.",
	}
	job.Diagnostics = append(job.Diagnostics, trial.Diagnostic{Name: trial.Components, Label: "components"})
}

// Lay implements trial.Groundwork. It runs the searches whose parts the pilots will ask for, which keep their results.
func (l *learner) Lay() {
	for k, goal := range l.problem.Goals {
		if !l.startsFromPosterior(k) {
			l.searchedParts(goal.Estimand)
		}
	}
}

// startsFromPosterior reports whether goal number k is an event under a posterior, which is the first goal. Such an
// event seeks no parts of its own.
func (l *learner) startsFromPosterior(k int) bool {
	return l.problem.Likelihood && k > 0
}

// Learn implements pipeline.Learner.
func (l *learner) Learn(t *pipeline.Trial, plan pipeline.TrialPlan, figure *[]results.Series) error {
	p := l.newPilot(t, int(plan.Spent))
	err := p.run()
	if err != nil {
		return err
	}
	learnt := p.mixture()
	plan.Plan.Map = learnt
	plan.Plan.Cube = l.uniforms
	plan.Statistics.Set(trial.Ending, float64(p.ending()))
	plan.Statistics.Set(trial.Components, float64(p.countParts()))

	numbers := learnt.Numbers()
	affordable := keptNumbers / (len(numbers) * len(t.Averagers)) // each outcome has a copy
	if t.Replicate < max(leastKept, min(mostKept, affordable)) {
		plan.Statistics.Set(trial.Mixture, numbers...)
	}
	if figure != nil && *figure == nil {
		*figure = p.sketch()
	}
	return nil
}
