// Package schema writes a JSON Schema of the experiment file, with which an editor can complete and check it.
//
// The schema is a translation of the tables in package keys, which the parser uses too. For example, the key
// allocation, whose choices are "proportional" and "optimal", becomes a schema that takes those words in any of their
// spellings, offers them as completions, and carries the key's description.
//
// It holds keys, types and choices. What depends on a formula or on another key is left to the parser.
//
// The editors' usual tool for TOML is Taplo. Several things below are written in a roundabout way for its sake, and
// their comments say why.
package schema

import (
	"encoding/json"
	"io"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/methods"
)

// Write writes the schema.
func Write(w io.Writer) error {
	root := shapeSchema(keys.Shape{Keys: keys.File}, "")
	root.Schema = "http://json-schema.org/draft-07/schema#"
	root.Title = "mcrun experiment"
	root.Description = "A Monte Carlo experiment for mcrun. mcrun check finds the faults that a schema cannot."

	// A formula may be a list of formulas, so its schema must be able to refer to itself by name.
	root.Definitions = map[string]*node{"formula": shapeSchema(keys.Shape{Type: keys.Formula}, "")}

	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(root)
}

// shapeSchema returns the conditions on the value of the key at a dotted path.
func shapeSchema(shape keys.Shape, path string) *node {
	schema := &node{Type: jsonTypes(shape)}

	// What a list may hold.
	if shape.Items != nil {
		schema.Items = shapeSchema(*shape.Items, path)
	} else if shape.Type&keys.Formula != 0 {
		schema.Items = &node{Ref: "#/definitions/formula"}
	}

	// What a table may hold: fixed keys, and the user's own names or else nothing more.
	if shape.Keys != nil {
		addKeys(schema, shape.Keys, path)
		schema.AdditionalProperties = refuseAll
	}
	if shape.Names != nil {
		schema.AdditionalProperties = shapeSchema(*shape.Names, path)
	}

	// What a string may be.
	words, pattern := keywords(shape)
	if words != nil {
		// Any spelling of a right word matches the pattern, and so does every value that is no string. Only a wrong
		// word goes on to the enum, whose message then lists the right ones.
		schema.If = &node{Pattern: pattern}
		schema.Else = &node{Enum: words}
	} else if shape.Type == keys.Switch {
		schema.Pattern = oneWordPattern([]string{"true", "false"})
	}
	return schema
}

// addKeys gives the schema of a table its fixed keys.
func addKeys(schema *node, table keys.Table, tablePath string) {
	schema.Properties = map[string]*node{}
	var names []string
	for _, key := range table {
		schema.Properties[key.Name] = keySchema(key, catalog.KeyPath(tablePath, key.Name))
		names = append(names, key.Name)
		if key.Alias != "" {
			names = append(names, key.Alias)
		}
	}

	// A key in another spelling is accepted, with any value. The pattern matches the standard spelling too, so if it
	// had a schema of its own, an editor would report each fault twice.
	schema.PatternProperties = map[string]booleanSchema{oneWordPattern(names): acceptAll}
}

// keySchema is shapeSchema with what an editor shows: the key's description, and the values that it should offer.
func keySchema(key keys.Key, path string) *node {
	schema := shapeSchema(key.Shape, path)
	schema.Description = catalog.KeyMeaning(path, key)

	offer := &node{Description: schema.Description}
	isListOfTables := key.Items != nil && key.Items.Keys != nil // as [[method]] is
	switch {
	case isListOfTables:
		offer.Type = typeList{"array"}
		repeatKeysOneListDeeper(schema.Items)
	case key.Type == keys.Switch:
		offer.Type = typeList{"boolean"}
	case schema.Else != nil:
		offer.Enum = schema.Else.Enum
	default:
		return schema
	}

	// This anyOf always holds. One that could fail would have Taplo mark the whole value, and not the fault in it.
	schema.AnyOf = []subschema{offer, acceptAll}
	return schema
}

// repeatKeysOneListDeeper works around Taplo 0.10. For a key that is being typed or hovered over in a table such as
// [[method]], it looks one list too deep. The copy lets no wrong file pass, as the types admit no table there.
func repeatKeysOneListDeeper(table *node) {
	if table.Items == nil {
		table.Items = &node{}
	}
	table.Items.Properties = table.Properties
}

// jsonTypes lists the types that a value of this shape may have.
func jsonTypes(shape keys.Shape) typeList {
	isFormula := shape.Type&keys.Formula != 0

	var types typeList
	if shape.Type != 0 || shape.Choices != nil {
		types = append(types, "string")
	}
	if isFormula || shape.Type&(keys.Prose|keys.Scalar) != 0 {
		types = append(types, "number")
	}
	if isFormula {
		types = append(types, "null") // JSON has no infinity, so Taplo passes inf as null
	}
	if shape.Type&keys.Switch != 0 {
		types = append(types, "boolean")
	}
	if isFormula || shape.Items != nil {
		types = append(types, "array")
	}
	if shape.Keys != nil || shape.Names != nil {
		types = append(types, "object")
	}
	return types
}

// keywords returns the words that a string of this shape may be, and a pattern for all their spellings. The words
// are nil if the string is free.
func keywords(shape keys.Shape) (words []string, pattern string) {
	switch {
	case shape.Type&keys.Kind != 0:
		for _, kind := range methods.Kinds() {
			words = append(words, kind.Name)
		}
		return words, joinedWordsPattern(words)
	case shape.Type&keys.Warning != 0:
		words = warning.Expectable()
		return words, oneWordPattern(words)
	default:
		return shape.Choices, oneWordPattern(shape.Choices)
	}
}
