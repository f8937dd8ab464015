package calibration

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// quickPool is enough for rows of ten trials, but not of 200.
const quickPool = 200

// fullRuns are so many that every cell must reach its limit. With fewer, a cell fails only if chance cannot explain its shortfall.
const fullRuns = 400

func TestGrid(t *testing.T) {
	runtest.Long(t)
	size, replicates := *poolSize, gridReplicates
	if size == 0 {
		size, replicates = quickPool, gridReplicates[:2]
	}
	var mutex sync.Mutex
	var cells []*cell
	fill := func(c *column) {
		for _, count := range replicates {
			filled := c.fill(count)
			mutex.Lock()
			cells = append(cells, filled...)
			mutex.Unlock()
		}
	}
	baselines := map[*gridTarget]*column{}
	t.Run("baselines", func(t *testing.T) {
		for _, target := range gridTargets {
			t.Run(target.name, func(t *testing.T) {
				t.Parallel()
				baseline := newColumn(t, gridMethod{kind: "plain", target: target}, nil, size)
				fill(baseline)
				mutex.Lock()
				defer mutex.Unlock()
				baselines[target] = baseline
			})
		}
	})
	t.Run("kinds", func(t *testing.T) {
		for _, m := range gridMethods {
			t.Run(m.kind, func(t *testing.T) {
				t.Parallel()
				fill(newColumn(t, m, baselines[m.target], size))
			})
		}
	})
	slices.SortFunc(cells, func(a, b *cell) int { return cmp.Compare(a.name(), b.name()) })
	text := coverageTable(t, cells) + "\n\n" + warningTable(t, cells)
	t.Log("\n" + text)
	publish(t, "grid", text)
}

func (c *cell) name() string {
	return fmt.Sprintf("%s of `%s`, n = %s, %d replicates", c.kind, c.quantity, digits.Count(c.n), c.replicates)
}

// coverageTable checks each figure in each cell without a doubt, and gives the worst.
func coverageTable(t *testing.T, cells []*cell) string {
	table := []string{"| figure | cells | covered in all | worst cell | which is |", "|---|--:|--:|--:|---|"}
	for f, figure := range figures {
		var worst *cell
		var counted, claims, covered float64
		for _, c := range cells {
			own := &c.tallies[f]
			count := float64(len(own.claims))
			// A figure that is given in only a few of a cell's rows cannot be told to within some percent, but it may still fail by far.
			enough := count >= float64(*gridRuns)/2
			if c.inDoubt() || count == 0 {
				continue
			}
			failed := stats.BinomialAtMost(own.covered(), count, leastCoverage) < 1e-5
			if *gridRuns >= fullRuns && enough && own.coverage() < leastCoverage {
				failed = true
			}
			if failed {
				t.Errorf("%s: %s covers %.1f%% of %.0f", c.name(), figure.name, 100*own.coverage(), count)
			}
			claims += count
			covered += own.covered()
			if !enough {
				continue
			}
			counted++
			if worst == nil || own.coverage() < worst.tallies[f].coverage() {
				worst = c
			}
		}
		if worst == nil {
			t.Errorf("no cell has %s", figure.name)
			continue
		}
		if covered/claims < 0.93 {
			t.Errorf("%s covers %.1f%% in all", figure.name, 100*covered/claims)
		}
		table = append(table, fmt.Sprintf("| `%s` | %s | %.1f%% | %.1f%% | %s |",
			figure.name, digits.Count(int64(counted)), 100*covered/claims, 100*worst.tallies[f].coverage(), worst.name()))
	}
	return strings.Join(table, "\n")
}

// warningTable gives the share of warned rows at each size. At the usual n all the rows are sound, so every warning is a false alarm.
func warningTable(t *testing.T, cells []*cell) string {
	table := []string{"| n | cells | in doubt, and left out | rows warned | most often by |", "|--:|--:|--:|--:|---|"}
	for _, n := range gridBudgets {
		var count, inDoubt, rows, warned int
		codes := map[results.Code]int{}
		for _, c := range cells {
			if c.n != n {
				continue
			}
			count++
			rows += c.searched
			warned += c.warned
			if c.inDoubt() {
				inDoubt++
			}
			for code, times := range c.codes {
				codes[code] += times
			}
			if n == slices.Max(gridBudgets) && c.warned > 0 {
				t.Logf("%s: %d of %d rows are warned: %v", c.name(), c.warned, c.searched, c.codes)
			}
		}
		commonest := "–"
		if len(codes) > 0 {
			code := slices.MaxFunc(slices.Sorted(maps.Keys(codes)), func(a, b results.Code) int { return codes[a] - codes[b] })
			commonest = "`" + string(code) + "`"
		}
		share := float64(warned) / float64(rows)
		tooMany := stats.BinomialAtMost(float64(rows-warned), float64(rows), 0.99) < 1e-3 || *gridRuns >= fullRuns && share >= 0.01
		if n == slices.Max(gridBudgets) && tooMany {
			t.Errorf("%.2f%% of the sound rows are warned", 100*share)
		}
		table = append(table, fmt.Sprintf("| %s | %s | %d | %.2f%% | %s |", digits.Count(n), digits.Count(int64(count)), inDoubt, 100*share, commonest))
	}
	return strings.Join(table, "\n")
}
