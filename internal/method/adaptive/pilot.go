package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file spends one trial's pilot.

const (
	// defensive is the share of the draws that follow the target's own laws.
	defensive = 1.0 / 32
	// The first round has a firstRounds-th of what the climbs have left, and each is twice as large once all goals are in sight.
	firstRounds, leastRound = 12, 16
	// A round holds at most that many numbers.
	maxRoundValues = 1 << 21
	// While few draws hit an event, this share of them, the nearest, stand in for it.
	eliteShare, enoughHits = 0.12, 24
	// So many draws of its last round must count, or a pilot has not settled.
	leastEffective = 8
	// Over edgeShare of the mass at the edge of the scores shows that it has no end.
	edgeShare = 1e-4
)

type pilot struct {
	*learner
	trial        *pipeline.Trial
	stream       rng.Stream
	budget, left int
	fits         []*fit
	last         *round
}

// round is some draws of the mixture so far.
type round struct {
	scores [][]float64
	// logRatios are the mixture's own log-weights, to which logWeights adds the target's. logs has the log-densities of each component.
	logRatios, logWeights []float64
	logs                  [][]float64
	space                 mixture.Space
	// values are those of the first goal.
	values []float64
}

func (l *learner) newPilot(t *pipeline.Trial, budget int) *pilot {
	p := &pilot{learner: l, trial: t, budget: budget, left: budget}
	p.stream.Seed(t.Key.Child(method.TuningStreams))
	for _, g := range l.Goals {
		p.fits = append(p.fits, &fit{Goal: g, radial: g.Ways != nil && !l.Likelihood})
	}
	return p
}

func (p *pilot) spend(evaluations int) error {
	p.left -= evaluations
	p.trial.Team.Spent(int64(evaluations))
	return p.trial.Interrupted()
}

func (p *pilot) run() error {
	if p.Dimensions == 0 {
		return p.spend(p.left)
	}
	if err := p.seed(); err != nil {
		return err
	}
	largest := max(leastRound, maxRoundValues/(p.Dimensions+2*p.components()+8))
	surveyor := pipeline.NewSurveyor(p.Transform, p.left)
	for size := max(leastRound, p.left/firstRounds); p.left > 0; {
		if size = min(size, largest); p.left < 2*size {
			size = p.left
		}
		r := p.draw(size, surveyor)
		if err := p.spend(size); err != nil {
			return err
		}
		first, inSight := 1, true
		for _, f := range p.fits {
			own := 2*len(f.parts) + 1
			if shares := f.apportion(r, surveyor); shares != nil {
				f.improve(r, r.logs[first:][:own], shares)
			}
			first, inSight = first+own, inSight && f.inSight
		}
		if p.last = r; inSight {
			size *= 2
		}
	}
	return nil
}

// seed gives each goal its first parts, for up to half of the pilot.
func (p *pilot) seed() (err error) {
	for k, f := range p.fits {
		switch allowed := p.budget / 2 / len(p.fits); {
		case p.Likelihood && k > 0: // an event under a posterior starts from that
			for _, mode := range p.fits[0].parts {
				f.parts = append(f.parts, new(*mode))
			}
		case f.Slope == nil:
		case f.radial:
			err = p.findDesignPoints(f, allowed)
		case p.Likelihood:
			err = p.findModes(f, p.budget/2)
		default:
			err = p.findModes(f, allowed)
		}
		if err != nil {
			return err
		}
		if p.searched != nil && (k == 0 || !p.Likelihood) {
			f.adopt(p.searched(f.Estimand))
		}
		if f.parts == nil {
			f.parts = []*part{{centre: make([]float64, p.Dimensions), rest: 1, share: 1}}
		}
		f.breadth = math.Sqrt(1 + vec.Dot(f.parts[0].centre, f.parts[0].centre)/float64(p.Dimensions))
	}
	return nil
}

// mixture has the target's own laws, and then each goal's parts and its guard.
func (p *pilot) mixture() mixture.Mixture {
	m := mixture.Mixture{{Share: defensive, Centre: make([]float64, p.Dimensions), Rest: 1}}
	for k := 0; k < len(p.fits) && p.Dimensions > 0; k++ {
		m = append(m, p.fits[k].components((1-defensive)/float64(len(p.fits)))...)
	}
	if len(m) == 1 {
		m[0].Share = 1
	}
	return m
}

func (p *pilot) components() (count int) {
	for _, f := range p.fits {
		count += len(f.parts)
	}
	return count
}

