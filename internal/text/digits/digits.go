// Package digits writes numbers with only the digits that their error supports.
//
// The rule is that of a laboratory report: an error keeps two significant digits, and its number is rounded at the
// same place. So 1.648721 with the error 0.00123 is 1.6487 ± 0.0012. Numbers come out in the notation of a terminal,
// as -1.5e-9, and [Typeset] rewrites that for a page.
package digits

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Missing stands for a number that is undefined.
const Missing = "–"

// most is the number of significant digits shown where there is no error to go by.
const most = 13

// allDigits tell any two float64 values apart, so rounding to them changes nothing.
const allDigits = 17

// A number is written with a power of ten under 0.0001, and from a million up if its last digits would be padding.
const (
	leastPlainPower = -4
	longZeros       = 6
)

// Decade returns the power of ten of x's leading digit, once x is rounded to that many digits.
func Decade(x float64, digits int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent) // 0 for NaN and infinities, which have none
	return power
}

// Magnitude returns the power of ten of x's leading digit: 2 for 999, and -3 for 0.005.
func Magnitude(x float64) int {
	return Decade(x, allDigits)
}

// Significant rounds x to that many digits, in plain notation if that is short and in e notation otherwise.
func Significant(x float64, digits int) string {
	if !special.IsFinite(x) {
		return Missing
	}
	if x == 0 {
		return "0"
	}
	rounded := strconv.FormatFloat(x, 'e', digits-1, 64)
	power := Decade(x, digits)
	if power < leastPlainPower || power >= max(longZeros, digits) {
		mantissa, _, _ := strings.Cut(rounded, "e")
		return mantissa + "e" + strconv.Itoa(power)
	}
	x, _ = strconv.ParseFloat(rounded, 64)
	return strconv.FormatFloat(x, 'f', max(0, digits-1-power), 64)
}

var trailingZeros = regexp.MustCompile(`(\.\d*[1-9])0+(e|$)|\.0+(e|$)`)

// Short is Significant without trailing zeros, for numbers that are not measurements.
func Short(x float64, digits int) string {
	text := trailingZeros.ReplaceAllString(Significant(x, digits), "$1$2$3")
	kept := strings.TrimRight(text, "0")
	if len(text)-len(kept) >= longZeros {
		return Significant(x, len(strings.TrimPrefix(kept, "-"))) // 1e9, not 1000000000
	}
	return text
}

// exact reports whether an error is missing, or so small that x shows all its digits.
func exact(x, err float64) bool { return !(err > 0x1p-53*math.Abs(x)) || math.IsInf(err, 0) }

// Supported rounds x at the second significant digit of its error.
func Supported(x, err float64) string {
	if exact(x, err) {
		return Short(x, most)
	}
	last := Decade(err, 2) - 1
	if math.Abs(x) < math.Pow10(last)/2 {
		return "0"
	}
	digits := max(1, Magnitude(x)-last+1)
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return Significant(x, max(1, Decade(x, digits)-last+1)) // rounding up may have added a digit
}

// notation is how a number and its error are written: as multiples of 10^power, with so many decimals.
type notation struct {
	power    int
	decimals int
}

func notationOf(x, err float64) notation {
	last := Decade(err, 2) - 1 // the power of ten of the last digit shown
	power := max(Magnitude(x), Decade(err, 2))
	if x == 0 {
		power = Decade(err, 2)
	}
	if power >= -3 && last <= 0 {
		return notation{decimals: -last}
	}
	return notation{power: power, decimals: power - last}
}

func (n notation) mantissa(x float64) string {
	// It is scaled in two steps, since 10³²⁰ is no float64.
	firstStep := -n.power / 2
	secondStep := -n.power - firstStep
	text := strconv.FormatFloat(x*math.Pow10(firstStep)*math.Pow10(secondStep), 'f', n.decimals, 64)
	isZero := strings.Trim(text, "-0.") == ""
	if isZero {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// WithError writes "1.6487 ± 0.0012", or "(9.866 ± 0.016)e-10".
func WithError(x, err float64) string {
	return PlusMinus(Measurement(x, err))
}

// Measurement returns the parts of WithError: "9.866", "0.016" and "e-10". The power is empty if it is 0, and the
// error too if x has none to speak of.
func Measurement(x, err float64) (value, stdError, power string) {
	if !special.IsFinite(x) || exact(x, err) {
		return Short(x, most), "", ""
	}
	n := notationOf(x, err)
	if n.power != 0 {
		power = "e" + strconv.Itoa(n.power)
	}
	return n.mantissa(x), n.mantissa(err), power
}

// PlusMinus joins a value and its error, which are both multiples of a scale such as "e-10" or "%", or of none.
func PlusMinus(value, stdError, scale string) string {
	switch {
	case stdError == "":
		return value + scale
	case scale == "":
		return value + " ± " + stdError
	}
	return "(" + value + " ± " + stdError + ")" + scale
}

// Beside writes x in the notation that WithError gives an estimate, as for an end of its interval.
func Beside(x, estimate, err float64) string {
	if !special.IsFinite(x+estimate) || exact(estimate, err) || x == 0 {
		return Short(x, most)
	}
	n := notationOf(estimate, err)
	if n.power == 0 {
		return n.mantissa(x)
	}
	return n.mantissa(x) + "e" + strconv.Itoa(n.power)
}

// Percent writes a share as a percentage with that many significant digits.
func Percent(share float64, digits int) string {
	if !special.IsFinite(share) {
		return Missing
	}
	return Short(100*share, digits) + "%"
}

// RoundedUp returns the least whole number of two significant digits that is at least count, so that an advised count
// is enough.
func RoundedUp(count float64) float64 {
	unit := math.Pow10(max(0, Magnitude(count)-1))
	return math.Ceil(count/unit) * unit
}

// Count writes a whole number with commas between thousands.
func Count(n int64) string {
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

var (
	eNotation    = regexp.MustCompile(`([\d)])e([+-]?)0*(\d+)\b`)
	longInteger  = regexp.MustCompile(`(^|[\s(\[-])\d{5,15}\b`)
	leadingMinus = regexp.MustCompile(`(^|[\s(\[])-(\d)`)
	superscripts = strings.NewReplacer("+", "", "-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴",
		"5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
)

// Typeset rewrites the numbers in text for a page: −1.2×10⁻⁹ for -1.2e-9, and 52,000 for 52000.
func Typeset(text string) string {
	text = eNotation.ReplaceAllStringFunc(text, func(match string) string {
		parts := eNotation.FindStringSubmatch(match)
		return parts[1] + "×10" + superscripts.Replace(parts[2]+parts[3])
	})
	text = longInteger.ReplaceAllStringFunc(text, func(match string) string {
		lead := strings.TrimRight(match, "0123456789")
		whole, _ := strconv.ParseInt(match[len(lead):], 10, 64) // it is all digits
		return lead + Count(whole)
	})
	return leadingMinus.ReplaceAllString(text, "$1−$2")
}

// PowerOfTen writes 10⁻⁹.
func PowerOfTen(power int) string { return "10" + superscripts.Replace(strconv.Itoa(power)) }

// Ratio writes a ratio and the ends of its interval with the digits that the interval supports, and at least two.
func Ratio(value, low, high float64) (valueText, lowText, highText string) {
	const narrow = 0.2 // the relative width under which a third digit means something
	digits := 2
	width := (high - low) / value
	if width > 0 && width < narrow {
		digits = min(most, 1-Magnitude(width/2))
	}
	return Significant(value, digits), Significant(low, digits), Significant(high, digits)
}
