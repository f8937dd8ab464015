package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// listedElements is the most that a report lists one by one.
const listedElements = 12

// curve is a quantity that is a long vector, such as a distribution function at many points. Its table has a line
// for each method, and never one for each element, unless those are few. A CSV file has all the numbers.
type curve struct {
	experiment *results.Experiment
	// integrand is the first element, which has the curve's name, formula and length.
	integrand results.Integrand
	file      string
	verdict   results.QuantityVerdict
	series    []series
	notes     []doc.Note
}

// series is the rows of all the elements by one method, at the largest budget and one point of a sweep.
type series struct {
	rows  []*results.Row
	marks []string
}

// newCurve takes the rows of all its elements. Of a sweep with too many lines it keeps the last point.
func newCurve(r *run, integrand results.Integrand, rows []results.Row, counter *noteCounter) *curve {
	c := &curve{
		experiment: &r.Experiment,
		integrand:  integrand,
		file:       r.curveFile(integrand.Curve),
		verdict:    r.verdicts.OnCurve(integrand.Curve),
	}

	// The rows go by element, then by point, then by method, then by budget.
	perElement := len(rows) / integrand.Length
	budgets := len(r.Experiment.N)
	for start := budgets - 1; start < perElement; start += budgets {
		var s series
		for i := start; i < len(rows); i += perElement {
			s.rows = append(s.rows, &rows[i])
		}
		c.series = append(c.series, s)
	}
	if len(c.series) > maxRows {
		c.series = c.atLastPoint()
	}

	list := &noteList{counter: counter}
	for i, s := range c.series {
		c.series[i].marks = marksOf(s.annotate(list))
	}
	c.notes = list.notes
	return c
}

// curveFile returns the path of a curve's CSV file, from the folder of the report.
func (r *run) curveFile(name string) string {
	var names []string
	for _, integrand := range r.Experiment.Integrands {
		if integrand.Element == 1 {
			names = append(names, integrand.Curve)
		}
	}
	file := label.CurveFiles(names)[slices.Index(names, name)]
	if r.labLabel != "" {
		return r.labLabel + "/" + file
	}
	return file
}

func (c *curve) name() string {
	return c.integrand.Curve
}

func (c *curve) dropMarks() {
	for i := range c.series {
		c.series[i].marks = nil
	}
}

func (c *curve) atLastPoint() []series {
	return c.series[max(0, len(c.series)-len(c.experiment.Methods)):]
}

// best returns the series that the verdict names.
func (c *curve) best() series {
	candidates := c.atLastPoint()
	i := slices.IndexFunc(candidates, func(s series) bool { return s.rows[0].Method == c.verdict.Method })
	return candidates[i]
}

func (c *curve) finding() []doc.Text {
	best := c.best()
	size := doc.Format("It is a curve of %s elements, whose numbers are in %s.",
		digits.Count(int64(len(best.rows))), doc.Code(c.file))

	ends := noneSoundSentence
	if c.verdict.Outcome == results.OutcomeBest {
		first := line{Row: best.rows[0]}
		last := line{Row: best.rows[len(best.rows)-1]}
		ends = doc.Format("By %s, it runs from %s at the first to %s at the last.",
			best.name(), boldEstimate(first), boldEstimate(last))
	}
	return paragraphs(doc.Sentences(size, ends), c.doubtSentence())
}

func (c *curve) doubtSentence() doc.Text {
	var doubted []doc.Text
	for _, s := range c.series {
		count := s.count(verdict.InDoubt)
		if count > 0 {
			doubted = append(doubted,
				doc.Format("%s by %s%s", digits.Count(int64(count)), s.name(), marksText(s.marks)))
		}
	}
	if doubted == nil {
		return nil
	}
	return doc.Format("%s: %s.", bold("Some elements are in doubt"), doc.Enumerate(doubted, "and"))
}

func (c *curve) details() quantityDetails {
	caption := doc.Format("The least and the greatest over the elements, at n = %s. "+
		"The elements share their draws, so they tend to err together.", digits.Count(c.series[0].rows[0].N))
	ranges := c.rangeTable()
	ranges.Notes = c.notes

	tables := slices.Concat(
		captioned(ranges, "summary", caption),
		captioned(c.elementTable(), "estimates", doc.Plain("The elements, with their standard errors.")),
	)
	return quantityDetails{tables: withoutHeadings(tables)}
}

// rangeTable has the least and the greatest of each figure, for each series.
func (c *curve) rangeTable() *doc.Table {
	table := newTable(1, "method", "estimates", "standard errors", "variance ratios",
		"intervals that hold the exact value")
	for _, s := range c.series {
		addRow(table, marked(plain(s.label()), s.marks), s.estimateRange(), s.errorRange(), c.ratioRange(s),
			s.covered())
	}
	dropMissingColumns(table)
	return table
}

