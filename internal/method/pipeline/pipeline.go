package pipeline

import (
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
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
	lanes int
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
	recipe.pipeline = p
}

func (recipe *Recipe) build() (*Pipeline, *compiler.Scope) {
	scope, p := compiler.NewScope(recipe.Model, recipe.Sampling), &Pipeline{}
	var results method.Outputs
	for i, w := range recipe.Evaluate(scope, recipe.Log) {
		e := recipe.newAverager(w.Quantities, w.Weight, &results)
		e.Estimand = recipe.Estimands[i]
		// The variance of an indicator follows from its mean.
		_, indicator := w.Quantities[0].Node.Indicator()
		if known := indicator && program.AllConst(w.Weight.PlainLog); recipe.MeasuresPlain() && !known {
			e.Square = len(e.Values)
			e.Values = append(e.Values, results.Add(w.Quantities[0].Node.Square().Mul(w.Weight.PlainLog.Exp())))
		}
		p.Averagers = append(p.Averagers, e)
	}
	if recipe.Failed() || len(p.Averagers) == 0 {
		return nil, nil
	}
	p.Program = program.Compile(results...)
	p.lanes = p.Program.Lanes()
	return p, scope
}

func (recipe *Recipe) newAverager(quantities []compiler.Quantity, weight compiler.Weight, results *method.Outputs) *estimand.Averager {
	e := &estimand.Averager{LogWeight: none, Square: none, Controls: recipe.Controls, Normalize: recipe.Normalize, Factor: stats.Widen(1)}
	for _, q := range quantities {
		e.Values = append(e.Values, results.Add(q.Node))
	}
	e.Variables, e.Bound = weight.Names(), recipe.BoundOf(quantities[0], weight)
	if log, constant := weight.Log.Value(); constant && special.IsFinite(log) && !e.Normalize {
		e.Factor = stats.FromLog(log)
		if height, ok := quantities[0].Node.Indicator(); ok {
			e.Height = e.Factor.Times(height).Float()
		}
		return e
	}
	e.LogWeight = results.Add(weight.Log)
	if e.Normalize {
		e.Factor = recipe.Volume(weight)
	}
	if height, ok := quantities[0].Node.Indicator(); ok && recipe.Accept != nil {
		e.Height = e.Factor.Times(height).Float()
	}
	return e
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

func (p *Pipeline) newTallies() []estimand.Tally {
	tallies := make([]estimand.Tally, len(p.Averagers))
	for i, e := range p.Averagers {
		tallies[i] = e.NewTally()
	}
	return tallies
}

// none is the index of what is not there.
const none = -1
