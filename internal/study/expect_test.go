package study_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
)

// neverHit has no-hits in every row, and unbalanced-n too in those of sobol at n = 100.
const neverHit = `
n = [64, 100]
replicates = 4
method = "sobol"
sweep.c = [8, 9]
target.x = "normal(0, 1)"
integrand.tail = "x > c"
integrand.curve = "x > c + [1, 2]"
`

// expectedIn lists the warnings that are marked, each as "method integrand c n code".
func expectedIn(r *results.Results) []string {
	var marked []string
	for _, row := range r.Rows {
		for _, w := range row.Warnings {
			if w.Expected {
				name := fmt.Sprintf("%s %s %g %d %s", row.Method, row.Integrand, row.Params["c"], row.N, w.Code)
				marked = append(marked, name)
			}
		}
	}
	return marked
}

func TestAWarningIsExpectedInJustTheRowsThatClaimIt(t *testing.T) {
	for _, c := range []struct {
		name  string
		table string
		want  []string
	}{
		{
			name:  "one row, which has another warning too",
			table: "method = 'sobol', integrand = 'tail', params.c = 9, n = 100, warning = 'no-hits'",
			want:  []string{"sobol tail 9 100 no-hits"},
		},
		{
			name:  "every n",
			table: "method = 'plain', integrand = 'tail', params.c = 8, warning = 'no-hits'",
			want:  []string{"plain tail 8 64 no-hits", "plain tail 8 100 no-hits"},
		},
		{
			name:  "every point",
			table: "method = 'plain', integrand = 'tail', n = 64, warning = 'no-hits'",
			want:  []string{"plain tail 8 64 no-hits", "plain tail 9 64 no-hits"},
		},
		{
			name:  "a whole curve",
			table: "method = 'plain', integrand = 'curve', params.c = 8, n = 64, warning = 'no-hits'",
			want:  []string{"plain curve[1] 8 64 no-hits", "plain curve[2] 8 64 no-hits"},
		},
		{
			name:  "a claim that fails in most of its rows",
			table: "integrand = 'tail', params.c = 8, warning = 'unbalanced-n'",
			want:  []string{"sobol tail 8 100 unbalanced-n"},
		},
		{name: "another code", table: "warning = 'few-hits'"},
		{name: "no warning", table: "warning = 'none'"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := runtest.Untimed(t, neverHit+"expect = [{ "+c.table+" }]")
			got := expectedIn(r)
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}

			for _, row := range r.Rows {
				if row.Sound() || !row.Warns(results.NoHits) {
					t.Errorf("%s for %s is no longer in doubt", row.Method, row.Integrand)
				}
			}
		})
	}
}
