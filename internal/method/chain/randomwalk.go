package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// randomWalk proposes x + S·z for standard normals z. A discrete component's part
// of the step is rounded to a whole number, which keeps the proposal symmetric.
type randomWalk struct {
	components []int     // of the state
	steps      []float64 // given, or to start adapting from
	whole      []bool
	adapts     bool
	// leastWhole is added to the adapted step of a discrete component, lest it round to 0 for ever.
	leastWhole float64
}

const (
	// maxShaped is the most components for which the step's whole covariance is adapted, and not only its size.
	maxShaped = 16
	// leastWholeStep moves a discrete component about one time in ten.
	leastWholeStep = 0.3
	// optimalStep/√d standard deviations is best for a normal target (Roberts, Gelman and Gilks 1997).
	optimalStep = 2.38
	// It is then accepted this often, in one dimension and in many.
	wantedAlone, wantedTogether = 0.44, 0.234
	leastTurns                  = 10
)

// walkReader has what all the random walks of a chain start from.
type walkReader struct {
	*Chain
	option *componentOption
	given  []float64
	// draws are from the variables' own laws.
	logWeights []float64
	draws      [][]float64
}

func (c *Chain) newWalkReader() walkReader {
	option := c.given.step
	probes := c.ProbeStates(max(32, min(1024, method.ChunkWork/int64(c.starts[0].Program.Steps()))))
	return walkReader{c, option, c.PerComponent(option, "step"), probes[0], probes[1:]}
}

// add gives a walk one more component of a variable.
func (r walkReader) add(m *randomWalk, variable string, j int, measure law.Measure) {
	setup, whole, step := r.Setup, measure == law.Discrete, r.given[j]
	switch {
	case setup.Failed():
	case measure == law.Mixed || whole && slices.ContainsFunc(r.draws[j], func(x float64) bool { return math.Abs(x-math.Round(x)) > 0 }):
		setup.Log.Add(source.Errorf(setup.At, "a random walk cannot move %s, whose law has neither a density nor only whole numbers as its values", variable).
			Fix(`write it as a formula of variables that do, or use kind = "gibbs"`))
	case r.option == nil:
		step = method.Spread(r.draws[j]) * optimalStep
	default:
		setup.Log.Add(checkStep(step, whole, variable, r.option.At))
	}
	m.components, m.steps, m.whole, m.adapts = append(m.components, j), append(m.steps, step), append(m.whole, whole), r.option == nil
}

// finish shortens the first steps for the number of components that move together.
func (m *randomWalk) finish() {
	discrete := 0.0
	for j := 0; j < len(m.steps) && m.adapts; j++ {
		if m.steps[j] /= math.Sqrt(float64(len(m.steps))); m.whole[j] {
			discrete++
		}
	}
	if discrete > 0 {
		m.leastWhole = -0.5 / special.NormalQuantile(0.15/discrete, 1-0.15/discrete)
	}
}

func checkStep(step float64, whole bool, variable string, at source.Pos) error {
	switch {
	case math.IsNaN(step):
		return source.Errorf(at, "step gives none for %s", variable).Fix("give one for every variable, or remove step to have them adapted")
	case step <= 0:
		return source.Errorf(at, "a step must be positive").Fix("give the standard deviation of a move, in the units of %s", variable)
	case whole && step < leastWholeStep:
		return source.Errorf(at, "%s moves by whole numbers, so a step under %g would hardly ever move it", variable, leastWholeStep).Fix("give it a step of 1 or more")
	}
	return nil
}

// walkSteps is the steps of an ensemble: S = size·shape for each lane.
type walkSteps struct {
	*randomWalk
	*Hastings
	size    []float64
	shape   [][]float64 // by row and column, or by component if it is diagonal; then by lane
	z, move [][]float64
	// Of its turns in the burn-in, the first few move one component alone.
	alone, turns int64
	// informed marks the lanes that know their scales from the start, and so skip those.
	informed []bool
}

// begin takes the number of its turns in the burn-in.
func (m *randomWalk) begin(h *Hastings, turns int64) *walkSteps {
	lanes, d := len(h.Walks), len(m.steps)
	s := &walkSteps{randomWalk: m, Hastings: h, size: slices.Repeat([]float64{1}, lanes), turns: turns,
		shape: method.Grid(d, lanes), z: method.Grid(d, lanes), move: method.Grid(d, lanes)}
	if s.shaped() {
		s.shape = method.Grid(d*d, lanes)
	}
	for j, step := range m.steps {
		vec.Fill(s.diagonal(j), step)
	}
	s.informed = make([]bool, lanes)
	for lane, w := range h.Walks {
		if w.precision != nil && m.adapts && d > 0 {
			s.inform(lane, w.precision)
		}
	}
	// The first third of the adaptation moves one component at a time, if each can have enough turns.
	if each := turns / 3 / int64(max(1, d)); m.adapts && d > 1 && each >= leastTurns {
		s.alone = each * int64(d)
	}
	return s
}

