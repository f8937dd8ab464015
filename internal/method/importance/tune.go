package importance

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file reads and compiles the tune option. tuning.go runs it.

const (
	tuneExample = "tune = { mu = { start = 1, min = 0, max = 6 } }"
	maxTuned    = 100
)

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
	share := recipe.Read.Share(recipe.Options.Get("pilot"), "pilot", pipeline.DefaultPilot)
	byCrossEntropy := recipe.Read.Choice(tuner, keys.Tuner) == "cross-entropy"
	var parameters []parameter
	defer func() { addTuning(recipe, parameters, share, byCrossEntropy) }()
	if !recipe.Read.Expect(tune, document.Table, "tune", tuneExample) {
		return
	}
	for _, entry := range tune.Entries {
		parameters = append(parameters, readParameter(recipe, entry)...)
	}
	switch {
	case len(tune.Entries) == 0:
		recipe.Log.Add(source.Errorf(tune.At, "tune names no parameter").Fix("for example: %s", tuneExample))
	case len(parameters) > maxTuned:
		recipe.Log.Add(source.Errorf(tune.At, "there are %d numbers to tune, over the limit of %d", len(parameters), maxTuned).Fix("let several components share one"))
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
		name := entry.Key
		if len(starts) > 1 {
			name, declared.Length = fmt.Sprintf("%s[%d]", entry.Key, i+1), len(starts)
		}
		if !(lows[i] <= x && x <= highs[i] && lows[i] < highs[i]) {
			recipe.Log.Add(source.Errorf(start.At, "%s must start within its bounds, and min must be less than max", name).
				Fix("it starts at %s, with the bounds %s and %s; change one", formula.FormatNumber(x), formula.FormatNumber(lows[i]), formula.FormatNumber(highs[i])))
			return nil
		}
		parameters = append(parameters, newParameter(name, entry.Key, entry.At, x, lows[i], highs[i]))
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
