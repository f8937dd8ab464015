// Package schema writes the tables of keys as a JSON Schema of the experiment file, for editors.
//
// It holds keys, types and choices. What depends on a formula or on another key is left to the parser.
package schema

import (
	"cmp"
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
	Schema      string             `json:"$schema,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        typeList           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	AnyOf       []subschema        `json:"anyOf,omitempty"`
	If          *node              `json:"if,omitempty"`
	Else        *node              `json:"else,omitempty"`
	Items       *node              `json:"items,omitempty"`
	Properties  map[string]*node   `json:"properties,omitempty"`
	Loose       map[string]verdict `json:"patternProperties,omitempty"`
	Others      subschema          `json:"additionalProperties,omitempty"`
	Definitions map[string]*node   `json:"definitions,omitempty"`
}

// typeList is written as a bare name if it has one, which is all that Taplo completes from.
type typeList []string

func (t typeList) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

// subschema is a node or a verdict.
type subschema interface{ isSchema() }

// verdict accepts or refuses every value. An editor offers nothing for it, as it would for an empty node.
type verdict bool

func (verdict) isSchema() {}
func (*node) isSchema()   {}

// Write writes the schema.
func Write(w io.Writer) error {
	root := of(keys.Shape{Keys: keys.File}, "")
	root.Schema, root.Title = "http://json-schema.org/draft-07/schema#", "mcrun experiment"
	root.Description = "A Monte Carlo experiment for mcrun. mcrun check finds the faults that a schema cannot."
	root.Definitions = map[string]*node{"formula": of(keys.Shape{Type: keys.Formula}, "")}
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
		n.Others = of(*shape.Names, path)
	} else if shape.Keys != nil {
		n.Others = verdict(false)
	}
	if shape.Keys != nil {
		addKeys(n, shape.Keys, path)
	}
	if words, pattern := keywords(shape); words != nil {
		// A pattern holds for all that is no string. The enum is met only by a wrong word, whose message then lists the right ones.
		n.If, n.Else = &node{Pattern: pattern}, &node{Enum: words}
	} else if shape.Type == keys.Switch {
		n.Pattern = loosePattern([]string{"true", "false"})
	}
	return n
}

// property is the schema of a key, with its description and what an editor should offer for it.
func property(key keys.Key, path string) *node {
	n, offer := of(key.Shape, path), &node{}
	n.Description = catalog.KeyMeaning(path, key)
	switch {
	case key.Items != nil && key.Items.Keys != nil: // for [[method]] and the like
		offer.Type = typeList{"array"}
		// For a key that is being typed or hovered over in such a table, Taplo 0.10 looks one list too deep. The type admits no table there.
		n.Items.Items = cmp.Or(n.Items.Items, &node{})
		n.Items.Items.Properties = n.Items.Properties
	case key.Type == keys.Switch:
		offer.Type = typeList{"boolean"}
	case n.Else != nil:
		offer.Enum = n.Else.Enum
	default:
		return n
	}
	// This anyOf always holds. One that could fail would have Taplo mark the whole value, and not the fault in it.
	offer.Description, n.AnyOf = n.Description, []subschema{offer, verdict(true)}
	return n
}

func addKeys(n *node, table keys.Table, path string) {
	n.Properties = map[string]*node{}
	var spellings []string
	for _, key := range table {
		n.Properties[key.Name] = property(key, catalog.KeyPath(path, key.Name))
		if spellings = append(spellings, key.Name); key.Alias != "" {
			spellings = append(spellings, key.Alias)
		}
	}
	// Other spellings pass unchecked: with a schema of their own, an editor would report each fault of the standard one twice.
	n.Loose = map[string]verdict{loosePattern(spellings): true}
}

func types(shape keys.Shape) (names typeList) {
	add := func(name string, admitted bool) {
		if admitted {
			names = append(names, name)
		}
	}
	add("string", shape.Type != 0 || shape.Choices != nil)
	add("number", shape.Type&(keys.Prose|keys.Scalar|keys.Formula) != 0)
	add("null", shape.Type&keys.Formula != 0) // as which Taplo passes inf, for JSON has none
	add("boolean", shape.Type&keys.Switch != 0)
	add("array", shape.Type&keys.Formula != 0 || shape.Items != nil)
	add("object", shape.Keys != nil || shape.Names != nil)
	return names
}

// keywords returns the words that a string may be, if it is not free, and a pattern for all their spellings.
func keywords(shape keys.Shape) (words []string, pattern string) {
	switch words = shape.Choices; {
	case shape.Type&keys.Kind != 0:
		for _, kind := range methods.Kinds() {
			words = append(words, kind.Name)
		}
		return words, joinedPattern(words)
	case shape.Type&keys.Warning != 0:
		words = warning.Expectable()
	}
	return words, loosePattern(words)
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
