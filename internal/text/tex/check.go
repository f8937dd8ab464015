package tex

import (
	"slices"
	"strings"
)

// Environment returns the name of the one that starts the text, or "".
func Environment(text string) string {
	match := beginning.FindStringSubmatch(text[:min(len(text), maxSpan)])
	if match == nil {
		return ""
	}
	return match[1]
}

// IsMaths reports whether an environment holds a formula.
func IsMaths(environment string) bool {
	name := strings.TrimSuffix(environment, "*")
	_, known := environments[name]
	return known || innerEnvironments[name] != "" || name == "math"
}

// Check says why a formula cannot be typeset. It returns nil if it can.
func Check(source string) error {
	_, err := MathML(Portable(source), true)
	return err
}

// Commands lists those that a formula may have, in order.
func Commands() []string {
	names := []string{`\right`, `\operatorname`, `\quad`, `\qquad`}
	names = appendCommands(names, symbols)
	names = appendCommands(names, aliases)
	names = appendCommands(names, commands)
	names = appendCommands(names, alphabets)
	names = appendCommands(names, textFonts)
	names = appendCommands(names, accents)
	slices.Sort(names)
	return names
}

// appendCommands adds those keys of a table that are commands, and not plain characters.
func appendCommands[V any](names []string, table map[string]V) []string {
	for name := range table {
		if strings.HasPrefix(name, `\`) {
			names = append(names, name)
		}
	}
	return names
}
