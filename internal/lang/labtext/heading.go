package labtext

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"go.yaml.in/yaml/v3"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Heading is what the front matter says. Its texts are plain but for their formulas, and may have several lines.
type Heading struct {
	Title, Subtitle, Author, Course, Date string
	// Abstract may be nil.
	Abstract       *markdown.Document
	NumberSections bool
}

var (
	headingKeys = []string{"title", "subtitle", "author", "course", "date", "abstract", "number-sections"}

	frontMatter = regexp.MustCompile(`\A\s*---[^\S\n]*\n(?s:(.*?\n))??(?:---|\.\.\.)[^\S\n]*(?:\n|\z)`)
	unclosed    = regexp.MustCompile(`\A\s*---[^\S\n]*\n\s*\w+\s*:`)
	plainEntry  = regexp.MustCompile(`^[\s\pZ]*([\w-]+)[\s\pZ]*:[\s\pZ]*(.*?)[\s\pZ]*$`)
	yamlFault   = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

// readFrontMatter returns its end.
func (r *reader) readFrontMatter() int {
	start := r.frontMatterStart()
	m := frontMatter.FindStringSubmatchIndex(r.File.Text[start:])
	switch {
	case m == nil && start == 0 && unclosed.MatchString(r.File.Text):
		r.log.Add(source.Errorf(r.File.At(strings.Index(r.File.Text, "---")), "the front matter is never closed").Fix("end it with a line of ---"))
		return 0
	case m == nil:
		return 0
	case m[2] >= 0:
		r.readEntries(Span{Start: start + m[2], End: start + m[3]})
	}
	r.shownOnPurpose = append(r.shownOnPurpose, Span{End: start})
	return start + m[1]
}

// frontMatterStart passes over the comments that a template may have above it.
func (r *reader) frontMatterStart() int {
	rest := r.File.Text
	for strings.HasPrefix(strings.TrimSpace(rest), "<!--") {
		_, rest, _ = strings.Cut(rest, "-->")
	}
	if !unclosed.MatchString(rest) {
		return 0
	}
	return len(r.File.Text) - len(rest)
}

func (r *reader) readEntries(span Span) {
	starts := []int{span.Start}
	for line := range strings.Lines(r.File.Text[span.Start:span.End]) {
		starts = append(starts, starts[len(starts)-1]+len(line))
	}
	at := func(line int) source.Pos { return r.File.At(starts[max(0, min(line, len(starts)-1)-1)]) }

	text := computedPart.ReplaceAllString(r.File.Text[span.Start:span.End], notComputed)
	var root yaml.Node
	err := yaml.Unmarshal([]byte(keepTeX(strings.ReplaceAll(text, "\u00a0", " "))), &root)
	switch {
	case err == nil && len(root.Content) == 0:
	case err == nil && root.Content[0].Kind == yaml.MappingNode:
		entries := slices.Collect(slices.Chunk(root.Content[0].Content, 2))
		for _, entry := range entries { // first, for the title may use the macros
			if entry[0].Value == "header-includes" {
				r.macros.DefineAll(strings.Join(scalars(entry[1]), "\n"))
			}
		}
		for _, entry := range entries {
			r.setHeading(Word{entry[0].Value, at(entry[0].Line)}, entry[1])
		}
	case hasOnlyPlainEntries(text):
		// YAML refuses a title such as Lab 3: queues, which can mean only one thing.
		for i, line := range strings.Split(text, "\n") {
			entry := plainEntry.FindStringSubmatch(line)
			if entry != nil {
				r.setHeading(Word{entry[1], at(i + 1)}, &yaml.Node{Kind: yaml.ScalarNode, Value: unquote(entry[2])})
			}
		}
	default:
		line, why := 1, "it has no keys"
		if err != nil {
			line, _ = strconv.Atoi(append(yamlFault.FindStringSubmatch(err.Error()), "", "")[1]) // 0 stands for the first
			why = yamlFault.ReplaceAllString(err.Error(), "")
		}
		r.log.Add(source.Errorf(at(line), "the front matter cannot be read: %s", why).Fix("write one key a line, as in title: 'Lab 3: queues'"))
	}
}

func hasOnlyPlainEntries(text string) bool {
	isOther := func(line string) bool { return strings.TrimSpace(line) != "" && !plainEntry.MatchString(line) }
	return !slices.ContainsFunc(strings.Split(text, "\n"), isOther)
}

// computedPart is inline R or the like, which knitr replaces before YAML sees it. notComputed stands for it meanwhile.
var computedPart = regexp.MustCompile("`(?:r|\\{(?:r|python|julia)\\}) [^`\n]*`")

const notComputed = "\ue000"

func (r *reader) setHeading(key Word, value *yaml.Node) {
	name := strings.ReplaceAll(strings.ToLower(key.Text), "_", "-")
	switch strings.TrimSuffix(name, "s") {
	case "title":
		r.setText(&r.Title, key, yamlText(value))
		r.noteFrontNumbers(key, decimalsIn(r.Title))
	case "subtitle":
		r.setText(&r.Subtitle, key, yamlText(value))
		r.noteFrontNumbers(key, decimalsIn(r.Subtitle))
	case "author":
		r.setText(&r.Author, key, authors(value))
	case "course":
		r.setText(&r.Course, key, yamlText(value))
	case "date":
		r.setDate(key, yamlText(value))
	case "abstract":
		r.Abstract = markdown.Parse(r.withoutNotComputed(key, yamlText(value)), &r.macros)
		r.warnAt(key, r.Abstract.Slips)
		r.noteFrontNumbers(key, numbersOf(r.Abstract))
	case "number-section":
		r.NumberSections = isTrue(value)
	default:
		r.ignore(key, name, value)
	}
}

func (r *reader) setText(field *string, key Word, typed string) {
	if *field != "" {
		r.log.Add(source.Errorf(key.At, "%s is given twice", strings.TrimSuffix(strings.ToLower(key.Text), "s")).Fix("keep one"))
	}
	words, slips := markdown.Title(r.withoutNotComputed(key, typed), &r.macros)
	*field = words
	r.warnAt(key, slips)
}

func (r *reader) withoutNotComputed(key Word, typed string) string {
	if strings.Contains(typed, notComputed) {
		r.warn(source.Warningf(key.At, "mcrun runs no R or Python, so that part of the %s is left out", key.Text).Fix("write the text itself"))
	}
	return strings.ReplaceAll(typed, notComputed, "")
}

// warnAt puts the slips of a value at its key, since YAML keeps no places within a text.
func (r *reader) warnAt(key Word, slips []markdown.Slip) {
	for _, slip := range slips {
		r.warn(source.Warningf(key.At, "in the %s: %s", key.Text, slip.Message).Fix("%s", slip.Remedy))
	}
}

func (r *reader) setDate(key Word, typed string) {
	changes := slices.Contains([]string{"today", "now", "last-modified"}, strings.TrimSpace(typed))
	if changes || strings.Contains(typed, notComputed) || strings.Contains(typed, `\today`) {
		r.warn(source.Warningf(key.At, "the date is left out, since a report must come out the same on any day").Fix("write the date itself"))
		return
	}
	r.setText(&r.Date, key, typed)
}

// ignore warns of a key that mcrun does not read, once it has taken from its value what it can.
func (r *reader) ignore(key Word, name string, value *yaml.Node) {
	problem := source.Warningf(key.At, "%s has no effect in the front matter", key.Text).Fix("mcrun reads %s; remove the others", source.Join(headingKeys, "and"))
	switch name {
	case "format", "output":
		isNumbered := numbersSections(value)
		r.NumberSections = r.NumberSections || isNumbered
		problem = problem.Fix("remove it: a run writes HTML and Markdown, and with --pdf a PDF too")
		if isNumbered {
			problem = source.Warningf(key.At, "of %s, only the numbering of sections has an effect", key.Text).Fix("write number-sections: true in its place")
		}
	case "editor", "editor-options", "engine", "jupyter", "knitr", "toc", "embed-resources", "self-contained":
		return // they are for other programs, or ask for what every page has
	case "header-includes":
		if strings.TrimSpace(r.macros.DefineAll(strings.Join(scalars(value), "\n"))) == "" {
			return
		}
		problem = source.Warningf(key.At, "of header-includes, only the definitions of macros have an effect").Fix("remove the rest")
	case "bibliography":
		r.hasBibliography = true
	}
	r.warn(problem.Suggest(key.Text, headingKeys))
}

// readTitle takes a lone top heading at the start for the title, unless there is one. One that has code, or is referred to, stays a heading.
func (r *reader) readTitle() {
	first, isHeading := r.Body.Root.FirstChild().(*ast.Heading)
	if r.Title != "" || !isHeading || first.Level != 1 {
		return
	}
	isTitle := true
	markdown.Walk(r.Body.Root, func(node ast.Node) bool {
		heading, isHeading := node.(*ast.Heading)
		reference, isReference := node.(*Reference)
		isRival := isHeading && heading.Level == 1 && heading != first
		isTitle = isTitle && !isRival && (!isReference || reference.ID != markdown.AttributesOf(first).ID)
		return isTitle
	})
	if isTitle && markdown.HasOnlyWords(first) {
		r.Title = r.Body.Words(first)
		r.noteFrontNumbers(r.word("", first.Pos()), decimalsIn(r.Title))
		r.Body.Root.RemoveChild(r.Body.Root, first)
	}
}
