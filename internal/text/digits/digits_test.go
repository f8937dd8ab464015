package digits

import (
	"math"
	"testing"
)

func TestFormats(t *testing.T) {
	nan := math.NaN()
	ratio := func(value, low, high float64) string {
		valueText, lowText, highText := Ratio(value, low, high)
		return valueText + "; " + lowText + " to " + highText
	}
	for _, c := range []struct{ got, want string }{
		{WithError(1.648721, 0.00123), "1.6487 ± 0.0012"},
		{WithError(1.648721, 0.000996), "1.6487 ± 0.0010"},
		{WithError(9.8659e-10, 1.62e-12), "(9.866 ± 0.016)e-10"},
		{WithError(-123456.7, 2345), "(-1.235 ± 0.023)e5"},
		{WithError(-0.00001, 0.02), "0.000 ± 0.020"},
		{WithError(0, 3e-9), "(0.0 ± 3.0)e-9"},
		{WithError(1e9+0.12345, 0.00053), "1000000000.12345 ± 0.00053"},
		{WithError(4.9e-308, 2e-310), "(4.900 ± 0.020)e-308"},
		{WithError(1.5e308, 2e306), "(1.500 ± 0.020)e308"},
		{WithError(1.0000000000000002, 0), "1"},
		{WithError(nan, 1), Missing},
		{Supported(9.99996, 0.001), "10.0000"},
		{Supported(0.0004, 0.1), "0"},
		{Supported(-0.0312, 0.1), "-0.03"},
		{Significant(99.96, 3), "100"},
		{Significant(1234567, 2), "1.2e6"},
		{Significant(0.00001, 2), "1.0e-5"},
		{Short(100, 5), "100"},
		{Short(2.5e-9, 5), "2.5e-9"},
		{Percent(0.95, 6), "95%"},
		{Count(-123456), "-123,456"},
		{Typeset("-1.2e-9 to (3 ± 1)e+05 in no-hits"), "−1.2×10⁻⁹ to (3 ± 1)×10⁵ in no-hits"},
		{ratio(30.93, 23.4, 40.9), "31; 23 to 41"},
		{ratio(1.0312, 1.011, 1.052), "1.03; 1.01 to 1.05"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
