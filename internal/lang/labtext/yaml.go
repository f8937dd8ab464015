package labtext

import (
	"iter"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file takes texts out of the front matter's YAML.

var (
	// doubleQuoted is such a value, alone on its line or after a key, with what stands before it.
	doubleQuoted = lazy.Regexp(`(?m)^([ \t]*(?:- +)?(?:[\w-]+: +)?)("(?:[^"\\]|\\(?s:.))*")`)
	// escapeOrDollar finds an escape with the letters that follow it, or a sign that opens or closes a formula.
	escapeOrDollar = lazy.Regexp(`\\(?:` + codedCharacter + `|[A-Za-z]+|(?s:.))|\$+`)
	// yamlEscape is one that can be nothing else.
	yamlEscape = lazy.Regexp(`^\\(?:` + codedCharacter + `|["\\\n/])$`)
	// proseCommand is one of LaTeX's for text that starts as YAML's \n and \t do.
	proseCommand = lazy.Regexp(`^\\(?:today|text\w*|thanks|tiny|new\w+|noindent|normalsize)$`)
)

// codedCharacter follows the backslash in an escape such as \u00e9.
const codedCharacter = `u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|x[[:xdigit:]]{2}`

// escapeTeX doubles the backslashes of TeX within double quotes, before YAML sees them. It would read \nu there as a
// line end and a u, and refuse \sigma. That refusal is why tex.Restore, which mends TOML's strings afterwards, cannot
// serve here.
func escapeTeX(frontMatter string) string {
	return doubleQuoted().ReplaceAllStringFunc(frontMatter, escapeTeXInValue)
}

func escapeTeXInValue(value string) string {
	inMaths := false
	return escapeOrDollar().ReplaceAllStringFunc(value, func(found string) string {
		switch {
		case found[0] == '$':
			inMaths = !inMaths
			return found
		case isMeantForYAML(found, inMaths):
			return found
		}
		return `\` + found
	})
}

// isMeantForYAML takes a backslash with the letters that follow it.
func isMeantForYAML(escape string, inMaths bool) bool {
	if yamlEscape().MatchString(escape) {
		return true
	}
	startsAsSpace := strings.HasPrefix(escape, `\n`) || strings.HasPrefix(escape, `\t`)
	hasMoreLetters := len(escape) > len(`\n`)
	isCommand := tex.IsCommand(escape) || proseCommand().MatchString(escape) || inMaths && hasMoreLetters
	return startsAsSpace && !isCommand
}

// entriesOf gives the keys and the values of a table, which its node has by turns.
func entriesOf(mapping *yaml.Node) iter.Seq2[*yaml.Node, *yaml.Node] {
	return func(yield func(key, value *yaml.Node) bool) {
		for entry := range slices.Chunk(mapping.Content, 2) {
			if !yield(entry[0], entry[1]) {
				return
			}
		}
	}
}

// yamlText returns a scalar, or all those within a list or a table.
func yamlText(node *yaml.Node) string { return strings.Join(scalars(node), ", ") }

// scalars leaves out the keys of tables, and values that are only true, false or null.
func scalars(node *yaml.Node) (all []string) {
	switch {
	case node.Kind == yaml.MappingNode:
		for _, value := range entriesOf(node) {
			all = append(all, scalars(value)...)
		}
		return all
	case node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			all = append(all, scalars(item)...)
		}
		return all
	case node.Kind == yaml.AliasNode && node.Alias.Kind == yaml.ScalarNode:
		return scalars(node.Alias)
	case node.Value == "" || node.Tag == "!!null" || node.Tag == "!!bool":
		return nil
	case hasLostNumberSign(node):
		return []string{node.Value + " " + node.LineComment}
	}
	return []string{node.Value}
}

// hasLostNumberSign reports whether YAML has taken the end of an unquoted text for a comment, as in Lab #3.
func hasLostNumberSign(node *yaml.Node) bool {
	isUnquoted := node.Style == 0
	return isUnquoted && len(node.LineComment) > 1 && node.LineComment[1] != ' '
}

// authors joins a list of them.
func authors(node *yaml.Node) string {
	if node.Kind != yaml.SequenceNode {
		return author(node)
	}
	var names []string
	for _, item := range node.Content {
		name := author(item)
		if name != "" {
			names = append(names, name)
		}
	}
	return source.Join(names, "and")
}

// nameParts are Quarto's keys for a name, in the order in which they are read.
var nameParts = []string{"name", "literal", "given", "dropping-particle", "non-dropping-particle", "family"}

// author returns a name. Whatever else a table says comes in brackets after it: an affiliation, an address or a
// student's number.
func author(node *yaml.Node) string {
	if node.Kind != yaml.MappingNode {
		return yamlText(node)
	}

	parts := make([]string, len(nameParts))
	var details []string
	hasOneEntry := len(node.Content) == 2
	for key, value := range entriesOf(node) {
		part := slices.Index(nameParts, key.Value)
		switch {
		case part >= 0:
			parts[part] = authors(value)
		case hasOneEntry: // as in "- Ann Lee: 1234"
			details = append(details, key.Value+": "+yamlText(value))
		default:
			details = append(details, scalars(value)...)
		}
	}

	name := strings.TrimSpace(strings.Join(parts, " "))
	if name == "" || details == nil {
		return name + strings.Join(details, ", ")
	}
	return name + " (" + strings.Join(details, ", ") + ")"
}

func isTrue(node *yaml.Node) bool {
	answer := strings.ToLower(node.Value)
	return answer == "true" || answer == "yes"
}

// numbersSections reports whether any of the formats asks for that, at whatever depth.
func numbersSections(formats *yaml.Node) bool {
	if formats.Kind == yaml.MappingNode {
		for key, value := range entriesOf(formats) {
			if strings.ReplaceAll(key.Value, "_", "-") == "number-sections" && isTrue(value) {
				return true
			}
		}
	}
	return slices.ContainsFunc(formats.Content, numbersSections)
}
