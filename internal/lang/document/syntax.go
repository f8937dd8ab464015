package document

import (
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file words the decoder's errors for people who have never heard of TOML.

const curlyQuotes = "“”‘’„‚«»″´"

var (
	assignment   = regexp.MustCompile(`^[\s\pZ]*([\pL\w.-]+|"[^"]*")[\s\pZ]*=[\s\pZ]*`)
	otherSign    = regexp.MustCompile(`^\s*([\pL\w]+)\s*(:=?|<-|~|∼|＝)\s*(.*)`)
	spacedKey    = regexp.MustCompile(`^\s*(\w+(?: +\w+)+)\s*=`)
	function     = regexp.MustCompile(`^\s*([\pL\w]+)\(([^()]*)\)\s*=\s*"?([^"]*)`)
	thousands    = regexp.MustCompile(`^\d{1,3}([,'\pZ]\d{3})+$`)
	decimal      = regexp.MustCompile(`^-?\d+,\d+$`)
	zeros        = regexp.MustCompile(`(^|[^\d.])0\d`)
	soundEscapes = regexp.MustCompile(`^(?:[^\\]|\\(?:[btnfre"\\]|[ \t]*\n|x[[:xdigit:]]{2}|u[[:xdigit:]]{4}|U[[:xdigit:]]{8}))*`)
	drive        = regexp.MustCompile(`(?i)csv\s*=\s*"`)
)

// wrongFile recognizes a file that is not plain text of this kind at all.
func wrongFile(file *source.File) *source.Problem {
	start := strings.TrimSpace(file.Text[:min(len(file.Text), 200)])
	switch {
	case strings.HasPrefix(start, `{\rtf`), strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "%PDF"), strings.Contains(start, "\x00"):
		return source.Errorf(file.At(0), "this is not a plain text file").Fix("write the experiment in a text editor, and save it as plain text in UTF-8")
	case strings.HasPrefix(start, "{"):
		return source.Errorf(file.At(0), "this looks like JSON, and an experiment is TOML").Fix("mcrun new writes a file to start from")
	}
	return nil
}

