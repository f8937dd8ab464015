package numeric

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file integrates a density over one short range, a panel. All masses are kept as logarithms, for a density may
// span far more than the range of float64.

// panelNodes is even, so that no node lies at a panel's middle, which is often a round number.
const panelNodes = 16

var panelBasis = newBasis(panelNodes)

// LogDensity writes the log of an unnormalized density at each point.
type LogDensity func(dst, points []float64)

// panel is a piece of a density's range, with its integral.
type panel struct {
	low, high float64
	// logMass is NaN if the density is NaN or infinite somewhere in the panel. fault is then such a point.
	logMass float64
	fault   float64
	// logError estimates the error of the mass.
	logError float64
	// logNoise is the error that rounding explains, and that halving would not lessen.
	logNoise float64

	// A cap is a sliver at an end of the range, where the density may be singular. It is taken as a power law: the mass
	// within d of that end goes as d^power. capped is that end, and neither for an ordinary panel.
	capped side
	power  float64
}

// integrator integrates one density, without allocating.
type integrator struct {
	logDensity LogDensity
	points     [panelNodes]float64
	values     [panelNodes]float64
}

// measure integrates over a panel by the Clenshaw–Curtis rule.
func (g *integrator) measure(low, high float64) panel {
	width := high - low
	for j, node := range panelBasis.nodes {
		g.points[j] = low + float64(width*((node+1)/2))
	}
	// The end nodes move just inside, where 0/0 and the side of a jump are not in question.
	inset := float64(width * roundingError)
	g.points[0] = max(low+inset, math.Nextafter(low, high))
	g.points[panelNodes-1] = min(high-inset, math.Nextafter(high, low))
	values := g.values[:]
	g.logDensity(values, g.points[:])

	logPeak := vec.Greatest(values)
	if !special.IsFinite(logPeak) || width == 0 {
		return g.emptyOrUndefined(low, high)
	}

	// From here on the values are the density over its peak.
	least := 1.0
	for j, value := range values {
		values[j] = special.Exp(value - logPeak)
		least = min(least, values[j])
	}
	mean := vec.Dot(panelBasis.weights, values)
	lastTerms := math.Abs(vec.Dot(panelBasis.rows[panelNodes-1], values)) +
		math.Abs(vec.Dot(panelBasis.rows[panelNodes-2], values))

	// Rounding enters through the log-density's last digits, and through the nodes' own.
	ofValues := float64(mean * (4 + float64(4*math.Abs(logPeak))))
	ofNodes := (1 - least) * max(math.Abs(low), math.Abs(high)) / width
	noise := roundingError * (ofValues + ofNodes)

	logUnit := logPeak + special.Log(width)
	return panel{
		low:      low,
		high:     high,
		logMass:  logUnit + special.Log(mean),
		logError: logUnit + special.Log(lastTerms),
		logNoise: logUnit + special.Log(noise),
	}
}

// emptyPanel has no mass and no error.
func emptyPanel(low, high float64) panel {
	none := math.Inf(-1)
	return panel{low: low, high: high, logMass: none, logError: none, logNoise: none}
}

// emptyOrUndefined returns the panel whose values have just been computed, and have no finite peak.
func (g *integrator) emptyOrUndefined(low, high float64) panel {
	p := emptyPanel(low, high)
	for j, value := range g.values {
		if !(value < math.Inf(1)) && high-low > 0 {
			p.logMass = math.NaN()
			p.fault = g.points[j]
		}
	}
	return p
}

// leastPower is that of a cap whose integral is taken to be finite. A density such as 1/x has the power 0.
const leastPower = 1e-9

// measureCap fits a power law to the density at two points of a sliver, whose end is on the given side.
func (g *integrator) measureCap(low, high float64, capped side) panel {
	end, inner := low, high
	if capped == highSide {
		end, inner = high, low
	}
	middle := end + float64((inner-end)/2)
	atInner, atMiddle := g.logDensityAt(inner, middle)

	p := emptyPanel(low, high)
	p.capped = capped
	p.power = 1 + (atInner-atMiddle)/special.Log((inner-end)/(middle-end))
	switch {
	case math.IsInf(min(atInner, atMiddle), -1):
		p.power = 1
	case math.IsNaN(p.power):
		p.logMass = math.NaN()
		p.fault = inner
	case p.power < leastPower:
		p.logMass = math.Inf(1)
	default:
		p.logMass = atInner + special.Log((high-low)/p.power)
	}
	return p
}

// logDensityAt evaluates the density at two points.
func (g *integrator) logDensityAt(a, b float64) (atA, atB float64) {
	g.points[0] = a
	g.points[1] = b
	g.logDensity(g.values[:2], g.points[:2])
	return g.values[0], g.values[1]
}

// logMassOfPart returns the mass of a panel below or above a point inside it.
func (g *integrator) logMassOfPart(p *panel, x float64, upper bool) float64 {
	if math.IsInf(p.logMass, -1) {
		return p.logMass
	}
	if p.capped != neither {
		return p.logMass + p.logShareOfCap(x, upper)
	}

	from, to := p.low, x
	if upper {
		from, to = x, p.high
	}
	logMass := g.measure(from, to).logMass
	if math.IsNaN(logMass) { // a node fell on a pole, in a panel a few floats wide
		return p.logMass + special.Log((to-from)/(p.high-p.low))
	}
	return min(p.logMass, logMass)
}

// logShareOfCap returns the share of a cap's mass that lies below or above a point inside it.
func (p *panel) logShareOfCap(x float64, upper bool) float64 {
	distance := x - p.low
	if p.capped == highSide {
		distance = p.high - x
	}
	towardsEnd := p.power * special.Log(distance/(p.high-p.low))
	if upper == (p.capped == highSide) {
		return towardsEnd
	}
	return special.Log1mExp(towardsEnd)
}
