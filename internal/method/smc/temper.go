package smc

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/method/population"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Tempering takes the particles from the variables' own laws to the posterior, through the laws prior × L^β, where L is
// the product of the factors and β rises from 0 to 1 (Neal 2001; Del Moral, Doucet and Jasra 2006).
//
// A rise of β by δ gives each particle the weight L^δ. The mean of those weights is the ratio of the two laws'
// normalizing constants. The particles are then resampled, and moved by Markov chains under the new law. Each rise is
// as great as leaves half of the effective size. Modes that no chain could cross keep their weights, since particles
// are copied by weight.
//
// Reports call each value of β a stage. Here it is a temperature, and its particles' values are log L.

const (
	// A cloud of the pilot takes one part in pilotClouds of n.
	pilotClouds = 100
	// leastChains is the fewest in a cloud of the pilot. The trial's own clouds should have twice as many.
	leastChains = 8
	// leastClouds of that size must fit in n, so that the pilot's third has room for one temperature.
	leastClouds = 6
	// pilotLength is that of the pilot's chains, and the least of the trial's own.
	pilotLength = 8
	// lengthPerDimension gives the length of the trial's own chains, if the budget allows.
	lengthPerDimension = 3

	// A rise is found by riseBisections halvings of its logarithm, from leastLogRise up.
	riseBisections = 16
	leastLogRise   = -700
	// A β above nearlyOne has missed 1 only by rounding.
	nearlyOne = 1 - 1e-9

	// temperaturesStatistic counts a trial's temperatures.
	temperaturesStatistic = "stages"
)

// newTempering returns the method for a target whose factors belong to no random process.
func newTempering(setup *method.Setup) method.Method {
	setup.Even = true
	return population.New(setup, &tempering{})
}

type tempering struct {
	dimensions int
}

// Prepare implements population.Simulator.
func (t *tempering) Prepare(_ *method.Setup, problem *pipeline.ScoreModel) int {
	t.dimensions = problem.Dimensions
	return leastClouds * leastChains * pilotLength
}

// Simulate implements population.Simulator. Its line has β at each temperature.
func (t *tempering) Simulate(r *population.Run) (*population.Sample, []results.Point, error) {
	r.Measure = func(logLikelihoods []float64) { copy(logLikelihoods, r.Evaluator.LogWeights()) }
	temperatures, err := t.runPilot(r)
	if err != nil {
		return nil, nil, err
	}
	r.Statistics.Set(temperaturesStatistic, float64(len(temperatures)))

	affordableLength := r.Left / (len(temperatures) + 1) / (2 * leastChains)
	length := max(pilotLength, min(lengthPerDimension*t.dimensions, affordableLength))
	size := r.SizeFor(len(temperatures), length)
	cloud, err := r.Start(size.Points())
	if err != nil {
		return nil, nil, err
	}

	var line []results.Point
	beta := 0.0
	for k := range temperatures {
		if hasNoWeight(cloud.Values) {
			break
		}
		next := &temperatures[k]
		weights, logMean := reweigh(cloud.Values, next.beta-beta)
		err = r.Advance(cloud, size, population.Step{To: next, Weights: weights, LogShare: logMean})
		if err != nil {
			return nil, nil, err
		}
		beta = next.beta
		line = append(line, results.Point{X: float64(k + 1), Y: beta})
	}
	return sampleOf(cloud, beta), line, nil
}

// sampleOf turns a cloud that follows prior × L^β into a weighted sample of the prior. The pipeline then multiplies by
// L.
func sampleOf(cloud *population.Sampler, beta float64) *population.Sample {
	sample := &population.Sample{}
	shared := cloud.LogWeight()
	for i, logLikelihood := range cloud.Values {
		logWeight := shared
		if beta > 0 {
			logWeight -= float64(beta * logLikelihood)
		}
		sample.Add(cloud.Cloud, i, logWeight)
	}
	return sample
}

