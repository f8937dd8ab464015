package render

import (
	"reflect"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows what the histograms' draws are like, and whether they fit their laws.

// fitAlarm is the p-value below which a fit is reported as rejected.
const fitAlarm = 0.01

// quartileCount is that of a histogram with draws. mcrun 0.1 stored none.
const quartileCount = 3

func histogramName(h results.Histogram) string {
	name := withSingleSpaces(h.Of)
	if h.Method != "" {
		name += " by " + h.Method
	}
	return label.At(name, h.Params, h.Labels)
}

// histogramTables has those of a report.
func (e *experiment) histogramTables() []doc.Table {
	histograms := e.Histograms
	fitCaption := doc.Format(`Tests of fit. A p-value under %s is reported as "does not fit"; `+
		"a law that is right gets one that small once in a hundred seeds.\n"+
		`"Consistent" means that the draws show no difference, not that there is none.`, fitAlarm)
	return slices.Concat(
		captioned(statisticsTable(histograms), "statistics", doc.Plain("What each histogram shows.")),
		captioned(fitTable(histograms), "fits", fitCaption),
	)
}

// statisticsTable describes the draws of each histogram. Those that are held against several laws stand once.
func statisticsTable(histograms []results.Histogram) *doc.Table {
	table := newTable(1, "histogram of", "mean", "SD", "lower quartile", "median", "upper quartile")
	for _, h := range histograms {
		if len(h.Quartiles) != quartileCount {
			continue
		}
		row := statisticsRow(h)
		isSame := func(other []doc.Cell) bool { return reflect.DeepEqual(other, row) }
		if !slices.ContainsFunc(table.Rows, isSame) {
			addRow(table, row...)
		}
	}
	if len(table.Rows) == 0 {
		return nil
	}
	return table
}

func statisticsRow(h results.Histogram) []doc.Cell {
	sd := h.SD.Float64()
	draws := h.ESS.Float64()
	row := []doc.Cell{
		plain(histogramName(h)),
		plain(label.Statistic(h.Mean.Float64(), sd, draws)),
		plain(label.Statistic(sd, sd, draws)),
	}

	scale := label.QuartileScale(h.Quartiles[0].Float64(), h.Quartiles[2].Float64(), sd)
	for _, quartile := range h.Quartiles {
		row = append(row, plain(label.Statistic(quartile.Float64(), scale, draws)))
	}
	return row
}

// fitTable lists the histograms with their tests. It is nil if none has a law or has failed.
func fitTable(histograms []results.Histogram) *doc.Table {
	hasOutcome := func(h results.Histogram) bool { return h.Against != "" || h.Error != nil }
	if !slices.ContainsFunc(histograms, hasOutcome) {
		return nil
	}

	table := newTable(2, "histogram of", "against", "test", "p-value", "verdict")
	for _, h := range histograms {
		addRow(table, orMissing(histogramName(h)), orMissing(h.Against), orMissing(h.Test), pValueCell(h.PValue),
			fitCell(h))
	}
	return table
}

func orMissing(words string) doc.Cell {
	if words == "" {
		return doc.Missing()
	}
	return plain(words)
}

func isMisfit(h results.Histogram) bool {
	return h.PValue.Float64() < fitAlarm
}

func fitCell(h results.Histogram) doc.Cell {
	switch {
	case h.Error != nil:
		return plain(failedWord)
	case !h.PValue.Known():
		return doc.Missing()
	case isMisfit(h):
		return plain("does not fit")
	}
	return plain("consistent")
}

// fitSentences say which histograms do not fit their laws, or else that all do. At most one of them is not empty.
func fitSentences(histograms []results.Histogram) (misfit, fit doc.Text) {
	tested := 0
	var misfits []doc.Text
	for _, h := range histograms {
		if h.PValue.Known() {
			tested++
		}
		if isMisfit(h) {
			clause := doc.Format("%s do not fit %s", doc.Code(h.Of), doc.Code(h.Against))
			misfits = append(misfits, atPoint(clause, h.Params, h.Labels))
		}
	}

	switch {
	case tested == 0:
		return nil, nil
	case len(misfits) == 0:
		return nil, doc.Plain("Every histogram that was tested is consistent with its law.")
	}
	return doc.Format("The draws of %s (%s of the %s tested).",
		doc.Enumerate(misfits, "and those of"), len(misfits), tested), nil
}
