package coords

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// Placed returns coordinates in which the named variables are not drawn: each of their components is an input.
// A method can then compute densities and integrands at points of its own choosing, as a Markov chain must.
// The value of a process is the uniforms that decide its run. All other variables are left to rest.
func Placed(names []string, rest Coordinates) Coordinates {
	return placed{Coordinates: rest, names: slices.Clone(names)}
}

type placed struct {
	Coordinates
	names []string
}

func (c placed) Variable(v Variable) Value {
	if !slices.Contains(c.names, v.Name()) {
		return c.Coordinates.Variable(v)
	}
	components := make([]*program.Node, len(v.OwnLaw().Measures()))
	for i := range components {
		components[i] = v.Input(Coordinate{Variable: v.Name(), Index: i, Role: points.Value})
	}
	return Value{Components: components}
}

func (c placed) RunUniform(run Run, role points.Role) law.Uniform {
	if !slices.Contains(c.names, run.Name()) {
		return c.Coordinates.RunUniform(run, role)
	}
	return law.NewUniform(run.Input(Coordinate{Variable: run.Name(), Index: run.Count(), Role: points.Value}))
}
