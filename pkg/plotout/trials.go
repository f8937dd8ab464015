package plotout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// thinnestBar, as a share of the panel, keeps the trials of a very good method visible.
	thinnestBar = 0.005
	// scoreReach is the range, in standard deviations each way, of the normal approximation.
	scoreReach = 4
)

var scoreAxis = axis{
	title: "the same, in its own SDs",
	low:   -scoreReach,
	high:  scoreReach,
	ticks: []plot.Tick{{Value: 0.125, Label: "−3"}, {Value: 0.5, Label: "0"}, {Value: 0.875, Label: "3"}},
}

// trialsChart shows a histogram of each method's trials on one axis, and beside that each in its own units.
func trialsChart(s subject) *chart {
	values := s.frame(func(row *results.Row, values *extent) { values.include(trialEstimates(row)...) })
	hasSeveralTrials := func(row *results.Row) bool { return row.Replicates > 1 }
	if !values.seen || !slices.ContainsFunc(s.rows, hasSeveralTrials) {
		return nil
	}

	names := s.strips()
	x := linearAxis("estimate of one trial", values, 0.05)
	grid, estimates := stripSheet(x, names, 52, 78)
	scores := grid.addStripPanel(scoreAxis, 0.63)
	for method, row := range s.rows {
		b := binned(trialEstimates(row), x)
		if b.counts != nil {
			estimates.histogram(methodColour(method), names, method, b, slices.Max(b.counts))
		}
		scores.normalApproximation(row, names, method)
		scores.stripNote(names, method, spreadNote(row, x, s.remark(method)))
	}
	estimates.vertical(x.at(s.integrand.Exact.Float64()), referenceLine)

	size := "from " + plural.Count(s.rows[0].N, "evaluation") + " each"
	if s.experiment.Tolerance != nil {
		size = "each of which stopped at the tolerance, so that their costs differ"
	}
	c := newChart("trials", "How far the trials scatter", grid)
	c.Caption = fmt.Sprintf("A histogram of each method's %s, %s.%s "+
		"On the right each is standardized, under the normal curve.",
		plural.Count(s.experiment.Replicates, "estimate"), size, s.exactNote())
	return c
}

func trialEstimates(row *results.Row) []float64 {
	estimates := make([]float64, len(row.Trials))
	for i, trial := range row.Trials {
		estimates[i] = trial.Estimate.Float64()
	}
	return estimates
}

// normalApproximation draws the standardized trials in a method's strip, under the normal density.
func (p *panel) normalApproximation(row *results.Row, names strips, method int) {
	hasSpread := row.SD.Float64() > 0
	if !hasSpread || row.Warns(results.ZeroVariance) {
		return
	}
	scores := trialEstimates(row)
	for i, estimate := range scores {
		scores[i] = (estimate/2 - row.Estimate.Float64()/2) / row.SD.Float64() * 2 // halved, lest it overflow
	}
	b := binned(scores, p.x)
	if b.counts == nil {
		return
	}

	// The count that a bin would have at the mode: the trials, times the bin's width in SDs, times the density there.
	peak := float64(len(scores)) * (b.right - b.left) * 2 * scoreReach / float64(len(b.counts)) / math.Sqrt(2*math.Pi)
	top := max(peak, slices.Max(b.counts))
	p.histogram(faded(methodColour(method), 0xB0), names, method, b, top)

	const step = 0.125
	var bell []point
	for z := -float64(scoreReach); z <= scoreReach; z += step {
		height := stripFloor + stripRoom*peak/top*math.Exp(-z*z/2)
		bell = append(bell, point{p.x.at(z), names.at(method, height)})
	}
	p.line(solid(ink, 0.9), bell...)
}

// spreadNote gives a row's SD, any remark, and whether some of its trials are off the axis.
func spreadNote(row *results.Row, x axis, remark string) string {
	var remarks []string
	if remark != "" {
		remarks = append(remarks, remark)
	}
	isOffScale := func(estimate float64) bool { return math.Abs(x.at(estimate)-0.5) > 0.5 }
	if slices.ContainsFunc(trialEstimates(row), isOffScale) {
		remarks = append(remarks, "off scale")
	}
	note := strings.Join(remarks, ",\n")

	sd := "SD " + digits.Typeset(digits.Significant(row.SD.Float64(), 2))
	switch {
	case row.Warns(results.ZeroVariance) && note == "":
		return "all the same"
	case !row.SD.Known():
		return note
	case note == "":
		return sd
	}
	return sd + "\n" + note
}

// binned counts those of some values that lie on an axis. It has no counts if none does.
func binned(values []float64, x axis) bins {
	const (
		mostBins      = 60
		widestGridBin = 0.04
	)
	var positions []float64
	for _, value := range values {
		position := x.at(value)
		if position >= 0 && position <= 1 {
			positions = append(positions, position)
		}
	}
	if len(positions) == 0 {
		return bins{}
	}
	slices.Sort(positions)

	left := positions[0]
	span := positions[len(positions)-1] - left
	binCount := min(mostBins, math.Ceil(3*math.Cbrt(float64(len(positions)))))
	width := max(thinnestBar, span/binCount)

	// Estimates such as k/n lie on a grid. Bins of a whole number of its steps do not show false teeth.
	step := gridStep(positions)
	if step > 0 {
		width = max(math.Ceil(thinnestBar/step), math.Round(min(width, widestGridBin)/step)) * step
		left -= step / 2
		span += step / 2
	}

	counts := make([]float64, int(span/width)+1)
	for _, position := range positions {
		counts[min(len(counts)-1, int((position-left)/width))]++
	}
	if len(counts) == 1 { // the one bar stands over the middle of its values
		left += (span - width) / 2
	}
	return bins{left: left, right: left + width*float64(len(counts)), counts: counts}
}

// gridStep returns the least gap between sorted positions, if at least a tenth of them repeat, and otherwise 0.
func gridStep(positions []float64) float64 {
	const (
		same     = 1e-9
		coarsest = 0.1 // a grid with longer steps has a bar for each of its points anyway
	)
	step := math.Inf(1)
	repeats := 0
	for i := 1; i < len(positions); i++ {
		gap := positions[i] - positions[i-1]
		if gap < same {
			repeats++
		} else {
			step = min(step, gap)
		}
	}
	if 10*repeats < len(positions) || step > coarsest {
		return 0
	}
	return step
}
