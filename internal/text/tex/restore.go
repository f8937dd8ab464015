package tex

import "strings"

// escapeLetters has the letter of the TOML escape that gives each control character.
var escapeLetters = map[byte]string{'\b': "b", '\f': "f", '\x1b': "e", '\t': "t", '\r': "r", '\n': "n"}

// maxCommandLength bounds the search for the end of a command's name.
const maxCommandLength = 30

// Restore mends TeX that was written between double quotes, where TOML reads the \b of \beta as a backspace,
// and likewise \f, \e, \t, \r and \n. escapes holds the offsets of the characters that were written as such escapes.
func Restore(text string, escapes []int) string {
	var out strings.Builder
	var context mathsContext
	copied := 0 // the length of the text that is dealt with
	for _, at := range escapes {
		before := text[copied:at]
		out.WriteString(before)
		context.pass(before)

		control := text[at]
		after := text[at+1:]
		escape := `\` + escapeLetters[control]
		command := escape + leadingLetters(after[:min(len(after), maxCommandLength)])
		if context.meansControl(control, command, after) {
			copied = at // it is copied with the text that follows
			continue
		}

		out.WriteString(escape)
		copied = at + 1
		if command == `\begin` || command == `\end` {
			context.inEnvironment = command == `\begin`
		}
	}
	return out.String() + text[copied:]
}

// mathsContext says what kind of maths, if any, a place in a text is in.
type mathsContext struct {
	inline        bool // after a $ that is not yet closed
	displayed     bool // after a $$ that is not yet closed
	justAfterSign bool // directly after a $$
	inEnvironment bool
}

// pass moves the place to the end of some more text.
func (c *mathsContext) pass(text string) {
	c.justAfterSign = strings.HasSuffix(text, "$$")
	unescaped := strings.ReplaceAll(text, `\$`, "")
	if strings.Count(unescaped, "$$")%2 == 1 {
		c.displayed = !c.displayed
	}
	if strings.Count(unescaped, "$")%2 == 1 {
		c.inline = !c.inline
	}
}

// meansControl guesses whether the author meant a control character, and not the command that its escape would start.
// No one means a backspace. A line end or a tab may be meant, above all outside maths.
func (c *mathsContext) meansControl(control byte, command, after string) bool {
	if control != '\n' && control != '\t' && control != '\r' {
		return false
	}
	lettersAfter := len(command) - len(`\n`)
	if lettersAfter == 0 {
		return true
	}

	after = after[:min(len(after), maxSpan)]
	switch {
	case c.displayed || c.inEnvironment:
		// "$$\ne^x" is more likely a line that starts with e than a formula that starts with \ne.
		startsWithLetter := c.justAfterSign && lettersAfter == 1
		return control == '\n' && (!IsCommand(command) || startsWithLetter)
	case c.inline:
		// Without a closing sign on the line, the opening one was a price's.
		line, _, _ := strings.Cut(after, "\n")
		return !IsCommand(command) && !strings.Contains(line, "$")
	default:
		hasArgument := strings.HasPrefix(after[lettersAfter:], "{")
		return control == '\n' || !IsCommand(command) || !hasArgument
	}
}
