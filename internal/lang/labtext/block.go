package labtext

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// CodeBlock is an experiment, with what the report is to show of it. Its span runs from fence to fence.
type CodeBlock struct {
	Span
	Label, File Word
	// Show is nil for the default.
	Show []Word
	Echo bool
	// Source is its TOML, which does not depend on where the block stands, nor on its options.
	Source string
	// Placed is the same with blanks before it, so that each character has the line and column that it has in the lab.
	Placed string
	// Repeats says that it has only the label of another block, and shows more of that experiment.
	Repeats bool
}

var (
	blockInfo    = regexp.MustCompile(`(?i)^\{[\s\pZ]*mcrun(?:[\s\pZ,]+(.*?))?[\s\pZ]*\}[\s\pZ]*$`)
	nearBlock    = regexp.MustCompile(`(?i)^\{?[\s.]*mcrun\b`)
	foreignInfo  = regexp.MustCompile(`^\{\s*([A-Za-z]\w*)[\s,}]`)
	indentedInfo = regexp.MustCompile("(?i)^\\s*(```|~~~)+\\s*\\{\\s*mcrun")
	closingFence = regexp.MustCompile("^[ \\t>]*(```+|~~~+)[ \\t]*$")

	optionLine  = regexp.MustCompile(`^[\s\pZ]*#[\s\pZ]*\|[\s\pZ]*(.*?)(?:\s+#\s.*)?[\s\pZ]*$`)
	optionEntry = regexp.MustCompile(`^([\w.-]+)[\s\pZ]*[:=][\s\pZ]*(.*)$`)
	infoEntry   = regexp.MustCompile(`(?:([\w.-]+)\s*=\s*)?("[^"]*"|'[^']*'|\[[^\]]*\]|[^\s,]+)`)
	listItem    = regexp.MustCompile(`[^\s\pZ,\[\]"'“”‘’]+`)

	optionKeys = []string{"label", "file", "show", "echo"}
)

func (r *reader) readFence(fence *ast.FencedCodeBlock) {
	lines := slices.Clone(fence.Lines().Sliced(0, fence.Lines().Len()))
	if len(lines) > 0 {
		content := Span{Start: lines[0].Start, End: min(lines[len(lines)-1].Stop, len(r.File.Text))}
		r.shownOnPurpose = append(r.shownOnPurpose, content)
		r.checkSwallowed(content)
	}
	if fence.Info == nil {
		return
	}
	info := fence.Info.Segment
	header, at := string(info.Value(r.Body.Source)), r.File.At(info.Start)
	m := blockInfo.FindStringSubmatchIndex(header)
	if m == nil {
		if nearBlock.MatchString(header) {
			r.log.Add(source.Errorf(at, "an experiment's block starts with ```{mcrun}").Fix("write that, or ```toml for code that is only shown"))
		} else if language := foreignInfo.FindStringSubmatch(header); language != nil {
			r.warn(source.Warningf(at, "this block is shown but not run, for only {mcrun} blocks are").Fix("write ```%s without the braces", language[1]).Suggest(language[1], []string{"mcrun"}))
		}
		return
	}
	start, opening := source.LineAt(r.File.Text, info.Start)
	b, end := &CodeBlock{Span: Span{Start: start + strings.IndexAny(opening, "`~")}}, start+len(opening)+1
	if len(lines) > 0 {
		end = lines[len(lines)-1].Stop
	}
	_, closing := source.LineAt(r.File.Text, min(end, len(r.File.Text)))
	b.End = min(end+len(closing), len(r.File.Text))
	swallows := slices.ContainsFunc(lines, func(line text.Segment) bool { return indentedInfo.Match(line.Value(r.Body.Source)) })
	if end >= len(r.File.Text) || !closingFence.MatchString(closing) || swallows {
		r.log.Add(source.Errorf(r.File.At(b.Start), "this block is never closed").Fix("end it with a line of ```"))
		r.log.Mute(r.File.At(b.Start))
		b.End, lines = min(end, len(r.File.Text)), slices.DeleteFunc(lines, func(line text.Segment) bool { return !optionLine.Match(line.Value(r.Body.Source)) || swallows })
	}
	given := map[string]bool{}
	if m[2] >= 0 { // as in R Markdown's {r name, echo=TRUE}
		for _, entry := range infoEntry.FindAllStringSubmatchIndex(header[m[2]:m[3]], -1) {
			part := func(i int) Word { return r.word(header[m[2]+entry[i]:m[2]+entry[i+1]], info.Start+m[2]+entry[i]) }
			key := Word{"label", part(4).At}
			if entry[2] >= 0 {
				key = part(2)
			}
			r.setOption(b, key, part(4), given)
		}
	}
	r.readSource(b, r.readOptions(b, lines, given))
	r.add(fence, b)
}

