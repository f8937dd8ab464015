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
	language       doc.Language
	// float is the author's numbered figure or table around the text in hand, or nil.
	float *openFloat

	// targets are by their IDs. earlierTargets has those of the pass before, and so all that are still to come.
	targets        map[string]target
	earlierTargets map[string]target
	// hasUnresolved says that a reference has found none.
	hasUnresolved bool

	// unplaced has the author's IDs whose anchors are still to be written, and shownIDs the ID of each figure and table
	// that a code block shows.
	unplaced map[string]bool
	shownIDs map[shownFloat]string
}

// shownFloat is a figure or a table, by the prefix of its kind and its number.
type shownFloat struct {
	prefix string
	number string
}

func newNumbering(l *Lab, earlierTargets map[string]target) *numbering {
	return &numbering{
		numberSections: l.NumberSections,
		headingIDs:     printer.NewHeadingIDs(),
		language:       l.language(),
		counts:         map[string]int{},
		targets:        map[string]target{},
		earlierTargets: earlierTargets,
		unplaced:       map[string]bool{},
		shownIDs:       map[shownFloat]string{},
	}
}

// target is what a reference points to.
type target struct {
	// noun is "Figure" or the like. A section without a number has none, and its words in the number's place.
	noun   string
	number doc.Text
	// address is that of a link to it.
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
func (n *numbering) name(id string, t target) (isNew bool) {
	id = strings.ToLower(id)
	_, isTaken := n.targets[id]
	if id == "" || isTaken {
		return false
	}
	n.targets[id] = t
	return true
}

// nameNumber is name for a figure or a table that a code block shows. It may have several IDs, and the links of all go
// to the first.
func (n *numbering) nameNumber(id, prefix, number string) {
	float := shownFloat{prefix: prefix, number: number}
	anchor := cmp.Or(n.shownIDs[float], anchorOf(id))
	isNew := n.name(id, target{noun: n.noun(prefix), number: doc.Plain(number), address: "#" + anchor})
	if isNew {
		n.shownIDs[float] = anchor
	}
}

// nameOwn is name for a numbered thing of the author's, of the kind that a prefix stands for.
func (n *numbering) nameOwn(id, prefix, number string) {
	isNew := n.name(id, target{noun: n.noun(prefix), number: doc.Plain(number), address: "#" + anchorOf(id)})
	if isNew {
		n.unplaced[id] = true
	}
}

// Anchor implements prose.Surroundings.
func (n *numbering) Anchor(id string) string {
	if !n.unplaced[id] {
		return ""
	}
	delete(n.unplaced, id)
	return anchorOf(id)
}

var notInAnchor = regexp.MustCompile(`[^\pL\pN\pM_.-]`)

// anchorOf spells an ID so that it may stand in an address. LaTeX's labels may have any sign.
func anchorOf(id string) string {
	return notInAnchor.ReplaceAllStringFunc(strings.ToLower(id), func(sign string) string {
		return fmt.Sprintf("_%x", sign)
	})
}

// noun returns the word for the kind of thing that a prefix stands for.
func (n *numbering) noun(prefix string) string {
	translated := map[string]string{
		figurePrefix:   n.language.Figure,
		tablePrefix:    n.language.Table,
		sectionPrefix:  n.language.Section,
		equationPrefix: n.language.Equation,
	}
	return cmp.Or(translated[prefix], markdown.Nouns[prefix])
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
	n.nameOwn(id, prefix, number)
	return number
}

// NameEquation implements prose.Surroundings.
func (n *numbering) NameEquation(id, number string) {
	n.nameOwn(id, equationPrefix, number)
}

// Section implements prose.Surroundings. A reference gives a section's number even if its heading shows none.
func (n *numbering) Section(attributes markdown.Attributes, depth int, words doc.Text) doc.Text {
	t := target{number: words}
	if !attributes.Has("unnumbered") {
		t = target{noun: n.language.Section, number: doc.Plain(n.nextSection(depth))}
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
		n.nameOwn(id, float.Prefix, fmt.Sprintf("%d %s", outer.number, letter))
		return prose.FloatLabel{Letter: letter}
	}

	number := n.floatCount(float.Prefix) + 1
	n.nameOwn(id, float.Prefix, strconv.Itoa(number))
	n.float = &openFloat{prefix: float.Prefix, number: number, outer: n.float}
	return prose.FloatLabel{Noun: n.noun(float.Prefix), Number: number}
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
