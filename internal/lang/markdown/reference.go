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

// Prefix returns the prefix of an ID, such as fig for fig-waits. It returns "" unless that is one of those in Nouns.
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
	minus := match[1]
	name := match[2]
	end := at.offset + len(match[0])

	id := NormalID(name)
	if Prefix(id) == "" {
		return &Citation{Typed: match[0], Bracketed: at.before == '['}, end
	}

	node := &Reference{Span: Span{at.offset + len(minus), end}, Typed: "@" + name, ID: id}
	if minus != "" {
		node.Form = NumberOnly
	}
	return node, end
}

// mayBeInAddress reports whether an @ may be part of an address, as in ann@example.org, given the character before it.
// Of letters only Latin ones count, since Chinese and Japanese put no space before a reference.
func mayBeInAddress(before rune) bool {
	isLatin := unicode.IsLetter(before) && before < unicode.MaxLatin1
	return isLatin || unicode.IsDigit(before) || strings.ContainsRune("/_.", before)
}

var (
	// brackets captures what square brackets hold, if that has an @ and they are no link.
	brackets = lazy.Regexp(`^\[([^\[\]<]*@[^\[\]<]*)\](?:[^(\[]|$)`)
	// bracketedPart captures the words before a reference, its minus and its key.
	bracketedPart = lazy.Regexp(`^([^@]*?)(-?)@(` + key + `)[^@]*$`)
	// aside matches words before a reference that do not name its kind: none at all, "see", "cf." and the like.
	aside = lazy.Regexp(`(?i)^\s*($|see\b|cf\b|e\.g\b|and\b)`)
)

// readBracketedReferences reads [@fig-a], [-@fig-a], [Fig. @fig-a] and [@fig-a; @fig-b].
// As in Quarto, the brackets are not shown.
func (r *reading) readBracketedReferences(at cursor) (ast.Node, int) {
	whole := brackets().FindStringSubmatch(at.rest)
	if whole == nil {
		return nil, 0
	}

	group := &Styled{Style: Plain}
	start := at.offset + len("[")
	for part := range strings.SplitSeq(whole[1], ";") {
		node, wordsEnd := bracketedReference(part, start)
		if node == nil {
			return nil, 0
		}
		end := start + len(part)

		if group.HasChildren() {
			group.AppendChild(group, ast.NewString([]byte(",")))
		}
		group.AppendChild(group, ast.NewTextSegment(text.NewSegment(start, wordsEnd)))
		group.AppendChild(group, node)
		group.AppendChild(group, ast.NewTextSegment(text.NewSegment(node.End, end)))
		start = end + 1 // past the semicolon, or the closing bracket
	}
	return group, start
}

// bracketedReference reads one part such as "see @fig-a", which starts at an offset.
// It returns the reference, or nil if there is none, and the offset at which the words before it end.
func bracketedReference(part string, start int) (node *Reference, wordsEnd int) {
	match := bracketedPart().FindStringSubmatch(part)
	if match == nil {
		return nil, 0
	}
	words := match[1]
	minus := match[2]
	name := match[3]

	id := NormalID(name)
	if Prefix(id) == "" {
		return nil, 0
	}

	wordsEnd = start + len(words)
	node = &Reference{Typed: "@" + name, ID: id}
	node.Start = wordsEnd + len(minus)
	node.End = node.Start + len(node.Typed)

	// In [Fig. @fig-a] the author has named the kind, so only the number is wanted.
	if minus != "" || !aside().MatchString(words) {
		node.Form = NumberOnly
	}
	return node, wordsEnd
}
