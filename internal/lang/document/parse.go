package document

import (
	"errors"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

const (
	// maxNesting bounds brackets and dotted keys. The decoder's memory grows with the square of the depth, so the check comes first.
	maxNesting = 16
	maxKeys    = 10_000
	maxTokens  = 250_000
	// repairBudget bounds the bytes that are decoded again in order to find a file's further errors.
	repairBudget = 1 << 20
)

// Parse reads a TOML file and returns its top-level table. It logs each faulty line, and goes on with an empty text as
// its value; what later goes wrong on that line is not logged. The table is nil if the file's structure is in doubt.
func Parse(file *source.File, log *source.Log) *Value {
	if problem := wrongFile(file); problem != nil {
		log.Add(problem)
		return nil
	}
	text, whole := file.Text, true
	for budget := repairBudget; budget > 0; budget -= max(len(text), repairBudget/50) {
		tokens := tokenize(text)
		if log.Add(checkLimits(file, tokens)) {
			return nil
		}
		var decoded map[string]any
		copied := standardize(tokens)
		_, err := toml.Decode(copied.text, &decoded)
		if err == nil && whole {
			root, err := locate(file, text, tokens, decoded)
			log.Add(err)
			return root
		}
		fault, ok := errors.AsType[toml.ParseError](err)
		if !ok {
			log.Add(err)
			return nil
		}
		at := file.At(copied.origin(fault.Position.Start))
		log.Add(syntaxProblem(at, fault.Message))
		repaired, keyed := repair(text, tokens, at.Offset)
		if repaired == "" || repaired == text || strings.Contains(fault.Message, "already") {
			return nil
		}
		log.Mute(at)
		text, whole = repaired, whole && keyed
	}
	return nil
}

// repair blanks the statement at an offset, if it is on one line, and keeps every other offset. keyed says that
// it could keep the key, or that the line has none. It returns "" if the fault may reach beyond the line.
func repair(text string, tokens []token, offset int) (repaired string, keyed bool) {
	start, line := source.LineAt(text, offset)
	depth := 0
	for _, t := range tokens {
		if t.offset >= start+len(line) {
			break
		}
		depth += strings.Count("[{", t.text) - strings.Count("]}", t.text)
		unclosed := t.offset >= start && t.quoted() && !t.closed() && !strings.ContainsAny(line, curlyQuotes)
		if t.offset == start-1 && depth != 0 || unclosed || t.quoted() && t.offset+len(t.text) > start && strings.Contains(t.text, "\n") {
			return "", false
		}
	}
	if depth != 0 {
		return "", false
	}
	kept := assignment.FindString(line)
	if keyed = kept != "" && len(line) >= len(kept)+2 && offset >= start+len(kept); keyed {
		kept += `""`
	} else {
		kept, keyed = "", !strings.ContainsAny(line, "=[:~<")
	}
	return text[:start] + kept + strings.Repeat(" ", len(line)-len(kept)) + text[start+len(line):], keyed
}

func checkLimits(file *source.File, tokens []token) error {
	depth, dots, keys := 0, 0, 0
	for i, t := range tokens {
		switch {
		case t.text == "[" || t.text == "{":
			depth++
		case t.text == "]" || t.text == "}":
			depth--
		case strings.Contains(punctuation, t.text):
			dots = 0
		case !t.quoted():
			dots += strings.Count(t.text, ".")
		}
		if t.text == "=" || t.text == "[" && (i == 0 || tokens[i-1].text == "\n") && depth == 1 {
			keys++
		}
		switch at := file.At(t.offset); {
		case depth > maxNesting || dots > maxNesting:
			return source.Errorf(at, "lists, tables or dotted keys nest deeper than the limit of %d", maxNesting).Fix("look for a bracket or a quote that is not closed")
		case keys > maxKeys:
			return source.Errorf(at, "the file has more keys and tables than the limit of %d", maxKeys).Fix("put like values in a vector, or split the file")
		case i == maxTokens:
			return source.Errorf(at, "the file has more words and signs than the limit of %d", maxTokens).Fix("read long lists from a CSV file")
		}
	}
	return nil
}

func locate(file *source.File, text string, tokens []token, decoded map[string]any) (_ *Value, err error) {
	defer source.Catch(&err)
	l := locator{file: file, text: text, tokens: tokens}
	root := l.document()
	l.fill(root, decoded)
	return root, nil
}

// fill copies the decoded scalars into the tree of places, and spells the keys that are names the one way.
func (l *locator) fill(v *Value, decoded any) {
	switch decoded := decoded.(type) {
	case map[string]any:
		l.expect(v.Kind == Table && len(v.Entries) == len(decoded), v.At)
		entries := slices.Clone(v.Entries)
		v.Entries, v.index = nil, nil
		for _, entry := range entries {
			l.fill(entry.Value, decoded[entry.Key])
			entry.Key = formula.Canonical(entry.Key)
			l.expect(v.index[entry.Key] == nil, entry.At)
			v.add(entry)
		}
	case []map[string]any:
		fillItems(l, v, decoded)
	case []any:
		fillItems(l, v, decoded)
	case string:
		v.Kind, v.Text = Text, decoded
	case int64:
		v.Kind, v.Number, v.Text = Number, float64(decoded), standardValue(v.Text)
	case float64:
		v.Kind, v.Number = Number, decoded
	case bool:
		v.Kind, v.Text = Boolean, standardValue(v.Text)
	default:
		l.expect(decoded != nil, v.At)
		v.Kind = Date
	}
}

func fillItems[Item any](l *locator, v *Value, items []Item) {
	l.expect(v.Kind == List && len(v.Items) == len(items), v.At)
	for i, item := range items {
		l.fill(v.Items[i], item)
	}
}
