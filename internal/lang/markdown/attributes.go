package markdown

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
)

// Attributes are Pandoc's, as in {#fig-a .wide width=3in}. goldmark's own parser of them refuses 3in, 50% and {-}.
type Attributes struct {
	// ID is as NormalID spells it, and IDOffset its place.
	ID       string
	IDOffset int
	Classes  []string
	Values   map[string]string
}

// Has reports whether it has a class.
func (a Attributes) Has(class string) bool { return slices.Contains(a.Classes, class) }

const attributesKey = "pandoc"

// AttributesOf returns those that the author has given to a heading, an image, a formula, a float or a division.
func AttributesOf(node ast.Node) Attributes {
	stored, _ := node.AttributeString(attributesKey)
	attributes, _ := stored.(Attributes)
	return attributes
}

func setAttributes(node ast.Node, attributes Attributes) {
	node.SetAttributeString(attributesKey, attributes)
}

// setID keeps the node's other attributes.
func setID(node ast.Node, id string, offset int) {
	attributes := AttributesOf(node)
	attributes.ID = NormalID(id)
	attributes.IDOffset = offset
	setAttributes(node, attributes)
}

// NormalID gives Quarto's spelling of a name that may be LaTeX's or bookdown's: tbl-waits for tab:Waits.
func NormalID(id string) string {
	id = strings.ToLower(strings.TrimSpace(id))
	prefix, name, parted := strings.Cut(id, ":")
	if !parted {
		return id
	}
	if prefix == "tab" {
		prefix = "tbl"
	}
	return prefix + "-" + name
}

var attribute = regexp.MustCompile(`^[\s,]*(?:#([^\s{},]+)|\.([\pL_][\pL\pN_-]*)|([\pL_][\w.:-]+) *= *("(?:[^"\\]|\\.)*"|'[^']*'|[^\s{},]*)|(-))`)

// attributesAt parses braces that start at an offset and close before limit. It returns their end, or 0 if they hold no attributes.
func (r *reading) attributesAt(start, limit int) (attributes Attributes, end int) {
	limit = min(limit, start+maxMarkup)
	if start >= limit || r.text[start] != '{' {
		return Attributes{}, 0
	}
	attributes.Values = map[string]string{}
	for offset := start + 1; ; {
		match := attribute.FindStringSubmatch(r.text[offset:limit])
		if match == nil {
			rest := strings.TrimLeft(r.text[offset:limit], " \t\n,")
			if offset == start+1 || !strings.HasPrefix(rest, "}") {
				return Attributes{}, 0
			}
			return attributes, limit - len(rest) + 1
		}
		id, class, key, value := match[1], match[2], match[3], match[4]
		switch {
		case id != "":
			attributes.ID = NormalID(id)
			attributes.IDOffset = start
		case class != "":
			attributes.Classes = append(attributes.Classes, class)
		case key != "":
			attributes.Values[key] = unquoted(value)
		default: // a lone -
			attributes.Classes = append(attributes.Classes, "unnumbered")
		}
		offset += len(match[0])
	}
}

func unquoted(value string) string {
	if len(value) >= 2 && (value[0] == '"' || value[0] == '\'') {
		return strings.ReplaceAll(value[1:len(value)-1], `\"`, `"`)
	}
	return value
}

// readAttributes gives them to what they follow, or to the heading or caption that they end.
func (r *reading) readAttributes(at cursor) (ast.Node, int) {
	attributes, end := r.attributesAt(at.offset, at.end)
	if end == 0 {
		return nil, 0
	}
	owner := r.ownerOfAttributes(at, end)
	if owner == nil {
		if attributes.ID != "" || attributes.Classes != nil && !attributes.Has("unnumbered") {
			r.slip(at.offset, "these attributes belong to nothing, and are shown as typed",
				"put them directly after an image or a formula in $$, or at the end of a heading or of a table's caption")
		}
		return nil, 0
	}
	if attributes.ID == "" { // a \label may have given it one
		attributes.ID = AttributesOf(owner).ID
		attributes.IDOffset = AttributesOf(owner).IDOffset
	}
	setAttributes(owner, attributes)
	return &nothing{}, end
}

func (r *reading) ownerOfAttributes(at cursor, end int) ast.Node {
	previous := at.parent.LastChild()
	touches := !r.isBlankText(previous)
	for r.isBlankText(previous) {
		previous = previous.PreviousSibling()
	}
	switch previous := previous.(type) {
	case *ast.Image:
		return previous
	case *Formula:
		if previous.Display {
			return previous
		}
	case *ast.Link, *ast.AutoLink, *Code:
		if touches {
			return previous
		}
	}
	endsBlock := strings.TrimSpace(string(r.Source[end:at.end])) == ""
	if endsBlock && (at.parent.Kind() == ast.KindHeading || r.captionStart(at.parent) > 0) {
		return at.parent
	}
	return nil
}

func (d *Document) isBlankText(node ast.Node) bool {
	words, isText := node.(*ast.Text)
	return isText && strings.TrimSpace(d.Written(words.Segment)) == ""
}
