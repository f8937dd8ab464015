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

// letteredItemParser reads the items that Pandoc calls fancy, with which questions are parted:
// a) and (b), iv. and (2), #. and (@).
type letteredItemParser struct {
	interrupting
	*reading
}

// itemMarker captures one of those. A capital with a full stop is so only before two spaces, for it may be an initial.
var itemMarker = lazy.Regexp(`^ {0,3}(` +
	`\((?:[A-Za-z]|[ivx]+|[IVX]+|\d{1,3}|#|@[\w-]*)\)|` + // (a)
	`(?:[A-Za-z]|[ivx]+|[IVX]+|#)\)|` + // a)
	`(?:[a-z]|[ivx]+|[IVX]{2,}|#)\.|` + // a.
	`[A-Z]\. ` + // A.
	`)[ \t\n]`)

// pageNumber is no item either.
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
	item := &LetteredItem{typed: strings.TrimSpace(string(match[1])), indent: min(len(match[0]), maxItemIndent)}
	previous := parent.LastChild()
	for isCommentLine(previous) {
		previous = previous.PreviousSibling()
	}
	sibling, _ := previous.(*LetteredItem)
	item.Marker = p.marker(item.typed, sibling)

	markerEnd := len(match[0]) - 1 // the match ends with a space
	reader.Advance(markerEnd + leading(string(line[markerEnd:]), " \t"))
	return item, parser.HasChildren
}

func isCommentLine(node ast.Node) bool {
	_, is := node.(*commentLine)
	return is
}

// mayStart keeps a sentence whole whose line happens to break before "(a) ".
// A list may follow a colon directly, or stand in another list.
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

// lastLine takes a paragraph that has lines.
func (r *reading) lastLine(paragraph ast.Node) string {
	lines := paragraph.Lines()
	return r.Written(lines.At(lines.Len() - 1))
}

var romanNumerals = strings.Fields("i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx")

// marker is the one that was typed, unless the author has left the counting to the program by typing the same again.
func (r *reading) marker(typed string, previous *LetteredItem) string {
	sign := strings.Trim(typed, "().")
	shown := sign
	switch {
	case sign[0] == '@':
		r.examples++
		shown = strconv.Itoa(r.examples)
		r.exampleNumbers[sign] = shown
	case previous != nil && previous.typed == typed:
		shown = successor(strings.Trim(previous.Marker, "()."), strings.EqualFold(sign, "i"))
	case sign == "#":
		shown = "1"
	}
	return strings.Replace(typed, sign, shown, 1)
}

// successor returns the number, the letter or the numeral after a sign. An i may be either of the last two.
func successor(sign string, roman bool) string {
	number, err := strconv.Atoi(sign)
	if err == nil {
		return strconv.Itoa(number + 1)
	}
	series := strings.Split("abcdefghijklmnopqrstuvwxyz", "")
	if roman || len(sign) > 1 {
		series = romanNumerals
	}
	next := series[(slices.Index(series, strings.ToLower(sign))+1)%len(series)]
	if sign == strings.ToUpper(sign) {
		return strings.ToUpper(next)
	}
	return next
}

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
