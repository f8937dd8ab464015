package tex

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Macros are the commands that an author has defined. The zero value has none.
type Macros struct {
	defined map[string]macro
	// spent counts the tokens of all expansions.
	spent int
}

type macro struct {
	arguments int
	// optional says that the first argument stands in square brackets, and is fallback without them.
	optional bool
	fallback []string
	body     []string
}

// The bounds on expansions, of one formula and of all, stop a macro that uses itself.
const (
	maxExpansion     = 10_000
	maxAllExpansions = 2_000_000
)

// definition matches the head of one, as in \newcommand{\f}[2][0]{, up to the brace that opens its body.
var definition = regexp.MustCompile(
	`^\\((?:re)?newcommand\*?|providecommand\*?|DeclareMathOperator\*?|def)` + // the command
		`\s*\{?\s*(\\[A-Za-z]+)\s*\}?` + // the name that it defines
		`\s*(?:\[(\d)\]\s*(\[[^\]]*\])?` + // the count of arguments, and the first one's default,
		`|((?:#\d)*))` + // or else \def's #1#2
		`\s*\{`)

// Define takes in the definition that starts the text, as in \newcommand{\E}{\mathbb{E}}, and returns its length.
// That is 0 if none does.
func (m *Macros) Define(text string) int {
	text = text[:min(len(text), maxSpan)]
	match := definition.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	bodyLength := GroupEnd(text[len(match[0]):], '{', '}')
	if bodyLength < 0 {
		return 0
	}
	command := match[1]
	name := match[2]
	count := match[3]
	fallback := match[4]
	parameters := match[5]

	body := text[len(match[0]):][:bodyLength]
	operator, isOperator := strings.CutPrefix(command, "DeclareMathOperator")
	if isOperator { // with a star, its limits go below it
		body = `\operatorname` + operator + "{" + body + "}"
	}
	own := macro{body: tokenize(body), arguments: strings.Count(parameters, "#"), optional: fallback != ""}
	if count != "" {
		own.arguments, _ = strconv.Atoi(count) // it is one digit
	}
	if own.optional {
		own.fallback = tokenize(fallback[1 : len(fallback)-1])
	}
	if m.defined == nil {
		m.defined = map[string]macro{}
	}
	m.defined[name] = own
	return len(match[0]) + bodyLength + len("}")
}

// GroupEnd returns the offset of the bracket that closes the group in which the text starts, or -1.
// Groups nest, and a bracket after a backslash does not count.
func GroupEnd[Text string | []byte](text Text, opening, closing byte) int {
	depth := 1
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case opening:
			depth++
		case closing:
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return -1
}

// DefineAll takes in the definitions anywhere in a text, and returns the rest of it.
func (m *Macros) DefineAll(text string) string {
	var rest strings.Builder
	for text != "" {
		length := 0
		if text[0] == '\\' {
			length = m.Define(text)
		}
		if length == 0 {
			rest.WriteByte(text[0])
			length = 1
		}
		text = text[length:]
	}
	return rest.String()
}

// Expand takes in the definitions in a formula, and returns the rest with all macros replaced. If that does not end,
// they stay.
func (m *Macros) Expand(formula string) string {
	formula = m.DefineAll(formula)
	if m.defined == nil {
		return formula
	}
	var out writer
	limit := min(m.spent+maxExpansion, maxAllExpansions)
	s := stream{tokenize(formula)}
	for len(s.tokens) > 0 {
		token := s.tokens[0]
		s.tokens = s.tokens[1:]
		own, isMacro := m.defined[token]
		if !isMacro {
			out.put(token)
			continue
		}
		expansion := own.apply(&s)
		m.spent += 1 + len(expansion)
		if m.spent > limit {
			return formula
		}
		s.tokens = slices.Concat(expansion, s.tokens)
	}
	return out.String()
}

// apply takes the arguments from the stream, and returns the body with them in place of #1, #2 and so on.
func (own macro) apply(s *stream) (expansion []string) {
	var arguments [][]string
	if own.optional {
		arguments = append(arguments, s.optional(own.fallback))
	}
	for len(arguments) < own.arguments {
		argument, _ := s.braced()
		if len(argument) == 1 && argument[0] == "" { // the formula has ended
			argument = nil
		}
		arguments = append(arguments, argument)
	}

	for i := 0; i < len(own.body) && len(expansion) <= maxExpansion; i++ {
		number := 0
		if own.body[i] == "#" && i+1 < len(own.body) {
			number, _ = strconv.Atoi(own.body[i+1]) // 0 if it is no digit
		}
		if number < 1 || number > len(arguments) {
			expansion = append(expansion, own.body[i])
			continue
		}
		expansion = append(expansion, arguments[number-1]...)
		i++
	}
	return expansion
}

// optional takes an argument in square brackets, or returns fallback if there is none.
func (s *stream) optional(fallback []string) []string {
	end := slices.Index(s.tokens, "]")
	if end < 0 || s.tokens[0] != "[" {
		return fallback
	}
	argument := s.tokens[1:end]
	s.tokens = s.tokens[end+1:]
	return argument
}
