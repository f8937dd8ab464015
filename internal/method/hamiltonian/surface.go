package hamiltonian

import (
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

const otherKinds = `use kind = "metropolis", or kind = "gibbs"`

type surface struct{ *chain.Surface }

func newSurface(c *chain.Chain) (*surface, error) {
	setup := c.Setup
	for _, v := range c.Weight.Variables {
		if measures := c.Scope.Measures(v.Name); slices.Contains(measures, law.Discrete) {
			return nil, source.Errorf(setup.At, "%s follows a gradient, and %s is discrete, so that it has none", setup.Name, v.Name).Fix("%s; or sum it out of the likelihood", otherKinds)
		} else if slices.Contains(measures, law.Mixed) {
			return nil, source.Errorf(setup.At, "%s follows the gradient of a density, and %s has no density", setup.Name, v.Name).Fix(`use kind = "gibbs"`)
		}
	}
	found, err := c.NewSurface()
	if missing, ok := errors.AsType[program.NoSlope](err); ok {
		return nil, source.Errorf(setup.At, "%s follows a gradient, and the target's %v", setup.Name, missing).Fix("%s; or give a process constant steps and no until", otherKinds)
	} else if err != nil {
		return nil, err
	}
	s := &surface{found}
	for _, jump := range s.Jumps {
		if s.jumpsAt(c, jump.Transform) {
			return nil, source.Errorf(jump.At, "%s follows a gradient, and %s here makes the target jump", setup.Name, jump.What).
				Fix(`%s; or state a bound under given, or by the variable's own law, as in "truncated(normal(0, 1), 0, inf)"`, otherKinds)
		}
	}
	return s, nil
}

// jumpsAt reports whether the log-density changes at once where a stepped part does. It halves lines between draws of the variables' own laws.
func (s *surface) jumpsAt(c *chain.Chain, stepped method.Transform) bool {
	const lines, halvings = 128, 60
	theta := s.At(s.Free, c.ProbeStates(2 * lines)[1:])
	ends, middle := [2][][]float64{method.Clip(nil, theta, 0, lines), method.Clip(nil, theta, lines, 2*lines)}, method.Grid(s.Size, lines)
	first := s.At(stepped, ends[0])[0]
	if slices.Equal(first, s.At(stepped, ends[1])[0]) {
		return false
	}
	for range halvings {
		for j, column := range middle {
			for i := range column {
				column[i] = (ends[0][j][i] + ends[1][j][i]) / 2
			}
		}
		for i, value := range s.At(stepped, middle)[0] {
			end := ends[1]
			if value == first[i] {
				end = ends[0]
			}
			for j, column := range middle {
				end[j][i] = column[i]
			}
		}
	}
	const logDensity, inRegion = 0, 1
	last := s.At(stepped, ends[1])[0]
	near := s.At(s.Log, ends[0])
	far := s.At(s.Log, ends[1])
	for i := range lines {
		if last[i] == first[i] || near[inRegion][i] == 0 || far[inRegion][i] == 0 {
			continue // a path ends at the edge of a given, so that jump does no harm
		}
		higher := max(near[logDensity][i], far[logDensity][i])
		gap := math.Abs(near[logDensity][i] - far[logDensity][i])
		if special.IsFinite(higher) && gap > 1e-4+float64(1e-9*math.Abs(higher)) {
			return true
		}
	}
	return false
}

// field computes the surface for an ensemble.
type field struct {
	*method.Evaluator
	// inputs and outputs are by number, and then by lane.
	inputs, outputs [][]float64
	freeing         *method.Evaluator
}

// outside reports whether a lane's point has left the region of the givens.
func (f *field) outside(lane int) bool { return f.outputs[len(f.outputs)-1][lane] == 0 }

func (s *surface) newField(lanes int) *field {
	f := &field{Evaluator: method.NewEvaluator(s.Slope.Program, lanes), inputs: method.Grid(s.Size+2*s.Levels, lanes), freeing: method.NewEvaluator(s.Free.Program, 1)}
	f.Bind(s.Slope, f.inputs, nil)
	for j := range s.Slope.Program.Outputs() {
		f.outputs = append(f.outputs, f.Machine.Output(j))
	}
	return f
}
