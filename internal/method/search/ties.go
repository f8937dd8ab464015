package search

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
)

// This file finds comparisons that rounding decides, as in 0.1 + 0.2 <= 0.3. It computes the same draws twice:
// strictly, as the trials do, and tolerantly, with numbers taken for equal that differ by rounding alone.

const (
	// It takes one draw for every evaluationsPerTieDraw of the largest row, within tieWork operations.
	evaluationsPerTieDraw = 32
	tieWork               = 16 * method.ChunkWork
	// Those are from leastTieDraws to maxTieDraws.
	leastTieDraws = 1 << 9
	maxTieDraws   = 1 << 17

	// A draw differs if its weight or its value changes by more than the share leastTieEffect.
	leastTieEffect = 1e-9
	// leastTies of the draws must differ, so that one chance meeting of continuous values does not count.
	leastTies = 3
)

// Ties returns what rounding does to each integrand's estimate. evaluations are those of the largest row, and settings
// the values of any tuned parameters.
func Ties(problem method.Problem, evaluations float64, settings []float64) []model.Ties {
	problem.Accept = nil
	problem.Controls = nil
	problem.Sampling = problem.Sampling.In(coords.Uniforms{})
	found := make([]model.Ties, len(problem.Estimands))

	tolerant, tie := compileForTies(&problem, problem.Sampling.In(coords.Tolerant(coords.Uniforms{})))
	if tie.Form == nil {
		return found
	}
	affordable := tieWork / int64(tolerant.Program.Steps())
	count := max(leastTieDraws, min(maxTieDraws, int64(evaluations/evaluationsPerTieDraw), affordable))

	ofIntegrands := outputsPerIntegrand * len(found)
	after := drawOutputs(tolerant, settings, count, ofIntegrands+outputsOfTie)
	lefts := after[ofIntegrands]
	rights := after[ofIntegrands+1]
	forms := after[ofIntegrands+2]
	if vec.CountNonZero(lefts)+vec.CountNonZero(rights) == 0 { // no draw has a tie
		return found
	}
	strict, _ := compileForTies(&problem, problem.Sampling)
	before := drawOutputs(strict, settings, count, ofIntegrands)

	normalize := len(problem.Model.Factors) > 0
	for i := range found {
		strictly := drawsOfIntegrand(before, i)
		tolerantly := drawsOfIntegrand(after, i)
		differing, lane := compareDraws(strictly, tolerantly)
		if differing < leastTies {
			continue
		}
		found[i] = model.Ties{
			Share:   float64(differing) / float64(count),
			Shift:   tolerantly.mean(normalize) - strictly.mean(normalize),
			Example: fmt.Sprintf(tie.Forms[int(forms[lane])], lefts[lane], rights[lane]),
		}
		if len(found) > 1 { // that example may be another integrand's
			lone := problem
			lone.Estimands = problem.Estimands[i : i+1]
			found[i].Example = Ties(lone, evaluations, settings)[0].Example
		}
	}
	return found
}

const (
	// outputsPerIntegrand are its log-weight and its value.
	outputsPerIntegrand = 2
	// outputsOfTie are the two sides of a comparison that ties at a draw, or else 0, and the number of its form.
	outputsOfTie = 3
)

// compileForTies returns a transform with the outputs of each integrand, and then those of the tie if there is one. The
// tie has no Form if no comparison can tie, or if the formulas pass the limit on operations, as tolerant ones may.
func compileForTies(problem *method.Problem, sampling compiler.Sampling) (method.Transform, compiler.Tie) {
	scope := problem.LaterScope(sampling)
	var outputs method.Outputs
	for _, w := range problem.Evaluate(scope, &source.Log{}) {
		outputs = append(outputs, w.Weight.Log, w.Quantities[0].Node)
	}
	if outputs == nil {
		return method.Transform{}, compiler.Tie{}
	}
	tie := scope.Tie()
	if tie.Form != nil {
		outputs = append(outputs, tie.Left, tie.Right, tie.Form)
	}
	return method.NewTransform(scope, method.Geometry{}, outputs), tie
}

// drawOutputs returns a transform's first outputs at count independent points, which are the same for every seed.
func drawOutputs(t method.Transform, settings []float64, count int64, outputs int) [][]float64 {
	plan := &points.Plan{Runs: points.Even(1, count), Settings: settings}
	all := plan.Runs[0].All()
	cursor := points.NewCursor(t.Inputs)
	cursor.Start(plan, rng.NewKey(0, "ties"), all)
	machine := t.Program.NewMachine(t.Program.Lanes())
	machine.Supervise(schedule.ForSearches)

	drawn := method.Grid(outputs, int(count))
	for block := range all.Split(int64(t.Program.Lanes())) {
		machine.Run(cursor.Advance(block), cursor)
		for j := range drawn {
			copy(drawn[j][block.Start:], machine.Output(j))
		}
	}
	return drawn
}

// weightedDraws are those of one integrand.
type weightedDraws struct {
	logWeights []float64
	values     []float64
}

func drawsOfIntegrand(outputs [][]float64, integrand int) weightedDraws {
	own := outputs[outputsPerIntegrand*integrand:]
	return weightedDraws{logWeights: own[0], values: own[1]}
}

// compareDraws counts those that differ, and returns the last of them. A draw whose value is NaN in either, as that of
// an abandoned run is, loses its weight in both.
func compareDraws(a, b weightedDraws) (differing, lastLane int) {
	for lane, logWeight := range a.logWeights {
		if math.IsNaN(a.values[lane] + b.values[lane]) {
			a.logWeights[lane] = math.Inf(-1)
			b.logWeights[lane] = math.Inf(-1)
			continue
		}
		weightDiffers := math.Abs(logWeight-b.logWeights[lane]) > leastTieEffect
		valueDiffers := math.Abs(a.values[lane]-b.values[lane]) > leastTieEffect*math.Abs(a.values[lane])
		if weightDiffers || valueDiffers && logWeight > math.Inf(-1) {
			differing++
			lastLane = lane
		}
	}
	return differing, lastLane
}

// mean is the estimate from the draws. It passes over what is not finite, which a trial reports.
func (d weightedDraws) mean(normalize bool) float64 {
	heaviest := vec.Greatest(d.logWeights)
	sum := 0.0
	total := 0.0
	for i, log := range d.logWeights {
		weight := special.Exp(log - heaviest)
		if weight > 0 && special.IsFinite(d.values[i]) {
			sum = math.FMA(weight, d.values[i], sum)
			total += weight
		}
	}
	if normalize {
		return sum / total
	}
	return stats.FromLog(heaviest).Times(sum / float64(len(d.values))).Float()
}
