package smc

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/method/population"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file tempers a target (Neal 2001; Del Moral, Doucet and Jasra 2006). Its particles go from the variables' own laws to the posterior through the laws prior × L^β,
// as β rises from 0 to 1. Each rise is as great as leaves half of the effective size. Modes that no chain could cross keep their weights, since particles are copied by weight.

const (
	// A stage of the pilot has a pilotStages-th of n, in at least leastSeeds chains. The whole pilot has at most a third.
	pilotStages, leastSeeds, pilotLength = 100, 8, 8
	// The trial's own chains have about lengthEach states for each dimension.
	lengthEach = 3
	// The statistic that counts a trial's stages.
	stages = "stages"
)

type tempering struct{ dimensions int }

// temperature is one stage. Most of its moves add a multiple of the difference between two of the pilot's particles (ter Braak 2006), which has the shape of a mode,
// or else leads from one mode to another.
type temperature struct {
	beta         float64
	guides       population.Points
	gamma, sigma float64
}

func (t *tempering) Prepare(_ *method.Setup, l *pipeline.Landscape) int {
	t.dimensions = l.Dimensions
	return 6 * leastSeeds * pilotLength
}

func (*tempering) Annotate(job *trial.Job) {
	job.Diagnostics = []trial.Diagnostic{{Name: stages, Label: "stages"}}
	job.Remedies = &trial.PilotRemedies{Missed: `Raise n, or for a rare condition use kind = "subset".`, Unsettled: "Raise n, or give the variables narrower laws."}
}

func (*tempering) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Say("Here it raises the factors to a power that grows from 0 to 1, and moves the particles by Markov chains after each rise. A pilot sets those powers. The trials count by their normalizing constants, and their spread gives the error.")
	a.Mean(`\frac{1}{m} \sum_{i = 1}^{m} g(X_i)`)
	a.Define("m", "counts the particles of the last stage")
	a.InheritProposal()
}

// blurs says which steps take the other move, which suits many dimensions.
func blurs(step int) bool { return step%4 == 2 }

func (t *temperature) stage(r *population.Run) population.Stage {
	return population.Stage{
		LogFactor: func(log float64) float64 { return float64(t.beta * log) },
		Move: func(step int, next, current population.Points) bool {
			if blurs(step) {
				r.Blur(next, current, t.sigma)
				return true
			}
			uniforms, count := make([]float64, 3*len(next.Heights)), float64(len(t.guides.Heights))
			r.Stream.Fill(uniforms)
			for i := range next.Heights {
				from, to, gamma := int(uniforms[3*i]*count), int(uniforms[3*i+1]*count), t.gamma*(0.5+uniforms[3*i+2])
				if uniforms[3*i+2] > 0.9 {
					gamma = 1
				}
				for j, column := range t.guides.Scores {
					next.Scores[j][i] = math.FMA(gamma, column[to]-column[from], current.Scores[j][i])
				}
			}
			return false
		},
	}
}

// reweigh returns the weights of a rise, which add up to 1, and the log of their mean before that.
func reweigh(logs []float64, rise float64) (weights []float64, logMean float64) {
	greatest, weights := vec.Greatest(logs), make([]float64, len(logs))
	vec.Affine(weights, logs, -greatest, 1)
	vec.Affine(weights, weights, 0, rise)
	vec.Exp(weights, weights)
	total := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/total)
	return weights, float64(rise*greatest) + special.Log(total/float64(len(logs)))
}

// nextRise returns the greatest, up to a limit, that keeps the share threshold of the particles that have any weight.
func nextRise(logs []float64, limit float64) float64 {
	alive := float64(len(slices.DeleteFunc(slices.Clone(logs), func(log float64) bool { return math.IsInf(log, -1) })))
	keeps := func(rise float64) bool {
		weights, _ := reweigh(logs, rise)
		return 1/vec.Dot(weights, weights) >= threshold*alive
	}
	if keeps(limit) {
		return limit
	}
	low, high := -700.0, special.Log(limit)
	for range 16 {
		if middle := (low + high) / 2; keeps(special.Exp(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return special.Exp(low)
}

// plan runs the pilot. One that has no more to spend goes straight to the posterior.
func (t *tempering) plan(r *population.Run) (all []temperature, err error) {
	seeds, reserve := max(leastSeeds, r.Left/pilotStages/pilotLength), r.Left*2/3
	next, ending := temperature{gamma: 1.7 / math.Sqrt(float64(t.dimensions)), sigma: 0.5}, trial.Settled
	p, err := r.Draw(seeds * pilotLength)
	for ; err == nil && next.beta < 1; all = append(all, next) {
		if next.guides = p; math.IsInf(vec.Greatest(p.Heights), -1) {
			next.beta, ending = 1, trial.Missed
			continue
		} else if r.Left-len(p.Heights) < reserve {
			next.beta, ending = 1, trial.Unsettled
			continue
		}
		rise := nextRise(p.Heights, 1-next.beta)
		weights, _ := reweigh(p.Heights, rise)
		if next.beta += rise; next.beta > 1-1e-9 {
			next.beta = 1
		}
		stage := next.stage(r)
		stage.Accepted = func(step int, share float64) {
			if blurs(step) {
				next.sigma = population.Adapt(population.Adapt(next.sigma, share, 1), share, 1)
			} else {
				next.gamma = max(0.05/math.Sqrt(float64(t.dimensions)), population.Adapt(next.gamma, share+0.1, 1))
			}
		}
		p, err = r.Grow(p, weights, seeds, pilotLength, stage)
	}
	r.Statistics.Set(trial.Ending, float64(ending))
	return all, err
}

func (t *tempering) Simulate(r *population.Run) (cloud *population.Cloud, line []results.Point, err error) {
	r.Measure = func(logs []float64) { copy(logs, r.LogWeights()) }
	all, err := t.plan(r)
	if err != nil {
		return nil, nil, err
	}
	r.Statistics.Set(stages, float64(len(all)))
	length := max(pilotLength, min(lengthEach*t.dimensions, r.Left/(len(all)+1)/(2*leastSeeds)))
	seeds := r.Left / (length + len(all)*(length-1))
	p, err := r.Draw(seeds * length)
	beta, logConstant := 0.0, 0.0
	for k := 0; k < len(all) && err == nil && !math.IsInf(vec.Greatest(p.Heights), -1); k++ {
		weights, logMean := reweigh(p.Heights, all[k].beta-beta)
		beta, logConstant = all[k].beta, logConstant+logMean
		line = append(line, results.Point{X: float64(k + 1), Y: beta})
		p, err = r.Grow(p, weights, seeds, length, all[k].stage(r))
	}
	cloud = &population.Cloud{}
	for i, log := range p.Heights {
		own := logConstant - special.Log(float64(len(p.Heights)))
		if beta > 0 { // the pipeline multiplies by L, which the particles have already
			own -= float64(beta * log)
		}
		cloud.Add(p, i, own)
	}
	return cloud, line, err
}

func (*tempering) Chart(lines [][]results.Point) results.Chart {
	return results.Chart{
		Name: "stages", Title: "From the prior to the posterior",
		Caption: "The power to which each stage raises the target's factors, in the first trials. Each rise leaves about half of the particles' effective size.",
		Panels:  []results.Panel{{X: "stage", Y: "power", LogY: true, Layers: []results.Layer{{Style: results.StyleMarks, Lines: lines}}}},
	}
}
