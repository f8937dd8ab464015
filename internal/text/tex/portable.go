package tex

import (
	"cmp"
	"slices"
	"strings"
)

// aliases replace what GitHub refuses or misreads, and define the macros that most courses do.
var aliases = map[string]string{
	// In Markdown these could start a tag, end a table's cell or end the formula.
	"<": `\lt`, `\<`: `\lt`, ">": `\gt`, "|": `\vert`, `\|`: `\Vert`, "`": "'",
	// A student means a percentage, not a comment.
	"%":     `\%`,
	`\mbox`: `\text`, `\textnormal`: `\text`, `\bm`: `\boldsymbol`,
	`\mathbbm`: `\mathbb`, `\mathds`: `\mathbb`, `\coloneqq`: ":=",
	`\nonumber`: "", `\notag`: "", `\dotsc`: `\dots`, `\dotsb`: `\cdots`,
	`\E`: `\mathbb{E}`, `\R`: `\mathbb{R}`, `\N`: `\mathbb{N}`,
	`\Z`: `\mathbb{Z}`, `\Var`: `\mathrm{Var}`, `\Cov`: `\mathrm{Cov}`,
	// Other packages' names for the same things, and sizes, which the page sets itself.
	`\Vec`: `\vec`, `\overrightarrow`: `\vec`, `\Bar`: `\bar`,
	`\Hat`: `\hat`, `\Tilde`: `\tilde`, `\pmb`: `\boldsymbol`,
	`\Bbb`: `\mathbb`, `\bold`: `\mathbf`, `\emph`: `\textit`, `\textsc`: `\text`,
	`\hbox`: `\text`, `\nicefrac`: `\tfrac`, `\sfrac`: `\tfrac`,
	`\newline`: `\\`, `\cr`: `\\`, `\space`: controlSpace, `\enspace`: `\;`,
	`\medspace`: `\:`, `\thickspace`: `\;`, `\cdotp`: `\cdot`,
	`\intercal`: `\top`, `\thicksim`: `\sim`, `\leqq`: `\le`, `\geqq`: `\ge`, `\qed`: `\square`, `\degree`: `^\circ`,
	`\nmid`: `\not\mid`, `\nsim`: `\not\sim`, `\nleq`: `\not\le`,
	`\ngeq`: `\not\ge`, `\eqqcolon`: "=:", `\dotso`: `\dots`,
	`\tiny`: "", `\scriptsize`: "", `\footnotesize`: "", `\small`: "", `\normalsize`: "",
	`\large`: "", `\Large`: "", `\LARGE`: "", `\huge`: "",
	`\scriptstyle`: `\textstyle`, `\hfill`: `\quad`, `\allowbreak`: "", `\mathord`: "",
	`\mathrel`: "", `\mathbin`: "", `\ensuremath`: "",
	`\argmin`: `\mathop{\mathrm{arg\,min}}`, `\argmax`: `\mathop{\mathrm{arg\,max}}`,
}

// innerEnvironments stand in for those of LaTeX that cannot be inside a formula.
var innerEnvironments = map[string]string{
	"align": "aligned", "split": "aligned", "flalign": "aligned",
	"alignat": "aligned", "eqnarray": "aligned", "dcases": "cases",
	"equation": "gathered", "gather": "gathered", "multline": "gathered", "displaymath": "gathered",
}

