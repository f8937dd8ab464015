package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file looks for a part of the target that the chains cannot reach. A move such as x → 2·x or x/2 never changes
// the sign of x, say. R-hat is blind to that, for all the chains agree on the rest.
//
// Copies of the visited states, the test points, take some Metropolis–Hastings steps that owe nothing to the chain's
// own move: most propose draws from the variables' own laws, which the factors then accept or refuse. Such steps leave
// the target unchanged. So if the visited states follow the target, the test points still do, however peaked it is and
// however few proposals are accepted. But if the chains are shut in a part of it, the test points leak out into the
// rest, where unvisited.go finds them.
//
// Below, p is the target's density, and q that of a draw from the variables' own laws.

const (
	// A round proposes a whole state, a new value of one component, and a short step of that component. Up to
	// testedComponents take the rounds in turn.
	testedComponents = 12
	// Each of those has roundsPerComponent, and there are at least leastRounds in all.
	roundsPerComponent = 2
	leastRounds        = 8
	// evaluationsOfRound is about what one costs a test point.
	evaluationsOfRound = 6

	// The test may take testShare of the run's evaluations, or testWork operations if that is more.
	testShare = 1.0 / 8
	testWork  = method.ChunkWork / 2
	// It has from leastTestPoints to maxTestPoints, if there are so many visited states.
	leastTestPoints = 256
	maxTestPoints   = 1 << 14

	// stepWidth is the range of a short step, in spreads of the visited values.
	stepWidth = 8
)

// findUnreached takes the visited states of a run of so many evaluations, one after another. It returns a part of the
// target that they lack, or nil.
func (c *Chain) findUnreached(states []float64, evaluations float64) *trial.Part {
	size := len(c.Labels)
	visited := method.Grid(size, len(states)/size)
	for i, x := range states {
		visited[i%size][i/size] = x
	}

	components := c.componentsToTest()
	rounds := max(leastRounds, roundsPerComponent*len(components))
	t := c.newTestPoints(visited, rounds, evaluations)
	if t == nil {
		return nil
	}
	for round := range rounds {
		t.redrawAll()
		if !t.hasDensity {
			continue
		}
		j := components[round%len(components)]
		t.exchangeOne(j)
		some := visited[j][:min(len(visited[j]), leastTestPoints)]
		t.stepOne(j, method.Spread(slices.Clone(some)))
	}
	return findUnvisited(c.features(components), visited, t.state)
}

// componentsToTest picks the first component of each variable, and then evenly spaced ones. They are in ascending
// order.
func (c *Chain) componentsToTest() []int {
	var components []int
	for _, name := range c.Weight.Names() {
		components = append(components, c.Offsets[name])
	}
	for k := range testedComponents {
		j := k * len(c.Labels) / testedComponents
		if !slices.Contains(components, j) {
			components = append(components, j)
		}
	}
	components = components[:min(len(components), testedComponents)]
	slices.Sort(components)
	return components
}

// stateFunction computes a number for each of some states, which are given by component.
type stateFunction func(states [][]float64) []float64

// testPoints are some states, one in each lane.
type testPoints struct {
	// state has a column for each component.
	state [][]float64
	// isDiscrete says of each component whether its law is.
	isDiscrete []bool
	stream     rng.Stream

	// sampler draws from q, and freshDraws counts how often it has.
	sampler    *stateSampler
	freshDraws uint64

	// logWeight gives log p/q.
	logWeight stateFunction
	// hasDensity is false if some law has both atoms and a density. The last two are then nil.
	hasDensity bool
	// logTarget gives log p.
	logTarget stateFunction
	// logOwn gives log q.
	logOwn stateFunction
}

