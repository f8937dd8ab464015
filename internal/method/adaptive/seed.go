package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/maths/optimize"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file finds a goal's first parts along its gradient. Each gradient is one evaluation.
//
// The climbs start in waves, and those of a wave run side by side. A climb ends early once it comes near a part that is
// known, and counts as one more find of that. The waves go on until there have been enough starts for the number of
// parts, and no part has been found just once.

const (
	// eventWave is the most searches for a design point in a wave.
	eventWave = 32
	// modeWave is the most searches for a mode.
	modeWave = 16
	// startsPerPart are needed for each part that has been found.
	startsPerPart = 12
	// startsPerWay more are needed for each way in which an event can come about.
	startsPerWay = eventWave / 4

	// A search for a design point usually takes designPointCost evaluations.
	designPointCost = 6
	// A wave of those starts only if each can have leastDesignPointCost.
	leastDesignPointCost = 3
	// A search for a mode usually takes modeCost evaluations, and modeCostPerDimension more for each dimension.
	modeCost             = 100
	modeCostPerDimension = 20
	// maxModeDimensions is the most in which modes are sought, for their curvature is a full matrix.
	maxModeDimensions = 64

	// wholeMargin is the number of the way that stands for them all. The others count from 1.
	wholeMargin = 0
)

// seed gives each goal its first parts, for up to half of the pilot.
func (p *pilot) seed() error {
	for k, f := range p.fits {
		err := p.findParts(k)
		if err != nil {
			return err
		}
		if f.parts == nil {
			f.parts = []*part{{centre: make([]float64, p.problem.Dimensions), rest: 1, share: 1}}
		}
		// The guard's typical draw lies as far out as the greatest part's.
		centre := f.parts[0].centre
		f.guardScale = math.Sqrt(1 + vec.Dot(centre, centre)/float64(len(centre)))
	}
	return nil
}

// findParts finds those of goal number k, if it can.
func (p *pilot) findParts(k int) error {
	f := p.fits[k]
	if p.startsFromPosterior(k) {
		for _, mode := range p.fits[0].parts {
			f.parts = append(f.parts, new(*mode))
		}
		return nil
	}
	allowed := p.budget / 2
	if !p.problem.Likelihood { // every goal then climbs for itself
		allowed /= len(p.fits)
	}

	var err error
	switch {
	case f.Slope == nil: // it has no gradient
	case f.isTail:
		err = p.findDesignPoints(f, allowed)
	default:
		err = p.findModes(f, allowed)
	}
	if err == nil && p.searchedParts != nil {
		f.adopt(p.searchedParts(f.Estimand))
	}
	return err
}

// climb is one search of a wave.
type climb interface {
	// next returns the point at which it needs the goal's function and gradient. For an event, way chooses the
	// function.
	next() (point []float64, way int)
	// tell gives it those, and reports whether it goes on. It may overwrite the gradient.
	tell(value float64, gradient []float64) (goesOn bool)
}

// runWave runs some climbs side by side, within the evaluations that are allowed. It returns what is left of those.
func (p *pilot) runWave(evaluator *pipeline.ScoreEvaluator, climbs []climb, allowed int) (left int, err error) {
	columns := method.Grid(1+p.problem.Dimensions, len(climbs))
	gradient := make([]float64, p.problem.Dimensions)
	for len(climbs) > 0 && allowed > 0 {
		climbs = climbs[:min(len(climbs), allowed)]
		for lane, c := range climbs {
			point, way := c.next()
			columns[0][lane] = float64(way)
			for j, z := range point {
				columns[1+j][lane] = max(-mixture.Farthest, min(z, mixture.Farthest))
			}
		}
		evaluator.EvaluateAt(method.Clip(nil, columns, 0, int64(len(climbs))), &p.stream)
		allowed -= len(climbs)
		err := p.spend(len(climbs))
		if err != nil {
			return 0, err
		}

		going := climbs[:0]
		for lane, c := range climbs {
			for j := range gradient {
				gradient[j] = evaluator.Results[1+j][lane]
			}
			if c.tell(evaluator.Results[0][lane], gradient) {
				going = append(going, c)
			}
		}
		climbs = going
	}
	return allowed, nil
}

// starts returns count more, after so many earlier ones. They come in opposite pairs, from the normal law and from ones
// two and four times as broad.
func (p *pilot) starts(earlier, count int) [][]float64 {
	breadths := []float64{1, 2, 4}
	points := method.Grid(count, p.problem.Dimensions)
	for i, point := range points {
		if i%2 == 1 {
			vec.Neg(point, points[i-1])
			continue
		}
		pair := (earlier + i) / 2
		particles.FillNormal(point, breadths[pair%len(breadths)], &p.stream)
	}
	return points
}

// needsWave reports whether a further wave is worth its cost, after so many starts.
func (f *fit) needsWave(started int) bool {
	if started == 0 {
		return true
	}
	if f.parts == nil { // the gradient has led nowhere
		return false
	}
	if started < startsPerPart*len(f.parts)+startsPerWay*len(f.Ways) {
		return true
	}
	return slices.ContainsFunc(f.parts, func(p *part) bool { return p.finds == 1 && p.share > leastShare })
}

