package doc

import "strings"

// This file cuts spaces and punctuation off the ends of a text. It looks into no styled piece or link, and takes a
// sign that an author has escaped, as in \. or &nbsp;, for none.

// IsBlank reports whether a character is a space, a tab or the end of a line. A no-break space is none.
func IsBlank(r rune) bool {
	return r == ' ' || r == '\t' || r == '\n'
}

// TrimSpace returns the text without the blanks and breaks at its ends.
func (t Text) TrimSpace() Text {
	_, rest := t.CutStart(IsBlank)
	trimmed, _ := rest.CutEnd(IsBlank)
	return trimmed
}

// CutSigns returns those of some signs with which the text starts, and the rest of it.
func (t Text) CutSigns(signs string) (cut string, rest Text) {
	start, rest := t.CutStart(func(r rune) bool { return strings.ContainsRune(signs, r) })
	return start.String(), rest
}

// CutStart parts the text at its first character that is not to be cut. The end of a line counts as '\n'.
func (t Text) CutStart(isCut func(rune) bool) (cut, rest Text) {
	for i, piece := range t {
		spelling, isWords := spellingOf(piece)
		kept := strings.TrimLeftFunc(spelling, isCut)
		switch {
		case isWords && kept == "":
			continue
		case kept == spelling:
			return Concat(t[:i]), Concat(t[i:])
		}
		start, end := piece.(Words).splitAfter(spelling[:len(spelling)-len(kept)])
		return Concat(t[:i], Text{start}), Concat(Text{end}, t[i+1:])
	}
	return t, nil
}

// CutEnd parts the text after its last character that is not to be cut. The end of a line counts as '\n'.
func (t Text) CutEnd(isCut func(rune) bool) (rest, cut Text) {
	for i := len(t) - 1; i >= 0; i-- {
		spelling, isWords := spellingOf(t[i])
		kept := strings.TrimRightFunc(spelling, isCut)
		switch {
		case isWords && kept == "":
			continue
		case kept == spelling:
			return Concat(t[:i+1]), Concat(t[i+1:])
		}
		start, end := t[i].(Words).splitBefore(spelling[len(kept):])
		return Concat(t[:i], Text{start}), Concat(Text{end}, t[i+1:])
	}
	return nil, t
}

// spellingOf returns the characters of a piece that may be cut, and whether it is made of such.
func spellingOf(piece Inline) (spelling string, isWords bool) {
	switch piece := piece.(type) {
	case Words:
		if piece.Typed != "" {
			return piece.Typed, true
		}
		return piece.Text, true
	case Break:
		if piece != TagBreak {
			return "\n", true
		}
	}
	return "", false
}

// splitAfter takes a prefix that is spelt as it reads.
func (w Words) splitAfter(prefix string) (start, end Words) {
	start = w.asTyped(prefix)
	end = Words{Text: strings.TrimPrefix(w.Text, prefix), Typed: strings.TrimPrefix(w.Typed, prefix)}
	return start, end
}

// splitBefore takes a suffix that is spelt as it reads.
func (w Words) splitBefore(suffix string) (start, end Words) {
	start = Words{Text: strings.TrimSuffix(w.Text, suffix), Typed: strings.TrimSuffix(w.Typed, suffix)}
	end = w.asTyped(suffix)
	return start, end
}

// asTyped returns a part of the words, which has a spelling of its own if they have.
func (w Words) asTyped(part string) Words {
	if w.Typed == "" {
		return Words{Text: part}
	}
	return Words{Text: part, Typed: part}
}
