package methods

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

// sampler compiles other formulas over the draws of a prepared method.
type sampler struct {
	design   *recipe
	pipeline *pipeline
}

// Sample implements trial.Sampler.
func (s sampler) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	plan, err := s.plan(ctx, request, n)
	if err != nil {
		return err
	}
	drawing, names, err := s.compile(probes)
	if err != nil {
		return err
	}
	lanes := drawing.program.Lanes()
	machine, cursor := drawing.program.NewMachine(lanes), points.NewCursor(drawing.inputs)
	block, logWeights := trial.Block{Names: names, Columns: make([][]float64, len(names))}, make([]float64, lanes)
	_, units := plan.Size()
	for _, run := range plan.Runs {
		cursor.Start(plan, request.Key.Child(mainStage), run.All())
		// A stratum that has more than its share of the points gives each less weight.
		logShare := special.Log(run.Mass * float64(units) / float64(run.Units))
		for span := range run.All().Split(int64(lanes) / plan.PointsPerUnit()) {
			length := cursor.Advance(span)
			machine.Run(length, cursor)
			for j := range names {
				block.Columns[j] = machine.Output(j)
			}
			block.LogWeights = logWeights[:length]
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

// Named implements trial.Sampler.
func (s sampler) Named() []compiler.Definition { return s.design.named() }

// plan returns the plan for n points, after any pilot.
func (s sampler) plan(ctx context.Context, request trial.Request, n int64) (*points.Plan, error) {
	e, err := s.design.estimator(s.pipeline, n, false)
	if err != nil {
		return nil, err
	}
	if s.design.learns() {
		e.lesson = min(maxShownLesson, int64(s.design.learner.share()*float64(s.design.largestBudget())))
	}
	t := e.trialRun(ctx, request)
	defer e.trials.Put(t)
	c, err := e.chart(t)
	return c.plan, err
}

// compile returns the stage whose outputs are the probes' columns and then the log-weight.
func (s sampler) compile(probes []compiler.Definition) (drawing stage, names []string, err error) {
	scope := s.design.laterScope(s.design.sampling)
	names, nodes, quantities, err := compileProbes(scope, probes)
	if err != nil {
		return stage{}, nil, err
	}
	w, err := s.design.weigh(scope, quantities, nil)
	if err != nil {
		return stage{}, nil, err
	}
	nodes.add(w.weight.Log)
	return newStage(scope, s.pipeline.geometry, nodes), names, nil
}

// compileProbes returns the name and the node of each column, and quantities that need all that they do.
func compileProbes(scope *compiler.Scope, probes []compiler.Definition) (names []string, nodes outputs, quantities []compiler.Quantity, err error) {
	for _, probe := range probes {
		columns, err := scope.Columns(probe)
		if err != nil {
			return nil, nil, nil, err
		}
		for _, column := range columns {
			names = append(names, column.Label)
			nodes.add(column.Node)
		}
		quantities = append(quantities, columns[:min(1, len(columns))]...) // they all need the same variables
	}
	return names, nodes, quantities, nil
}
