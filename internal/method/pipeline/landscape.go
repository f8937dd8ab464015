package pipeline

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file shows a problem as functions of normal scores, for the methods that find their own way to what matters. Any law is a map of uniforms, and so of those.

// maxGoals of the estimands are aimed at.
const maxGoals = 4

// Landscape is a problem's weight and some of its integrands, at any scores.
type Landscape struct {
	method.Transform
	Dimensions int
	Goals      []Goal
	// Likelihood says that the target has a factor other than given.
	Likelihood bool
}

// Goal is a function whose mass, weight × |value|, a method should follow. The first of a target with factors is that target itself.
type Goal struct {
	// Value and the Ways are outputs. If the value is 0 outside an event, that is where the greatest of the ways is positive. Each leads to a part of it.
	Value int
	Ways  []int
	// Estimand is the one that it stands for, or for the target itself the first.
	Estimand int
	// Slope gives a function to climb and then its gradient, or is nil. For an event that is its margin, or the way that the first column names, from 1. Otherwise it is the log of the mass.
	Slope *method.Transform
}

// goalNodes are those of a Goal.
type goalNodes struct {
	value    *program.Node
	margin   *program.Node // or nil
	estimand int
}

// NewLandscape compiles one, with the slopes of its goals if they are asked for.
func (recipe *Recipe) NewLandscape(slopes bool) *Landscape {
	p, sampling := recipe.pipeline, recipe.Sampling
	l := &Landscape{Dimensions: len(p.Cube) - 1, Likelihood: slices.ContainsFunc(recipe.Model.Factors, func(d compiler.Definition) bool { return d.Name != "given" })}
	sampling = sampling.In(coords.Scores{Leading: true})
	scope := recipe.LaterScope(sampling)
	logWeight, goals := recipe.goals(scope)
	outputs := method.Outputs{logWeight}
	for _, nodes := range goals {
		g := Goal{Value: outputs.Add(nodes.value), Estimand: nodes.estimand}
		for i := 0; nodes.margin != nil && i < len(nodes.margin.Ways()); i++ {
			g.Ways = append(g.Ways, outputs.Add(nodes.margin.Ways()[i]))
		}
		l.Goals = append(l.Goals, g)
	}
	if l.Transform = method.NewTransform(scope, p.Geometry, outputs); !slopes {
		return l
	}
	sampling = sampling.In(coords.Smooth(sampling.Coordinates()))
	scope = recipe.LaterScope(sampling)
	logWeight, goals = recipe.goals(scope)
	var scores []*program.Node
	for _, c := range p.Cube[1:] {
		scores = append(scores, scope.SharedInput(compiler.Coordinate{Variable: c.Variable, Index: c.Index, Role: points.Score}))
	}
	for k := 0; k < len(goals) && len(goals) == len(l.Goals); k++ {
		height, chooser := logWeight.AddLog(goals[k].value.Abs().LogOfProduct()), scope.Input(compiler.Coordinate{Role: points.Setting})
		if margin := goals[k].margin; margin != nil && !l.Likelihood {
			height = margin
			for i, way := range margin.Ways() {
				height = chooser.Equal(chooser.Const(float64(1+i))).Select(way, height)
			}
		}
		if gradient, err := height.Gradient(scores); err == nil {
			l.Goals[k].Slope = new(method.NewTransform(scope, p.Geometry, append(method.Outputs{height}, gradient...)))
		}
	}
	return l
}

