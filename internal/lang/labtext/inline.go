package labtext

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Quote is an inline value, as in `{mcrun} tail estimate method=importance`.
type Quote struct {
	Span
	Label, Field Word
	Selectors    []Selector
	InMaths      bool
	// Bare says that it lacks the braces, as R Markdown's do. It is plain code then, unless it has a label.
	Bare bool

	node *markdown.Code
}

// Selector picks rows.
type Selector struct{ Name, Value Word }

// ForeignValue is inline code of R or another language, as in `r mean(x)`, which mcrun cannot compute.
type ForeignValue struct {
	Span
	InMaths bool
}

const quoteExample = "`{mcrun} tail estimate method=importance`"

var (
	quoteStart = regexp.MustCompile(`(?i)^[\s\pZ]*(?:\{[\s\pZ]*mcrun[\s\pZ]*\}|(mcrun)[\s\pZ])`)
	quoteWord  = regexp.MustCompile(`([^\s\pZ=,]+)(?:[\s\pZ]*=[\s\pZ]*("[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|[^\s\pZ]*[^\s\pZ,]))?`)
	// A command may be called as a label is.
	commands = []string{"run", "check", "verify", "compare", "report", "preview", "sample", "merge", "list", "new", "help", "schema"}

	// misbraced is an inline value that lacks a brace, or has other brackets.
	misbraced = regexp.MustCompile(`(?i)^\s*(\{+\s*mcrun\s+[^=]+(\s|$)|mcrun\s*\}|[(\[{]+\s*mcrun\s*[)\]}]+\s*\S)`)
	// foreignCode captures the language. What starts as `r = 0.5` or `r - 1` does is about a variable r.
	foreignCode = regexp.MustCompile(`^(?:\{(\w+)\}\s+\S|(r)\s+(?:[\w("'.]|-\S))`)
	languages   = []string{"r", "python", "julia", "ojs"}
)

func (r *reader) readCode(code *markdown.Code) {
	_, inMaths := code.Parent().(*markdown.Formula)
	opening := quoteStart.FindStringSubmatchIndex(code.Content)
	foreign := foreignCode.FindStringSubmatch(code.Content)
	switch {
	case strings.HasPrefix(strings.TrimSpace(code.Content), "`"):
		r.shownOnPurpose = append(r.shownOnPurpose, code.Span)
	case misbraced.MatchString(code.Content) && (opening == nil || opening[2] >= 0):
		r.warn(source.Warningf(r.File.At(code.Start), "this inline value is not filled in, for it does not start with {mcrun}").Fix("write it as in %s", quoteExample))
		r.shownOnPurpose = append(r.shownOnPurpose, code.Span)
	case opening != nil:
		q := &Quote{Span: code.Span, InMaths: inMaths, Bare: opening[2] >= 0, node: code}
		r.readQuote(q, r.word(code.Content[opening[1]:], code.ContentStart+opening[1]))
	case foreign != nil:
		r.readForeignValue(code, foreign[1]+foreign[2], inMaths)
	}
}

// readQuote takes what follows the {mcrun}.
func (r *reader) readQuote(q *Quote, content Word) {
	part := func(from, to int) Word { return r.word(content.Text[from:to], content.At.Offset+from) }
	var words []Word
	for _, m := range quoteWord.FindAllStringSubmatchIndex(content.Text, -1) {
		name := part(m[2], m[3])
		if m[4] < 0 {
			words = append(words, name)
			continue
		}
		value := part(m[4], m[5])
		value.Text = unquote(value.Text)
		q.Selectors = append(q.Selectors, Selector{name, value})
	}
	switch {
	case q.Bare && (len(words) != 2 || slices.Contains(commands, words[0].Text)), len(words)+len(q.Selectors) == 0:
	case len(words) < 2:
		r.log.Add(source.Errorf(r.File.At(q.Start), "an inline value needs a label and a field").Fix("write %s", quoteExample))
	case len(words) > 2:
		r.log.Add(source.Errorf(words[2].At, "%s is not a selector", words[2].Text).Fix(`write name=value, as in method=importance, with quotes around a value that has spaces`))
	default:
		q.Label, q.Field = words[0], words[1]
		r.add(q.node, q)
	}
}

func (r *reader) readForeignValue(code *markdown.Code, language string, inMaths bool) {
	at := r.File.At(code.Start)
	_, meantMcrun := source.Nearest(strings.ToLower(language), []string{"mcrun"})
	switch {
	case meantMcrun:
		r.warn(source.Warningf(at, "this inline value is not filled in, for it does not start with {mcrun}").Fix("did you mean {mcrun}?"))
	case slices.Contains(languages, strings.ToLower(language)):
		r.warn(source.Warningf(at, "mcrun runs no %s, so this value is marked as not computed", languageName(language)).
			Fix("write an inline value, as in %s, or the number itself", quoteExample))
		r.add(code, &ForeignValue{code.Span, inMaths})
	}
}

func languageName(language string) string {
	return strings.ToUpper(language[:1]) + language[1:]
}
