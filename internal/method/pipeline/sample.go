package pipeline

import (
	"context"
	"iter"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// A brief sample ends once its loops have taken briefWork operations, which is about a second's worth.
	briefWork, firstBriefBlock = 1 << 30, 32
)

// Sampler compiles other formulas over the draws of a prepared method.
type Sampler struct {
	Recipe   *Recipe
	Pipeline *Pipeline
}

// Sample implements model.Sampler.
func (s Sampler) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	plan, err := s.plan(ctx, request, n)
	if err != nil {
		return err
	}
	return s.SampleBy(ctx, request, plan, probes, visit)
}

// SampleBy is Sample for the points of a plan.
func (s Sampler) SampleBy(ctx context.Context, request trial.Request, plan *points.Plan, probes []compiler.Definition, visit func(trial.Block) error) error {
	drawing, names, err := s.compile(probes)
	if err != nil {
		return err
	}
	lanes := drawing.Program.Lanes()
	machine, cursor := drawing.Program.NewMachine(lanes), points.NewCursor(drawing.Inputs)
	block, logWeights := trial.Block{Names: names, Columns: make([][]float64, len(names))}, make([]float64, lanes)
	_, units := plan.Size()
	if machine.Interrupted = ctx.Err; request.ForFigure {
		machine.Patience = trial.FigurePatience
	}
	brief := request.Brief && drawing.Program.Looped() && plan.Axes == nil
	for _, run := range plan.Runs {
		cursor.Start(plan, request.Key.Child(method.MainStreams), run.All())
		// A stratum that has more than its share of the points gives each less weight.
		logShare := special.Log(run.Mass * float64(units) / float64(run.Units))
		for span := range blocks(run.All(), int64(lanes)/plan.PointsPerUnit(), brief) {
			if brief && machine.Spent() > briefWork {
				return nil
			}
			length := cursor.Advance(span)
			machine.Abandoned = 0
			if machine.Run(length, cursor); machine.Fault != nil {
				return method.RunFault(machine.Fault)
			}
			for j := range names {
				block.Columns[j] = machine.Output(j)
			}
			block.LogWeights, block.Abandoned = logWeights[:length], machine.Abandoned
			vec.Affine(block.LogWeights, machine.Output(len(names)), logShare, 1)
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(block); err != nil {
				return err
			}
		}
	}
	return nil
}

// blocks cuts a span into those of at most so many units. If they are to grow, each is as long as all before it.
func blocks(all points.Span, limit int64, grow bool) iter.Seq[points.Span] {
	if !grow {
		return all.Split(limit)
	}
	return func(yield func(points.Span) bool) {
		for start := int64(0); start < all.Count; {
			span := points.Span{Run: all.Run, Start: start, Count: min(limit, max(firstBriefBlock, start), all.Count-start)}
			if start = span.End(); !yield(span) {
				return
			}
		}
	}
}

// Named implements model.Sampler.
func (s Sampler) Named() []compiler.Definition { return s.Recipe.Named() }

// plan returns the plan for n points, after any pilot.
func (s Sampler) plan(ctx context.Context, request trial.Request, n int64) (*points.Plan, error) {
	e, err := s.Recipe.Estimator(s.Pipeline, n, false)
	if err != nil {
		return nil, err
	}
	if s.Recipe.Learns() {
		e.PilotSize = s.Recipe.pilotWithin(min(maxShownPilot, int64(s.Recipe.Learner.Share()*float64(s.Recipe.LargestBudget()))))
	}
	t := e.NewTrial(ctx, request)
	defer e.Trials.Put(t)
	c, err := e.runPilots(t)
	return c.Plan, err
}

// compile returns the transform whose outputs are the probes' columns and then the log-weight.
func (s Sampler) compile(probes []compiler.Definition) (drawing method.Transform, names []string, err error) {
	scope := s.Recipe.LaterScope(s.Recipe.Sampling)
	names, nodes, quantities, err := method.CompileProbes(scope, probes)
	if err != nil {
		return method.Transform{}, nil, err
	}
	w, err := s.Recipe.Weigh(scope, quantities, nil)
	if err != nil {
		return method.Transform{}, nil, err
	}
	nodes.Add(w.Weight.Log)
	return method.NewTransform(scope, s.Pipeline.Geometry, nodes), names, nil
}
