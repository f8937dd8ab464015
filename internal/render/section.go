package render

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// section is the rows of one integrand, with their footnotes.
type section struct {
	experiment *results.Experiment
	integrand  results.Integrand
	accounts   []*results.Account // by method
	lines      []line
	notes      []note
	first      *section // that of the first integrand
	quiet      bool     // neither the file, nor a histogram, nor a row at a smaller n has a warning
	// home is the label of its own folder, if it stands in a lab, which has no appendix.
	home    string
	resumed bool // some trials were timed in other runs
}

// line is a row with what tables show beside it.
type line struct {
	*results.Row
	timing   results.RowTiming
	rate     *results.Rate
	place    int // of the method
	account  *results.Account
	baseline bool
	disputed bool // it has no warning, but disagrees with another row that has none
	notes    []note
	marks    string // of the notes, such as " [1, 2]"
}

// note is a footnote.
type note struct {
	mark, heading, text string
}

func markList(marks []string) string {
	if marks == nil {
		return ""
	}
	return " [" + strings.Join(marks, ", ") + "]"
}

// part is what a report has for one quantity: a section, or a curve.
type part interface {
	name() string
	finding() []string
	page(figures []plotout.Figure) sectionPage
	writeText(b *strings.Builder)
	// dropMarks is for a finding that stands apart from its footnotes.
	dropMarks()
	// noted counts its footnotes.
	noted() int
}

func accountsOf(e *results.Experiment) (accounts []*results.Account) {
	for _, m := range e.Methods {
		accounts = append(accounts, accountOf(e, m))
	}
	return accounts
}

func (s *section) noted() int { return len(s.notes) }

// parts numbers their footnotes on from so many.
func parts(r *results.Results, numbered int) (all []part) {
	accounts, rows := accountsOf(&r.Experiment), map[string][]int{}
	for i, row := range r.Rows {
		rows[row.Integrand] = append(rows[row.Integrand], i)
	}
	quiet := len(r.Experiment.Warnings) == 0 && plotNotes(r.Plots) == nil && !slices.ContainsFunc(r.Histograms, func(h results.Histogram) bool { return len(h.Warnings) > 0 })
	var first *section
	for _, integrand := range r.Experiment.Integrands {
		if own := rows[integrand.Name]; integrand.Length > label.ShortCurve {
			if integrand.Element == 1 {
				c := newCurve(&r.Experiment, integrand, r.Rows[own[0]:][:len(own)*integrand.Length], numbered)
				all, numbered = append(all, c), numbered+len(c.notes)
			}
			continue
		}
		s := &section{experiment: &r.Experiment, integrand: integrand, accounts: accounts, resumed: r.Timing != nil && r.Timing.Resumed > 0}
		for _, i := range rows[integrand.Name] {
			s.add(r, i, numbered)
		}
		s.quiet = quiet && !slices.ContainsFunc(s.lines, func(l line) bool { return len(l.Warnings) > 0 })
		first = cmp.Or(first, s)
		s.first, all, numbered = first, append(all, s), numbered+len(s.notes)
	}
	return all
}

func (s *section) name() string { return s.integrand.Name }

func (s *section) dropMarks() {
	for i := range s.lines {
		s.lines[i].marks = ""
	}
}

