package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// doubt returns what is wrong with a line, as said of one method and of several, or "" twice.
func doubt(l line) (one, several string) {
	if l.Error != nil {
		return "failed", "failed"
	}
	if kinds := caution.Of(l.Row); len(kinds) > 0 {
		return kinds[0].One, kinds[0].Several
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
