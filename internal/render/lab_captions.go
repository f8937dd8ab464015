package render

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/prose"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file fits what a code block shows into the lab around it. Its figures and tables get the author's captions,
// their names in the lab's language, and the IDs that references link to.

// inPlace returns what a code block shows as the lab has it, with a link to the block's own report after it.
func (c *composer) inPlace(b *labtext.CodeBlock, shown []doc.Element) []doc.Element {
	label := b.Label.Text
	if c.lab.isPending(label) {
		return shown
	}

	p := &placement{
		composer: c,
		results:  c.lab.Results[label],
		figures:  captionQueue{captions: b.FigureCaptions},
		tables:   captionQueue{captions: b.TableCaptions},
	}
	placed := p.elements(shown)
	p.figures.warnOfSurplus(c.log, "fig-cap", "figure")
	p.tables.warnOfSurplus(c.log, "tbl-cap", "table")

	placed = append(placed, p.footnotes...)
	if len(shown) > 0 && !c.lab.IsPreview {
		link := linkToReport(label, doc.Format("Full report of %s", label))
		placed = append(placed, doc.Navigation{Text: link})
	}
	return placed
}

// placement goes through what one code block shows.
type placement struct {
	*composer
	results *results.Results
	figures captionQueue
	tables  captionQueue
	// footnotes are those of the captions.
	footnotes []doc.Element
}

func (p *placement) elements(shown []doc.Element) []doc.Element {
	var placed []doc.Element
	for _, element := range shown {
		placed = append(placed, p.element(element))
	}
	return placed
}

func (p *placement) element(element doc.Element) doc.Element {
	switch element := element.(type) {
	case doc.Figure:
		return p.figure(element)
	case doc.Table:
		return p.table(element)
	case doc.Heading: // it takes an ID on the page, which a later heading with the same words cannot have
		p.headingIDs.Next(element.Text)
	case doc.Appendix:
		p.headingIDs.Next(element.Title)
		element.Body = p.elements(element.Body)
		return element
	}
	return element
}

func (p *placement) figure(figure doc.Figure) doc.Figure {
	figure.Noun = p.language.Figure
	figure.ID = p.shownIDs[shownFloat{prefix: figurePrefix, number: strconv.Itoa(figure.Number)}]
	own := p.nextCaption(&p.figures)
	if len(own) > 0 {
		figure.Caption = doc.Sentences(own, p.doubtsIn(figure.Caption))
	}
	return figure
}

func (p *placement) table(table doc.Table) doc.Table {
	if table.Number == 0 { // it was typed into the experiment's description or discussion
		return table
	}
	table.Noun = p.language.Table
	table.ID = p.shownIDs[shownFloat{prefix: tablePrefix, number: strconv.Itoa(table.Number)}]
	own := p.nextCaption(&p.tables)
	if len(own) > 0 {
		table.Caption = own
	}
	return table
}

// nextCaption is empty if the author has left the next one to mcrun.
func (p *placement) nextCaption(queue *captionQueue) doc.Text {
	place := queue.shown
	queue.shown++
	if place >= len(queue.captions) {
		return nil
	}
	caption, footnotes := prose.Caption(queue.captions[place].Text, p.composer)
	p.footnotes = append(p.footnotes, footnotes...)
	return caption
}

// doubtsIn returns the sentences of a figure's own caption that speak of a warning, if any row has one. A table has
// marks and notes for that, but only its caption says what a figure's hollow points mean.
func (p *placement) doubtsIn(caption doc.Text) doc.Text {
	hasWarning := func(row results.Row) bool { return len(row.Warnings) > 0 }
	if !slices.ContainsFunc(p.results.Rows, hasWarning) {
		return nil
	}

	var doubts []doc.Text
	for sentence := range strings.SplitAfterSeq(caption.String(), ". ") {
		if speaksOfWarning(sentence) {
			doubts = append(doubts, doc.Plain(strings.TrimSpace(sentence)))
		}
	}
	if doubts == nil {
		return nil
	}
	return doc.Format("(%s)", doc.Sentences(doubts...))
}

// captionQueue has the author's captions for a code block's figures, or for its tables.
type captionQueue struct {
	captions []labtext.Caption
	// shown counts the figures or tables so far.
	shown int
}

// warnOfSurplus points at the first caption that nothing has taken.
func (q captionQueue) warnOfSurplus(log *source.Log, option, noun string) {
	if q.shown >= len(q.captions) {
		return
	}
	const text = "this caption is not used, for the block shows %s"
	problem := source.Warningf(q.captions[q.shown].At, text, amountOf(q.shown, noun))
	log.Add(problem.Fix("remove it from %s, or name a further %s under show", option, noun))
}

// amountOf gives "no table", "only 1 table" or "only 2 tables".
func amountOf(count int, noun string) string {
	if count == 0 {
		return "no " + noun
	}
	return "only " + plural.Count(count, noun)
}