// runPilot returns the temperatures, of which the last has β = 1.
func (t *tempering) runPilot(r *population.Run) ([]temperature, error) {
	reserve := r.PilotReserve()
	size := population.Size{Chains: max(leastChains, r.Left/pilotClouds/pilotLength), Length: pilotLength}
	cloud, err := r.Start(size.Points())
	if err != nil {
		return nil, err
	}

	var temperatures []temperature
	ending := trial.Settled
	// Each temperature starts from the sizes of the moves that the last one has ended with.
	next := firstTemperature(t.dimensions)
	for next.beta < 1 {
		next.guides = cloud.Cloud
		switch {
		case hasNoWeight(cloud.Values):
			next.beta = 1
			ending = trial.Missed
		case r.Left-size.Points() < reserve: // with no more to spend, it goes straight to the posterior
			next.beta = 1
			ending = trial.Unsettled
		default:
			weights := next.raiseBeta(cloud.Values)
			err = r.Advance(cloud, size, population.Step{To: &next, Weights: weights, Tune: next.tune})
			if err != nil {
				return nil, err
			}
		}
		temperatures = append(temperatures, next)
	}
	r.Statistics.Set(trial.Ending, float64(ending))
	return temperatures, nil
}

func hasNoWeight(logLikelihoods []float64) bool {
	return math.IsInf(vec.Greatest(logLikelihoods), -1)
}

// raiseBeta makes the greatest rise that some particles can bear, and returns their weights.
func (t *temperature) raiseBeta(logLikelihoods []float64) (weights []float64) {
	rise := greatestRise(logLikelihoods, 1-t.beta)
	t.beta += rise
	if t.beta > nearlyOne {
		t.beta = 1
	}
	weights, _ = reweigh(logLikelihoods, rise)
	return weights
}

// greatestRise returns the greatest, up to a limit, that leaves the particles with any weight half of their number as
// their effective size.
func greatestRise(logLikelihoods []float64, limit float64) float64 {
	alive := 0.0
	for _, log := range logLikelihoods {
		if !math.IsInf(log, -1) {
			alive++
		}
	}
	isBearable := func(rise float64) bool {
		weights, _ := reweigh(logLikelihoods, rise)
		return 1/vec.Dot(weights, weights) >= leastEffectiveShare*alive
	}
	if isBearable(limit) {
		return limit
	}

	low := float64(leastLogRise)
	high := special.Log(limit)
	for range riseBisections {
		middle := (low + high) / 2
		if isBearable(special.Exp(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return special.Exp(low)
}

// reweigh returns the weights L^rise, scaled to add up to 1, and the log of their mean before that scaling.
func reweigh(logLikelihoods []float64, rise float64) (weights []float64, logMean float64) {
	greatest := vec.Greatest(logLikelihoods)
	weights = make([]float64, len(logLikelihoods))
	vec.Affine(weights, logLikelihoods, -greatest, 1)
	vec.Affine(weights, weights, 0, rise)
	vec.Exp(weights, weights)

	total := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/total)
	return weights, float64(rise*greatest) + special.Log(total/float64(len(weights)))
}

// Annotate implements population.Simulator.
func (*tempering) Annotate(job *trial.Job) {
	job.Diagnostics = []trial.Diagnostic{{Name: temperaturesStatistic, Label: "stages"}}
	job.Remedies = &trial.PilotRemedies{
		Missed:    `Raise n, or for a rare condition use kind = "subset".`,
		Unsettled: "Raise n, or give the variables narrower laws.",
	}
}

// Describe implements population.Simulator.
func (*tempering) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Say("Here it raises the factors to a power that grows from 0 to 1, " +
		"and moves the particles by Markov chains after each rise. A pilot sets those powers. " +
		"The trials count by their normalizing constants, and their spread gives the error.")
	a.Mean(`\frac{1}{m} \sum_{i = 1}^{m} g(X_i)`)
	a.Define("m", "counts the particles of the last stage")
	a.InheritProposal()
}

// Chart implements population.Simulator.
func (*tempering) Chart(lines [][]results.Point) results.Chart {
	marks := results.Layer{Style: results.StyleMarks, Lines: lines}
	return results.Chart{
		Name:  "stages",
		Title: "From the prior to the posterior",
		Caption: "The power to which each stage raises the target's factors, in the first trials. " +
			"Each rise leaves about half of the particles' effective size.",
		Panels: []results.Panel{{X: "stage", Y: "power", LogY: true, Layers: []results.Layer{marks}}},
	}
}
