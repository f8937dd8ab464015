package tex

import (
	"maps"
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
	names := slices.Concat(
		slices.Collect(maps.Keys(symbols)), slices.Collect(maps.Keys(aliases)), slices.Collect(maps.Keys(commands)),
		slices.Collect(maps.Keys(alphabets)), slices.Collect(maps.Keys(textFonts)), slices.Collect(maps.Keys(accents)),
		[]string{`\right`, `\operatorname`, `\quad`, `\qquad`},
	)
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, `\`) })
	slices.Sort(names)
	return names
}
