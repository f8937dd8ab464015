package document

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file words the decoder's errors for people who have never heard of TOML. It looks at the faulty line, and
// guesses what was meant. The guesses are tried in order, the most specific first.

const (
	curlyQuotes = "“”‘’„‚«»″´"
	// sniffedBytes at the start of a file show what kind it is.
	sniffedBytes = 200
	// examinedBytes of a faulty line are looked at.
	examinedBytes = 2000
)

var (
	// assignment finds `key =` at the start of a line.
	assignment = regexp.MustCompile(`^[\s\pZ]*([\pL\w.-]+|"[^"]*")[\s\pZ]*=[\s\pZ]*`)
	// otherSign finds `x <- 3`, `x: 3` or `x ~ normal()`.
	otherSign = regexp.MustCompile(`^\s*([\pL\w]+)\s*(:=?|<-|~|∼|＝)\s*(.*)`)
	// spacedKey finds `burn in =`.
	spacedKey = regexp.MustCompile(`^\s*(\w+(?: +\w+)+)\s*=`)
	// function finds `f(x) = x^2`.
	function = regexp.MustCompile(`^\s*([\pL\w]+)\(([^()]*)\)\s*=\s*"?([^"]*)`)
	// dataPath finds the start of a data file's path in double quotes.
	dataPath = regexp.MustCompile(`(?i)csv\s*=\s*"`)
	// soundEscapes matches a text as far as its first backslash that starts no escape.
	soundEscapes = regexp.MustCompile(
		`^(?:[^\\]|\\(?:[btnfre"\\]|[ \t]*\n|x[[:xdigit:]]{2}|u[[:xdigit:]]{4}|U[[:xdigit:]]{8}))*`)

	// thousands finds 10,000, decimalComma 0,5 and leadingZero 007.
	thousands    = regexp.MustCompile(`^\d{1,3}([,'\pZ]\d{3})+$`)
	decimalComma = regexp.MustCompile(`^-?\d+,\d+$`)
	leadingZero  = regexp.MustCompile(`(^|[^\d.])0\d`)
	notDigit     = regexp.MustCompile(`\D`)
)

