// Package smc is sequential Monte Carlo: n weighted particles move on together, and are resampled whenever a few carry most of the weight.
//
// For a process with a factor that is the particle filter (Gordon, Salmond and Smith 1993). Without resampling, the weights of whole runs would
// be products of ever more factors, and one would soon outweigh the rest. The product of the mean weights between resamplings is an unbiased
// estimate of the normalizing constant (Del Moral 2004). Any other target with a factor is tempered; see temper.go.
package smc

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/method/population"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// newTempering returns the method for a target whose factors belong to no random process.
func newTempering(setup *method.Setup) method.Method {
	setup.Even = true
	return population.New(setup, &tempering{})
}

// newParticleFilter returns the method for a random process with a factor.
func newParticleFilter(setup *method.Setup, process *compiler.Process) method.Method {
	population.RefuseTolerance(setup)
	return &particleFilter{Recipe: &pipeline.Recipe{Setup: setup}, process: process}
}

// The statistic that counts a trial's resamplings.
const resamplings = "resamplings"

// particleFilter takes from the weighted pipeline what is averaged, and with what weight. Only the running of the process differs.
type particleFilter struct {
	*pipeline.Recipe
	process *compiler.Process
	filter  *filter
	// averagers has those of each of the filter's stations, and rows their places among all.
	averagers [][]*estimand.Averager
	rows      [][]int
}

func (m *particleFilter) Compile() {
	var scope *compiler.Scope
	var outputs method.Outputs
	m.Built = func(s *compiler.Scope, all method.Outputs) { scope, outputs = s, all }
	if m.Recipe.Compile(); m.Failed() {
		return
	}
	m.Built = nil
	var wanted []station
	places := map[int64]int{}
	for row, e := range m.Estimands {
		columns, _ := e.Columns(scope) // they have compiled
		after, own := columns[0].Filtered(), *m.Averager(row)
		if after > 0 && columns[0].FilteredBy() != m.process {
			m.Log.Add(source.Errorf(e.Integrand().At, "%s filters %s, and this follows another", m.Name, m.process.Name).Fix("join the two processes into one"))
			return
		}
		if _, listed := places[after]; !listed {
			places[after], wanted, m.averagers, m.rows = len(wanted), append(wanted, station{after: after}), append(m.averagers, nil), append(m.rows, nil)
		}
		k := places[after]
		moved := func(old ...int) (now []int) {
			for _, output := range old {
				now = append(now, wanted[k].outputs.Add(outputs[output]))
			}
			return now
		}
		own.Values, own.Ranked, own.LogWeight = moved(own.Values...), moved(own.Ranked...), moved(own.LogWeight)[0]
		m.averagers[k], m.rows[k] = append(m.averagers[k], &own), append(m.rows[k], row)
	}
	var err error
	m.filter, err = newFilter(scope, m.process, wanted)
	m.Log.Add(err)
}

func (m *particleFilter) Job(n int64) (trial.Job, error) {
	_, job, err := m.LayOut(n, false)
	if err == nil && n < 2 {
		err = m.TooSmall(n, 2)
	} else if most := m.filter.mostParticles(); err == nil && n > most {
		err = source.Errorf(m.At, "%s particles would not fit in memory", digits.Count(n)).Fix("lower n to %d, and raise replicates", most)
	}
	job.Estimator, job.Illustrate, job.Diagnostics = estimator{m, int(n)}, m.figure(n), []trial.Diagnostic{{Name: resamplings, Label: "resamplings"}}
	return job, err
}

func (m *particleFilter) Traits() trial.Traits {
	return trial.Traits{SelfNormalized: true, Resampled: true, Interacting: true}
}

// Bootstraps implements method.Bootstrapper.
func (*particleFilter) Bootstraps() bool { return false }

func (m *particleFilter) Sampler() model.Sampler { return m }

func (*particleFilter) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Say("It resamples systematically, whenever the effective size falls under half of n. The spread of the trials gives the error.")
	a.Mean(`\frac{\sum_{i = 1}^{n} W_i\,g(X_i)}{\sum_{i = 1}^{n} W_i}`)
	a.Define("W_i", "is the weight that particle "+typeset.Inline("i")+" has gathered since the last resampling")
	a.InheritProposal()
}

type estimator struct {
	*particleFilter
	n int
}

