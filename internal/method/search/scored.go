package search

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
)

// maxRoundingShare is the most of an integrand's value that may be rounding error, for a finding to rest on it.
const maxRoundingShare = 0.01

// The first outputs of a scoredIntegrand's program.
const (
	// logDensityOutput is the log of the target's density over that of the variables' own laws.
	logDensityOutput = iota
	// logWeightOutput is the log of the weight that the method would give the point, before any that a trial learns.
	logWeightOutput
	// valueOutput is the integrand.
	valueOutput
)

// scoredIntegrand is one integrand as a function of the normal scores of the variables' own laws, with the weight that
// the method would give each point. Those scores reach all of the target, wherever the method's own draws go.
type scoredIntegrand struct {
	estimatorForm

	// dimensions counts the scores. Each input of a transform has the dimension of its uniform as its Place.
	dimensions int
	geometry   method.Geometry
	// quick gives the outputs.
	quick method.Transform
	// careful returns a transform that gives the same, but NaN for a value that rounding may have spoilt.
	careful func() method.Transform

	// outputs are the nodes of those, of which the next four list the later ones by their numbers.
	outputs method.Outputs
	// margin is that of the integrand's event, or none.
	margin int
	// controls are the control variates.
	controls []int
	// thresholds are the margins of the comparisons in the formulas.
	thresholds []int
	// longRuns are margins that are positive where a run of a process is unusually long.
	longRuns []int

	// scope has the graph, from whose nodes further formulas are compiled.
	scope *compiler.Scope
	// weight is that of the variables which the integrand needs.
	weight     compiler.Weight
	logDensity *program.Node
	value      *program.Node
	// given is the target's condition, or nil.
	given *program.Node

	// learntSize is the number of uniforms whose law each trial learns, or 0.
	learntSize int
	// learntPlaces has, by dimension, the place among those, or none. It is nil if there are none.
	learntPlaces []int
}

// estimatorForm says how a method turns the points into its estimate.
type estimatorForm struct {
	// followsTarget says that its draws follow the target itself, as those of a chain or of rejection sampling do.
	followsTarget bool
	// weighted says that its summands are weight × integrand.
	weighted bool
	// selfNormalized says that it divides by the sum of the weights.
	selfNormalized bool
	// hasMap says that each trial places the first dimensions by a map of its own: a learnt mixture, or its levels.
	hasMap bool
	// hasLevels says that it is subset simulation, whose weights are those of its levels, and no function of the point.
	hasLevels bool

	// hasFactors says that the target has any factor, and hasLikelihood that one of them is not a given.
	hasFactors    bool
	hasLikelihood bool

	// centre is taken off the integrand before it is weighted.
	centre float64
	// factor multiplies the mean, as the length of an interval does in an integral.
	factor stats.Wide
	// height is h if the integrand is h times an indicator, and otherwise 0.
	height float64
	// controlMeans are the known means of the control variates.
	controlMeans []float64
}

// lacksConstant reports whether the method says nothing of the target's normalizing constant, though it has one.
func (f *estimatorForm) lacksConstant() bool {
	return f.followsTarget && f.hasFactors
}

func newEstimatorForm(problem *method.Problem, weigher method.Weigher, integrand int) estimatorForm {
	isEven := problem.Accept != nil || problem.Even
	f := estimatorForm{
		followsTarget: weigher == nil || isEven,
		hasMap:        coords.IsMapped(problem.Sampling.Coordinates()) && !isEven,
		hasFactors:    len(problem.Model.Factors) > 0,
		factor:        stats.Widen(1),
	}
	f.hasLikelihood = slices.ContainsFunc(problem.Model.Factors, func(d compiler.Definition) bool {
		return d.Name != "given"
	})
	for _, control := range problem.Controls {
		f.controlMeans = append(f.controlMeans, control.Mean)
	}
	if weigher == nil {
		return f
	}

	averager := weigher.Averager(integrand)
	f.centre = averager.Centres[0]
	f.factor = averager.Factor
	f.weighted = averager.Weighted() && !isEven
	f.selfNormalized = averager.Normalize && !isEven
	f.hasLevels = f.hasMap && weigher.Warped() == nil
	return f
}

// scoredIntegrand compiles one. It is nil if the formulas pass the limit on operations.
func (s *Search) scoredIntegrand(integrand int) *scoredIntegrand {
	problem := s.problem
	g := &scoredIntegrand{estimatorForm: newEstimatorForm(problem, s.weigher, integrand), margin: none}

	sampling := problem.Sampling
	if g.followsTarget { // its proposal, if it has one, does not enter the weights
		sampling = compiler.Sampling{}
	}
	g.scope = problem.LaterScope(sampling.In(coords.FromTarget{}))

	// The integrand comes first. The others follow only if they share its weight.
	lone := *problem
	lone.Accept = nil
	lone.Estimands = problem.Estimands[integrand : integrand+1]
	if problem.Joint {
		lone.Estimands = slices.Concat(lone.Estimands, problem.Estimands)
	}
	all := lone.Evaluate(g.scope, &source.Log{})
	if all == nil {
		return nil
	}

	g.listOutputs(all[0])
	if s.weigher == nil && !g.hasFactors {
		logVolume, _ := g.weight.LogVolume.Value()
		g.factor = stats.FromLog(logVolume)
	}
	g.compileOutputs(s.learntUniforms())
	return g
}

