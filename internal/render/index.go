package render

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/prose"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// WriteIndex writes dir/index.html: a table with a row for each report in the folders of dir, and for each code block
// of a lab. It replaces only an index that mcrun wrote.
func WriteIndex(dir folder.Dir) (err error) {
	defer contain(&err)
	const title = "Reports"
	index := newReport(title)
	index.document.Generator = folder.IndexMark
	index.document.Header = titleElements(doc.Plain(title), nil, nil)

	entries := newTable(2, "report", "winner", "gain", "doubts", "failed expectations")
	entries.Columns[len(entries.Columns)-2].Align = doc.Left
	names, linked := dir.Reports()
	for _, name := range names {
		entries.Rows = append(entries.Rows, indexRows(dir.Sub(name), name)...)
	}
	for _, name := range linked {
		notRead := plain("not read: the folder is a link to another place")
		addRow(entries, linkCell(doc.Plain(name), name), doc.Missing(), doc.Missing(), notRead, doc.Missing())
	}

	legend := doc.Format("The %s is the most precise method of those that can be trusted, and the %s is "+
		"its variance ratio against the baseline: with its interval, or as a range over several quantities or points. "+
		"≈ marks no clear difference.",
		term("winner"), term("gain"))
	index.document.Body = []doc.Element{doc.Paragraph{Text: legend}, *entries}

	page, err := index.html()
	if err != nil {
		return err
	}
	return dir.WriteIndex(page)
}

// indexRows tell of one folder. They are empty if that is of another version, or damaged; mcrun report or verify would
// say how.
func indexRows(dir folder.Dir, name string) [][]doc.Cell {
	lab, err := dir.ReadLab()
	if err != nil {
		e := readForIndex(dir)
		if e == nil {
			return nil
		}
		return [][]doc.Cell{e.indexRow(titleCell(titleText(e.Experiment.Title), name))}
	}

	var none doc.Cell
	rows := [][]doc.Cell{{titleCell(doc.Bold(titleText(lab.Title)), name), none, none, none, none}}
	for _, block := range lab.Experiments {
		e := readForIndex(dir.Sub(block.Label))
		if e != nil {
			link := linkCell(doc.Plain(block.Label), name, block.Label)
			link.Prose = doc.Concat(doc.Plain("↳ "), link.Prose)
			rows = append(rows, e.indexRow(link))
		}
	}
	return rows
}

func titleText(title string) doc.Text {
	return prose.Line(strings.TrimSpace(title))
}

// titleCell links a title to its report. The folder's name follows, for a class may hand in many with one title.
func titleCell(title doc.Text, name string) doc.Cell {
	cell := linkCell(title, name)
	cell.Prose = doc.Sentences(cell.Prose, doc.Code(name))
	return cell
}

// readForIndex returns nil for a folder that has no results to show.
func readForIndex(dir folder.Dir) *experiment {
	r := &results.Results{}
	err := folder.ReadSummary(dir, r)
	isEmpty := len(r.Rows)+len(r.Values)+len(r.Histograms)+len(r.Plots) == 0
	if err != nil || isEmpty || len(r.Experiment.N) == 0 {
		return nil
	}
	return standalone(r, false)
}

// linkCell leads to the report at the end of some folders, one within another.
func linkCell(words doc.Text, folders ...string) doc.Cell {
	address := "./"
	for _, name := range folders {
		address += strings.ReplaceAll(url.PathEscape(name), "&", "%26") + "/"
	}
	return doc.Cell{Prose: doc.Text{doc.Link{Text: words, Address: address + "report.html"}}}
}

func (e *experiment) indexRow(link doc.Cell) []doc.Cell {
	contests := e.contests()
	gain := winnersGainCell(contests)
	if len(e.Experiment.Methods) == 1 && len(contests) > 0 {
		gain = plain("no rival")
	}
	return []doc.Cell{link, winnerCell(contests), gain, e.doubtsCell(), e.failuresCell()}
}

// winnerCell names the method that wins, or those that win at some quantity or point.
func winnerCell(contests []contest) doc.Cell {
	methods := winningMethods(contests)
	switch {
	case len(contests) == 0:
		return doc.Missing()
	case len(methods) == 0:
		return plain("none can be trusted")
	case len(contests) == 1 && contests[0].tied != nil:
		return doc.Cell{Value: methods[0], Remark: "or " + strings.Join(contests[0].tied, ", ")}
	}
	return plain(strings.Join(methods, ", "))
}

func winnersGainCell(contests []contest) doc.Cell {
	winners := winnersOf(contests)
	gainers := gainersOf(contests)
	switch {
	case len(winners) == 0:
		return doc.Missing()
	case len(winners) == 1 && winners[0].isExact():
		return plain(exactWord)
	case !slices.ContainsFunc(winners, func(l line) bool { return !l.isBaseline }):
		return plain(baselineWord)
	case len(winners) == 1 && decided(contests)[0].measured() != nil:
		return marked(gainWithRemarkCell(winners[0]), nil)
	case len(gainers) == 0 && slices.ContainsFunc(winners, line.hasUnclearRatio):
		return plain(noClearDifference)
	case len(gainers) == 0:
		return doc.Missing()
	}

	least := overviewRatioCell(slices.MinFunc(gainers, byGain))
	greatest := overviewRatioCell(slices.MaxFunc(gainers, byGain))
	return rangeCell(least.Value, greatest.Value)
}

// doubtsCell has each kind of warning with the methods that have it, as in "no-hits (plain, as expected)".
func (e *experiment) doubtsCell() doc.Cell {
	type kind struct {
		heading string
		tone    tone
	}
	var kinds []kind
	owners := map[kind]*distinct{}
	for _, c := range doubtful(e.book.causes) {
		k := kind{heading: c.heading(), tone: c.tone()}
		if owners[k] == nil {
			kinds = append(kinds, k)
			owners[k] = &distinct{}
		}
		for _, one := range c.concerns {
			owners[k].add(one.owner())
		}
	}

	var doubts []string
	for _, k := range kinds {
		names := enumerated(owners[k].values)
		if k.tone == expected {
			names += ", as expected"
		}
		doubts = append(doubts, k.heading+" ("+names+")")
	}
	if slices.ContainsFunc(e.Histograms, isMisfit) {
		doubts = append(doubts, "a histogram does not fit")
	}
	if len(e.Experiment.Warnings) > 0 {
		doubts = append(doubts, "the file has a warning")
	}

	if doubts == nil {
		return plain("none")
	}
	return plain(strings.Join(doubts, "; "))
}

func (e *experiment) failuresCell() doc.Cell {
	if len(e.Expectations) == 0 {
		return doc.Missing()
	}
	failed := len(failedOnes(e.Expectations))
	count := fmt.Sprintf("%d of %s", failed, digits.Count(int64(len(e.Expectations))))
	if failed > 0 {
		return doc.Cell{Prose: bold(count + " " + failedVerdict)}
	}
	return plain(count)
}
