package rejection

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// A ratio of target to proposal that still grows at the last point that can be drawn may have no bound, or only a distant peak.
// This file tells the two apart, by following the ratio on along a straight line in the variables themselves.

const (
	// farthestStride is how many times the last step of the search the line is long.
	farthestStride = 1 << 20
	// hopeless is the log of a chance of acceptance, about 1e-9, under which no run would accept a draw.
	hopeless = -20
)

// boundBeyondReach is given the highest point that can be drawn, and one nearer in, as normal scores of the scope's inputs.
func boundBeyondReach(problem *method.Problem, scope *compiler.Scope, weight compiler.Weight, inputs []int, outer peak, inner []float64, logMean float64) (float64, error) {
	line := newRatioLine(problem, stateAt(scope, weight, inputs, inner), stateAt(scope, weight, inputs, outer.z))
	var strides []float64
	for stride := int64(1); stride < farthestStride; stride = trial.NextMark(stride) { // whole strides stay on the atoms of a discrete law
		strides = append(strides, float64(stride))
	}
	heights := line.heights(strides)
	known := slices.IndexFunc(append(heights, math.NaN()), func(height float64) bool { return !(math.Abs(height) < math.Inf(1)) })
	if known < 2 || math.IsInf(outer.height, 1) || heights[known-1]-heights[(known-1)*3/4] > unboundedGrowth && heights[known-1] == slices.Max(heights[:known]) {
		return 0, &trial.Failure{
			Message: fmt.Sprintf("target ÷ proposal has no bound: it is still growing%s", line.point(1)),
			Remedy:  "choose a proposal whose tails and poles are at least as heavy as the target's",
		}
	}
	top := slices.Index(heights, slices.Max(heights[:known]))
	stride, height := strides[top], max(heights[top], outer.height)
	finer := vec.Span(make([]float64, 256), strides[max(0, top-1)], strides[min(known-1, top+1)])
	for i, own := range line.heights(finer) {
		if own > height {
			stride, height = finer[i], own
		}
	}
	if logMean-height < hopeless {
		return 0, &trial.Failure{
			Message: fmt.Sprintf("target ÷ proposal has its peak beyond the proposal's reach,%s, so next to no draw would be accepted", line.point(stride)),
			Remedy:  "move the proposal to where the target is, or widen it",
		}
	}
	return height + boundMargin, nil
}

// stateAt returns the variables' components at some normal scores.
func stateAt(scope *compiler.Scope, weight compiler.Weight, inputs []int, scores []float64) map[compiler.Coordinate]float64 {
	var components method.Outputs
	var places []compiler.Coordinate
	for _, v := range weight.Variables {
		for i, component := range v.Components {
			components, places = append(components, component), append(places, compiler.Coordinate{Variable: v.Name, Index: i, Role: points.Value})
		}
	}
	p := schedule.Compile(components...)
	e, state := method.NewEvaluator(p, 1), map[compiler.Coordinate]float64{}
	for slot, input := range p.Inputs() {
		e.Columns[slot] = []float64{0.5}
		if own, read := slices.BinarySearch(inputs, input); read && scope.Coordinate(input).Role == points.Uniform {
			e.Columns[slot][0] = method.ScoreUniform(scores[own])
		}
	}
	e.Machine.Run(1, e)
	for j, place := range places {
		state[place] = e.Machine.Output(j)[0]
	}
	return state
}

// ratioLine is the log-ratio at from + stride·(to − from).
type ratioLine struct {
	*method.Evaluator
	from, to []float64 // by slot
	shown    []method.ShownVariable
}

func newRatioLine(problem *method.Problem, from, to map[compiler.Coordinate]float64) ratioLine {
	sampling := problem.Sampling
	sampling.Placed = problem.Model.VariableNames()
	scope := problem.LaterScope(sampling)
	first := problem.Evaluate(scope, &source.Log{})[0]
	results := method.Outputs{first.LogRatio}
	line := ratioLine{shown: method.ListSuspects(nil, compiler.Weight{Variables: first.Weight.Variables}, &results).Variables}
	p := schedule.Compile(results...)
	line.Evaluator = method.NewEvaluator(p, 16)
	for _, input := range p.Inputs() {
		line.from, line.to = append(line.from, from[scope.Coordinate(input)]), append(line.to, to[scope.Coordinate(input)])
	}
	return line
}

func (l ratioLine) heights(strides []float64) []float64 {
	for slot := range l.Columns {
		l.Columns[slot] = make([]float64, len(strides))
		vec.Affine(l.Columns[slot], strides, l.from[slot], l.to[slot]-l.from[slot])
	}
	heights := make([]float64, len(strides))
	l.Into(heights)
	return heights
}

func (l ratioLine) point(stride float64) string {
	l.heights([]float64{stride})
	return l.Lane(0).Point(l.shown)
}
