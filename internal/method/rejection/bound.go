package rejection

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/optimize"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds the greatest value of target ÷ proposal. It searches the normal scores of the proposal's uniforms,
// which have one scale whatever the laws are, and cover all that can be drawn. The search is the same for every seed.
//
// It scatters random points, and climbs from the highest few. A bound that is too low does no silent harm, for a trial
// fails at any draw that breaks it.

const (
	// boundMargin is added to the log of a peak, which a search never quite reaches.
	boundMargin = 1e-3
	// A log-ratio that is unboundedGrowth higher at its peak than at the scores farScore is followed on, in beyond.go.
	farScore        = 7
	unboundedGrowth = 0.05

	// searchWork bounds the operations of each phase of the search, and so its time.
	searchWork = 1 << 27
	// workPerScore is about the operations that turn a score into a uniform.
	workPerScore = 8
	// batchPoints are evaluated together.
	batchPoints = 64
	// leastBatches are allowed to each phase, however costly they are.
	leastBatches = 16
	// leastBatchCost is what a batch counts as, however few points it has.
	leastBatchCost = 8

	// maxScattered is the most random points.
	maxScattered = 1 << 15
	// scatterWidening is the standard deviation of the scores of half of those.
	scatterWidening = 3
	// climbs is the number of them from which the search goes on.
	climbs = 6

	// A climb takes up to maxRounds rounds, and ends after one that gains under leastRoundGain.
	maxRounds      = 200
	leastRoundGain = boundMargin / 1000
	// A scan of an axis has scanGrids grids, each scanZoom times as fine as the last.
	scanGrids = 5
	scanZoom  = 24

	// maxSimplexDimensions is the most in which Nelder and Mead's method is of use.
	maxSimplexDimensions = 20
	// In each round it starts with the size simplexSize, and may try simplexPoints for each dimension.
	simplexSize   = 0.2
	simplexPoints = 400
	// It ends once its corners are within simplexTolerance of one another's log-ratio.
	simplexTolerance = boundMargin / 1e4
)

// peak is a point, as normal scores, with its log-ratio as the Value.
type peak = optimize.Corner

// ratioSearch looks for the peak of the log of target ÷ proposal.
type ratioSearch struct {
	problem *method.Problem
	scope   *compiler.Scope
	weight  compiler.Weight
	program *schedule.Program

	// evaluator reads a column of uniforms for each dimension.
	evaluator *method.Evaluator
	logRatios []float64
	// left is the number of points that the present climb may still evaluate.
	left int
	// usual holds the log-ratios at ordinary draws of the proposal.
	usual []float64
}

// findLogBound returns log K.
func findLogBound(problem *method.Problem) (float64, error) {
	s := newRatioSearch(problem)
	dimensions := len(s.evaluator.Columns)
	allowance := max(leastBatches*batchPoints, searchWork/(1+s.program.Steps()+workPerScore*dimensions))

	peaks := s.scatter(min(allowance, maxScattered))
	if len(peaks) == 0 {
		return 0, &trial.Failure{
			Message: "the search for a bound found no point where the target is not 0",
			Remedy:  "choose a proposal that covers the target, or give bound",
		}
	}
	best := peaks[0]
	// Where two random points tie for the highest, the ratio has a flat top, as that of a condition or a discrete law
	// has.
	isPlateau := len(peaks) > 1 && peaks[1].Value >= best.Value-boundSlack/4

	if s.readsProcess() { // its seed has no slope to climb
		if isPlateau {
			return best.Value, nil
		}
		return 0, &trial.Failure{
			Message: "the weight depends on the draws of a process, over which no bound can be searched for",
			Remedy:  `give bound, or use kind = "smc"`,
		}
	}

	for _, start := range peaks[:min(len(peaks), climbs)] {
		top := s.climb(start, allowance/2)
		if top.Value > best.Value+boundSlack {
			best = top
			isPlateau = false
		}
	}

	inner := clampScores(best.Point, farScore)
	atInner := s.at(inner)
	stillGrows := best.Value-atInner > unboundedGrowth && !math.IsInf(atInner, -1)
	if stillGrows || math.IsInf(best.Value, 1) {
		return s.boundBeyondReach(inner, best)
	}
	if isPlateau {
		return best.Value, nil
	}
	return best.Value + boundMargin, nil
}

func newRatioSearch(problem *method.Problem) *ratioSearch {
	scope := problem.LaterScope(problem.Sampling)
	first := problem.Evaluate(scope, &source.Log{})[0] // all the estimands share its weight
	p := schedule.Compile(first.LogRatio)
	s := &ratioSearch{
		problem:   problem,
		scope:     scope,
		weight:    first.Weight,
		program:   p,
		evaluator: method.NewSearcher(p, p.Lanes()),
		logRatios: make([]float64, batchPoints),
	}
	for slot := range s.evaluator.Columns {
		s.evaluator.Columns[slot] = make([]float64, batchPoints)
	}
	return s
}

