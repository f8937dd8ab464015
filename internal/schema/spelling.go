package schema

import "strings"

// This file writes regular expressions that match every spelling of a word that mcrun accepts. They mirror
// setting.Canonical: any letter case, a dash, an underscore or a space between parts, and -ise for -ize.

// oneWordPattern matches a string that is one of the words.
func oneWordPattern(words []string) string {
	return "^" + anyWord(words) + "$"
}

// joinedWordsPattern matches a string of one or more of the words, joined by +, as in "importance+sobol".
func joinedWordsPattern(words []string) string {
	word := anyWord(words)
	return "^" + word + `(\+` + word + ")*$"
}

// anyWord matches any of the words, with any spaces around it.
func anyWord(words []string) string {
	patterns := make([]string, len(words))
	for i, word := range words {
		patterns[i] = spellingsOf(word)
	}
	return " *(" + strings.Join(patterns, "|") + ") *"
}

// spellingsOf turns "lhs" into "[lL][hH][sS]", because a schema's patterns have no flag to ignore case.
func spellingsOf(word string) string {
	var pattern strings.Builder
	for i, letter := range word {
		switch {
		case letter == '-' || letter == '_':
			pattern.WriteString("[-_ –]")
		case letter == 'z' && strings.HasSuffix(word[:i], "normali"):
			pattern.WriteString("[sSzZ]")
		default:
			pattern.WriteString("[" + string(letter) + strings.ToUpper(string(letter)) + "]")
		}
	}
	return pattern.String()
}
