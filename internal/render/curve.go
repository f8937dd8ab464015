package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// curve is the section of a long curve. It has a line for each method, and never one for each element, unless those are few.
type curve struct {
	experiment *results.Experiment
	first      results.Integrand
	file       string
	strands    []strand
	notes      []note
}

// strand is a curve's rows by one method, at the largest budget and one point of a sweep.
type strand struct {
	rows  []*results.Row
	marks string
}

// listedElements is the most that are still listed one by one.
const listedElements = 12

// newCurve takes the rows of all its elements. Of a sweep with too many lines it keeps the last point.
func newCurve(e *results.Experiment, first results.Integrand, rows []results.Row, numbered int) *curve {
	c, each := &curve{experiment: e, first: first}, len(rows)/first.Length
	var names []string
	for _, integrand := range e.Integrands {
		if integrand.Element == 1 {
			names = append(names, integrand.Curve)
		}
	}
	c.file = label.CurveFiles(names)[slices.Index(names, first.Curve)]
	for k := len(e.N) - 1; k < each; k += len(e.N) {
		var s strand
		for i := k; i < len(rows); i += each {
			s.rows = append(s.rows, &rows[i])
		}
		c.strands = append(c.strands, s)
	}
	if len(c.strands) > maxRows {
		c.strands = c.atLastPoint()
	}
	for i := range c.strands {
		c.strands[i].marks = c.annotate(c.strands[i], numbered)
	}
	return c
}

func (c *curve) atLastPoint() []strand {
	return c.strands[max(0, len(c.strands)-len(c.experiment.Methods)):]
}

// annotate adds a note for each kind of warning in a strand, in the words of the first element that has it.
func (c *curve) annotate(s strand, numbered int) string {
	var marks []string
	add := func(heading, text string) {
		i := slices.IndexFunc(c.notes, func(n note) bool { return n.heading == heading && n.text == text })
		if i < 0 {
			i, c.notes = len(c.notes), append(c.notes, note{fmt.Sprint(numbered + len(c.notes) + 1), heading, text})
		}
		marks = append(marks, c.notes[i].mark)
	}
	if fault := s.rows[0].Error; fault != nil {
		add(failedHeading, *fault+".")
	}
	var told []results.Code
	for i, row := range s.rows {
		for _, w := range row.Warnings {
			if !slices.Contains(told, w.Code) {
				told = append(told, w.Code)
				add(string(w.Code), fmt.Sprintf("At %s of the %s elements, first at number %d. %s",
					digits.Count(int64(s.count(func(row *results.Row) bool { return row.Warns(w.Code) }))), digits.Count(int64(len(s.rows))), i+1, w.Message))
			}
		}
	}
	return markList(marks)
}

func (s strand) count(holds func(*results.Row) bool) (count int) {
	for _, row := range s.rows {
		if holds(row) {
			count++
		}
	}
	return count
}

func (s strand) doubts() int {
	return s.count(func(row *results.Row) bool { return row.Error != nil || len(row.Warnings) > 0 && !row.Sound() })
}

