package tex

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// MathML converts TeX, as Portable has written it, to one or more math elements, between which a line may break.
// For example, x^2 gives <math><msup><mi>x</mi><mn>2</mn></msup></math>. display sets it as on a line of its own.
//
// The error names what it does not know. A few elements have a class for the page's style: see Classes.
func MathML(source string, display bool) (markup string, err error) {
	defer catchRefusal(&err)
	if i := strings.IndexFunc(source, isUnwritable); i >= 0 {
		refuse("%.1q is not a printable character", source[i:])
	}

	p := &parser{stream: stream{tokenize(source)}}
	asksForDisplay := p.accept(`\displaystyle`)
	p.display = display || asksForDisplay
	atoms := p.formula()

	start := "<math>"
	if p.display {
		start = `<math displaystyle="true">`
	}
	parts := breakableParts(spaced(atoms, false))
	return start + strings.Join(parts, "</math><wbr>"+start) + "</math>", nil
}

// formula parses all the tokens. Several lines without an environment are read as if they had one.
func (p *parser) formula() []atom {
	allTokens := p.tokens
	atoms := p.row()
	if p.peek() == `\\` || p.peek() == "&" {
		lines := environments["gathered"]
		if slices.Contains(allTokens, "&") {
			lines = environments["aligned"]
		}
		p.tokens = allTokens
		atoms = []atom{p.table(lines)}
	}
	p.expectEnd()
	return atoms
}

// refusal is the reason why the parser gives up. It travels to MathML as a panic, which spares each of the parser's
// many small functions a test for an error.
type refusal string

func refuse[T string | int](format string, what T) {
	panic(refusal(fmt.Sprintf(format, what)))
}

// catchRefusal is deferred, and turns a refusal into an error.
func catchRefusal(err *error) {
	switch recovered := recover().(type) {
	case nil:
	case refusal:
		*err = errors.New(string(recovered))
	default:
		panic(recovered)
	}
}

// isUnwritable reports whether XML has no place for r.
func isUnwritable(r rune) bool {
	isControl := unicode.IsControl(r) && !unicode.IsSpace(r)
	return isControl || unicode.Is(unicode.Noncharacter_Code_Point, r)
}

// element wraps content in a tag, which may have attributes.
func element(tag, content string) string {
	name, _, _ := strings.Cut(tag, " ")
	return "<" + tag + ">" + content + "</" + name + ">"
}
