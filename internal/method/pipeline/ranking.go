package pipeline

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// ranking says how a pipeline serves the estimands that rank their draws, as quantiles do.
//
// Ranked values go into a sketch, which must take them in the order of the chunks. So a chunk keeps them, and the trial
// ranks them when it merges that chunk. An averager is counted if it needs nothing but those values.
type ranking struct {
	// observed lists the averagers whose columns are computed: all but those that are counted.
	observed []int
	// ranked lists, in ascending order, the outputs that the sketches need.
	ranked []int
	// yielded has those of them that serve counted averagers, which the program hands on as it computes them.
	yielded []int
	// lasting has the rest, which are still there when the program has run.
	lasting []int
	// counters has for each output a counted averager that ranks it, or none.
	counters []int
	// bySketch lists the averagers so that those which share a sketch come together.
	bySketch []int
	// siftable lists the ranked outputs that may have a sieve.
	siftable []estimand.CountedColumn
}

func newRanking(averagers []*estimand.Averager, outputs int) ranking {
	r := ranking{bySketch: estimand.OrderBySketch(averagers), siftable: estimand.CountedColumns(averagers)}
	for _, e := range averagers {
		r.ranked = append(r.ranked, e.Ranked...)
		if e.Ranked != nil && e.Weighted() {
			r.ranked = append(r.ranked, e.LogWeight)
		}
	}
	slices.Sort(r.ranked)
	r.ranked = slices.Compact(r.ranked)

	r.counters = slices.Repeat([]int{none}, outputs)
	isLogWeight := map[int]bool{}
	for i, e := range averagers {
		isLogWeight[e.LogWeight] = true
		if !e.Counted {
			r.observed = append(r.observed, i)
		} else if r.counters[e.Ranked[0]] == none {
			r.counters[e.Ranked[0]] = i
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

// keeper is a schedule.Sink that adds to a chunk the values which its trial's sketches must see.
type keeper struct {
	trial   *Trial
	chunk   *Chunk
	sifting *vec.SiftScratch // nil if no output may have a sieve
	// faulty is the first counted averager whose value has been NaN, in that lane, or else none.
	faulty int
	lane   int
}

// Take implements schedule.Sink.
func (k *keeper) Take(output int, column []float64) {
	t := k.trial
	c := k.chunk
	values := column
	if t.sifting.byOutput != nil && t.sifting.byOutput[output].Sieve != nil {
		s := &t.sifting.byOutput[output]
		values = s.Sift(column, c.zoneCounts[s.firstZone:], k.sifting)
	}
	// A sketch passes over NaN, which the tail's indicator brings to light wherever it is computed.
	counter := t.counters[output]
	if counter != none && k.faulty == none && math.IsNaN(vec.Sum(values)) {
		k.lane = slices.IndexFunc(column, math.IsNaN)
		if k.lane != none { // and not ∞ − ∞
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
