package verify

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file cuts a report into the tokens that a reader gets, whatever its line ends and its wrapping. In
//
//	<p>The mean is <b>1.72</b>.</p> <table>…</table>
//
// they are the tags <p>, <b>, </b> and </p>, the words "The", "mean", "is" and "1.72.", and the whole table. The
// number and the table must stay.
//
// A stored report is a stranger's text, and what counts is how a browser shows it. So it is cut by a browser's rules,
// and the new rendering by the very same code, although the renderer has that as typed data.

// token is a word, a tag, or a whole element such as a table, within which nothing may change.
type token struct {
	// text is all of it, and key the same without the punctuation around a word.
	text string
	key  string
	// mustStay says that nobody may take it out if mcrun has written it.
	mustStay bool
	// restyles says that it could hide or change what is around it, so nobody may add it.
	restyles bool
}

func (t token) matches(other token) bool { return t.key == other.key }

func textsOf(tokens []token) (texts []string) {
	for _, t := range tokens {
		texts = append(texts, t.text)
	}
	return texts
}

const (
	openingPunctuation = `(["'“‘`
	closingPunctuation = `)]"'”’.,;:!?`
)

// wordToken keeps all that touches a number with it, so that any sign or further digit makes it another token.
func wordToken(word string) token {
	t := token{text: word}
	t.key = strings.TrimRight(strings.TrimLeft(word, openingPunctuation), closingPunctuation)
	t.restyles = strings.ContainsFunc(word, turnsText)
	t.mustStay = t.restyles || strings.ContainsFunc(word, statesValue) || t.key == "FAILED"
	return t
}

// statesValue is true of digits and of mathematical signs.
func statesValue(r rune) bool { return unicode.IsNumber(r) || unicode.Is(unicode.Sm, r) }

// turnsText is true of the invisible characters that make text run from right to left.
func turnsText(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) }

// calloutTag opens the author's own prose, where any other quotation may be a warning.
const calloutTag = `<blockquote class="callout">`

// markdownTokens are those of the page that a viewer makes of it.
// A fence that is left open, or a row without its bar, counts as it shows there.
func markdownTokens(text string) []token {
	// The converter passes raw HTML on, as GitHub and editors do. Its output is only compared, and never shown.
	converter := goldmark.New(
		goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Footnote),
		goldmark.WithRendererOptions(goldmarkhtml.WithUnsafe()),
	)

	const marker = "<!--callout-->" // which, unlike the hint, reaches the page
	text = strings.ReplaceAll(text, "> "+render.CalloutHint, "> "+marker)
	var page bytes.Buffer
	_ = converter.Convert([]byte(text), &page) // a buffer takes all that is written
	return pageTokens(strings.ReplaceAll(page.String(), "<blockquote>\n"+marker, calloutTag))
}

var (
	anyTag = lazy.Regexp(`<[^<>]*>`)
	// proseTag matches the tags of ordinary writing, which hide nothing.
	proseTag = lazy.Regexp(
		`^</?(p|h[1-6]|[uo]l|li|em|strong|b|i|a|w?br|hr|img|pre|code|blockquote|table|thead|tbody|t[rhd])` +
			`( (href|src|alt|title|id|start|align)="[^"]*"| style="text-align:\w+"| class="language-\w+")*/?>$`)
	// wholeElements are tables, warnings, code, formulas and the page's style.
	wholeElements = []string{"table", "blockquote", "code", "math", "style"}
	// inlineElements do not end a word, so <b>1.5</b>7 is the number that it looks like.
	inlineElements = []string{"em", "strong", "b", "i", "a", "wbr"}
)

// lessThan stands for the sign < in a word, so that an escaped tag in the text cannot pass for the tag itself.
// No word has a line end of its own.
const lessThan = "\n"

// pageTokenizer gathers the tokens of some HTML.
type pageTokenizer struct {
	tokens []token
	// word is the one that is being read.
	word strings.Builder

	// wholeName is that of the whole element that is open, if one is, and wholeStart is its first token.
	wholeName  string
	wholeStart int
	// wholeDepth counts the open elements of that name, for a table may hold another.
	wholeDepth int
}

func pageTokens(page string) []token {
	var p pageTokenizer
	scanner := html.NewTokenizer(strings.NewReader(page))
	for scanner.Next() != html.ErrorToken {
		piece := scanner.Token()
		if piece.Type == html.TextToken {
			p.addText(piece.Data)
		} else {
			p.addMarkup(piece)
		}
	}
	p.endWord()
	return p.tokens
}

func (p *pageTokenizer) addText(text string) {
	for _, letter := range text {
		if unicode.IsSpace(letter) {
			p.endWord()
		} else {
			p.word.WriteRune(letter)
		}
	}
}

func (p *pageTokenizer) endWord() {
	if p.word.Len() == 0 {
		return
	}
	word := wordToken(p.word.String())
	word.text = strings.ReplaceAll(word.text, "<", lessThan)
	word.key = strings.ReplaceAll(word.key, "<", lessThan)
	p.tokens = append(p.tokens, word)
	p.word.Reset()
}

// addMarkup takes a tag, a comment or a declaration.
func (p *pageTokenizer) addMarkup(piece html.Token) {
	name := piece.Data
	markup := strings.Join(strings.Fields(piece.String()), " ")
	t := token{text: markup, key: markup, restyles: !proseTag().MatchString(markup)}
	t.mustStay = t.restyles || name == "img"

	if t.restyles || !slices.Contains(inlineElements, name) {
		p.endWord()
	}
	p.tokens = append(p.tokens, t)

	isInWhole := p.wholeDepth > 0
	switch {
	case !isInWhole && piece.Type == html.StartTagToken:
		if slices.Contains(wholeElements, name) && markup != calloutTag {
			p.wholeName = name
			p.wholeStart = len(p.tokens) - 1
			p.wholeDepth = 1
		}
	case !isInWhole || name != p.wholeName:
	case piece.Type == html.StartTagToken:
		p.wholeDepth++
	case piece.Type == html.EndTagToken:
		p.wholeDepth--
		if p.wholeDepth == 0 {
			p.joinWhole()
		}
	}
}

// joinWhole makes one token of the element that has just ended.
func (p *pageTokenizer) joinWhole() {
	parts := p.tokens[p.wholeStart:]
	text := strings.Join(textsOf(parts), " ")
	whole := token{text: text, key: text, mustStay: true, restyles: slices.ContainsFunc(parts, restyles)}
	p.tokens = append(p.tokens[:p.wholeStart], whole)
}

var texPiece = lazy.Regexp(strings.Join([]string{
	`%.*`, // a comment
	`(?s:\\begin\{tabular\}.*?\\end\{tabular\})`, // the table itself
	`\\emph\{[^{}%]*\}`,                          // a stressed name
	`\\[A-Za-z]+|\\.`,                            // a command
	`[{}]`,                                       // a brace
	`[^\s\\{}%]+`,                                // a word
}, "|"))

// texTokens takes all for markup but the plain words of the caption.
func texTokens(text string) (tokens []token) {
	for _, piece := range texPiece().FindAllString(text, -1) {
		piece = strings.Join(strings.Fields(piece), " ")
		if strings.ContainsAny(piece, `\{}%$&#^_`) {
			tokens = append(tokens, token{text: piece, key: piece, mustStay: true, restyles: true})
		} else {
			tokens = append(tokens, wordToken(piece))
		}
	}
	return tokens
}
