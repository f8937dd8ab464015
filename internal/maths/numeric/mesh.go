package numeric

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Mesh is a density integrated panel by panel. Once built it does not change,
// and a Reader for each goroutine gives its tails and quantiles.
type Mesh struct {
	panels, spare []panel
	// below[i] and above[i] are the masses before panel i and from it on.
	below, above []float64
	// Rough says that the tails are accurate only beside the whole mass.
	Rough bool
}

// accuracy says when a panel needs no more halving.
type accuracy struct {
	tolerance float64 // a logarithm
	ofTail    bool    // beside the smaller tail that holds the panel, not the whole mass
	panels    int     // at most
}

var (
	tailAccuracy = accuracy{special.Log(1e-11), true, 100_000}
	bulkAccuracy = accuracy{special.Log(1e-10), false, 100_000}
	// wholeAccuracy is for an integral alone.
	wholeAccuracy = accuracy{special.Log(1e-14), false, 100_000}
	// quickAccuracy serves a density that differs from sample to sample. The error
	// that it bounds is that of interpolation, and that of the integral is far smaller.
	quickAccuracy = accuracy{special.Log(1e-8), false, 5_000}
)

// negligible is the log of a share of the mass that no float64 can hold.
const negligible = -760

// LogTotal returns the log of the density's integral.
func (m *Mesh) LogTotal() float64 { return m.above[0] }

func (m *Mesh) accumulate() error {
	count := len(m.panels)
	m.below, m.above = append(m.below[:0], math.Inf(-1)), append(m.above[:0], math.Inf(-1))
	faulty := -1
	for i, p := range m.panels {
		// The fault nearest to 1 in size makes the most telling message.
		remoteness := func(p panel) float64 { return math.Abs(special.Log(math.Abs(p.fault))) }
		if math.IsNaN(p.mass) && (faulty < 0 || remoteness(p) < remoteness(m.panels[faulty])) {
			faulty = i
		}
		m.below, m.above = append(m.below, special.LogAddExp(m.below[i], p.mass)), append(m.above, math.Inf(-1))
	}
	for i := count - 1; i >= 0; i-- {
		m.above[i] = special.LogAddExp(m.above[i+1], m.panels[i].mass)
	}
	switch {
	case faulty >= 0:
		return UndefinedError{m.panels[faulty].fault}
	case math.IsInf(m.LogTotal(), -1):
		return ErrNoMass
	case math.IsInf(m.LogTotal(), 1):
		return ErrNotFinite
	}
	return nil
}

// refine halves panels until all are accurate. What each must meet depends on
// the others' masses, so it makes passes until one changes nothing.
func (m *Mesh) refine(g *integrator, goal accuracy) error {
	for settled := 0; ; {
		if err := m.accumulate(); err != nil {
			return err
		}
		if settled == len(m.panels) {
			return m.checkError()
		}
		settled = len(m.panels)
		m.panels, m.spare = m.spare[:0], m.panels
		r := refinement{Mesh: m, integrator: g, goal: goal, total: m.LogTotal()}
		for i, p := range m.spare {
			r.outside = m.LogTotal()
			if goal.ofTail {
				r.outside = min(m.below[i], m.above[i+1])
			}
			r.split(p)
		}
		if len(m.panels) > goal.panels {
			return ErrTooIntricate
		}
	}
}

// refinement is one pass of refine.
type refinement struct {
	*Mesh
	*integrator
	goal    accuracy
	total   float64 // a lower bound, which rises as peaks are found
	outside float64 // the mass that dwarfs the current panel's error
}

func (r *refinement) split(p panel) {
	middle := float64(p.low/2) + float64(p.high/2)
	if p.mass > r.total {
		r.total = p.mass
	}
	allowed := max(p.noise, r.goal.tolerance+max(r.outside, p.mass), r.total+negligible)
	if !r.goal.ofTail {
		allowed = max(allowed, r.goal.tolerance+r.total)
	}
	if !(p.err > allowed) || middle <= p.low || middle >= p.high || len(r.panels) > r.goal.panels {
		r.panels = append(r.panels, p)
		return
	}
	left, right := r.measure(p.low, middle), r.measure(middle, p.high)
	if right.mass > r.total {
		r.total = right.mass
	}
	r.split(left)
	r.split(right)
}

