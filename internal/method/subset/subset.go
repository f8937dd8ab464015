// Package subset is subset simulation (Au and Beck 2001), which package particles explains.
//
// A rare event is reached through levels of its margin, each of which about a tenth of the points at the last one
// pass. For x > 4 with a standard normal x, the levels lie near x = 1.3, 2.3, 3.1 and 3.7. A third of the last cloud is
// in the event, whose probability is thus about 0.1⁴ × 0.3.
//
// The points that fail a level stand for the shell below it, so that together they are a weighted sample of the whole
// target. This package chooses the levels, by a pilot, and collects that sample.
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
	// A cloud of the pilot takes one part in pilotClouds of n.
	pilotClouds = 64
	// leastChains is the fewest in a cloud of the pilot.
	leastChains = 6
	// leastClouds of that size must fit in n, so that the pilot's third has room for one level.
	leastClouds = 6
	// firstSigma is the size of the pilot's first move.
	firstSigma = 0.8

	// levelsStatistic counts a trial's levels.
	levelsStatistic = "levels"
)

// newMethod returns subset simulation whose levels are each passed with that probability.
func newMethod(setup *method.Setup, probability float64) method.Method {
	// Each point that passes seeds a chain, so chains of this length keep the size of the cloud.
	length := int(math.Round(1 / probability))
	return population.New(setup, &simulator{probability: probability, length: length})
}

type simulator struct {
	probability float64
	// length is that of a chain.
	length int
	// event is the first of the problem's goals that has a margin.
	event pipeline.Goal
}

// level is the law of the points whose margin reaches a threshold.
type level struct {
	threshold float64
	// sigma is the size of the moves within it.
	sigma float64
}

// LogFactor implements population.Level.
func (l *level) LogFactor(margin float64) float64 {
	if margin >= l.threshold {
		return 0
	}
	return math.Inf(-1)
}

// Propose implements population.Level.
func (l *level) Propose(r *population.Run, _ int, proposed, current population.Cloud) population.Proposal {
	return r.CrankNicolson(proposed, current, l.sigma)
}

// Prepare implements population.Simulator.
func (s *simulator) Prepare(setup *method.Setup, problem *pipeline.ScoreModel) int {
	first := slices.IndexFunc(problem.Goals, func(g pipeline.Goal) bool { return g.Ways != nil })
	if first >= 0 {
		s.event = problem.Goals[first]
	} else {
		setup.Log.Add(source.Errorf(setup.At, "%s approaches an event, and the integrand has none", setup.Name).
			Fix(`write the event as a comparison, as in "x > 6", or use kind = "adaptive"`))
	}
	return leastClouds * leastChains * s.length
}

// Simulate implements population.Simulator. Its line has the probability of passing each level.
func (s *simulator) Simulate(r *population.Run) (*population.Sample, []results.Point, error) {
	s.measureMargins(r)
	levels, err := s.runPilot(r)
	if err != nil {
		return nil, nil, err
	}
	r.Statistics.Set(levelsStatistic, float64(len(levels)))

	size := r.SizeFor(len(levels), s.length)
	cloud, err := r.Start(size.Points())
	if err != nil {
		return nil, nil, err
	}

	sample := &population.Sample{}
	var line []results.Point
	for k := 0; ; k++ {
		threshold := 0.0 // after the last level comes the event itself
		if k < len(levels) {
			threshold = levels[k].threshold
		}
		weights, share := passing(cloud.Values, threshold)
		logShare := special.Log(share)
		if share > 0 {
			line = append(line, results.Point{X: threshold, Y: special.Exp(cloud.LogMass + logShare)})
		}

		isLast := k == len(levels) || share == 0
		logWeight := cloud.LogWeight()
		for i, margin := range cloud.Values {
			if isLast || margin < threshold {
				sample.Add(cloud.Cloud, i, logWeight)
			}
		}
		if isLast {
			return sample, line, nil
		}

		err = r.Advance(cloud, size, population.Step{To: &levels[k], Weights: weights, LogShare: logShare})
		if err != nil {
			return nil, nil, err
		}
	}
}

