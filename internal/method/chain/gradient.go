package chain

import (
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
)

// DataFactor stands for what the data say of one level x of a hierarchy: exp(Shift·x − Precision·x²/2). It decides how
// far that level's free coordinate is centred. The zero value gives the non-centred form.
type DataFactor struct {
	Precision float64
	Shift     float64
}

// LevelDraw is one level of a hierarchy at one point.
type LevelDraw struct {
	Value float64
	// Pull is the derivative, with respect to Value, of all the log-density but the level's own law.
	Pull float64
}

// Evaluated is all that a GradientEvaluator computes at one point.
type Evaluated struct {
	LogDensity float64
	Gradient   []float64
	// State has the values of the variables, which the free coordinates stand for.
	State  []float64
	Levels []LevelDraw
}

// NewEvaluated returns memory for one point.
func (d *FreeDensity) NewEvaluated() Evaluated {
	return Evaluated{
		Gradient: make([]float64, d.Size),
		State:    make([]float64, d.Size),
		Levels:   make([]LevelDraw, d.Levels),
	}
}

// GradientEvaluator computes a FreeDensity and its gradient at one point in each lane. Each lane's owner calls
// SetTheta, one call of Run then serves them all, and each reads its results.
type GradientEvaluator struct {
	// LogDensity has the results of the last Run, by lane.
	LogDensity []float64
	// Gradient has them by coordinate, and then by lane.
	Gradient [][]float64
	// State has them by component, and then by lane.
	State [][]float64

	levels   [][]float64
	inRegion []float64

	density *FreeDensity
	lanes   int
	// inputs has a column for each coordinate, and then for each setting.
	inputs       [][]float64
	withGradient *method.Evaluator
	toFree       *method.Evaluator
}

// NewGradientEvaluator returns one for so many lanes, in none of which any level is centred.
func (d *FreeDensity) NewGradientEvaluator(lanes int) *GradientEvaluator {
	g := &GradientEvaluator{
		density:      d,
		lanes:        lanes,
		inputs:       method.Grid(d.Size+settingsPerLevel*d.Levels, lanes),
		withGradient: method.NewEvaluator(d.withGradient.Program, lanes),
		toFree:       method.NewEvaluator(d.ToFree.Program, 1),
	}
	g.withGradient.Bind(d.withGradient, g.inputs, nil)

	// Every run writes its outputs to the same memory.
	outputs := make([][]float64, d.withGradient.Program.Outputs())
	for j := range outputs {
		outputs[j] = g.withGradient.Machine.Output(j)
	}
	last := len(outputs) - 1
	g.LogDensity = outputs[0]
	g.Gradient = outputs[1 : 1+d.Size]
	g.State = outputs[1+d.Size : 1+2*d.Size]
	g.levels = outputs[1+2*d.Size : last]
	g.inRegion = outputs[last]
	return g
}

// SetTheta sets the point that the next Run computes in one lane.
func (g *GradientEvaluator) SetTheta(lane int, theta []float64) {
	for j, x := range theta {
		g.inputs[j][lane] = x
	}
}

// SetCentring changes the free coordinates of one lane. It takes a factor for each level.
func (g *GradientEvaluator) SetCentring(lane int, factors []DataFactor) {
	for k, factor := range factors {
		settings := g.inputs[g.density.Size+settingsPerLevel*k:]
		settings[0][lane] = factor.Precision
		settings[1][lane] = factor.Shift
	}
}

// Run computes all the lanes.
func (g *GradientEvaluator) Run() {
	g.withGradient.Machine.Run(g.lanes, g.withGradient)
}

// InRegion reports whether the target's given conditions hold at a lane's point.
func (g *GradientEvaluator) InRegion(lane int) bool {
	return g.inRegion[lane] != 0
}

// Read copies the results of one lane.
func (g *GradientEvaluator) Read(lane int, into *Evaluated) {
	into.LogDensity = g.LogDensity[lane]
	for j, column := range g.Gradient {
		into.Gradient[j] = column[lane]
	}
	for j, column := range g.State {
		into.State[j] = column[lane]
	}
	for k := range into.Levels {
		into.Levels[k] = LevelDraw{Value: g.levels[2*k][lane], Pull: g.levels[2*k+1][lane]}
	}
}

// FindTheta writes the free coordinates of a state to theta, under one lane's centring. A component on the edge of its
// range has no finite coordinate, and its entry stays as it was.
func (g *GradientEvaluator) FindTheta(lane int, state, theta []float64) {
	for slot, input := range g.density.ToFree.Inputs {
		if input.Place < len(state) {
			g.toFree.Columns[slot] = state[input.Place : input.Place+1]
		} else {
			g.toFree.Columns[slot] = g.inputs[input.Place][lane : lane+1]
		}
	}
	g.toFree.Machine.Run(1, g.toFree)

	for j := range theta {
		found := g.toFree.Machine.Output(j)[0]
		if special.IsFinite(found) {
			theta[j] = found
		}
	}
}
