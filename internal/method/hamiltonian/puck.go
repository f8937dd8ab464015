package hamiltonian

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file moves one chain. Each call of advance takes the gradient that it has asked for, and asks for the next.

const (
	// A path whose energy has risen by maxRise has diverged.
	maxRise = 1000
	// A start without a finite gradient is nudged up to maxNudges times.
	maxNudges = 50
	// An adapted path of HMC takes from 0.6 to 1.4 times the step size. The quarter under shortStep are short.
	shortStep = 0.8
)

// spot is a place with all that the surface gives there.
type spot struct {
	// theta is in free coordinates, and white in those of the metric.
	theta, white []float64
	outputs      []float64
}

// end is the tip of a path. Its momentum and the force on it are in the coordinates of the metric.
type end struct {
	all, theta, white, momentum, force []float64
	energy                             float64
}

func (s *surface) newEnd() end {
	all := make([]float64, 4*s.Size)
	parts := slices.Collect(slices.Chunk(all, s.Size))
	return end{all, parts[0], parts[1], parts[2], parts[3], 0}
}

func (e *end) set(other *end) {
	copy(e.all, other.all)
	e.energy = other.energy
}

type puck struct {
	*mover
	ensemble *chain.Ensemble
	field    *field
	lane     int
	adapter
	tree
	refinement

	stream   rng.Stream
	uniforms [64]float64
	unused   int

	// current is the chain's draw. placed says that the gradient asked for is at that point itself.
	current spot
	placed  bool
	nudges  int

	// A path has two ends, of which one is growing, by steps of that signed length. piece is that of a leapfrog.
	ends          [2]end
	growing       *end
	length, piece float64
	energy        float64 // at its start
	// points counts its steps, and chances sums their min(1, e^−ΔH).
	points int
	// planned is the steps that a path of HMC is to take.
	planned  int
	chances  float64
	gradient []float64

	draws, steps, divergences float64 // after the burn-in
	reported                  []float64
	// shortPaths is the statistic trial.ShortPaths, or nil.
	shortPaths []float64
}

func (s *surface) newSpot() spot {
	return spot{make([]float64, s.Size), make([]float64, s.Size), make([]float64, s.Slope.Program.Outputs())}
}

func (m *mover) newPuck(e *chain.Ensemble, f *field, lane int) *puck {
	p := &puck{mover: m, ensemble: e, field: f, lane: lane, stream: e.Stream(lane), current: m.newSpot(), gradient: make([]float64, m.Size), reported: make([]float64, 3)}
	p.ends, p.origin, p.goal, p.landed = [2]end{m.newEnd(), m.newEnd()}, m.newEnd(), m.newEnd(), m.newSpot()
	for j, column := range e.State {
		p.state()[j] = column[lane]
	}
	for i, name := range []string{trial.Divergences, stepSize, leapfrogs} {
		e.Walks[lane].Statistics.Set(name, p.reported[i:i+1]...)
	}
	if m.leapfrogs > 0 && m.step == 0 {
		p.shortPaths = make([]float64, 2)
		e.Walks[lane].Statistics.Set(trial.ShortPaths, p.shortPaths...)
	}
	p.adapter, p.tree = m.newAdapter(e.Schedule), m.newTree()
	p.place()
	return p
}

func (p *puck) state() []float64 { return p.current.outputs[1+p.Size:][:p.Size] }

func (p *puck) uniform() float64 {
	if p.unused == 0 {
		p.stream.Fill(p.uniforms[:])
		p.unused = len(p.uniforms)
	}
	p.unused--
	return p.uniforms[p.unused]
}

// place finds the free coordinates of the current state, and asks for the gradient there. Those of a state on an edge stay as they were.
func (p *puck) place() {
	e := p.field.freeing
	for slot, input := range p.Free.Inputs {
		if e.Columns[slot] = p.field.inputs[input.Place][p.lane:][:1]; input.Place < p.Size {
			e.Columns[slot] = p.state()[input.Place:][:1]
		}
	}
	e.Machine.Run(1, e)
	for j := range p.current.theta {
		if theta := e.Machine.Output(j)[0]; special.IsFinite(theta) {
			p.current.theta[j] = theta
		}
	}
	p.placed = true
	p.ask(p.current.theta)
}

func (p *puck) ask(theta []float64) {
	for j, x := range theta {
		p.field.inputs[j][p.lane] = x
	}
}

// take copies the point that has just been computed.
func (p *puck) take(s *spot, theta, white []float64) {
	copy(s.theta, theta)
	copy(s.white, white)
	for j, column := range p.field.outputs {
		s.outputs[j] = column[p.lane]
	}
}

func (p *puck) advance(step int64) {
	log, sum := p.field.outputs[0][p.lane], 0.0
	for j := range p.gradient {
		p.gradient[j] = p.field.outputs[1+j][p.lane]
		sum += p.gradient[j]
	}
	if p.placed {
		p.settle(special.IsFinite(log + sum))
		return
	}
	if p.field.outside(p.lane) {
		// The way back from any point of the path would meet the same edge, so to end it here keeps the chain reversible.
		p.points++
		p.finish(step, leftRegion)
		return
	}
	if step >= p.ensemble.BurnIn {
		p.refuseUndefined(log, sum)
	}
	e := p.growing
	p.metric.pull(e.force, p.gradient)
	outcome := taken
	if e.energy = float64(p.kick(e)/2) - log; p.refines {
		if outcome = p.refine(); outcome == underway {
			return
		}
	}
	rise := e.energy - p.energy
	p.points++
	if outcome == taken && !(special.IsFinite(rise) && rise < maxRise) {
		outcome = diverged
	}
	if outcome != taken {
		p.finish(step, outcome)
		return
	}
	weight := special.Exp(min(-rise, 600))
	if p.needed == 0 { // a step that was refined tells the burn-in that it was too long
		p.chances += min(1, weight)
	}
	switch {
	case p.leapfrogs == 0 && !p.grow(weight):
		p.finish(step, taken)
	case p.points == p.planned:
		if p.chances = float64(p.points) * min(1, weight); p.uniform() < weight {
			p.take(&p.current, e.theta, e.white)
		}
		p.finish(step, taken)
	default:
		p.stride()
	}
}