// learntUniforms lists those whose law each trial of the method learns. It is nil if there are none.
func (s *Search) learntUniforms() []compiler.Coordinate {
	if s.weigher == nil {
		return nil
	}
	return s.weigher.Warped()
}

func (g *scoredIntegrand) listOutputs(w method.Weighed) {
	integrand := w.Quantities[0]
	g.weight = w.Weight
	g.logDensity = w.Weight.PlainLog.AddLog(w.Weight.LogFactors)
	g.value = integrand.Node
	g.outputs = method.Outputs{logDensityOutput: g.logDensity, logWeightOutput: g.value.Const(0), valueOutput: g.value}
	if g.weighted {
		g.outputs[logWeightOutput] = w.Weight.Log
	}
	g.given = g.scope.Given()
	if height, isIndicator := g.value.Indicator(); isIndicator {
		g.height = height
	}

	margin := g.scope.Margin(integrand)
	if margin != nil {
		g.margin = g.outputs.Add(margin)
	}
	for _, control := range w.Quantities[1:][:len(g.controlMeans)] {
		g.controls = append(g.controls, g.outputs.Add(control.Node))
	}
	for _, margin := range g.scope.LongRuns(w.Weight) {
		g.longRuns = append(g.longRuns, g.outputs.Add(margin))
	}
	for _, margin := range g.scope.Thresholds() {
		g.thresholds = append(g.thresholds, g.outputs.Add(margin))
	}
}

// compileOutputs also numbers the dimensions. It takes the uniforms whose law each trial learns.
func (g *scoredIntegrand) compileOutputs(learnt []compiler.Coordinate) {
	g.quick = method.Transform{Program: schedule.Compile(g.outputs...)}
	uniforms := uniformsOf(g.scope, g.quick.Program)

	if learnt != nil {
		g.learntSize = len(learnt)
		if g.hasMap {
			// A mixture's weight needs all its dimensions, in its own order. Its first uniform only chooses the
			// component.
			others := slices.DeleteFunc(uniforms, func(c compiler.Coordinate) bool {
				return slices.Contains(learnt, c)
			})
			uniforms = slices.Concat(learnt[1:], others)
		}
		for _, c := range uniforms {
			g.learntPlaces = append(g.learntPlaces, slices.Index(learnt, c))
		}
	}
	g.geometry = method.Geometry{Cube: uniforms}
	g.dimensions = len(uniforms)
	g.quick.Connect(g.scope, g.geometry)

	g.careful = sync.OnceValue(func() method.Transform {
		isSound := program.Rounding{}.Of(g.value).LessEqual(g.value.Abs().Times(maxRoundingShare))
		outputs := slices.Clone(g.outputs)
		outputs[valueOutput] = g.value.Where(isSound, math.NaN())
		return method.NewTransform(g.scope, g.geometry, outputs)
	})
}

// uniformsOf lists those that a program reads, each once, whether it reads the uniform or its complement.
func uniformsOf(scope *compiler.Scope, p *schedule.Program) []compiler.Coordinate {
	var uniforms []compiler.Coordinate
	listed := map[compiler.Coordinate]bool{}
	for _, input := range p.Inputs() {
		c := scope.Coordinate(input)
		uniform := compiler.Coordinate{Variable: c.Variable, Index: c.Index}
		if c.Role != points.Setting && !listed[uniform] {
			uniforms = append(uniforms, uniform)
			listed[uniform] = true
		}
	}
	return uniforms
}

// describe gives the variables' values at some scores, as in " at x = 5.2".
func (g *scoredIntegrand) describe(scores []float64) string {
	var components method.Outputs
	shown := method.ListSuspects(nil, compiler.Weight{Variables: g.weight.Variables}, &components).Variables
	if len(shown) == 0 { // all that is random is in a process
		return " at a rare run of the process"
	}

	t := method.NewTransform(g.scope, g.geometry, components)
	e := method.NewSearcher(t.Program, 1)
	for slot, input := range t.Inputs {
		score := 0.0
		if input.Place != points.Free {
			score = scores[input.Place]
		}
		if input.Role == points.Complement {
			score = -score
		}
		e.Columns[slot] = []float64{special.NormalCDF(score)}
	}
	e.Machine.Run(1, e)
	return e.Lane(0).Point(shown)
}
