package markdown

import (
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

var (
	// unfinished is the end of a line in the middle of a sentence. A > ends the mask of a formula or of code.
	unfinished = lazy.Regexp(`[\pL\pN,=)>]\s*$`)
	// signOfANumber is a line that starts with what may be a minus, a plus or a greater-than.
	signOfANumber = lazy.Regexp("^[-+>*] *[\\d.$`]")
	// runsOn is a line that goes on in small letters after its sign.
	runsOn = lazy.Regexp(`^# +\p{Ll}`)
)

// checkInterruption warns of a block whose sign may rather belong to the sentence above it, as when a line ends
// with "the difference is" and the next is "- 0.5".
// CommonMark lets a list, a quotation or a heading start there, and Pandoc does not.
func (r *reading) checkInterruption(node ast.Node) {
	above := node.PreviousSibling()
	followsParagraph := isParagraph(above) && above.Lines().Len() > 0 && !node.HasBlankPreviousLines()
	hasPosition := node.Pos() >= 0
	if !followsParagraph || isItem(node.Parent()) || !hasPosition { // within an item, a list is meant
		return
	}
	if !unfinished().MatchString(r.lastLine(above)) {
		return
	}

	line := strings.TrimSpace(r.ahead(node.Pos()))
	list, isList := node.(*ast.List)
	isLoneNumber := isList && list.IsOrdered() && list.ChildCount() == 1
	if signOfANumber().MatchString(line) || runsOn().MatchString(line) || isLoneNumber {
		r.slip(node.Pos(), "this sign starts a list, a quotation or a heading, and is no part of the sentence above",
			"move it to the end of the line above; or if that is meant, put a blank line before it")
	}
}
