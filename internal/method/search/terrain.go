package search

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
)

// terrain is one integrand as a function of the normal scores of the target's own laws, with the weight that the method would give each point.
// unseen.go searches it.
type terrain struct {
	// quick has the outputs below. careful makes the integrand NaN where its rounding error may be a hundredth of it.
	quick   method.Transform
	careful func() method.Transform
	shown   func() (method.Transform, []method.ShownVariable)
	// Each input of a transform has the dimension of its uniform as its Place.
	dimensions int
	// cubePlaces has, by dimension, the place in the method's own cube, or none.
	cubePlaces []int
	cubeSize   int

	// Further formulas are compiled from these nodes of the scope's graph. given is the target's condition, or nil.
	scope                                  *compiler.Scope
	geometry                               method.Geometry
	logDensity, logFactors, logPlainWeight *program.Node
	value, given                           *program.Node

	margin               int // an output, or none
	controls, thresholds []int
	longRuns             []int // margins too
	outputs              int

	means  []float64 // of the controls
	centre float64
	factor stats.Wide
	height float64 // of an indicator, or 0
	// unweighted says that the method's draws follow the target itself, as a chain's do.
	weighted, normalize, unweighted, hasFactors bool
	// mapped says that each trial has learnt a mixture, for the first dimensions.
	mapped bool
	// levelled says that the method is subset simulation, whose weights are those of its levels and no function of the point.
	levelled bool
	// hasLikelihood says that the target has a factor other than given.
	hasLikelihood bool
}

// The first outputs of a terrain.
const (
	logDensityOutput = iota // of the target, over that of the variables' own laws
	logWeightOutput
	valueOutput
)

func newTerrain(problem *method.Problem, p method.Weigher, integrand int) *terrain {
	lone, rejects := *problem, problem.Accept != nil || problem.Even
	lone.Accept, lone.Estimands = nil, problem.Estimands[integrand:integrand+1]
	if problem.Joint {
		lone.Estimands = slices.Concat(lone.Estimands, problem.Estimands)
	}
	t := &terrain{margin: none, unweighted: p == nil || rejects, hasFactors: len(problem.Model.Factors) > 0, mapped: problem.Sampling.Mapped && !rejects}
	t.levelled = t.mapped && p != nil && p.Warped() == nil
	t.hasLikelihood = slices.ContainsFunc(problem.Model.Factors, func(d compiler.Definition) bool { return d.Name != "given" })
	sampling := compiler.Sampling{FromTarget: true, Leading: true}
	if !t.unweighted {
		sampling.Proposal, sampling.Tuned = problem.Sampling.Proposal, problem.Sampling.Tuned
	}
	scope := problem.LaterScope(sampling)
	all := lone.Evaluate(scope, &source.Log{})
	if all == nil { // it has passed the limit on operations
		return nil
	}
	w, g := all[0].Weight, all[0].Quantities[0]
	results := method.Outputs{w.PlainLog.AddLog(w.LogFactors), g.Node.Const(0), g.Node}
	t.scope, t.value, t.given = scope, g.Node, scope.Given()
	t.logDensity, t.logFactors, t.logPlainWeight = results[logDensityOutput], w.LogFactors, w.PlainLog
	if t.factor = stats.Widen(1); p != nil {
		e := p.Averager(integrand)
		t.centre, t.factor, t.weighted, t.normalize = e.Centres[0], e.Factor, e.Weighted() && !rejects, e.Normalize && !rejects
	} else if logVolume, _ := w.LogVolume.Value(); !t.hasFactors {
		t.factor = stats.FromLog(logVolume)
	}
	if t.weighted {
		results[logWeightOutput] = w.Log
	}
	if height, indicator := g.Node.Indicator(); indicator {
		t.height = height
	}
	if margin := scope.Margin(g); margin != nil {
		t.margin = results.Add(margin)
	}
	for j, c := range all[0].Quantities[1:][:len(problem.Controls)] {
		t.controls, t.means = append(t.controls, results.Add(c.Node)), append(t.means, problem.Controls[j].Mean)
	}
	for _, margin := range scope.LongRuns(w) {
		t.longRuns = append(t.longRuns, results.Add(margin))
	}
	for _, margin := range scope.Thresholds() {
		t.thresholds = append(t.thresholds, results.Add(margin))
	}
	t.connect(scope, p, w, results)
	return t
}

