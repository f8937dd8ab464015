package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// finding says what the section's largest budget shows, in paragraphs of Markdown: the answer, and any doubts.
func (s *section) finding() []string {
	lines := s.atLargest().lines
	if len(lines) > len(s.experiment.Methods) {
		return s.sweepFinding()
	}
	best := s.bestOf(lines)
	answer, doubts := []string{s.unsoundSentence(lines)}, doubtSentences(lines)
	if heavy := withoutMean(lines); heavy != nil {
		if s.integrand.Summary {
			return paragraphs([]string{fmt.Sprintf("**The quantity may not exist**: what %s averages for it has a Pareto k of %s, and from 1 up that has no mean. "+
				"No estimate is given here.", methodName(*heavy), digits.Significant(heavy.Details.ParetoK.Float64(), 2))}, doubts)
		}
		return paragraphs([]string{fmt.Sprintf("**The mean may not exist**: the values of %s have a Pareto k of %s, and from 1 up there is no mean. "+
			"No estimate is given here, since a method can hide such a tail but not remove it.", methodName(*heavy), digits.Significant(heavy.Details.ParetoK.Float64(), 2))}, doubts)
	}
	if i := slices.IndexFunc(lines, func(l line) bool { return l.disputed }); i >= 0 {
		answer, best = []string{"**The methods disagree**, so at least one is wrong, and none can be named the best" + plaintext.Markdown(lines[i].marks) + "."}, nil
	} else if best != nil {
		answer = []string{s.estimateSentence(*best)}
		if len(lines) > 1 {
			answer = append(answer, s.comparisonSentence(*best), s.tieSentence(lines, *best), s.efficiencySentence(lines, *best))
		}
		if answer = append(answer, s.costSentence(*best)); doubts == nil && s.quiet {
			answer = append(answer, "There are no warnings.")
		}
	}
	if s.integrand.Exact.Known() {
		answer = slices.Insert(answer, 1, s.exactSentence(best))
	}
	return paragraphs(answer, []string{fixedSentence(lines, best), rateSentence(lines)}, doubts)
}

// withoutMean returns the line of plain sampling if its tail is as heavy as a Cauchy law's, unless
// an exact value or a sound method without pairs shows that the mean exists.
func withoutMean(lines []line) *line {
	i := slices.IndexFunc(lines, func(l line) bool { return l.account.Plain })
	if i < 0 || lines[i].Exact.Known() || !lines[i].Warns(results.HeavyTail) || lines[i].Details.ESS.Known() ||
		!(lines[i].Details.ParetoK.Float64() > 1-2*lines[i].MCSE.Details.ParetoK.Float64()) ||
		slices.ContainsFunc(lines, func(l line) bool { return l.Sound() && !l.paired() }) {
		return nil
	}
	return &lines[i]
}

// unsoundSentence still gives an estimate if all that is against it is the exact value, or a tolerance that was not met.
func (s *section) unsoundSentence(lines []line) string {
	only := func(code results.Code) (kept []line) {
		for _, l := range lines {
			row := *l.Row
			if row.Warnings = slices.DeleteFunc(slices.Clone(l.Warnings), func(w results.Warning) bool { return w.Code == code }); row.Sound() {
				kept = append(kept, l)
			}
		}
		slices.SortStableFunc(kept, func(a, b line) int { return cmp.Compare(a.StdError.Float64(), b.StdError.Float64()) })
		return kept
	}
	estimate := func(l line) string { return digits.Typeset(estimateCell(l)) + ", by " + methodName(l) }
	if off := only(results.Biased); len(off) > 0 && off[0].Exact.Known() && !slices.ContainsFunc(off, func(l line) bool {
		return math.Abs(l.Estimate.Float64()-off[0].Estimate.Float64()) > 5*math.Hypot(l.StdError.Float64(), off[0].StdError.Float64())
	}) {
		return "The trials point to " + estimate(off[0]) + ", which **contradicts the exact value**: check that, and then the integrand and the target."
	}
	if off := only(results.Biased); len(off) > 1 && !off[0].Exact.Known() {
		return "**The methods disagree**, so at least one is wrong, and none can be named the best."
	}
	if short := only(results.NotConverged); len(short) > 0 && s.experiment.Tolerance != nil {
		return "**No method met the tolerance.** The most precise estimate is " + estimate(short[0]) + "."
	}
	return "No method gave an estimate whose error can be trusted."
}

// paragraphs joins each list of sentences, and drops what is empty.
func paragraphs(lists ...[]string) (joined []string) {
	for _, sentences := range lists {
		if text := strings.Join(slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" }), " "); text != "" {
			joined = append(joined, text)
		}
	}
	return joined
}

// errorAtEqualCost is the standard error, scaled for the evaluations if a tolerance has let those differ.
func (s *section) errorAtEqualCost(l line) float64 {
	if s.experiment.Tolerance != nil {
		return l.StdError.Float64() * math.Sqrt(l.Evaluations.Float64())
	}
	return l.StdError.Float64()
}

