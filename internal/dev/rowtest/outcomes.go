package rowtest

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Outcome is that of a trial of n independent draws, none of which gave 0.
func Outcome(n int64, estimate, stdError float64) trial.Outcome {
	o := trial.Undefined()
	o.Estimate = estimate
	o.StdError = stdError
	o.DF = float64(n - 1)
	o.LogSize = math.Log(math.Abs(estimate))
	o.Rounding = 1e-15 * math.Abs(estimate)
	o.Evaluations = n
	o.Hits = n
	o.Thinnest = n
	o.Draws = float64(n)
	return o
}

// Outcomes returns an Outcome for each estimate. All claim the same standard error.
func Outcomes(n int64, stdError float64, estimates ...float64) []trial.Outcome {
	outcomes := make([]trial.Outcome, len(estimates))
	for i, estimate := range estimates {
		outcomes[i] = Outcome(n, estimate, stdError)
	}
	return outcomes
}

// NormalValues returns evenly spaced quantiles of a normal law, in ascending order.
// They are scaled so that their sample mean and standard deviation are exactly those given.
func NormalValues(count int, mean, sd float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		p := (float64(i) + 0.5) / float64(count)
		values[i] = special.NormalQuantile(p, 1-p)
	}

	scoresSD := stats.Describe(values).SD
	for i, score := range values {
		values[i] = mean + score/scoresSD*sd
	}
	return values
}

// Normal returns flawless trials: their estimates are NormalValues, and each claims the true standard error.
func Normal(trials int, n int64, mean, sd float64) []trial.Outcome {
	return Outcomes(n, sd, NormalValues(trials, mean, sd)...)
}

// Deal returns part number i of a total that is dealt out evenly into so many parts.
func Deal(total int64, parts, i int) int64 {
	return (total + int64(parts-1-i)) / int64(parts)
}

// Event returns trials of n draws of an indicator, which has so many hits in all of them together.
func Event(trials int, n, hits int64) []trial.Outcome {
	outcomes := make([]trial.Outcome, trials)
	for i := range outcomes {
		own := Deal(hits, trials, i)
		share := float64(own) / float64(n)
		outcomes[i] = Outcome(n, share, math.Sqrt(share*(1-share)/float64(n-1)))
		outcomes[i].Hits = own
		outcomes[i].Misses = n - own
	}
	return outcomes
}

// OfDraws is the Outcome of a trial that has averaged those values, and has kept both of their tails.
func OfDraws(values []float64) trial.Outcome {
	sample := stats.Describe(values)
	o := Outcome(int64(len(values)), sample.Mean, sample.StdError())

	ascending := slices.Sorted(slices.Values(values))
	var negated []float64
	for _, x := range slices.Backward(ascending) {
		negated = append(negated, -x)
	}

	o.Extremes.Summands = stats.NewRange(slices.Min(values), slices.Max(values), stats.Widen(1))
	o.Checks = &trial.Checks{}
	o.Checks.Tails[trial.UpperTail] = tailOf(ascending, sample.Mean)
	o.Checks.Tails[trial.LowerTail] = tailOf(negated, -sample.Mean)
	return o
}

func tailOf(ascending []float64, mean float64) trial.Tail {
	return trial.Tail{Greatest: stats.Greatest{Values: ascending}, Mean: stats.Widen(mean)}
}

// Formula is a made-up estimate that is a function of some means. It implements trial.Pooler.
type Formula struct {
	Value    func(means []float64) float64
	Gradient func(means []float64) []float64
	// HighMoment makes it pass for a skewness or a kurtosis.
	HighMoment bool
}

// Ratio is the first mean over the second.
var Ratio = Formula{
	Value:    func(m []float64) float64 { return m[0] / m[1] },
	Gradient: func(m []float64) []float64 { return []float64{1 / m[1], -m[0] / (m[1] * m[1])} },
}

// Outcome is that of a trial of n draws with those means. It has no standard error of its own.
func (f Formula) Outcome(n int64, means ...float64) trial.Outcome {
	o := Outcome(n, f.Value(means), math.NaN())
	// The first column of a trial's sums is that of the influence function, which is not needed here.
	o.Sums = &trial.Sums{Means: append([]float64{0}, means...), Hits: []int64{n}}
	return o
}

// Ranks implements trial.Pooler.
func (Formula) Ranks() int { return 0 }

// Pool implements trial.Pooler, by the delta method.
func (f Formula) Pool(all []*trial.Sums, weights []float64, _ trial.Confidence) trial.Pooled {
	means := make([]float64, len(all[0].Means)-1)
	hits := 0.0
	for r, sums := range all {
		hits += float64(sums.Hits[0])
		for j := range means {
			means[j] += weights[r] * sums.Means[1+j]
		}
	}

	pooled := trial.Pooled{
		Estimate:   f.Value(means),
		Influences: make([]float64, len(all)),
		Hits:       hits,
		Rests:      "counted",
		HighMoment: f.HighMoment,
		Formula:    &trial.Formula{At: f.at},
	}
	for j, slope := range f.Gradient(means) {
		term := trial.Term{Value: means[j], Slope: slope, Low: math.Inf(-1), High: math.Inf(1)}
		for r, sums := range all {
			deviation := sums.Means[1+j] - means[j]
			term.Influences = append(term.Influences, deviation)
			pooled.Influences[r] += slope * deviation
		}
		pooled.Formula.Terms = append(pooled.Formula.Terms, term)
	}
	return pooled
}

// at computes the formula at many points. byTerm[j] has mean j at each of them.
func (f Formula) at(byTerm [][]float64) []float64 {
	values := make([]float64, len(byTerm[0]))
	means := make([]float64, len(byTerm))
	for point := range values {
		for j := range means {
			means[j] = byTerm[j][point]
		}
		values[point] = f.Value(means)
	}
	return values
}
