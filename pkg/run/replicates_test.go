package run_test

import (
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/spec"
)

// extendable are experiments whose trials rest on something that is found once for all of them:
// anchors, a tournament, or starts.
var extendable = map[string]string{
	"summaries of a process": `n = 300
method = ["antithetic", "sobol"]
estimate = { high = "quantile(k, 0.9)", tail = "shortfall(x, 0.8)", spread = "sd(x)" }
[[process]]
until = "abs(x) > 3"
count = "k"
start = { x = 0 }
draw = { z = "normal(0.1, 1)" }
next = { x = "x + z" }`,
	"a tuned quantile and chains": `n = 2000
method = [{ kind = "importance", proposal.x = "normal(m, 1)", tune.m = 0 }, "metropolis", "nuts", "adaptive", "auto"]
estimate = "quantile(x, 0.99)"
target.x = "normal(0, 1)"`,
}

func TestNoTrialDependsOnTheNumberOfReplicates(t *testing.T) {
	t.Parallel()
	for name, text := range extendable {
		few := runText(t, text, 0, spec.WithReplicates(2))
		many := runText(t, text, 0, spec.WithReplicates(40))
		for i, row := range few.Rows {
			if len(row.Trials) != 2 || !slices.Equal(row.Trials, many.Rows[i].Trials[:2]) {
				t.Errorf("%s, %v: two trials are %v, and the first two of forty %v",
					name, row.Key, row.Trials, many.Rows[i].Trials[:2])
			}
		}
	}
}

// From one replicate, auto may change its choice, for a lone trial needs an error bar of its own.
// The stored trial is then not used.
func TestResumingWithMoreReplicatesGivesTheUnbrokenRun(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	for name, text := range extendable {
		dir := t.TempDir()
		resumeIn(t, dir, parsed(t, text, spec.WithReplicates(1)))
		resumeIn(t, dir, parsed(t, text, spec.WithReplicates(3)))
		whole := parsed(t, text, spec.WithReplicates(20))
		resumeIn(t, dir, whole).mustEqual(t, name, resumeIn(t, t.TempDir(), whole))
	}
}
