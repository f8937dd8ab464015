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

// This file fits one part to weighted draws. Every change is shrunk by the share of it that noise explains, lest many dimensions each follow a few draws.

const (
	// Up to maxDense dimensions, a part learns its whole covariance.
	maxDense = 32
	// An axis is worth having if its spread is not within that factor of the other directions'.
	distinct = 1.2
	// A component is widening times as broad as its mass, along each axis.
	widening  = 1.1
	twinShare = 1.0 / 8
)

// part is the mean and the spreads of some of a goal's mass. Its slices are replaced, and never written to.
type part struct {
	centre  []float64
	frame   mixture.Frame
	spreads []float64 // along the frame's axes
	rest    float64
	share   float64
	finds   int // the climbs that have ended there
}

// facing returns a part of an event that begins at that point, and goes on outwards. Beyond a distance β, the normal law's tail is about 1/β deep.
func facing(point []float64, share float64) *part {
	distance := math.Sqrt(vec.Dot(point, point))
	depth, centre := 1/(distance+0.8), make([]float64, len(point))
	vec.Affine(centre, point, 0, 1+depth/max(distance, 0.01))
	return &part{centre: centre, frame: mixture.NewFrame(point), spreads: []float64{min(1, depth)}, rest: 1, share: share}
}

// components returns the part's own, and a broader twin, which reaches where the mass bends away from it.
func (p *part) components(share float64, radial bool) []mixture.Component {
	others := math.Sqrt(float64(max(1, len(p.centre)-len(p.spreads))))
	own := mixture.Component{Share: share * (1 - twinShare), Centre: p.centre, Frame: p.frame, Rest: p.rest * (1 + 0.15/others)}
	twin := mixture.Component{Share: share * twinShare, Centre: p.centre, Frame: p.frame, Rest: p.rest * (1 + 0.8/others)}
	for j, spread := range p.spreads {
		own.Scales, twin.Scales = append(own.Scales, widening*spread), append(twin.Scales, spread*(1+2/math.Sqrt(float64(len(p.spreads)+1))))
		if radial && j == 0 && spread < 1 { // a tail's mass is lopsided
			own.Scales[0], twin.Scales[0] = own.Scales[0]*special.Pow(max(spread, 0.1), -0.3), max(1, twin.Scales[0])
		}
	}
	return []mixture.Component{own, twin}
}

func (p *part) spread(j int) float64 {
	if j < len(p.spreads) {
		return p.spreads[j]
	}
	return p.rest
}

// refit takes shares that add up to 1.
func (p *part) refit(r *round, shares []float64, radial bool) {
	effective, size := effectiveSize(shares), len(p.centre)
	if effective < 4 || p.finds > 0 && effective < float64(size)/2 { // a climb knows better than a few draws
		return
	}
	// It works in its own coordinates and units, in which nothing new would be a mean of 0 and a covariance of I.
	(&mixture.Component{Centre: p.centre, Frame: p.frame}).Localize(r.scores, r.space)
	white, mean, weighted := r.space.Local, make([]float64, size), make([]float64, len(shares))
	covariance, dense := matrix.NewSymmetric(min(size, maxDense)), size <= maxDense && effective > float64(3*size)
	variances := make([]float64, size)
	for j, column := range white {
		vec.Affine(column, column, 0, 1/p.spread(j))
		mean[j] = vec.Dot(column, shares)
		vec.Affine(column, column, -mean[j], 1)
		vec.Mul(weighted, column, shares)
		variances[j] = vec.Dot(weighted, column) * effective / (effective - 1)
		for k := 0; k < j && dense; k++ {
			covariance.Set(j, k, vec.Dot(weighted, white[k]))
		}
	}
	// Variables that are alike often move together, so that their common shift is judged as a whole.
	common := slices.Repeat([]float64{1 / math.Sqrt(float64(size))}, size)
	p.frame.Enter(common)
	shift := vec.Dot(common, mean)
	if shift*shift*effective < 4 || !radial {
		shift = 0
	}
	vec.AddScaled(mean, mean, common, -shift)
	shrinkMean(mean, variances, len(p.spreads), effective)
	vec.AddScaled(mean, mean, common, shift)
	for j := range mean {
		mean[j] *= p.spread(j)
	}
	p.frame.Leave(mean)
	vec.Add(mean, mean, p.centre)
	if p.centre = mean; dense {
		p.reshape(p.inWorld(shrinkCovariance(covariance, variances, len(p.spreads), effective)), radial)
		return
	}
	trusted := func(variance, draws float64) float64 {
		return math.Sqrt((float64(variance*draws) + priorDraws) / (draws + priorDraws))
	}
	spreads, others := slices.Clone(p.spreads), float64(size-len(p.spreads))
	for j := range spreads {
		spreads[j] *= trusted(variances[j], effective)
	}
	if others > 0 {
		p.rest *= trusted(vec.Sum(variances[len(spreads):])/others, float64(effective*others))
	}
	if p.spreads = spreads; radial && len(spreads) <= 1 {
		p.frame, p.spreads = mixture.NewFrame(p.centre), []float64{p.spread(0)}
	}
}

