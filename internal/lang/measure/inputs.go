package measure

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/eval"
)

// Inputs numbers the inputs of a graph, and remembers what each stands for. It is a coords.Inputs.
type Inputs struct {
	graph *program.Graph
	// coordinates has one for each input, at its index.
	coordinates []coords.Coordinate
	// settingCount counts the inputs that are tuned settings.
	settingCount int
}

// Graph returns the graph that the inputs belong to.
func (in *Inputs) Graph() *program.Graph { return in.graph }

// Coordinate describes the input of that index.
func (in *Inputs) Coordinate(input int) coords.Coordinate { return in.coordinates[input] }

// Input returns a new input.
func (in *Inputs) Input(c coords.Coordinate) *program.Node {
	in.coordinates = append(in.coordinates, c)
	return in.graph.Input(len(in.coordinates) - 1)
}

// SharedInput returns the input that has that coordinate already, or else a new one.
func (in *Inputs) SharedInput(c coords.Coordinate) *program.Node {
	if i := slices.Index(in.coordinates, c); i >= 0 {
		return in.graph.Input(i)
	}
	return in.Input(c)
}

// declareSettings makes an input for each number of the tuned names, and binds the names to them.
func (in *Inputs) declareSettings(tuned []Tuned) (env *eval.Env) {
	for _, name := range tuned {
		settings := make([]node, max(1, name.Length))
		for i := range settings {
			settings[i] = in.Input(coords.Coordinate{Index: in.settingCount, Role: points.Setting})
			settings[i].MarkAtomless()
			in.settingCount++
		}
		env = eval.NewEnv(env)
		if name.Length == 0 {
			env.Bind(name.Name, eval.Number{Node: settings[0]})
		} else {
			env.Bind(name.Name, eval.Numbers(settings))
		}
	}
	return env
}
