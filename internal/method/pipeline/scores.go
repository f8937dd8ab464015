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

// This file shows a problem as functions of normal scores, for the methods that find their own way to what matters.
//
// Any law is a map of uniforms, and a uniform is Φ(z) for a standard normal z, its score. So whatever the target's laws
// are, a method may work with a standard normal vector, which it can shift, stretch and climb in.

// maxGoals of the estimands are aimed at.
const maxGoals = 4

// ScoreModel is a problem's log-weight and some of its integrands, as a program of the scores.
type ScoreModel struct {
	// Transform has the log-weight as its first output.
	method.Transform
	// Dimensions counts the scores.
	Dimensions int
	Goals      []Goal
	// Likelihood says that the target has a factor other than given.
	Likelihood bool
}

// Goal is a function whose mass, weight × |value|, a method should follow.
// The first goal of a target with factors is that target itself.
type Goal struct {
	// Value is the output that gives it.
	Value int
	// Ways are outputs too, if the value is 0 outside an event. Each is the margin of one way into the event, which
	// holds where the greatest is positive. The event abs(x) > 3 has the ways x − 3 and −x − 3.
	Ways []int
	// Estimand is the one that it stands for, or for the target itself the first.
	Estimand int
	// Slope gives a function to climb and then its gradient, or is nil. For an event that is its margin, or the way
	// that the first column names, from 1. Otherwise it is the log of the mass.
	Slope *method.Transform
}

// goalNodes are those of a Goal, in the graph of one scope.
type goalNodes struct {
	value *program.Node
	// margin is nil if there is no event.
	margin   *program.Node
	estimand int
}

// NewScoreModel compiles the recipe's problem as functions of scores, with the slopes of its goals if they are
// asked for.
func (recipe *Recipe) NewScoreModel(slopes bool) *ScoreModel {
	p := recipe.pipeline
	l := &ScoreModel{Dimensions: len(p.Cube) - 1} // the first dimension is the map's own
	for _, factor := range recipe.Model.Factors {
		if factor.Name != "given" {
			l.Likelihood = true
		}
	}

	unmapped := coords.Scores{Leading: true}
	scope := recipe.LaterScope(recipe.Sampling.In(unmapped))
	logWeight, goals := recipe.goals(scope)
	outputs := method.Outputs{logWeight}
	for _, nodes := range goals {
		goal := Goal{Value: outputs.Add(nodes.value), Estimand: nodes.estimand}
		if nodes.margin != nil {
			for _, way := range nodes.margin.Ways() {
				goal.Ways = append(goal.Ways, outputs.Add(way))
			}
		}
		l.Goals = append(l.Goals, goal)
	}
	l.Transform = method.NewTransform(scope, p.Geometry, outputs)

	if slopes {
		recipe.addSlopes(l, recipe.LaterScope(recipe.Sampling.In(coords.Smooth(unmapped))))
	}
	return l
}

// addSlopes gives each goal its Slope if it has a gradient. The scope builds everything smooth.
func (recipe *Recipe) addSlopes(l *ScoreModel, scope *compiler.Scope) {
	p := recipe.pipeline
	logWeight, goals := recipe.goals(scope)
	if len(goals) != len(l.Goals) {
		return
	}
	var scores []*program.Node
	for _, c := range p.Cube[1:] {
		score := compiler.Coordinate{Variable: c.Variable, Index: c.Index, Role: points.Score}
		scores = append(scores, scope.SharedInput(score))
	}

	for k, goal := range goals {
		height := logWeight.AddLog(goal.value.Abs().LogOfProduct())
		chosenWay := scope.Input(compiler.Coordinate{Role: points.Setting})
		if goal.margin != nil && !l.Likelihood {
			height = goal.margin
			for i, way := range goal.margin.Ways() {
				isChosen := chosenWay.Equal(chosenWay.Const(float64(1 + i)))
				height = isChosen.Select(way, height)
			}
		}
		gradient, err := height.Gradient(scores)
		if err == nil {
			l.Goals[k].Slope = new(method.NewTransform(scope, p.Geometry, append(method.Outputs{height}, gradient...)))
		}
	}
}

// goals returns the log-weight too. There are none if the formulas expand too far.
func (recipe *Recipe) goals(scope *compiler.Scope) (logWeight *program.Node, goals []goalNodes) {
	all := recipe.Evaluate(scope, &source.Log{})
	if all == nil {
		return nil, nil
	}
	add := func(q compiler.Quantity, index int) {
		goal := goalNodes{value: q.Node, margin: scope.Margin(q), estimand: index}
		if !slices.ContainsFunc(goals, func(other goalNodes) bool { return other.value == goal.value }) {
			goals = append(goals, goal)
		}
	}

	logWeight = all[0].Weight.Log
	if recipe.Normalize {
		add(compiler.Quantity{Node: logWeight.Const(1)}, 0)
	}
	for _, i := range recipe.aimedAt() {
		column := recipe.decidingColumn(i, all[i])
		// Beside the target itself, only an event has its mass somewhere else.
		if !recipe.Normalize || column.Node.Margin() != nil {
			add(column, i)
		}
	}
	return logWeight, goals
}

