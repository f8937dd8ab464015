package tex

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	maxDepth = 100
	// Browsers do not break a formula across lines. One of more than unbrokenWidth
	// characters is cut after its operators, into pieces of at least pieceWidth.
	unbrokenWidth, pieceWidth = 24, 6
)

// MathML converts TeX, as Portable has written it, to one or more math elements.
// The error names what it does not know. A few elements have a class for the page's style: see Classes.
func MathML(source string, display bool) (markup string, err error) {
	defer func() {
		switch recovered := recover().(type) {
		case nil:
		case refusal:
			err = errors.New(string(recovered))
		default:
			panic(recovered)
		}
	}()
	if i := strings.IndexFunc(source, isUnwritable); i >= 0 {
		refuse("%.1q is not a printable character", source[i:])
	}
	p := &parser{stream: stream{tokenize(source)}}
	p.display = p.accept(`\displaystyle`) || display
	whole := p.tokens
	atoms := p.row()
	if p.peek() == `\\` || p.peek() == "&" { // several lines without an environment
		lines := environments["gathered"]
		if p.tokens = whole; slices.Contains(whole, "&") {
			lines = environments["aligned"]
		}
		atoms = []atom{p.table(lines)}
	}
	if p.peek() != "" {
		refuse("%s is out of place", p.peek())
	}
	start := "<math>"
	if p.display {
		start = `<math displaystyle="true">`
	}
	return start + strings.Join(pieces(spaced(atoms, false)), "</math><wbr>"+start) + "</math>", nil
}

// refusal is what the parser gives up with, by panicking.
type refusal string

func refuse[T string | int](format string, what T) { panic(refusal(fmt.Sprintf(format, what))) }

// atom is one element of a row.
type atom struct {
	// markup has the mark gap in the tag of an operator, until its neighbours decide the space around it.
	markup string
	class  class
	limits bool
	width  int // roughly, in characters
}

const gap = "\x00"

// style is what a group passes on to the groups within it.
type style struct {
	font            *alphabet
	display, script bool
}

type parser struct {
	stream
	style
	depth int
}

var rowEnds = []string{"", "}", "&", `\\`, `\right`, `\end`}

// row parses atoms up to the end of their group, or the token stop.
func (p *parser) row(stop ...string) (atoms []atom) {
	defer func(outer style) { p.style = outer }(p.style)
	for !slices.Contains(rowEnds, p.peek()) && !slices.Contains(stop, p.peek()) {
		if font := switches[p.peek()]; font != nil {
			p.take()
			p.font = font
			continue
		}
		if infix := p.peek(); infix == `\over` || infix == `\choose` {
			p.take()
			top, bottom := p.group(atoms), p.group(p.row(`\over`, `\choose`))
			if infix == `\over` {
				return []atom{top.within("mfrac", bottom.markup)}
			}
			return []atom{binomial(top, bottom)}
		}
		atoms = append(atoms, p.scripted(p.nucleus(true)))
	}
	return atoms
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		refuse("%s is missing", token)
	}
}

// group joins atoms into one.
func (p *parser) group(atoms []atom) atom {
	joined := atom{class: ordinary}
	var markup strings.Builder
	for _, a := range spaced(atoms, p.script || len(atoms) == 1) {
		markup.WriteString(a.markup)
		joined.width += a.width
	}
	if joined.markup = markup.String(); len(atoms) != 1 {
		joined.markup = element("mrow", joined.markup)
	}
	return joined
}

// argument parses a group or a single token, in a style that change sets.
func (p *parser) argument(change ...func(*style)) atom {
	defer func(outer style) { p.style = outer }(p.style)
	for _, c := range change {
		c(&p.style)
	}
	if slices.Contains(rowEnds, p.peek()) {
		refuse("%s is missing", "an argument")
	}
	return p.group([]atom{p.nucleus(false)})
}

func inScript(s *style) { s.script, s.display = true, false }

// nucleus parses an atom without its scripts. If whole, a run of digits or of upright letters is one atom.
func (p *parser) nucleus(whole bool) atom {
	if p.depth++; p.depth > maxDepth {
		refuse("it nests more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	if p.peek() == "^" || p.peek() == "_" {
		return p.group(nil)
	}
	token := p.take()
	first, _ := utf8.DecodeRuneInString(token)
	if s, known := symbols[token]; known {
		return p.symbol(s)
	}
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
		for whole && len(p.tokens) > 0 && (isDigit(p.tokens[0]) || p.tokens[0] == "." && len(p.tokens) > 1 && isDigit(p.tokens[1])) {
			token += p.take()
		}
		return atom{markup: element("mn", p.font.spell(token)), class: ordinary, width: len(token)}
	case unicode.IsControl(first) || token == "#" || token == "$":
		refuse("%q is out of place", token)
	}
	for whole && p.font == upright && isLetter(first) && len(p.tokens) > 0 && leadingLetters(p.tokens[0]) != "" {
		token += p.take()
	}
	return p.symbol(symbol{text: token, class: ordinary})
}

