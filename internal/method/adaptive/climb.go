package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file finds a goal's parts along its gradient, from waves of scattered starts. Each gradient is one evaluation.

const (
	// Waves go on until there have been findsEach starts for each part, and none has been found just once.
	findsEach, eventWave, modeWave = 12, 32, 16
	// A search for a design point takes up to maxStrides of at most maxStride, and has arrived once they are under nearEnough.
	maxStrides, maxStride, nearEnough = 20, 8, 0.1
	maxModeDimensions                 = 64
)

// climb is one search. advance takes the goal's Slope at point, and moves that on or ends.
type climb struct {
	point   []float64
	way     int
	advance func(height float64, gradient []float64) (going bool)
}

// wave runs some climbs side by side, within the evaluations that are allowed, and returns what is left of those.
func (p *pilot) wave(surveyor *pipeline.Surveyor, climbs []*climb, allowed int) (int, error) {
	columns, gradient := method.Grid(1+p.Dimensions, len(climbs)), make([]float64, p.Dimensions)
	for len(climbs) > 0 && allowed > 0 {
		climbs = climbs[:min(len(climbs), allowed)]
		for i, c := range climbs {
			columns[0][i] = float64(c.way)
			for j, z := range c.point {
				columns[1+j][i] = max(-mixture.Farthest, min(z, mixture.Farthest))
			}
		}
		surveyor.Survey(method.Clip(nil, columns, 0, int64(len(climbs))), &p.stream)
		if err := p.spend(len(climbs)); err != nil {
			return 0, err
		}
		going := climbs[:0]
		for i, c := range climbs {
			for j := range gradient {
				gradient[j] = surveyor.Results[1+j][i]
			}
			if allowed--; c.advance(surveyor.Results[0][i], gradient) {
				going = append(going, c)
			}
		}
		climbs = going
	}
	return allowed, nil
}

// starts come in opposite pairs, from the normal law and from ones two and four times as broad.
func (p *pilot) starts(first, count int) [][]float64 {
	points := method.Grid(count, p.Dimensions)
	for i, point := range points {
		if i%2 == 1 {
			vec.Neg(point, points[i-1])
			continue
		}
		pipeline.Normals(point, &p.stream)
		vec.Affine(point, point, 0, float64(int(1)<<((first+i)/2%3)))
	}
	return points
}

// enough reports whether further starts are unlikely to find more.
func (f *fit) enough(started int) bool {
	return started >= findsEach*max(1, len(f.parts))+len(f.Ways)*eventWave/4 && !slices.ContainsFunc(f.parts, func(p *part) bool { return p.finds == 1 && p.share > leastShare })
}

// findDesignPoints finds the points of an event that are nearest to the origin, by the iteration of Hasofer and Lind (1974).
// Each stride goes to that of the plane which touches the margin.
func (p *pilot) findDesignPoints(f *fit, allowed int) (err error) {
	surveyor, lanes := pipeline.NewSurveyor(*f.Slope, eventWave), min(eventWave, allowed/6)
	var found [][]float64
	arrive := func(point []float64, final bool) bool {
		offset := make([]float64, len(point))
		for k, known := range found {
			if vec.Sub(offset, point, known); vec.Dot(offset, offset) < 1 {
				f.parts[k].finds++
				return true
			}
		}
		if final {
			born := facing(point, special.NormalCDF(-math.Sqrt(vec.Dot(point, point))))
			born.finds, found, f.parts = 1, append(found, slices.Clone(point)), append(f.parts, born)
		}
		return final
	}
	for started := 0; err == nil && lanes > 0 && allowed >= 3*lanes && len(f.parts) < maxParts && (started == 0 || !f.enough(started) && f.parts != nil); started += lanes {
		var climbs []*climb
		for i, start := range p.starts(started, lanes) {
			way := 0
			if started == 0 { // the first wave tries each way by itself, however seldom it is the greatest
				way = 1 + i/2%len(f.Ways)
			}
			climbs = append(climbs, newStrider(start, way, arrive))
		}
		allowed, err = p.wave(surveyor, climbs, allowed)
	}
	if f.parts != nil {
		f.normalize()
	}
	return err
}

