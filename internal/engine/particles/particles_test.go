package particles

import (
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// beyond is the kernel of the level on which the value exceeds a threshold.
type beyond struct {
	threshold float64
	stream    *rng.Stream
}

func (b beyond) Propose(_ int, proposed, current Cloud[float64]) {
	for j := range proposed.Scores {
		CrankNicolson(proposed.Scores[j], current.Scores[j], 0.5, b.stream)
	}
}

func (b beyond) Decide(_ int, proposed, _ Cloud[float64], accepted []int32) []int32 {
	for i, value := range proposed.Values {
		if value > b.threshold {
			accepted = append(accepted, int32(i))
		}
	}
	return accepted
}

// standardSum gives each point of two dimensions a value that is standard normal.
func standardSum(c Cloud[float64]) error {
	for i := range c.Values {
		c.Values[i] = (c.Scores[0][i] + c.Scores[1][i]) / math.Sqrt2
	}
	return nil
}

// passLevels returns the estimates of P(value > 4) and of the integral of the value over that event.
func passLevels(t *testing.T, seed int64, chains int, keepAll bool) (probability, integral float64) {
	var stream rng.Stream
	stream.Seed(rng.NewKey(seed, "levels"))
	s, err := NewSampler(DrawCloud[float64](2, 500, &stream), standardSum)
	if err != nil {
		t.Fatal(err)
	}

	for _, threshold := range []float64{1, 2, 2.5, 3, 3.5, 4} {
		weights := make([]float64, s.Len())
		passed := 0.0
		for i, value := range s.Values {
			if value > threshold {
				weights[i] = 1
				passed++
			}
		}
		level := Level[float64]{
			Seeds:    make([]int32, chains),
			LogShare: math.Log(passed / float64(s.Len())),
			Moves:    4,
			KeepAll:  keepAll,
			Kernel:   beyond{threshold, &stream},
		}
		offset := make([]float64, 1)
		stream.Fill(offset)
		resample.Systematic(level.Seeds, weights, offset[0])
		err := s.Advance(level)
		if err != nil || s.Len() != 500 {
			t.Fatalf("the cloud has %d points, and the error is %v", s.Len(), err)
		}
	}

	for i := range s.Len() {
		integral += math.Exp(s.LogWeight()) * (s.Scores[0][i] + s.Scores[1][i]) / math.Sqrt2
	}
	return math.Exp(s.LogMass), integral
}

func TestFixedLevelsAreUnbiased(t *testing.T) {
	tail := math.Erfc(4/math.Sqrt2) / 2
	density := math.Exp(-8) / math.Sqrt(2*math.Pi)
	for keepAll, chains := range map[bool]int{true: 100, false: 500} {
		var probabilities, integrals []float64
		for seed := range int64(300) {
			probability, integral := passLevels(t, seed, chains, keepAll)
			probabilities = append(probabilities, probability/tail)
			integrals = append(integrals, integral/density)
		}
		for name, ratios := range map[string][]float64{"probability": probabilities, "integral": integrals} {
			s := stats.Describe(ratios)
			if math.Abs(s.Mean-1) > 4*s.StdError() || s.SD > 1 {
				t.Errorf("with KeepAll %v, the %s is %v ± %v times the truth", keepAll, name, s.Mean, s.StdError())
			}
		}
	}
}
