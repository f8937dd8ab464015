package plotout

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// axis maps data to positions from 0 to 1. gonum sees only those positions and
// ready-made ticks, because its own axes panic or hang on ranges that are empty,
// constant, huge, or not positive on a logarithmic scale.
type axis struct {
	title     string
	low, high float64 // logarithms to base 10, if log
	log       bool
	ticks     []plot.Tick
}

// extent is the range of the finite values that it has been shown.
type extent struct {
	low, high float64
	seen      bool
}

func (e *extent) include(values ...float64) {
	for _, x := range values {
		switch {
		case !special.IsFinite(x):
		case e.seen:
			e.low, e.high = min(e.low, x), max(e.high, x)
		default:
			*e = extent{x, x, true}
		}
	}
}

// at returns the position of x, which lies outside 0 to 1 if x is out of range.
func (a axis) at(x float64) float64 {
	if a.log {
		x = special.Log10(x)
	}
	position := (x/2 - a.low/2) / (a.high/2 - a.low/2) // halved, lest the width overflow
	return max(-10, min(position, 11))
}

// linearAxis covers the extent, with a margin on each side as a share of its width.
func linearAxis(title string, e extent, margin float64) axis {
	middle, reach := e.low/2+e.high/2, (e.high/2-e.low/2)*(1+2*margin)
	if reach <= 1e-13*math.Abs(middle) || reach < 1e-305 { // constant, up to rounding
		if reach = math.Abs(middle) / 10; reach < 1e-305 {
			reach = 1
		}
	}
	a := axis{title: title, low: max(middle-reach, -math.MaxFloat64), high: min(middle+reach, math.MaxFloat64)}

	// Labels stay short by moving a common offset and power of ten into the title.
	offset := 0.0
	if reach < 1e-5*math.Abs(middle) {
		written := digits.Short(middle, digits.Decade(middle, 17)-digits.Decade(reach, 17))
		offset, _ = strconv.ParseFloat(written, 64)
		if magnitude, negative := strings.CutPrefix(written, "-"); negative {
			a.title += " + " + digits.Typeset(magnitude)
		} else {
			a.title += " − " + digits.Typeset(magnitude)
		}
	}
	power := digits.Decade(max(math.Abs(a.low-offset), math.Abs(a.high-offset)), 17)
	if power >= -3 && power <= 4 {
		power = 0
	} else {
		a.title += ", in units of " + digits.PowerOfTen(power)
	}
	unit := math.Pow10(power)
	low, high := (a.low-offset)/unit, (a.high-offset)/unit
	step := roundStep((high - low) / 7)
	decimals := max(0, -digits.Decade(step, 3))
	for k := math.Ceil(low / step); k*step <= high; k++ {
		text := digits.Typeset(strconv.FormatFloat(k*step+0, 'f', decimals, 64))
		a.ticks = append(a.ticks, plot.Tick{Value: (k*step - low) / (high - low), Label: text})
	}
	return a
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	unit := math.Pow10(digits.Decade(x, 17))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*unit >= x {
			return multiple * unit
		}
	}
	return 10 * unit
}

// logAxis covers an extent of positive numbers, with at most about maxTicks labels.
func logAxis(title string, e extent, margin, maxTicks float64) axis {
	low, high := special.Log10(max(e.low, special.SmallestNormal)), special.Log10(max(e.high, special.SmallestNormal))
	pad := max((high-low)*margin, (0.7-(high-low))/2)
	a := axis{title: title, low: low - pad, high: high + pad, log: true}
	stride, multiples := max(1, roundStep((a.high-a.low)/maxTicks)), []float64{1}
	if 3*(a.high-a.low) <= maxTicks {
		multiples = []float64{1, 2, 5}
	}
	plain := a.low > -3 && a.high < 4
	for power := math.Floor(a.low/stride) * stride; power <= a.high; power += stride {
		for _, multiple := range multiples {
			position := (power + math.Log10(multiple) - a.low) / (a.high - a.low)
			text := digits.PowerOfTen(int(power))
			switch {
			case position < 0 || position > 1:
				continue
			case plain || power == 0:
				text = digits.Short(multiple*math.Pow10(int(power)), 1)
			case multiple != 1:
				text = digits.Short(multiple, 1) + "×" + text
			}
			a.ticks = append(a.ticks, plot.Tick{Value: position, Label: text})
		}
	}
	return a
}

// lanes is an axis of equal bands, one for each name, from the top down.
type lanes []string

// at returns the position that is height (0 to 1) above the floor of a lane.
func (l lanes) at(lane int, height float64) float64 {
	return (float64(len(l)-1-lane) + height) / float64(len(l))
}

func (l lanes) axis() (a axis) {
	for i, name := range l {
		a.ticks = append(a.ticks, plot.Tick{Value: l.at(i, 0.5), Label: name})
	}
	return a
}

// labelledAxis has a tick for each position from 1, with as much of its label as fits.
func labelledAxis(title string, labels []string) axis {
	const letters = 84 // across a panel
	a := axis{title: title, low: 0.5, high: float64(len(labels)) + 0.5}
	for i, text := range labels {
		if text = shorten(text, letters/len(labels)-1); len(labels) > 8 {
			text = strconv.Itoa(i + 1)
		}
		a.ticks = append(a.ticks, plot.Tick{Value: a.at(float64(i + 1)), Label: text})
	}
	return a
}
