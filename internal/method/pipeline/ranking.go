package pipeline

import (
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
)

// ranking says how a pipeline serves the estimands that rank their draws.
type ranking struct {
	// observed lists the averagers whose columns are computed: all but those that are counted.
	observed []int
	// ranked lists, in ascending order, the outputs that the sketches need. counters has for each a counted averager that ranks it, or none.
	ranked, counters []int
	// bySketch lists the averagers so that those which share a sketch come together.
	bySketch []int
	// siftable lists the ranked outputs that may have a sieve.
	siftable []estimand.CountedColumn
}

func newRanking(averagers []*estimand.Averager) ranking {
	r := ranking{bySketch: estimand.OrderBySketch(averagers), siftable: estimand.CountedColumns(averagers)}
	for _, e := range averagers {
		r.ranked = append(r.ranked, e.Ranked...)
		if e.Ranked != nil && e.Weighted() {
			r.ranked = append(r.ranked, e.LogWeight)
		}
	}
	slices.Sort(r.ranked)
	r.ranked = slices.Compact(r.ranked)

	r.counters = slices.Repeat([]int{none}, len(r.ranked))
	for i, e := range averagers {
		if !e.Counted {
			r.observed = append(r.observed, i)
			continue
		}
		k, _ := slices.BinarySearch(r.ranked, e.Ranked[0])
		if r.counters[k] == none {
			r.counters[k] = i
		}
	}
	return r
}

// countsAlike reports whether a recipe's points are independent, and nothing but the averagers reads their columns.
func (recipe *Recipe) countsAlike() bool {
	independent := recipe.Source == nil && !recipe.Paired && !recipe.Sampling.Scored
	return independent && recipe.Controls == nil && recipe.Learner == nil && recipe.Built == nil && recipe.Accept == nil
}
