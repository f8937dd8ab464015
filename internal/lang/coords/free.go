package coords

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// Free computes each continuous variable from free coordinates θ, which may be any real numbers. A method that follows
// gradients can then never step outside a variable's range. See law.Chart for the maps.
// A variable with a discrete component has no such coordinates, and is drawn unless Placed wraps this.
type Free struct{ defaults }

// Chart is a variable in free coordinates.
type Chart struct {
	// Theta are the coordinates, which are inputs.
	Theta []*program.Node
	// LogDensity is that of Theta under the variable's own law, with the Jacobian.
	LogDensity *program.Node
	Levels     []Level
}

// Level is a component x = Location + Scale·Y of a hierarchy.
//
// If data pin x down, x itself is the better coordinate, and if they say little, Y is. So the data are stood in for
// by a factor exp(h·x − q·x²/2), and the coordinate is x's score under its law times that factor, as if its law were
// normal (after Kleppe 2019). q and h are two settings of its variable. With both 0 the coordinate is Y.
type Level struct {
	Location *program.Node
	Scale    *program.Node
	Y        *program.Node
	// Setting is the index of q, which h follows.
	Setting int
}

// Variable implements Coordinates.
func (c Free) Variable(v Variable) Value {
	own := v.OwnLaw()
	for _, measure := range own.Measures() {
		if measure != law.Continuous {
			return c.defaults.Variable(v)
		}
	}

	levels := &hierarchy{inputs: v, variable: v.Name()}
	maps := law.ChartOf(own, v.Graph(), levels.centre)
	theta := make([]*program.Node, maps.Coordinates)
	for i := range theta {
		theta[i] = v.Input(Coordinate{Variable: v.Name(), Index: i, Role: points.Value})
	}
	components, logDensity := maps.To(theta)
	return Value{Components: components, Chart: Chart{Theta: theta, LogDensity: logDensity, Levels: levels.found}}
}

// Needs implements Coordinates.
func (Free) Needs() Needs { return Needs{Arithmetic: SmoothArithmeticWithJumps} }

// ToFree is the inverse of Free: it returns the free coordinates at which a variable has these components.
func ToFree(inputs Inputs, variable string, own law.Product, components []*program.Node) []*program.Node {
	levels := &hierarchy{inputs: inputs, variable: variable}
	return law.ChartOf(own, inputs.Graph(), levels.centre).From(components)
}

// hierarchy collects the Levels of one variable, and numbers their settings.
type hierarchy struct {
	inputs   Inputs
	variable string
	settings int
	found    []Level
}

// centre is a law.Centrer. A standard normal Y times the factor of a Level is again normal, with the variance
// 1/(1 + q·scale²) and the mean variance·scale·(h − q·location). Those give the shift and the stretch.
func (l *hierarchy) centre(
	location, scale *program.Node,
) (shift, stretch *program.Node, pass func(*program.Node) *program.Node) {
	setting := l.settings
	l.settings += 2
	q := l.inputs.Input(Coordinate{Variable: l.variable, Index: setting, Role: points.Setting})
	h := l.inputs.Input(Coordinate{Variable: l.variable, Index: setting + 1, Role: points.Setting})

	variance := q.Mul(scale.Square()).Plus(1).Reciprocal()
	shift = variance.Mul(scale).Mul(h.Sub(q.Mul(location)))
	stretch = variance.Sqrt()
	pass = func(y *program.Node) *program.Node {
		y = y.Sloping(y) // a node of its own, whose adjoint leaves out its own law
		l.found = append(l.found, Level{Location: location, Scale: scale, Y: y, Setting: setting})
		return y
	}
	return shift, stretch, pass
}
