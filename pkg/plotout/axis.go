package plotout

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// axis maps data to positions from 0 to 1. gonum sees only those positions and ready-made ticks, because its own axes
// panic or hang on ranges that are empty, constant, huge, or not positive on a logarithmic scale.
//
// Ends are often halved before they are added or subtracted, lest the result overflow.
type axis struct {
	title string
	// low and high are logarithms to base 10, if log is set.
	low   float64
	high  float64
	log   bool
	ticks []plot.Tick
}

// extent is the range of the finite values that it has been shown.
type extent struct {
	low  float64
	high float64
	seen bool
}

func between(low, high float64) extent {
	return extent{low: low, high: high, seen: true}
}

func (e *extent) include(values ...float64) {
	for _, x := range values {
		switch {
		case !special.IsFinite(x):
		case e.seen:
			*e = between(min(e.low, x), max(e.high, x))
		default:
			*e = between(x, x)
		}
	}
}

func (e *extent) width() float64 {
	return e.high - e.low
}

// at returns the position of x, which lies outside 0 to 1 if x is out of range.
func (a axis) at(x float64) float64 {
	const farOutside = 10 // panels, from where a clipped line looks the same
	if a.log {
		x = special.Log10(x)
	}
	position := (x/2 - a.low/2) / (a.high/2 - a.low/2)
	return max(-farOutside, min(position, 1+farOutside))
}

// linearAxis covers the extent, with a margin on each side as a share of its width. Its labels stay short, for a
// common offset and power of ten go into its title.
func linearAxis(title string, e extent, margin float64) axis {
	const (
		// Under this share of their size, the labels would differ only after their fifth digit.
		needsOffset = 1e-5
		// Labels between these powers of ten are written in full.
		leastPlainPower    = -3
		greatestPlainPower = 4
	)
	middle := e.low/2 + e.high/2
	reach := visibleReach(middle, (e.high/2-e.low/2)*(1+2*margin))
	a := axis{title: title, low: max(middle-reach, -math.MaxFloat64), high: min(middle+reach, math.MaxFloat64)}

	offset := 0.0
	if reach < needsOffset*math.Abs(middle) {
		written := digits.Short(middle, digits.Magnitude(middle)-digits.Magnitude(reach))
		offset, _ = strconv.ParseFloat(written, 64) // it is a number
		a.title += less(written)
	}

	power := digits.Magnitude(max(math.Abs(a.low-offset), math.Abs(a.high-offset)))
	if power >= leastPlainPower && power <= greatestPlainPower {
		power = 0
	} else {
		a.title += ", in units of " + digits.PowerOfTen(power)
	}

	unit := math.Pow10(power)
	a.ticks = linearTicks((a.low-offset)/unit, (a.high-offset)/unit)
	return a
}

// visibleReach returns half the width of an axis. It gives some to values that are constant, up to rounding.
func visibleReach(middle, reach float64) float64 {
	const (
		rounding = 1e-13  // relative
		tiny     = 1e-305 // near the least that can still be divided into ticks
	)
	isConstant := reach <= rounding*math.Abs(middle) || reach < tiny
	if !isConstant {
		return reach
	}
	tenth := math.Abs(middle) / 10
	if tenth < tiny {
		return 1
	}
	return tenth
}

// less returns the end of a title that says that a number has been subtracted.
func less(number string) string {
	if size, isNegative := strings.CutPrefix(number, "-"); isNegative {
		return " + " + digits.Typeset(size)
	}
	return " − " + digits.Typeset(number)
}

// linearTicks are at the round numbers between the ends of an axis.
func linearTicks(low, high float64) []plot.Tick {
	const (
		mostSteps  = 7
		stepDigits = 3 // to which a step is rounded, lest 0.1 count as 0.0999…
	)
	step := roundStep((high - low) / mostSteps)
	decimals := max(0, -digits.Decade(step, stepDigits))

	var ticks []plot.Tick
	for k := math.Ceil(low / step); k*step <= high; k++ {
		text := strconv.FormatFloat(k*step+0, 'f', decimals, 64) // adding 0 turns −0 into 0
		ticks = append(ticks, plot.Tick{Value: (k*step - low) / (high - low), Label: digits.Typeset(text)})
	}
	return ticks
}

