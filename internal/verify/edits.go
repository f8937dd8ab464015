package verify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file finds how a report has been edited, and tells the faults from the prose.
//
// An author may reword a report, but may neither take anything computed out of it, nor add markup that could hide or
// restyle something. So a report is intact if, in their order,
//
//   - every token of the new rendering that must stay is in the stored file, and
//   - every token of the stored file that restyles is in the new rendering.
//
// That decides. A diff may pair the words of a much edited text in any way, and so only finds the places to quote.

// editedFile has one file in tokens.
type editedFile struct {
	name string
	// stored is as the folder has it, and fresh as mcrun writes it now.
	stored []token
	fresh  []token
	// required is fresh without what the author may change at will.
	required []token
	wording  editWording
}

// editWording is the format in which a forbidden edit is told. It takes the file, its words, and mcrun's.
type editWording string

const (
	asFault       editWording = "%s: %q should read %q"
	asOtherLayout editWording = "%s: %q, where it has %q"
)

const (
	// shownEdits is the number of places with other prose that are quoted for each file.
	shownEdits = 5
	// nearbyTokens is the most that may lie between two edits which are quoted as one.
	nearbyTokens = 3
	// wordsBefore is how many words a quotation has before the first that differs.
	wordsBefore = 7
	// wordsAfter is how many it has from there on.
	wordsAfter = 12
	// longestQuotation is in characters, for one word of a page may be a whole font.
	longestQuotation = 200
)

// classifyEdits makes a fault of each edit that loses something which must stay, or adds markup.
// It points out all others.
func (f editedFile) classifyEdits(v *Verdict) {
	isIntact := keepsAll(f.required, f.stored, mustStay) && keepsAll(f.stored, f.fresh, restyles)

	var ofProse []lcs.Diff
	for _, edit := range joinNearby(lcs.DiffLines(textsOf(f.fresh), textsOf(f.stored))) {
		removed := f.fresh[edit.Start:edit.End]
		inserted := f.stored[edit.ReplStart:edit.ReplEnd]
		isHarmless := keepsAll(removed, inserted, mustStay) && keepsAll(inserted, removed, restyles)
		if isIntact || isHarmless {
			ofProse = append(ofProse, edit)
			v.noteTyped(f.name, newNumbers(removed, inserted))
			continue
		}

		stored, fresh := f.quote(edit)
		v.faultf(string(f.wording), f.name, stored, fresh)
		v.notef("to change a report, edit the lab or the experiment and run that again; " +
			"mcrun report undoes the edits, and keeps a copy")
	}

	if ofProse != nil {
		f.pointOut(v, ofProse)
	}
}

func (f editedFile) pointOut(v *Verdict, edits []lcs.Diff) {
	v.Edited = append(v.Edited, f.name)
	for _, edit := range edits[:min(len(edits), shownEdits)] {
		stored, fresh := f.quote(edit)
		v.notef("%s has other words than mcrun wrote: %q for %q", f.name, stored, fresh)
	}
	if len(edits) > shownEdits {
		v.notef("%s has other words in %s too: mcrun report writes it anew",
			f.name, plural.Count(len(edits)-shownEdits, "further place"))
	}
}

func mustStay(t token) bool { return t.mustStay }
func restyles(t token) bool { return t.restyles }

// keepsAll reports whether those of some tokens that matter are all among the others, in their order.
func keepsAll(tokens, others []token, matters func(token) bool) bool {
	for _, t := range tokens {
		if !matters(t) {
			continue
		}
		i := slices.IndexFunc(others, t.matches)
		if i < 0 {
			return false
		}
		others = others[i+1:]
	}
	return true
}

func joinNearby(edits []lcs.Diff) (joined []lcs.Diff) {
	for _, edit := range edits {
		last := len(joined) - 1
		if last >= 0 && edit.Start-joined[last].End <= nearbyTokens {
			joined[last].End = edit.End
			joined[last].ReplEnd = edit.ReplEnd
		} else {
			joined = append(joined, edit)
		}
	}
	return joined
}

// newNumbers returns those that an edit has brought. Each that was there before excuses one.
func newNumbers(removed, inserted []token) (numbers []string) {
	excused := map[string]int{}
	for _, number := range labtext.NumbersIn(shownText(removed)) {
		excused[number]++
	}
	for _, number := range labtext.NumbersIn(shownText(inserted)) {
		if excused[number] > 0 {
			excused[number]--
		} else {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// shownText is the words alone, as Markdown in which no sign starts a list or hides a number.
func shownText(tokens []token) string {
	text := anyTag().ReplaceAllString(strings.Join(textsOf(tokens), " "), "")
	return "… " + plaintext.Markdown(strings.ReplaceAll(text, lessThan, " "))
}

// quote returns both sides of an edit, around the first word that differs.
func (f editedFile) quote(edit lcs.Diff) (stored, fresh string) {
	lead := min(edit.Start, edit.ReplStart, wordsBefore)
	storedTokens := f.stored[edit.ReplStart-lead : min(len(f.stored), edit.ReplEnd+nearbyTokens)]
	freshTokens := f.fresh[edit.Start-lead : min(len(f.fresh), edit.End+nearbyTokens)]

	storedWords := wordsWithoutProseTags(storedTokens)
	freshWords := wordsWithoutProseTags(freshTokens)
	if slices.Equal(storedWords, freshWords) { // so the edit is in those tags
		storedWords = wordsWithAllTags(storedTokens)
		freshWords = wordsWithAllTags(freshTokens)
	}

	same := 0
	for same < min(len(storedWords), len(freshWords)) && storedWords[same] == freshWords[same] {
		same++
	}
	return excerpt(storedWords, same), excerpt(freshWords, same)
}

func excerpt(words []string, firstDifferent int) string {
	start := max(0, firstDifferent-wordsBefore)
	end := min(len(words), firstDifferent+wordsAfter)
	return fmt.Sprintf("%.*s", longestQuotation, strings.Join(words[start:end], " "))
}

func wordsWithAllTags(tokens []token) []string { return wordsIn(strings.Join(textsOf(tokens), " ")) }

// wordsWithoutProseTags also shows the end of a table's cell as a bar.
func wordsWithoutProseTags(tokens []token) []string {
	text := strings.Join(textsOf(tokens), " ")
	return wordsIn(anyTag().ReplaceAllStringFunc(text, readableTag))
}

func readableTag(tag string) string {
	switch {
	case tag == "</td>" || tag == "</th>":
		return "|"
	case strings.HasPrefix(tag, "<img"):
		return tag
	case strings.HasPrefix(tag, "<td") || proseTag().MatchString(tag):
		return ""
	}
	return tag
}

func wordsIn(text string) []string { return strings.Fields(strings.ReplaceAll(text, lessThan, "<")) }
