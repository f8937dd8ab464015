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
		`\frac`:   fraction("mfrac"),
		`\dfrac`:  fraction(`mfrac displaystyle="true"`),
		`\cfrac`:  fraction(`mfrac displaystyle="true"`),
		`\tfrac`:  fraction(`mfrac displaystyle="false"`),
		`\binom`:  (*parser).binomial,
		`\dbinom`: (*parser).binomial,
		`\tbinom`: (*parser).binomial,
		`\sqrt`:   (*parser).root,

		`\left`:     (*parser).fenced,
		`\middle`:   (*parser).middle,
		`\begin`:    (*parser).environment,
		`\substack`: (*parser).substack,

		`\overset`:     stacked("mover"),
		`\stackrel`:    stacked("mover"),
		`\underset`:    stacked("munder"),
		`\xrightarrow`: (*parser).arrow,
		`\overbrace`:   brace("mover", "⏞"),
		`\underbrace`:  brace("munder", "⏟"),
		`\overline`:    framed("overline"),
		`\underline`:   framed("underline"),
		`\boxed`:       framed("boxed"),

		`\displaystyle`: sized(true),
		`\textstyle`:    sized(false),
		`\color`:        (*parser).coloredRow,
		`\textcolor`:    (*parser).coloredArgument,
		`\phantom`:      (*parser).phantom,

		`\mathop`: (*parser).operator,
		`\not`:    (*parser).negated,
		`\pmod`:   (*parser).modulus,
	}
}

// Classes is the CSS for what MathML Core lacks: rules around a part, room under an accent, and the alignment of
// columns. Safari and Firefox align by text-align, and Chromium by justify-items. The values -webkit-left and
// -webkit-right tear a formula apart in Safari.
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

// structuralCommands are in no table, since they only end or modify something else.
var structuralCommands = []string{`\right`, `\end`, `\limits`, `\nolimits`, `\nonumber`, `\notag`, `\hline`}

// IsCommand reports whether MathML knows the command.
func IsCommand(name string) bool {
	_, isSymbol := symbols[name]
	_, isAlias := aliases[name]
	isFont := alphabets[name] != nil || switches[name] != nil || textFonts[name] != nil
	return isSymbol || isAlias || isFont ||
		commands[name] != nil ||
		accents[name] != "" ||
		spaces[name] != "" ||
		slices.Contains(structuralCommands, name)
}

// command parses the arguments of one whose name has been taken.
func (p *parser) command(name string) atom {
	bracketSize := bracketSizes[strings.TrimRight(name, "lrm")] // \bigl, \bigr and \bigm are as high as \big
	switch {
	case commands[name] != nil:
		return commands[name](p)
	case alphabets[name] != nil:
		return p.argument(func(s *style) { s.font = alphabets[name] })
	case textFonts[name] != nil:
		return p.text(textFonts[name])
	case accents[name] != "":
		return p.accent(name)
	case bracketSize != "":
		return p.sizedBracket(bracketSize)
	}
	refuse("%s is not known", name)
	return atom{}
}

// accent parses the argument of a command such as \hat.
func (p *parser) accent(name string) atom {
	tag := `mo stretchy="false" class="accent"`
	if strings.HasPrefix(name, `\wide`) {
		tag = `mo stretchy="true" class="accent"`
	}
	base := p.argument()
	return base.within(`mover accent="true"`, element(tag, accents[name]))
}