func hasAnyPrefix(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// wrongFile recognizes a file that is not plain text of this kind at all: RTF, a Word file, a PDF or JSON.
func wrongFile(file *source.File) *source.Problem {
	start := strings.TrimSpace(file.Text[:min(len(file.Text), sniffedBytes)])
	if hasAnyPrefix(start, `{\rtf`, "PK\x03\x04", "%PDF") || strings.Contains(start, "\x00") {
		return source.Errorf(file.At(0), "this is not a plain text file").
			Fix("write the experiment in a text editor, and save it as plain text in UTF-8")
	}
	if strings.HasPrefix(start, "{") {
		return source.Errorf(file.At(0), "this looks like JSON, and an experiment is TOML").
			Fix("mcrun new writes a file to start from")
	}
	return nil
}

// isRepeatedKey reports whether a message of the decoder is about a key or a table that is given twice.
func isRepeatedKey(message string) bool { return strings.Contains(message, "already") }

// syntaxProblem words the decoder's message about a place.
func syntaxProblem(at source.Pos, message string) *source.Problem {
	isEscape := strings.Contains(message, "escape") || strings.Contains(message, "hexadecimal")
	if isEscape {
		at = faultyEscape(at)
	}
	_, _, line := at.Locate()
	line = line[:min(len(line), examinedBytes)]
	trimmed := strings.TrimSpace(line)

	switch {
	case isRepeatedKey(message):
		return source.Errorf(at, "invalid TOML: %s", message).
			Fix("give each key and table once; methods take double brackets, as in [[method]]")
	case isEscape && dataPath.MatchString(line):
		return source.Errorf(at, `in double quotes, \ starts an escape`).
			Fix(`write the path with /, or put it in single quotes: 'C:\data\y.csv'`)
	case isEscape:
		return source.Errorf(at, `in double quotes, \ starts an escape, and this is not one`).
			Fix(`put text with backslashes in single quotes: '$\sigma$', or '''…''' for several lines`)
	case hasAnyPrefix(trimmed, "```", "~~~"):
		return source.Errorf(at, "this line is Markdown, copied along with the experiment").Fix("delete it")
	case hasAnyPrefix(trimmed, "//", ";", "%", "--"):
		return source.Errorf(at, "this is not how a comment starts").Fix("start it with #")
	case hasCurlyDelimiter(line):
		return source.Errorf(at, "text must stand in straight quotes").
			Fix(`replace the curly quotes with straight ones (")`)
	case strings.Contains(message, "cannot contain newlines"):
		return source.Errorf(at, "this text has no closing quote on its line").
			Fix(`add one; text of several lines stands between ''' and '''`)
	}

	problem := statementProblem(at, line)
	if problem != nil {
		return problem
	}
	return source.Errorf(at, "invalid TOML: %s", message).
		Fix(`each line is key = value, with formulas and other text in quotes: x = "normal(0, 1)"`)
}

// faultyEscape moves from the start of a text, where the decoder points, to its first backslash that starts no escape.
func faultyEscape(at source.Pos) source.Pos {
	rest := at.File.Text[at.Offset:]
	sound := soundEscapes.FindString(rest)
	if !strings.HasPrefix(rest[len(sound):], `\`) {
		return at
	}
	return at.File.At(at.Offset + len(sound))
}

// hasCurlyDelimiter reports whether a curly quote stands outside straight ones, or closes what a straight one has
// opened.
func hasCurlyDelimiter(line string) bool {
	for _, t := range tokenize(line) {
		if !t.closed() && strings.ContainsAny(t.text, curlyQuotes) {
			return true
		}
	}
	return false
}

// statementProblem explains a line that is meant as key = value, or returns nil.
func statementProblem(at source.Pos, line string) *source.Problem {
	parts := assignment.FindStringSubmatch(line)
	if parts != nil {
		value, _, _ := strings.Cut(line[len(parts[0]):], "#")
		return valueProblem(at, parts[1], strings.TrimSpace(value))
	}
	if parts := otherSign.FindStringSubmatch(line); parts != nil {
		return source.Errorf(at, "a key and its value are joined by =").Fix("write %s = %s", parts[1], quoted(parts[3]))
	}
	if parts := spacedKey.FindStringSubmatch(line); parts != nil {
		return source.Errorf(at, "a key is one word").Fix("write %s", strings.Join(strings.Fields(parts[1]), "_"))
	}
	if parts := function.FindStringSubmatch(line); parts != nil {
		name := parts[1]
		arguments := parts[2]
		body := strings.TrimSpace(parts[3])
		return source.Errorf(at, "a key cannot have arguments").
			Fix(`define the function under [let] as %s = "(%s) -> %s"`, name, arguments, body)
	}
	return nil
}

// quoted puts a value in quotes, unless it has some or is a number.
func quoted(value string) string {
	value = strings.TrimSpace(value)
	if strings.ContainsAny(value, `"'`) || looseNumber.MatchString(value) {
		return value
	}
	return `"` + value + `"`
}

// valueProblem explains what stands after key =, or returns nil.
func valueProblem(at source.Pos, key, value string) *source.Problem {
	if value == "" {
		return source.Errorf(at, "%s has no value", key).Fix("put it on this line, after the =")
	}
	problem := numberProblem(at, key, value)
	if problem != nil {
		return problem
	}

	isTuple := isEnclosed(value, "(", ")") && strings.Count(value, "(") == 1 && strings.Contains(value, ",")
	isBare := !strings.ContainsAny(value, `"'{`)
	isWholeList := isEnclosed(value, "[", "]") && strings.Count(value, "[") == strings.Count(value, "]")
	switch {
	case isTuple:
		return source.Errorf(at, "a list stands in square brackets").Fix("write %s = [%s]", key, value[1:len(value)-1])
	case isBare && !strings.HasPrefix(value, "["):
		return source.Errorf(at, "a formula, like any text, must stand in quotes").
			Fix("write %s = %.200s", key, quoted(value))
	case isBare && isWholeList:
		return source.Errorf(at, "in a list, formulas and other text must stand in quotes").
			Fix(`write them as in ["1/3", "sobol"], and part the items with commas`)
	case strings.HasPrefix(value, "'") && strings.Count(value, "'") > 2 && !strings.HasPrefix(value, "'''"):
		return source.Errorf(at, "an apostrophe ends the text in single quotes").Fix("put the text between ''' and '''")
	case isEnclosed(value, `"`, `"`) && strings.Contains(value, `",`):
		return source.Errorf(at, "a list stands in square brackets").Fix("write %s = [%.200s]", key, value)
	}
	return nil
}

func isEnclosed(text, opening, closing string) bool {
	return strings.HasPrefix(text, opening) && strings.HasSuffix(text, closing)
}

// numberProblem explains a value that is meant as a number, or returns nil.
func numberProblem(at source.Pos, key, value string) *source.Problem {
	beforePercent, isPercentage := strings.CutSuffix(value, "%")
	onlyNumbers := strings.Trim(value, "0123456789.,[] -") == ""
	switch {
	case thousands.MatchString(value) && !strings.HasPrefix(value, "0"):
		return source.Errorf(at, "the digits of a number cannot be grouped").
			Fix("write %s = %s", key, notDigit.ReplaceAllString(value, ""))
	case decimalComma.MatchString(value):
		return source.Errorf(at, "decimals take a point, not a comma").
			Fix("write %s = %s", key, strings.Replace(value, ",", ".", 1))
	case isPercentage && looseNumber.MatchString(strings.TrimSpace(beforePercent)):
		return source.Errorf(at, "a share is a fraction, not a percentage").Fix("write 0.95 for 95%%")
	case onlyNumbers && leadingZero.MatchString(value):
		return source.Errorf(at, "a number cannot start with 0").
			Fix("remove the leading zeros, any commas between thousands, and write decimals with a point")
	}
	return nil
}
