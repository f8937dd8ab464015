package markdown

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// letteredItemParser reads the list items that Pandoc calls fancy, which often mark the parts of a question:
// a) and (b), iv. and (2), #. and (@).
type letteredItemParser struct {
	interrupting
	*reading
}

// itemMarker captures the marker of such an item.
// A capital with a full stop counts only before two spaces, since it may be an initial, as in "A. Markov".
var itemMarker = lazy.Regexp(`^ {0,3}(` +
	`\((?:[A-Za-z]|[ivx]+|[IVX]+|\d{1,3}|#|@[\w-]*)\)|` + // (a)
	`(?:[A-Za-z]|[ivx]+|[IVX]+|#)\)|` + // a)
	`(?:[a-z]|[ivx]+|[IVX]{2,}|#)\.|` + // a.
	`[A-Z]\. ` + // A.
	`)[ \t\n]`)

// pageNumber matches a line such as "p. 12", which looks like an item but is none.
var pageNumber = lazy.Regexp(`^ *p\. \d`)

// maxItemIndent is how far Pandoc asks the further lines of an item to be indented, at most.
const maxItemIndent = 4

func (letteredItemParser) Trigger() []byte {
	return []byte("(#abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
}

func (p letteredItemParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	match := itemMarker().FindSubmatch(line)
	if match == nil || pageNumber().Match(line) || !p.mayStart(parent, pc) {
		return nil, parser.NoChildren
	}

	typed := strings.TrimSpace(string(match[1]))
	item := &LetteredItem{
		Marker: p.marker(typed, lastLetteredItem(parent)),
		typed:  typed,
		indent: min(len(match[0]), maxItemIndent),
	}

	markerEnd := len(match[0]) - 1 // the match ends with a space
	reader.Advance(markerEnd + leading(string(line[markerEnd:]), " \t"))
	return item, parser.HasChildren
}

// lastLetteredItem returns the item with which a node ends so far, comments aside, or nil if it ends otherwise.
func lastLetteredItem(parent ast.Node) *LetteredItem {
	last := parent.LastChild()
	for isCommentLine(last) {
		last = last.PreviousSibling()
	}
	item, _ := last.(*LetteredItem)
	return item
}

func isCommentLine(node ast.Node) bool {
	_, is := node.(*commentLine)
	return is
}

// mayStart reports whether a lettered item may start here. A sentence whose line happens to break before "(a) " must
// stay whole. So an item interrupts a paragraph only after a colon, or within another list.
func (r *reading) mayStart(parent ast.Node, pc parser.Context) bool {
	list, isList := parent.Parent().(*ast.List)
	if isList && !list.IsOrdered() && !parent.HasChildren() {
		return false // the item has a bullet already
	}
	last := pc.LastOpenedBlock().Node
	if last == nil || !ast.IsParagraph(last) {
		return true
	}
	endsWithColon := strings.HasSuffix(strings.TrimRight(r.lastLine(last), " \t\n*"), ":")
	return isItem(last.Parent()) || endsWithColon
}

// isItem reports whether a node is an item of any sort of list.
func isItem(node ast.Node) bool {
	_, isLettered := node.(*LetteredItem)
	return isLettered || node.Kind() == ast.KindListItem
}

// lastLine returns the last line of a paragraph, which must have one.
func (r *reading) lastLine(paragraph ast.Node) string {
	lines := paragraph.Lines()
	return r.Written(lines.At(lines.Len() - 1))
}

var romanNumerals = strings.Fields("i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx")

// marker returns the marker that the reader sees. That is the typed one, unless the author has left the counting to
// the program: (a) (a) (a) becomes (a) (b) (c), #. #. becomes 1. 2., and (@) is numbered through the whole text.
func (r *reading) marker(typed string, previous *LetteredItem) string {
	sign := strings.Trim(typed, "().")
	shown := sign
	switch {
	case sign[0] == '@':
		r.examples++
		shown = strconv.Itoa(r.examples)
		r.exampleNumbers[sign] = shown
	case previous != nil && previous.typed == typed:
		previousSign := strings.Trim(previous.Marker, "().")
		isRoman := strings.EqualFold(sign, "i")
		shown = successor(previousSign, isRoman)
	case sign == "#":
		shown = "1"
	}
	return strings.Replace(typed, sign, shown, 1)
}

// successor returns the number, the letter or the Roman numeral after a sign, in the same case.
// A lone i, v or x may be a letter or a numeral, and roman says which.
func successor(sign string, roman bool) string {
	number, err := strconv.Atoi(sign)
	if err == nil {
		return strconv.Itoa(number + 1)
	}

	series := strings.Split("abcdefghijklmnopqrstuvwxyz", "")
	if roman || len(sign) > 1 {
		series = romanNumerals
	}
	position := slices.Index(series, strings.ToLower(sign))
	next := series[(position+1)%len(series)] // after the last, it starts again

	if sign == strings.ToUpper(sign) {
		return strings.ToUpper(next)
	}
	return next
}

// Continue keeps an item open through blank lines, and through lines that are indented far enough.
func (letteredItemParser) Continue(node ast.Node, reader text.Reader, _ parser.Context) parser.State {
	line, _ := reader.PeekLine()
	if util.IsBlank(line) {
		reader.AdvanceToEOL()
		return parser.Continue | parser.HasChildren
	}
	position, padding := util.IndentPosition(line, reader.LineOffset(), node.(*LetteredItem).indent)
	if position < 0 {
		return parser.Close
	}
	reader.AdvanceAndSetPadding(position, padding)
	return parser.Continue | parser.HasChildren
}
