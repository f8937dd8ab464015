package run

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/study/settle"
)

// share is the replicates first, first + step, … of a job.
type share struct {
	first int
	step  int
}

var everything = share{first: 0, step: 1}

func (s share) has(replicate int) bool { return replicate%s.step == s.first }

// size counts those that it has of so many replicates.
func (s share) size(replicates int) int { return (replicates - s.first + s.step - 1) / s.step }

// deal returns a shard's share of each job, or everything if the shard is not Valid.
//
// All trials go round the shards like cards, the largest first. So the shards differ by at most one trial in each row,
// and by at most one of the largest n in all.
func deal(jobs []settle.Job, shard checkpoint.Shard) []share {
	shares := slices.Repeat([]share{everything}, len(jobs))
	if !shard.Valid() {
		return shares
	}

	largestFirst := make([]int, len(jobs))
	for i := range jobs {
		largestFirst[i] = i
	}
	slices.SortStableFunc(largestFirst, func(a, b int) int { return cmp.Compare(jobs[b].N, jobs[a].N) })

	own := shard.Index - 1
	next := 0 // the shard that gets the next card, from 0
	for _, i := range largestFirst {
		shares[i] = share{first: (own - next + shard.Count) % shard.Count, step: shard.Count}
		next = (next + jobs[i].Replicates) % shard.Count
	}
	return shares
}