func isDigit(token string) bool { return len(token) == 1 && '0' <= token[0] && token[0] <= '9' }

func (p *parser) symbol(s symbol) atom {
	a := atom{class: s.class, limits: s.limits && p.display, width: utf8.RuneCountInString(s.text)}
	first, _ := utf8.DecodeRuneInString(s.text)
	switch text := html.EscapeString(s.text); {
	case s.class == function:
		a.markup = element("mi", text)
	case s.class == large:
		a.markup = element(`mo movablelimits="false"`+gap, text)
	case s.class != ordinary || s.text == "|" || s.text == "‖":
		a.markup = element(`mo stretchy="false"`+gap, text)
	case a.width > 1 || p.font != upright && unicode.IsLetter(first) && (!unicode.Is(unicode.Greek, first) || !unicode.IsUpper(first)):
		a.markup = element("mi", html.EscapeString(p.font.spell(s.text)))
	default:
		a.markup = element(`mi mathvariant="normal"`, html.EscapeString(p.font.spell(s.text)))
	}
	return a
}

// scripted adds the primes and scripts that follow.
func (p *parser) scripted(base atom) atom {
	var below, above atom
	for {
		switch {
		case p.accept(`\limits`):
			base.limits = true
		case p.accept(`\nolimits`):
			base.limits = false
		case base.class == ordinary && above.class == none && p.peek() == "'": // the font's prime is raised already
			base = p.group([]atom{base, p.nucleus(false)})
		case below.class == none && p.accept("_"):
			below = p.argument(inScript)
		case above.class == none && p.accept("^"):
			above = p.argument(inScript)
		case p.peek() == "_" || p.peek() == "^":
			refuse("%s comes twice", p.peek())
		default:
			return attach(base, below, above)
		}
	}
}

func attach(base, below, above atom) atom {
	tags := [3]string{"msub", "msup", "msubsup"}
	if base.limits {
		tags = [3]string{"munder", "mover", "munderover"}
	}
	tag := tags[2]
	switch {
	case below.class == none && above.class == none:
		return base
	case above.class == none:
		tag = tags[0]
	case below.class == none:
		tag = tags[1]
	}
	base.markup, base.width = element(tag, base.markup+below.markup+above.markup), base.width+max(below.width, above.width)
	return base
}

// element wraps content in a tag, which may have attributes.
func element(tag, content string) string {
	name, _, _ := strings.Cut(tag, " ")
	return "<" + tag + ">" + content + "</" + name + ">"
}

func space(ems string) string { return element(`mspace width="`+ems+`em"`, "") }

// spaced sets the space around each atom by TeX's rules. Browsers' own rules
// vary, take a sign for a difference, and leave scripts as loose as the rest.
func spaced(atoms []atom, tight bool) []atom {
	const thin = "0.167"
	before := none
	for i := range atoms {
		a, left, right := &atoms[i], "0", "0"
		operand := before == ordinary || before == closing
		if a.class == binary && (!operand || i == len(atoms)-1) {
			a.class = ordinary
		}
		switch {
		case tight:
		case a.class == binary:
			left, right = "0.222", "0.222"
		case a.class == relation:
			left, right = "0.278", "0.278"
			if before == relation { // as in :=
				left, atoms[i-1].markup = "0", strings.Replace(atoms[i-1].markup, `rspace="0.278em"`, `rspace="0"`, 1)
			}
		case a.class == punctuation:
			right = thin
		}
		a.markup = strings.Replace(a.markup, gap, strings.ReplaceAll(` lspace="`+left+`em" rspace="`+right+`em"`, `"0em"`, `"0"`), 1)
		named := a.class == function || a.class == large
		if operand && named || (before == function || before == large) && (named || a.class == ordinary) {
			a.markup = space(thin) + a.markup
		}
		if a.class != blank {
			before = a.class
		}
	}
	return atoms
}

// pieces joins atoms into the parts between which a line may break.
func pieces(atoms []atom) (parts []string) {
	rest := 0
	for _, a := range atoms {
		rest += a.width
	}
	long, width, open := rest > unbrokenWidth, 0, 0
	var part strings.Builder
	for i, a := range atoms {
		part.WriteString(a.markup)
		width, rest = width+a.width, rest-a.width
		switch a.class {
		case opening:
			open++
		case closing:
			open--
		default:
		}
		breaks := a.class == binary || a.class == relation && open <= 0 || a.class == punctuation ||
			a.class == blank && i > 0 && (atoms[i-1].class == punctuation || width > 2*pieceWidth)
		if long && breaks && width >= pieceWidth && rest >= pieceWidth && atoms[i+1].class != relation && atoms[i+1].class != blank {
			parts, width = append(parts, part.String()), 0
			part.Reset()
		}
	}
	return append(parts, part.String())
}

// isUnwritable reports whether XML has no place for r.
func isUnwritable(r rune) bool {
	return unicode.IsControl(r) && !unicode.IsSpace(r) || unicode.Is(unicode.Noncharacter_Code_Point, r)
}
