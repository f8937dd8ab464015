package doc

import (
	"fmt"
	"slices"
	"strings"
)

// This file puts texts together.

// Format is fmt.Sprintf for a [Text]. Each %s of the pattern takes the next argument. A Text keeps its styles, and
// anything else, such as a string or an int, becomes plain words. No other sign of the pattern is special, but that
// the end of a line is a [SoftBreak].
func Format(pattern string, arguments ...any) Text {
	around := strings.Split(pattern, "%s")
	if len(around) != len(arguments)+1 {
		panic(fmt.Sprintf("the pattern %q has %d arguments", pattern, len(arguments)))
	}

	text := lines(around[0])
	for i, argument := range arguments {
		inserted, isText := argument.(Text)
		if !isText {
			inserted = Plain(fmt.Sprint(argument))
		}
		text = append(text, inserted...)
		text = append(text, lines(around[i+1])...)
	}
	return text
}

func lines(words string) Text {
	var text Text
	for i, line := range strings.Split(words, "\n") {
		if i > 0 {
			text = append(text, SoftBreak)
		}
		text = append(text, Plain(line)...)
	}
	return text
}

// Concat returns the texts one after another.
func Concat(texts ...Text) Text {
	return slices.Concat(texts...)
}

// Join puts a separator between the texts, and leaves out the empty ones.
func Join(texts []Text, separator string) Text {
	var joined Text
	for _, text := range texts {
		if len(joined) > 0 && len(text) > 0 {
			joined = append(joined, lines(separator)...)
		}
		joined = append(joined, text...)
	}
	return joined
}

// Sentences joins them by spaces, and leaves out the empty ones.
func Sentences(sentences ...Text) Text {
	return Join(sentences, " ")
}

// Enumerate returns "a, b and c", with that conjunction.
func Enumerate(texts []Text, conjunction string) Text {
	if len(texts) < 2 {
		return Concat(texts...)
	}
	last := len(texts) - 1
	return Format("%s %s %s", Join(texts[:last], ", "), conjunction, texts[last])
}

// Anchors returns one for each ID that is not empty.
func Anchors(ids ...string) Text {
	var anchors Text
	for _, id := range ids {
		if id != "" {
			anchors = append(anchors, Anchor{ID: id})
		}
	}
	return anchors
}

// Unlinked returns the text with only the words of its links.
func (t Text) Unlinked() Text {
	var unlinked Text
	for _, piece := range t {
		switch piece := piece.(type) {
		case Link:
			unlinked = append(unlinked, piece.Text.Unlinked()...)
		case Styled:
			unlinked = append(unlinked, Styled{Style: piece.Style, Text: piece.Text.Unlinked()})
		default:
			unlinked = append(unlinked, piece)
		}
	}
	return unlinked
}
