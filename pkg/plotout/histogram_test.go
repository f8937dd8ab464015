package plotout_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/plotout"
)

func histogramFigure(t *testing.T, keys string) plotout.Figure {
	t.Helper()
	figures := plotout.Layout(runtest.Untimed(t, `
		n = 200
		replicates = 1
		integrand = "x"
		method = "antithetic"
		params = { m = 2 }
		target = { x = "normal(0, 1)", y = "normal(x, 1)" }
		histogram = { `+keys+` }`))
	return figures[len(figures)-1]
}

func TestTheWordsOfAHistogram(t *testing.T) {
	for _, c := range []struct{ keys, says, omits string }{
		{`of = "x"`, "x by plain sampling", "first trial"},
		{`of = "x"`, "200 draws. This is the same sample as that of the estimate at n = 200.", "pooled"},
		{`of = "x", draws = 1`, "A histogram of 1 draw.", "same sample"},
		{`of = "[x, y]", method = "antithetic"`, "200 draws of 2 elements, pooled", "plain"},
		{`of = ["x", "y"]`, "y (vertical) and x (horizontal). correlation 0.", "outside"},
		{`of = "x", mark = { truth = "5 * m" }`, "truth = 10", "outside"},
		{`of = "x", mark = { truth = "500 * m" }`, "The mark truth = 1000 lies outside the figure.", "partly"},
		{`of = ["x", "y"], mark = { truth = [0, 1000] }`, "lies partly outside", "pooled"},
	} {
		f := histogramFigure(t, c.keys)
		words := f.Title + " " + f.Caption + " " + f.Description
		if !strings.Contains(words, c.says) || strings.Contains(words, c.omits) {
			t.Errorf("%s: %s", c.keys, words)
		}
	}
}

func TestDegenerateHistogramsAreDrawn(t *testing.T) {
	suite.Long(t)
	for _, keys := range []string{
		`of = ["x", "3"], draws = 1, mark = { a = [1e300, 0] }`,
		`of = ["1e300 * x", "1e-300 * y"], mark = { a = 0 }`,
		`of = ["1.7e308 * sign(x)", "5e-324 * y"]`,
		`of = "[3, 3]", mark = { a = -1e308, b = 1e308 }`,
		`of = "1e-300 * [x, y]", against = "normal()", test = "ks", mark = { a = 1e-300, b = 1e-300 }`,
	} {
		f := histogramFigure(t, keys)
		png, err := f.Draw("png")
		if err != nil || len(png) == 0 || !f.Histogram {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