// goals returns the log-weight too. There are none if the formulas expand too far.
func (recipe *Recipe) goals(scope *compiler.Scope) (logWeight *program.Node, goals []goalNodes) {
	all := recipe.Evaluate(scope, &source.Log{})
	if all == nil {
		return nil, nil
	}
	add := func(q compiler.Quantity, index int) {
		g := goalNodes{q.Node, scope.Margin(q), index}
		if !slices.ContainsFunc(goals, func(other goalNodes) bool { return other.value == g.value }) {
			goals = append(goals, g)
		}
	}
	var judged []int
	for i, judge := range recipe.Judges {
		if judge == i {
			judged = append(judged, i)
		}
	}
	if logWeight = all[0].Weight.Log; recipe.Normalize {
		add(compiler.Quantity{Node: logWeight.Const(1)}, 0)
	}
	for k, count := 0, min(len(judged), maxGoals); k < count; k++ {
		i := judged[k*(len(judged)-1)/max(1, count-1)]
		q := all[i].Quantities[0]
		// A quantile or a shortfall is decided in a tail, which one of its columns marks.
		for _, column := range all[i].Quantities[1+len(recipe.Controls):] {
			if _, indicator := column.Node.Indicator(); indicator && column.Node.Margin() != nil && !estimand.IsMean(recipe.Estimands[i]) {
				q = column
			}
		}
		if !recipe.Normalize || q.Node.Margin() != nil {
			add(q, i)
		}
	}
	return logWeight, goals
}

// Surveyor computes one of a landscape's transforms. It serves one goroutine.
type Surveyor struct {
	transform method.Transform
	evaluator *method.Evaluator
	// Results has a column for each output.
	Results [][]float64
}

// NewSurveyor returns one for up to so many points at a time. It abandons a very long run of a process, whose numbers are then NaN.
func NewSurveyor(t method.Transform, lanes int) *Surveyor {
	s := &Surveyor{t, method.NewEvaluator(t.Program, min(lanes, t.Program.Lanes())), make([][]float64, t.Program.Outputs())}
	s.evaluator.Machine.Supervise(PilotSupervision)
	return s
}

// Survey takes a column for the chooser and one for each score. The further random numbers of a process come from the stream.
func (s *Surveyor) Survey(columns [][]float64, stream *rng.Stream) {
	count := len(columns[0])
	for slot, input := range s.transform.Inputs {
		if input.Place != points.Free {
			s.evaluator.Columns[slot] = columns[input.Place]
			continue
		}
		s.evaluator.Columns[slot] = slices.Grow(s.evaluator.Columns[slot][:0], count)[:count]
		if stream.Fill(s.evaluator.Columns[slot]); input.Role == points.Score {
			Normals(s.evaluator.Columns[slot], stream)
		}
	}
	for j, column := range s.Results {
		s.Results[j] = slices.Grow(column[:0], count)[:count]
	}
	s.evaluator.Into(s.Results...)
}

// LogWeights returns those of the last survey of a Landscape. One that is not a number counts as −∞: the trial itself reports any that it meets.
func (s *Surveyor) LogWeights() []float64 {
	for i, log := range s.Results[0] {
		if !(log <= stats.MaxLog) {
			s.Results[0][i] = math.Inf(-1)
		}
	}
	return s.Results[0]
}

// Margins writes the greatest of a goal's ways, each in its own unit. One that is not a number is −∞.
func (s *Surveyor) Margins(dst []float64, g Goal, units []float64) {
	vec.Fill(dst, math.Inf(-1))
	for k, way := range g.Ways {
		for i, margin := range s.Results[way] {
			if margin /= units[k]; margin > dst[i] {
				dst[i] = margin
			}
		}
	}
}

// Units returns the spread of each way in the last survey. In those units all parts of an event are about as far off as they are unlikely.
func (s *Surveyor) Units(g Goal) (units []float64) {
	for _, way := range g.Ways {
		units = append(units, method.Spread(slices.Clone(s.Results[way])))
	}
	return units
}

// Normals fills a column with standard normal draws.
func Normals(dst []float64, stream *rng.Stream) {
	var rest [256]float64
	stream.Fill(dst)
	for part := range slices.Chunk(dst, len(rest)) {
		vec.Not(rest[:len(part)], part)
		vec.NormalQuantile(part, part, rest[:len(part)])
	}
}