// sizedBracket parses the bracket after a command such as \big.
func (p *parser) sizedBracket(ems string) atom {
	bracket := p.delimiter()
	bracket.markup = strings.Replace(bracket.markup, "<mo", `<mo minsize="`+ems+`em" maxsize="`+ems+`em"`, 1)
	return bracket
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

// text parses the argument of \text, which may hold escapes such as \% but no other commands.
func (p *parser) text(font *alphabet) atom {
	var words strings.Builder
	for _, token := range p.raw() {
		isCommand := token[0] == '\\'
		isEscape := isCommand && len(token) == 2 && leadingLetters(token[1:]) == ""
		switch {
		case token == " " || spaces[token] != "":
			words.WriteString("\u00a0") // MathML drops other spaces at the ends
		case isEscape:
			words.WriteString(token[1:])
		case isCommand || token == "$":
			refuse("%s is not known in text", token)
		case token != "{" && token != "}":
			words.WriteString(token)
		}
	}
	markup := element("mtext", html.EscapeString(font.spell(words.String())))
	return atom{markup: markup, class: ordinary, width: utf8.RuneCountInString(words.String())}
}

// fraction returns the parser of a command such as \frac{a}{b}.
func fraction(tag string) func(*parser) atom {
	return func(p *parser) atom {
		top := p.argument(inline)
		bottom := p.argument(inline)
		top.width = max(top.width, bottom.width)
		return top.within(tag, bottom.markup)
	}
}

// binomial parses the arguments of \binom{n}{k}.
func (p *parser) binomial() atom {
	top := p.argument(inline)
	bottom := p.argument(inline)
	return binomial(top, bottom)
}

func binomial(top, bottom atom) atom {
	return enclose("(", top.within(`mfrac linethickness="0"`, bottom.markup), ")")
}

// root parses the rest of \sqrt{x} or \sqrt[3]{x}.
func (p *parser) root() atom {
	if !p.accept("[") {
		return p.argument().within("msqrt", "")
	}
	index := p.group(p.row("]"))
	p.expect("]")
	return p.argument().within("mroot", index.markup)
}

// stretchy writes a bracket that grows as high as its row.
func stretchy(bracket string) string {
	if bracket == "" {
		return ""
	}
	return element(`mo stretchy="true" symmetric="true" lspace="0" rspace="0"`, html.EscapeString(bracket))
}

// enclose puts brackets around an atom. Either may be "".
func enclose(left string, inner atom, right string) atom {
	markup := element("mrow", stretchy(left)+inner.markup+stretchy(right))
	return atom{markup: markup, class: ordinary, width: inner.width + 2}
}

// delimiter parses the bracket after \left, \right or \big.
func (p *parser) delimiter() atom {
	token := p.take()
	if token == "{" { // as in \Big{(}
		token = p.take()
		p.expect("}")
	}

	s := symbols[token]
	isBracket := s.class == opening || s.class == closing || strings.ContainsAny(s.text, `|‖/\∣`)
	switch {
	case token == ".": // TeX's way to ask for no bracket
		return atom{markup: element("mrow", ""), class: ordinary}
	case token == "<" || token == `\lt`:
		s = symbols[`\langle`]
	case token == ">" || token == `\gt`:
		s = symbols[`\rangle`]
	case !isBracket:
		refuse("%q is not a bracket", token)
	}
	return atom{markup: stretchy(strings.ReplaceAll(s.text, "∣", "|")), class: s.class, width: 1}
}

// fenced parses the rest of \left( … \right).
func (p *parser) fenced() atom {
	left := p.delimiter()
	left.class = opening
	inner := p.row()
	p.expect(`\right`)
	right := p.delimiter()
	right.class = closing
	return p.group(slices.Concat([]atom{left}, inner, []atom{right}))
}

// middle parses the bar of \middle|, which is spaced as a relation.
func (p *parser) middle() atom {
	bar := p.delimiter()
	bar.markup = strings.Replace(bar.markup, ` lspace="0" rspace="0"`, spacingMark, 1)
	bar.class = relation
	return bar
}

// stacked returns the parser of a command such as \overset{label}{base}. It keeps the class of the base, so that a
// label on a relation leaves it one.
func stacked(tag string) func(*parser) atom {
	return func(p *parser) atom {
		label := p.argument(inScript)

		baseParser := &parser{stream: stream{p.raw()}, style: p.style, depth: p.depth, onBareArgument: p.onBareArgument}
		base := baseParser.row()
		baseParser.expectEnd()
		if len(base) == 1 {
			return base[0].within(tag, label.markup)
		}
		return p.group(base).within(tag, label.markup)
	}
}

// arrow parses the rest of \xrightarrow[below]{above}.
func (p *parser) arrow() atom {
	var below atom
	if p.accept("[") {
		outer := p.style
		inScript(&p.style)
		below = p.group(p.row("]"))
		p.restoreStyle(outer)
		p.expect("]")
	}
	above := p.argument(inScript)
	arrow := atom{markup: element(`mo stretchy="false"`+spacingMark, "⟶"), class: relation, limits: true, width: 2}
	return attach(arrow, below, above)
}

// brace returns the parser of \overbrace or \underbrace. A script that follows is the brace's label.
func brace(tag, mark string) func(*parser) atom {
	return func(p *parser) atom {
		braced := p.argument().within(tag, element(`mo stretchy="true"`, mark))
		braced.limits = true
		return braced
	}
}

// framed returns the parser of a command whose lines are drawn by that class of Classes.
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

// colored takes the name of a colour, and returns the tag for it. A browser leaves a name that it does not know black.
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

// operator parses the argument of \mathop, which then behaves as lim does.
func (p *parser) operator() atom {
	named := p.argument()
	named.class = function
	named.limits = p.display
	return named
}

// negated parses the relation after \not, and strikes it through.
func (p *parser) negated() atom {
	const combiningStroke = "\u0338"

	s, known := symbols[p.take()]
	if !known || s.class != relation {
		refuse("%s needs a relation after it", `\not`)
	}
	if s.text == "=" {
		s.text = "≠"
	} else {
		s.text += combiningStroke
	}
	return p.symbol(s)
}

// modulus parses the argument of \pmod{n}, which shows as (mod n).
func (p *parser) modulus() atom {
	base := p.argument()
	base.markup = space("0.5") + element("mtext", "(mod\u00a0") + base.markup + element("mtext", ")")
	return base.within("mrow", "")
}
