package labtext

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"go.yaml.in/yaml/v3"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file reads the captions among a code block's options. Each of these gives two:
//
//	#| fig-cap: ["The draws", "The weights"]        #| fig-cap:
//	                                                #|   - The draws
//	```{mcrun, fig.cap=c("The draws", "Both")}      #|   - The weights, which go
//	                                                #|     on in a second line
//
// As with the other options, no YAML parser splits them. It would refuse a caption with a colon, and cut $f(a, b)$ at
// its comma.

// The options that hold captions.
const (
	figureCaptionKey = "fig-cap"
	tableCaptionKey  = "tbl-cap"
)

// Caption is the author's for a figure or a table that a code block shows.
type Caption struct {
	At source.Pos
	// Text has offsets in the lab, which are a little early after an escape or the end of a line. It may be empty.
	Text *markdown.Document
}

// quotedText is in YAML's double or single quotes, or in those of a word processor.
const quotedText = `"(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|“[^”]*”`

// inList is a piece of a list in brackets. Any bracket in it has its partner, so "[0, 1] against [0, 2]" is no list.
const inList = quotedText + `|\$[^$]*\$|\[[^\[\]]*\]|[^\[\]]`

var (
	// wholeOptionLine captures the indentation after the #|, and all that follows, for a caption may have a # in it.
	wholeOptionLine = lazy.Regexp(`^[\s\pZ]*#[\s\pZ]*\|([\s\pZ]*)(.*?)[\s\pZ]*$`)
	// quotedCaption captures a caption that is all in quotes, without a comment after it.
	quotedCaption = lazy.Regexp(`^(` + quotedText + `)(?:\s+#.*)?$`)
	// captionList captures what is within the brackets of YAML's list or of R's, in one of its two groups.
	captionList = lazy.Regexp(`^(?:\[((?:` + inList + `)*)\]|c\((\s*["'].*)\))(?:\s+#\s.*)?$`)
	// captionItem captures one of such a list. A comma within a formula, code or brackets does not end it.
	captionItem = lazy.Regexp(`\s*(` + quotedText + `|(?:\$[^$]*\$|` + "`[^`]*`" + `|\([^()]*\)|[^,])+?)\s*(?:,|$)`)
	// blockSign is what YAML puts before a text that starts in the next line.
	blockSign       = lazy.Regexp(`^[|>][-+]?(?:\s|$)`)
	trailingComment = lazy.Regexp(`\s+#\s.*$`)
)

func isCaptionKey(name string) bool {
	return name == figureCaptionKey || name == tableCaptionKey
}

// readCaptionLines takes the lines of the options that are left. It returns how many of them belong to an option with
// captions at their start, which is 0 if they start with another.
func (o optionReader) readCaptionLines(lines []Word) (taken int) {
	keyIndent, option := splitIndent(lines[0])
	entry := optionEntry().FindStringSubmatchIndex(option.Text)
	if entry == nil {
		return 0
	}
	key, _ := option.group(entry, 1)
	value, _ := option.group(entry, 2)
	if !isCaptionKey(optionName(key)) {
		return 0
	}

	var further []Word
	for _, line := range lines[1:] {
		indent, content := splitIndent(line)
		isIndented := indent > keyIndent && !startsWithOption(content)
		if !isIndented && !startsItem(content) && content.Text != "" {
			break
		}
		further = append(further, content)
	}

	o.noteGiven(key)
	if value.Text == "" && slices.ContainsFunc(further, startsItem) {
		o.setCaptions(key, itemsBelow(further))
	} else {
		o.setCaptions(key, itemsOfCaption(joinLines(append([]Word{value}, further...))))
	}
	return 1 + len(further)
}

func splitIndent(line Word) (indent int, content Word) {
	match := wholeOptionLine().FindStringSubmatchIndex(line.Text)
	spaces, _ := line.group(match, 1)
	content, _ = line.group(match, 2)
	return len(spaces.Text), content
}

// startsWithOption keeps a stray space before the next option from making that a part of a caption.
func startsWithOption(line Word) bool {
	entry := optionEntry().FindStringSubmatch(line.Text)
	return entry != nil && slices.Contains(optionKeys, entry[1])
}

func startsItem(line Word) bool {
	return line.Text == "-" || strings.HasPrefix(line.Text, "- ")
}

