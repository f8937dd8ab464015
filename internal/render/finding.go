package render

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts the verdict on a quantity into words. A function that has nothing to say returns the empty text.

var (
	noWarningsSentence = doc.Plain("There are no warnings.")
	noneSoundSentence  = doc.Plain("No method gave an estimate whose error can be trusted.")
)

// finding says what the section's largest budget shows.
func (s *section) finding() []doc.Text {
	rivals := s.atLargestBudget().lines
	if len(rivals) > len(s.experiment.Methods) {
		return s.sweepFinding()
	}
	if len(rivals) == 0 { // a Go program has left them out
		return paragraphs(noneSoundSentence)
	}

	v := rivals[0].verdict
	named, _ := findLine(rivals, func(l line) bool { return l.Method == v.Method })
	doubts := doubtSentences(rivals)
	if v.Outcome == results.OutcomeNoMean {
		return paragraphs(s.noMeanSentences(named), doubts)
	}

	var answer doc.Text
	if v.Outcome == results.OutcomeBest {
		answer = s.bestSentences(named, rivals)
		if len(doubts) == 0 && s.hasNoWarnings {
			answer = doc.Sentences(answer, noWarningsSentence)
		}
	} else {
		answer = doc.Sentences(noBestSentence(v.Outcome, named, rivals), s.exactSentence(nil))
	}
	return paragraphs(answer, doc.Sentences(deterministicSentence(rivals), rateSentence(rivals)), doubts)
}

func (s *section) noMeanSentences(plainSampling line) doc.Text {
	paretoK := significant(plainSampling.Details.ParetoK, roughDigits)
	if s.integrand.Summary {
		return doc.Format("%s: what %s averages for it has a Pareto k of %s, and from 1 up that has no mean. "+
			"No estimate is given here.", bold("The quantity may not exist"), plainSampling.name(), paretoK)
	}
	return doc.Format("%s: the values of %s have a Pareto k of %s, and from 1 up there is no mean. "+
		"No estimate is given here, since a method can hide such a tail but not remove it.",
		bold("The mean may not exist"), plainSampling.name(), paretoK)
}

// noBestSentence says why no method is the best. named is the line that the verdict names, if it names one.
func noBestSentence(outcome results.Outcome, named line, rivals []line) doc.Text {
	switch outcome {
	case results.OutcomeDisagreement:
		disputed, _ := findLine(rivals, line.isDisputed)
		return doc.Format("%s, so at least one is wrong, and none can be named the best%s.",
			bold("The methods disagree"), marksText(disputed.marks))
	case results.OutcomeContradictsExact:
		return doc.Format("The trials point to %s, by %s, which %s: check that, and then the integrand and the target.",
			inSentence(estimateCell(named)), named.name(), bold("contradicts the exact value"))
	case results.OutcomeToleranceNotMet:
		return doc.Format("%s The most precise estimate is %s, by %s.",
			bold("No method met the tolerance."), inSentence(estimateCell(named)), named.name())
	default:
		return noneSoundSentence
	}
}

func (s *section) bestSentences(best line, rivals []line) doc.Text {
	sentences := []doc.Text{s.estimateSentence(best), s.exactSentence(&best)}
	if len(rivals) > 1 {
		sentences = append(sentences, s.gainSentence(best), tieSentence(best), efficiencySentence(best, rivals))
	}
	sentences = append(sentences, s.costSentence(best))
	return doc.Sentences(sentences...)
}

// boldEstimate returns a line's, with its standard error.
func boldEstimate(l line) doc.Text {
	return doc.Bold(inSentence(estimateCell(l)))
}

func (s *section) estimateSentence(best line) doc.Text {
	if best.isExact() {
		return doc.Format("The estimate is %s, by %s, whose trials agree to rounding error.",
			boldEstimate(best), best.name())
	}
	return doc.Format("The estimate is %s, by %s (%s: %s).",
		boldEstimate(best), best.name(), intervalName(s.experiment), inSentence(intervalCell(best)))
}

// exactSentence gives the exact value, and owns up to it if the best line's interval misses that. best may be nil.
func (s *section) exactSentence(best *line) doc.Text {
	if !s.integrand.Exact.Known() {
		return nil
	}

	exact := s.integrand.Exact.Float64()
	hasInterval := best != nil && best.Interval != nil && !best.isExact()
	misses := hasInterval && (exact < best.Interval.Low.Float64() || exact > best.Interval.High.Float64())
	if !misses {
		return doc.Format("The exact value is %s.", doc.Number(s.exactValue()))
	}

	distance := math.Abs(best.Estimate.Float64()-exact) / best.StdError.Float64()
	return doc.Format(
		"The exact value is %s, which is %s standard errors away; by chance, %s of such intervals miss it.",
		doc.Number(s.exactValue()),
		digits.Significant(distance, roughDigits),
		digits.Percent(1-s.experiment.Level, settingDigits),
	)
}

