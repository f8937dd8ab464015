package importance

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file reads and compiles the tune option. tuning.go runs it.

const (
	tuneExample = "tune = { mu = { start = 1, min = 0, max = 6 } }"
	maxTuned    = 100
)

// parameter is one number that a tuner sets.
type parameter struct {
	name, declared  string // mu[2], and mu
	at              source.Pos
	start, min, max float64
}

func (p parameter) clamp(x float64) float64 { return max(p.min, min(x, p.max)) }

func readTuning(recipe *pipeline.Recipe) {
	recipe.Explain(func(a *typeset.Account, v *typeset.Average) {
		v.Weighted = true
		a.InheritProposal()
	})
	tune, tuner := recipe.Options.Get("tune"), recipe.Options.Get("tuner")
	if tune == nil {
		recipe.Checks = append(recipe.Checks, func() {
			if _, stratified := recipe.Source.(pipeline.Stratifier); !stratified && recipe.Options.Get("pilot") != nil {
				recipe.Log.Add(source.Errorf(recipe.Options.Get("pilot").At, "a fixed proposal has no pilot").Fix("add %s, or remove pilot", tuneExample))
			}
		})
		if tuner != nil {
			recipe.Log.Add(source.Errorf(tuner.At, "the tuner has nothing to tune").Fix("name the proposal's parameters, as in %s", tuneExample))
		}
		return
	}
	t := &tuning{tuner: robbinsMonro, pilot: recipe.Read.Share(recipe.Options.Get("pilot"), "pilot", pipeline.DefaultPilot)}
	if recipe.Learner = t; recipe.Read.Choice(tuner, keys.Tuner) == "cross-entropy" {
		t.tuner = crossEntropy
	}
	recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
		a.Say(t.summary)
		a.ListTuned("tune")
	})
	if !recipe.Read.Expect(tune, document.Table, "tune", tuneExample) {
		return
	}
	for _, entry := range tune.Entries {
		t.parameters = append(t.parameters, readParameter(recipe, entry)...)
	}
	switch {
	case len(tune.Entries) == 0:
		recipe.Log.Add(source.Errorf(tune.At, "tune names no parameter").Fix("for example: %s", tuneExample))
	case len(t.parameters) > maxTuned:
		recipe.Log.Add(source.Errorf(tune.At, "there are %d numbers to tune, over the limit of %d", len(t.parameters), maxTuned).Fix("let several components share one"))
	}
}

// readParameter reads a table with a start and any bounds, or the start alone. A list makes it a vector.
func readParameter(recipe *pipeline.Recipe, entry document.Entry) (parameters []parameter) {
	named := func(other compiler.Definition) bool { return other.Name == entry.Key }
	if !formula.IsName(entry.Key) || slices.Contains(recipe.Model.Proposable(), entry.Key) || slices.ContainsFunc(slices.Concat(recipe.Model.Shown(), recipe.Model.Lets), named) {
		recipe.Log.Add(source.Errorf(entry.At, "%q cannot name a tuned parameter", entry.Key).Fix("choose a name that no variable or let has, such as mu"))
		return nil
	}
	start, bounds := entry.Value, [2]*document.Value{}
	if entry.Value.Kind == document.Table {
		fields := recipe.Read.Fields(entry.Value)
		fields.Allow(keys.Tuned, "a tuned parameter", nil)
		if start, bounds = fields.Get("start"), [2]*document.Value{fields.Get("min"), fields.Get("max")}; start == nil {
			recipe.Log.Add(source.Errorf(entry.At, "%s has no value to start from", entry.Key).Fix("for example: %s", tuneExample))
		}
	}
	starts := recipe.Read.Numbers(start, "the start of "+entry.Key)
	if starts == nil {
		return nil
	}
	lows, highs := readBound(recipe, bounds[0], "min", math.Inf(-1), len(starts)), readBound(recipe, bounds[1], "max", math.Inf(1), len(starts))
	declared := compiler.Tuned{Name: entry.Key}
	for i, x := range starts {
		p := parameter{entry.Key, entry.Key, entry.At, x, lows[i], highs[i]}
		if len(starts) > 1 {
			p.name, declared.Length = fmt.Sprintf("%s[%d]", entry.Key, i+1), len(starts)
		}
		if !(p.min <= x && x <= p.max && p.min < p.max) {
			recipe.Log.Add(source.Errorf(start.At, "%s must start within its bounds, and min must be less than max", p.name).
				Fix("it starts at %s, with the bounds %s and %s; change one", formula.FormatNumber(x), formula.FormatNumber(p.min), formula.FormatNumber(p.max)))
			return nil
		}
		parameters = append(parameters, p)
	}
	recipe.Sampling.Tuned = append(recipe.Sampling.Tuned, declared)
	return parameters
}

// readBound returns one for each component. A bound may be infinite, as an absent one is.
func readBound(recipe *pipeline.Recipe, v *document.Value, what string, absent float64, length int) []float64 {
	bounds := []float64{absent}
	if v != nil {
		given, err := recipe.Read.Scope.Constants(recipe.Read.Formula(v), what)
		if !recipe.Log.Add(err) && !recipe.Log.Add(method.RequireLength(given, length, v.At, what)) {
			bounds = given
		}
	}
	return slices.Repeat(bounds, length/len(bounds))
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
