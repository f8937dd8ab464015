package render

import (
	"fmt"
	"slices"
)

// numbering counts the tables of one document, and names them for their LaTeX files.
type numbering struct {
	// prefix goes before each name. In a lab it is the label of the block in hand.
	prefix string
	tables []string
}

// Table returns the number of the next one.
func (n *numbering) Table(name string) int {
	own := n.prefix + name
	for k := 2; slices.Contains(n.tables, own); k++ {
		own = fmt.Sprint(n.prefix, name, "-", k)
	}
	n.tables = append(n.tables, own)
	return len(n.tables)
}
