package run

import (
	"cmp"
	"iter"
	"slices"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
)

// share is the replicates first, first + step, … of a job.
type share struct{ first, step int }

var everything = share{0, 1}

func (s share) has(replicate int) bool { return replicate%s.step == s.first }

func (s share) size(replicates int) int { return (replicates - s.first + s.step - 1) / s.step }

// deal leaves each job with a shard's share. All trials go round the shards like cards, the largest first. So the
// shards differ by at most one trial in each row, and by at most one of the largest n in all.
func deal(jobs []*job, shard checkpoint.Shard) {
	next := 0 // the shard that gets the next card, from 0
	for _, j := range slices.SortedStableFunc(slices.Values(jobs), func(a, b *job) int { return cmp.Compare(b.N, a.N) }) {
		j.share = share{(shard.Index - 1 - next + shard.Count) % shard.Count, shard.Count}
		next = (next + len(j.Outcomes)) % shard.Count
	}
}

// wanted yields the job's share, as far as its first failure. No worker may be running.
func (j *job) wanted() iter.Seq[int] {
	return func(yield func(int) bool) {
		for replicate := j.share.first; replicate < len(j.Outcomes) && (j.failure == nil || replicate < j.failedAt); replicate += j.share.step {
			if !yield(replicate) {
				return
			}
		}
	}
}
