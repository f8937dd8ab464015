package plotout

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/mcrun/mcrun/internal/dev/runtest"
)

// noLetter is a code that Unicode has not assigned, and so is in no font.
const noLetter = '\u0378'

func withMethodCalled(t *testing.T, name string) []Figure {
	return Layout(runtest.Run(t, fmt.Sprintf(`n = [16, 64]
replicates = 3
integrand = { "%s" = "u", other = "u^2" }
method = [{ name = "%[1]s", kind = "antithetic" }]
target = { u = "uniform(0, 1)" }`, name)))
}

func TestEveryFormatShowsEachLetter(t *testing.T) {
	// A font that lacked both letters of a pair would draw the same box for each.
	for _, pair := range [][2]string{{"x̄", "x̂"}, {"∉", "∌"}, {"ế", "ộ"}} {
		first := withMethodCalled(t, "a")[0]
		second := withMethodCalled(t, "a")[0]
		first.Title = pair[0]
		second.Title = pair[1]
		for _, format := range []string{"png", "svg", "pdf"} {
			one, err := first.Draw(format)
			other, otherErr := second.Draw(format)
			if err != nil || otherErr != nil {
				t.Fatal(err, otherErr)
			}

			// An SVG also holds its title as text, which differs whatever is drawn.
			retitled := bytes.ReplaceAll(one, []byte(pair[0]+"</title>"), []byte(pair[1]+"</title>"))
			if bytes.Equal(retitled, other) {
				t.Errorf("%s and %s look the same as %s", pair[0], pair[1], format)
			}
		}
	}
}

func TestAMissingLetterIsReportedAndStaysInTheText(t *testing.T) {
	name := "ước" + string(noLetter)
	figures := withMethodCalled(t, name)
	figure := figures[slices.IndexFunc(figures, func(f Figure) bool { return f.Name == "trials-1" })]
	got := figure.MissingLetters()[figure.Title]
	if !slices.Equal(got, []rune{noLetter}) || !strings.Contains(figure.Description, name) {
		t.Errorf("%q are missing from a figure that is described as %q", got, figure.Description)
	}
	if got := withMethodCalled(t, "θ̂ ∉ ước")[0].MissingLetters(); len(got) > 0 {
		t.Errorf("%q are missing", got)
	}
}

// The drawing is recorded and replayed, to find where each upright text starts and ends.
func TestWideLettersStayOnTheSheet(t *testing.T) {
	for _, figure := range withMethodCalled(t, strings.Repeat("Ẅ⟹", 40)) {
		var record recorder.Canvas
		err := figure.drawing.sheet.drawOn(draw.NewCanvas(&record, sheetWidth, figure.drawing.sheet.height()),
			figure.Title)
		if err != nil {
			t.Fatal(err)
		}
		var origin vg.Point
		upright := true
		for _, action := range record.Actions {
			switch action := action.(type) {
			case *recorder.Translate:
				origin = action.Point
			case *recorder.Rotate:
				upright = action.Angle == 0
			case *recorder.FillString:
				left := origin.X + action.Point.X
				right := left + vg.Length(setLine(action.String, action.Font).Width)*action.Size
				offSheet := left < 0 || right > sheetWidth
				if upright && offSheet {
					t.Errorf("%s: %q goes from %.0f to %.0f", figure.Name, action.String, left, right)
				}
			}
		}
	}
}

func TestShorteningKeepsLettersWhole(t *testing.T) {
	shortened := map[string]string{
		"abcdefghij":     "abc…hij",
		"x̄x̄x̄x̄x̄x̄x̄": "x̄x̄x̄x̄x̄x̄x̄",
		"abθ̂defgθ̂ij":   "abθ̂…θ̂ij",
		"対照変量法":          "対…法",
	}
	for name, want := range shortened {
		got := shorten(name, 7)
		if got != want {
			t.Errorf("%s is shortened to %s, not %s", name, got, want)
		}
	}
}

func TestALongTitleKeepsItsWordsWhole(t *testing.T) {
	const mostWords = 18 // nine of them fit on each line
	for count := 1; count < 25; count++ {
		words := slices.Repeat([]string{"importance"}, count)
		heading, _ := headingOf(strings.Join(words, " "))
		if count > mostWords {
			words = append(words[:mostWords], "…")
		}
		if !slices.Equal(strings.Fields(heading), words) || strings.Count(heading, "\n") > 1 {
			t.Errorf("%d words give %q", count, heading)
		}
	}
}
