// Package population is the base of the methods that take a cloud of points through ever narrower laws, in normal
// scores: subset simulation, and tempering. Package particles explains the step from one level to the next.
//
// A kind supplies only a Simulator, which says what the levels are. A trial then has three parts:
//
//  1. A small pilot fixes the levels, and the sizes of their moves. So the budget of the rest is known in advance, and
//     its weights are unbiased, which they would not be if it chose its own levels.
//  2. A fresh cloud goes through those levels, and leaves a weighted Sample.
//  3. The pipeline averages over that sample, whatever is to be estimated.
package population

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// Cloud is some points. The value of each is what the levels raise: a margin, or a log-likelihood.
type Cloud = particles.Cloud[float64]

// Sampler is a cloud on its way through the levels.
type Sampler = particles.Sampler[float64]

// StepRule tunes the size of a move, so that about a third of the proposals are accepted.
var StepRule = particles.StepRule{Target: 0.35, Gain: 1.2, Max: 1}

// Run is one trial.
type Run struct {
	// Evaluator computes the problem at the points of a cloud.
	Evaluator *pipeline.ScoreEvaluator
	// Measure writes the values of those points, from the evaluator's results. The Simulator sets it.
	Measure func(values []float64)
	Stream  rng.Stream
	// Left is the number of evaluations that it may still spend.
	Left       int
	Statistics trial.Statistics

	dimensions  int
	team        trial.Team
	interrupted func() error
	faults      faultWatch
}

// PilotReserve is what a pilot that starts now must leave of the budget: two thirds.
func (r *Run) PilotReserve() int {
	return r.Left * 2 / 3
}

// Start returns a sampler whose cloud is count independent points.
func (r *Run) Start(count int) (*Sampler, error) {
	return particles.NewSampler(particles.DrawCloud[float64](r.dimensions, count, &r.Stream), r.evaluate)
}

func (r *Run) evaluate(c Cloud) error {
	// The evaluator expects a column before the scores, which only a gradient's program reads.
	columns := append([][]float64{c.Values}, c.Scores...)
	r.Evaluator.EvaluateAt(columns, &r.Stream)
	r.faults.inspect(c, r.Evaluator.Results)
	r.Measure(c.Values)

	r.Left -= c.Len()
	r.team.Spent(int64(c.Len()))
	return r.interrupted()
}

// Size is the shape of a cloud: all the states of some chains.
type Size struct {
	Chains int
	// Length counts the states of a chain, with its seed.
	Length int
}

// Points is the number of points in the cloud.
func (s Size) Points() int {
	return s.Chains * s.Length
}

// SizeFor returns the largest cloud of chains of some length that the rest of the budget can take through so many
// levels.
func (r *Run) SizeFor(levels, length int) Size {
	// The first cloud costs an evaluation for each point. The later ones have their seeds for nothing.
	perChain := length + levels*(length-1)
	return Size{Chains: r.Left / perChain, Length: length}
}

// Proposal says what kind of move has been proposed.
type Proposal int

const (
	// Symmetric is as likely to be proposed from its end as from its start.
	Symmetric Proposal = iota
	// KeepsNormal leaves the standard normal law as it is.
	KeepsNormal
)

// Level is one of the laws on the way: the standard normal one, times a factor that depends on a point's value.
type Level interface {
	LogFactor(value float64) float64
	// Propose writes the scores of each chain's next proposal. The moves of a level are numbered from 0.
	Propose(r *Run, move int, proposed, current Cloud) Proposal
}

// Step is what leads from a cloud to the next level.
type Step struct {
	To Level
	// Weights are in proportion to the new level's density over the old one's, at each point of the cloud.
	Weights []float64
	// LogShare is the log of the new level's mass over the old one's.
	LogShare float64
	// Tune, unless it is nil, is told after each move what share of the chains have accepted it.
	Tune func(move int, share float64)
}

// Advance resamples the seeds of some chains by their weights, grows the chains, and makes their states the cloud.
func (r *Run) Advance(s *Sampler, size Size, step Step) error {
	var offset [1]float64
	r.Stream.Fill(offset[:])
	seeds := make([]int32, size.Chains)
	resample.Systematic(seeds, step.Weights, offset[0])

	return s.Advance(particles.Level[float64]{
		Seeds:    seeds,
		LogShare: step.LogShare,
		Moves:    size.Length - 1,
		KeepAll:  true,
		Kernel:   &metropolis{run: r, step: step, uniforms: make([]float64, size.Chains)},
	})
}

// CrankNicolson proposes that move of package particles, with one σ for all the scores.
func (r *Run) CrankNicolson(proposed, current Cloud, sigma float64) Proposal {
	for j, column := range proposed.Scores {
		particles.CrankNicolson(column, current.Scores[j], sigma, &r.Stream)
	}
	return KeepsNormal
}

// metropolis is the particles.Kernel of a Level.
type metropolis struct {
	run  *Run
	step Step
	// proposal is the kind of the one that awaits its decision.
	proposal Proposal
	uniforms []float64
}

func (m *metropolis) Propose(move int, proposed, current Cloud) {
	m.proposal = m.step.To.Propose(m.run, move, proposed, current)
}

func (m *metropolis) Decide(move int, proposed, current Cloud, accepted []int32) []int32 {
	m.run.Stream.Fill(m.uniforms)
	for i, u := range m.uniforms {
		logRatio := m.logRatio(i, proposed, current)
		if logRatio >= 0 || special.Log(u) < logRatio {
			accepted = append(accepted, int32(i))
		}
	}
	if m.step.Tune != nil {
		m.step.Tune(move, float64(len(accepted))/float64(len(m.uniforms)))
	}
	return accepted
}

// logRatio is the log of the Metropolis–Hastings ratio of chain i.
func (m *metropolis) logRatio(i int, proposed, current Cloud) float64 {
	logRatio := m.step.To.LogFactor(proposed.Values[i]) - m.step.To.LogFactor(current.Values[i])
	for j, column := range proposed.Scores {
		z := column[i]
		if math.Abs(z) > mixture.Farthest {
			return math.Inf(-1) // no uniform has that score
		}
		if m.proposal == Symmetric { // the normal density has not cancelled
			old := current.Scores[j][i]
			logRatio -= float64((z - old) * (z + old) / 2)
		}
	}
	return logRatio
}