// newStrider returns a search for one design point. arrive notes a point that is final or known, and reports whether it was.
func newStrider(start []float64, way int, arrive func(point []float64, final bool) bool) *climb {
	c, stride, last, damping, strides := &climb{point: start, way: way}, make([]float64, len(start)), make([]float64, len(start)), 1.0, 0
	c.advance = func(margin float64, gradient []float64) bool {
		steepness := vec.Dot(gradient, gradient)
		along := (vec.Dot(gradient, c.point) - margin) / steepness
		if !special.IsFinite(along) {
			return false
		}
		vec.Affine(stride, gradient, 0, along)
		vec.Sub(stride, stride, c.point)
		length, onEdge := math.Sqrt(vec.Dot(stride, stride)), margin*margin < 0.1*steepness
		if strides++; onEdge && (length < nearEnough || damping*length < nearEnough/2) || strides == maxStrides {
			// If the event lies on the origin's side, this is the point at which it is likeliest to fail.
			if onEdge && along > 0 && vec.Dot(c.point, c.point) < mixture.Farthest*mixture.Farthest {
				arrive(c.point, true)
			}
			return false
		}
		if vec.Dot(stride, last) < -0.3*length*math.Sqrt(vec.Dot(last, last)) { // at a corner or a sharp bend it would swing for ever
			damping /= 2
		}
		copy(last, stride)
		vec.AddScaled(c.point, c.point, stride, min(damping, maxStride*math.Sqrt(float64(len(start)))/length))
		return !arrive(c.point, false)
	}
	return c
}

// findModes finds those of the mass, with their curvature.
func (p *pilot) findModes(f *fit, allowed int) (err error) {
	if p.Dimensions > maxModeDimensions {
		return nil
	}
	surveyor, lanes := pipeline.NewSurveyor(*f.Slope, modeWave), max(2, min(modeWave, allowed/(100+20*p.Dimensions)))
	var logMasses []float64
	for started := 0; err == nil && lanes > 0 && (started == 0 || !f.enough(started) && f.parts != nil); {
		var climbs []*climb
		for _, start := range p.starts(started, lanes) {
			climbs = append(climbs, f.newAscent(start, &logMasses))
		}
		before := allowed
		allowed, err = p.wave(surveyor, climbs, allowed)
		started, lanes = started+lanes, min(modeWave, allowed*lanes/max(1, before-allowed)) // as many as the last wave shows to be affordable
		for k, part := range f.parts {
			part.share = special.Exp(logMasses[k] - slices.Max(logMasses))
		}
	}
	if f.parts != nil {
		for _, part := range f.parts { // Laplace's masses are rough, so that a mode must be far lighter before it is dropped
			part.share = math.Sqrt(part.share)
		}
		f.normalize()
	}
	return err
}

// newAscent returns a search for one mode, which ends early on the slope of one that is known.
func (f *fit) newAscent(start []float64, logMasses *[]float64) *climb {
	c, climber := &climb{point: start}, &explore.Climber{}
	c.advance = func(height float64, gradient []float64) bool {
		if k := slices.IndexFunc(f.parts, func(p *part) bool { return p.distance(c.point) < 1 }); k >= 0 {
			f.parts[k].finds++
			return false
		}
		vec.Sub(gradient, gradient, c.point)
		if climber.Advance(c.point, height-float64(vec.Dot(c.point, c.point)/2), gradient, c.point); climber.Trial == nil {
			return false
		}
		if copy(c.point, climber.Trial); !climber.Done() {
			return true
		}
		if covariance := climber.Covariance(); covariance != nil {
			mode, logMass := &part{centre: climber.State, rest: 1, finds: 1}, climber.Height
			mode.reshape(covariance, false)
			for j := range start {
				logMass += special.Log(mode.spread(j))
			}
			f.parts, *logMasses = append(f.parts, mode), append(*logMasses, logMass)
		}
		return false
	}
	return c
}
