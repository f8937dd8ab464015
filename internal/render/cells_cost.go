package render

import (
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file rounds the figures of what a row costs: its time, and the n that an accuracy would take.

func efficiencyCell(l line) doc.Cell {
	if l.isBaseline || l.timing.Efficiency == nil {
		return doc.Missing()
	}
	return significant(l.timing.Efficiency.Value, roughDigits)
}

func timeCell(l line) doc.Cell {
	return durationCell(l.timing.CPUSeconds)
}

// In seconds.
const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	year   = 365.25 * day
)

// timeUnits ascend. Each serves from its threshold on, and both that and its length are in seconds.
var timeUnits = []struct {
	threshold float64
	length    float64
	name      string
}{
	{0, 1e-6, "µs"},
	{1e-4, 1e-3, "ms"},
	{0.1, 1, "s"},
	{100, minute, "min"},
	{100 * minute, hour, "h"},
	{2 * day, day, "days"},
	{2 * year, year, "years"},
}

func durationCell(seconds results.Number) doc.Cell {
	if !seconds.Known() {
		return doc.Missing()
	}
	unit := timeUnits[0]
	for _, larger := range timeUnits {
		if seconds.Float64() >= larger.threshold {
			unit = larger
		}
	}
	return plain(digits.Significant(seconds.Float64()/unit.length, roughDigits) + " " + unit.name)
}

// roughNeeded is the relative error from which the n needed is shown with its upper end, which is then over half as
// much again.
const roughNeeded = 0.25

func neededCell(l line) doc.Cell {
	if l.Needed == nil {
		return doc.Missing()
	}

	n := l.Needed.N.Float64()
	stdError := l.Needed.MCSE.Float64()
	upper := roundedUp(n + stats.NormalCritical*stdError)
	isRough := stdError > roughNeeded*n
	switch {
	case !isRough:
		return asUpperBound(l, plain(roundedUp(n)))
	case l.Needed.AtMost:
		return asUpperBound(l, plain(upper))
	}
	return doc.Cell{Value: roundedUp(n), Remark: "or up to " + upper}
}

func neededTimeCell(l line) doc.Cell {
	return asUpperBound(l, durationCell(l.timing.NeededSeconds))
}

func roundedUp(count float64) string {
	return digits.Short(digits.RoundedUp(count), roughDigits)
}

// asUpperBound says "at most" before a cost, if the line's error may fall faster than was assumed for that.
func asUpperBound(l line, cost doc.Cell) doc.Cell {
	if l.Needed != nil && l.Needed.AtMost && !cost.IsMissing() {
		cost.Value = "at most " + cost.Value
	}
	return cost
}
