package setting

import (
	"math"
	"regexp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// The limits of n and replicates.
const (
	MaxBudget     = 1_000_000_000_000
	MaxReplicates = 10_000_000
)

// wholeTolerance is the relative rounding error that a count may have, so that "0.1 * 30" is 3.
const wholeTolerance = 1e-13

// Evaluator gives the values of parsed settings in a scope, such as that of one point of a sweep.
// Its methods take nil for a setting that is absent, and then return the fallback or nothing. Faults go to the log.
type Evaluator struct {
	Log   *source.Log
	Scope *compiler.Scope
	// Compilation opens the further scopes that evaluating needs, and collects their findings. It may be nil.
	Compilation *compiler.Compilation
}

// Numbers evaluates a list of finite numbers, or a lone one.
func (e Evaluator) Numbers(x *Expression) []float64 {
	if x == nil {
		return nil
	}
	values, err := e.Scope.Constants(x.Use(e.Log), x.what)
	if err != nil {
		e.Log.Add(err)
		return nil
	}

	for _, value := range values {
		if !special.IsFinite(value) {
			e.Log.Add(source.Errorf(x.At, "%s must be finite, not %s", x.what, formula.FormatNumber(value)).
				Fix("check the formula's domain"))
			return nil
		}
	}
	return values
}

// Quantity compiles a formula that is present, and gives one number. It is nil after a fault.
func (e Evaluator) Quantity(x *Expression) *program.Node {
	q, err := e.Scope.Quantity(x.Use(e.Log), x.what)
	e.Log.Add(err)
	return q.Node
}

// Number evaluates a finite number.
func (e Evaluator) Number(x *Expression) (value float64, ok bool) {
	values := e.Numbers(x)
	if len(values) > 1 {
		e.Log.Add(source.Errorf(x.At, "%s must be one number, not %d", x.what, len(values)).Fix("remove the others"))
	}
	if len(values) != 1 {
		return 0, false
	}
	return values[0], true
}

// Share evaluates a number strictly between 0 and 1.
func (e Evaluator) Share(x *Expression, fallback float64) float64 {
	value, ok := e.Number(x)
	if !ok {
		return fallback
	}
	if value <= 0 || value >= 1 {
		e.Log.Add(source.Errorf(x.At, "%s must lie strictly between 0 and 1, not %s", x.what,
			formula.FormatNumber(value)).
			Fix("write a fraction, such as %s", formula.FormatNumber(fallback)))
		return fallback
	}
	return value
}

// pointedThousands finds 10.000, which is a whole number whether its point marks decimals or thousands.
var pointedThousands = regexp.MustCompile(`(?:^|[\[,])\s*([1-9]\d{0,2})\.000\s*(?:$|[\],])`)

// Counts evaluates whole numbers from 1 to limit: a list, or a lone one.
func (e Evaluator) Counts(x *Expression, limit int64) []int64 {
	if x == nil {
		return nil
	}
	match := pointedThousands.FindStringSubmatch(x.written)
	if match != nil {
		e.Log.Add(source.Errorf(x.At, "%s.000 is ambiguous: its point could mark decimals or thousands", match[1]).
			Fix("write %s000 or %[1]s", match[1]))
		return nil
	}

	var counts []int64
	for _, value := range e.Numbers(x) {
		whole := math.Round(value)
		if whole < 1 || math.Abs(value-whole) > wholeTolerance*whole {
			shown := formula.FormatNumber(value)
			e.Log.Add(source.Errorf(x.At, "%s must be a whole number of at least 1, not %s", x.what, shown).
				Fix("write a count such as 1000"))
			return nil
		}
		if whole > float64(limit) {
			e.Log.Add(source.Errorf(x.At, "%s is %g, over the limit of %g", x.what, whole, float64(limit)).
				Fix("choose a smaller number"))
			return nil
		}
		counts = append(counts, int64(whole))
	}
	return counts
}

// Count evaluates one whole number from 1 to limit.
func (e Evaluator) Count(x *Expression, fallback, limit int64) int64 {
	_, isNumber := e.Number(x)
	if !isNumber {
		return fallback
	}
	counts := e.Counts(x, limit)
	if counts == nil {
		return fallback
	}
	return counts[0]
}

// ByIntegrand matches a setting to the integrands. It is a table by their names, or a lone formula if there is one
// integrand. The result is in the integrands' order, with nil for those that it does not mention.
func (e Evaluator) ByIntegrand(given *ByName, what string, integrands []compiler.Definition) []*Expression {
	values := make([]*Expression, len(integrands))
	if given == nil || len(integrands) == 0 {
		return values
	}
	names := make([]string, len(integrands))
	for i, integrand := range integrands {
		names[i] = integrand.Name
	}

	if given.Lone != nil && len(integrands) == 1 {
		values[0] = given.Lone
	} else if given.Lone != nil {
		e.Log.Add(source.Errorf(given.At, "there are %d integrands, so %s must say which it is for", len(integrands),
			what).
			Fix("write a table: %s = { %s = … }", what, names[0]))
	}

	for _, entry := range given.Entries {
		if i := slices.Index(names, entry.Name); i >= 0 {
			values[i] = entry.Value
			continue
		}
		if e.Log.Full() {
			break
		}
		e.Log.Add(source.Errorf(entry.At, "no integrand is called %s", entry.Name).
			Fix("choose among %s", source.Join(names, "and")).
			Suggest(entry.Name, names))
	}
	return values
}
