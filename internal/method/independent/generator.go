package independent

import (
	"fmt"
	"math/big"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts a linear congruential generator in place of mcrun's own.

const (
	generatorExample = `generator = { a = 65539, c = 0, m = "2^31" }`
	// maxPeriod is the longest that is searched for.
	maxPeriod = 1 << 40
)

// generator takes all the trials' points, one trial after another, from the one sequence that starts at the seed.
type generator struct {
	rng.Congruential
	at     source.Pos
	minstd bool
}

func readGenerator(recipe *pipeline.Recipe) {
	v := recipe.Options.Get("generator")
	if v == nil || v.Kind != document.Table {
		if recipe.Read.Choice(v, keys.Generator) == "minstd" {
			recipe.Source = generator{rng.NewMinstd(recipe.Seed, 0), v.At, true}
		}
		return
	}
	fields := recipe.Read.Fields(v)
	fields.Allow(keys.Congruential, "a generator", func(key string) string {
		return map[string]string{"seed": "the state starts at the experiment's seed, which goes at the top of the file"}[key]
	})
	if fields.Get("a") == nil || fields.Get("m") == nil {
		recipe.Log.Add(source.Errorf(v.At, "a generator needs its multiplier a and its modulus m").Fix("for example: %s", generatorExample))
		return
	}
	read := func(key string) *big.Int {
		if fields.Get(key) == nil {
			return new(big.Int)
		}
		if x, whole := new(big.Int).SetString(fields.Get(key).Text, 0); whole && fields.Get(key).Kind == document.Number {
			return x // as a formula it would be rounded
		}
		x, err := recipe.Read.Scope.Integer(recipe.Read.Formula(fields.Get(key)), key)
		recipe.Log.Add(err)
		return x
	}
	a, c, m := read("a"), read("c"), read("m")
	if recipe.Failed() {
		return
	} else if m.Cmp(big.NewInt(2)) < 0 || m.Cmp(new(big.Int).Lsh(big.NewInt(1), 64)) > 0 {
		recipe.Log.Add(source.Errorf(fields.Get("m").At, "the modulus must be from 2 to 2^64").Fix("for example: %s", generatorExample))
		return
	}
	reduced := func(x *big.Int) uint64 { return new(big.Int).Mod(x, m).Uint64() }
	g := rng.Congruential{A: reduced(a), C: reduced(c), M: reduced(big.NewInt(-1)) + 1, Start: reduced(big.NewInt(recipe.Seed))}
	recipe.Source = generator{Congruential: g, at: v.At}
}

func used(recipe *pipeline.Recipe, e *pipeline.Estimator) float64 {
	return float64(e.Stride) * float64(len(e.Cube)) * float64(recipe.Replicates)
}

func (g generator) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	g.Axes = uint64(len(e.Cube))
	e.Plan.Runs, e.Plan.Set, e.Stride = points.Even(1, b.Main), g.Congruential, b.Main
	if g.minstd && used(recipe, e) > rng.MinstdPeriod {
		return source.Errorf(g.at, "the trials need %.3g random numbers, but minstd repeats itself after %d", used(recipe, e), rng.MinstdPeriod).
			Fix("lower n or replicates, or remove generator")
	}
	return recipe.RequireUnseeded(e.Pipeline, g.at, "this generator", "remove generator")
}

func (g generator) Annotate(recipe *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	if g.minstd {
		return
	}
	all, period := used(recipe, e), ""
	if length := g.Period(uint64(min(all, maxPeriod))); length > 0 && float64(length) < all {
		period = digits.Count(int64(length))
	} else if g.M > 0 && float64(g.M) < all {
		period = "at most " + digits.Count(int64(g.M))
	}
	if period != "" {
		job.Warnings = append(job.Warnings, results.Warning{Code: results.ShortPeriod, Message: fmt.Sprintf(
			"The generator's period is %s, and the trials take %s numbers from it. They use the same ones again, so more draws add nothing, and the standard error is too small. "+
				"Choose other constants or another seed, or lower n or replicates.", period, digits.Count(int64(min(all, 1<<62))))})
	}
}

func (generator) Qualify(*trial.Traits) {}

func (g generator) Describe(a *typeset.Account, _ *typeset.Average) {
	if g.minstd {
		a.Say("Its uniforms come from the historical generator x ← 16807·x mod (2³¹ − 1).")
		return
	}
	a.Say("Its uniforms are x/m, from the linear congruential generator x ← (a·x + c) mod m. All the trials share its one sequence, which starts at the seed.")
}
