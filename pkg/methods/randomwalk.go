package methods

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

// randomWalk proposes x + S·z for standard normals z. A discrete component's part
// of the step is rounded to a whole number, which keeps the proposal symmetric.
type randomWalk struct {
	density compiler.Weight
	atState stage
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

func (*randomWalk) needs(*chain) []compiler.Quantity { return nil }

func (m *randomWalk) uniforms() int { return len(m.steps) + 1 }

func (*randomWalk) describe(a *typeset.Account) string {
	a.Weighted = true
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)}{p(X_t)}\right)`
}

func (m *randomWalk) compile(c *chain) {
	d, option := c.design, c.design.options.Get("step")
	m.steps, m.adapts = c.perComponent(option, "step"), option == nil
	draws, discrete := c.probeStates(max(32, min(1024, chunkWork/int64(c.start.program.Steps()))))[1:], 0.0
	for _, v := range c.weight.Variables {
		for k, measure := range c.scope.Measures(v.Name) {
			j := c.offsets[v.Name] + k
			m.whole = append(m.whole, measure == law.Discrete)
			if measure == law.Mixed || m.whole[j] && slices.ContainsFunc(draws[j], func(x float64) bool { return math.Abs(x-math.Round(x)) > 0 }) {
				d.Log.Add(source.Errorf(d.at, "a random walk cannot move %s, whose law has neither a density nor only whole numbers as its values", v.Name).
					Fix(`write it as a formula of variables that do, or use kind = "gibbs"`))
				return
			}
			if m.whole[j] {
				discrete++
			}
			if m.adapts {
				m.steps[j] = spread(draws[j]) * optimalStep / math.Sqrt(float64(len(m.steps)))
			} else if !d.failed() {
				d.Log.Add(checkStep(m.steps[j], m.whole[j], v.Name, option.At))
			}
		}
	}
	if m.adapts && discrete > 0 {
		m.leastWhole = -0.5 / special.NormalQuantile(0.15/discrete, 1-0.15/discrete)
	}
	c.diagnostics = append(c.diagnostics, trial.Diagnostic{Name: trial.StepSize, Elements: c.labels[:c.monitored()]})
	m.density = c.scope.Density(c.weight)
	m.atState = c.newStage(c.scope, outputs{m.density.Log})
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

// spread is the standard deviation that the interquartile range implies, or 1 if it implies none.
func spread(draws []float64) float64 {
	slices.Sort(draws)
	if reach := (draws[len(draws)*3/4] - draws[len(draws)/4]) / 1.349; reach > 1e-150 && reach < 1e150 {
		return reach
	}
	return 1
}

// stride is the steps of an ensemble: S = size·shape for each lane.
type stride struct {
	*randomWalk
	*judge
	size    []float64
	shape   [][]float64 // by row and column, or by component if it is diagonal; then by lane
	z, move [][]float64
	scratch []float64
}

func (m *randomWalk) begin(e *ensemble) func(int64) {
	lanes, d := len(e.walks), len(m.steps)
	s := &stride{randomWalk: m, judge: newJudge(e, m.density, m.atState), size: slices.Repeat([]float64{1}, lanes),
		shape: grid(d, lanes), z: grid(d, lanes), move: grid(d, lanes), scratch: make([]float64, lanes)}
	if s.shaped() {
		s.shape = grid(d*d, lanes)
	}
	for j, step := range m.steps {
		vec.Fill(s.diagonal(j), step)
	}
	density := newEvaluator(m.atState.program, lanes).bind(m.atState, s.candidates, nil)
	// The first third of the adaptation moves one component at a time, if each can have enough turns.
	first, together, last := e.searched, e.searched, e.schedule.burnIn
	if turns := (last - first) / 3 / int64(d); m.adapts && d > 1 && turns >= leastTurns {
		together += turns * int64(d)
	}
	return func(step int64) {
		axis := none
		if step < together {
			axis = int((step - first) % int64(d))
		}
		s.propose(axis)
		density.into(s.proposed)
		switch s.decide(step); {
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

func (s *stride) row(j int) [][]float64 {
	if s.shaped() {
		return s.shape[j*len(s.z):][:len(s.z)]
	}
	return s.shape[j : j+1]
}

func (s *stride) diagonal(j int) []float64 { return s.row(j)[min(j, len(s.row(j))-1)] }

// propose moves all components, or one axis alone, √d times as far.
func (s *stride) propose(axis int) {
	for j, z := range s.z {
		if axis != none && axis != j {
			clear(z)
			continue
		}
		vec.Affine(z, s.noise[j], 1, -1)
		if vec.NormalQuantile(z, s.noise[j], z); axis == j {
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
		vec.Add(s.candidates[j], s.state[j], s.scratch)
	}
}

// adaptAxis finds one component's own scale, which may be a millionth of another's. It aims well
// under the one half that any short step gets on a slope, so that a chain far from the mode speeds up.
func (s *stride) adaptAxis(j int, progress float64) {
	const wanted = 0.3
	steps := s.diagonal(j)
	for lane, chance := range s.chances {
		steps[lane] = min(steps[lane]*special.Exp(1.5*(1-progress)*(1-progress)*(chance-wanted)), 1e150)
	}
}

// adapt lengthens the steps after a likely move and shortens them after an unlikely
// one: all alike, and further along that move's direction, as in Vihola's robust adaptive
// Metropolis (2012). The gains fade over the second half of the burn-in, and the steps are then fixed.
func (s *stride) adapt(progress float64) {
	d := float64(len(s.z))
	wanted, fade := wantedTogether+(wantedAlone-wantedTogether)/d, min(1, 4*(1-progress)*(1-progress))
	for lane, chance := range s.chances {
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

func (s *stride) report() {
	for lane, w := range s.walks {
		var steps []float64
		for j := range s.monitored() {
			sd := 0.0
			for _, entry := range s.row(j) {
				sd = special.Hypot(sd, entry[lane])
			}
			if sd = float64(sd * s.size[lane]); s.whole[j] {
				sd += s.leastWhole
			}
			steps = append(steps, sd)
		}
		w.statistics.Set(trial.StepSize, steps...)
	}
}
