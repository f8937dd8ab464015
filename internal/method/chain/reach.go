package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file looks for a part of the target that the chains cannot reach. R-hat is blind to one, for all the chains agree on the rest.
//
// Copies of the visited states, the scouts, take some Metropolis–Hastings steps that owe nothing to the chain's own move: most propose
// draws from the variables' own laws, which the factors then accept or refuse. Such steps leave the target unchanged. So if the
// visited states follow the target, the scouts still do, however peaked it is and however few proposals are accepted. But if the chains
// are shut in a part of it, the scouts leak out into the rest, where unvisited.go finds them.

const (
	// A round proposes a whole state, a new value of one component, and a short step of that component.
	// Up to scoutedComponents take the rounds in turn. Each has two, and there are at least leastRounds in all.
	scoutedComponents, leastRounds = 12, 8
	// evaluationsOfRound is about what one costs a scout.
	evaluationsOfRound = 6
	// The scouts may take an eighth of the run's evaluations, or scoutWork operations, within the bounds on their number.
	scoutShare             = 1.0 / 8
	scoutWork              = method.ChunkWork / 2
	leastScouts, maxScouts = 256, 1 << 14
)

// unreached is the trial.Job's Unreached.
func (c *Chain) unreached(states []float64, evaluations float64) *trial.Part {
	visited := method.Grid(len(c.Labels), len(states)/len(c.Labels))
	for i, x := range states {
		visited[i%len(visited)][i/len(visited)] = x
	}
	components := c.scouted()
	rounds := max(leastRounds, 2*len(components))
	s := c.newScouts(visited, rounds, evaluations)
	if s == nil {
		return nil
	}
	for round := range rounds {
		s.jump()
		if j := components[round%len(components)]; s.hasDensity {
			s.exchange(j)
			s.step(j, method.Spread(slices.Clone(visited[j][:min(len(visited[j]), leastScouts)])))
		}
	}
	return findUnvisited(c.features(components), visited, s.state)
}

// scouted lists the first component of each variable, and then evenly spaced ones.
func (c *Chain) scouted() (components []int) {
	for _, name := range c.Weight.Names() {
		components = append(components, c.Offsets[name])
	}
	for k := range scoutedComponents {
		j := k * len(c.Labels) / scoutedComponents
		if !slices.Contains(components, j) {
			components = append(components, j)
		}
	}
	components = components[:min(len(components), scoutedComponents)]
	slices.Sort(components)
	return components
}

// scouts are some states, one a lane. Below, p is the target's density and q that of a draw from the variables' own laws.
type scouts struct {
	state [][]float64 // by component, then lane
	// fresh has a draw from q for each scout.
	fresh   [][]float64
	sampler *startSampler
	draws   uint64 // how often it has been drawn
	stream  rng.Stream

	// These give log p, log q and log p/q. A law with both atoms and a density has only the last.
	logTarget, logOwn, logWeight func(state [][]float64) []float64
	hasDensity                   bool
	whole                        []bool // by component: its law is discrete
}

