package plaintext

import (
	"regexp"
	"runtime"
	"strings"
)

var (
	plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	// PowerShell takes a comma for a list, and parts a flag such as -o.x at its point.
	plainOnWindows = regexp.MustCompile(`^(--|[\w+=:./\\])[\w+=:./\\-]*$|^-\w+$`)
	// PowerShell takes typographic quotes for straight ones.
	singleQuotes = regexp.MustCompile(`['‘’‚‛]`)
)

// ShellWord quotes a word for a POSIX shell, if it needs it.
func ShellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// windowsWord uses double quotes, which cmd and PowerShell both read. What either would expand in those gets
// PowerShell's single quotes.
func windowsWord(word string) string {
	switch {
	case plainOnWindows.MatchString(word):
		return word
	case strings.ContainsAny(word, "$`\"“”„") || strings.Count(word, "%") > 1:
		return "'" + singleQuotes.ReplaceAllString(word, "$0$0") + "'"
	case strings.HasSuffix(word, `\`): // it would escape the quote; a folder is the same with a point after it
		word += "."
	}
	return `"` + word + `"`
}

// PortableWord is for a page that may be read on any system. It suits all their shells where some form does, and
// otherwise POSIX's.
func PortableWord(word string) string {
	if strings.ContainsAny(word, "$`\"“”„\\!%") {
		return ShellWord(word)
	}
	return windowsWord(word)
}

// Command returns a command line for people to copy into this system's shell.
func Command(words ...string) string { return commandOn(runtime.GOOS, words) }

var windowsCommands = map[string]string{"rm": "del", "mv": "move"}

func commandOn(system string, words []string) string {
	quote := ShellWord
	if system == "windows" {
		quote = windowsWord
		if own, differs := windowsCommands[words[0]]; differs {
			words = append([]string{own}, words[1:]...)
		}
	}
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return Lines(strings.Join(quoted, " "))
}

// Path keeps a command from taking a path for a flag.
func Path(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
