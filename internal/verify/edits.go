package verify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file finds how a report has been edited, and tells the faults from the prose.

// comparison has one file in tokens.
type comparison struct {
	file string
	// own is as the folder has it, and fresh as mcrun writes it now. needed is the latter without what the author may change at will.
	own, fresh, needed []token
}

const (
	// shownEdits is the number of places with other prose that are quoted for each file.
	shownEdits = 5
	// Edits with at most nearbyTokens between them are quoted as one.
	nearbyTokens = 3
	// A quotation has so many words before the first that differs, and so many from there on.
	wordsBefore, wordsAfter = 7, 12
)

// judge makes a fault of each edit that loses something held, or adds markup. It points out all others.
func (c comparison) judge(v *Verdict) {
	// A diff may pair the words of a much edited text in any way, and so only says where to look. This test needs none.
	isIntact := keepsAll(c.needed, c.own, isHeld) && keepsAll(c.own, c.fresh, restyles)
	var prose []lcs.Diff
	for _, edit := range joinNearby(lcs.DiffLines(textsOf(c.fresh), textsOf(c.own))) {
		old, added := c.fresh[edit.Start:edit.End], c.own[edit.ReplStart:edit.ReplEnd]
		if isIntact || keepsAll(old, added, isHeld) && keepsAll(added, old, restyles) {
			prose = append(prose, edit)
			v.Typed = append(v.Typed, typedAt(c.file, newNumbers(old, added))...)
			continue
		}
		own, fresh := c.quote(edit)
		v.faultf("%s: %q should read %q", c.file, own, fresh)
		v.notef("to change a report, edit the lab or the experiment and run that again; mcrun report undoes the edits, and keeps a copy")
	}
	if prose == nil {
		return
	}
	v.Edited = append(v.Edited, c.file)
	for _, edit := range prose[:min(len(prose), shownEdits)] {
		own, fresh := c.quote(edit)
		v.notef("%s has other words than mcrun wrote: %q for %q", c.file, own, fresh)
	}
	if len(prose) > shownEdits {
		v.notef("%s has other words in %s too: mcrun report writes it anew", c.file, counted(len(prose)-shownEdits, "further place"))
	}
}

func isHeld(t token) bool   { return t.held }
func restyles(t token) bool { return t.restyles }

// keepsAll reports whether those of some tokens that matter are all among the others, in their order.
func keepsAll(tokens, others []token, matters func(token) bool) bool {
	for _, t := range tokens {
		if !matters(t) {
			continue
		}
		i := slices.IndexFunc(others, func(other token) bool { return other.key == t.key })
		if i < 0 {
			return false
		}
		others = others[i+1:]
	}
	return true
}

// holdPhrase holds every place at which the tokens have it.
func holdPhrase(tokens, phrase []token) {
	sameKey := func(a, b token) bool { return a.key == b.key }
	for start := 0; start+len(phrase) <= len(tokens); start++ {
		if slices.EqualFunc(tokens[start:start+len(phrase)], phrase, sameKey) {
			for i := range phrase {
				tokens[start+i].held = true
			}
		}
	}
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
func newNumbers(old, added []token) (numbers []string) {
	numbersOf := func(tokens []token) []string { return labtext.NumbersIn(shownText(tokens)) }
	before := map[string]int{}
	for _, number := range numbersOf(old) {
		before[number]++
	}
	for _, number := range numbersOf(added) {
		before[number]--
		if before[number] < 0 {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// shownText is the words alone, as Markdown in which no sign starts a list or hides a number.
func shownText(tokens []token) string {
	text := anyTag.ReplaceAllString(strings.Join(textsOf(tokens), " "), "")
	return "… " + plaintext.Markdown(strings.ReplaceAll(text, lessThan, " "))
}

// quote returns both sides of an edit, around the first word that differs.
func (c comparison) quote(edit lcs.Diff) (own, fresh string) {
	lead := min(edit.Start, edit.ReplStart, wordsBefore)
	ownTokens := c.own[edit.ReplStart-lead : min(len(c.own), edit.ReplEnd+nearbyTokens)]
	freshTokens := c.fresh[edit.Start-lead : min(len(c.fresh), edit.End+nearbyTokens)]
	ownWords, freshWords := readable(ownTokens, false), readable(freshTokens, false)
	if slices.Equal(ownWords, freshWords) {
		ownWords, freshWords = readable(ownTokens, true), readable(freshTokens, true)
	}
	same := 0
	for same < min(len(ownWords), len(freshWords)) && ownWords[same] == freshWords[same] {
		same++
	}
	excerpt := func(words []string) string {
		const longest = 200 // a word may be a whole font
		return fmt.Sprintf("%.*s", longest, strings.Join(words[max(0, same-wordsBefore):min(len(words), same+wordsAfter)], " "))
	}
	return excerpt(ownWords), excerpt(freshWords)
}
