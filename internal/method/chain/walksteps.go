package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// Each chain adapts its own random walk during the burn-in, in two phases:
//
//  1. For the first third, one component moves at a time, and finds its own scale. That may be a millionth of
//     another's.
//  2. All then move together. The steps lengthen after a likely move and shorten after an unlikely one: all alike, and
//     further along that move's direction, as in Vihola's robust adaptive Metropolis (2012).
//
// The gains fade, and the steps are fixed before any draw counts. A chain that has climbed to a mode takes its steps
// from the curvature there, and is said to be informed. It skips the first phase.

const (
	// The best step is accepted this often: in one dimension, and in many (Roberts, Gelman and Gilks 1997).
	acceptanceAlone    = 0.44
	acceptanceTogether = 0.234
	// The first phase aims at axisAcceptance. That is well under the one half that any short step gets on a slope, so a
	// chain that is far from the mode speeds up.
	axisAcceptance = 0.3
	// It is skipped unless each component can have leastAxisTurns.
	leastAxisTurns = 10

	// axisGain is that of the log of a scale, in the first phase.
	axisGain = 1.5
	// sizeGain is that of all the steps alike, in the second.
	sizeGain = 0.4
	// That of their shape is shapeGain ÷ dimensions, but at most maxShapeGain.
	shapeGain    = 3
	maxShapeGain = 0.7
	// An informed chain has little left to learn, and noise would spoil it. Its gains are informedDamping times lower.
	informedDamping = 4

	// On a flat target the steps would grow until they overflowed. The product of these bounds is still finite.
	maxAxisStep = 1e150
	maxStepSize = 1e100
)

// walkSteps is a random walk of an ensemble. Each lane has its own S, which is size × shape.
type walkSteps struct {
	*randomWalk
	hastings *Hastings

	// size has a number for each lane.
	size []float64
	// shape has a column of lanes for each entry, row by row, or only for each on the diagonal if the walk is not
	// shaped.
	shape [][]float64
	// z has the normals of the last proposal, by component.
	z [][]float64
	// shapedZ has shape·z.
	shapedZ [][]float64

	// adaptingTurns counts its turns in the burn-in, and axisTurns those of the first phase.
	adaptingTurns int64
	axisTurns     int64
	// informed marks the lanes that know their scales from the start.
	informed []bool
}

// begin takes the number of its turns in the burn-in.
func (w *randomWalk) begin(h *Hastings, adaptingTurns int64) *walkSteps {
	dimensions := len(w.steps)
	entries := dimensions
	if w.isShaped() {
		entries = dimensions * dimensions
	}
	s := &walkSteps{
		randomWalk:    w,
		hastings:      h,
		size:          slices.Repeat([]float64{1}, h.Lanes()),
		shape:         method.Grid(entries, h.Lanes()),
		z:             method.Grid(dimensions, h.Lanes()),
		shapedZ:       method.Grid(dimensions, h.Lanes()),
		adaptingTurns: adaptingTurns,
		informed:      make([]bool, h.Lanes()),
	}
	for j, step := range w.steps {
		vec.Fill(s.diagonal(j), step)
	}
	if !w.adapts {
		return s
	}

	for lane, m := range h.members {
		if m.precision != nil {
			s.inform(lane, m.precision)
		}
	}
	turnsOfEach := adaptingTurns / 3 / int64(dimensions)
	if dimensions > 1 && turnsOfEach >= leastAxisTurns {
		s.axisTurns = turnsOfEach * int64(dimensions)
	}
	return s
}

// row returns the entries that shape has of row j.
func (s *walkSteps) row(j int) [][]float64 {
	if s.isShaped() {
		return s.shape[j*len(s.z):][:len(s.z)]
	}
	return s.shape[j : j+1]
}

func (s *walkSteps) diagonal(j int) []float64 {
	if s.isShaped() {
		return s.row(j)[j]
	}
	return s.shape[j]
}

// inform sets a lane's steps from a normal law of the whole state, with that precision. The walk's components, given
// all the others, then have its rows and columns as theirs.
func (s *walkSteps) inform(lane int, precision matrix.Symmetric) {
	own := matrix.NewSymmetric(len(s.components))
	for i, row := range s.components {
		for j, column := range s.components {
			own[i][j] = precision[row][column]
		}
	}
	covariance := own.Inverse()
	if covariance == nil || slices.Contains(s.isDiscrete, true) {
		return
	}
	s.informed[lane] = true

	factor := optimalStep / math.Sqrt(float64(len(own)))
	if !s.isShaped() {
		for j := range own {
			s.diagonal(j)[lane] = factor / math.Sqrt(own[j][j])
		}
		return
	}
	root := covariance.Triangle().Rows
	for j := range own {
		for k, entry := range s.row(j) {
			entry[lane] = 0
			if k < len(root[j]) {
				entry[lane] = factor * root[j][k]
			}
		}
	}
}

