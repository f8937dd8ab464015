package doc

import (
	"slices"
	"strings"
)

// List has bullets, unless it is Numbered.
type List struct {
	Items []Item

	// Numbered lists count from Start.
	Numbered bool
	Start    int
	// Lettered says that each item starts with a marker of its own, such as (a), so that a page hides the bullets.
	Lettered bool
	// Spaced says that blank lines part the items.
	Spaced bool
}

// Item is one entry of a list.
type Item struct {
	Body []Element
	// HugsSublist says that the second element is a list which follows the first without a blank line.
	HugsSublist bool
}

// Bullets returns a list with one line for each text.
func Bullets(texts []Text) List {
	var list List
	for _, text := range texts {
		list.Items = append(list.Items, Item{Body: Paragraphs(text)})
	}
	return list
}

// HasSeveralParts reports whether the item is more than one passage, as are two paragraphs, or a figure and its
// caption.
func (item Item) HasSeveralParts() bool {
	passages := len(item.Body)
	if item.HugsSublist {
		passages--
	}
	return passages > 1 || slices.ContainsFunc(item.Body, hasCaptionOrNotes)
}

// HasBlankLine reports whether there is one anywhere within the item, at any depth.
func (item Item) HasBlankLine() bool {
	return item.HasSeveralParts() || slices.ContainsFunc(item.Body, hasInnerBlankLine)
}

func hasCaptionOrNotes(element Element) bool {
	switch element := element.(type) {
	case Figure:
		return true
	case Table:
		return element.Number > 0 || len(element.Notes) > 0
	}
	return false
}

func hasInnerBlankLine(element Element) bool {
	switch element := element.(type) {
	case Listing:
		code := strings.TrimRight(element.Code, "\n")
		return strings.Contains("\n"+code+"\n", "\n\n")
	case List:
		if element.Spaced && len(element.Items) > 1 {
			return true
		}
		return slices.ContainsFunc(element.Items, Item.HasBlankLine)
	}
	return false
}
