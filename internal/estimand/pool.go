package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Pool implements trial.Pooler. It is the function of the means of all the draws, and so lacks the bias of order 1/n that each trial has.
func (f *Function) Pool(all []*trial.Sums, weights []float64, confidence trial.Confidence) trial.Pooled {
	pooled := &trial.Sums{Anchors: slices.Clone(all[0].Anchors), Hits: make([]int64, len(f.parts)), Cells: make([]stats.Cells, len(all[0].Cells))}
	for _, sums := range all {
		for i, hits := range sums.Hits {
			pooled.Hits[i] += hits
		}
		for j, anchor := range sums.Anchors[:min(len(sums.Anchors), len(pooled.Anchors))] { // only some may have landmarks
			if math.IsNaN(pooled.Anchors[j]) {
				pooled.Anchors[j] = anchor
			}
		}
	}
	for k := range pooled.Cells {
		pooled.Cells[k] = pooledCells(all, weights, k)
	}
	// The trials' own means are measured from common anchors, and those of the ranked terms from the pooled quantile.
	means := f.meansFrom(all, pooled, weights)
	for i, p := range f.parts {
		if ranked, ok := p.term.(rankedTerm); ok && len(pooled.Cells[p.sketch]) > 0 {
			pooled.Anchors[p.anchor] = ranked.pivot(p.evidence(pooled, i))
		}
	}
	if len(pooled.Cells) > 0 {
		means = f.meansFrom(all, pooled, weights)
	}
	influences := func(first int, gradient []float64) []float64 {
		moves := make([]float64, len(all))
		for j, slope := range gradient {
			for r := 0; r < len(moves) && slope != 0; r++ {
				moves[r] = math.FMA(slope, means[1+first+j][r]-pooled.Means[1+first+j], moves[r])
			}
		}
		return moves
	}
	whole, readings := f.evaluate(pooled, confidence, 2, func(first int, gradient []float64) float64 {
		return stats.Pool(influences(first, gradient), weights).StdError
	})
	return trial.Pooled{
		Estimate: whole.value, Influences: influences(0, whole.gradient), Floor: whole.floor, Low: whole.low, High: whole.high,
		Hits: whole.hits, Rests: whole.rests, Stepped: whole.stepped,
		Ranked: f.Ranks() > 0, OfMeans: f.isOfMeans(), HighMoment: f.hasHighMoment(),
		Formula:       f.pooledFormula(readings, whole.slopes, influences),
		OwnErrorsHold: f.ownErrorsHold(all, pooled, readings),
	}
}

// pooledCells outlines the draws of all the trials, for sketch number k.
func pooledCells(all []*trial.Sums, weights []float64, k int) stats.Cells {
	count := 0
	for _, sums := range all {
		count += len(sums.Cells[k])
	}
	cells := make(stats.Cells, 0, count)
	for r, sums := range all {
		for _, c := range sums.Cells[k] {
			c.Mass *= weights[r]
			cells = append(cells, c)
		}
	}
	return cells
}

// meansFrom returns each column's means by trial, from the anchors of the pooled sums, and sets their averages there.
func (f *Function) meansFrom(all []*trial.Sums, pooled *trial.Sums, weights []float64) [][]float64 {
	means := make([][]float64, f.Width())
	for j := range means {
		means[j] = make([]float64, len(all))
	}
	for r, sums := range all {
		for j, mean := range f.shifted(sums, pooled.Anchors).Means {
			means[j][r] = mean
		}
	}
	pooled.Means = nil
	for _, column := range means {
		pooled.Means = append(pooled.Means, stats.Pool(column, weights).Value)
	}
	return means
}
