package plotout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	nameLength = 30
	// thinnestBar, as a share of the panel, keeps the trials of a very good method visible.
	thinnestBar = 0.005
)

// trialsChart shows a histogram of each method's trials on one axis.
func trialsChart(s subject) *chart {
	names := s.lanes()
	values := s.frame(func(row *results.Row, values *extent) {
		for _, t := range row.Trials {
			values.include(t.Estimate.Float64())
		}
	})
	if !values.seen || s.experiment.Replicates < 2 {
		return nil
	}
	x := linearAxis("estimate of one trial", values, 0.05)

	c := &chart{}
	var p *panel
	c.sheet, p = lanePanel(x, names, 52, 78)
	scores := c.sheet.addLanePanel(axis{title: "the same, in its own SDs", low: -scoreReach, high: scoreReach, ticks: []plot.Tick{
		{Value: 0.125, Label: "−3"}, {Value: 0.5, Label: "0"}, {Value: 0.875, Label: "3"},
	}}, 0.63)
	for i, row := range s.rows {
		if left, right, counts := binTrials(row.Trials, x); counts != nil {
			p.histogram(methodColour(i), names, i, left, right, counts, slices.Max(counts))
		}
		scores.normalApproximation(row, names, i)
		scores.laneNote(names, i, spreadNote(row, x, s.remark(i)))
	}
	p.vertical(x.at(s.integrand.Exact.Float64()), referenceLine)
	size := "from " + digits.Count(s.rows[0].N) + " evaluations each"
	if s.experiment.Tolerance != nil {
		size = "each of which stopped at the tolerance, so that their costs differ"
	}
	c.Name, c.Title = "trials", "How far the trials scatter"
	c.Caption = fmt.Sprintf("A histogram of each method's %s estimates, %s. "+
		"The narrower it is, the more a single run can be trusted; SD is its standard deviation.%s "+
		"On the right each is stretched to the same width, under the normal curve on which the confidence intervals rely.",
		digits.Count(int64(s.experiment.Replicates)), size, s.exactNote())
	return c
}

// scoreReach is the range, in standard deviations each way, of the normal approximation.
const scoreReach = 4

// normalApproximation draws the standardized trials in a lane, under the normal density.
func (p *panel) normalApproximation(row *results.Row, names lanes, lane int) {
	if !(row.SD.Float64() > 0) || row.Warns(results.ZeroVariance) {
		return
	}
	scores := make([]results.Trial, len(row.Trials))
	for i, t := range row.Trials {
		scores[i].Estimate = results.NumberOf((t.Estimate.Float64()/2 - row.Estimate.Float64()/2) / row.SD.Float64() * 2)
	}
	left, right, counts := binTrials(scores, p.x)
	if counts == nil {
		return
	}
	// The count that a bin would have at the mode.
	peak := float64(len(scores)) * (right - left) * 2 * scoreReach / float64(len(counts)) / math.Sqrt(2*math.Pi)
	top := max(peak, slices.Max(counts))
	p.histogram(faded(methodColour(lane), 0xB0), names, lane, left, right, counts, top)
	var curve []point
	for z := -float64(scoreReach); z <= scoreReach; z += 0.125 {
		curve = append(curve, point{p.x.at(z), names.at(lane, laneFloor+laneRoom*peak/top*math.Exp(-z*z/2))})
	}
	p.line(draw.LineStyle{Color: ink, Width: 0.9}, curve...)
}

func spreadNote(row *results.Row, x axis, note string) string {
	if slices.ContainsFunc(row.Trials, func(t results.Trial) bool { return math.Abs(x.at(t.Estimate.Float64())-0.5) > 0.5 }) {
		note = strings.TrimPrefix(note+",\noff scale", ",\n")
	}
	switch {
	case row.Warns(results.ZeroVariance) && note == "":
		return "all the same"
	case !row.SD.Known():
		return note
	case note != "":
		note = "\n" + note
	}
	return "SD " + digits.Typeset(digits.Significant(row.SD.Float64(), 2)) + note
}

// binTrials counts the trials in equal bins between two positions on the axis.
func binTrials(trials []results.Trial, x axis) (left, right float64, counts []float64) {
	var positions []float64
	for _, t := range trials {
		if position := x.at(t.Estimate.Float64()); position >= 0 && position <= 1 {
			positions = append(positions, position)
		}
	}
	if len(positions) == 0 {
		return 0, 0, nil
	}
	slices.Sort(positions)
	first, span := positions[0], positions[len(positions)-1]-positions[0]
	width := max(thinnestBar, span/min(60, math.Ceil(3*math.Cbrt(float64(len(positions))))))
	// Estimates such as k/n lie on a grid. Bins of a whole number of its steps do not show false teeth.
	if step := gridStep(positions); step > 0 {
		width = max(math.Ceil(thinnestBar/step), math.Round(min(width, 0.04)/step)) * step
		first, span = first-step/2, span+step/2
	}
	counts = make([]float64, int(span/width)+1)
	for _, position := range positions {
		counts[min(len(counts)-1, int((position-first)/width))]++
	}
	if len(counts) == 1 {
		first += (span - width) / 2
	}
	return first, first + width*float64(len(counts)), counts
}

// gridStep returns the least gap between sorted positions, if at least a tenth of them repeat, and otherwise 0.
func gridStep(positions []float64) float64 {
	const same = 1e-9
	step, repeats := math.Inf(1), 0
	for i, position := range positions[1:] {
		if gap := position - positions[i]; gap < same {
			repeats++
		} else {
			step = min(step, gap)
		}
	}
	if 10*repeats < len(positions) || step > 0.1 {
		return 0
	}
	return step
}
