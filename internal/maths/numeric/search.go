package numeric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// The search for a density's mass. Between nearest and furthest, on both sides
// of 0, panels grow by searchRatio. Their nodes are then at most 0.053% of their
// distance from 0 apart, so one falls in every mode that is 0.1% of it wide.
const (
	nearest, furthest = 1e-12, 1e12
	searchRatio       = 1.005
	evenPanels        = 512
	// tooFar is where an integrable tail must have run out.
	tooFar = 1e100
)

// The reasons for which a density is refused, besides a point where it is undefined.
var (
	ErrNoMass       = errors.New("it is 0 wherever it was tried")
	ErrNotFinite    = errors.New("it is infinite, or too near to that")
	ErrTooIntricate = errors.New("it varies too wildly to integrate")
)

// Search finds the mass of a density between two bounds, which may be infinite, and integrates it.
func Search(logDensity LogDensity, low, high float64) (*Mesh, error) {
	g := &integrator{logDensity: logDensity}
	m := g.coarseMesh(low, high)
	coarse := slices.Clone(m.panels)
	err := m.refine(g, tailAccuracy)
	if errors.Is(err, ErrTooIntricate) { // rounding noise in a tail, as in (1 − cos t)/t² near 0
		m.panels, m.Rough = coarse, true
		err = m.refine(g, bulkAccuracy)
	}
	if err != nil {
		return nil, err
	} else if m.outruns(g, low, high, 1e-9) {
		return nil, ErrNotFinite
	}
	return m, nil
}

// LogIntegral returns the log of a density's whole mass, to eleven digits.
func LogIntegral(logDensity LogDensity, low, high float64) (float64, error) {
	g := &integrator{logDensity: logDensity}
	m := g.coarseMesh(low, high)
	switch err := m.refine(g, wholeAccuracy); {
	case err != nil:
		return 0, err
	case m.outruns(g, low, high, 1e-11):
		return 0, ErrNotFinite
	case m.errorShare() > 1e-10:
		return 0, ErrTooIntricate
	}
	return m.LogTotal(), nil
}

// outruns reports whether more than that share of the mass lies too far out.
func (m *Mesh) outruns(g *integrator, low, high, share float64) bool {
	beyond := max(m.logTail(g, -tooFar, false), m.logTail(g, tooFar, true))
	return (math.IsInf(low, 0) || math.IsInf(high, 0)) && beyond > special.Log(share) && max(low, -high) < tooFar
}

func (g *integrator) coarseMesh(low, high float64) *Mesh {
	m := &Mesh{}
	from, to := max(low, -math.MaxFloat64), min(high, math.MaxFloat64)
	if from < 0 && to > 0 {
		m.panels = append(g.cover(from, 0), g.cover(0, to)...)
	} else {
		m.panels = g.cover(from, to)
	}
	if math.IsInf(low, -1) {
		m.panels[0].mass = g.beyond(from)
	}
	if math.IsInf(high, 1) {
		m.panels[len(m.panels)-1].mass = g.beyond(to)
	}
	return m
}

// beyond returns the mass past the last float64, by continuing the density as a power law.
func (g *integrator) beyond(end float64) float64 {
	g.points[0], g.points[1] = end/2, end
	g.logDensity(g.values[:2], g.points[:2])
	power := (g.values[0]-g.values[1])/math.Ln2 - 1
	if !(power > 0) { // nothing there, or a tail that the test at tooFar refuses
		return math.Inf(-1)
	}
	return g.values[1] + special.Log(math.Abs(end)) - special.Log(power)
}

// cover returns the first panels of a range on one side of 0.
func (g *integrator) cover(low, high float64) (panels []panel) {
	// Caps are as thin as float64 can resolve a power law in.
	sliver := func(end float64) float64 { return min(max(1e-305, math.Abs(end)*0x1p-40), (high-low)/4) }
	first, last := low+sliver(low), high-sliver(high)
	edges := []float64{first, last}
	for distance := 2 * sliver(low); distance < high-low; distance *= 2 {
		edges = append(edges, low+distance)
	}
	for distance := 2 * sliver(high); distance < high-low; distance *= 2 {
		edges = append(edges, high-distance)
	}
	for distance := nearest; distance < furthest*searchRatio; distance *= searchRatio {
		edges = append(edges, distance, -distance)
	}
	for i := range evenPanels {
		edges = append(edges, low+float64((high-low)*(float64(i)/evenPanels)))
	}
	edges = slices.DeleteFunc(edges, func(x float64) bool { return x < first || x > last })
	slices.Sort(edges)
	edges = slices.Compact(edges)

	panels = append(panels, g.measureCap(low, first, lowSide))
	for i, edge := range edges[1:] {
		panels = append(panels, g.measure(edges[i], edge))
	}
	return forgive(append(panels, g.measureCap(last, high, highSide)))
}

// forgive takes as empty the undefined panels, on one side of 0, in which a formula
// has only run out of range: far out, where sinh(t)/cosh(t)³ overflows, and next
// to 0, where t³/(exp(t) − 1) divides by a difference that has rounded to 0.
// The density must have faded away before them.
func forgive(panels []panel) []panel {
	heaviest := slices.IndexFunc(panels, func(p panel) bool { return special.IsFinite(p.mass) })
	if heaviest < 0 {
		return panels
	}
	for i, p := range panels {
		if special.IsFinite(p.mass) && p.mass > panels[heaviest].mass {
			heaviest = i
		}
	}
	for _, direction := range []int{-1, 1} {
		outward, lastShare := (direction > 0) == (panels[heaviest].high > 0), 0.0
		for i := heaviest; i >= 0 && i < len(panels); i += direction {
			switch p := &panels[i]; {
			case !math.IsNaN(p.mass):
				lastShare = p.mass - panels[heaviest].mass
			case outward && lastShare < special.Log(1e-100), !outward && lastShare < special.Log(1e-10) && math.Abs(p.fault) < 1e-6:
				p.mass = math.Inf(-1)
			}
		}
	}
	return panels
}

// UndefinedError is a point at which a density is negative, infinite or NaN.
type UndefinedError struct{ At float64 }

func (e UndefinedError) Error() string {
	return fmt.Sprintf("it is negative, infinite or undefined at %.6g", e.At)
}