// joinLines makes one of them, which has the place of the first that is not empty.
func joinLines(lines []Word) Word {
	joined := lines[0]
	for _, line := range lines[1:] {
		if joined.Text == "" {
			joined = line
		} else if line.Text != "" {
			joined.Text += " " + line.Text
		}
	}
	return joined
}

// itemsBelow splits a list in which each item starts a line with a dash.
func itemsBelow(lines []Word) []Word {
	var items []Word
	for _, line := range lines {
		last := len(items) - 1
		switch {
		case startsItem(line):
			text := strings.TrimLeft(line.Text[len("-"):], " ")
			items = append(items, line.part(len(line.Text)-len(text), len(line.Text)))
		case last >= 0:
			items[last] = joinLines([]Word{items[last], line})
		case line.Text != "":
			items = append(items, line)
		}
	}
	return items
}

// itemsOfCaption splits a list in brackets. Any other value is a list of one.
func itemsOfCaption(value Word) []Word {
	match := captionList().FindStringSubmatchIndex(value.Text)
	if match == nil {
		return []Word{value}
	}
	list, isYAML := value.group(match, 1)
	if !isYAML {
		list, _ = value.group(match, 2)
	}

	var items []Word
	for _, match := range captionItem().FindAllStringSubmatchIndex(list.Text, -1) {
		item, _ := list.group(match, 1)
		if strings.TrimSpace(item.Text) != "" { // else a comma ends the list
			items = append(items, item)
		}
	}
	return items
}

func (o optionReader) setCaptions(key Word, items []Word) {
	if len(items) == 1 && items[0].Text == "" {
		o.log.Add(source.Errorf(key.At, "%s has no value", key.Text).Fix("give it one, or remove the line"))
		return
	}

	var captions []Caption
	for _, item := range items {
		captions = append(captions, o.parseCaption(o.withoutQuotes(item)))
	}
	if optionName(key) == figureCaptionKey {
		o.cell.FigureCaptions = captions
	} else {
		o.cell.TableCaptions = captions
	}
}

// withoutQuotes returns the Markdown that an item stands for.
func (r *reader) withoutQuotes(item Word) Word {
	sign := blockSign().FindString(item.Text)
	if sign != "" {
		return item.part(len(sign), len(item.Text))
	}

	match := quotedCaption().FindStringSubmatch(item.Text)
	if match == nil {
		r.checkClosed(item)
		item.Text = trailingComment().ReplaceAllString(item.Text, "")
		return item
	}

	var text string
	err := yaml.Unmarshal([]byte(escapeTeX(match[1])), &text)
	if err != nil || strings.HasPrefix(item.Text, "“") { // YAML knows no curly quotes
		text = unquote(match[1])
	}
	return r.word(strings.Join(strings.Fields(text), " "), item.At.Offset+len(`"`))
}

// checkClosed warns of a caption whose opening quote or bracket has no partner, for it is then shown with it.
func (r *reader) checkClosed(item Word) {
	isOpenQuote := strings.HasPrefix(item.Text, `"`) && strings.Count(item.Text, `"`) == 1
	isOpenList := strings.HasPrefix(item.Text, "[") && !strings.Contains(item.Text, "]")
	if isOpenQuote || isOpenList {
		r.warn(source.Warningf(item.At, "this %s is never closed, and is shown as typed", item.Text[:1]).
			Fix("close it at the end of the caption"))
	}
}

// parseCaption finds the marks of one, as in the prose.
func (r *reader) parseCaption(caption Word) Caption {
	// A blank line stands in for all that comes before it, so that it keeps its offsets.
	placed := strings.Repeat(" ", caption.At.Offset-1) + "\n" + caption.Text
	text := markdown.ParseInline(placed, &r.macros)
	r.warnOfSlips(text.Slips)

	markdown.Walk(text.Root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *markdown.Code:
			r.readCode(node, placed)
		case *ast.Image:
			r.log.Add(source.Errorf(caption.At, "a block's caption cannot hold an image").
				Fix("put the image into the text, as a paragraph of its own"))
		case *Reference, *markdown.Citation:
			r.readShown(node)
		}
		return !markdown.IsHidden(node)
	})
	return Caption{At: caption.At, Text: text}
}

// captionTexts returns those of all the code blocks.
func (d *Document) captionTexts() (texts []*markdown.Document) {
	for _, cell := range Each[*CodeBlock](d) {
		for _, caption := range slices.Concat(cell.FigureCaptions, cell.TableCaptions) {
			texts = append(texts, caption.Text)
		}
	}
	return texts
}
