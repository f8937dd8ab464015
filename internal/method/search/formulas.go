package search

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// formulas computes some nodes of a scoredIntegrand's graph at any normal scores. It serves one goroutine.
type formulas struct {
	transform  method.Transform
	evaluator  *method.Evaluator
	dimensions int
	// results has a column for each node.
	results [][]float64
}

func (g *scoredIntegrand) compile(nodes ...*program.Node) *formulas {
	return newFormulas(method.NewTransform(g.scope, g.geometry, nodes), g.dimensions)
}

func newFormulas(t method.Transform, dimensions int) *formulas {
	return &formulas{
		transform:  t,
		evaluator:  method.NewSearcher(t.Program, min(searchLanes, t.Program.Lanes())),
		dimensions: dimensions,
		results:    make([][]float64, t.Program.Outputs()),
	}
}

// workPerPoint is the operations that one point takes.
func (f *formulas) workPerPoint() int {
	return f.transform.Program.Steps() + workPerScore*f.dimensions
}

// affordable is the number of points that the least work of a search allows.
func (f *formulas) affordable() int {
	return leastSearchWork / f.workPerPoint()
}

// narrow keeps only the dimensions that the formulas read, and returns the places that those had.
func (f *formulas) narrow() (places []int) {
	for slot, input := range f.transform.Inputs {
		if !isScore(input) {
			continue
		}
		if !slices.Contains(places, input.Place) {
			places = append(places, input.Place)
		}
		f.transform.Inputs[slot].Place = slices.Index(places, input.Place)
	}
	f.dimensions = len(places)
	return places
}

func isScore(input points.Input) bool {
	return input.Role != points.Setting && input.Place != points.Free
}

// at returns a column for each node, which is valid until the next call. Any tuned parameter is NaN.
func (f *formulas) at(scores [][]float64) [][]float64 {
	return f.atSettings(scores, func(column []float64, _ points.Input) { vec.Fill(column, math.NaN()) })
}

// atSettings is at, with a function that fills the column of each input that is no score.
func (f *formulas) atSettings(scores [][]float64, fill func(column []float64, input points.Input)) [][]float64 {
	count := len(scores[0])
	for slot, input := range f.transform.Inputs {
		column := resized(f.evaluator.Columns[slot], count)
		if isScore(input) {
			fillUniforms(column, scores[input.Place], input.Role)
		} else {
			fill(column, input)
		}
		f.evaluator.Columns[slot] = column
	}
	for j, column := range f.results {
		f.results[j] = resized(column, count)
	}
	f.evaluator.Into(f.results...)
	return f.results
}

// resized returns a column of some length, in the same memory if that is large enough.
func resized(column []float64, length int) []float64 {
	return slices.Grow(column[:0], length)[:length]
}

// fillUniforms writes the uniforms of some scores, or in that role their complements.
func fillUniforms(dst, scores []float64, role points.Role) {
	copy(dst, scores)
	if role == points.Complement {
		vec.Neg(dst, dst)
	}
	vec.NormalCDF(dst, dst)
}

// space returns the formulas as something to explore. probeAt makes the probe of point i from their results.
func (f *formulas) space(probeAt func(results [][]float64, i int) explore.Probe) explore.Space {
	evaluate := func(scores [][]float64, _ []int, probes []explore.Probe) {
		results := f.at(scores)
		for i := range probes {
			probes[i] = probeAt(results, i)
		}
	}
	return explore.Space{Dimensions: f.dimensions, Variants: 1, Evaluate: evaluate}
}

// densitySpace takes the first node for a log-density.
func (f *formulas) densitySpace() explore.Space {
	return f.space(func(results [][]float64, i int) explore.Probe { return explore.Probe{Log: results[0][i]} })
}

// ordinaryScores returns cloudSize independent draws, a column for each dimension.
func ordinaryScores(dimensions int) [][]float64 {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "thresholds"))
	return particles.DrawCloud[struct{}](dimensions, cloudSize, &stream).Scores
}

// movesIn is the number of moves that a descent makes on each level, in so many dimensions.
func movesIn(dimensions int) int {
	const (
		leastMoves = 2
		maxMoves   = 8
	)
	return min(maxMoves, leastMoves+int(math.Sqrt(float64(dimensions))))
}
