package schema

import "encoding/json"

// This file has the part of JSON Schema, draft 7, that mcrun writes.

// node is a schema: a set of conditions that a value must meet. Its fields are written in this order.
type node struct {
	Schema      string `json:"$schema,omitempty"`
	Ref         string `json:"$ref,omitempty"`
	Title       string `json:"title,omitempty"`
	Description string `json:"description,omitempty"`

	// The value must be of one of these types, and one of these words. If it is a string, it must match the pattern.
	Type    typeList `json:"type,omitempty"`
	Enum    []string `json:"enum,omitempty"`
	Pattern string   `json:"pattern,omitempty"`

	// It must meet at least one of AnyOf. If it does not meet If, it must meet Else.
	AnyOf []subschema `json:"anyOf,omitempty"`
	If    *node       `json:"if,omitempty"`
	Else  *node       `json:"else,omitempty"`

	// Items is the schema of each element of a list.
	Items *node `json:"items,omitempty"`

	// These are the schemas of a table's values: by key, by a pattern for keys, and for all other keys.
	Properties           map[string]*node         `json:"properties,omitempty"`
	PatternProperties    map[string]booleanSchema `json:"patternProperties,omitempty"`
	AdditionalProperties subschema                `json:"additionalProperties,omitempty"`

	// Definitions are the schemas that a Ref can name.
	Definitions map[string]*node `json:"definitions,omitempty"`
}

// subschema is a *node or a booleanSchema.
type subschema interface{ isSchema() }

func (*node) isSchema()         {}
func (booleanSchema) isSchema() {}

// booleanSchema accepts or refuses every value. An empty node would accept every value too, but an editor would
// offer completions for it.
type booleanSchema bool

const (
	acceptAll booleanSchema = true
	refuseAll booleanSchema = false
)

// typeList names some of JSON's types.
type typeList []string

// MarshalJSON writes a lone type as a bare name, since that is the only form from which Taplo completes a value.
func (t typeList) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}
