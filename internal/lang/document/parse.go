package document

import (
	"errors"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file decodes a TOML file. The decoder stops at its first error. So that one run can report them all, the faulty
// line is blanked, and the file is decoded again.

const (
	// maxNesting bounds brackets and dotted keys. The decoder's memory grows with the square of the depth, so the check
	// comes first.
	maxNesting = 16
	maxKeys    = 10_000
	maxTokens  = 250_000

	// A file is decoded at most maxAttempts times, and not again once that has taken attemptBytes in all.
	maxAttempts  = 50
	attemptBytes = 1 << 20
)

// Parse reads a TOML file and returns its top-level table. It logs each faulty line, and goes on with an empty text as
// its value; what later goes wrong on that line is not logged. The table is nil if the file's structure is in doubt.
func Parse(file *source.File, log *source.Log) *Value {
	problem := wrongFile(file)
	if problem != nil {
		log.Add(problem)
		return nil
	}

	text := file.Text
	hasAllKeys := true
	for budget := attemptBytes; budget > 0; budget -= max(len(text), attemptBytes/maxAttempts) {
		tokens := tokenize(text)
		if log.Add(checkLimits(file, tokens)) {
			return nil
		}
		var decoded map[string]any
		standard := standardize(tokens)
		_, err := toml.Decode(standard.text, &decoded)
		if err == nil && hasAllKeys {
			root, err := locate(file, text, tokens, decoded)
			log.Add(err)
			return root
		}
		fault, isSyntax := errors.AsType[toml.ParseError](err)
		if !isSyntax {
			log.Add(err)
			return nil
		}

		at := file.At(standard.origin(fault.Position.Start))
		log.Add(syntaxProblem(at, fault.Message))
		if isRepeatedKey(fault.Message) || !isOnOneLine(text, tokens, at.Offset) {
			return nil
		}
		blanked, keptKey := blankLine(text, at.Offset)
		if blanked == text {
			return nil
		}
		log.Mute(at)
		text = blanked
		hasAllKeys = hasAllKeys && keptKey
	}
	return nil
}

// isOnOneLine reports whether the statement at an offset starts and ends on its line, so that its fault cannot reach
// further.
func isOnOneLine(text string, tokens []token, offset int) bool {
	start, line := source.LineAt(text, offset)
	depth := 0
	for _, t := range tokens {
		if t.offset >= start+len(line) {
			break
		}
		depth += t.nesting()
		startsInBrackets := t.offset == start-1 && depth != 0 // that token is the end of the line before
		// A curly quote may be meant to close the text.
		unclosed := t.offset >= start && t.quoted() && !t.closed() && !strings.ContainsAny(line, curlyQuotes)
		textOfSeveralLines := t.quoted() && t.end() > start && strings.Contains(t.text, "\n")
		if startsInBrackets || unclosed || textOfSeveralLines {
			return false
		}
	}
	return depth == 0
}

// blankLine puts spaces for the line at an offset, so that every other offset stays. If the fault lies in a value, the
// line becomes key = "". keptKey says that it has, or that the line seems to have no key to lose.
func blankLine(text string, offset int) (blanked string, keptKey bool) {
	const emptyText = `""`
	start, line := source.LineAt(text, offset)
	key := assignment.FindString(line)
	faultIsInValue := key != "" && offset >= start+len(key)

	kept := ""
	if faultIsInValue && len(line) >= len(key)+len(emptyText) {
		kept = key + emptyText
	}
	blanked = text[:start] + kept + strings.Repeat(" ", len(line)-len(kept)) + text[start+len(line):]
	return blanked, kept != "" || !strings.ContainsAny(line, "=[:~<")
}

// checkLimits refuses a file that would take the decoder too long, or too much memory.
func checkLimits(file *source.File, tokens []token) error {
	depth := 0 // of brackets
	dots := 0  // in the current key
	keys := 0
	for i, t := range tokens {
		depth += t.nesting()
		switch {
		case t.nesting() != 0:
		case t.isPunctuation():
			dots = 0
		case !t.quoted():
			dots += strings.Count(t.text, ".")
		}
		startsLine := i == 0 || tokens[i-1].text == "\n"
		opensHeader := t.text == "[" && startsLine && depth == 1
		if t.text == "=" || opensHeader {
			keys++
		}

		at := file.At(t.offset)
		switch {
		case depth > maxNesting || dots > maxNesting:
			return source.Errorf(at, "lists, tables or dotted keys nest deeper than the limit of %d", maxNesting).
				Fix("look for a bracket or a quote that is not closed")
		case keys > maxKeys:
			return source.Errorf(at, "the file has more keys and tables than the limit of %d", maxKeys).
				Fix("put like values in a vector, or split the file")
		case i == maxTokens:
			return source.Errorf(at, "the file has more words and signs than the limit of %d", maxTokens).
				Fix("read long lists from a CSV file")
		}
	}
	return nil
}
