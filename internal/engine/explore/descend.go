package explore

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file is subset simulation (Au and Beck 2001). At each level the quarter of the points with the highest ranks is kept, copied,
// and moved about among the ranks that are as high. So each level stands for a quarter of the probability of the one before,
// and the points that it drops give the integrals over that shell, as in nested sampling (Skilling 2006).

const (
	survival = 4 // one point in so many is kept
	// A step is tuned to be accepted this often (Papaioannou, Betz, Zwirglmaier and Straub 2015).
	wantedAcceptance = 0.44
	// flatLevels in a row, on which all ranks are the same, end a descent.
	flatLevels = 3
)

// Effort is how much a descent may spend.
type Effort struct {
	Points, Moves, Levels int
	// InOrder says that the dimensions are the steps of a process in turn, and that the rank is decided by the first so many.
	InOrder bool
}

// descent is the state of one.
type descent struct {
	Space
	stream        rng.Stream
	current, next *cloud
	spreads       []float64 // of the kept points, by dimension
	step          float64   // in those units
	scratch       []float64
}

// newDescent starts one from independent draws.
func newDescent(s Space, points int, key rng.Key) *descent {
	// One more score, which the functions do not see, breaks the ties between ranks.
	d := &descent{Space: s, current: newCloud(s.Dimensions+1, points), next: newCloud(s.Dimensions+1, points),
		spreads: slices.Repeat([]float64{1}, s.Dimensions+1), step: 0.6, scratch: make([]float64, points)}
	d.stream.Seed(key)
	d.current.draw(s, &d.stream)
	d.evaluate(d.current)
	return d
}

// Descend follows the ranks until settled says that what lies deeper cannot matter, and reports whether it got so far.
// settled is given the integrals over the deepest level, and those over all the shells above it.
func Descend(s Space, effort Effort, key rng.Key, settled func(deepest, above *Integrals) bool) (found Integrals, finished bool) {
	d := newDescent(s, effort.Points, key)
	order, kept := make([]int, effort.Points), effort.Points/survival
	logCount, flat := special.Log(float64(effort.Points)), 0
	for level, logProbability := 0, 0.0; ; level, logProbability = level+1, logProbability-float64(special.Log(survival)) {
		var deepest Integrals
		arrived := true
		for i := range order {
			order[i], arrived = i, arrived && d.current.probes[i].Arrived
			deepest.add(d.current, i, logProbability-logCount)
		}
		slices.SortStableFunc(order, func(a, b int) int { return d.current.compare(b, d.current, a) })
		if flat++; d.current.probes[order[0]].Rank != d.current.probes[order[len(order)-1]].Rank {
			flat = 0
		}
		finished = flat == flatLevels || arrived && settled(&deepest, &found)
		if finished || logProbability < s.LogDepth || level == effort.Levels {
			kept = 0
		}
		for _, i := range order[kept:] {
			found.add(d.current, i, logProbability-logCount)
		}
		if kept == 0 {
			return found, finished
		}
		d.renew(order[:kept], order[kept], effort)
	}
}

func (d *descent) evaluate(c *cloud) { d.Evaluate(c.scores[:d.Dimensions], c.variants, c.probes) }

// compare orders point i and another cloud's point k.
func (c *cloud) compare(i int, other *cloud, k int) int {
	own, theirs := &c.probes[i].Rank, &other.probes[k].Rank
	for j := range own {
		if own[j] != theirs[j] {
			return cmp.Compare(own[j], theirs[j])
		}
	}
	last := len(c.scores) - 1
	return cmp.Compare(c.scores[last][i], other.scores[last][k])
}

// renew fills the cloud with copies of the kept points, and moves them among the ranks above that of the best one dropped.
func (d *descent) renew(kept []int, dropped int, effort Effort) {
	bar := newCloud(d.Dimensions+1, 1)
	bar.take([]int{0}, d.current, []int{dropped})
	places, sources := make([]int, len(d.scratch)), make([]int, len(d.scratch))
	for i := range places {
		places[i], sources[i] = i, kept[i%len(kept)]
	}
	d.next.take(places, d.current, sources)
	d.current, d.next = d.next, d.current
	count := float64(len(d.scratch))
	for j, column := range d.current.scores {
		vec.Affine(d.scratch, column, -vec.Sum(column)/count, 1)
		// Copies understate a spread, so it may fall only so fast.
		d.spreads[j] = max(math.Sqrt(vec.Dot(d.scratch, d.scratch)/count), d.spreads[j]/survival)
	}
	copy(d.next.variants, d.current.variants)
	if effort.InOrder {
		d.redrawEnds(bar, effort.Moves)
		return
	}
	for range effort.Moves {
		d.propose()
		d.step = min(4, d.step*special.Exp(1.5*(d.accept(bar)-wantedAcceptance)))
	}
}

// accept moves each point to its proposal if that ranks as high as the bar, and returns the share that do.
func (d *descent) accept(bar *cloud) float64 {
	d.evaluate(d.next)
	var accepted []int
	for i := range d.next.probes {
		if d.next.compare(i, bar, 0) >= 0 {
			accepted = append(accepted, i)
		}
	}
	d.current.take(accepted, d.next, accepted)
	return float64(len(accepted)) / float64(len(d.next.probes))
}

// redrawEnds keeps the first steps of each run, and draws the later ones afresh, as the method of splitting does.
// The first move cuts the runs at all places. It fails where it cuts off steps that decide the rank, and so shows how many those are.
func (d *descent) redrawEnds(bar *cloud, moves int) {
	redraw := func(cutOf func(i int) int) (share float64) {
		for j, column := range d.next.scores {
			fillNormal(column, 1, &d.stream)
			for i := range column {
				if j < cutOf(i) {
					column[i] = d.current.scores[j][i]
				}
			}
		}
		return d.accept(bar)
	}
	share := redraw(func(i int) int { return i * d.Dimensions / len(d.scratch) })
	deciding := int((1 - share) * float64(d.Dimensions))
	for move := range moves - 1 {
		redraw(func(int) int { return deciding + move })
	}
}

// propose takes z to √(1 − σ²)·z + σ·noise, which leaves the normal law as it is. So a move needs no test but that of its rank.
func (d *descent) propose() {
	for j, column := range d.next.scores {
		sigma := min(1, d.step*d.spreads[j])
		fillNormal(column, sigma, &d.stream)
		vec.AddScaled(column, column, d.current.scores[j], math.Sqrt(1-float64(sigma*sigma)))
	}
}
