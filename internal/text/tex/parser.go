package tex

import (
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file parses TeX by recursive descent, and writes MathML as it goes. Its words are TeX's own:
//
//	row     = any number of atoms
//	atom    = a nucleus, with perhaps a subscript and a superscript
//	nucleus = a symbol, a number, a command with its arguments, or a row in braces
//
// So x_i + 1 is a row of three atoms, and the nucleus of the first is x.

// maxDepth bounds the nesting of a formula, and with it the recursion.
const maxDepth = 100

// atom is one element of a row. The zero value stands for one that is absent.
type atom struct {
	// markup is MathML. An operator's tag holds spacingMark until its neighbours decide the space around it.
	markup string
	class  class
	// limits says that its scripts go below and above it, not to its right.
	limits bool
	width  int // roughly, in characters
}

func (a atom) isAbsent() bool { return a.class == none }

// style is what a group passes on to the groups within it.
type style struct {
	// font is nil for TeX's usual one.
	font *alphabet
	// display says that the formula has the full height of a line of its own.
	display bool
	// script says that this is a subscript or a superscript, where operators get no space.
	script bool
}

func inline(s *style) { s.display = false }

func inScript(s *style) {
	s.script = true
	s.display = false
}

type parser struct {
	stream
	style
	depth int
	// onBareArgument, if not nil, is given the tokens of each argument that lacks the braces which LaTeX needs.
	// They are a part of the slice that is being parsed.
	onBareArgument func(tokens []string)
}

func (p *parser) restoreStyle(outer style) { p.style = outer }

func (p *parser) expect(token string) {
	if !p.accept(token) {
		refuse("%s is missing", token)
	}
}

func (p *parser) expectEnd() {
	if p.peek() != "" {
		refuse("%s is out of place", p.peek())
	}
}

// rowEnds are the tokens that end any row. The empty one is the end of the formula.
var rowEnds = []string{"", "}", "&", `\\`, `\right`, `\end`}

// row parses atoms up to the end of their group, or up to one of the tokens stop.
func (p *parser) row(stop ...string) []atom {
	defer p.restoreStyle(p.style)

	var atoms []atom
	for {
		next := p.peek()
		switch {
		case slices.Contains(rowEnds, next) || slices.Contains(stop, next):
			return atoms
		case switches[next] != nil:
			p.take()
			p.font = switches[next]
		case next == `\over` || next == `\choose`:
			return []atom{p.infixFraction(atoms)}
		default:
			nucleus := p.nucleus(wholeRun)
			atoms = append(atoms, p.scripted(nucleus))
		}
	}
}

// infixFraction parses the rest of {a \over b} or {a \choose b}, given the atoms of a.
func (p *parser) infixFraction(before []atom) atom {
	command := p.take()
	top := p.group(before)
	bottom := p.group(p.row(`\over`, `\choose`))
	if command == `\over` {
		return top.within("mfrac", bottom.markup)
	}
	return binomial(top, bottom)
}

// group joins atoms into one.
func (p *parser) group(atoms []atom) atom {
	joined := atom{class: ordinary}
	tight := p.script || len(atoms) == 1
	var markup strings.Builder
	for _, a := range spaced(atoms, tight) {
		markup.WriteString(a.markup)
		joined.width += a.width
	}

	joined.markup = markup.String()
	if len(atoms) != 1 {
		joined.markup = element("mrow", joined.markup)
	}
	return joined
}

// argument parses a group, a single token, or a command with its own arguments. The changes of style hold only within
// it.
func (p *parser) argument(changes ...func(*style)) atom {
	defer p.restoreStyle(p.style)
	for _, change := range changes {
		change(&p.style)
	}
	if slices.Contains(rowEnds, p.peek()) {
		refuse("%s is missing", "an argument")
	}

	before := p.tokens
	nucleus := p.nucleus(oneCharacter)
	if before[0] == `\mathop` { // \operatorname is written so, and its \nolimits must stay with it
		p.accept(`\nolimits`)
	}

	taken := before[:len(before)-len(p.tokens)]
	if p.onBareArgument != nil && needsBraces(taken) {
		p.onBareArgument(taken)
	}
	return p.group([]atom{nucleus})
}

// reach says how much of a run of digits, or of upright letters, makes one nucleus.
type reach int

const (
	oneCharacter reach = iota // as in an argument: \frac12 is a half
	wholeRun                  // as in a row: 12 is twelve
)

// nucleus parses an atom without its scripts.
func (p *parser) nucleus(extent reach) atom {
	p.depth++
	if p.depth > maxDepth {
		refuse("it nests more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()

	if p.peek() == "^" || p.peek() == "_" { // a script on nothing
		return p.group(nil)
	}
	token := p.take()
	if s, known := symbols[token]; known {
		return p.symbol(s)
	}

	first, _ := utf8.DecodeRuneInString(token)
	switch {
	case token == "{":
		inner := p.group(p.row())
		p.expect("}")
		return inner
	case spaces[token] != "":
		return atom{markup: space(spaces[token]), class: blank, width: 1}
	case first == '\\':
		return p.command(token)
	case token == "'":
		return p.symbol(symbols[`\prime`])
	case isDigit(token):
		for extent == wholeRun && p.numberGoesOn() {
			token += p.take()
		}
		return atom{markup: element("mn", p.font.spell(token)), class: ordinary, width: len(token)}
	case unicode.IsControl(first) || token == "#" || token == "$":
		refuse("%q is out of place", token)
	}

	startsWord := extent == wholeRun && p.font == upright && isLetter(first)
	for startsWord && leadingLetters(p.ahead(0)) != "" {
		token += p.take()
	}
	return p.symbol(symbol{text: token, class: ordinary})
}

// numberGoesOn reports whether a digit comes next, perhaps after a decimal point.
func (p *parser) numberGoesOn() bool {
	if p.ahead(0) == "." {
		return isDigit(p.ahead(1))
	}
	return isDigit(p.ahead(0))
}

func isDigit(token string) bool { return len(token) == 1 && '0' <= token[0] && token[0] <= '9' }

// symbol writes one as an operator (mo) or as an identifier (mi).
func (p *parser) symbol(s symbol) atom {
	a := atom{class: s.class, limits: s.limits && p.display, width: utf8.RuneCountInString(s.text)}
	text := html.EscapeString(s.text)
	switch {
	case s.class == function:
		a.markup = element("mi", text)
	case s.class == large:
		a.markup = element(`mo movablelimits="false"`+spacingMark, text)
	case s.class != ordinary || s.text == "|" || s.text == "‖":
		a.markup = element(`mo stretchy="false"`+spacingMark, text)
	default:
		a.markup = p.identifier(s.text)
	}
	return a
}

// identifier writes a letter or a word. A browser slants an identifier of one character unless it is told not to,
// whereas TeX leaves Greek capitals, and what is no letter, upright.
func (p *parser) identifier(text string) string {
	first, _ := utf8.DecodeRuneInString(text)
	isWord := utf8.RuneCountInString(text) > 1
	isGreekCapital := unicode.Is(unicode.Greek, first) && unicode.IsUpper(first)
	slanted := p.font != upright && unicode.IsLetter(first) && !isGreekCapital

	spelled := html.EscapeString(p.font.spell(text))
	if isWord || slanted {
		return element("mi", spelled)
	}
	return element(`mi mathvariant="normal"`, spelled)
}

// scripted adds to a nucleus the primes and scripts that follow it.
func (p *parser) scripted(base atom) atom {
	var below, above atom
	for {
		next := p.peek()
		switch {
		case next == `\limits` || next == `\nolimits`:
			p.take()
			base.limits = next == `\limits`
		case next == "'" && base.class == ordinary && above.isAbsent():
			// The font's prime is raised already, so it is no superscript.
			prime := p.nucleus(oneCharacter)
			base = p.group([]atom{base, prime})
		case next == "_" && below.isAbsent():
			p.take()
			below = p.argument(inScript)
		case next == "^" && above.isAbsent():
			p.take()
			above = p.argument(inScript)
		case next == "_" || next == "^":
			refuse("%s comes twice", next)
		default:
			return attach(base, below, above)
		}
	}
}

// scriptTags are MathML's elements for a base with one script or with both.
type scriptTags struct {
	below string
	above string
	both  string
}

// attach puts scripts on a base. Either may be absent.
func attach(base, below, above atom) atom {
	tags := scriptTags{below: "msub", above: "msup", both: "msubsup"}
	if base.limits {
		tags = scriptTags{below: "munder", above: "mover", both: "munderover"}
	}

	tag := tags.both
	switch {
	case below.isAbsent() && above.isAbsent():
		return base
	case above.isAbsent():
		tag = tags.below
	case below.isAbsent():
		tag = tags.above
	}
	base.width += max(below.width, above.width)
	return base.within(tag, below.markup+above.markup)
}
