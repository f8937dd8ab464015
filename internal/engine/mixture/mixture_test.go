package mixture

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// example has a component with no axis, one with one, and one with three.
var example = Mixture{
	{Share: 0.2, Centre: []float64{0, 0, 0}, Rest: 1},
	{
		Share:  0.5,
		Centre: []float64{2, -1, 0.5},
		Frame:  NewFrame([]float64{2, -1, 0.5}),
		Scales: []float64{0.3},
		Rest:   1.2,
	},
	{
		Share:  0.3,
		Centre: []float64{-1, 0, 1},
		Frame:  NewFrame([]float64{0, 1, 1}, []float64{1, 1, 0}, []float64{0, 0, 1}),
		Scales: []float64{2, 0.5, 0.7},
		Rest:   1,
	},
}

// drawExample returns the log-weights of some draws, and the scores of each.
func drawExample(count int) (logWeights []float64, scores [][]float64) {
	random := rand.New(rand.NewPCG(1, 1))
	columns := slices.Collect(slices.Chunk(make([]float64, 4*count), count))
	for _, column := range columns {
		for i := range column {
			column[i] = random.Float64()
		}
	}
	example.Move(columns, points.Span{}, nil)
	for i := range count {
		scores = append(scores, []float64{columns[1][i], columns[2][i], columns[3][i]})
	}
	return columns[0], scores
}

// If its density is that of its draws, their weighted moments are those of the standard normal law.
func TestWeightedDrawsAreNormal(t *testing.T) {
	logWeights, scores := drawExample(200_000)
	for name, withMeanOne := range map[string]func(z []float64) float64{
		"mass":       func([]float64) float64 { return 1 },
		"mean":       func(z []float64) float64 { return 1 + z[0] },
		"variance":   func(z []float64) float64 { return z[1] * z[1] },
		"covariance": func(z []float64) float64 { return 1 + z[0]*z[2] },
		"tail":       func(z []float64) float64 { return math.Exp(2*z[0] - 2) },
	} {
		terms := make([]float64, len(scores))
		for i, z := range scores {
			terms[i] = math.Exp(logWeights[i]) * withMeanOne(z)
		}
		s := stats.Describe(terms)
		if math.Abs(s.Mean-1) > 4.5*s.StdError() {
			t.Errorf("the %s gives %v ± %v, not 1", name, s.Mean, s.StdError())
		}
	}
}

func TestARestoredMixtureWeighsOnePointAsTheOriginalDoesMany(t *testing.T) {
	logWeights, scores := drawExample(100)
	restored := Restore(example.Numbers(), 3)
	for i, z := range scores {
		alone := restored.LogWeightAt(z)
		if math.Abs(alone-logWeights[i]) > 1e-12 {
			t.Fatalf("at %v the log-weight is %v alone, and %v in a block", z, alone, logWeights[i])
		}
	}
}

func TestAFrameTurnsItsAxesOntoTheFirstCoordinates(t *testing.T) {
	f := NewFrame([]float64{0, 3, 4}, []float64{0, 4, -3})
	x := []float64{7, 3 + 8, 4 - 6}

	turned := slices.Clone(x)
	f.Enter(turned)
	sizes := []float64{math.Abs(turned[0]), math.Abs(turned[1]), math.Abs(turned[2])}
	if !floats.EqualApprox(sizes, []float64{5, 10, 7}, 1e-12) {
		t.Errorf("its coordinates are %v", turned)
	}

	f.Leave(turned)
	if !floats.EqualApprox(turned, x, 1e-12) {
		t.Errorf("it comes back as %v", turned)
	}
}
