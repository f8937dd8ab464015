package markdown

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file masks the TeX that may span lines: formulas, other environments, and definitions of macros.

// maskTeX masks the TeX that starts with the dollar sign or backslash at an offset, if there is any.
// It returns the offset at which to go on.
func (r *reading) maskTeX(start, quoteDepth int) int {
	displayLimit := r.displayEnd.next(r.text, start)
	definitionLength := r.macros.Define(r.text[start:displayLimit])
	if definitionLength > 0 {
		return r.cover(Span{start, start + definitionLength}, &nothing{})
	}

	found, isTeX := tex.At(r.withDigits[start:displayLimit])
	environment := tex.Environment(r.text[start:])
	holdsProse := slices.Contains(layoutEnvironments, environment)
	if !isTeX || holdsProse {
		return r.skipSign(start)
	}

	span := Span{start, start + found.Length}
	if environment == "comment" {
		return r.coverComment(span)
	}
	if environment != "" && !tex.IsMaths(environment) {
		r.slip(start, "LaTeX's "+environment+" is shown as typed", environmentRemedy(environment))
		typed := texComment().ReplaceAllString(r.typedTeX(span, quoteDepth), "$1")
		return r.cover(span, &RawTeX{Span: span, Source: typed})
	}

	// Only a displayed formula may go on past the end of its passage.
	if !found.Display && span.End > r.passageEnd.next(r.text, start) {
		return r.skipSign(start)
	}
	return r.cover(span, r.formula(span, found, quoteDepth))
}

// skipSign returns the offset after a dollar sign or a backslash that starts nothing to be masked.
func (r *reading) skipSign(start int) int {
	if strings.HasPrefix(r.text[start:], "$$") {
		r.slip(start, "this formula is never closed, so it is shown as typed", "end it with $$")
		return start + len("$$")
	}
	if r.text[start] == '\\' && r.text[start+1] != '\n' {
		return start + 2 // the next character is escaped
	}
	return start + 1
}

func environmentRemedy(name string) string {
	switch strings.TrimSuffix(name, "*") {
	case "table", "tabular", "tabularx", "longtable":
		return "write the table with | between its cells"
	case "figure":
		return "write ![caption](file.png)"
	case "itemize", "enumerate":
		return "start each item with - or 1."
	}
	return "write it in Markdown"
}

var comment = lazy.Regexp(`(?s)<!--.*?-->`)

// typedTeX returns the text of a span, with spaces in place of its <!-- comments --> and of the > of any quotation
// that it stands in. So every offset stays as it was. It also records the comments.
func (r *reading) typedTeX(span Span, quoteDepth int) string {
	typed := withoutQuoteSigns(r.text[span.Start:span.End], quoteDepth)
	kept := []byte(typed)
	for _, match := range comment().FindAllStringIndex(typed, -1) {
		start := match[0]
		end := match[1]
		r.Comments = append(r.Comments, Span{span.Start + start, span.Start + end})
		copy(kept[start:], strings.Repeat(" ", end-start))
	}
	return string(kept)
}

// firstPlaceholder starts a plane of Unicode that is kept for private use.
// A formula's inline values are numbered from it.
const firstPlaceholder = 0xF0000

// bookdownLabel is R Markdown's spelling of \label{eq:mean}.
var bookdownLabel = lazy.Regexp(`\(\\#(eq:[^()\s]+)\)`)

