package labtext

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file takes texts out of the front matter's YAML.

var (
	// doubleQuoted captures such a value, alone on its line or after a key, and what stands before it.
	doubleQuoted = regexp.MustCompile(`(?m)^([ \t]*(?:- +)?(?:[\w-]+: +)?)("(?:[^"\\]|\\(?s:.))*")`)
	// escapeOrDollar finds an escape with the letters that follow it, or a sign that opens or closes a formula.
	escapeOrDollar = regexp.MustCompile(`\\(?:u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|x[[:xdigit:]]{2}|[A-Za-z]+|(?s:.))|\$+`)
	yamlEscape     = regexp.MustCompile(`^\\(?:u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|x[[:xdigit:]]{2}|["\\\n/])$`)
	// proseCommand is one of LaTeX's that starts as YAML's \n and \t do.
	proseCommand = regexp.MustCompile(`^\\(?:today|text\w*|thanks|tiny|new\w+|noindent|normalsize)$`)
)

// keepTeX doubles the backslashes of TeX within double quotes. YAML would read \nu there as a line end and a u, and refuse \sigma.
func keepTeX(frontMatter string) string {
	return doubleQuoted.ReplaceAllStringFunc(frontMatter, func(entry string) string {
		inMaths := false
		return escapeOrDollar.ReplaceAllStringFunc(entry, func(found string) string {
			if found[0] == '$' {
				inMaths = !inMaths
				return found
			}
			isCommand := tex.IsCommand(found) || proseCommand.MatchString(found) || inMaths && len(found) > len(`\n`)
			isSpace := strings.HasPrefix(found, `\n`) || strings.HasPrefix(found, `\t`)
			if yamlEscape.MatchString(found) || isSpace && !isCommand {
				return found
			}
			return `\` + found
		})
	})
}

// yamlText returns a scalar, or all those within a list or a table.
func yamlText(node *yaml.Node) string {
	return strings.Join(scalars(node), ", ")
}

// scalars leaves out the keys of tables, and values that are only true, false or null.
func scalars(node *yaml.Node) (all []string) {
	switch {
	case node.Kind == yaml.MappingNode:
		for entry := range slices.Chunk(node.Content, 2) {
			all = append(all, scalars(entry[1])...)
		}
	case node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			all = append(all, scalars(item)...)
		}
	case node.Kind == yaml.AliasNode && node.Alias.Kind == yaml.ScalarNode:
		return scalars(node.Alias)
	case node.Value == "" || node.Tag == "!!null" || node.Tag == "!!bool":
	case node.Style == 0 && len(node.LineComment) > 1 && node.LineComment[1] != ' ': // as in Lab #3
		return []string{node.Value + " " + node.LineComment}
	default:
		return []string{node.Value}
	}
	return all
}

// authors joins a list of them.
func authors(node *yaml.Node) string {
	if node.Kind != yaml.SequenceNode {
		return author(node)
	}
	var names []string
	for _, item := range node.Content {
		names = append(names, author(item))
	}
	return source.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), "and")
}

// nameParts are Quarto's, in the order in which they are read.
var nameParts = []string{"name", "literal", "given", "dropping-particle", "non-dropping-particle", "family"}

// author returns a name, with whatever else a table says in brackets after it: an affiliation, an address or a student's number.
func author(node *yaml.Node) string {
	if node.Kind != yaml.MappingNode {
		return yamlText(node)
	}
	name := make([]string, len(nameParts))
	var details []string
	for entry := range slices.Chunk(node.Content, 2) {
		part := slices.Index(nameParts, entry[0].Value)
		switch {
		case part >= 0:
			name[part] = authors(entry[1])
		case len(node.Content) == 2: // as in "- Ann Lee: 1234"
			details = append(details, entry[0].Value+": "+yamlText(entry[1]))
		default:
			details = append(details, scalars(entry[1])...)
		}
	}
	whole := strings.TrimSpace(strings.Join(name, " "))
	if whole == "" || details == nil {
		return whole + strings.Join(details, ", ")
	}
	return whole + " (" + strings.Join(details, ", ") + ")"
}

func isTrue(node *yaml.Node) bool {
	return slices.Contains([]string{"true", "yes"}, strings.ToLower(node.Value))
}

// numbersSections reports whether any format asks for that.
func numbersSections(formats *yaml.Node) bool {
	for i, node := range formats.Content {
		isKey := formats.Kind == yaml.MappingNode && i%2 == 0
		if isKey && strings.ReplaceAll(node.Value, "_", "-") == "number-sections" && isTrue(formats.Content[i+1]) || numbersSections(node) {
			return true
		}
	}
	return false
}