// findDesignPoints gives an event a part at each of its design points: those that are nearer to the origin than any of
// their neighbours in it.
func (p *pilot) findDesignPoints(f *fit, allowed int) error {
	evaluator := pipeline.NewScoreEvaluator(*f.Slope, eventWave)
	known := &designPoints{fit: f}
	size := min(eventWave, allowed/designPointCost)
	started := 0
	for size > 0 && allowed >= leastDesignPointCost*size && len(f.parts) < maxParts && f.needsWave(started) {
		var climbs []climb
		for i, start := range p.starts(started, size) {
			way := wholeMargin
			if started == 0 { // the first wave tries each way by itself, however seldom it is the greatest
				way = 1 + i/2%len(f.Ways)
			}
			climbs = append(climbs, &designPointClimb{search: optimize.NewDesignPoint(start), way: way, known: known})
		}

		var err error
		allowed, err = p.runWave(evaluator, climbs, allowed)
		if err != nil {
			return err
		}
		started += size
	}
	if f.parts != nil {
		f.normalize()
	}
	return nil
}

// designPoints are those that have been found. Each has the part of the fit with the same index.
type designPoints struct {
	fit    *fit
	points [][]float64
}

// countIfNear counts a find of the first design point that is within 1 of a point. It reports whether there is one.
func (d *designPoints) countIfNear(point []float64) bool {
	offset := make([]float64, len(point))
	for k, known := range d.points {
		vec.Sub(offset, point, known)
		if vec.Dot(offset, offset) < 1 {
			d.fit.parts[k].finds++
			return true
		}
	}
	return false
}

// add takes a new one. The mass of its part is about that beyond the tangent plane.
func (d *designPoints) add(point []float64) {
	found := tailPart(point, special.NormalCDF(-math.Sqrt(vec.Dot(point, point))))
	found.finds = 1
	d.points = append(d.points, point)
	d.fit.parts = append(d.fit.parts, found)
}

// designPointClimb is a climb to a design point.
type designPointClimb struct {
	search *optimize.DesignPoint
	way    int
	known  *designPoints
}

func (c *designPointClimb) next() ([]float64, int) {
	return c.search.Point, c.way
}

func (c *designPointClimb) tell(margin float64, gradient []float64) bool {
	c.search.Tell([]optimize.Result{{Value: margin, Gradient: gradient}})
	point := c.search.Point
	if c.search.Ask() != nil {
		return !c.known.countIfNear(point)
	}

	canBeDrawn := vec.Dot(point, point) < mixture.Farthest*mixture.Farthest
	if c.search.Converged && canBeDrawn && !c.known.countIfNear(point) {
		c.known.add(point)
	}
	return false
}

// findModes gives a goal a part at each mode of its mass, with the curvature there.
func (p *pilot) findModes(f *fit, allowed int) error {
	if p.problem.Dimensions > maxModeDimensions {
		return nil
	}
	evaluator := pipeline.NewScoreEvaluator(*f.Slope, modeWave)
	known := &modes{fit: f}
	size := max(2, min(modeWave, allowed/(modeCost+modeCostPerDimension*p.problem.Dimensions)))
	started := 0
	for size > 0 && f.needsWave(started) {
		var climbs []climb
		for _, start := range p.starts(started, size) {
			climbs = append(climbs, &modeClimb{search: optimize.NewLaplace(start), known: known})
		}
		left, err := p.runWave(evaluator, climbs, allowed)
		if err != nil {
			return err
		}
		known.setShares()

		// The next wave has as many climbs as this one shows to be affordable.
		started += size
		size = min(modeWave, left*size/max(1, allowed-left))
		allowed = left
	}

	if f.parts != nil {
		// Laplace's masses are rough, so a mode must be far lighter before it is dropped.
		for _, mode := range f.parts {
			mode.share = math.Sqrt(mode.share)
		}
		f.normalize()
	}
	return nil
}

// modes are those that have been found. Each has the part of the fit with the same index.
type modes struct {
	fit       *fit
	logMasses []float64
}

// countIfNear counts a find of the first mode that is within a standard deviation of a point. It reports whether there
// is one.
func (m *modes) countIfNear(point []float64) bool {
	for _, mode := range m.fit.parts {
		if mode.squaredDistance(point) < 1 {
			mode.finds++
			return true
		}
	}
	return false
}

// add takes a search that has ended at a new one. Its mass is its height times its standard deviations.
func (m *modes) add(search *optimize.Laplace) {
	covariance := search.Covariance()
	if covariance == nil { // it is no peak
		return
	}
	mode := &part{centre: search.Peak.Point, rest: 1, finds: 1}
	mode.reshape(covariance, false)

	logMass := search.Peak.Value
	for j := range mode.centre {
		logMass += special.Log(mode.scale(j))
	}
	m.fit.parts = append(m.fit.parts, mode)
	m.logMasses = append(m.logMasses, logMass)
}

// setShares gives each mode its mass over the greatest.
func (m *modes) setShares() {
	for k, mode := range m.fit.parts {
		mode.share = special.Exp(m.logMasses[k] - slices.Max(m.logMasses))
	}
}

// modeClimb is a climb to a mode.
type modeClimb struct {
	search *optimize.Laplace
	known  *modes
}

func (c *modeClimb) next() ([]float64, int) {
	return c.search.Ask()[0], wholeMargin
}

func (c *modeClimb) tell(logMass float64, gradient []float64) bool {
	point, _ := c.next()
	if c.known.countIfNear(point) {
		return false
	}

	// The density of the scores has the normal law's too, whose logarithm is −|z|²/2.
	logDensity := logMass - float64(vec.Dot(point, point)/2)
	vec.Sub(gradient, gradient, point)
	c.search.Tell([]optimize.Result{{Value: logDensity, Gradient: gradient, Outputs: point}})

	if c.search.Fitted() {
		c.known.add(c.search)
	}
	return c.search.Ask() != nil
}
