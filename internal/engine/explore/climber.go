package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file climbs a log-density by the BFGS method. Where it settles, the second derivatives give a normal law that fits there (Laplace's).

// A climb has settled once it expects to gain under that much in the log-density.
const settledGain = 0.01

// Climber is one search. Its caller computes the gradients, so that many can climb side by side.
type Climber struct {
	// Trial is the point to compute next. State and Height are those of the best so far.
	Trial, State []float64
	Height       float64
	// Settled says that it is at the top.
	Settled bool

	theta, gradient []float64
	// inverse estimates the inverse of the second derivatives. share is the part of its step that is being tried.
	inverse   matrix.Symmetric
	direction []float64
	share     float64
	// Once it has settled, each coordinate is nudged in turn. These have the changes of the gradient and of the state.
	bends, moves [][]float64
}

// Advance takes the log-density and its gradient at theta, with the state that theta stands for, and sets the next Trial.
func (c *Climber) Advance(theta []float64, height float64, gradient, state []float64) {
	sound := special.IsFinite(height + vec.Sum(gradient) + vec.Sum(state))
	switch {
	case c.Settled:
		c.bends, c.moves = append(c.bends, difference(c.gradient, gradient)), append(c.moves, difference(state, c.State))
	case c.theta == nil && !sound:
		return
	case c.theta == nil:
		c.inverse, c.Trial = matrix.NewSymmetric(len(theta)), make([]float64, len(theta))
		for j, slope := range gradient {
			c.inverse[j][j] = 1 / max(1, math.Abs(slope))
		}
		c.arrive(theta, height, gradient, state)
	case sound && height > c.Height:
		c.learn(difference(theta, c.theta), difference(c.gradient, gradient))
		gained := height - c.Height
		c.arrive(theta, height, gradient, state)
		c.Settled = gained < settledGain && vec.Dot(c.direction, c.gradient) < settledGain/100
	default:
		c.share /= 4
		c.Settled = c.share*vec.Dot(c.direction, c.gradient) < 1e-9
	}
	if vec.AddScaled(c.Trial, c.theta, c.direction, c.share); c.Settled && len(c.bends) < len(theta) {
		copy(c.Trial, c.theta)
		c.Trial[len(c.bends)] += c.nudge(len(c.bends))
	}
}

func (c *Climber) nudge(j int) float64 { return float64(0.01 * math.Sqrt(c.inverse[j][j])) }

func (c *Climber) arrive(theta []float64, height float64, gradient, state []float64) {
	c.theta, c.Height, c.gradient, c.State = slices.Clone(theta), height, slices.Clone(gradient), slices.Clone(state)
	c.direction, c.share = c.inverse.Times(gradient), 1
}

func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	vec.Sub(d, a, b)
	return d
}

// learn is the BFGS update, from a step and the fall of the gradient along it. Where that has hardly fallen, the steps grow instead.
func (c *Climber) learn(step, fall []float64) {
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

// Done reports whether it has the curvature too.
func (c *Climber) Done() bool { return c.Settled && len(c.bends) == len(c.theta) }

// Covariance returns that of the state under Laplace's law, or nil if there is none.
func (c *Climber) Covariance() matrix.Symmetric {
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
	return covariance
}
