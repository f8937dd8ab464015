package render

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/lab"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// Lab is all that the report of one is made from.
type Lab struct {
	*lab.Document
	// Title is the front matter's, or else the file's name. Version is that of the mcrun which the report names as its writer.
	Title, Version string
	// Results are by label, and Images by the paths that the lab writes. A block without results is shown as still to come.
	Results map[string]*results.Results
	Images  map[string]Image
	// Drawn, if set, returns the PNGs of an experiment that are at hand already, by name. Those that get drawn are added.
	Drawn func(label string) map[string][]byte
}

// Check logs the faults that show before the run. The results need only their descriptions and the keys of their rows, and may lack a label.
func (l *Lab) Check(log *source.Log) {
	for _, q := range lab.Each[*lab.Quote](l.Document) {
		if r := l.Results[q.Label.Text]; r != nil {
			if _, _, problem := resolve(q, r); problem != nil {
				log.Add(problem)
			}
		}
	}
	var targets []string
	for _, b := range lab.Each[*lab.Block](l.Document) {
		checkShown(b, l.Results[b.Label.Text], log)
		targets = append(targets, "fig-"+b.Label.Text, "tbl-"+b.Label.Text, b.Label.Text)
	}
	for _, image := range lab.Each[*lab.Image](l.Document) {
		targets = append(targets, image.ID)
	}
	for _, t := range lab.Each[*lab.Table](l.Document) {
		targets = append(targets, t.ID)
	}
	for _, reference := range lab.Each[*lab.Reference](l.Document) {
		id := strings.ToLower(reference.ID.Text) + "-"
		if !slices.ContainsFunc(targets, func(target string) bool { return strings.HasPrefix(id, strings.ToLower(target)+"-") }) {
			log.Add(source.Errorf(reference.ID.At, "@%s names no figure or table", reference.ID.Text).
				Fix("write @fig-LABEL-NAME or @tbl-LABEL-NAME for what a block shows, or give one of your own {#%s}", reference.ID.Text))
		}
	}
}

// AddTo adds the report's files. What the results turn out to lack goes to the log, and is marked in the report.
func (l *Lab) AddTo(files map[string][]byte, extras Extras, log *source.Log) (err error) {
	defer contain(&err)
	c := l.compose(log)
	for path, figure := range c.figures {
		drawn := map[string][]byte{}
		if l.Drawn != nil {
			drawn = l.Drawn(c.owners[path])
		}
		if drawn[figure.Name] == nil {
			if drawn[figure.Name], err = figure.Draw("png"); err != nil {
				return err
			}
		}
		figure.PNG = drawn[figure.Name]
		c.figures[path] = figure
	}
	return c.addTo(files, extras)
}

// Texts returns those of the report.
func (l *Lab) Texts() (texts Texts, err error) {
	defer contain(&err)
	return l.compose(&source.Log{}).texts()
}

// composer goes through a lab's text once, in order, and so numbers everything.
type composer struct {
	*Lab
	*document
	numbering
	log *source.Log

	exhibits           map[string]*exhibit
	figureCount, notes int
	explained          memory
	targets            map[string]string // the words for each reference
	owners             map[string]string // the label for the path of each figure
	inserts            []func() string   // see insert
	pending            []string          // notes for the next pause
	noticedFor         memory
}

func (l *Lab) compose(log *source.Log) *composer {
	c := &composer{
		Lab: l, log: log, document: &document{title: l.Title, figures: map[string]plotout.Figure{}, images: map[string]Image{}},
		exhibits: map[string]*exhibit{}, explained: memory{}, targets: map[string]string{}, owners: map[string]string{}, noticedFor: memory{},
	}
	paragraphs := []string{"# " + textWithMaths(l.Title)}
	if l.Subtitle != "" {
		paragraphs = append(paragraphs, "**"+textWithMaths(l.Subtitle)+"**")
	}
	if by := byline(l.Author, l.Course, l.Date); by != "" {
		paragraphs = append(paragraphs, "*"+by+"*")
	}
	c.heading = len(paragraphs)
	body := c.fillIn(proseUnder(2, c.expand(lab.Span{End: len(l.File.Text)}, l.Marks)+c.flush()))
	c.markdown = []byte(strings.Join(append(paragraphs, body, c.closing(), "[//]: # ("+layout+")\n"), "\n\n"))
	c.document.tables = c.numbering.tables
	return c
}

// The author's Markdown is rewritten as a whole, which must leave mcrun's own alone. So that waits outside, and a token stands in its place.
const tokenStart, tokenEnd = "\ue000", "\ue001"

var token = regexp.MustCompile(tokenStart + `(\d+)` + tokenEnd)

func (c *composer) insert(markdown func() string) string {
	c.inserts = append(c.inserts, markdown)
	return fmt.Sprint(tokenStart, len(c.inserts)-1, tokenEnd)
}

func (c *composer) insertText(markdown string) string {
	return c.insert(func() string { return markdown })
}

var listMarker = regexp.MustCompile(`[^>\s]`)

// fillIn indents what it inserts as far as its token, which may stand in a list or a quotation.
func (c *composer) fillIn(markdown string) string {
	lines := strings.Split(markdown, "\n")
	for i, line := range lines {
		before, _, _ := strings.Cut(line, tokenStart)
		lines[i] = token.ReplaceAllStringFunc(line, func(found string) string {
			index, _ := strconv.Atoi(token.FindStringSubmatch(found)[1]) // it is all digits
			return strings.ReplaceAll(c.inserts[index](), "\n", "\n"+listMarker.ReplaceAllString(before, " "))
		})
	}
	return strings.Join(lines, "\n")
}

