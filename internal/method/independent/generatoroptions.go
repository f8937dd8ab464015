package independent

import (
	"math/big"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file parses the option generator, and evaluates it for a problem.

const generatorExample = `generator = { a = 65539, c = 0, m = "2^31" }`

// generatorOptions name a source of uniforms. The zero value is mcrun's own.
type generatorOptions struct {
	minstd bool
	// constants are those of the user's own generator, or nil.
	constants *generatorConstants
}

// generatorConstants are those of x ← (a·x + c) mod m.
type generatorConstants struct {
	a integer
	c integer
	m integer
}

// integer is a whole number of any size. The zero value is 0.
type integer struct {
	key string
	// literal is set if it is written in digits. As a formula those would be rounded to 53 bits.
	literal *big.Int
	formula *setting.Expression
}

// parseGenerator returns nil for a nil option.
func parseGenerator(option *document.Value) *setting.Parsed[generatorOptions] {
	return setting.Parse(option, func(r setting.Reader) generatorOptions {
		if option.Kind != document.Table {
			return generatorOptions{minstd: r.Choice(option, keys.Generator) == "minstd"}
		}
		return generatorOptions{constants: parseConstants(r, option)}
	})
}

// parseConstants returns nil if a or m is lacking.
func parseConstants(r setting.Reader, table *document.Value) *generatorConstants {
	fields := r.Fields(table)
	fields.Allow(keys.Congruential, "a generator", explainGeneratorKey)
	if fields.Get("a") == nil || fields.Get("m") == nil {
		r.Log.Add(source.Errorf(table.At, "a generator needs its multiplier a and its modulus m").
			Fix("for example: %s", generatorExample))
		return nil
	}
	return &generatorConstants{a: parseInteger(fields, "a"), c: parseInteger(fields, "c"), m: parseInteger(fields, "m")}
}

func explainGeneratorKey(key string) string {
	if key == "seed" {
		return "the state starts at the experiment's seed, which goes at the top of the file"
	}
	return ""
}

func parseInteger(fields setting.Fields, key string) integer {
	v := fields.Get(key)
	parsed := integer{key: key, formula: setting.ParseExpression(v, key)}
	if v != nil && v.Kind == document.Number {
		parsed.literal, _ = new(big.Int).SetString(v.Text, 0) // nil for a number such as 1e9
	}
	return parsed
}

// evaluate returns nil after a fault.
func (x integer) evaluate(setup *method.Setup) *big.Int {
	if x.literal != nil {
		return x.literal
	}
	if x.formula == nil {
		return new(big.Int)
	}
	value, err := setup.Eval.Scope.Integer(x.formula.Use(setup.Log), x.key)
	setup.Log.Add(err)
	return value
}

// addTo makes the generator the source of a recipe's points. at is the place of the option.
func (o generatorOptions) addTo(recipe *pipeline.Recipe, at source.Pos) {
	if o.minstd {
		recipe.Source = generator{Congruential: rng.NewMinstd(recipe.Seed, 0), at: at, minstd: true}
	}
	if o.constants == nil {
		return
	}

	a := o.constants.a.evaluate(recipe.Setup)
	c := o.constants.c.evaluate(recipe.Setup)
	m := o.constants.m.evaluate(recipe.Setup)
	if recipe.Failed() {
		return
	}
	maxModulus := new(big.Int).Lsh(big.NewInt(1), 64)
	if m.Cmp(big.NewInt(2)) < 0 || m.Cmp(maxModulus) > 0 {
		recipe.Log.Add(source.Errorf(o.constants.m.formula.At, "the modulus must be from 2 to 2^64").
			Fix("for example: %s", generatorExample))
		return
	}

	congruential := rng.Congruential{
		A:     remainder(a, m),
		C:     remainder(c, m),
		M:     remainder(big.NewInt(-1), m) + 1, // 2⁶⁴ wraps round to 0, which stands for it
		Start: remainder(big.NewInt(recipe.Seed), m),
	}
	recipe.Source = generator{Congruential: congruential, at: at}
}

// remainder returns x mod m, which is never negative.
func remainder(x, m *big.Int) uint64 { return new(big.Int).Mod(x, m).Uint64() }
