// Package settle is the phase between loading an experiment and running its trials. It decides the two things that
// only random draws can tell:
//
//   - which method runs in the place of auto, by a tournament (package tournament);
//   - the anchors of estimates such as variances and quantiles, by pilots (package anchor).
//
// Both have random numbers of their own, and give the same result wherever they are decided. So a shard or a resumed
// run just decides them again. A run goes:
//
//	phase := settle.New(experiment, workers)
//	jobs := phase.Choose(ctx, phase.Jobs())   // the winners' fingerprints then tell which trials are stored
//	runners := phase.Prepare(ctx, lacking)    // only for the jobs that lack trials
//	phase.Figures(ctx)
//
// No step changes the experiment or a job: each returns new values.
package settle

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/tournament"
	"github.com/mcrun/mcrun/internal/trial"
)

// Job is one method at one budget and one point of a sweep.
type Job struct {
	trial.Job
	Point  *model.Point
	Method *model.Method
	// Choice is set if a tournament has chosen the method.
	Choice *model.Choice
	// Replicates is the number of its trials.
	Replicates int
}

// Phase settles the jobs and the figures of one run. It remembers what it has decided, so that a figure costs nothing
// more if a job has the same method. Only AsRun may be called on several goroutines at once.
type Phase struct {
	experiment *model.Experiment
	workers    trial.Workers
	choices    map[jobKey]*model.Choice
	runners    map[jobKey]*anchor.Runner
}

// jobKey names a job. Each point of a sweep has methods of its own.
type jobKey struct {
	method *model.Method
	n      int64
}

func (j Job) key() jobKey { return jobKey{method: j.Method, n: j.N} }

// New returns the phase of a run that has those workers.
func New(e *model.Experiment, workers trial.Workers) *Phase {
	own := *e
	own.Points = nil
	for _, point := range e.Points {
		copied := *point
		copied.Histograms = slices.Clone(point.Histograms)
		copied.Plots = slices.Clone(point.Plots)
		for i := range copied.Plots {
			copied.Plots[i].Chains = slices.Clone(point.Plots[i].Chains)
		}
		own.Points = append(own.Points, &copied)
	}
	return &Phase{
		experiment: &own,
		workers:    workers,
		choices:    map[jobKey]*model.Choice{},
		runners:    map[jobKey]*anchor.Runner{},
	}
}

// Experiment returns the run's own copy of the experiment, to which the jobs' points belong.
// Its figures can be drawn once Figures has settled them.
func (p *Phase) Experiment() *model.Experiment { return p.experiment }

// Jobs lists those that the file states, by point, method and budget.
func (p *Phase) Jobs() []Job {
	var jobs []Job
	for _, point := range p.experiment.Points {
		for _, m := range point.Methods {
			replicates := p.experiment.Description.Replicates
			if m.Deterministic {
				replicates = 1
			}
			for _, job := range m.Jobs {
				jobs = append(jobs, Job{Job: job, Point: point, Method: m, Replicates: replicates})
			}
		}
	}
	return jobs
}

// Choose returns the jobs with the winner of a tournament in the place of each that is auto's.
func (p *Phase) Choose(ctx context.Context, stated []Job) ([]Job, error) {
	jobs := slices.Clone(stated)
	for i, job := range stated {
		if !job.Method.IsAuto {
			continue
		}
		choice, err := p.choiceFor(ctx, job)
		if err != nil {
			return nil, err
		}
		record := *choice.Tournament
		record.Account = choice.Describer.Describe(typeset.NewNotation(&p.experiment.Description))
		jobs[i] = Job{
			Job:        choice.Jobs[0],
			Point:      job.Point,
			Method:     choice.Method,
			Choice:     &model.Choice{Method: choice.Method, Table: choice.Table, Tournament: &record},
			Replicates: job.Replicates,
		}
	}
	return jobs, nil
}

// choiceFor holds the tournament of one of auto's jobs, unless that has been held already.
func (p *Phase) choiceFor(ctx context.Context, job Job) (*model.Choice, error) {
	if choice := p.choices[job.key()]; choice != nil {
		return choice, nil
	}
	choice, err := tournament.Hold(ctx, job.Method, job.N, p.workers)
	if err != nil {
		return nil, err
	}
	p.choices[job.key()] = choice
	return choice, nil
}

// Prepare returns what runs the trials of each job that Choose has returned, with its anchors found.
func (p *Phase) Prepare(ctx context.Context, jobs []Job) ([]*anchor.Runner, error) {
	runners := make([]*anchor.Runner, len(jobs))
	faults := make([]error, len(jobs))
	err := p.workers.Each(ctx, len(jobs), func(i int, team trial.Team) {
		runners[i] = p.runners[jobs[i].key()]
		if runners[i] == nil {
			runners[i], faults[i] = anchor.Find(ctx, jobs[i].Method, jobs[i].Job, team)
		}
	})
	err = cmp.Or(err, cmp.Or(faults...))
	if err != nil {
		return nil, err
	}

	for i, job := range jobs {
		p.runners[job.key()] = runners[i]
	}
	return runners, nil
}

// AsRun returns a job as it was compiled for the trial that has those outcomes, which may have been stored.
// That differs from the job only by its anchors.
func (p *Phase) AsRun(job Job, outcomes []trial.Outcome) (Job, error) {
	if !anchor.Needed(job.Job) {
		return job, nil
	}
	latest := job.Method
	runner := p.runners[job.key()]
	if runner != nil {
		latest = runner.Method()
	}
	m, err := anchor.AsRun(latest, job.N, outcomes)
	if err != nil {
		return Job{}, err
	}
	job.Method = m
	job.Job = m.Jobs[0]
	return job, nil
}
