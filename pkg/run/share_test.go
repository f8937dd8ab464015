package run

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/study/settle"
	"github.com/mcrun/mcrun/internal/trial"
)

func TestSharesAreBalancedAndCoverEachTrialOnce(t *testing.T) {
	for seed := range 500 {
		count := rapid.IntRange(1, 20).Example(seed)
		replicates := rapid.IntRange(1, 50).Example(seed + 500)
		budgets := rapid.SliceOfN(rapid.Int64Range(1, 1e9), 1, 12).Example(seed)
		var jobs []settle.Job
		var takers [][]int // takers[k][replicate] counts the shards that take that trial of job k
		for _, n := range budgets {
			own := replicates
			if n%3 == 0 { // as a quadrature rule has
				own = 1
			}
			jobs = append(jobs, settle.Job{
				Job:        trial.Job{N: n},
				Point:      &model.Point{},
				Method:     &model.Method{},
				Replicates: own,
			})
			takers = append(takers, make([]int, own))
		}

		loads := make([]int64, count)
		for index := range loads {
			shares := deal(jobs, checkpoint.Shard{Index: index + 1, Count: count})
			for k, settled := range jobs {
				j := newJob(settled, shares[k], 1)
				share := slices.Collect(j.wanted())
				for _, replicate := range share {
					takers[k][replicate]++
					loads[index] += j.N
				}
				extra := len(share) - len(j.Outcomes)/count
				if extra < 0 || extra > 1 || len(share) != j.share.size(len(j.Outcomes)) {
					t.Fatalf("shard %d has %d of %d trials", index+1, len(share), len(j.Outcomes))
				}
			}
		}

		all := slices.Concat(takers...)
		eachTakenOnce := slices.Min(all) == 1 && slices.Max(all) == 1
		balanced := slices.Max(loads)-slices.Min(loads) <= slices.Max(budgets)
		if !eachTakenOnce || !balanced {
			t.Fatalf("the trials are taken %v times, and the loads are %v", takers, loads)
		}
	}
}
