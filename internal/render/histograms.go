package render

import (
	"reflect"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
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
	statisticsCaption := doc.Plain("The mean, SD and quartiles of each histogram.")
	return slices.Concat(
		captioned(e.statisticsTable(), "statistics", statisticsCaption),
		captioned(e.fitTable(), "fits", fitCaption(e.Histograms)),
	)
}

// fitCaption explains the columns and the verdicts that the table has, and which values were tested.
func fitCaption(histograms []results.Histogram) doc.Text {
	sentences := []doc.Text{doc.Plain("Tests of fit.")}
	if slices.ContainsFunc(histograms, hasDF) {
		sentences = append(sentences, doc.Plain("The column df has the degrees of freedom."))
	}
	if slices.ContainsFunc(histograms, isMisfit) {
		sentences = append(sentences, doc.Format(`"Does not fit" means a p-value under %s.`, fitAlarm))
	}
	if slices.ContainsFunc(histograms, isConsistent) {
		sentences = append(sentences,
			doc.Format(`"Consistent" means a p-value of %s or more, which does not prove the law right.`, fitAlarm))
	}

	return doc.Sentences(append(sentences, subsampleSentences(histograms)...)...)
}

// subsampleSentences say which values were tested, with one sentence for all the tests that have chosen them alike.
func subsampleSentences(histograms []results.Histogram) []doc.Text {
	var subsamples []string
	namesOf := map[string][]string{}
	for _, h := range histograms {
		names := namesOf[h.Subsample]
		if h.Subsample == "" || slices.Contains(names, histogramName(h)) {
			continue
		}
		if names == nil {
			subsamples = append(subsamples, h.Subsample)
		}
		namesOf[h.Subsample] = append(names, histogramName(h))
	}

	var sentences []doc.Text
	for _, subsample := range subsamples {
		names := strings.Join(namesOf[subsample], "; ")
		sentences = append(sentences, doc.Plain("For "+names+", the test takes "+subsample+"."))
	}
	return sentences
}

// statisticsTable describes the draws of each histogram. Those that are held against several laws stand once.
func (e *experiment) statisticsTable() *doc.Table {
	table := newTable(1, "histogram of", "mean", "SD", "lower quartile", "median", "upper quartile")
	for _, h := range e.Histograms {
		for _, margin := range marginsOf(h) {
			if len(margin.Quartiles) != quartileCount {
				continue
			}
			row := statisticsRow(h, margin)
			row[0].Notes = e.book.marks(doubtful(e.book.bySubject[histogramSubject(h)]))
			isSame := func(other []doc.Cell) bool { return reflect.DeepEqual(other, row) }
			if !slices.ContainsFunc(table.Rows, isSame) {
				addRow(table, row...)
			}
		}
	}
	if len(table.Rows) == 0 {
		return nil
	}
	return table
}

// marginsOf returns the statistics of each formula: the two of a heat map, or else the histogram's own.
func marginsOf(h results.Histogram) []results.Margin {
	if h.Margins != nil {
		return h.Margins
	}
	return []results.Margin{{Of: h.Of, Mean: h.Mean, SD: h.SD, Quartiles: h.Quartiles}}
}

func statisticsRow(h results.Histogram, margin results.Margin) []doc.Cell {
	if margin.Of != h.Of {
		h.Of = margin.Of + " in (" + h.Of + ")"
	}
	sd := margin.SD.Float64()
	draws := h.ESS.Float64()
	sdCell := doc.Missing() // a single value has none
	if margin.SD.Known() {
		sdCell = plain(label.Statistic(sd, sd, draws))
	}
	row := []doc.Cell{plain(histogramName(h)), plain(label.Statistic(margin.Mean.Float64(), sd, draws)), sdCell}

	scale := label.QuartileScale(margin.Quartiles[0].Float64(), margin.Quartiles[2].Float64(), sd)
	for _, quartile := range margin.Quartiles {
		row = append(row, plain(label.Statistic(quartile.Float64(), scale, draws)))
	}
	return row
}

// fitTable lists the histograms that have a law, or have failed. It is nil if there are none.
func (e *experiment) fitTable() *doc.Table {
	histograms := e.Histograms
	hasOutcome := func(h results.Histogram) bool { return h.Against != "" || h.Error != nil }
	if !slices.ContainsFunc(histograms, hasOutcome) {
		return nil
	}

	var shown []fitColumn
	var headers []string
	for _, column := range fitColumns {
		if column.isWanted == nil || slices.ContainsFunc(histograms, column.isWanted) {
			shown = append(shown, column)
			headers = append(headers, column.header)
		}
	}

	table := newTable(3, headers...)
	for _, h := range histograms {
		if !hasOutcome(h) {
			continue
		}
		var row []doc.Cell
		for _, column := range shown {
			row = append(row, column.cell(h))
		}
		row[0].Notes = e.book.marks(e.book.bySubject[histogramSubject(h)])
		addRow(table, row...)
	}
	return table
}

// fitColumn is a column of the table of fits.
type fitColumn struct {
	header string
	cell   func(results.Histogram) doc.Cell
	// isWanted, if not nil, must hold for some histogram, or the column is left out.
	isWanted func(results.Histogram) bool
}

// statisticDigits are enough to check a statistic against a table, or against R.
const statisticDigits = 4

var fitColumns = []fitColumn{
	{header: "histogram of", cell: func(h results.Histogram) doc.Cell { return orMissing(histogramName(h)) }},
	{header: "against", cell: func(h results.Histogram) doc.Cell { return orMissing(h.Against) }},
	{header: "test", cell: func(h results.Histogram) doc.Cell { return orMissing(h.Test) }},
	{
		header:   "values tested",
		cell:     func(h results.Histogram) doc.Cell { return countOrMissing(h.Tested) },
		isWanted: func(h results.Histogram) bool { return h.Subsample != "" },
	},
	{
		header: "statistic",
		cell:   func(h results.Histogram) doc.Cell { return significant(h.Statistic, statisticDigits) },
	},
	{header: "df", cell: func(h results.Histogram) doc.Cell { return countOrMissing(h.DF) }, isWanted: hasDF},
	{header: "p-value", cell: func(h results.Histogram) doc.Cell { return pValueCell(h.PValue) }},
	{header: "verdict", cell: fitCell},
}

func hasDF(h results.Histogram) bool {
	return h.DF > 0
}

func countOrMissing(count int) doc.Cell {
	if count == 0 {
		return doc.Missing()
	}
	return plain(digits.Count(int64(count)))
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

func isConsistent(h results.Histogram) bool {
	return h.PValue.Float64() >= fitAlarm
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
	const namedMisfits = 3
	named := memory{}.newOnes(misfits) // one histogram may fail several tests
	if len(named) > namedMisfits {
		named = append(named[:namedMisfits-1], doc.Plain("some others do not fit theirs"))
	}
	misfit = doc.Format("The values of %s", doc.Enumerate(named, "and those of"))
	if tested > 1 {
		misfit = doc.Format("%s (%s of the %s tested)", misfit, len(misfits), tested)
	}
	return doc.Format("%s.", misfit), nil
}