// newScouts takes evenly spaced ones of the visited states. It returns nil if the target cannot be compiled for them.
func (c *Chain) newScouts(visited [][]float64, rounds int, evaluations float64) *scouts {
	placed := c.Setup.LaterScope(compiler.Sampling{Placed: c.Weight.Names()})
	weight, err := c.weighState(placed)
	if err != nil {
		return nil
	}
	scope, _, drawn := c.DrawState(compiler.Sampling{})
	if scope == nil {
		return nil
	}
	own := starter{Transform: c.NewTransform(scope, drawn)}
	affordable := max(scoutShare*evaluations, scoutWork/float64(own.Program.Steps())) / float64(rounds*evaluationsOfRound)
	count := min(len(visited[0]), int(max(leastScouts, min(maxScouts, affordable))))

	s := &scouts{state: method.Grid(len(visited), count), fresh: method.Grid(len(visited), count), sampler: own.newSampler()}
	s.stream.Seed(rng.NewKey(0, "scouts"))
	for j, column := range s.state {
		for lane := range column {
			column[lane] = visited[j][lane*len(visited[j])/count]
		}
	}
	compile := func(outputs method.Outputs) func([][]float64) []float64 {
		t := c.NewTransform(placed, outputs)
		evaluator := method.NewSearcher(t.Program, min(count, t.Program.Lanes()))
		noise := slices.Repeat([][]float64{{0.5}}, t.Count(points.Uniform))
		return func(state [][]float64) []float64 {
			logs := make([]float64, count)
			evaluator.Bind(t, state, noise).Into(logs)
			return logs
		}
	}
	s.logWeight, s.hasDensity = compile(method.Outputs{weight.Log}), true
	for _, name := range c.Weight.Names() {
		for _, measure := range placed.Measures(name) {
			s.whole = append(s.whole, measure == law.Discrete)
			s.hasDensity = s.hasDensity && measure != law.Mixed
		}
	}
	if s.hasDensity {
		logOwn := weight.Log.Const(0)
		for _, v := range weight.Variables {
			logOwn = logOwn.AddLog(placed.LogDrawn(v))
		}
		s.logTarget, s.logOwn = compile(method.Outputs{placed.Density(weight).Log}), compile(method.Outputs{logOwn})
	}
	return s
}

func (s *scouts) drawAfresh() {
	s.draws++
	count, done := len(s.state[0]), 0
	s.sampler.each(rng.NewKey(0, "fresh states").Child(s.draws), 0, int64(count), func() {
		for j, column := range s.fresh {
			copy(column[done:], s.sampler.machine.Output(1+j))
		}
		done += len(s.sampler.machine.Output(0))
	})
}

// jump proposes a whole fresh draw, as the independence sampler does.
func (s *scouts) jump() {
	s.drawAfresh()
	accepted := s.decide(s.logWeight(s.state), s.logWeight(s.fresh))
	for j, column := range s.state {
		vec.Select(column, accepted, s.fresh[j], column)
	}
}

// exchange proposes that a scout x and a fresh draw z swap one component, which serves where a whole draw is never accepted.
// The pair has the density p(x)·q(z), and the swap is its own inverse, so the ratio of that density decides it.
func (s *scouts) exchange(j int) {
	s.drawAfresh()
	logOfPair := func() []float64 {
		logs := s.logTarget(s.state)
		vec.Add(logs, logs, s.logOwn(s.fresh))
		return logs
	}
	before := logOfPair()
	s.state[j], s.fresh[j] = s.fresh[j], s.state[j]
	accepted := s.decide(before, logOfPair())
	for lane, moves := range accepted {
		if moves == 0 {
			s.state[j][lane], s.fresh[j][lane] = s.fresh[j][lane], s.state[j][lane]
		}
	}
}

// step proposes a symmetric step of one component, which serves where the target is far narrower than that component's own law.
// It is ±1 for a discrete component, and otherwise uniform within a few times the spread of the visited values.
func (s *scouts) step(j int, spread float64) {
	const widthInSpreads = 8
	before, old := s.logTarget(s.state), slices.Clone(s.state[j])
	for lane, u := range s.uniforms() {
		if s.whole[j] {
			s.state[j][lane] += math.Copysign(1, u-0.5)
		} else {
			s.state[j][lane] += float64((u - 0.5) * widthInSpreads * spread)
		}
	}
	vec.Select(s.state[j], s.decide(before, s.logTarget(s.state)), s.state[j], old)
}

// decide gives 1 with probability min(1, e^(proposed − current)), and otherwise 0. It refuses all that is not finite.
func (s *scouts) decide(current, proposed []float64) []float64 {
	accepted := make([]float64, len(current))
	for lane, u := range s.uniforms() {
		logRatio := proposed[lane] - current[lane]
		if special.IsFinite(logRatio) && (logRatio >= 0 || special.Log(u) < logRatio) {
			accepted[lane] = 1
		}
	}
	return accepted
}

func (s *scouts) uniforms() []float64 {
	count := len(s.state[0])
	uniforms := make([]float64, (count+rng.Lanes-1)/rng.Lanes*rng.Lanes)
	s.stream.Fill(uniforms)
	return uniforms[:count]
}
