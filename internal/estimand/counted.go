package estimand

import "github.com/mcrun/mcrun/internal/maths/stats"

// This file is a shortcut for long curves of quantiles under plain sampling.
//
// A quantile's columns depend only on whether a draw lies in the tail. If the draws are independent and weigh alike,
// the number that do is binomial, and gives the columns' means and covariance. The sketch has that number already, so
// the columns need not be computed. Such a quantile is called counted.

// Countable reports whether an estimand is a lone quantile with no condition.
func Countable(e Estimand) bool {
	f, isFunction := e.(*Function)
	if !isFunction || !f.isLone() {
		return false
	}
	q, isQuantile := f.terms[0].term.(quantile)
	return isQuantile && !q.given
}

// counted returns the estimand of a Counted averager, and its one term.
func (e *Averager) counted() (*Function, quantile) {
	f := e.Estimand.(*Function)
	return f, f.terms[0].term.(quantile)
}

// countColumns fills a tally as the three columns would have: the influence function, 1, and the tail's indicator.
func (e *Averager) countColumns(t *Tally) {
	f, q := e.counted()
	ranking := t.ranks.reader.Read(t.ranks.sketches[0], q.isUpper())
	draws := ranking.Count()
	drawsInTail := ranking.CountUpTo(orZero(f.anchors[0]))

	// The columns have one set of values in the tail, and another outside it.
	within := f.influenceAt(1, 1)
	outside := f.influenceAt(1, 0)
	t.Extremes.Summands = stats.NewRange(min(within, outside), max(within, outside), stats.Widen(1))
	t.Open.ObserveTwoPoints([]float64{within, 1, 1}, []float64{outside, 1, 0}, drawsInTail, draws)

	t.Closed.Reset()
	t.Closed.AddStrata(&t.Open, 1, 1)
	t.Open.Reset()

	t.hits[0] = int64(drawsInTail)
	t.hits[1] = int64(draws)
	t.hits[2] = int64(drawsInTail)
}

// CountedColumn is an output of which only counted quantiles are asked, so that a stats.Sieve may stand before its
// sketch.
type CountedColumn struct {
	Output int
	// Averager is the number of the first that ranks it.
	Averager int
	// Probabilities are those of all its quantiles.
	Probabilities []float64
}

// CountedColumns lists them.
func CountedColumns(averagers []*Averager) []CountedColumn {
	neededWhole := map[int]bool{}
	for _, e := range averagers {
		if e.Counted {
			continue
		}
		neededWhole[e.LogWeight] = true
		for _, output := range e.Ranked {
			neededWhole[output] = true
		}
	}

	var columns []CountedColumn
	places := map[int]int{}
	for i, e := range averagers {
		if !e.Counted || neededWhole[e.Ranked[0]] {
			continue
		}

		output := e.Ranked[0]
		if _, listed := places[output]; !listed {
			places[output] = len(columns)
			columns = append(columns, CountedColumn{Output: output, Averager: i})
		}
		_, q := e.counted()
		column := &columns[places[output]]
		column.Probabilities = append(column.Probabilities, q.probability())
	}
	return columns
}

// NewSieve returns one for some quantiles of the draws that a counted tally has ranked, or nil if it would not pay.
func (t *Tally) NewSieve(probabilities []float64) *stats.Sieve {
	return stats.NewSieve(t.ranks.reader.Read(t.ranks.sketches[0], false), probabilities)
}

// AddZones gives a counted tally the draws that a sieve has only counted, by the zone between its windows in which
// they lay. Each stands for that share of the probability.
func (t *Tally) AddZones(sieve *stats.Sieve, counts []float64, share float64) {
	t.ranks.sketches[0].AddZones(sieve, counts, stats.Widen(share))
}
