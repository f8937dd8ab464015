// Package subset is subset simulation (Au and Beck 2001).
//
// A rare event is reached through levels of its margin, each of which about a tenth of the points at the last one pass. Its probability is the product of those shares.
// The points that fail a level stand for the shell below it, so that together they are a weighted sample of the whole target.
package subset

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/method/population"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// A level of the pilot has a pilotLevels-th of n, and at least leastSeeds chains. The whole pilot has at most a third.
	pilotLevels, leastSeeds = 64, 6
	// The statistic that counts a trial's levels.
	levels = "levels"
)

// newMethod returns subset simulation whose levels are each passed with that probability.
func newMethod(setup *method.Setup, probability float64) method.Method {
	return population.New(setup, &simulator{probability: probability})
}

type simulator struct {
	probability float64
	length      int // of a chain
	goal        pipeline.Goal
}

// level is a least margin, with the size of the moves beyond it.
type level struct{ bar, sigma float64 }

func (s *simulator) Prepare(setup *method.Setup, l *pipeline.Landscape) int {
	if i := slices.IndexFunc(l.Goals, func(g pipeline.Goal) bool { return g.Ways != nil }); i >= 0 {
		s.goal = l.Goals[i]
	} else {
		setup.Log.Add(source.Errorf(setup.At, "%s approaches an event, and the integrand has none", setup.Name).Fix(`write the event as a comparison, as in "x > 6", or use kind = "adaptive"`))
	}
	s.length = int(math.Round(1 / s.probability))
	return 6 * leastSeeds * s.length
}

func (*simulator) Annotate(job *trial.Job) {
	job.Diagnostics = []trial.Diagnostic{{Name: levels, Label: "levels"}}
	job.Remedies = &trial.PilotRemedies{Missed: "Raise n, and write the event as a comparison of something that varies smoothly."}
}

func (s *simulator) Describe(a *typeset.Account) {
	a.Say("A pilot sets the levels, so that the estimate is unbiased. The spread of the trials gives the error.")
	a.Mean(`\sum_{k = 0}^{K} \frac{p_1 \cdots p_k}{m} \sum_{i \in S_k} g(X_i)`)
	a.Define("p_k", "is the share of the "+typeset.Inline("m")+" points at a level that pass the next")
	a.Define("S_k", "has those that do not")
}

func (l *level) stage(r *population.Run) population.Stage {
	return population.Stage{
		LogFactor: func(margin float64) float64 {
			if margin >= l.bar {
				return 0
			}
			return math.Inf(-1)
		},
		Move: func(_ int, next, current population.Points) bool {
			r.Blur(next, current, l.sigma)
			return true
		},
	}
}

// passing returns equal weights for the points that pass a level, and their share of all.
func passing(p population.Points, bar float64) (weights []float64, share float64) {
	weights = slices.Repeat([]float64{bar}, len(p.Heights))
	vec.LessEqual(weights, weights, p.Heights)
	count := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/count)
	return weights, count / float64(len(weights))
}

// plan runs the pilot.
func (s *simulator) plan(r *population.Run) (all []level, err error) {
	var units []float64
	r.Measure = func(margins []float64) {
		if units == nil {
			units = r.Units(s.goal)
		}
		r.Margins(margins, s.goal, units)
	}
	seeds, reserve, next := max(leastSeeds, r.Left/pilotLevels/s.length), r.Left*2/3, level{sigma: 0.8}
	p, err := r.Draw(seeds * s.length)
	for err == nil && r.Left-len(p.Heights) >= reserve {
		sorted := slices.Sorted(slices.Values(p.Heights))
		sorted = sorted[len(sorted)-max(1, int(s.probability*float64(len(sorted)))):]
		// A margin with steps may have its lowest value there still.
		least := slices.Min(p.Heights)
		i := slices.IndexFunc(sorted, func(margin float64) bool { return margin > least })
		if i < 0 && (least >= 0 || all == nil) || i >= 0 && sorted[i] > 0 {
			break
		} else if i >= 0 { // or else the chains go on at the same level
			next.bar, all = sorted[i], append(all, next)
		}
		stage := next.stage(r)
		stage.Accepted = func(_ int, share float64) { next.sigma = population.Adapt(next.sigma, share, 1) }
		weights, _ := passing(p, next.bar)
		p, err = r.Grow(p, weights, seeds, s.length, stage)
		all[len(all)-1] = next
	}
	if r.Statistics.Set(trial.Ending, trial.Settled); slices.Max(p.Heights) < 0 {
		r.Statistics.Set(trial.Ending, trial.Missed)
	}
	return all, err
}

func (s *simulator) Simulate(r *population.Run) (cloud *population.Cloud, line []results.Point, err error) {
	all, err := s.plan(r)
	if err != nil {
		return nil, nil, err
	}
	r.Statistics.Set(levels, float64(len(all)))
	seeds := r.Left / (s.length + len(all)*(s.length-1))
	p, err := r.Draw(seeds * s.length)
	cloud, logProbability, logCount := &population.Cloud{}, 0.0, special.Log(float64(len(p.Heights)))
	for k := 0; err == nil; k++ {
		bar := 0.0
		if k < len(all) {
			bar = all[k].bar
		}
		weights, share := passing(p, bar)
		last := k == len(all) || share == 0
		for i, margin := range p.Heights {
			if last || margin < bar {
				cloud.Add(p, i, logProbability-logCount)
			}
		}
		if logProbability += special.Log(share); share > 0 {
			line = append(line, results.Point{X: bar, Y: special.Exp(logProbability)})
		}
		if last {
			break
		}
		p, err = r.Grow(p, weights, seeds, s.length, all[k].stage(r))
	}
	return cloud, line, err
}

func (*simulator) Chart(lines [][]results.Point) results.Chart {
	return results.Chart{
		Name: "levels", Title: "Levels towards the event",
		Caption: "The probability of passing each level, in the first trials. The margin says how near a point comes to the event, which begins at 0, in units of its own spread.",
		Panels:  []results.Panel{{X: "margin", Y: "probability", LogY: true, Layers: []results.Layer{{Style: results.StyleMarks, Lines: lines}}}},
	}
}