// axisOf returns the one component that moves in a turn of the first phase.
func (s *walkSteps) axisOf(turn int64) int {
	return int(turn % int64(len(s.z)))
}

// propose writes the candidates of the walk's components, from the first of the move's uniforms.
func (s *walkSteps) propose(turn int64) {
	h := s.hastings
	for j, z := range s.z {
		vec.NormalScore(z, h.Noise[j], 0, 1)
	}
	if turn < s.axisTurns {
		s.keepOneAxis(s.axisOf(turn))
	}

	for j, shaped := range s.shapedZ {
		s.multiplyRow(j)
		candidates := h.Candidates[s.components[j]]
		state := h.State[s.components[j]]
		if !s.isDiscrete[j] {
			vec.MulAdd(candidates, shaped, s.size, state)
			continue
		}
		for lane, z := range s.z[j] {
			step := math.FMA(s.extraWholeStep, z, float64(shaped[lane]*s.size[lane]))
			candidates[lane] = state[lane] + math.Round(step)
		}
	}
}

// keepOneAxis makes the lanes that are not informed move one component alone, √d times as far.
func (s *walkSteps) keepOneAxis(axis int) {
	for j, z := range s.z {
		for lane, informed := range s.informed {
			switch {
			case informed:
			case j == axis:
				z[lane] *= math.Sqrt(float64(len(s.z)))
			default:
				z[lane] = 0
			}
		}
	}
}

// multiplyRow sets component j of shape·z.
func (s *walkSteps) multiplyRow(j int) {
	product := s.shapedZ[j]
	if !s.isShaped() {
		vec.Mul(product, s.shape[j], s.z[j])
		return
	}
	clear(product)
	for k, entry := range s.row(j) {
		vec.MulAdd(product, entry, s.z[k], product)
	}
}

// learn comes after the decision of each turn.
func (s *walkSteps) learn(turn int64) {
	switch {
	case !s.adapts:
	case turn < s.axisTurns:
		s.adaptAxis(s.axisOf(turn), float64(turn)/float64(s.axisTurns))
	case turn < s.adaptingTurns:
		s.adaptAll(float64(turn-s.axisTurns) / float64(s.adaptingTurns-s.axisTurns))
	}
}

// adaptAxis is a turn of the first phase, which has made that progress from 0 to 1.
func (s *walkSteps) adaptAxis(j int, progress float64) {
	gain := axisGain * (1 - progress) * (1 - progress)
	steps := s.diagonal(j)
	for lane, chance := range s.hastings.Chances {
		if !s.informed[lane] {
			steps[lane] = min(steps[lane]*special.Exp(gain*(chance-axisAcceptance)), maxAxisStep)
		}
	}
}

// adaptAll is a turn of the second phase. Its gains fade over the second half of that.
func (s *walkSteps) adaptAll(progress float64) {
	dimensions := float64(len(s.z))
	wanted := acceptanceTogether + (acceptanceAlone-acceptanceTogether)/dimensions
	fade := min(1, 4*(1-progress)*(1-progress))

	for lane, chance := range s.hastings.Chances {
		excess := float64((chance - wanted) * fade)
		if s.informed[lane] {
			excess = float64(excess / informedDamping)
		}
		s.size[lane] = min(s.size[lane]*(1+float64(sizeGain*excess)), maxStepSize)
		if s.isShaped() {
			s.stretchAlongMove(lane, min(maxShapeGain, shapeGain/dimensions)*excess)
		}
	}
}

// stretchAlongMove lengthens a lane's steps by some share in the direction of its last proposal, and in no other:
// shape ← shape·(I + share·z·zᵀ/|z|²).
func (s *walkSteps) stretchAlongMove(lane int, share float64) {
	squares := 0.0
	for _, z := range s.z {
		squares += float64(z[lane] * z[lane])
	}
	for j, shaped := range s.shapedZ {
		for k, entry := range s.row(j) {
			entry[lane] = math.FMA(share/squares*shaped[lane], s.z[k][lane], entry[lane])
		}
	}
}

// appendSizes adds the standard deviation of a lane's step in each monitored component.
func (s *walkSteps) appendSizes(sizes []float64, lane int) []float64 {
	for j, component := range s.components {
		if component >= s.hastings.Monitored() {
			break
		}
		length := 0.0
		for _, entry := range s.row(j) {
			length = special.Hypot(length, entry[lane])
		}
		sd := float64(length * s.size[lane])
		if s.isDiscrete[j] {
			sd += s.extraWholeStep
		}
		sizes = append(sizes, sd)
	}
	return sizes
}