// newTestPoints takes evenly spaced ones of the visited states. It returns nil if the target cannot be compiled for
// them.
func (c *Chain) newTestPoints(visited [][]float64, rounds int, evaluations float64) *testPoints {
	scope := c.placedScope()
	weight, err := c.weighState(scope)
	if err != nil {
		return nil
	}
	sampler := c.ownLawSampler()
	if sampler == nil {
		return nil
	}
	allowed := max(testShare*evaluations, testWork/float64(sampler.Program.Steps()))
	affordable := allowed / float64(rounds*evaluationsOfRound)
	count := min(len(visited[0]), int(max(leastTestPoints, min(maxTestPoints, affordable))))

	t := &testPoints{state: method.Grid(len(visited), count), sampler: sampler, hasDensity: true}
	t.stream.Seed(rng.NewKey(0, "scouts"))
	for j, column := range t.state {
		for lane := range column {
			column[lane] = visited[j][lane*len(visited[j])/count]
		}
	}
	for _, name := range c.Weight.Names() {
		for _, measure := range scope.Measures(name) {
			t.isDiscrete = append(t.isDiscrete, measure == law.Discrete)
			t.hasDensity = t.hasDensity && measure != law.Mixed
		}
	}

	t.logWeight = c.compileStateFunction(scope, weight.Log, count)
	if t.hasDensity {
		logOwn := weight.Log.Const(0)
		for _, v := range weight.Variables {
			logOwn = logOwn.AddLog(scope.LogDrawn(v))
		}
		t.logTarget = c.compileStateFunction(scope, scope.Density(weight).Log, count)
		t.logOwn = c.compileStateFunction(scope, logOwn, count)
	}
	return t
}

// compileStateFunction returns the function that computes a node at count states.
func (c *Chain) compileStateFunction(scope *compiler.Scope, node *program.Node, count int) stateFunction {
	t := c.NewTransform(scope, method.Outputs{node})
	evaluator := method.NewSearcher(t.Program, min(count, t.Program.Lanes()))
	anyUniforms := slices.Repeat([][]float64{{0.5}}, t.Count(points.Uniform))
	return func(states [][]float64) []float64 {
		values := make([]float64, count)
		evaluator.Bind(t, states, anyUniforms)
		evaluator.Into(values)
		return values
	}
}

// drawFresh returns a draw from q for each test point.
func (t *testPoints) drawFresh() [][]float64 {
	t.freshDraws++
	key := rng.NewKey(0, "fresh states").Child(t.freshDraws)
	return t.sampler.draw(key, int64(len(t.state[0])))[1:]
}

// redrawAll proposes a whole fresh draw, as the independence sampler does.
func (t *testPoints) redrawAll() {
	fresh := t.drawFresh()
	accepted := t.decide(t.logWeight(t.state), t.logWeight(fresh))
	for j, column := range t.state {
		vec.Select(column, accepted, fresh[j], column)
	}
}

// exchangeOne proposes that a test point x and a fresh draw z swap one component, which serves where a whole draw is
// never accepted. The pair has the density p(x)·q(z), and the swap is its own inverse, so the ratio of that density
// decides it.
func (t *testPoints) exchangeOne(j int) {
	fresh := t.drawFresh()
	logOfPair := func() []float64 {
		logs := t.logTarget(t.state)
		vec.Add(logs, logs, t.logOwn(fresh))
		return logs
	}

	before := logOfPair()
	old := t.state[j]
	t.state[j], fresh[j] = fresh[j], t.state[j]
	accepted := t.decide(before, logOfPair())
	vec.Select(t.state[j], accepted, t.state[j], old)
}

// stepOne proposes a symmetric step of one component, which serves where the target is far narrower than that
// component's own law. It is ±1 for a discrete component, and otherwise uniform within a few times the spread of the
// visited values.
func (t *testPoints) stepOne(j int, spread float64) {
	before := t.logTarget(t.state)
	old := slices.Clone(t.state[j])
	for lane, u := range t.uniforms() {
		if t.isDiscrete[j] {
			t.state[j][lane] += math.Copysign(1, u-0.5)
		} else {
			t.state[j][lane] += float64((u - 0.5) * stepWidth * spread)
		}
	}
	accepted := t.decide(before, t.logTarget(t.state))
	vec.Select(t.state[j], accepted, t.state[j], old)
}

// decide gives 1 with the probability min(1, e^(proposed − current)), and otherwise 0. It refuses all that is not
// finite.
func (t *testPoints) decide(current, proposed []float64) []float64 {
	accepted := make([]float64, len(current))
	logUniforms := t.uniforms()
	vec.Log(logUniforms, logUniforms)
	for lane, logUniform := range logUniforms {
		logRatio := proposed[lane] - current[lane]
		if special.IsFinite(logRatio) && logUniform < logRatio {
			accepted[lane] = 1
		}
	}
	return accepted
}

// uniforms returns one for each test point.
func (t *testPoints) uniforms() []float64 {
	count := len(t.state[0])
	roundedUp := (count + rng.Lanes - 1) / rng.Lanes * rng.Lanes
	uniforms := make([]float64, roundedUp)
	t.stream.Fill(uniforms)
	return uniforms[:count]
}
