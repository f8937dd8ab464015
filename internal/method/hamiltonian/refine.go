package hamiltonian

import "math"

// This file lets NUTS through the narrow places of a target, after the WALNUTS of Bou-Rabee, Carpenter, Kleppe and Liu (2025).
//
// A leapfrog step that changes the energy too much is taken again in 2, 4, … equal parts, until it does not. The way back must need just as many,
// or else the path could not be retraced, and ends there. On a target that is nearly normal, all this is seldom called for.

const (
	maxChange = 2.5
	maxParts  = 128
)

// refinement is one step of a path, while it is taken in parts.
type refinement struct {
	origin end
	// parts is 1 unless it is being refined, and left counts those still to take.
	parts, left int
	// needed is the parts that it has taken to get to goal, once the way back is being tried. landed is that point.
	needed int
	goal   end
	landed spot
}

// verdict is what becomes of a step.
type verdict int

const (
	underway verdict = iota
	taken
	oneWay
	diverged
	leftRegion // of the givens
)

// refine comes after each leapfrog, and starts the next if the step needs more.
func (p *puck) refine() verdict {
	energy := p.growing.energy
	if p.left--; p.left > 0 && math.Abs(energy) < math.MaxFloat64 {
		p.leap()
		return underway
	}
	switch back := p.needed > 0; {
	case back && math.Abs(energy-p.goal.energy) <= maxChange:
		return oneWay
	case back && 2*p.parts == p.needed:
		p.growing.set(&p.goal)
		return taken
	case back:
		p.retake(&p.goal, -p.length, 2*p.parts)
	case math.Abs(energy-p.origin.energy) > maxChange || math.IsNaN(energy):
		if p.parts == maxParts {
			return diverged
		}
		p.retake(&p.origin, p.length, 2*p.parts)
	case p.parts == 1:
		return taken
	default:
		p.goal.set(p.growing)
		p.take(&p.landed, p.goal.theta, p.goal.white)
		p.needed = p.parts
		p.retake(&p.goal, -p.length, 1)
	}
	return underway
}

// stride starts the next step of the path.
func (p *puck) stride() {
	if p.refines {
		p.origin.set(p.growing)
	}
	p.needed, p.parts, p.left, p.piece = 0, 1, 1, p.length
	p.leap()
}

func (p *puck) retake(from *end, length float64, parts int) {
	p.growing.set(from)
	p.parts, p.left, p.piece = parts, parts, length/float64(parts)
	p.leap()
}
