package render

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// Comparison writes a table of changes, and its conclusion, as plain text.
func Comparison(w io.Writer, c *results.Comparison) error {
	var b strings.Builder
	writeAligned(&b, changeTable(c))
	b.WriteString("\n")
	writeWrapped(&b, "", conclusion(c)+" "+changeLegend(c))
	_, err := io.WriteString(w, b.String())
	return err
}

// ComparisonMarkdown writes the same for a pull request.
func ComparisonMarkdown(w io.Writer, c *results.Comparison) error {
	_, err := fmt.Fprintf(w, "**%s**\n\n%s\n\n%s\n", conclusion(c), changeTable(c).markdown(1), changeLegend(c))
	return err
}

func changeTable(c *results.Comparison) table {
	// A row is named by what varies within its experiment.
	first, integrands, budgets := map[string]results.Key{}, map[string]bool{}, map[string]bool{}
	for _, row := range c.Rows {
		name := row.Experiment
		if _, met := first[name]; !met {
			first[name] = row.Key
		}
		integrands[name], budgets[name] = integrands[name] || row.Integrand != first[name].Integrand, budgets[name] || row.N != first[name].N
	}
	t := table{{"row", "old estimate", "new estimate", "p", "new ÷ old variance", "p", "verdict"}}
	for _, row := range c.Rows {
		name, budget := row.Method, ""
		if integrands[row.Experiment] {
			name += " for " + row.Integrand
		}
		if len(first) > 1 {
			name = row.Experiment + ": " + name
		}
		if budgets[row.Experiment] {
			budget = "n = " + digits.Count(row.N)
		}
		factor, interval := ratioTexts(row.VarianceFactor)
		if f := row.VarianceFactor; f != nil && row.VariancePValue.Float64() < 0.01 && math.Abs(f.Value.Float64()-1) < 0.05 {
			factor = digits.Supported(f.Value.Float64(), math.Abs(f.Value.Float64()-1)) // paired trials can show a tiny change
		} else if interval != digits.Missing {
			factor += " (" + interval + ")"
		}
		t = append(t, []string{
			label.At(name, row.Params, row.Labels, budget), measureCell(row.Old), measureCell(row.New), pValueCell(row.EstimatePValue),
			factor, pValueCell(row.VariancePValue), verdictCell(row),
		})
	}
	return t
}

func measureCell(m *results.Measure) string {
	switch {
	case m == nil:
		return digits.Missing
	case !m.StdError.Known():
		return digits.Short(m.Estimate.Float64(), 12)
	}
	return digits.WithError(m.Estimate.Float64(), m.StdError.Float64())
}

func verdictCell(row results.Change) string {
	var parts []string
	for _, verdict := range row.Verdicts {
		parts = append(parts, strings.ReplaceAll(string(verdict), "-", " "))
	}
	if row.Replicates > 0 {
		parts[0] += ": " + digits.Count(int64(row.Replicates)) + " replicates would settle it"
	}
	for _, code := range row.WarningsAdded {
		parts = append(parts, "new warning "+string(code))
	}
	for _, code := range row.WarningsRemoved {
		parts = append(parts, "no longer "+string(code))
	}
	return strings.Join(parts, "; ")
}

func conclusion(c *results.Comparison) string {
	count := func(verdicts ...results.Verdict) (rows int) {
		for _, row := range c.Rows {
			if slices.ContainsFunc(row.Verdicts, func(v results.Verdict) bool { return slices.Contains(verdicts, v) }) {
				rows++
			}
		}
		return rows
	}
	var parts []string
	for _, part := range []struct {
		verdict results.Verdict
		words   string
	}{
		{results.Moved, "a moved estimate"}, {results.VarianceGrew, "a grown variance"}, {results.Lost, "a lost result"},
		{results.VarianceShrank, "a smaller variance"}, {results.Unclear, "too little evidence"},
	} {
		if rows := count(part.verdict); rows > 0 {
			parts = append(parts, fmt.Sprintf("%s in %d", part.words, rows))
		}
	}
	verdict := "No regression"
	if c.Regressed {
		verdict = "Regression"
	}
	if parts == nil {
		return verdict + "."
	}
	if len(c.Rows) == 1 {
		return fmt.Sprintf("%s: %s.", verdict, strings.ReplaceAll(source.Join(parts, "and"), " in 1", ""))
	}
	return fmt.Sprintf("%s: %s of the %d rows.", verdict, source.Join(parts, "and"), len(c.Rows))
}

func changeLegend(c *results.Comparison) string {
	legend := fmt.Sprintf("The chance of a false alarm, over all the rows, is %s. Intervals are 95%%.", digits.Percent(c.Alpha, 6))
	if slices.ContainsFunc(c.Rows, func(row results.Change) bool { return row.Paired && row.Verdicts[0] != results.Identical }) {
		legend += " The runs share their seed, so trials are compared in pairs, which can show a change smaller than the standard errors."
	}
	return legend
}
