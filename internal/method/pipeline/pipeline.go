package pipeline

import (
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
)

// Pipeline is a compiled method: one program that turns uniforms into the
// log-weight and the values of every integrand.
type Pipeline struct {
	method.Transform
	Averagers []*estimand.Averager
	method.Geometry
	lanes, outputs int
	ranking
	// inspection is compiled only if there is a failure to explain.
	inspection func() inspection

	workspaces sync.Pool
	Trials     sync.Pool
}

func (p *Pipeline) heights() []float64 {
	heights := make([]float64, len(p.Averagers))
	for i, e := range p.Averagers {
		heights[i] = e.Height
	}
	return heights
}

// Compile implements method.Method.
func (recipe *Recipe) Compile() {
	for _, check := range recipe.Checks {
		if check(); recipe.Failed() {
			return
		}
	}
	recipe.Sampling.Leading = recipe.Source != nil || recipe.Sampling.Uneven || recipe.Sampling.Scored
	p, scope := recipe.build()
	if p == nil {
		return
	}
	var axes []compiler.Coordinate
	if s, stratifies := recipe.Source.(Stratifier); stratifies {
		axes = s.Axes(recipe, scope, p.Program, func() *compiler.Scope {
			p, scope = recipe.build()
			return scope
		})
	}
	if recipe.Failed() {
		return
	}
	p.Geometry = method.Geometry{Axes: axes, Cube: recipe.Dimensions(scope, p.Program)}
	p.Connect(scope, p.Geometry)
	p.inspection = sync.OnceValue(func() inspection { return recipe.inspect(p.Geometry) })
	recipe.pipeline = p
	var settings []float64
	if recipe.Learner != nil {
		if settings = recipe.Learner.Prepare(recipe, p); recipe.Failed() {
			return
		}
	}
	p.calibrate(settings)
	recipe.WarnOfIdleProposals(func(name string) bool {
		return slices.ContainsFunc(p.Averagers, func(e *estimand.Averager) bool { return e.Needs(name) })
	})
}

func (recipe *Recipe) build() (*Pipeline, *compiler.Scope) {
	scope, p := compiler.NewScope(recipe.Model, recipe.Sampling), &Pipeline{}
	var results method.Outputs
	shared := map[*program.Node]int{}
	for i, w := range recipe.Evaluate(scope, recipe.Log) {
		e := recipe.newAverager(i, w, &results, shared)
		// The variance of an indicator follows from its mean.
		_, indicator := w.Quantities[0].Node.Indicator()
		if known := indicator && program.AllConst(w.Weight.PlainLog); recipe.MeasuresPlain() && !known && estimand.IsMean(e.Estimand) {
			e.Square = len(e.Values)
			e.Values = append(e.Values, results.Add(w.Quantities[0].Node.Square().Mul(w.Weight.PlainLog.Exp())))
		}
		p.Averagers = append(p.Averagers, e)
	}
	if recipe.Failed() || len(p.Averagers) == 0 {
		return nil, nil
	}
	if recipe.Built != nil {
		recipe.Built(scope, results)
	}
	p.ranking = newRanking(p.Averagers, len(results))
	p.Program = schedule.CompileYielding(results, p.yielded)
	p.lanes, p.outputs = p.Program.Lanes(), len(results)
	return p, scope
}

// newAverager adds the outputs of estimand number i to the results. shared has those of the log-weights and the ranked values so far.
func (recipe *Recipe) newAverager(i int, w method.Weighed, results *method.Outputs, shared map[*program.Node]int) *estimand.Averager {
	outputOf := func(node *program.Node) int {
		if _, listed := shared[node]; !listed {
			shared[node] = results.Add(node)
		}
		return shared[node]
	}
	of := recipe.Estimands[i]
	e := &estimand.Averager{Estimand: of, LogWeight: none, Square: none, Controls: recipe.Controls, Normalize: recipe.Normalize, Factor: stats.Widen(1), Variables: w.Weight.Draws()}
	log, constant := w.Weight.Log.Value()
	unweighted := constant && special.IsFinite(log) && !e.Normalize
	e.Tailless = recipe.Judges[i] != i
	e.Counted = recipe.inLongCurve(i) && unweighted && recipe.countsAlike() && estimand.Countable(of)

	averaged := len(w.Quantities) - len(of.RankedNear())
	for j, q := range w.Quantities {
		switch {
		case j >= averaged:
			e.Ranked = append(e.Ranked, outputOf(q.Node))
		case e.Counted:
			e.Values = append(e.Values, outputOf(w.Quantities[averaged].Node))
		default:
			e.Values = append(e.Values, results.Add(q.Node))
		}
	}
	if unweighted {
		e.Factor = stats.FromLog(log)
	} else {
		e.LogWeight = outputOf(w.Weight.Log)
		if e.Normalize {
			e.Factor = recipe.Volume(w.Weight)
		}
	}
	if estimand.IsMean(of) {
		e.Bound = recipe.BoundOf(w.Quantities[0], w.Weight)
		if height, ok := w.Quantities[0].Node.Indicator(); ok && (unweighted || recipe.Accept != nil) {
			e.Height = e.Factor.Times(height).Float()
		}
	}
	return e
}

// inLongCurve reports whether estimand number i has a judge, or is the judge of a neighbour.
func (recipe *Recipe) inLongCurve(i int) bool {
	near := recipe.Judges[max(0, i-1):min(i+2, len(recipe.Judges))]
	sharing := 0
	for _, judge := range near {
		if judge == recipe.Judges[i] {
			sharing++
		}
	}
	return sharing > 1
}

// RequireUnseeded refuses a process with more random numbers than the first, for points that must supply them all.
func (recipe *Recipe) RequireUnseeded(p *Pipeline, at source.Pos, what, remedy string) error {
	if p.Count(points.Seed) == 0 {
		return nil
	}
	return source.Errorf(at, "%s must supply every random number, which it can for a process only if constant steps need at most %d", what, compiler.LeadingUniforms).Fix("%s", remedy)
}

// LargestGrid returns cell counts, equal to within one, whose product is as near to limit as they can get from below.
func LargestGrid(limit int64, axes int) []int64 {
	side := max(1, int64(special.Pow(float64(limit), 1/float64(axes)))-1)
	grid, product := slices.Repeat([]int64{side}, axes), int64(1)
	for range axes {
		product *= side
	}
	for i := 0; product/grid[i]*(grid[i]+1) <= limit; i = (i + 1) % axes {
		product = product / grid[i] * (grid[i] + 1)
		grid[i]++
	}
	return grid
}

// newTallies are those of a chunk.
func (p *Pipeline) newTallies() []estimand.Tally {
	tallies := make([]estimand.Tally, len(p.Averagers))
	for i, e := range p.Averagers {
		if !e.Counted {
			tallies[i] = e.NewTally()
		}
	}
	return tallies
}

// newTotals are those of a whole trial.
func (p *Pipeline) newTotals() []estimand.Tally { return estimand.NewTotals(p.Averagers...) }

// none is the index of what is not there.
const none = -1
