package labtext

import (
	"strings"

	"github.com/yuin/goldmark/text"
	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file reads the options of a code block. They stand in its first lines, or as in R Markdown in its braces:
//
//	```{mcrun}                    ```{mcrun tail, echo=TRUE}
//	#| label: tail
//	#| show: [estimates, draws]
//
// Quarto reads those lines as YAML. A YAML parser would refuse or misread much that students type and that can mean
// only one thing: label:tail, knitr's echo = TRUE, curly quotes, and file: "data\tail.toml". So each line is split at
// its first colon or equals sign.

var (
	// optionLine captures what follows the #|, without a comment after it.
	optionLine = lazy.Regexp(`^[\s\pZ]*#[\s\pZ]*\|[\s\pZ]*(.*?)(?:\s+#\s.*)?[\s\pZ]*$`)
	// optionEntry captures a key and its value.
	optionEntry = lazy.Regexp(`^([\w.-]+)[\s\pZ]*[:=][\s\pZ]*(.*)$`)
	// bracesEntry captures the same within the braces, where the key may be missing.
	bracesEntry = lazy.Regexp(`(?:([\w.-]+)\s*=\s*)?("[^"]*"|'[^']*'|\[[^\]]*\]|` + vectorOfR + `|[^\s,]+)`)
	// listItem is a word of a list, whatever its brackets, commas and quotes.
	listItem = lazy.Regexp(`[^\s\pZ,\[\]"'“”‘’]+`)
)

// vectorOfR is a list of texts, as in c("a", "b").
const vectorOfR = `c\((?:"[^"]*"|'[^']*'|[\s,])*\)`

var optionKeys = []string{"label", "file", "show", "echo", figureCaptionKey, tableCaptionKey}

const showNothing = "to show nothing of it, write #| show: []"

// otherOptions has the remedies for Quarto's and knitr's options.
var otherOptions = map[string]string{
	"include": showNothing,
	"output":  showNothing,
	"results": showNothing,
	"eval":    "for code that is only shown, write ```toml",
	"warning": "warnings cannot be hidden",
	"cache":   "an unchanged block is never run again",
}

// isOption reports whether a line has a key and a value after a #|.
func isOption(line string) bool {
	match := optionLine().FindStringSubmatch(line)
	return match != nil && optionEntry().MatchString(match[1])
}

// optionReader fills in the options of one code block.
type optionReader struct {
	*reader
	cell    *CodeBlock
	isGiven map[string]bool
}

// readBraces takes what follows the mcrun in the braces. A value without a key is the label.
func (o optionReader) readBraces(entries Word) {
	for _, match := range bracesEntry().FindAllStringSubmatchIndex(entries.Text, -1) {
		value, _ := entries.group(match, 2)
		key, hasKey := entries.group(match, 1)
		if !hasKey {
			key = Word{Text: "label", At: value.At}
		}
		o.set(key, value)
	}
}

// readLines returns the lines below the options.
func (o optionReader) readLines(lines []text.Segment) []text.Segment {
	var options []Word
	for len(lines) > 0 {
		line := o.word(o.Body.Written(lines[0]), lines[0].Start)
		if optionLine().MatchString(line.Text) {
			options = append(options, line)
		} else if strings.TrimSpace(line.Text) != "" {
			break
		}
		lines = lines[1:]
	}

	for len(options) > 0 {
		taken := o.readCaptionLines(options)
		if taken == 0 {
			option, _ := options[0].group(optionLine().FindStringSubmatchIndex(options[0].Text), 1)
			o.readOption(option)
			taken = 1
		}
		options = options[taken:]
	}
	return lines
}

// readOption takes what follows one #|.
func (o optionReader) readOption(option Word) {
	const itemSign = "- " // starts each line of a list that has its items below its key
	entry := optionEntry().FindStringSubmatchIndex(option.Text)
	switch {
	case option.Text == "":
	case entry != nil:
		key, _ := option.group(entry, 1)
		value, _ := option.group(entry, 2)
		o.set(key, value)
	case strings.HasPrefix(option.Text, itemSign) && o.cell.Show != nil:
		item := option.part(len(itemSign), len(option.Text))
		o.cell.Show = append(o.cell.Show, itemsOf(item)...)
	default:
		o.log.Add(source.Errorf(option.At, "this is not an option").
			Fix("write a key and its value, as in #| label: tail"))
	}
}

// itemsOf returns those of a list in small letters, and with - for _. An empty list is not nil.
func itemsOf(list Word) []Word {
	items := []Word{}
	for _, match := range listItem().FindAllStringIndex(list.Text, -1) {
		item := list.part(match[0], match[1])
		item.Text = strings.ReplaceAll(strings.ToLower(item.Text), "_", "-")
		items = append(items, item)
	}
	return items
}

// optionName spells a key as Quarto does. knitr writes fig.cap.
func optionName(key Word) string {
	return strings.NewReplacer(".", "-", "_", "-").Replace(strings.ToLower(key.Text))
}

// noteGiven returns the option's name.
func (o optionReader) noteGiven(key Word) string {
	name := optionName(key)
	if o.isGiven[name] {
		o.log.Add(source.Errorf(key.At, "%s is given twice", name).Fix("keep one"))
	}
	o.isGiven[name] = true
	return name
}

func (o optionReader) set(key, value Word) {
	name := o.noteGiven(key)
	plain := unquote(value.Text)
	switch {
	case plain == "" && (name == "label" || name == "file"):
		o.log.Add(source.Errorf(key.At, "%s has no value", name).Fix("give it one, or remove the line"))
	case name == "label":
		o.cell.Label = Word{Text: norm.NFC.String(plain), At: value.At}
	case name == "file":
		o.cell.File = Word{Text: plain, At: value.At}
	case name == "show":
		o.cell.Show = itemsOf(value)
	case name == "echo":
		o.setEcho(plain, value.At)
	case isCaptionKey(name):
		o.setCaptions(key, itemsOfCaption(value))
	default:
		o.log.Add(unknownOption(key))
	}
}

// setEcho takes YAML's words and R's.
func (o optionReader) setEcho(answer string, at source.Pos) {
	o.cell.Echo = false
	switch strings.ToLower(answer) {
	case "true", "yes", "t":
		o.cell.Echo = true
	case "false", "no", "f":
	default:
		o.log.Add(source.Errorf(at, "echo must be true or false").Fix("write #| echo: true"))
	}
}

func unknownOption(key Word) *source.Problem {
	name := optionName(key)
	problem := source.Errorf(key.At, "a block has no option %s", key.Text)

	if remedy, isKnown := otherOptions[name]; isKnown {
		return problem.Fix("%s", remedy)
	}
	return problem.Fix("its options are %s", source.Join(optionKeys, "and")).Suggest(name, optionKeys)
}
