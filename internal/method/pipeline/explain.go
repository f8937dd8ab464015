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

// inspection recomputes a block with other outputs: each estimand's suspects.
type inspection struct {
	method.Transform
	scope    *compiler.Scope
	suspects []method.Suspects
	accept   method.Acceptor
}

func (recipe *Recipe) inspect(g method.Geometry) (in inspection) {
	scope := recipe.LaterScope(recipe.Sampling)
	in.scope = scope
	var inspected method.Outputs
	for _, w := range recipe.Evaluate(scope, &source.Log{}) {
		s := method.ListSuspects(w.Quantities, w.Weight, &inspected)
		if recipe.Accept != nil {
			s.LogRatio = inspected.Add(w.LogRatio)
		}
		in.suspects = append(in.suspects, s)
	}
	in.accept, in.Transform = recipe.Accept, method.NewTransform(scope, g, inspected)
	return in
}

// explain replays a chunk up to its fault, and names the formula and the point.
func (p *Pipeline) explain(span points.Span, f *fault, plan *points.Plan, key rng.Key) *trial.Failure {
	in := p.inspection()
	machine, cursor := in.Program.NewMachine(p.lanes), points.NewCursor(in.Inputs)
	cursor.Start(plan, key, span)
	var lane method.Lane
	for block := range span.Split(p.blockUnits(plan)) {
		lane = method.Inspect(in.scope, in.Transform, machine, cursor.Advance(block), cursor, f.lane)
		if block == f.block {
			break
		}
	}
	s := in.suspects[f.estimand]
	if f.value == none && s.LogRatio != none && special.IsFinite(lane.Read(s.LogRatio)) {
		return in.accept.Explain(plan.Settings, lane.Read(s.LogRatio), lane.Point(s.Variables))
	}
	failure := s.Blame(lane, f.value)
	if plan.Grid != nil && f.value != none {
		failure.Remedy = `give the formula its limit there, as in if(x == 0, 1, sin(x) / x), or use a rule whose nodes avoid the point, such as kind = "gauss"`
	}
	return failure
}
