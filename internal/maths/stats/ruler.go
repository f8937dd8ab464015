package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A sketch has ever finer bins towards its anchors, which an atom or a gap needs. Where the law is smooth,
// a few dozen bins of one width do as well, and a draw finds its own among those in a quarter of the time.

// ruler divides a window of a sieve into such bins. Like a sketch's, each knows its least and its greatest draw.
type ruler struct {
	low, high float64
	bins      int
	perUnit   float64 // bins/(high − low)
}

const (
	// A bin gets about binShare of the draws that a trial's outline may join, and at least leastBinDraws.
	binShare, leastBinDraws = 0.75, 2
	maxRulerBins            = 512
	// A window is smooth only if the share of its draws below each value is within mostUnevenness of that of its width.
	mostUnevenness = 0.15
)

// newRulers returns one for each range of a sample's cells, for trials of so many draws. It returns nil if any cannot have one.
func newRulers(sample *Ranking, ranges []cellRange, draws float64) []ruler {
	var rulers []ruler
	for _, r := range ranges {
		// A window that reaches the sample's end is infinite.
		if r.first == 0 || r.end == len(sample.cells) || !sample.isSmooth(r) {
			return nil
		}
		window := sample.joined(r.first, r.end)
		count := sample.Count()
		// The tail is least, and so a quantile's rank surest, at the window's outer end.
		tail := min(sample.countBefore[r.first], count-sample.countBefore[r.end]) / count
		noise := math.Sqrt(draws * tail * (1 - tail))
		binDraws := max(leastBinDraws, binShare*CoarseSpacing(0, noise, noise))
		bins := math.Ceil(window.Count / count * draws / binDraws)
		perUnit := bins / (window.High - window.Low)
		if !(bins <= maxRulerBins && perUnit > 0 && perUnit < math.MaxFloat64) {
			return nil
		}
		rulers = append(rulers, ruler{low: window.Low, high: window.High, bins: int(bins), perUnit: perUnit})
	}
	return rulers
}

// isSmooth reports whether the draws of some cells lie about evenly, with no atom and no gap.
func (r *Ranking) isSmooth(within cellRange) bool {
	whole := r.joined(within.first, within.end)
	width := whole.High - whole.Low
	for i := within.first; i < within.end; i++ {
		c := &r.cells[i]
		byDraws := (r.countBefore[i] - r.countBefore[within.first]) / whole.Count
		byWidth := (c.Low - whole.Low) / width
		if c.isAtom() || !(math.Abs(byDraws-byWidth) <= mostUnevenness) {
			return false
		}
		if i > within.first && c.Low-r.cells[i-1].High > gapSpacings*width/whole.Count {
			return false
		}
	}
	return true
}

// addByRulers takes some draws from the windows of its sieve. None may be NaN.
func (s *Sketch) addByRulers(values []float64) {
	rulers := s.sieve.rulers
	if len(s.ruled) == 0 { // only now, so that they are still in the processor's cache below
		for _, r := range rulers {
			for range r.bins {
				s.ruled = append(s.ruled, emptyCell)
			}
		}
	}
	ruled := s.ruled
	for some := range slices.Chunk(values, placesAtOnce) {
		// A draw has passed all the bins of the windows below it, and some of its own window's.
		var memory [placesAtOnce]float64
		places := memory[:len(some)]
		for _, r := range rulers {
			vec.AddRamp(places, places, some, r.low, r.high, r.perUnit, float64(r.bins-1))
		}
		for i, x := range some {
			bin := &ruled[int(places[i])]
			bin.Low = min(bin.Low, x)
			bin.High = max(bin.High, x)
			bin.Count++
		}
	}
}

const placesAtOnce = 128