// shrinkMean leaves the coordinates that clearly differ from 0, and shrinks the others together (James and Stein 1961). The first of some axes is always left.
func shrinkMean(mean, variances []float64, axes int, effective float64) {
	var unclear []int
	noise, squares := 0.0, 0.0
	for j, x := range mean {
		if own := max(variances[j], 0.1+priorDraws/effective) / effective; x*x < 12*own && (j > 0 || axes == 0) {
			unclear, noise, squares = append(unclear, j), noise+own, squares+float64(x*x)
		}
	}
	// The margin of a standard deviation keeps a centre that is right from being moved by chance.
	noise *= 1 + math.Sqrt(2/float64(max(1, len(unclear))))
	for _, j := range unclear {
		mean[j] *= max(0, 1-noise/max(squares, 1e-300))
	}
}

// shrinkCovariance draws it towards the variances along the axes, and their mean in the other directions (after Ledoit and Wolf 2004).
func shrinkCovariance(covariance matrix.Symmetric, variances []float64, axes int, effective float64) matrix.Symmetric {
	targets := slices.Clone(variances)
	vec.Fill(targets[axes:], vec.Sum(variances[axes:])/float64(max(1, len(variances)-axes)))
	noise, squares := 0.0, 1e-300
	for j, row := range covariance {
		row[j] = variances[j] - targets[j]
		for k, x := range row {
			if j != k || j >= axes {
				noise, squares = noise+1/effective, squares+x*x/max(targets[j]*targets[k], 1e-300)
			}
		}
	}
	for j, row := range covariance {
		vec.Affine(row, row, 0, max(0, 1-1.5*noise/squares))
		row[j] += (float64(targets[j]*effective) + 1) / (effective + 1)
	}
	return covariance
}

// inWorld turns a covariance in the part's own coordinates and units into one of the scores.
func (p *part) inWorld(covariance matrix.Symmetric) matrix.Symmetric {
	for range 2 { // A·C·Aᵀ is A·(A·C)ᵀ
		for _, row := range covariance {
			for j := range row {
				row[j] *= p.spread(j)
			}
			p.frame.Leave(row)
		}
		for j, row := range covariance {
			for k := range j {
				row[k], covariance[k][j] = covariance[k][j], row[k]
			}
		}
	}
	return covariance
}

// reshape takes as its axes the eigenvectors along which the spread is not the usual one. The first axis of an event's part points away from the origin.
func (p *part) reshape(covariance matrix.Symmetric, radial bool) {
	var axes [][]float64
	var spreads []float64
	outward := mixture.NewFrame(p.centre)
	if radial {
		turned := (&part{frame: outward, rest: 1}).inWorld(covariance) // a reflection is its own inverse
		axes, spreads, covariance = [][]float64{p.centre}, []float64{math.Sqrt(turned[0][0])}, turned[1:]
		for j, row := range covariance {
			covariance[j] = row[1:]
		}
	}
	eigen := covariance.Eigen()
	order, usual, others := make([]int, len(eigen.Values)), 1.0, []float64{}
	for k := range order {
		order[k] = k
	}
	if slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(eigen.Values[b], eigen.Values[a]) }); radial && len(order) > 2 {
		usual = eigen.Values[order[len(order)/2]]
	}
	for _, k := range order {
		value, axis := eigen.Values[k], eigen.Vectors[k]
		if value < usual*distinct*distinct && value*distinct*distinct > usual {
			others = append(others, value)
			continue
		}
		if radial {
			axis = append([]float64{0}, axis...)
			outward.Leave(axis)
		}
		axes, spreads = append(axes, axis), append(spreads, math.Sqrt(value))
	}
	if len(spreads) > 0 && !(slices.Min(spreads) > 1e-14 && slices.Max(spreads) < mixture.Farthest) {
		return
	}
	if p.frame, p.spreads, p.rest = mixture.NewFrame(axes...), spreads, 1; len(others) > 0 {
		p.rest = math.Sqrt(vec.Sum(others) / float64(len(others)))
	}
}

// distance is the square of that to a point, in its own units.
func (p *part) distance(point []float64) (square float64) {
	local := make([]float64, len(point))
	vec.Sub(local, point, p.centre)
	p.frame.Enter(local)
	for j, x := range local {
		square += x * x / (p.spread(j) * p.spread(j))
	}
	return square
}
