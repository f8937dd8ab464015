package warning

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file compares the halves of a row's chains, series by series, for the rules of chains.go.

// integrandSeries is the number of the integrand's series. Those of the monitored components follow it.
const integrandSeries = 0

// halvesCompared is what the halves show over all the series.
type halvesCompared struct {
	// worstRHat is the greatest R-hat, and belongs to worstSeries. It is 0 if every series is constant, and infinite
	// if one is constant within each chain but differs between them.
	worstRHat   float64
	worstSeries string
	// unrankedRHat is the integrand's without ranks, which hide how far off a few chains are.
	unrankedRHat float64
	// driftingSeries is the first whose mean moves the same way in all the chains, or "".
	driftingSeries string
	// anyVaries says that some series varies within a chain.
	anyVaries bool
}

func compareHalves(row *summary.Row) halvesCompared {
	var compared halvesCompared
	names := append([]string{"the integrand"}, row.Source.Monitored...)
	for series, name := range names {
		halves := halvesOf(row, series)
		if series == integrandSeries {
			compared.unrankedRHat = stats.RHat(halves)
		}

		rHat := rankRHat(row, series, halves)
		if math.IsNaN(rHat) {
			continue // the series is constant
		}
		if !math.IsInf(rHat, 0) {
			compared.anyVaries = true
		}
		if rHat > compared.worstRHat {
			compared.worstRHat = rHat
			compared.worstSeries = name
		}
		if compared.driftingSeries == "" && drifts(halves) {
			compared.driftingSeries = name
		}
	}
	return compared
}

// isComparable reports whether a chain's series is the same function as the first chain's. The integrand of a
// summary is measured from anchors, so a chain with other anchors has averaged another function.
func isComparable(row *summary.Row, series, chain int) bool {
	return series != integrandSeries || row.AnchoredAsFirst(chain)
}

// halvesOf describes the first and then the second half of one series, for each chain in turn.
func halvesOf(row *summary.Row, series int) []stats.Sample {
	var halves []stats.Sample
	for chain, statistics := range row.Statistics {
		if isComparable(row, series, chain) {
			own := statistics.HalvesOf(series)
			halves = append(halves, own[0], own[1])
		}
	}
	return halves
}

// drifts is a paired t test of the first halves' means against the second halves'.
func drifts(halves []stats.Sample) bool {
	var changes []float64
	for pair := range slices.Chunk(halves, 2) {
		changes = append(changes, pair[1].Mean-pair[0].Mean)
	}
	change := stats.MeanOf(changes)
	return math.Abs(change.Value) > stats.StudentCritical(1-driftAlarm, change.DF)*change.StdError
}

// rankRHat is the rank-normalized R-hat of a series. It comes from a few quantiles of each half, so what those are
// too coarse for, as a rare event is, gets the R-hat without ranks.
func rankRHat(row *summary.Row, series int, halves []stats.Sample) float64 {
	quantiles := quantilesOfHalves(row, series)
	if quantiles == nil {
		return stats.RHat(halves)
	}

	// The halves of an uneven chain differ in length, and their harmonic mean stands for all.
	sumOfReciprocals := 0.0
	for _, half := range halves {
		sumOfReciprocals += 1 / stats.ThinnedCount(half.Count)
	}
	length := float64(len(halves)) / sumOfReciprocals

	ranked := row.Source.RankRHat(series, quantiles, length)
	if !special.IsFinite(ranked) {
		return stats.RHat(halves)
	}
	return ranked
}

// quantilesOfHalves returns the quantiles of each half of a series, from those chains that have kept any.
func quantilesOfHalves(row *summary.Row, series int) [][]float64 {
	// Only a trial's first outcome has those of the components.
	outcome := 0
	if series == integrandSeries {
		outcome = row.Index
	}

	const perHalf = stats.QuantilesPerHalf
	var quantiles [][]float64
	for chain, outcomes := range row.Source.Outcomes {
		kept := outcomes[outcome].Statistics.Get(trial.Outlines)
		if kept != nil && isComparable(row, series, chain) {
			own := kept[2*series*perHalf:]
			quantiles = append(quantiles, own[:perHalf], own[perHalf:2*perHalf])
		}
	}
	return quantiles
}
