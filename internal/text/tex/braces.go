package tex

import (
	"regexp"
	"strings"
)

// needsBraces reports whether LaTeX would not take the tokens of an argument as one, as they stand.
// A lone symbol may need them too, for many are macros of several tokens, as \max and \dots are.
func needsBraces(argument []string) bool {
	if len(argument) == 0 || argument[0] == "{" {
		return false
	}
	if len(argument) > 1 {
		return true
	}

	token := argument[0]
	s, isSymbol := symbols[token]
	if !isSymbol {
		return strings.HasPrefix(token, `\`)
	}
	isKeystroke := len(token) == 1
	return !isKeystroke && !plainScript.MatchString(s.text)
}

// plainScript matches the symbols that people write as a script without braces, and that LaTeX takes so.
var plainScript = regexp.MustCompile(`^[\p{Greek}∞′⊤∗⋆]$`)

// braceArguments puts braces around each argument that needs them: \mathbf\hat x becomes \mathbf{\hat x}.
//
// That is what its author means, and how the parser reads it. But LaTeX would give \mathbf the one token \hat, and then
// stop with an error, or set \mathbf\mathcal X in neither font.
//
// It fails if the parser refuses the formula.
func braceArguments(source string) (braced string, err error) {
	defer catchRefusal(&err)

	// The parser may read a part twice, so the tokens must stay as they are until it has finished. Until then,
	// lastOf points from the first token of each such argument to its last.
	tokens := tokenize(source)
	lastOf := map[*string]*string{}
	p := &parser{stream: stream{tokens}}
	p.onBareArgument = func(argument []string) { lastOf[&argument[0]] = &argument[len(argument)-1] }
	p.formula()

	for first, last := range lastOf {
		*first = "{" + *first
		*last += "}"
	}
	return strings.Join(tokens, ""), nil
}