func (s *walkSteps) axis(turn int64) int {
	if turn < s.alone {
		return int(turn % int64(len(s.z)))
	}
	return none
}

// learn comes after the decision of each turn.
func (s *walkSteps) learn(turn int64) {
	switch {
	case turn < s.alone:
		s.adaptAxis(s.axis(turn), float64(turn)/float64(s.alone))
	case s.adapts && turn < s.turns:
		s.adapt(float64(turn-s.alone) / float64(s.turns-s.alone))
	}
}

func (m *randomWalk) shaped() bool { return m.adapts && len(m.steps) > 1 && len(m.steps) <= maxShaped }

func (s *walkSteps) row(j int) [][]float64 {
	if s.shaped() {
		return s.shape[j*len(s.z):][:len(s.z)]
	}
	return s.shape[j : j+1]
}

func (s *walkSteps) diagonal(j int) []float64 { return s.row(j)[min(j, len(s.row(j))-1)] }

// propose moves all components, or one axis alone, √d times as far.
func (s *walkSteps) propose(axis int) {
	for j, z := range s.z {
		vec.NormalScore(z, s.Noise[j], 0, 1)
		for lane := 0; axis != none && lane < len(z); lane++ {
			if !s.informed[lane] && axis == j {
				z[lane] *= math.Sqrt(float64(len(s.z)))
			} else if !s.informed[lane] {
				z[lane] = 0
			}
		}
	}
	for j, move := range s.move {
		if !s.shaped() {
			vec.Mul(move, s.shape[j], s.z[j])
		} else {
			clear(move)
			for k, entry := range s.row(j) {
				vec.MulAdd(move, entry, s.z[k], move)
			}
		}
		candidates, state := s.Candidates[s.components[j]], s.State[s.components[j]]
		if !s.whole[j] {
			vec.MulAdd(candidates, move, s.size, state)
			continue
		}
		for lane, z := range s.z[j] {
			candidates[lane] = state[lane] + math.Round(math.FMA(s.leastWhole, z, float64(move[lane]*s.size[lane])))
		}
	}
}

// adaptAxis finds one component's own scale, which may be a millionth of another's. It aims well
// under the one half that any short step gets on a slope, so that a chain far from the mode speeds up.
func (s *walkSteps) adaptAxis(j int, progress float64) {
	const wanted = 0.3
	steps := s.diagonal(j)
	for lane, chance := range s.Chances {
		if !s.informed[lane] {
			steps[lane] = min(steps[lane]*special.Exp(1.5*(1-progress)*(1-progress)*(chance-wanted)), 1e150)
		}
	}
}

// adapt lengthens the steps after a likely move and shortens them after an unlikely
// one: all alike, and further along that move's direction, as in Vihola's robust adaptive
// Metropolis (2012). The gains fade over the second half of the burn-in, and the steps are then fixed.
func (s *walkSteps) adapt(progress float64) {
	d := float64(len(s.z))
	wanted, fade := wantedTogether+(wantedAlone-wantedTogether)/d, min(1, 4*(1-progress)*(1-progress))
	for lane, chance := range s.Chances {
		excess := float64((chance - wanted) * fade)
		if s.informed[lane] { // there is little left to learn, and noise would spoil it
			excess = float64(excess / 4)
		}
		s.size[lane] = min(s.size[lane]*(1+float64(0.4*excess)), 1e100)
		if !s.shaped() {
			continue
		}
		squares := 0.0
		for _, z := range s.z {
			squares += float64(z[lane] * z[lane])
		}
		for j, move := range s.move {
			for k, entry := range s.row(j) {
				entry[lane] = math.FMA(min(0.7, 3/d)*excess/squares*move[lane], s.z[k][lane], entry[lane])
			}
		}
	}
}

// report adds a lane's step in each monitored component.
func (s *walkSteps) report(steps []float64, lane int) []float64 {
	for j, component := range s.components {
		if component >= s.Monitored() {
			break
		}
		sd := 0.0
		for _, entry := range s.row(j) {
			sd = special.Hypot(sd, entry[lane])
		}
		if sd = float64(sd * s.size[lane]); s.whole[j] {
			sd += s.leastWhole
		}
		steps = append(steps, sd)
	}
	return steps
}
