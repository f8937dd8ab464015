package adaptive

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	// componentsPerPart are its own, and a broader twin, which reaches where the mass bends away from it.
	componentsPerPart = 2
	// twinShare of a part's draws come from the twin.
	twinShare = 1.0 / 8

	// A part's own component is ownWidening times as broad as its mass, along each axis.
	ownWidening = 1.1
	// The other widenings are by 1 + c/√k, for these values of c, where k counts the directions that they act in. The
	// weights then vary by as much however many those are.
	twinAlongAxes = 2
	ownElsewhere  = 0.15
	twinElsewhere = 0.8
	// The mass of a tail is lopsided, and the more so the thinner it is. So along its first axis a part's own component
	// is wider again, by its scale to the power lopsidedPower. A scale under leastLopsidedScale counts as that.
	lopsidedPower      = -0.3
	leastLopsidedScale = 0.1

	// Beyond a distance β from the origin, the normal law's tail is about 1/(β + tailOffset) deep.
	tailOffset = 0.8
	// leastDistance stands for that of a point at the origin, which has no direction.
	leastDistance = 0.01

	// An axis is worth having if its scale is not within the factor distinct of that of the other directions.
	distinct = 1.2
	// leastScale is the least that rounding leaves any meaning to.
	leastScale = 1e-14
)

// part is one lump of a goal's mass: its mean, and its standard deviations. Its slices are replaced, and never written
// to, so copies may share them.
type part struct {
	centre []float64
	frame  mixture.Frame
	// scales are the standard deviations along the frame's axes.
	scales []float64
	// rest is that in every other direction.
	rest  float64
	share float64
	// finds counts the climbs that have ended there.
	finds int
}

// tailPart returns a part of an event that begins at a point, and goes on outwards.
func tailPart(point []float64, share float64) *part {
	distance := math.Sqrt(vec.Dot(point, point))
	depth := 1 / (distance + tailOffset)
	centre := make([]float64, len(point))
	vec.Affine(centre, point, 0, 1+depth/max(distance, leastDistance))
	return &part{
		centre: centre,
		frame:  mixture.NewFrame(point),
		scales: []float64{min(1, depth)},
		rest:   1,
		share:  share,
	}
}

// scale returns the standard deviation in the part's own coordinate number j.
func (p *part) scale(j int) float64 {
	if j < len(p.scales) {
		return p.scales[j]
	}
	return p.rest
}

// squaredDistance is that from the centre to a point, in the part's standard deviations.
func (p *part) squaredDistance(point []float64) float64 {
	local := make([]float64, len(point))
	vec.Sub(local, point, p.centre)
	p.frame.Enter(local)

	sum := 0.0
	for j, x := range local {
		sum += x * x / (p.scale(j) * p.scale(j))
	}
	return sum
}

// components returns the part's own and its twin, which together have that share of the mixture.
func (p *part) components(share float64, isTail bool) []mixture.Component {
	rootOfAxes := math.Sqrt(float64(len(p.scales) + 1))
	rootOfOthers := math.Sqrt(float64(max(1, len(p.centre)-len(p.scales))))
	own := p.widened(share*(1-twinShare), ownWidening, 1+ownElsewhere/rootOfOthers)
	twin := p.widened(share*twinShare, 1+twinAlongAxes/rootOfAxes, 1+twinElsewhere/rootOfOthers)

	if isTail && len(p.scales) > 0 && p.scales[0] < 1 {
		own.Scales[0] *= special.Pow(max(p.scales[0], leastLopsidedScale), lopsidedPower)
		twin.Scales[0] = max(1, twin.Scales[0])
	}
	return []mixture.Component{own, twin}
}

// widened returns the part as a component, wider by one factor along its axes and by another elsewhere.
func (p *part) widened(share, alongAxes, elsewhere float64) mixture.Component {
	c := mixture.Component{Share: share, Centre: p.centre, Frame: p.frame, Rest: p.rest * elsewhere}
	for _, scale := range p.scales {
		c.Scales = append(c.Scales, scale*alongAxes)
	}
	return c
}

// toScores turns a covariance in the part's own coordinates and units into one of the scores, in place.
func (p *part) toScores(covariance matrix.Symmetric) {
	// For the map A that leads out of those, A·C·Aᵀ is A·(A·C)ᵀ: twice, map each row and transpose.
	for range 2 {
		for _, row := range covariance {
			for j := range row {
				row[j] *= p.scale(j)
			}
			p.frame.Leave(row)
		}
		for j, row := range covariance {
			for k := range j {
				row[k], covariance[k][j] = covariance[k][j], row[k]
			}
		}
	}
}

// reshape gives the part a covariance of the scores, which it overwrites. Its axes are the eigenvectors along which the
// variance is not the usual one. But the first axis of a tail always points away from the origin.
func (p *part) reshape(covariance matrix.Symmetric, isTail bool) {
	var axes [][]float64
	var scales []float64
	outward := mixture.NewFrame(p.centre)
	if isTail {
		var variance float64
		variance, covariance = splitOffAxis(covariance, outward)
		axes = [][]float64{p.centre}
		scales = []float64{math.Sqrt(variance)}
	}

	eigen := covariance.Eigen()
	order := descendingOrder(eigen.Values)
	usual := 1.0
	if isTail && len(order) > 2 {
		usual = eigen.Values[order[len(order)/2]]
	}

	var usualVariances []float64
	for _, k := range order {
		variance := eigen.Values[k]
		if variance < usual*distinct*distinct && variance*distinct*distinct > usual {
			usualVariances = append(usualVariances, variance)
			continue
		}
		axis := eigen.Vectors[k]
		if isTail {
			axis = append([]float64{0}, axis...)
			outward.Leave(axis)
		}
		axes = append(axes, axis)
		scales = append(scales, math.Sqrt(variance))
	}
	if len(scales) > 0 && !(slices.Min(scales) > leastScale && slices.Max(scales) < mixture.Farthest) {
		return // it keeps the shape that it has
	}

	p.frame = mixture.NewFrame(axes...)
	p.scales = scales
	p.rest = 1
	if len(usualVariances) > 0 {
		p.rest = math.Sqrt(vec.Sum(usualVariances) / float64(len(usualVariances)))
	}
}

// splitOffAxis takes a frame of one axis. It returns the variance along that, and the covariance of the frame's other
// coordinates.
func splitOffAxis(covariance matrix.Symmetric, frame mixture.Frame) (along float64, across matrix.Symmetric) {
	// One reflection is its own inverse, so the way out of the frame is also the way into it.
	unit := part{frame: frame, rest: 1}
	unit.toScores(covariance)
	for _, row := range covariance[1:] {
		across = append(across, row[1:])
	}
	return covariance[0][0], across
}

// descendingOrder returns the indices of some values, that of the greatest first.
func descendingOrder(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return order
}