// settle starts from a point that has been placed, or else tries one near it.
func (p *puck) settle(sound bool) {
	if sound {
		p.take(&p.current, p.current.theta, p.current.white)
		p.restart(p.gradient)
		p.placed = false
		p.push()
		return
	}
	p.nudges++
	if p.nudges > maxNudges {
		p.fail()
	}
	for j := range p.current.theta {
		p.field.inputs[j][p.lane] = math.FMA(0.02*float64(p.nudges), p.uniform()-0.5, p.current.theta[j])
		p.current.theta[j] = p.field.inputs[j][p.lane]
	}
}

// refuseUndefined fails the chain if an ordinary step has led to a log-density or a sum of slopes that is NaN.
// To take that for a divergence would cut the region out of the target. A path that does diverge may overflow to NaN, and is let pass.
func (p *puck) refuseUndefined(log, slopes float64) {
	switch {
	case math.IsNaN(log) && p.isCalm():
		p.ensemble.Fail(p.lane, func() *trial.Failure {
			return p.ensemble.Blame(p.ensemble.Weight, p.field.outputs[1+p.Size:][:p.Size], p.lane)
		})
	case math.IsNaN(slopes) && -log < p.energy: // the path has the energy to be here
		p.fail()
	}
}

// isCalm reports whether the momentum is about as long as a fresh one, whose square is χ² with a degree of freedom for each coordinate.
func (p *puck) isCalm() bool {
	square := 0.0
	for _, v := range p.growing.momentum {
		square += float64(v * v)
	}
	return square < float64(20+2*p.Size)
}

// fail ends the chain at the point that has just been computed.
func (p *puck) fail() {
	p.ensemble.Fail(p.lane, func() *trial.Failure { return p.Blame(p.field.inputs, p.lane) })
}

// kick gives the momentum half a step of the force, and returns its square.
func (p *puck) kick(e *end) (square float64) {
	half, force := p.piece/2, e.force[:len(e.momentum)]
	for j, v := range e.momentum {
		v += float64(half * force[j])
		e.momentum[j], square = v, square+float64(v*v)
	}
	return square
}

// leap is the first half of a leapfrog step. The second needs the gradient where it lands.
func (p *puck) leap() {
	e := p.growing
	p.kick(e)
	for j, v := range e.momentum {
		e.white[j] += float64(p.piece * v)
	}
	p.metric.move(e.theta, e.momentum, p.piece)
	p.ask(e.theta)
}

// push starts a path, with a fresh momentum.
func (p *puck) push() {
	e, square := &p.ends[0], 0.0
	copy(e.theta, p.current.theta)
	copy(e.white, p.current.white)
	p.metric.pull(e.force, p.current.outputs[1:][:p.Size])
	for j := range e.momentum {
		u := p.uniform()
		e.momentum[j] = special.NormalQuantile(u, 1-u)
		square += float64(e.momentum[j] * e.momentum[j])
	}
	p.energy, p.points, p.chances, p.growing, p.length = float64(square/2)-p.current.outputs[0], 0, 0, e, p.stepSize
	if e.energy = p.energy; p.leapfrogs == 0 {
		p.plant()
	} else if p.step == 0 { // a path of one fixed length may come back to where it began
		p.length *= 0.6 + float64(0.8*p.uniform())
	}
	p.planned = p.leapfrogs
	// From a far tail, every long path would swing across to an edge and be rejected, so that tail could never be reached. Short paths can reach it.
	if p.Confined && p.leapfrogs > 0 {
		p.planned = 1 + int(p.uniform()*float64(2*p.leapfrogs-1))
	}
	p.stride()
}

// finish ends a path at evaluation number step, with the verdict on its last leapfrog.
func (p *puck) finish(step int64, last verdict) {
	chance := p.chances / float64(p.points)
	if last != taken && p.leapfrogs > 0 {
		chance = 0
	}
	p.ensemble.Fresh[p.lane] = true
	for j, x := range p.state() {
		p.ensemble.State[j][p.lane] = x
	}
	if p.ensemble.Count(p.lane, step, chance); step >= p.ensemble.BurnIn {
		p.draws++
		p.steps = float64(step + 1 - p.ensemble.BurnIn)
		if last == diverged {
			p.divergences++
		}
		p.countShortPath(last)
		p.reported[0], p.reported[1], p.reported[2] = p.divergences, p.stepSize, p.steps/p.draws
	}
	if p.step == 0 && p.adapt(step, chance) {
		p.place()
		return
	}
	p.push()
}

func (p *puck) countShortPath(last verdict) {
	if p.shortPaths == nil || p.length > shortStep*p.stepSize {
		return
	}
	p.shortPaths[0]++
	if last == diverged {
		p.shortPaths[1]++
	}
}