// elementTable lists the elements by the best method, or is nil if they are too many.
func (c *curve) elementTable() *doc.Table {
	best := c.best()
	if len(best.rows) > listedElements {
		return nil
	}

	wide := wideIntervalColumn(c.experiment)
	table := newTable(1, "element", best.label(), wide.header, exactHeader)
	for i, row := range best.rows {
		l := line{Row: row}
		addRow(table, plain(fmt.Sprint(i+1)), estimateCell(l), wide.cell(l), exactCell(l))
	}
	dropMissingColumns(table)
	return table
}

// label returns "plain at c = 3" for a table, and name the same for a sentence.
func (s series) label() string {
	first := s.rows[0]
	return label.At(first.Method, first.Params, first.Labels)
}

func (s series) name() doc.Text {
	first := s.rows[0]
	return atPoint(methodName(first.Method), first.Params, first.Labels)
}

func (s series) count(holds func(*results.Row) bool) int {
	count := 0
	for _, row := range s.rows {
		if holds(row) {
			count++
		}
	}
	return count
}

// annotate returns a note for each kind of warning, in the words of the first element that has it.
func (s series) annotate(list *noteList) []doc.Note {
	var notes []doc.Note
	if fault := s.rows[0].Error; fault != nil {
		notes = append(notes, list.add(failedWord, *fault+"."))
	}

	isTold := map[results.Code]bool{}
	for i, row := range s.rows {
		for _, warning := range row.Warnings {
			if isTold[warning.Code] {
				continue
			}
			isTold[warning.Code] = true

			affected := s.count(func(row *results.Row) bool { return row.Warns(warning.Code) })
			message := fmt.Sprintf("At %s of the %s elements, first at number %d. %s",
				digits.Count(int64(affected)), digits.Count(int64(len(s.rows))), i+1, warning.Message)
			notes = append(notes, list.add(string(warning.Code), message))
		}
	}
	return notes
}

// rangeCell says "low to high", or one number if both read the same.
func rangeCell(low, high string) doc.Cell {
	if low == high {
		return plain(low)
	}
	return doc.Cell{Low: low, High: high}
}

// roughRange gives the least and the greatest of some numbers.
func roughRange(values []float64) doc.Cell {
	if len(values) == 0 {
		return doc.Missing()
	}
	low := digits.Significant(slices.Min(values), roughDigits)
	high := digits.Significant(slices.Max(values), roughDigits)
	return rangeCell(low, high)
}

// estimateRange rounds each end by its own error, for the elements of one curve may differ by many powers of ten.
func (s series) estimateRange() doc.Cell {
	var known []*results.Row
	for _, row := range s.rows {
		if row.Estimate.Known() {
			known = append(known, row)
		}
	}
	if known == nil {
		return doc.Missing()
	}

	byEstimate := func(a, b *results.Row) int { return cmp.Compare(a.Estimate.Float64(), b.Estimate.Float64()) }
	least := slices.MinFunc(known, byEstimate)
	greatest := slices.MaxFunc(known, byEstimate)
	return rangeCell(supportedEstimate(least), supportedEstimate(greatest))
}

func supportedEstimate(row *results.Row) string {
	estimate := row.Estimate.Float64()
	hasError := row.StdError.Float64() > roundingError*math.Abs(estimate)
	if verdict.IsExact(row) || !hasError {
		return digits.Short(estimate, unknownErrorDigits)
	}
	return digits.Supported(estimate, row.StdError.Float64())
}

func (s series) errorRange() doc.Cell {
	var stdErrors []float64
	for _, row := range s.rows {
		if row.StdError.Known() {
			stdErrors = append(stdErrors, row.StdError.Float64())
		}
	}
	return roughRange(stdErrors)
}

func (c *curve) ratioRange(s series) doc.Cell {
	switch {
	case len(c.experiment.Methods) == 1:
		return doc.Missing()
	case s.rows[0].Method == c.experiment.Baseline:
		return plain(baselineWord)
	}

	var ratios []float64
	for _, row := range s.rows {
		if row.VarianceRatio != nil && row.VarianceRatio.Value.Known() {
			ratios = append(ratios, row.VarianceRatio.Value.Float64())
		}
	}
	return roughRange(ratios)
}

// covered says "19 of 20" of the intervals that hold the exact value.
func (s series) covered() doc.Cell {
	tested := s.count(func(row *results.Row) bool { return row.Exact.Known() && row.Interval != nil })
	if tested == 0 {
		return doc.Missing()
	}
	return plain(fmt.Sprintf("%d of %d", s.count(holdsExactValue), tested))
}

func holdsExactValue(row *results.Row) bool {
	if row.Interval == nil {
		return false
	}
	const tenDigits = 1e-10 // an interval of no width still holds a value that it misses by rounding
	exact := row.Exact.Float64()
	slack := tenDigits * math.Abs(exact)
	return row.Interval.Low.Float64()-slack <= exact && exact <= row.Interval.High.Float64()+slack
}
