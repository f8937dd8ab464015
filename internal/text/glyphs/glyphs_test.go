package glyphs

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"codeberg.org/go-fonts/dejavu/dejavumathtexgyre"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/fontscan"
)

// install makes these the system's fonts for one test, and returns a count of the times that they are asked for.
func install(t *testing.T, fonts ...fontscan.Footprint) (scans *int) {
	scans = new(int)
	before := system
	t.Cleanup(func() { system = before })
	system = &installed{opened: map[fontscan.Location]*font.Face{}, list: func() []fontscan.Footprint {
		*scans++
		return fonts
	}}
	return scans
}

func TestTheEmbeddedFontsHaveWhatStudentsType(t *testing.T) {
	scans := install(t)
	for _, text := range []string{"⁻⁰¹²³⁴⁵⁶⁷⁸⁹×−÷…θµ′", "x̄ θ̂ β̃ ẋ", "∉ ∈ ⊂ ∪ ∩ ∀ ∃ ∇ ∝ ∼ ≪ → ⇒ ℝ ℕ 𝔼 ℓ", "x₁ aᵢ xⱼ Xₙ eˣ Aᵀ", "Ước lượng kỳ vọng của biến", "очередь", "a\u200db"} {
		for _, weight := range []Weight{Regular, Medium} {
			line := Set(text, weight)
			if line.Missing != nil || *scans > 0 {
				t.Errorf("%s lacks %q, after %d scans of the system", text, line.Missing, *scans)
			}
		}
	}
}

// inkOf returns the middle of one glyph from left to right, and its lowest and highest point.
func inkOf(line Line, index int) (middle, bottom, top float64) {
	left := math.Inf(1)
	right := math.Inf(-1)
	bottom = math.Inf(1)
	top = math.Inf(-1)
	for _, segment := range (Line{glyphs: line.glyphs[index : index+1]}).Outline() {
		for _, p := range segment.ArgsSlice() {
			left = min(left, float64(p.X))
			right = max(right, float64(p.X))
			bottom = min(bottom, float64(p.Y))
			top = max(top, float64(p.Y))
		}
	}
	return (left + right) / 2, bottom, top
}

func TestAnAccentStandsClearAboveItsLetter(t *testing.T) {
	for _, text := range []string{"x̄", "X̄", "θ̂", "β̂", "λ̃", "σ̂", "Σ̂", "p̂", "x̄̂", "v⃗"} {
		for _, weight := range []Weight{Regular, Medium} {
			line := Set(text, weight)
			last := len(line.glyphs) - 1
			letterMiddle, _, letterTop := inkOf(line, last-1)
			accentMiddle, accentBottom, _ := inkOf(line, last)
			if gap := accentBottom - letterTop; gap < 0.02 || gap > 0.15 || math.Abs(accentMiddle-letterMiddle) > 0.03 {
				t.Errorf("in %s the accent is %.2f above and %.2f beside its letter", text, gap,
					accentMiddle-letterMiddle)
			}
		}
	}
}

func TestOtherLettersComeFromTheSystemOrAreReported(t *testing.T) {
	const (
		frakturG = '𝔊'
		text     = "a 𝔊 対対"
	)
	install(t)
	got := Set(text, Regular).Missing
	if !slices.Equal(got, []rune{frakturG, '対'}) {
		t.Errorf("without fonts, %q are missing", got)
	}

	broken := fontscan.Footprint{}
	sound := fontscan.Footprint{}
	broken.Location.File = filepath.Join(t.TempDir(), "removed.ttf")
	sound.Location.File = filepath.Join(t.TempDir(), "maths.ttf")
	broken.Runes.Add(frakturG)
	sound.Runes.Add(frakturG)
	err := os.WriteFile(sound.Location.File, dejavumathtexgyre.TTF, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	install(t, broken, sound)
	if got := Set(text, Regular).Missing; !slices.Equal(got, []rune{'対'}) {
		t.Errorf("with a font for maths, %q are missing", got)
	}
}

func TestHebrewRunsFromRightToLeft(t *testing.T) {
	line := Set("x אב", Regular)
	aleph := Set("א", Regular)
	if line.glyphs[len(line.glyphs)-1].id != aleph.glyphs[0].id {
		t.Error("the word's first letter is not its rightmost")
	}
}
