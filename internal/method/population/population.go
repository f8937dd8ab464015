// Package population is the base of the methods that take a cloud of points through ever narrower laws, in normal scores.
//
// A stage picks seeds by weight, grows a short Markov chain from each, and keeps all their states (Au and Beck 2001; Dau and Chopin 2022).
// A small pilot goes first, and fixes the stages and the sizes of their moves. So the trial's budget is known in advance, and its weights are unbiased.
// The pipeline then averages over the weighted points that come out, whatever is to be estimated.
package population

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// Points are some normal scores, a column for each dimension, with a height for each: what the stages raise.
type Points struct {
	Scores  [][]float64
	Heights []float64
}

func newPoints(dimensions, count int) Points {
	columns := method.Grid(1+dimensions, count)
	return Points{columns[1:], columns[0]}
}

func (p Points) take(i int, from Points, k int) {
	for j, column := range p.Scores {
		column[i] = from.Scores[j][k]
	}
	p.Heights[i] = from.Heights[k]
}

// Run is one trial.
type Run struct {
	*pipeline.Surveyor
	Stream rng.Stream
	// Left is what it may still spend.
	Left int
	// Measure writes the heights of the points that have just been surveyed.
	Measure    func(heights []float64)
	Statistics trial.Statistics

	dimensions  int
	team        trial.Team
	interrupted func() error
	watch       watch
}

func (r *Run) survey(p Points) error {
	r.Survey(append([][]float64{p.Heights}, p.Scores...), &r.Stream)
	r.watch.inspect(p, r.Results)
	r.Measure(p.Heights)
	r.Left -= len(p.Heights)
	r.team.Spent(int64(len(p.Heights)))
	return r.interrupted()
}

// Draw returns independent points.
func (r *Run) Draw(count int) (Points, error) {
	p := newPoints(r.dimensions, count)
	for _, column := range p.Scores {
		pipeline.Normals(column, &r.Stream)
	}
	return p, r.survey(p)
}

// Move proposes the next state of each chain. It reports whether that leaves the normal law as it is; otherwise it must be symmetric.
type Move func(step int, next, current Points) (keepsNormal bool)

// Stage is a law: the normal one, times e^LogFactor(height).
type Stage struct {
	LogFactor func(height float64) float64
	Move      Move
	// Accepted, if set, is told the share of each step's proposals that were.
	Accepted func(step int, share float64)
}

// Grow resamples so many seeds systematically, by weights that add up to 1, and returns that many states from each, the seed included.
func (r *Run) Grow(from Points, weights []float64, seeds, length int, s Stage) (Points, error) {
	current, next, all := newPoints(r.dimensions, seeds), newPoints(r.dimensions, seeds), newPoints(r.dimensions, seeds*length)
	uniforms := make([]float64, seeds)
	r.Stream.Fill(uniforms[:1])
	parents := make([]int32, seeds)
	resample.Systematic(parents, weights, uniforms[0])
	for i, parent := range parents {
		current.take(i, from, int(parent))
		all.take(i*length, from, int(parent))
	}
	for step := 1; step < length; step++ {
		keepsNormal, accepted := s.Move(step, next, current), 0.0
		if err := r.survey(next); err != nil {
			return all, err
		}
		r.Stream.Fill(uniforms)
		for i, u := range uniforms {
			log := s.LogFactor(next.Heights[i]) - s.LogFactor(current.Heights[i])
			for j, column := range next.Scores {
				if z, old := column[i], current.Scores[j][i]; math.Abs(z) > mixture.Farthest {
					log = math.Inf(-1)
				} else if !keepsNormal {
					log -= float64((z - old) * (z + old) / 2)
				}
			}
			if log >= 0 || special.Log(u) < log {
				current.take(i, next, i)
				accepted++
			}
			all.take(i*length+step, current, i)
		}
		if s.Accepted != nil {
			s.Accepted(step, accepted/float64(seeds))
		}
	}
	return all, nil
}

// Blur proposes √(1 − σ²)·z + σ·noise, which leaves the normal law as it is, in any number of dimensions.
func (r *Run) Blur(next, current Points, sigma float64) {
	for j, column := range next.Scores {
		pipeline.Normals(column, &r.Stream)
		vec.Affine(column, column, 0, sigma)
		vec.AddScaled(column, column, current.Scores[j], math.Sqrt(1-float64(sigma*sigma)))
	}
}

// Adapt returns a move's size after a step in which that share was accepted. It aims at a third, and stays within a bound.
func Adapt(size, share, bound float64) float64 { return min(bound, size*special.Exp(1.2*(share-0.35))) }

// Cloud is the weighted points that a trial ends with. The sum of weight × integrand over them estimates the integral under the normal law.
type Cloud struct {
	scores     [][]float64
	logWeights []float64
}

// Add copies a point.
func (c *Cloud) Add(p Points, i int, logWeight float64) {
	if c.scores == nil {
		c.scores = make([][]float64, len(p.Scores))
	}
	for j, column := range p.Scores {
		c.scores[j] = append(c.scores[j], column[i])
	}
	c.logWeights = append(c.logWeights, logWeight)
}

// Move implements points.Map. A plan with more points or fewer takes its own evenly.
func (c *Cloud) Move(columns [][]float64, block points.Span, spare []float64) []float64 {
	count := int64(len(c.logWeights))
	logCount := special.Log(float64(count))
	for i := range columns[0] {
		k := (block.Start + int64(i)) * count / block.Units
		for j, column := range c.scores {
			columns[1+j][i] = column[k]
		}
		columns[0][i] = c.logWeights[k] + logCount
	}
	return spare
}
