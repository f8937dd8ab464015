package estimand

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file is a shortcut for long curves of quantiles under plain sampling.
//
// A quantile's columns depend only on whether a draw lies in the tail. If the draws are independent and weigh alike, the number that do is
// binomial, and gives the columns' means and covariance. The sketch has that number already, so the columns need not be computed.

// Countable reports whether an estimand is a lone quantile with no condition.
func Countable(e Estimand) bool {
	f, isFunction := e.(*Function)
	if !isFunction || f.formula != nil {
		return false
	}
	q, isQuantile := f.parts[0].term.(quantile)
	return isQuantile && !q.given
}

// countColumns fills a tally as the columns would have: the influence function, 1, and the tail's indicator.
func (e *Averager) countColumns(t *Tally) {
	f := e.Estimand.(*Function)
	ranking := t.ranks.reader.Read(t.ranks.sketches[0], e.countedQuantile().sign < 0)
	count := ranking.Count()
	inTail := ranking.CountUpTo(known(f.anchors[0]))

	// The influence function has one value in the tail, and another outside it.
	within, outside := f.influenceOf(1, 1), f.influenceOf(1, 0)
	t.Extremes.Summands = stats.NewRange(min(within, outside), max(within, outside), stats.Widen(1))
	t.Open.ObserveTwoPoints([]float64{within, 1, 1}, []float64{outside, 1, 0}, inTail, count)
	t.Closed.Reset()
	t.Closed.AddStrata(&t.Open, 1, 1)
	t.Open.Reset()
	t.hits[0], t.hits[1], t.hits[2] = int64(inTail), int64(count), int64(inTail)
}

// influenceOf returns the influence function where the other columns have some values, as Columns computes it.
func (f *Function) influenceOf(columns ...float64) float64 {
	slopes := f.columnSlopes()
	if !slices.ContainsFunc(slopes, usable) {
		return columns[0]
	}
	influence := 0.0
	for j, slope := range slopes {
		influence += float64(slope * columns[j])
	}
	return influence
}

// CountedColumn is an output of which nothing but counted quantiles is asked, so that a stats.Sieve may stand before its sketch.
type CountedColumn struct {
	Output int
	// Averager is the first that ranks it, and Probabilities are those of all its quantiles.
	Averager      int
	Probabilities []float64
}

// CountedColumns lists them.
func CountedColumns(averagers []*Averager) []CountedColumn {
	var columns []CountedColumn
	places, neededWhole := map[int]int{}, map[int]bool{}
	for i, e := range averagers {
		if !e.Counted {
			neededWhole[e.LogWeight] = true
			for _, output := range e.Ranked {
				neededWhole[output] = true
			}
			continue
		}
		output := e.Ranked[0]
		if _, listed := places[output]; !listed {
			places[output] = len(columns)
			columns = append(columns, CountedColumn{Output: output, Averager: i})
		}
		column := &columns[places[output]]
		column.Probabilities = append(column.Probabilities, e.countedQuantile().probability())
	}
	return slices.DeleteFunc(columns, func(c CountedColumn) bool { return neededWhole[c.Output] })
}

func (e *Averager) countedQuantile() quantile { return e.Estimand.(*Function).parts[0].term.(quantile) }

// NewSieve returns one for some quantiles of the draws that a counted tally has ranked, or nil.
func (t *Tally) NewSieve(probabilities []float64) *stats.Sieve {
	return stats.NewSieve(t.ranks.reader.Read(t.ranks.sketches[0], false), probabilities)
}

// AddZones gives a counted tally the draws that a sieve has held back. Each stands for that share of the probability.
func (t *Tally) AddZones(sieve *stats.Sieve, counts []float64, share float64) {
	t.ranks.sketches[0].AddZones(sieve, counts, stats.Widen(share))
}
