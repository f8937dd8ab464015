// Package plotout draws the figures of a result as PNG, SVG or PDF images, with gonum/plot.
package plotout

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// Figure is one image with the words that go with it.
type Figure struct {
	// Name is safe as a file name, and has no extension.
	Name string
	// Integrand names the integrand that the figure is about, or the long curve, unless it is of a Histogram or is a Plot of the file's own.
	Integrand string
	Histogram bool
	Plot      bool
	// Title says in a line what the figure shows.
	Title string
	// Description gives its axes and labels, for those who cannot see it.
	Description string
	// Caption says how to read it.
	Caption string
	PNG     []byte

	drawing *sheet
}

// maxIntegrands bounds the integrands that get figures.
const maxIntegrands = 12

// subject is what one set of figures shows: every method's row for one integrand, at the largest budget and the last point of any sweep.
type subject struct {
	experiment *results.Experiment
	integrand  results.Integrand
	rows       []*results.Row // in the order of experiment.Methods, which gives the colours
	all        []*results.Row // of the integrand
	rates      []results.Rate
	timings    []results.RowTiming // of rows, or nil
}

// chart is a figure that is laid out but not yet drawn.
type chart struct {
	Figure
	sheet sheet
}

// Figures draws the figures that apply to the results, for each of the first twelve integrands or curves, and each plot and histogram.
func Figures(r *results.Results) ([]Figure, error) { return drawAll(Layout(r)) }

// Layout returns the same figures without their PNG, which takes nearly all of the time.
func Layout(r *results.Results) (figures []Figure) {
	for _, c := range layOut(r) {
		c.Description, c.drawing = c.sheet.describe(), &c.sheet
		figures = append(figures, c.Figure)
	}
	return figures
}

func layOut(r *results.Results) (charts []*chart) {
	for _, p := range r.Plots {
		if c := describedChart(p.Chart, 0); c != nil {
			c.Plot, charts = true, append(charts, c)
		}
	}
	integrands := slices.DeleteFunc(slices.Clone(r.Experiment.Integrands), func(of results.Integrand) bool { return of.Length > label.ShortCurve && of.Element > 1 })
	for i, integrand := range integrands[:min(len(integrands), maxIntegrands)] {
		s := newSubject(r, integrand)
		if len(s.rows) == 0 {
			continue
		}
		if integrand.Length > label.ShortCurve {
			charts = append(charts, curveCharts(r, s, i)...)
			continue
		}
		own := sweepCharts(s)
		s.integrand.Exact = s.rows[0].Exact
		for _, chartOf := range []func(subject) *chart{ratesChart, placementChart, runningChart, trialsChart, ratiosChart, efficiencyChart, coverageChart} {
			if c := chartOf(s); c != nil {
				c.Title, own = label.At(c.Title, s.rows[0].Params, s.rows[0].Labels), append(own, c)
			}
		}
		for _, c := range own {
			if len(integrands) > 1 {
				c.Name, c.Title = fmt.Sprintf("%s-%d", c.Name, i+1), c.Title+": "+integrand.Name
			}
		}
		for _, c := range ownCharts(s) {
			c.Title, own = label.At(c.Title, s.rows[0].Params, s.rows[0].Labels), append(own, c)
		}
		for _, c := range own {
			c.Integrand, charts = integrand.Name, append(charts, c)
		}
	}
	for i, h := range r.Histograms {
		if c := histogramChart(h, i); c != nil {
			c.Histogram, c.Title, charts = true, label.At(c.Title, h.Params, h.Labels), append(charts, c)
		}
	}
	return charts
}

// curveCharts are the figure of a long curve and, if it comes first, those of the methods.
func curveCharts(r *results.Results, s subject, index int) (charts []*chart) {
	if c := vectorChart(r, s.integrand); c != nil {
		c.Name, charts = fmt.Sprint("curve-", index+1), append(charts, c)
	}
	for _, c := range ownCharts(s) {
		c.Title, c.Integrand, charts = label.At(c.Title, s.rows[0].Params, s.rows[0].Labels), s.integrand.Curve, append(charts, c)
	}
	return charts
}

func drawAll(figures []Figure) ([]Figure, error) {
	faults := make([]error, len(figures))
	var group sync.WaitGroup
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, f := range figures {
		turns <- struct{}{}
		group.Go(func() {
			defer func() { <-turns }()
			figures[i].PNG, faults[i] = f.Draw("png")
		})
	}
	group.Wait()
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return figures, nil
}

func newSubject(r *results.Results, integrand results.Integrand) subject {
	s := subject{experiment: &r.Experiment, integrand: integrand, rates: r.Rates}
	for i, row := range r.Rows {
		if row.Integrand == integrand.Name {
			s.all = append(s.all, &r.Rows[i])
		}
	}
	for i, row := range r.Rows {
		if row.Integrand == integrand.Name && row.N == slices.Max(r.Experiment.N) && s.atLastPoint(row.Params) {
			if s.rows = append(s.rows, &r.Rows[i]); r.Timing != nil && len(r.Timing.Rows) == len(r.Rows) {
				s.timings = append(s.timings, r.Timing.Rows[i])
			}
		}
	}
	return s
}

// name is a method's, in at most limit characters.
func (s subject) name(method, limit int) string {
	return shorten(s.rows[method].Method, limit)
}

// methodPanel returns one of a grid of panels, under the method's name and any note.
func (s subject) methodPanel(method, columns int, note string) *panel {
	if note != "" {
		note = " (" + note + ")"
	}
	return &panel{title: s.name(method, max(10, 90/columns-len(note))) + note, titleColour: methodColour(method)}
}

func (s subject) lanes() (names lanes) {
	for i := range s.rows {
		names = append(names, s.name(i, nameLength))
	}
	return names
}

func (s subject) atLastPoint(params map[string]float64) bool {
	return maps.Equal(params, s.all[len(s.all)-1].Params)
}

func farOff(k caution.Kind) bool { return k.FarOff }

// frame returns the extent of the values that each row offers, and of the exact
// one. Rows that may well be far off are left out if they would flatten the rest.
func (s subject) frame(offer func(row *results.Row, to *extent)) extent {
	var all, credible extent
	for i, row := range s.rows {
		if offer(row, &all); !slices.ContainsFunc(caution.Of(row), farOff) && !s.deterministic(i) {
			offer(row, &credible)
		}
	}
	if !all.seen {
		return all
	}
	all.include(s.integrand.Exact.Float64())
	credible.include(s.integrand.Exact.Float64())
	if width := credible.high - credible.low; width > 0 && all.high-all.low > 30*width {
		return credible
	}
	return all
}

func (s subject) deterministic(method int) bool {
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
	if s.deterministic(method) {
		return "not random"
	}
	return ""
}
