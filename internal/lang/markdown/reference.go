package markdown

import (
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// Nouns has the word for each kind of thing that is numbered, by the prefix of its IDs. They are Quarto's.
var Nouns = map[string]string{
	"fig": "Figure", "tbl": "Table", "eq": "Equation", "sec": "Section", "lst": "Listing",
	"thm": "Theorem", "lem": "Lemma", "cor": "Corollary", "prp": "Proposition", "cnj": "Conjecture",
	"def": "Definition", "exm": "Example", "exr": "Exercise", "sol": "Solution", "rem": "Remark", "alg": "Algorithm",
	"nte": "Note", "tip": "Tip", "wrn": "Warning", "imp": "Important", "cau": "Caution",
}

// Prefix returns that of an ID, such as fig, or "" if it has none of those in Nouns.
func Prefix(id string) string {
	prefix, _, parted := strings.Cut(id, "-")
	if !parted || Nouns[prefix] == "" {
		return ""
	}
	return prefix
}

// key is what follows an @.
// A full stop may stand within it only before a digit, as in @eq-2.1, for else it ends the sentence.
const key = `[\pL\pN_]+(?:[-:_]+[\pL\pN]+|\.\pN+)*`

var reference = lazy.Regexp(`^(-?)@(` + key + `)`)

// readReference reads @fig-a, and -@fig-a for the number alone. Any other key is a citation.
func (r *reading) readReference(at cursor) (ast.Node, int) {
	match := reference().FindStringSubmatch(at.rest)
	if match == nil || mayBeInAddress(at.before) {
		return nil, 0
	}
	end := at.offset + len(match[0])
	id := NormalID(match[2])
	if Prefix(id) == "" {
		return &Citation{Typed: match[0], Bracketed: at.before == '['}, end
	}
	node := &Reference{Span: Span{at.offset + len(match[1]), end}, Typed: "@" + match[2], ID: id}
	if match[1] == "-" {
		node.Form = NumberOnly
	}
	return node, end
}

// mayBeInAddress takes the character before an @. Chinese and Japanese put no space there, so only Latin letters count.
func mayBeInAddress(before rune) bool {
	isLatin := unicode.IsLetter(before) && before < unicode.MaxLatin1
	return isLatin || unicode.IsDigit(before) || strings.ContainsRune("/_.", before)
}

var (
	// brackets captures what they hold, if that has an @ and they are no link.
	brackets = lazy.Regexp(`^\[([^\[\]<]*@[^\[\]<]*)\](?:[^(\[]|$)`)
	// bracketedPart captures the words before a reference, its minus and its key.
	bracketedPart = lazy.Regexp(`^([^@]*?)(-?)@(` + key + `)[^@]*$`)
	// aside is the start of words that are no name for what follows them.
	aside = lazy.Regexp(`(?i)^\s*($|see\b|cf\b|e\.g\b|and\b)`)
)

// readBracketedReferences reads [@fig-a], [-@fig-a], [Fig. @fig-a] and [@fig-a; @fig-b].
// As in Quarto, the brackets go.
func (r *reading) readBracketedReferences(at cursor) (ast.Node, int) {
	whole := brackets().FindStringSubmatch(at.rest)
	if whole == nil {
		return nil, 0
	}
	group := &Styled{Style: Plain}
	start := at.offset + 1
	for part := range strings.SplitSeq(whole[1], ";") {
		match := bracketedPart().FindStringSubmatch(part)
		if match == nil || Prefix(NormalID(match[3])) == "" {
			return nil, 0
		}
		words := match[1]
		minus := match[2]
		typed := "@" + match[3]

		node := &Reference{Typed: typed, ID: NormalID(match[3])}
		node.Start = start + len(words) + len(minus)
		node.End = node.Start + len(typed)
		if minus != "" || !aside().MatchString(words) {
			node.Form = NumberOnly
		}

		if group.HasChildren() {
			group.AppendChild(group, ast.NewString([]byte(",")))
		}
		group.AppendChild(group, ast.NewTextSegment(text.NewSegment(start, start+len(words))))
		group.AppendChild(group, node)
		group.AppendChild(group, ast.NewTextSegment(text.NewSegment(node.End, start+len(part))))
		start += len(part) + 1
	}
	return group, start
}
