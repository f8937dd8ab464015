package help

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/warning"
)

// This file has the entries of the experiment file's keys.

func keyEntries() []Entry {
	return tableEntries("", keys.File)
}

// tableEntries lists the keys of the table at a dotted path, and after them those of the tables inside it.
func tableEntries(tablePath string, table keys.Table) []Entry {
	var own, inner []Entry
	for _, key := range table {
		path := catalog.KeyPath(tablePath, key.Name)
		describe := func() string { return describeKey(path, key) }
		own = append(own, Entry{Name: path, What: "a key of the experiment file", markdown: describe})

		// A method's target has the same keys as the file's, which have their entries already.
		if path != "method.target" {
			inner = append(inner, tableEntries(path, innerKeys(key.Shape))...)
		}
	}
	return slices.Concat(own, inner)
}

// innerKeys returns the keys that may stand inside a value, or nil. They are those of the value's own table, such as
// log in [[plot]], or else those of the tables under the user's names, such as csv in y = { csv = … } under [params].
func innerKeys(shape keys.Shape) keys.Table {
	if shape.Keys == nil && shape.Names != nil {
		return shape.Names.Keys
	}
	return shape.Keys
}

func describeKey(path string, key keys.Key) string {
	meaning := plaintext.Markdown(catalog.KeyMeaning(path, key))
	takes := "It takes " + strings.Join(admittedForms(key.Shape), "; or ") + "."

	inner := innerKeys(key.Shape)
	if inner == nil {
		return paragraphs(meaning, takes)
	}

	table := "| key | meaning |\n|---|---|\n"
	for _, innerKey := range inner {
		innerMeaning := catalog.KeyMeaning(catalog.KeyPath(path, innerKey.Name), innerKey)
		table += "| `" + innerKey.Name + "` | " + plaintext.Markdown(innerMeaning) + " |\n"
	}
	return paragraphs(meaning, takes, table)
}

// admittedForms names, in words, each form that a value of this shape may have.
func admittedForms(shape keys.Shape) []string {
	var forms []string
	if shape.Type&keys.Switch != 0 {
		forms = append(forms, "`true` or `false`")
	}
	if shape.Type&(keys.Word|keys.Prose) != 0 {
		forms = append(forms, "text")
	}
	if shape.Type&keys.Scalar != 0 {
		forms = append(forms, "a number or a formula in quotes")
	}
	if shape.Type&keys.Formula != 0 {
		forms = append(forms, "a number, a formula in quotes or a list of them")
	}
	if shape.Type&keys.Kind != 0 {
		forms = append(forms, "a kind from `mcrun list methods`")
	}
	if shape.Type&keys.Warning != 0 {
		forms = append(forms, codeList(warning.Expectable(), "or"))
	}
	if shape.Choices != nil {
		forms = append(forms, codeList(shape.Choices, "or"))
	}

	if shape.Names != nil || shape.Keys != nil {
		forms = append(forms, tableForm(shape))
	}
	if shape.Items != nil {
		forms = append(forms, "a list of such values")
	}
	return forms
}

// tableForm describes a shape that admits a table, whose keys are fixed, or are the user's own names, or both.
func tableForm(shape keys.Shape) string {
	switch {
	case shape.Names == nil:
		return "a table with the keys below"
	case shape.Names.Keys != nil:
		return "a table by name, in which a value may be a table with the keys below"
	case shape.Keys != nil:
		return "a table by name, in which the keys below are reserved"
	default:
		return "a table by name"
	}
}
