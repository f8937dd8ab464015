package calibration

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file fills the cells of the grid.

var (
	poolSize = flag.Int("pool", 0, "how many trials of each kind the grid deals its rows from; 0 is a quick check of a few replicates")
	gridRuns = flag.Int("runs", 40, "how many runs each cell of the grid is dealt, and five times as many if it is near its limit")
)

// leastCoverage is what a 95% interval must reach in every cell.
const leastCoverage = 0.9

// cell is one kind, quantity, n and number of replicates.
type cell struct {
	kind, quantity string
	n              int64
	replicates     int
	// tried counts the rows that have had the warnings, and doubted those that have got a doubt. Of the searched ones, warned have any warning.
	tried, doubted, searched, warned int
	codes                            map[results.Code]int
	tallies                          []tally // by figure
	last                             *summary.Row
}

// inDoubt reports whether mcrun itself says, as a rule, that the cell's numbers cannot be trusted.
func (c *cell) inDoubt() bool { return 2*c.doubted > c.tried }

// nearLimit reports whether further rows are needed to tell that all its figures cover enough.
func (c *cell) nearLimit() bool {
	return !c.inDoubt() && slices.ContainsFunc(c.tallies, func(t tally) bool {
		count := float64(len(t.claims))
		return count > 0 && stats.BinomialAtMost(count-t.covered(), count, 1-leastCoverage) > 0.1
	})
}

// screenedRuns are enough to tell whether a cell has doubts as a rule.
const screenedRuns = 5

// scrutinyOf says what its next row is tried for. The first rows get everything. Later ones get the warnings only if those have seen a doubt.
func (c *cell) scrutinyOf(run int) scrutiny {
	switch {
	case run < max(1, *gridRuns/40):
		return searched
	case c.doubted > 0 || run < screenedRuns:
		return unsearched
	}
	return unwarned
}

func (c *cell) note(row *summary.Row, level scrutiny) {
	if level == unwarned {
		return
	}
	c.tried++
	if !isAuditable(row) {
		c.doubted++
	}
	if level != searched {
		return
	}
	c.searched++
	if len(row.Warnings) > 0 {
		c.warned++
		c.codes[row.Warnings[0].Code]++
	}
}

// isAuditable reports whether a row stands behind its numbers.
func isAuditable(row *summary.Row) bool { return row.Sound() && !row.Warns(results.ZeroVariance) }

// column is the cells of one kind.
type column struct {
	*pool
	kind    string
	budgets []int64
	truths  [][]truth // by quantity and budget
	judge   *warning.Checker
	// baseline is the column of plain sampling on the same target, and rows has its rows for the others: by replicates, run, quantity and n.
	baseline *column
	rows     map[int][][]map[int64]*summary.Row
}

func newColumn(t *testing.T, m gridMethod, baseline *column, size int) *column {
	c := &column{kind: m.kind, budgets: m.budgets(), baseline: baseline, pool: newPool(t, gridFile(m, slices.Max(gridReplicates)), size)}
	c.judge = warning.NewChecker(&c.experiment.Description, len(gridQuantities))
	for q, quantity := range gridQuantities {
		var truths []truth
		for _, trials := range c.byBudget {
			whole := summary.NewRow(&c.experiment.Description, trials, q)
			whole.Measure()
			truths = append(truths, truthOf(whole, quantity, m.target))
		}
		c.truths = append(c.truths, truths)
	}
	if baseline == nil {
		c.kind += ", " + m.target.name
		c.baseline, c.rows = c, map[int][][]map[int64]*summary.Row{}
	}
	return c
}

// fill deals the runs of so many replicates, and returns their cells.
func (c *column) fill(replicates int) []*cell {
	random := rand.New(rand.NewPCG(rng.Label(c.kind), uint64(replicates)))
	cells := make([][]*cell, len(gridQuantities))
	for q, quantity := range gridQuantities {
		for _, n := range c.budgets {
			next := &cell{kind: c.kind, quantity: quantity.name, n: n, replicates: replicates}
			next.tallies, next.codes = make([]tally, len(figures)), map[results.Code]int{}
			cells[q] = append(cells[q], next)
		}
	}
	open := slices.Repeat([]bool{true}, len(gridQuantities))
	for run := range 5 * *gridRuns {
		if run > 0 && run%*gridRuns == 0 {
			for q := range open {
				open[q] = open[q] && slices.ContainsFunc(cells[q], (*cell).nearLimit)
			}
		}
		if !slices.Contains(open, true) {
			break
		}
		trials := c.deal(random, replicates)
		if c.rows != nil && run < *gridRuns {
			c.rows[replicates] = append(c.rows[replicates], make([]map[int64]*summary.Row, len(gridQuantities)))
		}
		for q := range open {
			if open[q] {
				c.audit(cells[q], trials, q, run)
			}
		}
	}
	all := slices.Concat(cells...)
	for _, cell := range all {
		cell.last = nil // which would keep the pool in memory
	}
	return all
}

// audit adds one run's rows of a quantity to their cells.
func (c *column) audit(cells []*cell, trials []*summary.Trials, quantity, run int) {
	rows := make([]*summary.Row, len(cells))
	for k, cell := range cells {
		level := cell.scrutinyOf(run)
		if run >= *gridRuns/10 && run >= screenedRuns && cell.doubted == cell.tried {
			rows[k] = cell.last // it is out of the audit, and only a slope or a ratio could ask for it
			continue
		}
		rows[k] = c.summarize(trials[k], quantity, level, c.judge)
		cell.note(rows[k], level)
		cell.last = rows[k]
	}
	baselines := c.baseline.rows[cells[0].replicates][run%*gridRuns]
	if c.rows != nil && run < *gridRuns {
		baselines[quantity] = map[int64]*summary.Row{}
		for _, row := range rows {
			baselines[quantity][row.N] = row
		}
	}
	rate := summary.FitRate(rows)
	for k, row := range rows {
		baseline := *baselines[quantity][row.N] // other columns use it too
		rivals := []*summary.Row{&baseline, row}
		summary.Compare(rivals, &baseline)
		a := audited{Row: row, own: c.truths[quantity][k], baseline: c.baseline.truths[quantity][slices.Index(gridBudgets, row.N)]}
		if k == len(rows)-1 {
			row.EstimateNeeded(c.experiment.Description.WantedAccuracy(), rate, rivals)
			a.trueSlope = slopeOf(c.truths[quantity], c.budgets, rate.N)
			if !slices.ContainsFunc(rows, func(r *summary.Row) bool { return !isAuditable(r) }) { // a slope has the doubts of all its rows
				a.rate = rate
			}
		}
		if !isAuditable(&baseline) || c.rows != nil { // a ratio has the doubts of both its rows
			row.VarianceRatio, row.PooledVarianceRatio = nil, results.Number{}
		}
		for f := 0; f < len(figures) && isAuditable(row); f++ {
			cells[k].tallies[f].add(figures[f], a)
		}
		row.Trials, row.Figures = nil, results.FigureData{}
	}
}
