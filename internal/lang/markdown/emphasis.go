package markdown

import (
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// emphasisParser reads *italic*, **bold** and ~~struck~~ words by CommonMark's rules, with three changes:
//
//   - One tilde strikes nothing, for it says how a variable is distributed.
//   - A star within a product, as in n*p*(1 - p), opens nothing.
//   - As in Pandoc, **Answer:**yes and **Answer: ** are bold.
type emphasisParser struct{}

func (emphasisParser) Trigger() []byte { return []byte("*_~") }

// Parse reads a run of equal signs, such as **, and decides whether it can open emphasis and whether it can close it.
// goldmark pairs the runs once it has read the whole paragraph.
func (emphasisParser) Parse(_ ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	const shortestRun = 1
	before := reader.PrecendingCharacter()
	line, segment := reader.PeekLine()
	run := parser.ScanDelimiter(line, before, shortestRun, emphasis(line[0]))
	if run == nil {
		return nil
	}

	after, _ := utf8.DecodeRune(line[run.Length:])
	endsWord := run.Length == len(line) || unicode.IsSpace(after)
	isBetweenOperands := endsOperand(before) && startsOperand(after)
	// One star is then a product. Two stars are a power only before a digit, as in x**2.
	isOperator := isBetweenOperands && (run.Length == 1 || unicode.IsDigit(after))

	switch {
	case run.Char == '~' && (run.Length != 2 || before == '~'):
		return nil
	case run.Char == '*' && isOperator:
		run.CanOpen = false
	case run.Char == '*' && run.Length > 1: // Pandoc's looser rule for bold
		run.CanOpen = !endsWord
		run.CanClose = run.Length == 2 || endsWord || !unicode.IsSpace(before)
	}

	run.Segment = segment.WithStop(segment.Start + run.Length)
	reader.Advance(run.Length)
	pc.PushDelimiter(run)
	return run
}

func isASCIIWord(r rune) bool {
	return r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

func endsOperand(r rune) bool   { return isASCIIWord(r) || r == ')' }
func startsOperand(r rune) bool { return isASCIIWord(r) || r == '(' }

// emphasis is one of the signs *, _ and ~. Its methods tell goldmark which runs make a pair, and which node that gives.
type emphasis byte

func (e emphasis) IsDelimiter(sign byte) bool { return sign == byte(e) }

func (emphasis) CanOpenCloser(opener, closer *parser.Delimiter) bool {
	return opener.Char == closer.Char
}

func (e emphasis) OnMatch(signs int) ast.Node {
	switch {
	case e == '~':
		return &Styled{Style: Struck}
	case signs == 2:
		return &Styled{Style: Bold}
	}
	return &Styled{Style: Italic}
}
