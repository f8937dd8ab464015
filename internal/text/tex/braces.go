package tex

import "strings"

// braceArguments puts braces around each argument that is itself a command with arguments: \mathbf\hat x becomes
// \mathbf{\hat x}.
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