// gainSentence sets the best line against the baseline.
func (s *section) gainSentence(best line) doc.Text {
	baseline := s.baselineName()
	switch {
	case best.isExact():
		return nil
	case best.isBaseline:
		return doc.Plain("No other method that can be trusted has a smaller variance.")
	case best.verdict.Gain == results.GainUnmeasured:
		return doc.Format("How much it gains over %s cannot be told from these trials.", baseline)
	case best.VarianceRatio == nil && best.PooledVarianceRatio.Known():
		return doc.Format("By the pooled ratio, the variance of %s is about %s times that of %s.",
			baseline, inSentence(significant(best.PooledVarianceRatio, roughDigits)), best.name())
	case best.VarianceRatio == nil:
		return nil
	}

	ratio := inSentence(ratioCell(best))
	interval := inSentence(ratioIntervalCell(best))
	switch {
	case best.verdict.ByPooledRatio:
		return doc.Format("%s The spread of the trials alone gives a far rougher %s (%s).",
			s.pooledGainSentence(best), ratio, interval)
	case best.verdict.Gain == results.GainClear:
		return doc.Format("At equal n, the variance of %s is %s than that of %s (%s).",
			best.name(), timesSmaller(ratio), baseline, interval)
	}
	return doc.Format("The variance ratio of %s against %s is %s (%s), which is no clear gain.",
		best.name(), baseline, ratio, interval)
}

func (s *section) pooledGainSentence(best line) doc.Text {
	ratio := inSentence(measured(best.PooledVarianceRatio.Float64(), best.MCSE.PooledVarianceRatio.Float64()))
	if best.verdict.Gain == results.GainClear {
		return doc.Format("At equal n, the variance of %s is %s than that of %s, by the pooled ratio.",
			best.name(), timesSmaller(ratio), s.baselineName())
	}
	return doc.Format("The pooled variance ratio of %s against %s is %s, which is no clear gain.",
		best.name(), s.baselineName(), ratio)
}

func timesSmaller(ratio doc.Text) doc.Text {
	return doc.Bold(doc.Format("%s times smaller", ratio))
}

func tieSentence(best line) doc.Text {
	var tied []doc.Text
	for _, method := range best.verdict.Tied {
		tied = append(tied, methodName(method))
	}
	if tied == nil {
		return nil
	}
	return doc.Format("These trials do not show %s to be better than %s.", best.name(), doc.Enumerate(tied, "or"))
}

// gainsAcrossTrials reports whether the best line's ordinary variance ratio shows a clear gain.
func gainsAcrossTrials(best line) bool {
	return best.verdict.Gain == results.GainClear && !best.verdict.ByPooledRatio
}

// efficiencySentence says what is left of a clear gain once time counts. That depends on the clock, so no stored
// verdict has it.
func efficiencySentence(best line, rivals []line) doc.Text {
	if !gainsAcrossTrials(best) || soundEfficiency(best) == 0 {
		return nil
	}

	efficiency := inSentence(efficiencyCell(best))
	sentence := doc.Format(
		"Its evaluations take longer, though, and counting time it is not clearly better (efficiency %s)", efficiency)
	if best.timing.Efficiency.Low.Float64() > 1 {
		sentence = doc.Format("Counting computing time too, it is %s times as efficient", efficiency)
	}

	fastest := slices.MaxFunc(rivals, func(a, b line) int {
		return cmp.Compare(soundEfficiency(a), soundEfficiency(b))
	})
	toBeat := max(1, best.timing.Efficiency.High.Float64())
	if !fastest.isBaseline && fastest.timing.Efficiency.Low.Float64() > toBeat {
		return doc.Format("%s; by that measure %s is the best, at %s.",
			sentence, fastest.name(), inSentence(efficiencyCell(fastest)))
	}
	return doc.Format("%s.", sentence)
}

// soundEfficiency is 0 for a line that has none, or is in doubt.
func soundEfficiency(l line) float64 {
	if l.timing.Efficiency == nil || !l.Sound() {
		return 0
	}
	return l.timing.Efficiency.Value.Float64()
}

func (s *section) costSentence(best line) doc.Text {
	if neededCell(best).IsMissing() || best.isExact() {
		return nil
	}

	accuracy := doc.Number(accuracyText(s.experiment.WantedAccuracy()))
	sentence := doc.Format("An answer to %s takes %s with %s", accuracy, costText(best, " evaluations"), best.name())

	baseline, hasBaseline := s.baselineOf(best)
	if best.isBaseline || !hasBaseline || neededCell(baseline).IsMissing() {
		return doc.Format("%s.", sentence)
	}
	return doc.Format("%s, and %s with %s.", sentence, costText(baseline, ""), s.baselineName())
}

