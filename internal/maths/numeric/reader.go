package numeric

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Reader gives the tails and quantiles of a mesh. It serves one goroutine.
type Reader struct {
	*Mesh
	integrator integrator
}

// NewReader returns a reader of a mesh that was built from the same density.
func NewReader(m *Mesh, logDensity LogDensity) *Reader {
	return &Reader{Mesh: m, integrator: integrator{logDensity: logDensity}}
}

// rebuildPanels are so many that no two of their nodes are a hundredth of the range apart.
const rebuildPanels = 12

// Rebuild integrates the reader's density anew over a finite range, into the
// reader's own mesh. It starts from a few even panels, and makes no search.
func (r *Reader) Rebuild(low, high float64) error {
	width := high - low
	if !(low < high && special.IsFinite(width)) {
		return ErrNoMass
	}
	r.panels = r.panels[:0]
	for i := 0.0; i < rebuildPanels; i++ {
		// Each edge is measured from its own end, so that the outer ones are exact.
		from := low + float64(width*(i/rebuildPanels))
		to := high - float64(width*((rebuildPanels-1-i)/rebuildPanels))
		r.panels = append(r.panels, r.integrator.measure(from, to))
	}
	return r.refine(&r.integrator, quickAccuracy)
}

// LogTail returns the log of the probability below or above x.
func (r *Reader) LogTail(x float64, upper bool) float64 { return r.logTail(&r.integrator, x, upper) }

// Quantile returns the point with the probability p below it and q above. It works with the smaller of the two: it
// finds the panel in which that tail ends, and then searches within it.
func (r *Reader) Quantile(p, q float64) float64 {
	if !(p >= 0 && q >= 0) {
		return math.NaN()
	}
	upper := q < p
	logWanted := special.Log(min(p, q)) + r.LogTotal()
	i := r.panelWhereTailEnds(logWanted, upper)
	panel := &r.panels[i]

	// excess is the tail's mass over the wanted one, less 1, with the sign that makes it rise with x.
	logOuterPanels := r.logBelow[i]
	sign := 1.0
	if upper {
		logOuterPanels = r.logAbove[i+1]
		sign = -1
	}
	excess := func(logPart float64) float64 {
		return sign * special.Expm1(special.LogAddExp(logOuterPanels, logPart)-logWanted)
	}
	atLow := excess(math.Inf(-1))
	atHigh := excess(panel.logMass)
	if upper {
		atLow, atHigh = atHigh, atLow
	}
	if p == 0 || atLow >= 0 {
		return panel.low
	}

	b := NewBracket(panel.low, atLow, panel.high, atHigh, true)
	noise := roundingError * (1 + math.Abs(logWanted))
	for q > 0 && !b.Closed() {
		x := b.Next()
		value := excess(r.integrator.logMassOfPart(panel, x, upper))
		if !(math.Abs(value) > noise) {
			return x + float64(0*value) // NaN if the density was
		}
		b.Update(x, value)
	}
	return b.High
}

// panelWhereTailEnds returns the index of the panel in which a tail reaches that mass. It passes over empty panels at
// either end.
func (m *Mesh) panelWhereTailEnds(logMass float64, upper bool) int {
	return sort.Search(len(m.panels)-1, func(i int) bool {
		if upper {
			return m.logAbove[i+1] < logMass || math.IsInf(m.logAbove[i+1], -1)
		}
		return m.logBelow[i+1] >= logMass && !math.IsInf(m.logBelow[i+1], -1)
	})
}
