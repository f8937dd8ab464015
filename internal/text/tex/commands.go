package tex

import (
	"html"
	"slices"
	"strings"
	"unicode/utf8"
)

// commands parse their arguments. The table is filled in init, because they call the parser that looks them up.
var commands map[string]func(*parser) atom

func init() {
	commands = map[string]func(*parser) atom{
		`\frac`: fraction(""), `\dfrac`: fraction("true"), `\cfrac`: fraction("true"), `\tfrac`: fraction("false"),
		`\binom`: (*parser).binomial, `\dbinom`: (*parser).binomial, `\tbinom`: (*parser).binomial, `\sqrt`: (*parser).root,
		`\left`: (*parser).fenced, `\middle`: (*parser).middle, `\begin`: (*parser).environment, `\substack`: (*parser).substack,
		`\overset`: stacked("mover"), `\stackrel`: stacked("mover"), `\underset`: stacked("munder"), `\xrightarrow`: (*parser).arrow,
		`\overbrace`: brace("mover", "⏞"), `\underbrace`: brace("munder", "⏟"),
		`\overline`: framed("overline"), `\underline`: framed("underline"), `\boxed`: framed("boxed"),
		`\displaystyle`: sized(true), `\textstyle`: sized(false),
		`\color`: (*parser).coloredRow, `\textcolor`: (*parser).coloredArgument, `\phantom`: (*parser).phantom,
		`\mathop`: (*parser).operator, `\not`: (*parser).negated, `\pmod`: (*parser).modulus,
	}
}

// Classes is the CSS for what MathML Core lacks: rules around a part, room under an accent, and the alignment of columns.
// Safari and Firefox align by text-align, and Chromium by justify-items. The values -webkit-left and -webkit-right tear a formula apart in Safari.
const Classes = `mrow.overline { border-top: .05em solid; padding-top: .1em; }
mrow.underline { border-bottom: .05em solid; padding-bottom: .1em; }
mrow.boxed { border: .05em solid; padding: .25em; }
mo.accent { transform: translate(.04em, -.09em); }
mtd { padding: .2em .4em; }
mtd.l { text-align: left; justify-items: start; }
mtd.r { text-align: right; justify-items: end; }
mtd.rule-left { border-left: .05em solid; }
mtd.rule-right { border-right: .05em solid; }
mtr.rule-above > mtd { border-top: .05em solid; }
mtr.rule-below > mtd { border-bottom: .05em solid; }
mtable.aligned mtd.r { padding-right: 0; }
mtable.aligned mtd.l { padding-left: 0; }
mtable.small mtd { padding: 0 .1em; }`

// IsCommand reports whether MathML knows the command.
func IsCommand(name string) bool {
	_, isSymbol := symbols[name]
	_, isAlias := aliases[name]
	return isSymbol || isAlias || commands[name] != nil || alphabets[name] != nil || switches[name] != nil || textFonts[name] != nil ||
		accents[name] != "" || spaces[name] != "" || slices.Contains([]string{`\right`, `\end`, `\limits`, `\nolimits`, `\nonumber`, `\notag`, `\hline`}, name)
}

func (p *parser) command(name string) atom {
	switch size := bracketSizes[strings.TrimRight(name, "lrm")]; {
	case commands[name] != nil:
		return commands[name](p)
	case alphabets[name] != nil:
		return p.argument(func(s *style) { s.font = alphabets[name] })
	case textFonts[name] != nil:
		return p.text(textFonts[name])
	case accents[name] != "":
		base, mark := p.argument(), `mo stretchy="false" class="accent"`
		if strings.HasPrefix(name, `\wide`) {
			mark = `mo stretchy="true" class="accent"`
		}
		return base.within(`mover accent="true"`, element(mark, accents[name]))
	case size != "":
		bracket := p.delimiter()
		bracket.markup = strings.Replace(bracket.markup, "<mo", `<mo minsize="`+size+`em" maxsize="`+size+`em"`, 1)
		return bracket
	}
	refuse("%s is not known", name)
	return atom{}
}

// within makes the atom the first child of an element.
func (a atom) within(tag, others string) atom {
	a.markup = element(tag, a.markup+others)
	return a
}

// raw takes an argument as it is written.
func (p *parser) raw() []string {
	tokens, closed := p.braced()
	if !closed {
		refuse("%s is missing", "}")
	}
	return tokens
}

