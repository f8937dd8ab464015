package numeric

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Mesh is a density integrated panel by panel. It is adaptive: a panel is halved until its error is small enough.
// Once built it does not change, and a Reader for each goroutine gives its tails and quantiles.
type Mesh struct {
	// Rough says that the tails are accurate only beside the whole mass.
	Rough bool

	// panels lie end to end, in ascending order. spare is memory for the next pass over them.
	panels []panel
	spare  []panel
	// logBelow[i] is the mass before panel i, and logAbove[i] the mass from it on.
	logBelow []float64
	logAbove []float64
}

// accuracy says when a panel needs no more halving.
type accuracy struct {
	// logTolerance is the error that is allowed, relative to the whole mass or, if ofTail is set, to the smaller tail
	// that holds the panel.
	logTolerance float64
	ofTail       bool
	maxPanels    int
}

var (
	// tailAccuracy gives even a tiny tail all its digits.
	tailAccuracy = accuracy{logTolerance: special.Log(1e-11), ofTail: true, maxPanels: 100_000}
	// bulkAccuracy is for a density whose tails are too noisy for that.
	bulkAccuracy = accuracy{logTolerance: special.Log(1e-10), maxPanels: 100_000}
	// wholeAccuracy is for an integral alone.
	wholeAccuracy = accuracy{logTolerance: special.Log(1e-14), maxPanels: 100_000}
	// quickAccuracy serves a density that differs from sample to sample. The error
	// that it bounds is that of interpolation, and that of the integral is far smaller.
	quickAccuracy = accuracy{logTolerance: special.Log(1e-8), maxPanels: 5_000}
)

const (
	// logNegligible is the log of a share of the mass that no float64 can hold. No panel is refined beyond it.
	logNegligible = -760
	// logUnrefinedMargin is how far above that a tail may still be spoilt by the panels that were not refined.
	logUnrefinedMargin = 10
	// maxErrorShare of the mass may be left as error when the panels are as thin as float64 allows. A density with more
	// has a pole inside its range.
	maxErrorShare = 1e-4
)

// LogTotal returns the log of the density's integral.
func (m *Mesh) LogTotal() float64 { return m.logAbove[0] }

// refine halves panels until all are accurate. What each must meet depends on
// the others' masses, so it makes passes until one changes nothing.
func (m *Mesh) refine(g *integrator, goal accuracy) error {
	countBefore := 0
	for {
		m.accumulate()
		err := m.checkTotal()
		if err != nil {
			return err
		}
		if len(m.panels) == countBefore {
			break
		}
		countBefore = len(m.panels)
		m.refineOnce(g, goal)
		if len(m.panels) > goal.maxPanels {
			return ErrTooIntricate
		}
	}
	if m.errorShare() > maxErrorShare {
		return ErrNotFinite
	}
	return nil
}

// accumulate sums the masses from both ends.
func (m *Mesh) accumulate() {
	none := math.Inf(-1)
	m.logBelow = append(m.logBelow[:0], none)
	m.logAbove = append(m.logAbove[:0], none)
	for i := range m.panels {
		m.logBelow = append(m.logBelow, special.LogAddExp(m.logBelow[i], m.panels[i].logMass))
		m.logAbove = append(m.logAbove, none)
	}
	for i := len(m.panels) - 1; i >= 0; i-- {
		m.logAbove[i] = special.LogAddExp(m.logAbove[i+1], m.panels[i].logMass)
	}
}

// checkTotal refuses a density whose integral is not a positive number.
func (m *Mesh) checkTotal() error {
	// The fault nearest to 1 in size makes the most telling message.
	remoteness := func(p *panel) float64 { return math.Abs(special.Log(math.Abs(p.fault))) }
	var faulty *panel
	for i := range m.panels {
		p := &m.panels[i]
		if math.IsNaN(p.logMass) && (faulty == nil || remoteness(p) < remoteness(faulty)) {
			faulty = p
		}
	}

	switch {
	case faulty != nil:
		return UndefinedError{faulty.fault}
	case math.IsInf(m.LogTotal(), -1):
		return ErrNoMass
	case math.IsInf(m.LogTotal(), 1):
		return ErrNotFinite
	}
	return nil
}

// errorShare is the sum of the panels' errors, over the whole mass.
func (m *Mesh) errorShare() float64 {
	share := 0.0
	for _, p := range m.panels {
		share += special.Exp(p.logError - m.LogTotal())
	}
	return share
}

// refineOnce is one pass of refine.
func (m *Mesh) refineOnce(g *integrator, goal accuracy) {
	r := refinement{integrator: g, goal: goal, panels: m.spare[:0], logTotal: m.LogTotal()}
	for i, p := range m.panels {
		r.logReference = m.LogTotal()
		if goal.ofTail {
			r.logReference = min(m.logBelow[i], m.logAbove[i+1])
		}
		r.add(p)
	}
	m.spare = m.panels
	m.panels = r.panels
}

// refinement is the state of one pass.
type refinement struct {
	integrator *integrator
	goal       accuracy
	// panels are those of the new mesh so far.
	panels []panel
	// logTotal is a lower bound on the whole mass, which rises as peaks are found.
	logTotal float64
	// logReference is the mass beside which the current panel's error is judged.
	logReference float64
}

// add appends a panel, or its halves, or theirs, until each is accurate or cannot be halved.
func (r *refinement) add(p panel) {
	r.raiseTotal(p)
	middle := float64(p.low/2) + float64(p.high/2)
	tooThin := middle <= p.low || middle >= p.high
	if r.isAccurate(p) || tooThin || len(r.panels) > r.goal.maxPanels {
		r.panels = append(r.panels, p)
		return
	}

	left := r.integrator.measure(p.low, middle)
	right := r.integrator.measure(middle, p.high)
	r.raiseTotal(right) // a peak there may spare the left half much work
	r.add(left)
	r.add(right)
}

func (r *refinement) raiseTotal(p panel) {
	if p.logMass > r.logTotal {
		r.logTotal = p.logMass
	}
}

func (r *refinement) isAccurate(p panel) bool {
	allowed := max(p.logNoise, r.goal.logTolerance+max(r.logReference, p.logMass), r.logTotal+logNegligible)
	if !r.goal.ofTail {
		allowed = max(allowed, r.goal.logTolerance+r.logTotal)
	}
	return !(p.logError > allowed)
}

// logTail returns the log of the share of the mass that lies below or above x.
func (m *Mesh) logTail(g *integrator, x float64, upper bool) float64 {
	if math.IsNaN(x) {
		return x
	}
	i := sort.Search(len(m.panels), func(i int) bool { return m.panels[i].high > x })
	insidePanel := i < len(m.panels) && x > m.panels[i].low

	var logMass float64
	switch {
	case insidePanel && upper:
		logMass = special.LogAddExp(m.logAbove[i+1], g.logMassOfPart(&m.panels[i], x, true))
	case insidePanel:
		logMass = special.LogAddExp(m.logBelow[i], g.logMassOfPart(&m.panels[i], x, false))
	case upper:
		logMass = m.logAbove[i]
	case i == len(m.panels):
		return 0
	default:
		logMass = m.logBelow[i]
	}
	if logMass < m.LogTotal()+logNegligible+logUnrefinedMargin { // better no mass than a wrong one
		return math.Inf(-1)
	}
	return min(0, logMass-m.LogTotal())
}
