// Package setting reads typed settings from the tables of an experiment file.
// A fault goes to the log with its place, and reading goes on, so that one run reports them all.
package setting

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// Reader reads values. Wherever it expects a number, a constant formula will do.
// Its methods take a nil value for an absent one, and then return the fallback or nothing.
type Reader struct {
	Log   *source.Log
	Scope *compiler.Scope
	// Compilation opens the further scopes that reading needs, and collects their findings. It may be nil.
	Compilation *compiler.Compilation
	// Table, if set, gives meaning to a table that stands in place of a formula.
	Table func(*document.Value) formula.Formula
}

// Canonical spells a keyword the one way: lower case, with - between words, and -ize for -ise.
func Canonical(word string) string {
	return respeller.Replace(strings.Join(strings.Fields(strings.ToLower(formula.Canonical(word))), "-"))
}

var respeller = strings.NewReplacer("_", "-", "–", "-", "‑", "-", "−", "-", "normalise", "normalize", "randomise", "randomize", "isation", "ization")

// Expect reports whether a value is present and of the kind, and logs an error if it is of another.
func (r Reader) Expect(v *document.Value, kind document.Kind, what, example string) bool {
	if v != nil && v.Kind != kind {
		problem := source.Errorf(v.At, "%s must be %s, not %s", what, kind, v.Kind).Fix("for example: %s", example)
		if kind == document.Table && strings.HasSuffix(v.At.File.Text[:v.At.Offset], "[[") {
			problem = problem.Fix("write [%s], with single brackets", what)
		}
		r.Log.Add(problem)
	}
	return v != nil && v.Kind == kind
}

// Text reads a string. A number or a date stands for the way it is written, and TeX in double quotes keeps its backslashes.
func (r Reader) Text(v *document.Value, what string) string {
	if v != nil && (v.Kind == document.Number || v.Kind == document.Date) || r.Expect(v, document.Text, what, what+` = "some text"`) {
		return tex.Restore(v.Text, v.Escapes())
	}
	return ""
}

// Choice reads one of a key's choices. The first is the default.
func (r Reader) Choice(v *document.Value, key keys.Key) string {
	what, choices := key.Name, key.Choices
	if !r.Expect(v, document.Text, what, what+` = "`+choices[0]+`"`) {
		return choices[0]
	}
	if choice := Canonical(v.Text); slices.Contains(choices, choice) {
		return choice
	}
	r.Log.Add(source.Errorf(v.At, "%s cannot be %q", what, v.Text).Fix("choose %s", source.Join(choices, "or")).Suggest(Canonical(v.Text), choices))
	return choices[0]
}

// Switch reads true or false.
func (r Reader) Switch(v *document.Value, what string, fallback bool) bool {
	if v != nil && (strings.EqualFold(v.Text, "true") || strings.EqualFold(v.Text, "false")) || r.Expect(v, document.Boolean, what, what+" = false") {
		return strings.EqualFold(v.Text, "true")
	}
	return fallback
}

// Formula reads a formula. One that does not parse is returned as a formula.Bad.
func (r Reader) Formula(v *document.Value) formula.Formula {
	if v.Kind == document.Table && r.Table != nil {
		return r.Table(v)
	}
	parsed, err := v.Formula()
	if r.Log.Add(err) {
		return formula.Formula{Text: v.Text, Root: &formula.Bad{Place: formula.Place{At: v.At}, Err: err}}
	}
	for _, warning := range parsed.Warnings {
		r.Log.Add(warning)
	}
	return parsed
}

// Numbers reads a list of finite numbers, or a lone one.
func (r Reader) Numbers(v *document.Value, what string) []float64 {
	if v == nil {
		return nil
	}
	values, err := r.Scope.Constants(r.Formula(v), what)
	if r.Log.Add(err) {
		return nil
	}
	for _, value := range values {
		if !special.IsFinite(value) {
			r.Log.Add(source.Errorf(v.At, "%s must be finite, not %s", what, formula.FormatNumber(value)).Fix("check the formula's domain"))
			return nil
		}
	}
	return values
}

// Quantity compiles a formula that gives one number. It is nil after a fault.
func (r Reader) Quantity(v *document.Value, what string) *program.Node {
	q, err := r.Scope.Quantity(r.Formula(v), what)
	r.Log.Add(err)
	return q.Node
}

// Number reads a finite number.
func (r Reader) Number(v *document.Value, what string) (value float64, ok bool) {
	values := r.Numbers(v, what)
	if len(values) > 1 {
		r.Log.Add(source.Errorf(v.At, "%s must be one number, not %d", what, len(values)).Fix("remove the others"))
	}
	if len(values) != 1 {
		return 0, false
	}
	return values[0], true
}

// Share reads a number strictly between 0 and 1.
func (r Reader) Share(v *document.Value, what string, fallback float64) float64 {
	value, ok := r.Number(v, what)
	if ok && (value <= 0 || value >= 1) {
		r.Log.Add(source.Errorf(v.At, "%s must lie strictly between 0 and 1, not %s", what, formula.FormatNumber(value)).
			Fix("write a fraction, such as %s", formula.FormatNumber(fallback)))
	} else if ok {
		return value
	}
	return fallback
}

// pointedThousands finds 10.000, which is a whole number either way.
var pointedThousands = regexp.MustCompile(`(?:^|[\[,])\s*([1-9]\d{0,2})\.000\s*(?:$|[\],])`)

// Counts reads whole numbers from 1 to limit: a list, or a lone one.
func (r Reader) Counts(v *document.Value, what string, limit int64) []int64 {
	if v == nil {
		return nil
	}
	if match := pointedThousands.FindStringSubmatch(v.String()); match != nil {
		r.Log.Add(source.Errorf(v.At, "%s.000 is ambiguous: its point could mark decimals or thousands", match[1]).Fix("write %s000 or %[1]s", match[1]))
		return nil
	}
	var counts []int64
	for _, value := range r.Numbers(v, what) {
		whole := math.Round(value)
		switch {
		case whole < 1 || math.Abs(value-whole) > 1e-13*whole:
			r.Log.Add(source.Errorf(v.At, "%s must be a whole number of at least 1, not %s", what, formula.FormatNumber(value)).
				Fix("write a count such as 1000"))
			return nil
		case whole > float64(limit):
			r.Log.Add(source.Errorf(v.At, "%s is %g, over the limit of %g", what, whole, float64(limit)).Fix("choose a smaller number"))
			return nil
		}
		counts = append(counts, int64(whole))
	}
	return counts
}

// Count reads one whole number from 1 to limit.
func (r Reader) Count(v *document.Value, what string, fallback, limit int64) int64 {
	if _, ok := r.Number(v, what); ok {
		if counts := r.Counts(v, what, limit); counts != nil {
			return counts[0]
		}
	}
	return fallback
}

// The limits of n and replicates.
const (
	MaxBudget     = 1_000_000_000_000
	MaxReplicates = 10_000_000
)