// readOptions returns the lines after them.
func (r *reader) readOptions(b *CodeBlock, lines []text.Segment, given map[string]bool) []text.Segment {
	for ; len(lines) > 0; lines = lines[1:] {
		line := r.Body.Written(lines[0])
		m := optionLine.FindStringSubmatchIndex(line)
		if m == nil && strings.TrimSpace(line) != "" {
			break
		} else if m == nil || m[2] == m[3] {
			continue
		}
		option, offset := line[m[2]:m[3]], lines[0].Start+m[2]
		if entry := optionEntry.FindStringSubmatchIndex(option); entry != nil {
			r.setOption(b, r.word(option[:entry[3]], offset), r.word(option[entry[4]:], offset+entry[4]), given)
		} else if item, listed := strings.CutPrefix(option, "- "); listed && b.Show != nil {
			b.Show = append(b.Show, r.items(r.word(item, offset+2))...)
		} else {
			r.log.Add(source.Errorf(r.File.At(offset), "this is not an option").Fix("write a key and its value, as in #| label: tail"))
		}
	}
	return lines
}

func (r *reader) items(list Word) (items []Word) {
	for _, m := range listItem.FindAllStringIndex(list.Text, -1) {
		items = append(items, r.word(strings.ReplaceAll(strings.ToLower(list.Text[m[0]:m[1]]), "_", "-"), list.At.Offset+m[0]))
	}
	return items
}

func (r *reader) setOption(b *CodeBlock, key, value Word, given map[string]bool) {
	name, plain := strings.ToLower(key.Text), Word{unquote(value.Text), value.At}
	if given[name] {
		r.log.Add(source.Errorf(key.At, "%s is given twice", name).Fix("keep one"))
	}
	switch given[name] = true; {
	case plain.Text == "" && (name == "label" || name == "file"):
		r.log.Add(source.Errorf(key.At, "%s has no value", name).Fix("give it one, or remove the line"))
	case name == "label":
		b.Label = Word{norm.NFC.String(plain.Text), plain.At}
	case name == "file":
		b.File = plain
	case name == "show":
		b.Show = append([]Word{}, r.items(value)...)
	case name == "echo":
		answer := slices.Index([]string{"false", "no", "f", "true", "yes", "t"}, strings.ToLower(plain.Text))
		if b.Echo = answer >= 3; answer < 0 {
			r.log.Add(source.Errorf(value.At, "echo must be true or false").Fix("write #| echo: true"))
		}
	default:
		problem := source.Errorf(key.At, "a block has no option %s", key.Text).Fix("its options are %s", source.Join(optionKeys, "and")).Suggest(name, optionKeys)
		if remedy := otherHabits[strings.ReplaceAll(name, ".", "-")]; remedy != "" {
			problem.Remedy = remedy
		}
		r.log.Add(problem)
	}
}

const showNothing = "to show nothing of it, write #| show: []"

// otherHabits has the remedies for Quarto's and knitr's options.
var otherHabits = map[string]string{
	"include": showNothing, "output": showNothing, "results": showNothing, "eval": "for code that is only shown, write ```toml",
	"fig-cap": "give the [[plot]] a title", "tbl-cap": "give the experiment a title", "warning": "warnings cannot be hidden", "cache": "an unchanged block is never run again",
}

