package markdown

import (
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file reads the LaTeX that authors put into their prose when they write for PDF.

var (
	pageBreaks = strings.Fields("newpage pagebreak clearpage cleardoublepage")
	lineBreaks = strings.Fields("newline linebreak par")

	// layoutCommands only place or size the text, which the page does in its own way. So they are dropped.
	// The numbers count their arguments, which are dropped with them.
	layoutCommands = map[string]int{
		"noindent": 0, "indent": 0, "centering": 0, "raggedright": 0, "raggedleft": 0,
		"hfill": 0, "vfill": 0, "hrule": 0, "smallskip": 0, "medskip": 0, "bigskip": 0,
		"nopagebreak": 0, "FloatBarrier": 0, "maketitle": 0, "tableofcontents": 0, "appendix": 0,
		"tiny": 0, "scriptsize": 0, "footnotesize": 0, "small": 0, "normalsize": 0,
		"large": 0, "Large": 0, "LARGE": 0, "huge": 0, "Huge": 0,
		"singlespacing": 0, "onehalfspacing": 0, "doublespacing": 0, "selectfont": 0,
		"vspace": 1, "hspace": 1, "pagenumbering": 1, "pagestyle": 1, "thispagestyle": 1,
		"color": 1, "usepackage": 1, "linespread": 1, "setstretch": 1,
		"setlength": 2, "fontsize": 2, "definecolor": 3,
	}
	layoutEnvironments = []string{
		"center", "flushleft", "flushright", "landscape", "samepage",
		"small", "footnotesize", "scriptsize", "large", "Large",
	}

	// styleCommands put their last argument in a style.
	styleCommands = map[string]Style{
		"textbf": Bold, "textit": Italic, "emph": Italic, "underline": Italic,
		"textsubscript": Subscript, "textsuperscript": Superscript, "footnote": Note, "thanks": Note,
		"texttt": Plain, "textsc": Plain, "textrm": Plain, "textsf": Plain,
		"mbox": Plain, "url": Plain, "centerline": Plain, "textcolor": Plain,
	}
	referenceCommands = map[string]Form{
		"ref": NumberOnly, "eqref": Parenthesized, "autoref": Named, "cref": Named, "Cref": Named,
	}
	// wordCommands stand for some text.
	wordCommands = map[string]string{
		"LaTeX": "LaTeX", "TeX": "TeX", "ldots": "…", "dots": "…", "and": "and",
		"quad": "\u2003", "qquad": "\u2003\u2003",
	}

	// commandRemedies are for the commands that have no effect, and for which Markdown has its own way.
	commandRemedies = map[string]string{
		"section":         "start the line with #",
		"subsection":      "start the line with ##",
		"subsubsection":   "start the line with ###",
		"includegraphics": "write ![caption](file.png)",
		"href":            "write [words](address)",
		"item":            "start the line with -",
		"cite":            "write the authors and the year",
		"today":           "write the date itself",
		"input":           "paste the text in",
	}

	command = lazy.Regexp(`^\\([A-Za-z]+)\*?`)
	// bookdown writes a reference as \@ref(fig:a), and the label in a caption as (\#tab:a).
	bookdownReference = lazy.Regexp(`^\\@ref\(([^()\s]+)\)`)
	bookdownCaption   = lazy.Regexp(`^\(\\#([^()\s]+)\)`)
)

// label is a \label, whose ID then goes to the heading or the caption that it stands in.
type label struct {
	inline
	id string
}

// readCommand reads what starts with a backslash, such as \textbf{words} or \\, and bookdown's (\#tab:a).
func (r *reading) readCommand(at cursor) (ast.Node, int) {
	match := bookdownCaption().FindStringSubmatch(at.rest)
	if match != nil {
		return &label{id: match[1]}, at.offset + len(match[0])
	}
	match = bookdownReference().FindStringSubmatch(at.rest)
	if match != nil {
		return readBookdownReference(at, match[0], NormalID(match[1]))
	}
	match = command().FindStringSubmatch(at.rest)
	switch {
	case match != nil:
		return r.namedCommand(at, match[1], at.offset+len(match[0]))
	case strings.HasPrefix(at.rest, `\ `):
		return ast.NewString([]byte("\u00a0")), at.offset + len(`\ `)
	case isTeXLineBreak(at):
		return &LineBreak{}, at.offset + len(`\\`)
	case at.rest == `\`: // at the end of a paragraph, where there is no line to break
		return &nothing{}, at.offset + 1
	}
	return nil, 0
}

// isTeXLineBreak reports whether a \\ stands between spaces or ends its line. Anywhere else it is one backslash.
func isTeXLineBreak(at cursor) bool {
	isBetweenSpaces := unicode.IsSpace(at.before) && strings.HasPrefix(at.rest, `\\ `)
	endsLine := strings.TrimSpace(at.rest) == `\\`
	return isBetweenSpaces || endsLine
}

func readBookdownReference(at cursor, typed, id string) (ast.Node, int) {
	node := &Reference{Span: Span{at.offset, at.offset + len(typed)}, Typed: typed, ID: id, Form: NumberOnly}
	if Prefix(id) == "eq" {
		node.Form = Parenthesized
	}
	return node, node.End
}

// namedCommand reads a command whose name ends at the offset nameEnd. It warns of one that has no effect.
func (r *reading) namedCommand(at cursor, name string, nameEnd int) (ast.Node, int) {
	if r.isPath(at) {
		return nil, 0
	}

	node, end := r.commandWithoutArgument(name, nameEnd)
	if node == nil {
		node, end = r.commandWithArgument(at, name, nameEnd)
	}
	if node == nil {
		r.slip(at.offset, `\`+name+" has no effect here, and is shown as typed", commandRemedy(name))
	}
	return node, end
}

func (r *reading) commandWithoutArgument(name string, nameEnd int) (ast.Node, int) {
	arguments, isLayout := layoutCommands[name]
	switch {
	case slices.Contains(pageBreaks, name):
		return &PageBreak{}, nameEnd
	case slices.Contains(lineBreaks, name):
		return &LineBreak{}, nameEnd
	case wordCommands[name] != "": // a {} may follow, to keep the space after it
		return ast.NewString([]byte(wordCommands[name])), max(nameEnd, r.emptyBraces(nameEnd))
	case isLayout && arguments == 0:
		return &nothing{}, nameEnd
	}
	return nil, 0
}

func (r *reading) commandWithArgument(at cursor, name string, nameEnd int) (ast.Node, int) {
	argument, end := r.argument(nameEnd, at.end)
	if end == 0 {
		return nil, 0
	}

	if arguments, isLayout := layoutCommands[name]; isLayout {
		for range arguments - 1 {
			_, nextEnd := r.argument(end, at.end)
			end = max(end, nextEnd)
		}
		return &nothing{}, end
	}
	if form, isReference := referenceCommands[name]; isReference {
		typed := string(r.Source[at.offset:end])
		return &Reference{Span: Span{at.offset, end}, Typed: typed, ID: NormalID(argument), Form: form}, end
	}
	if style, isStyle := styleCommands[name]; isStyle {
		words := Span{nameEnd, end} // with their braces
		_, secondEnd := r.argument(end, at.end)
		if name == "textcolor" && secondEnd > 0 { // its first argument is the colour
			words = Span{end, secondEnd}
		}

		// Parsing goes on just after the opening brace, since the words may have markup of their own.
		closingBrace := Span{words.End - 1, words.End}
		return r.enclose(style, closingBrace), words.Start + 1
	}

	switch {
	case name == "label":
		return &label{id: argument}, end
	case (name == "begin" || name == "end") && slices.Contains(layoutEnvironments, argument):
		return &nothing{}, end
	}
	return nil, 0
}

var (
	// pathStart is the part of a path before a backslash, from a drive or a dot on: C:\Users or ..\data.
	pathStart = lazy.Regexp(`(?:^|[\s("'])(?:[A-Za-z]:|\.\.?)(?:\\[^\s\\]*)*$`)
	// pathEnd is the rest of a path that ends in a file's name: \small\large.csv.
	pathEnd = lazy.Regexp(`^(?:\\[\w-]+)+\.[A-Za-z]{1,4}\b`)
)

// isPath reports whether a backslash parts the folders of Windows, as in C:\Users\small and data\large.csv.
func (r *reading) isPath(at cursor) bool {
	if unicode.IsSpace(at.before) {
		return false
	}

	const longestPath = 260 // the usual limit of Windows
	before := r.Source[max(0, at.offset-longestPath):at.offset]
	return pathEnd().MatchString(at.rest) || pathStart().Match(before)
}

func commandRemedy(name string) string {
	switch {
	case commandRemedies[name] != "":
		return commandRemedies[name]
	case name == "begin" || name == "end":
		return `give each \begin its \end, and keep blocks and headings out of it`
	case tex.IsCommand(`\` + name):
		return "a formula stands between two $ signs, with no digit directly after the second"
	}
	return "write it in Markdown, or put it between backticks if it is meant to be seen"
}

// argument returns what stands in the braces that start at an offset, and their end. That is 0 if there are none.
func (r *reading) argument(start, limit int) (content string, end int) {
	if start >= limit || r.Source[start] != '{' {
		return "", 0
	}
	closing := r.matching(start, limit, '}')
	if closing == 0 {
		return "", 0
	}
	return string(r.Source[start+1 : closing]), closing + 1
}

// emptyBraces returns the end of a {} at an offset, or 0.
func (r *reading) emptyBraces(start int) int {
	if strings.HasPrefix(r.text[start:], "{}") {
		return start + len("{}")
	}
	return 0
}
