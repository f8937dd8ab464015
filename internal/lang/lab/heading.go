package lab

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// Heading is what the front matter says.
type Heading struct{ Title, Subtitle, Author, Course, Date string }

var (
	headingKeys = []string{"title", "subtitle", "author", "course", "date"}

	frontMatter = regexp.MustCompile(`\A\s*---[^\S\n]*\n(?s:(.*?\n))??(?:---|\.\.\.)[^\S\n]*(?:\n|\z)`)
	unclosed    = regexp.MustCompile(`\A\s*---[^\S\n]*\n\s*\w+\s*:`)
	plainEntry  = regexp.MustCompile(`^[\s\pZ]*([\w-]+)[\s\pZ]*:[\s\pZ]*(.*?)[\s\pZ]*$`)
	yamlFault   = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

func (r *reader) readFrontMatter() {
	m := frontMatter.FindSubmatchIndex(r.text)
	if m == nil {
		if unclosed.Match(r.text) {
			r.log.Add(source.Errorf(r.File.At(strings.Index(r.File.Text, "---")), "the front matter is never closed").Fix("end it with a line of ---"))
		}
		return
	}
	if r.omit(Span{0, m[1]}); m[2] < 0 {
		return
	}
	var starts []int
	lines := strings.Split(r.File.Text[m[2]:m[3]], "\n")
	for i, offset := 0, m[2]; i < len(lines); i, offset = i+1, offset+len(lines[i])+1 {
		starts = append(starts, offset)
	}
	at := func(line int) source.Pos { return r.File.At(starts[max(0, min(line, len(starts))-1)]) }
	var root yaml.Node
	err := yaml.Unmarshal([]byte(strings.ReplaceAll(r.File.Text[m[2]:m[3]], "\u00a0", " ")), &root)
	switch {
	case err == nil && len(root.Content) == 0:
	case err == nil && root.Content[0].Kind == yaml.MappingNode:
		for entry := range slices.Chunk(root.Content[0].Content, 2) {
			r.setHeading(Word{entry[0].Value, at(entry[0].Line)}, yamlText(entry[1]))
		}
	case !slices.ContainsFunc(lines, func(line string) bool { return strings.TrimSpace(line) != "" && !plainEntry.MatchString(line) }):
		// YAML refuses a title such as Lab 3: queues, which can mean only one thing.
		for i, line := range lines {
			if entry := plainEntry.FindStringSubmatch(line); entry != nil {
				r.setHeading(Word{entry[1], at(i + 1)}, unquote(entry[2]))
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

// yamlText joins a list of authors, each of whom may be a table with a name.
func yamlText(node *yaml.Node) string {
	var parts []string
	for i, inner := range node.Content {
		if node.Kind == yaml.SequenceNode || i%2 == 1 && node.Content[i-1].Value == "name" {
			parts = append(parts, yamlText(inner))
		}
	}
	switch {
	case parts != nil:
		return source.Join(parts, "and")
	case node.Style == 0 && len(node.LineComment) > 1 && node.LineComment[1] != ' ': // as in Lab #3
		return node.Value + " " + node.LineComment
	case node.Style == yaml.DoubleQuotedStyle: // in which YAML has read the start of \beta as a backspace
		return strings.NewReplacer("\a", `\a`, "\b", `\b`, "\t", `\t`, "\v", `\v`, "\f", `\f`, "\r", `\r`, "\x1b", `\e`).Replace(node.Value)
	}
	return node.Value
}

func (r *reader) setHeading(key Word, value string) {
	name := strings.TrimSuffix(strings.ToLower(key.Text), "s")
	i := slices.Index(headingKeys, name)
	if i < 0 {
		problem := source.Warningf(key.At, "%s has no effect in the front matter", key.Text).Fix("mcrun reads %s; remove the others", source.Join(headingKeys, "and"))
		if name == "format" || name == "output" {
			problem = problem.Fix("remove it: a run writes HTML and Markdown, and with --pdf a PDF too")
		}
		r.log.Add(problem.Suggest(key.Text, headingKeys))
		return
	}
	field := []*string{&r.Title, &r.Subtitle, &r.Author, &r.Course, &r.Date}[i]
	if *field != "" {
		r.log.Add(source.Errorf(key.At, "%s is given twice", name).Fix("keep one"))
	}
	if *field = strings.TrimSpace(value); name == "date" && slices.Contains([]string{"today", "now", "last-modified"}, *field) {
		*field = ""
		r.log.Add(source.Warningf(key.At, "the date is left out, since a report must come out the same on any day").Fix("write the date itself"))
	}
}

var (
	emphasis   = regexp.MustCompile(`(^| )\*+([^*$ ][^*$]*)\*+`)
	topHeading = regexp.MustCompile(`(?m)^# +(.*?)(?: +#+)? *$`)
	attributes = regexp.MustCompile(`(?m)^#{1,6} .*?( +\{(?:-|[#.][\w-]+(?: +[#.][\w-]+)*)\}) *$`)
)

// readTitle takes a lone top heading at the start for the title, unless there is one.
func (r *reader) readTitle() {
	for _, m := range r.matches(attributes) {
		r.omit(Span{m[2], m[3]})
	}
	if all := r.matches(topHeading); r.Title == "" && len(all) == 1 && strings.TrimSpace(string(r.text[:all[0][0]])) == "" && !strings.Contains(r.File.Text[all[0][0]:all[0][1]], "`") {
		r.Title = emphasis.ReplaceAllString(r.titleText(all[0][2], all[0][3]), "$1$2")
		r.omit(Span{all[0][0], all[0][1]})
	}
}

// titleText is that of the file, up to any comment or attributes.
func (r *reader) titleText(from, to int) string {
	title, _, _ := strings.Cut(r.File.Text[from:to], "<!--")
	return strings.TrimSpace(title)
}