func (p *pilot) draw(size int, surveyor *pipeline.Surveyor) *round {
	m, columns := p.mixture(), method.Grid(1+p.Dimensions, size)
	for _, column := range columns {
		p.stream.Fill(column)
	}
	for i, u := range columns[0] { // each component gets its due
		columns[0][i] = (float64(i) + u) / float64(size)
	}
	r := &round{scores: columns[1:], logRatios: columns[0], logWeights: make([]float64, size), logs: method.Grid(len(m), size)}
	r.space, _ = mixture.NewSpace(p.Dimensions, size, m.Move(columns, points.Span{}, nil))
	m.LogWeights(r.logRatios, r.scores, r.logs, r.space)
	surveyor.Survey(columns, &p.stream)
	vec.AddLogs(r.logWeights, r.logRatios, surveyor.LogWeights())
	r.values = surveyor.Results[p.Goals[0].Value]
	return r
}

// apportion returns each draw's share of the goal's mass, or of a step towards that. It is nil if the round has shown nothing.
func (f *fit) apportion(r *round, surveyor *pipeline.Surveyor) []float64 {
	logs, size := slices.Clone(surveyor.Results[f.Value]), len(r.logWeights)
	vec.Abs(logs, logs)
	vec.Log(logs, logs)
	vec.AddLogs(logs, logs, r.logWeights)
	f.hits = 0
	for i, log := range logs {
		if special.IsFinite(log) {
			f.hits++
		} else {
			logs[i] = math.Inf(-1)
		}
	}
	elite := max(2, int(eliteShare*float64(size)))
	f.inSight, f.effective = f.hits >= min(elite, enoughHits), 0
	if f.hits > 0 {
		shares := exponentiate(logs, 1)
		f.effective, f.atEdge = effectiveSize(shares), r.atEdge(shares)
	}
	if !f.inSight && f.Ways != nil {
		f.approach(logs, r, surveyor, elite)
	}
	count := 0.0
	for _, log := range logs {
		if !math.IsInf(log, -1) {
			count++
		}
	}
	if count == 0 {
		f.breadth = min(f.breadth*1.5, maxBreadth)
		return nil
	}
	// Where a few draws hold all the mass, its logarithm is scaled down until enough count. That tempers the step.
	shares := exponentiate(logs, 1)
	for power := 1.0; effectiveSize(shares) < min(count/2, max(8, float64(size)/16)); f.inSight = false {
		power *= 0.7
		shares = exponentiate(logs, power)
	}
	return shares
}

// approach gives the mass to the draws that come nearest to the event.
func (f *fit) approach(logs []float64, r *round, surveyor *pipeline.Surveyor, elite int) {
	if f.units == nil {
		f.units = surveyor.Units(f.Goal)
	}
	margins := make([]float64, len(logs))
	surveyor.Margins(margins, f.Goal, f.units)
	bar := slices.Sorted(slices.Values(margins))[len(margins)-elite]
	for i, margin := range margins {
		if logs[i] = r.logWeights[i]; margin < bar {
			logs[i] = math.Inf(-1)
		} else if f.radial { // given would make it −∞
			logs[i] = r.logRatios[i]
		}
	}
}

// exponentiate returns shares in proportion to e^(power·log).
func exponentiate(logs []float64, power float64) []float64 {
	shares := make([]float64, len(logs))
	vec.Affine(shares, logs, -vec.Greatest(logs), 1)
	vec.Affine(shares, shares, 0, power)
	vec.Exp(shares, shares)
	vec.Affine(shares, shares, 0, 1/vec.Sum(shares))
	return shares
}

// effectiveSize is (Σw)²/Σw², for shares that add up to 1.
func effectiveSize(shares []float64) float64 { return 1 / vec.Dot(shares, shares) }

func (p *pilot) ending() int {
	ending := trial.Settled
	for k, f := range p.fits {
		switch {
		case p.Dimensions == 0 || k > 0 && f.hits == 0: // the rows of the later goals have their own warning
		case f.hits == 0:
			return trial.Missed
		case f.atEdge > edgeShare:
			return trial.Unbounded
		case f.effective < leastEffective && p.budget > 32*leastEffective:
			ending = trial.Unsettled
		case f.incomplete() && ending == trial.Settled:
			ending = trial.Incomplete
		}
	}
	return ending
}

// atEdge is the share of the mass whose draws have a score near the farthest. A tail that has a mean has faded long before.
func (r *round) atEdge(shares []float64) (share float64) {
	for _, column := range r.scores {
		for i, z := range column {
			if math.Abs(z) > mixture.Farthest-1 {
				share += shares[i]
			}
		}
	}
	return share
}
