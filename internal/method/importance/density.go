package importance

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// parameter is one number that a tuner sets.
type parameter struct {
	name, declared  string // mu[2], and mu
	at              source.Pos
	start, min, max float64
}

func (p parameter) clamp(x float64) float64 { return max(p.min, min(x, p.max)) }

// newParameter returns the number called name, such as mu[2], of the tuned name that the file declares at a place.
func newParameter(name, declared string, at source.Pos, start, low, high float64) parameter {
	return parameter{name: name, declared: declared, at: at, start: start, min: low, max: high}
}

// addTuning lets a recipe tune those parameters with that share of n, by cross-entropy or else by Robbins–Monro.
func addTuning(recipe *pipeline.Recipe, parameters []parameter, share float64, byCrossEntropy bool) {
	t := &tuning{tuner: robbinsMonro, pilot: share, parameters: parameters}
	if byCrossEntropy {
		t.tuner = crossEntropy
	}
	recipe.Learner = t
	recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
		a.Say(t.summary)
		a.ListTuned("tune")
	})
}

func (t *tuning) Share() float64 { return t.pilot }

func (t *tuning) Annotate(job *trial.Job) {
	tuned := trial.Diagnostic{Name: trial.Tuned}
	for _, p := range t.parameters {
		tuned.Elements = append(tuned.Elements, p.name)
	}
	job.Diagnostics, job.Remedies = append(job.Diagnostics, tuned), &trial.PilotRemedies{
		Missed: "Start nearer to the region that matters, widen the bounds, or raise n or pilot. " +
			"If the event has separate parts, such as two tails, use a mixture proposal with a component for each.",
		Unsettled: "Start nearer to the tuned values, or raise n or pilot.",
	}
}

func (t *tuning) start() (settings []float64) {
	for _, p := range t.parameters {
		settings = append(settings, p.start)
	}
	return settings
}

// Prepare compiles the proposal's log-density as a function of the point and the parameters.
// A run of a process is too long to keep. So its point is its seed, and it is run again by a second copy of the parameters: those that it was drawn with.
func (t *tuning) Prepare(recipe *pipeline.Recipe, p *pipeline.Pipeline) []float64 {
	sampling := recipe.Sampling
	sampling.Placed, sampling.Replayed = recipe.Model.VariableNames(), true
	scope := recipe.LaterScope(sampling)
	all := recipe.Evaluate(scope, recipe.Log)
	if all == nil {
		return nil
	}
	logDensity := all[0].LogRatio.Const(0)
	for _, v := range all[0].Weight.Variables {
		if v.Process != nil || slices.ContainsFunc(sampling.Proposal, func(proposal compiler.Definition) bool { return proposal.Name == v.Name }) {
			logDensity = logDensity.AddLog(scope.LogDrawn(v))
		}
	}
	t.density = schedule.Compile(logDensity)
	var components []compiler.Coordinate
	used := map[string]bool{}
	for _, input := range t.density.Inputs() {
		c := scope.Coordinate(input)
		if c.Role == points.Setting {
			used[t.parameters[c.Index%len(t.parameters)].declared] = true
		} else {
			components, c.Index = append(components, c), pipeline.ComponentColumns+len(components)
		}
		t.inputs = append(t.inputs, points.Input{Role: c.Role, Place: c.Index})
	}
	for _, parameter := range t.parameters {
		if !used[parameter.declared] {
			recipe.Log.Add(source.Errorf(parameter.at, "%s is tuned, but no proposal that the first integrand needs uses it", parameter.declared).
				Fix(`use it in the proposal, as in "normal(%s, 1)"`, parameter.declared))
		}
	}
	t.sampler, t.tails = recipe.NewPilotSampler(p, components), slices.Repeat([]points.Warp{tailWarp(len(p.Cube))}, len(p.Cube))
	return t.start()
}
