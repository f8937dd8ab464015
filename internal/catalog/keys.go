package catalog

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/methods"
)

// This file describes the keys of the experiment file, in the same words for mcrun help and for the schema.

// KeyPath names a key with the tables that hold it, as in plot.log. The path of the top level is "".
func KeyPath(table, name string) string {
	if table == "" {
		return name
	}
	return table + "." + name
}

// KeyMeaning describes the key at a path. For an option of a method, it adds which kinds take that option.
func KeyMeaning(path string, key keys.Key) string {
	isOption := path == KeyPath("method", key.Name) && keys.Options().Has(key.Name)
	if !isOption {
		return key.Doc
	}

	var kinds []string
	for _, kind := range methods.Kinds() {
		if slices.Contains(kind.Options, key.Name) {
			kinds = append(kinds, kind.Name)
		}
	}
	return key.Doc + " An option of " + source.Join(kinds, "and") + "."
}
