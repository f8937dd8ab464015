package adaptive

import (
	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file spends one trial's pilot. Its rounds stay small for as long as they only come nearer to the mass, for then
// many steps count more than exact ones. Once all the goals are in sight, each round is twice as large as the last.

const (
	// defensiveShare of the draws follow the target's own laws.
	defensiveShare = 1.0 / 32

	// The first round takes one part in firstRounds of what the climbs have left.
	firstRounds = 12
	// leastRound is the fewest draws in a round.
	leastRound = 16
	// maxRoundValues is the most numbers that a round may hold.
	maxRoundValues = 1 << 21
	// workingColumns is about how many a round needs beside those of its scores and its components.
	workingColumns = 8

	// leastEffective draws of its last round must count, or a pilot has not settled.
	leastEffective = 8
	// That is not asked of a pilot with no more than smallPilot evaluations.
	smallPilot = 32 * leastEffective
	// Over maxEdgeShare of the mass at the edge of the scores shows that it has no end.
	maxEdgeShare = 1e-4
)

// pilot is the learning of one trial.
type pilot struct {
	*learner
	trial  *pipeline.Trial
	stream rng.Stream
	// budget is the number of its evaluations, and left those that it has not spent.
	budget int
	left   int
	// fits has one for each goal.
	fits []*fit
	// lastRound is kept for the figure.
	lastRound *round
}

// round is some draws of the mixture so far.
type round struct {
	// scores has a column for each dimension.
	scores [][]float64
	// logRatios has the log of the normal density over the mixture's.
	logRatios []float64
	// logWeights adds to those the log of the target's factors.
	logWeights []float64
	// componentLogs has the log of share × density of each of the mixture's components.
	componentLogs [][]float64
	// values are those of the first goal.
	values    []float64
	workspace mixture.Workspace
}

func (l *learner) newPilot(t *pipeline.Trial, budget int) *pilot {
	p := &pilot{learner: l, trial: t, budget: budget, left: budget}
	p.stream.Seed(t.Key.Child(method.TuningStreams))
	for _, goal := range l.problem.Goals {
		p.fits = append(p.fits, &fit{Goal: goal, isTail: goal.Ways != nil && !l.problem.Likelihood})
	}
	return p
}

// spend counts some evaluations. It fails if the trial has been interrupted.
func (p *pilot) spend(evaluations int) error {
	p.left -= evaluations
	p.trial.Team.Spent(int64(evaluations))
	return p.trial.Interrupted()
}

func (p *pilot) run() error {
	if p.problem.Dimensions == 0 { // there is nothing to learn
		return p.spend(p.left)
	}
	err := p.seed()
	if err != nil {
		return err
	}

	columns := p.problem.Dimensions + componentsPerPart*p.countParts() + workingColumns
	largest := max(leastRound, maxRoundValues/columns)
	evaluator := pipeline.NewScoreEvaluator(p.problem.Transform, p.left)
	size := max(leastRound, p.left/firstRounds)
	for p.left > 0 {
		size = min(size, largest)
		if p.left < 2*size { // the last round takes all that is left
			size = p.left
		}
		p.lastRound = p.draw(size, evaluator)
		err := p.spend(size)
		if err != nil {
			return err
		}
		allInSight := p.learnFrom(p.lastRound, evaluator)
		if allInSight {
			size *= 2
		}
	}
	return nil
}

// draw makes a round, and leaves the problem's outputs at its points in the evaluator.
func (p *pilot) draw(size int, evaluator *pipeline.ScoreEvaluator) *round {
	m := p.mixture()
	columns := method.Grid(1+p.problem.Dimensions, size)
	for _, column := range columns {
		p.stream.Fill(column)
	}
	// The uniforms that choose the components are stratified, so that each gets its due.
	for i, u := range columns[0] {
		columns[0][i] = (float64(i) + u) / float64(size)
	}
	spare := m.Move(columns, points.Span{}, nil)

	r := &round{
		scores:        columns[1:],
		logRatios:     columns[0],
		logWeights:    make([]float64, size),
		componentLogs: method.Grid(len(m), size),
	}
	r.workspace, _ = mixture.NewWorkspace(p.problem.Dimensions, size, spare)
	m.LogWeights(r.logRatios, r.scores, r.componentLogs, r.workspace)

	evaluator.EvaluateAt(columns, &p.stream)
	vec.AddLogs(r.logWeights, r.logRatios, evaluator.LogWeights())
	r.values = evaluator.Results[p.problem.Goals[0].Value]
	return r
}

// learnFrom improves the fit of each goal. It reports whether the round has met the mass of them all.
func (p *pilot) learnFrom(r *round, evaluator *pipeline.ScoreEvaluator) (allInSight bool) {
	allInSight = true
	logs := r.componentLogs[1:] // the first is the defensive component's
	for _, f := range p.fits {
		own := componentsPerPart*len(f.parts) + 1 // with the guard
		shares := f.massShares(r, evaluator)
		if shares != nil {
			f.improve(r, logs[:own], shares)
		}
		logs = logs[own:]
		allInSight = allInSight && f.inSight
	}
	return allInSight
}

// mixture returns the proposal so far: the target's own laws, and then the components of each goal.
func (p *pilot) mixture() mixture.Mixture {
	defensive := mixture.Component{Share: defensiveShare, Centre: make([]float64, p.problem.Dimensions), Rest: 1}
	if p.problem.Dimensions == 0 || len(p.fits) == 0 {
		defensive.Share = 1
		return mixture.Mixture{defensive}
	}
	m := mixture.Mixture{defensive}
	for _, f := range p.fits {
		m = append(m, f.components((1-defensiveShare)/float64(len(p.fits)))...)
	}
	return m
}

func (p *pilot) countParts() int {
	count := 0
	for _, f := range p.fits {
		count += len(f.parts)
	}
	return count
}

// ending returns the statistic trial.Ending, from the last round.
func (p *pilot) ending() int {
	ending := trial.Settled
	if p.problem.Dimensions == 0 {
		return ending
	}
	for k, f := range p.fits {
		switch {
		case f.hits == 0 && k == 0:
			return trial.Missed
		case f.hits == 0:
			// The rows of the later goals have their own warning.
		case f.edgeShare > maxEdgeShare:
			return trial.Unbounded
		case f.effective < leastEffective && p.budget > smallPilot:
			ending = trial.Unsettled
		case f.mayLackParts() && ending == trial.Settled:
			ending = trial.Incomplete
		}
	}
	return ending
}
