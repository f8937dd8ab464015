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

// This file fills the cells of the grid. A run is dealt from a pool, like a hand from a pack of cards. It has a row for
// each quantity and n, and each row adds its claims to the tallies of its cell.

var (
	poolSize = flag.Int("pool", 0,
		"how many trials of each kind the grid deals its rows from; 0 is a quick check of a few replicates")
	gridRuns = flag.Int("runs", 40,
		"how many runs each cell of the grid is dealt, and five times as many if it is near its limit")
)

// leastCoverage is what a 95% interval must reach in every cell.
const leastCoverage = 0.9

// cell is one kind, quantity, n and number of replicates.
type cell struct {
	kind       string
	quantity   string
	n          int64
	replicates int

	tried    int // rows that were checked for warnings
	doubted  int // those of them that got a doubt
	searched int // rows that were checked for every warning, also by a search of the target
	warned   int // those of them that got any warning
	// codes counts the warned rows by their first warning.
	codes map[results.Code]int

	tallies []tally      // by figure
	last    *summary.Row // the latest row
}

// inDoubt reports whether mcrun itself says, as a rule, that the cell's numbers cannot be trusted.
func (c *cell) inDoubt() bool { return 2*c.doubted > c.tried }

// nearLimit reports whether further rows are needed to tell that all its figures cover enough.
func (c *cell) nearLimit() bool {
	if c.inDoubt() {
		return false
	}
	for _, t := range c.tallies {
		count := float64(len(t.claims))
		if count == 0 {
			continue
		}
		// Would a figure that only just covers enough often miss as seldom as this one has?
		misses := count - t.covered()
		if stats.BinomialAtMost(misses, count, 1-leastCoverage) > 0.1 {
			return true
		}
	}
	return false
}

// isAlwaysDoubted reports whether so many rows have had a doubt, with no exception, that no more need be made.
func (c *cell) isAlwaysDoubted(run int) bool {
	return run >= *gridRuns/10 && run >= screenedRuns && c.doubted == c.tried
}

// mostRounds is how many times a cell near its limit is dealt the stated number of runs.
const mostRounds = 5

// screenedRuns are enough to tell whether a cell has doubts as a rule.
const screenedRuns = 5

// scrutinyOf says what its next row is tried for. The first rows get everything. Later ones get the warnings only if
// those have seen a doubt.
func (c *cell) scrutinyOf(run int) scrutiny {
	switch {
	case run < max(1, *gridRuns/40):
		return searched
	case c.doubted > 0 || run < screenedRuns:
		return unsearched
	}
	return unwarned
}

// countWarnings counts a row, as far as it was checked for warnings.
func (c *cell) countWarnings(row *summary.Row, level scrutiny) {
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
	checker *warning.Checker
	// baseline is the column of plain sampling on the same target. Such a column is its own baseline.
	baseline *column
	// plainRows are kept by a baseline, for the variance ratios of the others: by replicates, run, quantity and n.
	plainRows map[int][][]map[int64]*summary.Row
}

// newColumn runs a method's pool of so many trials. The baseline is nil for plain sampling itself.
func newColumn(t *testing.T, m gridMethod, baseline *column, size int) *column {
	c := &column{
		pool:     newPool(t, gridFile(m, slices.Max(gridReplicates)), size),
		kind:     m.kind,
		budgets:  m.budgets(),
		baseline: baseline,
	}
	c.checker = warning.NewChecker(&c.experiment.Description, len(gridQuantities))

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
		c.baseline = c
		c.plainRows = map[int][][]map[int64]*summary.Row{}
	}
	return c
}

func (c *column) isBaseline() bool { return c.baseline == c }

// emptyCells makes the cells of so many replicates, by quantity and budget.
func (c *column) emptyCells(replicates int) [][]*cell {
	cells := make([][]*cell, len(gridQuantities))
	for q, quantity := range gridQuantities {
		for _, n := range c.budgets {
			cells[q] = append(cells[q], &cell{
				kind:       c.kind,
				quantity:   quantity.name,
				n:          n,
				replicates: replicates,
				codes:      map[results.Code]int{},
				tallies:    make([]tally, len(figures)),
			})
		}
	}
	return cells
}