func (p *parser) text(font *alphabet) atom {
	var words strings.Builder
	for _, token := range p.raw() {
		switch {
		case token == " " || spaces[token] != "":
			words.WriteString("\u00a0") // MathML drops other spaces at the ends
		case token == "$" || token[0] == '\\' && (len(token) != 2 || leadingLetters(token[1:]) != ""):
			refuse("%s is not known in text", token)
		case token != "{" && token != "}":
			words.WriteString(token[min(len(token)-1, strings.Count(token, `\`)):])
		}
	}
	return atom{markup: element("mtext", html.EscapeString(font.spell(words.String()))), class: ordinary, width: utf8.RuneCountInString(words.String())}
}

func inline(s *style) { s.display = false }

func fraction(displayStyle string) func(*parser) atom {
	return func(p *parser) atom {
		top, bottom := p.argument(inline), p.argument(inline)
		top.width = max(top.width, bottom.width)
		if displayStyle == "" {
			return top.within("mfrac", bottom.markup)
		}
		return top.within(`mfrac displaystyle="`+displayStyle+`"`, bottom.markup)
	}
}

func (p *parser) binomial() atom { return binomial(p.argument(inline), p.argument(inline)) }

func binomial(top, bottom atom) atom {
	return enclose("(", top.within(`mfrac linethickness="0"`, bottom.markup), ")")
}

func (p *parser) root() atom {
	if !p.accept("[") {
		return p.argument().within("msqrt", "")
	}
	index := p.group(p.row("]"))
	p.expect("]")
	return p.argument().within("mroot", index.markup)
}

func stretchy(bracket string) string {
	if bracket == "" {
		return ""
	}
	return element(`mo stretchy="true" symmetric="true" lspace="0" rspace="0"`, html.EscapeString(bracket))
}

func enclose(left string, inner atom, right string) atom {
	return atom{markup: element("mrow", stretchy(left)+inner.markup+stretchy(right)), class: ordinary, width: inner.width + 2}
}

// delimiter parses the bracket after \left, \right or \big.
func (p *parser) delimiter() atom {
	token := p.take()
	if token == "{" { // as in \Big{(}
		token = p.take()
		p.expect("}")
	}
	s, known := symbols[token]
	switch {
	case token == ".":
		return atom{markup: element("mrow", ""), class: ordinary}
	case token == "<" || token == `\lt`:
		s = symbols[`\langle`]
	case token == ">" || token == `\gt`:
		s = symbols[`\rangle`]
	case !known || s.class != opening && s.class != closing && !strings.ContainsAny(s.text, `|‖/\∣`):
		refuse("%q is not a bracket", token)
	}
	return atom{markup: stretchy(strings.ReplaceAll(s.text, "∣", "|")), class: s.class, width: 1}
}

func (p *parser) fenced() atom {
	atoms := []atom{p.delimiter()}
	atoms[0].class = opening
	atoms = append(atoms, p.row()...)
	p.expect(`\right`)
	atoms = append(atoms, p.delimiter())
	atoms[len(atoms)-1].class = closing
	return p.group(atoms)
}

func (p *parser) middle() atom {
	bar := p.delimiter()
	bar.markup, bar.class = strings.Replace(bar.markup, ` lspace="0" rspace="0"`, gap, 1), relation
	return bar
}

// stacked keeps the class of the base, so that a label on a relation leaves it one.
func stacked(tag string) func(*parser) atom {
	return func(p *parser) atom {
		label, tokens := p.argument(inScript), p.raw()
		inner := &parser{stream{tokens}, p.style, p.depth}
		atoms := inner.row()
		if inner.peek() != "" {
			refuse("%s is out of place", inner.peek())
		}
		if len(atoms) != 1 {
			atoms = []atom{p.group(atoms)}
		}
		return atoms[0].within(tag, label.markup)
	}
}

func (p *parser) arrow() atom {
	var below atom
	if p.accept("[") {
		outer := p.style
		inScript(&p.style)
		below = p.group(p.row("]"))
		p.style = outer
		p.expect("]")
	}
	return attach(atom{markup: element(`mo stretchy="false"`+gap, "⟶"), class: relation, limits: true, width: 2}, below, p.argument(inScript))
}

func brace(tag, mark string) func(*parser) atom {
	return func(p *parser) atom {
		braced := p.argument().within(tag, element(`mo stretchy="true"`, mark))
		braced.limits = true
		return braced
	}
}

func framed(class string) func(*parser) atom {
	return func(p *parser) atom { return p.argument().within(`mrow class="`+class+`"`, "") }
}

// sized sets the rest of the row as a display or as text.
func sized(display bool) func(*parser) atom {
	return func(p *parser) atom {
		p.display = display
		if display {
			return p.group(p.row()).within(`mstyle displaystyle="true"`, "")
		}
		return p.group(p.row()).within(`mstyle displaystyle="false"`, "")
	}
}

// colored takes the name of a colour, and returns the element for it. A browser leaves a name that it does not know black.
func (p *parser) colored() string {
	return `mstyle mathcolor="` + leadingLetters(strings.Join(p.raw(), "")) + `"`
}

func (p *parser) coloredRow() atom {
	tag := p.colored()
	return p.group(p.row()).within(tag, "")
}

func (p *parser) coloredArgument() atom {
	tag := p.colored()
	return p.argument().within(tag, "")
}

func (p *parser) phantom() atom { return p.argument().within("mphantom", "") }

func (p *parser) operator() atom {
	named := p.argument()
	named.class, named.limits = function, p.display
	return named
}

func (p *parser) negated() atom {
	s, known := symbols[p.take()]
	if !known || s.class != relation {
		refuse("%s needs a relation after it", `\not`)
	}
	if s.text += "\u0338"; s.text == "=\u0338" {
		s.text = "≠"
	}
	return p.symbol(s)
}

func (p *parser) modulus() atom {
	base := p.argument()
	base.markup = space("0.5") + element("mtext", "(mod\u00a0") + base.markup + element("mtext", ")")
	return base.within("mrow", "")
}
