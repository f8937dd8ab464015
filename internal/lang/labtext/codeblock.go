package labtext

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// CodeBlock is an experiment, with what the report is to show of it. Its span runs from fence to fence.
type CodeBlock struct {
	Span
	// Label names the experiment, and its folder.
	Label Word
	// File is the path of its TOML, if that does not stand in the code block.
	File Word
	// Show lists the parts of the experiment's report that are wanted here. It is nil for the default.
	Show []Word
	// Echo says that the TOML is shown too.
	Echo bool
	// FigureCaptions and TableCaptions go to the figures and the tables that it shows, in their order.
	FigureCaptions []Caption
	TableCaptions  []Caption

	// Source is its TOML, which does not depend on where the code block stands, nor on its options.
	Source string
	// Placed is the same with blanks before it, so that each character has the line and column that it has in the lab.
	Placed string
	// Repeats says that it has only the label of another code block, and shows more of that experiment.
	Repeats bool
}

// The info of a fence is what follows its opening backticks. \pZ also matches the spaces of a word processor.
var (
	// mcrunInfo captures any options within the braces.
	mcrunInfo = lazy.Regexp(`(?i)^\{[\s\pZ]*mcrun(?:[\s\pZ,]+(.*?))?[\s\pZ]*\}[\s\pZ]*$`)
	// mistypedInfo was meant as that.
	mistypedInfo = lazy.Regexp(`(?i)^\{?[\s.]*mcrun\b`)
	// foreignInfo captures the language of code that Quarto would run, such as {r}.
	foreignInfo = lazy.Regexp(`^\{\s*([A-Za-z]\w*)[\s,}]`)

	// openingFence and closingFence match whole lines.
	openingFence = lazy.Regexp("(?i)^\\s*(```|~~~)+\\s*\\{\\s*mcrun")
	closingFence = lazy.Regexp("^[ \\t>]*(```+|~~~+)[ \\t]*$")
)

// readFence takes any fenced code, and makes a CodeBlock of it if it is marked {mcrun}.
func (r *reader) readFence(fence *ast.FencedCodeBlock) {
	lines := fence.Lines().Sliced(0, fence.Lines().Len())
	if len(lines) > 0 {
		content := Span{Start: lines[0].Start, End: min(lines[len(lines)-1].Stop, len(r.File.Text))}
		r.shownOnPurpose = append(r.shownOnPurpose, content)
		r.checkSwallowed(content)
	}
	if fence.Info == nil {
		return
	}

	info := r.word(string(fence.Info.Segment.Value(r.Body.Source)), fence.Info.Segment.Start)
	match := mcrunInfo().FindStringSubmatchIndex(info.Text)
	if match == nil {
		r.checkOtherInfo(info)
		return
	}

	cell := &CodeBlock{}
	span, isClosed := r.spanOfFence(info, lines)
	cell.Span = span
	if !isClosed {
		r.log.Add(source.Errorf(r.File.At(cell.Start), "this block is never closed").Fix("end it with a line of ```"))
		r.log.Mute(r.File.At(cell.Start))
		lines = r.salvageOptions(lines)
	}

	options := optionReader{reader: r, cell: cell, isGiven: map[string]bool{}}
	if inBraces, found := info.group(match, 1); found {
		options.readBraces(inBraces)
	}
	rest := options.readLines(lines)
	r.readSource(cell, rest)
	r.addMark(fence, cell)
}

func (r *reader) checkOtherInfo(info Word) {
	if mistypedInfo().MatchString(info.Text) {
		r.log.Add(source.Errorf(info.At, "an experiment's block starts with ```{mcrun}").
			Fix("write that, or ```toml for code that is only shown"))
		return
	}
	match := foreignInfo().FindStringSubmatch(info.Text)
	if match != nil {
		language := match[1]
		r.warn(source.Warningf(info.At, "this block is shown but not run, for only {mcrun} blocks are").
			Fix("write ```%s without the braces", language).
			Suggest(language, []string{"mcrun"}))
	}
}

// spanOfFence returns the stretch from the opening fence to the closing one, or else to the end of the content.
// goldmark does not say whether there is a closing one, for CommonMark needs none.
func (r *reader) spanOfFence(info Word, lines []text.Segment) (span Span, isClosed bool) {
	whole := r.File.Text
	lineStart, opening := source.LineAt(whole, info.At.Offset)
	span.Start = lineStart + strings.IndexAny(opening, "`~")

	span.End = lineStart + len(opening) + 1
	if len(lines) > 0 {
		span.End = lines[len(lines)-1].Stop
	}
	if span.End >= len(whole) {
		span.End = len(whole)
		return span, false
	}

	_, next := source.LineAt(whole, span.End)
	if !closingFence().MatchString(next) || r.hasOpeningFence(lines) {
		return span, false
	}
	span.End = min(span.End+len(next), len(whole))
	return span, true
}

// hasOpeningFence reports whether a code block runs on into the next one, whose closing fence it has then taken.
func (r *reader) hasOpeningFence(lines []text.Segment) bool {
	return slices.ContainsFunc(lines, func(line text.Segment) bool {
		return openingFence().Match(line.Value(r.Body.Source))
	})
}

// salvageOptions keeps the options of a code block that is never closed, so that its label is known to the inline
// values. It keeps none if they may be those of the next code block.
func (r *reader) salvageOptions(lines []text.Segment) (options []text.Segment) {
	if r.hasOpeningFence(lines) {
		return nil
	}
	for _, line := range lines {
		if optionLine().Match(line.Value(r.Body.Source)) {
			options = append(options, line)
		}
	}
	return options
}

// readSource takes the lines below the options.
func (r *reader) readSource(cell *CodeBlock, lines []text.Segment) {
	var own, placed strings.Builder
	if len(lines) > 0 {
		linesAbove := r.File.At(lines[0].Start).Line() - 1
		placed.WriteString(strings.Repeat("\n", linesAbove))
	}

	for _, line := range lines {
		content := r.Body.Written(line)
		if isOption(content) {
			r.log.Add(source.Errorf(r.File.At(line.Start), "an option must stand above the block's TOML").
				Fix("move it to the top of the block"))
		}
		own.WriteString(content)

		// In a list or a quotation, the content does not start its line.
		lineStart, _ := source.LineAt(r.File.Text, line.Start)
		indent := utf8.RuneCountInString(r.File.Text[lineStart:line.Start])
		placed.WriteString(strings.Repeat(" ", indent) + content)
	}

	cell.Source = own.String()
	cell.Placed = placed.String()
	if cell.Source != "" && cell.File.Text != "" {
		r.log.Add(source.Errorf(cell.File.At, "the block has both a file and TOML of its own").Fix("keep one of them"))
	}
}