func (r *reader) readSource(b *CodeBlock, lines []text.Segment) {
	var own, placed strings.Builder
	for i, line := range lines {
		content := r.Body.Written(line)
		start, _ := source.LineAt(r.File.Text, line.Start)
		if i == 0 {
			placed.WriteString(strings.Repeat("\n", r.File.At(start).Line()-1))
		}
		if m := optionLine.FindStringSubmatch(content); m != nil && optionEntry.MatchString(m[1]) {
			r.log.Add(source.Errorf(r.File.At(line.Start), "an option must stand above the block's TOML").Fix("move it to the top of the block"))
		}
		own.WriteString(content)
		placed.WriteString(strings.Repeat(" ", utf8.RuneCountInString(r.File.Text[start:line.Start])) + content)
	}
	if b.Source, b.Placed = own.String(), placed.String(); b.Source != "" && b.File.Text != "" {
		r.log.Add(source.Errorf(b.File.At, "the block has both a file and TOML of its own").Fix("keep one of them"))
	}
}

var (
	notInLabel = regexp.MustCompile(`[^\pL\pN\pM_-]+`)
	// takenLabel matches the lab's own folders, and the names that Windows keeps for devices.
	takenLabel = regexp.MustCompile(`(?i)^(figures|images|tables|con|prn|aux|nul|com\d|lpt\d)$`)
)

func isSound(label string) bool {
	first, _ := utf8.DecodeRuneInString(label)
	return unicode.In(first, unicode.Letter, unicode.Number) && !notInLabel.MatchString(label) && utf8.RuneCountInString(label) <= 60
}

// checkLabels gives each block one that can name a folder on any system, and holds the quotes to them.
func (r *reader) checkLabels() {
	defined := map[string]*CodeBlock{}
	blocks := Each[*CodeBlock](r.Document)
	for i, b := range blocks {
		if b.Repeats = b.Source == "" && b.File.Text == ""; b.Repeats {
			continue
		} else if b.Label.Text == "" {
			name, _, _ := strings.Cut(path.Base(strings.ReplaceAll(b.File.Text, `\`, "/")), ".")
			if b.Label = r.word(notInLabel.ReplaceAllString(norm.NFC.String(name), "-"), b.Start); !isSound(b.Label.Text) {
				b.Label.Text = fmt.Sprint("block-", i+1)
			}
		}
		switch label, earlier := b.Label, defined[strings.ToLower(b.Label.Text)]; {
		case !isSound(label.Text):
			r.log.Add(source.Errorf(label.At, "%q cannot be a label, which names a folder", label.Text).Fix("use up to 60 letters, digits, - and _, starting with a letter or a digit"))
		case takenLabel.MatchString(label.Text):
			r.log.Add(source.Errorf(label.At, "a folder cannot be called %s", label.Text).Fix("choose another label"))
		case earlier != nil:
			r.log.Add(source.Errorf(label.At, "line %d has the label %s too", earlier.Label.At.Line(), earlier.Label.Text).
				Fix("choose another; to show more of that experiment, write a block with its label and no TOML"))
		default:
			defined[strings.ToLower(label.Text)] = b
		}
	}
	labels := r.Labels()
	resolve := func(label *Word) {
		if b := defined[strings.ToLower(norm.NFC.String(label.Text))]; b != nil {
			label.Text = b.Label.Text
			return
		}
		problem := source.Errorf(label.At, "no experiment has the label %s", label.Text).Fix("add a block with #| label: %s and its TOML", label.Text)
		if labels != nil {
			problem = problem.Fix("choose %s", source.Join(labels, "or")).Suggest(label.Text, labels)
		}
		r.log.Add(problem)
	}
	for _, b := range blocks {
		if b.Repeats && b.Label.Text == "" {
			r.log.Add(source.Errorf(r.File.At(b.Start), "the block is empty").Fix("write an experiment in it, or name one with #| file: tail.toml"))
		} else if b.Repeats {
			resolve(&b.Label)
		}
	}
	for _, q := range Each[*Quote](r.Document) {
		if q.Bare && defined[strings.ToLower(q.Label.Text)] == nil {
			r.Marks = slices.DeleteFunc(r.Marks, func(m Mark) bool { return m == Mark(q) })
			delete(r.byNode, q.node)
		} else if resolve(&q.Label); q.Bare {
			r.log.Add(source.Errorf(r.File.At(q.Start), "an inline value starts with {mcrun}").Fix("write `{mcrun} %s %s`", q.Label.Text, q.Field.Text))
		}
	}
}