// bestOf returns the sound line with the least of that, or nil. Where the trials' own errors clearly order two lines, they decide.
func (s *section) bestOf(lines []line) (best *line) {
	for i, l := range lines {
		if l.Sound() && (best == nil || s.ownErrorsFavour(l, *best) || s.errorAtEqualCost(l) < s.errorAtEqualCost(*best) && !s.ownErrorsFavour(*best, l)) {
			best = &lines[i]
		}
	}
	return best
}

func (s *section) ownErrorsFavour(l, other line) bool {
	relative := func(l line) float64 { return l.MCSE.MeanStdError.Float64() / l.MeanStdError.Float64() }
	return s.experiment.Tolerance == nil && len(l.Warnings)+len(other.Warnings) == 0 &&
		math.Log(other.MeanStdError.Float64()/l.MeanStdError.Float64()) > 3*math.Hypot(relative(l), relative(other))
}

// pooledOverrules reports whether the pooled ratio is far tighter than the ratio across the trials, and tells another story.
func pooledOverrules(l line) bool {
	pooled, err := l.PooledVarianceRatio.Float64(), l.MCSE.PooledVarianceRatio.Float64()
	if l.VarianceRatio == nil || len(l.Warnings) > 0 || !(err/pooled < l.MCSE.VarianceRatio.Float64()/l.VarianceRatio.Value.Float64()/2) {
		return false
	}
	gap := math.Abs(math.Log(l.VarianceRatio.Value.Float64() / pooled))
	return gap > math.Log(1.5) || pooled < l.VarianceRatio.Low.Float64() || pooled > l.VarianceRatio.High.Float64() || (pooled-3*err > 1) != (l.VarianceRatio.Low.Float64() > 1)
}

// gains reports whether a line with a ratio clearly beats the baseline.
func gains(l line) bool {
	if pooledOverrules(l) {
		return l.PooledVarianceRatio.Float64()-3*l.MCSE.PooledVarianceRatio.Float64() > 1
	}
	return l.VarianceRatio.Low.Float64() > 1
}

// fixedSentence names the method without randomness that comes nearest to the exact value.
func fixedSentence(lines []line, best *line) string {
	lines = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !l.Deterministic || !l.Estimate.Known() })
	if len(lines) == 0 {
		return ""
	}
	if !lines[0].RMSE.Known() {
		var values []string
		for _, l := range lines {
			values = append(values, methodName(l)+" gives "+digits.Typeset(estimateCell(l)))
		}
		return "Without randomness, " + source.Join(values, "and") + ", which may be far more accurate: only an exact value, or a larger n, can show that."
	}
	nearest := slices.MinFunc(lines, func(a, b line) int { return cmp.Compare(a.RMSE.Float64(), b.RMSE.Float64()) })
	sentence := "Without randomness, " + methodName(nearest) + " comes nearest, with an error of " + digits.Typeset(errorCell(nearest))
	if best != nil && best.RMSE.Known() {
		sentence += ", where a trial of " + methodName(*best) + " typically errs by " + digits.Typeset(errorCell(*best))
	}
	return sentence + "."
}

func methodName(l line) string { return "*" + plaintext.Markdown(strings.TrimSpace(l.Method)) + "*" }

func (s *section) estimateSentence(best line) string {
	estimate := digits.Typeset(estimateCell(best))
	if best.exact() {
		return fmt.Sprintf("The estimate is **%s**, by %s, whose trials agree to rounding error.", estimate, methodName(best))
	}
	return fmt.Sprintf("The estimate is **%s**, by %s (%s: %s).", estimate, methodName(best), s.intervalHeader(), digits.Typeset(intervalCell(best)))
}

// exactSentence owns up to an interval that misses the exact value.
func (s *section) exactSentence(best *line) string {
	exact := s.integrand.Exact.Float64()
	sentence := "The exact value is " + digits.Typeset(s.exactText())
	if best != nil && best.Interval != nil && !best.exact() && (exact < best.Interval.Low.Float64() || exact > best.Interval.High.Float64()) {
		sentence += fmt.Sprintf(", which is %s standard errors away; by chance, %s of such intervals miss it",
			digits.Significant(math.Abs(best.Estimate.Float64()-exact)/best.StdError.Float64(), 2), digits.Percent(1-s.experiment.Level, 6))
	}
	return sentence + "."
}

// measured reports whether the baseline's variance, and so the line's ratio, can be trusted.
func (s *section) measured(l line) bool {
	return s.baselineOf(l).Sound() || l.VarianceRatio != nil && l.VarianceRatio.Basis == results.BasisWeights
}

