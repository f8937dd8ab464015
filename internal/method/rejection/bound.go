package rejection

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds the greatest value of target ÷ proposal. It searches the normal
// scores of the proposal's uniforms, which have one scale whatever the laws are, and
// cover all that can be drawn. The search is the same for every seed.

const (
	// A ratio that is still unboundedGrowth higher there than at farScore is followed further, in beyond.go.
	farScore, unboundedGrowth = 7, 0.05
	// boundMargin is added to the log of a peak, which a search never quite reaches.
	boundMargin = 1e-3

	searchStarts = 6
	scanPoints   = 64
	// searchWork bounds the operations of each phase of the search, and so its time.
	searchWork = 1 << 27
	// maxSimplex is the most dimensions in which Nelder and Mead's method is of use.
	maxSimplex = 20
)

// peak is a point, as normal scores, with its log-ratio.
type peak struct {
	z      []float64
	height float64
}

// ratioSearch evaluates the log-ratio at normal scores.
type ratioSearch struct {
	*method.Evaluator
	heights []float64
	// left is the number of points that the current phase may still evaluate.
	left int
	// usual holds the log-ratios at ordinary draws of the proposal.
	usual []float64
}

func findLogBound(problem *method.Problem) (float64, error) {
	scope := problem.LaterScope(problem.Sampling)
	first := problem.Evaluate(scope, &source.Log{})[0]
	p := schedule.Compile(first.LogRatio)
	s := &ratioSearch{Evaluator: method.NewSearcher(p, p.Lanes()), heights: make([]float64, scanPoints)}
	for slot := range s.Columns {
		s.Columns[slot] = make([]float64, scanPoints)
	}
	allowance := max(16*scanPoints, searchWork/(1+p.Steps()+8*len(s.Columns)))
	peaks, ties := s.scatter(min(allowance, 1<<15))
	if len(peaks) == 0 {
		return 0, &trial.Failure{Message: "the search for a bound found no point where the target is not 0", Remedy: "choose a proposal that covers the target, or give bound"}
	}
	best := peaks[0]
	if slices.ContainsFunc(p.Inputs(), func(input int) bool { return scope.Coordinate(input).Role == points.Seed }) { // there is no slope to climb
		if ties > 1 {
			return best.height, nil
		}
		return 0, &trial.Failure{Message: "the weight depends on the draws of a process, over which no bound can be searched for", Remedy: `give bound, or use kind = "smc"`}
	}
	for _, start := range peaks {
		s.left = allowance / 2
		if top := s.ascend(start); top.height > best.height+boundSlack {
			best, ties = top, 0
		}
	}
	inner := slices.Clone(best.z)
	for j, z := range inner {
		inner[j] = max(-farScore, min(z, farScore))
	}
	if below := s.at(inner); math.IsInf(best.height, 1) || best.height-below > unboundedGrowth && !math.IsInf(below, -1) {
		return boundBeyondReach(problem, scope, first.Weight, p.Inputs(), best, inner, s.logMean())
	}
	if ties > 1 {
		return best.height, nil // a plateau, as of a condition or a discrete law
	}
	return best.height + boundMargin, nil
}

// logMean returns the log of the mean ratio, which over the bound is the chance of acceptance.
func (s *ratioSearch) logMean() float64 {
	weights, _, _ := estimand.Exponentiate(make([]float64, len(s.usual)), s.usual)
	return stats.Scaled(weights.Size, weights.Exponent).Log()
}

// evaluate returns the log-ratios at the first lanes of the columns. NaN counts as a ratio of 0; a trial that meets one reports it.
func (s *ratioSearch) evaluate(lanes int) []float64 {
	s.left -= max(lanes, 8)
	s.Into(s.heights[:lanes])
	for i, height := range s.heights {
		if math.IsNaN(height) {
			s.heights[i] = math.Inf(-1)
		}
	}
	return s.heights[:lanes]
}

func (s *ratioSearch) at(z []float64) float64 {
	for j, column := range s.Columns {
		column[0] = method.ScoreUniform(z[j])
	}
	return s.evaluate(1)[0]
}

// scatter returns the highest of some random points, half of them from far wider
// than the proposal draws, and how many share the very highest value.
func (s *ratioSearch) scatter(count int) (peaks []peak, ties int) {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "bound"))
	for block := range count / scanPoints {
		for _, column := range s.Columns {
			if stream.Fill(column); block%2 == 1 {
				for i, u := range column {
					column[i] = method.ScoreUniform(3 * special.NormalQuantile(u, 1-u))
				}
			}
		}
		heights := s.evaluate(scanPoints)
		if block%2 == 0 {
			s.usual = append(s.usual, heights...)
		}
		top := slices.Index(heights, slices.Max(heights))
		if math.IsInf(heights[top], -1) {
			continue
		}
		found := peak{height: heights[top]}
		for _, column := range s.Columns {
			found.z = append(found.z, special.NormalQuantile(column[top], 1-column[top]))
		}
		peaks = append(peaks, found)
	}
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.height, a.height) })
	for _, p := range peaks {
		if p.height >= peaks[0].height-boundSlack/4 {
			ties++
		}
	}
	return peaks[:min(len(peaks), searchStarts)], ties
}

// ascend alternates scans of each axis, which cross valleys and steps and suit
// any dimension, with Nelder and Mead's method, which follows ridges and edges.
func (s *ratioSearch) ascend(p peak) peak {
	p.z = slices.Clone(p.z)
	for round := 0; round < 200 && s.left > 0 && !math.IsInf(p.height, 1); round++ {
		before := p.height
		for j := 0; j < len(p.z) && s.left > 0; j++ {
			s.scan(&p, j)
		}
		if len(p.z) > 1 && len(p.z) <= maxSimplex {
			stop := max(0, s.left-8*400*len(p.z))
			p = climbSimplex(p, 0.2, boundMargin/1e4, s.at, func() bool { return s.left > stop })
		}
		if p.height-before < boundMargin/1000 {
			break
		}
	}
	return p
}

// scan searches the whole of one axis, and then ever nearer to the best point so far.
func (s *ratioSearch) scan(p *peak, axis int) {
	for j, column := range s.Columns {
		vec.Fill(column, method.ScoreUniform(p.z[j]))
	}
	centre, reach := 0.0, method.FarthestScore
	for range 5 {
		score := func(i int) float64 { return math.FMA(reach, float64(2*i)/(scanPoints-1)-1, centre) }
		for i := range scanPoints {
			s.Columns[axis][i] = method.ScoreUniform(score(i))
		}
		for i, height := range s.evaluate(scanPoints) {
			if height > p.height {
				p.z[axis], p.height = max(-method.FarthestScore, min(score(i), method.FarthestScore)), height
			}
		}
		centre, reach = p.z[axis], reach/24
	}
}
