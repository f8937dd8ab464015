package report

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// doubts are the gravest first, with what they say of one method and of several.
var doubts = []struct {
	codes        []results.Code
	one, several string
}{
	{[]results.Code{results.NoHits}, "never drew a point that counts, so its result says almost nothing", "never drew a point that counts, so their results say almost nothing"},
	{[]results.Code{results.FewHits, results.LowESS}, "rests on too few points to be trusted", "rest on too few points to be trusted"},
	{[]results.Code{results.Support}, "leaves out a part of the integral", "leave out a part of the integral"},
	{[]results.Code{results.HeavyTail}, "has so heavy a tail that its standard error cannot be trusted", "have such heavy tails that their standard errors cannot be trusted"},
	{[]results.Code{results.Rounding}, "rests on comparisons that rounding decides", "rest on comparisons that rounding decides"},
	{[]results.Code{results.ControlMean}, "has a control whose mean is wrong", "have controls whose means are wrong"},
	{[]results.Code{results.Biased}, "is further off than chance explains", "are further off than chance explains"},
	{[]results.Code{results.NotConverged}, "has not converged", "have not converged"},
	{[]results.Code{results.UnderCoverage}, "gives single trials too narrow an interval", "give single trials too narrow an interval"},
	{[]results.Code{results.Underflow}, "has an estimate too small to be stored", "have estimates too small to be stored"},
	{[]results.Code{results.ZeroVariance}, "shows no variation, so it is either exact or has missed something rare", "show no variation, so they are either exact or have missed something rare"},
	{[]results.Code{results.UnbalancedN}, "would do better with n a power of two", "would do better with n a power of two"},
	{[]results.Code{results.LargeResample}, "resamples too large a share of its draws", "resample too large a share of their draws"},
}

// doubt returns what is wrong with a line, as said of one method and of several, or "" twice.
func doubt(l line) (one, several string) {
	if l.Error != nil {
		return "failed", "failed"
	}
	for _, d := range doubts {
		if slices.ContainsFunc(d.codes, l.Warns) {
			return d.one, d.several
		}
	}
	if len(l.Warnings) > 0 { // of a later version
		return "has a warning", "have warnings"
	}
	return "", ""
}

// doubtSentences has one for each kind of doubt.
func doubtSentences(lines []line) (sentences []string) {
	for i, l := range lines {
		one, several := doubt(l)
		same := func(other line) bool { own, _ := doubt(other); return own == one }
		if one == "" || slices.ContainsFunc(lines[:i], same) {
			continue
		}
		var names []string
		for _, other := range lines[i:] {
			if same(other) {
				names = append(names, methodName(other)+plaintext.Markdown(other.marks))
			}
		}
		if len(names) == 1 {
			sentences = append(sentences, "The method "+methodName(l)+" "+one+plaintext.Markdown(l.marks)+".")
		} else {
			sentences = append(sentences, "The methods "+source.Join(names, "and")+" "+several+".")
		}
	}
	return sentences
}
