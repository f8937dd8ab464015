package explore

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file sets the levels of subset simulation, which package particles explains. Each level is passed by the quarter
// of the cloud that has the highest ranks, and so stands for a quarter of the probability of the one before. Only the
// order of the ranks counts, so neither their units nor a gradient matter.
//
// Ranks may tie, as those of a discrete law do. So each point has one more score, which the functions do not see, and
// which breaks the ties.

const (
	// One point in survival passes each level.
	survival = 4
	// flatLevels in a row, on which all the ranks are the same, end a descent.
	flatLevels = 3
	// The points that Approach returns make spreadingMoves times the usual number of moves, to fill their region.
	spreadingMoves = 3
)

// Effort is how much a descent may spend.
type Effort struct {
	// Points is the size of the cloud.
	Points int
	// Moves is the number that each point makes on each level.
	Moves int
	// Levels is the most that it may pass.
	Levels int
	// InOrder says that the dimensions are the steps of a process in turn, and that the first so many decide the rank.
	InOrder bool
}

// Descend integrates the functions, shell by shell, along the ranks. It goes on until settled says that what lies
// deeper cannot matter, and reports whether it got so far. settled is given the integrals over the deepest level, and
// those over all the shells above it.
func Descend(
	s Space, effort Effort, key rng.Key, settled func(deepest, above *Integrals) bool,
) (found Integrals, finished bool) {
	d := newDescent(s, effort, key)
	for level := 0; ; level++ {
		order := d.rankPoints()
		logWeight := d.LogWeight()

		var deepest Integrals
		for i := range d.Len() {
			deepest.add(d.Cloud, i, logWeight)
		}
		allArrived := len(d.arrived(order)) == d.Len()
		finished = d.flat == flatLevels || allArrived && settled(&deepest, &found)

		if finished || d.LogMass < s.LogDepth || level == effort.Levels {
			for _, i := range order {
				found.add(d.Cloud, i, logWeight)
			}
			return found, finished
		}
		for _, i := range order[d.survivors():] {
			found.add(d.Cloud, i, logWeight)
		}
		d.passLevel(order)
	}
}

// Ending says how an approach has ended.
type Ending int

// The endings.
const (
	// Reached says that it has points of the region.
	Reached Ending = iota
	// Negligible says that the region is empty, or less likely than the space's depth.
	Negligible
	// Lost says that the ranks have shown no way on, or that the levels have run out.
	Lost
)

// Approach follows the ranks until a quarter of its points have arrived, and spreads those over the region. It returns
// their scores, a column for each dimension, and the log of the region's probability, which is rough.
func Approach(s Space, effort Effort, key rng.Key) (scores [][]float64, logProbability float64, ending Ending) {
	d := newDescent(s, effort, key)
	for range effort.Levels {
		order := d.rankPoints()
		arrived := d.arrived(order)
		switch {
		case len(arrived) >= d.survivors():
			d.spreadOverRegion(arrived)
			return d.Scores[:s.Dimensions], d.LogMass, Reached
		case d.LogMass < s.LogDepth:
			return nil, d.LogMass, Negligible
		case d.flat == flatLevels:
			return nil, d.LogMass, Lost
		}
		d.passLevel(order)
	}
	return nil, d.LogMass, Lost
}

// standing is a point's rank, with the score that breaks its ties.
type standing struct {
	rank       Rank
	tieBreaker float64
}

func standingOf(c cloud, i int) standing {
	return standing{c.Values[i].Rank, c.Scores[len(c.Scores)-1][i]}
}

// compare is positive if a is the higher.
func (a standing) compare(b standing) int {
	for j := range a.rank {
		if a.rank[j] != b.rank[j] {
			return cmp.Compare(a.rank[j], b.rank[j])
		}
	}
	return cmp.Compare(a.tieBreaker, b.tieBreaker)
}

// descent is a cloud that follows the ranks.
type descent struct {
	*particles.Sampler[probed]
	moves  int
	kernel *levelKernel
	// flat counts the latest levels in a row on which all the ranks were the same.
	flat int
}

func newDescent(s Space, effort Effort, key rng.Key) *descent {
	kernel := newLevelKernel(s.Dimensions, effort.InOrder, key)
	draws := s.drawCloud(s.Dimensions+1, effort.Points, &kernel.stream)
	sampler, _ := particles.NewSampler(draws, func(c cloud) error {
		s.evaluate(c)
		return nil // so no step of a descent can fail
	})
	return &descent{Sampler: sampler, moves: effort.Moves, kernel: kernel}
}

// survivors is the number of points that pass a level.
func (d *descent) survivors() int {
	return d.Len() / survival
}

// rankPoints returns the indices of the points, the highest first. It also counts the level if that is flat.
func (d *descent) rankPoints() []int {
	order := make([]int, d.Len())
	standings := make([]standing, d.Len())
	for i := range order {
		order[i] = i
		standings[i] = standingOf(d.Cloud, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return standings[b].compare(standings[a]) })

	d.flat++
	if standings[order[0]].rank != standings[order[len(order)-1]].rank {
		d.flat = 0
	}
	return order
}

// arrived returns those of some points that are in the region, in the same order.
func (d *descent) arrived(order []int) []int {
	var inside []int
	for _, i := range order {
		if d.Values[i].Arrived {
			inside = append(inside, i)
		}
	}
	return inside
}

// passLevel keeps the highest quarter of the points. The new level begins at the highest of those that are dropped.
func (d *descent) passLevel(order []int) {
	threshold := standingOf(d.Cloud, order[d.survivors()])
	d.grow(order[:d.survivors()], threshold, -special.Log(survival), d.moves)
}

// spreadOverRegion makes a last level of the points that have arrived, which are given highest first.
func (d *descent) spreadOverRegion(arrived []int) {
	// The rank of the lowest is the threshold, with all its ties, so that the moves stay within the region.
	last := len(arrived) - 1
	threshold := standing{d.Values[arrived[last]].Rank, math.Inf(-1)}
	logShare := special.Log(float64(len(arrived)) / float64(d.Len()))
	d.grow(arrived[:last], threshold, logShare, spreadingMoves*d.moves)
}

// grow fills the cloud with copies of some points, and moves them among the standings from a threshold up.
func (d *descent) grow(kept []int, threshold standing, logShare float64, moves int) {
	seeds := make([]int32, d.Len())
	for i := range seeds {
		seeds[i] = int32(kept[i%len(kept)])
	}
	d.kernel.threshold = threshold
	level := particles.Level[probed]{Seeds: seeds, LogShare: logShare, Moves: moves, Kernel: d.kernel}
	_ = d.Advance(level) // only an evaluation could fail, and a Space's cannot
}
