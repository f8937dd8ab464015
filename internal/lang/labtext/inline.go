package labtext

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file looks at each piece of inline code, and finds the inline values among them.

// Quote is an inline value, as in `{mcrun} tail estimate method=importance`.
type Quote struct {
	Span
	// Label names the experiment, here tail, and Field what is wanted of it, here estimate.
	Label     Word
	Field     Word
	Selectors []Selector
	// InMaths says that it stands in a formula.
	InMaths bool
	// Bare says that it lacks the braces, as R Markdown's do. It is plain code then, unless it has a label.
	Bare bool
	// Within is the text to which its span refers: the lab's, or that of a caption without its quotes and escapes.
	Within string

	node *markdown.Code
}

// Selector picks rows, as method=importance does.
type Selector struct {
	Name  Word
	Value Word
}

// ForeignValue is inline code of R or another language, as in `r mean(x)`, which mcrun cannot compute.
type ForeignValue struct {
	Span
	InMaths bool
}

const (
	quoteExample = "`{mcrun} tail estimate method=importance`"
	notFilledIn  = "this inline value is not filled in, for it does not start with {mcrun}"
)

var (
	// quoteStart captures the mcrun if it is bare.
	quoteStart = lazy.Regexp(`(?i)^[\s\pZ]*(?:\{[\s\pZ]*mcrun[\s\pZ]*\}|(mcrun)[\s\pZ])`)
	// quoteWord captures a word, and any value that it is given after an equals sign.
	quoteWord = lazy.Regexp(
		`([^\s\pZ=,]+)(?:[\s\pZ]*=[\s\pZ]*("[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|[^\s\pZ]*[^\s\pZ,]))?`)
	// misbraced is an inline value that lacks a brace, or has other brackets.
	misbraced = lazy.Regexp(`(?i)^\s*(\{+\s*mcrun\s+[^=]+(\s|$)|mcrun\s*\}|[(\[{]+\s*mcrun\s*[)\]}]+\s*\S)`)
	// foreignCode captures the language, in one of its two groups.
	// What starts as `r = 0.5` or `r - 1` does is about a variable r.
	foreignCode = lazy.Regexp(`^(?:\{(\w+)\}\s+\S|(r)\s+(?:[\w("'.]|-\S))`)

	// commands follow a bare mcrun in code that shows a command line, even if a label has the same name.
	commands = []string{
		"run", "check", "verify", "compare", "report", "preview", "sample", "merge", "list", "new", "help", "schema",
	}
	// languages are those that Quarto runs.
	languages = []string{"r", "python", "julia", "ojs"}
)

// readCode takes some code, and the text that it stands within.
func (r *reader) readCode(code *markdown.Code, within string) {
	if strings.HasPrefix(strings.TrimSpace(code.Content), "`") { // it shows how inline code is written
		r.shownOnPurpose = append(r.shownOnPurpose, code.Span)
		return
	}

	content := r.word(code.Content, code.ContentStart)
	start := quoteStart().FindStringSubmatchIndex(content.Text)
	isBare := false
	if start != nil {
		_, isBare = content.group(start, 1)
	}
	hasBraces := start != nil && !isBare
	_, inMaths := code.Parent().(*markdown.Formula)

	switch {
	case !hasBraces && misbraced().MatchString(content.Text):
		r.warn(source.Warningf(r.File.At(code.Start), notFilledIn).Fix("write it as in %s", quoteExample))
		r.shownOnPurpose = append(r.shownOnPurpose, code.Span)
	case start != nil:
		quote := &Quote{Span: code.Span, InMaths: inMaths, Bare: isBare, Within: within, node: code}
		r.readQuote(quote, content.part(start[1], len(content.Text)))
	default:
		r.readForeignValue(code, inMaths)
	}
}

// readQuote takes what follows the {mcrun}.
func (r *reader) readQuote(quote *Quote, content Word) {
	var words []Word
	for _, match := range quoteWord().FindAllStringSubmatchIndex(content.Text, -1) {
		name, _ := content.group(match, 1)
		value, hasValue := content.group(match, 2)
		if hasValue {
			value.Text = unquote(value.Text)
			quote.Selectors = append(quote.Selectors, Selector{Name: name, Value: value})
		} else {
			words = append(words, name)
		}
	}

	const wanted = 2 // a label and a field
	isCommandLine := quote.Bare && (len(words) != wanted || slices.Contains(commands, words[0].Text))
	isOnlyTheMark := words == nil && quote.Selectors == nil
	switch {
	case isCommandLine || isOnlyTheMark:
	case len(words) < wanted:
		r.log.Add(source.Errorf(r.File.At(quote.Start), "an inline value needs a label and a field").
			Fix("write %s", quoteExample))
	case len(words) > wanted:
		r.log.Add(source.Errorf(words[wanted].At, "%s is not a selector", words[wanted].Text).
			Fix("write name=value, as in method=importance, with quotes around a value that has spaces"))
	default:
		quote.Label = words[0]
		quote.Field = words[1]
		r.addMark(quote.node, quote)
	}
}

// readForeignValue does nothing for plain code.
func (r *reader) readForeignValue(code *markdown.Code, inMaths bool) {
	match := foreignCode().FindStringSubmatch(code.Content)
	if match == nil {
		return
	}
	language := match[1] + match[2]
	at := r.File.At(code.Start)

	_, isMistypedMcrun := source.Nearest(language, []string{"mcrun"})
	switch {
	case isMistypedMcrun:
		r.warn(source.Warningf(at, notFilledIn).Fix("did you mean {mcrun}?"))
	case slices.Contains(languages, strings.ToLower(language)):
		name := strings.ToUpper(language[:1]) + language[1:]
		r.warn(source.Warningf(at, "mcrun runs no %s, so this value is marked as not computed", name).
			Fix("write an inline value, as in %s, or the number itself", quoteExample))
		r.addMark(code, &ForeignValue{Span: code.Span, InMaths: inMaths})
	}
}
