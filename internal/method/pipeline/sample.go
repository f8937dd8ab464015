package pipeline

import (
	"context"
	"iter"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// A brief sample ends once its loops have taken briefWork operations, which is about a second's worth.
	briefWork = 1 << 30
	// Its blocks start at firstBriefBlock units and then double, so that even very long runs end soon.
	firstBriefBlock = 32
)

// Sampler evaluates other formulas at the draws of a compiled method, for figures and for export.
type Sampler struct {
	Recipe   *Recipe
	Pipeline *Pipeline
}

// Named implements model.Sampler.
func (s Sampler) Named() []compiler.Definition { return s.Recipe.Named() }

// Sample implements model.Sampler.
func (s Sampler) Sample(
	ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
) error {
	plan, err := s.plan(ctx, request, n)
	if err != nil {
		return err
	}
	return s.SampleBy(ctx, request, plan, probes, visit)
}

// SampleBy is Sample for the points of a plan.
func (s Sampler) SampleBy(
	ctx context.Context, request trial.Request, plan *points.Plan, probes []compiler.Definition,
	visit func(trial.Block) error,
) error {
	drawing, names, err := s.compile(probes)
	if err != nil {
		return err
	}
	_, units := plan.Size()
	lanes := drawing.Program.Lanes()
	chunks := wholeRuns(plan)
	if request.Replay {
		// Each chunk has streams of its own, and a stream's numbers depend on the lengths of the blocks that it fills.
		// So both are cut as in the trial.
		lanes = s.Pipeline.lanes
		chunks = s.Pipeline.chunksOf(plan, request.Trace)
	}
	blockUnits := int64(lanes) / plan.PointsPerUnit()

	cursor := points.NewCursor(drawing.Inputs)
	machine := drawing.Program.NewMachine(int(min(int64(lanes), units*plan.PointsPerUnit())))
	machine.Interrupted = ctx.Err
	if request.ForFigure {
		machine.StepLimit = trial.FigurePatience
	}
	brief := request.Brief && drawing.Program.Looped() && plan.Axes == nil // ending early would leave strata out

	block := trial.Block{Names: names, Columns: make([][]float64, len(names))}
	logWeights := make([]float64, lanes)
	for _, chunk := range chunks {
		cursor.Start(plan, request.Key.Child(method.MainStreams), chunk)
		// A stratum that has more than its share of the points gives each less weight.
		logShare := special.Log(chunk.Mass * float64(units) / float64(chunk.Units))
		for span := range blocks(chunk, blockUnits, brief) {
			if brief && machine.Spent() > briefWork {
				return nil
			}
			length := cursor.Advance(span)
			machine.Abandoned = 0
			machine.Run(length, cursor)
			if machine.Fault != nil {
				return method.RunFault(machine.Fault)
			}
			err := ctx.Err()
			if err != nil {
				return err
			}

			for j := range names {
				block.Columns[j] = machine.Output(j)
			}
			block.Abandoned = machine.Abandoned
			block.LogWeights = logWeights[:length]
			vec.Affine(block.LogWeights, machine.Output(len(names)), logShare, 1)
			err = visit(block)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// wholeRuns returns the span of each of a plan's runs.
func wholeRuns(plan *points.Plan) []points.Span {
	var spans []points.Span
	for _, run := range plan.Runs {
		spans = append(spans, run.All())
	}
	return spans
}

// chunksOf returns those into which Trial.Sample cuts a plan. trace is as in trial.Request.
func (p *Pipeline) chunksOf(plan *points.Plan, trace bool) []points.Span {
	spans := wholeRuns(plan)
	if trace && isTraceable(plan) {
		spans = tracedSpans(plan.Runs[0])
	}

	var chunks []points.Span
	for _, span := range spans {
		chunks = slices.AppendSeq(chunks, span.Split(p.chunkPoints()/plan.PointsPerUnit()))
	}
	return chunks
}

// blocks cuts a span into those of at most so many units. If they are to grow, each is as long as all before it.
func blocks(all points.Span, limit int64, grow bool) iter.Seq[points.Span] {
	if !grow {
		return all.Split(limit)
	}
	return func(yield func(points.Span) bool) {
		for start := int64(0); start < all.Count; {
			count := min(limit, max(firstBriefBlock, start), all.Count-start)
			if !yield(points.Span{Run: all.Run, Start: start, Count: count}) {
				return
			}
			start += count
		}
	}
}

// plan returns the plan for n points. Any pilot comes on top of those, and is as long as in the largest trial.
// In a replay the pilot comes out of n, as it did in the trial.
func (s Sampler) plan(ctx context.Context, request trial.Request, n int64) (*points.Plan, error) {
	recipe := s.Recipe
	e, err := recipe.Estimator(s.Pipeline, n, request.Replay)
	if err != nil {
		return nil, err
	}
	if recipe.Learns() && !request.Replay {
		largestPilot := int64(recipe.Learner.Share() * float64(recipe.LargestBudget()))
		e.PilotSize = recipe.pilotWithin(min(maxShownPilot, largestPilot))
	}

	t := e.NewTrial(ctx, request)
	defer e.Trials.Put(t)
	c, err := e.runPilots(t)
	return c.Plan, err
}

// compile returns the transform whose outputs are the probes' columns and then the log-weight, and the columns' names.
func (s Sampler) compile(probes []compiler.Definition) (method.Transform, []string, error) {
	scope := s.Recipe.LaterScope(s.Recipe.Sampling)
	names, outputs, quantities, err := method.CompileProbes(scope, probes)
	if err != nil {
		return method.Transform{}, nil, err
	}
	weighed, err := s.Recipe.Weigh(scope, quantities, nil)
	if err != nil {
		return method.Transform{}, nil, err
	}
	outputs.Add(weighed.Weight.Log)
	return method.NewTransform(scope, s.Pipeline.Geometry, outputs), names, nil
}
