package search

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
)

// This file finds comparisons that rounding decides, as in 0.1 + 0.2 <= 0.3. It computes the same draws twice: as the trials do,
// and with numbers taken for equal that differ by rounding alone. The draws are the same for every seed, and cost no part of a budget.

const (
	leastTieDraws, maxTieDraws = 1 << 9, 1 << 17
	// leastTies of the draws must differ, so that one chance meeting of continuous values does not count.
	leastTies = 3
)

// Ties returns what rounding does to each integrand's estimate. evaluations are those of the largest row, and settings the values of any tuned parameters.
func Ties(problem method.Problem, evaluations float64, settings []float64) []model.Ties {
	problem.Accept, problem.Controls, problem.Sampling = nil, nil, compiler.Sampling{Proposal: problem.Sampling.Proposal, Tuned: problem.Sampling.Tuned}
	lenient, found := problem.Sampling, make([]model.Ties, len(problem.Estimands))
	lenient.Forgiving = true
	scope := problem.LaterScope(lenient)
	forgiving, tie := tieTransform(&problem, scope)
	if tie.Form == nil {
		return found
	}
	count := min(maxTieDraws, int64(evaluations/32), 16*method.ChunkWork/int64(forgiving.Program.Steps()))
	count = max(leastTieDraws, count)
	after := drawOutputs(forgiving, settings, count, 2*len(found)+3)
	examples := after[2*len(found):]
	if vec.CountNonZero(examples[0])+vec.CountNonZero(examples[1]) == 0 { // no draw has a tie
		return found
	}
	strict, _ := tieTransform(&problem, problem.LaterScope(problem.Sampling))
	before := drawOutputs(strict, settings, count, 2*len(found))
	for i := range found {
		differing, example := 0, 0
		for lane, log := range before[2*i] {
			values := [2]float64{before[2*i+1][lane], after[2*i+1][lane]}
			if math.IsNaN(values[0] + values[1]) { // as in a run that was abandoned
				before[2*i][lane], after[2*i][lane] = math.Inf(-1), math.Inf(-1)
			} else if math.Abs(log-after[2*i][lane]) > 1e-9 || log > math.Inf(-1) && math.Abs(values[0]-values[1]) > 1e-9*math.Abs(values[0]) {
				differing, example = differing+1, lane
			}
		}
		if differing >= leastTies {
			normalize := len(problem.Model.Factors) > 0
			found[i] = model.Ties{
				Share:   float64(differing) / float64(count),
				Shift:   weightedMean(after[2*i], after[2*i+1], normalize) - weightedMean(before[2*i], before[2*i+1], normalize),
				Example: fmt.Sprintf(tie.Forms[int(examples[2][example])], examples[0][example], examples[1][example]),
			}
			if len(found) > 1 { // the example may be another integrand's
				lone := problem
				lone.Estimands = problem.Estimands[i : i+1]
				found[i].Example = Ties(lone, evaluations, settings)[0].Example
			}
		}
	}
	return found
}

// tieTransform gives each integrand's log-weight and value, and then the scope's tie if it has one.
func tieTransform(problem *method.Problem, scope *compiler.Scope) (method.Transform, compiler.Tie) {
	var results method.Outputs
	for _, w := range problem.Evaluate(scope, &source.Log{}) {
		results = append(results, w.Weight.Log, w.Quantities[0].Node)
	}
	tie := scope.Tie()
	if results == nil { // forgiving has taken it past the limit on operations
		return method.Transform{}, compiler.Tie{}
	} else if tie.Form != nil {
		results = append(results, tie.Left, tie.Right, tie.Form)
	}
	return method.NewTransform(scope, method.Geometry{}, results), tie
}

// drawOutputs returns the transform's first outputs at so many independent points, which are the same for every seed.
func drawOutputs(s method.Transform, settings []float64, count int64, columns int) [][]float64 {
	plan := &points.Plan{Runs: points.Even(1, count), Settings: settings}
	machine, cursor, drawn := s.Program.NewMachine(s.Program.Lanes()), points.NewCursor(s.Inputs), method.Grid(columns, int(count))
	machine.Supervise(schedule.Hurried)
	cursor.Start(plan, rng.NewKey(0, "ties"), plan.Runs[0].All())
	for block := range plan.Runs[0].All().Split(int64(s.Program.Lanes())) {
		machine.Run(cursor.Advance(block), cursor)
		for j := range drawn {
			copy(drawn[j][block.Start:], machine.Output(j))
		}
	}
	return drawn
}

// weightedMean passes over what is not finite, which a trial reports.
func weightedMean(logWeights, values []float64, normalize bool) float64 {
	heaviest, sum, total := vec.Greatest(logWeights), 0.0, 0.0
	for i, log := range logWeights {
		if weight := special.Exp(log - heaviest); weight > 0 && special.IsFinite(values[i]) {
			sum, total = math.FMA(weight, values[i], sum), total+weight
		}
	}
	if normalize {
		return sum / total
	}
	return stats.FromLog(heaviest).Times(sum / float64(len(values))).Float()
}
