package render

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file numbers the figures, tables, equations, sections and theorems of a lab, and resolves the references to them.

// target is what a reference points to. Only a section has an anchor.
type target struct{ noun, number, anchor string }

// mayExist reports whether an ID is the author's own, or could be that of something which a block shows.
func (l *Lab) mayExist(id string) bool {
	if slices.Contains(l.IDs, id) {
		return true
	}
	prefix := markdown.Prefix(id)
	return (prefix == "fig" || prefix == "tbl") && slices.ContainsFunc(l.Labels(), func(label string) bool {
		label = strings.ToLower(label)
		return strings.HasPrefix(id+"-", prefix+"-"+label+"-") || strings.HasPrefix(id+"-", label+"-")
	})
}

// isBinding reports whether a reference is spelt as @fig-a or @tbl-a. It is an error if that names nothing. For the others it is a warning.
func isBinding(r *labtext.Reference) bool {
	typed := strings.ToLower(r.Typed)
	return strings.HasPrefix(typed, "@fig-") || strings.HasPrefix(typed, "@tbl-")
}

func (l *Lab) checkReferences(log *source.Log) {
	checked := map[string]bool{}
	for _, r := range labtext.Each[*labtext.Reference](l.Document) {
		if checked[r.Typed] {
			continue
		}
		checked[r.Typed] = true
		at := l.File.At(r.Start)
		switch {
		case l.mayExist(r.ID):
		case isBinding(r):
			log.Add(source.Errorf(at, "%s names no figure or table", r.Typed).
				Fix("write @fig-LABEL-NAME or @tbl-LABEL-NAME for what a block shows, or give one of your own {#%s}", r.Typed[1:]))
		default:
			log.Add(source.Warningf(at, "%s names nothing, and is shown as typed", r.Typed).
				Fix("put {#%s} after what it is to name", r.ID).Suggest(r.ID, l.IDs))
		}
	}
}

// name keeps the first meaning of an ID.
func (c *composer) name(id string, t target) {
	id = strings.ToLower(id)
	_, taken := c.targets[id]
	if id != "" && !taken {
		c.targets[id] = t
	}
}

// target names a figure or a table that a block shows.
func (c *composer) target(id, noun string, number int) {
	c.name(id, target{noun: noun, number: strconv.Itoa(number)})
}

func (c *composer) number(prefix, id string) string {
	if prefix == "" {
		return ""
	}
	c.counts[prefix]++
	c.target(id, markdown.Nouns[prefix], c.counts[prefix])
	return strconv.Itoa(c.counts[prefix])
}

func (c *composer) section(attributes markdown.Attributes, depth int, words string) string {
	named := target{number: words}
	if !attributes.Has("unnumbered") {
		for len(c.sections) <= depth {
			c.sections = append(c.sections, 0)
		}
		c.sections = c.sections[:depth+1]
		c.sections[depth]++
		var parts []string
		for _, count := range c.sections {
			parts = append(parts, strconv.Itoa(count))
		}
		named = target{noun: markdown.Nouns["sec"], number: strings.Join(parts, ".")}
	}
	if c.NumberSections && named.noun != "" {
		words = named.number + " " + words
	}
	named.anchor = "#" + string(c.anchors.Generate([]byte(words), ast.KindHeading))
	c.name(attributes.ID, named)
	return words
}

// floatCount is that of the figures, or of the tables, so far.
func (c *composer) floatCount(prefix string) int {
	if prefix == "fig" {
		return c.figureCount
	}
	return len(c.numbering.tables)
}

var notInFileName = regexp.MustCompile(`[^\pL\pN_-]`)

// panels are the parts of a figure or a table of the author's, which get its number and a letter.
type panels struct {
	prefix        string
	number, count int
}

// beginFloat gives it the next number. If it holds a block, it shares that number with the first thing that the block shows.
func (c *composer) beginFloat(float *markdown.Float) (name string, done func()) {
	id, noun := markdown.AttributesOf(float).ID, markdown.Nouns[float.Prefix]
	outer := c.panels
	if outer != nil && outer.prefix == float.Prefix {
		const alphabet = "abcdefghijklmnopqrstuvwxyz"
		letter := fmt.Sprintf("(%c)", alphabet[outer.count%len(alphabet)])
		outer.count++
		c.name(id, target{noun: noun, number: fmt.Sprint(outer.number, " ", letter)})
		return letter, func() {}
	}

	number := c.floatCount(float.Prefix) + 1
	c.target(id, noun, number)
	c.panels = &panels{prefix: float.Prefix, number: number}
	return fmt.Sprintf("%s %d.", noun, number), func() {
		c.panels = outer
		switch {
		case c.floatCount(float.Prefix) >= number:
		case float.Prefix == "fig":
			c.figureCount++
		default:
			c.prefix = ""
			c.Table(cmp.Or(notInFileName.ReplaceAllString(strings.TrimPrefix(id, "tbl-"), "-"), "table"))
		}
	}
}

// find looks among the targets of an earlier pass too, which has all those that are still to come in this one.
func (c *composer) find(id string) (target, bool) {
	ids := []string{id}
	prefix := markdown.Prefix(id)
	if prefix != "" { // a block's label may start with fig- too
		ids = append(ids, prefix+"-"+id)
	}
	for _, id := range ids {
		for _, targets := range []map[string]target{c.targets, c.earlier} {
			t, found := targets[id]
			if found {
				return t, true
			}
		}
	}
	c.looksAhead = true
	return target{}, false
}

func (c *composer) destination(typed string) string {
	id, isLocal := strings.CutPrefix(typed, "#")
	if !isLocal {
		return typed
	}
	t, _ := c.find(markdown.NormalID(id))
	return cmp.Or(t.anchor, typed)
}

func (c *composer) reference(r *labtext.Reference) string {
	t, found := c.find(r.ID)
	switch {
	case found:
	case !c.mayExist(r.ID) && !isBinding(r): // Check has warned of it
		return plaintext.Markdown(r.Typed)
	case c.anyPending():
		return pendingValue
	default:
		c.logMissing(r)
		return "**??**"
	}
	words := t.number
	switch {
	case r.Form == markdown.Parenthesized:
		words = "(" + words + ")"
	case r.Form == markdown.Named && t.noun != "":
		words = t.noun + " " + words
	}
	if t.anchor != "" {
		return "[" + words + "](" + t.anchor + ")"
	}
	return words
}

// logMissing tells of each ID once.
func (c *composer) logMissing(r *labtext.Reference) {
	if c.noticedFor.fresh([]string{"@" + r.ID}) == nil {
		return
	}
	var known []string
	for id := range c.earlier {
		if markdown.Prefix(id) == markdown.Prefix(r.ID) {
			known = append(known, "@"+id)
		}
	}
	slices.Sort(known)
	problem := source.Errorf(c.File.At(r.Start), "the report has no %s", r.Typed).
		Fix("add it to a block's show, or choose %s", cmp.Or(source.Join(known, "or"), "another"))
	if slices.Contains(c.IDs, r.ID) {
		problem = problem.Fix("only a heading, a formula in $$, a caption, a theorem or an image in a paragraph of its own gets a number")
	}
	problem.Warning = !isBinding(r)
	c.log.Add(problem)
}
