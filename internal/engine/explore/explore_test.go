package explore

import (
	"math"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

func space(dimensions int, at func(z []float64) Probe) Space {
	return Space{
		Dimensions: dimensions,
		Variants:   1,
		LogDepth:   -46,
		Evaluate: func(scores [][]float64, _ []int, probes []Probe) {
			z := make([]float64, dimensions)
			for i := range probes {
				for j := range z {
					z[j] = scores[j][i]
				}
				probes[i] = at(z)
			}
		},
	}
}

// beyond is the event that the first two scores have a sum of more than 5 standard deviations.
func beyond(z []float64) (p Probe) {
	p.Rank[0] = min(0, (z[0]+z[1])/math.Sqrt2-5)
	if p.Rank[0] == 0 {
		p.Values[0], p.Arrived = 1, true
	}
	return p
}

// allPositive is the event that every score is. It ranks a point by how many are before the first that is not.
func allPositive(z []float64) (p Probe) {
	first := slices.IndexFunc(z, func(score float64) bool { return score <= 0 })
	if first < 0 {
		return Probe{Values: [Functions]float64{1}, Arrived: true}
	}
	p.Rank[0] = float64(first - len(z))
	return p
}

// twoBumps is a narrow normal density at −1 and another at 3, each over the standard normal one. So its integral is 2.
func twoBumps(z []float64) Probe {
	var logs [2]float64
	for _, x := range z {
		for k, centre := range []float64{-1, 3} {
			logs[k] += x*x/2 - (x-centre)*(x-centre)/(2*0.01*0.01) - math.Log(0.01)
		}
	}
	return Probe{Log: max(logs[0], logs[1]), Values: [Functions]float64{1}}
}

func TestEachWayOfIntegratingIsRightOnAverage(t *testing.T) {
	suite.Long(t)
	tail := math.Erfc(5/math.Sqrt2) / 2
	for name, c := range map[string]struct {
		integrate func(rng.Key) Integrals
		want      float64
	}{
		"scatter": {func(key rng.Key) Integrals { return Scatter(space(3, beyond), 4096, key) }, tail},
		"descent": {func(key rng.Key) Integrals {
			found, _ := Descend(space(10, beyond), Effort{Points: 512, Moves: 5, Levels: 40}, key,
				func(_, _ *Integrals) bool { return true })
			return found
		}, tail},
		"modes": {func(key rng.Key) Integrals {
			s := space(4, twoBumps)
			var parts []Part
			for _, mode := range Modes(s, nil, 1<<14, key) {
				parts = append(parts, mode.Part(s))
			}
			return Draw(s, parts, 1024, key).Integrals()
		}, 2},
		"an approach, and draws around where it ends": {func(key rng.Key) Integrals {
			s := space(2, beyond)
			scores, _, _ := Approach(s, Effort{Points: 128, Moves: 3, Levels: 40}, key)
			return Draw(space(10, beyond), []Part{FitPart(scores, []int{0, 1}, 10)}, 1024, key).Integrals()
		}, tail},
		"splitting": {func(key rng.Key) Integrals {
			effort := Effort{Points: 512, Moves: 4, Levels: 40, InOrder: true}
			found, _ := Descend(space(30, allPositive), effort, key, func(_, _ *Integrals) bool { return true })
			return found
		}, 0x1p-30},
	} {
		var values []float64
		for seed := range int64(40) {
			found := c.integrate(rng.NewKey(seed, name))
			values = append(values, found.Sums[0].Float())
		}
		s := stats.Describe(values)
		if math.Abs(s.Mean-c.want) > 4*s.StdError() || s.SD > c.want {
			t.Errorf("%s gives %v ± %v, want %v", name, s.Mean, s.StdError(), c.want)
		}
	}
}