func syntaxProblem(at source.Pos, message string) *source.Problem {
	escapes := strings.Contains(message, "escape") || strings.Contains(message, "hexadecimal")
	if rest := at.File.Text[at.Offset:]; escapes { // the decoder points at the start of the text
		if sound := soundEscapes.FindString(rest); strings.HasPrefix(rest[len(sound):], `\`) {
			at = at.File.At(at.Offset + len(sound))
		}
	}
	_, _, line := at.Locate()
	line = line[:min(len(line), 2000)]
	problem := func(what string) *source.Problem { return source.Errorf(at, "%s", what) }
	trimmed := strings.TrimSpace(line)
	switch {
	case strings.Contains(message, "already"):
		return problem("invalid TOML: " + message).Fix("give each key and table once; methods take double brackets, as in [[method]]")
	case escapes && drive.MatchString(line):
		return problem(`in double quotes, \ starts an escape`).Fix(`write the path with /, or put it in single quotes: 'C:\data\y.csv'`)
	case escapes:
		return problem(`in double quotes, \ starts an escape, and this is not one`).Fix(`put text with backslashes in single quotes: '$\sigma$', or '''…''' for several lines`)
	case strings.HasPrefix(trimmed, "```") || strings.HasPrefix(trimmed, "~~~"):
		return problem("this line is Markdown, copied along with the experiment").Fix("delete it")
	case strings.HasPrefix(trimmed, "//") || strings.HasPrefix(trimmed, ";") || strings.HasPrefix(trimmed, "%") || strings.HasPrefix(trimmed, "--"):
		return problem("this is not how a comment starts").Fix("start it with #")
	case hasCurlyDelimiter(line):
		return problem("text must stand in straight quotes").Fix(`replace the curly quotes with straight ones (")`)
	case strings.Contains(message, "cannot contain newlines"):
		return problem("this text has no closing quote on its line").Fix(`add one; text of several lines stands between ''' and '''`)
	case assignment.MatchString(line):
		if p := valueProblem(at, line); p != nil {
			return p
		}
	case otherSign.MatchString(line):
		parts := otherSign.FindStringSubmatch(line)
		return problem("a key and its value are joined by =").Fix("write %s = %s", parts[1], quoted(parts[3]))
	case spacedKey.MatchString(line):
		return problem("a key is one word").Fix("write %s", strings.Join(strings.Fields(spacedKey.FindStringSubmatch(line)[1]), "_"))
	case function.MatchString(line):
		parts := function.FindStringSubmatch(line)
		return problem("a key cannot have arguments").Fix(`define the function under [let] as %s = "(%s) -> %s"`, parts[1], parts[2], strings.TrimSpace(parts[3]))
	}
	return problem("invalid TOML: " + message).Fix(`each line is key = value, with formulas and other text in quotes: x = "normal(0, 1)"`)
}

// hasCurlyDelimiter reports whether a curly quote stands outside straight ones, or closes what a straight one has opened.
func hasCurlyDelimiter(line string) bool {
	for _, t := range tokenize(line) {
		if !t.closed() && strings.ContainsAny(t.text, curlyQuotes) {
			return true
		}
	}
	return false
}

func quoted(value string) string {
	if value = strings.TrimSpace(value); strings.ContainsAny(value, `"'`) || looseNumber.MatchString(value) {
		return value
	}
	return `"` + value + `"`
}

// valueProblem explains what stands after key =, or returns nil.
func valueProblem(at source.Pos, line string) *source.Problem {
	parts := assignment.FindStringSubmatch(line)
	key := parts[1]
	value, _, _ := strings.Cut(line[len(parts[0]):], "#")
	switch value = strings.TrimSpace(value); {
	case value == "":
		return source.Errorf(at, "%s has no value", key).Fix("put it on this line, after the =")
	case thousands.MatchString(value) && !strings.HasPrefix(value, "0"):
		return source.Errorf(at, "the digits of a number cannot be grouped").Fix("write %s = %s", key, regexp.MustCompile(`\D`).ReplaceAllString(value, ""))
	case decimal.MatchString(value):
		return source.Errorf(at, "decimals take a point, not a comma").Fix("write %s = %s", key, strings.Replace(value, ",", ".", 1))
	case strings.HasSuffix(value, "%") && looseNumber.MatchString(strings.TrimSpace(value[:len(value)-1])):
		return source.Errorf(at, "a share is a fraction, not a percentage").Fix("write 0.95 for 95%%")
	case strings.Trim(value, "0123456789.,[] -") == "" && zeros.MatchString(value):
		return source.Errorf(at, "a number cannot start with 0").Fix("remove the leading zeros, any commas between thousands, and write decimals with a point")
	case strings.HasPrefix(value, "(") && strings.HasSuffix(value, ")") && strings.Count(value, "(") == 1 && strings.Contains(value, ","):
		return source.Errorf(at, "a list stands in square brackets").Fix("write %s = [%s]", key, value[1:len(value)-1])
	case !strings.ContainsAny(value, `"'{`) && !strings.HasPrefix(value, "["):
		return source.Errorf(at, "a formula, like any text, must stand in quotes").Fix("write %s = %.200s", key, quoted(value))
	case !strings.ContainsAny(value, `"'{`) && strings.HasSuffix(value, "]") && strings.Count(value, "[") == strings.Count(value, "]"):
		return source.Errorf(at, "in a list, formulas and other text must stand in quotes").Fix(`write them as in ["1/3", "sobol"], and part the items with commas`)
	case strings.HasPrefix(value, "'") && strings.Count(value, "'") > 2 && !strings.HasPrefix(value, "'''"):
		return source.Errorf(at, "an apostrophe ends the text in single quotes").Fix("put the text between ''' and '''")
	case strings.HasPrefix(value, `"`) && strings.Count(value, `",`) > 0 && strings.HasSuffix(value, `"`):
		return source.Errorf(at, "a list stands in square brackets").Fix("write %s = [%.200s]", key, value)
	}
	return nil
}