var notTokens = strings.NewReplacer(tokenStart, "\ufffd", tokenEnd, "\ufffd")

// expand returns a span of the text, with those of the marks replaced that lie in it.
func (c *composer) expand(span lab.Span, marks []lab.Mark) string {
	var out strings.Builder
	from := span.Start
	copyUpTo := func(end int) { out.WriteString(notTokens.Replace(plaintext.Lines(c.File.Text[from:end]))) }
	for i, mark := range marks {
		where := mark.Where()
		if where.Start < from || where.End > span.End {
			continue
		}
		copyUpTo(where.Start)
		switch from = where.End; mark := mark.(type) {
		case *lab.Block:
			out.WriteString(c.apart(where, c.insertText(c.block(mark))))
		case *lab.Quote:
			out.WriteString(c.quote(mark))
		case *lab.Image:
			out.WriteString(c.image(mark, c.expand(mark.Alt, marks[i+1:])))
		case *lab.Table:
			c.prefix = ""
			number := c.Table(cmp.Or(strings.TrimPrefix(mark.ID, "tbl-"), "table"))
			c.target(mark.ID, "Table", number)
			fmt.Fprintf(&out, "**Table %d.** %s\n\n%s", number, c.expand(mark.Caption, marks[i+1:]), c.expand(mark.Rows, marks[i+1:]))
		case *lab.Reference:
			out.WriteString(c.insert(func() string { return c.reference(mark) }))
		case lab.Pause:
			out.WriteString(c.flush())
		}
	}
	copyUpTo(span.End)
	return out.String()
}

// apart returns a block's token with a blank line on each side that has none. A fence may touch a paragraph, but a token would join it.
func (c *composer) apart(where lab.Span, token string) string {
	text := c.File.Text
	start, _ := source.LineAt(text, where.Start)
	blank := "\n" + listMarker.ReplaceAllString(text[start:where.Start], " ")
	if !strings.HasSuffix(text[:start], "\n\n") {
		token = blank + token
	}
	if !strings.HasPrefix(text[where.End:], "\n\n") {
		token += blank
	}
	return token
}

// target keeps the first meaning of a name.
func (c *composer) target(id, kind string, number int) {
	if id = strings.ToLower(id); id != "" && c.targets[id] == "" {
		c.targets[id] = fmt.Sprint(kind, " ", number)
	}
}

func (c *composer) reference(r *lab.Reference) string {
	id := strings.ToLower(r.ID.Text)
	if words := cmp.Or(c.targets[id], c.targets[id[:len("fig-")]+id]); words != "" { // a label may start with fig- too
		return words
	}
	if c.anyPending() {
		return pendingValue
	}
	var known []string
	for target := range c.targets {
		if target[:3] == id[:3] {
			known = append(known, "@"+target)
		}
	}
	slices.Sort(known)
	c.log.Add(source.Errorf(r.ID.At, "the report has no @%s", r.ID.Text).Fix("add it to a block's show, or choose %s", cmp.Or(source.Join(known, "or"), "another")))
	return "**??**"
}

func (c *composer) image(image *lab.Image, alt string) string {
	file, local := c.Images[image.Path.Text]
	if !local {
		return "![" + alt + "](" + c.insertText(strings.NewReplacer(" ", "%20", "<", "%3C", ">", "%3E").Replace(image.Path.Text)) + ")"
	}
	file.width = cmp.Or(image.Width, c.images[file.Path].width)
	if c.images[file.Path] = file; !image.Alone || strings.TrimSpace(alt) == "" {
		return "![" + alt + "](" + file.Path + ")"
	}
	c.figureCount++
	c.target(image.ID, "Figure", c.figureCount)
	start, _ := source.LineAt(c.File.Text, image.Start)
	words := plaintext.Markdown(strings.Join(strings.Fields(token.ReplaceAllString(alt, "…")), " "))
	return c.insertText(fmt.Sprintf("![Figure %d. %s](%s)", c.figureCount, words, file.Path)) + fmt.Sprintf("\n\n%s**Figure %d.** %s", c.File.Text[start:image.Start], c.figureCount, alt)
}

// closing says how to repeat the lab.
func (c *composer) closing() string {
	if c.anyPending() {
		return ""
	}
	var overrides, seeds []string
	numerics := 0
	for _, label := range c.Labels() {
		r := c.Results[label]
		for _, override := range r.Experiment.Overrides {
			if !slices.Contains(overrides, override) {
				overrides = append(overrides, override)
			}
		}
		if seed := strconv.FormatInt(r.Experiment.Seed, 10); !slices.Contains(seeds, seed) {
			seeds = append(seeds, seed)
		}
		numerics = max(numerics, r.Numerics)
	}
	if seeds == nil {
		return ""
	}
	return fmt.Sprintf("## Reproducing this report\n\nmcrun %s wrote this report, from trials with the %s %s. Each experiment has a folder beside it, with its full report. "+
		"In the lab's folder, `mcrun verify .` confirms the numbers, and any mcrun with numerics version %d gives the same with %s.",
		plaintext.Markdown(c.Version), map[bool]string{false: "seed", true: "seeds"}[len(seeds) > 1], source.Join(seeds, "and"), numerics, plaintext.Code(command("lab.md", overrides)))
}
