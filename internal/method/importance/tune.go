package importance

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file parses the options tune, tuner and pilot, and evaluates them for a problem.

const (
	tuneExample = "tune = { mu = { start = 1, min = 0, max = 6 } }"
	// maxTuned numbers may be tuned. The tuners keep a square matrix of them.
	maxTuned = 100
)

// tuneOptions say how a proposal is tuned.
type tuneOptions struct {
	// at is the place of tune, or nil for a fixed proposal.
	at             *source.Pos
	names          []tunedName
	byCrossEntropy bool
	pilot          *setting.Expression
}

// tunedName is an entry of the table tune.
type tunedName struct {
	name   string
	at     source.Pos
	values *setting.Parsed[tunedValues]
}

// tunedValues say where the tuning of a name starts, and how far it may go. A list as the start makes it a vector.
type tunedValues struct {
	start *setting.Expression
	low   *setting.Expression
	high  *setting.Expression
}

func parseTune(p method.Parser) tuneOptions {
	o := tuneOptions{at: p.Place("tune"), pilot: p.Expression("pilot")}
	tune := p.Get("tune")
	if tune == nil {
		if p.Has("tuner") {
			p.Log.Add(source.Errorf(p.Get("tuner").At, "the tuner has nothing to tune").
				Fix("name the proposal's parameters, as in %s", tuneExample))
		}
		return o
	}

	o.byCrossEntropy = p.Choice(keys.Tuner) == "cross-entropy"
	if !p.Expect(tune, document.Table, "tune", tuneExample) {
		return o
	}
	if len(tune.Entries) == 0 {
		p.Log.Add(source.Errorf(tune.At, "tune names no parameter").Fix("for example: %s", tuneExample))
	}
	for _, entry := range tune.Entries {
		values := setting.Parse(entry.Value, func(r setting.Reader) tunedValues { return parseTunedValues(r, entry) })
		o.names = append(o.names, tunedName{name: entry.Key, at: entry.At, values: values})
	}
	return o
}

// parseTunedValues reads a table with a start and any bounds, or the start alone.
func parseTunedValues(r setting.Reader, entry document.Entry) tunedValues {
	what := "the start of " + entry.Key
	if entry.Value.Kind != document.Table {
		return tunedValues{start: setting.ParseExpression(entry.Value, what)}
	}

	fields := r.Fields(entry.Value)
	fields.Allow(keys.Tuned, "a tuned parameter", nil)
	if fields.Get("start") == nil {
		r.Log.Add(source.Errorf(entry.At, "%s has no value to start from", entry.Key).
			Fix("for example: %s", tuneExample))
	}
	return tunedValues{
		start: setting.ParseExpression(fields.Get("start"), what),
		low:   setting.ParseExpression(fields.Get("min"), "min"),
		high:  setting.ParseExpression(fields.Get("max"), "max"),
	}
}

// addTo gives a recipe its tuner, if the proposal is tuned.
func (o tuneOptions) addTo(recipe *pipeline.Recipe) {
	if o.at == nil {
		recipe.Checks = append(recipe.Checks, func() { o.refuseIdlePilot(recipe) })
		return
	}

	share := recipe.Eval.Share(o.pilot, pipeline.DefaultPilot)
	var parameters []parameter
	for _, name := range o.names {
		parameters = append(parameters, name.declare(recipe.Setup)...)
	}
	if len(parameters) > maxTuned {
		recipe.Log.Add(source.Errorf(*o.at, "there are %d numbers to tune, over the limit of %d", len(parameters),
			maxTuned).
			Fix("let several components share one"))
	}
	if len(parameters) > 1 && slices.ContainsFunc(parameters, parameter.isBounded) {
		recipe.NoteCorrection(boundsCorrected)
	}
	addTuning(recipe, parameters, share, o.byCrossEntropy)
}

// refuseIdlePilot is for a fixed proposal. Beside strata the option pilot may be theirs.
func (o tuneOptions) refuseIdlePilot(recipe *pipeline.Recipe) {
	_, stratified := recipe.Source.(pipeline.Stratifier)
	if o.pilot != nil && !stratified {
		recipe.Log.Add(source.Errorf(o.pilot.At, "a fixed proposal has no pilot").
			Fix("add %s, or remove pilot", tuneExample))
	}
}

// declare lets the proposal's formulas use the name, and returns a parameter for each of its numbers.
// It returns none after a fault.
func (t tunedName) declare(setup *method.Setup) []parameter {
	if !formula.IsName(t.name) || isTaken(setup.Model, t.name) {
		setup.Log.Add(source.Errorf(t.at, "%q cannot name a tuned parameter", t.name).
			Fix("choose a name that no variable or let has, such as mu"))
		return nil
	}
	values := t.values.Use(setup.Log)
	starts := setup.Eval.Numbers(values.start)
	if starts == nil {
		return nil
	}
	lows := evaluateBounds(setup, values.low, "min", math.Inf(-1), len(starts))
	highs := evaluateBounds(setup, values.high, "max", math.Inf(1), len(starts))

	declared := compiler.Tuned{Name: t.name}
	var parameters []parameter
	for i, start := range starts {
		name := t.name
		if len(starts) > 1 {
			name = fmt.Sprintf("%s[%d]", t.name, i+1)
			declared.Length = len(starts)
		}
		low, high := lows[i], highs[i]
		within := low <= start && start <= high && low < high
		if !within {
			const message = "%s must start within its bounds, and min must be less than max"
			setup.Log.Add(source.Errorf(values.start.At, message, name).
				Fix("it starts at %s, with the bounds %s and %s; change one",
					formula.FormatNumber(start), formula.FormatNumber(low), formula.FormatNumber(high)))
			return nil
		}
		parameters = append(parameters, newParameter(name, t.name, t.at, start, low, high))
	}
	setup.Sampling.Tuned = append(setup.Sampling.Tuned, declared)
	return parameters
}

// isTaken reports whether a variable or a let has that name.
func isTaken(model compiler.Model, name string) bool {
	for _, d := range slices.Concat(model.Shown(), model.Lets) {
		if d.Name == name {
			return true
		}
	}
	return slices.Contains(model.Proposable(), name)
}

// evaluateBounds returns one for each of so many components. A bound may be infinite, as an absent one is.
func evaluateBounds(setup *method.Setup, given *setting.Expression, what string, absent float64, length int) []float64 {
	unbounded := slices.Repeat([]float64{absent}, length)
	if given == nil {
		return unbounded
	}
	bounds, err := setup.Eval.Scope.Constants(given.Use(setup.Log), what)
	if err == nil {
		err = method.RequireLength(bounds, length, given.At, what)
	}
	if err != nil {
		setup.Log.Add(err)
		return unbounded
	}
	return slices.Repeat(bounds, length/len(bounds))
}