// connect compiles the terrain's transforms, and numbers its dimensions.
func (t *terrain) connect(scope *compiler.Scope, p method.Weigher, w compiler.Weight, results method.Outputs) {
	t.quick, t.outputs = method.Transform{Program: schedule.Compile(results...)}, len(results)
	var g method.Geometry
	listed := map[compiler.Coordinate]bool{}
	for _, input := range t.quick.Program.Inputs() {
		c := scope.Coordinate(input)
		if uniform := (compiler.Coordinate{Variable: c.Variable, Index: c.Index}); c.Role != points.Setting && !listed[uniform] {
			g.Cube, listed[uniform] = append(g.Cube, uniform), true
		}
	}
	if p != nil && p.Warped() != nil {
		if t.cubeSize = len(p.Warped()); t.mapped { // a mixture's weight needs them all
			g.Cube = slices.Concat(p.Warped()[1:], slices.DeleteFunc(g.Cube, func(c compiler.Coordinate) bool { return slices.Contains(p.Warped(), c) }))
		}
		for _, c := range g.Cube {
			t.cubePlaces = append(t.cubePlaces, slices.Index(p.Warped(), c))
		}
	}
	t.geometry, t.dimensions = g, len(g.Cube)
	t.quick.Connect(scope, g)
	t.careful = sync.OnceValue(func() method.Transform {
		value := results[valueOutput]
		results[valueOutput] = value.Where(program.Rounding{}.Of(value).LessEqual(value.Abs().Times(0.01)), math.NaN())
		return method.NewTransform(scope, g, results)
	})
	t.shown = func() (method.Transform, []method.ShownVariable) {
		var components method.Outputs
		shown := method.ListSuspects(nil, compiler.Weight{Variables: w.Variables}, &components).Variables
		return method.NewTransform(scope, g, components), shown
	}
}

// describe gives the variables' values at a point.
func (t *terrain) describe(point explore.Point) string {
	s, shown := t.shown()
	if len(shown) == 0 { // all that is random is in a process
		return " at a rare run of the process"
	}
	e := method.NewSearcher(s.Program, 1)
	for slot, input := range s.Inputs {
		score := 0.0
		if input.Place != points.Free {
			score = point.Scores[input.Place]
		}
		if input.Role == points.Complement {
			score = -score
		}
		e.Columns[slot] = []float64{special.NormalCDF(score)}
	}
	e.Machine.Run(1, e)
	return e.Lane(0).Point(shown)
}

// prober holds a terrain's points against what one row has seen.
type prober struct {
	*terrain
	model.Seen
	transform method.Transform
	evaluator *method.Evaluator
	results   [][]float64
	warps     [][]points.Warp // by trial
	mixtures  []mixture.Mixture
	guide     *guide

	// The summands that were seen lie from low·e^logScale to high·e^logScale. logHeaviest is the greatest weight that adds to them.
	low, high, logScale, logHeaviest float64
}

func (t *terrain) newProber(seen model.Seen, careful bool) *prober {
	p := &prober{terrain: t, Seen: seen, transform: t.quick, results: make([][]float64, t.outputs)}
	if careful {
		p.transform = t.careful()
	}
	p.evaluator = method.NewSearcher(p.transform.Program, min(256, p.transform.Program.Lanes()))
	for _, grid := range seen.Learnt {
		if t.mapped {
			p.mixtures = append(p.mixtures, mixture.Restore(grid, t.cubeSize-1))
			continue
		}
		var warps []points.Warp
		for edges := range slices.Chunk(grid, len(grid)/t.cubeSize) {
			warps = append(warps, points.NewWarp(edges))
		}
		p.warps = append(p.warps, warps)
	}
	summands := seen.Summands
	if size := summands.High.Abs().Add(summands.Low.Abs()); t.weighted && !size.IsZero() {
		p.low, p.high, p.logScale = summands.Low.Div(size).Float(), summands.High.Div(size).Float(), size.Log()
	} else {
		p.low, p.high = summands.Low.Float(), summands.High.Float()
	}
	switch p.logHeaviest = p.logScale; {
	case t.normalize:
		p.logHeaviest = seen.Weights.High.Log()
	case t.height != 0:
		p.logHeaviest -= special.Log(math.Abs(t.height))
	}
	return p
}