// measureMargins makes the event's margin the value of a point. The first cloud sets the units of that margin.
func (s *simulator) measureMargins(r *population.Run) {
	var units []float64
	r.Measure = func(margins []float64) {
		if units == nil {
			units = r.Evaluator.Units(s.event)
		}
		r.Evaluator.Margins(margins, s.event, units)
	}
}

// passing returns equal weights for the margins that reach a threshold, and their share of all.
func passing(margins []float64, threshold float64) (weights []float64, share float64) {
	weights = slices.Repeat([]float64{threshold}, len(margins))
	vec.LessEqual(weights, weights, margins)
	count := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/count)
	return weights, count / float64(len(weights))
}

// runPilot returns the levels. It goes on until the event is no longer rare, or its share of the budget is spent.
func (s *simulator) runPilot(r *population.Run) ([]level, error) {
	reserve := r.PilotReserve()
	size := population.Size{Chains: max(leastChains, r.Left/pilotClouds/s.length), Length: s.length}
	cloud, err := r.Start(size.Points())
	if err != nil {
		return nil, err
	}

	var levels []level
	sigma := firstSigma
	for r.Left-size.Points() >= reserve {
		threshold, rises := s.nextThreshold(cloud.Values)
		if rises && threshold > 0 {
			break // the event is nearer than that
		}
		if !rises && (threshold >= 0 || levels == nil) {
			break // all the points are in the event, or the margin shows no way from the start
		}

		// If no point stands out, the chains go on within the same level.
		if rises {
			levels = append(levels, level{threshold: threshold, sigma: sigma})
		}
		latest := &levels[len(levels)-1]
		weights, _ := passing(cloud.Values, latest.threshold)
		tune := func(_ int, share float64) { latest.sigma = population.StepRule.Next(latest.sigma, share) }
		err = r.Advance(cloud, size, population.Step{To: latest, Weights: weights, Tune: tune})
		if err != nil {
			return nil, err
		}
		sigma = latest.sigma
	}

	r.Statistics.Set(trial.Ending, trial.Settled)
	if slices.Max(cloud.Values) < 0 {
		r.Statistics.Set(trial.Ending, trial.Missed)
	}
	return levels, nil
}

// nextThreshold returns the margin that the chosen share of the points reach. A margin with steps may still have its
// least value there, and its next one is then taken. If all the margins are equal it returns that, and rises is false.
func (s *simulator) nextThreshold(margins []float64) (threshold float64, rises bool) {
	sorted := slices.Sorted(slices.Values(margins))
	least := sorted[0]
	passed := max(1, int(s.probability*float64(len(sorted))))
	for _, margin := range sorted[len(sorted)-passed:] {
		if margin > least {
			return margin, true
		}
	}
	return least, false
}

// Annotate implements population.Simulator.
func (*simulator) Annotate(job *trial.Job) {
	job.Diagnostics = []trial.Diagnostic{{Name: levelsStatistic, Label: "levels"}}
	job.Remedies = &trial.PilotRemedies{
		Missed: "Raise n, and write the event as a comparison of something that varies smoothly.",
	}
}

// Describe implements population.Simulator.
func (*simulator) Describe(a *typeset.Account) {
	a.Say("A pilot sets the levels, so that the estimate is unbiased. The spread of the trials gives the error.")
	a.Mean(`\sum_{k = 0}^{K} \frac{p_1 \cdots p_k}{m} \sum_{i \in S_k} g(X_i)`)
	a.Define("p_k", "is the share of the "+typeset.Inline("m")+" points at a level that pass the next")
	a.Define("S_k", "has those that do not")
}

// Chart implements population.Simulator.
func (*simulator) Chart(lines [][]results.Point) results.Chart {
	marks := results.Layer{Style: results.StyleMarks, Lines: lines}
	return results.Chart{
		Name:  "levels",
		Title: "Levels towards the event",
		Caption: "The probability of passing each level, in the first trials. " +
			"The margin says how near a point comes to the event, which begins at 0, in units of its own spread.",
		Panels: []results.Panel{{X: "margin", Y: "probability", LogY: true, Layers: []results.Layer{marks}}},
	}
}
