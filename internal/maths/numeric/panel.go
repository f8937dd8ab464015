package numeric

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const panelNodes = 16 // even, so that no node lies at a panel's middle, which is often a round number

var panelBasis = newBasis(panelNodes)

// LogDensity writes the log of an unnormalized density at each point.
type LogDensity func(dst, points []float64)

// panel is a piece of a density's range. Masses are logarithms.
type panel struct {
	low, high float64
	mass      float64
	err       float64 // estimated
	noise     float64 // the error that rounding explains, and that halving would not lessen
	// A cap is a sliver at an end, where the density may be singular. It is taken
	// as a power law: the mass within d of the end goes as d^power.
	power  float64
	capped side
	// fault is a point where the density is NaN or infinite, if the mass is NaN.
	fault float64
}

type side int8

const (
	neither side = iota
	lowSide
	highSide
)

// integrator integrates one density, without allocating.
type integrator struct {
	logDensity     LogDensity
	points, values [panelNodes]float64
}

// measure integrates over a panel by the Clenshaw–Curtis rule.
func (g *integrator) measure(low, high float64) panel {
	p, width := panel{low: low, high: high}, high-low
	for j, node := range panelBasis.nodes {
		g.points[j] = low + float64(width*((node+1)/2))
	}
	// The end nodes move just inside, where 0/0 and the side of a jump are not in question.
	g.points[0] = max(low+float64(width*0x1p-50), math.Nextafter(low, high))
	g.points[panelNodes-1] = min(high-float64(width*0x1p-50), math.Nextafter(high, low))
	values := g.values[:]
	g.logDensity(values, g.points[:])

	peak := vec.Greatest(values)
	if !special.IsFinite(peak) || width == 0 {
		p.mass, p.err, p.noise = math.Inf(-1), math.Inf(-1), math.Inf(-1)
		for j, value := range values {
			if !(value < math.Inf(1)) && width > 0 {
				p.mass, p.fault = math.NaN(), g.points[j]
			}
		}
		return p
	}
	least := 1.0
	for j, value := range values {
		values[j] = special.Exp(value - peak)
		least = min(least, values[j])
	}
	scale, mean := peak+special.Log(width), vec.Dot(panelBasis.weights, values)
	last := math.Abs(vec.Dot(panelBasis.rows[panelNodes-1], values)) + math.Abs(vec.Dot(panelBasis.rows[panelNodes-2], values))
	// Rounding enters through the log-density's last digits, and through the nodes' own.
	rounding := 0x1p-50 * (float64(mean*(4+float64(4*math.Abs(peak)))) + (1-least)*max(math.Abs(low), math.Abs(high))/width)
	p.mass, p.err, p.noise = scale+special.Log(mean), scale+special.Log(last), scale+special.Log(rounding)
	return p
}

// measureCap fits a power law to the density at two points of a sliver, whose end is on the given side.
func (g *integrator) measureCap(low, high float64, end side) panel {
	p := panel{low: low, high: high, capped: end, err: math.Inf(-1), noise: math.Inf(-1)}
	at, far := low, high
	if end == highSide {
		at, far = high, low
	}
	g.points[0], g.points[1] = far, at+float64((far-at)/2)
	g.logDensity(g.values[:2], g.points[:2])
	p.power = 1 + (g.values[0]-g.values[1])/special.Log((far-at)/(g.points[1]-at))
	switch {
	case math.IsInf(min(g.values[0], g.values[1]), -1):
		p.power, p.mass = 1, math.Inf(-1)
	case math.IsNaN(p.power):
		p.mass, p.fault = math.NaN(), far
	case p.power < 1e-9:
		p.mass = math.Inf(1)
	default:
		p.mass = g.values[0] + special.Log((high-low)/p.power)
	}
	return p
}

// part returns the mass of a panel on one side of a point inside it.
func (g *integrator) part(p *panel, x float64, upper bool) float64 {
	switch {
	case math.IsInf(p.mass, -1):
		return p.mass
	case p.capped == neither:
		from, to := p.low, x
		if upper {
			from, to = x, p.high
		}
		if mass := g.measure(from, to).mass; !math.IsNaN(mass) {
			return min(p.mass, mass)
		}
		return p.mass + special.Log((to-from)/(p.high-p.low)) // a node fell on a pole, in a panel a few floats wide
	}
	distance := x - p.low
	if p.capped == highSide {
		distance = p.high - x
	}
	share := p.power * special.Log(distance/(p.high-p.low))
	if upper != (p.capped == highSide) {
		share = special.Log1mExp(share)
	}
	return p.mass + share
}