// costText returns the n that a line needs, then a unit, and then any time that this takes.
func costText(l line, unit string) doc.Text {
	cost := neededCell(l).Content() + unit
	if l.timing.NeededSeconds.Known() {
		cost += " (" + durationCell(l.timing.NeededSeconds).Content() + ")"
	}
	return doc.Number(cost)
}

// deterministicSentence names the method without randomness that comes nearest to the exact value. Without an exact
// value it gives them all.
func deterministicSentence(rivals []line) doc.Text {
	lines := filterLines(rivals, func(l line) bool { return l.Deterministic && l.Estimate.Known() })
	if len(lines) == 0 {
		return nil
	}

	nearest, hasErrors := lineOf(lines, verdict.Nearest(rowsOf(lines)))
	if !hasErrors {
		var values []doc.Text
		for _, l := range lines {
			values = append(values, doc.Format("%s gives %s", l.name(), inSentence(estimateCell(l))))
		}
		return doc.Format("Without randomness, %s, which may be far more accurate: "+
			"only an exact value, or a larger n, can show that.", doc.Enumerate(values, "and"))
	}

	sentence := doc.Format("Without randomness, %s comes nearest, with an error of %s",
		nearest.name(), inSentence(trialErrorCell(nearest)))
	best, hasBest := findLine(rivals, line.isBest)
	if !hasBest || !best.RMSE.Known() {
		return doc.Format("%s.", sentence)
	}
	return doc.Format("%s, where a trial of %s typically errs by %s.",
		sentence, best.name(), inSentence(trialErrorCell(best)))
}

// namedMethods is the most about each of which a finding says something.
const namedMethods = 4

// rateSentence names the rates of convergence: of many, only the slowest and the fastest.
func rateSentence(rivals []line) doc.Text {
	lines := filterLines(rivals, line.hasRate)
	if len(lines) == 0 {
		return nil
	}

	if len(lines) > namedMethods {
		slices.SortStableFunc(lines, func(a, b line) int {
			return cmp.Compare(b.rate.Slope.Float64(), a.rate.Slope.Float64())
		})
		return doc.Format("The error falls as n to a power from %s to %s.",
			rateText(lines[0]), rateText(lines[len(lines)-1]))
	}

	var rates []doc.Text
	for _, l := range lines {
		rates = append(rates, rateText(l))
	}
	return doc.Format("The error falls as n to the power %s.", doc.Enumerate(rates, "and"))
}

func rateText(l line) doc.Text {
	return doc.Format("%s for %s", doc.Number(digits.Supported(l.rate.Slope.Float64(), roughSlope)), l.name())
}

// doubt is what is wrong with a line, as it is said of one method and of several.
type doubt struct {
	ofOne     string
	ofSeveral string
}

// gravestDoubt returns that of a line, if it has failed or has any warning.
func gravestDoubt(l line) (d doubt, hasDoubt bool) {
	kinds := caution.Of(l.Row)
	switch {
	case l.Error != nil:
		return doubt{ofOne: failedWord, ofSeveral: failedWord}, true
	case len(kinds) > 0:
		return doubt{ofOne: kinds[0].One, ofSeveral: kinds[0].Several}, true
	case len(l.Warnings) > 0: // of a later release
		return doubt{ofOne: "has a warning", ofSeveral: "have warnings"}, true
	}
	return doubt{}, false
}

// doubtSentences has one for each kind of doubt.
func doubtSentences(rivals []line) doc.Text {
	var doubts []doubt
	affected := map[doubt][]line{}
	for _, l := range rivals {
		d, hasDoubt := gravestDoubt(l)
		if !hasDoubt {
			continue
		}
		if affected[d] == nil {
			doubts = append(doubts, d)
		}
		affected[d] = append(affected[d], l)
	}

	var sentences []doc.Text
	for _, d := range doubts {
		sentences = append(sentences, d.sentence(affected[d]))
	}
	return doc.Sentences(sentences...)
}

func (d doubt) sentence(affected []line) doc.Text {
	if len(affected) == 1 {
		return doc.Format("The method %s %s%s.", affected[0].name(), d.ofOne, marksText(affected[0].marks))
	}
	var names []doc.Text
	for _, l := range affected {
		names = append(names, doc.Concat(l.name(), marksText(l.marks)))
	}
	return doc.Format("The methods %s %s.", doc.Enumerate(names, "and"), d.ofSeveral)
}
