package render

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// section is the rows of one quantity, with their notes.
type section struct {
	experiment *results.Experiment
	integrand  results.Integrand
	// lines go by point, then by method, then by budget.
	lines []line
	notes []doc.Note

	// first is the section of the experiment's first quantity, which alone explains its columns.
	first *section
	// labLabel names the folder of the experiment's own report, if the section stands in a lab.
	labLabel string
	// hasNoWarnings says that none of its rows has one, nor has the file, a plot or a histogram.
	hasNoWarnings bool
	// isResumed says that some of its trials were timed in other runs.
	isResumed bool
}

// newSection takes the indices of its rows.
func newSection(r *run, integrand results.Integrand, rows []int, counter *noteCounter) *section {
	s := &section{
		experiment:    &r.Experiment,
		integrand:     integrand,
		labLabel:      r.labLabel,
		hasNoWarnings: !r.hasWarningsBesideRows(),
		isResumed:     r.Timing != nil && r.Timing.Resumed > 0,
	}

	list := &noteList{counter: counter}
	for _, index := range rows {
		l := r.line(index, list)
		s.lines = append(s.lines, l)
		if len(l.Warnings) > 0 {
			s.hasNoWarnings = false
		}
	}
	s.notes = list.notes
	return s
}

func (s *section) name() string {
	return s.integrand.Name
}

func (s *section) dropMarks() {
	for i := range s.lines {
		s.lines[i].marks = nil
	}
}

// atLargestBudget returns a section with copies of the lines of the largest n, and with their notes.
func (s *section) atLargestBudget() *section {
	n := slices.Max(s.experiment.N)
	experiment := *s.experiment
	experiment.N = []int64{n}

	largest := &section{experiment: &experiment, integrand: s.integrand, first: s.first, labLabel: s.labLabel}
	largest.lines = filterLines(s.lines, func(l line) bool { return l.N == n })

	isNeeded := map[doc.Note]bool{}
	for _, l := range largest.lines {
		for _, note := range l.notes {
			isNeeded[note] = true
		}
	}
	for _, note := range s.notes {
		if isNeeded[note] {
			largest.notes = append(largest.notes, note)
		}
	}
	return largest
}

// points splits a section of one budget into the lines of each point of the sweep.
func (s *section) points() [][]line {
	return slices.Collect(slices.Chunk(s.lines, max(1, len(s.experiment.Methods))))
}

// baselineOf returns the baseline's line at the budget and the point of another.
func (s *section) baselineOf(l line) (baseline line, isFound bool) {
	return findLine(s.lines, func(other line) bool {
		return other.isBaseline && other.N == l.N && maps.Equal(other.Params, l.Params)
	})
}

func (s *section) baselineName() doc.Text {
	return methodName(s.experiment.Baseline)
}

func (s *section) hasDeterministicLine() bool {
	return slices.ContainsFunc(s.lines, func(l line) bool { return l.Deterministic })
}

// exactValue writes it to ten digits, or further if the most precise estimate has more.
func (s *section) exactValue() string {
	const (
		usualDigits = 10
		mostDigits  = 16 // of a float64
	)
	exact := s.integrand.Exact.Float64()
	count := usualDigits
	for _, l := range s.lines {
		if l.StdError.Float64() > 0 && !l.isExact() {
			aboveError := digits.Magnitude(exact) - digits.Decade(l.StdError.Float64(), roughDigits)
			count = max(count, aboveError+roughDigits)
		}
	}
	return digits.Short(exact, min(count, mostDigits))
}