// Run implements trial.Estimator.
func (e estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, plan := make([]trial.Outcome, len(e.Estimands)), &points.Plan{Runs: points.Even(1, int64(e.n)), Dependent: true}
	s := e.filter.newSwarm(ctx, request, e.n)
	err := s.run(func(k int) error {
		tallies, block := make([]estimand.Tally, len(e.averagers[k])), &columns{}
		for i, a := range e.averagers[k] {
			tallies[i] = estimand.NewTotals(a)[0]
		}
		estimand.ResetAll(tallies, request.Largest)
		scratch := estimand.NewScratch(block, min(e.n, blockLength), e.averagers[k])
		err := s.observe(k, func(from int, outputs columns) error {
			*block = outputs
			span := points.Span{Run: plan.Runs[0], Start: int64(from), Count: int64(len(outputs[0]))}
			for i, a := range e.averagers[k] {
				if lane, value := scratch.Observe(i, a, &tallies[i], span, plan, float64(e.n)); lane >= 0 {
					return e.blame(e.rows[k][i], value)
				}
				scratch.Rank(block, a, &tallies[i], 1/float64(e.n))
			}
			return nil
		})
		for i := 0; i < len(tallies) && err == nil; i++ {
			a, o := e.averagers[k][i], &outcomes[e.rows[k][i]]
			if *o = a.Conclude(&tallies[i], math.NaN()); math.IsInf(o.Estimate, 0) {
				return method.Overflow(o.LogSize)
			}
			o.Evaluations, o.Misses, o.Draws, o.Thinnest, o.Checks = int64(e.n), int64(e.n)-o.Hits, 1, 1, a.Checks(&tallies[i])
			o.ESS = min(o.ESS, s.leastESS)
			o.Statistics.Set(resamplings, float64(s.resamplings))
		}
		return err
	})
	return outcomes, e.filter.explain(ctx, request, e.n, err)
}

func (m *particleFilter) blame(row, value int) error {
	if value < 0 {
		return errWeight
	}
	return &trial.Failure{Message: m.Estimands[row].Integrand().Text + " is infinite or not a number at a particle", Remedy: "guard the formula with a condition"}
}

// Named implements model.Sampler.
func (m *particleFilter) Named() []compiler.Definition { return m.Recipe.Named() }

// Sample implements model.Sampler. It runs at least as many particles as a trial has, and passes on n of them, evenly spaced.
func (m *particleFilter) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	scope := m.LaterScope(m.Sampling)
	names, nodes, quantities, err := method.CompileProbes(scope, probes)
	if err != nil {
		return err
	}
	w, err := scope.Weight(quantities...)
	if err != nil {
		return err
	}
	f, err := newFilter(scope, m.process, []station{{outputs: append(nodes, w.Log)}})
	if err != nil {
		return err
	}
	if request.Brief {
		n = min(n, max(m.LargestBudget(), f.affordable()))
	}
	count := max(n, min(m.LargestBudget(), f.mostParticles()))
	if count > f.mostParticles() {
		return &trial.Failure{Message: digits.Count(count) + " particles would not fit in memory", Remedy: "ask for at most " + digits.Count(f.mostParticles())}
	}
	s, next, chosen := f.newSwarm(ctx, request, int(count)), int64(0), method.Selection{}
	return s.run(func(k int) error {
		return s.observe(k, func(from int, outputs columns) error {
			for ; next < n && next*count/n < int64(from+len(outputs[0])); next++ {
				chosen.Indices = append(chosen.Indices, int(next*count/n)-from)
			}
			picked := chosen.Take(trial.Block{Columns: outputs}, 0).Columns
			return visit(trial.Block{Names: names, Columns: picked[:len(names)], LogWeights: picked[len(names)]})
		})
	})
}

// shownTrials have their effective size drawn, at up to shownSteps steps.
const shownTrials, shownSteps = 4, 1000

func (m *particleFilter) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, replicates int) (figure results.MethodFigure, err error) {
		n, lines, last := min(n, max(1024, m.filter.affordable()/shownTrials)), [][]results.Point{}, 1.0
		for replicate := range min(replicates, shownTrials) {
			s := m.filter.newSwarm(ctx, method.Alone(key.Child(uint64(replicate))), int(n))
			s.history = []float64{}
			if err := s.run(func(int) error { return nil }); err != nil {
				return figure, err
			}
			lines, last = append(lines, troughs(s.history)), max(last, float64(len(s.history)))
		}
		figure.Charts = []results.Chart{{
			Name: "ess", Title: "Effective size of the particles",
			Caption: "The effective size after each step, of " + digits.Count(n) + " particles in the first trials. Under the dashed line they are resampled. " +
				"A deep dip marks an observation that few particles had foreseen.",
			Panels: []results.Panel{{X: "step", Y: "effective size", Layers: []results.Layer{
				{Style: results.StyleTrials, Lines: lines},
				{Style: results.StyleReference, Lines: [][]results.Point{{{X: 1, Y: threshold * float64(n)}, {X: last, Y: threshold * float64(n)}}}},
			}}},
		}}
		return figure, nil
	}
}

// troughs shortens a long history to the least of each stretch.
func troughs(history []float64) (line []results.Point) {
	stride := 1 + len(history)/shownSteps
	for from := 0; from < len(history); from += stride {
		stretch := history[from:min(len(history), from+stride)]
		least := slices.Min(stretch)
		line = append(line, results.Point{X: float64(1 + from + slices.Index(stretch, least)), Y: least})
	}
	return line
}
