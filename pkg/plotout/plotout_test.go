package plotout

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

func figuresOf(t *testing.T, text string) []Figure {
	t.Helper()
	r := runtest.Run(t, text)
	figures, err := Figures(r)
	if err != nil {
		t.Fatal(err)
	}
	return figures
}

// inked counts the pixels of a colour, and gives their mean distance from the left edge as a share of the width.
func inked(t *testing.T, figure Figure, want color.NRGBA) (count int, across float64) {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(figure.PNG))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for y := range size.Y {
		for x := range size.X {
			if color.NRGBAModel.Convert(picture.At(x, y)) == want {
				count++
				across += float64(x) / float64(size.X)
			}
		}
	}
	return count, across / float64(count)
}

func TestEachMethodIsDrawnWhereItBelongs(t *testing.T) {
	t.Parallel()
	var names []string
	for _, figure := range figuresOf(t, `integrand = "x > 6"
method = "importance"
target = { x = "normal(0, 1)" }
proposal = { x = "normal(6, 1)" }`) {
		names = append(names, figure.Name)
		// In every figure plain is on the left: it draws near 0, estimates 0 and has the ratio 1.
		plainInk, plain := inked(t, figure, methodColour(0))
		importanceInk, importance := inked(t, figure, methodColour(1))
		const (
			leastInk = 100  // pixels, for a method to count as drawn
			leastGap = 0.25 // by which importance must lie to the right of plain
		)
		if plainInk < leastInk || importanceInk < leastInk || importance-plain < leastGap {
			t.Errorf("%s: %d pixels of plain at %.2f, and %d of importance at %.2f", figure.Name, plainInk, plain,
				importanceInk, importance)
		}
	}
	if !slices.Equal(names, []string{"draws", "running", "trials", "ratios", "efficiency"}) {
		t.Errorf("the figures are %v", names)
	}
}

// For exp(x) under a standard normal law the ideal proposal is normal(1, 1), also beside a method that has another
// ideal.
func TestTheIdealProposal(t *testing.T) {
	t.Parallel()
	figures := figuresOf(t, `n = 512
integrand = "exp(x)"
method = ["importance", "self-normalized"]
target = { x = "normal(0, 1)" }
proposal = { x = "normal(0.5, 1.5)" }`)
	d := figures[0].Description
	namesIdeal := strings.Contains(d, "ideal proposal: target × |integrand|;")
	mentionsOtherIdeal := strings.Contains(figures[0].Caption, "less their mean where")
	if !namesIdeal || !mentionsOtherIdeal {
		t.Errorf("the figure shows %s", d)
	}
}

func TestAwkwardValuesStillDraw(t *testing.T) {
	for i, c := range []struct {
		integrand     string
		n, replicates int
	}{
		{"0", 100, 5}, {"7", 100, 5}, {"1e307 * x", 100, 5}, {"1e-305 * x", 100, 5}, {"-1e12 + x", 100, 5},
		{"exp(40 * x)", 100, 50}, {"x", 2, 1}, {"x > 0", 2, 100},
	} {
		t.Run(c.integrand, func(t *testing.T) {
			if i%4 != 2 {
				suite.Long(t)
			}
			t.Parallel()
			figures := figuresOf(t, fmt.Sprintf(`integrand = %q
n = %d
replicates = %d
method = ["antithetic", "stratified", "importance", { name = "fails", kind = "plain", integrand = "0/0" }]
target = { x = "normal(0, 1)" }
proposal = { x = "cauchy(0, 1)" }`, c.integrand, c.n, c.replicates))
			i := slices.IndexFunc(figures, func(f Figure) bool { return f.Name == "running" })
			if i < 0 {
				t.Fatal("there is no running estimate")
			}
			count, _ := inked(t, figures[i], methodColour(2))
			if count < 100 {
				t.Errorf("stratified has %d pixels", count)
			}
		})
	}
}

func TestAxisLabels(t *testing.T) {
	for _, c := range []struct {
		axis axis
		want string
	}{
		{linearAxis("y", extent{-1, 2.1, true}, 0), "y: −1.0 −0.5 0.0 0.5 1.0 1.5 2.0"},
		{linearAxis("y", extent{0, 1.05e-9, true}, 0), "y, in units of 10⁻⁹: 0.0 0.2 0.4 0.6 0.8 1.0"},
		{linearAxis("y", extent{1e9 - 0.025, 1e9 + 0.025, true}, 0), "y − 1×10⁹: −0.02 −0.01 0.00 0.01 0.02"},
		{linearAxis("y", extent{0, 0, true}, 0), "y: −1.0 −0.5 0.0 0.5 1.0"},
		{linearAxis("y", extent{-math.MaxFloat64, math.MaxFloat64, true}, 0.1), "y, in units of 10³⁰⁸: −1 0 1"},
		{logAxis("r", extent{1, 60, true}, 0, 9), "r: 1 2 5 10 20 50"},
		{logAxis("r", extent{1e-3, 1e9, true}, 0, 9), "r: 10⁻² 1 10² 10⁴ 10⁶ 10⁸"},
	} {
		labels := []string{c.axis.title + ":"}
		for _, tick := range c.axis.ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestStudyFiguresSurviveAwkwardValues(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	var names []string
	for _, figure := range figuresOf(t, `n = [16, 64]
replicates = 3
integrand = "a * u^b"
exact = "a / (1 + b)"
method = ["antithetic", "gauss", { name = "fails", kind = "plain", integrand = "log(-u)" }]
sweep = { a = [0, 1e-300, -1, 1e150], b = [0, 2] }
target = { u = "uniform(0, 1)" }`) {
		names = append(names, figure.Name)
		count, _ := inked(t, figure, methodColour(0))
		if count < 50 && figure.Name != "pairs" { // that is antithetic's own
			t.Errorf("%s has %d pixels of plain", figure.Name, count)
		}
	}
	want := []string{"sweep-estimate", "sweep-variance", "sweep-error", "rates"}
	if len(names) < len(want) || !slices.Equal(names[:len(want)], want) {
		t.Errorf("the figures are %v", names)
	}
}

func FuzzStoredFigures(f *testing.F) {
	runtest.FuzzStored(f, func(t *testing.T, r *results.Results) {
		for _, c := range layOut(r) {
			// Drawing on a canvas that keeps nothing is quick, and meets the same faults.
			err := c.sheet.drawOn(draw.NewCanvas(new(recorder.Canvas), sheetWidth, c.sheet.height()), c.Title)
			if err != nil {
				t.Error(err)
			}
		}
	})
}