// roundMultiples of a power of ten are the numbers that ticks stand at.
var roundMultiples = []float64{1, 2, 5}

// roundStep returns the least round number that is at least x.
func roundStep(x float64) float64 {
	unit := math.Pow10(digits.Magnitude(x))
	for _, multiple := range roundMultiples {
		if multiple*unit >= x {
			return multiple * unit
		}
	}
	return 10 * unit
}

// logAxis covers an extent of positive numbers, with at most about maxTicks labels.
func logAxis(title string, e extent, margin, maxTicks float64) axis {
	const leastDecades = 0.7 // a factor of 5, which holds two ticks
	low := special.Log10(max(e.low, special.SmallestNormal))
	high := special.Log10(max(e.high, special.SmallestNormal))
	pad := max((high-low)*margin, (leastDecades-(high-low))/2)
	a := axis{title: title, low: low - pad, high: high + pad, log: true}

	decades := a.high - a.low
	stride := max(1, roundStep(decades/maxTicks))
	multiples := []float64{1}
	if float64(len(roundMultiples))*decades <= maxTicks {
		multiples = roundMultiples
	}

	for power := math.Floor(a.low/stride) * stride; power <= a.high; power += stride {
		for _, multiple := range multiples {
			position := (power + math.Log10(multiple) - a.low) / decades
			if position < 0 || position > 1 {
				continue
			}
			a.ticks = append(a.ticks, plot.Tick{Value: position, Label: a.logLabel(multiple, int(power))})
		}
	}
	return a
}

// logLabel writes multiple × 10^power: in full if the whole axis lies between 0.001 and 10,000.
func (a axis) logLabel(multiple float64, power int) string {
	isPlain := a.low > -3 && a.high < 4
	switch {
	case isPlain || power == 0:
		return digits.Short(multiple*math.Pow10(power), 1)
	case multiple != 1:
		return digits.Short(multiple, 1) + "×" + digits.PowerOfTen(power)
	}
	return digits.PowerOfTen(power)
}

// countingAxis has ticks at whole numbers only, as for the rows of a matrix. It runs from start to end, which may be
// downwards.
func countingAxis(title string, start, end float64) axis {
	const mostSteps = 10
	a := axis{title: title, low: start, high: end}
	step := max(1, roundStep(math.Abs(end/mostSteps-start/mostSteps)))
	first := math.Ceil(min(start, end) / step)
	for k := range mostSteps + 1 {
		value := (first + float64(k)) * step
		if value <= max(start, end) {
			a.ticks = append(a.ticks, plot.Tick{Value: a.at(value), Label: strconv.FormatFloat(value, 'f', 0, 64)})
		}
	}
	return a
}

// strips is an axis of equal horizontal bands, one for each name, from the top down.
type strips []string

// at returns the position that is height (0 to 1) above the floor of a strip.
func (s strips) at(strip int, height float64) float64 {
	return (float64(len(s)-1-strip) + height) / float64(len(s))
}

func (s strips) middle(strip int) float64 {
	return s.at(strip, 0.5)
}

func (s strips) axis() axis {
	var a axis
	for i, name := range s {
		a.ticks = append(a.ticks, plot.Tick{Value: s.middle(i), Label: name})
	}
	return a
}

// labelledAxis has a tick for each position from 1, with as much of its label as fits, or else its number.
func labelledAxis(title string, labels []string) axis {
	const (
		lettersAcross = 84 // of a panel
		mostLabels    = 8
	)
	a := axis{title: title, low: 0.5, high: float64(len(labels)) + 0.5}
	for i, label := range labels {
		text := strconv.Itoa(i + 1)
		if len(labels) <= mostLabels {
			text = shorten(label, lettersAcross/len(labels)-1)
		}
		a.ticks = append(a.ticks, plot.Tick{Value: a.at(float64(i + 1)), Label: text})
	}
	return a
}
