package chain

import (
	"context"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/optimize"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file brings a random walk from a vague prior to the bulk of its posterior, which its own small steps would take
// far too long to reach.
//
// Each chain climbs from its own start, in free coordinates. The curvature where it ends gives the walk's first steps.
// A climb that finds no peak, as into the neck of a funnel, counts for nothing. Each gradient is one evaluation of the
// burn-in.

const (
	// maxClimbed is the most components that a state may have, for the curvature is a full matrix.
	maxClimbed = 100
	// The variables' own laws are vague if the weights of their draws count for under vagueESS of them.
	vagueESS = 4

	// A climb may take one part in burnInPerClimb of the burn-in.
	burnInPerClimb = 3
	// It gets no more than climbCost evaluations, and climbCostPerComponent more for each component.
	climbCost             = 200
	climbCostPerComponent = 20
	// With under a tenth of that for each component, and leastClimbCost besides, it is not tried.
	leastClimbCost             = 10
	leastClimbCostPerComponent = 2
)

// prepareClimb decides whether the chains climb. It takes the log-weights of some draws of the variables' own laws.
func (c *Chain) prepareClimb(logWeights []float64) {
	if c.given.starts != nil || len(c.Labels) > maxClimbed || len(c.Setup.Model.Factors) == 0 {
		return
	}
	var finite []float64
	for _, log := range logWeights {
		if special.IsFinite(log) {
			finite = append(finite, log)
		}
	}
	if len(finite) < 2*vagueESS {
		return
	}
	weights, squares, _ := estimand.Exponentiate(finite, finite)
	if weights.Sum*weights.Sum < vagueESS*squares {
		c.climbed, _ = c.NewFreeDensity() // without one, the walk must find its own way
	}
}

// climb moves each chain to the mode above its start, if it finds one.
func (e *Ensemble) climb(ctx context.Context) {
	size := e.climbed.Size
	budget := min((e.BurnIn-e.Searched)/burnInPerClimb, int64(climbCost+climbCostPerComponent*size))
	if budget < int64(leastClimbCost+leastClimbCostPerComponent*size) {
		return
	}

	searches := e.newSearches()
	evaluator := e.climbed.NewGradientEvaluator(e.Lanes())
	for range budget {
		anyGoesOn := e.advanceSearches(searches, evaluator)
		if !anyGoesOn || ctx.Err() != nil {
			break
		}
	}

	// The whole budget counts as spent, so that a chain's schedule does not depend on the chains beside it.
	e.Searched += budget
	for lane, m := range e.members {
		m.Searched = e.Searched
		search := searches[lane]
		if !search.Fitted() {
			continue
		}
		e.setState(lane, search.Peak.Outputs)
		covariance := search.Covariance()
		if covariance != nil {
			m.precision = covariance.Inverse()
		}
	}
}

// newSearches returns one from the state of each lane.
func (e *Ensemble) newSearches() []*optimize.Laplace {
	starts := e.climbed.At(e.climbed.ToFree, e.State)
	theta := make([]float64, e.climbed.Size)
	searches := make([]*optimize.Laplace, e.Lanes())
	for lane := range searches {
		for j, column := range starts {
			theta[j] = column[lane]
		}
		searches[lane] = optimize.NewLaplace(theta)
	}
	return searches
}

// advanceSearches computes one gradient for each search that has not ended. It reports whether there was any.
func (e *Ensemble) advanceSearches(searches []*optimize.Laplace, evaluator *GradientEvaluator) bool {
	var going []int
	for lane, search := range searches {
		asked := search.Ask()
		if asked != nil {
			evaluator.SetTheta(lane, asked[0])
			going = append(going, lane)
		}
	}
	if going == nil {
		return false
	}
	evaluator.Run()

	// The walk moves the state, not the free coordinates, so it is the state whose covariance is wanted.
	at := e.climbed.NewEvaluated()
	for _, lane := range going {
		evaluator.Read(lane, &at)
		searches[lane].Tell([]optimize.Result{{Value: at.LogDensity, Gradient: at.Gradient, Outputs: at.State}})
	}
	return true
}
