package render

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/render/prose"
)

// This file numbers the figures, tables, equations, sections and theorems of a lab, and remembers them by their IDs.

// The starts of IDs, which say what kind of thing they name.
const (
	figurePrefix   = "fig"
	tablePrefix    = "tbl"
	sectionPrefix  = "sec"
	equationPrefix = "eq"
)

// numbering is the state of one pass through a lab.
type numbering struct {
	tables      tableCounter
	figureCount int
	// counts has that of the equations and of each kind of theorem, by prefix.
	counts map[string]int
	// sections has the count of the headings at each depth, so 2 and 1 within section 2.1.
	sections       []int
	numberSections bool
	headingIDs     printer.HeadingIDs
	// float is the author's numbered figure or table around the text in hand, or nil.
	float *openFloat

	// targets are by their IDs. earlierTargets has those of the pass before, and so all that are still to come.
	targets        map[string]target
	earlierTargets map[string]target
	// hasUnresolved says that a reference has found none.
	hasUnresolved bool
}

// target is what a reference points to.
type target struct {
	// noun is "Figure" or the like. A section without a number has none, and its words in the number's place.
	noun   string
	number doc.Text
	// address is that of a link to it, and is set for a section alone.
	address string
}

// openFloat counts the panels of a figure or a table, which get its number and a letter.
type openFloat struct {
	prefix string
	number int
	panels int
	outer  *openFloat
}

// name lets references find a target. An ID keeps its first meaning.
func (n *numbering) name(id string, t target) {
	id = strings.ToLower(id)
	_, isTaken := n.targets[id]
	if id != "" && !isTaken {
		n.targets[id] = t
	}
}

// nameNumber is name for a thing of the kind that a prefix stands for.
func (n *numbering) nameNumber(id, prefix, number string) {
	n.name(id, target{noun: markdown.Nouns[prefix], number: doc.Plain(number)})
}

// find returns the target with an ID.
func (n *numbering) find(id string) (t target, isFound bool) {
	ids := []string{id}
	prefix := markdown.Prefix(id)
	if prefix != "" { // a code block's label may start with fig- too, and its figure is then fig-fig-
		ids = append(ids, prefix+"-"+id)
	}
	for _, id := range ids {
		if t, isFound := n.targets[id]; isFound {
			return t, true
		}
		if t, isFound := n.earlierTargets[id]; isFound {
			return t, true
		}
	}
	n.hasUnresolved = true
	return target{}, false
}

// Destination implements prose.Surroundings.
func (n *numbering) Destination(typed string) string {
	id, isLocal := strings.CutPrefix(typed, "#")
	if !isLocal {
		return typed
	}
	t, _ := n.find(markdown.NormalID(id))
	return cmp.Or(t.address, typed)
}

// Number implements prose.Surroundings.
func (n *numbering) Number(prefix, id string) string {
	if prefix == "" {
		return ""
	}
	n.counts[prefix]++
	number := strconv.Itoa(n.counts[prefix])
	n.nameNumber(id, prefix, number)
	return number
}

// NameEquation implements prose.Surroundings.
func (n *numbering) NameEquation(id, number string) {
	n.nameNumber(id, equationPrefix, number)
}

// Section implements prose.Surroundings. A reference gives a section's number even if its heading shows none.
func (n *numbering) Section(attributes markdown.Attributes, depth int, words doc.Text) doc.Text {
	t := target{number: words}
	if !attributes.Has("unnumbered") {
		t = target{noun: markdown.Nouns[sectionPrefix], number: doc.Plain(n.nextSection(depth))}
		if n.numberSections {
			words = doc.Sentences(t.number, words)
		}
	}
	t.address = "#" + n.headingIDs.Next(words)
	n.name(attributes.ID, t)
	return words
}

// nextSection counts a heading, and returns its number, such as 2.1.
func (n *numbering) nextSection(depth int) string {
	for len(n.sections) <= depth {
		n.sections = append(n.sections, 0)
	}
	n.sections = n.sections[:depth+1]
	n.sections[depth]++

	var parts []string
	for _, count := range n.sections {
		parts = append(parts, strconv.Itoa(count))
	}
	return strings.Join(parts, ".")
}

// floatCount is that of the figures, or of the tables, so far.
func (n *numbering) floatCount(prefix string) int {
	if prefix == figurePrefix {
		return n.figureCount
	}
	return len(n.tables.names)
}

// BeginFloat implements prose.Surroundings. A float gets the next number, but is counted only at its end. So if it
// holds a code block, it shares that number with the first thing that the code block shows.
func (n *numbering) BeginFloat(float *markdown.Float) prose.FloatLabel {
	id := markdown.AttributesOf(float).ID
	if outer := n.float; outer != nil && outer.prefix == float.Prefix {
		const alphabet = "abcdefghijklmnopqrstuvwxyz"
		letter := fmt.Sprintf("(%c)", alphabet[outer.panels%len(alphabet)])
		outer.panels++
		n.nameNumber(id, float.Prefix, fmt.Sprintf("%d %s", outer.number, letter))
		return prose.FloatLabel{Letter: letter}
	}

	number := n.floatCount(float.Prefix) + 1
	n.nameNumber(id, float.Prefix, strconv.Itoa(number))
	n.float = &openFloat{prefix: float.Prefix, number: number, outer: n.float}
	return prose.FloatLabel{Number: number}
}

var notInFileName = regexp.MustCompile(`[^\pL\pN_-]`)

// EndFloat implements prose.Surroundings.
func (n *numbering) EndFloat(float *markdown.Float, label prose.FloatLabel) (tableName string) {
	if label.Number == 0 { // it is a panel
		return ""
	}
	n.float = n.float.outer

	if float.Prefix == figurePrefix {
		n.figureCount = max(n.figureCount, label.Number)
		return ""
	}
	if len(n.tables.names) < label.Number {
		name := strings.TrimPrefix(markdown.AttributesOf(float).ID, tablePrefix+"-")
		n.tables.add(cmp.Or(notInFileName.ReplaceAllString(name, "-"), "table"))
	}
	return n.tables.names[label.Number-1]
}
