package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file puts into words why a value or a weight is NaN or infinite. The pipeline's own program keeps only its
// results. So a second one, which also keeps the parts of the formulas, repeats the block that has failed.

const gridRemedy = "give the formula its limit there, as in if(x == 0, 1, sin(x) / x), " +
	`or use a rule whose nodes avoid the point, such as kind = "gauss"`

// inspection is that second program.
type inspection struct {
	method.Transform
	scope *compiler.Scope
	// suspects has those of each estimand.
	suspects []method.Suspects
	accept   method.Acceptor
}

// inspect compiles the inspection, for the same points as the geometry's other programs.
func (recipe *Recipe) inspect(g method.Geometry) inspection {
	in := inspection{scope: recipe.LaterScope(recipe.Sampling), accept: recipe.Accept}
	var outputs method.Outputs
	for _, w := range recipe.Evaluate(in.scope, &source.Log{}) {
		suspects := method.ListSuspects(w.Quantities, w.Weight, &outputs)
		if recipe.Accept != nil {
			suspects.LogRatio = outputs.Add(w.LogRatio)
		}
		in.suspects = append(in.suspects, suspects)
	}
	in.Transform = method.NewTransform(in.scope, g, outputs)
	return in
}

// explain replays a chunk up to its fault, and names the formula and the point.
func (p *Pipeline) explain(chunk points.Span, f *fault, plan *points.Plan, key rng.Key) *trial.Failure {
	in := p.inspection()
	machine := in.Program.NewMachine(p.lanes)
	cursor := points.NewCursor(in.Inputs)
	cursor.Start(plan, key, chunk)
	var lane method.Lane
	for block := range chunk.Split(p.blockUnits(plan)) {
		lane = method.Inspect(in.scope, in.Transform, machine, cursor.Advance(block), cursor, f.lane)
		if block == f.block {
			break
		}
	}

	suspects := in.suspects[f.estimand]
	inWeight := f.value == none
	if inWeight && suspects.LogRatio != none {
		logRatio := lane.Read(suspects.LogRatio)
		if special.IsFinite(logRatio) { // so the acceptor has made the fault
			return in.accept.Explain(plan.Settings, logRatio, lane.Point(suspects.Variables))
		}
	}
	failure := suspects.Blame(lane, f.value)
	if plan.Grid != nil && !inWeight {
		failure.Remedy = gridRemedy
	}
	return failure
}
