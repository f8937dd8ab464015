package metropolis

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
)

// randomWalk proposes x + S·z for standard normals z. A discrete component's part
// of the step is rounded to a whole number, which keeps the proposal symmetric.
type randomWalk struct {
	density compiler.Weight
	atState method.Transform
	steps   []float64 // given, or to start adapting from
	whole   []bool
	adapts  bool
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

func (*randomWalk) Needs(*chain.Chain) []compiler.Quantity { return nil }

func (m *randomWalk) Uniforms() int { return len(m.steps) + 1 }

func (*randomWalk) Describe(a *typeset.Account) string {
	a.Weighted = true
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)}{p(X_t)}\right)`
}

func (m *randomWalk) Compile(c *chain.Chain) {
	setup, option := c.Setup, c.Setup.Options.Get("step")
	m.steps, m.adapts = c.PerComponent(option, "step"), option == nil
	draws, discrete := c.ProbeStates(max(32, min(1024, method.ChunkWork/int64(c.Start.Program.Steps()))))[1:], 0.0
	for _, v := range c.Weight.Variables {
		for k, measure := range c.Scope.Measures(v.Name) {
			j := c.Offsets[v.Name] + k
			m.whole = append(m.whole, measure == law.Discrete)
			if measure == law.Mixed || m.whole[j] && slices.ContainsFunc(draws[j], func(x float64) bool { return math.Abs(x-math.Round(x)) > 0 }) {
				setup.Log.Add(source.Errorf(setup.At, "a random walk cannot move %s, whose law has neither a density nor only whole numbers as its values", v.Name).
					Fix(`write it as a formula of variables that do, or use kind = "gibbs"`))
				return
			}
			if m.whole[j] {
				discrete++
			}
			if m.adapts {
				m.steps[j] = method.Spread(draws[j]) * optimalStep / math.Sqrt(float64(len(m.steps)))
			} else if !setup.Failed() {
				setup.Log.Add(checkStep(m.steps[j], m.whole[j], v.Name, option.At))
			}
		}
	}
	if m.adapts && discrete > 0 {
		m.leastWhole = -0.5 / special.NormalQuantile(0.15/discrete, 1-0.15/discrete)
	}
	c.Diagnostics = append(c.Diagnostics, trial.Diagnostic{Name: trial.StepSize, Elements: c.Labels[:c.Monitored()]})
	m.density = c.Scope.Density(c.Weight)
	m.atState = c.NewTransform(c.Scope, method.Outputs{m.density.Log})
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
	*chain.Hastings
	size    []float64
	shape   [][]float64 // by row and column, or by component if it is diagonal; then by lane
	z, move [][]float64
	scratch []float64
}

func (m *randomWalk) Begin(e *chain.Ensemble) func(int64) {
	lanes, d := len(e.Walks), len(m.steps)
	s := &walkSteps{randomWalk: m, Hastings: chain.NewHastings(e, m.density, m.atState), size: slices.Repeat([]float64{1}, lanes),
		shape: method.Grid(d, lanes), z: method.Grid(d, lanes), move: method.Grid(d, lanes), scratch: make([]float64, lanes)}
	if s.shaped() {
		s.shape = method.Grid(d*d, lanes)
	}
	for j, step := range m.steps {
		vec.Fill(s.diagonal(j), step)
	}
	density := method.NewEvaluator(m.atState.Program, lanes).Bind(m.atState, s.Candidates, nil)
	// The first third of the adaptation moves one component at a time, if each can have enough turns.
	first, together, last := e.Searched, e.Searched, e.BurnIn
	if turns := (last - first) / 3 / int64(d); m.adapts && d > 1 && turns >= leastTurns {
		together += turns * int64(d)
	}
	return func(step int64) {
		axis := none
		if step < together {
			axis = int((step - first) % int64(d))
		}
		s.propose(axis)
		density.Into(s.Proposed)
		switch s.Decide(step); {
		case step == last:
			s.report()
		case axis != none:
			s.adaptAxis(axis, float64(step-first)/float64(together-first))
		case m.adapts && step < last:
			s.adapt(float64(step-together) / float64(last-together))
		}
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
		if axis != none && axis != j {
			clear(z)
			continue
		}
		vec.Affine(z, s.Noise[j], 1, -1)
		if vec.NormalQuantile(z, s.Noise[j], z); axis == j {
			vec.Affine(z, z, 0, math.Sqrt(float64(len(s.z))))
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
		if vec.Mul(s.scratch, move, s.size); s.whole[j] {
			for lane, z := range s.z[j] {
				s.scratch[lane] = math.Round(math.FMA(s.leastWhole, z, s.scratch[lane]))
			}
		}
		vec.Add(s.Candidates[j], s.State[j], s.scratch)
	}
}

// adaptAxis finds one component's own scale, which may be a millionth of another's. It aims well
// under the one half that any short step gets on a slope, so that a chain far from the mode speeds up.
func (s *walkSteps) adaptAxis(j int, progress float64) {
	const wanted = 0.3
	steps := s.diagonal(j)
	for lane, chance := range s.Chances {
		steps[lane] = min(steps[lane]*special.Exp(1.5*(1-progress)*(1-progress)*(chance-wanted)), 1e150)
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

func (s *walkSteps) report() {
	for lane, w := range s.Walks {
		var steps []float64
		for j := range s.Monitored() {
			sd := 0.0
			for _, entry := range s.row(j) {
				sd = special.Hypot(sd, entry[lane])
			}
			if sd = float64(sd * s.size[lane]); s.whole[j] {
				sd += s.leastWhole
			}
			steps = append(steps, sd)
		}
		w.Statistics.Set(trial.StepSize, steps...)
	}
}

// none is the index of what is not there.
const none = -1