// formula makes the node for a formula. Each inline value in it (code in backticks whose result is filled in later)
// becomes a child of the node, and leaves a placeholder of one character in its TeX.
func (r *reading) formula(span Span, found tex.Span, quoteDepth int) *Formula {
	f := &Formula{Span: span, Display: found.Display}
	inner := Span{Start: span.Start + found.Offset}
	inner.End = inner.Start + len(found.Source)
	typed := r.typedTeX(inner, quoteDepth)

	var withPlaceholders strings.Builder
	from := 0
	for _, match := range computedCode().FindAllStringIndex(typed, -1) {
		withPlaceholders.WriteString(typed[from:match[0]])
		placeholder := string(firstPlaceholder + rune(f.ChildCount()))
		if endsWithinText(withPlaceholders.String()) {
			placeholder = "$" + placeholder + "$"
		}
		withPlaceholders.WriteString(placeholder)

		const backticks = 1
		value := r.code(Span{inner.Start + match[0], inner.Start + match[1]}, backticks, quoteDepth)
		f.AppendChild(f, value)
		from = match[1]
	}
	withPlaceholders.WriteString(typed[from:])
	r.setTeX(f, withPlaceholders.String())
	return f
}

// openText matches a \text{, or the like, that is still open at the end of some TeX.
var openText = lazy.Regexp(`\\(?:text\w*|mbox)\s*\{(?:[^{}$]|\$[^$]*\$)*$`)

// endsWithinText reports whether some TeX ends in the argument of a \text,
// where a value is maths only between dollar signs.
func endsWithinText(source string) bool {
	return openText().MatchString(source[max(0, len(source)-maxMarkup):])
}

var (
	// In TeX a % starts a comment, but authors often mean a percent sign.
	// texComment matches a % that is surely a comment, since it starts a line or follows the \\ that ends a row.
	texComment = lazy.Regexp(`(?m)(^|\\\\)[ \t]*%.*`)
	// percentOrComment matches a % between a space and a word, which may be either.
	percentOrComment = lazy.Regexp(`[ \t]%[ \t]*\pL\pL`)
)

// setTeX gives a formula its source, and tries whether that can be typeset.
func (r *reading) setTeX(f *Formula, typed string) {
	typed = texComment().ReplaceAllString(typed, "$1")
	if percentOrComment().MatchString(typed) {
		r.slip(f.Start, "a % in this formula is printed as a percent sign, with what follows it",
			`write \% if that is meant; a comment needs a line of its own`)
	}

	typed = bookdownLabel().ReplaceAllString(typed, `\label{$1}`)
	f.source = r.macros.Expand(typed)
	f.source = comment().ReplaceAllString(f.source, " ") // a macro may have brought one in

	// The inline values are not known yet, so the check has zeros in their places.
	filled := f.TeX(func(*Code) string { return "{0}" })
	err := tex.Check(filled)
	if err == nil || len(r.Slips) == maxSlips {
		return
	}
	r.explainTeXError(f, err)
}

// explainTeXError warns of a formula that cannot be typeset. If an unknown command is why, it points at that.
func (r *reading) explainTeXError(f *Formula, err error) {
	offset := f.Start
	remedy := "mend its TeX"
	unknown := unknownCommand().FindStringSubmatch(err.Error())
	if unknown != nil {
		offset += max(0, strings.Index(r.text[f.Start:f.End], unknown[1]))
		remedy = `write it in another way, or define it with \newcommand`
		meant, found := source.Nearest(unknown[1], tex.Commands())
		if found {
			remedy = "did you mean " + meant + "?"
		}
	}
	r.slip(offset, "this formula is shown as typed, because "+err.Error(), remedy)
}

var unknownCommand = lazy.Regexp(`^(\\[A-Za-z]+) is not known$`)

// TeX returns the formula, with what fill gives for each of its inline values.
func (f *Formula) TeX(fill func(*Code) string) string {
	var replacements []string
	for i, child := range Children(f) {
		replacements = append(replacements, string(firstPlaceholder+rune(i)), fill(child.(*Code)))
	}
	return strings.NewReplacer(replacements...).Replace(f.source)
}

// EquationLabel captures the name that LaTeX gives to an equation, or to one line of it.
var EquationLabel = regexp.MustCompile(`\\label\s*\{([^{}]*)\}`)

// Labels returns the IDs that \label gives within the formula.
func (f *Formula) Labels() (ids []string) {
	for _, match := range EquationLabel.FindAllStringSubmatch(f.source, -1) {
		ids = append(ids, NormalID(match[1]))
	}
	return ids
}