// fill deals the runs of so many replicates, and returns their cells. It deals in rounds. After each, it goes on only
// with the quantities that have a cell near its limit.
func (c *column) fill(replicates int) []*cell {
	random := rand.New(rand.NewPCG(rng.Label(c.kind), uint64(replicates)))
	cells := c.emptyCells(replicates)
	needsMore := slices.Repeat([]bool{true}, len(gridQuantities))
	runsPerRound := *gridRuns

	for run := range mostRounds * runsPerRound {
		if run > 0 && run%runsPerRound == 0 {
			for q := range needsMore {
				needsMore[q] = needsMore[q] && slices.ContainsFunc(cells[q], (*cell).nearLimit)
			}
		}
		if !slices.Contains(needsMore, true) {
			break
		}

		trials := c.deal(random, replicates)
		if c.isBaseline() && run < runsPerRound {
			byQuantity := make([]map[int64]*summary.Row, len(gridQuantities))
			c.plainRows[replicates] = append(c.plainRows[replicates], byQuantity)
		}
		for q := range needsMore {
			if needsMore[q] {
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

// rowsOf summarizes one run's trials of a quantity into a row for each cell, and counts their warnings.
func (c *column) rowsOf(cells []*cell, trials []*summary.Trials, quantity, run int) []*summary.Row {
	rows := make([]*summary.Row, len(cells))
	for k, cell := range cells {
		if cell.isAlwaysDoubted(run) {
			rows[k] = cell.last // it is out of the audit, and only a slope or a ratio could ask for it
			continue
		}
		level := cell.scrutinyOf(run)
		rows[k] = c.summarize(trials[k], quantity, level, c.checker)
		cell.countWarnings(rows[k], level)
		cell.last = rows[k]
	}
	return rows
}

// audit adds one run's rows of a quantity to their cells. Both cells and trials are by budget.
func (c *column) audit(cells []*cell, trials []*summary.Trials, quantity, run int) {
	rows := c.rowsOf(cells, trials, quantity, run)

	// A baseline keeps the rows of its first round only. Later rounds use them again.
	plainRows := c.baseline.plainRows[cells[0].replicates][run%*gridRuns]
	if c.isBaseline() && run < *gridRuns {
		plainRows[quantity] = map[int64]*summary.Row{}
		for _, row := range rows {
			plainRows[quantity][row.N] = row
		}
	}

	rate := summary.FitRate(rows)
	for k, row := range rows {
		baseline := *plainRows[quantity][row.N] // a copy, since other columns use it too
		rivals := []*summary.Row{&baseline, row}
		summary.Compare(rivals, &baseline)
		a := audited{
			Row:      row,
			own:      c.truths[quantity][k],
			baseline: c.baseline.truths[quantity][slices.Index(gridBudgets, row.N)],
		}

		// The needed n and the slope belong to the row of the largest n.
		if k == len(rows)-1 {
			row.EstimateNeeded(c.experiment.Description.WantedAccuracy(), rate, rivals)
			a.trueSlope = slopeOf(c.truths[quantity], c.budgets, rate.N)
			if allAuditable(rows) { // a slope has the doubts of all its rows
				a.rate = rate
			}
		}
		if !isAuditable(&baseline) || c.isBaseline() { // a ratio has the doubts of both its rows
			row.VarianceRatio = nil
			row.PooledVarianceRatio = results.Number{}
			row.PooledVarianceInterval = nil
		}

		if isAuditable(row) {
			for f, figure := range figures {
				cells[k].tallies[f].add(figure, a)
			}
		}

		// The row may be kept, so free its bulk.
		row.Trials = nil
		row.Figures = results.FigureData{}
	}
}

func allAuditable(rows []*summary.Row) bool {
	for _, row := range rows {
		if !isAuditable(row) {
			return false
		}
	}
	return true
}
