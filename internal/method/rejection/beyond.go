package rejection

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// A ratio of target to proposal that still grows at the last point that can be drawn may have no bound, or only a
// distant peak. This file tells the two apart, by following the ratio on along a straight line in the variables
// themselves. A place on that line is a stride: 0 at a point further in, and 1 at the last that can be drawn.

const (
	// farthestStride is the end of the line.
	farthestStride = 1 << 20
	// finerStrides are tried around the highest of the first ones.
	finerStrides = 256
	// lineLanes strides are computed at a time.
	lineLanes = 16
	// hopeless is the log of a chance of acceptance, about 1e-9, under which no run would accept a draw.
	hopeless = -20
)

// boundBeyondReach returns log K. It is given the highest point that can be drawn, and the scores of one further in.
func (s *ratioSearch) boundBeyondReach(inner []float64, outer peak) (float64, error) {
	line := newRatioLine(s.problem, s.stateAt(inner), s.stateAt(outer.Point))

	// Whole strides stay on the atoms of a discrete law.
	var strides []float64
	for stride := int64(1); stride < farthestStride; stride = trial.NextMark(stride) {
		strides = append(strides, float64(stride))
	}
	logs := finitePrefix(line.logRatios(strides))
	if math.IsInf(outer.Value, 1) || growsToTheEnd(logs) {
		return 0, &trial.Failure{
			Message: "target ÷ proposal has no bound: it is still growing" + line.describe(1),
			Remedy:  "choose a proposal whose tails and poles are at least as heavy as the target's",
		}
	}

	top := slices.Index(logs, slices.Max(logs))
	bestStride := strides[top]
	best := max(logs[top], outer.Value)
	finer := vec.Span(make([]float64, finerStrides), strides[max(0, top-1)], strides[min(len(logs)-1, top+1)])
	for i, log := range line.logRatios(finer) {
		if log > best {
			bestStride = finer[i]
			best = log
		}
	}

	if s.logMeanRatio()-best < hopeless {
		return 0, &trial.Failure{
			Message: "target ÷ proposal has its peak beyond the proposal's reach," + line.describe(bestStride) +
				", so next to no draw would be accepted",
			Remedy: "move the proposal to where the target is, or widen it",
		}
	}
	return best + boundMargin, nil
}

// finitePrefix returns the values before the first that is not finite.
func finitePrefix(values []float64) []float64 {
	for i, x := range values {
		if !special.IsFinite(x) {
			return values[:i]
		}
	}
	return values
}

// growsToTheEnd reports whether some log-ratios are highest at their end, and have risen over their last quarter. A
// line that leaves the variables' range at once, as one towards a pole does, counts as growing.
func growsToTheEnd(logs []float64) bool {
	if len(logs) < 2 {
		return true
	}
	last := len(logs) - 1
	return logs[last]-logs[last*3/4] > unboundedGrowth && logs[last] == slices.Max(logs)
}

// stateAt returns the variables' components at some normal scores.
func (s *ratioSearch) stateAt(scores []float64) map[compiler.Coordinate]float64 {
	var components method.Outputs
	var places []compiler.Coordinate
	for _, v := range s.weight.Variables {
		for i, component := range v.Components {
			components = append(components, component)
			places = append(places, compiler.Coordinate{Variable: v.Name, Index: i, Role: points.Value})
		}
	}

	p := schedule.Compile(components...)
	e := method.NewEvaluator(p, 1)
	for slot, input := range p.Inputs() {
		u := 0.5 // for a uniform that the ratio does not depend on
		dimension, isRead := slices.BinarySearch(s.program.Inputs(), input)
		if isRead && s.scope.Coordinate(input).Role == points.Uniform {
			u = method.ScoreUniform(scores[dimension])
		}
		e.Columns[slot] = []float64{u}
	}
	e.Machine.Run(1, e)

	state := map[compiler.Coordinate]float64{}
	for j, place := range places {
		state[place] = e.Machine.Output(j)[0]
	}
	return state
}

// ratioLine is the log-ratio at from + stride·(to − from).
type ratioLine struct {
	evaluator *method.Evaluator
	// from and to have a value for each slot of the evaluator.
	from []float64
	to   []float64
	// shown are the variables that a message names.
	shown []method.ShownVariable
}

func newRatioLine(problem *method.Problem, from, to map[compiler.Coordinate]float64) ratioLine {
	placed := coords.Placed(problem.Model.VariableNames(), problem.Sampling.Coordinates())
	scope := problem.LaterScope(problem.Sampling.In(placed))
	first := problem.Evaluate(scope, &source.Log{})[0]
	outputs := method.Outputs{first.LogRatio}
	shown := method.ListSuspects(nil, compiler.Weight{Variables: first.Weight.Variables}, &outputs).Variables

	p := schedule.Compile(outputs...)
	line := ratioLine{evaluator: method.NewEvaluator(p, lineLanes), shown: shown}
	for _, input := range p.Inputs() {
		line.from = append(line.from, from[scope.Coordinate(input)])
		line.to = append(line.to, to[scope.Coordinate(input)])
	}
	return line
}

func (l ratioLine) logRatios(strides []float64) []float64 {
	for slot := range l.evaluator.Columns {
		column := make([]float64, len(strides))
		vec.Affine(column, strides, l.from[slot], l.to[slot]-l.from[slot])
		l.evaluator.Columns[slot] = column
	}
	logs := make([]float64, len(strides))
	l.evaluator.Into(logs)
	return logs
}

// describe gives the variables' values at a stride, as in " at x = 12".
func (l ratioLine) describe(stride float64) string {
	l.logRatios([]float64{stride})
	return l.evaluator.Lane(0).Point(l.shown)
}
