package plotout

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// nameLength is the usual room for a user's name, in columns.
const nameLength = 30

// subject is what one set of figures shows: every method's row for one integrand, at the largest budget and the last
// point of any sweep. A method goes by its index in rows, which also gives its colour.
type subject struct {
	experiment *results.Experiment
	integrand  results.Integrand
	rows       []*results.Row
	// timings are those of rows, or nil.
	timings []results.RowTiming
	// all has the integrand's rows at every budget and point.
	all   []*results.Row
	rates []results.Rate
}

func newSubject(r *results.Results, integrand results.Integrand) subject {
	s := subject{experiment: &r.Experiment, integrand: integrand, rates: r.Rates}
	var indices []int
	for i := range r.Rows {
		if r.Rows[i].Integrand == integrand.Name {
			s.all = append(s.all, &r.Rows[i])
			indices = append(indices, i)
		}
	}

	isTimed := r.Timing != nil && len(r.Timing.Rows) == len(r.Rows)
	for k, row := range s.all {
		if row.N != slices.Max(r.Experiment.N) || !s.atLastPoint(row.Params) {
			continue
		}
		s.rows = append(s.rows, row)
		if isTimed {
			s.timings = append(s.timings, r.Timing.Rows[indices[k]])
		}
	}
	return s
}

func (s subject) atLastPoint(params map[string]float64) bool {
	return maps.Equal(params, s.all[len(s.all)-1].Params)
}

// chartsOf returns those of some kinds that have anything to show.
func (s subject) chartsOf(kinds []func(subject) *chart) []*chart {
	var charts []*chart
	for _, chartOf := range kinds {
		c := chartOf(s)
		if c != nil {
			charts = append(charts, c)
		}
	}
	return charts
}

// withPoint adds the point of the sweep to the titles of some charts, and returns them.
func (s subject) withPoint(charts []*chart) []*chart {
	for _, c := range charts {
		c.Title = label.At(c.Title, s.rows[0].Params, s.rows[0].Labels)
	}
	return charts
}

// methodsWith returns those whose rows have something.
func (s subject) methodsWith(has func(*results.Row) bool) []int {
	var methods []int
	for method, row := range s.rows {
		if has(row) {
			methods = append(methods, method)
		}
	}
	return methods
}

// name is a method's, in at most limit columns.
func (s subject) name(method, limit int) string {
	return shorten(s.rows[method].Method, limit)
}

// methodPanel returns one of a grid of panels, under the method's name and any note.
func (s subject) methodPanel(method, columns int, note string) *panel {
	const (
		lettersAcross = 90 // of the whole sheet
		shortestName  = 10
	)
	if note != "" {
		note = " (" + note + ")"
	}
	room := max(shortestName, lettersAcross/columns-len(note))
	return &panel{title: s.name(method, room) + note, titleColour: methodColour(method)}
}

// strips has one for each method.
func (s subject) strips() strips {
	var names strips
	for method := range s.rows {
		names = append(names, s.name(method, nameLength))
	}
	return names
}

// frame returns the extent of the values that each row offers, and of the exact one. Rows that may well be far off
// are left out if they would flatten the rest.
func (s subject) frame(offer func(row *results.Row, to *extent)) extent {
	const flattening = 30 // times the width that the rest need
	isFarOff := func(kind caution.Kind) bool { return kind.FarOff }

	var all, credible extent
	for method, row := range s.rows {
		offer(row, &all)
		if !slices.ContainsFunc(caution.Of(row), isFarOff) && !s.isDeterministic(method) {
			offer(row, &credible)
		}
	}
	if !all.seen {
		return all
	}

	all.include(s.integrand.Exact.Float64())
	credible.include(s.integrand.Exact.Float64())
	if credible.width() > 0 && all.width() > flattening*credible.width() {
		return credible
	}
	return all
}

func (s subject) isDeterministic(method int) bool {
	return method < len(s.experiment.Methods) && s.experiment.Methods[method].Deterministic
}

// remark says in a few words why a method's row has little to show, and is empty for a row in good order.
func (s subject) remark(method int) string {
	if s.rows[method].Error != nil {
		return "failed"
	}
	for _, kind := range caution.Of(s.rows[method]) {
		if kind.Label != "" {
			return kind.Label
		}
	}
	if s.isDeterministic(method) {
		return "not random"
	}
	return ""
}

// exactNote ends the caption of a figure that has a line at the exact value, if there is one.
func (s subject) exactNote() string {
	if s.integrand.Exact.Known() {
		return " The dashed line is the exact value."
	}
	return ""
}

// percent writes a confidence level, or its complement, as it was typed.
func percent(level float64) string {
	const typedDigits = 6
	return digits.Percent(level, typedDigits)
}
