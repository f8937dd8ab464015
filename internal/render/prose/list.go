package prose

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
)

// leadingLetteredItems returns those with which the nodes start, such as (a) and (b). They make one list.
func leadingLetteredItems(nodes []ast.Node) []*markdown.LetteredItem {
	var items []*markdown.LetteredItem
	for _, node := range nodes {
		item, isItem := node.(*markdown.LetteredItem)
		if !isItem {
			break
		}
		items = append(items, item)
	}
	return items
}

func (c *converter) letteredList(nodes []*markdown.LetteredItem) doc.List {
	list := doc.List{Lettered: true}
	for _, node := range nodes {
		item := c.item(node)
		item.Body = startWith(doc.Plain(node.Marker), item.Body)
		list.Items = append(list.Items, item)
	}
	list.Spaced = slices.ContainsFunc(list.Items, doc.Item.HasBlankLine)
	return list
}

// startWith puts a marker before the words of some elements, or above them if they do not start with words.
func startWith(marker doc.Text, body []doc.Element) []doc.Element {
	if len(body) > 0 {
		first, isParagraph := body[0].(doc.Paragraph)
		if isParagraph && !startsWithDisplay(first.Text) {
			return append(doc.Paragraphs(doc.Sentences(marker, first.Text)), body[1:]...)
		}
	}
	return append(doc.Paragraphs(marker), body...)
}

func startsWithDisplay(text doc.Text) bool {
	formula, isFormula := text[0].(doc.Formula)
	return isFormula && strings.HasPrefix(formula.TeX, displayStyle)
}

// typedMarker is one that an author has put after a bullet, as in "- (a) First".
var typedMarker = regexp.MustCompile(`^\(?([A-Za-z]|[ivxIVX]+|\d+)[.)]( |$)`)

func (c *converter) list(node *ast.List) doc.List {
	list := doc.List{Numbered: node.IsOrdered(), Start: node.Start}
	for _, item := range markdown.Children(node) {
		list.Items = append(list.Items, c.item(item))
	}
	list.Spaced = !node.IsTight || slices.ContainsFunc(list.Items, doc.Item.HasBlankLine)
	list.Lettered = !list.Numbered && typedMarker.MatchString(firstWords(list))
	return list
}

// firstWords returns those of the paragraph that starts a list, or "".
func firstWords(list doc.List) string {
	if len(list.Items) == 0 || len(list.Items[0].Body) == 0 {
		return ""
	}
	switch first := list.Items[0].Body[0].(type) {
	case doc.Paragraph:
		return first.Text.String()
	case doc.List:
		return firstWords(first)
	}
	return ""
}

func (c *converter) item(node ast.Node) doc.Item {
	item := doc.Item{Body: c.nested(markdown.Children(node))}

	// goldmark gives the items of a tight list text blocks in place of paragraphs. Such a list is to stay tight.
	first := node.FirstChild()
	if first != nil && first.Kind() == ast.KindTextBlock && len(item.Body) > 1 {
		sublist, isList := item.Body[1].(doc.List)
		item.HugsSublist = isList && mayInterruptParagraph(sublist)
	}
	return item
}

// mayInterruptParagraph is CommonMark's rule for a list that has no blank line above it.
func mayInterruptParagraph(list doc.List) bool {
	return len(list.Items[0].Body) > 0 && (!list.Numbered || list.Start == 1)
}
