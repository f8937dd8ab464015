// Package schema writes the tables of keys as a JSON Schema of the experiment file, for editors.
//
// It holds keys, types and choices. What depends on a formula or on another key is left to the parser.
package schema

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/methods"
)

// node is a schema of draft 7.
type node struct {
	Schema      string           `json:"$schema,omitempty"`
	Ref         string           `json:"$ref,omitempty"`
	Title       string           `json:"title,omitempty"`
	Description string           `json:"description,omitempty"`
	Type        []string         `json:"type,omitempty"`
	Enum        []string         `json:"enum,omitempty"`
	Pattern     string           `json:"pattern,omitempty"`
	AnyOf       []*node          `json:"anyOf,omitempty"`
	Items       *node            `json:"items,omitempty"`
	Properties  map[string]*node `json:"properties,omitempty"`
	Loose       map[string]*node `json:"patternProperties,omitempty"`
	Others      *others          `json:"additionalProperties,omitempty"`
	Definitions map[string]*node `json:"definitions,omitempty"`
}

// others is the schema of the keys that a table does not list. Without one they are refused.
type others struct{ schema *node }

func (o others) MarshalJSON() ([]byte, error) {
	if o.schema == nil {
		return []byte("false"), nil
	}
	return json.Marshal(o.schema)
}

// Write writes the schema.
func Write(w io.Writer) error {
	root := of(keys.Shape{Keys: keys.File}, "")
	root.Schema, root.Title = "http://json-schema.org/draft-07/schema#", "mcrun experiment"
	root.Description = "A Monte Carlo experiment for mcrun. mcrun check finds the faults that a schema cannot."
	var kinds []string
	for _, kind := range methods.Kinds() {
		kinds = append(kinds, kind.Name)
	}
	root.Definitions = map[string]*node{
		"formula": of(keys.Shape{Type: keys.Formula}, ""),
		"kind":    {AnyOf: []*node{{Enum: kinds}, {Type: []string{"string"}, Pattern: joinedPattern(kinds)}}},
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(root)
}

// of translates the shape of the key at a dotted path.
func of(shape keys.Shape, path string) *node {
	n := &node{Type: types(shape)}
	if shape.Items != nil {
		n.Items = of(*shape.Items, path)
	} else if shape.Type&keys.Formula != 0 {
		n.Items = &node{Ref: "#/definitions/formula"}
	}
	if shape.Names != nil {
		n.Others = &others{of(*shape.Names, path)}
	} else if shape.Keys != nil {
		n.Others = &others{}
	}
	if shape.Keys != nil {
		addKeys(n, shape.Keys, path)
	}
	words := keywords(shape)
	if words == nil {
		return n
	}
	if n.Type != nil {
		words = append(words, n)
	}
	return &node{AnyOf: words}
}

func addKeys(n *node, table keys.Table, path string) {
	n.Properties = map[string]*node{}
	var spellings []string
	for _, key := range table {
		inner := catalog.KeyPath(path, key.Name)
		n.Properties[key.Name] = of(key.Shape, inner)
		n.Properties[key.Name].Description = catalog.KeyMeaning(inner, key)
		if spellings = append(spellings, key.Name); key.Alias != "" {
			spellings = append(spellings, key.Alias)
		}
	}
	// Other spellings pass unchecked: with a schema of their own, an editor would report each fault of the standard one twice.
	n.Loose = map[string]*node{loosePattern(spellings): {}}
}

// types leaves out the strings that are keywords.
func types(shape keys.Shape) (names []string) {
	add := func(name string, admitted bool) {
		if admitted {
			names = append(names, name)
		}
	}
	add("string", shape.Type&(keys.Word|keys.Prose|keys.Scalar|keys.Formula) != 0)
	add("number", shape.Type&(keys.Prose|keys.Scalar|keys.Formula) != 0)
	add("boolean", shape.Type&keys.Switch != 0)
	add("array", shape.Type&keys.Formula != 0 || shape.Items != nil)
	add("object", shape.Keys != nil || shape.Names != nil)
	return names
}

// keywords returns an enum, which an editor offers, and a pattern for the other spellings that the parser takes.
func keywords(shape keys.Shape) []*node {
	choices := shape.Choices
	switch {
	case shape.Type&keys.Kind != 0:
		return []*node{{Ref: "#/definitions/kind"}}
	case shape.Type&keys.Warning != 0:
		choices = warning.Expectable()
	case shape.Type == keys.Switch:
		return []*node{{Type: []string{"string"}, Pattern: loosePattern([]string{"true", "false"})}}
	case choices == nil:
		return nil
	}
	return []*node{{Enum: choices}, {Type: []string{"string"}, Pattern: loosePattern(choices)}}
}

func loosePattern(words []string) string { return "^" + anyWord(words) + "$" }

func joinedPattern(words []string) string {
	return "^" + anyWord(words) + `(\+` + anyWord(words) + ")*$"
}

// anyWord matches what setting.Canonical turns into one of the words. A schema's patterns have no flag to ignore case.
func anyWord(words []string) string {
	patterns := make([]string, len(words))
	for i, word := range words {
		for j, r := range word {
			switch {
			case r == '-' || r == '_':
				patterns[i] += "[-_ –]"
			case r == 'z' && strings.HasSuffix(word[:j], "normali"):
				patterns[i] += "[sSzZ]"
			default:
				patterns[i] += "[" + string(r) + strings.ToUpper(string(r)) + "]"
			}
		}
	}
	return " *(" + strings.Join(patterns, "|") + ") *"
}