// aimedAt returns up to maxGoals of the estimands that represent themselves, evenly spaced.
func (recipe *Recipe) aimedAt() []int {
	var candidates []int
	for i, representative := range recipe.Representatives {
		if representative == i {
			candidates = append(candidates, i)
		}
	}
	count := min(len(candidates), maxGoals)
	var chosen []int
	for k := range count {
		chosen = append(chosen, candidates[k*(len(candidates)-1)/max(1, count-1)])
	}
	return chosen
}

// decidingColumn returns the column of estimand number i whose mass matters most. That is its first, but a quantile or
// a shortfall is decided in a tail, which one of its further columns marks.
func (recipe *Recipe) decidingColumn(i int, w method.Weighed) compiler.Quantity {
	deciding := w.Quantities[0]
	for _, column := range w.Quantities[1+len(recipe.Controls):] {
		_, isIndicator := column.Node.Indicator()
		if isIndicator && column.Node.Margin() != nil && !estimand.IsMean(recipe.Estimands[i]) {
			deciding = column
		}
	}
	return deciding
}

// ScoreEvaluator computes a program of the scores at the points that a method chooses. It serves one goroutine.
type ScoreEvaluator struct {
	transform method.Transform
	evaluator *method.Evaluator
	// Results has a column for each output, at the last points.
	Results [][]float64
}

// NewScoreEvaluator returns one for up to so many points at a time.
// It abandons a very long run of a process, whose numbers are then NaN.
func NewScoreEvaluator(t method.Transform, lanes int) *ScoreEvaluator {
	evaluator := method.NewEvaluator(t.Program, min(lanes, t.Program.Lanes()))
	evaluator.Machine.Supervise(PilotSupervision)
	return &ScoreEvaluator{transform: t, evaluator: evaluator, Results: make([][]float64, t.Program.Outputs())}
}

// EvaluateAt computes the Results at some points. The first column names a way, as Goal.Slope takes it, and each of the
// others has a score. The further random numbers of a process come from the stream.
func (s *ScoreEvaluator) EvaluateAt(columns [][]float64, stream *rng.Stream) {
	count := len(columns[0])
	for slot, input := range s.transform.Inputs {
		if input.Place != points.Free {
			s.evaluator.Columns[slot] = columns[input.Place]
			continue
		}
		drawn := resized(s.evaluator.Columns[slot], count)
		stream.Fill(drawn)
		if input.Role == points.Score {
			Normals(drawn, stream)
		}
		s.evaluator.Columns[slot] = drawn
	}

	for j, column := range s.Results {
		s.Results[j] = resized(column, count)
	}
	s.evaluator.Into(s.Results...)
}

// LogWeights returns those of the last points, if the transform is that of the whole problem.
// One that is not a number, or too great, counts as −∞: the trial itself reports any that it meets.
func (s *ScoreEvaluator) LogWeights() []float64 {
	logWeights := s.Results[0]
	for i, logWeight := range logWeights {
		if logWeight > stats.MaxLog || math.IsNaN(logWeight) {
			logWeights[i] = math.Inf(-1)
		}
	}
	return logWeights
}

// Margins writes, for each of the last points, the greatest of a goal's ways, each in its own unit.
// One that is not a number is −∞.
func (s *ScoreEvaluator) Margins(dst []float64, g Goal, units []float64) {
	vec.Fill(dst, math.Inf(-1))
	for k, way := range g.Ways {
		for i, margin := range s.Results[way] {
			scaled := margin / units[k]
			if scaled > dst[i] {
				dst[i] = scaled
			}
		}
	}
}

// Units returns the spread of each way over the last points.
// In those units all parts of an event are about as far off as they are unlikely.
func (s *ScoreEvaluator) Units(g Goal) []float64 {
	var units []float64
	for _, way := range g.Ways {
		units = append(units, method.Spread(slices.Clone(s.Results[way])))
	}
	return units
}

// Normals fills a column with standard normal draws.
func Normals(dst []float64, stream *rng.Stream) {
	var buffer [256]float64
	stream.Fill(dst)
	for uniforms := range slices.Chunk(dst, len(buffer)) {
		complements := buffer[:len(uniforms)]
		vec.Not(complements, uniforms)
		vec.NormalQuantile(uniforms, uniforms, complements)
	}
}
