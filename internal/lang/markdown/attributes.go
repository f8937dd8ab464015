package markdown

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// Attributes are Pandoc's, as in {#fig-a .wide width=3in}.
// goldmark's own parser of them refuses 3in, 50% and {-}.
type Attributes struct {
	// ID is the name after the #, as NormalID spells it, and IDOffset is where it was given.
	ID       string
	IDOffset int
	// Classes are the names after a dot, and Values has each key=value.
	Classes []string
	Values  map[string]string
}

// Has reports whether it has a class.
func (a Attributes) Has(class string) bool { return slices.Contains(a.Classes, class) }

const attributesKey = "pandoc"

// AttributesOf returns the attributes of a heading, an image, a formula, a float or a division.
func AttributesOf(node ast.Node) Attributes {
	stored, _ := node.AttributeString(attributesKey)
	attributes, _ := stored.(Attributes)
	return attributes
}

func setAttributes(node ast.Node, attributes Attributes) {
	node.SetAttributeString(attributesKey, attributes)
}

// setID gives a node an ID, and keeps its other attributes.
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

// attribute matches one attribute at the start of a text.
var attribute = lazy.Regexp(`^[\s,]*(?:` +
	`#([^\s{},]+)|` + // group 1: #id
	`\.([\pL_][\pL\pN_-]*)|` + // group 2: .class
	`([\pL_][\w.:-]+) *= *("(?:[^"\\]|\\.)*"|'[^']*'|[^\s{},]*)|` + // groups 3 and 4: key=value, in quotes or not
	`(-))`) // group 5: a lone -, which is short for .unnumbered

// attributesAt parses braces that start at an offset and close before limit.
// It returns their end, or 0 if they hold no attributes.
func (r *reading) attributesAt(start, limit int) (attributes Attributes, end int) {
	limit = min(limit, start+maxMarkup)
	if start >= limit || r.text[start] != '{' {
		return Attributes{}, 0
	}

	attributes.Values = map[string]string{}
	rest := r.text[start+1 : limit]
	isEmpty := true
	for {
		match := attribute().FindStringSubmatch(rest)
		if match == nil {
			break
		}
		attributes.add(match, start)
		rest = rest[len(match[0]):]
		isEmpty = false
	}

	rest = strings.TrimLeft(rest, " \t\n,")
	rest, isClosed := strings.CutPrefix(rest, "}")
	if isEmpty || !isClosed {
		return Attributes{}, 0
	}
	return attributes, limit - len(rest)
}

// add records one attribute, given its match of the pattern above and the offset of the braces that it stands in.
func (a *Attributes) add(match []string, offset int) {
	id := match[1]
	class := match[2]
	key := match[3]
	switch {
	case id != "":
		a.ID = NormalID(id)
		a.IDOffset = offset
	case class != "":
		a.Classes = append(a.Classes, class)
	case key != "":
		a.Values[key] = unquoted(match[4])
	default: // a lone -
		a.Classes = append(a.Classes, "unnumbered")
	}
}

func unquoted(value string) string {
	if len(value) >= 2 && (value[0] == '"' || value[0] == '\'') {
		return strings.ReplaceAll(value[1:len(value)-1], `\"`, `"`)
	}
	return value
}

// readAttributes reads attributes in braces, and gives them to what they follow, or to the heading or caption that
// they end.
func (r *reading) readAttributes(at cursor) (ast.Node, int) {
	attributes, end := r.attributesAt(at.offset, at.end)
	if end == 0 {
		return nil, 0
	}
	owner := r.ownerOfAttributes(at, end)
	if owner == nil {
		// Other braces, such as {-} or {n=3}, may well be meant as text.
		looksLikeAttributes := attributes.ID != "" || (attributes.Classes != nil && !attributes.Has("unnumbered"))
		if looksLikeAttributes {
			r.slip(at.offset, "these attributes belong to nothing, and are shown as typed",
				"put them directly after an image or a formula in $$, "+
					"or at the end of a heading or of a table's caption")
		}
		return nil, 0
	}
	setAttributes(owner, attributes)
	return &nothing{}, end
}

// ownerOfAttributes returns the node to which the attributes from the cursor to end belong, or nil if there is none.
func (r *reading) ownerOfAttributes(at cursor, end int) ast.Node {
	previous := at.parent.LastChild()
	touches := !r.isBlankText(previous) // no space lies between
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

	endsParent := strings.TrimSpace(string(r.Source[end:at.end])) == ""
	if endsParent && (at.parent.Kind() == ast.KindHeading || r.captionStart(at.parent) > 0) {
		return at.parent
	}
	return nil
}

func (d *Document) isBlankText(node ast.Node) bool {
	words, isText := node.(*ast.Text)
	return isText && strings.TrimSpace(d.Written(words.Segment)) == ""
}