func (s *ratioSearch) readsProcess() bool {
	for _, input := range s.program.Inputs() {
		if s.scope.Coordinate(input).Role == points.Seed {
			return true
		}
	}
	return false
}

func clampScores(scores []float64, limit float64) []float64 {
	clamped := make([]float64, len(scores))
	for j, z := range scores {
		clamped[j] = max(-limit, min(z, limit))
	}
	return clamped
}

// logMeanRatio returns the log of the mean ratio. That mean, over the bound, is the chance of acceptance.
func (s *ratioSearch) logMeanRatio() float64 {
	weights, _, _ := estimand.Exponentiate(make([]float64, len(s.usual)), s.usual)
	return stats.Scaled(weights.Size, weights.Exponent).Log()
}

// evaluate returns the log-ratios at the first lanes of the columns. NaN counts as a ratio of 0; a trial that meets one
// reports it.
func (s *ratioSearch) evaluate(lanes int) []float64 {
	s.left -= max(lanes, leastBatchCost)
	logs := s.logRatios[:lanes]
	s.evaluator.Into(logs)
	for i, log := range logs {
		if math.IsNaN(log) {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

// at returns the log-ratio at one point.
func (s *ratioSearch) at(scores []float64) float64 {
	for j, column := range s.evaluator.Columns {
		column[0] = method.ScoreUniform(scores[j])
	}
	return s.evaluate(1)[0]
}

// scatter evaluates count random points, half of them from far wider than the proposal draws. It returns the highest of
// each batch, in descending order.
func (s *ratioSearch) scatter(count int) []peak {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "bound"))

	var peaks []peak
	for batch := range count / batchPoints {
		isWide := batch%2 == 1
		for _, column := range s.evaluator.Columns {
			stream.Fill(column)
			if isWide {
				widen(column)
			}
		}
		logs := s.evaluate(batchPoints)
		if !isWide {
			s.usual = append(s.usual, logs...)
		}

		highest := slices.Index(logs, slices.Max(logs))
		if math.IsInf(logs[highest], -1) {
			continue
		}
		found := peak{Value: logs[highest]}
		for _, column := range s.evaluator.Columns {
			found.Point = append(found.Point, scoreOf(column[highest]))
		}
		peaks = append(peaks, found)
	}
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.Value, a.Value) })
	return peaks
}

func scoreOf(u float64) float64 {
	return special.NormalQuantile(u, 1-u)
}

func widen(uniforms []float64) {
	for i, u := range uniforms {
		uniforms[i] = method.ScoreUniform(scatterWidening * scoreOf(u))
	}
}

// climb alternates scans of each axis, which cross valleys and steps and suit any dimension, with Nelder and Mead's
// method, which follows ridges and edges. It evaluates about so many points at the most.
func (s *ratioSearch) climb(start peak, allowance int) peak {
	s.left = allowance
	p := peak{Point: slices.Clone(start.Point), Value: start.Value}
	dimensions := len(p.Point)

	for round := 0; round < maxRounds && s.left > 0 && !math.IsInf(p.Value, 1); round++ {
		before := p.Value
		for axis := 0; axis < dimensions && s.left > 0; axis++ {
			s.scan(&p, axis)
		}
		if dimensions > 1 && dimensions <= maxSimplexDimensions {
			p = s.climbSimplex(p)
		}
		if p.Value-before < leastRoundGain {
			break
		}
	}
	return p
}

func (s *ratioSearch) climbSimplex(start peak) peak {
	stop := max(0, s.left-leastBatchCost*simplexPoints*len(start.Point))
	simplex := optimize.NewNelderMead(start, simplexSize, simplexTolerance, func() bool { return s.left > stop })
	optimize.Run(simplex, func(scores []float64) optimize.Result { return optimize.Result{Value: s.at(scores)} })
	return simplex.Best()
}

// scan moves a point along one axis. It tries a grid over the whole axis, and then ever finer ones around the best
// place so far.
func (s *ratioSearch) scan(p *peak, axis int) {
	for j, column := range s.evaluator.Columns {
		vec.Fill(column, method.ScoreUniform(p.Point[j]))
	}

	centre := 0.0
	reach := method.FarthestScore
	grid := make([]float64, batchPoints)
	for range scanGrids {
		for i := range grid {
			grid[i] = math.FMA(reach, float64(2*i)/(batchPoints-1)-1, centre)
			s.evaluator.Columns[axis][i] = method.ScoreUniform(grid[i])
		}
		for i, log := range s.evaluate(batchPoints) {
			if log > p.Value {
				p.Point[axis] = max(-method.FarthestScore, min(grid[i], method.FarthestScore))
				p.Value = log
			}
		}
		centre = p.Point[axis]
		reach /= scanZoom
	}
}
