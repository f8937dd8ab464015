// Package adaptive is importance sampling that learns its own mixture, in normal scores.
//
// A pilot first climbs from scattered starts: to the likeliest points of an event, as the first-order reliability method does, or to the modes of a posterior.
// Each summit gets a component. Rounds of draws then fit the components to the mass of weight × |integrand|, by the cross-entropy method (Rubinstein 1997; Cappé and others 2008).
// Where there is no gradient to climb, those rounds find the way alone. A share of the draws always follows the target's own laws, which bounds the weights (Hesterberg 1995).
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
	maxDimensions = 1000
	// A larger pilot would learn next to nothing more.
	mostPilot = 1 << 16
	// The first trials keep their mixtures, for the search of what they have missed: at least leastKept, and as many as have keptNumbers numbers in all.
	leastKept, mostKept, keptNumbers = 4, 256, 1 << 16
)

// addLearner lets a recipe learn its mixture from that share of n. With search, the pilot also starts from the parts
// that the search of the target finds.
func addLearner(recipe *pipeline.Recipe, share float64, search bool) {
	recipe.Explain(func(_ *typeset.Account, v *typeset.Average) { v.Weighted = true })
	recipe.UseScores()
	l := &learner{share: share}
	if search {
		l.searched = func(estimand int) []mixture.Component { return recipe.Search.Parts(estimand) }
		recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
			a.Say("The pilot also starts from the parts that one search of the target has found. That search is not counted among the evaluations.")
		})
	}
	recipe.Learner, recipe.MostPilot = l, mostPilot
}

type learner struct {
	*pipeline.Landscape
	share float64
	cube  []points.Input
	names []string // of the scores
	// searched gives the parts that the search of the target finds. It is nil unless the file asks for those.
	searched func(estimand int) []mixture.Component
}

func (l *learner) Share() float64 { return l.share }

func (l *learner) Prepare(recipe *pipeline.Recipe, p *pipeline.Pipeline) []float64 {
	if len(p.Cube)-1 > maxDimensions {
		recipe.Log.Add(source.Errorf(recipe.At, "the integrand uses %d random numbers a point, over the limit of %d for %s", len(p.Cube)-1, maxDimensions, recipe.Name).
			Fix(`use kind = "importance", with a proposal whose few parameters are tuned`))
		return nil
	}
	l.Landscape, l.cube = recipe.NewLandscape(true), p.Uniforms()
	for _, c := range p.Cube[1:] {
		name := c.Variable
		if slices.Contains(p.Cube, compiler.Coordinate{Variable: name, Index: 1}) {
			name = fmt.Sprintf("uniform %d of %s", c.Index+1, name)
		}
		l.names = append(l.names, "normal score of "+name)
	}
	return nil
}

func (*learner) Annotate(job *trial.Job) {
	job.Remedies = &trial.PilotRemedies{Missed: "Raise n or pilot, and write the event as a comparison, whose margin the pilot can follow.", Unsettled: "Raise n or pilot."}
	job.Diagnostics = append(job.Diagnostics, trial.Diagnostic{Name: trial.Components, Label: "components"})
}

func (l *learner) Learn(t *pipeline.Trial, c pipeline.TrialPlan, paths *[]results.Series) error {
	p := l.newPilot(t, int(c.Spent))
	if err := p.run(); err != nil {
		return err
	}
	learnt := p.mixture()
	c.Plan.Map, c.Plan.Cube = learnt, l.cube
	c.Statistics.Set(trial.Ending, float64(p.ending()))
	c.Statistics.Set(trial.Components, float64(p.components()))
	if numbers := learnt.Numbers(); t.Replicate < max(leastKept, min(mostKept, keptNumbers/(len(numbers)*len(t.Averagers)))) {
		c.Statistics.Set(trial.Mixture, numbers...)
	}
	if paths != nil && *paths == nil {
		*paths = p.sketch()
	}
	return nil
}
