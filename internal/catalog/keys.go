package catalog

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/methods"
)

// KeyPath names a key with the tables that hold it, as in plot.log. The path of the top level is "".
func KeyPath(table, name string) string {
	if table == "" {
		return name
	}
	return table + "." + name
}

// KeyMeaning describes the key at a path. Of a method's option it says which kinds take it.
func KeyMeaning(path string, key keys.Key) string {
	if path != KeyPath("method", key.Name) || !keys.Options().Has(key.Name) {
		return key.Doc
	}
	var takers []string
	for _, kind := range methods.Kinds() {
		if slices.Contains(kind.Options, key.Name) {
			takers = append(takers, kind.Name)
		}
	}
	return key.Doc + " An option of " + source.Join(takers, "and") + "."
}
