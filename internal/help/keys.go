package help

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/warning"
)

func keyEntries() []Entry { return tableEntries("", keys.File) }

// tableEntries lists a table's keys, and after them those of the tables inside it.
func tableEntries(path string, table keys.Table) []Entry {
	var own, inner []Entry
	for _, key := range table {
		name := catalog.KeyPath(path, key.Name)
		own = append(own, Entry{name, "a key of the experiment file", func() string { return describeKey(name, key) }})
		if name != "method.target" { // its factors are the file's own
			inner = append(inner, tableEntries(name, innerKeys(key.Shape))...)
		}
	}
	return slices.Concat(own, inner)
}

// innerKeys are those of the value's table, or of the tables under the user's names in it.
func innerKeys(shape keys.Shape) keys.Table {
	if shape.Keys == nil && shape.Names != nil {
		return shape.Names.Keys
	}
	return shape.Keys
}

func describeKey(path string, key keys.Key) string {
	text := paragraphs(plaintext.Markdown(catalog.KeyMeaning(path, key)), "It takes "+strings.Join(forms(key.Shape), "; or ")+".")
	inner := innerKeys(key.Shape)
	if inner == nil {
		return text
	}
	table := "| key | meaning |\n|---|---|\n"
	for _, k := range inner {
		table += "| `" + k.Name + "` | " + plaintext.Markdown(catalog.KeyMeaning(catalog.KeyPath(path, k.Name), k)) + " |\n"
	}
	return paragraphs(text, table)
}

// forms names what a shape admits.
func forms(shape keys.Shape) (all []string) {
	add := func(admitted bool, form string) {
		if admitted {
			all = append(all, form)
		}
	}
	add(shape.Type&keys.Switch != 0, "`true` or `false`")
	add(shape.Type&(keys.Word|keys.Prose) != 0, "text")
	add(shape.Type&keys.Scalar != 0, "a number or a formula in quotes")
	add(shape.Type&keys.Formula != 0, "a number, a formula in quotes or a list of them")
	add(shape.Type&keys.Kind != 0, "a kind from `mcrun list methods`")
	add(shape.Type&keys.Warning != 0, codes(warning.Expectable(), "or"))
	add(shape.Choices != nil, codes(shape.Choices, "or"))
	add(shape.Names == nil && shape.Keys != nil, "a table with the keys below")
	add(shape.Names != nil, "a table by name")
	add(shape.Items != nil, "a list of such values")
	if shape.Names != nil && shape.Names.Keys != nil {
		all[len(all)-1] += ", in which a value may be a table with the keys below"
	} else if shape.Names != nil && shape.Keys != nil {
		all[len(all)-1] += ", in which the keys below are reserved"
	}
	return all
}