func (s *section) comparisonSentence(best line) string {
	baseline := s.baselineName()
	switch {
	case best.exact():
		return ""
	case best.baseline:
		return "No other method that can be trusted has a smaller variance."
	case !s.measured(best):
		return "How much it gains over " + baseline + " cannot be told from these trials."
	case best.VarianceRatio == nil && best.PooledVarianceRatio.Known():
		return fmt.Sprintf("By the pooled ratio, the variance of %s is about %s times that of %s.",
			baseline, digits.Typeset(digits.Significant(best.PooledVarianceRatio.Float64(), 2)), methodName(best))
	case best.VarianceRatio == nil:
		return ""
	}
	value, interval := ratioTexts(best.VarianceRatio)
	value, interval = digits.Typeset(value), digits.Typeset(interval)
	if pooledOverrules(best) {
		pooled := digits.Typeset(digits.WithError(best.PooledVarianceRatio.Float64(), best.MCSE.PooledVarianceRatio.Float64()))
		verdict := fmt.Sprintf("The pooled variance ratio of %s against %s is %s, which is no clear gain.", methodName(best), baseline, pooled)
		if gains(best) {
			verdict = fmt.Sprintf("At equal n, the variance of %s is **%s times smaller** than that of %s, by the pooled ratio.", methodName(best), pooled, baseline)
		}
		return fmt.Sprintf("%s The spread of the trials alone gives a far rougher %s (%s).", verdict, value, interval)
	}
	if !gains(best) {
		return fmt.Sprintf("The variance ratio of %s against %s is %s (%s), which is no clear gain.", methodName(best), baseline, value, interval)
	}
	return fmt.Sprintf("At equal n, the variance of %s is **%s times smaller** than that of %s (%s).", methodName(best), value, baseline, interval)
}

// tieSentence names the methods that chance alone may have put behind the best: by their spread across the trials, and by their own errors too.
func (s *section) tieSentence(lines []line, best line) string {
	behind := func(worse, better float64, errors ...float64) bool {
		return math.Log(worse/better) > 2*math.Hypot(errors[0], errors[1])
	}
	relative := func(value, err results.Number) float64 { return err.Float64() / value.Float64() }
	var tied []string
	for _, l := range lines {
		if l.Method == best.Method || l.baseline || !l.Sound() || !l.MCSE.SD.Known() || best.exact() && !l.exact() {
			continue
		}
		across := behind(s.errorAtEqualCost(l), s.errorAtEqualCost(best), relative(l.SD, l.MCSE.SD), relative(best.SD, best.MCSE.SD))
		own := s.experiment.Tolerance == nil &&
			behind(l.MeanStdError.Float64(), best.MeanStdError.Float64(), relative(l.MeanStdError, l.MCSE.MeanStdError), relative(best.MeanStdError, best.MCSE.MeanStdError))
		if l.exact() || !across && !own {
			tied = append(tied, methodName(l))
		}
	}
	if tied == nil {
		return ""
	}
	return "These trials do not show " + methodName(best) + " to be better than " + source.Join(tied, "or") + "."
}

func (s *section) efficiencySentence(lines []line, best line) string {
	efficiency := func(l line) float64 {
		if l.timing.Efficiency == nil || !l.Sound() {
			return 0
		}
		return l.timing.Efficiency.Value.Float64()
	}
	if best.baseline || efficiency(best) == 0 || !s.measured(best) || !gains(best) || pooledOverrules(best) {
		return ""
	}
	sentence := "Counting computing time too, it is " + digits.Typeset(efficiencyCell(best)) + " times as efficient"
	if !(best.timing.Efficiency.Low.Float64() > 1) {
		sentence = "Its evaluations take longer, though, and counting time it is not clearly better (efficiency " + digits.Typeset(efficiencyCell(best)) + ")"
	}
	fastest := slices.MaxFunc(lines, func(a, b line) int { return cmp.Compare(efficiency(a), efficiency(b)) })
	if !fastest.baseline && fastest.timing.Efficiency.Low.Float64() > max(1, best.timing.Efficiency.High.Float64()) {
		sentence += "; by that measure " + methodName(fastest) + " is the best, at " + digits.Typeset(efficiencyCell(fastest))
	}
	return sentence + "."
}

func (s *section) costSentence(best line) string {
	if neededCell(best) == digits.Missing || best.exact() {
		return ""
	}
	cost := func(l line, unit string) string {
		if l.timing.NeededSeconds.Known() {
			unit += " (" + duration(l.timing.NeededSeconds) + ")"
		}
		return digits.Typeset(neededCell(l) + unit)
	}
	sentence := fmt.Sprintf("An answer to %s takes %s with %s", digits.Typeset(accuracyText(s.experiment.WantedAccuracy())), cost(best, " evaluations"), methodName(best))
	if baseline := s.baselineOf(best); !best.baseline && neededCell(baseline) != digits.Missing {
		sentence += ", and " + cost(baseline, "") + " with " + s.baselineName()
	}
	return sentence + "."
}