// Portable rewrites TeX, on one line, so that GitHub's Markdown and MathML read it alike: a<b becomes a\lt b.
// Only the columns of an array keep a bar.
func Portable(source string) string {
	var out writer
	out.rewrite(stream{tokenize(strings.TrimSpace(source))}, 0)
	text := strings.TrimSpace(out.String())

	// In a formula that the parser refuses, nothing says where an argument ends.
	braced, err := braceArguments(text)
	if err == nil {
		text = braced
	}

	finalBackslashes := len(text) - len(strings.TrimRight(text, `\`))
	if finalBackslashes%2 == 1 { // the last would escape what closes the formula
		return text + " {}"
	}
	return text
}

// writer joins tokens into TeX.
type writer struct {
	strings.Builder
	last string
}

// put adds tokens. It keeps a letter apart from a command before it, as in \mu x, and writes no space twice.
func (w *writer) put(tokens ...string) {
	for _, token := range tokens {
		afterWord := len(w.last) > 1 && w.last[0] == '\\' && leadingLetters(w.last[1:]) != ""
		if afterWord && leadingLetters(token) != "" {
			w.WriteByte(' ')
		}
		if token != " " || w.last != " " {
			w.WriteString(token)
		}
		w.last = token
	}
}

// rewrite writes the portable form of the tokens. depth counts the calls that it is nested in.
func (w *writer) rewrite(s stream, depth int) {
	var tags pendingTags
	for len(s.tokens) > 0 {
		token := s.tokens[0]
		s.tokens = s.tokens[1:]
		tags.pass(token, w)

		alias, hasAlias := aliases[token]
		switch {
		case textFonts[alias] != nil:
			w.text(alias, &s)
		case hasAlias:
			w.put(tokenize(alias)...)
		case textFonts[token] != nil:
			w.text(token, &s)
		case token == `\tag`:
			s.accept("*")
			label, _ := s.braced()
			tags.add(strings.Join(label, ""))
		case token == `\label`:
			s.braced()
		case token == `\hspace` || token == `\vspace`:
			s.accept("*")
			s.braced()
			w.put(`\;`)
		case token == `\operatorname` && depth < maxDepth:
			w.operatorName(&s, depth)
		case token == `\begin` || token == `\end`:
			w.environmentEdge(token, &s)
		case token == "\\`":
			w.put(`\grave`)
		default:
			w.put(token)
		}
	}
	tags.flush(w)
}

// operatorName writes \operatorname{f} as \mathop{\mathrm{f}}. With a star, its scripts go below and above it.
func (w *writer) operatorName(s *stream, depth int) {
	hasLimits := s.accept("*")
	name, _ := s.braced()
	w.put(`\mathop`, "{", `\mathrm`, "{")
	w.rewrite(stream{name}, depth+1)
	w.put("}", "}")
	if !hasLimits {
		w.put(`\nolimits`)
	}
}

// These take what Markdown could misread out of an environment's name, and out of an array's columns.
var (
	nameCleaner    = strings.NewReplacer("`", "", "|", "", "<", "")
	columnsCleaner = strings.NewReplacer("`", "", "<", "", `\|`, "|", `\vert`, "|")
)

// environmentEdge writes a \begin or an \end with its arguments.
func (w *writer) environmentEdge(command string, s *stream) {
	tokens, _ := s.braced()
	written := strings.Join(tokens, "")
	name := cmp.Or(innerEnvironments[strings.TrimSuffix(written, "*")], written)
	w.put(command, "{", nameCleaner.Replace(name), "}")

	if command == `\begin` && strings.HasPrefix(written, "alignat") {
		s.braced() // the count of its columns
	}
	if command == `\begin` && name == "array" {
		columns, _ := s.braced()
		w.put("{", columnsCleaner.Replace(strings.Join(columns, "")), "}")
	}
}

// pendingTags holds an equation's number back until the end of its line, for a \tag may stand anywhere in that.
type pendingTags struct {
	labels []string
	// depth counts the environments that have begun since.
	depth int
}

func (p *pendingTags) add(label string) {
	p.labels = append(p.labels, label)
	p.depth = 0
}

// pass is shown each token before it is written, and writes the labels if that token ends their line.
func (p *pendingTags) pass(token string, w *writer) {
	switch {
	case token == `\begin`:
		p.depth++
	case token == `\end` && p.depth > 0:
		p.depth--
	case p.depth == 0 && (token == `\end` || token == `\\` || aliases[token] == `\\`):
		p.flush(w)
	}
}

func (p *pendingTags) flush(w *writer) {
	for _, label := range p.labels {
		w.put(`\qquad`)
		w.text(`\text`, &stream{tokenize("{(" + label + ")}")})
	}
	p.labels = nil
}

// text copies the argument of \text, in which commands mean nothing. Maths, and what Markdown could misread, go
// outside it: \text{a < b} becomes \text{a }\lt\text{ b}.
func (w *writer) text(command string, s *stream) {
	tokens, _ := s.braced()
	w.put(command, "{")
	for ; len(tokens) > 0; tokens = tokens[1:] {
		switch token := tokens[0]; token {
		case "$":
			if length := slices.Index(tokens[1:], "$"); length >= 0 {
				w.put("}")
				w.rewrite(stream{tokens[1 : 1+length]}, maxDepth)
				tokens = tokens[1+length:]
			} else {
				w.put("}", `\$`)
			}
			w.put(command, "{")
		case "`", "\\`":
			w.put("'")
		case "<", `\<`, "|", `\|`, "%", `\%`, `\_`, `\&`, `\#`:
			w.put("}", cmp.Or(aliases[token], token), command, "{")
		default:
			w.put(token)
		}
	}
	w.put("}")
}