// checkError refuses a density whose errors, down at the resolution of float64, still matter: one with a pole inside its range.
func (m *Mesh) checkError() error {
	if m.errorShare() > 1e-4 {
		return ErrNotFinite
	}
	return nil
}

func (m *Mesh) errorShare() (share float64) {
	for _, p := range m.panels {
		share += special.Exp(p.err - m.LogTotal())
	}
	return share
}

func (m *Mesh) logTail(g *integrator, x float64, upper bool) float64 {
	i := sort.Search(len(m.panels), func(i int) bool { return m.panels[i].high > x })
	var mass float64
	switch inside := i < len(m.panels) && x > m.panels[i].low; {
	case math.IsNaN(x):
		return x
	case inside && upper:
		mass = special.LogAddExp(m.above[i+1], g.part(&m.panels[i], x, true))
	case inside:
		mass = special.LogAddExp(m.below[i], g.part(&m.panels[i], x, false))
	case upper:
		mass = m.above[i]
	case i == len(m.panels):
		return 0
	default:
		mass = m.below[i]
	}
	if mass < m.LogTotal()+negligible+10 { // never refined, so better none than a wrong one
		return math.Inf(-1)
	}
	return min(0, mass-m.LogTotal())
}

// Reader evaluates a mesh for one goroutine.
type Reader struct {
	*Mesh
	integrator
}

// NewReader returns a reader of a mesh that was built from the same density.
func NewReader(m *Mesh, logDensity LogDensity) *Reader {
	return &Reader{m, integrator{logDensity: logDensity}}
}

// Rebuild integrates the reader's density anew over a finite range, into the
// reader's own mesh. It starts from a few even panels, and makes no search.
func (r *Reader) Rebuild(low, high float64) error {
	const pieces = 12 // no two nodes are then a hundredth of the range apart
	if !(low < high && special.IsFinite(high-low)) {
		return ErrNoMass
	}
	r.panels = r.panels[:0]
	for i := 0.0; i < pieces; i++ {
		r.panels = append(r.panels, r.measure(low+float64((high-low)*(i/pieces)), high-float64((high-low)*((pieces-1-i)/pieces))))
	}
	return r.refine(&r.integrator, quickAccuracy)
}

// LogTail returns the log of the probability below or above x.
func (r *Reader) LogTail(x float64, upper bool) float64 { return r.logTail(&r.integrator, x, upper) }

// Quantile returns the point with the probability p below it and q above.
func (r *Reader) Quantile(p, q float64) float64 {
	if !(p >= 0 && q >= 0) {
		return math.NaN()
	}
	upper, last := q < p, len(r.panels)-1
	wanted := special.Log(min(p, q)) + r.LogTotal()
	i := sort.Search(last, func(i int) bool {
		if upper {
			return r.above[i+1] < wanted || math.IsInf(r.above[i+1], -1)
		}
		return r.below[i+1] >= wanted && !math.IsInf(r.below[i+1], -1)
	})
	piece, before, sign := &r.panels[i], r.below[i], 1.0
	if upper {
		before, sign = r.above[i+1], -1
	}
	// excess is the tail's mass over the wanted one, less 1, oriented to rise with x.
	excess := func(part float64) float64 { return sign * special.Expm1(special.LogAddExp(before, part)-wanted) }
	atLow, atHigh := excess(math.Inf(-1)), excess(piece.mass)
	if upper {
		atLow, atHigh = atHigh, atLow
	}
	if p == 0 || atLow >= 0 {
		return piece.low
	}
	b := NewBracket(piece.low, atLow, piece.high, atHigh, true)
	for q > 0 && !b.Closed() {
		x := b.Next()
		value := excess(r.part(piece, x, upper))
		if !(math.Abs(value) > 0x1p-50*(1+math.Abs(wanted))) {
			return x + float64(0*value) // NaN if the density was
		}
		b.Update(x, value)
	}
	return b.High
}
