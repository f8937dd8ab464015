package render

import (
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file rounds the figures that set a row against the baseline.

// ratioWithInterval returns both, with the digits that the interval supports. The ratio may be nil.
func ratioWithInterval(ratio *results.Ratio) doc.Cell {
	if ratio == nil {
		return doc.Missing()
	}
	value, low, high := digits.Ratio(ratio.Value.Float64(), ratio.Low.Float64(), ratio.High.Float64())
	if !ratio.Low.Known() {
		return plain(value)
	}
	return doc.Cell{Value: value, Low: low, High: high}
}

// gainCell is the one variance ratio of a line, with its interval. Every table, sentence and inline value takes it
// from here.
func gainCell(l line) doc.Cell {
	switch {
	case l.isBaseline && l.hasBorrowedRatio():
		return doc.Cell{Value: baselineWord, Remark: "inferred"}
	case l.isBaseline && l.Gain() != nil:
		return plain(baselineWord)
	case l.isExact():
		return plain(exactWord)
	}
	return ratioWithInterval(l.Gain())
}

// gainWithRemarkCell has the marks of the baseline, if the doubts on that are the ratio's too.
func gainWithRemarkCell(l line) doc.Cell {
	cell := gainCell(l)
	if l.hasUnclearRatio() {
		cell.Remark = noClearDifference
	}
	return marked(cell, l.book.marks(l.baselineCauses))
}

// ratioCell and ratioIntervalCell are the two parts of the gain.
func ratioCell(l line) doc.Cell {
	return plain(gainCell(l).Value)
}

func ratioIntervalCell(l line) doc.Cell {
	gain := gainCell(l)
	if gain.Low == "" {
		return doc.Missing()
	}
	return doc.Cell{Low: gain.Low, High: gain.High}
}

// acrossTrialsCell is the ratio of the variances across the trials, whether or not that is the gain.
func acrossTrialsCell(l line) doc.Cell {
	if l.isBaseline {
		return doc.Missing()
	}
	return ratioWithInterval(l.VarianceRatio)
}

// reductionCell shows 1 − 1/ratio, with as many nines as it takes to tell good methods apart.
func reductionCell(l line) doc.Cell {
	if !l.hasRatio() {
		return doc.Missing()
	}

	const fiveNines = 1e5
	ratio := l.Gain().Value.Float64()
	switch {
	case l.hasUnclearRatio():
		return plain(noClearDifference)
	case ratio < 1:
		return plain("none: " + digits.Significant(1/ratio, roughDigits) + " times more")
	case ratio > fiveNines:
		return plain("over 99.999%")
	}
	nines := max(0, digits.Magnitude(ratio))
	return plain(digits.Percent(1-1/ratio, nines+roughDigits))
}

// perPairCell compares one antithetic pair with one draw of the baseline, as some courses do. That ignores the pair's
// second evaluation, and so doubles the ratio.
func (s rowSet) perPairCell(l line) doc.Cell {
	if !l.account.Paired || !l.hasRatio() {
		return doc.Missing()
	}
	baseline, hasBaseline := s.baselineOf(l)
	if hasBaseline && baseline.account.Paired {
		return doc.Missing()
	}
	return plain(digits.Significant(2*l.Gain().Value.Float64(), roughDigits))
}

func pooledRatioCell(l line) doc.Cell {
	const rough = 0.03 // the relative error from which a third digit is noise
	switch {
	case l.isBaseline:
		return doc.Missing()
	case l.PooledVarianceInterval != nil: // it is the gain, and must read the same
		return ratioCell(l)
	case l.MCSE.PooledVarianceRatio.Float64() > rough*l.PooledVarianceRatio.Float64():
		return significant(l.PooledVarianceRatio, roughDigits)
	}
	return significant(l.PooledVarianceRatio, fairDigits)
}
