package numeric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file looks for the mass of a density of which nothing is known: it may be a narrow peak at 10⁹.
//
// It lays out a first mesh that is fine at every scale, which mesh.go then refines. Between nearest and furthest, on
// both sides of 0, panels grow by searchRatio. Their nodes are then at most 0.053% of their distance from 0 apart, so
// one falls in every mode that is 0.1% of it wide.

const (
	nearest     = 1e-12
	furthest    = 1e12
	searchRatio = 1.005
	// evenPanels cover the range too, for one that is narrow beside its distance from 0.
	evenPanels = 512
	// tooFar is where an integrable tail must have run out.
	tooFar = 1e100
)

// The reasons for which a density is refused, besides a point where it is undefined.
var (
	ErrNoMass       = errors.New("it is 0 wherever it was tried")
	ErrNotFinite    = errors.New("it is infinite, or too near to that")
	ErrTooIntricate = errors.New("it varies too wildly to integrate")
)

// UndefinedError is a point at which a density is negative, infinite or NaN.
type UndefinedError struct{ At float64 }

func (e UndefinedError) Error() string {
	return fmt.Sprintf("it is negative, infinite or undefined at %.6g", e.At)
}

// Search finds the mass of a density between two bounds, which may be infinite, and integrates it.
func Search(logDensity LogDensity, low, high float64) (*Mesh, error) {
	const maxFarShare = 1e-9
	g := &integrator{logDensity: logDensity}
	m := g.firstMesh(low, high)
	firstPanels := slices.Clone(m.panels)

	err := m.refine(g, tailAccuracy)
	if errors.Is(err, ErrTooIntricate) { // rounding noise in a tail, as in (1 − cos t)/t² near 0
		m.panels = firstPanels
		m.Rough = true
		err = m.refine(g, bulkAccuracy)
	}
	if err != nil {
		return nil, err
	}
	if m.hasMassTooFar(g, low, high, maxFarShare) {
		return nil, ErrNotFinite
	}
	return m, nil
}

// LogIntegral returns the log of a density's whole mass, to eleven digits.
func LogIntegral(logDensity LogDensity, low, high float64) (float64, error) {
	const (
		maxFarShare = 1e-11
		maxError    = 1e-10
	)
	g := &integrator{logDensity: logDensity}
	m := g.firstMesh(low, high)
	err := m.refine(g, wholeAccuracy)
	switch {
	case err != nil:
		return 0, err
	case m.hasMassTooFar(g, low, high, maxFarShare):
		return 0, ErrNotFinite
	case m.errorShare() > maxError:
		return 0, ErrTooIntricate
	}
	return m.LogTotal(), nil
}

// hasMassTooFar reports whether an unbounded range, which does not itself start beyond tooFar, has more than that share
// of its mass out there.
func (m *Mesh) hasMassTooFar(g *integrator, low, high, share float64) bool {
	unbounded := math.IsInf(low, 0) || math.IsInf(high, 0)
	if !unbounded || !(max(low, -high) < tooFar) {
		return false
	}
	return max(m.logTail(g, -tooFar, false), m.logTail(g, tooFar, true)) > special.Log(share)
}

// firstMesh covers the range. Each side of 0 is covered by itself, for densities are often singular there.
func (g *integrator) firstMesh(low, high float64) *Mesh {
	from := max(low, -math.MaxFloat64)
	to := min(high, math.MaxFloat64)
	m := &Mesh{}
	if from < 0 && to > 0 {
		m.panels = append(g.cover(from, 0), g.cover(0, to)...)
	} else {
		m.panels = g.cover(from, to)
	}

	if math.IsInf(low, -1) {
		m.panels[0].logMass = g.logMassBeyond(from)
	}
	if math.IsInf(high, 1) {
		m.panels[len(m.panels)-1].logMass = g.logMassBeyond(to)
	}
	return m
}

// logMassBeyond returns the mass past the last float64, by continuing the density as a power law.
func (g *integrator) logMassBeyond(end float64) float64 {
	atHalf, atEnd := g.logDensityAt(end/2, end)
	power := (atHalf-atEnd)/math.Ln2 - 1
	if !(power > 0) { // nothing there, or a tail that the test at tooFar refuses
		return math.Inf(-1)
	}
	return atEnd + special.Log(math.Abs(end)) - special.Log(power)
}

// cover returns the first panels of a range on one side of 0, with a cap at each end.
func (g *integrator) cover(low, high float64) []panel {
	edges := firstEdges(low, high)
	panels := []panel{g.measureCap(low, edges[0], lowSide)}
	for i, edge := range edges[1:] {
		panels = append(panels, g.measure(edges[i], edge))
	}
	panels = append(panels, g.measureCap(edges[len(edges)-1], high, highSide))
	emptyOutOfRange(panels)
	return panels
}

// firstEdges returns, in ascending order, those of the panels between the two caps.
func firstEdges(low, high float64) []float64 {
	width := high - low
	lowCap := capWidth(low, width)
	highCap := capWidth(high, width)
	first := low + lowCap
	last := high - highCap
	edges := []float64{first, last}

	// Panels double in width from each end.
	for distance := 2 * lowCap; distance < width; distance *= 2 {
		edges = append(edges, low+distance)
	}
	for distance := 2 * highCap; distance < width; distance *= 2 {
		edges = append(edges, high-distance)
	}
	for distance := nearest; distance < furthest*searchRatio; distance *= searchRatio {
		edges = append(edges, distance, -distance)
	}
	for i := range evenPanels {
		edges = append(edges, low+float64(width*(float64(i)/evenPanels)))
	}

	edges = slices.DeleteFunc(edges, func(x float64) bool { return x < first || x > last })
	slices.Sort(edges)
	return slices.Compact(edges)
}

// capWidth is as thin as float64 can resolve a power law in, at this end of a range of that width.
func capWidth(end, width float64) float64 {
	const (
		atZero        = 1e-305
		relativeToEnd = 0x1p-40
	)
	return min(max(atZero, math.Abs(end)*relativeToEnd), width/4)
}

const (
	// fadedOutward and fadedInward are the shares of the heaviest panel's mass under which a density has faded away: on
	// the way out, and on the way to 0.
	fadedOutward = 1e-100
	fadedInward  = 1e-10
	// nearZero is where a difference such as exp(t) − 1 may have lost its digits.
	nearZero = 1e-6
)

// emptyOutOfRange takes as empty the undefined panels, on one side of 0, in which a formula
// has only run out of range: far out, where sinh(t)/cosh(t)³ overflows, and next
// to 0, where t³/(exp(t) − 1) divides by a difference that has rounded to 0.
// The density must have faded away before them.
func emptyOutOfRange(panels []panel) {
	heaviest := -1
	for i, p := range panels {
		if special.IsFinite(p.logMass) && (heaviest < 0 || p.logMass > panels[heaviest].logMass) {
			heaviest = i
		}
	}
	if heaviest < 0 {
		return
	}

	for _, direction := range []int{-1, 1} {
		outward := (direction > 0) == (panels[heaviest].high > 0)
		lastLogShare := 0.0
		for i := heaviest; i >= 0 && i < len(panels); i += direction {
			p := &panels[i]
			switch {
			case !math.IsNaN(p.logMass):
				lastLogShare = p.logMass - panels[heaviest].logMass
			case outward && lastLogShare < special.Log(fadedOutward):
				p.logMass = math.Inf(-1)
			case !outward && lastLogShare < special.Log(fadedInward) && math.Abs(p.fault) < nearZero:
				p.logMass = math.Inf(-1)
			}
		}
	}
}
