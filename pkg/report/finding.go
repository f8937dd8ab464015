package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/internal/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// finding says in a few sentences of Markdown what the section's largest budget shows.
func (s *section) finding() string {
	lines := slices.DeleteFunc(slices.Clone(s.lines), func(l line) bool { return l.N != slices.Max(s.experiment.N) })
	if len(lines) > len(s.experiment.Methods) {
		return s.sweepFinding()
	}
	best := s.bestOf(lines)
	sentences := []string{"No method gave an estimate whose error can be trusted."}
	if i := slices.IndexFunc(lines, func(l line) bool { return l.disputed }); i >= 0 {
		sentences = []string{"**The methods disagree**, so at least one is wrong, and none can be named the best" + plaintext.Markdown(lines[i].marks) + "."}
	} else if best != nil {
		sentences = []string{s.estimateSentence(*best)}
		if len(lines) > 1 {
			sentences = append(sentences, s.comparisonSentence(*best))
		}
	}
	if s.integrand.Exact.Known() {
		exact := digits.Short(s.integrand.Exact.Float64(), 10)
		sentences = slices.Insert(sentences, 1, "The exact value is "+digits.Typeset(exact)+".")
	}
	sentences = append(sentences, fixedSentence(lines, best), rateSentence(lines))
	for _, l := range lines {
		sentences = append(sentences, doubt(l))
	}
	return strings.Join(slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" }), " ")
}

// errorAtEqualCost is the standard error, scaled for the evaluations if a tolerance has let those differ.
func (s *section) errorAtEqualCost(l line) float64 {
	if s.experiment.Tolerance != nil {
		return l.StdError.Float64() * math.Sqrt(l.Evaluations.Float64())
	}
	return l.StdError.Float64()
}

// bestOf returns the sound line with the least of that, or nil.
func (s *section) bestOf(lines []line) (best *line) {
	for i, l := range lines {
		if l.Sound() && (best == nil || s.errorAtEqualCost(l) < s.errorAtEqualCost(*best)) {
			best = &lines[i]
		}
	}
	return best
}

// fixedSentence names the method without randomness that comes nearest to the exact value.
func fixedSentence(lines []line, best *line) string {
	lines = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !l.Deterministic || !l.RMSE.Known() })
	if len(lines) == 0 {
		return ""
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

func (s *section) comparisonSentence(best line) string {
	baseline := methodName(s.baselineOf(best))
	switch {
	case best.baseline:
		return "No other method did better than " + baseline + "."
	case best.VarianceRatio == nil && best.PooledVarianceRatio.Known():
		return fmt.Sprintf("By the pooled ratio, the variance of %s is about %s times that of %s.",
			baseline, digits.Typeset(digits.Significant(best.PooledVarianceRatio.Float64(), 2)), methodName(best))
	case best.VarianceRatio == nil:
		return ""
	}
	value, interval := ratioTexts(best.VarianceRatio)
	value, interval = digits.Typeset(value), digits.Typeset(interval)
	if !(best.VarianceRatio.Low.Float64() > 1) {
		return fmt.Sprintf("The variance ratio of %s against %s is %s (%s), which is no clear gain.", methodName(best), baseline, value, interval)
	}
	sentence := fmt.Sprintf("The variance of %s is **%s times smaller** than that of %s (%s), so %[3]s would need %[2]s times as many evaluations to match it.",
		methodName(best), value, baseline, interval)
	switch efficiency := best.timing.Efficiency; {
	case efficiency == nil:
		return sentence
	case efficiency.Low.Float64() > 1:
		return sentence + " Counting computing time too, it is " + digits.Typeset(efficiencyCell(best)) + " times as efficient."
	}
	return sentence + " Its evaluations take longer, though, and counting time it is not clearly better (efficiency " + digits.Typeset(efficiencyCell(best)) + ")."
}

func doubt(l line) string {
	var what string
	switch {
	case l.Error != nil:
		what = "failed"
	case l.Warns(results.NoHits):
		what = "never drew a point that counts, so its result says almost nothing"
	case l.Warns(results.FewHits) || l.Warns(results.LowESS):
		what = "rests on too few points to be trusted"
	case l.Warns(results.Support):
		what = "leaves out a part of the integral"
	case l.Warns(results.HeavyTail):
		what = "has so heavy a tail that its standard error cannot be trusted"
	case l.Warns(results.ControlMean):
		what = "has a control whose mean is wrong"
	case l.Warns(results.Biased):
		what = "is further off than chance explains"
	case l.Warns(results.NotConverged):
		what = "has not converged"
	case len(l.Warnings) > 0:
		what = "has a warning"
	default:
		return ""
	}
	return "The method " + methodName(l) + " " + what + plaintext.Markdown(l.marks) + "."
}