func (s *section) add(r *results.Results, index, numbered int) {
	l := line{Row: &r.Rows[index], account: &results.Account{}, baseline: r.Rows[index].Method == r.Experiment.Baseline}
	if r.Timing != nil && index < len(r.Timing.Rows) {
		l.timing = r.Timing.Rows[index]
	}
	if i := slices.IndexFunc(r.Experiment.Methods, func(m results.Method) bool { return m.Name == l.Method }); i >= 0 {
		l.place, l.account = i, s.accounts[i]
	}
	if i := slices.IndexFunc(r.Rates, func(rate results.Rate) bool {
		return rate.Method == l.Method && rate.Integrand == l.Integrand && maps.Equal(rate.Params, l.Params)
	}); i >= 0 {
		l.rate = &r.Rates[i]
	}
	var marks []string
	mark := func(heading, text string) {
		i := slices.IndexFunc(s.notes, func(n note) bool { return n.heading == heading && n.text == text })
		if i < 0 {
			i, s.notes = len(s.notes), append(s.notes, note{strconv.Itoa(numbered + len(s.notes) + 1), heading, text})
		}
		marks, l.notes = append(marks, s.notes[i].mark), append(l.notes, s.notes[i])
	}
	if l.Error != nil {
		mark(failedHeading, *l.Error+".")
	}
	for _, warning := range l.Warnings {
		mark(string(warning.Code), warning.Message)
	}
	if l.Deterministic && l.Error == nil {
		mark(notRandomHeading, "One trial says all that there is. It has an error but no variance, and cannot estimate that error: "+
			"only an exact value, or a run at a larger n, shows how many of its digits are right.")
	}
	if l.Replicates == 1 && !l.Deterministic && l.Error == nil && !l.StdError.Known() && !l.Warns(results.NoHits) && !l.Warns(results.ZeroVariance) {
		mark("no error", "The points of this method depend on one another, so one trial cannot show its error. Raise replicates.")
	}
	if l.baseline && l.VarianceRatio != nil && l.VarianceRatio.Basis == results.BasisWeights {
		mark(rareHeading, "These trials have too few hits to show their own variance. "+
			"The ratios use the variance that the best other method's draws imply for them, (E[w·g²]−I²)/n.")
	}
	if l.disputed = disputed(r, index, l); l.disputed {
		mark("disagreement", "These methods' estimates are further apart than chance explains, so at least one is wrong. "+
			"The usual cause is a proposal or a set of strata that misses part of the region that matters, which makes an estimate too small.")
	}
	l.marks = markList(marks)
	s.lines = append(s.lines, l)
}

const failedHeading, notRandomHeading, rareHeading = "failed", "not random", "rare event"

// disputed finds the disagreements that the biased warning cannot, for want of an exact value or a sound baseline.
func disputed(r *results.Results, index int, l line) bool {
	if !l.Sound() || l.Exact.Known() {
		return false
	}
	// A handful of trials gives too rough a standard error for a fixed multiple of it.
	multiple, size := 5.0, math.Abs(l.Estimate.Float64())
	if l.Replicates > 1 {
		multiple = stats.StudentCritical(1-1e-6, float64(l.Replicates-1))
	}
	// The rows of one point stand together.
	reach := len(r.Experiment.Methods) * len(r.Experiment.N)
	return slices.ContainsFunc(r.Rows[max(0, index-reach):min(len(r.Rows), index+reach)], func(other results.Row) bool {
		gap := math.Abs(l.Estimate.Float64() - other.Estimate.Float64())
		return other.Integrand == l.Integrand && other.N == l.N && other.Sound() &&
			gap > multiple*math.Hypot(l.StdError.Float64(), other.StdError.Float64())+1e-10*size && maps.Equal(other.Params, l.Params)
	})
}

// exactText writes the exact value to ten digits, or to those of the most precise estimate.
func (s *section) exactText() string {
	exact, count := s.integrand.Exact.Float64(), 10
	for _, l := range s.lines {
		if l.StdError.Float64() > 0 && !l.exact() {
			count = max(count, digits.Decade(exact, 17)-digits.Decade(l.StdError.Float64(), 2)+2)
		}
	}
	return digits.Short(exact, min(count, 16))
}

// exact reports whether the method leaves no error at all.
func (l line) exact() bool { return l.Warns(results.ZeroVariance) && l.StdError.Known() }

func (l line) paired() bool { return l.account.Paired }

// unclear reports whether a ratio's interval covers 1.
func unclear(ratio *results.Ratio) bool {
	return !(ratio.Low.Float64() > 1 || ratio.High.Float64() < 1)
}

// baselineOf returns the baseline's line at the budget and the point of l.
func (s *section) baselineOf(l line) line {
	if i := slices.IndexFunc(s.lines, func(other line) bool { return other.baseline && other.N == l.N && maps.Equal(other.Params, l.Params) }); i >= 0 {
		return s.lines[i]
	}
	return line{Row: &results.Row{}, account: &results.Account{}}
}
