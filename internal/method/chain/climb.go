package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
)

// This file brings a random walk from a vague prior to the bulk of its posterior, which its own small steps would take far too long to reach.
//
// Each chain climbs from its own start, in free coordinates. The curvature where it settles gives the walk's first steps.
// A climb that does not settle, as into the neck of a funnel, counts for nothing. Each gradient is one evaluation of the burn-in.

const (
	maxClimbed = 100 // components
	// The variables' own laws are vague if the weights of their draws count for under vagueESS of them.
	vagueESS = 4
)

// prepareClimb takes the log-weights of some draws of the variables' own laws.
func (c *Chain) prepareClimb(logWeights []float64) {
	if c.given.starts != nil || len(c.Labels) > maxClimbed || len(c.Setup.Model.Factors) == 0 {
		return
	}
	finite := slices.DeleteFunc(slices.Clone(logWeights), func(log float64) bool { return !special.IsFinite(log) })
	if len(finite) < 2*vagueESS {
		return
	}
	if weights, squares, _ := estimand.Exponentiate(finite, finite); weights.Sum*weights.Sum < vagueESS*squares {
		c.uphill, _ = c.NewFreeDensity() // without one, the walk must find its own way
	}
}

// climb spends up to a third of the burn-in.
func (e *Ensemble) climb(ctx context.Context) {
	s, lanes := e.uphill, len(e.Walks)
	budget := min((e.BurnIn-e.Searched)/3, int64(200+20*s.Size))
	if budget < int64(10+2*s.Size) {
		return
	}
	start, climbers := s.At(s.ToFree, e.State), make([]explore.Climber, lanes)
	evaluator, at, thetas := s.NewGradientEvaluator(lanes), s.NewEvaluated(), method.Grid(lanes, s.Size)
	for lane, theta := range thetas {
		for j := range theta {
			theta[j] = start[j][lane]
		}
		evaluator.SetTheta(lane, theta)
	}
	for spent, going := int64(0), true; spent < budget && going && ctx.Err() == nil; spent++ {
		evaluator.Run()
		going = false
		for lane := range climbers {
			c := &climbers[lane]
			if c.Done() {
				continue
			}
			evaluator.Read(lane, &at)
			c.Advance(thetas[lane], at.LogDensity, at.Gradient, at.State)
			copy(thetas[lane], c.Trial)
			evaluator.SetTheta(lane, thetas[lane])
			going = true
		}
	}
	e.Searched += budget
	for lane, c := range climbers {
		if w := e.Walks[lane]; c.Done() {
			for j, x := range c.State {
				e.State[j][lane] = x
			}
			if covariance := c.Covariance(); covariance != nil {
				w.precision = covariance.Inverse()
			}
		}
	}
	for _, w := range e.Walks {
		w.Searched = e.Searched
	}
}

// inform sets a lane's steps from the law of its components given all the others.
func (s *walkSteps) inform(lane int, precision matrix.Symmetric) {
	own := matrix.NewSymmetric(len(s.components))
	for i, row := range s.components {
		for j, column := range s.components {
			own[i][j] = precision[row][column]
		}
	}
	covariance, factor := own.Inverse(), optimalStep/math.Sqrt(float64(len(own)))
	if covariance == nil || slices.Contains(s.whole, true) {
		return
	}
	root := covariance.Triangle().Rows
	for j := range own {
		for k, entry := range s.row(j) {
			switch {
			case !s.shaped():
				entry[lane] = factor / math.Sqrt(own[j][j])
			case k < len(root[j]):
				entry[lane] = factor * root[j][k]
			default:
				entry[lane] = 0
			}
		}
	}
	s.informed[lane] = true
}
