package pipeline

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// ranking says how a pipeline serves the estimands that rank their draws, as quantiles do.
//
// To rank a value is to add it to a sketch: a compact summary of the draws, from which quantiles are read. A sketch
// must take its values in the order of the chunks, whichever finishes first. So a chunk keeps its values, and the trial
// ranks them when it merges that chunk. An averager is called counted if it needs nothing but those values.
//
// Averagers and the program's outputs are both listed by their indices.
type ranking struct {
	// observed lists the averagers whose columns are computed: all that are not counted.
	observed []int
	// ranked lists, in ascending order, the outputs that the sketches need.
	ranked []int
	// yielded lists the ranked outputs that serve counted averagers. The program hands these on as it computes them.
	yielded []int
	// lasting lists the other ranked outputs, which are still there when the program has run.
	lasting []int
	// counters[output] is the first counted averager that ranks that output, or none.
	counters []int
	// bySketch lists the averagers so that those which share a sketch come together.
	bySketch []int
	// siftable lists the ranked outputs that may have a sieve.
	siftable []estimand.CountedColumn
}

// newRanking plans the ranking for a program with the given number of outputs.
func newRanking(averagers []*estimand.Averager, outputs int) ranking {
	r := ranking{
		bySketch: estimand.OrderBySketch(averagers),
		siftable: estimand.CountedColumns(averagers),
		ranked:   rankedOutputs(averagers),
		counters: slices.Repeat([]int{none}, outputs),
	}

	isLogWeight := map[int]bool{}
	for i, averager := range averagers {
		isLogWeight[averager.LogWeight] = true
		if !averager.Counted {
			r.observed = append(r.observed, i)
			continue
		}
		output := averager.Ranked[0]
		if r.counters[output] == none {
			r.counters[output] = i
		}
	}

	for _, output := range r.ranked {
		if r.counters[output] != none && !isLogWeight[output] {
			r.yielded = append(r.yielded, output)
		} else {
			r.lasting = append(r.lasting, output)
		}
	}
	return r
}

// rankedOutputs lists the outputs that are ranked, and their log-weights, each once and in ascending order.
func rankedOutputs(averagers []*estimand.Averager) []int {
	var outputs []int
	for _, averager := range averagers {
		outputs = append(outputs, averager.Ranked...)
		if averager.Ranked != nil && averager.Weighted() {
			outputs = append(outputs, averager.LogWeight)
		}
	}
	slices.Sort(outputs)
	return slices.Compact(outputs)
}

// keeper is a schedule.Sink that adds to a chunk the values which its trial's sketches must see.
type keeper struct {
	trial   *Trial
	chunk   *Chunk
	sifting *vec.SiftScratch // nil if no output may have a sieve
	// faulty is the first counted averager whose value has been NaN, or none.
	faulty int
	// lane is where in the block that NaN was.
	lane int
}

// Take keeps one output's values for a block of draws, or those that pass its sieve if it has one.
func (k *keeper) Take(output int, column []float64) {
	t := k.trial
	c := k.chunk
	values := column
	if t.sifting.byOutput != nil && t.sifting.byOutput[output].Sieve != nil {
		s := &t.sifting.byOutput[output]
		values = s.Sift(column, c.zoneCounts[s.firstZone:], k.sifting)
	}

	// A sketch passes over NaN. Where an averager's columns are computed, the tail's indicator brings a NaN to light.
	// A counted averager has no such column, so look here. One NaN makes the whole sum NaN.
	counter := t.counters[output]
	if counter != none && k.faulty == none && math.IsNaN(vec.Sum(values)) {
		k.lane = slices.IndexFunc(column, math.IsNaN)
		if k.lane != none { // otherwise the sum was NaN only by ∞ − ∞
			k.faulty = counter
		}
	}

	c.Kept[output] = append(c.Kept[output], values...)
}

// rank adds the values that some chunks have kept to the trial's sketches.
// Each sketch takes them all while it is in the cache, on any worker.
func (t *Trial) rank(wave []Chunk) {
	if len(t.rankers) == 0 {
		return
	}
	t.Team.Each(len(t.rankers), func(index int) {
		w := t.workspace()
		defer t.workspaces.Put(w)
		i := t.rankers[index]
		for k := range wave {
			c := &wave[k]
			share := c.span.Mass / float64(c.span.Units*t.plan.PointsPerUnit())
			w.Rank(&c.Kept, t.Averagers[i], &t.Totals[i], share)
		}
	})
}
