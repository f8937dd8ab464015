package render

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file sums up the verdicts at all the points of a sweep.

// sweep is a section at its largest budget.
type sweep struct {
	*section
	pointCount int
	// winners has the best line of each point that has one.
	winners []line
}

// sweepFinding says which method is best where and, if the answer stays the same, where each does best.
func (s *section) sweepFinding() []doc.Text {
	largest := s.atLargestBudget()
	w := sweep{section: largest, pointCount: len(largest.points()), winners: filterLines(largest.lines, line.isBest)}

	answer := doc.Sentences(
		doc.Format("The sweep of %s has %s points.", s.sweptNames(), w.pointCount),
		w.rangeSentence(),
		w.winnerSentences(),
		w.nearestSentence(),
		w.optimumSentences(),
	)

	doubted := tally{}
	for _, l := range w.lines {
		_, hasDoubt := gravestDoubt(l)
		if hasDoubt || l.isDisputed() {
			doubted[l.Method]++
		}
	}
	switch {
	case len(doubted) > 0:
		return paragraphs(answer, doc.Format("There are warnings or failures for %s.", doubted.text(w.pointCount)))
	case s.hasNoWarnings:
		return paragraphs(doc.Sentences(answer, noWarningsSentence))
	}
	return paragraphs(answer)
}

// rangeSentence gives the least and the greatest estimate of a sweep that changes the answer, or else the best of all.
func (w sweep) rangeSentence() doc.Text {
	best, hasBest := lineOf(w.winners, verdict.Best(w.experiment, rowsOf(w.winners)))
	if !hasBest {
		return nil
	}
	if w.integrand.Exact.Known() {
		return doc.Format("The exact value is %s at all of them, and the best estimate %s, by %s.",
			doc.Number(w.exactValue()), estimateAtPoint(best), best.name())
	}

	byEstimate := func(a, b line) int { return cmp.Compare(a.Estimate.Float64(), b.Estimate.Float64()) }
	least := estimateAtPoint(slices.MinFunc(w.winners, byEstimate))
	greatest := estimateAtPoint(slices.MaxFunc(w.winners, byEstimate))
	if len(w.winners) < w.pointCount {
		return doc.Format("At the %s that have a sound estimate, it ranges from %s to %s.",
			len(w.winners), least, greatest)
	}
	return doc.Format("The estimate ranges from %s to %s.", least, greatest)
}

func estimateAtPoint(l line) doc.Text {
	return atPoint(boldEstimate(l), l.Params, l.Labels)
}

// winnerSentences count the points at which each method wins, and those at which none clearly beats the baseline.
func (w sweep) winnerSentences() doc.Text {
	if len(w.winners) == 0 {
		return noneSoundSentence
	}

	wins := tally{}
	ties := 0
	for _, winner := range w.winners {
		if w.tiesWithBaseline(winner) {
			ties++
		} else {
			wins[winner.Method]++
		}
	}

	var sentences []doc.Text
	if len(wins) > 0 {
		sentences = append(sentences,
			doc.Format("Of the methods that can be trusted, the least variance is that of %s.",
				wins.text(w.pointCount)),
			w.gainRangeSentence(),
		)
	}
	if ties > 0 && len(w.experiment.Methods) > 1 {
		sentences = append(sentences,
			doc.Format("At %s of the points, no method clearly beats %s.", ties, w.baselineName()))
	}
	return doc.Sentences(sentences...)
}

// tiesWithBaseline reports whether a winner is the baseline, or gains nothing clear over a baseline that is sound.
func (w sweep) tiesWithBaseline(winner line) bool {
	if winner.verdict.Gain != results.GainUnclear {
		return winner.isBaseline
	}
	baseline, hasBaseline := w.baselineOf(winner)
	return hasBaseline && baseline.Sound()
}

// gainRangeSentence gives the least and the greatest of the winners' clear variance ratios.
func (w sweep) gainRangeSentence() doc.Text {
	gainers := filterLines(w.winners, gainsAcrossTrials)
	if len(gainers) < 2 {
		return nil
	}
	slices.SortStableFunc(gainers, func(a, b line) int {
		return cmp.Compare(a.VarianceRatio.Value.Float64(), b.VarianceRatio.Value.Float64())
	})

	least := gainers[0]
	greatest := gainers[len(gainers)-1]
	return doc.Format("Where %s is clearly beaten, the variance ratio runs from %s (%s) to %s (%s).",
		w.baselineName(),
		inSentence(ratioCell(least)), pointText(least.Row),
		inSentence(ratioCell(greatest)), pointText(greatest.Row),
	)
}

// nearestSentence ranks the methods by their errors, if some have no variance to be ranked by.
func (w sweep) nearestSentence() doc.Text {
	counts := tally{}
	for _, rivals := range w.points() {
		nearest := verdict.Nearest(rowsOf(rivals))
		if nearest != nil {
			counts[nearest.Method]++
		}
	}
	if len(counts) == 0 || !w.hasDeterministicLine() {
		return nil
	}
	return doc.Format("Counting those that are not random too, the least error is that of %s.",
		counts.text(w.pointCount))
}

// optimumSentences say where each method does best. That means something only if the answer is the same everywhere,
// as when a proposal's parameter is swept.
func (w sweep) optimumSentences() doc.Text {
	if !w.integrand.Exact.Known() || len(w.experiment.Methods) > namedMethods {
		return nil
	}

	var sentences []doc.Text
	for _, method := range w.experiment.Methods {
		own := filterLines(w.lines, func(l line) bool { return l.Method == method.Name })
		optimum := verdict.Optimum(w.experiment, rowsOf(own))
		if optimum != nil {
			sentences = append(sentences,
				doc.Format("The variance of %s is least at %s.", methodName(method.Name), pointText(optimum)))
		}
	}
	return doc.Sentences(sentences...)
}

// tally counts points of a sweep by the names of methods.
type tally map[string]int

// text says "a and b at 3 of the points; c at 1 of the points", the most first.
func (t tally) text(pointCount int) doc.Text {
	byCount := map[int][]doc.Text{}
	for method, count := range t {
		byCount[count] = append(byCount[count], methodName(method))
	}

	var parts []doc.Text
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(byCount))) {
		names := byCount[count]
		slices.SortFunc(names, alphabetically)
		if count == pointCount {
			parts = append(parts, doc.Format("%s at every point", doc.Enumerate(names, "and")))
		} else {
			parts = append(parts, doc.Format("%s at %s of the points", doc.Enumerate(names, "and"), count))
		}
	}
	return doc.Join(parts, "; ")
}

// alphabetically orders names as they stand in report.md, where "a b" comes before "a".
func alphabetically(a, b doc.Text) int {
	return strings.Compare(printer.MarkdownOf(doc.Paragraph{Text: a}), printer.MarkdownOf(doc.Paragraph{Text: b}))
}
