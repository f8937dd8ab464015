package verify

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"

	"github.com/mcrun/mcrun/internal/render"
)

// This file cuts a report into the tokens that a reader gets, whatever its line ends and its wrapping.

// token is a word, a tag, or a whole part such as a table, within which nothing may change.
type token struct {
	// text is all of it, and key the same without the punctuation around a word.
	text, key string
	// held says that it must stay if mcrun has written it, and restyles that nobody else may add it.
	held, restyles bool
}

const (
	openingPunctuation = `(["'“‘`
	closingPunctuation = `)]"'”’.,;:!?`
)

// wordToken keeps all that touches a number with it, so that any sign or further digit makes it another token.
func wordToken(word string) token {
	statesValue := func(r rune) bool { return unicode.IsNumber(r) || unicode.Is(unicode.Sm, r) }
	turnsText := func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) }
	t := token{text: word, key: strings.TrimRight(strings.TrimLeft(word, openingPunctuation), closingPunctuation)}
	t.restyles = strings.ContainsFunc(word, turnsText)
	t.held = t.restyles || strings.ContainsFunc(word, statesValue) || t.key == "FAILED"
	return t
}

// markdownConverter passes raw HTML on, as GitHub and editors do. Its output is only compared, and never shown.
var markdownConverter = goldmark.New(
	goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Footnote),
	goldmark.WithRendererOptions(goldmarkhtml.WithUnsafe()),
)

// markdownTokens are those of the page that a viewer makes of it. A fence left open, or a row without its bar, counts as it shows there.
func markdownTokens(text string) []token {
	var page bytes.Buffer
	const marker = "<!--callout-->" // which, unlike the hint, reaches the page
	text = strings.ReplaceAll(text, "> "+render.CalloutHint, "> "+marker)
	_ = markdownConverter.Convert([]byte(text), &page) // a buffer takes all that is written
	return pageTokens(strings.ReplaceAll(page.String(), "<blockquote>\n"+marker, calloutTag))
}

// calloutTag opens the author's own prose, where any other quotation may be a warning.
const calloutTag = `<blockquote class="callout">`

var (
	// proseTag matches the tags of ordinary writing, which hide nothing.
	proseTag = regexp.MustCompile(`^</?(p|h[1-6]|[uo]l|li|em|strong|b|i|a|w?br|hr|img|pre|code|blockquote|table|thead|tbody|t[rhd])` +
		`( (href|src|alt|title|id|start|align)="[^"]*"| style="text-align:\w+"| class="language-\w+")*/?>$`)
	// wholeElements are tables, warnings, code, formulas and the page's style.
	wholeElements = []string{"table", "blockquote", "code", "math", "style"}
	// inlineElements do not end a word, so <b>1.5</b>7 is the number that it looks like.
	inlineElements = []string{"em", "strong", "b", "i", "a", "wbr"}
)

// pageCutter gathers the tokens of some HTML.
type pageCutter struct {
	tokens []token
	word   strings.Builder
	// whole names the whole element that is open, depth counts those of its name, and start is its first token.
	whole        string
	depth, start int
}

func pageTokens(page string) []token {
	var c pageCutter
	scanner := html.NewTokenizer(strings.NewReader(page))
	for scanner.Next() != html.ErrorToken {
		piece := scanner.Token()
		if piece.Type == html.TextToken {
			c.addText(piece.Data)
		} else {
			c.addMarkup(piece)
		}
	}
	c.endWord()
	return c.tokens
}

func (c *pageCutter) addText(text string) {
	for _, letter := range text {
		if unicode.IsSpace(letter) {
			c.endWord()
		} else {
			c.word.WriteRune(letter)
		}
	}
}

func (c *pageCutter) endWord() {
	if c.word.Len() > 0 {
		word := wordToken(c.word.String())
		// An escaped tag in the text must not pass for the tag itself.
		word.text = strings.ReplaceAll(word.text, "<", lessThan)
		word.key = strings.ReplaceAll(word.key, "<", lessThan)
		c.tokens = append(c.tokens, word)
		c.word.Reset()
	}
}

// lessThan stands for the sign in a word. No word has a line end of its own.
const lessThan = "\n"

func (c *pageCutter) addMarkup(piece html.Token) {
	name, markup := piece.Data, strings.Join(strings.Fields(piece.String()), " ")
	restyles := !proseTag.MatchString(markup)
	if restyles || !slices.Contains(inlineElements, name) {
		c.endWord()
	}
	isCallout := markup == calloutTag
	if piece.Type == html.StartTagToken && c.depth == 0 && slices.Contains(wholeElements, name) && !isCallout {
		c.whole = name
		c.start = len(c.tokens)
	}
	c.tokens = append(c.tokens, token{text: markup, key: markup, held: restyles || name == "img", restyles: restyles})
	switch {
	case name != c.whole || c.depth == 0 && (isCallout || piece.Type == html.EndTagToken):
	case piece.Type == html.StartTagToken:
		c.depth++
	case piece.Type == html.EndTagToken:
		c.depth--
		if c.depth == 0 {
			c.endWhole()
		}
	}
}

// endWhole joins the tokens of the element that has just ended.
func (c *pageCutter) endWhole() {
	parts := c.tokens[c.start:]
	text := strings.Join(textsOf(parts), " ")
	restyles := slices.ContainsFunc(parts, func(t token) bool { return t.restyles })
	c.tokens = append(c.tokens[:c.start], token{text: text, key: text, held: true, restyles: restyles})
	c.whole = ""
}

func textsOf(tokens []token) (texts []string) {
	for _, t := range tokens {
		texts = append(texts, t.text)
	}
	return texts
}

// texPiece matches a comment, the table itself, a stressed name, a command, a brace or a word.
var texPiece = regexp.MustCompile(`%.*|(?s:\\begin\{tabular\}.*?\\end\{tabular\})|\\emph\{[^{}%]*\}|\\[A-Za-z]+|\\.|[{}]|[^\s\\{}%]+`)

// texTokens takes all for markup but the plain words of the caption.
func texTokens(text string) (tokens []token) {
	for _, piece := range texPiece.FindAllString(text, -1) {
		t := wordToken(strings.Join(strings.Fields(piece), " "))
		if strings.ContainsAny(piece, `\{}%$&#^_`) {
			t = token{text: t.text, key: t.text, held: true, restyles: true}
		}
		tokens = append(tokens, t)
	}
	return tokens
}

// readable returns the words of some tokens for a message. It leaves out the tags of ordinary writing, unless all are wanted.
func readable(tokens []token, allTags bool) []string {
	text := anyTag.ReplaceAllStringFunc(strings.Join(textsOf(tokens), " "), func(tag string) string {
		switch {
		case allTags:
			return tag
		case tag == "</td>" || tag == "</th>":
			return "|"
		case strings.HasPrefix(tag, "<td") || proseTag.MatchString(tag) && !strings.HasPrefix(tag, "<img"):
			return ""
		}
		return tag
	})
	return strings.Fields(strings.ReplaceAll(text, lessThan, "<"))
}

var anyTag = regexp.MustCompile(`<[^<>]*>`)