// run computes the outputs at some points.
func (p *prober) run(scores [][]float64, variants []int) {
	count := len(variants)
	for slot, input := range p.transform.Inputs {
		column := slices.Grow(p.evaluator.Columns[slot][:0], count)[:count]
		switch p.evaluator.Columns[slot] = column; input.Role {
		case points.Setting:
			for i, variant := range variants {
				column[i] = p.Settings[variant][input.Place]
			}
		default:
			fillUniforms(column, scores[input.Place], input.Role)
		}
	}
	for j := range p.results {
		p.results[j] = slices.Grow(p.results[j][:0], count)[:count]
	}
	p.evaluator.Into(p.results...)
	if p.mapped {
		point := make([]float64, p.cubeSize-1)
		for i, variant := range variants {
			for j := range point {
				point[j] = scores[j][i]
			}
			p.results[logWeightOutput][i] += p.mixtures[variant].LogWeightAt(point)
		}
		return
	}
	for dimension, place := range p.cubePlaces {
		for i := 0; i < count && place != none; i++ {
			p.results[logWeightOutput][i] += p.warps[variants[i]][place].LogWeightAt(special.NormalCDF(scores[dimension][i]))
		}
	}
}

// evaluate is explore.Space.Evaluate.
func (p *prober) evaluate(scores [][]float64, variants []int, probes []explore.Probe) {
	p.run(scores, variants)
	for i := range probes {
		logWeight, value := p.results[logWeightOutput][i], p.results[valueOutput][i]
		summand := value - p.centre
		if p.weighted && summand != 0 {
			summand *= special.Exp(logWeight - p.logScale)
		}
		probes[i] = explore.Probe{Log: p.results[logDensityOutput][i]}
		if special.IsFinite(value) {
			probes[i].Values = p.parts(i, summand)
		}
		if p.guide != nil {
			probes[i].Rank, probes[i].Arrived = p.rank(i, summand)
		}
	}
}

// parts returns the functions at a point, without the density.
func (p *prober) parts(i int, summand float64) (parts [explore.Parts]float64) {
	value, mean := p.results[valueOutput][i], stats.Widen(p.Estimate).Div(p.factor).Float()
	// A summand beyond the range that was seen is unseen only by its excess. The rest of it is as the last one seen.
	var missed float64
	if nearest := max(p.low, min(summand, p.high)); !p.weighted {
		missed, parts[sizePart] = summand-nearest, math.Abs(value-mean)
		if missed != 0 {
			parts[unseenPart] = 1
		}
	} else {
		if nearest != summand && summand != 0 {
			parts[unseenPart] = max(0, 1-nearest/summand)
		}
		if p.normalize {
			parts[unseenPart] = max(parts[unseenPart], -special.Expm1(p.logHeaviest-p.results[logWeightOutput][i]))
			value -= mean
		}
		missed, parts[sizePart] = value*parts[unseenPart], max(math.Abs(value), math.Abs(p.height))
	}
	if missed != 0 && p.controls != nil { // they may take it away
		residual := value
		for j, output := range p.controls {
			residual -= float64(p.Coefficients[j] * (p.results[output][i] - p.means[j]))
		}
		if !p.weighted {
			residual -= mean
		}
		missed = math.Copysign(min(math.Abs(missed), math.Abs(residual)), missed)
	}
	if parts[excessPart], parts[shortfallPart] = max(0, missed), max(0, -missed); p.unweighted && p.hasFactors {
		parts[sizePart] = 1
	}
	return parts
}

// rank says how far a point has come along the guide.
func (p *prober) rank(i int, summand float64) (rank [5]float64, arrived bool) {
	logWeight := p.results[logWeightOutput][i]
	if p.guide.heavy {
		rank[0] = min(0, logWeight-p.logHeaviest)
	}
	if p.guide.threshold != none {
		rank[1] = min(0, p.results[p.guide.threshold][i])
	}
	if p.guide.random && !math.IsNaN(rank[1]) {
		return rank, rank[1] == 0
	}
	if p.margin != none && !(p.hasFactors && p.guide.side == 0) {
		rank[2] = min(0, p.results[p.margin][i])
	}
	switch value := p.results[valueOutput][i] - p.centre; {
	case p.guide.side == 0 || p.guide.heavy && p.height != 0:
		rank[3] = p.results[logDensityOutput][i]
	case p.weighted && value != 0: // the logarithm takes over where the summand is out of range
		rank[3], rank[4] = p.guide.side*summand, math.Copysign(1, p.guide.side*value)*(logWeight+special.Log(math.Abs(value)))
	default:
		rank[3] = p.guide.side * summand
	}
	for j, x := range rank {
		if math.IsNaN(x) {
			rank[j] = math.Inf(-1)
		}
	}
	return rank, p.height != 0 && !p.hasFactors || rank[0] == 0 && rank[1] == 0 && rank[2] == 0
}

// none is the index of what is not there.
const none = -1