// known lists a figure of the rows that have it.
func (s strand) known(figure func(*results.Row) float64) (values []float64) {
	for _, row := range s.rows {
		if x := figure(row); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

func (s strand) typicalError() float64 {
	return stats.RootMeanSquare(s.known(func(row *results.Row) float64 { return row.StdError.Float64() }))
}

// span gives the least and the greatest of a figure.
func (s strand) span(figure func(*results.Row) float64, write func(float64) string) string {
	values := s.known(figure)
	if values == nil {
		return digits.Missing
	}
	return strings.Join(slices.Compact([]string{write(slices.Min(values)), write(slices.Max(values))}), " to ")
}

// estimateSpan gives the least and the greatest estimate. Each is rounded by its own error, for those of one curve may differ by many powers of ten.
func (s strand) estimateSpan() string {
	rows := slices.DeleteFunc(slices.Clone(s.rows), func(row *results.Row) bool { return !row.Estimate.Known() })
	if len(rows) == 0 {
		return digits.Missing
	}
	write := func(row *results.Row) string {
		estimate := row.Estimate.Float64()
		if (line{Row: row}).exact() || !(row.StdError.Float64() > 1e-12*math.Abs(estimate)) {
			return digits.Short(estimate, 6)
		}
		return digits.Supported(estimate, row.StdError.Float64())
	}
	byEstimate := func(a, b *results.Row) int { return cmp.Compare(a.Estimate.Float64(), b.Estimate.Float64()) }
	ends := []string{write(slices.MinFunc(rows, byEstimate)), write(slices.MaxFunc(rows, byEstimate))}
	return strings.Join(slices.Compact(ends), " to ")
}

func twoDigits(x float64) string { return digits.Significant(x, 2) }

func (c *curve) summaryTable() table {
	t := table{{"method", "estimates", "standard errors", "variance ratios", "intervals that hold the exact value"}}
	for _, s := range c.strands {
		first, covered := s.rows[0], digits.Missing
		if tested := s.count(func(row *results.Row) bool { return row.Exact.Known() && row.Interval != nil }); tested > 0 {
			covered = fmt.Sprintf("%d of %d", s.count(func(row *results.Row) bool {
				slack := 1e-10 * math.Abs(row.Exact.Float64())
				return row.Interval != nil && row.Interval.Low.Float64()-slack <= row.Exact.Float64() && row.Exact.Float64() <= row.Interval.High.Float64()+slack
			}), tested)
		}
		ratios := s.span(func(row *results.Row) float64 {
			if row.VarianceRatio == nil {
				return math.NaN()
			}
			return row.VarianceRatio.Value.Float64()
		}, twoDigits)
		if first.Method == c.experiment.Baseline && len(c.experiment.Methods) > 1 {
			ratios = "baseline"
		} else if len(c.experiment.Methods) == 1 {
			ratios = digits.Missing
		}
		t = append(t, []string{
			label.At(first.Method, first.Params, first.Labels) + s.marks,
			s.estimateSpan(),
			s.span(func(row *results.Row) float64 { return row.StdError.Float64() }, twoDigits), ratios, covered,
		})
	}
	return slices.DeleteFunc(t.transposed(), func(column []string) bool {
		return !slices.ContainsFunc(column[1:], func(cell string) bool { return cell != digits.Missing })
	}).transposed()
}

func known(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// best is the most precise of the last point's strands with the fewest doubts.
func (c *curve) best() strand {
	return slices.MinFunc(c.atLastPoint(), func(a, b strand) int {
		return cmp.Or(a.doubts()-b.doubts(), cmp.Compare(cmp.Or(known(a.typicalError()), math.Inf(1)), cmp.Or(known(b.typicalError()), math.Inf(1))))
	})
}

// elementTable lists a few elements by the best method.
func (c *curve) elementTable() table {
	best := c.best()
	if len(best.rows) > listedElements {
		return nil
	}
	t := table{{"element", label.At(best.rows[0].Method, best.rows[0].Params, best.rows[0].Labels), "exact"}}
	for i, row := range best.rows {
		t = append(t, []string{fmt.Sprint(i + 1), estimateCell(line{Row: row}), digits.Short(row.Exact.Float64(), 7)})
	}
	if !best.rows[0].Exact.Known() {
		return t.transposed()[:2].transposed()
	}
	return t
}

func (c *curve) finding() []string {
	best := c.best()
	by := label.At(methodName(line{Row: best.rows[0]}), nil, nil, plaintext.Markdown(label.Point(best.rows[0].Params, best.rows[0].Labels)))
	answer := []string{fmt.Sprintf("It is a curve of %s elements, whose numbers are in %s.", digits.Count(int64(len(best.rows))), plaintext.Code(c.file))}
	if ends := best.rows; best.doubts() < len(ends) {
		answer = append(answer, fmt.Sprintf("By %s, it runs from **%s** at the first to **%s** at the last.",
			by, digits.Typeset(estimateCell(line{Row: ends[0]})), digits.Typeset(estimateCell(line{Row: ends[len(ends)-1]}))))
	} else {
		answer = append(answer, "No method gave an estimate whose error can be trusted.")
	}
	var doubted []string
	for _, s := range c.strands {
		if s.doubts() > 0 {
			doubted = append(doubted, fmt.Sprintf("%s by %s%s", digits.Count(int64(s.doubts())),
				label.At(methodName(line{Row: s.rows[0]}), nil, nil, plaintext.Markdown(label.Point(s.rows[0].Params, s.rows[0].Labels))), plaintext.Markdown(s.marks)))
		}
	}
	if doubted == nil {
		return paragraphs(answer)
	}
	return paragraphs(answer, []string{"**Some elements are in doubt**: " + source.Join(doubted, "and") + "."})
}

func (c *curve) name() string { return c.first.Curve }

func (c *curve) noted() int { return len(c.notes) }

func (c *curve) dropMarks() {
	for i := range c.strands {
		c.strands[i].marks = ""
	}
}

func (c *curve) page(figures []plotout.Figure) sectionPage {
	p := sectionPage{Name: c.name(), Finding: c.finding(), Figures: figuresOf(figures, c.name())}
	p.Tables = []tablePage{{
		Name: "summary", Caption: "The least and the greatest over the elements, at n = " + digits.Count(c.strands[0].rows[0].N) + ". The elements share their draws, so they tend to err together.",
		Markdown: c.summaryTable().markdown(1), Notes: footnotes(c.notes),
	}}
	if t := c.elementTable(); t != nil {
		p.Tables = append(p.Tables, tablePage{Name: "estimates", Caption: "The elements, with their standard errors.", Markdown: t.markdown(1)})
	}
	return p
}

func (c *curve) writeText(b *strings.Builder) {
	writeHeading(b, fmt.Sprintf("%s = %s   (%s elements, in %s)", c.name(), c.first.Formula, digits.Count(int64(c.first.Length)), c.file))
	writeAligned(b, c.summaryTable())
	if t := c.elementTable(); t != nil {
		b.WriteString("\n")
		writeAligned(b, t)
	}
	writeNotes(b, c.notes)
}
