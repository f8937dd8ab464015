package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file brings a random walk from a vague prior to the bulk of its posterior, which its own small steps would take far too long to reach.
//
// Each chain climbs from its own start by the BFGS method, in free coordinates. Where it settles, the second derivatives give a normal law that fits there (Laplace's),
// and so the walk's first steps. A climb that does not settle, as into the neck of a funnel, counts for nothing. Each gradient is one evaluation of the burn-in.

const (
	maxClimbed = 100 // components
	// The variables' own laws are vague if the weights of their draws count for under vagueESS of them.
	vagueESS = 4
	// A climb has settled once it expects to gain under that much in the log-density.
	settledGain = 0.01
)

// prepareClimb takes the log-weights of some draws of the variables' own laws.
func (c *Chain) prepareClimb(logWeights []float64) {
	if c.Setup.Options.Get("start") != nil || len(c.Labels) > maxClimbed || len(c.Setup.Model.Factors) == 0 {
		return
	}
	finite := slices.DeleteFunc(slices.Clone(logWeights), func(log float64) bool { return !special.IsFinite(log) })
	if len(finite) < 2*vagueESS {
		return
	}
	if weights, squares, _ := estimand.Exponentiate(finite, finite); weights.Sum*weights.Sum < vagueESS*squares {
		c.uphill, _ = c.NewSurface() // without one, the walk must find its own way
	}
}

// climber is one chain's search. It goes down −log p.
type climber struct {
	theta, gradient, state, trial []float64
	height                        float64
	// inverse estimates the inverse of the second derivatives. share is the part of its step that is being tried.
	inverse   matrix.Symmetric
	direction []float64
	share     float64
	settled   bool
	// Once it has settled, each coordinate is nudged in turn. These have the changes of the gradient and of the state.
	bends, moves [][]float64
}

// climb spends up to a third of the burn-in.
func (e *Ensemble) climb(ctx context.Context) {
	s, lanes := e.uphill, len(e.Walks)
	budget := min((e.BurnIn-e.Searched)/3, int64(200+20*s.Size))
	if budget < int64(10+2*s.Size) {
		return
	}
	inputs, climbers := slices.Concat(s.At(s.Free, e.State), method.Grid(2*s.Levels, lanes)), make([]climber, lanes)
	slope := method.NewEvaluator(s.Slope.Program, lanes).Bind(s.Slope, inputs, nil)
	outputs, theta := make([]float64, 1+2*s.Size), make([]float64, s.Size)
	for spent, going := int64(0), true; spent < budget && going && ctx.Err() == nil; spent++ {
		slope.Machine.Run(lanes, slope)
		going = false
		for lane := range climbers {
			c := &climbers[lane]
			if len(c.bends) == s.Size {
				continue
			}
			for j := range outputs {
				outputs[j] = slope.Machine.Output(j)[lane]
			}
			for j := range theta {
				theta[j] = inputs[j][lane]
			}
			c.advance(theta, outputs[0], outputs[1:][:s.Size], outputs[1+s.Size:])
			for j, x := range c.trial {
				inputs[j][lane] = x
			}
			going = true
		}
	}
	e.Searched += budget
	for lane, c := range climbers {
		if w := e.Walks[lane]; len(c.bends) == s.Size {
			for j, x := range c.state {
				e.State[j][lane] = x
			}
			w.precision = c.precision()
		}
	}
	for _, w := range e.Walks {
		w.Searched = e.Searched
	}
}

// advance takes what the surface gives at theta, and sets the next trial.
func (c *climber) advance(theta []float64, height float64, gradient, state []float64) {
	sound := special.IsFinite(height + vec.Sum(gradient) + vec.Sum(state))
	switch {
	case c.settled:
		c.bends, c.moves = append(c.bends, difference(c.gradient, gradient)), append(c.moves, difference(state, c.state))
	case c.theta == nil && !sound:
		return
	case c.theta == nil:
		c.inverse, c.trial = matrix.NewSymmetric(len(theta)), make([]float64, len(theta))
		for j, slope := range gradient {
			c.inverse[j][j] = 1 / max(1, math.Abs(slope))
		}
		c.arrive(theta, height, gradient, state)
	case sound && height > c.height:
		c.learn(difference(theta, c.theta), difference(c.gradient, gradient))
		gained := height - c.height
		c.arrive(theta, height, gradient, state)
		c.settled = gained < settledGain && vec.Dot(c.direction, c.gradient) < settledGain/100
	default:
		c.share /= 4
		c.settled = c.share*vec.Dot(c.direction, c.gradient) < 1e-9
	}
	if vec.AddScaled(c.trial, c.theta, c.direction, c.share); c.settled && len(c.bends) < len(theta) {
		copy(c.trial, c.theta)
		c.trial[len(c.bends)] += c.nudge(len(c.bends))
	}
}

func (c *climber) nudge(j int) float64 { return float64(0.01 * math.Sqrt(c.inverse[j][j])) }

func (c *climber) arrive(theta []float64, height float64, gradient, state []float64) {
	c.theta, c.height, c.gradient, c.state = slices.Clone(theta), height, slices.Clone(gradient), slices.Clone(state)
	c.direction, c.share = c.inverse.Times(gradient), 1
}

func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	vec.Sub(d, a, b)
	return d
}

// learn is the BFGS update, from a step and the fall of the gradient along it. Where that has hardly fallen, the steps grow instead.
func (c *climber) learn(step, fall []float64) {
	bend := vec.Dot(step, fall)
	if !(bend > 0.05*vec.Dot(step, c.gradient)) {
		c.inverse.AddOuter(step, vec.Dot(step, c.gradient)/3)
		return
	}
	pull := c.inverse.Times(fall)
	along := vec.Dot(fall, pull)
	c.inverse.AddOuter(step, bend)
	c.inverse.AddOuter(pull, -along)
	for j := range pull {
		pull[j] = step[j]/bend - pull[j]/along
	}
	c.inverse.AddOuter(pull, 1/along)
}

// precision returns the inverse covariance of the state under Laplace's law, or nil if there is none. A component that does not move has 1 on the diagonal.
func (c *climber) precision() matrix.Symmetric {
	size := len(c.theta)
	bends := matrix.NewSymmetric(size) // in units of the nudges
	for i, row := range c.bends {
		for j := range i + 1 {
			bends.Set(i, j, (float64(row[j]*c.nudge(j))+float64(c.bends[j][i]*c.nudge(i)))/2)
		}
		if row[i] == 0 {
			bends[i][i] = 1
		}
	}
	nudges := bends.Inverse()
	if nudges == nil {
		return nil
	}
	covariance, along := matrix.NewSymmetric(size), make([][]float64, size)
	for i := range along {
		for _, move := range c.moves {
			along[i] = append(along[i], move[i])
		}
		spread := nudges.Times(along[i])
		for j := range i + 1 {
			covariance.Set(i, j, vec.Dot(spread, along[j]))
		}
	}
	return covariance.Inverse()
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
