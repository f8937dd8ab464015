package render

import (
	"strings"
	"testing"
)

func TestAValueKeepsItsMeaningInAFormula(t *testing.T) {
	const (
		negative = "−1.5"
		tiny     = "5×10⁻¹⁰"
		sum      = "1 ± 2"
		plain    = "0.5"
	)
	for _, c := range []struct {
		formula, cell string
		want          bool
	}{
		{`$2\,V$`, negative, true}, {`$\betaV$`, negative, true}, {`$a - V$`, negative, true},
		{`$(a)V$`, negative, true},
		{`${V}^2$`, negative, true}, {`$\mathbf{V}^2$`, negative, true}, {`$a \cdot \mathbf{V}$`, negative, true},
		{`$1/\,V$`, tiny, true}, {`$1/{V}$`, tiny, true}, {`$1 \div V$`, tiny, true}, {`$V^2$`, tiny, true},
		{`$3 V$`, plain, true}, {`$V\,x$`, sum, true}, {`$V \times 2$`, sum, true},

		{`$x = V$`, negative, false}, {`$x \approx V$`, sum, false}, {`$\frac{1}{V}$`, negative, false},
		{`$\sqrt{V}$`, sum, false},
		{`$e^{V}$`, negative, false}, {`$[V, 2]$`, negative, false}, {`$\text{it is } V$`, negative, false},
		{`$V x$`, negative, false},
		{`$V^2$`, plain, false}, {`$2 \cdot V$`, tiny, false}, {`$x = \mathbf{V}$`, negative, false},
		{`$V\text{ m}$`, sum, false},
	} {
		before, after, _ := strings.Cut(c.formula, "V")
		left, right := neighboursInMaths(before, after)
		if needsBrackets(left, c.cell, right) != c.want {
			t.Errorf("%s in %s: brackets should be %v", c.cell, c.formula, c.want)
		}
	}
}

func TestAValueKeepsItsMeaningInProse(t *testing.T) {
	for sentence, want := range map[string]bool{"1/V": true, "V^2^": true, "V²": true, "it is V or": false, "V^[a note]": false} {
		before, after, _ := strings.Cut(sentence, "V")
		left, right := neighboursInProse(before, after)
		if needsBrackets(left, "5×10⁻¹⁰", right) != want {
			t.Errorf("in %s, brackets should be %v", sentence, want)
		}
	}
}
